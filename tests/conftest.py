import signal
from pathlib import Path

import pytest
from engine_fixtures import engines_of as engines_of
from engine_fixtures import no_engines_left_behind as no_engines_left_behind

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session", autouse=True)
def interrupts_are_heard():
    """A shell's background job starts with Ctrl-C ignored, and would pass that on to every child."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def public_data():
    """Find a public data file, such as "graphs/ca-GrQc.txt.gz", or skip the test."""

    def find(name):
        if not (SHARED / name).exists():
            pytest.skip(f"{name} is public data that is not part of the project")
        return SHARED / name

    return find


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "engines_of" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
