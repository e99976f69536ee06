"""The infinite chain, beside closed forms, another form of its integrals, and finite chains."""

import json
from concurrent.futures import ThreadPoolExecutor

import mpmath as mp
import pytest
from reference import settings_of, with_fields

import qons_sym as Q
from qons_sym import plots

GENERIC = (("0.3", "0.5", "-0.4"), ("-0.6", "0.2", "0.7"))
FREE = ((0, 0, 0), (0, 0, 0))


@pytest.fixture(autouse=True)
def precise():
    with mp.workdps(80):
        yield


def holds(enclosure, value):
    return abs(mp.mpf(enclosure.decimals[0]) - value) <= mp.mpf(enclosure.decimals[2])


def infinite(delta, left, right, digits=30, **more):
    return Q.infinite_chain(with_fields(delta, left, right) | more, digits)


def surface(result, sites):
    return float(result.surface_energy_odd if sites % 2 else result.surface_energy_even)


def test_heisenberg():
    found = infinite(1, *FREE, 60)
    assert holds(found.energy_per_site, 1 - 4 * mp.log(2)) and found.spinon_gap is None
    assert holds(found.surface_energy_even, mp.pi - 1 - 2 * mp.log(2))


def test_free_fermions():
    found = infinite(0, *FREE, 60)
    assert holds(found.energy_per_site, -4 / mp.pi) and holds(found.surface_energy_odd, 2 - 4 / mp.pi)


def test_the_combinatorial_chain():
    found = infinite("1/2", (0, 0, "-5/2"), (0, 0, "1/6"), 60)
    assert holds(found.energy_per_site, -1.5) and holds(found.surface_energy_even, -mp.mpf(5) / 6)


@pytest.mark.parametrize("delta", ["1.05", "3", "1e6"])
def test_the_gapped_sums_term_by_term(delta):
    found, eta = infinite(delta, *FREE), mp.acosh(mp.mpf(delta))
    terms = range(1, int(100 / eta) + 2)
    bulk = mp.cosh(eta) - 2 * mp.sinh(eta) * (1 + 4 * mp.fsum(1 / (mp.exp(2 * n * eta) + 1) for n in terms))
    gap = 2 * mp.sinh(eta) * (1 + 2 * mp.fsum((-1) ** n / mp.cosh(n * eta) for n in terms))
    assert holds(found.energy_per_site, bulk) and holds(found.spinon_gap, gap)


@pytest.mark.parametrize("delta", ["-0.999999", "-0.4", "0.9999"])
def test_the_bulk_energy_from_the_density_of_roots(delta):
    gamma = mp.acos(mp.mpf(delta))
    with mp.workdps(45):
        ends = [0, *(mp.mpf(2) ** k for k in range(-2, 6))]
        total = mp.quad(lambda x: 1 / (mp.cosh(mp.pi * x) * (mp.cosh(2 * gamma * x) - mp.cos(gamma))), ends)
    assert holds(infinite(delta, *FREE, 25).energy_per_site, mp.cos(gamma) - 4 * mp.sin(gamma) ** 2 * total)


@pytest.mark.parametrize("delta", ["1 - 1e-40", "1 + 1e-40"])
def test_the_integral_and_the_series_meet_at_one(delta):
    near, at = infinite(delta, *GENERIC), infinite(1, *GENERIC, 50)
    assert holds(near.surface_energy_odd, mp.mpf(at.surface_energy_odd.decimals[0]))


@pytest.mark.parametrize("delta", ["-0.7", "1", "2"])
def test_tiny_and_huge_fields(delta):
    free = mp.mpf(infinite(delta, *FREE, 45).surface_energy_even.decimals[0])
    assert holds(infinite(delta, ("1e-300", 0, "-1e-40"), (0, 0, "1e-99")).surface_energy_even, free)
    assert holds(infinite(delta, ("3e80", 0, "4e80"), (0, 0, 0)).surface_energy_even, -mp.mpf("5e80"))


@pytest.mark.parametrize("sites", [60, 61])
@pytest.mark.parametrize("fields", [GENERIC, ((0, 0, 9), (1, 0, 6)), ((2, 0, 0), (0, 0, 1))])
def test_a_gapped_chain_of_either_parity(sites, fields):
    """A free domain wall nears its energy like 1/N², and a bound one exponentially."""
    found, [level] = infinite(3, *fields), Q.Chain(sites, with_fields(3, *fields)).lowest(1, 12, workers=1)
    is_free = fields[0][2] == 9 and not sites % 2
    rest = float(level) - sites * float(found.energy_per_site) - surface(found, sites)
    assert 150 < rest * sites**2 < 200 if is_free else abs(rest) < 1e-8


@pytest.mark.parametrize(("delta", "fields"), [(0.7, GENERIC), (-0.7, ((0, 0, 0.3), (0, 0, -0.45)))])
def test_a_gapless_chain_nears_it_like_one_over_n(delta, fields):
    found = infinite(delta, *fields)
    energies = {n: float(Q.Chain(n, with_fields(delta, *fields)).lowest(1, 15, workers=1)[0]) for n in (50, 100)}
    assert all(abs(x - n * float(found.energy_per_site) - surface(found, n)) < 0.3 / n for n, x in energies.items())


def test_beside_dmrg():
    """That of TeNPy at N = 100, where the term in 1/N is about 0.001."""
    found = infinite(0.7, *GENERIC)
    assert pytest.approx(100 * float(found.energy_per_site) + surface(found, 100), abs=0.002) == -160.2622378


def test_a_negative_coupling_is_another_delta():
    turned = Q.infinite_chain({"Jxy": -1, "Jz": 3, "hz_1": 0.2, "hz_N": 0.1})
    assert (
        turned.surface_energy_odd == Q.infinite_chain({"Jxy": 1, "Jz": 3, "hz_1": 0.2, "hz_N": 0.1}).surface_energy_odd
    )
    assert holds(Q.infinite_chain({"J": 1}).energy_per_site, 1 / mp.mpf(4) - mp.log(2))


def test_the_command(cli):
    status, out, _ = cli("infinite-chain", "--set", "Delta=3", "--digits", 8, "--format", "json")
    stored = json.loads(out)
    assert status == 0 and stored["energy_per_site"]["re"].startswith("-3.32408162") and stored["spinon_gap"]
    assert stored["surface_energy_even"] == stored["surface_energy_odd"] and "no theorem" in out


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"Delta": -1}, "above -1"),
        ({"Delta": "-1 - 1e-40"}, "above -1"),
        ({"J": -1}, "below 1"),
        ({"Delta": 1, "hx_1": "1e-30i"}, "real fields"),
        ({"Delta": 1, "energy_scale": "1 + 1e-400i"}, "real fields"),
        ({"Delta": 1, "hz_bulk": 1}, "hz_bulk"),
        ({"hz_1": 1}, "needs numbers"),
    ],
)
def test_refusals(cli, values, cause):
    status, _, error = cli("infinite-chain", *settings_of(values))
    assert status == 2 and cause in error


@pytest.mark.parametrize(
    ("values", "number"), [({"Delta": 1}, -1.772589), ({"Delta": 1}, -0.4431), ({"J": 1}, -10.63553)]
)
def test_crosscheck_knows_the_energy_per_site(values, number):
    found = Q.Chain(24, values).crosscheck([number], lowest=True)
    assert not found.agrees and "energy per site of the infinite chain" in str(found)


def test_a_sweep_over_lengths_draws_the_conformal_term():
    """With free ends at Δ = 1/2 it is −πv/24, where v = 3√3."""
    summary = Q.sweep([40, 80], [{"Delta": "1/2"}], lowest=1, executor=ThreadPoolExecutor(1))
    [axes] = plots.plot_sweep(summary).axes
    short, long = axes.lines[0].get_ydata()
    assert "e_s" in axes.get_ylabel() and 2 * long - short == pytest.approx(-0.680, abs=0.006)
