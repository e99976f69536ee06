"""The lowest eigenvectors of H in double precision, by Lanczos's or Arnoldi's method."""

from collections.abc import Callable
from functools import partial, reduce

from flint import arb

from ..libraries import Array, np, scipy
from ..scalars.precision import working_precision
from ..size_limits import require
from ..timeouts import check_budget
from .settings import Setting
from .task import NotFound, Task

_DENSE_SITES = 8
_BASIS, _RESTARTS = 30, 120
_ROUGH = 1e-4  # Enough to see which sectors matter.


def balancing(setting: Setting, sites: int) -> Array:
    """For each site, the logarithm of the factor on its spin down in the basis where H has the least norm.

    A far from normal matrix, such as that of an exclusion process, stalls Arnoldi's method.
    """
    _, hx, hy, _, gx, gy, _ = map(complex, setting)
    weights = np.abs([hx + 1j * hy, hx - 1j * hy, gx + 1j * gy, gx - 1j * gy]) ** 2
    if np.allclose(weights[::2], weights[1::2], 1e-9, 0) or sites == 1:
        return np.zeros(sites)
    with np.errstate(divide="ignore"):
        logs = np.log(weights)
    # A triangular end would run off to infinity, so its entry is not made smaller than 1.
    logs = np.r_[np.where(weights > 0, logs, -np.abs(logs[[1, 0, 3, 2]])), [np.log(2 * (sites - 1))] * 2]
    rates = 2 * np.array([[1, 0], [-1, 0], [0, 1], [0, -1], *np.array([[1, -1], [-1, 1]]) / (sites - 1)])
    first, last = scipy.optimize.minimize(lambda x: scipy.special.logsumexp(logs + rates @ x), [0, 0], tol=1e-9).x
    return np.linspace(float(first), float(last), sites)


def _hamiltonian(setting: Setting, sites: int, direction: complex) -> "scipy.sparse.linalg.LinearOperator":
    """`direction` times H, balanced. A state is a matrix with an index for each half of the chain, site 1 last."""
    delta, *fields = map(complex, setting)
    paulis = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
    bond: Array = direction * np.tensordot([1, 1, delta], [np.kron(x, x) for x in paulis], 1)
    left, right = (direction * np.tensordot(end, paulis, 1) for end in (fields[:3], fields[3:]))
    if (logs := balancing(setting, sites)).any():
        first, step, last = (np.exp([[0, -x], [x, 0]]) for x in (logs[0], logs[1] - logs[0], logs[-1]))
        bond, left, right = bond * np.kron(step, np.ones((2, 2))), left * first, right * last
    if not any(x.imag.any() for x in (bond, left, right)):
        bond, left, right = bond.real, left.real, right.real

    def part(length: int, terms: list[tuple[Array, int]]) -> "scipy.sparse.csr_matrix":
        terms = [*terms, *((bond, k) for k in range(length - 1))]
        eye = scipy.sparse.identity
        placed = (reduce(scipy.sparse.kron, (eye(1 << k), x, eye((1 << length - k) // len(x)))) for x, k in terms)
        return sum(map(scipy.sparse.csr_matrix, placed))

    if sites <= _DENSE_SITES:
        return scipy.sparse.linalg.aslinearoperator(part(sites, [(right, 0), (left, sites - 1)]))
    upper = sites // 2
    outer, inner = part(upper + 1, [(right, 0)]), part(sites - upper, [(left, sites - upper - 1)])

    def applied(state: Array) -> Array:
        check_budget()
        image = (outer @ state.reshape(2 << upper, -1)).reshape(1 << upper, -1)
        image += (inner @ state.reshape(1 << upper, -1).T).T
        return np.asarray(image.ravel())

    return scipy.sparse.linalg.LinearOperator((1 << sites,) * 2, applied, dtype=np.result_type(bond, left, right, 1.0))


def _sector(setting: Setting, sites: int, direction: complex, states: Array) -> "scipy.sparse.csr_matrix":
    """For diagonal fields: `direction` times H on these basis states, which are sorted."""
    delta, left, right = (complex(x) for x in (setting.delta, setting.hz, setting.gz))
    diagonal = left * (1 - 2 * (states & 1)) + right * (1 - 2 * (states >> sites - 1))
    hopping = scipy.sparse.csr_matrix((len(states),) * 2)
    for k in range(sites - 1):
        differ = (states >> k ^ states >> k + 1) & 1
        diagonal, rows = diagonal + delta * (1 - 2 * differ), np.flatnonzero(differ)
        columns = np.searchsorted(states, states[rows] ^ 3 << k)
        hopping += scipy.sparse.csr_matrix((np.full(len(rows), 2.0), (rows, columns)), hopping.shape)
    matrix = (hopping + scipy.sparse.diags(diagonal)) * direction
    return matrix if matrix.data.imag.any() else matrix.real


def _lowest(
    operator: "scipy.sparse.linalg.LinearOperator", count: int, is_hermitian: bool, tolerance: float = 1e-15
) -> tuple[Array, Array]:
    size = operator.shape[0]
    is_dense, basis = size <= 1 << _DENSE_SITES or count > size // 16, max(_BASIS, 2 * count + 1)
    require("memory", 16 * size * (3 * size if is_dense else basis + 2 * count + 6))
    check_budget()
    try:
        if is_dense:
            values, vectors = (np.linalg.eigh if is_hermitian else np.linalg.eig)(operator @ np.eye(size))
        else:
            solver, which = (scipy.sparse.linalg.eigsh, "SA") if is_hermitian else (scipy.sparse.linalg.eigs, "SR")
            first = np.random.default_rng(0).standard_normal(size).astype(operator.dtype)
            values, vectors = solver(
                operator, count, which=which, v0=first, ncv=basis, maxiter=_RESTARTS, tol=tolerance
            )
    except (scipy.sparse.linalg.ArpackError, np.linalg.LinAlgError):
        raise NotFound("Lanczos's method did not converge, as happens when the lowest levels crowd together") from None
    order = np.argsort(values.real, kind="stable")[:count]
    return values[order], vectors[:, order]


def _lowest_by_sector(
    matrix: Callable[[Array], "scipy.sparse.csr_matrix"], sites: int, count: int, is_hermitian: bool
) -> tuple[Array, Array]:
    """The sector that could hold the lowest level not yet seen is asked for more, until none could hold one."""
    reversed_spins = reduce(lambda counts, _: np.r_[counts, counts + 1], range(sites), np.zeros(1, np.int8))
    sectors = [np.flatnonzero(reversed_spins == k) for k in range(sites + 1)]
    bottoms = [_lowest(matrix(states), 1, is_hermitian, _ROUGH)[0][0].real for states in sectors]
    floors, asked = [x - 10 * _ROUGH * (1 + abs(x)) for x in bottoms], [0] * len(sectors)
    found: list[tuple[complex, int, Array]] = []
    while (floor := min(floors)) < (found[-1][0].real if len(found) == count else np.inf):
        k = floors.index(floor)
        asked[k] = min(count, max(2 * asked[k], 3))
        values, vectors = _lowest(matrix(sectors[k]), asked[k], is_hermitian)
        floors[k] = values[-1].real if len(values) < min(count, len(sectors[k])) else np.inf
        own = ((value, k, vector) for value, vector in zip(values, vectors.T, strict=True))
        found = sorted([*(x for x in found if x[1] != k), *own], key=lambda x: x[0].real)[:count]
    columns = np.zeros((1 << sites, len(found)), complex)
    for column, (_, k, vector) in zip(columns.T, found, strict=True):
        column[sectors[k]] = vector
    return np.array([value for value, _, _ in found]), columns


def lowest_states(task: Task, position: int, count: int) -> tuple[Array, Array]:
    """By rising energy: at the target for position 0, and at the waypoint for 1.

    The energies include `direction`, and the states are in the basis of `balancing`.
    """
    require("lanczos_sites", task.sites)
    sites, is_hermitian = task.sites, task.is_real and not task.direction.imag
    require("memory", 16 * count << sites)
    with working_precision(128):
        setting = task.nudged(task.point, arb(position))
    if not task.is_diagonal:
        return _lowest(_hamiltonian(setting, sites, task.direction), count, is_hermitian)
    return _lowest_by_sector(partial(_sector, setting, sites, task.direction), sites, count, is_hermitian)
