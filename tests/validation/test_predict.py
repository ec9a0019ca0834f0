"""A result predicts other measurements of its own kind, and refuses the rest."""

from dataclasses import replace

import numpy as np
import pytest

import vectomo
from tests.support import lopsided
from tests.validation.records import array_paths, quietly, ring
from vectomo.fields.measures import relative_error
from vectomo.projection import Projection

pytestmark = pytest.mark.slow
SECONDS = {"units": {"x_start": "m", "travel_time": "s"}}


@pytest.fixture(scope="module")
def times():
    return replace(array_paths(10, speed=340.0, frames=2, noise=0.01), provenance=SECONDS)


@pytest.fixture(scope="module")
def result(times):
    return quietly(vectomo.reconstruct, times, at=([0], [0]))


@pytest.fixture(scope="module")
def rays():
    return vectomo.simulate(lopsided, sensors=40, directions=64)


def test_paths_between_other_sensors(result):
    x, y = ring(7, seed=1)
    true = vectomo.simulate_paths(lopsided, 0.8 * x, 0.8 * y, speed=340.0, frames=2)
    predicted = result.predict(replace(true, travel_time=np.nan))
    still = np.hypot(true.x_end - true.x_start, true.y_end - true.y_start) / 340
    assert relative_error(predicted.travel_time - still, true.travel_time - still) < 0.5
    assert np.mean(np.abs(predicted.travel_time - true.travel_time) < 2 * predicted.sigma) > 0.85
    np.testing.assert_array_equal(predicted.source, true.source)


def test_other_rays_and_the_moment_that_they_lack(rays):
    true = vectomo.simulate(lopsided, sensors=13, directions=22)
    predicted = vectomo.reconstruct(rays).predict(replace(true, I0=np.nan, I1=None))
    assert relative_error(predicted.I0, true.I0) < 1e-3 > relative_error(predicted.I1, true.I1)
    assert np.all(predicted.sigma1 > 0)


def test_a_frame_that_the_result_lacks_is_not_predicted(result, times):
    with pytest.warns(vectomo.VectomoWarning, match="90 rows are in frames that the result lacks"):
        predicted = result.predict(replace(times, frame=7 * times.frame))
    np.testing.assert_array_equal(np.isnan(predicted.travel_time), times.frame == 1)


def test_paths_that_were_projected_about_another_origin():
    own, other = Projection(10.0, 50.0), Projection(10.4, 50.3)
    x, y = ring(7)
    paths = vectomo.simulate_paths(lambda x, y: lopsided(x / 3e4, y / 3e4), 3e4 * x, 3e4 * y)
    paths = replace(paths, provenance={"projection_origin": own.origin})
    start, end = (
        other.forward(*own.inverse(z))
        for z in (paths.x_start + 1j * paths.y_start, paths.x_end + 1j * paths.y_end)
    )
    notes = {"projection_origin": other.origin}
    moved = vectomo.Paths(start.real, start.imag, end.real, end.imag, np.nan, provenance=notes)
    result = quietly(vectomo.reconstruct, paths, robust=False, at=([0], [0]))
    predicted = result.predict(moved)
    assert relative_error(predicted.I0, result.predict(paths).I0) < 1e-4
    np.testing.assert_array_equal(predicted.x_start, moved.x_start)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"travel_time": None, "I0": 1.0}, "predicts travel_time, but these paths hold I0"),
        ({"frame": None}, "it has numbers, and they have no frames"),
        ({"frame": "2024-05-17"}, "they have time stamps"),
        ({"provenance": {"units": {"x_start": "m", "travel_time": "ms"}}}, "imply m ms-1"),
        ({"provenance": {"projection_origin": [0, 0]}}, "projected from degrees"),
    ],
)
def test_paths_of_another_kind_are_refused(result, times, change, cause):
    with pytest.raises(vectomo.InputError, match=cause):
        result.predict(replace(times, **change))


def test_results_that_cannot_predict_say_why(result, times, rays, tmp_path):
    vectomo.write(result, tmp_path / "result.npz")
    for refusing, data, cause in (
        (result, rays, "predicts Paths, not Rays"),
        (vectomo.read_result(tmp_path / "result.npz"), times, "read from a file"),
        (quietly(vectomo.reconstruct, times, changes=True), times, "lacks the record's mean"),
        (quietly(vectomo.reconstruct, rays, "bukhgeim", triangles=40), rays, "Use spectral"),
    ):
        with pytest.raises(vectomo.InputError, match=cause):
            refusing.predict(data)
