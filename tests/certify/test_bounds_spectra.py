"""Each term in the bounds on spectra, states and roots, given an input where that term alone keeps the truth inside."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from flint import acb, acb_mat, arb, fmpq_poly, fmpz_mat, fmpz_mpoly_ctx, fmpz_poly
from reference import ANGLES, GAUSSIAN, field_hamiltonian, with_fields

import qons_sym as Q
from qons_sym.bethe import all_levels
from qons_sym.bethe.quadratics import has_real_equations
from qons_sym.bethe.seeds import seed_sets
from qons_sym.certify import clusters, diagonalisation, eigenvectors
from qons_sym.certify.clusters import Cluster
from qons_sym.certify.root_finder import RootFinder
from qons_sym.chain.couplings import given_couplings
from qons_sym.chain.representation import point_for
from qons_sym.chain.sites import Sites
from qons_sym.exact_levels import polynomial, roots as exact_roots
from qons_sym.exact_levels.strips import StripRing
from qons_sym.scalars.point import Point
from qons_sym.scalars.precision import NeedsPrecision, working_precision
from qons_sym.spectra import free_fermions as fermions
from qons_sym.spectra.degenerate_states import DegenerateBases
from qons_sym.tridiagonal.sectors import Relation, SectorSolver


@pytest.fixture(autouse=True)
def precision():
    with working_precision(200):
        yield


def wide(centre, radius):
    return acb(arb(centre, radius))


def elements(*texts):
    nodes = list(map(Q.parse, texts))
    return list(map(Point({}, nodes).exact, nodes))


def test_a_box_holds_its_disc():
    assert all(clusters.box(acb(1), acb(3, 4)).contains(1 + 5 * acb(0, 1) ** k) for k in range(4))


def test_a_root_near_zero_holds_the_roots_of_its_whole_ball():
    root = clusters.either_root(wide(0, 2.0**-20))
    assert root.contains(acb(2.0**-10)) and root.contains(acb(0, 2.0**-10))


@pytest.mark.parametrize("seed", range(10))
def test_overlapping_discs_share_a_cluster_that_holds_them(seed):
    draw = np.random.default_rng(seed)
    discs = [clusters.box(acb(*draw.uniform(0, 10, 2)), arb(draw.uniform(0, 1.2) ** 3)) for _ in range(14)]
    found = {k: cluster for cluster in clusters.gershgorin_clusters(discs) for k in cluster.members}
    assert all(found[k].ball.contains(disc) for k, disc in enumerate(discs))
    assert all(found[j] is found[k] for j, k in itertools.combinations(range(14), 2) if discs[j].overlaps(discs[k]))


def test_an_unbounded_disc_is_refused():
    with pytest.raises(NeedsPrecision):
        clusters.gershgorin_clusters([acb(1), acb("nan")])


def test_printed_discs_count_all_that_they_hold():
    """The balls are apart, and so are the decimals; but rounding stretches the first disc over the second level."""
    balls, levels = [wide("1.0000049", 4e-6), acb("1.000009")], [Fraction("1.000001"), Fraction("1.000009")]
    for (re, _, radius), cluster in clusters.printed_discs(clusters.gershgorin_clusters(balls), 2):
        assert sum(abs(x - Fraction(re)) <= Fraction(radius) for x in levels) == len(cluster.members)


@pytest.mark.parametrize("centres", [[0], np.arange(1, 1.03, 1e-5)], ids=["zero", "a row of discs that touch"])
def test_printed_discs_with_too_few_digits_are_refused(centres):
    with pytest.raises(NeedsPrecision):
        clusters.printed_discs([Cluster(wide(x, 9e-6), (k,)) for k, x in enumerate(centres)], 2)


def test_gershgorins_discs_allow_for_the_radii_of_the_entries():
    entry = wide(1, 2.0**-30)
    found = diagonalisation.diagonalised(acb_mat([[0, entry], [entry, 0]]))
    assert all(any(x.ball.contains(sign * (1 + 2.0**-30)) for x in found.clusters) for sign in (1, -1))


@pytest.fixture(params=["simple", "subspace"])
def first_vector(request):
    """For a matrix whose first row is zero off the diagonal, in a basis that was not refined at all."""

    def call(rows):
        rows = acb_mat(rows).tolist()
        cluster = Cluster(rows[0][0], (0,))
        result = diagonalisation.Diagonalisation(acb_mat(np.eye(len(rows)).tolist()), rows, [cluster])
        if request.param == "simple":
            return diagonalisation.simple_eigenvectors(result, [cluster])
        return diagonalisation.invariant_subspace(result, cluster)

    return call


def test_a_vector_allows_for_the_coupling_among_the_other_levels(first_vector):
    assert first_vector([[0, 0, 0], [1, 10, -6], [1, -6, 10]]).contains(acb_mat([[1], [-0.25], [-0.25]]))


def test_a_vector_allows_for_the_width_of_its_level(first_vector):
    assert first_vector([[wide(0, 6), 0], [1, 10]]).contains(acb_mat([[1], [-0.25]]))


def test_a_vector_without_a_margin_is_refused(first_vector):
    with pytest.raises(NeedsPrecision):
        first_vector([[0, 0, 0], [1, 10, -9.5], [1, -9.5, 10]])


def test_a_subspace_allows_for_the_coupling_within_it():
    """The plane z = px + qy is invariant if 64p = −1 and 64q = 48p − 1."""
    rows = acb_mat([[0, 48, 0], [0, 0, 0], [1, 1, 64]]).tolist()
    result = diagonalisation.Diagonalisation(acb_mat(np.eye(3).tolist()), rows, [])
    found = diagonalisation.invariant_subspace(result, Cluster(acb(0), (0, 1)))
    assert found.contains(acb_mat([[1, 0], [0, 1], [-1 / 64, -1.75 / 64]]))


def test_a_vector_from_a_rough_level_and_a_level_from_a_rough_vector():
    matrix = acb_mat([[2, 1], [1, 2]])
    first, second = eigenvectors._bordered_eigenvector(matrix, wide(3 + 1e-9, 2e-9))
    assert (first / second).contains(1) and (first / second).rad() < 0.1
    assert eigenvectors.values_on(matrix, [[acb(1), wide(0.999, 0.002)]])[0].contains(3)


def test_exact_states_are_refused_to_a_disc_that_meets_another_level():
    """The triplet is at 1, and the singlet at −3."""
    bases = DegenerateBases(point_for(Q.Parameters(with_fields(1, (0, 0, 0), (0, 0, 0))), Q.H), Sites.of(2))
    assert len(bases.basis(Cluster(wide(1, 3), (0, 1, 2)), None).vectors) == 3
    with pytest.raises(NeedsPrecision):
        bases.basis(Cluster(wide(1, 5), (0, 1, 2)), None)


@pytest.mark.parametrize("constant", [1, 0])
def test_roots_allow_for_the_radii_of_the_coefficients(constant):
    [found] = RootFinder(5).clusters([wide(constant, 2.0**-100), acb(1)])
    assert found.ball.contains(acb(2.0**-100) - constant)


def test_one_solution_found_twice_does_not_complete_the_count(monkeypatch):
    solver = all_levels.LevelSolver(Q.Parameters(GAUSSIAN), 2, [Q.H], 1)
    monkeypatch.setattr(solver, "_check_traces", lambda *_: None)
    seeds = next(seed_sets(solver._point, 2))
    assert len(solver._solved(seeds)) == 4
    with pytest.raises(all_levels.GaveUp):
        solver._solved([seeds[1], *seeds[1:]])


@pytest.mark.parametrize(
    "spoiled",
    [
        lambda energies, transfers: ([-energies[0], *energies[1:]], transfers),
        lambda energies, transfers: ([2 * x for x in energies], transfers),
        lambda energies, transfers: (energies, [2 * x for x in transfers]),
    ],
    ids=["H", "H squared", "T"],
)
def test_each_trace_is_checked(monkeypatch, spoiled):
    solver = all_levels.LevelSolver(Q.Parameters(GAUSSIAN), 2, [Q.H], 1)
    check = solver._check_traces
    monkeypatch.setattr(solver, "_check_traces", lambda *values: check(*spoiled(*values)))
    with pytest.raises(all_levels.GaveUp):
        solver.levels()


def test_sectors_that_an_operator_mixes_are_refused():
    parameters = Q.Chain(2, ANGLES, relation="r1", p=0)._values
    assert len(SectorSolver(parameters, Relation("r1", 0, 2), Q.H, 5).clusters()) == 4
    with pytest.raises(Q.InputError, match="does not preserve"):
        SectorSolver(parameters, Relation("r1", 0, 2), Q.W(1), 5).clusters()


def test_an_imaginary_part_below_the_precision_is_not_dropped():
    values = with_fields(2, (1, 0, 1), (0, 1, "(sqrt(2 + 1e-90) - sqrt(2))*I + 1"))
    assert not has_real_equations(point_for(Q.Parameters(values), Q.H))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("doubt", [0, 100])
def test_free_levels_allow_for_a_pfaffian_of_unknown_sign(monkeypatch, sign, doubt):
    pfaffian, left, right = fermions._pfaffian, (1, 0, 1), (2 * sign, 1, 3)
    monkeypatch.setattr(fermions, "_pfaffian", lambda *x: pfaffian(*x) + wide(0, doubt))
    point = point_for(Q.Parameters(with_fields(0, left, right)), Q.H)
    found = [x for _, x in fermions.FreeFermions(point, given_couplings(point), Sites.of(2)).all_sums(acb(1))]
    for level in np.linalg.eigvalsh(field_hamiltonian(2, 0, left, right)):
        assert any(x.overlaps(wide(level, 1e-12)) for x in found)


@pytest.mark.parametrize("are_apart", [False, True])
def test_a_root_next_to_the_real_axis_is_not_called_real(monkeypatch, are_apart):
    """The roots are 1 ± ε i. Both of these sets of clusters hold them."""
    small = 2.0**-150
    apart = [Cluster(acb(1, arb(small / 2, small * 0.6)), (0,)), Cluster(acb(1, -small), (1,))]
    together = [Cluster(acb(1, arb(0, small)), (0, 1))]
    monkeypatch.setattr(RootFinder, "clusters", lambda *_: apart if are_apart else together)
    with pytest.raises(NeedsPrecision):
        exact_roots._all_roots(fmpz_poly([-1, 1]) ** 2 * 2**300 + 1)


def test_roots_are_told_from_those_of_a_conjugate_polynomial():
    roots = exact_roots.roots_of(elements("-2 - 1e-45*sqrt(2)", "0", "0", "1"), numbered=False)
    with working_precision(400):
        assert [(root.ball() ** 3).overlaps(2 + arb(2).sqrt() / 10**45) for root in roots] == [True] * 3


def test_a_root_keeps_its_identity_among_wider_balls(monkeypatch):
    roots = exact_roots.roots_of(elements("1", "-3", "0", "1"))
    truth = [2 * (arb.pi() * k / 9).cos() for k in (8, 4, 2)]
    monkeypatch.setattr(exact_roots, "_all_roots", lambda _: [acb(truth[0]), wide(1, 0.7), acb(truth[2])])
    assert roots[2].ball().overlaps(truth[2]) and not roots[2].ball().overlaps(truth[1])


def test_complex_roots_are_numbered_as_in_sympy_or_refused():
    x, coefficients = sp.Symbol("x"), [102, 1, 202, 0, 100]
    roots = [root for root, _ in fmpz_poly(coefficients).complex_roots()]
    expected = [complex(sp.CRootOf(sp.Poly(coefficients[::-1], x), k).eval_approx(9)) for k in range(4)]
    sp.CRootOf.clear_cache()  # It remembers how far it has refined them.
    assert np.allclose(list(map(complex, exact_roots._in_sympys_order(fmpz_poly(coefficients), roots))), expected)
    with pytest.raises(NeedsPrecision):
        exact_roots._in_sympys_order(fmpz_poly(coefficients), [root + wide(0, 0.03) for root in roots])


def test_the_numbering_allows_for_the_error_of_sympys_roots(monkeypatch):
    """Two of the roots are 0.1 apart. SymPy may be off by as much as it was allowed."""
    polynomial = fmpz_poly([102, 1, 202, 0, 100])
    roots = [root for root, _ in polynomial.complex_roots()]
    expected, usual = list(map(complex, exact_roots._in_sympys_order(polynomial, roots))), sp.CRootOf.eval_rational
    for sign in (1, -1):
        monkeypatch.setattr(
            sp.CRootOf,
            "eval_rational",
            lambda x, dx, dy, sign=sign: usual(x, dx / 99, dy / 99) + sign * (dx + sp.I * dy),
        )
        assert list(map(complex, exact_roots._in_sympys_order(polynomial, roots))) == expected
    sp.CRootOf.clear_cache()


@pytest.mark.parametrize(
    ("modulus", "diagonal"),
    [
        ([0, 1], [[2**100], [0]]),  # The determinant is no guide to the other coefficients.
        ([10**12 - 2, -2 * 10**6, 1], [[-(10**6), 1]] * 2),  # √2 is small, and its coordinates are large.
        ([-2, 0, 1], [[665857, 470832]] * 2),  # These are tiny under one embedding,
        ([-2, 0, 1], [[665857, -470832]] * 2),  # and these under the other.
    ],
)
def test_the_bound_on_the_coefficients_of_a_characteristic_polynomial(modulus, diagonal):
    parts = [fmpz_mat([[a, 0], [0, b]]) for a, b in zip(*diagonal, strict=True)]
    a, b = map(fmpz_poly, diagonal)
    largest = max(abs(c) for x in (a + b, a * b) for c in (fmpq_poly(x) % fmpq_poly(modulus)).coeffs())
    assert largest < 2 ** polynomial._coefficient_bits(fmpz_poly(modulus), parts)


@pytest.mark.parametrize("bits", [60, 61, 62, 100, 123])
def test_there_are_enough_modular_images(bits):
    [entry] = elements(str(2**bits - 1))
    assert polynomial.by_modular_images(entry.field, [[entry.numerator]])[1] == 1 - 2**bits


def test_exponents_that_overflow_one_word_are_refused():
    context = fmpz_mpoly_ctx.get(("a", "b", "c", "s"), "lex")
    with pytest.raises(OverflowError):
        StripRing(context, [context.from_dict({(2**18, 2**18, 2**18, 1): 1})], 4)


@pytest.mark.parametrize("bits", [26, 31])
def test_sums_of_strips_are_exact_or_refused(bits):
    """Each product fits a double, or a word, and their sum does not."""
    context, size = fmpz_mpoly_ctx.get(("a", "s"), "lex"), 2**bits - 1
    ring = StripRing(context, [entry := context.constant(size)], 2)
    arguments = [entry] * 3, [ring.dot([entry], [ring.one])] * 3
    if bits == 26:
        assert ring.polynomial(ring.dot(*arguments)) == 3 * size**2
    else:
        with pytest.raises(OverflowError):
            ring.dot(*arguments)
