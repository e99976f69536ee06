"""Factors, levels and states in closed form, read back and checked by SymPy."""

import json
import math
import pickle

import numpy as np
import pytest
import reference as R
import sympy as sp
from reference import QUANTUM_GROUP, RATIONAL, settings_of

import qons_sym as Q
from qons_sym import Chain
from qons_sym.rendering.views.algebraic import written_factor

fields = Q.Parameters.from_fields
SUPERSYMMETRIC = fields("1/2", (0, 0, "-1/2"), (0, 0, "-1/2"))
NO_FIELDS = dict.fromkeys(("hx_1", "hy_1", "hz_1", "hx_N", "hy_N", "hz_N"), 0)


@pytest.mark.parametrize(
    ("sites", "point", "operator", "extension"),
    [
        (4, fields(1), "H", None),
        (4, fields(1), "H + 0*sqrt(2)", sp.sqrt(2)),
        (3, fields("sqrt(2)/2", (0, 0, "sqrt(2)")), "H", sp.sqrt(2)),
        (3, fields(0, (0, 0, "i"), (0, 0, "1")), "H", sp.I),
        (2, R.GAUSSIAN, "W[0]", sp.I),
        (2, {"s": 2, "eps_p": 0, "k_p": 1, "k_m": "i^2"}, "W[0]", sp.I),
        (2, NO_FIELDS, "H", None),
        (3, {}, "W[1]", None),
        (2, {"eps_p": 0, "k_p": "2*k_m"}, "sqrt(2)*W[0]", sp.sqrt(2)),
    ],
)
def test_factors_agree_with_sympys(sites, point, operator, extension):
    found = Chain(sites, point).characteristic_polynomial(operator, factor=True)
    whole = sp.together(found.to_sympy().as_expr())
    factors = sp.factor_list(sp.numer(whole), **({"extension": extension} if extension else {}))[1]
    expected = sorted((sp.degree(f, R.Lambda), count) for f, count in factors if f.has(R.Lambda))
    assert sorted((len(x.coefficients) - 1, x.multiplicity) for x in found.factors) == expected
    assert all(x.coefficients[-1].text == "1" for x in found.factors)
    assert all(sp.cancel(written_factor(x).to_sympy() - x.to_sympy()) == 0 for x in found.factors)
    values = dict.fromkeys(whole.free_symbols, sp.Rational(7, 3))
    assert sp.expand((whole - sp.Mul(*(x.to_sympy() ** x.multiplicity for x in found.factors))).subs(values)) == 0


def test_exact_levels_take_fields_left_out_as_zero_at_any_n():
    assert Chain(1, {"hz_1": 1}).exact_spectrum().to_sympy() == {-1: 1, 1: 1}


def test_the_heisenberg_chain_on_four_sites(cli):
    status, out, _ = cli("spectrum", "--sites", 4, "--set", "Delta=1", "--exact", "--format", "json")
    ground, *_, top = json.loads(out)["eigenvalues"]
    assert (status, sp.sympify(ground["exact"]), ground["jordan"]) == (0, -3 - 2 * sp.sqrt(3), [1])
    assert (top["exact"], top["multiplicity"], top["jordan"], top["re"][:4]) == ("3", 5, [1] * 5, "3.00")


@pytest.mark.parametrize(
    ("sites", "point", "operator"),
    [
        (6, fields(1), "H"),
        (7, fields(0), "H"),
        (3, fields("0.12345678901234567", (1, 0, "1e-20")), "H"),
        (3, fields("sqrt(2)/2", (0, 0, 1)), "H"),
        (3, fields("1/2", (0, 0, "i"), (1, 0, 0)), "H"),
        (2, fields(1, (0, 0, "1+i"), (1, 0, 0)), "H"),
        (2, fields(3, (0, 0, "12i"), (18, 0, 0)), "H"),
        (5, RATIONAL, "W[1]"),
        (1, R.TABLE_POINT, "H"),
    ],
)
def test_sympy_reads_each_level_as_the_certified_one(sites, point, operator):
    chain = Chain(sites, point)
    record, certified = json.loads(Q.export(chain.exact_spectrum(operator), "json")), chain.spectrum(operator)
    assert [x["multiplicity"] for x in record["eigenvalues"]] == [x.multiplicity for x in certified]
    for level, disc in zip(record["eigenvalues"], certified, strict=True):
        exact = sp.sympify(level["exact"])
        value = exact.xreplace({x: x.eval_approx(25) for x in exact.atoms(sp.CRootOf)}).evalf(25)
        assert abs(value - disc.to_sympy()) < 1e-20 and abs(sp.Float(level["re"], 40) - sp.re(value)) < 1e-20


@pytest.mark.parametrize(
    ("sites", "point", "operator"),
    [
        (3, QUANTUM_GROUP, "H"),
        (2, fields(0, (0, 0, "i"), (0, 0, "-i")), "H"),
        (3, fields(1, (1, "i", 0)), "H"),
        (3, {"s": 1, "eps_p": 2, "eps_m": 1, "k_p": 1, "k_m": 0}, "W[0]"),
        (3, {"s": "i", "eps_p": 1, "eps_m": 1, "k_p": 1, "k_m": 1}, "W[0]"),
        (3, {"s": 2, "eps_p": 4, "eps_m": 1, "k_p": 3, "k_m": -3}, "W[0]"),
        (2, {"s": 1, "k_m": 0}, "W[1]"),
        (2, RATIONAL, "Gt[1]"),
    ],
)
def test_jordan_blocks_agree_with_ranks_in_sympy(sites, point, operator):
    chain = Chain(sites, point)
    levels, matrix = chain.exact_spectrum(operator), chain.operator(operator).to_sympy()
    assert any(x.jordan[0] > 1 for x in levels)
    for level in levels:
        for k in range(1, level.jordan[0] + 1):
            power = ((matrix - level.to_sympy() * sp.eye(2**sites)) ** k).expand()
            assert 2**sites - power.to_DM(extension=True).rank() == sum(min(size, k) for size in level.jordan)


@pytest.mark.parametrize(("sites", "operator"), [(1, "H"), (1, "I[1]"), (4, "W[0]"), (3, "W[1]")])
def test_levels_with_symbols(sites, operator):
    levels = Chain(sites).exact_spectrum(operator)
    values = [complex(x.to_sympy().subs(R.sympy_values(RATIONAL))) for x in levels for _ in x.jordan]
    assert np.allclose(np.sort_complex(values), np.sort_complex(Chain(sites, RATIONAL).float_eigenvalues(operator)))


def test_the_first_generators_at_any_n():
    levels = Chain(60, RATIONAL).exact_spectrum("W[0]")
    assert sorted(x.multiplicity for x in levels) == sorted(math.comb(60, n) for n in range(61))
    assert (levels[0].jordan, levels[-1].jordan) in {(None, (1,)), ((1,), (1,))}
    trace = sp.expand(sum(x.to_sympy() * x.multiplicity for x in levels))
    assert trace == 2 * sp.Rational(13, 6) ** 60


@pytest.mark.parametrize(
    ("sites", "point", "count"),
    [(4, fields(1), 16), (4, fields(0), 16), (3, QUANTUM_GROUP, 6), (2, fields("1/3", (1, 2, 0), (0, 0, 1)), 4),
     (4, SUPERSYMMETRIC, 16), (3, fields("1/2", (1, 0, 0), (1, 0, 0)), 8),
     (5, fields(1, (0, 0, "1e-30")), None), (1, {}, 2)],
)  # fmt: skip
def test_exact_states_are_a_basis_of_each_eigenspace(sites, point, count):
    chain = Chain(sites, point)
    states, at = chain.exact_eigenstates(None if count else 1), R.sympy_values(RATIONAL)

    def number(value):
        exact = sp.sympify(value).subs(at)
        return exact.xreplace({x: x.eval_approx(250) for x in exact.atoms(sp.CRootOf)}).evalf(30)

    record = json.loads(Q.export(states, "json"))["states"]
    vectors = np.array([[complex(number(x)) for x in state["components"]] for state in record]).T
    vectors /= np.abs(vectors).max(axis=0)
    matrix = np.array(chain.hamiltonian().to_sympy().subs(at), complex)
    assert np.allclose(matrix @ vectors, vectors * [complex(number(state["energy"])) for state in record])
    assert np.linalg.matrix_rank(vectors) == len(states) == (count or 1)


@pytest.mark.parametrize("sites", [4, 7, 10])
def test_the_supersymmetric_ground_state_is_whole_numbers(sites):
    [ground] = Chain(sites, SUPERSYMMETRIC).exact_eigenstates(count=1)
    vector = np.array([int(x.text) for x in ground.components])
    assert ground.energy.to_sympy() == sp.Rational(1 - 3 * sites, 2) and math.gcd(*vector.tolist()) == 1
    assert (Chain(sites, SUPERSYMMETRIC).hamiltonian().to_numpy() @ vector == (1 - 3 * sites) / 2 * vector).all()


RESULTS = {
    "levels": lambda: Chain(3, fields("1/2", (0, 0, 1), (0, 0, "2i"))).exact_spectrum(digits=8),
    "symbolic levels": lambda: Chain(2).exact_spectrum("W[0]"),
    "states": lambda: Chain(3, fields(1, (0, 0, 1))).exact_eigenstates(),
    "factors": lambda: Chain(3, fields(1)).characteristic_polynomial("H", factor=True),
}


@pytest.mark.parametrize("name", RESULTS)
def test_exact_results_are_stored_and_exported(name, tmp_path):
    result = RESULTS[name]()
    Q.save(result, tmp_path / "result.json")
    assert Q.load(tmp_path / "result.json") == result == pickle.loads(pickle.dumps(result))
    assert str(Q.load(tmp_path / "result.json")) == str(result) and Q.export(result, "latex")
    namespace = {}
    exec(Q.export(result, "python"), namespace)
    if name == "factors":
        assert sp.expand(namespace["result"]) == result.to_sympy().as_expr()
    elif name == "states":
        assert namespace["result"]["states"] == result.to_sympy()
        assert "&, 1]" in Q.export(result, "mathematica") and "index = real[1])" in Q.export(result, "maple")
    else:
        assert dict(zip(*namespace["result"].values(), strict=True)) == result.to_sympy()


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("spectrum --sites 2 --exact --operator I1", "degree 4 in symbols"),
        ("spectrum --sites 2 --exact " + " ".join(settings_of(R.TABLE_POINT)), "transcendental"),
        ("spectrum --sites 11 --exact --set Delta=1", "charpoly_sites"),
        ("spectrum --sites 3 --exact --set Delta=1 --set hx_1=i --limit complex_root_degree=2", "not real"),
        ("spectrum --sites 2 --exact --method matrix", "neither"),
        ("eigenstates --sites 2 --count 1 --set Delta=1", "goes with --exact"),
        ("eigenstates --sites 1 --exact --count 1", "needs numbers"),
        ("eigenstates --sites 10 --exact --set Delta=1", "terms"),
        ("charpoly --sites 2 --factor --digits 5", "not both"),
    ],
)
def test_what_has_no_exact_answer_says_why(cli, command, cause):
    status, _, err = cli(*command.split())
    assert status == 2 and cause in err


@pytest.mark.parametrize("sign", [1, -1])
def test_levels_that_agree_in_every_printed_digit_come_in_order(sign):
    chain = Chain(2, {"Delta": -2, "hz_1": sign * 1e-40, "hz_N": sign * 1e-40})
    assert chain.exact_eigenstates(1)[0].magnetisation == -2 * sign
    assert chain.exact_spectrum(digits=4)[0].to_sympy() == -2 - sp.Rational(2, 10**40)


def test_roots_that_crowd():
    chain = Chain(3, {"Delta": "1/2", "hx_1": 1, "hz_N": "1e100"})
    levels, certified = chain.exact_spectrum(digits=110), chain.spectrum(digits=110)
    assert [(x.re[:105], x.exact.text[-2]) for x in levels] == [
        (x.decimals[0][:105], str(k)) for k, x in enumerate(certified)
    ]


def test_a_hidden_relation_among_constants_is_not_taken_for_two_levels():
    with pytest.raises(Q.UndecidedError):
        Chain(1, fields(1, (0, 0, "log(6)"), (0, 0, "-log(2) - log(3)"))).exact_spectrum()
