"""Tensors of order 2 by the spectral method: accuracy, error bars, and time beside a vector's."""

from functools import partial
from typing import Any

import numpy as np

import vectomo
from benchmarks.cases import paper_rays, quietly
from benchmarks.measure import best_time, figures, in_new_process, table, targets, timed
from vectomo._types import Field, Reals
from vectomo.fields.measures import BAND, tensor_error

_NOISE = 0.05
_FRESH = range(1000, 1020)  # seeds that no test and no choice of a constant has used
_HEADER = ["case", "error (%)", "covered (%)", "std / error", "degree"]


def random_tensor(seed: int) -> Field:
    """Eight plane waves about as long as the disc is wide, each with a tensor of its own."""
    rng = np.random.default_rng(seed)
    waves = rng.normal(0, 3, (8, 2)), rng.uniform(0, 2 * np.pi, 8), rng.normal(size=(8, 3))

    def field(x: Reals, y: Reals) -> tuple[Reals, ...]:
        phases = np.stack([x, y], axis=-1) @ waves[0].T + waves[1]
        return tuple(np.moveaxis(np.cos(phases) @ waves[2], -1, 0))

    return field


def with_a_jump(x: Reals, y: Reals) -> tuple[Reals, ...]:
    f11, f12, f22 = vectomo.phantom("tensor")(x, y)
    inside = (x + 0.3) ** 2 + (y - 0.4) ** 2 < 0.2**2
    return f11 + inside, f12 - inside / 2, f22


def run() -> str:
    field = vectomo.phantom("tensor")
    clean = vectomo.simulate(field)
    noisy = vectomo.add_noise(clean, _NOISE)
    rows: list[list[Any]] = [
        ["noiseless", *_score(clean, field)],
        ["5% noise", *_score(noisy, field)],
    ]
    layouts: dict[str, dict[str, Any]] = {
        "arc of 60 degrees": {"arc": (60, 120)},
        "tilted ellipse": {"domain": "ellipse:0.1,-0.1,1.1,0.7,30"},
    }
    for name, layout in layouts.items():
        rows.append(
            [f"5%, {name}", *_score(vectomo.simulate(field, noise=_NOISE, **layout), field)]
        )
    (seconds, rough), peak = in_new_process(_rough)
    rows.append(["5%, with a jump", *rough])

    exact, fresh = [], []
    for seed in _FRESH:
        rays = vectomo.simulate(own := random_tensor(seed), nodes=20)
        exact.append(_score(rays, own)[0])
        fresh.append(_score(vectomo.add_noise(rays, _NOISE, seed), own))
    errors, covered = np.array(fresh)[:, :2].T
    rows.append([f"5%, median of {len(fresh)} random fields", *np.median(fresh, axis=0).tolist()])

    vectors = paper_rays(), vectomo.add_noise(paper_rays(), _NOISE)
    slower = max(
        best_time(partial(quietly, tensor), 3) / best_time(partial(quietly, vector), 3)
        for tensor, vector in zip((clean, noisy), vectors, strict=True)
    )
    least_covered = "random fields: least covered (%)", float(covered.min())
    worst_exact = "random fields: largest error without noise (%)", max(exact)
    worst_noisy = "random fields: largest error with 5% noise (%)", float(errors.max())
    ratio = "time over a vector field's, with or without noise", slower
    costs = ("with a jump: seconds", seconds), ("with a jump: peak memory (MB)", peak)
    return "\n".join(
        [
            table(_HEADER, rows),
            figures(worst_exact, worst_noisy, least_covered, ratio, *costs),
            targets(
                ("error without noise (%)", rows[0][1], "<=", 0.05),
                ("error with 5% noise (%)", rows[1][1], "<=", 2),
                (*worst_exact, "<=", 0.05),
                (*worst_noisy, "<=", 2),
                (*least_covered, ">=", 90),
                (*ratio, "<=", 5),
            ),
        ]
    )


def _rough() -> tuple[float, list[Any]]:
    rays = vectomo.simulate(with_a_jump, nodes=96, noise=_NOISE)
    return timed(partial(_score, rays, with_a_jump))


def _score(rays: vectomo.Rays, field: Field) -> list[Any]:
    result = quietly(rays)
    values, truth = (
        np.array([result.f11, result.f12, result.f22]),
        np.array(field(result.x, result.y)),
    )
    std, error = np.array([result.f11_std, result.f12_std, result.f22_std]), values - truth
    covered, ratio = np.mean(abs(error) <= BAND * std), np.linalg.norm(std) / np.linalg.norm(error)
    return [100 * tensor_error(values, truth), 100 * covered, ratio, result.details["degree"]]
