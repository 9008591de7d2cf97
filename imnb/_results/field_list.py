"""The list that a field team works from: whom to ask, where to find them, and whom to ask instead."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from imnb._graph.graph import Graph
from imnb._graph.per_vertex import vertex_categories
from imnb._jobs.explain import Explanation
from imnb._proof.concentration import Z_95
from imnb._results import follow_ups
from imnb._results.attributes import attribute_named, attributes_of, joined, seed_attributes
from imnb._results.result_data import ResultData
from imnb._results.wording import decimals_for, decimals_known

ESTIMATES = ["adds", "alone", "loss", "loss_with_substitute"]
_LEAST_SAMPLES = 4  # behind the usual gain. With fewer, its margin is as large as itself.


class SeedList(NamedTuple):
    """The frames have a row for each pick, in the order of the list."""

    seeds: pd.DataFrame  # the seed, and its round and cost where there are such
    groups: pd.DataFrame  # a column for each of the run's groupings
    attributes: pd.DataFrame  # the others
    substitutes: pd.Series
    estimates: pd.DataFrame  # from one pool of samples, so that loss ≤ adds ≤ alone
    margins: pd.DataFrame  # half their 95% intervals

    @property
    def has_losses(self) -> bool:
        return bool(self.estimates["loss"].notna().all())

    @property
    def decimals(self) -> int:
        """As many as are known of the usual seed's gain."""
        if not self.has_losses:
            return decimals_for(self.estimates["adds"].median(), 1)
        return decimals_known(self.margins["adds"].median(), self.estimates["alone"].max())


def field_list(result: ResultData, source: Any = None) -> pd.DataFrame:
    """The seeds with their groups, substitutes and attributes, sorted by group, for `spreadsheet.write_csv`.

    The substitutes' attributes come last. `source` is the graph of a result that was loaded from a file.
    """
    graph = result._own_graph(source)
    listed = seed_list(result, graph)
    estimates = listed.estimates.round(listed.decimals) + 0.0  # without a minus on zero
    own = [listed.seeds, listed.substitutes, estimates if listed.decimals else estimates.astype("Int64")]
    table = joined(pd.concat(own, axis=1), pd.concat([listed.groups, listed.attributes], axis=1))
    added = table.columns.drop([*listed.seeds, "substitute", *ESTIMATES])
    groups, others = np.split(added.to_numpy(), [len(listed.groups.columns)])
    table = table[[*listed.seeds, *groups, "substitute", *others, *ESTIMATES]]
    theirs = attributes_of(graph, listed.substitutes.tolist()).set_axis(table.index)
    return joined(table, theirs.add_prefix("substitute_"))


def seed_list(result: ResultData, graph: Graph) -> SeedList:
    seeds = result._seed_frame().filter(["seed", "round", "cost"])
    groups, ranks = _groups(result, graph)
    found = follow_ups.explanation(result, graph)
    frames = (
        seeds,
        groups,
        seed_attributes(result, graph).drop(columns=groups.columns, errors="ignore"),
        follow_ups.substitutes_of(result, graph, found),
        *(pd.DataFrame(values, seeds.index, ESTIMATES) for values in _estimates(result, found)),
    )
    order = np.lexsort([np.array(result._rounds), *ranks[::-1]])
    return SeedList(*(frame.iloc[order] for frame in frames))


def _estimates(result: ResultData, found: Explanation) -> tuple[np.ndarray, np.ndarray]:
    """And their margins. Giant samples are too few to tell most seeds from nothing, so those are NaN."""
    values = np.column_stack([found.gains, found.alone, found.loss, found.loss_with_substitute])
    usual_gain = max(np.median(result.gains), result.details["audience_value"] / result.source["n"])
    if usual_gain < _LEAST_SAMPLES * found.sample_worth:
        values[:] = np.nan
        values[:, 0] = result.gains
        return values, np.full_like(values, np.nan)
    # The gains then add up to the spread that the result states, which rests on other samples.
    scale = result.spread / found.gains.sum() if found.gains.any() else 1.0
    # The last is a difference, whose error comes of the samples on both sides.
    counted = np.column_stack([values[:, :3], 2 * found.loss - found.loss_with_substitute])
    return scale * values, Z_95 * np.sqrt(found.sample_worth * counted)


def _groups(result: ResultData, graph: Graph) -> tuple[pd.DataFrame, list[np.ndarray]]:
    """The seeds' groups, and their places in each grouping's order. Those with no group come last."""
    vertices = graph._numbers(result.seeds, "the result's seeds")
    frame = pd.DataFrame(index=result._picks())
    ranks = []
    for given in result._groupings():
        codes, names = vertex_categories(graph, given, "groups", [])
        places = codes[vertices] % (len(names) + 1)
        name = attribute_named(graph, given) or _free_name([*graph._attributes, *frame])
        frame[name] = pd.Series([*names, None], dtype=object).to_numpy()[places]
        ranks.append(np.append(_places_as_people_sort(names), len(names))[places])
    return frame, ranks


def _places_as_people_sort(names: list[Any]) -> np.ndarray:
    """Ward 2 comes before ward 10. Names that are not all text are in order already."""
    if not all(isinstance(name, str) for name in names):
        return np.arange(len(names))
    keys = [re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()) for name in names]
    return np.argsort(sorted(range(len(keys)), key=keys.__getitem__))


def _free_name(taken: list[str]) -> str:
    names = ("group", *(f"group_{number}" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)
