"""Samples on the device: a flat array of members with offsets, to which many blocks append at once.

Races: one atomic addition claims a sample's id and its stretch together, so offsets ascend with ids and no
lock is needed. Claims only grow, so once one does not fit, no later one does: what is kept has no gap.
A block writes only its own stretch and the offset that ends it, and nothing reads them in the same launch.
"""

from typing import NamedTuple, Self

import numpy as np
from numba import cuda

from imnb._sampling.cuda.block import DeviceArray, device, from_first_lane
from imnb._sampling.cuda.gpu import downloaded, empty, uploaded

_MEMBER_BITS = 34  # a claim holds members below this bit, failed claims included, and samples above
_ONE_SAMPLE = 1 << _MEMBER_BITS
MOST_SAMPLES = 2**28
_CLAIMED = 0
_KEPT = 1


class Slab(NamedTuple):
    """Sample i is `members[starts[i]:starts[i + 1]]`. `stored` and `used` are as of the last launch."""

    starts: DeviceArray  # uint32
    members: DeviceArray  # uint32
    stored: int
    used: int

    @classmethod
    def with_room(cls, samples: int, members: int) -> Self:
        starts = empty(samples + 1, np.uint32)
        starts[:1].copy_to_device(np.zeros(1, np.uint32))
        return cls(starts, empty(members, np.uint32), 0, 0)

    @property
    def nbytes(self) -> int:
        return 4 * (len(self.starts) + len(self.members))

    def new_claims(self) -> DeviceArray:
        """What `append` counts in during one launch."""
        return uploaded(np.full(2, self.stored * _ONE_SAMPLE + self.used, np.int64))

    def after(self, claims: DeviceArray) -> tuple[Self, bool]:
        """The slab once that launch is over, and whether it turned a sample away."""
        claimed, kept = claims.copy_to_host().tolist()
        return self._replace(stored=kept >> _MEMBER_BITS, used=kept % _ONE_SAMPLE), claimed != kept

    def contents(self) -> tuple[np.ndarray, np.ndarray]:
        return downloaded(self.starts, self.stored + 1), downloaded(self.members, self.used)


@device
def append(
    slab: Slab, claims: DeviceArray, word: DeviceArray, source: DeviceArray, first: int, size: int
) -> bool:
    """A collective: copy `source[first:first + size]` in as a sample, whole or not at all."""
    claim = 0
    if cuda.threadIdx.x == 0:
        claim = cuda.atomic.add(claims, _CLAIMED, _ONE_SAMPLE + size)
    claim = from_first_lane(word, claim)
    sample = claim >> _MEMBER_BITS
    start = claim & (_ONE_SAMPLE - 1)
    if sample + 1 >= len(slab.starts) or start + size > len(slab.members):
        return False
    if cuda.threadIdx.x == 0:
        slab.starts[sample + 1] = start + size
        cuda.atomic.add(claims, _KEPT, _ONE_SAMPLE + size)
    for at in range(cuda.threadIdx.x, size, cuda.blockDim.x):
        slab.members[start + at] = source[first + at]
    return True
