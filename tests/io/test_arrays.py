"""Rays in NetCDF, .npz and MATLAB files."""

import zipfile

import h5py
import numpy as np
import pytest
import xarray
from scipy.io import savemat

import vectomo
from tests.support import lopsided, ray_grid, ray_table
from vectomo import InputError


def save_mat73(path, arrays):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in arrays.items():
            file[name] = np.atleast_2d(values).T
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def save_npz(path, arrays):
    with path.open("wb") as file:
        np.savez(file, **arrays)


SAVERS = {
    "npz": save_npz,
    "mat": lambda path, arrays: savemat(path, arrays, do_compression=True),
    "struct": lambda path, arrays: savemat(path, {"data": arrays}),
    "mat73": save_mat73,
}


def assert_same_rays(rays, table):
    ours, theirs = np.lexsort([rays.angle, rays.x]), np.lexsort([table["angle"], table["x"]])
    for name, values in table.items():
        np.testing.assert_allclose(getattr(rays, name)[ours], values[theirs], atol=1e-6)


def by_axes(columns, outward, transpose, filler):
    vectors = {"x": columns["x"][:, 0], "y": columns["y"][:, 0], "angle": columns["angle"][0]}
    grids = {name: np.where(outward, columns[name], filler) for name in ("I0", "I1")}
    return vectors | {name: grid.T if transpose else grid for name, grid in grids.items()}


@pytest.mark.parametrize("kind", SAVERS)
def test_a_table_in_single_precision(tmp_path, kind):
    table = ray_table()
    SAVERS[kind](tmp_path / "rays.mat", {name: v.astype("f4") for name, v in table.items()})
    assert_same_rays(vectomo.read_rays(tmp_path / "rays.mat"), table)


@pytest.mark.parametrize("kind", SAVERS)
@pytest.mark.parametrize("transpose", [False, True])
@pytest.mark.parametrize(("sensors", "filler"), [(40, np.nan), (40, 0), (64, np.nan), (64, 0)])
def test_sensor_by_direction_arrays(tmp_path, kind, transpose, sensors, filler):
    SAVERS[kind](
        tmp_path / "rays.mat", by_axes(*ray_grid(lopsided, sensors=sensors), transpose, filler)
    )
    assert_same_rays(vectomo.read_rays(tmp_path / "rays.mat"), ray_table(sensors=sensors))


@pytest.mark.parametrize("engine", ["h5netcdf", "scipy"])
def test_netcdf_with_named_dimensions_and_degrees(tmp_path, engine):
    arrays = by_axes(*ray_grid(lopsided, sensors=64), False, np.nan)
    variables = {
        "x": ("sensor", arrays["x"]),
        "y": ("sensor", arrays["y"]),
        "angle": ("direction", np.degrees(arrays["angle"]), {"units": "degrees"}),
        "I0": (("direction", "sensor"), arrays["I0"].T),
        "I1": (("sensor", "direction"), arrays["I1"]),
    }
    xarray.Dataset(variables).to_netcdf(tmp_path / "rays.nc", engine=engine)
    assert_same_rays(vectomo.read_rays(tmp_path / "rays.nc"), ray_table(sensors=64))


def test_one_matrix_is_a_table(tmp_path):
    savemat(tmp_path / "rays.mat", {"data": np.column_stack(list(ray_table().values()))})
    with pytest.warns(vectomo.VectomoWarning, match="taken to be"):
        assert_same_rays(vectomo.read_rays(tmp_path / "rays.mat"), ray_table())


def test_nothing_is_unpickled(tmp_path):
    class Marker:
        def __reduce__(self):
            return (tmp_path / "unpickled").touch, ()

    np.savez(tmp_path / "rays.npz", **{**ray_table(), "I0": np.array([Marker()])})
    with pytest.raises(InputError, match="I0 holds pickled objects"):
        vectomo.read_rays(tmp_path / "rays.npz")
    assert not (tmp_path / "unpickled").exists()


def test_sizes_are_refused_from_the_header(tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "rays.npz", "w") as archive,
        archive.open("I0.npy", "w") as file,
    ):
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(file, header)
    with h5py.File(tmp_path / "rays.nc", "w") as file:
        file.create_dataset("I0", (10**6, 10**6), "f8", chunks=(10, 10))
    for name in ("rays.npz", "rays.nc"):
        with pytest.raises(InputError, match="past the limit"):
            vectomo.read_rays(tmp_path / name)


def test_shapes_that_do_not_fit_are_listed(tmp_path):
    np.savez(tmp_path / "rays.npz", **{**ray_table(), "angle": np.zeros(7)})
    with pytest.raises(InputError, match=r"angle \(7,\)"):
        vectomo.read_rays(tmp_path / "rays.npz")
