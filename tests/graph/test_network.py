import copy
import pickle

import pytest

import imnb
from imnb._runtime.control import COMPILING

COPIERS = {
    "pickle 4": lambda graph: pickle.loads(pickle.dumps(graph, 4)),
    "pickle 5": lambda graph: pickle.loads(pickle.dumps(graph, 5)),
    "deepcopy": copy.deepcopy,
}


def answers(graph, progress=False):
    seeds = [imnb.maximize(graph, 3, model=model, progress=progress).seeds for model in ("ic", "lt")]
    return seeds, imnb.simulate(graph, seeds[0], progress=progress).spread


@pytest.mark.parametrize("used", [False, True], ids=["new", "used"])
@pytest.mark.parametrize("copier", COPIERS)
def test_a_copy_of_a_graph_is_read_only_and_compiles_nothing(copier, used):
    graph = imnb.datasets.karate()
    expected = answers(graph)
    twin = COPIERS[copier](graph if used else imnb.datasets.karate())
    network = twin._network
    assert not any(
        array.flags.writeable for array in (network.offsets, network.sources, network.probabilities)
    )
    reports = []
    assert answers(twin, reports.append) == expected
    assert COMPILING not in {report.phase for report in reports}


def test_a_pickled_graph_leaves_its_tables_behind():
    graph = imnb.datasets.karate()
    new = pickle.dumps(graph._network)
    answers(graph)
    assert pickle.dumps(graph._network) == new
