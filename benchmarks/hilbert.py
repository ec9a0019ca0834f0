"""The explicit inversion: accuracy, order, time and memory, and its kernel beside scikit-image."""

import os
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
from skimage.transform import iradon

import vectomo
from benchmarks.measure import best_time, figures, in_new_process, table, targets
from replication.mesh_pair import MeshPair
from replication.scoring import exact_values, scores
from replication.studies.smooth_case import SUPPORT, UPPER_HALF, over_the_support, smooth_field
from vectomo._types import Complexes, Field, Reals
from vectomo.geometry.hull import Hull
from vectomo.hilbert._backprojection_kernel import backproject
from vectomo.measurement.rays import hull_of

_NOISE = {"experiment1": (0.06, 0.042), "experiment2": (0.068, 0.033), "tensor": (0.05, 0.05)}
_SIZES = (90, 180, 360, 720)  # sensors; a full turn has twice as many directions
_TRIANGLES, _MARGIN = 853, 0.1
_ANGLES, _PIXELS = 360, 400


class Egg(vectomo.Domain):
    """A convex domain that is no ellipse."""

    def boundary(self, omega: Reals) -> Complexes:
        return 1.1 * np.exp(1j * omega) + 0.1 * np.exp(2j * omega)

    def tangent(self, omega: Reals) -> Complexes:
        return 1.1j * np.exp(1j * omega) + 0.2j * np.exp(2j * omega)


def run() -> str:
    """Return the section's tables."""
    warnings.simplefilter("ignore", vectomo.VectomoWarning)
    meshes = MeshPair.of_hull_alone(UPPER_HALF, _TRIANGLES, 0)
    rows: list[list[Any]] = []
    for name, noise in _NOISE.items():
        rows.append(
            [name, *_accuracy(vectomo.simulate(name), vectomo.phantom(name), noise, meshes)]
        )
    clean, noisy = (max(row[column] for row in rows[:2]) for column in (1, 2))
    rows += _fresh()
    orders: list[list[Any]] = [
        [name, *_convergence(field, domain)]
        for name, field, domain in (
            ("smooth field, disc", smooth_field, vectomo.Disc()),
            ("smooth field, egg", smooth_field, Egg()),
            ("tensor that vanishes near the boundary", _inner_tensor, vectomo.Disc()),
            ("tensor that does not", vectomo.phantom("tensor"), vectomo.Disc()),
        )
    ]
    rays = vectomo.simulate("experiment1")
    times = {
        (method, label): best_time(partial(vectomo.reconstruct, data, method))
        for label, data in (("noiseless", rays), ("noisy", vectomo.add_noise(rays, 0.06)))
        for method in ("hilbert", "bukhgeim")
    }
    ratio = max(times["hilbert", data] / times["bukhgeim", data] for data in ("noiseless", "noisy"))
    memory = {method: in_new_process(_whole, method)[1] for method in ("hilbert", "bukhgeim")}
    theirs, one, two = _backprojections()
    header = ["field", "noiseless error (%)", "noisy error (%)", "covered (%)", "std / error"]
    return "\n".join(
        [
            table(header, rows),
            table(["error (%)", *(f"K = {size}" for size in _SIZES), "order"], orders),
            table(
                ["method", "noiseless (s)", "noisy (s)", "peak memory (MB)"],
                [[m, times[m, "noiseless"], times[m, "noisy"], memory[m]] for m in memory],
            ),
            figures(
                ("scikit-image's `iradon` without its filter (ms)", 1e3 * theirs),
                ("its time over the kernel's, on one thread", theirs / one),
                ("its time over the kernel's, on two threads", theirs / two),
            ),
            targets(
                ("the paper's experiments without noise (%)", clean, "<=", 1),
                ("the paper's experiments with noise (%)", noisy, "<=", 15),
                ("order on the disc and the egg", min(row[-1] for row in orders[:2]), ">=", 1.5),
                ("`hilbert`'s time over `bukhgeim`'s", ratio, "<=", 2),
                ("peak memory with the simulation (MB)", memory["hilbert"], "<=", 500),
            ),
        ]
    )


def _score(rays: vectomo.Rays, field: Field, meshes: MeshPair) -> dict[str, float]:
    points = meshes.partial.centroids
    result = vectomo.reconstruct(rays, "hilbert", at=(points.real, points.imag))
    return scores(result, exact_values(field, points), meshes, _MARGIN)


def _accuracy(
    rays: vectomo.Rays, field: Field, noise: float | tuple[float, ...], meshes: MeshPair
) -> list[float]:
    """The noiseless error; and the medians over five draws of noise."""
    draws = [_score(vectomo.add_noise(rays, noise, seed), field, meshes) for seed in range(5)]
    medians = [np.median([d[key] for d in draws]) for key in ("hull", "coverage", "std_over_error")]
    return [_score(rays, field, meshes)["hull"], *map(float, medians)]


def _fresh() -> list[list[str | float]]:
    rows: list[list[str | float]] = []
    for seed, (name, domain, arc) in enumerate(
        (
            ("disc, 75°", vectomo.Disc(), (205, 280)),
            ("disc, 360°", vectomo.Disc(), (0, 360)),
            ("ellipse of 2 : 1, 150°", vectomo.Ellipse(0.2, 0.1, 1.4, 0.7, 50), (300, 90)),
            ("egg, 220°", Egg(), (70, 290)),
        ),
        start=500,
    ):
        field = _random_waves(seed)
        rays = vectomo.simulate(field, domain=domain, arc=arc, sensors=360, directions=720)
        meshes = MeshPair.of_hull_alone(Hull.from_degrees(domain, arc), _TRIANGLES, 0)
        rows.append([f"random waves, {name}", *_accuracy(rays, field, 0.02, meshes)])
    return rows


def _random_waves(seed: int) -> Field:
    rng = np.random.default_rng(seed)
    waves = rng.normal(size=(2, 6, 3)) * [3, 3, 9]
    return lambda x, y: [sum(np.cos(a * x + b * y + c) for a, b, c in part) for part in waves]


def _inner_tensor(x: Reals, y: Reals) -> list[Reals]:
    cutoff = np.maximum(1 - (x * x + y * y) / SUPPORT**2, 0) ** 4
    return [cutoff * part for part in vectomo.phantom("tensor")(x, y)]


def _convergence(field: Field, domain: vectomo.Domain) -> list[float]:
    """The errors, and the fitted order."""
    errors, meshes = [], None
    for size in _SIZES:
        rays = vectomo.simulate(field, domain=domain, sensors=size, directions=2 * size)
        if field in (smooth_field, _inner_tensor):
            rays = over_the_support(field, rays, 24)
        meshes = meshes or MeshPair.of_hull_alone(hull_of(rays), _TRIANGLES, 0)
        errors.append(_score(rays, field, meshes)["hull"])
    return [*errors, float(-np.polyfit(np.log(_SIZES), np.log(errors), 1)[0])]


def _whole(method: str) -> None:
    vectomo.reconstruct(vectomo.simulate("experiment1"), method)


def _backprojections() -> tuple[float, float, float]:
    """The times of iradon, and of the kernel on one and two threads, for one function."""
    sinogram = np.random.default_rng(0).normal(size=(_ANGLES, _PIXELS))
    angles, axis = np.arange(_ANGLES) * np.pi / _ANGLES, np.linspace(-1, 1, _PIXELS)
    points = (axis + 1j * axis[:, None]).ravel()
    lines = np.array([[np.cos(a), np.sin(a), -1, _PIXELS / 2, -1.5, 1.5] for a in angles])

    def seconds(threads: int, work: Callable[[], object]) -> float:
        with mock.patch.dict(os.environ, OMP_NUM_THREADS=str(threads)):
            return best_time(work, 5)

    return (
        seconds(2, lambda: iradon(sinogram.T, np.degrees(angles), filter_name=None)),
        seconds(1, lambda: backproject(points, sinogram[None], lines)),
        seconds(2, lambda: backproject(points, sinogram[None], lines)),
    )
