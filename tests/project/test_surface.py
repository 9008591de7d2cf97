"""What is public is promised for good, so it is listed here by name."""

import pkgutil
import subprocess
import sys
from pathlib import Path

import imnb
from imnb._settings.options import OPTIONS

FUNCTIONS = {
    "compare",
    "evaluate",
    "explore",
    "learn",
    "load",
    "load_ipython_extension",
    "maximize",
    "ranking",
    "simulate",
    "sweep",
}
CLASSES = {
    "Comparison",
    "EngineError",
    "Engines",
    "Fit",
    "Graph",
    "Progress",
    "Result",
    "Simulation",
    "Sweep",
}


def test_only_the_deliberate_names_are_public():
    assert set(imnb.__all__) == {*FUNCTIONS, *CLASSES, "datasets"}
    assert [m.name for m in pkgutil.iter_modules(imnb.__path__) if not m.name.startswith("_")] == [
        "datasets",
        "lesson",
    ]
    assert all(getattr(imnb, name).__doc__ for name in imnb.__all__)


def test_the_reference_names_every_function_class_and_option():
    page = (Path(__file__).resolve().parents[2] / "docs" / "reference.md").read_text()
    names = {*FUNCTIONS, *CLASSES, *OPTIONS} - {"load_ipython_extension"}
    assert [name for name in names if f"`{name}" not in page] == []
    assert [name for name, option in OPTIONS.items() if option.help not in page] == []


def loaded_after(code):
    script = f"import sys, imnb; {code}; print(*sys.modules)"
    return set(
        subprocess.run(
            [sys.executable, "-c", script], capture_output=True, check=True, text=True
        ).stdout.split()
    )


def test_importing_imnb_loads_no_compiler_and_no_mpi():
    assert not loaded_after("pass") & {"numba", "mpi4py", "ipyparallel", "pandas", "matplotlib"}


def test_a_run_in_one_process_starts_no_mpi():
    assert not loaded_after("imnb.maximize([(1, 2)], 1)") & {"mpi4py", "ipyparallel", "matplotlib"}


def test_datasets_offers_only_its_own_functions():
    assert set(dir(imnb.datasets)) == {"get", "names", *imnb.datasets.names()}
