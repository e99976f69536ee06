"""Commands that prove and refute."""

from __future__ import annotations

import os
import shlex
from dataclasses import replace
from typing import Any

import click

from ..errors import InputError
from .shared import REPORTS, SOURCES, TAKES_EXPRESSIONS, Request, no_stray_options, reporting, timeout_option

_SITES = "A number of sites, or all.  [default: all]"


@click.command()
@click.option("--levels", type=int, default=2, show_default=True, help="Check the levels k, l = 0..LEVELS.")
@click.option("--method", type=click.Choice(["auto", "matrices", "algebra"]), default="auto", show_default=True)
@timeout_option(None)
@reporting(REPORTS, sites=_SITES, relation=False)
def verify(request: Request, **options: Any) -> Any:
    """Prove the paper's relations exactly, at one N or for all."""
    from ..proofs.verification import verify

    return verify(request.sites_or_all(), request.parameters(), **options)


def _with_recheck(verdict: Any, residual: Any, own: set[str]) -> Any:
    witness = verdict.witness
    if witness is None:
        return verdict
    words = [
        "qons-sym",
        "matrix",
        str(residual),
        "--sites",
        str(witness.sites),
        "--entry",
        str(witness.row),
        str(witness.column),
    ]
    words += [word for name in sorted(own & set(witness.point)) for word in ("--symbol", name)]
    words += [word for name, value in witness.point.items() for word in ("--set", f"{name}={value}")]
    return replace(verdict, notes=(*verdict.notes, f"recheck: {shlex.join(words)}"))


@click.command(context_settings=TAKES_EXPRESSIONS)
@click.argument("identity", required=False)
@click.option("--file", metavar="FILE", help="Identities, one on each line.")
@timeout_option(300)
@reporting(REPORTS, sites=_SITES, relation=False)
def prove(request: Request, identity: str | None, file: str | None, timeout: float) -> Any:
    """Prove or refute "LHS = RHS", for every N unless --sites says otherwise."""
    from ..formats.parameter_files import read_statements
    from ..proofs.prover import prove
    from ..proofs.verification import verify
    from ..syntax.coercion import to_identity
    from ..syntax.expression import symbols_in
    from ..syntax.names import ALGEBRAIC

    if (identity is None) == (file is None):
        raise InputError("Give either one identity or --file FILE.")
    if identity is None or ("=" not in identity and "." in identity and os.path.isfile(identity)):
        claims = read_statements(file or identity or "")
        parameters = request.parameters(*(claim.residual for claim in claims.values()))
        return verify(request.sites_or_all(), parameters, relations=claims, method="algebra", timeout=timeout)
    no_stray_options([identity])
    claim = to_identity(identity)
    parameters = request.parameters(claim.residual)
    own = {name for name in symbols_in(claim.residual) - set(ALGEBRAIC) if parameters._is_free(name)} | parameters._own
    return _with_recheck(prove(claim, request.sites_or_all(), parameters, timeout=timeout), claim.residual, own)


@click.command(context_settings=TAKES_EXPRESSIONS)
@click.argument("expressions", nargs=-1)
@click.option("--file", metavar="FILE", help="More expressions, one on each line.")
@timeout_option(300)
@reporting(SOURCES, sites=_SITES, relation=False)
def discover(request: Request, expressions: tuple[str, ...], file: str | None, timeout: float) -> Any:
    """Find all linear relations among some expressions."""
    from ..formats.parameter_files import read_statements
    from ..proofs.discovery import discover
    from ..syntax.parsing import parse

    no_stray_options(expressions)
    terms = [*map(parse, expressions), *(x.residual for x in (read_statements(file) if file else {}).values())]
    return discover(terms, request.sites_or_all(), request.parameters(*terms), timeout=timeout)


COMMANDS = (verify, prove, discover)
