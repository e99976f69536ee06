"""Hypothesis strategies for your own tests. They shrink to simple values."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

from hypothesis import strategies as st

from .api.chain import Chain
from .chain.parameters import Parameters
from .expressions.nodes import Expression
from .runtime.size_limits import whole_number
from .sweeps import points

__all__ = [
    "decimal_parameters",
    "exact_parameters",
    "inhomogeneities",
    "mixed_chains",
    "near_degenerate_parameters",
    "physical_parameters",
    "sector_chains",
    "sector_parameters",
    "spins",
    "textbook_parameters",
]

T = TypeVar("T")


def _strategy(build: Callable[[points.Draw], T]) -> st.SearchStrategy[T]:
    @st.composite
    def built(draw: st.DrawFn) -> T:
        return build(lambda low, high: draw(st.integers(low, high)))

    return built()


def exact_parameters(*, gaussian: bool = True) -> st.SearchStrategy[Parameters]:
    """All nine parameters as small Gaussian rationals, or as rationals. H is in general not Hermitian.

    >>> from hypothesis import find, settings
    >>> find(exact_parameters(), lambda point: True, settings=settings(phases=["generate"])).value("s")
    2
    """
    return _strategy(partial(points.exact_point, gaussian=gaussian))


def physical_parameters() -> st.SearchStrategy[Parameters]:
    """The angles of (param) with |q| = 1, where H is Hermitian.

    >>> from hypothesis import find, settings
    >>> find(physical_parameters(), lambda point: True, settings=settings(phases=["generate"])).given["phi"]
    I
    """
    return _strategy(points.physical_point)


def sector_parameters(sites: int) -> st.SearchStrategy[Parameters]:
    """Physical angles, α̃ included, that satisfy (r1) or (r2) for some p at this number of sites.

    >>> from hypothesis import find, settings
    >>> find(sector_parameters(2), lambda point: True, settings=settings(phases=["generate"])).given["alpha_t"]
    0*I - I/2 - 1
    """
    return _strategy(partial(points.sector_point, sites=whole_number(sites, "The number of sites", 1)))


def sector_chains(sites: int) -> st.SearchStrategy[Chain]:
    """Physical chains with a `relation` and `p`, whose levels carry their sector.

    >>> from hypothesis import find, settings
    >>> find(sector_chains(2), lambda chain: True, settings=settings(phases=["generate"])).relation
    'r1'
    """
    choices = _strategy(partial(points.sector_choice, sites=whole_number(sites, "The number of sites", 1)))
    return choices.map(lambda choice: Chain(sites, choice[0], relation=choice[1], p=choice[2]))


def near_degenerate_parameters() -> st.SearchStrategy[Parameters]:
    """Rational points just off the free XXX chain, with levels between 1e-3 and 1e-30 apart, or closer.

    >>> from hypothesis import find, settings
    >>> find(near_degenerate_parameters(), lambda point: True, settings=settings(phases=["generate"])).value("s")
    1001/1000
    """
    return _strategy(points.near_degenerate_point)


def textbook_parameters() -> st.SearchStrategy[Parameters]:
    """Δ = 0, ±1/2, ±1 and the like, with free ends, diagonal or equal fields, U_q(sl₂) symmetry or supersymmetry.

    Levels are often degenerate, H need not be Hermitian, and the generators and the charges often have poles.

    >>> from hypothesis import find, settings
    >>> find(textbook_parameters(), lambda point: True, settings=settings(phases=["generate"])).value("Delta")
    1
    """
    return _strategy(points.textbook_point)


def decimal_parameters() -> st.SearchStrategy[Parameters]:
    """Δ and real fields as other programs print them: 17 digits each, and from 1e-17 to 1e7 in size.

    >>> from hypothesis import find, settings
    >>> find(decimal_parameters(), lambda point: True, settings=settings(phases=["generate"])).value("Delta")
    10000000000000001/10000000000000000
    """
    return _strategy(points.decimal_point)


def spins(highest: Any = 2) -> st.SearchStrategy[Fraction]:
    """The spin of one site, from 1/2 to `highest`.

    >>> from hypothesis import find, settings
    >>> find(spins(), lambda spin: spin > 1, settings=settings(derandomize=True))
    Fraction(3, 2)
    """
    states = Chain(1, spins=highest).dimension
    return st.integers(1, states - 1).map(lambda n: Fraction(n, 2))


def inhomogeneities() -> st.SearchStrategy[Expression]:
    """The v of one site: 1, or another small Gaussian rational that is not 0.

    >>> from hypothesis import find, settings
    >>> find(inhomogeneities(), lambda v: True, settings=settings(phases=["generate"]))
    1
    """
    return _strategy(points.inhomogeneity)


def mixed_chains(
    most_sites: int = 3, highest: Any = "3/2", parameters: st.SearchStrategy[Parameters] | None = None
) -> st.SearchStrategy[Chain]:
    """Chains of up to `most_sites` sites with such `spins` and `inhomogeneities`, by default at `exact_parameters`.

    Their generators and charges are finite there. Most of them have no H.

    >>> from hypothesis import find, settings
    >>> find(mixed_chains(), lambda chain: True, settings=settings(phases=["generate"])).dimension
    2
    """

    def chain(sites: list[tuple[Fraction, Expression]], point: Parameters) -> Chain:
        return Chain(None, point, spins=[spin for spin, _ in sites], inhomogeneities=[v for _, v in sites])

    most = whole_number(most_sites, "The number of sites", 1)
    sites = st.lists(st.tuples(spins(highest), inhomogeneities()), min_size=1, max_size=most)
    return st.builds(chain, sites, exact_parameters() if parameters is None else parameters)
