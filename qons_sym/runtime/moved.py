"""Pickles name the module that a class had when they were written. These stand-ins lead to where it is now."""

import importlib
import sys
from types import ModuleType

_PACKAGE = __name__.partition(".")[0]
_NEW_HOMES = {
    "algebra.elements": "api.normal_form",
    "model": "api",
    "model.chain": "api.chain",
    "model.operator": "api.operator",
    "syntax": "expressions",
    "syntax.expression": "expressions.nodes",
    "tridiagonal.eigenstates": "spectra.eigenstates",
    "xxz": "chain",
    "xxz.parameters": "chain.parameters",
}


class _FormerModule(ModuleType):
    def __getattr__(self, name: str) -> object:
        if not name[0].isupper():  # Only classes are pickled, and tools that search sys.modules should import nothing.
            raise AttributeError(name)
        return getattr(importlib.import_module(f".{_NEW_HOMES[self.__name__.partition('.')[2]]}", _PACKAGE), name)


sys.modules.update({f"{_PACKAGE}.{name}": _FormerModule(f"{_PACKAGE}.{name}") for name in _NEW_HOMES})
