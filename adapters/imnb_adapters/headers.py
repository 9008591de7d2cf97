"""What the names that people give to columns suggest. They are evidence for a reading, and no more."""

import re
from collections.abc import Iterator, Sequence

from imnb_adapters.columns import folded

_PAIRS = """
    source/target from/to src/dst src/dest src/tgt src/trg src/target source/destination source/dest
    source/sink origin/destination origin/dest start/end sender/receiver sender/recipient ego/alter
    influencer/influenced influencer/follower parent/child caller/callee
    source/cible quelle/ziel origen/destino origem/destino fuente/destino fonte/destino fonte/alvo von/nach
    sorgente/destinazione origine/destinazione origine/destination bron/doel zdroj/cíl źródło/cel
    источник/цель 源/目标 ソース/ターゲット
"""
# These name the ends only as a part of two names that are otherwise the same, or if nothing else does.
_MORE_PAIRS = """
    send/receive send/recv send/rec sending/receiving orig/dest origin/target lender/borrower seller/buyer
    giver/receiver giver/taker donor/recipient author/recipient speaker/hearer speaker/listener
    recruiter/recruit referrer/referee referer/referee
"""
_AGAINST_INFLUENCE = """
    follower/followee follower/followed follower/following follower/leader follower/user citing/cited
    retweeter/retweeted mentee/mentor advisee/advisor
"""
# Names that say "this is a header" but not which way influence runs, so the columns keep their order.
_UNORDERED_PAIRS = """
    u/v i/j head/tail left/right row/col row/column follower/followee follower/followed follower/following
    user/follower user/friend user/item citing/cited subject/object person/friend name/friend
"""
PROBABILITY_NAMES = {"p", "prob", "probability"}
WEIGHT_NAMES = {"weight", "poids", "peso", "gewicht", "waga", "váha", "вес", "权重", "重み"}
VALUE_NAMES = PROBABILITY_NAMES | WEIGHT_NAMES
ROW_NUMBER_NAMES = {"", "unnamed0", "index"}
_AGENT = re.compile(
    "(was)?(invited|referred|recruited|infected|introduced|recommended|influenced|sponsored|told|brought(in)?|"
    "enrolled|signedup|persuaded)by(user|member|customer)?(id|no|name|email)?|"
    "(invit[eo]r|referr?er|recruiter|infector|introducer|recommender)(user)?(id|no|name|email)?"
)
_NEIGHBOURS = re.compile(
    "friend|nomin|^nom$|choice|alter|neighbou?r|contact|advi[cs]|^ties?$|target|follow|connection|"
    "colleague|partner|peer|knows|links|recipient|adjacen"
)
_ORDINAL = re.compile(r"\d+(st|nd|rd|th)?(?=\D*$)|first|second|third|fourth|fifth")
_OWN_ID = re.compile(
    "(edge|link|tie|row|record|line|entry|serial|order|referral|invit(e|ation)|transaction|tx|event|"
    "message|msg|call|interaction|transfer|payment|relation(ship)?)(id|no|nr|num|number)"
)
_MEASURE = re.compile(
    "age|count|rating|rank|stars|score|strength|amount|value|duration|cost|fee|price|size|n"
)
_PROBABILITY_WORD = re.compile("prob(a|s|ability|abilities|abilit[éeà])?|influence|likelihood|chance")
_TIME = re.compile(
    "(start|end|begin|created|event)?(t|ts|time|timestamp|date|datetime|day|week|month|year|wave|onset|"
    "terminus)(at|utc)?"
)
_ATTRIBUTE = re.compile(
    "(first|last|full|sur|screen|display)?name|label|age|gender|sex|race|religion|income|salary|dep(artmen)?t|"
    "role|title|status|level|tenure|degree|score|cost|fee|lat(itude)?|lon(g|gitude)?|size|colou?r|village"
)
_ROLE = re.compile(
    "(person|people|user|member|student|pupil|employee|respondent|actor|author|customer|patient|name|node|id|"
    "friend|contact|colleague|neighbou?r|partner|manager|boss|supervisor|teacher|advis[eo]r|doctor|"
    "club|event|group|team|company|organi[sz]ation|paper|movie|film|product|item|course|project|who|whom)s?"
    "(id|name)?"
)
_NO_VERTEX = re.compile(
    r".*\d|.?$|.*(time|date|type|lat|lon|lng|weight|count|port$)|(day|year|month|age|at|ts)$"
)
_DOER = re.compile("(.{3,}?)(?:er|or|ing)(id|name)?")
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


def plain_ends(names: Sequence[str | None]) -> tuple[int, int] | None:
    """The same, but not start and end, which are more often times."""
    return named_ends([None if folded(name) == "start" else name for name in names])


def affixed_ends(names: Sequence[str | None]) -> tuple[int, int] | None:
    """The places of a pair such as SOURCE_FORUM and TARGET_FORUM, or Referrer and Referred."""
    words = [folded(name) for name in names]
    for first, second in (pair.split("/") for pair in (_PAIRS + _MORE_PAIRS).split()):
        for place, word in enumerate(words):
            for rest, other in (
                (word.removeprefix(first), second + "{}"),
                (word.removesuffix(first), "{}" + second),
            ):
                if rest != word and not _NO_VERTEX.match(rest) and other.format(rest) in words:
                    return place, words.index(other.format(rest))
    for place, word in enumerate(words):
        if doer := _DOER.fullmatch(word):
            for other in (doer[1] + ending + (doer[2] or "") for ending in ("ed", "ee")):
                if other in words:
                    return min(place, words.index(other)), max(place, words.index(other))
    return _find_pair(names, _MORE_PAIRS)


def pairs_by_name(names: Sequence[str | None]) -> Iterator[tuple[int, int]]:
    """The places of each pair of names that could be a source and a target, the likeliest first."""
    free = list(names)
    words = list(map(folded, names))
    for find in (plain_ends, _agent_and_person, paired_ends, affixed_ends, named_ends):
        while pair := find(free):
            free[pair[0]] = free[pair[1]] = None
            if not re.fullmatch(r".*1", words[pair[0]]) or words[pair[0]][:-1] + "3" not in words:
                yield pair  # and not club1, club2, club3


def _agent_and_person(names: Sequence[str | None]) -> tuple[int, int] | None:
    """Such as invited_by and user_id, unless the agent has a partner of its own, as referrer has referee."""
    agent = next((place for place, name in enumerate(names) if is_agent(name)), None)
    if agent is None or agent in (affixed_ends(names) or ()):
        return None
    people = [place for place, name in enumerate(names) if names_vertices(name)]
    people.sort(key=lambda place: folded(names[place]) == "id")  # a bare id may be the row's own
    is_alike = [place for place in people if folded(names[place])[-2:] == folded(names[agent])[-2:]]
    return (agent, (is_alike or people)[0]) if people else None


def is_agent(name: str | None) -> bool:
    """Whether a header such as "invited_by" names the one who brought another in."""
    return _AGENT.fullmatch(folded(name)) is not None


def names_neighbours(name: str | None) -> bool:
    return _NEIGHBOURS.search(folded(name)) is not None


def stem(name: str | None) -> str:
    """What "Friend 1" and "2nd friend" have in common."""
    return _ORDINAL.sub("", folded(name), count=1)


def is_noun(word: str) -> bool:
    """Whether it is a word for a vertex, such as "node" or "protein"."""
    return _NOUN.search(word) is not None


def is_own_id(name: str | None) -> bool:
    """Whether a header such as "referral_id" or "Order no" numbers the rows, and not people."""
    word = folded(name)
    return word == "id" or (_OWN_ID.fullmatch(word) is not None)


def ends_like_id(name: str) -> bool:
    """As "giver_no" and "Sender ID" do, and no one's name."""
    return re.search(r"(?i)\w[ _](id|no|nr|name)$", name) is not None


def is_measure(name: str | None) -> bool:
    return _MEASURE.fullmatch(folded(name)) is not None or folded(name) in VALUE_NAMES


def runs_against_influence(source: str | None, target: str | None) -> bool:
    return _find_pair([source, target], _AGAINST_INFLUENCE) == (0, 1)


def are_roles(names: Sequence[str]) -> bool:
    """Whether the first two are words such as Person and Club, which hardly name vertices."""
    return len(names) > 1 and all(
        _ROLE.fullmatch(folded(name)) or (is_time(name) and len(name) > 2) for name in names[:2]
    )


def is_time(name: str | None) -> bool:
    return _TIME.fullmatch(folded(name)) is not None


def is_attribute(name: str | None) -> bool:
    """Whether a header such as "Age" describes a vertex, and does not name another."""
    return _ATTRIBUTE.fullmatch(folded(name)) is not None


def suggests_probabilities(name: str | None) -> bool:
    """As "activation_prob", "ltInfluence" and "p_uv" do, and "p_value" and "source_influence" do not."""
    words = re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name or "").casefold())
    if any(is_source(word) or is_target(word) or word in ("value", "val", "adj") for word in words):
        return False
    return any(_PROBABILITY_WORD.fullmatch(word) or word == "p" for word in words)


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
    word = folded(names[pair[0]])[:-1]
    return is_noun(word) and not any(folded(next_row[place]).startswith(word) for place in pair)
