"""Each term in the bounds on single levels, given an input where that term alone keeps the truth inside."""

from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from flint import acb, acb_mat, arb
from reference import field_hamiltonian, with_fields

from qons_sym import Parameters, UndecidedError
from qons_sym.bethe import roots as bethe_roots
from qons_sym.bethe.roots import BetheRoots
from qons_sym.bethe.settings import Setting
from qons_sym.bethe.slopes import energy_slopes
from qons_sym.certify.krawczyk import enclosure
from qons_sym.errors import GaveUp
from qons_sym.long_chains import single_levels
from qons_sym.long_chains.last_leg import Wanted, certified_level, simple_level
from qons_sym.long_chains.quantities import quantities
from qons_sym.long_chains.task import Seed, Task
from qons_sym.scalars.enclosure import Eigenvalue, exact_fraction
from qons_sym.scalars.precision import packed, unpacked, working_precision
from qons_sym.spectra import lowest
from qons_sym.spectra.free_fermions import lowest_sums

# On one site the levels are ±|h + g|.
TILTED = with_fields("1/2", (1, 0, 1), (0, 1, 2))
ALONG_Z = with_fields("1/2", (0, 0, 1), (0, 0, 2))


@pytest.fixture(autouse=True)
def precision():
    with working_precision(150):
        yield


def task_of(values, sites=1):
    return Task.of(Parameters(values), sites)


def seed_of(task):
    """For the lower level of one site."""
    delta, left, right = task.nudged(task.point, arb(1))
    length = sum((h + g) ** 2 for h, g in zip(left, right, strict=True)).sqrt()
    return Seed((packed(acb(delta - length).mid()),), 192)


def slope_at_zero(residual, jacobian, solution, kind=arb):
    """dx/dh at h = 0, where residual(x, h) = 0."""

    def system_of(setting):
        return SimpleNamespace(
            sites=1,
            residual=lambda x: setting.column([residual(x[0, 0], setting.left.z)]),
            jacobian=lambda x: setting.column([jacobian(x[0, 0])]),
        )

    setting = Setting.of([kind(0)] * 7)
    return energy_slopes(system_of, setting, 1, setting.column([solution]), is_diagonal=True).left.z


@pytest.mark.parametrize(("kind", "factor"), [(arb, 1), (acb, 1), (acb, 1j)])
def test_a_slope_allows_for_the_third_derivative(kind, factor):
    """The central difference of h³ is the square of the step."""
    slope = slope_at_zero(lambda x, h: x - factor * h * h * h, lambda _: 1, 0, kind)
    assert slope.contains(0) and slope.rad() < 1e-20


def test_a_slope_allows_for_growth_off_the_real_axis():
    slope = slope_at_zero(lambda x, h: x - (4096 * h).sin(), lambda _: 1, 0)
    assert slope.contains(4096) and slope.rad() < 1e-10


def test_a_slope_allows_for_the_width_of_the_solution():
    root = 2.0**-60
    slope = slope_at_zero(lambda x, h: x * x - root**2 - h, lambda x: 2 * x, arb(1.125 * root, root / 4))
    assert slope.contains(0.5 / root) and slope > 0


@pytest.mark.parametrize(("values", "square"), [(TILTED, 11), (ALONG_Z, 9)])
@pytest.mark.parametrize("may_end", [True, False])
def test_a_level_holds_the_energy_of_the_chain_itself(values, square, may_end):
    """Along z, the level of the nudged chain has moved by the whole norm of the change."""
    task = task_of(values)
    level = certified_level(task, Wanted(8), 0, may_end, seed_of(task))
    assert level.is_nudged != may_end
    with working_precision(2000):
        assert unpacked(level.energy).contains(-arb(square).sqrt()) and unpacked(level.energy).rad() < 1e-5


def test_a_nudged_level_has_only_an_energy():
    task = task_of(TILTED)
    level = certified_level(task, Wanted(8, observables=True), 0, False, seed_of(task))
    assert level.slopes is None
    assert quantities(task.point, (), True, 2, [level]).values is None
    assert BetheRoots(task.parameters, task.length, None, 2).of(level) is None


def test_a_singular_level_is_not_called_simple():
    task = task_of(with_fields("1/2", (1, 0, 1), (-1, 0, -1)))
    assert simple_level(task, Wanted(8), seed_of(task)) is None


def test_weyls_inequality_is_not_used_for_complex_fields():
    """Near a Jordan block, a level moves much further than the norm of the change."""
    task = task_of(with_fields("1/2", (1, "I", 0), (0, 0, "1/10")))
    with pytest.raises(GaveUp, match="complex fields"):
        certified_level(task, Wanted(8), 0, False, seed_of(task))


def change_of_fields(task):
    ends = (task.nudged(task.point, arb(position)).components[1:] for position in (0, 1))
    return [after - before for before, after in zip(*ends, strict=True)]


def test_the_distance_bounds_the_change_of_h():
    task = task_of(TILTED, 2)
    change = list(map(float, change_of_fields(task)))
    difference = field_hamiltonian(2, 0, change[:3], change[3:]) - field_hamiltonian(2, 0, [0] * 3, [0] * 3)
    assert 0 < np.linalg.norm(difference, 2) <= task.distance


def test_the_distance_allows_for_its_own_rounding():
    """Along z the norm is exactly |δh| + |δg|, which a sum of doubles rounds down as often as up."""
    for k in range(1, 9):
        task = task_of(ALONG_Z | {"Delta": Fraction(-k, 9)}, 2)
        assert sum(abs(exact_fraction(x.mid())) for x in change_of_fields(task)) <= Fraction(task.distance)


@pytest.mark.parametrize("is_nudged", [False, True])
def test_one_level_is_not_counted_twice(monkeypatch, is_nudged):
    """If one of the two is certified on a nudged chain, their enclosures of T are disjoint."""
    task = task_of(TILTED)
    seeds = [seed_of(task), seed_of(task)]

    def certified(task, wanted, care, may_end, seed):
        return certified_level(task, wanted, care, may_end and not (is_nudged and seed is seeds[1]), seed)

    monkeypatch.setattr(single_levels, "certified_level", certified)
    monkeypatch.setattr(single_levels.SingleLevels, "_chosen_seeds", lambda _: seeds)
    with pytest.raises(GaveUp):
        single_levels.SingleLevels(task, 2, "lanczos", None, False).levels(Wanted(8))


def test_a_disc_that_may_be_the_lowest_is_kept():
    """The real parts might be 0.3, 0.2, 1.9 and 0.1."""
    discs = [Eigenvalue(*x) for x in (("0", "0", "0.3"), ("0.5", "5", "0.3"), ("2", "0", "0.1"), ("3", "20", "2.9"))]
    assert set(lowest.first_discs(discs[:3], 1)) == set(discs[:2])
    assert discs[3] in lowest.first_discs(discs, 1)


def test_a_printed_disc_is_read_back_with_its_radius():
    assert lowest.ball_of(Eigenvalue("1", "2", "0.5")).contains(acb(1.25, 2.25))


def lowest_sets_of_modes(modes, count, digits):
    fermions = SimpleNamespace(modes=lambda: (acb(0), modes), allows=lambda _: True, particles=None, dimension=None)
    return {chosen for chosen, _ in lowest_sums(fermions, acb(1), count, digits)}


def test_the_order_of_free_levels_allows_for_the_radii_of_the_modes():
    """Either mode may be the lower, whatever their centres say."""
    assert lowest_sets_of_modes([acb(arb(1.1, 0.06)), acb(arb(1, 0.06))], 2, 30) == {0b00, 0b01, 0b10}


def test_free_levels_that_share_a_printed_disc_are_all_counted():
    assert lowest_sets_of_modes([acb(1), acb(1 + 1e-12)], 2, 5) == {0b00, 0b01, 0b10}


def level_and_roots(values):
    task = task_of(values)
    return certified_level(task, Wanted(150), 0, True, seed_of(task)), BetheRoots(
        task.parameters, task.length, None, 10
    )


def test_bethe_roots_must_belong_to_the_level():
    level, roots = level_and_roots(ALONG_Z)
    assert roots.of(level) is not None
    assert roots.of(level._replace(energy=packed(unpacked(level.energy) + 1e-20))) is None


def test_a_bethe_root_that_may_be_infinite_is_refused(monkeypatch):
    def widened(*arguments):
        *rest, top = enclosure(*arguments).entries()
        return acb_mat([[x] for x in (*rest, top.union(acb(0)))])

    def q_of_degree_one():
        return roots._certified_q(level, lambda setting: (setting.left.z, setting.right.z), 1)

    level, roots = level_and_roots(ALONG_Z)
    assert q_of_degree_one() is not None
    monkeypatch.setattr(bethe_roots, "enclosure", widened)
    assert q_of_degree_one() is None


def test_the_other_half_of_the_tq_relation_is_checked():
    level, roots = level_and_roots(TILTED)
    assert roots.of(level) is not None
    with pytest.raises(UndecidedError, match="T-Q"):
        roots.of(level._replace(p=(packed(unpacked(level.p[0]) + 1e-20),)))
