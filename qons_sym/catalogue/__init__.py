"""The paper's relations, each written once. Names start with the paper's equation labels."""

import itertools
from typing import Any

from ..algebra.letters import Family, generator_of, letter
from ..algebra.maps import dolan_grady_sides
from ..algebra.notation import p, rho
from ..chain.coefficients import energy_from_charges, linear_relation, transfer_from_charges
from ..chain.site_choice import SiteChoice
from ..chain.sites import Sites
from ..expressions.nodes import ZERO, Expression, Identity, Symbol
from ..expressions.operators import G, Gt, H, I, W, comm, qcomm, t
from ..runtime.size_limits import checked_sites, require, whole_number
from .later_relations import askey_wilson, higher_dolan_grady, quantum_determinant, reflection_equation

__all__ = [
    "askey_wilson",
    "charge_expansions",
    "commutation_relations",
    "defining_relations",
    "dolan_grady",
    "every_level",
    "first_g_relations",
    "higher_dolan_grady",
    "linear_relations",
    "quantum_determinant",
    "reflection_equation",
    "relations",
]

# What each label stands for, in a few words.
LABELS = {
    "Talg": "the q-Dolan-Grady relations",
    "G1": "G[1] and Gt[1] as q-commutators",
    "qOns": "the defining relations of the algebra",
    "commut": "the charges commute, also with H",
    "inv": "[t(u), t(v)] = 0",
    "c4": "the linear relations at N sites",
    "PBW": "the exchange rules",
    "tfin": "t(u) from the charges",
    "E": "H from the charges",
    "recgen": "the generators in the basis psi",
    "recgendual": "the generators in the basis phi",
    "Xn": "the charges in the basis psi",
    "Xprimes": "the charges in the basis phi",
    "qdiffgen": "the generators on the functions F",
    "actionIs": "the charges on F",
    "actionIndual": "the charges on F, dually",
    "defFN": "F as a scalar product",
    "recFN": "the recurrence of F",
    "qdiff": "the q-difference equation of F",
    "recf": "the recurrence for eigenstates",
    "r1": "the two sectors under (r1)",
    "r2": "the two sectors under (r2)",
    "reflection": "the reflection equation",
    "centre": "the central elements",
    "higher Talg": "the higher q-Dolan-Grady relations",
    "Askey-Wilson": "the relations on one and two sites",
}


def dolan_grady(a: Expression, b: Expression) -> Identity:
    """[a, [a, [a, b]_q]_{1/q}] = ρ [a, b], the relation (Talg).

    >>> dolan_grady(W(0), W(1)).rhs
    rho*comm(W[0], W[1])
    """
    return Identity(*dolan_grady_sides(a, b))


def first_g_relations() -> dict[str, Identity]:
    """(G1), which holds on every chain but not in the abstract algebra.

    >>> first_g_relations()["G1: Gt[1]"]
    Gt[1] = qcomm(W[0], W[1])
    """
    return {"G1: G[1]": Identity(G(1), qcomm(W(1), W(0))), "G1: Gt[1]": Identity(Gt(1), qcomm(W(0), W(1)))}


def _named(label: str, identities: list[Identity]) -> dict[str, Identity]:
    return {f"{label}: {identity.lhs}": identity for identity in identities}


def every_level() -> dict[str, list[Identity]]:
    """The lines of (qOns) and (commut) as the paper has them, for all k, l ≥ 0; each is a list of its equations.

    >>> every_level()["qOns: comm(W[0], W[-k]) = 0"]
    [comm(W[0], W[-k]) = 0]
    """
    k, l = Symbol("k"), Symbol("l")
    lines = [
        (comm(W(0), W(k + 1)), comm(W(-k), W(1)), (Gt(k + 1) - G(k + 1)) / p),
        (qcomm(W(0), G(k + 1)), qcomm(Gt(k + 1), W(0)), rho * W(-k - 1) - rho * W(k + 1)),
        (qcomm(G(k + 1), W(1)), qcomm(W(1), Gt(k + 1)), rho * W(k + 2) - rho * W(-k)),
        (comm(W(0), W(-k)), ZERO),
        (comm(W(1), W(k + 1)), ZERO),
        (comm(G(k + 1), G(l + 1)), ZERO),
        (comm(Gt(k + 1), Gt(l + 1)), ZERO),
        (comm(Gt(k + 1), G(l + 1)) + comm(G(k + 1), Gt(l + 1)), ZERO),
    ]
    charges = [(comm(I(2 * k + 1), I(2 * l + 1)), ZERO), (comm(H, I(2 * k + 1)), ZERO)]
    return {
        f"{label}: {' = '.join(map(str, sides))}": [Identity(*pair) for pair in itertools.pairwise(sides)]
        for label, group in (("qOns", lines), ("commut", charges))
        for sides in group
    }


def defining_relations(levels: int) -> dict[str, Identity]:
    """Every line of (qOns), for k and l from 0 to `levels`.

    >>> defining_relations(0)["qOns: qcomm(W[0], G[1])"]
    qcomm(W[0], G[1]) = rho*W[-1] - rho*W[1]
    """
    lines = []
    for k in range(levels + 1):
        difference = (Gt(k + 1) - G(k + 1)) / p
        lowered, raised = rho * W(-k - 1) - rho * W(k + 1), rho * W(k + 2) - rho * W(-k)
        lines += [
            Identity(comm(W(0), W(k + 1)), difference),
            Identity(comm(W(-k), W(1)), difference),
            Identity(qcomm(W(0), G(k + 1)), lowered),
            Identity(qcomm(Gt(k + 1), W(0)), lowered),
            Identity(qcomm(G(k + 1), W(1)), raised),
            Identity(qcomm(W(1), Gt(k + 1)), raised),
        ]
        if k:
            lines += [Identity(comm(W(0), W(-k)), ZERO), Identity(comm(W(1), W(k + 1)), ZERO)]
    # The last three lines are trivial at k = l, and antisymmetric in k and l.
    for m, n in itertools.combinations(range(1, levels + 2), 2):
        sides = (comm(G(m), G(n)), comm(Gt(m), Gt(n)), comm(Gt(m), G(n)) + comm(G(m), Gt(n)))
        lines += [Identity(side, ZERO) for side in sides]
    return _named("qOns", lines)


def commutation_relations(levels: int) -> dict[str, Identity]:
    """(commut): the charges I_{2l+1}, for l from 0 to `levels`, commute with each other and with H.

    >>> commutation_relations(0)
    {'commut: comm(H, I[1])': comm(H, I[1]) = 0}
    """
    charges = [I(2 * level + 1) for level in range(levels + 1)]
    pairs = [*itertools.combinations(charges, 2), *((H, charge) for charge in charges)]
    return _named("commut", [Identity(comm(a, b), ZERO) for a, b in pairs])


def _linear_relations(sites: Sites) -> dict[str, Identity]:
    require("coefficient_sites", len(sites))
    order = (Family.W_MINUS, Family.W_PLUS, Family.G, Family.G_TILDE)
    return {f"c4: {generator_of(letter(f, len(sites)))}": Identity(linear_relation(f, sites), ZERO) for f in order}


def _charge_expansions(sites: Sites) -> dict[str, Identity]:
    found = {"tfin: t(u) from the charges": Identity(t(), transfer_from_charges(sites))}
    return found | ({"E: H from the charges": Identity(H, energy_from_charges(len(sites)))} if sites.is_plain else {})


def relations_on(sites: Sites, with_expansions: bool = True) -> dict[str, Identity]:
    """Those that hold on this chain alone."""
    return _linear_relations(sites) | (_charge_expansions(sites) if with_expansions else {})


def _sites(length: int | None, spins: Any, inhomogeneities: Any) -> Sites:
    choice = SiteChoice.read(spins, inhomogeneities)
    return choice.unchecked(choice.one_length(length))


def linear_relations(
    sites: int | None = None, *, spins: Any = None, inhomogeneities: Any = None
) -> dict[str, Identity]:
    """The four lines of (c4), which hold on this chain alone.

    >>> list(linear_relations(2))
    ['c4: W[-2]', 'c4: W[3]', 'c4: G[3]', 'c4: Gt[3]']
    """
    return _linear_relations(_sites(sites, spins, inhomogeneities))


def charge_expansions(
    sites: int | None = None, *, spins: Any = None, inhomogeneities: Any = None
) -> dict[str, Identity]:
    """(tfin) and (E): Sklyanin's t(u), and H from Pauli matrices, as combinations of the charges.

    Only the paper's chain has (E).

    >>> charge_expansions(1)["E: H from the charges"].lhs
    H
    """
    return _charge_expansions(_sites(sites, spins, inhomogeneities))


def relations(sites: int | None = None, levels: int = 2) -> dict[str, Identity]:
    """The relations that hold on every chain and, given `sites`, those that hold at that N.

    >>> len(relations(levels=0)), len(relations(2, levels=0))
    (11, 17)
    """
    levels = whole_number(levels, "The number of levels")
    require("verify_levels", levels)
    found = {"Talg: W[0], W[1]": dolan_grady(W(0), W(1)), "Talg: W[1], W[0]": dolan_grady(W(1), W(0))}
    found |= first_g_relations() | defining_relations(levels) | commutation_relations(levels)
    found |= _named("inv", [Identity(comm(t("u"), t("v")), ZERO)])
    if sites is not None and checked_sites(sites):
        found |= relations_on(Sites.of(sites))
    return found
