"""The control for `engines`, whose choices come from the notebook."""

from typing import Any

import ipywidgets as widgets

from imnb._engines.engines import Engines
from imnb._notebook.engines_magic import chosen_engines
from imnb._notebook.fields import Field, replace_entries
from imnb._notebook.reading import Namespace
from imnb._notebook.sources import variables
from imnb._settings.options import OPTIONS

_LOCAL_COUNTS = (1, 2, 3, 4, 8, 16)


class EnginesField(Field):
    def __init__(self, start: Any, namespace: Namespace) -> None:
        self._start, self._namespace = start, namespace
        # A dropdown takes the value None for "nothing picked", so this process is the count 0.
        menu = widgets.Dropdown(options=self._entries(start), value=start or 0)
        super().__init__(OPTIONS["engines"], menu)

    def value(self) -> Any:
        return None if isinstance(self.widget.value, int) and not self.widget.value else self.widget.value

    def refresh(self) -> None:
        replace_entries(self.widget, self._entries(self.value()))

    def _entries(self, picked: Any) -> list[tuple[str, Any]]:
        others = [e for e in (self._start, chosen_engines(), picked) if e is not None]
        counts = sorted({*_LOCAL_COUNTS, *(e for e in others if isinstance(e, int))})
        held = {id(e): (repr(e).strip("<>"), e) for e in others if not isinstance(e, int)}
        held |= {
            id(e): (f"{name} (variable)", e)
            for name, e in variables(self._namespace).items()
            if isinstance(e, Engines)
        }
        local = [(f"{count} local engine{'s' * (count != 1)}", count) for count in counts]
        return [("none: this process", 0), *local, *held.values()]
