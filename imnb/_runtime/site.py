"""What a job is told about the rank that it runs on."""

from dataclasses import dataclass

from imnb._runtime.communicator import Communicator
from imnb._runtime.control import Control


@dataclass(frozen=True)
class Site:
    """`cores` and `memory` (bytes) are this rank's fair share of its host; `host_rank` numbers it there."""

    comm: Communicator
    control: Control
    cores: int
    memory: int
    host_rank: int = 0
