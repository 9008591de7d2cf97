"""A small pool and greedy's answer on it, from which larger pools are planned."""

from imnb._proof.fresh import WORK_TO_JUDGE, size_to_judge
from imnb._proof.guide import Guide
from imnb._proof.stops import cutting_for
from imnb._runtime.clock import phase
from imnb._sampling.growth import Growth, Halt
from imnb._sampling.pool import Pool
from imnb._sampling.run import Run
from imnb._sampling.stream import Stream
from imnb._selection import greedy_plus
from imnb._selection.parts.lazy import Selection
from imnb._selection.selectors import selection_bytes

# Enough for greedy to come within a few percent.
_LEAST_HITS = 200
_HITS_PER_SEED = 10
_MOST_SAMPLES = 2**24
_GREATEST_GROWTH = 16


def pilot_guide(growth: Growth, pool: Pool) -> tuple[Guide, Halt | None]:
    wanted = max(_LEAST_HITS, _HITS_PER_SEED * growth.run.campaign.picks)
    size = wanted
    while True:
        halt = growth.to(pool, size)
        while not halt and growth.cutting.is_worth_waiting(growth.run, pool):
            halt = growth.to(pool, 2 * pool.size)
        guide = greedy_guide(growth.run, pool)
        hits = round(guide.share * pool.size)
        if hits >= wanted or pool.size >= _MOST_SAMPLES or halt:
            return guide, halt
        size = min(int(1.25 * pool.size * min(wanted / hits, _GREATEST_GROWTH)), _MOST_SAMPLES)


@phase("certificate")
def greedy_guide(run: Run, pool: Pool) -> Guide:
    """Its time is the proof's, as it is no step of the algorithm."""
    included = Selection(run.campaign.included, pool.met_by_included)
    return Guide.with_discord(run, pool, included.then(greedy_plus.select(run, pool)))


def guide_to_judge_by(run: Run) -> Guide:
    """For seeds that were not chosen on samples. On giant samples it goes on until the stops are settled."""
    pool = Pool(run, Stream.of(run, "guide", skip_lone=True))
    growth = Growth(run, selection_bytes, cutting_for(2 * WORK_TO_JUDGE))
    guide, _ = pilot_guide(growth, pool)
    if not growth.cutting.may_adopt(run, pool):
        return guide
    growth.by_work(
        pool, size_to_judge(guide._replace(pool=guide.pool._replace(sample_work=1))) // 4, WORK_TO_JUDGE / 3
    )
    return greedy_guide(run, pool)
