"""The explicit inversion, from rays to a result."""

from vectomo import limits
from vectomo._threads import serial_blas
from vectomo._types import Complexes, Progress, no_progress
from vectomo.fans.grid import needed_by, recognise
from vectomo.fans.outliers import outlier_warnings
from vectomo.geometry.hull import Hull
from vectomo.hilbert.arc_modes import ArcModes
from vectomo.hilbert.bars import log_deviations
from vectomo.hilbert.checks import doubts
from vectomo.hilbert.fan import Fans, affordable
from vectomo.hilbert.inversion import Inversion, for_the_field
from vectomo.hilbert.model import OnRows, RowModel
from vectomo.hilbert.sensors import fans_of_sensors
from vectomo.hilbert.series import best_smoothing, expand
from vectomo.hilbert.sinogram import fans_of_sinogram
from vectomo.measurement.rays import Rays
from vectomo.reconstruction import Reconstruction, from_model

_DEFAULT_POINTS = 4000


def reconstruct(
    rays: Rays,
    points: Complexes | None = None,
    progress: Progress = no_progress,
    *,
    smoothing: float | None = None,
) -> Reconstruction:
    """Run the five steps. The option is described at `vectomo.reconstruct`."""
    if smoothing is not None:
        smoothing = limits.check_number("smoothing", smoothing, allow_zero=True)
    progress("arranging the rays", 0.0)
    fans, warnings = _fans(rays)
    chart, finest = fans.chart, affordable(fans.resolved)
    with serial_blas():
        progress("smoothing the moments", 0.2)
        modes = ArcModes.of(fans.hull, fans.omega, finest)
        series = expand(fans, modes)
        if smoothing is None:
            chosen = best_smoothing(series, modes, 1 / finest)
        else:
            chosen = max(smoothing / chart.scale, 1 / finest)
        inversion = Inversion(chart, fans.hull, modes, chosen)
        progress("backprojecting", 0.4)
        terms, orders = [each.terms[None] for each in series], [each.orders for each in series]
        rows, field = inversion(terms, orders, for_the_field(fans.resolved))
        progress("finding the error bars", 0.7)
        log_std = log_deviations(inversion, series, fans.uses)
        model = RowModel(chart, OnRows(rows, field[:, 0], degree=3), log_std)
        warnings += doubts(fans, series, model)
    details = {"rays": len(rays), "smoothing": chosen * chart.scale}
    hull = Hull(rays.domain, fans.hull.arcs)
    where = hull.lattice(_DEFAULT_POINTS) if points is None else points
    return from_model(model, hull, where, "hilbert", details, warnings)


def _fans(rays: Rays) -> tuple[Fans, list[str]]:
    with needed_by("hilbert"):
        if rays.offset is not None:
            return fans_of_sinogram(rays)
        grid = recognise(rays, "hilbert")
        return fans_of_sensors(grid), outlier_warnings(grid, "hilbert")
