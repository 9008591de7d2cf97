"""The magics."""

import inspect
from collections.abc import Callable
from typing import Any

from IPython.core.interactiveshell import ExecutionResult
from IPython.core.magic import Magics, line_cell_magic, line_magic, magics_class, no_var_expand
from IPython.display import display

from imnb._api.answer import find_answer
from imnb._api.grid import is_sweep
from imnb._notebook import engines_magic
from imnb._notebook.card import card, card_to_be
from imnb._notebook.errors import STOPPED, STOPPED_EARLY, as_usage_errors
from imnb._notebook.help import influence_help
from imnb._notebook.reading import Command, Namespace, read_command
from imnb._notebook.sources import source_named
from imnb._results.result import Result
from imnb._results.sweep import Sweep
from imnb._runtime.errors import USER_ERRORS
from imnb._runtime.progress import meanwhile, watching
from imnb._settings.advice import as_cell_lines, as_magic_flags
from imnb._settings.options import OPTIONS
from imnb._settings.settings import checked


@magics_class
class InfluenceMagics(Magics):
    shell: Any

    # IPython would paste a variable's text into the line; a list or a graph must arrive as itself.
    @no_var_expand
    @line_cell_magic
    def influence(self, line: str, cell: str | None = None) -> Any:
        namespace = self._visible_variables()
        with as_usage_errors(as_magic_flags if cell is None else as_cell_lines):
            command = read_command(line, cell or "", namespace)
            if command.wants_help:
                return print(influence_help())
            return self._open_panel(command) if command.widget else self._run(command, namespace)

    @no_var_expand
    @line_magic
    def influence_engines(self, line: str) -> None:
        with as_usage_errors():
            print(engines_magic.obey(line, self.shell.user_ns))

    influence.__doc__ = influence_help()
    influence_engines.__doc__ = engines_magic.HELP

    def _visible_variables(self) -> Namespace:
        """The notebook's, under those of the function that the magic stands in, if any."""
        frame: Any = inspect.currentframe()
        while frame and frame.f_globals is not self.shell.user_global_ns:
            frame = frame.f_back
        return self.shell.user_ns | (dict(frame.f_locals) if frame else {})

    def _run(self, command: Command, namespace: Namespace) -> Result | Sweep | None:
        source, options = source_named(command.graph, namespace), command.options
        if (engines := engines_magic.chosen_engines()) is not None:
            options = {"engines": engines} | options
        if command.figure not in (None, "none") and is_sweep(options):
            raise ValueError("A sweep has one figure of its own. Leave out --figure, or use --figure none.")
        progress = checked({"progress": options.get("progress")}, OPTIONS).get("progress")
        try:
            with watching(progress, None) as control:
                answer, stopped = find_answer(source.load, options, control)
        except USER_ERRORS as error:
            if "sweep" in vars(error):
                self._keep_and_show(vars(error)["sweep"], command)
            raise
        if stopped:
            self._stop_the_cells_below()
        if answer is None:
            print(STOPPED_EARLY)
            return None
        if stopped and isinstance(answer, Result):
            print(STOPPED)
        if command.out:
            self._keep_and_show(answer, command)
            return None
        self._show_as_card_in_this_cell(answer, command)
        return answer

    def _keep_and_show(self, answer: Result | Sweep, command: Command) -> None:
        if command.out:
            self.shell.user_ns[command.out] = answer
        display(self._card(answer, command), raw=True)

    def _show_as_card_in_this_cell(self, answer: Result | Sweep, command: Command) -> None:
        """As the cell's value it is shown once, and `result = %influence ...` draws and shows nothing."""
        printers = self.shell.display_formatter.mimebundle_formatter.singleton_printers
        printers[id(answer)] = lambda _: self._card(answer, command)
        self._after_this_cell(lambda _: printers.pop(id(answer), None))

    def _stop_the_cells_below(self) -> None:
        """Stop must end a Run All too. An exception would stop them too, but in red."""
        self._after_this_cell(lambda outcome: setattr(outcome, "error_in_exec", KeyboardInterrupt()))

    def _after_this_cell(self, act: Callable[[ExecutionResult], object]) -> None:
        def once(outcome: ExecutionResult | None) -> None:
            self.shell.events.unregister("post_run_cell", once)
            act(outcome or ExecutionResult(None))

        self.shell.events.register("post_run_cell", once)

    def _card(self, answer: Result | Sweep, command: Command) -> dict[str, str]:
        if not hasattr(self.shell, "kernel"):
            return card(answer, "none")
        with meanwhile(lambda: card_to_be(answer), command.options.get("progress")):
            return card(answer, command.figure)

    def _open_panel(self, command: Command) -> Any:
        from imnb._notebook.panel import Panel

        if command.figure:
            raise ValueError("--figure has no effect with --widget, which shows every figure. Leave it out.")
        namespace = self.shell.user_ns
        source = source_named(command.graph, namespace) if command.graph else None
        return Panel(source, command.options, namespace, command.out)
