import math

import pytest
from exact import Exact, random_edges

import imnb
from imnb._algorithms import auto

IMMS_GUARANTEE = 1 - 1 / math.e - 0.13


def test_little_memory_does_not_stop_a_run_before_its_giant_samples_are_cut():
    graph = imnb.datasets.barabasi_albert(5000, weights=0.2)
    result = imnb.maximize(graph, 10, max_memory="10MB", threads=1)
    assert result.details["sentinels"]
    assert result.certified > 0.98
