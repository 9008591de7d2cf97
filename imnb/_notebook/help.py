"""The text of `%%influence?`, with the options taken from their declaration."""

import textwrap

from imnb import datasets
from imnb._api.answer import COMMAND_OPTIONS
from imnb._notebook.card import FIGURES
from imnb._settings.load_options import LOAD_OPTIONS
from imnb._settings.option import Option
from imnb._settings.options import SWEEPABLE

_OPENING = """\
Find the k seeds from which influence spreads furthest.

::

    %%influence GRAPH [--out NAME] [--figure NAME] [--widget]
    k = 10
    model = "lt"
    exclude = already_contacted

    %influence GRAPH -k 10 --model lt --exclude $already_contacted
    result = %influence GRAPH -k 10
"""
_PARAGRAPHS = (
    f"GRAPH is a variable, a file, a URL or a built-in graph: {', '.join(datasets.names())}.",
    "Each line of the body sets one option, in Python, and can use the notebook's variables. On the first "
    "line an option is a --flag, whose value may be $variable or {expression}.",
    f"A list for any of {', '.join(SWEEPABLE)} makes a sweep: epsilon = [0.5, 0.25], or --epsilon 0.5,0.25.",
)
_FLAGS = {
    "--out NAME": "Keep the result in this variable. Without it, the result is the cell's value.",
    "--figure NAME": f"The figure beside the answer. One of {', '.join(FIGURES)}.",
    "--widget": "Open the control panel with these options, and run nothing yet.",
}


def influence_help() -> str:
    sections = {
        "Flags": _FLAGS,
        "Options of the run": dict(_entry(o) for n, o in COMMAND_OPTIONS.items() if n not in LOAD_OPTIONS),
        "Options of the graph": dict(map(_entry, LOAD_OPTIONS.values())),
    }
    lines = [_OPENING, *(textwrap.fill(paragraph, 88) + "\n" for paragraph in _PARAGRAPHS)]
    for title, entries in sections.items():
        lines += [title, "-" * len(title)]
        for name, text in entries.items():
            lines += [name, textwrap.indent(textwrap.fill(text, 84), " " * 4)]
        lines.append("")
    return "\n".join([*lines, "%influence_engines starts, attaches, shows and stops engines."])


def _entry(option: Option) -> tuple[str, str]:
    name = option.name if option.default is None else f"{option.name} = {option.default!r}"
    return name, option.description
