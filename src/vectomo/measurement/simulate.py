"""Simulated measurements on the paper's sensor-by-direction grid."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from vectomo import limits
from vectomo._threads import thread_count
from vectomo._types import Field, Progress, Reals, no_progress
from vectomo.errors import InputError, warn
from vectomo.fields.gridded import Gridded
from vectomo.fields.measures import rms
from vectomo.fields.phantoms import PHANTOMS, phantom
from vectomo.fields.sampling import count_components
from vectomo.geometry.domains import TURN, Disc, Domain, cross, parse_domain
from vectomo.geometry.hull import Hull
from vectomo.measurement.noise import add_noise, noise_levels
from vectomo.measurement.rays import Rays
from vectomo.measurement.transform import DEFAULT_NODES, moments

_PAPER_SENSORS = 720  # the paper's K for half a turn; a longer arc keeps that spacing
_FEWEST_SENSORS = 3  # to define a circle
_FEWEST_DIRECTIONS = 4  # so that two of them point outwards
_CHECKED_RAYS = 200  # integrated again with twice the nodes; enough to estimate the error
_UNRESOLVED = 0.01  # the relative error of the quadrature that deserves a warning
_TANGENT = 1e-9  # rays whose sine with the boundary is smaller touch the domain in one point


def simulate(
    field: Field | str,
    *,
    domain: Domain | str | None = None,
    arc: ArrayLike = (0, 180),
    sensors: int | None = None,
    directions: int = 1440,
    nodes: int | None = None,
    noise: ArrayLike = (0, 0),
    seed: int = 0,
    progress: Progress = no_progress,
) -> Rays:
    r"""Measure a field along every ray that leaves the domain at a sensor.

    Parameters
    ----------
    field : callable or str
        A callable (x, y) -> (f1, f2), or a phantom's name. It is taken to be zero outside the
        domain. A callable that returns (f11, f12, f22) is a symmetric tensor, and gives I2 too.
    domain : Domain or str, optional
        A `Domain`, "disc:CX,CY,R" or "ellipse:CX,CY,A,B,DEGREES". By default the unit disc, or
        for a gridded field the largest disc that has data.
    arc : (float, float), or a list of such pairs
        The start and stop of each arc of sensors, in degrees of the boundary parameter.
    sensors : int, optional
        The number of evenly spaced sensors, the paper's K. By default 720, or four per degree
        if that is more.
    directions : int
        The number of directions in a full turn, the paper's N. Each sensor measures the half of
        them that point outwards.
    nodes : int, optional
        Gauss-Legendre nodes per ray. By default 32, or two per cell of a gridded field.
    noise : float or sequence of float
        The relative L2 levels of noise in I0, I1 and a tensor's I2, as for `add_noise`.
    seed : int
        The seed of the noise.
    progress : callable, optional
        Called with the name of the stage and the fraction done.

    Returns
    -------
    Rays
        About sensors x directions / 2 rays, sensor by sensor.

    Warns
    -----
    VectomoWarning
        If twice the nodes change I0 by more than 1%.

    Notes
    -----
    With theta = (cos angle, sin angle), and z(t) the point of the line at which z . theta = t,

    .. math:: I^k = \int t^k \, \theta \cdot f(z(t)) \, dt, \qquad k = 0, 1.

    For a tensor, f(theta, theta) takes the place of theta . f, and k = 0, 1, 2.
    """
    provenance: dict[str, object] = {"field": field} if isinstance(field, str) else {}
    field = phantom(field) if isinstance(field, str) else field
    if not callable(field):
        raise InputError("the field must be a callable (x, y) -> (f1, f2) or a phantom's name.")
    domain = domain_for(field, domain)
    hull = Hull.from_degrees(domain, arc)
    if sensors is None:
        sensors = max(_PAPER_SENSORS, round(2 * _PAPER_SENSORS * hull.span / TURN))
    sensors = limits.check_count("sensors", sensors, _FEWEST_SENSORS, limits.MAX_RAYS)
    directions = limits.check_count("directions", directions, _FEWEST_DIRECTIONS, limits.MAX_RAYS)
    limits.check_size("rays", sensors * directions // 2, limits.MAX_RAYS)
    if nodes is None:
        nodes = field.quadrature_nodes(domain) if isinstance(field, Gridded) else DEFAULT_NODES
    nodes = limits.check_count("nodes", nodes, 1, limits.MAX_QUADRATURE_NODES)
    limits.check_count("seed", seed, 0, limits.MAX_SEED)
    provenance.update(sensors=sensors, directions=directions, nodes=nodes)
    if isinstance(field, Gridded):
        provenance["filled_vectors"] = field.count_filled(domain)

    omega = _sensor_parameters(hull, sensors)
    angles = (np.arange(directions) + 0.5) * TURN / directions
    theta, tangent = np.exp(1j * angles), domain.tangent(omega)
    sensor, direction = np.nonzero(cross(theta, (tangent / np.abs(tangent))[:, None]) > _TANGENT)
    exits, theta = domain.boundary(omega)[sensor], theta[direction]
    # A user's callable need not be safe to call from several threads.
    is_own = isinstance(field, Gridded) or any(field is known for known in PHANTOMS.values())
    threads = thread_count() if is_own else 1
    lengths = domain.path_length(exits, theta)
    levels = noise_levels(noise, count_components(field, exits[0] - theta[0] * lengths[0] / 2))
    I0, *higher = moments(field, exits, theta, lengths, nodes, threads, progress)
    some = np.random.default_rng(0).integers(I0.size, size=_CHECKED_RAYS)
    finer, *_ = moments(field, exits[some], theta[some], lengths[some], 2 * nodes + 1)
    # The higher moments set the scale too, since a gradient may leave I0 zero.
    reach = domain.size + abs(domain.centre)
    scale = max(rms(moment) / reach**k for k, moment in enumerate([I0, *higher]))
    if rms(finer - I0[some]) > _UNRESOLVED * scale:
        warn(f"{nodes} quadrature nodes per ray do not resolve this field. Use more (--nodes).")
    columns = exits.real, exits.imag, angles[direction], I0, higher[0]
    I2 = higher[1] if len(higher) == 2 else None
    rays = Rays(*columns, domain=domain, provenance=provenance, I2=I2)
    return add_noise(rays, levels, seed) if any(levels) else rays


def domain_for(field: Field, domain: Domain | str | None) -> Domain:
    """Return the stated domain, or else a gridded field's own disc, or else the unit disc."""
    if domain is not None:
        return parse_domain(domain)
    return field.natural_domain() if isinstance(field, Gridded) else Disc()


def _sensor_parameters(hull: Hull, count: int) -> Reals:
    """Return the midpoints of `count` equal parts of the arcs, laid end to end."""
    starts, stops = np.array(hull.arcs).T
    along = (np.arange(count) + 0.5) * hull.span / count
    finished = np.cumsum(stops - starts)
    which = np.searchsorted(finished, along)
    return stops[which] - (finished[which] - along)
