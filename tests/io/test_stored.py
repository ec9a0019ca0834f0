"""What the library writes, it reads back: now, and from every earlier format version."""

import numpy as np
import pytest
import xarray

import vectomo
from tests.support import ROOT, lopsided, small_rays
from vectomo import InputError
from vectomo.io.write.atomic import replacing
from vectomo.labelled import FORMAT_VERSION

RICH = [".nc", ".npz", ".mat"]
DOMAIN = "ellipse:0.5,-0.25,1.5,1,30"
RAYS = small_rays(domain=DOMAIN, arc=(20, 200), sensors=20, directions=40, noise=0.01)


@pytest.mark.parametrize("suffix", [*RICH, ".csv", ".tsv"])
def test_rays_come_back(tmp_path, suffix):
    vectomo.write(RAYS, tmp_path / f"rays{suffix}")
    back = vectomo.read_rays(tmp_path / f"rays{suffix}", None if suffix in RICH else DOMAIN)
    xarray.testing.assert_equal(back.to_xarray(), RAYS.to_xarray())
    assert back.domain == RAYS.domain
    assert back.provenance == (RAYS.provenance if suffix in RICH else {})


@pytest.mark.parametrize("suffix", [*RICH, ".csv"])
@pytest.mark.parametrize(
    "options",
    [
        {"method": "bukhgeim", "modes": 9, "triangles": 40},
        {"at": ([0.5, 9], [0.4, 9])},
        {"at": np.meshgrid([0, 0.5, 1], [0.3, 0.5])},
    ],
)
def test_results_come_back(tmp_path, suffix, options):
    result = vectomo.reconstruct(RAYS, **options)
    vectomo.write(result, tmp_path / f"field{suffix}")
    back = vectomo.read_result(tmp_path / f"field{suffix}")
    np.testing.assert_array_equal(back.f2.ravel(), result.f2.ravel())
    if suffix in RICH:
        xarray.testing.assert_equal(back.to_xarray(), result.to_xarray())
        assert (back.method, back.details) == (result.method, result.details)


def test_xarray_opens_our_netcdf_as_to_xarray_gives_it(tmp_path):
    vectomo.write(RAYS, tmp_path / "rays.nc")
    xarray.testing.assert_identical(xarray.load_dataset(tmp_path / "rays.nc"), RAYS.to_xarray())


@pytest.mark.parametrize("version", [1])
@pytest.mark.parametrize("suffix", RICH)
def test_files_of_every_format_version_open(version, suffix):
    folder = ROOT / "tests" / "fixtures" / f"format{version}"
    rays = vectomo.read_rays(folder / f"rays{suffix}")
    expected = small_rays(domain=DOMAIN, arc=(20, 200), sensors=10, directions=20)
    xarray.testing.assert_allclose(rays.to_xarray(), expected.to_xarray())
    assert (str(rays.domain), rays.provenance["sensors"]) == (DOMAIN, 10)
    result = vectomo.read_result(folder / f"field{suffix}")
    np.testing.assert_allclose([result.f1, result.f2], lopsided(result.x, result.y), atol=1e-3)
    assert (result.method, result.f1_std.shape) == ("spectral", (3,))
    assert result.to_xarray().attrs["domain"] == DOMAIN


@pytest.mark.parametrize("suffix", RICH)
def test_a_newer_version_and_a_cut_file_are_refused(tmp_path, suffix, monkeypatch):
    path = tmp_path / f"rays{suffix}"
    monkeypatch.setattr("vectomo.labelled._lowest_version", lambda *_: FORMAT_VERSION + 1)
    vectomo.write(RAYS, path)
    with pytest.raises(InputError, match=r"newer .* Upgrade"):
        vectomo.read_rays(path)
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(InputError, match="truncated"):
        vectomo.read_rays(path)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "field.csv"
    path.write_text("old")
    with pytest.raises(InputError, match="No space left"), replacing(path) as draft:
        draft.write_text("half")
        raise OSError(28, "full")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("field.csv", "old")]
