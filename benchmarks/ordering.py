"""How often `lowest` finds the lowest levels: python benchmarks/ordering.py [POINTS [WORKERS [SEED]]]

At each seeded random point, we ask for ten levels, and then one, two or three. They are compared with SciPy's Lanczos
method on a matrix that owes nothing to this package. The exit status is 1 if a level was missed. The seeds below 40,000
were used while the method was made, so they are no fair test of it.
"""

from __future__ import annotations

import random
import sys
from collections import Counter
from typing import Any

import numpy as np
from peers import pauli_hamiltonian
from scipy.sparse.linalg import ArpackNoConvergence, eigsh

import qons_sym as Q
from qons_sym.runtime.workers import process_pool

MOST, FEW = 10, "1 to 3"
LONG_SHARE = 11  # One point in so many is long, since those take ten times as long.
SHORT, LONG, FERROMAGNETIC = "N = 11 or 12, Δ > −1", "N = 16 or 17, Δ > −1", "N = 11 or 12, Δ ≤ −1"
OUTCOMES = ("agrees", "undecided", "no reference", "MISSED")
SECONDS = {SHORT: 20, LONG: 60, FERROMAGNETIC: 20}


def random_point(seed: int) -> tuple[int, float, Any, Any]:
    """On logarithmic scales. Round Δ, and fields that vanish, lie along an axis or match Δ, come on purpose."""
    draw = random.Random(seed)

    def spread(least: float, most: float) -> float:
        return float(10 ** draw.uniform(np.log10(least), np.log10(most)))

    deltas = [-1 + spread(1e-3, 1), draw.uniform(-1, 1), 1 + spread(1e-3, 10), spread(1, 100), spread(1, 100)]
    delta = draw.choice([*deltas, -spread(1, 100), draw.choice([-0.5, 0.5, 1, 2])])
    is_diagonal = draw.random() < 0.3

    def field() -> list[float]:
        size = draw.choice([spread(1e-8, 1e3), spread(0.1, 1e3), spread(0.1, 10) * max(1, abs(delta))])
        own_sizes = [spread(1e-8, 1e3) / size for _ in range(3)]
        axes = draw.choices([(0, 0, 0), (0, 0, 1), (1, 0, 0), (1, 1, 1), own_sizes], [10, 25, 10, 35, 20])[0]
        return [
            draw.choice([-1, 1]) * draw.uniform(0.5, 1) * size * x for x in ((0, 0, axes[2]) if is_diagonal else axes)
        ]

    short, left, right = draw.randint(11, 12), field(), field()
    long = 16 + seed % 2
    return long if delta > -1 and not seed % LONG_SHARE else short, delta, left, right


def reference(seed: int, point: tuple[int, float, Any, Any]) -> Any:
    matrix = pauli_hamiltonian(*point)
    matrix = matrix if matrix.data.imag.any() else matrix.real
    if any(point[2][:2] + point[3][:2]):
        blocks = [matrix]
    else:
        downs = np.array([k.bit_count() for k in range(matrix.shape[0])])
        blocks = [matrix[downs == k][:, downs == k] for k in range(point[0] + 1)]
    levels = []
    for block in blocks:
        if block.shape[0] < 200:
            levels += list(np.linalg.eigvalsh(block.toarray()))
            continue
        start = np.random.default_rng(seed).standard_normal(block.shape[0])
        try:
            levels += list(eigsh(block, MOST, which="SA", v0=start, ncv=40, tol=1e-10, maxiter=100)[0])
        except ArpackNoConvergence:
            return None
    return np.sort(levels)


def outcomes(seed: int) -> list[tuple[str, str, str]]:
    """Lanczos's method may miss a copy of a degenerate level, so only a level of ours that is higher is a miss."""
    sites, *couplings = point = random_point(seed)
    group, found = FERROMAGNETIC if couplings[0] <= -1 else LONG if sites > 14 else SHORT, []
    chain, theirs = Q.Chain(sites, Q.Parameters.from_fields(*couplings)), reference(seed, point)
    for count in (MOST, 1 + seed // LONG_SHARE % 3):
        try:
            if theirs is None:
                outcome = "no reference"
            else:
                method = "continuation" if group == LONG else "auto"
                with Q.limits(lanczos_sites=14):  # So that a long chain is not checked itself, as a longer cannot be.
                    ours = (
                        chain.lowest(count, 12, method=method, workers=1, timeout=SECONDS[group])
                        .to_numpy()
                        .real[:count]
                    )
                outcome = "agrees" if (ours < theirs[:count] + 1e-9 * (1 + np.abs(ours))).all() else "MISSED"
        except Q.UndecidedError:
            outcome = "undecided"
        print(f"seed {seed}, K = {count}: {outcome} at {point}", file=sys.stderr, flush=True)
        found.append((group, str(MOST) if count == MOST else FEW, outcome))
    return found


def main(points: int = 2000, workers: int = 2, first: int = 40_000) -> int:
    with process_pool(workers) as pool:
        tally = Counter(x for found in pool.map(outcomes, range(first, first + points)) for x in found)
    print(f"| chains | K | {' | '.join(OUTCOMES)} |\n" + "| --- " * 6 + "|")
    for group in (SHORT, LONG, FERROMAGNETIC):
        for count in (FEW, str(MOST)):
            print(f"| {group} | {count} | {' | '.join(str(tally[group, count, x]) for x in OUTCOMES)} |")
    return int(any(outcome == "MISSED" for *_, outcome in tally))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
