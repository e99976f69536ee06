"""Chains of any spins in NumPy and SymPy, from textbook formulas that the package does not use."""

from fractions import Fraction
from functools import reduce

import numpy as np


def q_number(s, n):
    return np.real_if_close(sum(s ** (n - 1 - 2 * k) for k in range(n)))  # Rounding must not choose the root.


def quantum_spin(s, spin):
    """S₊ and K = s^(S^z) in the orthonormal basis."""
    n = int(2 * Fraction(spin))
    roots = [np.sqrt(q_number(s, i) + 0j) * np.sqrt(q_number(s, n + 1 - i) + 0j) for i in range(1, n + 1)]
    return np.diag(roots, 1), np.diag([np.sqrt(s + 0j) ** (n - 2 * i) for i in range(n + 1)])


def on(dimensions, site, matrix):
    """Site 1 has the number 0, and is the rightmost factor."""
    return reduce(np.kron, [matrix if k == site else np.eye(n) for k, n in reversed(list(enumerate(dimensions)))])


def transfer(values, spins, inhomogeneities, u):
    """Sklyanin's product, with the auxiliary space as the leftmost factor."""
    s, eps_p, eps_m, k_p, k_m, kappa, kappa_star, kappa_p, kappa_m = values
    d, root, dimensions = s - 1 / s, np.sqrt(s + 0j), [int(2 * Fraction(j)) + 1 for j in spins]
    one = np.eye(np.prod(dimensions))

    def lax(site, x):
        plus, k = (on(dimensions, site, matrix) for matrix in quantum_spin(s, spins[site]))
        inverse = np.linalg.inv(k)
        return np.block(
            [[x * root * k - inverse / (x * root), d * plus.T], [d * plus, x * root * inverse - k / (x * root)]]
        )

    flip = (u**2 - u**-2) / d
    matrix = np.kron([[u * eps_p + eps_m / u, k_p * flip], [k_m * flip, u * eps_m + eps_p / u]], one)
    for site, (n, v) in enumerate(zip(dimensions, inhomogeneities, strict=True)):
        matrix = lax(site, u * v) @ matrix @ lax(site, u / v) / (s**n + s**-n - (u / v) ** 2 - (v / u) ** 2)
    x = s * u
    flip = (s + 1 / s) * (x**2 - x**-2)
    matrix = (
        np.kron([[x * kappa + kappa_star / x, kappa_p * flip], [kappa_m * flip, x * kappa_star + kappa / x]], one)
        @ matrix
    )
    return matrix[: len(one), : len(one)] + matrix[len(one) :, len(one) :]


def spin_matrices(spin):
    plus, _ = quantum_spin(1, spin)
    return (plus + plus.T) / 2, (plus - plus.T) / 2j, np.diag(np.arange(len(plus) - 1, -len(plus), -2) / 2)


def zamolodchikov_fateev(delta):
    """The traceless bond of spin 1."""
    x, y, z = spin_matrices(1)
    across, along, one = np.kron(x, x) + np.kron(y, y), np.kron(z, z), np.eye(3)
    whole, squares = across + along, np.kron(z @ z, one) + np.kron(one, z @ z)
    bond = whole - whole @ whole + 2 * (delta**2 - 1) * (along + squares - along @ along)
    bond -= 2 * (delta - 1) * (across @ along + along @ across)
    return (bond - np.trace(bond) * np.eye(9) / 9) / delta


def heisenberg_polynomial(spin):
    """The traceless bond at Δ = 1, after Takhtajan and Babujian: 4(1 + 1/2 + … + 1/J) on the total spin J."""
    values, vectors = np.linalg.eigh(sum(np.kron(x, x) for x in spin_matrices(spin)))
    j = float(Fraction(spin))
    totals = np.rint(np.sqrt(2 * values + 2 * j * (j + 1) + 0.25) - 0.5).astype(int)
    levels = np.array([4 * sum(1 / k for k in range(1, total + 1)) for total in totals])
    return vectors @ np.diag(levels - levels.mean()) @ vectors.conj().T
