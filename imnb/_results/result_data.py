"""The fields of a result and the plain views of them: what its words, figures and files are made from."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from imnb_adapters.notes import NoteKind

if TYPE_CHECKING:
    import pandas as pd

    from imnb._graph.graph import Graph


@dataclass(repr=False, kw_only=True)
class ResultData:
    """The base of `Result`, which documents the fields."""

    seeds: list[Hashable]
    gains: list[float]
    spread: float
    spread_interval: tuple[float, float]
    certified: float
    guarantee: float | None
    samples: int
    seconds: float
    timings: dict[str, float]
    timeline: list[dict[str, Any]]
    traffic: dict[str, int]
    history: list[dict[str, Any]]
    settings: dict[str, Any]
    source: dict[str, Any]
    notes: list[str]
    details: dict[str, Any]
    _rounds: list[int]  # of each seed, from 0
    _note_kinds: dict[str, str] = field(default_factory=dict)  # of the notes that are no plain caution
    _graph: Graph | None = field(default=None, compare=False)
    _saved_as_directed: bool = field(default=True, compare=False)  # what a file says of its graph

    @property
    def schedule(self) -> list[list[Hashable]]:
        rounds: list[list[Hashable]] = [[] for _ in range(self.settings.get("rounds", 1))]
        for seed, round_ in zip(self.seeds, self._rounds, strict=True):
            rounds[round_].append(seed)
        return rounds

    @property
    def edge_cut(self) -> float | None:
        """Under `impart`, the share of the edges that run between parts."""
        return self.details.get("edge_cut")

    @property
    def cost(self) -> float | None:
        """Under `costs`, what the seeds cost together."""
        return self.details.get("cost_of_seeds")

    @property
    def needed(self) -> float | None:
        """Under `target`, proved: no answer reaches it with fewer seeds or, under `costs`, for less."""
        return self.details.get("needed")

    @property
    def least_share(self) -> float | None:
        """Under `fair`, the share of the least-reached group that is reached."""
        shares = self.details.get("group_shares")
        return None if shares is None else min(share for share, _, _ in shares)

    @property
    def _directed(self) -> bool:
        return self._saved_as_directed if self._graph is None else self._graph._directed

    @property
    def _missed_goal(self) -> bool:
        return self.certified < self.settings.get("certify", 0)

    def _seed_frame(self) -> pd.DataFrame:
        import pandas as pd

        frame = pd.DataFrame(
            {"seed": pd.Series(self.seeds, dtype=object).infer_objects(), "gain": self.gains}
        )
        if len(self.schedule) > 1:
            frame.insert(1, "round", [round_ + 1 for round_ in self._rounds])
        if "seed_costs" in self.details:
            frame["cost"] = self.details["seed_costs"]
        frame["spread"] = frame["gain"].cumsum()
        frame[["low", "high"]] = self.details["prefix_intervals"]
        frame.index = self._picks()
        return frame

    def _picks(self) -> pd.Index:
        import pandas as pd

        return pd.RangeIndex(1, len(self.seeds) + 1, name="pick")

    def _groupings(self) -> list[Any]:
        """The run's `groups` and its `fair`, each once."""
        given = [self.settings[name] for name in ("groups", "fair") if name in self.settings]
        return given[:1] if given[:1] == given[1:] else given

    def _notes_of(self, *kinds: NoteKind) -> list[str]:
        """Each once."""
        distinct = dict.fromkeys(self.notes)
        return [note for note in distinct if self._note_kinds.get(note, NoteKind.CAUTION) in kinds]

    def _graph_or(self, graph: Any) -> Graph:
        from imnb._graph.load import load

        if graph is not None:
            return load(graph)
        if self._graph is None:
            raise ValueError("A saved result does not hold its graph. Pass it as graph=imnb.load(...).")
        return self._graph

    def _own_graph(self, source: Any) -> Graph:
        """The graph that this result came from, and no other."""
        graph = self._graph_or(source)
        if graph is not self._graph and graph._fingerprint != self.source["fingerprint"]:
            given = {n: v for n, v in self.source["load"].items() if n != "source" and v is not None}
            options = "".join(f", {name}={value!r}" for name, value in given.items())
            raise ValueError(
                f"graph differs in its labels, edges or probabilities from {self.source['name']}, which "
                f"this result came from. Load it as before: imnb.load(...{options}). To see these seeds on "
                "another graph, use imnb.evaluate(graph, result) or imnb.simulate(graph, result)."
            )
        return graph
