"""Rows that would vouch for each other are left out together."""

from dataclasses import replace

import numpy as np
import pytest

import vectomo
from tests.validation.records import array_paths, radials
from vectomo.measurement.paths import ENDS
from vectomo.validation.folds import folds_of


def wobbled(paths, size):
    rng = np.random.default_rng(1)
    return replace(paths, **{n: rng.normal(getattr(paths, n), size) for n in ENDS})


def test_a_pair_is_left_out_in_both_directions_and_all_frames():
    paths = array_paths(8, frames=6)
    folds = folds_of(paths, 7, None)
    pairs = [frozenset(pair) for pair in zip(paths.source, paths.receiver, strict=True)]
    assert len(set(zip(pairs, folds.index, strict=True))) == 28
    assert np.bincount(folds.index).tolist() == [4 * 2 * 6] * 7
    assert folds.description == "28 pairs of sensors"


@pytest.mark.parametrize(
    ("size", "labels"), [(1e-9, False), (1e-4, False), (0.015, False), (0.1, True)]
)
def test_wobbling_positions_change_no_fold(size, labels):
    paths = array_paths(8, frames=20)
    shaken = wobbled(paths if labels else replace(paths, source=None, receiver=None), size)
    np.testing.assert_array_equal(folds_of(shaken, 5, None).index, folds_of(paths, 5, None).index)


@pytest.mark.parametrize("labels", ["none", "own", "useless"])
def test_a_speaker_and_a_microphone_on_one_mast_are_one_sensor(labels):
    paths = array_paths(8, frames=2)
    source, receiver = {
        "none": (None, None),
        "own": (np.char.add("S", paths.source), np.char.add("M", paths.receiver)),
        "useless": ("speaker", "microphone"),
    }[labels]
    apart = replace(paths, x_end=paths.x_end + 0.02, source=source, receiver=receiver)
    np.testing.assert_array_equal(folds_of(apart, 5, None).index, folds_of(paths, 5, None).index)


def test_the_close_sensors_of_a_borehole_stay_apart_in_map_coordinates():
    depth = 5e6 + 0.1 * np.arange(30)
    paths = vectomo.Paths(4e5, depth[:, None], 4e5 + 5, depth, travel_time=1.0)
    assert folds_of(paths, 5, None).description == "900 pairs of sensors"


def test_patches_are_squares_that_differ_between_frames_and_hide_every_radar():
    paths = radials(frames=4, step=0.05)
    fold = folds_of(paths, 5, 0.4).index.reshape(4, 2, 41, 41)
    assert np.mean(fold[:, 0] == fold[:, 1]) == 1
    for axis in (-1, -2):  # one cell in eight lies on an edge
        assert np.mean(np.diff(fold, axis=axis) != 0) == pytest.approx(1 / 8, abs=0.01)
    assert np.mean(fold[1:] == fold[:-1]) < 0.5
    assert np.bincount(fold.ravel()) / fold.size == pytest.approx(0.2, abs=0.02)


def test_the_default_patch_holds_about_ten_cells():
    assert folds_of(radials(step=0.05), 5, None).description == "patches of 0.14"


def test_the_beams_of_a_scan_share_their_patches():
    paths = radials(frames=1, step=0.05)[: 41 * 41]
    by_beam = replace(paths, frame=np.arange(len(paths)) // 41)
    np.testing.assert_array_equal(folds_of(by_beam, 5, 0.4).index, folds_of(paths, 5, 0.4).index)


def test_rays_are_left_out_by_sensor_and_sinograms_by_view():
    rays = vectomo.simulate("experiment1", sensors=20, directions=32)
    fold = folds_of(rays, 5, None).index
    assert len(set(zip(rays.x, fold, strict=True))) == 20
    angle = np.arange(20)[:, None] * np.pi / 10
    sinogram = vectomo.Rays.from_offsets(angle, np.linspace(-0.9, 0.9, 7), 1.0, domain="disc:0,0,1")
    fold = folds_of(sinogram, 3, None).index.reshape(2, 10, 7)
    assert np.all(fold == np.arange(10)[:, None] % 3)


def test_incomplete_rows_are_in_no_fold():
    paths = array_paths(6)
    gaps = np.arange(30) % 7 == 0
    fold = folds_of(replace(paths, x_end=np.where(gaps, np.nan, paths.x_end)), 5, None).index
    np.testing.assert_array_equal(fold < 0, gaps)


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (array_paths(2, frames=9), {}, "needs at least 3. These data have 1"),
        (array_paths(5), {"patch": 0.5}, "patch is for radials"),
        (array_paths(5), {"folds": 1}, "folds"),
        (array_paths(5), {"grid": 0.1}, "makes no map"),
        (array_paths(5), {"degre": 3}, "no option degre"),
        (replace(array_paths(5), I0=np.nan), {}, "nothing to leave out"),
        (radials(), {"patch": 0.008}, "smaller than the gaps.*unit of the coordinates"),
        (radials(frames=1), {"patch": 8000}, "nearly all the radials"),
        (
            vectomo.simulate("experiment1", sensors=9, directions=16),
            {"method": "bukhgeim"},
            "spectral",
        ),
        ("paths.csv", {}, "takes Rays or Paths"),
    ],
)
def test_refusals_name_the_cause(data, options, cause):
    with pytest.raises(vectomo.InputError, match=cause):
        vectomo.validate(data, **options)
