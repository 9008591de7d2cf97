"""What the declaration of one keyword holds."""

from dataclasses import dataclass
from typing import Any, Literal

from imnb._runtime.ranges import Range
from imnb._settings import checks

ON_EPSILON = ("imm", "opim", "sketch")
SAMPLING = ("auto", *ON_EPSILON)
CLIMBING = ("ghc", "celf", "impart")
BASELINES = ("degree", "pagerank", "betweenness", "random")
ALGORITHMS = SAMPLING + CLIMBING + BASELINES
EXACT_SELECTORS = ("greedy", "ripples", "diimm")
SELECTORS = ("greedy", "greediris", "randgreedi", "ripples", "diimm")

Kind = Literal["whole", "number", "text", "flag", "labels", "object"]


@dataclass(frozen=True)
class Option:
    """`default=None` is automatic or absent. `selectors` matters only under the sampling algorithms."""

    name: str
    kind: Kind
    default: Any
    check: checks.Check
    help: str
    choices: tuple[str, ...] = ()
    algorithms: tuple[str, ...] = ALGORITHMS
    selectors: tuple[str, ...] = SELECTORS
    numbers: Range | None = None  # for an option that takes other things too, so that `check` is no range

    @property
    def range(self) -> Range | None:
        """The numbers that it takes, if any."""
        return self.check if isinstance(self.check, Range) else self.numbers

    @property
    def description(self) -> str:
        """`help`, and the values that it takes."""
        if self.choices:
            return f"{self.help} One of {', '.join(self.choices)}."
        if isinstance(self.check, Range) and not self.check.read:
            return f"{self.help} {self.check.in_words().capitalize()}."
        return self.help

    def applies(self, algorithm: str, selector: str | None) -> bool:
        return algorithm in self.algorithms and (algorithm not in SAMPLING or selector in self.selectors)


def choice(name: str, default: str | None, choices: tuple[str, ...], text: str, **where: Any) -> Option:
    return Option(name, "text", default, checks.one_of(choices), text, choices, **where)


def by_name(*options: Option) -> dict[str, Option]:
    return {option.name: option for option in options}
