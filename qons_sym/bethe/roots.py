"""The roots of Baxter's Q for a certified level, and the boundary constants c_i that go with them."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import Literal, NamedTuple

from flint import acb, ctx

from ..algebra import notation as n
from ..certify.clusters import either_root
from ..certify.krawczyk import enclosure
from ..certify.root_finder import RootFinder
from ..chain.couplings import all_vanish, given_couplings
from ..chain.hamiltonian import BULK, COUPLINGS, DELTA, LEFT, RIGHT
from ..chain.parameters import Parameters
from ..errors import UndecidedError
from ..expressions.nodes import Expression, product
from ..scalars.enclosure import Enclosure, enclosed
from ..scalars.precision import Ball, unpacked
from ..tridiagonal.chart import x, x_star
from ..tridiagonal.sectors import Relation
from . import baxter
from .level import Level
from .settings import NAMES, Setting, is_hermitian, padded

Sector = Literal["low", "high"]


class Roots(NamedTuple):
    roots: tuple[Enclosure, ...]
    boundary: tuple[Enclosure, ...]
    constant: Enclosure  # C.
    sector: Sector | None = None


def constant_term(boundary: Sequence[Expression], length: int, degree: int) -> Expression:
    """The top coefficient of the T-Q relation: C for a Q of degree N, and for a lower one what must vanish."""
    terms = (
        n.s ** (sign * (length - 1 - 2 * degree)) * product(c + sign * n.d / 2 for c in boundary) for sign in (1, -1)
    )
    return 2 * LEFT.across(RIGHT) - 4 * sum(terms) / n.d**2


def sector_equations(relation: Relation) -> dict[Sector, tuple[list[Expression], int]]:
    """For each sector, the c_i and the degree of Q."""
    ahead, behind = relation.twists()
    pairs = ((x * x_star, 1), (x, x_star), (behind * x_star, ahead * x), (1, x * x_star))
    boundary: list[Expression] = [n.d / 2 * (a - b) / (a + b) for a, b in pairs]
    return {"low": (boundary, relation.cut), "high": ([-c for c in boundary], relation.sites - 1 - relation.cut)}


@cache
def _is_homogeneous(relation: Relation) -> bool:
    """An exact proof, with every parameter a symbol, that C = 0 in both sectors."""
    terms = [
        constant_term(boundary, relation.sites, degree) for boundary, degree in sector_equations(relation).values()
    ]
    return all_vanish(relation.imposed_on(Parameters())._point(), *terms)


class BetheRoots:
    def __init__(self, parameters: Parameters, length: int, relation: Relation | None, digits: int) -> None:
        self._length, self._relation, self._digits = length, relation, digits
        self._point = parameters._point(*NAMES, *COUPLINGS)
        if relation and not _is_homogeneous(relation):
            raise UndecidedError(f"Could not show that C = 0 under ({relation.name}).")
        couplings = given_couplings(self._point)
        self._is_diagonal, self._is_real = couplings.is_diagonal, is_hermitian(self._point)
        is_isotropic = all_vanish(self._point, DELTA**2 - 1)
        # With one end free, the isotropic chain can be turned until its field lies along z.
        self._can_turn = is_isotropic and any(
            all_vanish(self._point, *end) for end in (couplings.left, couplings.right)
        )

    def _setting(self) -> Setting:
        setting = Setting.at(self._point, self._is_real, self._is_diagonal).map(acb)
        if self._can_turn and not self._is_diagonal:
            return setting.along_z(
                *(either_root(sum((c * c for c in end), acb(0))) for end in (setting.left, setting.right))
            )
        return setting

    def _rounded(
        self, q: Sequence[Ball], boundary: Sequence[Ball], constant: Ball, sector: Sector | None = None
    ) -> Roots:
        monic = [*(c / q[-1] for c in q[:-1]), acb(1)]
        roots = [c.ball for c in RootFinder(self._digits).clusters(monic) for _ in c.members] if len(q) > 1 else []
        ordered = sorted(enclosed(roots, self._digits), key=lambda root: (root.real, root.imag))
        *constants, last = (enclosed([c], self._digits)[0] for c in (*boundary, constant))
        return Roots(tuple(ordered), tuple(constants), last, sector)

    def _certified_q(
        self, level: Level, boundary: Callable[[Setting], Sequence[Ball]], degree: int
    ) -> list[Ball] | None:
        """By Krawczyk's test on the Bethe equations, if this level has a simple solution with no infinite root."""

        def system() -> baxter.Homogeneous:
            setting = self._setting()
            return baxter.Homogeneous(setting, self._length, boundary(setting), degree)

        start = system().completed([unpacked(c).mid() for c in level.p])
        if start is None or (solution := enclosure(system, start, ctx.prec)) is None:
            return None
        q = [acb(1), *solution.entries()[self._length :]]
        shift = self._point.ball(BULK) * (level.magnetisation or 0) - self._length * self._setting().delta
        is_same = (solution[0, 0] + shift).overlaps(unpacked(level.energy))
        return q if is_same and not q[-1].contains(0) else None

    def _in_a_sector(self, relation: Relation, level: Level) -> Roots | None:
        for sector, (constants, degree) in sector_equations(relation).items():

            def boundary(_: Setting, constants: Sequence[Expression] = constants) -> list[Ball]:
                return list(map(self._point.ball, constants))

            if q := self._certified_q(level, boundary, degree):
                return self._rounded(q, boundary(self._setting()), acb(0), sector)
        return None

    def _diagonal(self, level: Level) -> Roots | None:
        """From all spins up if that has a solution, and else from all down."""

        def fields(sign: int, setting: Setting) -> tuple[Ball, Ball]:
            return sign * setting.left.z, sign * setting.right.z

        setting, usual = self._setting(), (self._length - abs(level.magnetisation or 0)) // 2
        d_root = either_root(setting.delta**2 - 1)
        for sign in (1, -1):
            left, right = fields(sign, setting)
            degrees = baxter.fitting_degrees(setting, (left, right), list(map(unpacked, level.p)))
            for degree in sorted(degrees, key=lambda k: (k > usual, abs(k - usual))):
                if q := self._certified_q(level, partial(fields, sign), degree):
                    return self._rounded(q, (left, d_root, right, -d_root), acb(0))
        return None

    def _sign_choices(self, setting: Setting) -> Iterator[list[Ball]]:
        """Those with c₁c₂c₃c₄ = −D h_z g_z."""
        d_root = either_root(setting.delta**2 - 1)
        constants = (*setting.left.constants(d_root), *setting.right.constants(-d_root))
        for a, b, c in itertools.product((1, -1), repeat=3):
            yield [sign * constant for sign, constant in zip((a, b, c, a * b * c), constants, strict=True)]

    def _inhomogeneous(self, level: Level) -> Roots | None:
        """The upper half of the relation is triangular in Q. The lower half must then hold, which we check."""
        setting, length = self._setting(), self._length
        p = setting.polynomial([1, *map(unpacked, level.p), setting.across])
        for boundary in () if level.is_nudged else self._sign_choices(setting):
            table = baxter.images(setting, length, boundary, length + 1)
            if not any((image[length + 1 + k] - setting.across).contains(0) for k, image in enumerate(table[:-1])):
                q, rest = baxter.solved_downwards(table, p, length + 1)
                if not all(acb(c).contains(0) for c in padded(rest, length + 1)):
                    raise UndecidedError("A level does not satisfy the T-Q relation; please report these parameters.")
                found = self._rounded(q, boundary, -2 * rest[2 * length + 1])
                if all(root.decimals[:2] != ("0", "0") for root in found.roots):  # Else Σ 1/Y is no energy.
                    return found
        return None

    def of(self, level: Level) -> Roots | None:
        """None where the roots are not isolated, or belong to a degenerate level that nothing splits."""
        if self._relation:
            return self._in_a_sector(self._relation, level)
        return self._diagonal(level) if self._is_diagonal or self._can_turn else self._inhomogeneous(level)
