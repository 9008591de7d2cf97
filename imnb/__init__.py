"""Influence maximization: which k people to start with, and how close to the best that is.

The names in ``__all__`` are the public interface. Modules with a leading underscore are private.
"""

import lazy_loader

from imnb._runtime.importing import importing as _importing
from imnb._version import __version__ as __version__

_imported, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__getattr__ = _importing(_imported)
