"""Seeds from eigenvectors in double precision, for any Δ and any fields. Nothing here needs to be right.

On an eigenvector v, the transfer matrix has the value (Tv)_i / v_i. One row of T is cheap at any N.
"""

import cmath

from flint import acb, acb_poly, arb

from ..bethe.inversion import Inversion, diagonal_term
from ..bethe.settings import Setting
from ..certify.newton import polished
from ..chain.polynomial_transfer import Factors, transfer_factors
from ..errors import GaveUp
from ..runtime.libraries import Array, np
from ..scalars.precision import working_precision
from .sparse_states import balancing
from .task import Seed, Task

_PATIENCE = 40
_RADII, _ANGLES = [2 ** (k / 2) for k in range(-8, 13)], 16


class _TransferRows:
    """T at many values of Y, among which each state picks the N that fix its polynomial best."""

    def __init__(self, setting: Setting, length: int) -> None:
        self._setting, self._length, self._balancing = setting, length, balancing(setting, length)
        value, delta = setting.floating(), complex(setting.delta)
        turns = (np.arange(_ANGLES) + 0.03) / _ANGLES
        self._ys = np.outer(_RADII, np.exp(2j * np.pi * turns)).ravel() / (1 + abs(delta))
        each = [transfer_factors(y, value, cmath.sqrt) for y in self._ys.tolist()]
        self._factors = Factors(*(np.array(part, complex) for part in zip(*each, strict=True)))
        self._fronts = 2 * (delta + (delta * delta - 1) * self._ys)

    def _halves(self, row: int) -> tuple[Array, Array]:
        """That row of T, balanced, is Σ_k outer[y, k] ⊗ inner[y, k]."""
        right, site, left = self._factors
        rows = [
            site[:, :, :, row >> k & 1] * np.exp(x * ((row >> k & 1) - np.arange(2)))
            for k, x in enumerate(self._balancing)
        ]
        outer, inner, lower = right[:, :, None], left[:, :, None], self._length // 2
        for k in range(lower):
            inner = np.einsum("ykmb,ymc->ykbc", rows[k], inner).reshape(len(left), 4, -1)
        for k in reversed(range(lower, self._length)):
            outer = np.einsum("ykc,ykmb->ymcb", outer, rows[k]).reshape(len(left), 4, -1)
        return outer, inner

    def _nodes(self, errors: Array) -> list[int]:
        """Leja's points: each is where the interpolation so far is worst, beside the error of a sample."""
        weights, nodes = np.log(np.abs(self._ys) / errors), []
        for _ in range(self._length):
            nodes.append(int(np.nanargmax(weights)))
            weights = weights + np.log(np.abs(self._ys - self._ys[nodes[-1]]))
        return nodes

    def coefficients(self, state: Array) -> list[acb]:
        """p₁ … p_N, roughly."""
        row, setting, length = int(np.abs(state).argmax()), self._setting.map(acb), self._length
        outer, inner = self._halves(row)
        sizes = (np.linalg.norm(outer, axis=2) * np.linalg.norm(inner, axis=2)).sum(axis=1)
        nodes = self._nodes(sizes / np.abs(self._fronts))
        images = np.tensordot(inner[nodes], state.reshape(outer.shape[2], -1), (2, 1))
        values = (images * outer[nodes]).sum(axis=(1, 2)) / state[row]
        ys, samples = [acb(y) for y in self._ys[nodes].tolist()], []
        for y, value, front in zip(ys, values.tolist(), self._fronts[nodes].tolist(), strict=True):
            top = y ** (length + 1)
            samples.append(
                (((value - 2 * diagonal_term(setting, length) * top) / front - 1 - setting.across * top) / y).mid()
            )
        interpolant = acb_poly.interpolate(ys, samples)
        return [interpolant[k].mid() for k in range(length)]


def seeds(task: Task, states: Array) -> list[Seed]:
    """For states at the waypoint, as columns."""
    bits, found = 2 * task.bits + 128, []
    with working_precision(bits), np.errstate(all="ignore"):
        setting = task.nudged(task.point, arb(1))
        rows, system = _TransferRows(setting, task.length), Inversion(setting, task.length)
        for state in states.T:
            rough = setting.column([x.real if task.is_real else x for x in rows.coefficients(state)])
            if (solution := polished(system, rough, _PATIENCE)) is None:
                raise GaveUp("A state in double precision was too rough a start for the quadratic equations")
            found.append(Seed.of(solution, task.bits))
    return found
