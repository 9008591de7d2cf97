import gzip
from pathlib import Path

import psutil
import pytest

pytestmark = pytest.mark.slow

JUDGE = Path(__file__).parents[2] / "benchmarks" / "judge.py"  # CyNetDiff's forward simulation


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_engines_are_started_used_and_stopped(kernel):
    assert "No engines" in kernel.run("%influence_engines").printed
    assert "run on 2 engines" in kernel.run("%influence_engines start 2 --out pair").printed
    pids = kernel.value("pair.pids")
    kernel.run("""
        unasked = %influence g -k 3
        asked = %influence g -k 3 --engines 2
        here = %influence g -k 3 --selector greediris --engines {None}
    """)
    assert kernel.value("[r.details['ranks'] for r in (unasked, asked, here)]") == [2, 2, 1]
    assert kernel.value("unasked.seeds == asked.seeds == here.seeds")
    assert len(pids) == 2 and all(str(pid) in kernel.run("%influence_engines show").printed for pid in pids)

    assert "stopped" in kernel.run("%influence_engines stop").printed
    assert not any(map(is_running, pids))
    kernel.run("after = %influence g -k 3")
    assert kernel.value("after.details['ranks']") == 1


def test_the_panel_starts_engines_that_outlive_its_run_and_a_cancel(kernel):
    kernel.run("""
        panel = imnb.explore(imnb.datasets.barabasi_albert(5000), k=5, engines=2, epsilon=0.5)
        panel.run()
        first = panel.wait()
        %influence_engines show --out pair
    """)
    pids = kernel.value("pair.pids")
    kernel.run("""
        import threading
        counting, epsilon = threading.Event(), panel._form.fields["epsilon"].widget
        panel._status.observe(lambda change: "<progress value" in change.new and counting.set(), "value")
        epsilon.value = "0.003"
        panel.run()
        counting.wait()
        panel.cancel()
        panel.wait()
    """)
    assert kernel.value("panel._status.value").startswith("Stopped")
    kernel.run("epsilon.value = '0.5'\npanel.run()\npanel.wait()")
    assert (
        kernel.value("[(r.details['ranks'], r.seeds == first.seeds) for r in panel.results]")
        == [(2, True)] * 2
    )
    assert kernel.value("pair.pids") == pids and "engines = 2" in kernel.value("panel.cell")


def test_engines_that_someone_else_started_are_left_running(kernel):
    kernel.run("""
        import ipyparallel
        cluster = ipyparallel.Cluster(n=1, log_level=40)
        client = cluster.start_and_connect_sync()
    """)
    try:
        assert "attached" in kernel.run("%influence_engines attach $client").printed
        kernel.run("there = %influence g -k 2\n%influence_engines stop")
        assert kernel.value("sorted(there.seeds)") == [0, 33]
        assert kernel.value("client[:].apply_sync(lambda: 'imnb' in __import__('sys').modules)") == [True]
    finally:
        kernel.run("cluster.stop_cluster_sync()")


@pytest.mark.parametrize("model", ["ic", "lt"])
def test_greediris_on_four_engines_spreads_as_far_as_greedy(kernel, public_data, model):
    path = public_data("graphs/cit-HepPh.txt.gz")
    kernel.run(f"""
        %%influence "{path}" --out result
        weights = "uniform:0,0.1"
        model = "{model}"
        k = 100
        engines = 4
    """)
    assert kernel.value("result.details['ranks'], result.settings['selector']") == (4, "greediris")
    with gzip.open(path, "rt") as lines:
        ids = {int(word) for line in lines if not line.startswith("#") for word in line.split()}
    assert len(set(kernel.value("result.seeds")) & ids) == 100

    kernel.run(f"""
        import runpy
        peer = runpy.run_path({str(JUDGE)!r})
        hepph = imnb.load({str(path)!r}, weights="uniform:0,0.1")
        greedy = imnb.maximize(hepph, 100, model="{model}", selector="greedy")
        judge = peer["Judge"](peer["Edges"].of(hepph, "{model}"), "{model}")
        spreads = [judge.spread(map(hepph.labels.index, r.seeds)) for r in (result, greedy)]
    """)
    streamed, greedy = kernel.value("spreads")
    print(f"{model}: greediris {streamed:.1f}, greedy {greedy:.1f}")
    assert streamed >= 0.99 * greedy


def test_engines_end_with_the_kernel(kernel):
    kernel.run("%influence g -k 2 --engines 4 --figure none")
    kernel.run("%influence_engines show --out four")
    processes = [psutil.Process(pid) for pid in kernel.value("four.pids")]
    kernel.close()
    psutil.wait_procs(processes, timeout=60)
    assert len(processes) == 4 and not any(is_running(process.pid) for process in processes)
