"""The strategies for textbook points and long decimals, against matrices of Pauli operators."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from reference import field_hamiltonian

import qons_sym as Q
from qons_sym import Chain
from qons_sym.strategies import decimal_parameters, textbook_parameters


def matrix_at(point, sites):
    left, right = ([complex(point.value(f"h{axis}_{end}")) for axis in "xyz"] for end in "1N")
    return field_hamiltonian(sites, complex(point.value("Delta")), left, right)


@settings(max_examples=40)
@given(textbook_parameters(), st.integers(1, 6))
def test_textbook_spectra_have_the_power_sums_of_the_matrix(point, sites):
    """Unlike LAPACK's eigenvalues, traces are accurate at Jordan blocks too."""
    levels, matrix = Chain(sites, point).spectrum(digits=20).to_numpy(), matrix_at(point, sites)
    for power in range(1, 7):
        error = abs((levels**power).sum() - np.trace(np.linalg.matrix_power(matrix, power)))
        assert error <= 1e-11 * (1 + np.abs(levels) ** power).sum()


@settings(max_examples=25)
@given(decimal_parameters(), st.integers(1, 5))
def test_spectra_at_long_decimals(point, sites):
    expected = np.linalg.eigvalsh(matrix_at(point, sites))
    assert np.abs(Chain(sites, point).spectrum().to_numpy() - expected).max() < 1e-13 * np.abs(expected).max()


@settings(max_examples=5)
@given(decimal_parameters())
def test_exact_algebra_at_long_decimals(point):
    assert Q.prove("[H, I[1]] = 0", 2, point) and not Q.prove("[H, W[0]] = 0", 2, point)


@pytest.mark.parametrize("kind", ["textbook", "decimal"])
@pytest.mark.slow
def test_sweeps_draw_them_too(cli, kind):
    status, _, err = cli("sweep", "--sites", 2, "--samples", 4, "--kind", kind, "--levels", 0, "--workers", 1)
    assert status == 0 and "4 passed" in err
