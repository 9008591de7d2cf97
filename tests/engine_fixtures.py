import contextlib

import pytest


@pytest.fixture(scope="session")
def engines_of():
    """`engines_of(n)` gives n real local engines. Each size starts once, and all stop at the end."""
    import imnb

    started = {}
    with contextlib.ExitStack() as stack:

        def of(n):
            if n not in started:
                started[n] = stack.enter_context(imnb.Engines(n, progress=False))
            return started[n]

        yield of
