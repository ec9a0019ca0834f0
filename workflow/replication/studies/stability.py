"""How the amplification of perturbations grows with their frequency, by depth.

The set-up is the paper's, with partial data. `subject` is "problem" for the worst case of the
problem itself, where the frequency is a polynomial's degree. Otherwise it is the transform whose
perturbation the paper's method was given. Each series is fitted with a power law, c k^power, and
with an exponential, c exp(rate k). A misfit is the root mean square error of the logarithm.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from replication.configured_bukhgeim import configured_bukhgeim
from replication.studies.inputs import StudyInputs
from replication.studies.smooth_case import Sizes, SmoothCase
from replication.studies.worst_case import FAINTEST, worst_amplifications
from vectomo._types import Reals
from vectomo.fans.grid import RayGrid, recognise
from vectomo.fields.measures import rms
from vectomo.geometry.domains import TURN
from vectomo.reconstruction import values_of

# Strips of the hull, by distance from the chord. The first is what the paper's upper region omits.
_STRIPS = list(pairwise([0.0, 0.1, 0.3, 0.6, 1.0]))
# A control: beyond the chord, the field follows from the data only by analytic continuation.
_HIDDEN = (-1.0, -0.5)
# The problem's cost grows as the sixth power of the degree. This degree takes a few seconds.
_HIGHEST_DEGREE = 32
_UNCAPPED = 0.1 / FAINTEST  # up to here the cap changes an amplification by under 1%
# A fit over a disc of radius R passes half of a wave's second derivative at about k R = 3. Higher
# frequencies show that smoothing and not the problem, so they are drawn but not fitted.
_RESOLVED = 3
_DRAWS = 4  # perturbations per frequency
_FEWEST_FITTED = 3  # through two points, both laws fit exactly


def run(inputs: StudyInputs) -> pd.DataFrame:
    """Return the study's table."""
    frequencies = sorted(set(inputs.settings["frequencies"]))
    table = pd.DataFrame([*_of_problem(frequencies), *_of_method(inputs.settings, frequencies)])
    series = table.groupby(["subject", "depth_from"], sort=False)
    return pd.concat(rows.assign(**fitted_laws(rows[rows["fitted"]])) for _, rows in series)


def fitted_laws(rows: pd.DataFrame) -> dict[str, float]:
    """Fit both laws to the columns `frequency` and `amplification`, if there are enough rows."""
    laws = dict.fromkeys(["power", "power_misfit", "rate", "rate_misfit"], np.nan)
    if len(rows) >= _FEWEST_FITTED:
        logarithm = np.log(rows["amplification"])
        for name, x in (("power", np.log(rows["frequency"])), ("rate", rows["frequency"])):
            line = np.polyfit(x, logarithm, 1)
            laws |= {name: line[0], f"{name}_misfit": rms(np.polyval(line, x) - logarithm)}
    return laws


def _row(
    subject: str, strip: tuple[float, float], frequency: int, gain: float, fitted: bool
) -> dict[str, Any]:
    place = {"subject": subject, "depth_from": strip[0], "depth_to": strip[1]}
    return place | {"frequency": frequency, "amplification": gain, "fitted": fitted}


def _of_problem(frequencies: list[int]) -> Iterator[dict[str, Any]]:
    degrees, strips = [k for k in frequencies if k <= _HIGHEST_DEGREE], [*_STRIPS, _HIDDEN]
    for degree, number, gain in worst_amplifications(degrees, strips) if degrees else ():
        yield _row("problem", strips[number], degree, gain, fitted=gain < _UNCAPPED)


def _of_method(settings: dict[str, Any], frequencies: list[int]) -> Iterator[dict[str, Any]]:
    """The method is linear, so its answer to a perturbation alone is the change that it causes."""
    sizes, rng = Sizes.of(settings), np.random.default_rng(settings["seed"])
    case = SmoothCase(
        "partial", sizes, settings["mesh"]["seed"], settings["sampling"]["quadrature_nodes"]
    )
    grid, mesh = recognise(case.rays), case.meshes.partial
    silent = replace(grid, I0=0 * grid.I0, I1=0 * grid.I1)
    for transform in ("I0", "I1"):
        for frequency in frequencies:
            waves: list[Any] = [{transform: _wave(grid, frequency, rng)} for _ in range(_DRAWS)]
            grids = (replace(silent, **wave) for wave in waves)
            answers = [configured_bukhgeim(each, case.meshes, vars(sizes)) for each in grids]
            power = np.mean([np.abs(values_of(answer)) ** 2 for answer in answers], axis=0)
            for low, high in _STRIPS:
                inside = (low <= mesh.centroids.imag) & (mesh.centroids.imag < high)
                if inside.any():
                    gain = rms(np.sqrt(power[inside]), mesh.areas[inside])
                    fitted = frequency * sizes.R <= _RESOLVED
                    yield _row(transform, (low, high), frequency, gain, fitted)


def _wave(grid: RayGrid, frequency: int, rng: np.random.Generator) -> Reals:
    """A random perturbation of one transform, with root mean square 1.

    It is cos(k p) and sin(k p) in the line's offset p, each times a random trigonometric polynomial
    of degree k in the direction: the band that a field of wavenumber k occupies. It fades out
    towards the tangent rays, where a jump would bring in all frequencies.
    """
    turns = np.arange(grid.I0.shape[1]) * TURN / grid.directions
    from_normal = (grid.first_angle - grid.omega + np.pi) % TURN - np.pi
    from_normal = from_normal[:, None] + turns
    orders = np.arange(frequency + 1)
    wave = np.zeros(grid.I0.shape)
    for phase in (0, np.pi / 2):
        coefficients = rng.normal(size=(orders.size, 2)) @ [1, 1j]
        by_sensor = coefficients * np.exp(1j * np.outer(grid.first_angle, orders))
        envelope = (by_sensor @ np.exp(1j * np.outer(orders, turns))).real
        wave += envelope * np.cos(frequency * np.sin(from_normal) + phase)
    wave *= np.maximum(np.cos(from_normal), 0) ** 4
    return wave / rms(wave)
