"""The data type for measurements along straight paths between sensors."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vectomo import limits
from vectomo._types import Complexes, Indices, Mask, Reals
from vectomo.errors import InputError
from vectomo.labelled import Labelled
from vectomo.measurement.ray_checks import RayError
from vectomo.projection import Projection
from vectomo.units import DEGREE, length_unit

if TYPE_CHECKING:
    import xarray

ENDS = ("x_start", "y_start", "x_end", "y_end")
LABELS = ("source", "receiver")
HEIGHTS = ("z_start", "z_end")
COLUMNS = (*ENDS, "I0", "travel_time", "sigma", "frame", *LABELS, *HEIGHTS)
_LARGEST = 1e100  # sums of squares of smaller values do not overflow
_NANOSECOND_YEARS = np.datetime64("1678"), np.datetime64("2262")  # beyond them, the count wraps


@dataclass(frozen=True, eq=False, init=False)
class Paths:
    r"""Measurements along straight paths, one entry per path and frame.

    All arrays are broadcast against each other and flattened. NaN marks a missing value.

    Parameters
    ----------
    x_start, y_start, x_end, y_end : array_like
        The ends of each path, in any one unit of length. Map coordinates are allowed.
    I0 : array_like, optional
        The integral, from start to end, of the field's component along the path.
    travel_time : array_like, optional
        The time that a signal takes from start to end, moving at its own speed plus that
        component. Give either `I0` or `travel_time`.
    sigma : array_like, optional
        The standard deviation of the measured value.
    frame : array_like, optional
        The instant of the measurement: numbers, or time stamps (``datetime64``, ``datetime``
        or ISO 8601 text). Time stamps with a zone are converted to UTC.
    source, receiver : array_like, optional
        Labels of the sensors at the start and at the end. Warnings name sensors by them.
    provenance : mapping, optional
        Notes on where the data came from. They are stored in NetCDF files. With
        "projection_origin", a (longitude, latitude), the ends are metres on the stereographic
        plane about it. "units" maps columns to their units, which a result then carries.
    z_start, z_end : array_like, optional
        The heights of the ends, in the unit of the coordinates. They lengthen and tilt the paths.

    Notes
    -----
    With :math:`\theta` the unit direction from start to end, :math:`s` the length along the path
    and :math:`c` the signal's speed in the medium at rest, I0 and the travel time are

    .. math:: I^0 = \int \theta \cdot f \, ds, \qquad t = \int \frac{ds}{c + \theta \cdot f}.
    """

    x_start: Reals
    y_start: Reals
    x_end: Reals
    y_end: Reals
    I0: Reals | None
    travel_time: Reals | None
    sigma: Reals | None
    frame: NDArray[Any] | None
    source: NDArray[Any] | None
    receiver: NDArray[Any] | None
    provenance: Mapping[str, Any] = field(repr=False)
    z_start: Reals | None
    z_end: Reals | None

    def __init__(
        self,
        x_start: ArrayLike,
        y_start: ArrayLike,
        x_end: ArrayLike,
        y_end: ArrayLike,
        I0: ArrayLike | None = None,
        travel_time: ArrayLike | None = None,
        sigma: ArrayLike | None = None,
        frame: ArrayLike | None = None,
        source: ArrayLike | None = None,
        receiver: ArrayLike | None = None,
        provenance: Mapping[str, Any] | None = None,
        *,
        z_start: ArrayLike | None = None,
        z_end: ArrayLike | None = None,
    ) -> None:
        if (I0 is None) == (travel_time is None):
            found = "neither" if I0 is None else "both"
            raise InputError(f"paths need either I0 or travel_time, and these have {found}.")
        if (z_start is None) != (z_end is None):
            raise InputError("heights are needed at both ends: give z_start and z_end, or neither.")
        given = (x_start, y_start, x_end, y_end, I0, travel_time, sigma, frame, source, receiver)
        arrays = {
            name: _converted(name, values)
            for name, values in zip(COLUMNS, (*given, z_start, z_end), strict=True)
            if values is not None or name in ENDS
        }
        columns = _flattened(arrays)
        vars(self).update({name: columns.get(name) for name in COLUMNS})
        vars(self).update(provenance=dict(provenance or {}))
        _check_values(self)

    def __len__(self) -> int:
        return self.x_start.size

    def __getitem__(self, which: Any) -> Paths:
        """Return the rows picked by a slice, a mask or an array of positions."""
        picked: dict[str, Any] = {name: values[which] for name, values in columns_of(self).items()}
        return replace(self, **picked)

    def to_xarray(self) -> xarray.Dataset:
        """Return the paths as a dataset.

        Returns
        -------
        xarray.Dataset
            One variable for each column, over the dimension `path`.
        """
        return labelled(self).to_xarray()


def labelled(paths: Paths) -> Labelled:
    """Return the self-describing form in which paths are stored."""
    variables = {name: (("path",), values) for name, values in columns_of(paths).items()}
    return Labelled.of("paths", variables, None, provenance=paths.provenance)


def columns_of(paths: Paths) -> dict[str, NDArray[Any]]:
    """Return the columns that are present, by name."""
    return {name: getattr(paths, name) for name in COLUMNS if getattr(paths, name) is not None}


def ends_of(paths: Paths) -> tuple[Complexes, Complexes]:
    """Return the starts and the ends as complex numbers."""
    return paths.x_start + 1j * paths.y_start, paths.x_end + 1j * paths.y_end


def lengths_of(paths: Paths) -> tuple[Reals, Reals]:
    """Return each row's true length, and its true horizontal length.

    Projected paths are measured along the ellipsoid's geodesics. Their heights count only by their
    difference, as on a plane.
    """
    start, end = ends_of(paths)
    projection = Projection.of(paths.provenance)
    horizontal = np.abs(end - start) if projection is None else projection.distances(start, end)
    if paths.z_start is None or paths.z_end is None:
        return horizontal, horizontal
    return np.hypot(horizontal, paths.z_end - paths.z_start), horizontal


def measured_of(paths: Paths) -> tuple[str, Reals]:
    """Return the name and the values of the measured column, I0 or travel_time."""
    name = "travel_time" if paths.I0 is None else "I0"
    return name, getattr(paths, name)


def complete(paths: Paths) -> Mask:
    """Return which rows have all their numbers."""
    numbers = [values for name, values in columns_of(paths).items() if name not in LABELS]
    return np.logical_and.reduce([np.isfinite(values) for values in numbers])


def distinct_paths(paths: Paths) -> tuple[Reals, Indices]:
    """Return the distinct rows (x_start, y_start, x_end, y_end), and which each row has."""
    start, end = (np.unique(places, return_inverse=True)[1] for places in ends_of(paths))
    _, first, which = np.unique(start * len(paths) + end, return_index=True, return_inverse=True)
    return np.column_stack([getattr(paths, name)[first] for name in ENDS]), which


def as_frames(frame: ArrayLike) -> NDArray[Any]:
    """Convert frames to integers, floats or datetime64, whichever they are."""
    array = np.asanyarray(frame)
    if array.dtype.kind in "iu" and not np.ma.is_masked(array):
        return np.asarray(array, np.int64)
    if array.dtype.kind in "iuf":
        return np.ma.filled(array.astype(float), np.nan)
    if array.dtype.kind == "m":
        return array / np.timedelta64(1, "s")
    if array.dtype.kind != "M":
        try:
            return array.astype(float)
        except (TypeError, ValueError):
            pass
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # NumPy warns when it converts a zone to UTC
            coarse = array.astype("datetime64[us]")
            known = coarse[~np.isnat(coarse)]
            fits = np.all((known >= _NANOSECOND_YEARS[0]) & (known < _NANOSECOND_YEARS[1]))
            return array.astype("datetime64[ns]") if fits else coarse
    except (TypeError, ValueError) as error:
        raise InputError(
            f"frame must hold numbers, or time stamps such as 2024-05-17T12:30:00 ({error})."
        ) from None


def _converted(name: str, values: Any) -> NDArray[Any]:
    if name == "frame":
        return as_frames(values)
    array = np.asanyarray(values)
    if name in LABELS:
        # Readers give numbers as floats, and sensor 3 should not be called 3.0.
        if array.dtype.kind == "f":
            distinct, which = np.unique(array, return_inverse=True)
            return np.array([f"{label:.15g}" for label in distinct])[which].reshape(array.shape)
        return array.astype(str)
    if array.dtype.kind not in "fiu":
        raise InputError(f"{name} must be an array of real numbers.")
    return np.ma.filled(array.astype(float, copy=False), np.nan)


def _flattened(arrays: dict[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"the arrays differ in shape: {shapes}. Give one value per row.") from None
    limits.check_size("rows of paths", int(np.prod(shape, dtype=object)), limits.MAX_PATH_ROWS)
    flat = {name: np.broadcast_to(array, shape).flatten() for name, array in arrays.items()}
    for array in flat.values():
        array.flags.writeable = False
    return flat


def _check_values(paths: Paths) -> None:
    def refuse(faulty: Mask, name: str, complaint: str) -> None:
        if faulty.any():
            row = int(faulty.argmax())
            raise RayError(row, f"{name} is {getattr(paths, name)[row]:g}{complaint}")

    for name in (*ENDS, measured_of(paths)[0], *(() if paths.z_start is None else HEIGHTS)):
        values = getattr(paths, name)
        absurd = (np.abs(values) > _LARGEST) & np.isfinite(values)
        refuse(absurd, name, ". If that marks a missing value, write NaN.")
    if paths.z_start is not None and length_unit(paths.provenance) == DEGREE:
        raise InputError("heights cannot lengthen paths whose ends are degrees. Give --project.")
    start, end = ends_of(paths)
    if not np.any(np.isfinite(start) & np.isfinite(end)):
        raise InputError("there are no paths with both ends (x_start, y_start, x_end, y_end).")
    if np.any(start == end):
        row = int(np.argmax(start == end))
        raise RayError(
            row,
            f"the path's ends coincide at ({start[row].real:g}, {start[row].imag:g}), so it has "
            "no direction. Leave the row out, or give a point measurement a short path along "
            "its direction.",
        )
    if paths.travel_time is not None:
        cure = "If that marks a missing value, write NaN."
        refuse(paths.travel_time <= 0, "travel_time", f", but a time must be positive. {cure}")
    if paths.sigma is not None:
        cure = "Correct it, or leave the column out to have the noise estimated."
        refuse(paths.sigma <= 0, "sigma", f", but a standard deviation must be positive. {cure}")
