"""The same tasks in other tools. Where a peer needs a matrix of ours, making it is not timed."""

from __future__ import annotations

import itertools
from fractions import Fraction
from typing import Any

from measure import ANGLES, GAUSSIAN
from ours import POINT, at_point

import qons_sym as Q


def sympy_dolan_grady(sites: int) -> Any:
    """Sparse matrices over ZZ[s, ...], with each W multiplied by s^N so that nothing is divided."""
    import sympy
    from sympy.polys.matrices import DomainMatrix

    ring = sympy.ZZ[sympy.symbols("s eps_p eps_m k_p k_m")]
    s, eps_p, eps_m, k_p, k_m = ring.gens

    def generator(start: Any, up: Any, down: Any) -> Any:
        rows = {0: {0: start}}
        for n in range(sites):
            size = 2**n
            top = {i: {j: up * x for j, x in row.items()} | {i + size: k_p * s ** (n + 1)} for i, row in rows.items()}
            bottom = {
                i + size: {j + size: down * x for j, x in row.items()} | {i: k_m * s ** (n + 1)}
                for i, row in rows.items()
            }
            rows = top | bottom
        return DomainMatrix(rows, (2**sites, 2**sites), ring)

    def sides(a: Any, b: Any) -> tuple[Any, Any]:
        ab, ba = a * b, b * a
        first = ab * s**2 - ba
        second = a * first - (first * a) * s**2
        return a * second - second * a, (ab - ba) * ((s**2 + 1) ** 2 * k_p * k_m * s ** (2 * sites))

    def work() -> Any:
        w0, w1 = generator(eps_p, s**2, ring.one), generator(eps_m, ring.one, s**2)
        pairs = [sides(w0, w1), sides(w1, w0)]
        return all(left == right for left, right in pairs), [left for left, _ in pairs]

    return work, lambda result: (result[0], [at_point(side[0, 1].element) for side in result[1]])


def sympy_symbolic_polynomial(sites: int) -> Any:
    import sympy
    from sympy.polys.matrices import DomainMatrix

    ring = sympy.ZZ[sympy.symbols(list(POINT))]
    denominator = sympy.sympify(f"k_p*k_m*s**{sites + 1}")
    matrix = (
        DomainMatrix.from_Matrix((Q.Chain(sites).I(1).to_sympy() * denominator).expand()).convert_to(ring).to_dense()
    )
    scale = at_point(ring(denominator))
    return matrix.charpoly, lambda result: [(len(c), Fraction(at_point(c), scale**k)) for k, c in enumerate(result)]


def sympy_gaussian_polynomial(sites: int) -> Any:
    import sympy
    from sympy.polys.matrices import DomainMatrix

    matrix = DomainMatrix.from_Matrix(Q.Chain(sites, GAUSSIAN).I(1).to_sympy()).convert_to(sympy.QQ_I).to_dense()
    return matrix.charpoly, lambda result: [sympy.QQ_I.to_sympy(c) for c in result]


def _sage_generators() -> Any:
    import passagemath_combinat  # noqa: F401 - these three set Sage up.
    import passagemath_flint  # noqa: F401
    import passagemath_modules  # noqa: F401
    from sage.algebras.quantum_groups.ace_quantum_onsager import ACEQuantumOnsagerAlgebra
    from sage.rings.rational_field import QQ

    return ACEQuantumOnsagerAlgebra(QQ).algebra_generators()


def _sage_coefficients(element: Any) -> dict[str, str]:
    def word(monomial: Any) -> str:
        runs = itertools.groupby(sorted(monomial.to_word_list()))
        powers = ((("G", "W", "Gt")[kind], n, len(list(run))) for (kind, n), run in runs)
        return "*".join(f"{name}[{n}]" + f"**{count}" * (count > 1) for name, n, count in powers) or "1"

    return {word(monomial): str(c(2)) for monomial, c in element if c(2)}


def sage_normal_form(power: int) -> Any:
    generators = _sage_generators()
    return lambda: generators[1, 1] ** power * generators[1, 0] ** power, _sage_coefficients


def sage_commuting_charges() -> Any:
    x = _sage_generators()
    a, b = (2 * x[1, -level] + 3 * x[1, level + 1] + 5 * x[0, level + 1] + 7 * x[2, level + 1] for level in (7, 8))
    return lambda: a * b - b * a, _sage_coefficients


def arb_spectrum(sites: int) -> Any:
    from flint import acb, acb_mat, arb, ctx

    ctx.prec = 208  # About the least that proves 50 digits.
    rows = Q.Chain(sites, ANGLES).hamiltonian().matrix(digits=65).rows
    matrix = acb_mat([[acb(*(arb(part, x.decimals[2]) for part in x.decimals[:2])) for x in row] for row in rows])

    def answer(values: Any) -> list[str]:
        if min(value.rel_accuracy_bits() for value in values) < 167:
            raise RuntimeError("Arb did not reach 50 digits.")
        return [x.str(60, radius=False) for x in sorted(value.real.mid() for value in values)]

    return matrix.eig, answer


def lapack_spectrum(sites: int, vectors: bool) -> Any:
    import scipy.linalg

    matrix = Q.Chain(sites, ANGLES).hamiltonian().to_numpy()
    return (
        lambda: scipy.linalg.eigh(matrix, eigvals_only=not vectors, check_finite=False),
        lambda result: [repr(x) for x in (result[0] if vectors else result).tolist()],
    )
