"""Long kernels run in short shifts, between which a run can report or be cancelled."""

from collections.abc import Callable

from imnb._runtime.workers import Workers

SHIFT = 2**23  # edges looked at: some hundredths of a second
_WORTH_A_THREAD = 2**17


def in_shifts(
    workers: Workers, count: int, shift: Callable[[int, int, int], int], most_work: int, phase: str = ""
) -> None:
    """Divide `count` items among the workers. `shift(worker, start, stop)` returns where to go on from."""

    def drain(worker: int) -> None:
        at, stop = (count * border // workers.count for border in (worker, worker + 1))
        while at < stop and not workers.abandoned:
            if phase and worker == 0:
                workers.control.report(phase, count * at // stop, count)
            at = shift(worker, at, stop)

    workers.each(drain, threaded=most_work >= _WORTH_A_THREAD)
    workers.control.check()
