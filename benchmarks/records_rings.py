"""Ultrasound rings round an object in still water. A sound method finds the water's speed."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

import vectomo
from benchmarks.kriging_cases import quietly
from benchmarks.measure import Target, table, targets
from vectomo._types import Complexes, Reals
from vectomo.fields.measures import BAND

WATER = 1480.0
_LAYOUTS, _FIRST_SEED = 20, 100
_PATHS = 500, 10_000  # the least and the most
_IN_WATER = 0.62, 0.85  # of the ring's radius; objects reach to 0.55 at most
_NOISES = 0.0, 5e-9, 2e-8, 5e-8  # seconds
_SHARED_RADIUS = 0.11
_HEADER = ["ring", "option", "mean error", "largest error", "covered (%)", "least covered (%)"]


def ring_table(folder: Path | None, layouts: Iterable[int] = range(_LAYOUTS)) -> str:
    """Give the error in the water, in m/s. Of several rings, the errors are the worst ring's."""
    groups = {}
    if fresh := [ring(number) for number in layouts]:
        sizes = [len(paths) for paths, _ in fresh]
        groups[f"{len(fresh)} fresh, {min(sizes):,} to {max(sizes):,} paths"] = fresh
    if folder is not None:
        paths = vectomo.read_paths(folder / "ring_simulated.csv.gz")
        groups[f"200 elements, {len(paths):,} paths"] = [(paths, _water(_SHARED_RADIUS))]
    rows, goals = [], list[Target]()
    for name, rings in groups.items():
        for option, no_flow in (("none", False), ("`--no-flow`", True)):
            mean, largest, covered = np.array([water_scores(*r, no_flow) for r in rings]).T
            figures = np.abs(mean).max(), largest.max(), covered.mean(), covered.min()
            rows.append([name, option, *figures])
            goals.append((f"{name}, {option}: largest error (m/s)", figures[1], "<=", 10))
            goals.append((f"{name}, {option}: covered (%)", figures[2], ">=", 90))
    return "\n".join([table(_HEADER, rows), targets(*goals)])


def water_scores(paths: vectomo.Paths, points: Complexes, no_flow: bool) -> list[float]:
    """Return the mean and the largest error of the speed at points, and the share covered in %."""
    result = quietly(paths, no_flow=no_flow, at=(points.real, points.imag))
    assert result.speed is not None and result.speed_std is not None
    error = result.speed - WATER
    return [error.mean(), abs(error).max(), 100 * np.mean(abs(error) <= BAND * result.speed_std)]


def ring(number: int) -> tuple[vectomo.Paths, Complexes]:
    """Return the times of one fresh layout and object, and points in its water.

    The count of paths rises with `number`. Rings differ in size, evenness, noise, the width of each
    fan, and whether paths run both ways.
    """
    rng = np.random.default_rng(_FIRST_SEED + number)
    wanted = np.geomspace(*_PATHS, _LAYOUTS)[number]
    fan, both_ways = rng.choice([0.55, 0.75, 1.0]), rng.random() < 0.6
    count = round(np.sqrt(wanted / fan * (1 if both_ways else 2)) + 0.5)
    radius, place = rng.uniform(0.05, 0.15), np.arange(count)
    turns = (place + rng.choice([0, 0.3]) * rng.uniform(-1, 1, count)) / count + rng.random()
    sensors = radius * np.exp(2j * np.pi * turns)
    apart = (place - place[:, None]) % count / count
    heard = (apart > 0) & (np.abs(apart - 0.5) <= fan / 2)
    source, receiver = np.nonzero(heard if both_ways else np.triu(heard))

    start, end = sensors[source], sensors[receiver]
    times = np.abs(end - start) / WATER
    body, inner = radius * 0.1 * _in_disc(rng), radius * rng.uniform(0.3, 0.45)
    discs = [(body, inner, rng.choice([-1, 1]) * rng.uniform(0.01, 0.05))]
    for _ in range(rng.integers(1, 5)):
        centre, size = body + 0.6 * inner * _in_disc(rng), inner * rng.uniform(0.15, 0.4)
        discs.append((centre, size, rng.uniform(-0.04, 0.04)))
    for centre, size, contrast in discs:  # each adds to the slowness, with a sharp edge
        times += contrast / WATER * _chords(start - centre, end - centre, size)
    times += rng.choice(_NOISES) * rng.standard_normal(times.size)
    ends = start.real, start.imag, end.real, end.imag
    paths = vectomo.Paths(*ends, travel_time=times, source=source, receiver=receiver)
    return paths, _water(radius)


def _in_disc(rng: np.random.Generator) -> complex:
    return complex(np.sqrt(rng.random()) * np.exp(2j * np.pi * rng.random()))


def _chords(start: Complexes, end: Complexes, radius: float) -> Reals:
    """Return each line's length inside a disc about the origin."""
    distance = (np.conj(start) * end).imag / np.abs(end - start)
    return 2 * np.sqrt(np.maximum(radius**2 - distance**2, 0))


def _water(radius: float) -> Complexes:
    turns = np.exp(2j * np.pi * np.arange(37) / 37)
    return (radius * np.linspace(*_IN_WATER, 4)[:, None] * turns).ravel()
