"""Commands for low levels and Bethe roots."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from ..spectra import method_names
from .options import digits_option, plot_option, prepare_plot, reporting, timeout_option, workers_option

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


COMMANDS = (lowest, bethe)
