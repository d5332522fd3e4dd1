"""Halftoning by statistical mechanics: annealing, masks, error diffusion, restoration and spectra.

The names load on first use, from the list in ``__init__.pyi``, so importing the package costs neither numba nor Qt.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
