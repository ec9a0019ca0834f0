"""Simulated media whose speed depends on the direction, and media whose speed does not."""

from collections.abc import Iterable
from typing import Any

import numpy as np

import vectomo
from benchmarks.kriging_cases import quietly
from benchmarks.measure import table, targets
from benchmarks.turbulence import inner_points
from vectomo._types import Complexes
from vectomo.fields.measures import coverage, rms

_STATIONS, _SPEED = 36, 3.0
_ANISOTROPY, _CONTRAST, _NOISE = 0.03, 0.04, 0.003  # all relative
_NODES, _BUMPS = 24, 12
_HEADER = ["medium", "true rms (%)", "found (%)", "error (%)", "std (%)", "covered (%)"]


def anisotropy_table(seeds: Iterable[int] = range(100, 106)) -> str:
    """Score a1 + i a2 over all the seeds' points together."""
    rows: list[list[Any]] = []
    points, seeds = inner_points(), list(seeds)
    for name, size in (("anisotropic", _ANISOTROPY), ("isotropic", 0.0)):
        runs = []
        for seed in seeds:
            paths, true = medium(seed, size, points)
            fit = quietly(paths, no_flow=True, anisotropic=True, at=(points.real, points.imag))
            runs.append([true, fit.a1 + 1j * fit.a2, fit.a1_std + 1j * fit.a2_std])
        true, found, std = np.concatenate(runs, axis=1)
        sizes = rms(true), rms(found), rms(found - true), rms(std), coverage(found - true, std)
        rows.append([name, *(100 * figure for figure in sizes)])
    goals = targets(
        ("anisotropic: covered (%)", rows[0][-1], ">=", 90),
        ("isotropic: zero is inside the band (%)", rows[1][-1], ">=", 95),
    )
    return "\n".join([table(_HEADER, rows), goals])


def medium(seed: int, size: float, points: Complexes) -> tuple[vectomo.Paths, Complexes]:
    """Return times between scattered stations, by quadrature, and the true a1 + i a2 at points."""
    rng = np.random.default_rng(seed)

    def scattered(count: int) -> Complexes:
        return rng.uniform(-1, 1, count) + 1j * rng.uniform(-1, 1, count)

    stations, centres, heights = scattered(_STATIONS), scattered(_BUMPS), scattered(_BUMPS)
    axes, widths = scattered(_BUMPS), rng.uniform(0.2, 0.5, _BUMPS)
    mean_axis = np.exp(2j * np.pi * rng.random())

    def bumps(z: Complexes, weights: Complexes, widths: Complexes) -> Complexes:
        return np.exp(-((np.abs(z[..., None] - centres) / widths) ** 2)) @ weights

    def anisotropy(z: Complexes) -> Complexes:
        return size * (mean_axis + bumps(z, axes, 2 * widths)) / np.sqrt(2)

    start, end = (stations[k] for k in np.triu_indices(_STATIONS, 1))
    abscissae, weights = np.polynomial.legendre.leggauss(_NODES)
    chord = (end - start)[:, None]
    nodes = start[:, None] + chord * (1 + abscissae) / 2
    speed = _SPEED * (1 + 2 * _CONTRAST * bumps(nodes, heights.real, widths))
    speed *= 1 + (anisotropy(nodes) * np.exp(-2j * np.angle(chord))).real
    times = (np.abs(chord) / speed) @ weights / 2
    times += _NOISE * times.mean() * rng.standard_normal(times.size)
    ends = start.real, start.imag, end.real, end.imag
    return vectomo.Paths(*ends, travel_time=np.abs(times)), anisotropy(points)
