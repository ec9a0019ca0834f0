"""The posterior without its matrix, for degrees too high to factor; see `posterior` for M and G."""

from collections.abc import Callable

import numpy as np

from vectomo._threads import side_by_side
from vectomo._types import Indices, Reals
from vectomo.spectral.normal import NormalEquations, NormalOperator
from vectomo.spectral.posterior import Posterior, random_probes
from vectomo.spectral.schwarz import Schwarz

_DRAWS = 32
_TOLERANCE = 3e-3  # of a posterior standard deviation, as the preconditioner sees it
_DRAW_TOLERANCE = 2e-2  # looser: so few draws give a deviation only to about a tenth
_MOST_STEPS = 300

#: Gives A^T W^(1/2) e for white noise e, with the given precisions of I0 and I1.
NoiseSource = Callable[[np.random.Generator, Reals], Reals]


class IterativeSolver:
    """Conjugate gradients for the mean, random probes for G, posterior draws for the spread."""

    def __init__(
        self, equations: NormalEquations, coarse: NormalEquations, noise: NoiseSource, start: Reals
    ) -> None:
        self._equations, self._noise = equations, noise
        basis = equations.basis
        self._schwarz = Schwarz(equations, coarse)
        self._probes = random_probes(basis.size)
        self._mean = np.pad(start, (0, basis.size - start.size))
        self._solved_probes = np.zeros_like(self._probes)

    def __call__(self, deviations: Reals, precision: Reals) -> Posterior:
        normal = self._equations.operator(precision)
        self._schwarz.prepare(deviations, precision)

        def solve(right_sides: Reals, start: Reals, tolerance: float) -> tuple[Reals, bool]:
            def batch(rows: Indices) -> tuple[Reals, bool]:
                return _conjugate_gradients(
                    normal, deviations, self._schwarz, right_sides[rows], start[rows], tolerance
                )

            solutions, converged = zip(
                *side_by_side(batch, np.array_split(np.arange(len(start)), 2)), strict=True
            )
            return np.vstack(solutions), all(converged)

        right_sides = np.vstack(
            [deviations * (precision @ self._equations.right_sides), self._probes]
        )
        start = np.vstack([self._mean / deviations, self._solved_probes])
        solved, converged = solve(right_sides, start, _TOLERANCE)
        self._mean, self._solved_probes = deviations * solved[0], solved[1:]
        resolved = self._probes - solved[1:]
        by_I0 = (
            precision[0] * deviations * (self._equations.shares[0] @ (deviations * self._probes))
        )

        def spread() -> Reals:
            # Perturbing the data and the prior mean by their own noise gives a posterior draw.
            def push(rng: np.random.Generator) -> Reals:
                return deviations * self._noise(rng, precision) + rng.standard_normal(
                    deviations.size
                )

            pushes = np.stack(side_by_side(push, np.random.default_rng(1).spawn(_DRAWS)))
            draws, _ = solve(pushes, 0 * pushes, _DRAW_TOLERANCE)
            return (deviations * draws).T / np.sqrt(_DRAWS)

        return Posterior(
            self._mean,
            solved[0],
            self._probes,
            resolved,
            (self._probes * resolved).mean(axis=0),
            (resolved**2).mean(axis=0),
            float((by_I0 * solved[1:]).sum() / len(self._probes)),
            spread,
            converged,
        )


def _conjugate_gradients(
    normal: NormalOperator,
    deviations: Reals,
    precondition: Callable[[Reals], Reals],
    right_sides: Reals,
    solutions: Reals,
    tolerance: float,
) -> tuple[Reals, bool]:
    """Solve M x = b for each row, in step: SciPy's solver takes one right side at a time."""

    def apply(vectors: Reals) -> Reals:
        return vectors + deviations * (normal @ (deviations * vectors))

    residuals = right_sides - apply(solutions)
    directions = precondition(residuals)
    energy = np.vecdot(residuals, directions)
    for _ in range(_MOST_STEPS):
        busy = np.flatnonzero(energy > tolerance**2 * deviations.size)
        if not busy.size:
            return solutions, True
        images = apply(directions[busy])
        step = (energy[busy] / np.vecdot(directions[busy], images))[:, None]
        solutions[busy] += step * directions[busy]
        residuals[busy] -= step * images
        corrections = precondition(residuals[busy])
        new_energy = np.vecdot(residuals[busy], corrections)
        directions[busy] = corrections + (new_energy / energy[busy])[:, None] * directions[busy]
        energy[busy] = new_energy
    return solutions, False
