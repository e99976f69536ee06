"""Sectors, the usual slips, and what an energy guarantees."""

import numpy as np
import pytest
from reference import PAULI, field_hamiltonian, with_fields
from reference_sites import on

import qons_sym as Q

GENERIC = (0.7, (0.3, 0.5, -0.4), (-0.6, 0.2, 0.7))
DIAGONAL = (0.7, (0, 0, 0.3), (0, 0, -0.2))


def ring(sites, delta):
    closing = (
        c * on([2] * sites, 0, m) @ on([2] * sites, sites - 1, m) for c, m in zip((1, 1, delta), PAULI, strict=True)
    )
    return field_hamiltonian(sites, delta, (0, 0, 0), (0, 0, 0)) + sum(closing)


@pytest.mark.parametrize("magnetisation", [-2, 0, 2])
def test_a_matrix_of_a_sectors_size(magnetisation):
    own = np.diag(sum(on([2] * 6, k, PAULI[2]) for k in range(6))) == magnetisation
    matrix, chain = field_hamiltonian(6, *DIAGONAL)[np.ix_(own, own)], Q.Chain(6, with_fields(*DIAGONAL))
    found = chain.crosscheck(matrix)
    assert found.agrees and found.magnetisation == magnetisation
    assert not chain.crosscheck(matrix, magnetisation=-magnetisation).agrees or not magnetisation
    matrix[1, 1] += 1e-4
    assert not chain.crosscheck(matrix).agrees


@pytest.mark.parametrize("lowest", [False, True])
def test_fields_that_were_not_doubled(lowest):
    delta, left, right = GENERIC
    theirs = np.linalg.eigvalsh(field_hamiltonian(6, delta, 2 * np.array(left), 2 * np.array(right))) / 4
    chain = Q.Chain(6, with_fields(*GENERIC) | {"energy_scale": "1/4"})
    found = chain.crosscheck(theirs[:2] if lowest else theirs, lowest=lowest)
    assert not found.agrees and "twice these fields" in str(found)
    assert Q.Chain(6, {"Jxy": 1, "Jz": delta} | dict(list(with_fields(*GENERIC).items())[1:])).crosscheck(theirs).agrees


@pytest.mark.parametrize("form", ["matrix", "levels", "lowest"])
def test_periodic_ends(form):
    theirs = ring(6, 0.7)
    theirs = theirs if form == "matrix" else np.linalg.eigvalsh(theirs)[: 1 if form == "lowest" else None]
    found = Q.Chain(6, {"Delta": 0.7}).crosscheck(theirs, lowest=form == "lowest")
    assert not found.agrees and "periodic ends" in str(found)


def test_the_published_energy_of_a_ring_of_twelve():
    assert "periodic ends" in str(Q.Chain(12, {"J": 1}).crosscheck([-5.387390917445], lowest=True))


def test_an_unconverged_energy_is_no_slip():
    ground = np.linalg.eigvalsh(field_hamiltonian(6, *GENERIC))[0]
    assert "fit the chain" not in str(Q.Chain(6, with_fields(*GENERIC)).crosscheck([ground + 0.01], lowest=True))


@pytest.mark.parametrize("weight", [1e-9, 1e-3, 0.2])
def test_eckarts_bound_holds_and_is_reached(weight):
    values = np.linalg.eigvalsh(field_hamiltonian(6, *GENERIC))
    found = Q.Chain(6, with_fields(*GENERIC)).crosscheck([values[0] + weight * (values[1] - values[0])], lowest=True)
    assert weight <= found.excited_weight <= 1.11 * weight and "Eckart" in str(found)


def test_no_guarantee_for_complex_fields_or_below_the_ground_level():
    assert Q.Chain(4, with_fields(*GENERIC)).crosscheck([-20.0], lowest=True).excited_weight is None
    chain = Q.Chain(4, {"Delta": 0.7, "hx_1": "0.1i"})
    assert chain.crosscheck([complex(chain.lowest()[0]) + 1e-9], lowest=True).excited_weight is None
