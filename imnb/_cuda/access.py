"""Finding this rank's GPU, or saying what is missing. It is the one module here that needs no numba-cuda."""

import importlib.util
import socket

import numba

_INSTALL = 'Install it with pip install "imnb[cuda]", or pass device="cpu".'


def gpu_count() -> int:
    """How many GPUs this process can use. Raises ValueError if there is none."""
    if numba.config.ENABLE_CUDASIM:
        return 1
    host = socket.gethostname()
    if importlib.util.find_spec("numba_cuda") is None:
        raise ValueError(f'device="cuda" needs numba-cuda, which is not installed on {host}. {_INSTALL}')
    try:
        from numba import cuda
        from numba.cuda.cudadrv import nvvm
        from numba.cuda.cudadrv.error import CudaSupportError
    except ImportError as error:
        raise ValueError(
            f'device="cuda" needs numba-cuda, which does not import on {host} ({error}). {_INSTALL}'
        ) from error
    try:
        count, cause = len(cuda.gpus), "the driver lists none"
    except CudaSupportError as error:
        count, cause = 0, _gist(str(error))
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
