import os

import numpy as np
import pytest
from engines.rank_jobs import broadcast_bytes, ragged, run, use_every_method

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("piece", [None, 16004, 8000], ids=["whole", "exactly-one-piece", "in-pieces"])
@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_every_method_delivers_the_right_values(engines_of, size, piece):
    ranks = range(size)
    for rank, got in zip(ranks, run(engines_of(size), use_every_method, piece), strict=True):
        others = [other for other in ranks if other != rank]
        expected = {
            "sum": np.arange(9000) * sum(range(size + 1)),
            "broadcast": ragged(1),
            "gather": [] if rank else [ragged(source) for source in ranks],
            "gather_all": [ragged(source) for source in ranks],
            "exchange": [ragged(source, rank) for source in ranks],
            "posted": [values for other in others for values in (ragged(other, rank), ragged(rank))],
        }
        np.testing.assert_equal(got, expected)


@pytest.mark.skipif("IMNB_TEST_SITES" not in os.environ, reason="needs 5 GB; set IMNB_TEST_SITES=1")
def test_a_message_of_more_than_two_to_the_31_elements(engines_of):
    count = 2**31 + 12345
    assert run(engines_of(2), broadcast_bytes, count) == [(count, len(range(0, count, 4099)))] * 2
