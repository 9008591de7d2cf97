"""One rank of a run on a host with two simulated GPUs. Rank 0 prints who took which, and the answer."""

import json
import sys

import pytest
from mpi4py import MPI
from rig import make_runs_affordable

import imnb
from imnb._sampling.cuda import access, gpu

taken, opened, patch = [], gpu.opened, pytest.MonkeyPatch()
make_runs_affordable(patch)
patch.setattr(access, "gpu_count", lambda: 2)
patch.setattr(gpu, "opened", lambda number: taken.append(number) or opened(0))

edges, options = json.loads(sys.argv[1])
result = imnb.maximize([tuple(edge) for edge in edges], k=2, engines=MPI.COMM_WORLD, **options)
if gpus := MPI.COMM_WORLD.gather(taken):
    print(json.dumps([gpus, result.settings["selector"], result.seeds, result.samples, result.spread]))
