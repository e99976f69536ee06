"""For each entry of docs/errata.md: the printed form fails, and the corrected one holds."""

import numpy as np
import pytest
from reference import ANGLES, ON_CHART, TABLE_POINT

from qons_sym import Chain, catalogue, prove

CHAIN = Chain(2, ON_CHART)
VALUE = CHAIN.parameters.value
S, PLUS, MINUS = VALUE("s"), VALUE("kappa_p/k_p"), VALUE("kappa_m/k_m")


def eigenvalue(name, n):
    return VALUE(f"({name}*s^(2-2*{n}) + 1/({name}*s^(2-2*{n})))/2")


def test_ifin():
    charge = "kappa*W[0] + kappa_star*W[1] + kappa_p/k_p*{} + kappa_m/k_m*{}"
    printed, corrected = charge.format("G[1]", "Gt[1]"), charge.format("Gt[1]", "G[1]")
    assert not prove(f"[H, {printed}] = 0")
    assert prove(f"[H, {corrected}] = 0")
    assert CHAIN.charpoly(printed) == CHAIN.charpoly(corrected) == CHAIN.charpoly("I1")


@pytest.mark.parametrize(("basis", "name", "front"), [("psi", "x", "kappa_star"), ("phi", "x_star", "kappa")])
def test_xn_and_xprimes(basis, name, front):
    before, after = eigenvalue(name, 0), eigenvalue(name, 1)
    first, second = (S * before - after / S, S * after - before / S)[:: 1 if basis == "psi" else -1]
    b, actual = CHAIN.block("b", 1, 0, dual=basis == "phi"), CHAIN.I(3).to_sympy(basis)[1:3, 0]
    assert (VALUE(front) + PLUS * first + MINUS * second) * b != actual
    assert (VALUE(front) + MINUS * first + PLUS * second) * b == actual


@pytest.mark.parametrize(("relation", "printed", "corrected"), [("r1", ("B", 0), ("C", 1)), ("r2", ("C", 1), ("B", 0))])
def test_r1_and_r2_exchange_roles(relation, printed, corrected):
    chain = Chain(2, relation=relation, p=0)
    assert not chain.block(printed[0], 0, printed[1]).is_zero_matrix
    assert chain.block(corrected[0], 0, corrected[1]).is_zero_matrix


def test_initrep_needs_every_level():
    # Without the missing values, taken as zero, (qOns) fails already at N = 0.
    empty = Chain(0)
    assert empty.operator("[W[0], G[1]]_q - rho*(0 - W[1])") != 0
    assert empty.operator("[W[0], G[1]]_q - rho*(W[-1] - W[1])") == 0
    assert all(prove(identity, 1) for identity in catalogue.linear_relations(1).values())


def test_phibasis():
    w1 = Chain(1, TABLE_POINT).W(1).to_numpy()
    for shift, holds in ((1j * np.pi, False), (np.pi, True)):
        vector = np.array([np.exp(-(1.3 - 0.7j) + 1j * (0.1 + shift)), 1])
        assert np.allclose(w1 @ vector, np.cosh(1.3 - 0.7j + 0.6j) * vector) == holds


def test_recgendual_and_qdiffgen_need_the_dual_spectrum():
    vectors, table = CHAIN.coefficients("bases"), CHAIN.coefficients("functional")["F"]
    bras, b = table * vectors["psi"].inv(), CHAIN.block("b", 0, 0, dual=True)
    on_phi, on_bras = CHAIN.G(1).to_sympy("phi")[1:3, 0], (bras * CHAIN.G(1).to_sympy() * bras.inv())[0, 1:3].T
    for name, holds in (("x", False), ("x_star", True)):
        before, after = eigenvalue(name, 0), eigenvalue(name, 1)
        assert ((S * after - before / S) * b == on_phi) == holds
        assert ((S * before - after / S) * b == on_bras) == holds


def test_last_h_block_needs_lowered_indices():
    def block(sites, name, level, n):
        return Chain(sites, ON_CHART).block(name, level, n)

    def difference(name):
        return block(2, name, 1, 1) - block(2, name, 0, 1)

    # N = 3, n = 2: the last quarter starts at index C(2, 2) = 1, and sinh(alpha + (N + 1 - 2n) phi/2) = sinh(alpha).
    factor = VALUE("(s^2 - s^-2)*(s - 1/s)/(2*(x - 1/x))")
    rest = (
        VALUE("2*(s^2 + s^-2)/(s + 1/s)^2") * block(3, "h", 0, 2)[1, 1]
        + factor * (difference("a") + difference("d"))[0, 0]
    )
    actual = Chain(3, ON_CHART).G(2).to_sympy("psi")[5, 5]
    assert rest + difference("h")[1, 1] != actual
    assert rest + difference("h")[0, 0] == actual


def test_actionindual_needs_the_tilde_and_the_index_k():
    vectors, table = CHAIN.coefficients("bases"), CHAIN.coefficients("functional")["F"].T
    actual = table * vectors["phi"].inv() * CHAIN.I(1).to_sympy() * vectors["phi"]
    without_tilde = CHAIN.I(1).to_sympy("phi")
    with_tilde = CHAIN.operator("kappa*W[0] + kappa_star*W[1] + kappa_p/k_p*G[1] + kappa_m/k_m*Gt[1]").to_sympy("psi")
    assert without_tilde.T * table != actual
    assert with_tilde.T * table == actual


def test_reference_state_of_the_second_family():
    # The paper names psi[0,1] and phi[N,1] at p = 0; each is an eigenstate under the other relation than it implies.
    for relation, basis, column in (("r2", "psi", 0), ("r1", "phi", 3)):
        for name in ("r1", "r2"):
            image = Chain(2, ANGLES, relation=name, p=0).hamiltonian().to_numpy(basis)[:, column]
            assert (np.count_nonzero(image) == 1) == (name == relation)


def test_generic_blocks_have_zero_entries():
    assert 0 not in list(Chain(2).block("B", 0, 1))
    assert Chain(3).block("B", 0, 1)[0, 2] == 0 == Chain(3).I(1).to_sympy("psi")[4, 3]
