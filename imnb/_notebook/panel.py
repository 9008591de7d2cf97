"""The control panel. A run has a thread of its own, so the kernel stays free for other cells."""

import functools
import threading
from html import escape
from importlib import resources
from typing import Any

import ipywidgets as widgets
from imnb_adapters.readings.asking import UnclearTable
from IPython import get_ipython
from IPython.display import display

from imnb._api.answer import find_answer
from imnb._api.request import takes
from imnb._notebook.errors import STOPPED, STOPPED_EARLY, sentence
from imnb._notebook.form import Form
from imnb._notebook.kept import Kept
from imnb._notebook.labels import for_the_panel
from imnb._notebook.preview import Preview
from imnb._notebook.reading import Namespace
from imnb._notebook.repeat import repeating_cell
from imnb._notebook.runs import Run
from imnb._notebook.sources import Source, source_of
from imnb._notebook.tabs import Tabs
from imnb._results.result import Result
from imnb._results.wording import duration
from imnb._runtime.ahead.start import compile_ahead
from imnb._runtime.control import Control, Progress
from imnb._runtime.progress import Status, repainting, waiting
from imnb._settings.options import OPTIONS


@takes({name: option for name, option in OPTIONS.items() if name != "progress"})
def explore(graph: Any = None, **options: Any) -> "Panel":
    """A control panel for a notebook: set options, press Run, and look at the seeds and their figures.

    The panel's `result` is the run on show, `results` are all of its runs, and `cell` is the `%%influence`
    cell that repeats the run on show. `run()`, `cancel()` and `wait()` drive it from code.

    Args:
        graph: The graph that is picked at first: a `Graph`, or anything that `load` takes.
        {options}

    >>> import imnb
    >>> panel = imnb.explore(imnb.datasets.karate(), k=2)
    >>> panel.run()
    >>> sorted(panel.wait().seeds)
    [0, 33]
    """
    namespace = getattr(get_ipython(), "user_ns", {})
    with waiting("opening the panel"):
        return Panel(None if graph is None else source_of(graph, namespace), options, namespace)


class Panel(widgets.VBox):
    """What `explore` returns."""

    _shell: Any = None

    def __init__(
        self, source: Source | None, options: dict[str, Any], namespace: Namespace, out: str | None = None
    ) -> None:
        super().__init__()
        compile_ahead()
        self._namespace = namespace
        self._out = out
        self._form = Form(source, options, namespace)
        self._preview = Preview(self._form)
        self._tabs = Tabs(self._preview.tab.view)
        self._kept = Kept()
        self._control = Control()
        self._turn = threading.Lock()
        self._idle = threading.Event()
        self._idle.set()
        self._run_button = widgets.Button(description="Run", icon="play", button_style="primary")
        self._cancel_button = widgets.Button(description="Stop", icon="stop", disabled=True)
        self._status = widgets.HTML().add_class("imnb-status")
        self._run_button.on_click(lambda _: self.run())
        self._cancel_button.on_click(lambda _: self.cancel())
        self._tabs.menu.observe(lambda _: self._publish(), "value")
        self._form.on_data_change(self._show_data)
        self._lay_out()
        self._preview.start()
        if shell := get_ipython():
            self._shell = shell
            shell.events.register("post_run_cell", self._refresh)

    @property
    def result(self) -> Result | None:
        """The run on show, which is the latest unless another was picked."""
        return run.result if (run := self._tabs.shown) else None

    @property
    def results(self) -> list[Result]:
        """Every finished run, oldest first."""
        return [run.result for run in self._tabs.runs]

    @property
    def cell(self) -> str | None:
        """The `%%influence` cell that repeats the run on show."""
        return run.cell if (run := self._tabs.shown) else None

    def run(self) -> None:
        """Press Run. This returns at once, and does nothing while a run is under way."""
        with self._turn:
            if not self._idle.is_set():
                return
            try:
                question = self._form.graph.source(), self._form.options()
            except ValueError as error:
                self._status.value = _complaint(error)
                return
            self._control = Control(self._hear)
            self._idle.clear()
            self._show_running(True)
            threading.Thread(target=self._work, args=question, name="imnb run", daemon=True).start()

    def cancel(self) -> None:
        """Press Stop. The best answer so far, if there is one, becomes a run like any other."""
        self._control.cancel()

    def wait(self, timeout: float | None = None) -> Result | None:
        """Wait for the run under way, if any, and return `result`."""
        if not self._idle.wait(timeout):
            raise TimeoutError(f"The run is still going after {timeout:g} s.")
        return self.result

    def close(self) -> None:
        """Cancel any run, and remove the panel."""
        if self._shell is not None:
            self.cancel()
            self._shell.events.unregister("post_run_cell", self._refresh)
            self._shell = None
        super().close()

    def __repr__(self) -> str:
        return (
            "<imnb's control panel: it needs a running kernel and ipywidgets. %%influence needs no widgets.>"
        )

    def _ipython_display_(self) -> None:
        display(self._repr_mimebundle_(), raw=True)
        if hasattr(self._shell, "kernel"):
            self._kept.display()

    def _lay_out(self) -> None:
        css = resources.files(__package__).joinpath("panel.css").read_text("utf-8")
        style = widgets.HTML(f"<style>{css}{self._kept.hiding_style}</style>", layout={"display": "none"})
        bar = widgets.HBox([self._run_button, self._cancel_button, self._status, self._tabs.menu])
        columns = [self._form.view.add_class("imnb-form"), self._tabs.tab.add_class("imnb-results")]
        self.children = [style, bar.add_class("imnb-bar"), widgets.HBox(columns).add_class("imnb-body")]
        self.add_class("imnb-panel")

    def _work(self, source: Source, options: dict[str, Any]) -> None:
        try:
            load = functools.partial(self._preview.load, source)
            with repainting(self._paint) as self._listener:
                result, stopped = find_answer(load, options, self._control)
            if isinstance(result, Result):
                cell = repeating_cell(source, options, result, self._namespace)
                self._tabs.add(Run(options, result, cell, stopped))
                self._status.value = STOPPED if stopped else f"Done in {duration(result.seconds)}."
            else:
                self._status.value = STOPPED_EARLY
        except UnclearTable:
            self._tabs.open("Data")
            self._status.value = "The file can be read in more than one way. Click a reading, then press Run."
        except Exception as error:
            self._status.value = _complaint(error)
        finally:
            with self._turn:
                self._show_running(False)
                self._idle.set()

    def _show_running(self, is_running: bool) -> None:
        self._run_button.disabled = is_running
        self._cancel_button.disabled = not is_running

    def _show_data(self) -> None:
        if self._idle.is_set():
            self._status.value = ""
        self._preview.start()
        self._tabs.open("Data")

    def _hear(self, progress: Progress) -> None:
        self._listener(progress)

    def _paint(self, status: Status) -> None:
        stopping = Status(Progress("stopping"), status.seconds)
        self._status.value = (stopping if self._control.cancelled else status).as_html()

    def _publish(self) -> None:
        if (run := self._tabs.shown) is not None:
            self._kept.keep(run)
            if self._out:
                self._namespace[self._out] = run.result

    def _refresh(self, _: object) -> None:
        self._form.refresh()


def _complaint(error: Exception) -> str:
    text = escape(for_the_panel(sentence(error)))
    return f'<span class="imnb-error tex2jax_ignore mathjax_ignore" role="alert">{text}</span>'
