"""`%influence_engines`, and the engines that it chose for the cells after it."""

import argparse
import inspect
from typing import Any

from imnb._engines import kept
from imnb._engines.engines import Engines
from imnb._notebook.reading import Namespace, check_variable_name, is_reference, parse_line, referred_to
from imnb._runtime.progress import watching
from imnb._settings.checks import one_of, whole
from imnb._settings.flags import Parser

HELP = """\
Start, attach, show or stop MPI engines.

::

    %influence_engines start 4
    %influence_engines start 64 --launcher slurm --nodes 8 --walltime 30 --account my_project
    %influence_engines attach [CONNECTION_FILE] [--profile NAME] [--cluster-id ID]
    %influence_engines show
    %influence_engines stop

After start or attach, each %%influence cell that does not set `engines` runs on these engines;
`engines = None` keeps a cell in this process. stop leaves attached engines running.

The flags of start are the keywords of imnb.Engines, and those of attach are the keywords of
imnb.Engines.attach. A value may be $variable or {expression}. --out NAME keeps the engines in a
variable, to pass to imnb.maximize.
"""
ACTIONS = ("start", "attach", "show", "stop")
_KEYWORDS = {
    "start": [name for name in inspect.signature(Engines).parameters if name not in ("n", "progress")],
    "attach": [name for name in inspect.signature(Engines.attach).parameters if name != "source"],
}
_ALL_KEYWORDS = list(dict.fromkeys(_KEYWORDS["start"] + _KEYWORDS["attach"]))
_NUMBERS = ("nodes", "cores", "memory", "walltime", "timeout")

_chosen: int | Engines | None = None


def chosen_engines() -> int | Engines | None:
    """Plain local engines are chosen as their count, so that `engines = 4` in a cell is the same set."""
    return None if isinstance(_chosen, Engines) and _chosen._stopped else _chosen


def engines_parser() -> Parser:
    parser = Parser(add_help=False)
    parser.add_argument("action", nargs="?", default="show")
    parser.add_argument("target", nargs="?")
    parser.add_argument("--out")
    parser.add_argument("-h", "--help", action="store_true")
    for name in _ALL_KEYWORDS:
        parser.add_argument(*dict.fromkeys([f"--{name.replace('_', '-')}", f"--{name}"]), dest=name)
    return parser


def obey(line: str, namespace: Namespace) -> str:
    """Do what the line asks, and say how things then stand."""
    parsed = parse_line(engines_parser(), line)
    if parsed.help:
        return HELP
    action = one_of(ACTIONS)("action", parsed.action)
    check_variable_name(parsed.out)
    keywords = _keywords(parsed, action, namespace)
    if action in _KEYWORDS:
        target = parsed.target and _value(parsed.target, namespace, is_number=action == "start")
        (_start if action == "start" else _attach)(target, keywords)
    elif parsed.target is not None:
        raise ValueError(f"{action} takes nothing after it, not {parsed.target!r}.")
    if action == "stop":
        return _stop()
    if parsed.out:
        if not (running := _running()):
            raise ValueError("There are no engines to keep. Start some with %influence_engines start 4.")
        namespace[parsed.out] = running[0]
    return _state()


def _keywords(parsed: argparse.Namespace, action: str, namespace: Namespace) -> dict[str, Any]:
    given = {name: text for name in _ALL_KEYWORDS if (text := getattr(parsed, name)) is not None}
    if stray := [name for name in given if name not in _KEYWORDS.get(action, ())]:
        raise ValueError(f"--{stray[0].replace('_', '-')} has no effect with {action}. Leave it out.")
    return {name: _value(text, namespace, is_number=name in _NUMBERS) for name, text in given.items()}


def _value(text: str, namespace: Namespace, *, is_number: bool) -> Any:
    if is_reference(text):
        return referred_to(text, namespace)
    if is_number and text.replace(".", "", 1).isdecimal():
        return float(text) if "." in text else int(text)
    return text


def _start(count: Any, keywords: dict[str, Any]) -> None:
    if count is None:
        raise ValueError("Say how many engines to start, as in %influence_engines start 4.")
    count = whole(1)("The number of engines", count)
    if keywords in ({}, {"launcher": "local"}):
        with watching(None, None) as control:
            kept.kept_engines(count, control)
        _choose(count)
    else:
        _choose(Engines(count, **keywords))


def _attach(source: Any, keywords: dict[str, Any]) -> None:
    _choose(source if isinstance(source, Engines) else Engines.attach(source, **keywords))


def _choose(engines: int | Engines | None) -> None:
    global _chosen
    earlier, _chosen = _chosen, engines
    if isinstance(earlier, Engines) and earlier is not engines:
        earlier.stop()


def _running() -> list[Engines]:
    both = dict.fromkeys([_chosen, kept.current()])
    return [engines for engines in both if isinstance(engines, Engines) and not engines._stopped]


def _stop() -> str:
    running = _running()
    _choose(None)
    kept.stop_kept()
    return "\n".join(map(repr, running)) or "No engines are running."


def _state() -> str:
    lines = [_described(engines) for engines in _running()] or ["No engines are running."]
    if (chosen := chosen_engines()) is None:
        return "\n".join([*lines, "Cells that do not set engines run in this process."])
    count = chosen if isinstance(chosen, int) else chosen.n
    return "\n".join([*lines, f"Cells that do not set engines run on {count} engine{'s' * (count != 1)}."])


def _described(engines: Engines) -> str:
    return repr(engines) + (f", process ids {', '.join(map(str, engines.pids))}" if engines.pids else "")
