"""The crosscheck command."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import qons_sym

from .options import digits_option, magnetisation_option, operator_option, plot_option, prepare_plot, reporting

if TYPE_CHECKING:
    from ..results.base import Result
    from .request import Request

tolerance_option = click.option(
    "--tol", type=float, help="Largest absolute error.  [default: 1e-8 of the largest value]"
)


@click.command()
@click.argument("file", required=False)
@operator_option("H")
@tolerance_option
@click.option("--partial", is_flag=True, help="FILE holds only some of the levels.")
@click.option("--lowest", is_flag=True, help="FILE holds the lowest energies of a chain of any length, as from DMRG.")
@click.option("--key", metavar="NAME", help="The array, sheet, column or quantity to read, if FILE holds several.")
@click.option("--columns", metavar="ROLES", help="What FILE's columns are: index,re,im, or all, matrix or diagonal.")
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="FILE's decimal mark, if that is ambiguous.")
@click.option("--skip", type=int, default=0, metavar="LINES", help="Leave out the first lines of FILE.")
@magnetisation_option
@digits_option
@plot_option
@reporting(("table",))
def crosscheck(
    request: Request,
    file: str | None,
    operator: str,
    key: str | None,
    columns: str | None,
    decimal: str | None,
    skip: int,
    plot: str | None,
    **options: Any,
) -> Result:
    """Grade your eigenvalues, matrix or DMRG energy.

    FILE holds your eigenvalues or your matrix. Without it, LAPACK and the roots of the polynomial in double
    precision are graded, and the exit status follows LAPACK.
    """
    draw, chain = prepare_plot(plot), request.chain(operator)
    layout: dict[str, Any] = {"columns": columns, "decimal": decimal, "skip": skip, "key": key}
    size = chain._block(operator, options["magnetisation"])._sites.dimension
    dimension = size if size.bit_count() > 1 or size != chain.dimension else None
    values = None if file is None else qons_sym.read_numbers(file, dimension=dimension, **layout)
    result = chain.crosscheck(values, operator, **options)
    draw("plot_crosscheck", result)
    return result


COMMANDS = (crosscheck,)
