"""From the values that a user gives, in any parametrisation, to a definition of every dependent name."""

import graphlib
from collections.abc import Mapping

from ..algebra.notation import RHO_OF_CHAIN, d, k_m, k_p, kappa, kappa_star, p, s, x, x_star
from ..errors import InputError, ParameterError, UndecidedError
from ..expressions.names import ANGLES
from ..expressions.nodes import IMAGINARY_UNIT as i, Expression, Symbol, call, sqrt
from ..expressions.traversal import symbols_in
from ..scalars.point import Point
from .hamiltonian import DEFAULT_COUPLINGS, DELTA, LEFT, RIGHT

_DEFAULTS = {"q": s**2} | DEFAULT_COUPLINGS
# x = e^α and x* = e^α*, with the parameter that each fixes and its value.
EXPONENTIALS = {"x": ("eps_p", (x + 1 / x) / 2), "x_star": ("eps_m", (x_star + 1 / x_star) / 2)}


def exp(value: Expression) -> Expression:
    return call("exp", value)


def conjugate(value: Expression) -> Expression:
    return call("conjugate", value)


class _Resolver:
    def __init__(self, given: Mapping[str, Expression], plain: Mapping[str, Expression], on_chain: bool) -> None:
        self.given = given
        self.values = _DEFAULTS | ({"rho": RHO_OF_CHAIN} if on_chain else {}) | dict(given) | dict(plain)
        self.sources = {name: name for name in given}
        self.claims: list[tuple[str, Expression, str]] = []

    def define(self, name: str, value: Expression, source: str) -> None:
        if name in self.sources:
            self.claims.append((name, value, source))
        else:
            self.values[name], self.sources[name] = value, source

    def point(self, *uses: Expression) -> Point:
        graph = {name: symbols_in(value) for name, value in self.values.items()}
        try:
            graphlib.TopologicalSorter(graph).prepare()
        except graphlib.CycleError as error:
            name = next((name for name in error.args[1] if name in self.given), error.args[1][0])
            raise ParameterError(f"The value of {name} depends on {name} itself.") from None
        return Point(self.values, uses)

    def is_number(self, value: Expression) -> bool:
        return not self.point(value).symbols

    def surely_equal(self, left: Expression, right: Expression) -> bool:
        point = self.point()
        try:
            return point.vanishes(left - right)
        except (InputError, UndecidedError):
            return False

    def anisotropy(self) -> None:
        given = self.given
        if "phi" in given:
            self.define("s", exp(given["phi"] / 2), "phi")
        for name, from_s in (("q", s**2), ("Delta", p / 2)):
            if name in given and "s" in self.sources:
                self.claims.append((name, from_s, self.sources["s"]))
            elif name in given:
                self.define("s", sqrt(given["q"]) if name == "q" else DELTA + sqrt(DELTA**2 - 1), name)

    def rho(self) -> None:
        """On a chain ρ = p²k₊k₋, so it fixes k₋, or else k₊."""
        fixed = {"k_p", "k_m"} & set(self.sources) | symbols_in(self.given["rho"]) & {"k_p", "k_m"}
        own, other = (k_p, k_m) if "k_m" in fixed else (k_m, k_p)
        if own.name in fixed or own.name in self.point(other).symbols:
            self.claims.append(("rho", RHO_OF_CHAIN, self.sources.get(own.name, "k_p, k_m")))
        else:
            self.define(own.name, Symbol("rho") / (p**2 * other), "rho")

    def left_angles(self) -> None:
        given = self.given
        if "alpha" in given:
            self.define("x", exp(given["alpha"]), "alpha")
            self.define("x_star", conjugate(x), "alpha")
        for exponential, (name, cosh) in EXPONENTIALS.items():
            if source := self.sources.get(exponential):
                self.define(name, cosh, source)
        if "theta" in given:
            phase = exp(i * given["theta"])
            self.define("k_p", -d * phase / 2, "theta")
            # A symbolic s is taken on the unit circle, as in the paper.
            self.define("k_m", -(conjugate(d) if self.is_number(s) else -d) * conjugate(phase) / 2, "theta")

    def right_angles(self) -> None:
        given = self.given
        if "alpha_t" in given:
            self.define("kappa_star", -call("cosh", given["alpha_t"]), "alpha_t")
            self.define("kappa", -conjugate(call("cosh", given["alpha_t"])), "alpha_t")
        elif any(name in given for name in ANGLES):
            for known, other in ((kappa, kappa_star), (kappa_star, kappa)):
                if known.name in given and other.name not in given and self.is_number(known):
                    self.define(other.name, conjugate(known), known.name)
        if "theta_t" in given:
            phase = exp(i * given["theta_t"])
            p_is_real = not self.is_number(s) or self.surely_equal(p, conjugate(p))
            self.define("kappa_p", -phase / (2 * p), "theta_t")
            self.define("kappa_m", conjugate(phase) / (2 * (p if p_is_real else conjugate(p))), "theta_t")
            if p_is_real and self.sources["kappa_p"] == "theta_t":  # Then p cancels from H, which so exists at Δ = 0.
                self.values[RIGHT.plus.name] = -d * phase / (kappa + kappa_star)
                self.values[RIGHT.minus.name] = d * conjugate(phase) / (kappa + kappa_star)

    def fields(self) -> None:
        """H fixes each boundary's parameters up to a factor; we take ε₊ + ε₋ = κ + κ* = 1."""
        ends = (
            ("1", LEFT, ("eps_p", "eps_m", "k_p", "k_m"), 2),
            ("N", RIGHT, ("kappa", "kappa_star", "kappa_p", "kappa_m"), 2 * d * p),
        )
        for site, boundary, names, divisor in ends:
            components = [f"h{axis}_{site}" for axis in "xyz"]
            source = next((name for name in components if name in self.given), None)
            if source is None:
                continue
            for name in set(components) - set(self.given):
                del self.values[name]
            hx, hy, hz = map(Symbol, components)
            self.values[boundary.plus.name], self.values[boundary.minus.name] = hx - i * hy, hx + i * hy
            values = ((1 + 2 * hz / d) / 2, (1 - 2 * hz / d) / 2, boundary.plus / divisor, boundary.minus / divisor)
            for name, value in zip(names, values, strict=True):
                self.define(name, value, source)


def resolve(given: Mapping[str, Expression], plain: Mapping[str, Expression], on_chain: bool) -> dict[str, Expression]:
    """`plain` holds the user's own symbols, from which nothing follows whatever they are called."""
    resolver = _Resolver(given, plain, on_chain)
    resolver.anisotropy()
    resolver.fields()
    for name in ANGLES:
        if name in given and not resolver.is_number(given[name]):
            raise ParameterError(f"The angle {name} must be a number; leave it out to keep its parameters symbolic.")
    if {"theta", "theta_t"} & set(given) and "s" in resolver.sources and not resolver.is_number(s):
        raise ParameterError("With theta or theta_t, s must be a number or be left out.")
    resolver.left_angles()
    resolver.right_angles()
    if on_chain and "rho" in given:
        resolver.rho()
    resolver.point()
    for name, value, source in resolver.claims:
        if not resolver.surely_equal(Symbol(name), value):
            raise ParameterError(
                f"{resolver.sources[name]} and {source} conflict: they give {name} different values, so drop one."
            )
    return resolver.values
