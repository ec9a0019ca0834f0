"""The structured solver against one plain dense solve of all frames together."""

import numpy as np
import pytest

from vectomo.kriging.estimate.frames import FrameSystem

FRAMES, PATHS, QUANTITIES = 5, 7, 3


@pytest.fixture(params=[0, 1], ids=["independent", "steady"])
def case(request):
    rng = np.random.default_rng(0)
    varying, steady = (root @ root.T for root in rng.normal(size=(2, PATHS + QUANTITIES, 12)))
    steady *= request.param
    precision = rng.uniform(1, 2, PATHS) * rng.choice([1, 1, 1, 0.3, 0], (FRAMES, PATHS))
    precision[1], precision[:, 2] = precision.max(axis=0), 0
    joint = np.kron(np.eye(FRAMES), varying) + np.kron(np.ones((FRAMES, FRAMES)), steady)
    is_path = np.tile(np.arange(PATHS + QUANTITIES) < PATHS, FRAMES)
    data = np.s_[:PATHS, :PATHS]
    parts = varying[data], steady[data] if request.param else None, precision
    return parts, joint[is_path], is_path, rng.normal(size=(FRAMES, PATHS))


def covariance(rows, is_path, precision, seen):
    return rows[seen][:, is_path][:, seen] + np.diag(1 / precision.ravel()[seen])


def log_likelihood(parts, values):
    system = FrameSystem(*parts)
    return -(system.log_determinant + np.vdot(values, system.solve(values))) / 2


def test_solution_and_determinant(case):
    parts, rows, is_path, values = case
    system, seen = FrameSystem(*parts), parts[2].ravel() > 0
    dense = covariance(rows, is_path, parts[2], seen)
    solved = system.solve(values).ravel()
    np.testing.assert_allclose(solved[seen], np.linalg.solve(dense, values.ravel()[seen]))
    assert system.log_determinant == pytest.approx(np.linalg.slogdet(dense)[1])


def test_gradients_match_differences(case):
    parts, *_, values = case
    system = FrameSystem(*parts)
    gradients = system.gradients(system.solve(values))
    change = np.random.default_rng(1).normal(size=(PATHS, PATHS))
    for k, direction in enumerate((change + change.T, change + change.T, change[0])):
        if parts[k] is None:
            continue
        moved = []
        for step in (1e-5, -1e-5):
            part = parts[k] * np.exp(-step * direction) if k == 2 else parts[k] + step * direction
            moved.append(log_likelihood((*parts[:k], part, *parts[k + 1 :]), values))
        slope = np.vdot(gradients[k], direction) / 2
        assert slope == pytest.approx((moved[0] - moved[1]) / 2e-5, rel=1e-5)
