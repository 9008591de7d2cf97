"""From the text of a magic's line and body to a graph's name and its options."""

import argparse
import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass
from keyword import iskeyword
from typing import Any

from imnb_adapters.errors import suggestion

from imnb._api.answer import COMMAND_OPTIONS
from imnb._notebook.card import FIGURES
from imnb._settings.checks import one_of
from imnb._settings.flags import Parser, add_flags, given_flags
from imnb._settings.options import SWEEPABLE

Namespace = dict[str, Any]

# Unlike a shell, this keeps the backslashes of a Windows path and the apostrophe of a name.
_WORD = re.compile(r"""(?:--[\w-]+=)?(?:"[^"]*"|'[^']*'|\{[^{}]*\})(?!\S)|\S+""")
_FIRST_FLAG = re.compile(r"(?<!\S)(?:--?[A-Za-z]|#\s)")
_REFERENCE = re.compile(r"\$([^\W\d]\w*)|\{(.+)\}")


@dataclass(frozen=True)
class Command:
    """What an `%influence` line asks for. `graph` is as it was typed, with any quotes."""

    graph: str
    options: dict[str, Any]
    out: str | None
    figure: str | None
    widget: bool
    wants_help: bool


def command_parser() -> Parser:
    parser = Parser(add_help=False)
    parser.add_argument("--out")
    parser.add_argument("--figure")
    parser.add_argument("--widget", action="store_true")
    parser.add_argument("-h", "--help", action="store_true")
    add_flags(parser, COMMAND_OPTIONS)
    return parser


def read_command(line: str, body: str, namespace: Namespace) -> Command:
    graph, flags = _split_graph(line.strip())
    parser = command_parser()
    if not graph:
        parser.add_argument("graph", nargs="?", default="")
    parsed, options = _read_flags(parser, flags, namespace)
    check_variable_name(parsed.out)
    assigned = _read_body(body, namespace)
    if twice := [name for name in assigned if name in options]:
        raise ValueError(f"{twice[0]} is set both on the first line and below it. Keep one of them.")
    figure = parsed.figure and one_of(FIGURES)("figure", parsed.figure)
    return Command(graph or parsed.graph, options | assigned, parsed.out, figure, parsed.widget, parsed.help)


def check_variable_name(out: str | None) -> None:
    if out is not None and (not out.isidentifier() or iskeyword(out)):
        raise ValueError(
            f"--out takes the name of a variable, such as result, not {out!r}. "
            "To write a file, call result.save(path) afterwards."
        )


def parse_line(parser: Parser, text: str) -> argparse.Namespace:
    return parser.parse_strictly([_bare(word) for word in _words(text)])


def _read_flags(parser: Parser, text: str, namespace: Namespace) -> tuple[argparse.Namespace, dict[str, Any]]:
    """All that was parsed, and the options in it. An unquoted `$name` or `{expression}` is its value."""
    words, parsed = list(_words(text)), parse_line(parser, text)
    unquoted_values = {word.partition("=")[2] if word.startswith("--") else word for word in words}
    references = {
        name: value
        for name in COMMAND_OPTIONS
        if is_reference(value := getattr(parsed, name)) and value in unquoted_values
    }
    options = given_flags(
        parsed, {n: o for n, o in COMMAND_OPTIONS.items() if n not in references}, SWEEPABLE
    )
    return parsed, options | {name: referred_to(text, namespace) for name, text in references.items()}


def _read_body(body: str, namespace: Namespace) -> dict[str, Any]:
    """The body's assignments. Each sees the notebook's variables and those above it, and changes neither."""
    assignments = [_assignment(statement, body) for statement in _statements(body)]
    scope, options = dict(namespace), {}
    for name, expression in assignments:
        options[name] = scope[name] = _value(expression, scope, f"Line {expression.lineno + 1} ({name})")
    return options


def is_reference(text: object) -> bool:
    return isinstance(text, str) and _REFERENCE.fullmatch(text) is not None


def referred_to(text: str, namespace: Namespace) -> Any:
    return evaluated(text[1:] if text.startswith("$") else text[1:-1], namespace)


def evaluated(expression: str, namespace: Namespace) -> Any:
    try:
        tree = ast.parse(expression.strip(), mode="eval")
    except SyntaxError as error:
        raise ValueError(f"{expression} is not Python: {error.msg}.") from None
    return _value(tree.body, dict(namespace), expression)


def unquoted(word: str) -> str:
    return word[1:-1] if len(word) > 1 and word[0] == word[-1] and word[0] in "\"'" else word


def _split_graph(line: str) -> tuple[str, str]:
    """All before the first flag names the graph, so a path with spaces needs no quotes."""
    quoted = re.match(r""""[^"]*"|'[^']*'""", line)
    flag = _FIRST_FLAG.search(line, quoted.end() if quoted else 0)
    return (line[: flag.start()].strip(), line[flag.start() :]) if flag else (line, "")


def _words(text: str) -> Iterator[str]:
    for word in _WORD.findall(text):
        if word == "#":
            return
        yield word


def _bare(word: str) -> str:
    flag, equals, value = word.partition("=")
    return flag + equals + unquoted(value) if word.startswith("--") else unquoted(word)


def _statements(body: str) -> list[ast.stmt]:
    try:
        return ast.parse(body).body
    except SyntaxError as error:
        where = f"Line {error.lineno + 1}" if error.lineno else "The cell"
        raise ValueError(
            f"{where} is not Python ({error.msg}). Write one option on each line, with text in quotes, "
            'as in weights = "uniform:0,0.1".'
        ) from None


def _assignment(statement: ast.stmt, body: str) -> tuple[str, ast.expr]:
    match statement:
        case ast.Assign(targets=[ast.Name(id=name)], value=value):
            if name in COMMAND_OPTIONS:
                return name, value
            raise ValueError(f"There is no option {name!r}.{suggestion(name, COMMAND_OPTIONS, or_all=True)}")
    line = body.splitlines()[statement.lineno - 1].strip()
    raise ValueError(
        f"Line {statement.lineno + 1} does not set an option: {line}\n"
        "Write name = value on each line, and put other code in a cell of its own."
    )


def _value(expression: ast.expr, scope: Namespace, where: str) -> Any:
    try:
        return eval(compile(ast.Expression(expression), "<%%influence>", "eval"), scope)
    except Exception as error:
        if isinstance(expression, ast.Name):
            raise ValueError(
                f'There is no variable {expression.id}. If it is meant as text, write "{expression.id}".'
            ) from None
        raise ValueError(f"{where} raised {type(error).__name__}: {error}") from None
