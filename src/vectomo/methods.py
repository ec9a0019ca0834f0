"""All reconstruction methods behind one call."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from importlib import import_module
from typing import Any, Never

from numpy.typing import ArrayLike

from vectomo._types import Progress, no_progress
from vectomo.errors import InputError, warn
from vectomo.measurement.paths import Paths
from vectomo.measurement.rays import Rays
from vectomo.placing import grid_points, placed
from vectomo.reconstruction import Reconstruction, as_points

#: The data that each method takes. The first method for a type of data is its default.
_DATA_TYPES = {"spectral": Rays, "hilbert": Rays, "bukhgeim": Rays, "kriging": Paths}
METHODS = tuple(_DATA_TYPES)


def reconstruct(
    data: Rays | Paths | None = None,
    method: str | None = None,
    *,
    at: tuple[ArrayLike, ArrayLike] | None = None,
    grid: float | None = None,
    progress: Progress = no_progress,
    divergence_free: bool = False,
    robust: bool = True,
    noise: ArrayLike | None = None,
    amplitude: float | None = None,
    decay: float | None = None,
    degree: int | None = None,
    scale: float | None = None,
    potential_share: float | None = None,
    cycle: float | None = None,
    no_flow: bool = False,
    anisotropic: bool = False,
    independent_frames: bool = False,
    changes: bool = False,
    modes: int | None = None,
    chord_nodes: int | None = None,
    radius: float | None = None,
    triangles: int | None = None,
    seed: int | None = None,
    smoothing: float | None = None,
    rays: Rays | None = None,
    **unknown: Never,
) -> Reconstruction:
    r"""Recover a vector field from rays or paths.

    No option is required. The description of each starts with the methods that take it.

    Parameters
    ----------
    data : Rays or Paths
        The measurements.
    method : {"spectral", "hilbert", "bukhgeim", "kriging"}, optional
        "spectral" is the default for rays; it is accurate and has error bars. "hilbert" is an
        explicit inversion of regular rays. "bukhgeim" is the paper's algorithm for rays.
        "kriging" is the method for paths.
    at : (array_like, array_like), optional
        The points (x, y) of the result. By default they fill the convex hull of the sensors.
    grid : float, optional
        In place of `at`, the step of a regular grid over the sensors. The result's arrays then
        have the axes y and x.
    progress : callable, optional
        Called with the name of the stage and the fraction done.
    divergence_free : bool
        spectral, kriging: state that the field has no sources, so no potential part.
    robust : bool
        spectral, kriging: find faults of the instrument and weight them down. False gives
        plain least squares.
    noise : float or (float, float), optional
        spectral: the relative L2 noise levels of I0, I1 and, for a tensor, I2. kriging: that of
        I0, or of the travel times' departure from those at the mean speed. By default it is
        estimated.
    amplitude, decay : float, optional
        spectral: giving either makes the prior standard deviation of a coefficient of degree n
        equal to amplitude (1 + n)^-decay. kriging: the root mean square of the field about its
        mean, and the exponent with which its energy spectrum falls (5/3 in turbulence).
        By default they are estimated.
    degree : int, optional
        spectral: the polynomial degree. By default it is found from the data, up to 128, or 48
        for a tensor.
    scale : float, optional
        kriging: the correlation length, in the unit of the coordinates. By default it is
        estimated.
    potential_share : float, optional
        kriging: the potential part's share of the field's variance, from 0 to 1. By default
        it is estimated.
    cycle : float, optional
        kriging: travel times may slip by whole multiples of this time.
    no_flow : bool
        kriging: state that the travel times come from a medium at rest. The result has a speed
        and no flow; `amplitude` is then that of the speed.
    anisotropic : bool
        kriging: let the signal's speed depend on its direction, which adds `a1` and `a2`.
    independent_frames : bool
        kriging: do not couple the frames in time. They still share a steady part.
    changes : bool
        kriging: return each frame's departure from the record's mean, with its own error bars.
    modes, chord_nodes : int, optional
        bukhgeim: the paper's M and J. The defaults are its values, scaled to the set-up.
    radius : float, optional
        bukhgeim: the paper's R, with a default of the same kind.
    triangles, seed : int, optional
        bukhgeim: the size of the mesh, and the seed of its random start.
    smoothing : float, optional
        hilbert: a length, in the unit of the coordinates. Waves of 2 pi times that length are
        halved, and 0 keeps all that the rays resolve. By default it is chosen from the data.
    rays : Rays, optional
        Another name for `data`.

    Returns
    -------
    Reconstruction
        The field at the points, with its standard deviations if the method gives any.

    Raises
    ------
    InputError
        If the data cannot be used, or the method does not take one of the options given.

    Warns
    -----
    VectomoWarning
        For each entry of the result's `warnings`.

    Notes
    -----
    spectral and kriging return the posterior of a Gaussian field. If :math:`A` maps the field to
    the data :math:`y`, :math:`K` is its prior covariance and :math:`N` that of the noise,

    .. math::

        \hat f = K A^T (A K A^T + N)^{-1} y, \qquad
        \operatorname{cov} f = K - K A^T (A K A^T + N)^{-1} A K.

    Both estimate :math:`K` and :math:`N` from the data.
    """
    if data is not None and rays is not None:
        raise InputError("`rays` is another name for `data`. Give only one of them.")
    measurements = rays if data is None else data
    method = method_for(measurements, method)
    stated: dict[str, Any] = {
        "divergence_free": divergence_free or None,
        "robust": None if robust else False,
        "noise": noise,
        "amplitude": amplitude,
        "decay": decay,
        "degree": degree,
        "scale": scale,
        "potential_share": potential_share,
        "cycle": cycle,
        "no_flow": no_flow or None,
        "anisotropic": anisotropic or None,
        "independent_frames": independent_frames or None,
        "changes": changes or None,
        "modes": modes,
        "chord_nodes": chord_nodes,
        "radius": radius,
        "triangles": triangles,
        "seed": seed,
        "smoothing": smoothing,
    }
    options = {name: value for name, value in stated.items() if value is not None} | unknown
    run = checked_method(method, options)
    if at is not None and len(at) != 2:
        raise InputError("`at` is a pair of arrays, (x, y).")
    if at is not None and grid is not None:
        raise InputError("`at` and `grid` both choose the points. Give one of them.")
    assert measurements is not None  # `method_for` has refused anything else
    points = None if at is None else as_points(*at)
    points = points if grid is None else grid_points(measurements, grid)
    result = placed(run(measurements, points, progress, **options), measurements, grid)
    for message in result.warnings:
        warn(message)
    return result


def method_for(data: object, method: str | None = None) -> str:
    """Return `method` if it takes these data, or their default method if it is None."""
    suitable = [name for name, kind in _DATA_TYPES.items() if isinstance(data, kind)]
    if not suitable:
        raise InputError(
            "reconstruct takes Rays or Paths: make them with Rays, read_rays, simulate, Paths, "
            "read_paths or simulate_paths."
        )
    if method in METHODS and method not in suitable:
        raise InputError(
            f"{method} takes {_DATA_TYPES[method].__name__.lower()}, but these data are "
            f"{type(data).__name__.lower()}. Use {' or '.join(suitable)}."
        )
    return suitable[0] if method is None else method


def checked_method(method: str, options: dict[str, Any]) -> Callable[..., Reconstruction]:
    """Return the method's function, if it has these options. Only that method is imported."""
    if method not in METHODS:
        raise InputError(f"no method is named {method!r}. Choose from {', '.join(METHODS)}.")
    run = import_module(f"vectomo.{method}.method").reconstruct
    parameters = inspect.signature(run).parameters.values()
    known = [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]
    for name in options:
        if name not in known:
            raise InputError(f"{method} has no option {name}. Its options are {', '.join(known)}.")
    return run
