"""Choosing the command, and turning its errors into one line and an exit status."""

import contextlib
import importlib
import os
import sys
from collections.abc import Callable, Sequence

from imnb._engines.launch.mpi_library import launched_size
from imnb._runtime.ahead.start import ON_ENGINES, compile_ahead
from imnb._runtime.errors import USER_ERRORS, EngineError
from imnb._runtime.progress import waiting
from imnb._version import __version__

_USAGE = """\
usage: imnb COMMAND ...

  imnb run GRAPH -k 10    find the seeds from which influence spreads furthest
  imnb rank GRAPH         show how far each vertex reaches by itself
  imnb info GRAPH         show how a graph is read, without running anything
  imnb learn GRAPH LOG    learn the probabilities from a log of what really spread
  imnb doctor             check MPI, cores and memory, and run a small job

`imnb run --help` lists the options."""

_BAD_INPUT = 2
_FAILED = 1
_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    command, *words = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    if command in ("-h", "--help", "--version"):
        print(f"imnb {__version__}" if command == "--version" else _USAGE)
        return 0
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError):  # a label must not fail a finished run on a narrow terminal
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    return _status_of(lambda: _dispatch(command, words))


def _dispatch(command: str, words: list[str]) -> int:
    if command == "doctor":
        if words:
            raise ValueError("`imnb doctor` takes no options. It checks MPI and runs a small job.")
        return importlib.import_module("imnb._cli.doctor").run()
    if command == "learn":
        return importlib.import_module("imnb._cli.learn").run(words)
    if command not in ("run", "rank", "info"):
        raise ValueError(f"There is no command {command!r}.\n\n{_USAGE}")
    with waiting("loading imnb", sys.stderr.isatty() and "--no-progress" not in words):
        if command == "run":
            _compile_ahead_for(words)
        from imnb._cli import graph_commands, rank
        from imnb._engines.rank.mpi_program import Followers, launched_world, on_rank_zero

    if command == "info":
        return graph_commands.info(words)
    run = rank.run if command == "rank" else graph_commands.run
    if (world := launched_world()) is None:
        return run(words)
    return on_rank_zero(world, lambda: _status_of(lambda: run(words, Followers(world))))


def _compile_ahead_for(words: list[str]) -> None:
    """The words are only glanced at, as the compilers should start before the parser's imports."""
    flags = {word.partition("=")[0] for word in words}
    if launched_size(os.environ) == 1 and not flags & {"-h", "--help"}:
        uses = ON_ENGINES if "--engines" in flags else ("run",)
        has_report = any(word.lower().endswith((".html", ".htm")) for word in words)
        compile_ahead((*uses, "report", "figure") if has_report else uses)


def _status_of(command: Callable[[], int]) -> int:
    try:
        status = command()
        sys.stdout.flush()
        return status
    except USER_ERRORS as error:
        from imnb._settings.advice import as_shell_flags, reworded

        print(f"imnb: {reworded(str(error), as_shell_flags)}", file=sys.stderr)
        return _FAILED if isinstance(error, EngineError | MemoryError) else _BAD_INPUT
    except KeyboardInterrupt:
        print("imnb: interrupted.", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again at exit
        return _FAILED
