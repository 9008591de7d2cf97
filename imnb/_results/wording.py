"""Numbers and labels as people read them."""

import math
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import Any


def amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:.3g}"


def aligned(values: Iterable[float]) -> Callable[[float], str]:
    """A wording with one number of decimals for a whole column: three digits for its largest value."""
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0)
    return fixed(decimals_for(largest))


def fixed(decimals: int) -> Callable[[float], str]:
    return f"{{:z,.{decimals}f}}".format


def decimals_for(value: float, digits: int = 3) -> int:
    """The decimals that show this many digits of the value."""
    return max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0


def decimals_known(margin: float, largest: float) -> int:
    """For estimates that are good to ± `margin`: only the last digit is in doubt, and three are enough."""
    return min(decimals_for(2 * margin, 1), decimals_for(largest)) if margin else decimals_for(largest)


def exactly(value: float) -> str:
    """For a number that the user gave, or a sum of those, such as a cost."""
    return f"{value:,.12g}"


def duration(seconds: float) -> str:
    if seconds >= 0.9995:
        return f"{amount(seconds)} s"
    return f"{seconds * 1000:.0f} ms" if seconds >= 0.001 else f"{seconds * 1000:.1f} ms"


def percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def percent_at_least(share: float) -> str:
    """Rounded down, so that the words never claim more than was proved."""
    return f"{math.floor(share * 1000 + 1e-9) / 10:g}%"


def chance(failure: float) -> str:
    return f"1 in {math.floor(1 / failure + 1e-6):,}" if 1e-10 < failure <= 0.05 else f"{failure:.2g}"


def printable(text: str) -> str:
    """A label could hold a terminal's control codes."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def text_table(caption: str, pairs: list[tuple[str, str]]) -> str:
    lines = [caption]
    for heading, sentence in pairs:
        lines += textwrap.wrap(
            sentence,
            100,
            initial_indent=f"  {heading:<10}",
            subsequent_indent=" " * 12,
            break_on_hyphens=False,
        )
    return "\n".join(map(printable, lines))


def network_name(source: Mapping[str, Any]) -> str:
    """For a sentence. Edges that came from memory have no name that a reader would know."""
    unnamed = ("data frame", "edge list", "array", "sparse matrix", "Arrow table", "Series", "the open file")
    return "the network" if source["name"] in unnamed else source["name"]
