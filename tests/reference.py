"""Second opinions that share no code with the package, and the points that the tests use."""

from functools import cache, reduce

import numpy as np
import sympy as sp

import qons_sym as Q

ANGLES = {"alpha": "1.3+0.7i", "phi": "1.2i", "theta": "0.1", "theta_t": "0.21"}
TABLE_POINT = ANGLES | {"kappa": "1.2+0.11i"}
TABLE_ENERGIES = [
    -4.462614856,
    -3.180523377,
    -0.055723904,
    -0.019184890,
    0.946000118,
    1.602395044,
    2.198656210,
    2.970995654,
]
RIGHT = {"kappa": "3", "kappa_star": "5/4", "kappa_p": "1/7", "kappa_m": "-2"}
RATIONAL = {"s": "3/2", "eps_p": "2", "eps_m": "1/3", "k_p": "5", "k_m": "2/5"} | RIGHT
GAUSSIAN = RATIONAL | {"s": "3/2+I/3", "k_p": "1+I", "kappa_star": "I"}
# A rational point of the form (param): k_p*k_m = -(s - 1/s)^2/4.
ON_CHART = {"s": "2", "x": "5", "x_star": "7/3", "k_p": "3", "k_m": "-3/16"} | RIGHT

s, eps_p, eps_m, k_p, k_m = sp.symbols("s eps_p eps_m k_p k_m")
kappa, kappa_star, kappa_p, kappa_m, Lambda = sp.symbols("kappa kappa_star kappa_p kappa_m Lambda")
q, p, d = s**2, s + 1 / s, s - 1 / s
rho = p**2 * k_p * k_m
PLUS, MINUS, ONE = sp.Matrix([[0, 1], [0, 0]]), sp.Matrix([[0, 0], [1, 0]]), sp.eye(2)


def with_fields(delta, left, right):
    names = (f"h{axis}_{end}" for end in "1N" for axis in "xyz")
    return {"Delta": delta, **dict(zip(names, (*left, *right), strict=True))}


def settings_of(values):
    return [word for name, value in values.items() for word in ("--set", f"{name}={value}")]


def sympy_values(values):
    return {sp.Symbol(name): sp.sympify(value) for name, value in values.items()}


def is_zero(matrix):
    return all(sp.cancel(entry) == 0 for entry in matrix)


def _kron(a, b):
    return sp.Matrix(sp.kronecker_product(a, b))


@cache
def generators(sites, level):
    """(W_{-l}, W_{l+1}, G_{l+1}, G~_{l+1}): (rep) as printed, with (not) as level -1."""
    size = 2**sites
    if level < 0:
        return sp.zeros(size), sp.zeros(size), rho / d * sp.eye(size), rho / d * sp.eye(size)
    a = 2 * (q + 1 / q) / p**2
    if sites == 0:
        g = sp.Matrix([(a + eps_p * eps_m * d**2 / rho) ** level * d * eps_p * eps_m])
        if level == 0:
            return sp.Matrix([eps_p]), sp.Matrix([eps_m]), g, g
        minus, plus, lower, _ = generators(0, level - 1)
        return plus + d * eps_p * lower / rho, minus + d * eps_m * lower / rho, g, g
    minus, plus, g, gt = generators(sites - 1, level)
    minus0, plus0, g0, gt0 = generators(sites - 1, level - 1)
    flips = d / rho * (k_p * _kron(PLUS, g0) + k_m * _kron(MINUS, gt0))
    ws = (q - 1 / q) * (minus + plus - plus0 - minus0)
    local = (
        (q + 1 / q) / p * _kron(ONE, plus0)
        - 2 / p * _kron(ONE, minus0)
        + _kron(sp.diag(s, 1 / s), minus - plus0)
        + flips,
        (q + 1 / q) / p * _kron(ONE, minus0)
        - 2 / p * _kron(ONE, plus0)
        + _kron(sp.diag(1 / s, s), plus - minus0)
        + flips,
        _kron(ONE, g - g0) + k_m * _kron(MINUS, ws),
        _kron(ONE, gt - gt0) + k_p * _kron(PLUS, ws),
    )
    return tuple(x + a * below for x, below in zip(local, generators(sites, level - 1), strict=True))


PAULI = [np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])]


def field_hamiltonian(sites, delta, left, right):
    """Site N is the leftmost factor."""

    def on(site, matrix):
        return reduce(np.kron, [matrix if k == site else np.eye(2) for k in range(sites, 0, -1)])

    bonds = [c * on(k, m) @ on(k + 1, m) for k in range(1, sites) for c, m in zip((1, 1, delta), PAULI, strict=True)]
    ends = [h * on(site, m) for site, field in ((1, left), (sites, right)) for h, m in zip(field, PAULI, strict=True)]
    return sum(bonds + ends)


QUANTUM_GROUP = Q.Parameters.from_fields("1/2", (0, 0, "i*sqrt(3)/2"), (0, 0, "-i*sqrt(3)/2"))
