"""Every declared range: both ends work or get an error of imnb's own, and all that lies beyond is refused."""

import dataclasses
import inspect
import math
import os
import re
import subprocess
import sys
import traceback
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import imnb
from imnb import datasets
from imnb._api.evaluate import JUDGING_OPTIONS
from imnb._api.learn import LEARN_OPTIONS
from imnb._api.ranking import RANKING_OPTIONS
from imnb._api.simulate import SIMULATION_OPTIONS
from imnb._engines.launch import request
from imnb._engines.launch.schedulers import SCHEDULERS
from imnb._figures.network.scene import PICTURE_SIZES
from imnb._results.result_plots import ARRIVALS
from imnb._runtime.ranges import LARGEST, Range
from imnb._settings.options import OPTIONS

pytestmark = [pytest.mark.timeout(120), pytest.mark.filterwarnings("error::RuntimeWarning")]

GRAPH = datasets.kite()
CERTAIN = datasets.kite(weights=1)  # any precision is soon reached on it
LOG = {"story": [*range(50), *range(30)], "user": ["ann"] * 50 + ["bo"] * 30, "time": [0] * 50 + [1] * 30}


class Case(NamedTuple):
    name: str
    range: Range
    call: Callable


def for_each_vertex(value):
    return dict.fromkeys(GRAPH.labels, value)


def maximize(**options):
    result = imnb.maximize(GRAPH, **{"k": 2} | options)
    assert result.seeds and 0 <= result.certified <= 1
    assert "nan" not in str(result)


# What an option is of use with. Any other is tried under each algorithm that takes it.
USES = {
    "audience": [lambda value: maximize(audience=for_each_vertex(0) | {0: value})],
    "budget": [lambda value, cost=cost: maximize(k=None, budget=value, costs=cost) for cost in (0, 1)],
    "costs": [
        lambda value: maximize(costs=value),
        lambda value: maximize(k=None, costs=value, budget=3e-280),
        lambda value: maximize(k=None, costs=value, budget=3e300),
        lambda value: maximize(k=None, costs=for_each_vertex(1) | {3: value}, budget=3),
        lambda value: maximize(k=None, costs=value, target=6),
    ],
    "k": [lambda value: maximize(k=value), lambda value: maximize(k=value, costs=1, budget=2)],
    "per_group": [lambda value: maximize(k=None, per_group=value, groups=for_each_vertex("all"))],
    "target": [lambda value: maximize(k=None, target=value, audience=for_each_vertex(1e10))],
    "weight_seed": [lambda value: repr(imnb.load([(1, 2)], weights="trivalency", weight_seed=value))],
    "engines": [lambda value: value == 1 or maximize(engines=value)],  # other tests start engines
    "threads": [lambda value: maximize(threads=value, algorithm="imm")],
    "uptake": [lambda value: maximize(uptake=value, max_samples=1000)],
}
OTHER_FUNCTIONS = {
    "evaluate": (JUDGING_OPTIONS, partial(imnb.evaluate, CERTAIN, GRAPH.labels[:])),
    "simulate": (SIMULATION_OPTIONS, partial(imnb.simulate, GRAPH, [0])),
    "ranking": (RANKING_OPTIONS, partial(imnb.ranking, CERTAIN)),
    "learn": (LEARN_OPTIONS, partial(imnb.learn, [("ann", "bo")], LOG)),
}


def with_keyword(function, name, value):
    return function(**{name: value})


def cases_of_options():
    for name, option in OPTIONS.items():
        usual = [partial(with_keyword, partial(maximize, algorithm=one), name) for one in option.algorithms]
        for number, call in enumerate(USES.get(name, usual) if option.range else []):
            yield pytest.param(Case(name, option.range, call), id=f"maximize-{name}-{number}")
    for function, (options, call) in OTHER_FUNCTIONS.items():
        for name, option in options.items():
            if option.range and not (name in USES and option is OPTIONS[name]):
                case = Case(name, option.range, partial(with_keyword, call, name))
                yield pytest.param(case, id=f"{function}-{name}")


def cases_of_datasets():
    """With 8 vertices, which limit some of the other arguments."""
    limits = {"communities": 8, "degree": 7, "m": 14}
    for function in map(vars(datasets).get, datasets.names()):
        names = inspect.signature(function).parameters.keys() - {"weights", "weight_seed"}
        small = {
            name: value for name, value in {"n": 8, "communities": 2, "degree": 1}.items() if name in names
        }
        for name in sorted(names):
            declared = datasets._RANGES[name]
            allowed = dataclasses.replace(declared, high=limits.get(name, declared.high))
            case = Case(name, allowed, partial(with_keyword, partial(function, **small), name))
            yield pytest.param(case, id=f"{function.__name__}-{name}")


def submissions(name, value):
    """What each scheduler would be asked. Engines are not started."""
    if name == "timeout":
        return request.seconds(name, value)
    wanted = request.checked({"n": 2**31 - 1, name: value})
    return [scheduler.submission(wanted, Path("job.sh"), Path("log")) for scheduler in SCHEDULERS.values()]


@cache
def plots():
    return imnb.maximize(GRAPH, 2, selector="greediris").plot, imnb.simulate(CERTAIN, [0]).plot


def cases_of_plots():
    steps = Range(0, 4, whole=True)  # from vertex 0 to the tip of the kite's tail
    for owner, method, name, allowed in [
        (0, "seeds", "max_vertices", PICTURE_SIZES),
        (0, "buckets", "after", ARRIVALS),
        (1, "reach", "max_vertices", PICTURE_SIZES),
        (1, "steps", "max_vertices", PICTURE_SIZES),
        (1, "step", "number", steps),
    ]:
        yield pytest.param(Case(name, allowed, partial(draw, owner, method, name)), id=f"plot-{method}")


def draw(owner, method, name, value):
    return getattr(plots()[owner], method)(**{name: value})


CASES = [
    *cases_of_options(),
    *cases_of_datasets(),
    *cases_of_plots(),
    *(
        pytest.param(Case(name, allowed, partial(submissions, name)), id=f"Engines-{name}")
        for name, allowed in request.RANGES.items()
    ),
]


def ends(allowed):
    if allowed.whole:
        return int(allowed.low), int(allowed.high)
    low = math.nextafter(allowed.low, math.inf) if allowed.open_low else allowed.low
    return low, math.nextafter(allowed.high, 0) if allowed.open_high else allowed.high


def beyond(allowed):
    low, high = ends(allowed)
    if allowed.whole:
        return low - 1, high + 1
    return math.nextafter(low, -math.inf), math.nextafter(high, math.inf) if high < LARGEST else 10**400


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_each_end_works_or_is_explained(case):
    for value in ends(case.range):
        try:
            case.call(value)
        except (ValueError, MemoryError) as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            assert "imnb" in place.filename and place.line.startswith("raise "), value
            assert re.fullmatch(r"\w.+\.", str(error)), "whole sentences"
            assert f"{case.name} must be" not in str(error)


@pytest.mark.parametrize("case", CASES)
def test_beyond_each_end_the_error_names_the_option_and_its_range(case):
    for value in beyond(case.range):
        with pytest.raises(ValueError, match=rf"^{case.name}\b") as refusal:
            case.call(value)
        words = case.range.in_words(with_far_end=value > LARGEST)
        assert words in str(refusal.value) or "numbers from 0 up to" in str(refusal.value)


def test_every_option_of_a_numeric_kind_has_a_range():
    tables = [OPTIONS, *(options for options, _ in OTHER_FUNCTIONS.values())]
    numeric = [option for table in tables for option in table.values() if option.kind in ("whole", "number")]
    assert numeric and [option.name for option in numeric if not option.range] == []


def test_every_numeric_keyword_of_engines_has_a_range():
    parameters = inspect.signature(imnb.Engines).parameters.values()
    numeric = {one.name for one in parameters if re.search(r"\b(int|float)\b", str(one.annotation))}
    assert numeric == request.RANGES.keys()


@pytest.mark.parametrize(
    "value", [math.nan, math.inf, -(10**5000), 1.5, True, "3", np.timedelta64(3)], ids=type
)
def test_what_is_no_whole_number_is_refused(value):
    with pytest.raises(ValueError, match="k must be a whole number"):
        imnb.maximize(GRAPH, value)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the cap")
@pytest.mark.parametrize(
    ("option", "cure"), [("rounds=10**7", "fewer rounds"), ("threads=8", "fewer threads")]
)
def test_under_a_cap_on_address_space_the_error_names_the_cure(option, cure):
    program = f"""
import imnb, psutil, resource, threading
graph = imnb.datasets.kite()
imnb.maximize(graph, 2, rounds=2)
threading.stack_size(2**33)
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 2**32,) * 2)
try:
    imnb.maximize(graph, 2, epsilon=0.01, **dict(threads=1) | dict({option}))
except MemoryError as error:
    print(error)
"""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    said = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)
    assert cure in said.stdout and "ulimit" in said.stdout, said.stdout + said.stderr
