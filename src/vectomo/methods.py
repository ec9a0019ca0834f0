"""Both methods behind one call."""

import inspect
from collections.abc import Callable
from importlib import import_module
from typing import Any

from numpy.typing import ArrayLike

from vectomo._types import Progress, no_progress
from vectomo.errors import InputError, warn
from vectomo.measurement.rays import Rays
from vectomo.reconstruction import Reconstruction, as_points

METHODS = ("spectral", "bukhgeim")


def reconstruct(
    rays: Rays,
    method: str = "spectral",
    *,
    at: tuple[ArrayLike, ArrayLike] | None = None,
    progress: Progress = no_progress,
    **options: Any,
) -> Reconstruction:
    """Recover the field in the convex hull of the arcs on which the sensors lie.

    Parameters
    ----------
    rays
        The measurements.
    method
        "spectral" is accurate, has error bars and takes any rays. "bukhgeim" is the paper's.
    at
        The points (x, y) of the result. By default they fill the hull.
    progress
        Called with the name of the stage and the fraction done.

    Other Parameters
    ----------------
    degree : int
        spectral: the polynomial degree. By default it is found from the data, up to 128.
    noise : float or (float, float)
        spectral: the relative L2 noise levels of I0 and I1. By default they are estimated.
    amplitude, decay : float
        spectral: the smoothing. Giving either makes the prior standard deviation of a
        coefficient of degree n equal to amplitude (1 + n)^-decay.
    modes, chord_nodes, radius : int, int, float
        bukhgeim: the paper's M, J and R. The defaults are its values, scaled to the set-up.
    triangles, seed : int
        bukhgeim: the size of the mesh, and the mesher's seed.

    Warns
    -----
    VectomoWarning
        For each entry of the result's `warnings`.
    """
    if not isinstance(rays, Rays):
        raise InputError("reconstruct takes Rays: make them with Rays, read_rays or simulate.")
    run = checked_method(method, options)
    if at is not None and len(at) != 2:
        raise InputError("`at` is a pair of arrays, (x, y).")
    result = run(rays, None if at is None else as_points(*at), progress, **options)
    for message in result.warnings:
        warn(message)
    return result


def checked_method(method: str, options: dict[str, Any]) -> Callable[..., Reconstruction]:
    """The method's function, if it has these options. Only that method is imported."""
    if method not in METHODS:
        raise InputError(f"no method is named {method!r}. Choose from {', '.join(METHODS)}.")
    run = import_module(f"vectomo.{method}.method").reconstruct
    parameters = inspect.signature(run).parameters.values()
    known = [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]
    for name in options.keys() - known:
        raise InputError(f"{method} has no option {name}. Its options are {', '.join(known)}.")
    return run
