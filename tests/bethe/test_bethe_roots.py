"""Bethe roots, put back into the Bethe equations as the literature writes them, with sinh and cosh."""

import json
from collections import Counter

import mpmath
import numpy as np
import pytest
from reference import ANGLES, ON_CHART, field_hamiltonian

import qons_sym as Q
from qons_sym import Chain, Parameters
from qons_sym.bethe import roots as bethe_roots
from qons_sym.tridiagonal.sectors import Relation

GENERIC = (0.3, 0.5, -0.4), (-0.6, 0.2, 0.7)
FREE = (0, 0, 0), (0, 0, 0)


def largest_residual(level, sites, delta):
    """Of A(v)Q(v − η) + A(−v − η)Q(v + η) + C Y^(2N+1)(Δ + DY) at the roots, beside its terms; and of the energy."""
    with mpmath.workdps(60):
        delta = mpmath.mpmathify(delta)
        eta, roots, constants = mpmath.acosh(delta), [y.value for y in level.roots], [c.value for c in level.boundary]

        def sine(v):
            return mpmath.sinh(v) / mpmath.sinh(eta)

        def term(v):
            ends = mpmath.fprod(mpmath.cosh(v) + c * sine(v) for c in constants)
            q = mpmath.fprod(sine(v - eta) * sine(v) - y for y in roots)
            return sine(2 * v + 2 * eta) / sine(2 * v + eta) * sine(v + eta) ** (2 * sites) * ends * q

        errors = [abs((sites - 1) * delta + sum(constants) + 2 * sum(1 / y for y in roots) - level.energy.value)]
        for y in roots:
            v = (mpmath.acosh(delta + 2 * (delta**2 - 1) * y) - eta) / 2
            terms = term(v), term(-v - eta), level.C.value * y ** (2 * sites + 1) * (delta + (delta**2 - 1) * y)
            errors.append(abs(sum(terms)) / max(map(abs, terms)))
        return max(errors)


@pytest.mark.parametrize(
    "couplings",
    [
        ("0.7", *GENERIC),
        ("1.6", *GENERIC),
        ("-2", *GENERIC),
        ("0", *GENERIC),
        ("0.5", (0, 1j, 0.2), (1, 0, 1 + 1j)),
        ("0.7", (1, 0, 0), (0, 0, 0)),
        ("0.7", (0, 0, 0.3), (0, 0, -0.9)),
        ("0.3", *FREE),
    ],
    ids=str,
)
def test_every_levels_roots_solve_the_bethe_equations(couplings):
    found = Chain(4, Parameters.from_fields(*couplings)).bethe(digits=40)
    expected = np.sort_complex(np.linalg.eigvals(field_hamiltonian(4, float(couplings[0]), *couplings[1:])))
    assert found.ordering == "proved" and np.allclose([complex(x.energy) for x in found], expected, 0, 1e-12)
    assert max(largest_residual(level, 4, couplings[0]) for level in found) < 1e-25
    assert all(level.boundary == found.boundary for level in found)


def test_the_boundary_constants():
    (hx, hy, hz), (gx, gy, gz), d = *GENERIC, 0.7**2 - 1
    c = np.array([complex(x) for x in Chain(2, Parameters.from_fields(0.7, *GENERIC)).bethe().boundary])
    sums = [d + hx**2 + hy**2 + hz**2, d + gx**2 + gy**2 + gz**2, d * hz**2, -d * hz * gz]
    assert np.allclose([sum(c[:2] ** 2), sum(c[2:] ** 2), c[:2].prod() ** 2, c.prod()], sums)


def test_diagonal_fields_give_one_root_for_each_reversed_spin():
    found = Chain(5, Parameters.from_fields(2, (0, 0, 0.3), (0, 0, -0.9))).bethe(digits=10)
    assert all(len(x.roots) == (5 - x.magnetisation) // 2 and x.C.decimals == ("0", "0", "0") for x in found)


@pytest.mark.parametrize("couplings", [(1, *FREE), (-1, *FREE), (0.5, *FREE), (1, *GENERIC), (1, (1, 0, 0), (0, 0, 0))])
def test_special_points(couplings):
    for level in Chain(5, Parameters.from_fields(*couplings)).bethe(digits=15):
        energy = 4 * couplings[0] + sum(map(complex, level.boundary)) + 2 * sum(1 / complex(y) for y in level.roots)
        assert abs(energy - complex(level.energy)) < 1e-12


def test_heisenberg_roots_are_real_rapidities():
    """Y = −(λ² + 1/4), and a multiplet shares the roots of its highest weight."""
    singlet, *triplet = Chain(12, {"Delta": 1}).bethe(count=4)
    assert [len(x.roots) for x in (singlet, *triplet)] == [6, 5, 5, 5]
    rapidities = np.sqrt([-float(y) - 0.25 for y in reversed(singlet.roots)])
    scattering = np.arctan(rapidities[:, None] - rapidities) + np.arctan(rapidities[:, None] + rapidities)
    numbers = (25 * np.arctan(2 * rapidities) - scattering.sum(axis=1)) / np.pi
    assert np.allclose(numbers, np.arange(1, 7), 0, 1e-12)


def test_one_level_of_a_long_chain():
    chain = Chain(24, Parameters.from_fields("0.7", *GENERIC))
    found = chain.bethe(1, 45)
    assert (found.first, len(found), len(found[0].roots), found.ordering) == (1, 1, 24, "numerical")
    assert found[0].energy == chain.lowest(2, 45)[1].value and largest_residual(found[0], 24, "0.7") < 1e-25


@pytest.mark.parametrize("relation", ["r1", "r2"])
@pytest.mark.parametrize(("sites", "p"), [(3, 0), (3, 1), (4, 2)])
@pytest.mark.parametrize("point", [ANGLES, {k: v for k, v in ON_CHART.items() if k not in ("kappa", "kappa_star")}])
def test_each_sector_has_its_own_equations_with_no_constant(point, sites, p, relation):
    chain = Chain(sites, point, relation=relation, p=p)
    found, spectrum = chain.bethe(), chain.spectrum()
    assert [x.sector for x in found] == [x.sector for x in spectrum.repeated()]
    assert {x.sector: len(x.roots) for x in found} == {"low": p, "high": sites - 1 - p}
    delta = chain.resolved(digits=50)["Delta"]
    assert all(x.C.decimals == ("0", "0", "0") and largest_residual(x, sites, delta) < 1e-20 for x in found)
    assert f"degree {p}, and {Counter(x.sector for x in spectrum)['low']} of these" in str(found)


def test_the_proof_that_the_constant_vanishes_can_fail():
    relation = Relation("r1", 1, 4)
    point, (boundary, degree) = (
        relation.imposed_on(Parameters())._point(),
        bethe_roots.sector_equations(relation)["low"],
    )
    assert point.vanishes(bethe_roots.constant_term(boundary, 4, degree))
    assert not point.vanishes(bethe_roots.constant_term(boundary, 4, degree + 1))


def test_degenerate_levels_are_said_to_be_undecided():
    chain = Chain(5, Parameters.from_fields("1/2", (1, 0, 0), (1, 0, 0)))
    found, whole = chain.bethe(digits=10), chain.spectrum(digits=10).repeated()
    assert [x.roots is None for x in found] == [x.multiplicity > 1 for x in whole] and "undecided" in str(found)
    with pytest.raises(Q.UndecidedError, match="degenerate"):
        Chain(7, Parameters.from_fields(1, (1, 0, 0), (-1, 0, 0))).bethe(0)


def test_levels_in_one_disc_are_numbered_by_their_energy():
    found = Chain(5, Parameters.from_fields(3, (0, 0, "1e-9"))).bethe(0, digits=5)
    assert (found[0].magnetisation, len(found[0].roots)) == (-1, 3) and "share a disc" in str(found)


def test_no_root_lies_where_the_energy_has_a_pole():
    found = Chain(2, Parameters.from_fields(0, (1, 0, 0), (-1, 0, 0))).bethe()
    assert all(complex(y) for level in found for y in level.roots or ()) and any(level.roots for level in found)


def test_the_command(cli, tmp_path):
    arguments = "bethe", "--sites", 3, "--set", "Delta=0.7", "--set", "hx_1=1"
    status, out, _ = cli(*arguments, "--level", 2, "--format", "json", "--plot", tmp_path / "roots.png")
    record = json.loads(out)
    assert (status, len(record["boundary"]), [len(x["roots"]) for x in record["levels"]]) == (0, 4, [3])
    assert (tmp_path / "roots.png").read_bytes().startswith(b"\x89PNG")
    assert "not both" in cli(*arguments, "--level", 2, "--count", 2)[2]
    assert "--level or --count" in cli("bethe", "--sites", 30, "--set", "Delta=1")[2]
