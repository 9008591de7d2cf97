import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_buckets_start_with_one_seed_and_never_lose_any(result):
    held = np.array(
        [[bar.get_height() for bar in result.plot.buckets(n).axes[0].patches] for n in (1, 3, 99)]
    )
    assert set(held[0]) == {1} and (np.diff(held, axis=0) >= 0).all() and held.max() == 4
