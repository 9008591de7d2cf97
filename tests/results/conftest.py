import pytest

import imnb

from .awkward import EDGES


@pytest.fixture(scope="module")
def result():
    return imnb.maximize(EDGES, 6, include=[("a", 1)], alpha=0.5)
