import pytest

import imnb


@pytest.fixture(scope="session")
def karate():
    return imnb.datasets.karate()


@pytest.fixture(scope="session")
def result(karate):
    return imnb.maximize(karate, 4, selector="greediris")
