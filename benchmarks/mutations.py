"""Whether every term of an error bound has a test that fails without it: python benchmarks/mutations.py [WORD ...]

The package and its tests are copied to a temporary folder, so the working tree is never changed. There each term is
removed or weakened in turn, and the tests of the bounds must fail. With words, only the mutations whose file or term
has one of them are run. The exit status is 1 if a mutation survives, or if its old text is not found exactly once.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
SECONDS = 120
PASSED, FAILED = 0, 1  # Any other status of pytest means that the tests did not run.

KRAWCZYK, SPECTRA, REFINEMENT = (f"tests/certify/test_bounds_{x}.py" for x in ("krawczyk", "spectra", "refinement"))
SINGLE_LEVELS, SCALARS = "tests/long_chains/test_bounds_single_levels.py", "tests/scalars/test_bounds_scalars.py"
CERTIFICATES, EXPECTATIONS = "tests/certify/test_certificates.py", "tests/expectations/test_bounds_expectations.py"
IN_DOUBLES = "tests/long_chains/test_bounds_in_doubles.py"
# By the first of these that a file's path starts with.
TESTS = {
    ("certify/krawczyk",): (KRAWCZYK,),
    ("certify/discs", "certify/chord", "bethe/real_roots", "long_chains/in"): (IN_DOUBLES,),
    ("certify/subspaces",): ("tests/certify/test_bounds_subspaces.py", EXPECTATIONS),
    ("certify/bordered", "expectations/", "crosscheck/"): (EXPECTATIONS,),
    ("certify/refinement", "certify/limbs"): (REFINEMENT, CERTIFICATES),
    ("long_chains/", "bethe/slopes", "bethe/roots", "spectra/lowest"): (SINGLE_LEVELS,),
    ("spectra/free_fermions",): (SINGLE_LEVELS, SPECTRA),
    ("certify/", "bethe/", "spectra/", "exact_levels/", "tridiagonal/"): (SPECTRA, CERTIFICATES),
    ("",): (SCALARS,),
}

# For each file: the term, the old text and the new.
TABLE: dict[str, list[tuple[str, str, str]]] = {
    "certify/krawczyk.py": [
        ("Jacobian over the box", "system.jacobian(around)", "system.jacobian(centre)"),
        ("contraction term", "* offsets - step", "* offsets * 0 - step"),
        ("Newton step", "* offsets - step", "* offsets"),
        ("radius of the residual", "inverse * system.residual(centre)", "inverse * system.residual(centre).mid()"),
        ("inclusion", "outer.contains_interior(inner)", "outer.overlaps(inner)"),
        ("strict inclusion", "outer.contains_interior(inner)", "outer.contains(inner)"),
        ("inclusion of every unknown", "if all(outer", "if any(outer"),
        ("width of the image", "return centre + image", "return centre + image.mid()"),
        ("imaginary radius", "[acb(x, x) for", "[acb(x) for"),
    ],
    "bethe/slopes.py": [
        ("Cauchy remainder", "x.abs_upper() * factor", "arb(0)"),
        ("Cauchy: order of the step", "2 * step**2 /", "2 * step**3 /"),
        ("Cauchy: power of the radius", "_CAUCHY_RADIUS**3", "_CAUCHY_RADIUS**2"),
        ("Cauchy: maximum on the circle", "box(acb(0), _CAUCHY_RADIUS)", "acb(arb(0, _CAUCHY_RADIUS))"),
        ("Jacobian over the solution", ".jacobian(solution)", ".jacobian(solution.mid())"),
    ],
    "long_chains/last_leg.py": [
        ("Weyl radius", " + arb(0, path.position * self._task.distance)", ""),
        ("whole Weyl radius", "path.position * self._task.distance", "0.99 * path.position * self._task.distance"),
        ("Weyl needs a Hermitian chain", "if not (path.has_ended or self._task.is_real):", "if False:"),
        ("width of the solution", "energy(setting, length, solution)", "energy(setting, length, solution).mid()"),
        ("no slopes when nudged", "observables and path.has_ended", "observables"),
        ("a nudged level is not simple", "None if level.is_nudged else level", "level"),
    ],
    "long_chains/task.py": [
        ("every field in the distance", "sum(map(abs, self._nudge))", "max(map(abs, self._nudge))"),
        ("transverse fields in the distance", "map(abs, self._nudge)", "map(abs, self._nudge[2::3])"),
        ("rounding of the distance", "1.001 * sum", "sum"),
    ],
    "long_chains/single_levels.py": [
        ("disjoint enclosures of T", "or not _may_share_p(a, b)", "or True"),
        ("levels compared on one chain", "levels[k].magnetisation in nudged and not levels[k].is_nudged", "False"),
    ],
    "long_chains/quantities.py": [("no values when nudged", "level is None or level.is_nudged", "level is None")],
    "spectra/lowest.py": [
        ("radius of a higher disc", "centre - radius > ceiling", "centre > ceiling"),
        ("radius of a kept disc", "max(ceiling, centre + radius)", "max(ceiling, centre)"),
        ("order by lower ends", "spans[k][0] - spans[k][1]", "spans[k][0]"),
        ("radius of a printed disc", "box(re + acb(0, 1) * im, radius)", "re + acb(0, 1) * im"),
    ],
    "bethe/roots.py": [
        ("roots of the same level", "q if is_same and", "q if"),
        ("no infinite root", " and not q[-1].contains(0)", ""),
        ("no roots when nudged", "() if level.is_nudged else self", "self"),
        ("lower half of the T-Q relation", "acb(c).contains(0)", "True"),
    ],
    "bethe/quadratics.py": [("exactly real equations", " and all(shared.exact(x).is_zero() for x in differences)", "")],
    "bethe/all_levels.py": [
        ("2^N disjoint solutions", "len(overlapping_groups([level[0] for level in levels]))", "len(levels)"),
        ("tr H", "(acb(0), energies), ", ""),
        ("tr H²", "(square, [e * e for e in energies]), ", ""),
        ("tr T", ", (trace, transfers)", ""),
    ],
    "certify/refinement.py": [
        ("residual", "arb(_norm(residual)) * arb(2) ** exponent + ", ""),
        ("limbs left out", "4 * self._products * arb(2) ** (-bits * count) + ", ""),
        ("error of the entries", " + 2 * self._in_a_row * self._error", ""),
        ("errors along a row", "2 * self._in_a_row * self._error", "2 * self._error"),
        ("errors down a column", "self._size * left_out", "left_out"),
        ("X is held halved", "block, 2 * radius,", "block, radius,"),
        ("norm of X", "norm = _norm(floats) + ", "norm = "),
        ("1 − YX", "_norm(defect) + self", "self"),
        ("rounding in YX", " + self.dual_norm * (norm + 1) * (self._size + 4) * 2.0**-48", ""),
        ("rounding in a norm", "np.abs(array).sum(axis=0).max()) * limbs.SAFETY", "np.abs(array).sum(axis=0).max())"),
        ("rounding in the norm of Y", "_duals).sum(axis=0).max()) * limbs.SAFETY", "_duals).sum(axis=0).max())"),
        ("room for sums of limbs", "(53 - self._products.bit_length()) // 2", "53 // 2"),
        ("size of the limbs of X", "for x in (*vectors, *block)", "for x in block"),
        ("size of the limbs of Λ", "for x in (*vectors, *block)", "for x in vectors"),
        ("‖1 − YX‖ < 1/2", "defect < 0.5", "defect < 1"),
        ("Neumann series", "inverse = 2 * refiner", "inverse = refiner"),
        ("norm of Y", "2 * refiner.dual_norm * max", "2 * max"),
        ("inverse of a group's basis", " * max(part.inverse_norm.upper() for part, _ in parts)", ""),
        ("a group's basis in a radius", "inverse * radius * part.norm", "inverse * radius"),
        ("X⁻¹ in a radius", "inverse * radius * part.norm", "radius * part.norm"),
        ("radius within a group", "(r + inverse", "(inverse"),
        ("scale of a radius", "part.norm) * scale", "part.norm)"),
        ("X in the norm of V", "norm_of_x * max(", "max("),
        ("a group's basis in the norm of V", " * max(part.norm.upper() for part, _ in parts)", ""),
        ("Gershgorin sums of a group", "enumerate(rows) if i != j), arb(0))", "enumerate(rows) if False), arb(0))"),
    ],
    "certify/subspaces.py": [
        ("residual", "norm + arb(start.size)", "arb(start.size)"),
        ("limbs left out", " + arb(start.size).sqrt() * left_out", ""),
        ("least singular value", "residual = 4 * norm", "residual = norm"),
        ("scale of the residual", "4 * norm * self._scale", "4 * norm"),
        ("pairing within a group", "(2 * count + 1) * residual", "residual"),
        ("pairing with the Hermitian matrix", "2 * size * self._distance", "self._distance"),
        ("asymmetry", " + asymmetry)", ")"),
        ("error of the entries", "(error * self._scale + asymmetry)", "asymmetry"),
        ("errors along a row", "_in_a_line(matrix) * (error", "(error"),
        ("independent vectors", "size * 2.0**-48) < 0.5", "size * 2.0**-48) < 9"),
        ("residual of a state", "(self.residual + 4 *", "(4 *"),
        ("distance of a state", " + 4 * len(self.discs) * self.distance", ""),
        ("radius in the gap", "x.real.upper() for x in self.discs", "x.real.mid() for x in self.discs"),
        ("positive gap", "gap > 0 and error", "error"),
        ("small error", "error < 0.25", "True"),
    ],
    "certify/discs.py": [
        ("rounding", "radii + _ROUNDING * np.abs(centres)", "radii"),
        ("underflow", " + _UNDERFLOW)", ")"),
        ("rounding of a radius", "_UNDERFLOW) * _UPWARDS", "_UNDERFLOW)"),
        ("radius of a ball", "np.asarray(radii, float)", "0"),
        ("first radius of a sum", "self.radii + other.radii", "other.radii"),
        ("second radius of a sum", "self.radii + other.radii", "self.radii"),
        ("first radius of a product", "self.radii * other.sizes + ", ""),
        ("second radius of a product", " + np.abs(self.centres) * other.radii", ""),
        ("radius in a size", "(np.abs(self.centres) + self.radii)", "np.abs(self.centres)"),
        ("radius of a reciprocal", "size / (size - self.radii)", "size / size"),
        ("zero in a reciprocal", "size > self.radii", "size > 0"),
        ("first radii of matrices", " + self.radii @ other.sizes", ""),
        ("second radii of matrices", "doubt = other.radii + ", "doubt = "),
        ("rounding of BLAS", " + _ROUNDING * len(other) * np.abs(other.centres)", ""),
    ],
    "certify/chord.py": [
        ("Jacobian over the cube", "unknowns + arb(0, _CUBE)", "unknowns"),
        ("norm of the inverse", "_norm(Discs(inverse)) * size", "size"),
        ("weak contraction", " / (1 - contraction)", ""),
        ("contraction", "contraction < 1 and ", ""),
        ("inside the cube", " and radius < _CUBE", ""),
        ("radius", "unknowns + arb(0, radius.upper())", "unknowns"),
    ],
    "bethe/real_roots.py": [
        ("distinct roots", "all(a < b for a, b in pairs)", "True"),
        ("lower edge", "[0, *self.values", "[*self.values"),
        ("upper edge", ", arb.pi()]", "]"),
        ("edges of bound roots", "[-1, *bound, 1]", "bound"),
    ],
    "long_chains/in_doubles.py": [
        ("number of points", "not solution.grid.is_complete", "False"),
        ("sign of T(0)", "at(arb(0)) * delta > 0", "True"),
        ("factor of the ending", "ending != PRODUCT or", "True or"),
        ("zero of kappa", "(4 * delta**2 - 1) * ", ""),
        ("one magnetisation", "case [magnetisation]", "case [magnetisation, *_]"),
    ],
    "long_chains/infinite.py": [
        ("tail of the integral", "6 * len(factors)", "0"),
        ("rest of the series", "arb(0, (1 / growth).abs_upper())", "arb(0)"),
    ],
    "certify/bordered.py": [
        ("defect of the inverse", "arb(defect + ", "arb("),
        ("rounding", "radii + rounding", "radii"),
        ("radii of the entries", "radii + rounding", "rounding"),
        ("distance from the shift", " + spread)", ")"),
        ("quadratic term", " + inverse * len(near.block) * radius", ""),
        ("twice the step", "radius = 2 * inverse", "radius = inverse"),
        ("radius", "box(acb(0), radius)", "acb(0)"),
    ],
    "expectations/spin_words.py": [("error of the states", "3 * error", "0 * error")],
    "expectations/states.py": [("error of a component", "k), error)", "k), 0 * error)")],
    "crosscheck/eckart.py": [
        ("doubt of the energy", "energy + doubt", "energy"),
        ("radius of the ground level", "doubt - floor_of(ground)", "doubt - centre(ground).re"),
        ("radius of a level", " - Fraction(Decimal(level.decimals[2]))", ""),
        ("rounding up", "2, ROUND_CEILING", "2"),
    ],
    "certify/limbs.py": [
        ("radius of an entry", "error = max(error, ball.rad())", "pass"),
        ("errors of both parts", "2 * error + arb(2)", "error + arb(2)"),
        ("truncation of both parts", "arb(2) ** (1 - bits * count)", "arb(2) ** (-bits * count)"),
    ],
    "certify/diagonalisation.py": [
        ("Gershgorin radius", "box(row[k], _off_diagonal_sum(row, k))", "row[k]"),
        ("radii of the entries", "solved(basis, matrix * basis)", "solved(basis, matrix.mid() * basis)"),
        ("vector: radius", "else box(acb(0), bound) for", "else acb(0) for"),
        ("vector: other levels", ".abs_lower() - sums[i]", ".abs_lower()"),
        ("vector: width of the level", "row[i] - value)", "row[i] - value.mid())"),
        ("vector: positive margin", "sums[i]\n                if not margin > 0", "sums[i]\n                if False"),
        ("subspace: radius", "small = box(acb(0), bound)", "small = acb(0)"),
        ("subspace: other levels", " - _off_diagonal_sum(rows[i], i)", ""),
        ("subspace: spread", " - spread", ""),
        ("subspace: every column", "(max(rows[i][k]", "(min(rows[i][k]"),
        ("subspace: positive margin", "spread\n        if not margin > 0", "spread\n        if False"),
    ],
    "certify/clusters.py": [
        ("real side of a box", "acb(spread, spread)", "acb(0, spread)"),
        ("imaginary side of a box", "acb(spread, spread)", "acb(spread, 0)"),
        ("root near zero", "arb(square.abs_upper()).sqrt()", "arb(square.abs_upper())"),
        ("hull of a group", "ball if ball.contains(hull) else hull.union(ball)", "hull"),
        ("sweep from lower ends", "ball.real.lower() for", "ball.real.mid() for"),
        ("sweep to upper ends", "ball.real.upper() >=", "ball.real.mid() >="),
        ("union of a cluster", "reduce(acb.union,", "reduce(lambda a, _: a,"),
        ("finite discs", "disc.is_finite()", "True"),
        ("tight clusters", "    require_tight(clusters, digits)\n", ""),
        ("disjoint once printed", "list(map(box, centres, radii))", "centres"),
        ("digits after merging", "radius.real <= abs(centre) * arb(10) ** -digits", "True"),
    ],
    "certify/root_finder.py": [
        ("degree in a Weierstrass disc", "len(points) * polynomial(z)", "polynomial(z)"),
        ("radii of the coefficients", "polynomial(z) / product", "polynomial(z).mid() / product"),
        ("exact zero roots", "if not c.is_zero())", "if not c.contains(0))"),
    ],
    "certify/eigenvectors.py": [
        ("width of the level", "(matrix - value)", "(matrix - value.mid())"),
        ("width of the vector", "list(vector)))[0, 0]", "list(vector)).mid())[0, 0]"),
    ],
    "spectra/degenerate_states.py": [("count of exact states", "sum(counts) != len(cluster.members)", "False")],
    "spectra/free_fermions.py": [
        ("radii of the modes", "slack = 4 * sum", "slack = 0 * sum"),
        ("ties to the printed digits", " + size * arb(10) ** -digits", ""),
        ("sign of the Pfaffian", "if pfaffian.overlaps(-product):", "if pfaffian.overlaps(product):"),
        ("either sign of the Pfaffian", "modes[0].union(-modes[0])", "modes[0]"),
    ],
    "exact_levels/roots.py": [
        ("simple roots", "len(roots) < polynomial.degree() or ", ""),
        ("a real root is its own conjugate", "x.conjugate().overlaps(y)", "False"),
        ("count of the factor's roots", "len(found) != len(f) - 1", "False"),
        ("one root in the first ball", "first if others else found", "found"),
        ("radii against the gap", " or 64 * max(exact_fraction(root.rad()) for root in roots) > gap", ""),
        ("SymPy's root within the gap", "1 << math.ceil(4 / gap).bit_length()", "1"),
    ],
    "exact_levels/polynomial.py": [
        ("Hadamard: every minor", "1 + norm for", "norm for"),
        ("Hadamard: every embedding", "minors += ", "minors = "),
        ("inverse Vandermonde matrix", "minors * sum(abs(x) for x in inverse.entries())", "minors"),
        ("number of primes", "// (_PRIME_BITS - 1) + 1", "// (_PRIME_BITS - 1) or 1"),
    ],
    "exact_levels/strips.py": [
        ("exponents fit a word", "self._places[-1] >= _WORD or ", ""),
        ("every term in the height", "bound = sum(", "bound = max("),
        ("sums fit a word", "if bound >> _WORD - 1:", "if bound >> _WORD:"),
        ("sums fit a double", "bound >> _MANTISSA", "bound >> _MANTISSA + 1"),
    ],
    "tridiagonal/sectors.py": [("the sectors are preserved", "entry.contains(0)", "True")],
    "scalars/enclosure.py": [
        ("decimal rounding", "abs(ball - centre)", "ball.rad()"),
        ("radius of the ball", "abs(ball - centre)", "abs(ball.mid() - centre)"),
        ("a part printed as 0", "abs(ball - centre)", "abs((ball - centre).real) + ball.imag.rad()"),
        ("conversion to binary", " + abs(centre) * arb(2) ** -(bits_for(digits) + _SPARE_BITS // 2)", ""),
        ("upper end of a radius", "bound.upper()", "bound.mid()"),
        ("decimal radius rounded up", "math.ceil(value", "round(value"),
        ("binary radius rounded up", '_binary(self.decimals[2], "u")', "_binary(self.decimals[2])"),
        ("digits are relative", "ball.abs_lower() * arb(10)", "arb(10)"),
        ("twice the digits at zero", "2 * digits + GUARD_DIGITS", "digits + GUARD_DIGITS"),
        ("scale at zero", "largest if 0 < largest < 1 else arb(1)", "arb(1)"),
        ("finite ball", "if not ball.is_finite():", "if False:"),
        ("tight balls", "is_tight(ball, digits, floor) for", "ball.is_finite() for"),
    ],
    "scalars/precision.py": [
        ("packed real radius", "arb(re, re_radius)", "arb(re)"),
        ("packed imaginary radius", "arb(im, im_radius)", "arb(im)"),
        ("rounding of a fraction", "value.denominator))", "value.denominator)).mid()"),
        ("error of a linear solve", "matrix.solve(right)", 'matrix.solve(right, algorithm="approx")'),
    ],
    "scalars/point.py": [
        ("exact test for zero", "return point.exact(node).is_zero()", "return True"),
        ("root of a ball around zero", " and self.vanishes(base):", ":"),
        ("side of a branch cut", " and self._is_real(node)", ""),
    ],
    "scalars/field.py": [
        ("nonzero only if the ball says so", "if self._terms_ball(terms).contains(0):", "if False:"),
        ("signs of a root told apart", "(a + b).contains(0) and (a - b).contains(0)", "False"),
        ("which sign of a root cancels", "return not (a - b).contains(0)", "return True"),
    ],
    "scalars/number_field.py": [("one vanishing factor", "len(candidates) != 1", "not candidates")],
    "chain/representation.py": [
        ("radii in the key of an entry", ", ball.real.rad(), ball.imag.rad())", ")"),
        ("only an exact zero is dropped", "None if ball.is_zero()", "None if ball.contains(0)"),
    ],
    "rendering/text.py": [("worst radius of a matrix", "max(balls,", "min(balls,")],
    "rendering/languages.py": [("worst radius of an export", "max(balls,", "min(balls,")],
    "crosscheck/compare.py": [
        ("radius in the correct digits", "error + float(self.levels[k].radius)", "error"),
        ("error in the correct digits", "error + float(self.levels[k].radius)", "float(self.levels[k].radius)"),
    ],
    "crosscheck/low_levels.py": [("radius of the ground state", " - float(result[0].radius)", "")],
}


class Mutation(NamedTuple):
    file: str
    term: str
    old: str
    new: str

    @property
    def tests(self) -> tuple[str, ...]:
        return next(tests for start, tests in TESTS.items() if self.file.startswith(start))


def status_of(folder: Path, tests: Sequence[str]) -> int | None:
    """Of pytest on the copy, or None if it ran out of time."""
    environment = os.environ | {"PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-m", "pytest", "-x", "--tb=no", *tests]
    try:
        return subprocess.run(command, cwd=folder, env=environment, capture_output=True, timeout=SECONDS).returncode
    except subprocess.TimeoutExpired:
        return None


def outcome_of(folder: Path, mutation: Mutation) -> str:
    path = folder / "qons_sym" / mutation.file
    original = path.read_text("utf-8") if path.exists() else ""
    if original.count(mutation.old) != 1:
        return "STALE"
    try:
        write(path, original.replace(mutation.old, mutation.new))
        status = status_of(folder, mutation.tests)
    finally:
        write(path, original)
    return "killed" if status == FAILED else "SURVIVED" if status == PASSED else "BROKEN"


def write(path: Path, source: str) -> None:
    """Python would take old bytecode for a file of the same size that was written in the same second."""
    path.write_text(source, "utf-8")
    for cached in path.parent.glob(f"__pycache__/{path.stem}.*"):
        cached.unlink()


def main(words: Sequence[str]) -> int:
    every = (Mutation(file, *row) for file, rows in TABLE.items() for row in rows)
    mutations = [x for x in every if not words or any(word in f"{x.file} {x.term}" for word in words)]
    if not mutations:
        sys.exit("No mutation has any of these words.")
    with tempfile.TemporaryDirectory() as name:
        folder, killed = Path(name), 0
        for part in ("qons_sym", "tests"):
            shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "pyproject.toml", folder)
        if status_of(folder, sorted({test for x in mutations for test in x.tests})) != PASSED:
            sys.exit("The tests fail without any mutation.")
        for mutation in mutations:
            outcome = outcome_of(folder, mutation)
            killed += outcome == "killed"
            print(f"{outcome:9}{mutation.file:31}{mutation.term}", flush=True)
    print(f"{killed} of {len(mutations)} mutations were killed.")
    return int(killed < len(mutations))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
