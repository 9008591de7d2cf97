"""Dictionary encoding of many labels, a bucket at a time so that each hash table fits the cache."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa

_ROWS_PER_BUCKET = 2**19
_LEAST_BUCKETS = 8
_MOST_BUCKETS = 64
_FEW = 2**14  # distinct values in the first rows of a column; so few need no buckets
_MOST_THREADS = 4


def encoded(chunks: list[pa.Array]) -> tuple[pa.Array, np.ndarray]:
    """The distinct values of some text or int64 arrays, and each row's place among them as uint32."""
    starts = np.cumsum([0, *map(len, chunks)])
    count = min(int(starts[-1]) // _ROWS_PER_BUCKET, _MOST_BUCKETS)
    if count < _LEAST_BUCKETS or len(pa.chunked_array(chunks)[: 4 * _FEW].unique()) < _FEW:
        return _encoded_whole(chunks)
    numbers = np.empty(starts[-1], np.uint32)

    def encode(bucket: int) -> pa.Array:
        rows = [np.flatnonzero(each == bucket) for each in buckets]
        distinct, places = _encoded_whole([chunk.take(own) for chunk, own in zip(chunks, rows, strict=True)])
        numbers[np.concatenate([own + start for own, start in zip(rows, starts, strict=False)])] = places
        return distinct

    with ThreadPoolExecutor(min(pa.cpu_count(), _MOST_THREADS)) as threads:
        buckets = list(threads.map(lambda chunk: (_hashes(chunk) % count).astype(np.uint8), chunks))
        dictionaries = list(threads.map(encode, range(count)))
    firsts = np.cumsum([0, *map(len, dictionaries)], dtype=np.uint32)
    for start, each in zip(starts, buckets, strict=False):
        numbers[start : start + len(each)] += firsts[each]
    return pa.concat_arrays(dictionaries), numbers


def _encoded_whole(chunks: list[pa.Array]) -> tuple[pa.Array, np.ndarray]:
    found = pa.chunked_array(chunks).dictionary_encode().chunks
    if not found:
        return chunks[0][:0], np.empty(0, np.uint32)
    return found[-1].dictionary, np.concatenate([each.indices.to_numpy() for each in found]).view(np.uint32)


def _hashes(chunk: pa.Array) -> np.ndarray:
    """Equal for equal values. They need only spread well, so text is hashed by a sum over its bytes."""
    if chunk.type == pa.int64():
        return chunk.to_numpy().view(np.uint64) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(40)
    chunk = chunk.cast(pa.large_string())
    ends = np.frombuffer(chunk.buffers()[1], np.int64, len(chunk) + 1, 8 * chunk.offset)
    data = np.frombuffer(chunk.buffers()[2], np.uint8)[ends[0] : ends[-1]]
    sums = np.zeros(len(data) + 1, np.uint8)
    np.cumsum(data * data ^ data >> 1, dtype=np.uint8, out=sums[1:])
    return np.diff(sums[ends - ends[0]])
