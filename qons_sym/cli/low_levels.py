"""Commands for low levels and Bethe roots."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import qons_sym

from ..errors import InputError
from ..spectra import method_names
from .options import (
    TakesExpressions,
    digits_option,
    magnetisation_option,
    no_stray_options,
    plot_option,
    prepare_plot,
    reporting,
    timeout_option,
    workers_option,
)

if TYPE_CHECKING:
    from ..results.base import Result
    from .request import Request

method_option = click.option(
    "--method", type=click.Choice(["auto", *method_names(True)]), default="auto", show_default=True
)
observables_option = click.option("--observables", is_flag=True, help="Also <sigma> at both ends, and <sum of zz>.")


@click.command()
@click.option("--count", type=int, default=1, show_default=True, help="How many levels, with their multiplicities.")
@digits_option
@observables_option
@click.option("--charges", is_flag=True, help="Also each level's I1, I3, ..., one for each site.")
@click.option("--operator", "operators", multiple=True, help="Also each level's I3, t(2), t(u) or the like; repeat it.")
@magnetisation_option
@method_option
@workers_option
@timeout_option(None)
@plot_option
@reporting()
def lowest(request: Request, plot: str | None, **options: Any) -> Result:
    """The lowest levels of a long chain, certified.

    Each disc is certified to hold a level. The result says whether it is proved, or only numerical evidence, that
    they are the lowest.
    """
    draw, result = prepare_plot(plot), request.chain(*options["operators"]).lowest(**options)
    draw("plot_spectrum", result)
    return result


@click.command()
@click.option("--level", type=int, metavar="K", help="Only this level; 0 is the ground state.")
@click.option("--count", type=int, help="Only this many of the lowest levels.")
@digits_option
@magnetisation_option
@method_option
@workers_option
@timeout_option(None)
@plot_option
@reporting(("values", "table"))
def bethe(request: Request, plot: str | None, **options: Any) -> Result:
    """The Bethe roots of every level, or of low ones."""
    draw, result = prepare_plot(plot), request.chain().bethe(**options)
    draw("plot_bethe", result)
    return result


@click.command(cls=TakesExpressions)
@click.argument("expression")
@click.option("--level", type=int, default=0, show_default=True, metavar="K", help="Counted with multiplicities.")
@digits_option
@click.option("--exact", is_flag=True, help="Also closed forms, at small N.")
@click.option("--index", multiple=True, metavar="j=FIRST..[LAST]", help="An index's range.  [default: the sites]")
@magnetisation_option
@timeout_option(None)
@plot_option
@reporting(lets=True)
def expect(request: Request, expression: str, index: tuple[str, ...], plot: str | None, **options: Any) -> Result:
    """Expectation values and correlations in a low level.

    A free index runs over the sites, so sz[j] is a profile and sx[i]*sx[j] a table. A degenerate level gives the
    operator's eigenvalues on its states.
    """
    no_stray_options([expression])
    draw, chain = prepare_plot(plot), request.chain(expression)
    result = chain.expect(expression, indices=request.ranges(index), let=request.lets, **options)
    draw("plot_expectations", result)
    return result


@click.command()
@digits_option
@timeout_option(None)
@reporting(("values", "table"), sites=None, relation=False)
def infinite_chain(request: Request, **options: Any) -> Result:
    """The energy per site and the surface energy.

    For real fields and Delta > -1. The integrals are certified; the formulas rest on the inversion argument.
    """
    if any(request.of_sites.values()):
        raise InputError("The infinite chain is built for spins 1/2 without inhomogeneities.")
    return qons_sym.infinite_chain(request.parameters(), **options)


COMMANDS = (lowest, bethe, infinite_chain, expect)
