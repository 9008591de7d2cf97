"""Split text into rows of cells, one line at a time, and find the separator that does it."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from imnb_adapters.columns import is_number
from imnb_adapters.headers import named_ends
from imnb_adapters.missing import SHEET_ERRORS
from imnb_adapters.text.decoding import Block

SPACES = " "  # stands for any run of spaces and tabs
SPACES_AND_BRACKETS = "{"  # u v {'weight': 2}, as networkx writes by default, or u v [0.3, 0.1]
COMMENT_MARKS = ("#", "%", "```", "// ")

_QUOTED = re.compile(r'"(?:[^"]|"")*"')
_SPACED_CELL = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\S+)')
_WITH_BRACKETS = re.compile(r"\S+\s+\S+\s+\{('.*)?\}|[^\s,;]+\s+[^\s,;]+\s+(\[.*\]|\(.*\))")
_SHEET_ERROR = re.compile(rf"({'|'.join(map(re.escape, SHEET_ERRORS))})(?![^\s,;|])")
_SPACED_DECIMAL_COMMAS = re.compile(r"[^\s,]+\s+[^\s,]+(\s+([^\s,]+|-?\d+,\d+(e-?\d+)?))+", re.I)
_MOST_ABOVE = 4
_SAMPLE_LINES = 200


class Row(NamedTuple):
    line: int
    cells: list[str]
    comment: str | None = None  # the whole line, if it begins like a comment

    @property
    def filled(self) -> int:
        """The number of cells, without the empty ones at the end."""
        count = len(self.cells)
        while count and not self.cells[count - 1]:
            count -= 1
        return count


class OpenQuote(Exception):
    """A quotation mark is still open where the block ends."""

    def __init__(self, line: int) -> None:
        self.line = line


def split_line(line: str, separator: str) -> list[str]:
    if separator == SPACES_AND_BRACKETS:
        return line.strip().split(None, 2)
    if separator == SPACES:
        if " # " in line or "\t# " in line:
            line = re.sub(r'^(\s*[^\s"]+\s+[^"]+?)\s# .*', r"\1", line)
        if '"' not in line:
            return line.split()
        return [bare or quoted.replace('""', '"').strip() for quoted, bare in _SPACED_CELL.findall(line)]
    if separator == "\t" and "\t" not in line and all(map(is_number, line.split())):
        return line.split()  # typed by hand below the rest
    cells = line.split(separator)
    if '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _lines(block: Block) -> Iterator[str]:
    """One by one, as most callers want only the first few."""
    return (line[:-1].decode() for line in io.BytesIO(block.text))


def split_rows(block: Block, separator: str) -> Iterator[Row]:
    """The rows that are not blank. Between separators other than spaces, a quoted cell may span lines."""
    lines = enumerate(_lines(block), block.first_line)
    gap = re.escape(separator)
    unclosed = re.compile(rf'(?: *+(?:"(?:[^"]|"")*+"|(?!"))[^{gap}]*+{gap})*+ *+"(?:[^"]|"")*+')
    spans_lines = separator not in (SPACES, SPACES_AND_BRACKETS)
    for number, line in lines:
        bare = line.strip()
        if is_comment(bare):
            yield Row(number, _loosely_split(line, separator), bare)
            continue
        if spans_lines and '"' in line and unclosed.fullmatch(line):
            line = _until_closed(number, line, lines, unclosed)
        if separator == SPACES and '"' in line and any(x[:1] == '"' for _, x in _SPACED_CELL.findall(line)):
            raise OpenQuote(number)
        try:
            cells = split_line(line, separator)
        except csv.Error:  # a cell past the csv module's limit
            raise OpenQuote(number) from None
        if any(cells) and not _is_rule(bare):
            yield Row(number, cells)


def is_comment(line: str) -> bool:
    return line.startswith(COMMENT_MARKS) and not _SHEET_ERROR.match(line)


def _is_rule(line: str) -> bool:
    return ("---" in line or "===" in line) and not line.strip("-=+|: \t")


def _loosely_split(line: str, separator: str) -> list[str]:
    try:
        return split_line(line, separator)
    except csv.Error:
        return [line]


def _until_closed(
    number: int, start: str, lines: Iterator[tuple[int, str]], unclosed: re.Pattern[str]
) -> str:
    parts = [start]
    for _, line in lines:
        parts.append(line)
        if '"' in line and not unclosed.fullmatch('"' + line):
            return "\n".join(parts)
    raise OpenQuote(number)


def find_separator(block: Block) -> str:
    lines = _sample(block)
    if declared := re.fullmatch(r'"?sep=([^\w"])"?', lines[0].strip(" ") if lines else ""):
        return declared[1]
    if _end_in_brackets(lines):
        return SPACES_AND_BRACKETS
    lines = [_QUOTED.sub("q", line) for line in lines]
    counts = {mark: sum(mark in line for line in lines) for mark in "\t;,"}
    best = max(counts, key=counts.__getitem__)
    if not _is_common(best, lines):
        if (
            counts[best]
            and all(best in line or len(line.split()) == 1 for line in lines)
            and best in lines[-1] + lines[0]
        ):
            return best  # lists of neighbours, many of them empty
        piped = _is_common("|", lines) and any(" | " in line or len(line.split()) == 1 for line in lines)
        return "|" if piped else SPACES
    if best not in lines[0] and named_ends(lines[0].split()) and len({len(x.split()) for x in lines}) == 1:
        return SPACES
    if best == ";" and {line.count(",") for line in lines} == {1} and len({x.count(";") for x in lines}) > 1:
        return ","  # the semicolons are within a cell
    marked = [line for line in lines if best in line]
    if best == "\t":
        if all(re.search(r",\t", line) for line in marked) and not any(
            re.search(r"[^,]\t", x) for x in marked
        ):
            return ","
        return SPACES if _tabs_are_spaces(lines) else best
    if best == "," and all(_SPACED_DECIMAL_COMMAS.fullmatch(line.strip()) for line in marked):
        return SPACES
    return best


def _sample(block: Block) -> list[str]:
    filled = (line for line in _lines(block) if line.strip() and not is_comment(line.lstrip()))
    return list(itertools.islice(filled, _SAMPLE_LINES))


def _end_in_brackets(lines: list[str]) -> bool:
    """All below any titles and header."""
    rows = list(itertools.dropwhile(lambda line: line.rstrip()[-1] not in "}])", lines))
    if len(lines) - len(rows) > min(len(rows), _MOST_ABOVE):
        return False
    is_tabbed = all(line.count("\t") > 1 and line[-1] != "}" for line in rows)
    return bool(rows) and not is_tabbed and all(_WITH_BRACKETS.fullmatch(line.strip()) for line in rows)


def _is_common(mark: str, lines: list[str]) -> bool:
    """On most lines, or on all of the later ones, since titles come first."""
    marked = [mark in line for line in lines]
    return 2 * sum(marked) > len(lines) or (any(marked) and all(marked[len(lines) // 2 :]))


def _tabs_are_spaces(lines: list[str]) -> bool:
    """Whether tabs are mixed with spaces, or repeated to line up the columns."""
    if len({len(line.split()) for line in lines}) > 1:
        return False
    if spaced := [line for line in lines if "\t" in line and re.search(r"\S +\S", line)]:
        return all(is_number(cell) for line in spaced for cell in line.split())  # else names have spaces
    return any("\t" not in line.strip() or re.search(r"^ *\t|\t *\t", line.rstrip()) for line in lines)
