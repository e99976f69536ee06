"""The named operators, by the paper's subscripts, and the two brackets."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ..errors import InputError
from ..runtime.size_limits import whole_number
from . import nodes as ex
from .nodes import ONE, Expression, Symbol, bracket, checked_index, is_scalar
from .traversal import image, named_operator

_LOWEST = {"G": 0, "Gt": 0, "Z": 0, "I": 1}


def _subscripted(name: ex.FamilyName, n: Any) -> Expression:
    subscript = ex.Services.read(n) if isinstance(n, str | Expression) or hasattr(n, "free_symbols") else n
    if isinstance(subscript, ex.Number) and subscript.value.denominator == 1:
        subscript = int(subscript.value)
    if isinstance(subscript, Expression) and not isinstance(subscript, ex.Number):
        return ex.Indexed(name, checked_index(subscript, f"The subscript of {name} must be a whole number"))
    return named_operator(name, whole_number(subscript, f"The subscript of {name}", _LOWEST.get(name)))


def W(n: Any) -> Expression:
    """The generator W_n, for any integer n or formula in indices. W_{−l} and W_{l+1} have level l.

    >>> W(-1), W("k + 1")
    (W[-1], W[k + 1])
    """
    return _subscripted("W", n)


def G(n: Any) -> Expression:
    """The generator G_n, for n ≥ 1, and the scalar G₀ = ρ/d.

    >>> G(2)
    G[2]
    """
    return _subscripted("G", n)


def Gt(n: Any) -> Expression:
    """The generator G̃_n, for n ≥ 1, and the scalar G̃₀ = ρ/d.

    >>> Gt(2)
    Gt[2]
    """
    return _subscripted("Gt", n)


def I(n: Any) -> Expression:
    """The charge I_n = κ W_{−l} + κ* W_{l+1} + (κ₋/k₋) G_{l+1} + (κ₊/k₊) G̃_{l+1}, for n = 2l + 1.

    >>> I(3)
    I[3]
    """
    return _subscripted("I", n)


def B(n: Any) -> Expression:
    """The real root vectors B_{nδ+α₁} = B(n) and B_{nδ+α₀} = B(−n − 1), for n ≥ 0.

    B(−1) = W₀, B(0) = W₁, and B(n+1) − B(n−1) = (sp/ρ) [Bd(1), B(n)].

    >>> B(-2)
    B[-2]
    """
    return _subscripted("B", n)


def Bd(n: Any) -> Expression:
    """The imaginary root vector B_{nδ}. Bd(1) = W₁W₀/q − W₀W₁; Bd(0) = ρ/(sp²d), and those below it are 0.

    >>> Bd(2)
    Bd[2]
    """
    return _subscripted("Bd", n)


def Z(n: Any) -> Expression:
    """The central element Z_n of A_q, for n ≥ 1, and the scalar Z₀ = −ρ/d². Z₁ = −(p²/d) (G₁ − [W₁, W₀]_q).

    >>> Z(2)
    Z[2]
    """
    return _subscripted("Z", n)


H: Expression = ex.Hamiltonian()
INDEXED: dict[str, Callable[[Any], Expression]] = {"W": W, "G": G, "Gt": Gt, "I": I, "B": B, "Bd": Bd, "Z": Z}
INDEXED |= {name: partial(_subscripted, name) for name in ex.SPINS}


def _mapped(name: str, element: Any) -> Any:
    operand = element if isinstance(element, ex.Operand) else ex.Services.read(element)
    return operand._combine(ONE, lambda own, _: image(name, own))


def T0(element: Any) -> Any:
    """Lusztig's automorphism that sends each generator X to X − (p/ρ) [W₀, [W₀, X]_q].

    It takes an expression, a normal form or a chain's operator, and gives the same kind back.

    >>> T0(W(1))
    T0(W[1])
    """
    return _mapped("T0", element)


def T1(element: Any) -> Any:
    """`T0` with W₁ in place of W₀.

    >>> T1("W[0]*G[1]")
    T1(W[0]*G[1])
    """
    return _mapped("T1", element)


def T0inv(element: Any) -> Any:
    """The inverse of `T0`, which has [W₀, X]_{1/q} in its formula.

    >>> T0inv(W(1))
    T0inv(W[1])
    """
    return _mapped("T0inv", element)


def T1inv(element: Any) -> Any:
    """The inverse of `T1`.

    >>> T1inv(W(0))
    T1inv(W[0])
    """
    return _mapped("T1inv", element)


def t(u: Any = "u") -> Expression:
    """The transfer matrix at the spectral parameter `u`, a symbol or a number.

    >>> t("2*u")
    t(2*u)
    """
    argument = ex.Services.read(u)
    if not is_scalar(argument):
        raise InputError(f"The argument of t must be a scalar, not {argument}.")
    return ex.Transfer(argument)


def current(name: Any, argument: Expression) -> Expression:
    if not is_scalar(argument):
        raise InputError(f"The argument of {name} must be a scalar, not {argument}.")
    return ex.Current(name, argument)


def Wm(x: Any) -> Expression:
    """The current Σ W_{−k} x^(k+1), over k ≥ 0.

    >>> Wm("y")
    Wm(y)
    """
    return current("Wm", ex.Services.read(x))


def Wp(x: Any) -> Expression:
    """The current Σ W_{k+1} x^(k+1), over k ≥ 0.

    >>> Wp("y")
    Wp(y)
    """
    return current("Wp", ex.Services.read(x))


def Gc(x: Any) -> Expression:
    """The current Σ G_k x^k, over k ≥ 0.

    >>> Gc("y")
    Gc(y)
    """
    return current("Gc", ex.Services.read(x))


def Gtc(x: Any) -> Expression:
    """The current Σ G̃_k x^k, over k ≥ 0.

    >>> Gtc("y")
    Gtc(y)
    """
    return current("Gtc", ex.Services.read(x))


def comm(a: Any, b: Any) -> Any:
    """The commutator ab − ba, of expressions, of a chain's operators, or of elements of the algebra.

    >>> comm(W(0), W(1))
    comm(W[0], W[1])
    """
    return qcomm(a, b, 1)


def qcomm(a: Any, b: Any, factor: Any = "s") -> Any:
    """The q-commutator [a, b]_q = s·ab − ba/s, with `factor` in place of s = q^(1/2).

    >>> qcomm(W(0), W(1), "1/s")
    qcomm(W[0], W[1], 1/s)
    """
    scale = ex.Services.read(factor)
    if all(isinstance(x, str) or ex.Services.is_operand(x) for x in (a, b)):
        return bracket(ex.Services.read(a), ex.Services.read(b), scale)
    return scale * (a * b) - (b * a) / scale


def charge_in_generators(n: int | Expression) -> Expression:
    """(Ifin), with G and G̃ in the order that commutes with (H)."""
    level = n // 2 if isinstance(n, int) else (n - 1) / 2
    return (
        Symbol("kappa") * W(-level)
        + Symbol("kappa_star") * W(level + 1)
        + Symbol("kappa_m") / Symbol("k_m") * G(level + 1)
        + Symbol("kappa_p") / Symbol("k_p") * Gt(level + 1)
    )
