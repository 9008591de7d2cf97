"""The candidates for a log with one cascade a line.

A line holds pairs of a vertex and a time, perhaps after an id or a first vertex with no time; or paths such
as a/b/c:60, where c acted; or the vertices alone, in order.
"""

import functools
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from imnb_adapters import Column
from imnb_adapters.columns import is_number, is_time_text
from imnb_adapters.numbering import plain_values
from imnb_adapters.readings.contest import MARGIN, Candidate
from imnb_adapters.streams import Stream
from imnb_adapters.table import Clues
from imnb_adapters.text.words import SEPARATORS, Words, read_words

from imnb._graph.graph import Graph
from imnb._graph.rows import firsts
from imnb._learning.logs.acts import Acts
from imnb._learning.logs.judging import MATCHED, Fitness, fitness, matched_share

_SAMPLE_WORDS = 20_000
_PATH = r"^(?:(?P<root>[^/:]+)/)?(?:.*/)?(?P<vertex>[^/:]+):(?P<time>-?\d+(?:\.\d+)?)$"
_BAD_TIMES = 0.15  # more are not slips, but the words of a table's cells
_MOST = 0.6  # of the lines must have the shape; the others are then reported as broken


class _Shape(NamedTuple):
    description: str
    read: Callable[[Words], Acts]
    keys: tuple[int, int] | None = None  # the places of the vertex and the time in a pair


class Lines(NamedTuple):
    candidates: list[Candidate]
    are_ragged: bool  # then they are no table


def line_candidates(
    stream: Stream, graph: Graph, clues: Clues, is_given: bool, names: dict[int, str]
) -> Lines:
    """`is_given`: the caller says that these are lines. `names` are those of the ids, from a first block."""
    for separators in SEPARATORS:
        words = read_words(stream, separators, clues, _SAMPLE_WORDS)
        if words.has_header and not is_given:
            break
        is_table = words.is_table or words.lengths.max(initial=0) < 4
        if not len(words.lengths) or (is_table and not is_given and not names):
            continue
        whole = functools.partial(read_words, stream, separators, clues)
        found = (
            _candidate(shape, words, whole, graph, names, is_given) for shape in _shapes(words, graph, names)
        )
        if candidates := list(filter(None, found)):
            return Lines(candidates, len(set(words.lengths.tolist())) > 1)
    return Lines([], False)


def _candidate(
    shape: _Shape,
    words: Words,
    whole: Callable[[], Words],
    graph: Graph,
    names: dict[int, str],
    is_given: bool,
) -> Candidate | None:
    """A few broken lines do not rule a shape out. They are reported once it has won."""
    first = _read_named(shape, graph, names, _unbroken(words, shape))
    share = matched_share(first.vertex, graph)
    # Half of a table's cells could pass for vertices by chance, but not with dates among them.
    if share <= (0 if is_given else 0.5) or any(map(is_time_text, first.vertex.values[:100].to_pylist())):
        return None
    times = list(map(str, plain_values(first.time.values[:100])))
    if sum(not (is_number(time) or is_time_text(time)) for time in times) > _BAD_TIMES * len(times):
        return None
    score = (fitness(first, graph) or Fitness()).score + MATCHED * share + MARGIN * (shape.keys != (2, 1))
    keywords = {"log_layout": "lines"} | ({"log_columns": shape.keys} if shape.keys else {})
    description = f"one cascade a line, {shape.description}"
    return Candidate(keywords, description, score, lambda: _read_named(shape, graph, names, whole()))


def _read_named(shape: _Shape, graph: Graph, names: dict[int, str], words: Words) -> Acts:
    acts = shape.read(words)
    note = f"The log was read as one cascade a line, {shape.description}."
    return replace(acts, vertex=_by_name(acts.vertex, graph, names), notes=[*words.notes, note])


def _by_name(ids: Column, graph: Graph, names: dict[int, str]) -> Column:
    """The names that a first block gives the ids, if the graph goes by those."""
    if not names:
        return ids
    places = pc.index_in(ids.values, pa.array(map(str, names), ids.values.type))
    named = replace(
        ids, values=pc.coalesce(pa.array(names.values(), ids.values.type).take(places), ids.values)
    )
    return named if matched_share(named, graph) >= matched_share(ids, graph) else ids


def _shapes(words: Words, graph: Graph, names: dict[int, str]) -> Iterator[_Shape]:
    if (np.bincount(words.lines[_are_paths(words)], minlength=1) > 1).any():
        yield _Shape("as paths that end in who acted, each with a delay", _paths)
        return
    odd = float((words.lengths % 2).mean())
    if 0 < odd < 1 and _are_sequences(words, graph):
        yield _Shape("as vertices in the order that they acted", _sequences)
        return
    if _MOST > odd > 1 - _MOST:
        return
    for keys, pair in (((1, 2), "a vertex and a time"), ((2, 1), "a time and a vertex")):
        if odd < _MOST:
            yield _Shape(f"as pairs of {pair}", functools.partial(_pairs, keys, None), keys)
            continue
        lead = "vertex" if _begin_with_roots(words, keys, graph, names) else "id"
        start = "the vertex that began it" if lead == "vertex" else "its id"
        yield _Shape(f"as {start} and then pairs of {pair}", functools.partial(_pairs, keys, lead), keys)


def _unbroken(words: Words, shape: _Shape) -> Words:
    if shape.read is _paths:
        return words.of_lines(
            np.bincount(
                words.lines[_are_broken_paths(words, _are_paths(words))], minlength=len(words.lengths)
            )
            == 0
        )
    return _in_pairs(words) if shape.keys else words


def _in_pairs(words: Words) -> Words:
    """The lines of pairs that have the usual parity."""
    is_odd = words.lengths % 2 == 1
    return words.of_lines(is_odd == (is_odd.mean() >= _MOST))


def _are_sequences(words: Words, graph: Graph) -> bool:
    """Pairs with a broken line among them would repeat their times, or keep their own mark."""
    if words.has_mixed_marks or len(set(words.lengths.tolist())) < 3:
        return False
    distinct = len(set(zip(words.lines.tolist(), words.texts.to_pylist(), strict=True)))
    return distinct > 0.95 * len(words.texts) and matched_share(Column(None, None, words.texts), graph) > 0.9


def _begin_with_roots(words: Words, keys: tuple[int, int], graph: Graph, names: dict[int, str]) -> bool:
    """Whether each line's first word is a vertex, and not the cascade's id, which could be one by chance."""
    leads = words.texts.filter(words.places == 0)
    if matched_share(_by_name(Column(None, None, leads), graph, names), graph) <= 0.5:
        return False
    if len(pc.unique(leads)) < len(leads):
        return True
    acts = _read_named(_Shape("", functools.partial(_pairs, keys, "vertex")), graph, names, _in_pairs(words))
    if acts.untimed is None:
        return True
    # A true root is followed far more often than the next line's would be in its place.
    rows = np.arange(len(acts))
    rows[acts.untimed] = np.roll(rows[acts.untimed], 1)
    own, other = (fitness(one, graph) for one in (acts, replace(acts, vertex=acts.vertex.at(rows))))
    return bool(own and other and 4 * (own.followers - other.followers) >= len(leads))


def _acts(words: Words, vertices: pa.Array, times: pa.Array | np.ndarray, lines: np.ndarray) -> Acts:
    return Acts(
        words.name,
        lambda act: words.where(int(lines[act])),
        Column(None, None, lines),
        Column("vertex", None, vertices),
        Column("time", None, times, words.decimal_comma),
    )


def _pairs(keys: tuple[int, int], lead: str | None, words: Words) -> Acts:
    skipped = int(lead is not None)
    if len(broken := np.flatnonzero(words.lengths % 2 != skipped)):
        raise ValueError(
            f"{words.where(int(broken[0]))} has {words.lengths[broken[0]]:,} cells, so a vertex lacks its "
            "time or "
            "a time its vertex. Correct that line."
        )
    starts = np.flatnonzero((words.places >= skipped) & (words.places % 2 == skipped))
    vertices = starts + keys[0] - 1
    times = starts + keys[1] - 1
    if lead != "vertex" or not len(starts):
        return _acts(words, words.texts.take(vertices), words.texts.take(times), words.lines[vertices])
    roots = np.flatnonzero(words.places == 0)
    vertices = np.concatenate([vertices, roots])
    times = np.concatenate([times, np.full(len(roots), times[0])])  # any will do, as they are not read
    acts = _acts(words, words.texts.take(vertices), words.texts.take(times), words.lines[vertices])
    return replace(acts, untimed=np.arange(len(vertices)) >= len(starts))


def _sequences(words: Words) -> Acts:
    return _acts(words, words.texts, words.places, words.lines)


def _are_paths(words: Words) -> np.ndarray:
    """A time of day looks like one too, but follows its date."""
    fits = pc.match_substring_regex(words.texts, _PATH).to_numpy(zero_copy_only=False)
    dates = pc.match_substring_regex(words.texts, r"^\d+[-/.]\d+[-/.]\d+$").to_numpy(zero_copy_only=False)
    return fits & ~np.roll(dates, 1)


def _are_broken_paths(words: Words, are_paths: np.ndarray) -> np.ndarray:
    return np.roll(are_paths, 1) & (words.places > 0) & ~are_paths


def _paths(words: Words) -> Acts:
    """A root that has no path of its own acted at 0."""
    are_paths = _are_paths(words)
    if len(broken := np.flatnonzero(_are_broken_paths(words, are_paths))):
        cell = words.texts[int(broken[0])].as_py()
        raise ValueError(
            f"{words.where(int(words.lines[broken[0]]))}: {cell!r} is no path such as a/b/c:60. Correct it."
        )
    parts = pc.extract_regex(words.texts.filter(are_paths), _PATH)
    lines = words.lines[are_paths]
    roots, vertices, times = (pc.struct_field(parts, name) for name in ("root", "vertex", "time"))
    is_own = pc.or_(pc.equal(roots, ""), pc.equal(roots, vertices)).to_numpy(zero_copy_only=False)
    rootless = np.flatnonzero(firsts(lines) & ~np.isin(lines, lines[is_own]))
    vertices = pa.concat_arrays([vertices, roots.take(rootless)])
    times = pa.concat_arrays([times, pa.array(["0"] * len(rootless), times.type)])
    return _acts(words, vertices, times, np.concatenate([lines, lines[rootless]]))
