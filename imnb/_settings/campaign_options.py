"""The keywords that state the question. They become a `Campaign`."""

import copy
import math
import numbers
import re
from collections.abc import Mapping
from typing import Any

from imnb._models.models import MODELS
from imnb._settings.checks import _is_number, checked_later, whole
from imnb._settings.option import BASELINES, EXACT_SELECTORS, SAMPLING, Option, by_name, choice

_PERCENTAGE = re.compile(r"\s*(\d+\.?\d*|\.\d+)\s*%\s*")
_RANKING = SAMPLING + BASELINES  # hill climbing knows only k


def _budget(name: str, value: Any) -> float:
    if not _is_number(value) or value < 0:
        raise ValueError(f"{name} must be a number from 0 up, not {value!r}.")
    return float(value)


def _target(name: str, value: Any) -> float | str:
    if isinstance(value, str) and (match := _PERCENTAGE.fullmatch(value)) and 0 < float(match[1]) < math.inf:
        return f"{match[1]}%"
    if not _is_number(value) or value <= 0:
        raise ValueError(f'{name} must be a spread above 0, or a share such as "30%", not {value!r}.')
    return float(value)


def _uptake(name: str, value: Any) -> Any:
    """A value for each vertex is checked with the graph."""
    if isinstance(value, numbers.Real) and not (_is_number(value) and 0 < float(value) <= 1):
        raise ValueError(f"{name} is a chance, so it must be above 0 and at most 1, not {value!r}.")
    return value


def _quotas(name: str, value: Any) -> int | Mapping[Any, int]:
    if not hasattr(value, "items") or getattr(value, "ndim", 1) != 1:
        if not _is_number(value):
            raise ValueError(f"{name} must be a whole number, or one for each group by name, not {value!r}.")
        return whole(1)(name, value)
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
           "Who counts: labels, or a mapping from label to value."),
    Option("rounds", "whole", 1, whole(1), "Rounds of a campaign, with k seeds in each.",
           algorithms=SAMPLING),
    Option("steps", "whole", None, whole(0), "Only those reached within this many steps count.",
           algorithms=_RANKING),
    Option("costs", "object", None, checked_later,
           "What each vertex costs as a seed: a vertex attribute's name, a mapping or a file."),
    Option("budget", "number", None, _budget,
           "The most that the seeds may cost together, include among them.",
           algorithms=_RANKING, selectors=("greedy",)),
    Option("target", "text", None, _target,
           'A spread, or a share of the audience such as "30%", to reach with as few seeds as can be found, '
           "or with costs as cheaply.", algorithms=("auto", "imm", *BASELINES), selectors=("greedy",)),
    Option("groups", "object", None, checked_later,
           "Each vertex's group: a vertex attribute's name, a mapping or a file."),
    Option("per_group", "object", None, _quotas,
           "The most seeds from each group (in each round): one number, or one for each group by name.",
           algorithms=_RANKING, selectors=EXACT_SELECTORS),
    Option("uptake", "object", None, _uptake,
           "The chance that a chosen seed takes part: one number, a vertex attribute's name, a mapping or "
           "a file.", algorithms=_RANKING),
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
