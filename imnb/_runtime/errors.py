"""The errors that imnb defines, and those that front ends show without a traceback."""


class EngineError(RuntimeError):
    """Engines could not be started or reached, or one failed during a run."""


class SystemLimit(MemoryError):
    """The system refused threads or address space, which fewer samples would not cure."""


class Cancelled(Exception):
    """The run was asked to stop."""


USER_ERRORS = (ValueError, EngineError, MemoryError)
