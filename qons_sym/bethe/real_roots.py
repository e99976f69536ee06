"""Levels of a chain with diagonal fields whose Bethe roots are all real. They are only starting points.

A root is a momentum p, with 1/Y = −2(Δ + cos p). In that variable one set of equations serves every Δ > −1:

    (N + 1)p_j + Σ_c arg(1 + (Δ − c)e^(−ip_j)) + Σ_{k≠j} [φ(p_j, p_k) + φ(p_j, −p_k)] = πI_j,
    φ(p, q) = arg(cos ½(p − q) + Δe^(−i(p+q)/2)),

where c runs over h_z and g_z, and the I_j are distinct positive integers.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from flint import acb, acb_poly, arb, arb_poly, ctx

from ..certify.newton import Matrix
from ..runtime.libraries import Array, np
from ..scalars.precision import NeedsPrecision, with_rising_precision
from .baxter import applied, images
from .settings import Setting, padded

_STEPS = 60
_MARGIN = 1e-7  # Roots this close have merged, or left the zone.


class RealRoots(NamedTuple):
    length: int
    delta: float
    fields: tuple[float, float]

    def _phases(self, p: Array, others: Array, included: Array) -> tuple[Array, Array, Array]:
        """The left sides, their slopes in p, and their slopes in each of the `others`."""
        phases, slopes, mixed = (self.length + 1) * p, np.full(len(p), self.length + 1.0), np.zeros(included.shape)
        for c in self.fields:
            wave = (self.delta - c) * np.exp(-1j * p)
            phases, slopes = phases + np.angle(1 + wave), slopes - (wave / (1 + wave)).real
        for sign in (1, -1):
            half = (p[:, None] - sign * others) / 2
            wave = self.delta * np.exp(-0.5j * (p[:, None] + sign * others))
            value = np.where(included, np.cos(half) + wave, 1)
            phases = phases + np.angle(value).sum(axis=1)
            slopes = slopes + (((-np.sin(half) - 1j * wave) / value).imag * included).sum(axis=1) / 2
            mixed += sign * ((np.sin(half) - 1j * wave) / value).imag * included / 2
        return phases, slopes, mixed

    def _equations(self, p: Array) -> tuple[Array, Array]:
        phases, slopes, mixed = self._phases(p, p, ~np.eye(len(p), dtype=bool))
        return phases, mixed + np.diag(slopes)

    def momenta(self, numbers: tuple[int, ...]) -> Array | None:
        """The roots with these I_j, in rising order, if they are all real."""
        if not numbers:
            return np.zeros(0)
        wanted, edge = np.pi * np.array(numbers), math.acos(-min(self.delta, 0))
        bound = sum(self.delta - c > 1 for c in self.fields)  # Each field that binds a spin takes one place.
        if self.delta > 0 and numbers[-1] > self.length + 1 - len(numbers) - bound:
            return None
        p: Array = edge * np.arange(1, len(numbers) + 1) / (len(numbers) + 0.5)
        beyond = np.array(numbers) > len(numbers)
        if self.delta < 0 and beyond.any():  # A root may have passed through Y = ∞, which is at p = edge.
            p[beyond] = np.maximum(p, wanted / (self.length + 1) - np.pi / 2 + edge)[beyond]
        for _ in range(_STEPS):
            phases, jacobian = self._equations(p)
            step = np.linalg.solve(jacobian, phases - wanted)
            gaps, closing = np.diff(p, prepend=0, append=np.pi), np.diff(step, prepend=0, append=0)
            if not gaps.min() > _MARGIN:
                break
            p = p - step / max(1, 2 * (closing / gaps).max())  # No gap between roots shrinks by more than half.
            if np.abs(phases - wanted).max() < 1e-9:
                return p
        return None

    def energy(self, p: Array) -> float:
        return (self.length - 1) * self.delta + sum(self.fields) - 4 * float((self.delta + np.cos(p)).sum())

    def unknowns(self, setting_here: Callable[[], Setting], rough: Array) -> Matrix:
        """p₁ … p_N of `inversion`, to the working precision. `setting_here` gives this chain's couplings."""
        allowed = arb(2) ** -ctx.prec

        def attempt() -> Matrix:
            setting = setting_here()
            first, *rest = padded(self._polynomial(setting, rough), self.length + 1)
            if not abs(first.mid() - 1) < allowed:  # The division reaches this coefficient last.
                raise NeedsPrecision
            return setting.column(rest).mid()

        return with_rising_precision(attempt, ctx.prec + 4 * self.length + 32, "refine the Bethe roots", 16 * ctx.prec)

    def _polynomial(self, setting: Setting, rough: Array) -> arb_poly:
        inverse = np.linalg.inv(self._equations(rough)[1])
        momenta = [arb(x) for x in rough.tolist()]
        for _ in range(ctx.prec):  # Each step gains nearly the bits of a double.
            q, errors = self._errors(setting, momenta)
            if all(x.contains(0) for x in errors):
                break
            size = max(x.abs_upper() for x in errors)
            steps = inverse @ np.array([float(x / size) for x in errors])
            momenta = [(p - size * step).mid() for p, step in zip(momenta, steps.tolist(), strict=True)]
        table = images(setting, self.length, (setting.left.z, setting.right.z), len(momenta) + 1)
        quotient: arb_poly = applied(table, q.coeffs()) // q
        return quotient

    def _errors(self, setting: Setting, momenta: list[arb]) -> tuple[arb_poly, list[arb]]:
        """Q, and the errors of the equations: S(2v + η) A(v) Q(v − η) must be real at each root."""
        delta = setting.delta
        roots = [-1 / (2 * (delta + p.cos())) for p in momenta]
        q = arb_poly.from_roots(roots)
        complex_q, errors = acb_poly(q), []
        for p, y in zip(momenta, roots, strict=True):
            z = -acb(0, p).exp()
            value = (
                (delta * z - 1) * (z + setting.left.z - delta) * (z + setting.right.z - delta) * z ** (self.length - 1)
            )
            value *= complex_q(y * (2 * delta / z - 1))
            errors.append(value.imag / value.real)
        return q, errors
