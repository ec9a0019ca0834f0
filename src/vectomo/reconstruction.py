"""The result type that both methods return."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from vectomo import limits
from vectomo._types import Complexes, Reals
from vectomo.errors import InputError
from vectomo.geometry.hull import Hull
from vectomo.geometry.mesh import Mesh
from vectomo.labelled import Labelled

if TYPE_CHECKING:
    import xarray

COLUMNS = ("x", "y", "f1", "f2", "f1_std", "f2_std")
_EMPTY = complex(np.nan, np.nan)


class Model(Protocol):
    """A method's answer as a function on the hull. Pairs of reals travel as complex numbers."""

    def values(self, points: Complexes) -> Complexes:
        """f1 + i f2."""

    def deviations(self, points: Complexes) -> Complexes | None:
        """The standard deviations of f1 and f2, if the method has any."""

    def derivatives(self, points: Complexes) -> Complexes:
        """divergence + i curl."""


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """A recovered field, sampled at points. Values outside the hull of the arcs are NaN.

    It is a field itself: calling it with (x, y) gives (f1, f2) anywhere.

    Attributes
    ----------
    x, y, f1, f2
        The points and the field there.
    f1_std, f2_std
        Pointwise standard deviations, or None if the method gives none.
    method
        The method's name.
    details
        What the method read and chose.
    warnings
        Reasons to doubt the result.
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
    _mesh: Mesh | None = field(default=None, repr=False)  # set if the points are its centroids
    _model: Model | None = field(default=None, repr=False)

    def __call__(self, x: ArrayLike, y: ArrayLike) -> tuple[Reals, Reals]:
        values = self._evaluate("values", as_points(x, y))
        return values.real, values.imag

    def at(self, x: ArrayLike, y: ArrayLike) -> "Reconstruction":
        """The same result, with its standard deviations, at other points."""
        points = as_points(x, y)
        values = self._evaluate("values", points)
        std = None if self.f1_std is None else self._evaluate("deviations", points)
        return replace(self, _mesh=None, **sample_columns(points, values, std))

    def divergence(self, x: ArrayLike, y: ArrayLike) -> Reals:
        """d f1/dx + d f2/dy."""
        return self._evaluate("derivatives", as_points(x, y)).real

    def curl(self, x: ArrayLike, y: ArrayLike) -> Reals:
        """d f2/dx - d f1/dy."""
        return self._evaluate("derivatives", as_points(x, y)).imag

    def to_xarray(self) -> "xarray.Dataset":
        """The samples as a dataset, over `point` or, for arrays of points, `point0`, `point1`."""
        return labelled(self).to_xarray()

    def _evaluate(self, quantity: str, points: Complexes) -> Complexes:
        if self._model is None or self._hull is None:
            raise InputError(
                "a result read from a file holds its samples only. "
                "Reconstruct from the rays again to evaluate it at other points."
            )
        inside = self._hull.contains(points)
        values = np.full(points.shape, _EMPTY)
        values[inside] = getattr(self._model, quantity)(points[inside])
        return values


def from_model(
    model: Model,
    hull: Hull,
    where: Complexes | Mesh,
    method: str,
    details: Mapping[str, Any],
    warnings: list[str],
) -> Reconstruction:
    """Sample a method's answer at points, or at the centroids of a mesh."""
    mesh, points = (where, where.centroids) if isinstance(where, Mesh) else (None, where)
    inside = hull.contains(points)

    def padded(values: Complexes) -> Complexes:
        everywhere = np.full(points.shape, _EMPTY)
        everywhere[inside] = values
        return everywhere

    std = model.deviations(points[inside])
    columns = sample_columns(
        points, padded(model.values(points[inside])), None if std is None else padded(std)
    )
    if points.size and not inside.any():
        warnings = [*warnings, "None of the points lies in the hull of the arc. Check their unit."]
    return Reconstruction(
        **columns,
        method=method,
        details=details,
        warnings=tuple(warnings),
        _hull=hull,
        _mesh=mesh,
        _model=model,
    )


def sample_columns(
    points: Complexes, values: Complexes, std: Complexes | None = None
) -> dict[str, Any]:
    """The keyword arguments of `Reconstruction` for complex samples."""
    pairs = [points, values] if std is None else [points, values, std]
    parts = (np.array(part) for pair in pairs for part in (pair.real, pair.imag))
    return dict(zip(COLUMNS, parts, strict=False))


def as_points(x: ArrayLike, y: ArrayLike) -> Complexes:
    try:
        x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
    except (TypeError, ValueError):
        raise InputError("the points' x and y must be arrays of numbers of one shape.") from None
    limits.check_size("points", x.size, limits.MAX_POINTS)
    return np.asarray(x + 1j * y)


def columns_of(result: Reconstruction) -> dict[str, Reals]:
    """The columns that are present, by name."""
    return {name: getattr(result, name) for name in COLUMNS if getattr(result, name) is not None}


def labelled(result: Reconstruction) -> Labelled:
    dims = ("point",) if result.x.ndim == 1 else tuple(f"point{k}" for k in range(result.x.ndim))
    variables = {name: (dims, values) for name, values in columns_of(result).items()}
    if result._mesh is not None:
        variables["vertex_x"] = ("vertex",), result._mesh.vertices.real
        variables["vertex_y"] = ("vertex",), result._mesh.vertices.imag
        variables["triangles"] = ("point", "corner"), result._mesh.triangles
    notes = {"method": result.method, "details": dict(result.details), "warnings": result.warnings}
    return Labelled.of("field", variables, result._hull, **notes)


def points_of(result: Reconstruction) -> Complexes:
    return result.x + 1j * result.y


def values_of(result: Reconstruction) -> Complexes:
    return result.f1 + 1j * result.f2


def deviations_of(result: Reconstruction) -> Complexes | None:
    if result.f1_std is None or result.f2_std is None:
        return None
    return result.f1_std + 1j * result.f2_std
