"""The public functions with device="cuda"."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from exact import Exact
from numba import cuda
from rig import make_runs_affordable

import imnb
from imnb._sampling.cuda.marginals import CudaMarginals
from imnb._sampling.cuda.sampler import CudaStore

EDGES = [(0, 1, 0.9), (0, 2, 0.8), (0, 3, 0.7), (4, 5, 0.9), (4, 3, 0.2), (2, 1, 0.1)]
QUICK = {"device": "cuda", "epsilon": 0.5, "failure": 0.2}


@pytest.fixture(autouse=True)
def on_the_gpu_alone(monkeypatch):
    make_runs_affordable(monkeypatch)
    monkeypatch.delattr("imnb._sampling.cpu.sampler.CpuSampler.of")


def assert_measured(result, spread):
    low, high = result.spread_interval
    assert abs(result.spread - spread) <= high - low < 0.2 * spread


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"algorithm": "opim", "model": "lt"},
        {"audience": {3: 1, 5: 4}, "exclude": [4]},
        {"include": [5]},
        {"rounds": 2, "k": 1},
    ],
    ids=lambda options: "-".join(options) or "imm",
)
def test_finds_the_optimum_and_no_sample_leaves_the_device(options, monkeypatch):
    monkeypatch.delattr(CudaMarginals, "lists")
    monkeypatch.delattr(CudaStore, "flat")
    options = {"k": 2} | options
    result = imnb.maximize(EDGES, **options, **QUICK)
    exact = Exact(EDGES, options.get("model", "ic"), options.get("audience"))
    best = exact.optimum(**{n: v for n, v in options.items() if n in ("k", "include", "exclude", "rounds")})
    assert exact.spread(*result.schedule) == pytest.approx(best)
    assert_measured(result, best)
    assert 0.4 < result.certified <= 1
    assert result.settings["device"] == "cuda"


def test_device_greedy_gives_the_seeds_of_the_host_selectors_on_the_same_samples(monkeypatch):
    def run(selector):
        result = imnb.maximize(EDGES, k=4, selector=selector, max_samples=100, **QUICK)
        return result.seeds, result.samples

    on_device = run("greedy")
    monkeypatch.delattr(CudaMarginals, "greedy")
    monkeypatch.setattr("imnb._selection.greedy.Selecting", ())
    assert on_device == run("greedy") == run("ripples") == run("diimm")


def test_sentinels_cut_the_store_on_the_device(monkeypatch):
    monkeypatch.setattr("imnb._sampling.sentinels._LARGE_SAMPLE", 1)
    monkeypatch.setattr("imnb._sampling.sentinels._WORTH_CUTTING", 1)
    cuts, cut = [], CudaStore.cut
    monkeypatch.setattr(CudaStore, "cut", lambda store, stops: (cuts.extend(stops), cut(store, stops)))
    star = [(0, v, 1.0) for v in range(1, 30)] + [(v, v + 1, 1.0) for v in range(30, 40, 2)]
    result = imnb.maximize(star, k=25, max_samples=400, **QUICK)
    assert cuts[0] == result.seeds[0] == 0
    assert result.spread == pytest.approx(40)


def test_the_default_algorithm():
    result = imnb.maximize(EDGES, k=2, device="cuda", failure=0.2, max_samples=400)
    assert (result.settings["algorithm"], sorted(result.seeds)) == ("auto", [0, 4])
    assert_measured(result, Exact(EDGES).spread([0, 4]))
    assert 0.8 < result.certified <= 1


def test_evaluate():
    result = imnb.evaluate(EDGES, [0, 5], device="cuda", precision=0.08, failure=0.2)
    assert_measured(result, Exact(EDGES).spread([0, 5]))


def test_a_full_gpu_is_named_as_the_cause(monkeypatch):
    class OutOfMemory(Exception):
        code = 2  # as on the driver's errors

    def allocate(length, dtype, real=cuda.device_array):
        if length > 1000:
            raise OutOfMemory
        return real(length, dtype)

    monkeypatch.setattr(cuda, "device_array", allocate)
    with pytest.raises(MemoryError, match=r"The GPU has no room.*larger epsilon"):
        imnb.maximize(EDGES, k=2, **QUICK)


def test_ranks_take_a_gpu_each_and_feed_greediris():
    mpiexec = shutil.which("mpiexec.gforker", path=sysconfig.get_path("scripts"))
    if not mpiexec:
        pytest.skip("needs the extra [mpich]")
    here = Path(__file__).parent
    environment = os.environ | {"UCX_TLS": "self,sm", "MPIR_CVAR_ENABLE_HEAVY_YIELD": "1"}
    command = [mpiexec, "-n", "3", sys.executable, here / "on_ranks.py", json.dumps([EDGES, QUICK])]
    run = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)
    assert run.returncode == 0, run.stderr
    gpus, selector, *answer = json.loads(run.stdout)
    assert (gpus, selector) == ([[0], [1], [0]], "greediris")
    alone = imnb.maximize(EDGES, k=2, selector="greediris", **QUICK)
    assert answer == [[0, 4], alone.samples, alone.spread]
