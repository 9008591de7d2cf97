"""Which two columns are the ends of an edge, going by the names that people give them."""

import re
from collections.abc import Sequence

from imnb_adapters.columns import folded

_PAIRS = """
    source/target from/to src/dst src/dest src/tgt src/trg src/target source/destination source/dest
    source/sink origin/destination origin/dest start/end sender/receiver sender/recipient ego/alter
    influencer/influenced influencer/follower parent/child caller/callee
"""
# Names that say "this is a header" but not which way influence runs, so the columns keep their order.
_UNORDERED_PAIRS = """
    u/v i/j head/tail left/right row/col row/column follower/followee follower/followed follower/following
    user/follower user/friend user/item citing/cited subject/object person/friend name/friend
"""
PROBABILITY_NAMES = {"p", "prob", "probability"}
VALUE_NAMES = PROBABILITY_NAMES | {"weight"}
_NOUN = re.compile(
    "node|vertex|user|name|label|^id|id$|person|people|member|account|actor|author|character|player|"
    "protein|gene|interactor|item|entity|city|country|word|friend|col|^v$|^x$"
)
_VERTEX_HEADER = re.compile(
    "(node|vertex|vertice|user|person|people|member|account|actor|author|character|player|protein|gene|"
    "customer|client|contact|employee|student|pupil|patient|respondent|participant|household|hh|subject|"
    "seed|influencer|ego|alter|source|target|src|dst|from|to|sender|receiver|recipient|caller|callee|who|"
    "u|v|full|screen)?s?(id|name|label|no|nr|number|key|handle|email|nom|nombre|nome|naam)?s?(?<!^s)"
)
_FILLER = re.compile(r"node|vertex|user|name|label|ids?$|^id")
_NUMBERED = re.compile(r"(.+?)(1|a|one|x)")
_SECOND = {"1": "2", "a": "b", "one": "two", "x": "y"}


def _find_pair(names: Sequence[str | None], pairs: str) -> tuple[int, int] | None:
    exact = [folded(name) for name in names]
    for words in (exact, [_FILLER.sub("", word) for word in exact]):
        for first, second in (pair.split("/") for pair in pairs.split()):
            if first in words and second in words:
                return words.index(first), words.index(second)
    return None


def named_ends(names: Sequence[str | None]) -> tuple[int, int] | None:
    """The places of a pair such as Source and Target, in that order."""
    return _find_pair(names, _PAIRS)


def names_vertices(name: str | None) -> bool:
    """Whether a header such as "id", "Customer no" or "user_name" says that its column lists vertices."""
    return bool(word := folded(name)) and _VERTEX_HEADER.fullmatch(word) is not None


def is_source(name: str | None) -> bool:
    return folded(name) in {"source", "src", "from", "sender"}


def is_target(name: str | None) -> bool:
    return folded(name) in {"target", "dst", "to", "destination", "receiver", "recipient"}


def paired_ends(names: Sequence[str | None]) -> tuple[int, int] | None:
    """The places of a pair such as node1 and node2, or u and v. These could also be names of vertices."""
    if pair := _find_pair(names, _UNORDERED_PAIRS):
        return min(pair), max(pair)
    words = [folded(name) for name in names]
    for place, word in enumerate(words):
        if (match := _NUMBERED.fullmatch(word)) and (second := match[1] + _SECOND[match[2]]) in words:
            return place, words.index(second)
    return None


def surely_paired(names: Sequence[str], next_row: Sequence[str]) -> bool:
    """Whether a row such as "node1 node2" is a header, and not an edge above "node3 node4"."""
    if (pair := paired_ends(names)) is None or max(pair) >= len(next_row):
        return False
    if _find_pair(names, _UNORDERED_PAIRS):
        return True
    stem = folded(names[pair[0]])[:-1]
    return bool(_NOUN.search(stem)) and not any(folded(next_row[place]).startswith(stem) for place in pair)
