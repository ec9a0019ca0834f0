"""What both methods promise, and the public surface."""

import gc
import re
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

import vectomo
from tests.support import ROOT, error_of, lopsided, small_rays

RAYS = small_rays(arc=(0, 200), sensors=720, directions=520)


@pytest.fixture(scope="module", params=["spectral", "bukhgeim"])
def result(request):
    return vectomo.reconstruct(RAYS, request.param)


def test_the_public_names():
    assert {name for name in dir(vectomo) if getattr(vectomo, name)} == {
        *("Disc", "Domain", "Ellipse", "Rays", "RayOperator", "Reconstruction", "__version__"),
        "simulate_paths",
        "add_faults",
        *("validate", "Validation"),
        *("InputError", "VectomoWarning", "add_noise", "phantom", "simulate", "reconstruct"),
        *("read_field", "read_paths", "read_rays", "read_result", "write", "plot", "Paths"),
    }


@pytest.mark.slow
def test_computing_loads_no_plotting_or_xarray_and_changes_no_settings():
    script = """
import os, sys, vectomo
before = dict(os.environ)
assert "numpy" not in sys.modules
vectomo.reconstruct(vectomo.simulate("experiment1", sensors=30, directions=60, noise=0.1))
assert not {"matplotlib", "xarray", "snakemake", "numba"} & set(sys.modules)
assert before == os.environ
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.slow
def test_points_keep_their_shape_and_are_empty_outside_the_hull(result):
    x, y = np.meshgrid([-0.3, 0.2, 1.5], [-0.6, 0.4])
    sampled = vectomo.reconstruct(RAYS, result.method, at=(x, y))
    assert np.isfinite(sampled.f1).tolist() == [[False] * 3, [True, True, False]]
    np.testing.assert_allclose([sampled.f1, sampled.f2], result(x, y))
    np.testing.assert_allclose(sampled.f2, result.at(x, y).f2)
    assert sampled.to_xarray()["f1"].shape == (2, 3)


def test_the_field_is_recovered(result):
    assert error_of(result, lopsided) < {"spectral": 1e-5, "bukhgeim": 0.7}[result.method]
    assert (result.f1_std is None) == (result.method == "bukhgeim")


@pytest.mark.slow
def test_a_call_frees_its_arrays_without_the_garbage_collector(result):
    gc.disable()
    tracemalloc.start()
    try:
        vectomo.reconstruct(RAYS, result.method)
        kept, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
        gc.enable()
    assert kept < RAYS.I0.nbytes


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        ((RAYS, "magic"), {}, "no method"),
        ((RAYS,), {"modes": 3}, "spectral has no option modes"),
        ((RAYS[:10],), {}, "too few rays"),
        ((RAYS[:10], "bukhgeim"), {}, "too few rays"),
        ((RAYS, "bukhgeim"), {"triangles": 10**9}, "triangles"),
        ((RAYS[:100],), {}, "no area"),
        (("rays.csv",), {}, "read_rays"),
    ],
)
def test_bad_calls_are_named(arguments, options, cause):
    with pytest.raises(vectomo.InputError, match=cause):
        vectomo.reconstruct(*arguments, **options)


@pytest.mark.slow
@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/kriging.md"])
def test_the_examples_in_the_docs_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert examples
    exec("\n".join(examples), {})
