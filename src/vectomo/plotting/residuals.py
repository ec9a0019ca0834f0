"""The residuals of a fit, sensor by sensor, so that a faulty sensor shows as a stripe."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vectomo._types import Indices, Reals
from vectomo.faults.residuals import ChannelResiduals, Residuals
from vectomo.faults.statistics import MEDIAN_ABSOLUTE, group_medians
from vectomo.plotting.canvas import new_figure, styled

_MOST_CELLS = 720, 360  # along the sensors, and along the position
_COLOUR_LIMIT = 5  # in standard deviations of the noise
_WIDE_RANGE = 5  # sizes beyond this many times the median get a logarithmic axis
_MARKERS = {"dead": "x", "stuck": "s", "reversed": "v", "noisy": "o"}


def residual_figure(residuals: Residuals, *, title: str = "") -> Figure:
    """One column for each measured quantity: every residual above, and each sensor's size below."""
    count = len(residuals.channels)
    with styled():
        figure = new_figure(1 + 5 * count, 5.2, title)
        panels = figure.subplots(2, count, sharex="col", squeeze=False, height_ratios=(2, 1))
        for channel, (above, below) in zip(
            map(_in_order, residuals.channels), panels.T, strict=True
        ):
            image, extent = _image(channel)
            painted = above.imshow(
                image,
                "RdBu_r",
                vmin=-_COLOUR_LIMIT,
                vmax=_COLOUR_LIMIT,
                extent=extent,
                origin="lower",
                aspect="auto",
                interpolation="nearest",
            )
            above.set(title=f"residual of {channel.name}", ylabel=channel.labels[1])
            above.set_facecolor("0.75")  # where nothing was measured
            _draw_sizes(below, channel)
        figure.colorbar(painted, ax=panels[0], label="residual / noise", extend="both", pad=0.02)
    return figure


def _in_order(channel: ChannelResiduals) -> ChannelResiduals:
    """Number the sensors by their labels, with 2 before 10. Those named by place keep theirs."""
    if not channel.names or channel.names[0].startswith("at ("):
        return channel

    def key(sensor: int) -> list[str | int]:
        parts = re.split(r"([0-9]+)", channel.names[sensor].casefold())
        return [int(part) if k % 2 else part for k, part in enumerate(parts)]

    order = sorted(range(len(channel.names)), key=key)
    rank, names = np.argsort(order), tuple(channel.names[sensor] for sensor in order)
    faulty = {kind: rank[sensors] for kind, sensors in channel.faulty.items()}
    return replace(channel, sensor=rank[channel.sensor], faulty=faulty, names=names)


def _image(channel: ChannelResiduals) -> tuple[Reals, tuple[float, float, float, float]]:
    """The largest residual in each cell, so that no spike is averaged away."""
    column, columns, across = _cells(channel.sensor, _MOST_CELLS[0], channel.sensor.max() + 1)
    per_sensor = channel.scores.size // np.unique(channel.sensor).size
    distinct = np.unique(channel.position).size
    row, rows, up = _cells(channel.position, _MOST_CELLS[1], min(distinct, 4 * per_sensor))
    image, rising = np.full((rows, columns), np.nan), np.argsort(np.abs(channel.scores))
    image[row[rising], column[rising]] = channel.scores[rising]
    return image, (*across, *up)


def _cells(values: Reals, most: int, wanted: int) -> tuple[Indices, int, tuple[float, float]]:
    """Each value's cell, the number of cells, and their outer edges."""
    count, low = int(np.clip(wanted, 2, most)), float(values.min())
    step = float(np.ptp(values)) / (count - 1) or 1.0
    cell = np.round((values - low) / step).astype(int)
    return cell, count, (low - step / 2, low + (count - 0.5) * step)


def _draw_sizes(axes: Axes, channel: ChannelResiduals) -> None:
    """Each sensor's standard deviation, from a median so that a few spikes do not change it."""
    members = np.bincount(channel.sensor)
    sizes = group_medians(np.abs(channel.scores), channel.sensor, members.size) / MEDIAN_ABSOLUTE
    sizes[members == 0] = np.nan
    axes.plot(sizes, ".", color="0.2", markersize=3)
    for kind, sensors in channel.faulty.items():
        axes.plot(sensors, sizes[sensors], _MARKERS[kind], fillstyle="none", label=kind)
    if channel.faulty:
        axes.legend(ncols=len(channel.faulty), loc="lower left", bbox_to_anchor=(0, 0.95))
    if channel.names:
        axes.set_xticks(range(len(channel.names)), channel.names, rotation=90, parse_math=False)
    axes.set(xlabel=channel.labels[0], ylabel="typical size")
    if 0 < _WIDE_RANGE * np.nanmedian(sizes) < np.nanmax(sizes):
        axes.set_yscale("log")
    else:
        axes.set_ylim(0, 1.2 * np.nanmax(sizes) or 1.0)
