"""Dates written as text, in seconds. All of a value is read, or it is refused.

Each text is cut into a day, a time of day and a zone. A log has few distinct ones of each, and pandas parses
those by explicit formats, so that it never guesses or passes over a part.
"""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

DAY = 86_400
# Other ways to write a time of day, brought to hours:minutes.
_RESPELLINGS = {
    r"^(\d{8}|\d{4}-\d\d-\d\d)[T _-]?(\d\d)(\d\d)(\d\d)\b": r"\1 \2:\3:\4",
    r"^(\d{8}|\d{4}-\d\d-\d\d)[T _-]?(\d\d)(\d\d)(\d\d)Z": r"\1 \2:\3:\4Z",
    r"^(\d{8}|\d{4}-\d\d-\d\d)[T _-]?(\d\d)(\d\d)($|Z|[-+])": r"\1 \2:\3\4",
    r"^(\d{8}|\d{4}-\d\d-\d\d)[T ](\d\d)($|Z|[-+])": r"\1 \2:00\3",
    r"(?i)(^|[\s,])(\d\d?) ?h ?(\d\d)\b": r"\1\2:\3",
    r"(?i)(^|[\s,])(\d\d?) ?(h|uhr)$": r"\1\2:00",
    r"(?i)(^|[\s,])(\d\d?)\.(\d\d) ?([ap]\.?m\b|uhr)": r"\1\2:\3 \4",
    r"(?i)(^|[\s,])(\d\d?) ?([ap]\.?m\b)": r"\1\2:00 \3",
}
_PARTS = (
    r"^(?P<before>.*?\d{4}:|.*?)[T_]?(?P<clock>\d\d?:\d\d(?::\d\d)?)(?P<fraction>[.,]\d+)?\s*"
    r"(?:(?P<half>[apAP])\.?[mM]\b\.?|Uhr\b|h\b)?\s*(?P<zone>(?i:z\b|gmt|utc)|MSK|[A-Z]{1,3}T\b)?\s*"
    r"(?:(?P<offset>[-+]\d\d?(?::?\d\d)?)\b(?:\s*\([A-Za-z ]+\)|\[[\w/]+\]|\s+[A-Z]{3,4}$)?)?(?P<after>.*)$"
)
_NO_PART_OF_A_DAY = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|at|on|of|the|um|à|t|st|nd|rd|th"
)
_ORDERS = {
    "day first": ("%d %m %Y", "%d %m %y"),
    "month first": ("%m %d %Y", "%m %d %y"),
    "year first": ("%y %m %d",),
}
_PLAIN_FORMATS = (
    "%Y %m %d",
    "%Y %m",
    *(
        form.replace("%b", month)
        for form in ("%d %b %Y", "%b %d %Y", "%Y %b %d", "%d %b %y", "%b %d %y", "%b %Y", "%Y %b")
        for month in ("%b", "%B")
    ),
)
_UNIVERSAL = ["Z", "GMT", "UTC", "UT"]
_NO_DATE = "which is neither a number nor a whole date. Write it as 2024-01-31 13:45."


class Unreadable(Exception):
    def __init__(self, row: int, problem: str) -> None:
        self.row = row
        self.problem = problem


def require(fine: np.ndarray, problem: str) -> None:
    if not fine.all():
        raise Unreadable(int(fine.argmin()), problem)


def seconds_of_text(texts: pa.Array, dayfirst: bool | None) -> np.ndarray:
    return _by_distinct(texts.cast(pa.string()), lambda distinct: _seconds(distinct, dayfirst))


def _by_distinct(texts: pa.Array, read: Callable[[pa.Array], np.ndarray]) -> np.ndarray:
    encoded = texts.dictionary_encode()
    places = encoded.indices.to_numpy()
    try:
        return read(encoded.dictionary)[places]
    except Unreadable as error:
        raise Unreadable(int((places == error.row).argmax()), error.problem) from None


def _seconds(texts: pa.Array, dayfirst: bool | None) -> np.ndarray:
    texts = pc.replace_substring_regex(texts, "[\xa0\u202f]", " ")
    is_plain = pc.all(pc.match_substring_regex(texts, r"\d:\d\d")).as_py() and "T" not in texts[0].as_py()
    if not is_plain:
        for pattern, plain in _RESPELLINGS.items():
            texts = pc.replace_substring_regex(texts, pattern, plain)
    parts = pc.extract_regex(texts, _PARTS)
    around = pc.binary_join_element_wise(
        pc.struct_field(parts, "before"), pc.struct_field(parts, "after"), " "
    )
    days = _by_distinct(pc.coalesce(around, texts), lambda distinct: _days(distinct.to_pylist(), dayfirst))
    return (days - days.min()) * float(DAY) + _time_of_day(parts) - _seconds_east(parts)


def _part(parts: pa.StructArray, name: str) -> pa.Array:
    return pc.struct_field(parts, name).fill_null("")


def _among(texts: pa.Array, words: Sequence[str]) -> np.ndarray:
    return pc.is_in(texts, pa.array(words)).to_numpy(zero_copy_only=False)


def _parsed(texts: Sequence[str], formats: Sequence[str], unit: str) -> np.ndarray:
    """Units since 1970 by the first format that fits all of a text, or NaN."""
    found = np.full(len(texts), np.nan)
    cells = np.array(texts, dtype=object)
    for form in formats:
        if len(rows := np.flatnonzero(np.isnan(found))):
            moments = pd.to_datetime(cells[rows], format=form, errors="coerce").to_numpy()
            found[rows] = (moments.astype("M8[s]") - np.datetime64(0, "s")) / np.timedelta64(1, unit)  # type: ignore[call-overload]
    return found


def _clock_seconds(texts: Sequence[str]) -> np.ndarray:
    return _parsed([f"1970 {text}" for text in texts], ("%Y %H:%M:%S", "%Y %H:%M"), "s")


def _time_of_day(parts: pa.StructArray) -> np.ndarray:
    def read(clocks: pa.Array) -> np.ndarray:
        texts = clocks.to_pylist()
        seconds = _clock_seconds([text or "0:00" for text in texts])
        seconds[_among(clocks, ["24:00", "24:00:00"])] = DAY
        require(np.isfinite(seconds), "which is no time of day. Correct it.")
        return seconds

    seconds = _by_distinct(_part(parts, "clock"), read)
    is_morning, is_afternoon = (_among(_part(parts, "half"), half) for half in (["a", "A"], ["p", "P"]))
    require(~is_morning | (seconds < 13 * 3600), "which is no time of day. Correct it.")
    seconds = np.where(is_morning | is_afternoon, seconds % (DAY / 2) + is_afternoon * DAY / 2, seconds)
    fractions = pc.replace_substring(_part(parts, "fraction"), ",", ".")
    has_seconds = pc.greater(pc.binary_length(_part(parts, "clock")), 5).to_numpy(zero_copy_only=False)
    require(has_seconds | _among(fractions, [""]), "whose fraction belongs to no seconds. Correct it.")
    return seconds + pc.utf8_lpad(fractions, 1, "0").cast(pa.float64()).to_numpy()


def _seconds_east(parts: pa.StructArray) -> np.ndarray:
    zones = pc.utf8_upper(_part(parts, "zone"))
    offsets = _part(parts, "offset")
    is_placed = ~_among(offsets, [""]) | _among(zones, _UNIVERSAL)
    require(
        (is_placed == is_placed[0]) & (is_placed | _among(zones, [zones[0].as_py()])),
        "whose time zone cannot be compared with the first row's. Give all times an offset such as +01:00, "
        "or none.",
    )

    def read(distinct: pa.Array) -> np.ndarray:
        texts = [text or "+0" for text in distinct.to_pylist()]
        seconds = _clock_seconds([_with_colon(text[1:]) for text in texts])
        require(np.isfinite(seconds), "whose offset is no time zone's. Correct it.")
        return np.where([text[0] == "-" for text in texts], -seconds, seconds)

    return _by_distinct(offsets, read)


def _with_colon(offset: str) -> str:
    digits = offset.replace(":", "")
    return f"{digits}:00" if len(digits) <= 2 else f"{digits[:-2]}:{digits[-2:]}"


def _days(texts: Sequence[str], dayfirst: bool | None) -> np.ndarray:
    """Each day's number. All of them together settle whether the day or the month comes first."""
    days = list(map(_spaced, texts))
    if not any(days) and not any(text.strip() for text in texts):
        return np.zeros(len(days))  # times of day alone
    is_unordered = np.array([re.fullmatch(r"\d\d? \d\d? \d+", day) is not None for day in days])
    numbers = _parsed(days, _PLAIN_FORMATS, "D")
    require(is_unordered | np.isfinite(numbers), _NO_DATE)
    if len(rows := np.flatnonzero(is_unordered)):
        try:
            numbers[rows] = _in_one_order([days[row] for row in rows], dayfirst)
        except Unreadable as error:
            raise Unreadable(int(rows[error.row]), error.problem) from None
    return numbers


def _spaced(day: str) -> str:
    """Its numbers and its month with a space between them: "Wed, 3rd of Sept. 2024" is "3 sep 2024"."""
    day = re.sub(r"^\s*(\d{4})(\d\d)(\d\d)\b", r"\1 \2 \3", day.lower())
    words = re.findall(r"\d+|[^\W\d]+|[^\w\s,./:@-]", day)
    return " ".join(
        "sep" if word == "sept" else word for word in words if not _NO_PART_OF_A_DAY.fullmatch(word)
    )


def _in_one_order(days: list[str], dayfirst: bool | None) -> np.ndarray:
    orders = list(_ORDERS) if dayfirst is None else ["day first" if dayfirst else "month first"]
    readings = {order: _parsed(days, _ORDERS[order], "D") for order in orders}
    valid = {order: reading for order, reading in readings.items() if np.isfinite(reading).all()}
    if not valid:
        order = min(readings, key=lambda order: np.isnan(readings[order]).sum())
        require(
            np.isfinite(readings[order]),
            f"which is no date when read {order}, as the others are. Correct it.",
        )
    # 25/03/21 could be a day in 2025, but not if that strews the log over more years than another reading.
    if "year first" in valid and np.ptp(valid["year first"]) > min(map(np.ptp, valid.values())):
        del valid["year first"]
    (order, reading), *others = valid.items()
    for other, rival in others:
        require(
            reading == rival,
            f"which could be read {order} or {other}, and no other date settles it. Pass dayfirst=True or "
            "dayfirst=False, or write dates as 2024-01-31.",
        )
    return reading
