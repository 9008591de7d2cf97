import os

import numpy as np
import pytest
from engines.rank_jobs import on_linux

from imnb._engines.rank.shared_memory import Address, Block, new_file
from imnb._engines.rank.shared_tables import SharedTables

pytestmark = on_linux
built = []


def degrees(network):
    built.append("degrees")
    return np.diff(network.offsets)


def doubled(network):
    built.append("doubled")
    if "REFUSE" in os.environ:
        raise MemoryError
    return {"values": 2 * network.table(degrees), "none": np.empty(0), "even": True}


@pytest.fixture
def networks(graph):
    """The same network as two ranks of a host have it."""
    built.clear()
    file, block = new_file("tables"), Block.holding(graph._network)
    return [block.network(SharedTables(each).table) for each in (file, Address.of(file).open("r+b"))]


def test_a_table_is_built_once_with_the_tables_that_it_needs(networks):
    expected = np.diff(networks[0].offsets)
    for network in networks:
        np.testing.assert_equal(network.table(doubled), {"values": 2 * expected, "none": [], "even": True})
        np.testing.assert_equal(network.table(degrees), expected)
        assert network.table(degrees).flags.writeable
    assert built == ["doubled", "degrees"]


def test_a_build_that_fails_leaves_the_others_free_to_try(networks, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(MemoryError):
        patch.setenv("REFUSE", "1")
        networks[0].table(doubled)
    assert networks[1].table(doubled)["even"]


def test_local_functions_are_not_taken_for_each_other(networks):
    assert [network.table(lambda _, at=at: at) for at, network in enumerate(networks)] == [0, 1]
