"""Levels of a chain with diagonal fields whose Bethe roots Y are all real: in the band, or bound to an end.

A root has 1/Y = −2e, with e = Δ + cos p, and w = e^(ip) = 1/v. One set of equations serves every Δ > −1:

    G(w_j) = G(v_j),     G(w) = w^(N+1) Π_c (1 + (Δ − c)v) Π_{k≠j} ((½ + Δv)e_k + e/2),

where c runs over h_z and g_z. In the band p is real, and arg G = πI_j, with distinct whole I_j from 1 up. An end
with |Δ − c| > 1 takes the first or the last I_j for a root with a real w, which is near 1/(c − Δ).
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from flint import acb, arb, arb_poly, ctx

from ..certify import chord, placement
from ..certify.discs import Discs, joined, parts, to_balls, to_doubles
from ..certify.newton import Matrix
from ..certify.nodes import log_products
from ..certify.paths import PathLost
from ..runtime.libraries import Array, np
from ..runtime.timeouts import check_budget
from ..scalars.precision import NeedsPrecision, with_rising_precision, working_precision
from .barycentric import Barycentric
from .baxter import applied, images
from .settings import Setting, padded

_STEPS = 60
_MARGIN = 1e-7  # Roots this close have merged, or left the zone.
_NEAR_THE_BAND = 30  # Sites over which a bound root must decay, or the chain's length may still set it free.


class Roots(NamedTuple):
    """In doubles or in balls: first the p of those in the band, rising, and then the w of the bound ones."""

    values: Array
    in_band: int

    @property
    def waves(self) -> Array:
        values = to_balls(self.values) if self.values.dtype == object else self.values + 0j
        return np.concatenate([np.exp(1j * values[: self.in_band]), values[self.in_band :]])

    @property
    def are_distinct(self) -> bool:
        """And none is at an edge of the band, where the equations hold for no state."""
        momenta, bound = [0, *self.values[: self.in_band], arb.pi()], sorted(self.values[self.in_band :], key=float)
        pairs = (pair for own in (momenta, [-1, *bound, 1]) for pair in itertools.pairwise(own))
        return all(a < b for a, b in pairs)


class RootsOfLevel(NamedTuple):
    """The spins are reversed from all up, or for a sign of −1 from all down."""

    sign: int
    numbers: tuple[int, ...]
    roots: Roots


def _product(factors: Array) -> acb:
    """In pairs, since each product in a row widens a complex ball."""
    while len(factors) > 1:
        half = len(factors) // 2
        factors = np.append(factors[:half] * factors[half : 2 * half], factors[2 * half :])
    return acb(factors[0] if len(factors) else 1)


class RealRoots(NamedTuple):
    """Its couplings are doubles for a search, and balls for a certificate."""

    length: int
    delta: Any
    fields: tuple[Any, Any]

    @classmethod
    def of(cls, setting: Setting, length: int, sign: int = 1) -> RealRoots:
        """From all spins up, or for a sign of −1 from all down."""
        return cls(length, setting.delta, (sign * setting.left.z, sign * setting.right.z))

    def _shares(self, waves: Array) -> Array:
        """The e_j."""
        return np.asarray(parts((waves + 1 / waves) / 2)[0] + self.delta)

    def _of_ends(self, v: Any) -> Any:
        return (v * (self.delta - self.fields[0]) + 1) * (v * (self.delta - self.fields[1]) + 1)

    def _slope_of_ends(self, v: Any) -> Any:
        a, b = (self.delta - c for c in self.fields)
        return v * (2 * a * b) + (a + b)

    def _in_the_bulk(self, w: acb, shares: Array, j: int) -> acb:
        """G without the ends, in balls."""
        check_budget()
        factor = 0.5 + self.delta / w
        others = np.delete(shares, j) + shares[j] / (2 * factor)
        return acb(w ** (self.length + 1) * factor ** len(others) * _product(others))

    def _bound_rows(self, waves: Array, in_band: int) -> tuple[Array, Array]:
        """For each bound root, in balls: its equation, divided through by the bulk of G(v); and the bulks' ratio."""
        shares, bound = self._shares(waves), waves[in_band:]
        pairs = ([self._in_the_bulk(x, shares, j) for x in (w, 1 / w)] for j, w in enumerate(bound, in_band))
        ratios = np.array([a / b for a, b in pairs], object)
        return parts(self._of_ends(bound) - self._of_ends(1 / bound) * ratios)[0], ratios

    def _jacobian(self, waves: Array, in_band: int, ratios: Array, convert: Callable[[Array], Any]) -> Any:
        count, shares = len(waves), self._shares(waves)
        w, which = np.r_[waves, 1 / waves[in_band:]], np.r_[:count, in_band:count]
        v, is_own = 1 / w, (which[:, None] == np.arange(count)).astype(float)
        factors, e = convert(v * self.delta + 0.5)[:, None], convert(shares)
        inverses = 1 / ((factors * e + convert(shares[which] / 2)[:, None]) * (1 - is_own) + is_own) * (1 - is_own)
        of_shares = np.r_[(w - v)[:in_band] * 0.5j, (1 - v * v)[in_band:count] / 2]
        others = inverses * factors * convert(parts(of_shares)[0])  # ∂ log G by the other roots,
        own = (inverses @ np.ones(count)) * convert((w - v) / 4) - (inverses @ e) * convert(v * self.delta)
        own = own + (self.length + 1.0)  # and w ∂ log G/∂w, both without the ends.
        band, up, down = slice(in_band), slice(in_band, count), slice(count, None)
        in_the_band = (own[band] - convert(v[band] * self._slope_of_ends(v[band]) / self._of_ends(v[band]))).real
        far = convert(self._of_ends(v[up]) * ratios)
        ends = convert(self._slope_of_ends(w[up]) + self._slope_of_ends(v[up]) * v[up] ** 2 * ratios)
        bound = (ends - far * (own[up] + own[down]) * convert(v[up])).real
        rows = joined([others[band].imag, ((others[down] - others[up]) * far[:, None]).real])
        return rows + joined([in_the_band, bound])[:, None] * is_own[:count]

    def _in_doubles(self, roots: Roots) -> tuple[Array, Array]:
        """arg G in the band, the equations of the bound roots, and the Jacobian."""
        waves, in_band = roots.waves, roots.in_band
        shares, p, v = self._shares(waves), roots.values[:in_band], 1 / waves[:in_band, None]
        real = (0.5 + self.delta * v.real) * shares + shares[:in_band, None] / 2
        angles = np.arctan2(self.delta * v.imag * shares, real)
        np.fill_diagonal(angles, 0)
        # The phase goes on through π when a root with a lower p passes e = 0, where its Y is infinite.
        turns: Array = np.cumsum(shares[:in_band] < 0) - (shares[:in_band] < 0)
        phases = (self.length + 1) * p + angles.sum(axis=1) - math.copysign(2 * np.pi, self.delta) * turns
        phases += sum(np.angle(1 + (self.delta - c) * v[:, 0]) for c in self.fields)
        with working_precision(128):
            rows, ratios = self._bound_rows(to_balls(waves), in_band) if in_band < len(waves) else (p[:0], p[:0])
        return np.r_[phases, to_doubles(rows)], self._jacobian(waves, in_band, to_doubles(ratios), np.asarray)

    def _solved(self, numbers: list[int], poles: list[float], near: Roots | None) -> Roots | None:
        count, edge = len(numbers), math.acos(-min(self.delta, 0))
        wanted = np.r_[np.pi * np.array(numbers), np.zeros(len(poles))]
        p = edge * np.arange(1, count + 1) / (count + 0.5)
        if self.delta < 0:  # A root may have passed through Y = ∞, which is at p = edge.
            beyond = np.array(numbers) > len(wanted)
            p[beyond] = np.maximum(p, wanted[:count] / (self.length + 1) - np.pi / 2 + edge)[beyond]
        if near and near.in_band >= count and (self.delta >= 0 or not beyond.any()):
            p = near.values[:count]
        roots = Roots(np.r_[p, poles], count)
        for _ in range(_STEPS):
            check_budget()
            values, jacobian = self._in_doubles(roots)
            step = np.linalg.solve(jacobian, values - wanted)
            gaps = np.diff(roots.values[:count], prepend=0, append=np.pi)
            if not (gaps.min() > _MARGIN and np.isfinite(step).all() and all(abs(roots.values[count:]) < 1 - _MARGIN)):
                break
            closing = np.diff(step[:count], prepend=0, append=0)  # No gap shrinks by more than half.
            roots = Roots(roots.values - step / max(1, 2 * (closing / gaps).max()), count)
            if np.abs(values - wanted).max(initial=0) < 1e-8:
                return roots if np.diff(np.sort(roots.values[count:])).min(initial=1) > _MARGIN else None
        return None

    def roots(self, numbers: tuple[int, ...], near: Roots | None = None) -> Roots | None:
        """Those with these rising I_j, in doubles, if they can be found."""
        last, poles = self.length + 1 - len(numbers), sorted((c - self.delta for c in self.fields), key=abs)[::-1]
        if not numbers or (self.delta > 0 and numbers[-1] > last):
            return None if numbers else Roots(np.zeros(0), 0)
        places = dict(enumerate((1 / x for x in poles if x > 1), 1))
        places |= {last - k: x for k, x in enumerate(1 / x for x in poles if x < -1 and self.delta > 0)}
        bound = sorted((n for n in numbers if n in places), key=lambda n: abs(places[n]))
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            while not (found := self._solved([n for n in numbers if n not in bound], [places[n] for n in bound], near)):
                if not bound or (1 - abs(places[bound.pop()])) * self.length > _NEAR_THE_BAND:
                    break
            return found
        return None

    def energy(self, roots: Roots) -> Any:
        return (self.length - 1) * self.delta + sum(self.fields) - 4 * self._shares(roots.waves).sum()

    def _residual(self, in_band: int, values: Array) -> Array:
        waves = Roots(values, in_band).waves
        shares = self._shares(waves)
        band = (self._of_ends(1 / w) * self._in_the_bulk(w, shares, j) for j, w in enumerate(waves[:in_band]))
        return np.array([*((x.imag / x.real).atan() for x in band), *self._bound_rows(waves, in_band)[0]], object)

    def _in_discs(self, in_band: int, values: Array) -> Discs:
        waves = Roots(values, in_band).waves
        found: Discs = self._jacobian(waves, in_band, self._bound_rows(waves, in_band)[1], Discs.of)
        return found

    def certified(self, rough: Roots) -> Roots | None:
        """A simple solution with distinct roots, at the working precision."""
        if not len(rough.values):
            return rough
        values = chord.enclosure(
            partial(self._residual, rough.in_band), partial(self._in_discs, rough.in_band), rough.values
        )
        return None if values is None or not (found := Roots(values, rough.in_band)).are_distinct else found

    def logs(self, roots: Roots, y: Array) -> Array:
        """log T in doubles, by the T-Q relation. Its Y has e^(ip) = −z."""
        zeros, middle = -0.5 / self._shares(roots.waves) + 0j, self.delta + 0.5 / y
        z = middle + np.sqrt(middle - 1) * np.sqrt(middle + 1)
        first, second = (
            np.log((self.delta * x - 1) * self._of_ends(-1 / x))
            + (self.length + 1) * np.log(x)
            + log_products(y * (2 * self.delta / x - 1), zeros)
            for x in (z, 1 / z)
        )
        larger = np.maximum(first.real, second.real)
        difference = 2 * (np.exp(first - larger) - np.exp(second - larger)) / (z - 1 / z)
        return np.asarray(larger + np.log(difference) + (self.length + 1) * np.log(y) - log_products(y, zeros))

    def polynomial(self, roots: Roots) -> Barycentric:
        """T in doubles. Near the ground state its zeros are about those of Q, shifted by ±η; a hole has its own."""
        logs, waves = partial(self.logs, roots), roots.waves
        shifted = (0.5 / self._shares(waves) * (2 * self.delta / waves + 1))[: roots.in_band]
        guesses = np.r_[shifted, shifted.conj()][: self.length + 1]
        holes = np.linspace(roots.values[: roots.in_band].max(initial=0), np.pi, self.length + 3 - len(guesses))[1:-1]
        guesses = placement.clipped(np.r_[guesses, -0.5 / (self.delta + np.cos(holes))])
        zeros = placement.zeros(lambda y: np.expm1(logs(y * (1 + 1e-9)) - logs(y)) / (1e-9 * y), guesses)
        return Barycentric.of(logs, placement.clipped(np.r_[zeros, np.inf]), 0.0)

    def unknowns(self, setting_here: Callable[[], Setting], rough: Roots) -> Matrix:
        """p₁ … p_N of `inversion`, to the working precision. `setting_here` gives this chain's couplings."""
        most, allowed, inverse = 16 * ctx.prec, arb(2) ** -ctx.prec, np.linalg.inv(self._in_doubles(rough)[1])

        def attempt() -> Matrix:
            chain = RealRoots.of(setting := setting_here(), self.length)
            values, error = chord.refined(partial(chain._residual, rough.in_band), inverse, rough.values)
            if not error < arb(2) ** -(ctx.prec // 2):  # Doubles could not tell these roots from others.
                raise PathLost
            q = arb_poly.from_roots([-1 / (2 * e) for e in chain._shares(Roots(values, rough.in_band).waves)])
            table = images(setting, self.length, chain.fields, len(values) + 1)
            first, *rest = padded(applied(table, q.coeffs()) // q, self.length + 1)
            if not abs(first.mid() - 1) < allowed:  # The division reaches this coefficient last.
                raise PathLost if 2 * ctx.prec > most else NeedsPrecision
            return setting.column(rest).mid()

        return with_rising_precision(attempt, ctx.prec + 4 * self.length + 96, "refine the Bethe roots")
