"""The two sets of parameters of the Bethe-ansatz literature, as Nepomechie has them, with his factor ½ on H."""

from collections.abc import Collection, Mapping

from ..errors import ParameterError
from ..expressions.names import ALGEBRAIC, ALPHA_BETA, NEPOMECHIE
from ..expressions.nodes import IMAGINARY_UNIT, ONE, Expression, call
from ..expressions.traversal import substituted, symbols_in

BETHE_NAMES = frozenset((*NEPOMECHIE, *ALPHA_BETA)) - set(ALGEBRAIC)
_XI, _ALPHA = (frozenset(names) - set(ALGEBRAIC) for names in (NEPOMECHIE, ALPHA_BETA))


def complete_set(given: Collection[str]) -> frozenset[str]:
    """The names of a set that is given whole. Any others are free for the user's own use."""
    return next((names for names in (_XI, _ALPHA) if names <= set(given)), frozenset())


def _end(values: Mapping[str, Expression], side: str, sign: int) -> tuple[Expression, Expression]:
    """The field across the z axis and along it, over sinh η."""
    if f"xi_{side}" in values:
        xi = values[f"xi_{side}"]
        return 2 * sign * values[f"kappa_{side}"] / call("sinh", xi), sign * call("cosh", xi) / call("sinh", xi)
    alpha, beta = values[f"alpha_{side}"], values[f"beta_{side}"]
    across = 1 / (call("sinh", alpha) * call("cosh", beta))
    return across, sign * across * call("cosh", alpha) * call("sinh", beta)


def in_fields(given: dict[str, Expression]) -> dict[str, Expression]:
    """`given` with s, the fields and the energy scale in place of either set."""
    has_alpha = not (_ALPHA - _XI).isdisjoint(given)
    if has_alpha and not (_XI - _ALPHA).isdisjoint(given):
        raise ParameterError("Give xi_m, xi_p and the kappas, or the alphas and betas, but not both.")
    names = ALPHA_BETA if has_alpha else NEPOMECHIE
    if missing := [name for name in names if name not in given]:
        raise ParameterError(f"Nepomechie's parameters come as a set, and this one lacks {', '.join(missing)}.")
    kappas: dict[str, Expression] = {name: given[name] for name in ("kappa_p", "kappa_m") if name in names}
    given = {name: substituted(value, kappas) for name, value in given.items()}  # His κ±, not the paper's.
    if symbols_in(*given.values()) & set(kappas):
        raise ParameterError("The values of kappa_p and kappa_m depend on each other.")
    fields, scale = {"s": call("exp", given["eta"]), "energy_scale": ONE / 2}, call("sinh", given["eta"])
    for site, side, sign in (("1", "m", 1), ("N", "p", -1)):
        (across, along), theta = _end(given, side, sign), given[f"theta_{side}"]
        fields[f"hx_{site}"] = scale * across * call("cosh", theta)
        fields[f"hy_{site}"] = scale * across * IMAGINARY_UNIT * call("sinh", theta)
        fields[f"hz_{site}"] = scale * along
    rest = {name: value for name, value in given.items() if name not in names}
    if clash := sorted(set(rest) & set(fields)):
        raise ParameterError(f"{clash[0]} conflicts with Nepomechie's parameters, which already fix it.")
    return fields | rest
