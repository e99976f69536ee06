"""The lowest eigenvectors of H in double precision, by Lanczos's or Arnoldi's method."""

from collections import Counter
from collections.abc import Callable

from flint import arb

from ..bethe.settings import Setting
from ..certify.subspaces import as_operator
from ..chain.basis import Basis, magnetisations, sectors_of
from ..chain.couplings import given_couplings
from ..chain.hamiltonian import BULK, ENERGY_SCALE, IN_GENERAL, LocalTerm, local_terms
from ..chain.sites import Sites
from ..errors import GaveUp
from ..expressions.nodes import ZERO, Expression
from ..runtime.libraries import Array, np, scipy
from ..runtime.size_limits import require
from ..runtime.timeouts import check_budget
from ..scalars.precision import working_precision
from .task import Task

Value = Callable[[Expression], complex]

_WITHOUT_FIELD = IN_GENERAL._replace(bulk=ZERO)
_DENSE_SITES = 8
_BASIS, _RESTARTS = 30, 120
_FINE, _TIE = 1e-15, 1e-9
_ROUGH = 1e-4  # Enough to see which sectors matter.


def balancing(setting: Setting, length: int) -> Array:
    """For each site, the logarithm of the factor on its spin down in the basis where H has the least norm.

    A far from normal matrix, such as that of an exclusion process, stalls Arnoldi's method.
    """
    _, hx, hy, _, gx, gy, _ = map(complex, setting.components)
    weights = np.abs([hx + 1j * hy, hx - 1j * hy, gx + 1j * gy, gx - 1j * gy]) ** 2
    if np.allclose(weights[::2], weights[1::2], 1e-9, 0) or length == 1:
        return np.zeros(length)
    with np.errstate(divide="ignore"):
        logs = np.log(weights)
    # A triangular end would run off to infinity, so its entry is not made smaller than 1.
    logs = np.r_[np.where(weights > 0, logs, -np.abs(logs[[1, 0, 3, 2]])), [np.log(2 * (length - 1))] * 2]
    rates = 2 * np.array([[1, 0], [-1, 0], [0, 1], [0, -1], *np.array([[1, -1], [-1, 1]]) / (length - 1)])
    first, last = scipy.optimize.minimize(lambda x: scipy.special.logsumexp(logs + rates @ x), [0, 0], tol=1e-9).x
    return np.linspace(float(first), float(last), length)


def sparse_matrix(basis: Basis, terms: list[LocalTerm], value: Value, logs: Array) -> "scipy.sparse.csr_matrix":
    """Of these terms, which must keep to the basis, with the `logs` of `balancing` for its sites."""
    diagonal, matrix = np.zeros(len(basis), complex), scipy.sparse.csr_matrix((len(basis),) * 2)
    for term in terms:
        lowered = sum(x * steps for x, steps in zip(logs[term.first :], term.lowerings, strict=False))
        for entry, columns, targets in basis.applied(term):
            weight = value(term.coefficient * entry) * np.exp(lowered)
            if not any(term.lowerings):
                diagonal[columns] += weight
            elif weight:
                places = np.searchsorted(basis.states, targets), columns
                matrix += scipy.sparse.csr_matrix(
                    (np.full(len(columns), weight if weight.imag else weight.real), places), matrix.shape
                )
    matrix = matrix + scipy.sparse.diags(diagonal)
    return matrix if matrix.data.imag.any() else matrix.real


def halves(sites: Sites, terms: list[LocalTerm]) -> list[tuple[Sites, list[LocalTerm], int]]:
    """Two short chains that share a site, each with its terms, and the number of states of the sites before it."""
    reach = max((len(x.names) - 1 for x in terms if not x.first), default=0)
    cut = next(
        k for k in range(reach, len(sites)) if Sites(sites[: k + 1]).dimension >= Sites(sites[k + 1 :]).dimension
    )
    upper = [x._replace(first=x.first - cut) for x in terms if x.first >= cut]
    lower = Sites(sites[: cut + 1]), [x for x in terms if x.first < cut], 1
    return [(Sites(sites[cut:]), upper, Sites(sites[:cut]).dimension), lower]


def _hamiltonian(sites: Sites, value: Value, logs: Array) -> "scipy.sparse.linalg.LinearOperator":
    """Balanced."""
    (upper, own, stride), (lower, other, _) = halves(sites, local_terms(sites, _WITHOUT_FIELD))
    outer = sparse_matrix(Basis(upper), own, value, logs[len(sites) - len(upper) :])
    return as_operator([(outer, stride), (sparse_matrix(Basis(lower), other, value, logs), 1)], sites.dimension)


def lowest_pairs(
    operator: "scipy.sparse.linalg.LinearOperator",
    count: int,
    is_hermitian: bool,
    tolerance: float = _FINE,
    first: Array | None = None,
    basis: int = _BASIS,
) -> tuple[Array, Array]:
    size = operator.shape[0]
    is_dense, basis = size <= 1 << _DENSE_SITES or count > size // 16, max(basis, 2 * count + 1)
    require("memory", 16 * size * (3 * size if is_dense else basis + 2 * count + 6))
    check_budget()
    try:
        if is_dense:
            values, vectors = (np.linalg.eigh if is_hermitian else np.linalg.eig)(operator @ np.eye(size))
        else:
            solver, which = (scipy.sparse.linalg.eigsh, "SA") if is_hermitian else (scipy.sparse.linalg.eigs, "SR")
            first = (np.random.default_rng(0).standard_normal(size) if first is None else first).astype(operator.dtype)
            values, vectors = solver(
                operator,
                count,
                which=which,
                v0=first,
                ncv=basis,
                maxiter=_RESTARTS * _BASIS // min(basis, _BASIS),
                tol=tolerance,
            )
    except (scipy.sparse.linalg.ArpackError, np.linalg.LinAlgError):
        raise GaveUp("Lanczos's method did not converge, as happens when the lowest levels crowd together") from None
    order = np.argsort(values.real, kind="stable")[:count]
    return values[order], vectors[:, order]


def _lowest_by_sector(
    sites: Sites, value: Value, count: int, is_hermitian: bool, field: complex = 0
) -> list[tuple[complex, int, Array]]:
    """The sector that could hold the lowest level not yet seen is asked for more, until none could hold one.

    Each level comes with its magnetisation, which the uniform `field` multiplies, and its state in that sector.
    """
    sectors, terms = sectors_of(sites), [x for x in local_terms(sites, _WITHOUT_FIELD) if value(x.coefficient)]

    def solved(m: int, count: int, tolerance: float = _FINE) -> tuple[Array, Array]:
        matrix = sparse_matrix(Basis(sites, sectors[m].states), terms, value, np.zeros(len(sites)))
        values, vectors = lowest_pairs(matrix, count, is_hermitian, tolerance)
        return values + field * m, vectors

    bottoms = {m: solved(m, 1, _ROUGH)[0][0].real for m in sectors}
    floors = {m: x - 10 * _ROUGH * (1 + abs(x - field * m)) for m, x in bottoms.items()}
    asked, found = dict.fromkeys(sectors, 0), list[tuple[complex, int, Array]]()
    while floors[m := min(floors, key=floors.__getitem__)] < (found[-1][0].real if len(found) == count else np.inf):
        asked[m] = min(count, max(2 * asked[m], 3))
        values, vectors = solved(m, asked[m])
        floors[m] = values[-1].real if len(values) < min(count, len(sectors[m])) else np.inf
        own = ((value, m, vector) for value, vector in zip(values, vectors.T, strict=True))
        found = sorted([*(x for x in found if x[1] != m), *own], key=lambda x: x[0].real)[:count]
    return found


def _in_doubles(task: Task, position: int) -> tuple[Setting, Value, bool]:
    """The couplings, their values times `direction`, and whether H is then Hermitian."""
    require("lanczos_sites", task.length)
    with working_precision(128):
        setting = task.nudged(task.point, arb(position))
    floating = setting.floating()
    return setting, lambda node: task.direction * floating(node), task.is_real and not task.direction.imag


def lowest_states(task: Task, position: int, count: int) -> tuple[Array, Array]:
    """By rising energy, without any uniform field: at the target for position 0, and at the waypoint for 1.

    The energies include `direction`, and the states are in the basis of `balancing`.
    """
    sites, (setting, value, is_hermitian) = task.sites, _in_doubles(task, position)
    require("memory", 16 * count * sites.whole.dimension)
    if not task.is_diagonal:
        return lowest_pairs(_hamiltonian(sites, value, balancing(setting, task.length)), count, is_hermitian)
    found = _lowest_by_sector(sites, value, count, is_hermitian)
    columns = np.zeros((sites.whole.dimension, len(found)), complex)
    for column, (_, m, vector) in zip(columns.T, found, strict=True):
        column[magnetisations(sites) == m] = vector
    return np.array([value for value, _, _ in found]), columns


def lowest_of_a_ring(task: Task, count: int) -> Array:
    """With a bond from site N to site 1, for a hint. Levels that are degenerate may come only once."""
    sites = task.sites
    terms, basis, logs = local_terms(sites, given_couplings(task.point)), Basis(sites), np.zeros(task.length)
    floating, bond = task.point.floating, [x for x in terms if x.part == "bond" and x.first == 0]
    turned = np.searchsorted(
        basis.states, basis.states >> 1 | (basis.states & 1) << task.length - 1
    )  # Site 1 becomes site N.
    matrix = (
        sparse_matrix(basis, terms, floating, logs)
        + sparse_matrix(basis, [x._replace(first=task.length - 2) for x in bond], floating, logs)[turned][:, turned]
    )
    values = lowest_pairs(
        task.direction * matrix, min(count + 1, len(basis)), task.is_real and not task.direction.imag
    )[0]
    return np.asarray(values * abs(floating(ENERGY_SCALE)))


def lowest_sectors(task: Task, count: int) -> Counter[int]:
    """How many of the lowest levels each sector holds under the uniform field, with any that tie with the last."""
    _, value, is_hermitian = _in_doubles(task, 0)
    field, asked = task.direction * task.point.floating(BULK), count
    while True:
        asked = min(2 * asked + 1, task.dimension)
        found = _lowest_by_sector(task.sites, value, asked, is_hermitian, field)
        last = found[count - 1][0].real
        kept = [m for height, m, _ in found if height.real <= last + _TIE * (1 + abs(last))]
        if len(kept) < asked or asked == task.dimension:
            return Counter(kept)
