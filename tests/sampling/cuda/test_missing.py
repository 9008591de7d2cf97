"""device="cuda" says what is missing, and never falls back to the CPU."""

import importlib.util
import os
import subprocess
import sys

import numpy as np
import pytest

import imnb

EDGES = [(0, 1), (1, 2)]


def test_without_numba_cuda(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba_cuda", None)
    with pytest.raises(ValueError, match=r"needs numba-cuda, which is not installed.*numba-cuda\[cu12\]"):
        imnb.maximize(EDGES, k=1, device="cuda")
    with pytest.raises(ValueError, match="needs numba-cuda"):
        imnb.evaluate(EDGES, [0], device="cuda")


@pytest.mark.skipif(not importlib.util.find_spec("numba_cuda"), reason="needs the extra [cuda]")
def test_with_a_numpy_that_is_too_new(monkeypatch):
    monkeypatch.delattr(np, "row_stack")
    with pytest.raises(ValueError, match=r'a NumPy before 2.5.*pip install .*"numpy<2.5"'):
        imnb.maximize(EDGES, k=1, device="cuda")


@pytest.mark.skipif(not importlib.util.find_spec("numba_cuda"), reason="needs the extra [cuda]")
def test_without_a_gpu():
    program = f"import imnb; imnb.maximize({EDGES}, k=1, device='cuda')"
    environment = os.environ | {"CUDA_VISIBLE_DEVICES": ""}
    run = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)
    assert 'ValueError: device="cuda" needs an NVIDIA GPU, and none was found' in run.stderr
