"""Kriging with a faulty instrument, and its false alarms with a sound one."""

from dataclasses import replace
from typing import Any

import numpy as np

import vectomo
from benchmarks.kriging_cases import DRIFT, NOISE, SOUND, eddies, quietly, square
from benchmarks.measure import Target, figures, table, targets
from vectomo._types import Field, Reals

# A few paths leave an error of 15% or more, which hides mild faults. These are large, and a printed
# target counts those on which plain least squares exceeds the tolerance.
_FAULTS: dict[str, tuple[str, Any]] = {
    "spikes on 5% of the rows": ("spikes", 0.05),
    "3 sentinels": ("sentinels", 3),
    "2 dead receivers": ("dead", 2),
    "2 stuck receivers": ("stuck", 2),
    "3 noisy receivers": ("noisy", 3),
    "a reversed receiver": ("reversed", 1),
    "gains that differ by 20%": ("gains", 0.2),
    "offsets that differ by 30%": ("offsets", 0.3),
    "a common offset of 50%": ("common_offset", 0.5),
    "noise of 50% of each reading": ("growing_noise", 0.5),
}
_TOLERANCE = 1.25  # times the reference's error
_ARRAYS: dict[str, tuple[int, dict[str, Any]]] = {
    "I0": (16, {}),
    "times": (12, {"speed": SOUND, "frames": 3, "drift": DRIFT}),
}
_SOUND_ARRAYS: list[tuple[int, dict[str, Any]]] = [
    (8, {}),
    (12, {"speed": SOUND}),
    (16, {}),
    (20, {}),
    (8, {"speed": SOUND, "frames": 40, "drift": DRIFT}),
]
_FIRST_SEED = 1000  # the method was developed on other fields
_X, _Y = (axis.ravel() for axis in np.meshgrid(*2 * [np.linspace(-0.95, 0.95, 12)]))


def fault_tables(draws: int = 3, clean_sets: int = 50) -> str:
    """Give each fault's error over the reference's, with and without `robust`.

    Each draw has its own field, noise and places of the faults.
    """
    header, rows = ["fault"], [[name] for name in _FAULTS]
    goals: list[Target] = []
    seeds = range(_FIRST_SEED, _FIRST_SEED + draws + clean_sets)
    for name, array in _ARRAYS.items():
        outcomes = np.array([_outcomes(seed, *array) for seed in seeds[:draws]])
        own, plain = np.sqrt(np.mean(outcomes[..., :2] ** 2, axis=0)).T
        worst, named = outcomes[..., 0].max(axis=0), outcomes[..., 2].sum(axis=0)
        header += [f"{name}: plain", "default", "worst draw", "named"]
        for row, *ratios, count in zip(rows, plain, own, worst, named, strict=True):
            row += [*ratios, f"{count:.0f} of {draws}"]
        goals.append((f"{name}: largest error over the reference's", own.max(), "<=", _TOLERANCE))
        failures = int(np.sum(plain > _TOLERANCE))
        goals.append((f"{name}: rows that plain least squares fails", failures, ">=", len(rows)))
    alarms = f"false alarms in {clean_sets} clean data sets", sum(map(_alarm, seeds[draws:]))
    return "\n".join([table(header, rows), figures(alarms), targets(*goals, (*alarms, "<=", 2))])


def _outcomes(seed: int, sensors: int, options: dict[str, Any]) -> Reals:
    """For each fault: the default's and the plain error over the reference's, and if it was named.

    The reference is the same record without the fault. Growing noise cannot be removed, so its
    reference is plain least squares that is told each reading's noise.
    """
    field, sound, rows = eddies(seed), _paths(seed, sensors, options), []
    clean = _error(quietly(sound, at=(_X, _Y)), field)
    for number, (kind, size) in enumerate(_FAULTS.values()):
        faulty, reference = vectomo.add_faults(sound, 100 * seed + number, **{kind: size}), clean
        if kind == "growing_noise":
            told = replace(faulty, sigma=_deviations(sound, size))
            reference = _error(quietly(told, at=(_X, _Y), robust=False), field)
        results = [quietly(faulty, at=(_X, _Y), robust=robust) for robust in (True, False)]
        ratios = [_error(result, field) / reference for result in results]
        rows.append([*ratios, kind in results[0].details["faults"]])
    return np.array(rows)


def _alarm(seed: int) -> bool:
    paths = _paths(seed, *_SOUND_ARRAYS[seed % len(_SOUND_ARRAYS)])
    return bool(quietly(paths, at=(0, 0)).details["faults"])


def _paths(seed: int, sensors: int, options: dict[str, Any]) -> vectomo.Paths:
    return vectomo.simulate_paths(eddies(seed), *square(sensors), noise=NOISE, seed=seed, **options)


def _deviations(sound: vectomo.Paths, growth: float) -> Reals:
    """Each reading's noise, once a share `growth` of its signal is added."""
    signal = sound.I0
    if sound.travel_time is not None:
        length = np.hypot(sound.x_end - sound.x_start, sound.y_end - sound.y_start)
        signal = sound.travel_time - length * np.median(sound.travel_time / length)
    assert signal is not None
    return np.hypot(NOISE * np.sqrt(np.mean(signal**2)), growth * signal)


def _error(result: vectomo.Reconstruction, field: Field) -> float:
    """The root mean square error of all that was measured: the flow, and the speed with times."""
    frame = 0 if result.frame is None else result.frame[:, None]
    f1, f2 = field(_X - DRIFT[0] * frame, _Y - DRIFT[1] * frame)
    speed = 0 if result.speed is None else result.speed - SOUND
    return float(np.sqrt(np.mean((result.f1 - f1) ** 2 + (result.f2 - f2) ** 2 + speed**2)))
