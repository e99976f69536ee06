"""Parameter points at which H is finite. All but the textbook ones avoid every other pole too.

Each builder takes `draw(low, high)`, a source of integers. Hypothesis and the seeded sweeps supply one each, and
draws near zero give the simplest points.
"""

import itertools
import math
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from ..chain.parameters import Parameters
from ..errors import InputError
from ..expressions.nodes import IMAGINARY_UNIT as i, Expression, number, sqrt
from ..expressions.parsing import parse
from ..runtime.size_limits import checked_sites, limit, require, whole_number
from ..scalars.point import cancelled

T = TypeVar("T")
Draw = Callable[[int, int], int]


def _rational(draw: Draw) -> Fraction:
    return Fraction(draw(-9, 9), draw(1, 5))


def _nonzero(draw: Draw) -> Fraction:
    return Fraction(draw(1, 9), draw(1, 5)) * (1 - 2 * draw(0, 1))


def _complex(real: Fraction, imaginary: Fraction | int) -> Expression:
    return real + imaginary * i if imaginary else number(real)


def exact_point(draw: Draw, gaussian: bool = True) -> Parameters:
    """s ≠ 0, ±1, ±i, and k±, ε₊ + ε₋ and κ + κ* are all nonzero, because their real parts say so."""

    def around(real: Fraction) -> Expression:
        return _complex(real, _rational(draw) if gaussian else 0)

    values = {"s": around((1 + abs(_nonzero(draw))) ** (-1) ** draw(0, 1) * (-1) ** draw(0, 1))}
    for first, second in (("eps_p", "eps_m"), ("kappa", "kappa_star")):
        total, part = _nonzero(draw), _rational(draw)
        values |= {first: around(total - part), second: around(part)}
    values |= {name: around(_nonzero(draw)) for name in ("k_p", "k_m")}
    return Parameters(values | {name: around(_rational(draw)) for name in ("kappa_p", "kappa_m")})


def _angles(draw: Draw) -> dict[str, Any]:
    """Re α > 0 keeps ψ and φ bases, and no rational angle is a multiple of π/2."""
    return {
        "phi": (1 + Fraction(draw(-90, 200), 100)) * i,
        "alpha": _complex(1 + Fraction(draw(-90, 100), 100), Fraction(draw(-140, 140), 100)),
        "theta": Fraction(draw(-314, 314), 100),
        "theta_t": Fraction(draw(-314, 314), 100),
    }


def physical_point(draw: Draw) -> Parameters:
    return Parameters(_angles(draw), kappa=_complex(_nonzero(draw), _rational(draw)))


def sector_choice(draw: Draw, sites: int) -> tuple[dict[str, Any], str, int]:
    """Angles without α̃, a relation, and its p."""
    return _angles(draw), ("r1", "r2")[draw(0, 1)], draw(0, whole_number(sites, "The number of sites", 1) - 1)


def sector_point(draw: Draw, sites: int) -> Parameters:
    angles, relation, cut = sector_choice(draw, sites)
    twist = (angles["theta_t"] - angles["theta"]) * (-1 if relation == "r1" else 1)
    return Parameters(angles, alpha_t=twist * i - angles["alpha"] - (sites - 2 * cut - 1) * angles["phi"] / 2)


def near_degenerate_point(draw: Draw) -> Parameters:
    """The free XXX chain, whose multiplets are split by between 1e-3 and 1e-30."""
    small = Fraction(1, 10 ** draw(3, 30))
    ones = dict.fromkeys(("eps_p", "kappa"), 1)
    rest = {name: abs(_nonzero(draw)) for name in ("eps_m", "kappa_star")}
    flips = small * _nonzero(draw), _rational(draw)
    return Parameters(ones | rest, s=1 + small, k_p=flips[0], k_m=flips[0], kappa_p=flips[1], kappa_m=flips[1])


def _field(draw: Draw, axes: str) -> list[Fraction | int]:
    return [_rational(draw) if axis in axes else 0 for axis in "xyz"]


def textbook_point(draw: Draw) -> Parameters:
    """Where Δ is special or the fields give H a symmetry, so that levels are degenerate and formulas have poles."""
    delta = Fraction(("1", "0", "1/2", "-1", "-1/2", "2", "5/4", "10")[draw(0, 7)])
    ends: list[Any]
    match draw(0, 5):
        case 0:
            ends = [(0, 0, 0)] * 2
        case 1:
            ends = [_field(draw, "z"), _field(draw, "z")]
        case 2:  # U_q(sl₂), with imaginary fields for |Δ| < 1.
            ends = [(0, 0, sign * sqrt(number(delta**2 - 1))) for sign in (1, -1)]
        case 3:  # Supersymmetry.
            delta, y = Fraction(1, 2), abs(_nonzero(draw))
            ends = [(0, 0, delta - y), (0, 0, delta - 1 / y)]
        case 4:
            ends = [_field(draw, "x")] * 2
        case _:
            ends = [_field(draw, "xyz"), _field(draw, "xyz" * draw(0, 1))]
    return Parameters.from_fields(delta, *ends)


def decimal_point(draw: Draw) -> Parameters:
    """Δ and real fields with all 17 digits of a double, most of order 1, and some huge or tiny."""

    def decimal() -> str:
        digits, exponent = 10**16 + 1 + draw(0, 9 * 10**16 - 2), (0, 0, 0, -1, -1, 1, -8, -17, 6)[draw(0, 8)]
        return f"{'+-'[draw(0, 1)]}{digits}e{exponent - 16}"

    return Parameters.from_fields(decimal(), *([decimal() for _ in "xyz"] for _ in "1N"))


def inhomogeneity(draw: Draw) -> Expression:
    """1, or another Gaussian rational that is not 0."""
    return _complex(_nonzero(draw), _rational(draw)) if draw(0, 3) else number(1)


class Points(Sequence[T]):
    """A sequence whose items are made when they are asked for."""

    def __init__(self, count: int, make: Callable[[int], T]) -> None:
        require("points", count)
        self._count, self._make = count, make

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        return self._make(range(self._count)[index])


def lazy_sample(count: int, kind: str, seed: int, sites: int | None) -> Points[Parameters]:
    builders: dict[str, Callable[[Draw], Parameters]] = {
        "physical": physical_point,
        "exact": exact_point,
        "sector": lambda draw: sector_point(draw, checked_sites(sites)),
        "near-degenerate": near_degenerate_point,
        "textbook": textbook_point,
        "decimal": decimal_point,
    }
    if kind not in builders:
        raise InputError(f"Unknown kind of point {kind!r}; the kinds are {', '.join(builders)}.")
    whole_number(seed, "The seed", None)
    count = whole_number(count, "The number of points", 1)
    return Points(count, lambda k: builders[kind](random.Random(f"{seed}:{k}").randint))


def lazy_grid(axes: Mapping[str, Iterable[Any]], fixed: Any) -> Points[Parameters]:
    if any(isinstance(values, str) or not isinstance(values, Iterable) for values in axes.values()):
        raise InputError("Each axis of a grid must be a list of values.")
    lists = {
        name: values if isinstance(values, Sequence) else list(itertools.islice(values, limit("points") + 1))
        for name, values in axes.items()
    }
    given = list(dict(fixed.given if isinstance(fixed, Parameters) else fixed or {}).items())

    def point(index: int) -> Parameters:
        chosen = []
        for name, values in reversed(lists.items()):
            index, position = divmod(index, len(values))
            chosen.append((name, values[position]))
        return Parameters([*given, *reversed(chosen)], symbols=fixed._own if isinstance(fixed, Parameters) else ())

    return Points(math.prod(map(len, lists.values())), point)


def random_points(count: int, *, kind: str = "physical", seed: int = 0, sites: int | None = None) -> list[Parameters]:
    """A seeded sample. Point k depends on the seed and on k alone. The kind "sector" needs `sites`.

    >>> random_points(3)[:2] == random_points(2)
    True
    """
    return list(lazy_sample(count, kind, seed, sites))


def grid_points(axes: Mapping[str, Iterable[Any]], fixed: Any = None) -> list[Parameters]:
    """Every combination of the values on `axes`, with the `fixed` parameters; the last axis varies fastest.

    >>> grid_points({"s": [2, 3]}, {"k_p": 1})
    [Parameters(k_p='1', s='2'), Parameters(k_p='1', s='3')]
    """
    return list(lazy_grid(axes, fixed))


def axis(text: str) -> Sequence[str | Expression]:
    """From a,b,c or START:STOP:COUNT."""
    if ":" not in text:
        return text.split(",")
    *ends, count = text.split(":")
    if len(ends) != 2 or not (count.strip().isdecimal() and len(count) < 18 and int(count) > 1):
        raise InputError(f"A range is START:STOP:COUNT with at least two points, not {text!r}.")
    start, stop = map(parse, ends)
    return Points(int(count), lambda k: cancelled(start + (stop - start) * k / (int(count) - 1)))
