"""The picture that goes with each kind of data."""

import numpy as np
from matplotlib.figure import Figure

from vectomo._types import FilePath
from vectomo.errors import InputError
from vectomo.fields.gridded import GriddedField
from vectomo.measurement.rays import Rays
from vectomo.plotting.canvas import save
from vectomo.plotting.fields import Sheet, field_figure, result_figure
from vectomo.plotting.sinograms import sinogram_figure
from vectomo.reconstruction import Reconstruction


def plot(
    data: Rays | Reconstruction | GriddedField, path: FilePath | None = None, *, title: str = ""
) -> Figure:
    """Draw rays as sinograms, and a result or a gridded field as arrows and components.

    The Matplotlib figure is returned, and saved if `path` (.png, .pdf, .svg or .jpg) is given.
    """
    if isinstance(data, Rays):
        figure = sinogram_figure(data, title=title)
    elif isinstance(data, Reconstruction):
        figure = result_figure(data, title=title)
    elif isinstance(data, GriddedField):
        nodes = (data.x + 1j * data.y[:, None]).ravel()
        values = np.where(data.valid, data.u + 1j * data.v, 0).ravel()
        figure = field_figure(Sheet(nodes), values, title=title)
    else:
        raise InputError(f"plot draws rays, results and gridded fields, not {type(data).__name__}.")
    if path is not None:
        save(figure, path)
    return figure
