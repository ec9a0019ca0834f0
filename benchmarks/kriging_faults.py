"""Kriging with a faulty instrument, and its false alarms with a sound one."""

from typing import Any

import numpy as np

import vectomo
from benchmarks.kriging_cases import DRIFT, NOISE, SOUND, eddies, quietly, scores, square
from benchmarks.measure import table, targets

_FAULTS: list[tuple[str, Any]] = [
    ("spikes", 0.01),
    ("spikes", 0.1),
    ("sentinels", 3),
    ("dead", 1),
    ("stuck", 1),
    ("noisy", 1),
    ("reversed", 1),
    ("gains", 0.03),
    ("offsets", 0.03),
    ("common_offset", 0.03),
    ("growing_noise", 0.05),
]
_ARRAYS: dict[str, tuple[int, dict[str, Any]]] = {
    "I0, 20 sensors": (20, {}),
    "times, 8 sensors by 40 frames": (8, {"speed": SOUND, "frames": 40, "drift": DRIFT}),
}
_FIRST_SEED = 1000  # the method was developed on other fields
_POINTS = np.meshgrid(*2 * [np.linspace(-0.95, 0.95, 16)])


def fault_tables(clean_sets: int = 50) -> str:
    """Give each fault's error over the clean one, with and without `robust`, and what was named."""
    rows: list[list[Any]] = [[f"{kind} {size:g}"] for kind, size in _FAULTS]
    header, ratios = ["fault"], []
    for name, (sensors, options) in _ARRAYS.items():
        header += [f"{name}: error over the clean one", "least squares", "named"]
        paths = _paths(_FIRST_SEED, sensors, options)
        clean = _error(paths)[0]
        for seed, (row, (kind, size)) in enumerate(zip(rows, _FAULTS, strict=True)):
            faulty = vectomo.add_faults(paths, seed, **{kind: size})
            (error, named), (plain, _) = _error(faulty), _error(faulty, robust=False)
            sound = clean
            if kind == "growing_noise":  # compared with as much noise of one size
                sound = _error(_paths(_FIRST_SEED, sensors, options, np.hypot(NOISE, size)))[0]
            row += [error / sound, plain / sound, ", ".join(named) or "nothing"]
            ratios.append(error / sound)
    layouts = [(8, {}), (12, {"speed": SOUND}), (16, {}), *_ARRAYS.values()]
    alarms = sum(
        bool(quietly(_paths(seed, *layouts[seed % len(layouts)]), at=(0, 0)).details["faults"])
        for seed in range(_FIRST_SEED + 1, _FIRST_SEED + 1 + clean_sets)
    )
    goals = targets(
        ("largest error over the clean one", max(ratios), "<=", 1.25),
        (f"false alarms in {clean_sets} clean data sets", alarms, "<=", 2),
    )
    return f"{table(header, rows)}\n{goals}"


def _paths(seed: int, sensors: int, options: dict[str, Any], noise: float = NOISE) -> vectomo.Paths:
    return vectomo.simulate_paths(eddies(seed), *square(sensors), noise=noise, seed=seed, **options)


def _error(paths: vectomo.Paths, robust: bool = True) -> tuple[float, list[str]]:
    result = quietly(paths, robust=robust, at=[axis.ravel() for axis in _POINTS])
    return scores(result, eddies(_FIRST_SEED))[0], list(result.details.get("faults", {}))
