"""What people do first. Run this file to list the kernels that it needs, for the background compilers."""

import json
import sys
import tempfile
from pathlib import Path

import imnb
from imnb._runtime.ahead.listed import LIST, spelt


def run():
    imnb.maximize(imnb.datasets.les_miserables(), 5)
    imnb.maximize(imnb.datasets.karate(), 3)


def figure():
    imnb.maximize(imnb.datasets.karate(), 3).plot.seeds()


def report():
    with tempfile.TemporaryDirectory() as folder:
        imnb.maximize(imnb.datasets.workplace(), per_group=2, groups="department").report(f"{folder}/r.html")


def engines():
    imnb.maximize(imnb.datasets.les_miserables(), 5, selector="greediris")


def other_runs():
    office = imnb.datasets.workplace(weights="share:contacts")
    imnb.simulate(office, imnb.maximize(office, 5, model="lt", uptake=0.5))
    imnb.maximize(office, 5, fair="department")


def recorded():
    """For each use, the compiled forms that it adds to those before it. This needs a new process."""
    from numba.core.dispatcher import Dispatcher

    forms = []
    original = Dispatcher._compile_for_args

    def record(kernel, *arguments):
        forms.append(spelt(kernel, tuple(map(kernel.typeof_pyval, arguments))))
        return original(kernel, *arguments)

    Dispatcher._compile_for_args = record
    lines = {}
    for use in (run, figure, report, engines, other_runs):
        before = len(forms)
        use()
        lines[use.__name__.replace("_", " ")] = ",\n".join(dict.fromkeys(map(json.dumps, forms[before:])))
    return "{\n" + ",\n".join(f'"{use}": [\n{text}\n]' for use, text in lines.items()) + "\n}\n"


if __name__ == "__main__":
    Path(sys.argv[1] if sys.argv[1:] else LIST).write_text(recorded())
