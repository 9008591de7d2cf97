"""Tab completion of options and their values in the magics."""

import re

from IPython.core.completer import CompletionContext, SimpleCompletion, SimpleMatcherResult, context_matcher

from imnb._api.answer import COMMAND_OPTIONS
from imnb._notebook.card import FIGURES
from imnb._notebook.engines_magic import ACTIONS, engines_parser
from imnb._notebook.reading import command_parser

_MAGIC_LINE = re.compile(r"\s*(?:\w+\s*=\s*)?%%?influence(_engines)?\s")
_CHOICES = {name: option.choices for name, option in COMMAND_OPTIONS.items()} | {"figure": FIGURES}


@context_matcher(identifier="imnb.options", priority=10)
def complete(context: CompletionContext) -> SimpleMatcherResult:
    """Where only an option can stand, offer only options. Elsewhere leave variables and files to IPython."""
    before = context.text_until_cursor
    if magic := _MAGIC_LINE.match(before):
        fragment, words = _in_engines_line(before[magic.end() :]) if magic[1] else _in_line(before)
    elif context.full_text.lstrip().split(maxsplit=1)[:1] == ["%%influence"]:
        fragment, words = _in_body(before)
    else:
        fragment, words = "", []
    found = [SimpleCompletion(word, type="param") for word in words if word.startswith(fragment)]
    if not found:
        return {"completions": []}
    return {"completions": found, "matched_fragment": fragment, "suppress": True}


def _in_line(before: str) -> tuple[str, list[str]]:
    *_, previous, fragment = re.split(r"\s+", before)
    if fragment.startswith("-"):
        return fragment, _flags(command_parser().format_usage())
    return fragment, list(_CHOICES.get(previous[2:], ())) if previous.startswith("--") else []


def _in_engines_line(arguments: str) -> tuple[str, list[str]]:
    *earlier, fragment = re.split(r"\s+", arguments.lstrip())
    if fragment.startswith("-"):
        return fragment, _flags(engines_parser().format_usage())
    return fragment, [] if earlier else list(ACTIONS)


def _in_body(before: str) -> tuple[str, list[str]]:
    if re.fullmatch(r"\w*", before):
        return before, [f"{name} = " for name in COMMAND_OPTIONS]
    if quoted := re.fullmatch(r"""(\w+)\s*=[^"']*(?:["']\w*["']\s*,\s*)*["'](\w*)""", before):
        return quoted[2], list(_CHOICES.get(quoted[1], ()))
    return "", []


def _flags(usage: str) -> list[str]:
    return [flag for flag in re.findall(r"(?<![\w-])--?[a-z][\w-]*", usage) if "_" not in flag]
