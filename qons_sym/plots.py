"""Figures of results. They need matplotlib, the optional extra `plot`.

Each function returns a matplotlib Figure, which a notebook displays and `savefig` writes.
"""

from __future__ import annotations

import io
import itertools
import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

from .api.infinite import infinite_chain
from .errors import InputError, QonsError
from .rendering.views.sweeps import sweep_axes
from .results.algebraic import Matrix
from .results.base import Result
from .results.comparisons import CrossCheck
from .results.expectations import Expectations
from .results.low_levels import BetheRoots, InfiniteChain
from .results.spectra import Spectrum
from .results.sweeps import SweepSummary
from .runtime.libraries import np
from .scalars.enclosure import Enclosure

__all__ = [
    "plot_bethe",
    "plot_blocks",
    "plot_crosscheck",
    "plot_digits",
    "plot_expectations",
    "plot_levels",
    "plot_spectrum",
    "plot_sweep",
]

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLOURS = {None: "#444444", "low": "#0072B2", "high": "#D55E00", "both": "#009E73"}
_MARKERS = "ox+s^v"
_LAPACK, _POLYNOMIAL = _COLOURS["low"], _COLOURS["high"]


def _new_axes(title: str, x: str, y: str, whole_x: bool = False) -> Axes:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise InputError("Plots need matplotlib: pip install matplotlib") from None
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    figure._repr_png_ = lambda: _rendered(figure, "png")
    axes = figure.subplots()
    axes.set(title=title, xlabel=x, ylabel=y)
    if whole_x:
        axes.locator_params(axis="x", integer=True)
    return axes


def _rendered(figure: Figure, format: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=format, dpi=110)
    return buffer.getvalue()


def _subject(result: Result) -> str:
    name = result.inputs.expression
    return f"{str(name)[:40]} at N = {result.inputs.sites}" if result.inputs.sites is not None else "a polynomial"


def plot_spectrum(spectrum: Spectrum) -> Figure:
    """A real spectrum as levels in order, a complex one in the plane; coloured by sector.

    >>> from qons_sym import Chain, Parameters
    >>> plot_spectrum(Chain(2, Parameters.from_fields(1)).spectrum()).axes[0].get_title()
    'Eigenvalues of H at N = 2'
    """
    values = spectrum.repeated()
    is_real = not any(value.imag for value in values)
    names = ("level", "eigenvalue") if is_real else ("real part", "imaginary part")
    axes = _new_axes(f"Eigenvalues of {_subject(spectrum)}", *names, whole_x=is_real)
    for sector, colour in _COLOURS.items():
        chosen = [(k, complex(value)) for k, value in enumerate(values) if value.sector == sector]
        if chosen:
            points = [(k, z.real) if is_real else (z.real, z.imag) for k, z in chosen]
            axes.scatter(*zip(*points, strict=True), s=25 if len(values) < 200 else 4, color=colour, label=sector)
    if any(value.sector for value in values):
        axes.legend(title="sector")
    return axes.figure


def plot_levels(values: Sequence[float], spectra: Sequence[Spectrum], label: str = "parameter") -> Figure:
    """The real parts of one spectrum for each of `values`. Levels that carry a sector are marked.

    >>> from qons_sym import Chain, Parameters
    >>> plot_levels([0, 1], [Chain(2, Parameters.from_fields(x)).spectrum() for x in (0, 1)]).axes[0].get_title()
    'Levels of H at N = 2'
    """
    if len(values) != len(spectra) or not len(spectra):
        raise InputError("Give one spectrum for each value of the parameter.")
    axes = _new_axes(f"Levels of {_subject(spectra[0])}", label, "eigenvalue")
    axes.plot([float(x) for x in values], [x.to_numpy().real for x in spectra], color=_COLOURS[None], linewidth=1)
    marked = [
        (float(x), level) for x, spectrum in zip(values, spectra, strict=True) for level in spectrum if level.sector
    ]
    for sector in sorted({level.sector or "" for _, level in marked}):
        points = [(x, float(level.real)) for x, level in marked if level.sector == sector]
        axes.scatter(*zip(*points, strict=True), color=_COLOURS[sector], label=sector, zorder=3)
    if marked:
        axes.legend(title="sector", loc="center left", bbox_to_anchor=(1, 0.5))
    return axes.figure


def plot_bethe(result: BetheRoots) -> Figure:
    """The roots in the plane of 1/Y, where each is half its share of the energy and none runs off to infinity.

    >>> from qons_sym import Chain, Parameters
    >>> plot_bethe(Chain(2, Parameters.from_fields(1)).bethe()).axes[0].get_title()
    'Bethe roots at N = 2'
    """
    axes = _new_axes(f"Bethe roots at N = {result.inputs.sites}", "Re 1/Y", "Im 1/Y")
    levels = [(k, [1 / complex(y) for y in x.roots or () if complex(y)]) for k, x in enumerate(result, result.first)]
    if len(levels) <= len(_MARKERS):
        for (k, roots), marker in zip(levels, _MARKERS, strict=False):
            axes.plot([z.real for z in roots], [z.imag for z in roots], marker, fillstyle="none", label=f"level {k}")
        axes.legend()
    elif points := [(z.real, z.imag, k) for k, roots in levels for z in roots]:
        x, y, numbers = zip(*points, strict=True)
        axes.figure.colorbar(axes.scatter(x, y, c=numbers, s=10), label="level")
    return axes.figure


def plot_expectations(result: Expectations) -> Figure:
    """A profile for one free index, and a map of the real parts for two; there, a degenerate level gives its mean.

    >>> from qons_sym import Chain
    >>> plot_expectations(Chain(2, {"Delta": 1}).expect("sz[j]")).axes[0].get_title()
    '<sz[j]> in level 0 at N = 2'
    """
    indices, is_degenerate = result._axes(), result.multiplicity > 1
    if len(indices) not in (1, 2):
        raise InputError("A plot needs one or two free indices, as in sz[j] or sz[i]*sz[j].")
    values = result.to_numpy().reshape(*map(len, indices.values()), -1)
    name = f"<{str(result.inputs.expression)[:40]}>".replace("$", "")
    title, (*rows, across) = f"{name} in level {result.inputs.level} at N = {result.inputs.sites}", indices
    axes = _new_axes(title, across, rows[0] if rows else "eigenvalues" if is_degenerate else "value", whole_x=True)
    if rows:
        means = values.mean(axis=2).real
        reach = float(np.nanmax(np.abs(means))) or 1.0
        mesh = axes.pcolormesh(indices[across], indices[rows[0]], means, cmap="RdBu_r", vmin=-reach, vmax=reach)
        axes.figure.colorbar(
            mesh, label="mean over the level" if is_degenerate else "real part" if values.imag.any() else ""
        )
        axes.locator_params(axis="y", integer=True)
        axes.set_aspect("equal")
        return axes.figure
    parts = [
        ("real part", values.real, _LAPACK),
        *[("imaginary part", values.imag, _POLYNOMIAL)] * bool(values.imag.any()),
    ]
    for label, part, colour in parts:
        axes.plot(indices[across], part, "o" if is_degenerate else "o-", color=colour, markersize=4)[0].set_label(label)
    if len(parts) > 1:
        axes.legend()
    return axes.figure


def _digit_series(
    axes: Axes, series: Iterable[tuple[str, str, Sequence[tuple[object, int | None]]]], style: str
) -> Figure:
    for label, colour, points in series:
        if known := [point for point in points if point[1] is not None]:
            axes.plot(*zip(*known, strict=True), style, color=colour, label=label, markersize=4)
    axes.set_ylim(bottom=-0.5)
    axes.locator_params(axis="y", integer=True)
    if axes.lines:
        axes.legend()
    return axes.figure


def plot_crosscheck(check: CrossCheck) -> Figure:
    """The correct digits of each level.

    >>> from qons_sym import Chain, Parameters
    >>> plot_crosscheck(Chain(2, Parameters.from_fields(1)).crosscheck()).axes[0].get_title()
    'Correct digits for H at N = 2'
    """
    if not isinstance(check, CrossCheck):
        raise InputError("Only a cross-check of eigenvalues can be plotted.")
    axes = _new_axes(f"Correct digits for {_subject(check)}", "level", "correct digits", whole_x=True)
    own = [(k, level.correct_digits) for k, level in enumerate(check.levels)]
    roots = [(k, level.polynomial_digits) for k, level in enumerate(check.levels)]
    name = "LAPACK" if check.source == "lapack" else "your numbers"
    return _digit_series(axes, [(name, _LAPACK, own), ("roots of the polynomial", _POLYNOMIAL, roots)], "o")


def plot_digits(checks: Sequence[CrossCheck]) -> Figure:
    """The correct digits of the worst level against N, from one cross-check for each N.

    >>> from qons_sym import Chain, Parameters
    >>> plot_digits([Chain(n, Parameters.from_fields(1)).crosscheck() for n in (2, 3)]).axes[0].get_title()
    'What double precision keeps'
    """
    axes = _new_axes("What double precision keeps", "N", "correct digits at the worst level", whole_x=True)
    own = [(check.inputs.sites, check.correct_digits) for check in checks]
    roots = [(check.inputs.sites, check.polynomial_digits) for check in checks]
    return _digit_series(axes, [("LAPACK", _LAPACK, own), ("roots of the polynomial", _POLYNOMIAL, roots)], "o-")


def _infinite_length(summary: SweepSummary) -> InfiniteChain | None:
    inputs = summary.points[0].inputs
    if not (inputs.spins or inputs.inhomogeneities or inputs.relation):
        with suppress(QonsError):
            return infinite_chain(dict(inputs.parameters))
    return None


def _plot_low_levels(summary: SweepSummary) -> Figure:
    """Against the one thing that varies, if it is a real number, and else against the point's index."""
    varying = {name: values for name, values in sweep_axes(summary).items() if len(set(values)) > 1}
    label, places = "point", [float(point.index) for point in summary.points]
    with suppress(ValueError, OverflowError):
        [(name, values)] = varying.items()
        label, places = name, [float(Fraction(text)) for text in values]
    limit = _infinite_length(summary) if label == "sites" else None
    quantity = "energy" if limit is None else "N (E − N e − e_s)"
    axes = _new_axes("The lowest levels", label, quantity, whole_x=label in ("point", "sites"))

    def height(energy: Enclosure, sites: int) -> float:
        if limit is None:
            return float(energy.real)
        surface = limit.surface_energy_odd if sites % 2 else limit.surface_energy_even
        total, bulk, ends = (Fraction(Decimal(x.decimals[0])) for x in (energy, limit.energy_per_site, surface))
        return float(sites * (total - sites * bulk - ends))

    heights = [
        [height(x, int(place)) for x in point.eigenvalues or () for _ in range(x.multiplicity)]
        for place, point in zip(places, summary.points, strict=True)
    ]
    for k in range(summary.inputs.count or 0):
        if pairs := [(x, own[k]) for x, own in zip(places, heights, strict=True) if own]:
            axes.plot(*zip(*pairs, strict=True), "o" if label == "point" else "o-", markersize=4, label=f"level {k}")
    if axes.lines:
        axes.legend()
    return axes.figure


def plot_sweep(summary: SweepSummary) -> Figure:
    """LAPACK's largest error at each point, or in a sweep of the lowest levels those levels.

    If N alone varies, it draws N(E − Ne − e_s), with the e and e_s of `infinite_chain` where that has them.

    >>> from qons_sym import random_points, sweep
    >>> plot_sweep(sweep(1, random_points(1), levels=0)).axes[0].get_title()
    'Sweep of H at N = 1'
    """
    if summary.inputs.count:
        return _plot_low_levels(summary)
    axes = _new_axes(f"Sweep of {_subject(summary)}", "point", "largest error", whole_x=True)
    for status, colour in (("passed", _LAPACK), ("failed", _POLYNOMIAL), ("undecided", _COLOURS[None])):
        if points := [(x.index, x.max_error) for x in summary.points if x.status == status and x.max_error]:
            axes.semilogy(*zip(*points, strict=True), "o", color=colour, label=status, markersize=4)
    if axes.lines:
        axes.legend()
    return axes.figure


def plot_blocks(matrix: Matrix) -> Figure:
    """Which entries are nonzero (for certified ones, provably so), with the blocks of ψ or φ outlined.

    >>> from qons_sym import Chain
    >>> plot_blocks(Chain(2).W(1).matrix("psi")).axes[0].get_title()
    'W[1] at N = 2, psi basis'
    """
    basis, sites = matrix.inputs.basis, int(matrix.inputs.sites or 0)
    axes = _new_axes(f"{_subject(matrix)}, {basis} basis", "", "")
    filled = [[bool(x.value) if isinstance(x, Enclosure) else x.text != "0" for x in row] for row in matrix.rows]
    axes.imshow(filled, cmap="Blues", vmin=0, vmax=1.4)
    if basis in ("psi", "phi"):
        edges = [k - 0.5 for k in itertools.accumulate((math.comb(sites, n) for n in range(sites + 1)), initial=0)]
        for edge in edges[1:-1]:
            axes.axhline(edge, color="black", linewidth=0.6)
            axes.axvline(edge, color="black", linewidth=0.6)
        centres, names = ([(a + b) / 2 for a, b in itertools.pairwise(edges)], [str(n) for n in range(sites + 1)])
        axes.set(xticks=centres, xticklabels=names, yticks=centres, yticklabels=names, xlabel="block", ylabel="block")
    return axes.figure
