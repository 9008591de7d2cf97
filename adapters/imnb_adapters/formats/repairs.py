"""GML and Pajek as other tools write them, rewritten so that igraph reads them."""

import re

_GML_TOKEN = re.compile(rb'(?m)^\s*#.*|(\w+)\s*\[|(\])|(\w+)\s+("[^"]*"|[^\s\[\]]+)')
_GML_IDS = {(b"node", b"id"), (b"edge", b"source"), (b"edge", b"target")}
_LONG_INTEGER = re.compile(rb"(?<![\d.])-?\d{16,}")
_NUMBER = rb"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_PAJEK_VERTEX = re.compile(rb'(?m)^[ \t]*(\d+)(?:[ \t]+("[^"\n]*"|\S+))?.*')
_PAJEK_EDGE = re.compile(rb"(?m)^([ \t]*\d+[ \t]+\d+(?:[ \t]+" + _NUMBER + rb"(?=\s))?)[ \t]+([^\s\d.+-].*)")


def numbered_gml(text: bytes) -> tuple[bytes, list[str]]:
    """The text with 0, 1, … for its vertex ids, which may be quoted, and the id that each stands for."""
    numbers: dict[bytes, int] = {}
    within: list[bytes] = []

    def rewritten(token: re.Match[bytes]) -> bytes:
        if token[1]:
            within.append(token[1])
        elif token[2]:
            del within[-1:]
        elif len(within) == 2 and (within[1], token[3]) in _GML_IDS:
            return b"%s %d" % (token[3], numbers.setdefault(token[4].strip(b'"'), len(numbers)))
        return token[0]

    return _GML_TOKEN.sub(rewritten, text), [key.decode() for key in numbers]


def whole_gml_numbers(text: bytes) -> bytes:
    """Long integers in quotation marks, as igraph would round them."""

    def quoted(token: re.Match[bytes]) -> bytes:
        is_long = token[4] and _LONG_INTEGER.fullmatch(token[4])
        return b'%s "%s"' % (token[3], token[4]) if is_long else token[0]

    return _GML_TOKEN.sub(quoted, text) if _LONG_INTEGER.search(text) else text


def plain_pajek(text: bytes) -> bytes:
    """Vertices keep only their names. Whatever words follow an edge become its label."""
    parts = re.split(rb"(?m)^([ \t]*\*.*\n)", text)
    for place in range(1, len(parts), 2):
        if declared := re.match(rb"(?i)\s*\*vertices\s+(\d+)", parts[place]):
            names = {int(number): name for number, name in _PAJEK_VERTEX.findall(parts[place + 1])}
            numbers = sorted({*names, *range(1, int(declared[1]) + 1)})
            parts[place + 1] = b"".join(b"%d %s\n" % (v, names.get(v) or b'"%d"' % v) for v in numbers)
        elif re.match(rb"(?i)\s*\*(arcs|edges)\b", parts[place]):
            parts[place + 1] = _PAJEK_EDGE.sub(_labelled, parts[place + 1])
    return b"".join(parts)


def _labelled(edge: re.Match[bytes]) -> bytes:
    return b'%s l "%s"' % (edge[1], re.sub(rb'^l\s+|"', b"", edge[2]).strip())
