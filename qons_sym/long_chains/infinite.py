"""The ground energy N·e + e_s + o(1) of a long Hermitian chain with Δ > −1, in balls.

Without its remainder, the inversion relation is solved by an integral. That assumes that T has no zero in the strip
between its crossing points, which is no theorem. With Δ = cos γ, x = −sinh²γλ/sin²γ and D = Δ² − 1,

    K[F] = −(sin γ/γ) ∫₀^∞ (d ln F(x)/dλ) dλ/sinh πλ,
    e = 2K[1 − x] − Δ,      e_s = K[1 − x] + K[δ(h)] + K[δ(g)] − K[1 + Dx] − K[1 − 4x − 4Dx²].

For Δ = cosh η > 1, each F is a product of factors 1 − (c² − D)x, whose Fourier series turn the integral into

    K = −2 sinh η · (b₀ − 2b₁ + 2b₂ − …),     b_m = r·e^(−2mη)/(1 − r·e^(−2mη)),     r = (c − sinh η)/(c + sinh η).
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, arb, ctx, fmpz_poly

from ..bethe.settings import Setting
from ..runtime.timeouts import check_budget
from ..scalars.precision import NeedsPrecision

_SPARE_BITS = 40  # Of the working precision, which the integrals need not reach.
_PANEL = 8  # The ratio of a panel's ends.
_FAR_FROM = 0.1  # For a smaller γ the exponentials cancel.


class Energies(NamedTuple):
    per_site: arb
    even: arb  # The surface energy for even N,
    odd: arb  # and for odd.
    spinon: arb | None = None


def _integral(gamma: arb, factors: Sequence[tuple[int, arb]], length: int) -> arb:
    """Σ sign·K[1 − ax] for these a ≥ 0, up to λ = `length` ≥ 1 and with a bound on the rest.

    Out there, d ln(1 − ax)/dλ ≤ 2γ coth γλ ≤ 2π + 2.
    """
    sinc, pi, factors = gamma.sinc(), arb.pi(), [(sign, a) for sign, a in factors if not a.is_zero()]

    def near(at: acb, _: bool) -> acb:
        """It is meromorphic, so a pole shows as a ball that is not finite."""
        check_budget()
        ratio = (at * acb(0, gamma)).sinc() / sinc
        square = (ratio * at) ** 2
        slopes = sum(sign * a / (1 + a * square) for sign, a in factors)
        return -2 * slopes * ratio * (at * gamma).cosh() / (pi * (at * acb(0, pi)).sinc())

    def far(at: acb, _: bool) -> acb:
        """The same in falling exponentials, which stay finite on wide balls."""
        check_budget()
        t, u = (-2 * gamma * at).exp(), (-pi * at).exp()
        inverse = t * (2 * gamma * sinc / (1 - t)) ** 2
        return (
            -4
            * gamma
            * sinc
            * sum(sign * a / (inverse + a) for sign, a in factors)
            * (1 + t)
            * u
            / (1 - t)
            / (1 - u * u)
        )

    # A large field, or a γ near π, puts a pole close to λ = 0.
    size = (1 + max(a.abs_upper() for _, a in factors).sqrt()).upper()
    ends, nearest, unit = [arb(length), arb(1)], sinc / size, arb(2) ** (_SPARE_BITS - ctx.prec)
    if not (nearest > 0 and size.is_finite()):
        raise NeedsPrecision
    while ends[-1] > nearest:
        ends.append(ends[-1] / _PANEL)
    total = arb(0, (6 * len(factors) * (-pi * length).exp()).upper())
    for last, first in itertools.pairwise([*ends, arb(0)]):
        integrand = far if first >= 1 and gamma > _FAR_FROM else near
        total += acb.integral(integrand, first, last, rel_tol=unit, abs_tol=size * unit).real
    return total


def gapless(setting: Setting, is_isotropic: bool) -> Energies:
    """For −1 < Δ ≤ 1."""
    delta = setting.delta
    gamma, d = (arb(0), arb(0)) if is_isotropic else (delta.acos(), delta * delta - 1)
    factors = [(-1, -d), (-1, 2 + 2 * delta), (-1, -2 * d / (1 + delta))]
    for h in (setting.left, setting.right):
        total, product = h.across(h) + h.z * h.z - d, -d * h.across(h)
        larger = (total + (total * total - 4 * product).nonnegative_part().sqrt()) / 2
        factors += [(1, larger), (1, product if product.is_zero() else product / larger)]
    length = math.ceil((ctx.prec - _SPARE_BITS + 8) * math.log(2) / math.pi)
    bulk = _integral(gamma, [(1, arb(1))], length)
    surface = bulk + _integral(gamma, factors, length)
    return Energies(2 * bulk - delta, surface, surface)


def _series(constant: arb, sinh: arb, count: int) -> arb:
    """K of one factor, from `count` terms.

    The b_m from m = 1 are the moments of a measure on [0, 1], of total variation at most 1/(e^(2η) − 1). With
    P(y) = T_count(1 − 2y), the polynomial (1 − P(y)/P(−1))/(1 + y) is within 1/P(−1) of 1/(1 + y) there.
    """
    chebyshev = fmpz_poly.chebyshev_t(count)(fmpz_poly([1, -2]))
    weights, growth = ((chebyshev(-1) - chebyshev) // fmpz_poly([1, 1])).coeffs(), (2 * sinh.asinh()).expm1()
    total, excess = arb(0, (1 / growth).abs_upper()), arb(0)
    for weight in weights:
        check_budget()
        excess += growth * (1 + excess)  # e^(2mη) − 1.
        total += weight * (constant - sinh) / (2 * sinh + (constant + sinh) * excess)
    return sinh - constant + 4 * sinh * total / chebyshev(-1)


def _spinon(eta: arb, rapidity: arb) -> arb:
    """2 sinh η · Σ_n (−1)^n e^(2n·rapidity)/cosh nη, through Jacobi's theta functions."""
    tau = acb(0, eta / arb.pi())
    (_, _, third, fourth), (_, _, below, above) = (acb.modular_theta(acb(0, y / arb.pi()), tau) for y in (0, rapidity))
    return (2 * eta.sinh() * third * fourth * above / below).real


def gapped(setting: Setting, sign: int) -> Energies:
    """For Δ > 1, and this sign of h_z g_z. For one parity of N the ends force a domain wall into the chain."""
    delta, eta = setting.delta, setting.delta.acosh()
    sinh, count = eta.sinh(), ctx.prec * 2 // 5
    own = [abs(c.real) for h in (setting.left, setting.right) for c in h.map(acb).constants(acb(sinh))]
    bulk, *terms = (_series(c, sinh, count) for c in (delta, *own, arb(0), delta - 1, delta + 1))
    surface, wall = bulk + sum(terms[:4]) - sum(terms[4:]), arb(0)
    if sign:  # The wall is bound to the end that holds its spin least, if that is cheaper than a free one.
        least = (own[1].min(own[3]) / sinh).min((eta / 2).tanh())
        wall = _spinon(eta, eta / 2 - least.atanh())
    return Energies(2 * bulk - delta, surface + wall * (sign > 0), surface + wall * (sign < 0), _spinon(eta, arb(0)))
