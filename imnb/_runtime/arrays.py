"""Small steps on arrays that NumPy's own functions make slow, since a quick run takes hundreds of them."""

import numpy as np


def is_among(values: np.ndarray, others: np.ndarray) -> np.ndarray:
    """`np.isin`, for whole numbers."""
    if not len(others):
        return np.zeros(len(values), np.bool_)
    ascending = np.sort(others)
    return ascending[ascending[:-1].searchsorted(values)] == values


def places_of(values: np.ndarray, distinct: np.ndarray) -> np.ndarray:
    """Where each value stands in `distinct`. One that is not there gets the place of another."""
    ascending = distinct.argsort()
    return ascending[distinct[ascending[:-1]].searchsorted(values)]
