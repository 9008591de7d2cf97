"""From the user's labels, costs and groups to a campaign in vertex numbers."""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
from imnb_adapters.columns import folded
from imnb_adapters.errors import counted, listed
from imnb_adapters.notes import Note, NoteKind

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

MOST_FAIR_GROUPS = 100
_MOST_ELEMENTS = 2**31 - 1
_MOST_LACKING = 0.1  # of the vertices
_NOUNS = {"groups": "group", "costs": "cost", "uptake": "chance"}


class Terms:
    """The keywords that state the question, read and checked once for any number of questions.

    Attributes:
        settings: Those keywords in a plain form, which needs no file and can be saved.
        notes: What was assumed in reading them.
    """

    def __init__(self, graph: Graph, given: Mapping[str, Any], *, any_seeds: bool = True) -> None:
        """`any_seeds` is false where only some given seeds will be measured, so others need no values."""
        self.graph = graph
        self.notes: list[str] = []
        self.settings = {name: given[name] for name in ("steps", "budget", "target") if name in given}
        self.include = self._read_set("include", given)
        self.exclude = self._read_set("exclude", given)
        if len(both := np.intersect1d(self.include, self.exclude)):
            raise ValueError(
                f"Both include and exclude name {named(graph, both)}. Take each out of one of them."
            )
        self.values = self._read_audience(given["audience"]) if "audience" in given else None
        self.costs = self._read_numbers("costs", given["costs"]) if "costs" in given else None
        self.uptake = self._read_uptake(given["uptake"]) if "uptake" in given else None
        self.groups = self._read_groups("groups", given["groups"]) if "groups" in given else None
        self.fair = self._read_fair(given["fair"]) if "fair" in given else None
        self._lacking = self._lacking_by_option(given)
        self.require_values(self.include, "include")
        self._barred = self._with_those_lacking() if any_seeds else self.exclude
        self._limits = []
        if "per_group" in given:
            assert self.groups is not None
            limit, quotas = quota_limit(self.groups, given["per_group"], self.include, self._barred)
            self.settings["per_group"] = quotas
            self._limits.append(limit)
        if "budget" in given:
            assert self.costs is not None
            self._limits.append(budget_limit(given["budget"], np.nan_to_num(self.costs)))

    def campaign(self, given: Mapping[str, Any]) -> Campaign:
        """The question with the `k`, `model` and `rounds` that are given."""
        n = self.graph.n
        cap = given.get("k")
        rounds = given.get("rounds", 1)
        self._check_counts(cap, rounds)
        campaign = Campaign(
            n,
            min(cap or n, n - len(self._barred)),
            model_named(given.get("model", "ic")),
            rounds,
            self.include,
            self._barred,
            self.values,
            steps=min(self.settings.get("steps", NO_DEADLINE), NO_DEADLINE),
            costs=None if self.costs is None else np.nan_to_num(self.costs),
            target=self._target(),
            cap=cap,
            uptake=None if self.uptake is None else np.nan_to_num(self.uptake),
            fair=None if self.fair is None else self.fair.codes,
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

    def require_values(self, seeds: np.ndarray, what: str) -> None:
        """These vertices must have every value that the terms ask of a seed."""
        for option, lacking in self._lacking.items():
            if len(vertices := seeds[lacking[seeds]]):
                raise ValueError(
                    f"{what} holds {named(self.graph, vertices)}, for which {option} has no "
                    f"{_NOUNS[option]}. Give each a {_NOUNS[option]}, or take it out."
                )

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

    def _read_numbers(self, option: str, given: Any) -> np.ndarray:
        values = vertex_numbers(self.graph, given, option, self.notes)
        known = np.flatnonzero(~np.isnan(values))
        if isinstance(given, numbers.Real):
            given = given.item() if isinstance(given, np.generic) else given
        elif not self._names_attribute(given):
            given = self._by_label(known, values[known].tolist())
        self.settings[option] = given
        return values

    def _read_uptake(self, given: Any) -> np.ndarray:
        uptake = self._read_numbers("uptake", given)
        if len(above := np.flatnonzero(uptake > 1)):
            raise ValueError(
                f"uptake gives {named(self.graph, above[:1])} the value {uptake[above[0]]:g}, but a chance "
                "is from 0 to 1. Divide percentages by 100."
            )
        if not (uptake > 0).any():
            raise ValueError("uptake is 0 for every vertex, so no seed would take part. Raise some above 0.")
        return uptake

    def _read_groups(self, option: str, given: Any) -> Categories:
        codes, names = groups = vertex_categories(self.graph, given, option, self.notes)
        known = np.flatnonzero(codes >= 0)
        if not self._names_attribute(given):
            given = self._by_label(known, [names[code] for code in codes[known].tolist()])
        self.settings[option] = given
        return groups

    def _read_fair(self, given: Any) -> Categories:
        """Only the groups that have a share to speak of."""
        codes, names = self._read_groups("fair", given)
        counts = codes >= 0 if self.values is None else (codes >= 0) & (self.values > 0)
        kept = np.unique(codes[counts])
        if not len(kept):
            raise ValueError("fair gives no group to anyone who counts. Give at least one vertex a group.")
        if len(kept) > MOST_FAIR_GROUPS:
            raise ValueError(
                f"fair has {len(kept):,} groups, and takes at most {MOST_FAIR_GROUPS}. Merge the small ones, "
                "or use per_group to spread the seeds over many groups."
            )
        if len(others := np.setdiff1d(np.arange(len(names)), kept)):
            shown = listed((repr(names[code]) for code in others.tolist()), 5)
            self.notes.append(f"fair leaves out the groups that have nobody in the audience: {shown}.")
        new_codes = np.where(np.isin(codes, kept), np.searchsorted(kept, codes), -1)
        return Categories(new_codes, [names[code] for code in kept.tolist()])

    def _by_label(self, vertices: np.ndarray, values: list[Any]) -> dict[Any, Any]:
        return dict(zip(self.graph._labels_of(vertices), values, strict=True))

    def _names_attribute(self, given: Any) -> bool:
        if not isinstance(given, str):
            return False
        return given.startswith("column:") or folded(given) in map(folded, self.graph._attributes)

    def _lacking_by_option(self, given: Mapping[str, Any]) -> dict[str, np.ndarray]:
        """For each option that a seed needs a value of, a flag on the vertices that have none."""
        lacking = {}
        if self.groups is not None and "per_group" in given:
            lacking["groups"] = self.groups.codes < 0
        if self.costs is not None and given.keys() & {"budget", "target"}:
            lacking["costs"] = np.isnan(self.costs)
        if self.uptake is not None:
            lacking["uptake"] = np.isnan(self.uptake)
        return lacking

    def _with_those_lacking(self) -> np.ndarray:
        """`exclude`, and the few that lack a value. Many would mean that the table is of other vertices."""
        barred = self.exclude
        for option, lacking in self._lacking.items():
            vertices = np.setdiff1d(np.flatnonzero(lacking), self.exclude)
            if not len(vertices):
                continue
            noun = _NOUNS[option]
            opening = f"{option} has no {noun} for {counted(len(vertices), 'vertex', 'vertices')}"
            if len(vertices) > _MOST_LACKING * self.graph.n:
                raise ValueError(
                    f"{opening} that may be chosen, which is over a tenth of all: "
                    f"{named(self.graph, vertices)}. Give each a {noun}, or name them in exclude."
                )
            text = f"{opening}, which could not be chosen: {named(self.graph, vertices)}."
            self.notes.append(Note(text, NoteKind.BARRED))
            barred = np.union1d(barred, vertices)
        return barred

    def _check_counts(self, k: int | None, rounds: int) -> None:
        n = self.graph.n
        left = n - len(self._barred)
        if k is None or self._limits or "target" in self.settings:
            if not left:
                raise ValueError("exclude names every vertex, so none can be a seed. Exclude fewer.")
        elif k > n:
            size = counted(n, "vertex", "vertices")
            raise ValueError(f"k is {k:,}, but the graph has only {size}. Choose k from 1 to {n:,}.")
        elif k > left:
            size = counted(left, "vertex", "vertices")
            if left < n - len(self.exclude):
                raise ValueError(f"k is {k:,}, but only {size} may be chosen. Lower k.")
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
