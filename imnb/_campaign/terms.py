"""From the user's labels, costs and groups to a campaign in vertex numbers."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from imnb_adapters.columns import folded
from imnb_adapters.errors import counted

from imnb._campaign.campaign import NO_DEADLINE, Campaign, no_elements
from imnb._campaign.constraint import Limit, budget_limit
from imnb._campaign.quotas import quota_limit
from imnb._graph.graph import Graph
from imnb._graph.per_vertex import (
    Categories,
    named,
    vertex_categories,
    vertex_numbers,
    vertex_set,
    vertex_worth,
)
from imnb._models.models import model_named

_MOST_ELEMENTS = 2**31 - 1


class Terms:
    """The keywords that state the question, read and checked once for any number of questions.

    Attributes:
        settings: Those keywords in a plain form, which needs no file and can be saved.
        notes: What was assumed in reading them.
    """

    def __init__(self, graph: Graph, given: Mapping[str, Any]) -> None:
        self.graph = graph
        self.notes: list[str] = []
        self.settings = {name: given[name] for name in ("steps", "budget", "target") if name in given}
        self.include, self.exclude = (self._read_set(name, given) for name in ("include", "exclude"))
        if len(both := np.intersect1d(self.include, self.exclude)):
            raise ValueError(
                f"Both include and exclude name {named(graph, both)}. Take each out of one of them."
            )
        self.values = self._read_audience(given["audience"]) if "audience" in given else None
        self.costs = self._read_costs(given["costs"]) if "costs" in given else None
        self.groups = self._read_groups(given["groups"]) if "groups" in given else None
        self._limits = []
        if "per_group" in given:
            self._limits.append(self._quotas(given["per_group"]))
        if "budget" in given or "target" in given:
            self.require_costs()
        if "budget" in given:
            assert self.costs is not None
            self._limits.append(budget_limit(given["budget"], np.nan_to_num(self.costs)))

    def campaign(self, given: Mapping[str, Any]) -> Campaign:
        """The question with the `k`, `model` and `rounds` that are given."""
        n, cap, rounds = self.graph.n, given.get("k"), given.get("rounds", 1)
        self._check_counts(cap, rounds)
        campaign = Campaign(
            n,
            min(cap or n, n - len(self.exclude)),
            model_named(given.get("model", "ic")),
            rounds,
            self.include,
            self.exclude,
            self.values,
            steps=min(self.settings.get("steps", NO_DEADLINE), NO_DEADLINE),
            costs=None if self.costs is None else np.nan_to_num(self.costs),
            target=self._target(),
            cap=cap,
        )
        for limit in self._limits:
            if limit.costs is not None:
                self._check_budget(campaign, limit)
            campaign = campaign.under(limit)
        return campaign

    def keywords(self, campaign: Campaign) -> dict[str, Any]:
        """Those that ask this question again."""
        cap = {} if campaign.cap is None else {"k": campaign.cap}
        return cap | {"model": campaign.model.name, "rounds": campaign.rounds} | self.settings

    def require_costs(self) -> None:
        """If there are costs, every vertex that may be a seed must have one."""
        if self.costs is not None:
            self._require("costs", "cost", np.isnan(self.costs))

    def _read_set(self, name: str, given: Mapping[str, Any]) -> np.ndarray:
        vertices = vertex_set(self.graph, given[name], name, self.notes) if name in given else no_elements()
        if len(vertices):
            self.settings[name] = self.graph._labels_of(vertices)
        return vertices

    def _read_audience(self, audience: Any) -> np.ndarray:
        vertices, worth = vertex_worth(self.graph, audience, "audience", self.notes)
        values = np.zeros(self.graph.n)
        values[vertices] = 1 if worth is None else worth
        self.settings["audience"] = (
            self.graph._labels_of(vertices) if worth is None else self._by_label(vertices, worth.tolist())
        )
        return values

    def _read_costs(self, given: Any) -> np.ndarray:
        costs = vertex_numbers(self.graph, given, "costs", self.notes)
        known = np.flatnonzero(~np.isnan(costs))
        is_plain = isinstance(given, int | float) or self._names_attribute(given)
        self.settings["costs"] = given if is_plain else self._by_label(known, costs[known].tolist())
        return costs

    def _read_groups(self, given: Any) -> Categories:
        codes, names = groups = vertex_categories(self.graph, given, "groups", self.notes)
        known = np.flatnonzero(codes >= 0)
        if not self._names_attribute(given):
            given = self._by_label(known, [names[code] for code in codes[known].tolist()])
        self.settings["groups"] = given
        return groups

    def _by_label(self, vertices: np.ndarray, values: list[Any]) -> dict[Any, Any]:
        return dict(zip(self.graph._labels_of(vertices), values, strict=True))

    def _names_attribute(self, given: Any) -> bool:
        if not isinstance(given, str):
            return False
        return given.startswith("column:") or folded(given) in map(folded, self.graph._attributes)

    def _require(self, option: str, noun: str, lacking: np.ndarray) -> None:
        lacking[self.exclude] = False
        if len(vertices := np.flatnonzero(lacking)):
            given, how = self.settings[option], "pass them as exclude"
            if isinstance(given, str) and (name := given.removeprefix("column:")) in self.graph._attributes:
                how = f"rule them out with exclude=graph.vertices()[{name!r}].isna()"
            raise ValueError(
                f"{option} has no {noun} for {counted(len(vertices), 'vertex', 'vertices')} that may be "
                f"chosen: {named(self.graph, vertices)}. Give each a {noun}, or {how}."
            )

    def _quotas(self, per_group: Any) -> Limit:
        assert self.groups is not None
        self._require("groups", "group", self.groups.codes < 0)
        limit, self.settings["per_group"] = quota_limit(self.groups, per_group, self.include, self.exclude)
        return limit

    def _check_counts(self, k: int | None, rounds: int) -> None:
        n, left = self.graph.n, self.graph.n - len(self.exclude)
        if k is None or self._limits or "target" in self.settings:
            if not left:
                raise ValueError("exclude names every vertex, so none can be a seed. Exclude fewer.")
        elif k > n:
            size = counted(n, "vertex", "vertices")
            raise ValueError(f"k is {k:,}, but the graph has only {size}. Choose k from 1 to {n:,}.")
        elif k > left:
            size = counted(left, "vertex", "vertices")
            raise ValueError(f"k is {k:,}, but exclude leaves only {size}. Lower k or exclude fewer.")
        if k is not None and k < len(self.include):
            raise ValueError(
                f"include names {len(self.include):,} seeds, which count toward k, but k is {k:,}. "
                "Raise k to their number plus the seeds still to be found."
            )
        if n * rounds > _MOST_ELEMENTS:
            raise ValueError(f"rounds is {rounds:,}, but this graph allows at most {_MOST_ELEMENTS // n:,}.")

    def _check_budget(self, campaign: Campaign, limit: Limit) -> None:
        assert limit.costs is not None
        budget = f"budget is {self.settings['budget']:,.12g}"
        if (spent := campaign.rounds * limit.costs[self.include].sum()) > limit.capacity[0]:
            over = f" over {campaign.rounds:,} rounds" if campaign.rounds > 1 else ""
            raise ValueError(
                f"{budget}, but the seeds of include alone cost {spent:,.12g}{over}. "
                "Raise the budget, or include fewer."
            )
        if not len(self.include):
            allowed = campaign.free[campaign.constraint.fits(campaign.free)]
            cheapest = allowed[[limit.costs[allowed].argmin()]]
            if (least := limit.costs[cheapest[0]]) > limit.capacity[0]:
                raise ValueError(
                    f"{budget}, but the cheapest vertex that may be chosen, {named(self.graph, cheapest)}, "
                    f"costs {least:,.12g}. Raise the budget."
                )

    def _target(self) -> float | None:
        target = self.settings.get("target")
        if isinstance(target, str):
            total = self.graph.n if self.values is None else self.values.sum()
            return float(float(target.removesuffix("%")) / 100 * total)
        if target is not None and target < 1 and not isinstance(self.settings.get("audience"), dict):
            raise ValueError(
                f"target is a spread, and {target:g} is less than one vertex. "
                f'For a share of the audience, write target="{100 * target:g}%".'
            )
        return None if target is None else float(target)
