"""Totals of a result's timeline, for every place that states how long a phase took."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any


def slowest_by_phase(timeline: Iterable[Mapping[str, Any]]) -> dict[str, float]:
    """Each phase's seconds on the rank where it took longest."""
    seconds: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for span in timeline:
        seconds[span["phase"]][span["rank"]] += span["seconds"]
    return {phase: max(by_rank.values()) for phase, by_rank in seconds.items()}
