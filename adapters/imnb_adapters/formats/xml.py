"""What the XML formats share."""

import re
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

from imnb_adapters.streams import Stream
from imnb_adapters.text.decoding import whole_text

_TYPES: dict[str, Callable[[str], Any]] = {
    "int": int,
    "integer": int,
    "long": int,
    "float": float,
    "double": float,
    "boolean": lambda text: text.strip().lower() in ("true", "1", "yes"),
}


def parse_xml(stream: Stream, form: str) -> ElementTree.Element:
    text = whole_text(stream)
    if b"<!ENTITY" in text:
        raise ValueError(f"{stream.name} has XML entities, which are not read.")
    try:
        return ElementTree.fromstring(re.sub(rb"^\s*(<\?xml[^>]*\?>)?", b"", text))  # it is UTF-8 by now
    except ElementTree.ParseError as error:
        raise ValueError(f"{stream.name} is not valid {form}: {error}.") from None


def typed_value(text: str, kind: str) -> Any:
    """In its declared type if it fits that, else as a float or as the text."""
    if kind not in _TYPES:
        return text
    for convert in (_TYPES[kind], float) if text.strip() else ():
        try:
            return convert(text)
        except ValueError:
            continue
    return text.strip() or None
