"""Every kernel compiles for a real GPU, with the types that the host launches it with. No GPU is needed."""

import importlib
import importlib.util
import os
import pkgutil
import re
from types import SimpleNamespace

import numpy as np
import pytest

import imnb

if not os.environ.get("IMNB_REQUIRE_CUDA_COMPILER") and not importlib.util.find_spec("numba_cuda"):
    pytest.skip("compiling to PTX needs numba-cuda, from the extra [cuda]", allow_module_level=True)

import numba_cuda  # noqa: F401  (numba's own, older CUDA target must not stand in for it)
from numba import cuda

from imnb._campaign.campaign import Campaign
from imnb._models.lt import LT
from imnb._runtime.control import Control
from imnb._runtime.workers import Workers
from imnb._sampling import cuda as _cuda
from imnb._sampling.cuda.gpu import Gpu
from imnb._sampling.cuda.marginals import CudaMarginals
from imnb._sampling.cuda.sampler import CudaSampler
from imnb._sampling.cuda.slab import Slab

KERNELS = ["copy_uncovered", "cover_samples", "draw_samples", "find_best", "list_samples"]


class HostArray(np.ndarray):
    """Stands in for a device array, and has the same type in numba."""

    def copy_to_device(self, source):
        self[:] = source

    def copy_to_host(self):
        return np.array(self)


@pytest.fixture(scope="module")
def launches():
    """Each kernel's signatures, from the real host code. Launches do just enough to keep it going."""
    signatures = {}

    class Recording(Gpu):
        def launch(self, kernel, *arguments):
            signatures.setdefault(kernel, set()).add(tuple(map(kernel.typeof_pyval, arguments)))
            if kernel.__name__ == "draw_samples":
                arguments[3].fates[:] = 1
            if kernel.__name__ == "cover_samples":
                arguments[-1][:] = 1

    gpu, stream, seeds = Recording(blocks=2, free=2**20), np.uint64(1), np.array([1])
    network = imnb.load([(0, 1, 0.5), (2, 1, 0.25)])._network
    with pytest.MonkeyPatch.context() as patch, Workers(1, Control()) as workers:
        patch.setattr(cuda, "device_array", lambda length, dtype: np.zeros(length, dtype).view(HostArray))
        for campaign in Campaign(3, 1), Campaign(3, 1, LT, rounds=2, values=np.ones(3)):
            sampler = CudaSampler(gpu, network, campaign, workers)
            sampler.hits(stream, range(4), seeds, 1)
            store = sampler.store(stream, 2**20)
            store.extend(range(4), seeds[:0])
            slab = Slab.with_room(2, 2)._replace(stored=2, used=2)
            marginals = CudaMarginals(gpu, workers.control, [slab], store.counts)
            marginals.greedy(campaign.constraint.by_round, campaign.excluded)
            marginals.lists(seeds)
            marginals.without(seeds)
    return {kernel.__name__: (kernel, found) for kernel, found in signatures.items()}


def test_no_kernel_is_left_out(launches):
    modules = [
        importlib.import_module(f"imnb._sampling.cuda.{found.name}")
        for found in pkgutil.iter_modules(_cuda.__path__)
    ]
    compiled = [
        item for m in modules for item in vars(m).values() if isinstance(item, cuda.dispatcher.CUDADispatcher)
    ]
    kernels = {item.__name__ for item in compiled if not item.targetoptions.get("device")}
    assert sorted(kernels) == sorted(launches) == KERNELS


@pytest.mark.parametrize("name", KERNELS)
def test_compiles_to_ptx(launches, name, monkeypatch):
    kernel, [signature] = launches[name]  # just one, so that no run compiles a kernel twice
    # The steps that a kernel calls ask the driver which GPU to compile for.
    ampere = SimpleNamespace(compute_capability=(8, 0))
    monkeypatch.setattr(cuda.dispatcher, "get_current_device", lambda: ampere)
    ptx, _ = cuda.compile_ptx(kernel.py_func, signature, cc=(8, 0))
    assert re.search(rf"\.entry \w*{name}", ptx)
