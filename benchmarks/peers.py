"""The same tasks in other tools. Where a peer needs a matrix of ours, making it is not timed."""

from __future__ import annotations

import itertools
import math
from fractions import Fraction
from typing import Any

from measure import ANGLES, GAUSSIAN, GENERIC
from ours import POINT, WITH_SITES, at_point, mixed_chain, on_three_sites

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


def sympy_mixed_polynomial() -> Any:
    import sympy
    from sympy.polys.matrices import DomainMatrix

    ring, matrix = sympy.ZZ[sympy.symbols(list(WITH_SITES))], mixed_chain().I(1).to_sympy()
    denominator = sympy.lcm([sympy.denom(sympy.together(x)) for x in matrix])
    whole = DomainMatrix.from_Matrix((matrix * denominator).applyfunc(sympy.cancel)).convert_to(ring).to_dense()
    scale = at_point(ring(denominator))
    return whole.charpoly, lambda result: [Fraction(at_point(c), scale**k) for k, c in enumerate(result)]


def sympy_gaussian_polynomial(sites: int) -> Any:
    import sympy
    from sympy.polys.matrices import DomainMatrix

    matrix = DomainMatrix.from_Matrix(Q.Chain(sites, GAUSSIAN).I(1).to_sympy()).convert_to(sympy.QQ_I).to_dense()
    return matrix.charpoly, lambda result: [sympy.QQ_I.to_sympy(c) for c in result]


def _start_sage() -> None:
    import passagemath_combinat  # noqa: F401
    import passagemath_flint  # noqa: F401
    import passagemath_modules  # noqa: F401


def _sage_generators() -> Any:
    _start_sage()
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


def _sage_w_minus(roots: Any, s: Any, level: int) -> Any:
    """W₋ₙ of O_q, from G̃(x₋) Y(t) G̃(x₊) = G₀²Y₀ and two lines of (qOns)."""
    p, d, rho = s + 1 / s, s - 1 / s, -((s**2 + 1) ** 2)
    w0, w1, one = roots[0, -1], roots[0, 0], roots[0, 0].parent().one()
    y_0, g_0 = rho / (s * p**2 * d), rho / d
    y, g, in_t = [y_0 * one, *(roots[1, n] for n in range(1, level + 1))], [g_0 * one], [g_0 * one]
    minus, plus = [w0], [w1]
    for n in range(1, level + 1):
        lower = ((-1) ** j * math.comb(n - j - 1, j) * p ** (n - 2 * j) * g[n - 2 * j] for j in range(1, (n + 1) // 2))
        in_t.append(sum(lower, 0 * one))
        rest = sum(s ** (k - i) * in_t[i] * y[n - i - k] * in_t[k] for i in range(n + 1) for k in range(n + 1 - i))
        g.append(-1 / (g_0 * y_0 * p**n * (s**n + s**-n)) * rest)
        in_t[n] += p**n * g[n]
        minus.append(plus[n - 1] + 1 / rho * (s * g[n] * w0 - 1 / s * w0 * g[n]))
        plus.append(minus[n - 1] + 1 / rho * (s * w1 * g[n] - 1 / s * g[n] * w1) if n < level else None)
    return minus[level]


def sage_o_q(task: str, size: int) -> Any:
    _start_sage()
    from sage.algebras.lie_algebras.onsager import OnsagerAlgebra
    from sage.rings.rational_field import QQ

    def work() -> Any:
        """Setting the algebra up is timed, as it is on our side."""
        algebra = OnsagerAlgebra(QQ).quantum_group()
        roots, s = algebra.algebra_generators(), algebra.q()
        w0, w1, q = roots[0, -1], roots[0, 0], s**2
        if task == "imaginary":
            return commutator(roots[1, size], roots[1, size + 1])
        if task != "higher":
            return w1**size * w0**size if task == "word" else commutator(w0, _sage_w_minus(roots, s, size))
        x = w1**size
        for m in range(size, 0, -1):
            inner = s**m * w0 * x - s**-m * x * w0
            x = s**-m * w0 * inner - s**m * inner * w0 + ((q + 1) * (q**m - q**-m) / (q - 1 / q)) ** 2 * x
        return commutator(w0, x)

    def commutator(a: Any, b: Any) -> Any:
        return a * b - b * a

    def answer(element: Any) -> Any:
        words = ((Fraction(str(c(2))), word.to_word_list()) for word, c in element)
        terms = (math.prod(((Q.B, Q.Bd)[kind](n) for kind, n in word), start=Q.parse(str(c))) for c, word in words)
        return on_three_sites(sum(terms))

    return work, answer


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


def lapack_spectrum(sites: int) -> Any:
    """With the eigenvectors."""
    import scipy.linalg

    matrix = Q.Chain(sites, ANGLES).hamiltonian().to_numpy()
    return lambda: scipy.linalg.eigh(matrix, check_finite=False), lambda result: [*map(repr, result[0].tolist())]


def pauli_hamiltonian(sites: int, delta: complex, left: Any, right: Any) -> Any:
    """As a sparse matrix, with nothing of ours."""
    import numpy as np
    from scipy import sparse

    def placed(matrix: Any, site: int) -> Any:
        after = sparse.identity((1 << sites - site) // len(matrix))
        return sparse.kron(sparse.kron(sparse.identity(1 << site), sparse.csr_matrix(matrix)), after, format="csr")

    paulis = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
    bond = sum(c * np.kron(x, x) for c, x in zip((1, 1, delta), paulis, strict=True))
    ends = placed(np.tensordot(left, paulis, 1), 0) + placed(np.tensordot(right, paulis, 1), sites - 1)
    return sum((placed(bond, site) for site in range(sites - 1)), ends)


def scipy_ground_state(sites: int) -> Any:
    from scipy.sparse.linalg import eigsh

    matrix = pauli_hamiltonian(sites, *GENERIC)
    return lambda: eigsh(matrix, 1, which="SA", return_eigenvectors=False), lambda result: [repr(float(result[0]))]


def tenpy_ground_state(sites: int) -> Any:
    """Two-site DMRG at bond dimension 64, from the Néel state, until TeNPy's default test of convergence is met."""
    import numpy as np
    from tenpy import MPS, SpinModel, TwoSiteDMRGEngine

    delta, left, right = GENERIC
    couplings = {"Jx": 4, "Jy": 4, "Jz": 4 * delta}  # TeNPy has spin operators, and −h·S.
    ends = zip("xyz", left, right, strict=True)
    fields = {f"h{axis}": -2 * np.array([a, *[0] * (sites - 2), b]) for axis, a, b in ends}
    model = SpinModel({"lattice": "Chain", "L": sites, "bc_MPS": "finite", "conserve": None, **couplings, **fields})
    state = MPS.from_lat_product_state(model.lat, [["up"], ["down"]])
    engine = TwoSiteDMRGEngine(state, model, {"trunc_params": {"chi_max": 64, "svd_min": 1e-10}})
    return engine.run, lambda result: [repr(float(result[0].real))]
