"""The result type that all methods return."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vectomo import limits
from vectomo._types import Complexes, Named, Reals
from vectomo.components import GROUPS, SAMPLED
from vectomo.errors import InputError
from vectomo.geometry.hull import Hull
from vectomo.geometry.mesh import Mesh
from vectomo.labelled import Labelled

if TYPE_CHECKING:
    import xarray

    from vectomo.faults.residuals import Residuals

COLUMNS = ("x", "y", *SAMPLED, "frame")


class Model(Protocol):
    """A method's answer as a function of points. With frames, these are each array's first axis."""

    def values(self, points: Complexes) -> Named:
        """Return the components, by their names in `COMPONENTS`."""

    def deviations(self, points: Complexes) -> Named:
        """Return their standard deviations by the same names, if the method has any."""

    def derivatives(self, points: Complexes) -> Named:
        """Return the divergence and the curl."""


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """A recovered field, sampled at points.

    It is a field itself: calling it with (x, y) gives (f1, f2) there. A result from rays is
    NaN outside the hull of the arcs. A result from paths has values everywhere.

    Attributes
    ----------
    x, y : ndarray
        The points.
    f1, f2 : ndarray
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
    """

    x: Reals = field(repr=False)
    y: Reals = field(repr=False)
    f1: Reals = field(repr=False)
    f2: Reals = field(repr=False)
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

    def __call__(self, x: ArrayLike, y: ArrayLike) -> tuple[Reals, Reals]:
        """Evaluate the field.

        Parameters
        ----------
        x, y : array_like
            The points, broadcast against each other.

        Returns
        -------
        f1, f2 : ndarray
            The components, in the points' shape after any axis of frames.
        """
        values = _evaluate(self._require_model().values, self.hull, as_points(x, y))
        return values["f1"], values["f2"]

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
        return replace(self, _mesh=None, **_as_fields(columns))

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
        return _evaluate(self._require_model().derivatives, self.hull, as_points(x, y))[
            "divergence"
        ]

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
        return _evaluate(self._require_model().derivatives, self.hull, as_points(x, y))["curl"]

    def to_xarray(self) -> xarray.Dataset:
        """Return the samples as a dataset.

        Returns
        -------
        xarray.Dataset
            Its dimensions are `frame`, if there are frames, and `point`. An array of points has
            `point0`, `point1` and so on.
        """
        return labelled(self).to_xarray()

    def _require_model(self) -> Model:
        if self._model is None:
            raise InputError(
                "a result read from a file holds its samples only. "
                "Reconstruct from the measurements again to evaluate it at other points."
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


def _as_fields(attributes: Mapping[str, Any]) -> dict[str, Any]:
    others = set(SAMPLED) - {own.name for own in fields(Reconstruction)}
    named = {name: value for name, value in attributes.items() if name not in others}
    return named | {"_others": {name: attributes[name] for name in others & attributes.keys()}}


def _sample(model: Model, hull: Hull | None, points: Complexes) -> Named:
    columns = {"x": np.array(points.real), "y": np.array(points.imag)}
    for ending, quantities in (("", model.values), ("_std", model.deviations)):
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


def table_of(result: Reconstruction) -> dict[str, NDArray[Any]]:
    """Return flat columns of one length. The rows run frame by frame, and then point by point."""
    columns = columns_of(result)
    if result.frame is not None:
        columns["frame"] = result.frame.reshape(-1, *[1] * result.x.ndim)
    return {name: np.broadcast_to(part, result.f1.shape).ravel() for name, part in columns.items()}


def labelled(result: Reconstruction) -> Labelled:
    """Return the self-describing form in which a result is stored."""
    dims = ("point",) if result.x.ndim == 1 else tuple(f"point{k}" for k in range(result.x.ndim))
    value_dims = dims if result.frame is None else ("frame", *dims)
    own_dims = {"x": dims, "y": dims, "frame": ("frame",)}
    variables = {
        name: (own_dims.get(name, value_dims), values)
        for name, values in columns_of(result).items()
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
