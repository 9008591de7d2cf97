"""The keywords that state the question. They become a `Campaign`."""

import copy
import numbers
import re
from collections.abc import Mapping
from typing import Any

from imnb._graph.per_vertex import COSTS, WORTHS
from imnb._models.models import MODELS
from imnb._runtime.ranges import Range
from imnb._settings.checks import checked_later, whole
from imnb._settings.option import BASELINES, EXACT_SELECTORS, SAMPLING, Option, by_name, choice

_PERCENTAGE = re.compile(r"\s*(\d+\.?\d*|\.\d+)\s*%\s*")
_RANKING = SAMPLING + BASELINES  # hill climbing knows only k
_SPREADS = Range(0, open_low=True, other_forms=', or a share such as "30%"')
_QUOTAS = Range(1, whole=True, other_forms=", or one for each group by name")
_CHANCES = Range(0, 1, open_low=True, advice="It is a chance.")


def _target(name: str, value: Any) -> float | str:
    if isinstance(value, str) and (match := _PERCENTAGE.fullmatch(value)) and _SPREADS.holds(float(match[1])):
        return f"{match[1]}%"
    return _SPREADS(name, value)


def _uptake(name: str, value: Any) -> Any:
    """A value for each vertex is checked with the graph."""
    if isinstance(value, numbers.Real):
        _CHANCES(name, value)
    return value


def _quotas(name: str, value: Any) -> int | Mapping[Any, int]:
    if not hasattr(value, "items") or getattr(value, "ndim", 1) != 1:
        return _QUOTAS(name, value)
    # A Counter or a defaultdict answers for the groups that it does not list.
    quotas = copy.copy(value) if hasattr(value, "__missing__") else {}
    for group, quota in value.items():
        quotas[group] = whole(0)(f"{name} for {group!r}", quota)
    return quotas


# fmt: off
CAMPAIGN_OPTIONS = by_name(
    Option("k", "whole", None, whole(1),
           "How many seeds to choose (in each round). Beside budget, target or per_group it is a cap."),
    choice("model", "ic", tuple(MODELS), "How influence spreads: independent cascade or linear threshold."),
    Option("include", "labels", None, checked_later,
           "Seeds already chosen. They count toward k, in every round."),
    Option("exclude", "labels", None, checked_later, "Vertices that may not be seeds."),
    Option("audience", "labels", None, checked_later,
           "Who counts: labels, or a mapping from label to value.", numbers=WORTHS),
    Option("rounds", "whole", 1, whole(1, 2**31 - 1), "Rounds of a campaign, with k seeds in each.",
           algorithms=SAMPLING),
    Option("steps", "whole", None, whole(0), "Only those reached within this many steps count.",
           algorithms=_RANKING),
    Option("costs", "object", None, checked_later,
           "What each vertex costs as a seed: a vertex attribute's name, a mapping or a file.",
           numbers=COSTS),
    Option("budget", "number", None, Range(0),
           "The most that the seeds may cost together, include among them.",
           algorithms=_RANKING, selectors=("greedy",)),
    Option("target", "text", None, _target,
           'A spread, or a share of the audience such as "30%", to reach with as few seeds as can be found, '
           "or with costs as cheaply.", algorithms=("auto", "imm", *BASELINES), selectors=("greedy",),
           numbers=_SPREADS),
    Option("groups", "object", None, checked_later,
           "Each vertex's group: a vertex attribute's name, a mapping or a file."),
    Option("per_group", "object", None, _quotas,
           "The most seeds from each group (in each round): one number, or one for each group by name.",
           algorithms=_RANKING, selectors=EXACT_SELECTORS, numbers=_QUOTAS),
    Option("uptake", "object", None, _uptake,
           "The chance that a chosen seed takes part: one number, a vertex attribute's name, a mapping or "
           "a file.", algorithms=_RANKING, numbers=_CHANCES),
    Option("fair", "object", None, checked_later,
           "Each vertex's group, as for groups. The seeds then do the most for the group that is reached "
           "least.", algorithms=("auto", *BASELINES), selectors=("greedy",)),
)
# fmt: on

# Any of these says how many seeds there can be.
SIZES = ("k", "budget", "target", "per_group")
# These change what a spread means; the others only which seeds are allowed.
MEASURE = ("model", "audience", "steps", "uptake")
# One value of these may be a whole table.
TABLES = ("costs", "groups", "per_group", "uptake", "fair")
