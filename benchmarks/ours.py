"""The timed work on our side, through the public interface.

Reading the parameters is not part of it, but building the matrices is.
"""

from __future__ import annotations

import subprocess
import sys
from typing import Any

from measure import ANGLES, GAUSSIAN, GENERIC, import_package

import qons_sym as Q

POINT = {
    "s": 2,
    "eps_p": 3,
    "eps_m": 5,
    "k_p": 7,
    "k_m": 11,
    "kappa": 13,
    "kappa_star": 17,
    "kappa_p": 19,
    "kappa_m": 23,
}
WITH_SITES = POINT | {"v_1": 29, "v_2": 31}


def at_point(polynomial: Any) -> int:
    """An element of one of SymPy's polynomial rings, at POINT."""
    return int(polynomial(*(WITH_SITES[str(x)] for x in polynomial.ring.symbols)))


def dolan_grady_matrices(sites: int) -> Any:
    """Every entry of both sides of both relations."""
    import_package()
    chain, pairs = Q.Chain(sites), [(Q.W(0), Q.W(1)), (Q.W(1), Q.W(0))]

    def work() -> Any:
        claims = [Q.catalogue.dolan_grady(*pair) for pair in pairs]
        sides = [[chain.operator(side).matrix().rows for side in (claim.lhs, claim.rhs)] for claim in claims]
        return all(left == right for left, right in sides), [left for left, _ in sides]

    def answer(result: Any) -> Any:
        return result[0], [int(rows[0][1].to_sympy().subs(POINT) * 2 ** (4 * sites + 2)) for rows in result[1]]

    return work, answer


def symbolic_polynomial(sites: int) -> Any:
    from fractions import Fraction

    import_package()
    return Q.Chain(sites).charpoly, lambda result: [
        (len(c.numer), Fraction(at_point(c.numer), at_point(c.denom))) for c in result.rep.to_list()
    ]


def gaussian_polynomial(sites: int) -> Any:
    import_package()
    return Q.Chain(sites, GAUSSIAN).charpoly, lambda result: result.all_coeffs()


def _coefficients_at_two(element: Any) -> Any:
    """At s = 2, with Sage's ρ = −(s² − s⁻²)²."""
    values = {"s": 2, "rho": "-225/16"}
    return {term.word: str(term.coefficient) for term in Q.reduce(element, values).terms}


def normal_form(power: int) -> Any:
    import_package()
    return lambda: Q.reduce(Q.W(1) ** power * Q.W(0) ** power), _coefficients_at_two


def commuting_charges() -> Any:
    import_package()

    def charge(level: int) -> Any:
        return 2 * Q.W(-level) + 3 * Q.W(level + 1) + 5 * Q.G(level + 1) + 7 * Q.Gt(level + 1)

    return lambda: Q.reduce(Q.comm(charge(7), charge(8))), _coefficients_at_two


def on_three_sites(element: Any) -> Any:
    """Sage orders the root vectors otherwise, so the answers meet as matrices, at s = 2 and Sage's ρ = −(s² + 1)²."""
    chain = Q.Chain(3, {"s": 2, "eps_p": 3, "eps_m": 5, "k_p": 1, "k_m": -4})
    return chain.operator(element).to_sympy().tolist()


def in_o_q(task: str, size: int) -> Any:
    import_package()
    element = {
        "imaginary": lambda: Q.comm(Q.Bd(size), Q.Bd(size + 1)),
        "generator": lambda: Q.comm(Q.W(0), Q.W(-size)),
        "higher": lambda: Q.catalogue.higher_dolan_grady(size).lhs,
        "word": lambda: Q.W(1) ** size * Q.W(0) ** size,
    }[task]
    return lambda: Q.reduce(element(), algebra="Oq"), lambda result: on_three_sites(result.to_expression())


def higher_dolan_grady(order: int) -> Any:
    import_package()
    return lambda: Q.prove(Q.catalogue.higher_dolan_grady(order), algebra="Oq"), bool


def spectrum(sites: int, digits: int = 50) -> Any:
    import_package()
    chain = Q.Chain(sites, ANGLES)
    return lambda: chain.spectrum(digits=digits), lambda result: [x.decimals[0] for x in result.repeated()]


def textbook_spectrum(sites: int, *couplings: Any) -> Any:
    """The levels must have the mean square that the Pauli strings give."""
    import_package()
    chain = Q.Chain(sites, Q.Parameters.from_fields(*couplings))
    squares = " + ".join(f"{name}_{end}^2" for name in ("hx", "hy", "hz") for end in "1N")
    expected = complex(chain.parameters.value(f"{sites - 1}*(2 + Delta^2) + {squares}"))

    def answer(result: Any) -> bool:
        levels = result.to_numpy()
        return len(levels) == 2**sites and abs((levels**2).mean() - expected) < 1e-12 * abs(expected)

    return lambda: chain.spectrum(digits=50), answer


def ground_state(sites: int) -> Any:
    import_package()
    chain = Q.Chain(sites, Q.Parameters.from_fields(*GENERIC))
    return lambda: chain.lowest(digits=50), lambda result: [result[0].decimals[0]]


def long_chain(sites: int, digits: int, delta: str, left: Any, right: Any) -> Any:
    import_package()
    chain = Q.Chain(sites, Q.Parameters.from_fields(delta, left, right))
    return lambda: chain.lowest(digits=digits), bool


def infinite_chain(delta: str, left: Any, right: Any) -> Any:
    import_package()
    return lambda: Q.infinite_chain(Q.Parameters.from_fields(delta, left, right)), bool


def graded_energy(sites: int, energy: float) -> Any:
    import_package()
    chain = Q.Chain(sites, Q.Parameters.from_fields(*GENERIC))
    return lambda: chain.crosscheck([energy], lowest=True), lambda result: result.agrees


def correlations(sites: int, digits: int) -> Any:
    """The answer is the energy, for the peer has nothing else."""
    import_package()
    chain = Q.Chain(sites, Q.Parameters.from_fields(*GENERIC))
    return lambda: chain.expect("sz[i]*sz[j]", digits=digits), lambda result: [result.energy.decimals[0]]


def prove(text: str, verdict: str = "proved", sites: int | str = "all") -> Any:
    import_package()
    claim = Q.Identity(*map(Q.parse, text.split("=")))
    return lambda: Q.prove(claim, sites), lambda result: result.verdict == verdict


def prove_at_a_point(text: str, sites: int) -> Any:
    import_package()
    claim, point = Q.parse(text), Q.Parameters(POINT | {"s": "3/2"})
    return lambda: Q.prove(claim, sites, point), bool


def largest_polynomial() -> Any:
    """Without printing it or converting it to SymPy. The slow tests check its values."""
    import_package()
    return Q.Chain(4).characteristic_polynomial, lambda result: sum(c.size - 1 for c in result.coefficients) == 7747334


def prove_line(name: str) -> Any:
    """A line of the catalogue for every level, from its text."""
    import_package()
    return lambda: Q.prove(name.partition(": ")[2]), bool


def verify_all() -> Any:
    import_package()
    return lambda: Q.verify("all", levels=4), bool


def command(*arguments: str) -> Any:
    """With the start of Python and the imports."""
    words = [sys.executable, "-m", "qons_sym", *arguments]
    return lambda: subprocess.run(words, capture_output=True), lambda run: not run.returncode


def prove_for_any_spins(text: str) -> Any:
    import_package()
    return lambda: Q.prove(text, spins="any"), bool


def verify_any_spins(levels: int) -> Any:
    import_package()
    return lambda: Q.verify(spins="any", levels=levels), bool


def mixed_chain() -> Q.Chain:
    return Q.Chain(spins=[1, "1/2"], inhomogeneities="symbolic")


def mixed_polynomial() -> Any:
    from fractions import Fraction

    import_package()
    return mixed_chain().charpoly, lambda result: [
        Fraction(at_point(c.numer), at_point(c.denom)) for c in result.rep.to_list()
    ]


def spin_one_spectrum(sites: int) -> Any:
    """H is traceless, so the levels must add up to zero."""
    import_package()
    chain = Q.Chain(sites, Q.Parameters.from_fields(*GENERIC), spins=1)
    return chain.spectrum, lambda result: len(result) == 3**sites and abs(sum(result.to_sympy())) < 1e-25


def spin_one_ground_state(sites: int) -> Any:
    import_package()
    return Q.Chain(sites, Q.Parameters.from_fields(*GENERIC), spins=1).lowest, bool
