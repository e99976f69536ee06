"""Each task beside its peer, in one run: python benchmarks/run.py [WORD ...]

Only tasks whose names contain one of the words run. The exit status is 1 if any two answers disagree.
"""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable
from decimal import Decimal
from functools import cache
from typing import Any

import ours
import peers
from measure import Measurement, measure

from qons_sym.catalogue import every_level

DOLAN_GRADY = "[W[0],[W[0],[W[0],W[1]]_q]_{1/q}]", "rho*[W[0],W[1]]"


def within(tolerance: str) -> Callable[[Any, Any], bool]:
    return lambda a, b: all(abs(Decimal(x) - Decimal(y)) < Decimal(tolerance) for x, y in zip(a, b, strict=True))


DIAGONAL = ("0.7", (0, 0, "0.3"), (0, 0, "-0.45"))
FIELDS = (("0.3", "0.5", "-0.4"), ("-0.6", "0.2", "0.7"))
LONG_DELTAS = ("0.3", "0.7", "1", "2")
# Name, N, Δ and the two fields, and the most seconds allowed.
TEXTBOOK = [
    ("diagonal fields", 12, DIAGONAL, 30),
    ("diagonal fields", 14, DIAGONAL, 600),
    ("Heisenberg with free ends", 12, (1,), 30),
    ("Ising-like, Delta = 10, free ends", 12, (10,), 30),
    ("Delta = 0 with any fields", 12, (0, *FIELDS), 120),
    ("Delta = 1 with any fields", 12, (1, *FIELDS), 120),
    ("Delta = -1 with any fields", 12, (-1, *FIELDS), 120),
    ("Delta = 1 with fields of 1e-9", 12, (1, ("1e-9", 0, 0), (0, "2e-9", 0)), 120),
    ("degenerate, Delta = 1/2 and fields (1, 0, 0)", 12, ("1/2", (1, 0, 0), (1, 0, 0)), 600),
    ("nearly degenerate and complex, Delta = 10", 12, (10, ("0.3", "0.1", 0), (0, "0.2", 0)), 600),
    ("quantum group, q = exp(2 pi i/3)", 10, ("1/2", (0, 0, "i*sqrt(3)/2"), (0, 0, "-i*sqrt(3)/2")), 60),
]

# Name, our job, the peer's name and job, how to compare, and the least ratio of the peer's time to ours.
RACES = [
    (
        "(Talg) on symbolic matrices, N = 7",
        (ours.dolan_grady_matrices, 7),
        "SymPy sparse",
        (peers.sympy_dolan_grady, 7),
        operator.eq,
        10,
    ),
    (
        "symbolic polynomial of I1, N = 3",
        (ours.symbolic_polynomial, 3),
        "SymPy charpoly",
        (peers.sympy_symbolic_polynomial, 3),
        operator.eq,
        20,
    ),
    (
        "Gaussian polynomial of I1, N = 6",
        (ours.gaussian_polynomial, 6),
        "SymPy over QQ_I",
        (peers.sympy_gaussian_polynomial, 6),
        operator.eq,
        50,
    ),
    (
        "sites: symbolic polynomial of I1, spins (1, 1/2)",
        (ours.mixed_polynomial,),
        "SymPy charpoly",
        (peers.sympy_mixed_polynomial,),
        operator.eq,
        10,
    ),
    ("normal form of W1^6 W0^6", (ours.normal_form, 6), "Sage", (peers.sage_normal_form, 6), operator.eq, 10),
    ("[I15, I17] reduced to zero", (ours.commuting_charges,), "Sage", (peers.sage_commuting_charges,), operator.eq, 3),
    *(
        (f"in O_q: {name}", (ours.in_o_q, *task), "Sage", (peers.sage_o_q, *task), operator.eq, target)
        for name, task, target in (
            ("[Bd[4], Bd[5]]", ("imaginary", 4), 1),
            ("[W[0], W[-6]]", ("generator", 6), 5),
            ("higher q-Dolan-Grady, r = 6", ("higher", 6), 10),
            ("W1^8 W0^8", ("word", 8), 50),
        )
    ),
    ("50-digit spectrum, N = 7", (ours.spectrum, 7), "Arb eig", (peers.arb_spectrum, 7), within("1e-49"), 40),
    (
        "50-digit spectrum, N = 12",
        (ours.spectrum, 12),
        "LAPACK eigh",
        (peers.lapack_spectrum, 12),
        within("1e-10"),
        0.667,
    ),
    (
        "ground state, N = 20",
        (ours.ground_state, 20),
        "SciPy eigsh",
        (peers.scipy_ground_state, 20),
        within("1e-10"),
        20,
    ),
    (
        "correlations: all zz to 12 digits, N = 20",
        (ours.correlations, 20, 12),
        "SciPy eigsh",
        (peers.scipy_ground_state, 20),
        within("1e-10"),
        0.333,
    ),
    (
        "ground state, N = 100",
        (ours.ground_state, 100),
        "TeNPy DMRG",
        (peers.tenpy_ground_state, 100),
        within("1e-5"),
        300,
    ),
]
# Name, our job, and the most seconds allowed.
DEADLINES = [
    ("Gaussian polynomial of I1, N = 8", (ours.gaussian_polynomial, 8), 120),
    *(
        (f"textbook: {name}, N = {sites}", (ours.textbook_spectrum, sites, *couplings), seconds)
        for name, sites, couplings, seconds in TEXTBOOK
    ),
    *(
        (
            f"long: N = {sites}, Delta = {delta}, {digits} digits",
            (ours.long_chain, sites, digits, delta, *FIELDS),
            seconds,
        )
        for sites, digits, seconds in ((100, 50, 0.6), (1000, 20, 30), (2000, 20, 240))
        for delta in LONG_DELTAS
    ),
    *(
        (f"long: diagonal, N = 1000, Delta = {delta}", (ours.long_chain, 1000, 20, delta, *DIAGONAL[1:]), 10)
        for delta in (*LONG_DELTAS, "-0.7")
    ),
    ("long: N = 100, Delta = -0.7, in balls", (ours.long_chain, 100, 50, "-0.7", *FIELDS), 60),
    ("long: crosscheck of one energy, N = 100", (ours.graded_energy, 100, -160.2622378), 0.6),
    *(
        (f"infinite: Delta = {delta}, {name} fields", (ours.infinite_chain, delta, *fields), 1)
        for delta in ("-1 + 1e-12", "0.7", "1 - 1e-12", "1 + 1e-12")
        for name, fields in (("generic", FIELDS), ("extreme", (("1e30", 0, "1e-30"), ("1e-12", 0, 0))))
    ),
    ("1000-digit spectrum, N = 8", (ours.spectrum, 8, 1000), 600),
    ("prove (Talg) for all N", (ours.prove, "=".join(DOLAN_GRADY)), 0.1),
    (
        "prove a true identity of degree 10",
        (ours.prove, "=".join(f"(W[1]+W[0])^3*{x}*(W[0]-2*W[1])^3" for x in DOLAN_GRADY)),
        10,
    ),
    ("prove one of degree 10 that needs (G1)", (ours.prove, "W[1]^4*G[1]*W[0]^4 = W[1]^4*[W[1],W[0]]_q*W[0]^4"), 10),
    ("prove a false identity of degree 10", (ours.prove, "W[1]^5*W[0]^5 = W[0]^5*W[1]^5", "refuted"), 10),
    *((f"for every index: {name}", (ours.prove_line, name), 1) for name in every_level() if name.startswith("qOns")),
    ("for every index: [I[2k+1], I[2l+1]] = 0", (ours.prove, "[I[2*k+1], I[2*l+1]] = 0"), 5),
    ("in O_q: higher q-Dolan-Grady, r = 8", (ours.higher_dolan_grady, 8), 120),
    ("refute comm(W[-1],Gt[2])^4 = 0 at N = 5", (ours.prove, "comm(W[-1],Gt[2])^4 = 0", "refuted", 5), 0.2),
    ("prove I[1]*[t(2),t(3)] = 0 at N = 3, at a rational point", (ours.prove_at_a_point, "I[1]*[t(2),t(3)]", 3), 0.2),
    ("symbolic polynomial of I1, N = 4", (ours.largest_polynomial,), 20),
    ("verify --sites 4, as a command", (ours.command, "verify", "--sites", "4"), 4),
    ("verify --sites all --levels 4", (ours.verify_all,), 30),
    ("sites: (Talg) for any spins", (ours.prove_for_any_spins, "=".join(DOLAN_GRADY)), 2),
    ("sites: verify --spins any --levels 3", (ours.verify_any_spins, 3), 120),
    ("sites: 30-digit spectrum of spin 1, N = 7", (ours.spin_one_spectrum, 7), 120),
    ("sites: ground state of spin 1, N = 12", (ours.spin_one_ground_state, 12), 120),
    ("correlations: all zz to 50 digits, N = 14", (ours.correlations, 14, 50), 30),
    ("--help", (ours.command, "--help"), 0.3),
]

measured: Callable[..., Any] = cache(measure)


def row(*cells: Any) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def cost(measurement: Measurement) -> str:
    return f"{measurement.seconds:.3g} s, {measurement.megabytes:.0f} MB"


def main(words: list[str]) -> int:
    def chosen(tasks: list[Any]) -> list[Any]:
        return [task for task in tasks if not words or any(word in task[0] for word in words)]

    all_agree = True
    row("task", "qons-sym", "peer", "its cost", "its time / ours", "target")
    row(*["---"] * 6)
    for name, job, peer, peer_job, same, target in chosen(RACES):
        mine = measured(*job)
        try:
            theirs = measure(*peer_job)
        except ImportError:
            row(name, cost(mine), peer, "not installed", "", "not measured")
            continue
        agree, ratio = same(mine.answer, theirs.answer), theirs.seconds / mine.seconds
        all_agree &= agree
        outcome = "ANSWERS DIFFER" if not agree else "met" if ratio >= target else "**missed**"
        row(name, cost(mine), peer, cost(theirs), f"{ratio:.3g}", f"{target}: {outcome}")
    print()
    row("task", "qons-sym", "target")
    row(*["---"] * 3)
    for name, job, seconds in chosen(DEADLINES):
        mine = measured(*job)
        all_agree &= bool(mine.answer)
        row(
            name,
            cost(mine),
            f"{seconds} s: "
            + ("WRONG ANSWER" if not mine.answer else "met" if mine.seconds <= seconds else "**missed**"),
        )
    return 0 if all_agree else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
