"""Records on the Earth, made with pyproj's geodesics alone, and results made without a fit."""

import numpy as np
from pyproj import Geod

import vectomo
from tests.support import as_text
from vectomo.placing import grid_points, placed
from vectomo.reconstruction import from_model

WGS84 = Geod(ellps="WGS84")


def ring(lon, lat, radius, count=8):
    """Longitudes and latitudes of sensors about a place."""
    azimuths = 10 + np.arange(count) * 360 / count
    return WGS84.fwd(*(np.full(count, v) for v in (lon, lat)), azimuths, np.full(count, radius))[:2]


def one_way_record(folder, lon, lat, radius, speed=343.0, **columns):
    """Read travel times in still air, with each pair of sensors measured in one direction."""
    (lons, lats), (i, j) = ring(lon, lat, radius), np.triu_indices(8, 1)
    table = {"lon_start": lons[i], "lat_start": lats[i], "lon_end": lons[j], "lat_end": lats[j]}
    table["travel_time [s]"] = WGS84.inv(*table.values())[2] / speed
    (folder / "record.csv").write_text(as_text(table | columns, form="{}"))
    return vectomo.read_paths(folder / "record.csv", project=True)


class Given:
    """A model whose components are these functions of x + iy, with bars of 0.1."""

    def __init__(self, **components):
        self.components = components

    def values(self, points):
        return {name: function(points) for name, function in self.components.items()}

    def deviations(self, points):
        return {name: 0.1 + 0 * values for name, values in self.values(points).items()}


def on_a_grid(data, step, details=None, frame=None, **components):
    """Place a given model as `reconstruct` places a method's."""
    layout = np.column_stack([data.x_start, data.y_start, data.x_end, data.y_end])
    points, model = grid_points(data, step), Given(**components)
    result = from_model(model, None, points, "given", details or {}, [], layout=layout, frame=frame)
    return placed(result, data, step)


def constant(*values):
    """A component with one value everywhere, or one for each frame."""
    return lambda z: np.multiply.outer(np.squeeze(values), np.ones(z.size))
