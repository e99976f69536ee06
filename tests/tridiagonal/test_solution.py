"""The paper's solution: bases, Appendix A, eigenstates and sectors."""

import mpmath
import numpy as np
import pytest
import reference as R
import sympy as sp
from hypothesis import given, settings
from reference import ANGLES, GAUSSIAN, ON_CHART, RATIONAL, TABLE_POINT, Lambda, s

import qons_sym as Q
from qons_sym import Chain, Parameters
from qons_sym.proofs.block_checks import Routes, first_difference
from qons_sym.strategies import sector_chains, sector_parameters
from qons_sym.tridiagonal import actions, appendix_a, bases, sectors

x, x_star = sp.symbols("x x_star")
LEFT_ON_CHART = {name: value for name, value in ON_CHART.items() if name not in ("kappa", "kappa_star")}


def test_appendix_b():
    result = Q.appendix_b()
    levels = [level for table in result.tables for level in table.levels]
    assert result.agrees
    assert len(levels) == 56
    assert max(abs(float(level.through_charges) - float(level.printed)) for level in levels) < 2e-8
    assert [level.underlined for level in levels] == [level.printed_underlined for level in levels]
    for table in result.tables[1:]:
        spectrum = Chain(3, ANGLES, relation=table.relation, p=table.p).spectrum()
        assert [level.sector for level in spectrum] == [level.sector for level in reversed(table.levels)]


def test_the_papers_initial_conditions_follow_from_the_recursion():
    def sinh(e):
        return (e - 1 / e) / 2

    cosh, cosh_star, chain = (x + 1 / x) / 2, (x_star + 1 / x_star) / 2, Chain(1)
    printed = {
        ("a", 0): (cosh_star * sinh(x / s) - sinh(s)) / sinh(x),
        ("a", 1): (cosh_star * sinh(x * s) + sinh(s)) / sinh(x),
        ("b", 0): x * (cosh + cosh_star) * sinh(s) / sinh(x),
        ("c", 1): -(cosh + cosh_star) * sinh(s) / (x * sinh(x)),
    }
    assert R.is_zero([chain.block(name, 0, n)[0, 0] - value for (name, n), value in printed.items()])
    chain = Chain(2)
    assert R.is_zero(chain.block("d", 0, 1) - cosh * sp.eye(2))
    assert R.is_zero(chain.block("h", 0, 1) - R.d * cosh * chain.block("a", 0, 1))


def test_bases_diagonalise_w0_and_w1_in_the_papers_order():
    chain = Chain(3, ON_CHART)
    vectors, weights = chain.coefficients("bases"), [3, 1, 1, 1, -1, -1, -1, -3]
    for name, index, exponential in (("psi", 0, sp.Integer(5)), ("phi", 1, sp.Rational(7, 3))):
        expected = sp.diag(*((exponential * 2 ** sp.S(k) + 1 / (exponential * 2 ** sp.S(k))) / 2 for k in weights))
        assert chain.W(index).to_sympy() * vectors[name] == vectors[name] * expected
        assert chain.W(index).to_sympy(name) == expected
        assert vectors[name] * chain.I(3).to_sympy(name) == chain.I(3).to_sympy() * vectors[name]
    # Site 1 is the last tensor factor, and psi[1,1] has its one label -1 there; e^(i theta) = -2 k_p/d = -4.
    assert vectors["psi"][6, 1:4].tolist() == [[-sp.Rational(4, 5), -20, -20]]


def test_functional_basis_is_a_hermitian_product():
    chain = Chain(3, TABLE_POINT)
    v = {name: np.array(value, complex) for name, value in chain.coefficients("bases").items()}
    table = np.array(chain.coefficients("functional")["F"], complex)
    assert np.allclose(v["phi_t"].conj().T @ v["psi"], table)
    assert np.allclose(v["psi_t"].conj().T @ v["phi"], table.T)


@pytest.mark.slow
def test_appendix_a_is_right_symbolically_at_four_sites():
    assert first_difference(lambda: Routes(Parameters(), 4, 3).action("psi", charges=False)) is None


def test_blocks_in_balls_match_a_change_of_basis_in_floats():
    chain = Chain(6, TABLE_POINT)
    psi = np.array(chain.coefficients("bases", digits=17)["psi"], complex)
    expected = np.linalg.solve(psi, chain.I(11).to_numpy() @ psi)[22:42, 7:22]
    assert np.allclose(np.array(chain.block("B", 5, 2), complex), expected, atol=1e-7 * np.abs(expected).max())


@pytest.mark.parametrize(
    ("module", "name", "change", "broken"),
    [
        (
            appendix_a,
            "_flipping_quarter",
            lambda old: lambda *args: [(-c, *rest) for c, *rest in old(*args)],
            {"recgen", "recgendual", "Xn", "Xprimes", "qdiffgen", "actionIs", "actionIndual", "recFN", "qdiff", "recf"},
        ),
        (actions, "kappa_m", lambda old: -old, {"Xn", "Xprimes", "actionIs", "actionIndual", "recf"}),
        (sectors, "_TWISTS", lambda old: old[::-1], {"r1", "r2"}),
        (bases, "functional_basis", lambda old: lambda *args: old(*args).T, {"defFN", "recFN", "qdiff"}),
    ],
)
def test_each_block_check_can_fail(module, name, change, broken, monkeypatch):
    monkeypatch.setattr(module, name, change(getattr(module, name)))
    failed = {
        name.split(":")[0] for name, check, _ in Routes(Parameters(ON_CHART), 2, 1).checks() if first_difference(check)
    }
    assert failed >= broken


@pytest.mark.parametrize(("sites", "point"), [(1, {}), (3, ON_CHART), (5, ON_CHART)])
def test_rational_functions_solve_the_recurrence(sites, point):
    chain, at = Chain(sites, point), {Lambda: sp.Rational(2, 3)}
    found = chain.coefficients("recf")
    f = sp.Matrix([found[name].subs(at) for name in found if name.startswith("f[")])
    denominator = sum(c * at[Lambda] ** k for k, c in enumerate(found["numerators"][0, :]))
    residual = chain.I(1).to_sympy("psi") * f - at[Lambda] * f
    residual[-1] += found["P"].subs(at) / denominator
    assert f[0] == 1
    point = {symbol: k + 2 for k, symbol in enumerate(sorted(residual.free_symbols, key=str))}
    assert residual.subs(point) == sp.zeros(2**sites, 1)


@pytest.mark.parametrize("basis", ["spin", "psi", "phi"])
@pytest.mark.parametrize(
    "chain",
    [
        Chain(3, TABLE_POINT),
        Chain(2, GAUSSIAN),
        Chain(3, ANGLES, relation="r1", p=1),
        Chain(3, ANGLES, relation="r2", p=0),
    ],
    ids=["Hermitian", "not Hermitian", "r1", "r2"],
)
def test_eigenstates_are_eigenvectors_of_h_itself(chain, basis):
    states = chain.eigenstates(40, basis)
    assert len(states) == 2**chain.sites
    with mpmath.workdps(60):
        change = 1 if basis == "spin" else mpmath.matrix(chain.coefficients("bases", digits=55)[basis].tolist())
        matrices = [chain.operator(name).to_mpmath(55) for name in ("H", "I1", "I3")]
        for state in states:
            vector = change * mpmath.matrix(state.components)
            for matrix, value in zip(matrices, (state.energy, *state.charges), strict=False):
                assert mpmath.norm(matrix * vector - vector * value.value) < 1e-36 * mpmath.norm(vector)
            assert abs((mpmath.norm(vector) if basis == "spin" else state.components[state.pivot]) - 1) < 1e-39


def test_truncated_states_say_how_they_are_normalised():
    for state in Chain(3, ANGLES, relation="r1", p=1).eigenstates(20, "psi"):
        is_truncated = all(component == 0 for component in state.components[:4])
        assert is_truncated == (state.sector == "high") == (state.pivot > 0) == bool(state.note)


def test_degenerate_levels_say_so():
    singlet, *triplet = Chain(2, Parameters.from_fields(1)).eigenstates(20)
    assert np.allclose([complex(c) for c in singlet.components], [0, 0.5**0.5, -(0.5**0.5), 0])
    assert [(x.multiplicity, x.degeneracy, float(x.energy), x.note[:8]) for x in triplet] == [(1, 3, 1, "One of 3")] * 3


def test_the_transfer_matrix_splits_what_h_leaves_degenerate():
    chain = Chain(2, GAUSSIAN | {"energy_scale": 0})
    assert [level.multiplicity for level in chain.spectrum()] == [4]
    states = chain.eigenstates(15)
    vectors, charges = states.to_numpy(), [complex(state.charges[0]) for state in states]
    assert np.linalg.matrix_rank(vectors) == 4
    assert np.allclose(chain.I(1).to_numpy() @ vectors, vectors * charges)


@pytest.mark.parametrize("relation", ["r1", "r2"])
def test_sectors_factorise_the_polynomial(relation):
    chain = Chain(4, LEFT_ON_CHART, relation=relation, p=1)
    found = {sector.name: sector for sector in chain.sectors().sectors}
    assert (found["low"].dimension, found["high"].dimension) == (5, 11)
    low, high = (sp.Poly([c.to_sympy() for c in reversed(found[name].polynomial)], Lambda) for name in ("low", "high"))
    assert low * high == chain.charpoly()
    assert sp.expand(chain.coefficients("recf")["P_low"] - low.as_expr()) == 0
    expected = np.sort_complex(np.array(low.nroots(maxsteps=500), complex).round(6))
    assert np.allclose([complex(x) for x in chain.spectrum("I1") if x.sector == "low"], expected, atol=1e-5)


@settings(max_examples=6)
@given(sector_chains(3))
def test_papers_route_agrees_with_the_matrices_in_every_sector(chain):
    try:
        levels = chain.paper_levels(15)
    except Q.UndecidedError:  # Random angles can satisfy two relations at once.
        assert any(level.multiplicity > 1 for level in chain.spectrum("I1"))
        return
    for name, column in zip(("H", "I1", "I3", "I5"), levels.to_numpy().T, strict=True):
        assert np.allclose(np.sort(column.real), chain.spectrum(name, 15, method="matrix").to_numpy(), rtol=1e-13)


@settings(max_examples=6)
@given(sector_parameters(3))
def test_users_own_parameters_are_recognised(point):
    assert any("splits into two sectors" in note for note in Chain(3, point).spectrum(digits=10).notes)


def test_relations_are_recognised_only_where_they_hold():
    assert (
        Chain(3, ANGLES | {"alpha_t": "1.3+0.81i"})
        .spectrum()
        .notes[0]
        .startswith("These parameters satisfy (r1) with p = 1,")
    )
    assert "not exactly" in Chain(3, ANGLES | {"alpha_t": "1.3+0.81i+1e-13"}).spectrum().notes[0]
    assert Chain(3, TABLE_POINT).spectrum().notes == ()


@pytest.mark.parametrize(
    "point", [TABLE_POINT | {"phi": "0.4"}, ON_CHART | {"k_m": 3, "kappa": "x"}], ids=["real q", "x in a value"]
)
def test_a_change_of_basis_leaves_the_chain_alone(point):
    chain = Chain(2, point)
    assert np.allclose(chain.paper_levels(15).to_numpy(), chain.levels(digits=15).to_numpy())
    assert np.trace(chain.I(1).to_numpy("psi")) == pytest.approx(np.trace(chain.I(1).to_numpy()))


def test_a_relation_leaves_the_left_boundary_alone():
    point = ANGLES | {"phi": "0.4"}
    assert np.allclose(Chain(2, point, relation="r2", p=0).W(1).to_numpy(), Chain(2, point).W(1).to_numpy())


def test_where_there_is_no_basis_the_error_says_why():
    with pytest.raises(Q.BasisError, match=r"sinh\(alpha \+ k\*phi/2\) = 0 for k = -2"):
        Chain(3, TABLE_POINT | {"alpha": "1.2i"}).W(1).matrix("psi")
    assert Chain(2, TABLE_POINT | {"alpha": "1.2i"}).W(1).matrix("psi").inputs.basis == "psi"
    with pytest.raises(Q.BasisError, match="k_p = 0"):
        Chain(2, RATIONAL | {"k_p": 0}).coefficients("blocks")
    with pytest.raises(Q.ParameterError, match="leave those out"):
        Chain(3, TABLE_POINT, relation="r1", p=0)
    with pytest.raises(Q.InputError, match="less than"):
        Chain(3, ANGLES, relation="r1", p=3)
