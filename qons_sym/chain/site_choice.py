"""The spins and inhomogeneities that a user asks for, and the chains that they make."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, cast

from ..algebra.notation import d
from ..errors import InputError, ParameterError, PoleError
from ..expressions.names import KNOWN, OF_CHAIN, quoted
from ..expressions.nodes import ONE, Expression, Number, Symbol
from ..expressions.traversal import substituted, symbols_in
from ..runtime.size_limits import checked_sites, require
from ..scalars.point import cancelled
from .couplings import has_uniform_field
from .other_sites import read_scalar, require_representation
from .parameters import Parameters
from .sites import ANY_SITE, ANY_V, SPIN_HALF, Chains, Every, Site, Sites, spin_site

SYMBOLIC = "symbolic"


def _items(given: Any) -> list[Any] | None:
    """None for one value that is no list. Text is split at the commas outside round brackets."""
    if isinstance(given, str):
        text = given.strip()
        inside = text[1:-1] if text[:1] + text[-1:] == "[]" else text
        items = re.split(r",(?![^()]*\))", inside)
        return items if items[1:] or inside != text else None
    return list(given) if isinstance(given, Iterable) and getattr(given, "shape", None) != () else None


def _site(given: Any) -> Site:
    if isinstance(given, Site):
        return given
    if isinstance(given, str) and given.strip().startswith(("cyclic(", "matrices(")):
        raise InputError("Sites that are no spins can be given only in Python, by cyclic_site and matrix_site.")
    spin = read_scalar(given, "a spin")
    if not (isinstance(spin, Number) and spin.value > 0 and spin.value.denominator <= 2):
        raise InputError(f"A spin is one of 1/2, 1, 3/2, ..., not {quoted(str(given).strip())}.")
    require("site_states", int(2 * spin.value) + 1)
    return spin_site(int(2 * spin.value))


@dataclass(frozen=True)
class SiteChoice:
    """A list fixes N. One site stands for all of them, and so do the inhomogeneities `SYMBOLIC`."""

    spins: Site | tuple[Site, ...] = SPIN_HALF
    inhomogeneities: tuple[Expression, ...] | str | None = None

    @classmethod
    def read(cls, spins: Any, inhomogeneities: Any, may_be_any: bool = False) -> SiteChoice:
        if isinstance(inhomogeneities, str) and inhomogeneities.strip() == SYMBOLIC:
            values: tuple[Expression, ...] | str | None = SYMBOLIC
        elif (values := inhomogeneities) is not None:
            items = _items(inhomogeneities)
            values = tuple(read_scalar(x, "an inhomogeneity") for x in ([inhomogeneities] if items is None else items))
        if isinstance(spins, str) and spins.strip() == ANY_SITE.name:
            if not may_be_any:
                raise InputError("Only prove, verify and discover take any spins at once; give the spins themselves.")
            if values not in (None, SYMBOLIC):
                raise InputError("Any spins have any inhomogeneities too, so give none.")
            return cls(ANY_SITE)
        listed = _items(spins)
        choice = cls(
            SPIN_HALF if spins is None else _site(spins) if listed is None else tuple(map(_site, listed)), values
        )
        if len(set(choice._lengths)) > 1:
            raise InputError("There are {} spins, but {} inhomogeneities.".format(*choice._lengths))
        for name in sorted(choice._names & (KNOWN - OF_CHAIN | {"N"})):
            raise ParameterError(f"{name} has another meaning, so a site cannot hold it; use a name such as v_1.")
        return choice

    @property
    def _lengths(self) -> list[int]:
        return [len(x) for x in (self.spins, self.inhomogeneities) if isinstance(x, tuple)]

    @property
    def _names(self) -> set[str]:
        kinds = Sites(self.spins if isinstance(self.spins, tuple) else [self.spins])
        return symbols_in(*kinds.scalars, *(self.inhomogeneities if isinstance(self.inhomogeneities, tuple) else ()))

    @property
    def keywords(self) -> dict[str, Any]:
        """From which it would be read again."""
        return {"spins": self.spins, "inhomogeneities": self.inhomogeneities}

    def length(self, asked: int | None) -> int | None:
        """The number of sites, if either says it."""
        for own in self._lengths:
            if asked not in (None, own):
                raise InputError(f"The list of spins or inhomogeneities has {own} site{'s' * (own != 1)}, not {asked}.")
            return checked_sites(own)
        return asked

    def one_length(self, asked: object) -> int:
        if (length := self.length(None if asked is None else checked_sites(asked))) is None:
            raise InputError("Give the number of sites, or a list of their spins.")
        return length

    def _values(self, length: int) -> tuple[Expression, ...]:
        if isinstance(self.inhomogeneities, tuple):
            return self.inhomogeneities
        return tuple(Symbol(f"v_{k + 1}") if self.inhomogeneities else ONE for k in range(length))

    def symbols(self, length: int | None) -> set[str]:
        """The user's own that the sites hold."""
        return (self._names | symbols_in(*self._values(length or 0))) - KNOWN

    def chains(self, length: int | None, parameters: Parameters) -> Chains:
        """For None, those of every length. The sites are checked at these parameters."""
        if (length := self.length(length)) is None:
            assert isinstance(self.spins, Site)
            found: Chains = Every(self.spins.at(ANY_V) if self.inhomogeneities else self.spins)
        else:
            found = self._with_values(length, parameters)
        if not found.has_only_spins and found.first != ANY_SITE and has_uniform_field(parameters._point()):
            raise ParameterError("hz_bulk acts on spins, and these sites are not all spins.")
        if parameters._spin_couplings and (
            found.kinds and (found[-1] if isinstance(found, Sites) else found.site).dimension != 2
        ):
            raise ParameterError(
                "J is the coupling of spins 1/2. The H of higher spins has no such form, so give Delta."
            )
        for site in found.kinds if not found.is_plain else ():
            if parameters._point().vanishes(site.v):
                raise ParameterError("An inhomogeneity cannot be 0; the homogeneous chain has v = 1.")
            if site == ANY_SITE and parameters._point().vanishes(d):
                raise PoleError("At q = 1 the relations of a general site have a pole; give the spins themselves.")
            if site.dimension and not site.is_spin:
                require_representation(parameters._point(), site)
        return found

    def unchecked(self, length: int) -> Sites:
        spins = self.spins if isinstance(self.spins, tuple) else [self.spins] * length
        return Sites(spins if self.inhomogeneities is None else map(Site.at, spins, self._values(length)))

    def _with_values(self, length: int, parameters: Parameters) -> Sites:
        """A symbol that has a value is replaced by it, since H exists only where v is 1."""
        names = [name for name in self.symbols(length) if not parameters._is_free(name)]
        known, sites = {name: parameters._point().expanded(Symbol(name)) for name in names}, self.unchecked(length)
        return Sites(site.at(cancelled(substituted(site.v, known))) for site in sites) if known else sites

    def sites(self, length: int, parameters: Parameters) -> Sites:
        return cast(Sites, self.chains(length, parameters))

    def texts(self, length: int | None) -> dict[str, Any]:
        """For `Inputs`. The paper's chain has none."""
        if self == PAPER_SITES:
            return {}
        if length is None or self.spins == ANY_SITE:
            assert isinstance(self.spins, Site)
            return {
                "spins": self.spins.name,
                "inhomogeneities": SYMBOLIC if self.spins == ANY_SITE else self.inhomogeneities,
            }
        spins = self.unchecked(length)
        values = None if self.inhomogeneities is None else tuple(map(str, self._values(length)))
        return {"spins": tuple(site.name for site in spins), "inhomogeneities": values, "dimension": spins.dimension}


PAPER_SITES = SiteChoice()
