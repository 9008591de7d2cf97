"""Every keyword of `maximize`: its meaning, its default, its check, and where it applies."""

import math
from typing import Any

from imnb._settings import checks
from imnb._settings.load_options import LOAD_OPTIONS
from imnb._settings.option import ALGORITHMS, CLIMBING, SAMPLING, SELECTORS, Option, by_name, choice

_later, _count, _share = checks.checked_later, checks.whole(1), checks.between(0, 1)
_share_or_all = checks.between(0, 1, closed=True)
_SAMPLED: dict[str, Any] = {"algorithms": SAMPLING}
_STREAMED: dict[str, Any] = {"algorithms": SAMPLING, "selectors": ("greediris",)}

# fmt: off
RUN_OPTIONS = by_name(
    Option("k", "whole", None, _count, "How many seeds to choose (in each round)."),
    choice("model", "ic", ("ic", "lt"), "How influence spreads: independent cascade or linear threshold."),
    choice("algorithm", "imm", ALGORITHMS, "How the seeds are found."),
    choice("selector", None, SELECTORS,
            "How the samples are covered. By default greediris on two or more ranks or when one of its "
            "options is given, else greedy.", **_SAMPLED),
    Option("epsilon", "number", 0.13, _share,
           "Sampling error ε. Halving it takes four times the samples.", **_SAMPLED),
    Option("failure", "number", None, _share,
           "The chance that the stated bounds are wrong. By default min(1/n, 0.01)."),
    Option("alpha", "number", 1.0, _share_or_all,
           "The share α of each part's seeds that is sent to the receiver.", **_STREAMED),
    Option("delta", "number", 0.077, checks.bucket_spacing,
           "The spacing δ of the receiver's buckets; smaller makes more of them.", **_STREAMED),
    Option("parts", "whole", None, _count,
           "How many parts the vertices are dealt into. By default max(ranks − 1, ⌈4/α⌉), or "
           "max(ranks, 4) for impart.",
           algorithms=(*SAMPLING, "impart"), selectors=("greediris", "randgreedi")),
    Option("polish", "flag", True, checks.flag,
           "Run one greedy pass over what the buckets accepted. False is the paper's rule.", **_STREAMED),
    Option("max_samples", "whole", None, _count,
           "Stop at this many samples and report what is certified so far.", **_SAMPLED),
    Option("time_limit", "number", None, checks.between(0, math.inf),
           "Stop within about this many seconds and report what is certified so far.", **_SAMPLED),
    Option("sketch_epsilon", "number", 0.1, _share,
           "The sketch's own error; the guarantee falls by three times this.", algorithms=("sketch",)),
    Option("covered_share", "number", 0.1, _share_or_all,
           "The share of the audience that the best seeds are assumed to reach.", algorithms=("sketch",)),
    Option("include", "labels", None, _later, "Seeds already chosen. They count toward k, in every round."),
    Option("exclude", "labels", None, _later, "Vertices that may not be seeds."),
    Option("audience", "labels", None, _later, "Who counts: labels, or a mapping from label to value."),
    Option("rounds", "whole", 1, _count, "Rounds of a campaign, with k seeds in each.", **_SAMPLED),
    choice("partitioner", "gratis", ("gratis", "metis", "grappolo"),
            "How impart cuts the graph into parts.", algorithms=("impart",)),
    Option("simulations", "whole", 256, _count,
           "How many live-edge worlds hill climbing averages over.", algorithms=CLIMBING),
    Option("seed", "whole", 0, checks.whole(0),
           "The random seed. With the same selector and parts it gives the same answer anywhere."),
    Option("engines", "whole", None, _later,
           "Where to run: a number of local MPI engines, an Engines, an ipyparallel client or an mpi4py "
           "communicator. By default this process."),
    Option("threads", "whole", None, _count, "Threads on each rank. By default its share of the cores."),
    choice("device", "cpu", ("cpu", "cuda"), "What draws the samples."),
    Option("max_memory", "text", None, checks.byte_count,
           'The most that each rank may add, in bytes or as "2GB". By default its share of free memory.'),
    Option("progress", "flag", None, checks.progress_target,
           "True or False for a progress bar, or a function that takes a Progress. "
           "By default a bar on long runs."),
)

PRECISION = Option("precision", "number", 0.01, _share,
                   "The half-width of the spread's 95% interval, as a share of the spread.")
# fmt: on

OPTIONS = LOAD_OPTIONS | RUN_OPTIONS
SWEEPABLE = ("k", "epsilon", "alpha", "delta", "parts", "selector", "algorithm", "engines")
# These change where and how fast an answer is found, never the answer.
PLACEMENT = ("engines", "threads", "max_memory", "progress")
