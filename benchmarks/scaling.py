"""How each operation grows with N, until it takes a minute: python benchmarks/scaling.py [WORD ...]"""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

from measure import ANGLES, GAUSSIAN, GENERIC, import_package, measure

import qons_sym as Q
from qons_sym import Chain
from qons_sym.runtime.size_limits import DEFAULTS

MINUTE = 60
FREE = {"Delta": 0, "hx_1": 1, "hz_N": 2}
DIAGONAL = {"Delta": "0.7", "hz_1": "0.3", "hz_N": "-0.45"}
QUANTUM_GROUP = {"s": "exp(I*pi/3)", "eps_p": 1, "kappa_star": 1} | dict.fromkeys(
    ("eps_m", "k_p", "k_m", "kappa", "kappa_p", "kappa_m"), 0
)


def generic(delta: float) -> Q.Parameters:
    return Q.Parameters.from_fields(delta, *GENERIC[1:])


OPERATIONS: dict[str, tuple[Callable[[int], Any], range]] = {
    "matrix of I1, symbolic, as text": (lambda n: str(Chain(n).I(1).matrix()), range(8, 13)),
    "matrix of H in floats": (lambda n: Chain(n, ANGLES).hamiltonian().to_numpy(), range(11, 15)),
    "verify, symbolic": (Q.verify, range(2, 6)),
    "prove a false identity at fixed N": (lambda n: Q.prove("[G[2], Gt[2]] = 0", n), range(250, 1001, 250)),
    "coefficients c4, symbolic": (lambda n: str(Chain(n).coefficients("c4")), range(50, 151, 50)),
    "charpoly, symbolic": (lambda n: Chain(n).characteristic_polynomial(), range(2, 5)),
    "charpoly in s alone": (lambda n: Chain(n, GAUSSIAN | {"s": None}).characteristic_polynomial(), range(3, 7)),
    "charpoly, Gaussian rationals": (lambda n: Chain(n, GAUSSIAN).characteristic_polynomial(), range(6, 10)),
    "spectrum, quadratic method": (lambda n: Chain(n, ANGLES).spectrum(digits=50), range(9, 14)),
    "spectrum, matrix method": (lambda n: Chain(n, ANGLES).spectrum(digits=50, method="matrix"), range(9, 13)),
    "spectrum, diagonal fields": (lambda n: Chain(n, DIAGONAL).spectrum(digits=50), range(11, 15)),
    "spectrum, quantum group": (lambda n: Chain(n, QUANTUM_GROUP).spectrum(digits=50), range(13, 17)),
    "spectrum, free fermions": (lambda n: Chain(n, FREE).spectrum(digits=50), range(14, 17)),
    "lowest, Delta = 0.7": (lambda n: Chain(n, generic(0.7)).lowest(digits=50), range(500, 2001, 500)),
    "lowest, Delta = -0.7": (lambda n: Chain(n, generic(-0.7)).lowest(digits=50), range(50, 301, 50)),
    "lowest, Heisenberg": (lambda n: Chain(n, {"Delta": 1}).lowest(digits=50), range(500, 2001, 500)),
    "lowest, Delta = -2 by Lanczos": (lambda n: Chain(n, generic(-2)).lowest(digits=50), range(16, 23, 2)),
    "bethe, every level": (lambda n: Chain(n, generic(0.7)).bethe(), range(7, 12)),
    "exact levels, Heisenberg": (lambda n: Chain(n, {"Delta": 1}).exact_spectrum(), range(8, 12)),
    "eigenstates": (lambda n: Chain(n, ANGLES).eigenstates(), range(5, 10)),
    "Appendix A in balls": (lambda n: Chain(n, ANGLES).coefficients("blocks"), range(6, 10)),
    "Appendix A, symbolic": (lambda n: Chain(n).coefficients("blocks"), range(3, 8)),
}


def job(name: str, sites: int) -> Any:
    import_package()

    def work() -> None:
        with Q.limits(**{key: 1000 for key in DEFAULTS if key.endswith("sites")}, level=1000):
            OPERATIONS[name][0](sites)

    return work, lambda _: None


def main(words: list[str]) -> None:
    print("| operation | N: seconds, megabytes |\n| --- | --- |")
    for name, (_, sizes) in OPERATIONS.items():
        if words and not any(word in name for word in words):
            continue
        cells = []
        for sites in sizes:
            found = measure(job, name, sites, patience=MINUTE)
            cells.append(
                f"**{sites}**: " + (f"{found.seconds:.2g} s, {found.megabytes:.0f} MB" if found else "over a minute")
            )
            if not found:
                break
        print(f"| {name} | {'; '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
