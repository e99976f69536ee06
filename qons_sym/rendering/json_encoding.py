"""Results as JSON, in the schema that `reading.stored_results` reads. A result's fields are its keys."""

import dataclasses
import json
from typing import Any

from .._version import __version__
from ..expressions.names import KNOWN
from ..expressions.nodes import FUNCTIONS
from ..reading.stored_results import KINDS, SCHEMA
from ..results import algebraic, solution
from ..results.base import Result
from ..scalars.enclosure import Enclosure
from ..scalars.value import NAME, Named, Value

_EXACT_OR_CERTIFIED = (algebraic.Matrix, algebraic.Coefficients, algebraic.CharacteristicPolynomial, solution.Sectors)
_SYMPY_READS = (KNOWN - {"Lambda"}) | {*FUNCTIONS, "sqrt", "CRootOf", "I", "pi", *"abcdefghjklmnopqrstuvwxyz"}


def _exact_text(value: Value) -> str:
    """Names such as Lambda, E or gamma mean something else to SymPy unless marked as symbols."""
    text = value.text
    if value._names() <= _SYMPY_READS:
        return text
    return NAME.sub(lambda name: name[0] if name[0] in _SYMPY_READS else f"Symbol('{name[0]}')", text)


def _encoded(value: object, radii: list[str] | None) -> Any:
    """With `radii`, a certified number is one string, as the exact value in its place would be, and adds its radius."""
    match value:
        case Value():
            return _exact_text(value)
        case Enclosure() if radii is not None:
            radii.append(value.decimals[2])
            return value.text
        case Enclosure():
            record = dict(zip(("re", "im", "radius"), value.decimals, strict=True))
            return record | {key: _encoded(x, radii) for key in value._extras if (x := getattr(value, key)) is not None}
        case Named():
            return {name: _encoded(item, radii) for name, item in value.items()}
        case tuple():
            return [_encoded(item, radii) for item in value]
        case _ if dataclasses.is_dataclass(value):
            fields = ((f, getattr(value, f.name)) for f in dataclasses.fields(value))
            return {f.name: _encoded(item, radii) for f, item in fields if item is not None or f.default is not None}
    return value


def to_json(result: Result, indent: int | None = 1) -> str:
    radii: list[str] | None = [] if isinstance(result, _EXACT_OR_CERTIFIED) else None
    kind = next(name for name, cls in KINDS.items() if type(result) is cls)
    record = {"schema": SCHEMA, "version": __version__, "kind": kind} | _encoded(result, radii)
    return json.dumps(record | ({"radii": radii} if radii else {}), indent=indent, allow_nan=False) + "\n"
