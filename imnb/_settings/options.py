"""The keywords that say how to answer, each declared once: as a field of the `Settings` that ranks read."""

import dataclasses
import math
from typing import Any, Self

from imnb._runtime.ranges import SEEDS, Range
from imnb._settings import checks
from imnb._settings.campaign_options import CAMPAIGN_OPTIONS
from imnb._settings.load_options import LOAD_OPTIONS
from imnb._settings.option import ALGORITHMS, CLIMBING, ON_EPSILON, SAMPLING, SELECTORS, Kind, Option, by_name

_count = checks.whole(1)
_share = checks.between(0, 1)
_share_or_all = checks.between(0, 1, closed=True)
_CERTIFY = dataclasses.replace(_share, read=checks.share_in, other_forms=', such as 0.98 or "98%"')
_FAILURE = Range(1e-310, 1, open_high=True)  # any less would round to 0 when it is shared among claims
_DELTA = Range(
    0.005,
    0.5,
    open_high=True,
    advice="It is the spacing of GreediRIS's buckets. The chance of a wrong bound, which other papers "
    "call δ, is the option failure.",
)
_THREADS = checks.whole(1, 4096, "More threads than cores gain nothing.")
_PRECISION = Range(1e-6, 1, open_high=True)  # the samples grow with its inverse square
SIMULATIONS = checks.whole(1, 10**18)  # they are numbered in 64 bits
ENGINE_COUNTS = checks.whole(1, 2**31 - 1)  # MPI numbers its ranks in 32 bits
_MOST_PARTS = 2**63  # a vertex's part is a hash of 64 bits, so more would change nothing
_LEAST_EPSILON = 1e-10  # it asks for more samples than any pool can hold, and less could overflow
_MOST_BYTES = 2**62  # ranks exchange it in 64 bits
_SAMPLED: dict[str, Any] = {"algorithms": SAMPLING}
_STREAMED: dict[str, Any] = {"algorithms": SAMPLING, "selectors": ("greediris",)}


def _field(kind: Kind, default: Any, check: checks.Check, text: str, **where: Any) -> Any:
    """A keyword whose default is None is 0 or empty in the field: automatic, or absent."""
    blank = "" if "choices" in where else 0
    option = Option("", kind, default, check, text, **where)
    return dataclasses.field(default=blank if default is None else default, metadata={"option": option})


def _choice(default: str | None, choices: tuple[str, ...], text: str, **where: Any) -> Any:
    return _field("text", default, checks.one_of(choices), text, choices=choices, **where)


# fmt: off
@dataclasses.dataclass(frozen=True, kw_only=True)
class Settings:
    algorithm: str = _choice("auto", ALGORITHMS,
        "How the seeds are found. auto proves 99% where that is cheap; giving epsilon or a "
        "selector's own option means imm.")
    selector: str = _choice(None, SELECTORS,
        "How the samples are covered. By default greediris on two or more ranks or when one of its "
        "options is given, else greedy.", **_SAMPLED)
    epsilon: float = _field("number", 0.13, _share,
        "Sampling error ε. Halving it takes four times the samples.", algorithms=ON_EPSILON)
    certify: float = _field("text", None, _CERTIFY,
        'Sample and improve the seeds until this share of the best is proved, such as 0.98 or "98%". '
        "It takes the place of epsilon.", algorithms=("auto", "opim"))
    failure: float = _field("number", None, _FAILURE,
        "The chance that a stated bound is wrong. By default min(1/n, 0.01).")
    alpha: float = _field("number", 1.0, _share_or_all,
        "The share α of each part's seeds that is sent to the receiver.", **_STREAMED)
    delta: float = _field("number", 0.077, _DELTA,
        "The spacing δ of the receiver's buckets; smaller makes more of them.", **_STREAMED)
    parts: int = _field("whole", None, _count,
        "How many parts the vertices are dealt into. By default max(ranks − 1, ⌈4/α⌉), or "
        "max(ranks, 4) for impart.", algorithms=(*SAMPLING, "impart"), selectors=("greediris", "randgreedi"))
    polish: bool = _field("flag", True, checks.flag,
        "Run one greedy pass over the streamed seeds. False is the paper's rule.", **_STREAMED)
    prune: bool = _field("flag", True, checks.flag,
        "Move only the lists of vertices that can matter. False is the paper's full all-to-all.",
        algorithms=SAMPLING, selectors=("greediris", "randgreedi"))
    max_samples: int = _field("whole", None, _count,
        "Stop at this many samples and report what is certified so far.", **_SAMPLED)
    time_limit: float = _field("number", None, Range(0, open_low=True),
        "Stop within about this many seconds and report what is certified so far.", **_SAMPLED)
    sketch_epsilon: float = _field("number", 0.1, _share,
        "The sketch's own error; the guarantee falls by three times this.", algorithms=("sketch",))
    covered_share: float = _field("number", 0.1, _share_or_all,
        "The share of the audience that the best seeds are assumed to reach.", algorithms=("sketch",))
    partitioner: str = _choice("gratis", ("gratis", "metis", "grappolo"),
        "How impart cuts the graph into parts.", algorithms=("impart",))
    simulations: int = _field("whole", 256, SIMULATIONS,
        "How many live-edge worlds hill climbing averages over.", algorithms=CLIMBING)
    seed: int = _field("whole", 0, SEEDS,
        "The random seed. With the same selector and parts it gives the same answer anywhere.")
    threads: int = _field("whole", None, _THREADS,
        "Threads on each rank. By default its share of the cores.")
    device: str = _choice("cpu", ("cpu", "cuda"), "What draws the samples.")
    max_memory: int = _field("text", None, checks.byte_count(1),
        'The most that each rank may add, in bytes or as "2GB". By default its share of free memory.')

    def completed(self, n: int, ranks: int) -> Self:
        """With the defaults that depend on the graph and on the number of ranks."""
        selector = ""
        parts = 0 if self.partitioner == "grappolo" else max(ranks, 4)
        if self.algorithm in SAMPLING:
            selector = self.selector or default_selector(ranks)
            parts = default_parts(ranks, self.alpha)
        failure = self.failure or min(1 / n, 0.01)
        parts = min(self.parts or parts, _MOST_PARTS)
        epsilon = max(self.epsilon, _LEAST_EPSILON)
        return dataclasses.replace(self, selector=selector, parts=parts, failure=failure, epsilon=epsilon)

    def memory(self, free: int) -> int:
        """The bytes that a rank may add, if its share of the host's is `free`."""
        return int(min(self.max_memory or free, _MOST_BYTES))


_METHOD_OPTIONS = by_name(
    *(dataclasses.replace(f.metadata["option"], name=f.name) for f in dataclasses.fields(Settings))
)
RUN_OPTIONS = CAMPAIGN_OPTIONS | _METHOD_OPTIONS | by_name(
    Option("engines", "whole", None, checks.checked_later,
           "Where to run: a number of local MPI engines, an Engines, an ipyparallel client or an mpi4py "
           "communicator. By default this process.", numbers=ENGINE_COUNTS),
    Option("progress", "flag", None, checks.progress_target,
           "True or False for a progress bar, or a function that takes a Progress. "
           "By default a bar on long runs."),
)
PRECISION = Option("precision", "number", 0.01, _PRECISION,
                   "The half-width of the spread's 95% interval, as a share of the spread.")
# fmt: on

OPTIONS = LOAD_OPTIONS | RUN_OPTIONS
ASSUMPTIONS = ("weights", "model")  # what is taken for true, and a sweep can put in doubt
SWEEPABLE = ("k", "epsilon", "alpha", "delta", "parts", "selector", "algorithm", "engines", *ASSUMPTIONS)
# These change where and how fast an answer is found, never the answer.
PLACEMENT = ("engines", "threads", "max_memory", "progress")


def default_selector(ranks: int) -> str:
    return "greediris" if ranks > 1 else "greedy"


def default_parts(ranks: int, alpha: float) -> int:
    return max(ranks - 1, math.ceil(min(4 / alpha, _MOST_PARTS)))
