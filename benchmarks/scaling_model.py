"""A model of one seed selection on a large machine, fitted to what scaling_counts.py counted.

Processor time is a non-negative sum of four terms: the members that a rank scans, the n-long vectors that it
handles, and the bytes and messages that funnel into rank 0. Network time is latency and bandwidth:
Rabenseifner's all-reduce, a pairwise all-to-all, and one link into rank 0.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import nnls

Row = dict[str, Any]


class Machine(NamedTuple):
    latency: float  # seconds
    bandwidth: float  # bytes a second
    threads: int  # on each rank; they share the scans


class Load(NamedTuple):
    """What a selector does, whatever the graph's size."""

    sums: int  # all-reduces of the counts
    shuffles: bool
    funnel_bytes: float
    funnel_messages: float

    @classmethod
    def of(cls, row: Row) -> "Load":
        totals, ranks = row["totals"], len(row["seconds"])
        funnel_bytes = totals.get("gather bytes", 0) + totals.get("post bytes", 0)
        messages = row["calls"].get("gather calls", 0) * (ranks - 1) + totals.get("post calls", 0)
        return cls(row["calls"].get("sum calls", 0), "exchange calls" in totals, funnel_bytes, messages)

    def terms(self, n: float, members_scanned: float) -> list[float]:
        return [members_scanned, n * max(self.sums, 1), self.funnel_bytes, self.funnel_messages]


class Model:
    """Of one selector. Lists are as long as on `workload`, since IMM fixes the seeds' hits on any graph."""

    def __init__(self, rows: list[Row], selector: str, workload: str) -> None:
        own = [row for row in rows if row["selector"] == selector]
        terms = np.array([Load.of(row).terms(row["n"], row["members"] / len(row["seconds"])) for row in own])
        # Where few ranks stood in for many, only the receiver did the work that it would do among many.
        seconds = np.array([max(row["seconds"]) if row["real"] else row["seconds"][0] for row in own])
        relative = terms / seconds[:, None]
        units = np.maximum(relative.max(axis=0), 1e-30)
        self.costs = nnls(relative / units, np.ones(len(own)))[0] / units
        if selector != "ripples":
            # One or two vectors hide among the other terms. The hundred of ripples show what each costs.
            self.costs[1] = max(self.costs[1], Model(rows, "ripples", workload).costs[1])
        self.errors = np.abs(relative @ self.costs - 1)
        self._selector = selector
        self._rows = {(row["selector"], row["ranks"]): row for row in rows if row["workload"] == workload}

    def load(self, ranks: int) -> Load:
        if (self._selector, ranks) in self._rows:
            return Load.of(self._rows[self._selector, ranks])
        fewer, most = sorted(count for selector, count in self._rows if selector == self._selector)[-2:]
        before, last = self.load(fewer), self.load(most)
        messages = last.funnel_messages * (ranks - 1) / (most - 1)
        if self._selector == "randgreedi":  # it gathers the very lists that greediris streams
            funnel_bytes = Load.of(self._rows["greediris", ranks]).funnel_bytes
        else:  # the last trend goes on
            exponent = math.log(max(last.funnel_bytes, 1) / max(before.funnel_bytes, 1), most / fewer)
            funnel_bytes = last.funnel_bytes * (ranks / most) ** exponent
        return last._replace(funnel_bytes=funnel_bytes, funnel_messages=messages)

    def seconds(self, n: float, members: float, ranks: int, machine: Machine) -> float:
        load, (latency, bandwidth, threads) = self.load(ranks), machine
        all_reduce = 2 * math.log2(ranks) * latency + 2 * 4 * n / bandwidth
        all_to_all = 2 * ranks * latency + 4 * (members / ranks + n) / bandwidth
        funnel = load.funnel_messages * latency + load.funnel_bytes / bandwidth
        processor = self.costs @ load.terms(n, members / ranks / threads)
        return float(processor + load.sums * all_reduce + load.shuffles * all_to_all + funnel)
