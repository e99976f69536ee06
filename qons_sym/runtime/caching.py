"""A cached property that takes no lock.

On Python 3.11, functools.cached_property has one lock for all instances. A thread that holds it and waits for Arb's
precision would deadlock with one that holds the precision and reads the same property of another object.
"""

import functools
from typing import TYPE_CHECKING, Any

__all__ = ["cached_property"]

if TYPE_CHECKING:
    from functools import cached_property
else:

    class cached_property(functools.cached_property):
        def __get__(self, instance: Any, owner: Any = None) -> Any:
            return self if instance is None else vars(instance).setdefault(self.attrname, self.func(instance))
