"""The figures that explain rather than report."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vectomo._types import Complexes
from vectomo.geometry.domains import Disc, Ellipse, cross
from vectomo.geometry.hull import Hull
from vectomo.plotting.canvas import new_figure

_RED, _BLUE = "#b2182b", "#2166ac"


def geometry() -> Figure:
    """Figure 1: the lines that meet the arc are measured, the others are not."""
    figure = new_figure(5.2, 5.4)
    axes = _blank(figure.subplots())
    domain = Ellipse(0, 0, 1.6, 2)
    hull = Hull.from_degrees(domain, (11, 169))
    _domain(axes, hull)
    _line(axes, Ellipse(0.3, 0.35, 1.0, 1.1).boundary(np.linspace(0, 2 * np.pi, 200)), color=_BLUE)
    for ends in ((285, 62), (262, 108), (25, 140), (215, 45), (160, 32)):
        start, stop = _beyond(domain.boundary(np.radians(ends)))
        _arrow(axes, start, stop, linewidth=0.8)
        _label(axes, stop + 0.16 * (stop - start) / abs(stop - start), r"$\theta$")
    for ends in ((178, 335), (200, 2), (228, 345), (186, 305)):
        _line(
            axes,
            _beyond(domain.boundary(np.radians(ends))),
            color=_RED,
            linestyle="--",
            linewidth=0.8,
        )
    _label(axes, 2.2j, r"$\Lambda$")
    _label(axes, 0.05 + 1.72j, r"$\Omega^+$")
    _label(axes, 0.12 - 1.65j, r"$\Omega^-$", color=_RED)
    _label(axes, -1.1 + 0.56j, "$L$", color=_RED)
    _label(axes, 0.15 + 1.29j, r"$\mathbf{f}$", color=_BLUE)
    axes.set(xlim=(-2.4, 2.4), ylim=(-2.6, 2.7))
    return figure


def ray_lengths() -> Figure:
    """Figure 2: the length that a triangle cuts from a half-line."""
    figure = new_figure(8, 3)
    cases = (
        (np.array([-1.3, 1.3, 2.25j]), -0.15 + 0.65j, 30, r"$c \in \tau$"),
        (np.array([1.5 + 0.4j, 3.2 + 1j, 1 + 2.25j]), 0j, 38, r"$c \notin \tau$"),
    )
    for axes, (corners, c, degrees, title) in zip(figure.subplots(1, 2), cases, strict=True):
        theta = np.exp(1j * np.radians(degrees))
        sides = np.roll(corners, -1) - corners
        crossings = cross(sides, corners - c) / cross(sides, theta)
        entering = cross(sides, theta) > 0
        cut = c + theta * np.array([max(0, *crossings[entering]), crossings[~entering].min()])
        _blank(axes).fill(corners.real, corners.imag, facecolor="0.9", edgecolor="black")
        _line(axes, np.array([c, cut[1] + 0.9 * theta]), linewidth=0.8)
        _line(axes, cut, color=_RED, linewidth=3, solid_capstyle="butt")
        _angle(axes, c, degrees, 1.25, r"$\varphi$")
        _dot(axes, c, "$c$", -0.1 - 0.16j)
        _label(axes, cut.mean() + 0.2j * theta, r"$\rho_\tau$", color=_RED)
        _label(axes, corners[2] + 0.3 * (corners.mean() - corners[2]), r"$\tau$")
        axes.set(title=title, ylim=(-0.35, 2.4))
    return figure


def conventions() -> Figure:
    """The picture of docs/conventions.md."""
    figure = new_figure(6, 4.6)
    axes = _blank(figure.subplots())
    disc = Disc(1.9, 1.1, 1.3)
    _domain(axes, Hull.from_degrees(disc, (20, 150)))
    sensor, theta = disc.boundary(np.radians([62]))[0], np.exp(1j * np.radians(32))
    foot = 1j * theta * cross(theta, sensor)
    for tip, name in ((3.7 + 0j, "$x$"), (2.9j, "$y$")):
        _arrow(axes, 0j, tip, color="0.4", linewidth=0.8)
        _label(axes, tip * 1.04, name, color="0.4")
    _arrow(axes, foot - 0.5 * theta, sensor + 1.2 * theta, color=_BLUE)
    _line(axes, np.array([0, foot]), linestyle=":", linewidth=0.8)
    _angle(axes, sensor, 32, 0.7, "")
    _label(axes, sensor + 1.0 + 0.22j, "angle")
    _label(axes, sensor + 1.32 * theta, r"$\theta$", color=_BLUE)
    _dot(axes, sensor, "sensor $(x, y)$", -0.12 + 0.33j)
    _dot(axes, foot, "$t = 0$", -0.2 + 0.17j)
    _dot(axes, 0j, "origin", -0.15j)
    _label(axes, 1.1 + 2.42j, "arc")
    _label(axes, 2.55 + 1.85j, "hull")
    _label(axes, 2.3 + 1.45j, "chord", color=_RED)
    _label(axes, 1.9 + 0.7j, "hidden part")
    axes.set(xlim=(-1, 4), ylim=(-0.35, 3.15))
    return figure


def _blank(axes: Axes) -> Axes:
    axes.set_aspect("equal")
    axes.set_axis_off()
    return axes


def _domain(axes: Axes, hull: Hull) -> None:
    outline = hull.outline()
    axes.fill(outline.real, outline.imag, color="0.88")
    _line(axes, hull.domain.boundary(np.linspace(0, 2 * np.pi, 400)), linewidth=0.9)
    _line(axes, outline, linewidth=2.4)
    _line(axes, hull.chords[0], color=_RED, marker="o", markersize=4)


def _beyond(ends: Complexes) -> Complexes:
    return ends + np.array([-0.45, 0.45]) * (ends[1] - ends[0]) / abs(ends[1] - ends[0])


def _line(axes: Axes, points: Complexes, **style: Any) -> None:
    axes.plot(points.real, points.imag, **{"color": "black", **style})


def _arrow(axes: Axes, start: complex, stop: complex, **style: Any) -> None:
    shape = {"arrowstyle": "-|>", "color": "black", "shrinkA": 0, "shrinkB": 0, **style}
    axes.annotate("", (stop.real, stop.imag), (start.real, start.imag), arrowprops=shape)


def _label(axes: Axes, at: complex, text: str, **style: Any) -> None:
    axes.text(at.real, at.imag, text, ha="center", va="center", fontsize=13, **style)


def _dot(axes: Axes, at: complex, text: str, offset: complex) -> None:
    _line(axes, np.array([at]), marker="o", markersize=5)
    _label(axes, at + offset, text)


def _angle(axes: Axes, at: complex, degrees: float, radius: float, text: str) -> None:
    arc = radius * np.exp(1j * np.radians(np.linspace(0, degrees, 31)))
    _line(axes, at + np.array([0, 1.4 * radius]), linestyle=":", linewidth=0.8)
    _line(axes, at + arc, linewidth=0.8)
    _label(axes, at + arc[12] * (1 + 0.14 / radius), text)
