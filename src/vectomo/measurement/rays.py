"""The ray data type."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from vectomo import limits
from vectomo._types import Complexes, Indices, Mask, Reals
from vectomo.errors import InputError
from vectomo.geometry.domains import TURN, Domain
from vectomo.geometry.hull import Hull, distinct_sensors
from vectomo.labelled import Labelled
from vectomo.measurement.ray_checks import (
    check_values,
    checked_domain,
    domain_of_offsets,
    flat_columns,
)

if TYPE_CHECKING:
    import xarray

COLUMNS = ("x", "y", "angle", "I0", "I1", "sigma0", "sigma1")
OFFSET_COLUMNS = ("angle", "offset", *COLUMNS[3:])
TENSOR_COLUMNS = ("I2", "sigma2")
MOMENTS = ("I0", "I1", "I2")
_DIGITS = 9  # offsets that agree so far, in radii, belong to one detector


@dataclass(frozen=True, eq=False, init=False)
class Rays:
    r"""The moment transforms of a vector or tensor field on a set of rays, one entry per ray.

    All arrays are broadcast against each other and flattened.

    Parameters
    ----------
    x, y : array_like
        The sensor's place, on the boundary or near it.
    angle : array_like
        The ray's direction, in radians anticlockwise from +x. It may point in or out.
    I0, I1 : array_like
        The transforms. NaN marks a missing value, and leaving I1 out makes all of it NaN.
    sigma0, sigma1 : array_like, optional
        Their standard deviations, if known.
    domain : Domain or str, optional
        Where the field lives; by default the circle through the sensors.
    provenance : mapping, optional
        Notes on where the data came from. They are stored in NetCDF files.
    offset : array_like, optional
        Set by `from_offsets`, and otherwise None. If it is given, x and y follow from it.
    I2, sigma2 : array_like, optional
        The second moment and its standard deviation. Giving I2 says that all three moments are
        those of a symmetric 2-tensor. For a vector field both are None.

    Notes
    -----
    With theta = (cos angle, sin angle), and z(t) the point of the line at which z . theta = t,

    .. math:: I^k = \int t^k \, \theta \cdot f(z(t)) \, dt, \qquad k = 0, 1.

    For a tensor, f(theta, theta) takes the place of theta . f, and k = 0, 1, 2.
    """

    x: Reals
    y: Reals
    angle: Reals
    I0: Reals
    I1: Reals
    sigma0: Reals | None
    sigma1: Reals | None
    domain: Domain
    provenance: Mapping[str, Any] = field(repr=False)
    offset: Reals | None = field(repr=False)
    I2: Reals | None = field(repr=False)
    sigma2: Reals | None = field(repr=False)

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        angle: ArrayLike,
        I0: ArrayLike,
        I1: ArrayLike | None = None,
        sigma0: ArrayLike | None = None,
        sigma1: ArrayLike | None = None,
        domain: Domain | str | None = None,
        provenance: Mapping[str, Any] | None = None,
        *,
        offset: ArrayLike | None = None,
        I2: ArrayLike | None = None,
        sigma2: ArrayLike | None = None,
    ) -> None:
        if I2 is None and sigma2 is not None:
            raise InputError("sigma2 is given, but I2 is missing. A tensor needs I0, I1 and I2.")
        given: dict[str, Any] = {"x": x, "y": y} if offset is None else {"offset": offset}
        given |= {"angle": angle, "I0": I0, "I1": np.nan if I1 is None else I1}
        optional = {"sigma0": sigma0, "sigma1": sigma1, "I2": I2, "sigma2": sigma2}
        given |= {name: values for name, values in optional.items() if values is not None}
        columns = flat_columns(given)
        if offset is not None:
            domain = domain_of_offsets(domain)
            exits = domain.exit_points(columns["angle"], columns["offset"])
            columns |= flat_columns({"x": exits.real, "y": exits.imag})
        vars(self).update(
            {name: columns.get(name) for name in (*COLUMNS, "offset", *TENSOR_COLUMNS)}
        )
        vars(self).update(provenance=dict(provenance or {}))
        check_values(columns)
        if offset is None:
            domain = checked_domain(places_of(self), domain)
        vars(self).update(domain=domain)

    @classmethod
    def from_offsets(
        cls,
        angle: ArrayLike,
        offset: ArrayLike,
        I0: ArrayLike,
        I1: ArrayLike | None = None,
        sigma0: ArrayLike | None = None,
        sigma1: ArrayLike | None = None,
        *,
        domain: Domain | str | None,
        provenance: Mapping[str, Any] | None = None,
        I2: ArrayLike | None = None,
        sigma2: ArrayLike | None = None,
    ) -> Rays:
        """Rays of a sinogram, each given by its direction and its distance from the origin.

        Parameters
        ----------
        angle : array_like
            The ray's direction, in radians anticlockwise from +x.
        offset : array_like
            -x sin(angle) + y cos(angle), for any point (x, y) of the line.
        I0, I1, sigma0, sigma1 : array_like
            As for `Rays`. The arrays are broadcast, so an angle-by-offset sinogram takes
            `angle[:, None]` and `offset`.
        domain : Ellipse or str
            The disc or ellipse in which the field lives. Lines that miss it are not used.
        provenance : mapping, optional
            As for `Rays`.
        I2, sigma2 : array_like, optional
            As for `Rays`, for a tensor.

        Returns
        -------
        Rays
            Their reconstruction covers the whole domain. Their x and y are the points at which
            the lines leave it.
        """
        columns = angle, I0, I1, sigma0, sigma1
        return cls(
            np.nan, np.nan, *columns, domain, provenance, offset=offset, I2=I2, sigma2=sigma2
        )

    def __len__(self) -> int:
        return self.x.size

    def __getitem__(self, which: Any) -> Rays:
        """The rays picked by a slice, a mask or an array of positions."""
        columns = columns_of(self) | {"I1": self.I1}
        picked: dict[str, Any] = {name: values[which] for name, values in columns.items()}
        return replace(self, **picked)

    @cached_property
    def _sensors(self) -> tuple[Reals, Indices]:
        return distinct_sensors(self.domain, places_of(self))

    def to_xarray(self) -> xarray.Dataset:
        """Return the rays as a dataset over the dimension `ray`."""
        return labelled(self).to_xarray()


def labelled(rays: Rays) -> Labelled:
    variables = {name: (("ray",), values) for name, values in columns_of(rays).items()}
    return Labelled.of("rays", variables, hull_of(rays), provenance=rays.provenance)


def columns_of(rays: Rays) -> dict[str, Reals]:
    """The columns that a file of these rays holds, by name."""
    names = (*(COLUMNS if rays.offset is None else OFFSET_COLUMNS), *TENSOR_COLUMNS)
    columns = {name: getattr(rays, name) for name in names if getattr(rays, name) is not None}
    if np.isnan(rays.I1).all():
        del columns["I1"]
    return columns


def moments_of(rays: Rays) -> dict[str, Reals]:
    """I0 and I1, and for a tensor I2, by name."""
    return {name: getattr(rays, name) for name in MOMENTS if getattr(rays, name) is not None}


def sigmas_of(rays: Rays) -> list[Reals | None]:
    """The stated standard deviations of each of `moments_of`."""
    return [rays.sigma0, rays.sigma1, rays.sigma2][: len(moments_of(rays))]


def places_of(rays: Rays) -> Complexes:
    return rays.x + 1j * rays.y


def sensors_of(rays: Rays) -> tuple[Reals, Indices]:
    """The sorted boundary parameters of the sensors, and each ray's sensor. Needs finite x, y."""
    return rays._sensors


def detectors_of(rays: Rays) -> tuple[Reals, Indices]:
    """The parts of the instrument that can fail one by one, and each ray's part.

    They are the sensors, given by their boundary parameters, or for rays by offset the detectors,
    given by their offsets. A ray without a place is counted with the first.
    """
    if rays.offset is not None:
        steps = np.round(np.nan_to_num(rays.offset, posinf=0, neginf=0) / rays.domain.size, _DIGITS)
        distinct, detector = np.unique(steps, return_inverse=True)
        return distinct * rays.domain.size, detector
    placed = np.isfinite(rays.x) & np.isfinite(rays.y)
    if placed.all():
        return sensors_of(rays)
    sensor = np.zeros(len(rays), int)
    parameters, sensor[placed] = sensors_of(rays[placed])
    return parameters, sensor


def hull_of(rays: Rays) -> Hull:
    """The hull of the arcs on which the sensors lie; for rays by offset, the whole domain."""
    if rays.offset is not None:
        return Hull(rays.domain, ((0.0, TURN),))
    placed = np.isfinite(rays.x) & np.isfinite(rays.y)
    return Hull.from_sensors(rays.domain, sensors_of(rays if placed.all() else rays[placed])[0])


def complete(rays: Rays) -> Mask:
    """Which rays have all their moments."""
    return np.asarray(usable_values(rays).all(axis=0))


def usable_values(rays: Rays) -> Mask:
    """For each moment, which rays have a line, that value, and its deviation if any is stated."""
    has_line = np.isfinite(rays.x) & np.isfinite(rays.y) & np.isfinite(rays.angle)
    return np.stack(
        [
            has_line & np.isfinite(values) & (True if sigma is None else np.isfinite(sigma))
            for values, sigma in zip(moments_of(rays).values(), sigmas_of(rays), strict=True)
        ]
    )


def require_enough(count: int) -> None:
    if count < limits.MIN_RAYS:
        raise InputError(
            f"too few rays: {count} are usable, and a reconstruction needs at least "
            f"{limits.MIN_RAYS} (thousands, to be accurate)."
        )
