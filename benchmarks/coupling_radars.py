"""A simulated coast with two radars: a tide, a steady jet, and eddies that drift and evolve."""

from pathlib import Path

import numpy as np
import pandas as pd

from vectomo._types import Complexes

_SITES = {"NORTH": 20e3j, "SOUTH": -20e3j}  # metres; the sea lies to the east
_RANGES, _BEARINGS = 1500.0 * np.arange(2, 52), np.linspace(-74, 74, 38)  # 1,900 cells each
_HOURLY_ROWS = 56_000 / 24
_NOISE, _EDDIES, _TIDE, _JET = 0.04, 0.15, 0.2, 0.2  # m/s
_DRIFT = -0.05j * 3600  # metres in an hour
_TIDAL_HOURS, _EDDY_HOURS, _WAVES = 12.42, 18, 200


def currents(points: Complexes, hours: int, seed: int = 100) -> Complexes:
    """Return the true flow [hour, point]. The eddies' waves are 6 to 100 km long."""
    rng, time = np.random.default_rng(seed), np.arange(hours)[:, None]
    size = 2 * np.pi / np.exp(rng.uniform(np.log(6e3), np.log(100e3), _WAVES))
    k = size * np.exp(2j * np.pi * rng.random(_WAVES))
    amplitude = 1j * k / size ** (4 / 3)
    amplitude *= _EDDIES / np.sqrt(np.sum(np.abs(amplitude) ** 2) / 2)
    rate = rng.standard_normal(_WAVES) / _EDDY_HOURS * (size / np.median(size)) ** (2 / 3)
    phase = 2 * np.pi * rng.random(_WAVES) + (rate - (np.conj(k) * _DRIFT).real) * time
    in_space = (np.conj(k)[:, None] * points).real
    eddies = (amplitude * np.cos(phase)) @ np.cos(in_space)
    eddies -= (amplitude * np.sin(phase)) @ np.sin(in_space)
    tide = _TIDE * np.exp(-2j * np.pi * time / _TIDAL_HOURS)
    jet = -1j * _JET * np.exp(-(((points.real - 30e3) / 12e3) ** 2))
    return eddies + tide.real + 0.4j * tide.imag + jet


def write_radials(path: Path, hours: int, seed: int = 100) -> int:
    """Write a table of radials, in which far cells are often missing. Return the rows' count."""
    rng = np.random.default_rng([seed, 1])
    beams = np.tile((_RANGES[:, None] * np.exp(1j * np.radians(_BEARINGS))).ravel(), len(_SITES))
    site = np.repeat(list(_SITES), beams.size // len(_SITES))
    cells = beams + np.array([_SITES[name] for name in site])
    chance = 1 - 0.75 * np.abs(beams) / _RANGES[-1]
    hour, cell = np.nonzero(rng.random((hours, cells.size)) < chance * _HOURLY_ROWS / chance.sum())
    along = (currents(cells, hours, seed) * np.conj(beams) / np.abs(beams)).real[hour, cell]
    columns = {
        "x": cells.real[cell],
        "y": cells.imag[cell],
        "azimuth": 90 - np.degrees(np.angle(beams))[cell],
        "radial_velocity": along + _NOISE * rng.standard_normal(cell.size),
        "site": site[cell],
        "frame": np.datetime64("2024-06-01T00:00:00") + hour.astype("timedelta64[h]"),
    }
    pd.DataFrame(columns).to_csv(path, index=False, float_format="%.4f")
    return cell.size


def seen_by_both(points: Complexes) -> Complexes:
    """Return which points both radars reach, with beams that cross at 30 degrees or more."""
    first, second = (points - site for site in _SITES.values())
    inside = [
        (np.abs(beam) < _RANGES[-1]) & (np.abs(np.angle(beam, deg=True)) < _BEARINGS[-1])
        for beam in (first, second)
    ]
    return inside[0] & inside[1] & (np.abs(np.sin(np.angle(first / second))) >= 0.5)
