import numpy as np
import pyarrow as pa
import pytest
from imnb_adapters import encoding


@pytest.mark.parametrize("spelt", [lambda v: v * 2**40 - 7, lambda v: f"é{v}@x.org" * (v > 0), lambda v: ""])
@pytest.mark.parametrize("rows_per_bucket", [40, 10**6])
def test_buckets_encode_every_row_as_itself(spelt, rows_per_bucket, monkeypatch):
    monkeypatch.setattr(encoding, "_ROWS_PER_BUCKET", rows_per_bucket)
    monkeypatch.setattr(encoding, "_FEW", 1)
    values = list(map(spelt, np.random.default_rng(0).integers(300, size=2000).tolist()))
    whole = pa.array(values)
    distinct, numbers = encoding.encoded([whole[:1], whole[1:700], whole[700:]])
    assert distinct.take(numbers).to_pylist() == values
    assert len(distinct) == len(set(values))
