"""What the provers find, and what that rests on."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from ..expressions.nodes import Expression
from ..scalars.field import Element
from .witnesses import Counterexample

ON_RULES = "the exchange rules, which hold at every N by the induction in verify --sites all"
ON_STEP = "the site step (rep) and the values at N = 0"
ON_LINEAR = "(c4), which holds at every N by the induction in verify --sites all"
ON_CENTRE = "the value of Z(t) on N sites, which verify --extended proves"
ON_ROOTS = "the relations among the root vectors (Baseilhac and Kolb)"
ON_FACTORS = "A_q is O_q times its centre, and Z(t) factorises (Terwilliger)"
ON_ALGEBRA_RULES = "the exchange rules of A_q (Terwilliger)"


class Proof(NamedTuple):
    method: str
    rests_on: tuple[str, ...]
    holds_in_aq: bool = False  # It used nothing that is special to chains.
    dimension: int | None = None  # At which a closure closed.

    @property
    def in_words(self) -> str:
        return self.method + f" at dimension {self.dimension}" * (self.dimension is not None)


class NonzeroTerm(NamedTuple):
    """A term of the normal form in `basis`. With currents, its coefficient is of lowest order in `small`."""

    word: Expression
    coefficient: Element
    basis: str
    small: tuple[str, ...] = ()
    indices: Mapping[str, int] | None = None
    link: int = 0  # Which of several equations fails.


class Refutation(NamedTuple):
    method: str
    evidence: Counterexample | NonzeroTerm | str
    rests_on: tuple[str, ...] = ()


class Sampled(NamedTuple):
    """It holds exactly at this point, which proves nothing elsewhere."""

    point: Mapping[str, str]


Outcome = Proof | Refutation | Sampled
Task = tuple[str, Callable[[], Outcome]]

BY_ENTRY = "a nonzero matrix entry"
BY_MATRICES = Proof("explicit matrices", (ON_STEP,))


def unless(failure: str | None, method: str) -> Proof | Refutation:
    return Refutation(method, failure) if failure else Proof(method, ())


def joined(proofs: Sequence[Proof], remark: str = "") -> Proof:
    methods = dict.fromkeys(proof.method if proofs[1:] else proof.in_words for proof in proofs)
    grounds = dict.fromkeys(x for proof in proofs for x in proof.rests_on)
    return Proof(" and ".join(methods) + remark, tuple(grounds), all(proof.holds_in_aq for proof in proofs))
