import numpy as np
import pytest

import vectomo
from tests.support import lopsided

X, Y = np.array([0.0, 2.0, 1.5, -0.3]), np.array([0.1, 0.0, 1.7, 1.0])


def test_a_gradient_integrates_to_the_difference_of_its_potential():
    paths = vectomo.simulate_paths(lambda x, y: (y**2 + np.cos(x), 2 * x * y), X, Y)
    start, end = (
        x * y**2 + np.sin(x)
        for x, y in ((paths.x_start, paths.y_start), (paths.x_end, paths.y_end))
    )
    assert len(paths) == 12
    np.testing.assert_allclose(paths.I0, end - start, atol=1e-12)


def test_travel_times_in_a_linear_profile_are_logarithms():
    paths = vectomo.simulate_paths(
        lambda x, y: (1 + x, 7), [0, 2], [0, 0], speed=lambda x, y: 10 + 2 * x, labels=["a", "b"]
    )
    np.testing.assert_allclose(paths.travel_time, [np.log(17 / 11) / 3, np.log(11 / 9)])
    assert (paths.source.tolist(), paths.receiver.tolist()) == (["a", "b"], ["b", "a"])


def test_the_pattern_drifts_from_frame_to_frame():
    paths = vectomo.simulate_paths(lopsided, X, Y, frames=3, drift=(0.1, -0.2), pairs=[[2, 0]])
    last = vectomo.simulate_paths(lambda x, y: lopsided(x - 0.2, y + 0.4), X, Y, pairs=[[2, 0]])
    assert paths.frame.tolist() == [0, 1, 2]
    assert paths.I0[2] == pytest.approx(last.I0[0])


def test_noise_is_relative_to_the_departure_from_the_mean_speed():
    clean, noisy = (
        vectomo.simulate_paths(lopsided, X, Y, speed=340, noise=noise) for noise in (0, 0.05)
    )
    length = np.hypot(clean.x_end - clean.x_start, clean.y_end - clean.y_start)
    departure = clean.travel_time - length * clean.travel_time.sum() / length.sum()
    level = np.linalg.norm(noisy.travel_time - clean.travel_time) / np.linalg.norm(departure)
    assert level == pytest.approx(0.05)


def test_too_few_nodes_are_reported():
    with pytest.warns(vectomo.VectomoWarning, match="do not resolve"):
        vectomo.simulate_paths(lambda x, y: (np.sin(40 * x), 0), X, Y, nodes=4)


@pytest.mark.parametrize(
    ("x", "y", "options", "cause"),
    [
        ([0], [0], {}, "at least two sensors"),
        ([0, 1, 0], [0, 1, 0], {}, "sensors 0 and 2 stand at the same place"),
        (X, Y, {"speed": 0.5}, "must exceed the flow"),
        (X, Y, {"labels": ["a"]}, "1 labels for 4 sensors"),
        (X, Y, {"pairs": [[0, 4]]}, "from 0 to 3"),
        (X, Y, {"noise": 5}, "fractions"),
        (X, Y, {"frames": 10**6}, "past the limit"),
    ],
)
def test_bad_input_is_named(x, y, options, cause):
    with pytest.raises(vectomo.InputError, match=cause):
        vectomo.simulate_paths(lopsided, x, y, **options)
