"""The spectral method under each fault of an instrument, and its false alarms without any."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

import vectomo
from benchmarks.cases import gentle, percent_error, quietly, uneven
from benchmarks.measure import figures, table, targets
from vectomo._types import Field, Reals
from vectomo.fields.measures import rms

_NOISE = 0.02
_FAULTS: dict[str, tuple[str, float]] = {
    "spikes on 1% of the rays": ("spikes", 0.01),
    "spikes on 10%": ("spikes", 0.1),
    "one value of -9999": ("sentinels", 1),
    "2 dead sensors": ("dead", 2),
    "2 stuck sensors": ("stuck", 2),
    "2 noisy sensors": ("noisy", 2),
    "2 reversed sensors": ("reversed", 2),
    "gains that differ by 3%": ("gains", 0.03),
    "offsets that differ by 3%": ("offsets", 0.03),
    "a common offset of 3%": ("common_offset", 0.03),
    "nearly all noise grows with the signal": ("growing_noise", 0.0195),
}
_FIRST_SEED = 2000  # the method was developed on other fields
_SMOOTH_FIELDS, _CLEAN_SETS = 5, 50
_HEADER = ["fault", "plain (%)", "default (%)", "over no fault", "rough: over no fault", "named"]


def run() -> str:
    seeds = range(_FIRST_SEED, _FIRST_SEED + _SMOOTH_FIELDS)
    smooth = np.array([_outcomes(gentle(seed), seed, plain=seed == seeds[0]) for seed in seeds])
    rough = _outcomes(uneven(_FIRST_SEED), _FIRST_SEED, plain=False, nodes=128)
    errors = np.sqrt(np.mean(smooth[..., 0] ** 2, axis=0))
    ratios, rough_ratios = errors / errors[0], rough[:, 0] / rough[0, 0]
    named = (smooth[..., 1].sum(axis=0) + rough[:, 1]).astype(int)
    rows: list[list[Any]] = [["none", smooth[0, 0, 2], errors[0], "", "", ""]]
    for k, name in enumerate(_FAULTS, 1):
        found = f"{named[k]} of {_SMOOTH_FIELDS + 1}"
        rows.append([name, smooth[0, k, 2], errors[k], ratios[k], rough_ratios[k], found])
    alarms = (
        f"false alarms on {_CLEAN_SETS} sound data sets",
        sum(map(false_alarm, range(_CLEAN_SETS))),
    )
    goals = targets(
        ("largest error over that with no fault", max(*ratios, *rough_ratios), "<=", 1.25),
        ("faults named (%)", 100 * named[1:].mean() / (_SMOOTH_FIELDS + 1), ">=", 100),
        (*alarms, "<=", 2),
    )
    return f"{table(_HEADER, rows)}\n{figures(alarms)}\n{goals}"


def _outcomes(field: Field, seed: int, plain: bool, **sampling: Any) -> Reals:
    """With no fault and with each: the error, whether it was named, and the plain fit's error."""
    clean, rows = vectomo.simulate(field, sensors=180, directions=360, **sampling), []
    for kind, size in [("spikes", 0), *_FAULTS.values()]:
        # Growing noise takes the place of other noise, so that the total stays the same.
        noise = np.sqrt(_NOISE**2 - size**2) if kind == "growing_noise" else _NOISE
        fault: dict[str, Any] = {kind: size}
        rays = vectomo.add_faults(vectomo.add_noise(clean, noise, seed), seed + 1, **fault)
        result = quietly(rays)
        unmended = percent_error(quietly(rays, robust=False), field) if plain else np.nan
        rows.append([percent_error(result, field), kind in result.details["faults"], unmended])
    return np.array(rows)


def false_alarm(number: int) -> bool:
    """Whether a fault is named in sound data, with a random field, layout and level of noise."""
    rng = np.random.default_rng(_FIRST_SEED + 1000 + number)
    seed, arc = int(rng.integers(2**31)), (0, rng.choice([90, 180, 180, 360]))
    kinds: list[Callable[[int], Field]] = [gentle, uneven, gentle, _with_sharp_feature]
    field = kinds[number % len(kinds)](seed)
    sensors, directions = rng.choice([32, 60, 120, 240]), rng.choice([120, 240, 360])
    rays = vectomo.simulate(field, arc=arc, sensors=sensors, directions=directions, nodes=256)
    level = 10 ** rng.uniform(-2.3, -1)
    I0, I1 = (part + level * rms(part) * rng.normal(size=part.size) for part in (rays.I0, rays.I1))
    return bool(quietly(replace(rays, I0=I0, I1=I1)).details["faults"])


def _with_sharp_feature(seed: int) -> Field:
    """A weak smooth field with a tight vortex or a jump, anywhere up to the rim."""
    rng, background = np.random.default_rng(seed), gentle(seed)
    centre = rng.uniform(0.2, 1) * np.exp(1j * rng.uniform(0, np.pi))
    is_jump, radius = rng.random() < 0.5, rng.uniform(0.04, 0.1)

    def field(x: Reals, y: Reals) -> tuple[Reals, Reals]:
        z = (x + 1j * y - centre) / radius
        feature = (np.abs(z) < 2) * (1 + 1j) if is_jump else 5j * z * np.exp(-(np.abs(z) ** 2))
        f1, f2 = background(x, y)
        return 0.3 * f1 + feature.real, 0.3 * f2 + feature.imag

    return field
