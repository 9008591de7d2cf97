"""A user's text in a figure: never a formula, never too long, and in a font that has its letters."""

import functools
import textwrap
from collections.abc import Iterable
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.axis import Axis
from matplotlib.ft2font import FT2Font

_EMS_PER_LETTER = 0.56
_UNBROKEN = "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}"


def plain(text: object, longest: int | None = None) -> dict[str, Any]:
    """The properties of a `Text` that shows this. What no installed font can draw becomes its escape code."""
    words = str(text)
    families = list(matplotlib.rcParams["font.family"])
    letters = []
    for letter in words:
        family = None if letter.isascii() or not letter.isprintable() else _family_with(letter)
        families += [family] if family and family not in families else []
        letters.append(letter if family or " " <= letter <= "~" else ascii(letter)[1:-1])
    words = "".join(letters)
    if longest and len(words) > longest:
        # Long names, such as addresses, tend to differ at their ends.
        words = words[: longest // 2] + "…" + words[len(words) - (longest - 1) // 2 :]
    return {"text": words, "fontfamily": families, "parse_math": False, "usetex": False}


def paragraph(text: str, inches: float, size: float) -> dict[str, Any]:
    """`plain`, in lines no wider than `inches`."""
    properties = plain(text)
    columns = max(20, int(inches * 72 / size / _EMS_PER_LETTER))
    # "k = 50" stays on one line.
    lines = textwrap.fill(properties["text"].replace(" = ", _UNBROKEN), columns).replace(_UNBROKEN, " = ")
    return properties | {"text": lines, "fontsize": size}


def name_ticks(
    axis: Axis, places: Iterable[float], names: Iterable[object], longest: int, room: float | None = None
) -> None:
    """Ticks named by `plain`, and slanted if a name is wider than `room` points."""
    texts = [plain(name, longest) for name in names]
    axis.set_ticks(list(places), [text["text"] for text in texts])
    ticks = axis.get_majorticklabels()
    crowded = room is not None and any(
        width_in_points(tick.get_text(), float(tick.get_fontsize())) > room for tick in ticks
    )
    slant = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    for tick, text in zip(ticks, texts, strict=False):  # a shared axis may hide its names
        tick.set(**text, **slant)


def width_in_points(text: str, size: float) -> float:
    """A generous guess, which needs no renderer."""
    return size * sum(0.62 if letter < "\u1100" else 1.0 for letter in text)


@functools.cache
def _family_with(letter: str) -> str | None:
    return next((family for family, codes in _fonts() if ord(letter) in codes()), None)


@functools.cache
def _fonts() -> list[tuple[str, Any]]:
    """Each regular font's family and a way to get its letters, matplotlib's own font first."""
    regular = {
        font.name: font.fname
        for font in font_manager.fontManager.ttflist
        if (font.style, font.weight, font.stretch) == ("normal", 400, "normal")
        and not font.name.startswith(
            ("cm", "Last Resort", ".LastResort")
        )  # these map letters to other shapes
    }
    families = sorted(regular, key=lambda family: (family != "DejaVu Sans", family))
    return [(family, functools.partial(_codes_in, regular[family])) for family in families]


@functools.cache
def _codes_in(path: str) -> frozenset[int]:
    try:
        font = FT2Font(path)
        return frozenset(font.get_charmap() if font.scalable else ())
    except (OSError, RuntimeError):
        return frozenset()
