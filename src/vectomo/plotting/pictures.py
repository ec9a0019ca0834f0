"""The picture that goes with each kind of data."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from vectomo._types import FilePath
from vectomo.errors import InputError
from vectomo.faults.residuals import Residuals
from vectomo.fields.gridded import GriddedField, GriddedTensor
from vectomo.io.write.atomic import suffix_of
from vectomo.io.write.suffixes import ANIMATION, PICTURES
from vectomo.measurement.paths import Paths
from vectomo.measurement.rays import Rays
from vectomo.plotting.animation import animate
from vectomo.plotting.canvas import save
from vectomo.plotting.fields import field_figure, result_figure
from vectomo.plotting.path_results import path_result_figure
from vectomo.plotting.paths import paths_figure
from vectomo.plotting.radials import radials_figure
from vectomo.plotting.residuals import residual_figure
from vectomo.plotting.rulers import Rulers
from vectomo.plotting.sheet import Sheet
from vectomo.plotting.sinograms import sinogram_figure
from vectomo.plotting.validation import validation_figure
from vectomo.reconstruction import Reconstruction
from vectomo.validation.scores import Validation


def plot(
    data: Rays | Paths | Reconstruction | Residuals | Validation | GriddedField | GriddedTensor,
    path: FilePath | None = None,
    *,
    title: str = "",
) -> Figure:
    """Draw measurements, a result, its residuals, a validation or a gridded field.

    Parameters
    ----------
    data : Rays, Paths, Reconstruction, its residuals, Validation, or a field from `read_field`
        Rays are drawn as sinograms, paths as their layout, and radials site by site. A field is
        drawn as arrows and colours, with its standard deviations if it has any. Of a result with
        frames, five evenly spaced ones are drawn side by side.
    path : str or path-like, optional
        Where to save the picture: .png, .pdf, .svg or .jpg. A result with frames can also be
        saved as an animation, .gif, of up to 240 evenly spaced frames.
    title : str
        Text above the picture.

    Returns
    -------
    matplotlib.figure.Figure
        The picture, or the last frame of an animation. It is not registered with pyplot.
    """
    if path is not None and suffix_of(path, (*PICTURES, ANIMATION)) == ANIMATION:
        if not isinstance(data, Reconstruction) or data.frame is None:
            raise InputError(
                f"{path}: only a result with frames can be animated. End the name in "
                f"{', '.join(PICTURES)}."
            )
        return animate(data, path, title=title)
    figure = _figure_of(data, title)
    if path is not None:
        save(figure, path)
    return figure


def _figure_of(data: object, title: str) -> Figure:
    if isinstance(data, Rays):
        return sinogram_figure(data, title=title)
    if isinstance(data, Paths):
        are_radials = "radial_length" in data.provenance
        return (radials_figure if are_radials else paths_figure)(data, title=title)
    if isinstance(data, Residuals):
        return residual_figure(data, title=title)
    if isinstance(data, Validation):
        return validation_figure(data, title=title)
    if isinstance(data, Reconstruction):
        from_rays = data.layout is None and data.frame is None and data.speed is None
        return (result_figure if from_rays else path_result_figure)(data, title=title)
    if isinstance(data, GriddedField | GriddedTensor):
        nodes = (data.x + 1j * data.y[:, None]).ravel()
        values = np.array(data(nodes.real, nodes.imag)) * data.valid.ravel()
        sheet = Sheet(nodes, rulers=Rulers.of({"projection_origin": data.origin}))
        return field_figure(sheet, values, title=title)
    raise InputError(
        f"plot draws rays, paths, results, residuals, validations and gridded fields, "
        f"not {type(data).__name__}."
    )
