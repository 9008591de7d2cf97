"""Names of groups and cascades that look the same on a screen, and so are one name."""

import re
import unicodedata
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from imnb_adapters.edge_list import LabelStore
from imnb_adapters.numbering import number_labels, plain_values

_SELECTORS = re.compile("[\u034f\ufe00-\ufe0f]")  # invisible too, though Unicode files them with the accents


def as_seen(name: str) -> str:
    """Without invisible characters, with plain single spaces, and with each accent in one encoding."""
    if not (name.isascii() and name.isprintable()):
        kept = (c for c in name if c.isspace() or unicodedata.category(c) not in ("Cf", "Cc"))
        name = unicodedata.normalize("NFC", _SELECTORS.sub("", "".join(kept)))
    return " ".join(name.split())


def number_names(values: Any) -> tuple[LabelStore, np.ndarray]:
    """The distinct names, and each value's place among them. A name keeps its plainest spelling."""
    names, (places,) = number_labels(values)
    if isinstance(names, np.ndarray) or _are_plain(names):
        return names, places
    spellings = plain_values(names)
    keys = [as_seen(name) if isinstance(name, str) else name for name in spellings]
    chosen: dict[Any, Any] = {}
    for key, name in zip(keys, spellings, strict=True):
        if key not in chosen or name == key:
            chosen[key] = name
    names, (moved,) = number_labels([chosen[key] for key in keys])
    return names, moved[places]


def _are_plain(names: LabelStore) -> bool:
    return (
        isinstance(names, pa.Array) and pc.all(pc.match_substring_regex(names, "^[!-~]+( [!-~]+)*$")).as_py()
    )


def differing_in_case(names: list[Any]) -> list[tuple[str, str]]:
    first_spellings: dict[str, str] = {}
    texts = (name for name in names if isinstance(name, str))
    pairs = ((first_spellings.setdefault(as_seen(name).casefold(), name), name) for name in texts)
    return [(first, name) for first, name in pairs if first != name]
