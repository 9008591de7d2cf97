"""What the questions of a sweep may share, and what each should then be charged."""

from typing import Any

import numpy as np

from imnb._sampling.interface import Store
from imnb._sampling.pool import Pool
from imnb._settings.option import SAMPLING
from imnb._settings.settings import Settings

_CERTIFYING = ("sampling", "certificate")  # where the seeds were chosen without samples
_MOST_KEPT_MEMBERS = 2**24  # on a rank


def may_share_pool(earlier: Settings, later: Settings) -> bool:
    """A pool can only grow, so it passes only to a question that asks for at least as much."""
    if later.get("time_limit") or earlier["k"] > later["k"]:
        return False
    if later["algorithm"] not in SAMPLING:
        return earlier["algorithm"] not in SAMPLING  # their pools serve the certificate alone
    return earlier["algorithm"] == later["algorithm"] and earlier["epsilon"] >= later["epsilon"]


class ScoringSamples:
    """The scoring stream, drawn once and kept while that is cheap. The counts are those of `Rank.score`."""

    def __init__(self) -> None:
        self._store: Store | None = None

    def hits(self, pool: Pool, order: np.ndarray, size: int, stop_below: int) -> np.ndarray:
        rank = pool.rank
        if stop_below > 1 or not self._are_kept(pool, size):
            return rank.score("scoring", size, order, stop_below)
        assert self._store is not None
        lists = self._store.marginals().lists(order, 0)
        earliest = np.full(self._store.stored, len(order), np.int32)
        for place in reversed(range(len(order))):
            earliest[lists.of(place)] = place
        return rank.comm.sum(np.bincount(earliest, minlength=len(order) + 1)[:-1])

    def _are_kept(self, pool: Pool, size: int) -> bool:
        rank, numbers = pool.rank, pool.rank.share_of(0, size)
        # Stops hide how large whole samples are.
        if self._store is None and not len(pool.stops) and rank.settings["device"] == "cpu":
            members = len(numbers) * pool.whole_sample_work
            if members <= min(_MOST_KEPT_MEMBERS, rank.memory / 64):
                self._store = rank.sampler.store(rank.stream("scoring"), rank.memory)
                self._store.extend(numbers, pool.stops)
        return self._store is not None


class Ledger:
    """The accounts of the questions that share one pool."""

    def __init__(self) -> None:
        self._samples, self._sampling_seconds = 0, 0.0

    def charge(self, pool: Pool) -> dict[str, Any]:
        """The costs of the question just answered. Every rank calls this together, before scoring.

        `seconds` is the time spent choosing. *One pass* is the same whichever question came first: drawing
        the whole pool, then selecting on it once, with the all-to-all, and bounding the optimum.
        """
        rank = pool.rank
        now, spans, reused = rank.clock.now(), rank.clock.spans, self._samples
        self._samples = pool.size
        self._sampling_seconds += sum(span.seconds for span in spans if span.phase == "sampling")
        started, sent = pool.last_selection or (now, rank.traffic["bytes"])
        pool.last_selection = None
        # What comes before the first phase is paid once a session, by whichever run is first.
        seconds, one_pass = now - (spans[0].start if spans else 0), now - started + self._sampling_seconds
        if rank.settings["algorithm"] not in SAMPLING:
            seconds = one_pass = sum(span.seconds for span in spans if span.phase not in _CERTIFYING)
        return {
            "reused_samples": reused,
            "seconds": seconds,
            "one_pass_seconds": one_pass,
            "one_pass_bytes": int(rank.comm.sum(np.array([sent], np.int64))[0]),
        }
