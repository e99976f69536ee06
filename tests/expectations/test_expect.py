"""Expectation values, beside dense matrices that share no code with ours."""

import json
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.linalg
import sympy as sp
from hypothesis import given, strategies as st
from reference import PAULI, field_hamiltonian, settings_of, with_fields
from reference_sites import on, spin_matrices

import qons_sym as Q

GENERIC = (0.7, (0.3, 0.5, -0.4), (-0.6, 0.2, 0.7))
COMBINATORIAL = {"Delta": "1/2", "hz_1": "-1/2", "hz_N": "-1/2"}


def pauli(sites, axis, j):
    return on([2] * sites, j - 1, PAULI["xyz".index(axis)])


def on_level(hamiltonian, level, operator):
    """The eigenvalues of the operator on that level's states, by rising real part."""
    values, left, right = scipy.linalg.eig(hamiltonian, left=True)
    own = np.abs(values - values[np.argsort(values.real)[level]]) < 1e-9
    left, right = left[:, own].conj().T, right[:, own]
    return np.sort_complex(np.linalg.eigvals(np.linalg.solve(left @ right, left @ operator @ right)))


def chain_of(sites, *couplings, **more):
    return Q.Chain(sites, with_fields(*couplings) | more)


@pytest.mark.parametrize(("sites", "level"), [(1, 1), (4, 0), (5, 3), (7, 1)])
def test_a_table(sites, level):
    found = chain_of(sites, *GENERIC).expect("sx[i]*sy[j]", level, 14)
    state = np.linalg.eigh(field_hamiltonian(sites, *GENERIC))[1][:, level]
    span = range(1, sites + 1)
    table = [[state.conj() @ pauli(sites, "x", i) @ pauli(sites, "y", j) @ state for j in span] for i in span]
    assert np.abs(found.to_numpy() - table).max() < 1e-11 and found.ordering == "proved"


def test_every_digit_of_fifty():
    with mpmath.workdps(70):
        rows = np.round(10 * field_hamiltonian(4, *GENERIC))
        values, vectors = mpmath.eighe(mpmath.matrix(rows.tolist()) / 10)
        state = vectors[:, min(range(16), key=lambda k: values[k])]
        for item in chain_of(4, *GENERIC).expect("sz[j]", digits=50):
            true = (state.H * mpmath.matrix(pauli(4, "z", item.indices["j"]).tolist()) * state)[0]
            assert abs(true - mpmath.mpf(item.value.decimals[0])) <= mpmath.mpf(item.value.decimals[2]) < 1e-50


def test_the_chain_of_hagendorf_and_lienardy():
    found = Q.Chain(4, COMBINATORIAL).expect("sz[j]", exact=True)
    assert [sp.sympify(str(x.exact)) for x in found] == [sp.Rational(n, 33) for n in (5, -5, -5, 5)]
    for item, n in zip(Q.Chain(4, COMBINATORIAL).expect("sz[j]", digits=60), (5, -5, -5, 5), strict=True):
        assert abs(Fraction(item.value.decimals[0]) - Fraction(n, 33)) <= Fraction(item.value.decimals[2])


def test_closed_forms_with_a_symbol():
    [item] = Q.Chain(1, Q.Parameters(with_fields(1, (1, 0, "a"), (0, 0, 0)), symbols=["a"])).expect("sz[1]", exact=True)
    assert sp.simplify(sp.sympify(str(item.exact)) ** 2 - sp.sympify("a**2/(1 + a**2)")) == 0


@pytest.mark.parametrize("sites", [6, 12])
def test_the_ends_agree_with_the_slopes_of_the_energy(sites):
    chain = chain_of(sites, *GENERIC)
    level = chain.lowest(2, 35, observables=True)[1]
    slopes = {"sx[1]": level.sigma_1[0], "sy[N]": level.sigma_N[1], "sum(sz[k]*sz[k+1], k, 1, N-1)": level.sigma_zz}
    for text, slope in slopes.items():
        found = chain.expect(text, 1, 35)
        assert abs(Fraction(found[0].value.decimals[0]) - Fraction(slope.decimals[0])) < Fraction(1, 10**33)
    assert (found.ordering == "numerical") == (sites == 12) == any("gap" in x for x in found.inputs.assumed or ())


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(("sites", "level", "text"), [(3, 0, "sz[1]"), (4, 2, "sx[1]*sx[2] + sz[3]")])
def test_a_degenerate_level_gives_eigenvalues(sites, level, text, exact):
    [item] = Q.Chain(sites, {"Delta": 1}).expect(text, level, exact=exact)
    operator = pauli(3, "z", 1) if sites == 3 else pauli(4, "x", 1) @ pauli(4, "x", 2) + pauli(4, "z", 3)
    true = on_level(field_hamiltonian(sites, 1, (0, 0, 0), (0, 0, 0)), level, operator)
    assert item.value is None and len(true) > 1
    assert np.allclose([complex(x) for x in item.eigenvalues], true, atol=1e-10)


def test_a_degenerate_level_of_a_longer_chain():
    found = Q.Chain(11, {"Delta": "0.3"}).expect("sum(sz[k], k, 1, N)", digits=10)
    assert np.allclose(found.to_numpy(), [-1, 1], atol=1e-10)


@pytest.mark.parametrize("level", [0, 2])
def test_complex_fields_take_left_and_right_states(level):
    couplings = 0.7, (0.3 + 0.2j, 0.5, -0.4j), (-0.6, 0.2, 0.7)
    found = chain_of(5, *couplings).expect("sp[j]", level, 12)
    raising = ((pauli(5, "x", j) + 1j * pauli(5, "y", j)) / 2 for j in range(1, 6))
    true = [on_level(field_hamiltonian(5, *couplings), level, x)[0] for x in raising]
    assert np.allclose(found.to_numpy(), true, atol=1e-10) and "left and a right state" in str(found)


def test_a_jordan_block_is_undecided():
    with pytest.raises(Q.UndecidedError, match="Jordan block"):
        Q.Chain(2, {"Delta": 0, "hz_1": "i", "hz_N": "-i"}).expect("sz[j]", 1)


@pytest.mark.parametrize("text", ["I3", "t(2)*W[-1]", "[H, G[2]]_q*sz[2]", "B[9]", "H^3"])
def test_any_operator(text):
    chain = chain_of(3, *GENERIC)
    [true] = on_level(field_hamiltonian(3, *GENERIC), 1, chain.operator(text).to_numpy())
    assert complex(chain.expect(text, 1, 12)[0].value) == pytest.approx(true, rel=1e-9)


def test_a_charge_on_a_longer_chain_has_its_eigenvalue():
    chain = chain_of(11, *GENERIC)
    [value] = chain.lowest(1, 20, operators=["I3"])[0].values.values()
    assert abs(Fraction(chain.expect("I3", digits=20)[0].value.decimals[0]) - Fraction(value.decimals[0])) < 1e-15


@pytest.mark.parametrize("sites", [3, pytest.param(7, marks=pytest.mark.slow)])
def test_spin_one(sites):
    chain = Q.Chain(sites, with_fields(*GENERIC), spins=1)
    state = np.linalg.eigh(chain.hamiltonian().to_numpy("orthonormal"))[1][:, 0]
    x, _, z = spin_matrices(1)
    true = [state.conj() @ on([3] * sites, 0, z) @ on([3] * sites, j, x) @ state for j in range(sites)]
    assert np.allclose(chain.expect("Sz[1]*Sx[j]", digits=12).to_numpy(), true, atol=1e-10)


def test_in_a_sector_and_a_uniform_field():
    couplings = 0.7, (0, 0, 0.3), (0, 0, -0.2)
    total = sum(pauli(5, "z", j) for j in range(1, 6))
    hamiltonian = field_hamiltonian(5, *couplings) + 50 * (total - 3 * np.eye(32)) ** 2 * np.eye(32)
    true = [on_level(hamiltonian, 0, pauli(5, "z", j))[0] for j in range(1, 6)]
    assert np.allclose(chain_of(5, *couplings).expect("sz[j]", magnetisation=3).to_numpy(), true, atol=1e-10)
    hamiltonian = field_hamiltonian(5, *GENERIC) + 0.9 * total
    true = [on_level(hamiltonian, 0, pauli(5, "z", j))[0] for j in range(1, 6)]
    assert np.allclose(chain_of(5, *GENERIC, hz_bulk=0.9).expect("sz[j]").to_numpy(), true, atol=1e-10)


@given(st.floats(-3, 3), st.lists(st.floats(-12, 6).map(lambda x: 10**x), min_size=6, max_size=6), st.integers(0, 7))
def test_the_energy_is_the_sum_of_its_parts_at_any_decimals(delta, fields, level):
    chain = chain_of(3, delta, fields[:3], fields[3:])
    ends = " + ".join(f"h{a}_{end}*s{a}[{end}]" for a in "xyz" for end in "1N")
    found = chain.expect(f"sum(sx[k]*sx[k+1] + sy[k]*sy[k+1] + Delta*sz[k]*sz[k+1], k, 1, 2) + {ends}", level, 20)
    true = np.linalg.eigvalsh(field_hamiltonian(3, delta, fields[:3], fields[3:]))[level]
    assert np.allclose(found.to_numpy(), true, rtol=0, atol=1e-13 * (9 + sum(fields)))


def test_indices_keep_to_the_chain():
    chain = chain_of(4, *GENERIC)
    assert [x.indices["j"] for x in chain.expect("sz[j]*sz[j+1]")] == [1, 2, 3]
    assert [x.indices["j"] for x in chain.expect("sz[j]", indices={"j": "2..3"})] == [2, 3]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sz[5]"], "site"),
        (["sz[j]", "--level", 16], "no level 16"),
        (["sz[j]", "--index", "k=1..2"], "no free index"),
        (["sz[1] = 1"], "expression"),
        (["sz[j]", "--magnetisation", 0], "does not conserve"),
    ],
)
def test_refusals(cli, arguments, message):
    status, _, error = cli("expect", *arguments, "--sites", 4, *settings_of(with_fields(*GENERIC)))
    assert status == 2 and message in error


@pytest.mark.parametrize("text", ["sz[j]", "sx[i]*sx[j]"])
def test_the_command_writes_json_and_a_picture(cli, tmp_path, text):
    picture = tmp_path / "picture.png"
    status, out, _ = cli("expect", text, "--sites", 4, *settings_of(COMBINATORIAL), "--format=json", "--plot", picture)
    first = json.loads(out)["values"][0]
    assert status == 0 and picture.read_bytes().startswith(b"\x89PNG") and set(first["indices"].values()) == {1}
    assert float(first["value"]["re"]) == pytest.approx(5 / 33 if text == "sz[j]" else 1)
