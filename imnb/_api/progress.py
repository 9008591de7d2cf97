"""Showing a run's progress as the `progress` option asks."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import Any

from imnb._runtime.control import Control, Progress
from imnb._runtime.jit import COMPILING

_LONG_RUN = 1.0  # seconds


class _Bar:
    def __init__(self, forced: bool) -> None:
        self._forced = forced
        self._shown = forced or sys.stderr.isatty() or "ipykernel" in sys.modules
        self._bar: Any = None
        self._told_of_compiling = False

    def __call__(self, progress: Progress) -> None:
        if progress.phase == COMPILING and not self._told_of_compiling:
            self._told_of_compiling = True
            print(f"imnb: {COMPILING}", file=sys.stderr, flush=True)
        if not self._shown:
            return
        if self._bar is None:
            from tqdm import tqdm

            self._bar = tqdm(delay=0 if self._forced else _LONG_RUN, leave=False, miniters=0, unit_scale=True)
        self._bar.set_description_str(progress.phase, refresh=False)
        self._bar.bar_format = (
            "{desc} |{bar}| {n_fmt}/{total_fmt} [{elapsed}]" if progress.total else "{desc} [{elapsed}]"
        )
        self._bar.total = progress.total or None
        self._bar.update(progress.done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


@contextlib.contextmanager
def watching(
    progress: bool | Callable[[Progress], object] | None, control: Control | None
) -> Iterator[Control]:
    """The run's control: the caller's own if it brings one, else one that reports as `progress` asks."""
    if control is not None:
        yield control
    elif progress is False or callable(progress):
        yield Control(progress or None)
    else:
        with contextlib.closing(_Bar(forced=progress is True)) as bar:
            yield Control(bar)
