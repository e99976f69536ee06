"""The libraries that take long to import. Each is imported when one of its names is first used."""

import importlib
from typing import TYPE_CHECKING, Any


class _OnFirstUse:
    """Unlike lazy_loader.load, this leaves sys.modules alone, where we look to see whether the user has SymPy."""

    def __init__(self, module: str) -> None:
        self.__module = module

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):  # Tools that inspect a module's globals should import nothing.
            raise AttributeError(name)
        vars(self)[name] = value = getattr(importlib.import_module(self.__module), name)
        return value


__all__ = ["Array", "ScalarArray", "loky", "np", "scipy", "sympy", "sympy_latex_printing", "tqdm"]
if TYPE_CHECKING:
    import loky
    import numpy as np
    import scipy
    import sympy
    import sympy.printing.latex as sympy_latex_printing
    import tqdm

    Array = np.typing.NDArray[Any]  # Of floats, real or complex.
    ScalarArray = np.typing.NDArray[Any]  # Of field elements, or of balls.
else:
    Array = ScalarArray = object
    loky, np, scipy, sympy, tqdm = map(_OnFirstUse, ("loky", "numpy", "scipy", "sympy", "tqdm"))
    sympy_latex_printing = _OnFirstUse("sympy.printing.latex")
