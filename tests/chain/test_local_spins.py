"""Local spins, sectors, the uniform field and the couplings J, beside matrices built here."""

import numpy as np
import pytest
import sympy as sp
from reference import PAULI, field_hamiltonian, settings_of, with_fields
from reference_sites import on, spin_matrices

import qons_sym as Q

GENERIC = (0.7, (0.3, 0.5, -0.4), (-0.6, 0.2, 0.7))
DIAGONAL = (0.7, (0, 0, 0.3), (0, 0, -0.2))
AS_PRINTED = r"""H_{XXZ} = \sum_{k=1}^{N-1}\Big(\sigma_1^{k}\sigma_1^{k+1} + \sigma_2^{k}\sigma_2^{k+1}
    + \Delta\sigma_3^{k}\sigma_3^{k+1}\Big) + \frac{q^{1/2}-q^{-1/2}}{\epsilon_+ + \epsilon_-}
    \Big(\frac{\epsilon_+ - \epsilon_-}{2}\sigma^1_3 + \frac{2}{q^{1/2}-q^{-1/2}}(k_+\sigma^1_+ + k_-\sigma^1_-)\Big)
    + \frac{q^{1/2}-q^{-1/2}}{\kappa + \kappa^*}
    \Big(\frac{\kappa - \kappa^*}{2}\sigma^N_3 + 2(q^{1/2}+q^{-1/2})(\kappa_+\sigma^N_+ + \kappa_-\sigma^N_-)\Big)"""


def total_z(sites):
    return sum(on([2] * sites, k, PAULI[2]) for k in range(sites))


def block(matrix, sites, magnetisation):
    own = np.diag(total_z(sites)) == magnetisation
    return matrix[np.ix_(own, own)]


def numbers(levels):
    return [complex(x).real for x in levels for _ in range(x.multiplicity)]


@pytest.mark.parametrize(
    ("text", "site", "matrix"),
    [
        ("sx[1]", 1, PAULI[0]),
        ("sy[N]", 3, PAULI[1]),
        ("Sz[2]", 2, PAULI[2] / 2),
        ("sp[2]", 2, [[0, 1], [0, 0]]),
        ("Sm[3]", 3, [[0, 0], [1, 0]]),
        (r"\sigma^z_1", 1, PAULI[2]),
        (r"\sigma_{N-1}^{y}", 2, PAULI[1]),
        ("S^+_3", 3, [[0, 1], [0, 0]]),
        (r"\sigma_3^N", 3, PAULI[2]),
    ],
)
def test_a_spin_is_on_its_site(text, site, matrix):
    assert np.array_equal(Q.Chain(3, with_fields(*GENERIC)).operator(text).to_numpy(), on([2] * 3, site - 1, matrix))


@pytest.mark.parametrize("axis", range(3))
def test_higher_spins(axis):
    chain = Q.Chain(2, {"Delta": "0.7"}, spins=["1/2", "3/2"])
    found = chain.operator(f"S{'xyz'[axis]}[2]").to_numpy("orthonormal")
    assert np.allclose(found, on([2, 4], 1, spin_matrices(1.5)[axis]))


def test_the_hamiltonian_as_the_paper_prints_it_is_ours():
    assert Q.prove(AS_PRINTED, sites=4).verdict == "proved"
    assert Q.prove(AS_PRINTED.replace(r"k_+\sigma^1_+", r"k_+\sigma^1_-"), sites=4).verdict == "refuted"


@pytest.mark.parametrize("sites", [13, 40])
@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("[H, sz[5]] = 2*I*(sx[5]*(sy[4] + sy[6]) - sy[5]*(sx[4] + sx[6]))", "proved"),
        ("[H, sz[5]] = 2*I*(sx[5]*(sy[4] + sy[6]) - sy[5]*(sx[4] + sx[7]))", "refuted"),
        ("[W[0], sp[1]*sm[N]] = 0", "refuted"),
        ("sx[1]*sx[N]*sy[1] = I*sz[1]*sx[N]", "proved"),
        ("sz[1] = sz[2]", "refuted"),
    ],
)
def test_claims_on_chains_too_long_for_matrices(claim, verdict, sites):
    found = Q.prove(claim, sites=sites)
    assert found.verdict == verdict and "every N" not in str(found)


def test_a_let_keeps_its_meaning():
    assert Q.prove("sz[1] = W[1]", let=["sz[k]=W[k]"]).verdict == "proved"
    assert Q.prove("sx = W[0]", let=["sx=W[0]"]).verdict == "proved"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([r"\sigma^1_3 = 0", "--sites", 3], "cannot be told apart"),
        (["sz[1]^2 = 1"], "number of sites"),
        (["sz[0]^2 = 1", "--sites", 3], "site"),
        (["sz[4]^2 = 1", "--sites", 3], "site"),
    ],
)
def test_refused_spins(cli, arguments, message):
    status, _, error = cli("prove", *arguments)
    assert status == 2 and message in error


def test_a_free_index_runs_over_the_sites():
    assert Q.prove("[sx[j], sy[j]] = 2*I*sz[j]", sites=3).verdict == "proved"
    assert Q.prove("[sx[j], sy[k]] = 0", sites=3).verdict == "refuted"


def test_the_spectrum_with_a_term_of_ones_own():
    matrix = field_hamiltonian(5, *GENERIC) + 0.3 * on([2] * 5, 1, PAULI[0]) @ on([2] * 5, 3, PAULI[2])
    found = Q.Chain(5, with_fields(*GENERIC)).spectrum("H + 0.3*sx[2]*sz[4]", 12)
    assert np.allclose(numbers(found), np.linalg.eigvalsh(matrix), atol=1e-10)


@pytest.mark.parametrize("magnetisation", [-5, -1, 3])
def test_every_method_keeps_to_the_sector(magnetisation):
    chain, own = Q.Chain(5, with_fields(*DIAGONAL) | {"hz_bulk": 0.4}), {"magnetisation": magnetisation}
    matrix = block(field_hamiltonian(5, *DIAGONAL) + 0.4 * total_z(5), 5, magnetisation).real
    true = np.linalg.eigvalsh(matrix)
    assert np.allclose(chain.hamiltonian().to_numpy(**own), matrix)
    assert np.allclose([*map(float, chain.charpoly("H", **own).all_coeffs())], np.poly(matrix))
    assert np.allclose(numbers(chain.spectrum(digits=12, **own)), true)
    assert np.allclose(numbers(chain.lowest(1, 12, **own)), true[:1])
    assert np.allclose([complex(x.energy) for x in chain.bethe(digits=12, **own)], true)
    assert np.allclose([complex(x.energy) for x in chain.eigenstates(12, **own)], true)
    assert chain.crosscheck(true, **own).agrees and not chain.crosscheck(true + 1e-3, **own).agrees


def test_an_exact_sector():
    found = Q.Chain(4, {"Delta": 1}).exact_spectrum(magnetisation=2)
    assert {sp.sympify(str(x.exact)) for x in found} == {3, -1, -1 - 2 * sp.sqrt(2), -1 + 2 * sp.sqrt(2)}


@pytest.mark.slow
def test_one_reversed_spin_on_a_long_chain():
    sites = 40
    diagonal = 0.7 * (sites - 5) + 0.1 + np.r_[1.4 - 0.6, np.zeros(sites - 2), 1.4 + 0.4]
    true = np.linalg.eigvalsh(np.diag(diagonal) + 2 * np.eye(sites, k=1) + 2 * np.eye(sites, k=-1))
    chain = Q.Chain(sites, with_fields(*DIAGONAL))
    assert np.allclose(numbers(chain.spectrum(digits=12, magnetisation=sites - 2)), true)
    assert np.allclose(numbers(chain.lowest(3, 12, magnetisation=sites - 2)), true[:3])
    slope = np.diag(820 / 7 - 2 * np.arange(1, sites + 1) / 7)
    matrix = np.diag(diagonal) + 2 * np.eye(sites, k=1) + 2 * np.eye(sites, k=-1)
    found = chain.spectrum("H^2 + sum(j*sz[j], j, 1, N)/7", 12, magnetisation=sites - 2)
    assert np.allclose(numbers(found), np.linalg.eigvalsh(matrix @ matrix + slope))


@pytest.mark.parametrize("field", ["1e-9", "0.5", "-1.9", "1e6"])
def test_a_uniform_field_shifts_the_sectors(field):
    plain = Q.Chain(11, with_fields(*DIAGONAL)).spectrum(digits=14)
    true = sorted(complex(x).real + float(field) * m for x in plain for m in x.magnetisation)
    found = Q.Chain(11, with_fields(*DIAGONAL) | {"hz_bulk": field}).lowest(3, 14)
    assert np.allclose(numbers(found), true[:3], rtol=1e-13)


def test_a_uniform_field_on_a_long_chain():
    [level] = Q.Chain(30, with_fields(*DIAGONAL) | {"hz_bulk": 1}).lowest(1, 12)
    [m], chain = level.magnetisation, Q.Chain(30, with_fields(*DIAGONAL))
    below, own, above = (complex(chain.lowest(1, 12, magnetisation=k)[0]).real + k for k in (m - 2, m, m + 2))
    assert m < -2 and own == pytest.approx(complex(level).real) and own < min(below, above)


def test_a_uniform_field_with_transverse_ends_is_not_integrable():
    chain = Q.Chain(6, with_fields(*GENERIC) | {"hz_bulk": 0.5})
    found = chain.spectrum(digits=12)
    assert np.allclose(numbers(found), np.linalg.eigvalsh(field_hamiltonian(6, *GENERIC) + total_z(6) / 2))
    assert found.method == "matrix" and "does not commute" in str(found)
    for refused in (chain.bethe, chain.levels, lambda: chain.spectrum(method="quadratic")):
        with pytest.raises(Q.InputError, match="hz_bulk"):
            refused()
    longer = Q.Chain(11, with_fields(*GENERIC) | {"hz_bulk": 0.5}).lowest(1, 12)
    assert longer.method == "lanczos" and "does not commute" in str(longer)


def test_no_proof_assumes_that_a_uniform_field_commutes():
    assert Q.prove("[H, I[1]] = 0", sites=2, parameters={"hz_bulk": 1}).verdict == "refuted"
    assert Q.prove("[H, I[1]] = 0", sites="all", parameters={"hz_bulk": 1}).verdict == "refuted"


@pytest.mark.parametrize(
    ("command", "couplings", "magnetisation", "message"),
    [
        (["lowest"], GENERIC, 0, "does not conserve"),
        (["spectrum", "--operator", "H + sx[2]"], DIAGONAL, 0, "does not conserve"),
        (["matrix", "W[0]"], GENERIC, 0, "does not conserve"),
        (["spectrum"], DIAGONAL, 1, "No state"),
        (["bethe"], DIAGONAL, 6, "No state"),
    ],
)
def test_refused_sectors(cli, command, couplings, magnetisation, message):
    settings = settings_of(with_fields(*couplings))
    status, _, error = cli(*command, "--sites", 4, "--magnetisation", magnetisation, *settings)
    assert status == 2 and message in error


def test_couplings_of_spin_operators():
    values = {"Jxy": -2, "Jz": 0.6, "hx_1": 0.3, "hz_N": -0.8, "hz_bulk": 0.1}
    x, y, z = ([on([2] * 3, k, m / 2) for k in range(3)] for m in PAULI)
    bonds = sum(-2 * (x[k] @ x[k + 1] + y[k] @ y[k + 1]) + 0.6 * z[k] @ z[k + 1] for k in range(2))
    true = np.linalg.eigvalsh(bonds + 0.3 * x[0] - 0.8 * z[2] + 0.1 * sum(z))
    assert np.allclose(numbers(Q.Chain(3, values).spectrum(digits=12)), true)
    assert numbers(Q.Chain(2, {"J": 1}).spectrum()) == [-0.75, 0.25, 0.25, 0.25]


def test_parameters_shows_the_translation(cli):
    out = cli("parameters", *settings_of({"Jxy": 1, "Jz": "1/2", "hz_1": "0.3"}))[1]
    assert all(line in out.splitlines() for line in ("Delta = 1/2", "hz_1 = 3/5", "energy_scale = 1/4"))


@pytest.mark.parametrize("values", [{"J": 1, "Jz": 2}, {"J": 1, "energy_scale": 1}, {"Jxy": 0, "Jz": 1}, {"Jxy": 1}])
def test_refused_couplings(values):
    with pytest.raises(Q.InputError, match="J"):
        Q.Chain(2, values).spectrum()
