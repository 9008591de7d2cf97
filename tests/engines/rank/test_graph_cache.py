import gc
from pathlib import Path

import pytest
from engines.rank_jobs import eventually, graph_copies, on_linux, run, table_copies

import imnb

pytestmark = pytest.mark.slow


@on_linux
def test_ranks_share_one_copy_of_a_graph_and_keep_it_while_it_lives(graph, engines_of):
    engines = engines_of(4)
    copies = run(engines, graph_copies, graph=graph)
    assert len(set(copies)) == 1 and copies[0][0] != 0
    assert run(engines, graph_copies, graph=graph) == copies

    def mapped():
        maps = "".join(Path(f"/proc/{pid}/maps").read_text() for pid in engines.pids)
        return {int(line.split()[4]) for line in maps.splitlines() if "memfd:imnb" in line}

    passing = graph.reversed()
    tables = run(engines, table_copies, range(4), graph=passing)[0]
    files = {run(engines, graph_copies, graph=passing)[0][0], tables[0][0]}
    assert files <= mapped()
    del passing
    gc.collect()
    assert eventually(lambda: not files & mapped())


@on_linux
def test_ranks_share_the_samplers_tables_whichever_asks_first(graph, engines_of):
    fresh = graph.reversed()
    _, _, first, _ = run(engines_of(4), table_copies, [2], graph=fresh)
    assert run(engines_of(4), table_copies, range(4), graph=fresh) == [first] * 4
    [alone] = run(None, table_copies, [0], graph=fresh)
    for (file, values), (private, expected) in zip(first, alone, strict=True):
        assert file and not private and values == expected and values


def test_a_graph_that_engines_dropped_for_room_is_sent_again(engines_of):
    graphs = [imnb.load([(0, 1, 1.0), (hub, 0, 1.0)]) for hub in range(2, 8)]
    for _ in range(2):
        assert [imnb.maximize(each, 1, engines=engines_of(2)).seeds[0] for each in graphs] == [*range(2, 8)]
