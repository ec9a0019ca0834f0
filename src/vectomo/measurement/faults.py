"""Simulated faults of an instrument."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from vectomo import limits
from vectomo._types import Indices, Reals
from vectomo.errors import InputError
from vectomo.measurement.paths import Paths, ends_of
from vectomo.measurement.rays import Rays, detectors_of, moments_of

Data = TypeVar("Data", Rays, Paths)

_SENSOR_FAULTS = ("dead", "stuck", "noisy", "reversed")
#: The faults whose size is a count, and all faults.
COUNTED_FAULTS = ("sentinels", *_SENSOR_FAULTS)
FAULTS = ("spikes", *COUNTED_FAULTS, "gains", "offsets", "common_offset", "growing_noise")

# Sizes are in units of the signal's root mean square.
_SPIKE_SIZE = 3.0  # the standard deviation of a spike
_EXTRA_NOISE = 0.5  # of a noisy sensor
_SENTINEL = -9999.0
_SHORTEST_TIME = 1e-3  # relative to the time at the typical speed; keeps a faulty time positive


def add_faults(
    data: Data,
    seed: int = 0,
    *,
    spikes: float = 0.0,
    sentinels: int = 0,
    dead: int = 0,
    stuck: int = 0,
    noisy: int = 0,
    reversed: int = 0,
    gains: float = 0.0,
    offsets: float = 0.0,
    common_offset: float = 0.0,
    growing_noise: float = 0.0,
) -> Data:
    """Spoil measurements as a faulty instrument would.

    The signal is each moment, or a travel time less the time at the data's median speed. Relative
    sizes refer to its root mean square. A fault strikes all moments of a ray. The sensor of a
    path is its receiver, and that of a ray by offset is its detector.

    Parameters
    ----------
    data : Rays or Paths
        The sound measurements.
    seed : int
        The seed that chooses the rows, the sensors and the sizes.
    spikes : float
        The share of rows that get a normal error of three times the signal; 0.01 is 1%.
    sentinels : int
        How many rows read -9999, or 9999 for a travel time.
    dead, stuck, noisy, reversed : int
        How many sensors read zero, repeat one of their readings, have extra noise of half the
        signal, and have the opposite sign.
    gains, offsets : float
        The relative standard deviations of each sensor's gain and offset.
    common_offset : float
        A relative offset that is added to every reading.
    growing_noise : float
        The standard deviation of extra noise, relative to each reading.

    Returns
    -------
    Rays or Paths
        A copy whose `provenance["faults"]` holds each fault's size, and its rows or sensors.
    """
    given: tuple[float, ...]
    given = spikes, sentinels, dead, stuck, noisy, reversed, gains, offsets, common_offset
    sizes = dict(zip(FAULTS, (*given, growing_noise), strict=True))
    rng = np.random.default_rng(limits.check_count("seed", seed, 0, limits.MAX_SEED))
    sensor, columns = _sensors_and_columns(data)
    where = _choose_places(sizes, len(data), int(sensor.max()) + 1, rng)
    gain = 1 + gains * rng.standard_normal(sensor.max() + 1)[sensor]
    spoilt: dict[str, Any] = {}
    for name, baseline in columns.items():
        signal = getattr(data, name) - baseline
        present = np.isfinite(signal)
        if present.any():
            values = baseline + _spoil(signal, sensor, gain, sizes, where, rng)
            values[where["sentinels"]] = _SENTINEL
            if name == "travel_time":
                values = np.maximum(values, _SHORTEST_TIME * baseline)
                values[where["sentinels"]] = -_SENTINEL
            spoilt[name] = np.where(present, values, np.nan)
    record: dict[str, dict[str, Any]] = {k: {"size": size} for k, size in sizes.items() if size}
    for kind in record.keys() & where.keys():
        record[kind]["sensors" if kind in _SENSOR_FAULTS else "rows"] = where[kind].tolist()
    return replace(data, **spoilt, provenance={**data.provenance, "faults": record})


def _sensors_and_columns(data: Rays | Paths) -> tuple[Indices, dict[str, Reals | float]]:
    """Each row's sensor, and for each measured column its value without any signal."""
    if isinstance(data, Rays):
        return detectors_of(data)[1], dict.fromkeys(moments_of(data), 0.0)
    if not isinstance(data, Paths):
        raise InputError(f"add_faults takes Rays or Paths, not {type(data).__name__}.")
    start, end = ends_of(data)
    receiver = np.unique(end, return_inverse=True)[1]
    if data.travel_time is None:
        return receiver, {"I0": 0.0}
    length = np.abs(end - start)
    return receiver, {"travel_time": length * np.nanmedian(data.travel_time / length)}


def _choose_places(
    sizes: dict[str, Any], rows: int, sensors: int, rng: np.random.Generator
) -> dict[str, Indices]:
    """Check the sizes, and draw the rows or sensors of the faults that have any."""
    for kind, size in sizes.items():
        if kind in COUNTED_FAULTS:
            limits.check_count(kind, size, 0, sensors if kind in _SENSOR_FAULTS else rows)
        elif limits.check_number(kind, size, allow_zero=True) > 1:
            raise InputError(f"{kind} is a fraction, such as 0.03 for 3%, not {size!r}.")
    counts = [sizes[kind] for kind in _SENSOR_FAULTS]
    if sum(counts) > sensors:
        raise InputError(f"{sum(counts)} sensors cannot be faulty: there are only {sensors}.")
    chosen = np.split(rng.permutation(sensors), np.cumsum(counts))
    where = dict(zip(_SENSOR_FAULTS, chosen, strict=False))
    where["spikes"] = rng.choice(rows, int(np.ceil(sizes["spikes"] * rows)), replace=False)
    where["sentinels"] = rng.choice(rows, sizes["sentinels"], replace=False)
    return {kind: np.sort(places) for kind, places in where.items()}


def _spoil(
    signal: Reals,
    sensor: Indices,
    gain: Reals,
    sizes: dict[str, Any],
    where: dict[str, Indices],
    rng: np.random.Generator,
) -> Reals:
    present = np.isfinite(signal)
    unit = np.sqrt(np.mean(signal[present] ** 2))
    struck = {kind: np.isin(sensor, where[kind]) for kind in _SENSOR_FAULTS}
    offset = sizes["offsets"] * rng.standard_normal(sensor.max() + 1)[sensor]
    values = signal * gain * (1 + sizes["growing_noise"] * rng.standard_normal(signal.size))
    values += unit * (offset + sizes["common_offset"])
    values[struck["noisy"]] += _EXTRA_NOISE * unit * rng.standard_normal(struck["noisy"].sum())
    values[struck["reversed"]] *= -1
    values[struck["dead"]] = 0
    for number in where["stuck"]:
        own = (sensor == number) & present
        if own.any():
            values[own] = rng.choice(values[own])
    values[where["spikes"]] += _SPIKE_SIZE * unit * rng.standard_normal(where["spikes"].size)
    return values
