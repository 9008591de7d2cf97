"""Finding this rank's GPU, or saying what is missing. Importing this module needs no numba-cuda."""

import contextlib
import functools
import importlib.util
import socket
from collections.abc import Iterator

import numpy as np

from imnb._sampling.cuda import SIMULATED
from imnb._sampling.interface import NewSampler

_INSTALL = 'Install it with pip install "numba-cuda[cu12]<0.31" "numpy<2.5", or pass device="cpu".'


@contextlib.contextmanager
def on_gpu(host_rank: int) -> Iterator[NewSampler]:
    """Makes samplers on this rank's GPU. The ranks of a host take its GPUs in turn."""
    number = host_rank % gpu_count()
    from imnb._sampling.cuda.gpu import opened
    from imnb._sampling.cuda.sampler import CudaSampler

    with opened(number) as gpu:
        yield functools.partial(CudaSampler, gpu)


def gpu_count() -> int:
    """How many GPUs this process can use. Raises ValueError if there is none."""
    if SIMULATED:
        return 1
    host = socket.gethostname()
    if importlib.util.find_spec("numba_cuda") is None:
        raise ValueError(f'device="cuda" needs numba-cuda, which is not installed on {host}. {_INSTALL}')
    if not hasattr(np, "row_stack"):  # without it, numba-cuda compiles nothing
        raise ValueError(
            f'device="cuda" needs numba-cuda with a NumPy before 2.5, and {host} has {np.__version__}. '
            + _INSTALL
        )
    try:
        from numba import cuda
        from numba.cuda.cudadrv import nvvm
        from numba.cuda.cudadrv.error import CudaSupportError
    except ImportError as error:
        raise ValueError(
            f'device="cuda" needs numba-cuda, which does not import on {host} ({error}). {_INSTALL}'
        ) from error
    try:
        count = len(cuda.gpus)
        cause = "the driver lists none"
    except CudaSupportError as error:
        count = 0
        cause = _gist(str(error))
    if not count:
        raise ValueError(
            f'device="cuda" needs an NVIDIA GPU, and none was found on {host} ({cause}). Check nvidia-smi '
            'and CUDA_VISIBLE_DEVICES there, use engines on hosts that have one, or pass device="cpu".'
        )
    if not nvvm.is_available():
        raise ValueError(f'device="cuda" needs the compiler NVVM, which was not found on {host}. {_INSTALL}')
    return count


def _gist(message: str) -> str:
    """The first sentence of the driver's error, which goes on for several lines."""
    return " ".join(message.split()).removeprefix("Error at driver init: ").split(". ")[0].rstrip(".:")
