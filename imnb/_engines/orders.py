"""A job as it travels to the ranks. The network is named in it, and travels apart."""

import pickle
from collections.abc import Callable
from typing import Any

from imnb._engines.blocks import Shape
from imnb._graph.network import Network

Job = Callable[..., Any]


def packed(job: Job, network: Network | None, arguments: tuple) -> bytes:
    return pickle.dumps((job, network and Shape.of(network), arguments), pickle.HIGHEST_PROTOCOL)
