"""Commands that give certified numbers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import qons_sym

from ..errors import InputError
from ..spectra import method_names
from .options import (
    TakesExpressions,
    basis_option,
    digits_option,
    magnetisation_option,
    no_stray_options,
    operator_option,
    plot_option,
    prepare_plot,
    reporting,
    workers_option,
)

if TYPE_CHECKING:
    from ..results.base import Result
    from .request import Request


@click.command()
@operator_option("H")
@digits_option
@click.option("--method", type=click.Choice(["auto", *method_names(False)]), default="auto", show_default=True)
@click.option("--exact", is_flag=True, help="Radicals or minimal polynomials, and the Jordan blocks.")
@magnetisation_option
@workers_option
@plot_option
@reporting(lets=True)
def spectrum(request: Request, operator: str, plot: str | None, exact: bool, **options: Any) -> Result:
    """Every eigenvalue, to proven digits or exactly."""
    if exact:
        if plot or options["method"] != "auto":
            raise InputError("--exact takes neither --method nor --plot.")
        chain, chosen = request.operator(operator)
        return chain.exact_spectrum(chosen, options["digits"], magnetisation=options["magnetisation"])
    draw, (chain, chosen) = prepare_plot(plot), request.operator(operator)
    result = chain.spectrum(chosen, **options)
    draw("plot_spectrum", result)
    return result


@click.command()
@click.option("--operator", "operators", multiple=True, help="Repeat it.  [default: H and every charge]")
@click.option("--paper", is_flag=True, help="Use the paper's route: Appendix A, (spectrumI) and (E).")
@digits_option
@workers_option
@reporting()
def levels(request: Request, operators: tuple[str, ...], paper: bool, digits: int, workers: int | None) -> Result:
    """Each level's energy, charges or t(u), side by side."""
    chain = request.chain(*operators)
    if paper and operators:
        raise InputError("--paper gives H and the charges, so it takes no --operator.")
    return chain.paper_levels(digits) if paper else chain.levels(operators or None, digits, workers=workers)


@click.command("transfer-eigenvalues")
@digits_option
@workers_option
@reporting()
def transfer_eigenvalues(request: Request, **options: Any) -> Result:
    """The eigenvalues of t(u) as functions of u."""
    return request.chain().transfer_eigenvalues(**options)


@click.command()
@digits_option
@basis_option
@click.option("--exact", is_flag=True, help="An exact basis of each eigenspace of H, without denominators.")
@click.option("--count", type=int, help="With --exact, only this many of the lowest levels.")
@magnetisation_option
@reporting()
def eigenstates(request: Request, exact: bool, count: int | None, **options: Any) -> Result:
    """Eigenstates, with their energies and charges."""
    if exact and options["basis"] != "spin":
        raise InputError("--exact gives states in the spin basis alone.")
    if count is not None and not exact:
        raise InputError("--count goes with --exact.")
    if exact:
        return request.chain().exact_eigenstates(count, magnetisation=options["magnetisation"])
    return request.chain().eigenstates(**options)


@click.command(cls=TakesExpressions)
@click.argument("polynomial")
@click.option("--order", type=click.Choice(["ascending", "descending"]), help="Of the powers, in a list [a, b, ...].")
@digits_option
@reporting(sites=None, parameters=False, relation=False)
def roots(_: Request, polynomial: str, order: str | None, digits: int) -> Result:
    """Certified roots of any polynomial in one symbol."""
    no_stray_options([polynomial])
    return qons_sym.roots(polynomial, digits, order=order)


@click.command("appendix-b")
@click.option("--digits", type=int, default=10, show_default=True, help="Significant digits to prove; at least 10.")
@reporting(("table",), sites=None, parameters=False, relation=False)
def appendix_b(_: Request, digits: int) -> Result:
    """Reproduce the tables of the paper's Appendix B."""
    return qons_sym.appendix_b(digits)


COMMANDS = (spectrum, levels, transfer_eigenvalues, eigenstates, roots, appendix_b)
