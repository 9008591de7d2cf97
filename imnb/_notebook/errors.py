"""Errors as a message, with no traceback."""

import contextlib
from collections.abc import Iterator

from IPython.core.error import UsageError

from imnb._runtime.errors import USER_ERRORS
from imnb._settings.advice import Spelling, reworded

STOPPED = "Stopped. This is the best answer so far."
STOPPED_EARLY = "Stopped before there was an answer."


def sentence(error: BaseException) -> str:
    if not isinstance(error, USER_ERRORS):
        return f"{type(error).__name__}: {error}"
    return str(error) or ("There is not enough memory." if isinstance(error, MemoryError) else repr(error))


@contextlib.contextmanager
def as_usage_errors(spelling: Spelling | None = None) -> Iterator[None]:
    """IPython prints these as one line, and still stops a Run All."""
    try:
        yield
    except USER_ERRORS as error:
        message = sentence(error)
        raise UsageError(reworded(message, spelling) if spelling else message) from None
    except KeyboardInterrupt:
        raise UsageError("Interrupted.") from None
