"""Error against time: both methods beside pixels and LSQR, on a smooth and a rough field."""

import itertools
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import vectomo
from benchmarks.cases import NOISE, SMOOTH, percent_error, rough
from benchmarks.measure import OUTPUT, table, targets, timed
from benchmarks.pixels import PixelProblem
from vectomo._threads import usable_cores
from vectomo._types import Field
from vectomo.fields.measures import relative_error, rms
from vectomo.fields.sampling import sample
from vectomo.measurement.rays import hull_of
from vectomo.plotting.canvas import new_figure, save, styled

Curve = list[tuple[float, float]]  # seconds, % error
_SIDES, _ORDERS, _STEPS = (64, 128, 192), (1, 2), (10, 20, 40, 80, 160, 320)
_THINNING = 16


def run() -> str:
    warnings.simplefilter("ignore", vectomo.VectomoWarning)
    rows, goals, curves = [], [], {}
    fields: dict[str, Field] = {"smooth": SMOOTH, "rough": rough()}
    # SciPy's sparse products use one core, so the two fields can run at once.
    with ProcessPoolExecutor(min(2, usable_cores()), get_context("spawn")) as pool:
        baselines = list(pool.map(_pixel_curve, fields.values()))
    for (name, field), (pixels, choice) in zip(fields.items(), baselines, strict=True):
        rays = vectomo.simulate(field, noise=NOISE)
        ours = partial(_point, field, rays)
        ours("bukhgeim")  # compiles
        degrees = (8, 12, 16, 24) if name == "smooth" else (24, 32, 40, 48, 56, 64, 96)
        curves[name] = {
            "pixels and LSQR, by steps": pixels,
            "bukhgeim": [ours("bukhgeim")],
            "spectral, by degree": [ours("spectral", degree=degree) for degree in degrees],
            "spectral, default": [ours("spectral")],
        }
        best = min(error for _, error in pixels)
        # The baseline is charged only until it first comes near its best.
        needed = min(seconds for seconds, error in pixels if error <= 1.05 * best)
        spectral = curves[name]["spectral, by degree"] + curves[name]["spectral, default"]
        matched = min((seconds for seconds, error in spectral if error <= best), default=np.inf)
        rows.append([name, choice, best, needed, matched, *reversed(spectral[-1])])
        goals.append((f"baseline's time over spectral's, {name}", needed / matched, ">=", 10.0))
        goals.append(
            (
                f"spectral's error over the baseline's best, {name}",
                spectral[-1][1] / best,
                "<=",
                1.0,
            )
        )
    _draw(curves)
    header = [
        "field",
        "best baseline",
        "its error (%)",
        "its time (s)",
        "spectral matches it in (s)",
    ]
    return f"{table([*header, 'default error (%)', 'default time (s)'], rows)}\n{targets(*goals)}"


def _point(field: Field, rays: vectomo.Rays, method: str, **options: Any) -> tuple[float, float]:
    seconds, result = timed(lambda: vectomo.reconstruct(rays, method, **options))
    return seconds, percent_error(result, field)


def _pixel_curve(field: Field) -> tuple[Curve, str]:
    """Its settings are chosen against the truth, off the clock.

    The search uses a share of the rays with less noise, which carries the same information.
    """
    threadpool_limits(1)
    clean = vectomo.simulate(field)
    rays = vectomo.add_noise(clean, NOISE)
    points = hull_of(rays).lattice(4000)
    truth, deviations = sample(field, points), np.multiply(NOISE, [rms(clean.I0), rms(clean.I1)])
    few = clean[np.random.default_rng(1).random(len(clean)) < 1 / _THINNING]
    few = vectomo.add_noise(few, np.divide(NOISE, _THINNING**0.5))

    def error(estimate: Field) -> float:
        return 100 * relative_error(sample(estimate, points), truth)

    trials = {}
    for side, order in itertools.product(_SIDES, _ORDERS):
        solve = partial(PixelProblem.of(few, side).solve, deviations / _THINNING**0.5, order)
        previous = np.inf
        for penalty in 25.0 / 20 ** (order - 1) / 2 ** np.arange(12) / rms(truth):
            trials[side, order, penalty] = now = error(solve(penalty, _STEPS[-1]))
            if now > 0.99 * previous:
                break
            previous = now
    side, order, penalty = min(trials, key=trials.__getitem__)
    setup, problem = timed(lambda: PixelProblem.of(rays, side))
    curve: Curve = []
    for steps in _STEPS:
        seconds, estimate = timed(partial(problem.solve, deviations, order, penalty, steps))
        curve.append((setup + seconds, error(estimate)))
        if len(curve) > 1 and abs(curve[-1][1] / curve[-2][1] - 1) < 0.02:
            break
    choice = f"{side} x {side} pixels, derivative {order}, penalty {penalty:.2g}"
    return curve, choice


def _draw(curves: dict[str, dict[str, Curve]]) -> None:
    styles = [("s-", "0.35"), ("D", "#b2182b"), ("o-", "#2166ac"), ("*", "#e08214")]
    with styled():
        figure = new_figure(9.5, 3.8)
        for axes, (name, methods) in zip(figure.subplots(1, 2), curves.items(), strict=True):
            for (label, curve), (style, colour) in zip(methods.items(), styles, strict=True):
                size = 12 if style == "*" else 5
                axes.loglog(
                    *zip(*curve, strict=True), style, color=colour, ms=size, lw=1, label=label
                )
            axes.set(title=f"{name} field", xlabel="seconds", ylabel="error in the hull (%)")
            axes.grid(color="0.92")
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    save(figure, OUTPUT / "error_time.png", dpi=120)
