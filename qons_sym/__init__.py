"""Exact computer algebra for the q-Onsager algebra and the open XXZ spin chain.

The public interface is the names in `__all__` and the modules `catalogue`, `plots` and `strategies`; everything else
may change. `__init__.pyi` lists them, and each is imported on first use, so that the command line starts quickly.
"""

import lazy_loader

from .runtime import moved  # noqa: F401 - imported for its effect.

__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name not in ("catalogue", "plots", "strategies")]
