"""The result type that all methods return."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, Protocol, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vectomo import limits
from vectomo._types import Complexes, Named, Reals
from vectomo.components import GROUPS, SAMPLED, quantities_in, turned
from vectomo.errors import InputError
from vectomo.geometry.hull import Hull
from vectomo.geometry.mesh import Mesh
from vectomo.labelled import Labelled
from vectomo.prediction import Data, predicted
from vectomo.projection import Projection
from vectomo.units import DEGREE, stated_units

if TYPE_CHECKING:
    import xarray

    from vectomo.faults.residuals import Residuals

COLUMNS = ("x", "y", *SAMPLED, "frame", "lon", "lat")


class Model(Protocol):
    """A method's answer as a function of points. With frames, these are each array's first axis."""

    def values(self, points: Complexes) -> Named:
        """Return the components, by their names in `QUANTITIES`."""

    def deviations(self, points: Complexes) -> Named:
        """Return their standard deviations by the same names, if the method has any."""

    def derivatives(self, points: Complexes) -> Named:
        """Return the divergence and the curl."""


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """A recovered field, sampled at points.

    It is a field itself: calling it with (x, y) gives (f1, f2) there. A result from rays is
    NaN outside the hull of the arcs. A result from paths has values everywhere.

    A tensor has `f11`, `f12` and `f22` in place of `f1` and `f2`. In an anisotropic medium, the
    speed in the direction a is ``speed * (1 + a1 * cos(2 * a) + a2 * sin(2 * a))``. Each of these
    has its standard deviation, as in `a1_std`. Components that a result lacks are None.

    Attributes
    ----------
    x, y : ndarray
        The points.
    f1, f2 : ndarray or None
        The field's components, in the shape of `x`. With frames, a first axis runs over the
        frames, here and in the standard deviations and the speed.
    f1_std, f2_std : ndarray or None
        Pointwise standard deviations, if the method gives any.
    method : str
        The method's name.
    details : mapping
        What the method read, chose and found.
    warnings : tuple of str
        Reasons to doubt the result.
    speed, speed_std : ndarray or None
        The signal's speed and its standard deviation, if the data were travel times.
    frame : ndarray or None
        The distinct frames in rising order, if the data had frames.
    layout : ndarray or None
        For a result from paths, one row (x_start, y_start, x_end, y_end) per path used.
    residuals : Residuals or None
        The misfit of each measurement, which `plot` draws. It is not stored in files.
    lon, lat : ndarray or None
        The points' longitudes and latitudes, if the data had any. Components are then along true
        east and north.
    """

    x: Reals = field(repr=False)
    y: Reals = field(repr=False)
    # They are typed as arrays, since only a tensor and a medium at rest lack them.
    f1: Reals = field(default=cast(Reals, None), repr=False)
    f2: Reals = field(default=cast(Reals, None), repr=False)
    f1_std: Reals | None = field(default=None, repr=False)
    f2_std: Reals | None = field(default=None, repr=False)
    method: str = "unknown"
    details: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    _hull: Hull | None = field(default=None, repr=False)
    _mesh: Mesh | None = field(default=None, repr=False)
    _model: Model | None = field(default=None, repr=False)
    speed: Reals | None = field(default=None, repr=False, kw_only=True)
    speed_std: Reals | None = field(default=None, repr=False, kw_only=True)
    frame: NDArray[Any] | None = field(default=None, repr=False, kw_only=True)
    layout: Reals | None = field(default=None, repr=False, kw_only=True)
    residuals: Residuals | None = field(default=None, repr=False, kw_only=True)
    lon: Reals | None = field(default=None, repr=False, kw_only=True)
    lat: Reals | None = field(default=None, repr=False, kw_only=True)
    #: The components that have no field above.
    _others: Named = field(default_factory=dict, repr=False, kw_only=True)

    def __getattr__(self, name: str) -> Any:
        if name in SAMPLED:
            return self._others.get(name)
        raise AttributeError(f"a result has no attribute {name!r}")

    @property
    def hull(self) -> Hull | None:
        """The convex hull of the arcs, for a result from rays whose domain is known."""
        return self._hull

    @property
    def mesh(self) -> Mesh | None:
        """The triangle mesh whose centroids are the points, if there is one."""
        return self._mesh

    @property
    def units(self) -> dict[str, str]:
        """The unit of each array, by its name, as far as the data stated theirs."""
        return stated_units(self.details)

    def __call__(self, x: ArrayLike, y: ArrayLike) -> tuple[Reals, ...]:
        """Evaluate the field.

        Parameters
        ----------
        x, y : array_like
            The points, broadcast against each other.

        Returns
        -------
        f1, f2 : ndarray
            The components, in the points' shape after any axis of frames. A tensor gives f11,
            f12 and f22.

        Raises
        ------
        InputError
            If the medium is at rest. Use `at` for its speed.
        """
        model, points = self._require_model(), as_points(x, y)
        fields = [q for q in quantities_in(columns_of(self)) if q.unit == "field"]
        if not fields:
            raise InputError("a medium at rest has no flow. For its speed, use `at(x, y).speed`.")
        values = _to_east(_evaluate(model.values, self.hull, points), points, self.details)
        return tuple(values[name] for name in fields[0].names)

    def at(self, x: ArrayLike, y: ArrayLike) -> Reconstruction:
        """Sample the same result, with its standard deviations, at other points.

        Parameters
        ----------
        x, y : array_like
            The points, broadcast against each other.

        Returns
        -------
        Reconstruction
            A result with the same details and warnings.
        """
        columns = _sample(self._require_model(), self.hull, as_points(x, y))
        details = {name: note for name, note in self.details.items() if name != "grid_step"}
        return on_the_earth(replace(self, _mesh=None, details=details, **_as_fields(columns)))

    def divergence(self, x: ArrayLike, y: ArrayLike) -> Reals:
        """Evaluate the divergence, d f1/dx + d f2/dy.

        Parameters
        ----------
        x, y : array_like
            The points, broadcast against each other.

        Returns
        -------
        ndarray
            The divergence, in the points' shape after any axis of frames.
        """
        return self._derivative("divergence", x, y)

    def curl(self, x: ArrayLike, y: ArrayLike) -> Reals:
        """Evaluate the curl, d f2/dx - d f1/dy.

        Parameters
        ----------
        x, y : array_like
            The points, broadcast against each other.

        Returns
        -------
        ndarray
            The curl, in the points' shape after any axis of frames.
        """
        return self._derivative("curl", x, y)

    def predict(self, data: Data) -> Data:
        """Say what other rays or paths would measure.

        Parameters
        ----------
        data : Rays or Paths
            Of the kind that was fitted, and in the same units. Their measured values are not
            used, and may be NaN. Paths need frames if the result has any.

        Returns
        -------
        Rays or Paths
            The same rows, with the predictions as their measured values. Their `sigma` (for rays
            `sigma0` and so on) is the standard deviation of the miss, noise included. Rows in a
            frame that the result lacks are NaN.

        Raises
        ------
        InputError
            If the data are of another kind, or the result is from `bukhgeim` or `hilbert`, was
            read from a file, or holds changes.
        """
        return predicted(self, self._require_model(), data)

    def to_xarray(self) -> xarray.Dataset:
        """Return the samples as a dataset.

        Returns
        -------
        xarray.Dataset
            Its dimensions are `frame`, if there are frames, and `point`. An array of points has
            `point0`, `point1` and so on, and a regular grid has `y` and `x`.
        """
        return labelled(self).to_xarray()

    def _derivative(self, name: str, x: ArrayLike, y: ArrayLike) -> Reals:
        model = self._require_model()
        if self.f1 is None:
            raise InputError(f"this result has no vector field, and so no {name}.")
        return _evaluate(model.derivatives, self.hull, as_points(x, y))[name]

    def _require_model(self) -> Model:
        if self._model is None:
            raise InputError(
                "a result read from a file holds its samples only. "
                "Reconstruct from the measurements again to evaluate it elsewhere, or to predict."
            )
        return self._model


def from_model(
    model: Model,
    hull: Hull | None,
    where: Complexes | Mesh,
    method: str,
    details: Mapping[str, Any],
    warnings: list[str],
    **attributes: Any,
) -> Reconstruction:
    """Sample a method's answer at points, or at the centroids of a mesh.

    Without a hull, the model is evaluated everywhere. `attributes` are passed to the result.
    """
    mesh, points = (where, where.centroids) if isinstance(where, Mesh) else (None, where)
    if hull is not None and points.size and not hull.contains(points).any():
        warnings = [*warnings, "None of the points lies in the hull of the arc. Check their unit."]
    return Reconstruction(
        **_as_fields(_sample(model, hull, points)),
        method=method,
        details=details,
        warnings=tuple(warnings),
        _hull=hull,
        _mesh=mesh,
        _model=model,
        **attributes,
    )


def from_samples(hull: Hull | None, mesh: Mesh | None, **attributes: Any) -> Reconstruction:
    """Make a result that holds only samples, and knows the hull and mesh that they lie in."""
    return Reconstruction(**_as_fields(attributes), _hull=hull, _mesh=mesh)


def on_the_earth(result: Reconstruction) -> Reconstruction:
    """Add longitudes and latitudes, and turn samples in the map's axes to true east and north."""
    points = points_of(result)
    samples = _to_east(samples_of(result), points, result.details)
    return replace(result, **_as_fields(samples | places_of(points, result.details)))


def places_of(points: Complexes, details: Mapping[str, Any]) -> Named:
    """Return lon and lat, if the details tell them."""
    if projection := Projection.of(details):
        return dict(zip(("lon", "lat"), projection.inverse(points), strict=True))
    in_degrees = stated_units(details).get("x") == DEGREE
    return {"lon": np.array(points.real), "lat": np.array(points.imag)} if in_degrees else {}


def _to_east(samples: Named, points: Complexes, details: Mapping[str, Any]) -> Named:
    projection = Projection.of(details)
    return samples if projection is None else turned(samples, projection.east(points).conj())


def _as_fields(attributes: Mapping[str, Any]) -> dict[str, Any]:
    others = set(SAMPLED) - {own.name for own in fields(Reconstruction)}
    named = {name: value for name, value in attributes.items() if name not in others}
    return named | {"_others": {name: attributes[name] for name in others & attributes.keys()}}


def _sample(model: Model, hull: Hull | None, points: Complexes) -> Named:
    columns = {"x": np.array(points.real), "y": np.array(points.imag)}
    # The deviations come first, since a model may find the values on its way to them.
    for ending, quantities in (("_std", model.deviations), ("", model.values)):
        columns |= {name + ending: v for name, v in _evaluate(quantities, hull, points).items()}
    return columns


def _evaluate(
    quantities: Callable[[Complexes], Named], hull: Hull | None, points: Complexes
) -> Named:
    """Call a method of a model where it is defined, and give NaN elsewhere."""
    defined = np.isfinite(points) if hull is None else hull.contains(points)
    everywhere = {}
    for name, values in quantities(points[defined]).items():
        everywhere[name] = np.full(values.shape[:-1] + points.shape, np.nan)
        everywhere[name][..., defined] = values
    return everywhere


def as_vector(values: Complexes) -> Named:
    """Name the components of vectors that are held as complex numbers."""
    return dict(zip(GROUPS["vector"], (values.real, values.imag), strict=True))


def as_points(x: ArrayLike, y: ArrayLike) -> Complexes:
    """Check a user's coordinates, and return them as x + iy."""
    try:
        x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
    except (TypeError, ValueError):
        raise InputError("the points' x and y must be arrays of numbers of one shape.") from None
    limits.check_size("points", x.size, limits.MAX_POINTS)
    return np.asarray(x + 1j * y)


def columns_of(result: Reconstruction) -> dict[str, NDArray[Any]]:
    """Return the arrays that are present, by name, each in its own shape."""
    return {name: getattr(result, name) for name in COLUMNS if getattr(result, name) is not None}


def samples_of(result: Reconstruction) -> Named:
    """Return the components and the standard deviations that are present."""
    return {name: values for name, values in columns_of(result).items() if name in SAMPLED}


def table_of(result: Reconstruction) -> dict[str, NDArray[Any]]:
    """Return columns that broadcast to rows which run frame by frame, and then point by point."""
    columns = columns_of(result)
    if result.frame is not None:
        columns["frame"] = result.frame.reshape(-1, *[1] * result.x.ndim)
    return columns


def labelled(result: Reconstruction) -> Labelled:
    """Return the self-describing form in which a result is stored."""
    dims = ("point",) if result.x.ndim == 1 else tuple(f"point{k}" for k in range(result.x.ndim))
    columns, own_dims = columns_of(result), {"frame": ("frame",)}
    if "grid_step" in result.details and result.x.ndim == 2:
        dims, own_dims = ("y", "x"), own_dims | {"x": ("x",), "y": ("y",)}
        columns |= {"x": result.x[0], "y": result.y[:, 0]}
    value_dims = dims if result.frame is None else ("frame", *dims)
    variables = {
        name: (own_dims.get(name, value_dims if name in SAMPLED else dims), values)
        for name, values in columns.items()
    }
    if result.mesh is not None:
        variables["vertex_x"] = ("vertex",), result.mesh.vertices.real
        variables["vertex_y"] = ("vertex",), result.mesh.vertices.imag
        variables["triangles"] = ("point", "corner"), result.mesh.triangles
    if result.layout is not None:
        variables["layout"] = ("path", "end_coordinate"), result.layout
    notes = {"method": result.method, "details": dict(result.details), "warnings": result.warnings}
    return Labelled.of("field", variables, result.hull, **notes)


def points_of(result: Reconstruction) -> Complexes:
    """Return x + iy."""
    return result.x + 1j * result.y


def values_of(result: Reconstruction) -> Complexes:
    """Return f1 + i f2."""
    return result.f1 + 1j * result.f2


def deviations_of(result: Reconstruction) -> Complexes | None:
    """Return f1_std + i f2_std, if the result has them."""
    if result.f1_std is None or result.f2_std is None:
        return None
    return result.f1_std + 1j * result.f2_std
