"""The first use of a public name imports its module, which can take some seconds."""

import functools
import sys
from collections.abc import Callable
from typing import Any

from imnb._runtime.interrupts import uninterrupted


def importing(imported: Callable[[str], Any]) -> Callable[[str], Any]:
    """No interrupt gets into the import, and a notebook says what it is waiting for."""

    @functools.cache
    def announced(name: str) -> Any:
        from imnb._runtime.progress import waiting

        with waiting("loading imnb"):
            return imported(name)

    @uninterrupted()
    def get(name: str) -> Any:
        is_watched = "ipykernel" in sys.modules and not name.startswith("_")
        return announced(name) if is_watched else imported(name)

    return get
