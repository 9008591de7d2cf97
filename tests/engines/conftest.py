import pytest
from engine_fixtures import no_engines_left_behind as no_engines_left_behind

import imnb


@pytest.fixture(scope="session")
def graph():
    edges = [(u, (u * step + step) % 300) for u in range(300) for step in (1, 2, 7, 31)[: 1 + u % 4]]
    return imnb.load(edges, weights="uniform:0,0.5")
