"""NetCDF is read by the CF conventions, in each of its versions."""

from concurrent.futures import ThreadPoolExecutor

import netCDF4
import numpy as np
import pytest

import vectomo
from tests.io.samples import BAD, U, V, X, Y, assert_field, spoilt
from tests.support import ray_table

CLASSIC = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"]
PACKED = {"scale_factor": 0.001, "add_offset": 2.0}


def save(path, variables, version="NETCDF4"):
    """Each variable is (dimensions, stored values, attributes). Masked cells are never written."""
    with netCDF4.Dataset(path, "w", format=version) as dataset:
        for name, (dims, values, attributes) in variables.items():
            for dim, size in zip(dims, values.shape, strict=True):
                if dim not in dataset.dimensions:
                    dataset.createDimension(dim, size)
            variable = dataset.createVariable(name, values.dtype, dims)
            if np.ma.is_masked(values):
                for index in np.argwhere(~values.mask):
                    variable[tuple(index)] = values[tuple(index)]
            else:
                variable[...] = values
            for key, value in attributes.items():
                variable.setncattr(key, value)
    return path


def grid(u, attributes, **others):
    axes = {"x": (["x"], X[0], {}), "y": (["y"], Y[:, 0], {})}
    return axes | {"u": (["y", "x"], u, attributes), "v": (["x", "y"], V.T, {}), **others}


def packed(values):
    return np.round((values - 2) * 1000).astype("i2")


MISSING = {
    "unwritten floats": (np.ma.masked_array(U.astype("f4"), BAD), {}),
    "unwritten and packed": (np.ma.masked_array(packed(U), BAD), PACKED),
    "valid_range": (spoilt(U), {"valid_range": [-20.0, 20.0]}),
    "valid_min": (spoilt(U, -50), {"valid_min": -20.0}),
    "a limit in double precision": (spoilt(U).astype("f4"), {"valid_max": 20.1}),
    "a marker in double precision": (spoilt(U, 1e20).astype("f4"), {"missing_value": 1e20}),
    "packed limits": (packed(spoilt(U, 30)), PACKED | {"valid_max": np.int16(20_000)}),
    "unpacked limits": (packed(spoilt(U, 30)), PACKED | {"valid_range": np.float32([-20, 20])}),
}


@pytest.mark.parametrize("version", ["NETCDF4", *CLASSIC])
@pytest.mark.parametrize("case", MISSING)
def test_missing_cells(tmp_path, case, version):
    assert_field(save(tmp_path / "f.nc", grid(*MISSING[case]), version), BAD, atol=6e-4)


def test_flag_meanings_give_the_sense_of_a_flag(tmp_path):
    meanings = {"flag_values": np.int8([1, 4]), "flag_meanings": "good_data bad_data"}
    flag = (["y", "x"], np.int8(1 + 3 * BAD), meanings)
    assert_field(save(tmp_path / "f.nc", grid(U, {}, flag=flag)), BAD)


def test_a_staggered_grid_gets_a_warning(tmp_path):
    path = save(tmp_path / "f.nc", grid(U, {}, v=(["y_face", "x"], V, {})))
    assert_field(path, warning="staggered")


def test_threads_may_read_at_once(tmp_path):
    path = save(tmp_path / "f.nc", grid(U, {}))
    with ThreadPoolExecutor(4) as pool:
        assert all(np.array_equal(f.u, U) for f in pool.map(vectomo.read_field, [path] * 24))


def test_unwritten_rays(tmp_path):
    table = ray_table(sensors=8, directions=20)
    unwritten = np.arange(80) % 9 == 0
    variables = {name: (["ray"], values, {}) for name, values in table.items()}
    variables["I1"] = (["ray"], np.ma.masked_array(table["I1"], unwritten), {})
    rays = vectomo.read_rays(save(tmp_path / "r.nc", variables))
    np.testing.assert_array_equal(rays.I1, np.where(unwritten, np.nan, table["I1"]))


@pytest.mark.parametrize("version", CLASSIC)
def test_a_classic_file_that_lacks_its_last_value_is_refused(tmp_path, version):
    path = save(tmp_path / "f.nc", grid(U, {"units": "m s-1", "valid_max": 99.0}), version)
    path.write_bytes(path.read_bytes().rstrip(b"\0")[:-8])
    with pytest.raises(vectomo.InputError, match="truncated"):
        vectomo.read_field(path)


@pytest.fixture
def ocean(tmp_path):
    """Only the second time and the third depth hold the field."""
    shift = 10 * (np.arange(3)[:, None] - 1) + np.arange(4) - 2
    dims = ["valid_time", "depth", "j", "i"]
    names = {"a": (U, "eastward"), "b": (V, "northward")}
    variables = {
        name: (dims, shift[..., None, None] + v, {"standard_name": f"{word}_sea_water_velocity"})
        for name, (v, word) in names.items()
    }
    variables["p"] = (["i"], X[0], {"standard_name": "projection_x_coordinate"})
    variables["q"] = (["j"], Y[:, 0], {"standard_name": "projection_y_coordinate"})
    variables["depth"] = (["depth"], np.float32([0.494, 2, 5.078, 10]), {})
    variables["valid_time"] = (dims[:1], np.int32([0, 6, 12]), {"units": "hours since 2024-5-17"})
    return save(tmp_path / "ocean.nc", variables)


@pytest.mark.parametrize(
    "select",
    [
        {"time": "2024-05-17T06:00", "depth": 5.078},
        {"valid_time": 1, "level": "#2"},
        {"time": np.datetime64("2024-05-17T06"), "depth": "#-2"},
    ],
)
def test_one_time_and_level(ocean, select, monkeypatch):
    monkeypatch.setattr("vectomo.limits.MAX_ARRAY_VALUES", U.size)  # the rest is never loaded
    assert_field(ocean, select=select)


@pytest.mark.parametrize(
    ("select", "cause"),
    [
        ({}, "valid_time 3, depth 4.*--select valid_time=#0"),
        ({"time": "2030-01-01"}, "one of '2024-05-17', '2024-05-17T06:00'"),
        ({"time": 0, "depth": 7}, "'5.078'.* #0 to #3"),
        ({"member": 0}, "no 'member'"),
    ],
)
def test_a_choice_that_is_lacking_lists_the_options(ocean, select, cause):
    with pytest.raises(vectomo.InputError, match=cause):
        vectomo.read_field(ocean, select=select)


@pytest.mark.parametrize("dims", [["frame", "source", "receiver"], ["receiver", "frame", "source"]])
def test_travel_times_by_frame_source_and_receiver(tmp_path, dims):
    x, y = np.array([0.0, 4, 4]), np.array([0.0, 0, 3])
    times = 1.0 + np.arange(27).reshape(3, 3, 3)
    unwritten = np.ma.masked_array(times, np.broadcast_to(np.eye(3), times.shape))
    order = [["frame", "source", "receiver"].index(dim) for dim in dims]
    variables = {"travel_time": (dims, unwritten.transpose(order), {"units": "s"})}
    variables |= {"x_start": (["source"], x, {}), "y_start": (["source"], y, {})}
    variables |= {"x_end": (["receiver"], x, {}), "y_end": (["receiver"], y, {})}
    variables["frame"] = (["frame"], np.array([0, 0.5, 1]), {"units": "seconds since 2024-05-17"})
    paths = vectomo.read_paths(save(tmp_path / "p.nc", variables))
    frame, source, receiver = np.unravel_index((paths.travel_time - 1).astype(int), times.shape)
    assert len(paths) == 18
    np.testing.assert_array_equal([paths.x_start, paths.y_end], [x[source], y[receiver]])
    assert np.all(paths.frame == np.datetime64("2024-05-17") + frame * np.timedelta64(500, "ms"))
