"""Each script of the gallery runs, draws one picture, and gets the answer that it claims."""

import re
import runpy
import warnings
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib.image import imread

import vectomo
from tests.support import ROOT, assert_honest_bars, error_of

SCRIPTS = sorted((ROOT / "examples").glob("*.py"))


@pytest.fixture
def example(request, tmp_path, monkeypatch):
    """The variables of the script that the test is named after, once it has run."""
    name = request.node.name.removeprefix("test_")
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings():
        variables = runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    assert [path.name for path in tmp_path.glob("*.png")] == [f"{name}.png"]
    red, _, blue = np.moveaxis(imread(f"{name}.png")[..., :3], -1, 0)
    assert np.mean(abs(red - blue) > 0.1) > 0.03, "the picture has next to no colour"
    return SimpleNamespace(**variables)


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
def test_each_script_is_public_tested_and_in_the_gallery(script):
    code = script.read_text()
    assert set(re.findall(r"\bvectomo\.(\w+)", code)) <= set(vectomo.__all__)
    assert "from vectomo" not in code
    assert f"test_{script.stem}" in globals()
    assert f"(../examples/{script.name})" in (ROOT / "docs" / "gallery.md").read_text()


@pytest.mark.slow
def test_paper_experiment(example):
    assert example.errors["bukhgeim"] == pytest.approx(0.483, rel=0.25)  # as published
    assert error_of(example.spectral, example.field) < 0.006


@pytest.mark.slow
def test_own_rays(example):
    assert str(example.rays.domain) == "disc:0,0,40"
    assert example.result.details["noise"] == pytest.approx([example.NOISE] * 2, rel=0.1)
    assert error_of(example.result, example.flow) < 0.02
    assert_honest_bars(example.result, example.flow)


@pytest.mark.slow
def test_sinogram(example):
    def flow(x, y):
        """(d/dy, -d/dx) of the stream function."""
        velocity = 0
        for cx, cy, width, strength in example.VORTICES:
            z = x - cx + 1j * (y - cy)
            velocity += 2j * z * strength / width**2 * np.exp(-(abs(z / width) ** 2))
        return velocity.real, velocity.imag

    assert error_of(example.result, flow) < 0.04
    assert example.found == pytest.approx(example.true, rel=0.05)


@pytest.mark.slow
def test_tensor_field(example):
    x, y = example.result.x, example.result.y
    truth = np.array(example.strain(x, y))
    assert np.linalg.norm(example.result(x, y) - truth) < 0.04 * np.linalg.norm(truth)
    assert abs(example.found - example.true) < 3 * example.std < 0.05


@pytest.mark.slow
def test_acoustic_array(example):
    assert error_of(example.result, example.wind) < 0.04
    assert example.speed_error < 0.06  # 3% of the warm patch's 2 m/s


@pytest.mark.slow
def test_crossing_eddy(example):
    assert example.errors["coupled frames"] < 0.5 * example.errors["independent frames"]
    assert example.coupled.details["drift"] == pytest.approx(example.WIND, abs=0.2)


@pytest.mark.slow
def test_medium_at_rest(example):
    result, scores = example.result, example.scores
    true = example.ground(result.x, result.y)
    assert np.sqrt(np.mean((result.speed - true) ** 2)) < 0.4 * true.std()
    assert scores.miss < 0.2 * scores.uniform_miss and scores.covered > 0.9


@pytest.mark.slow
def test_faulty_instrument(example):
    sound, robust, plain = example.errors.values()
    assert robust < 1.5 * sound and plain > 5 * robust
    faults = example.faulty.provenance["faults"]
    for kind in ("dead", "reversed", "noisy"):
        (message,) = (text for text in example.robust.warnings if kind in text.lower())
        assert set(map(int, re.findall(r"(\d+) at \(", message))) == set(faults[kind]["sensors"])


@pytest.mark.slow
def test_sensor_layout(example):
    predicted, actual = example.predicted, example.actual
    assert sorted(predicted, key=predicted.get) == ["circle", "two banks", "half circle"]
    assert sorted(actual, key=actual.get) == sorted(predicted, key=predicted.get)
    assert all(0.25 < actual[name] / predicted[name] < 1.5 for name in predicted)


@pytest.mark.slow
def test_piv_field(example):
    np.testing.assert_array_equal(example.field.valid.ravel(), ~example.bad)
    assert example.field.u.max() < 2, "a bad vector was kept"
    assert error_of(example.result, example.field) < 0.04
