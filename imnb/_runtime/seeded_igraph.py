"""Repeatable calls to igraph, whose random number generator is one for the whole process."""

import contextlib
import random
import threading
from collections.abc import Iterator

_in_use = threading.Lock()


@contextlib.contextmanager
def seeded_igraph(seed: int) -> Iterator[None]:
    import igraph

    with _in_use:
        igraph.set_random_number_generator(random.Random(seed))
        try:
            yield
        finally:
            igraph.set_random_number_generator(random)
