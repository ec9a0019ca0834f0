"""The explicit inversion, from rays to a result."""

from vectomo import limits
from vectomo._threads import serial_blas
from vectomo._types import Complexes, Progress, no_progress
from vectomo.errors import InputError
from vectomo.fans.grid import needed_by, recognise
from vectomo.fans.outliers import outlier_warnings
from vectomo.geometry.hull import Hull
from vectomo.hilbert.arc_modes import ArcModes
from vectomo.hilbert.bars import sketch
from vectomo.hilbert.blending import blended
from vectomo.hilbert.checks import doubts, lost_detail
from vectomo.hilbert.fan import Fans, affordable
from vectomo.hilbert.inversion import Inversion, fine
from vectomo.hilbert.model import OnRows, RowModel
from vectomo.hilbert.sensors import fans_of_sensors
from vectomo.hilbert.series import expand
from vectomo.hilbert.sinogram import fans_of_sinogram
from vectomo.hilbert.smoothing import for_the_field, for_the_moments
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
        if smoothing > rays.domain.size:
            raise InputError(
                f"smoothing is a length, and {smoothing:g} is more than the domain's radius, "
                f"{rays.domain.size:g}. Leave it out to have it chosen from the data."
            )
    progress("arranging the rays", 0.0)
    fans, warnings = _fans(rays)
    chart, finest = fans.chart, affordable(fans.resolved)
    with serial_blas():
        progress("smoothing the moments", 0.2)
        modes = ArcModes.of(fans.hull, fans.omega, finest)
        series = expand(fans, modes)
        if smoothing is None:
            first = Inversion(chart, fans.hull, modes, for_the_moments(series, modes, 1 / finest))
            inversion, log_std = for_the_field(first, series, fans.uses)
            warnings += lost_detail(inversion.smoothing / first.smoothing)
        else:
            stated = max(smoothing / chart.scale, 1 / finest)
            inversion = Inversion(chart, fans.hull, modes, stated)
            log_std = sketch(inversion, series, fans.uses)[1]
        progress("backprojecting", 0.6)
        terms, orders = [each.terms[None] for each in series], [each.orders for each in series]
        rows, samples = inversion(terms, orders, fine(fans.resolved))
        field = OnRows(rows, samples[:, 0], degree=3)
        if smoothing is None:
            field, log_std = blended(inversion, series, fans.uses, field, log_std)
        model = RowModel(chart, field, log_std)
        warnings += doubts(fans, series, model)
    details = {"rays": len(rays), "smoothing": inversion.smoothing * chart.scale}
    hull = Hull(rays.domain, fans.hull.arcs)
    where = hull.lattice(_DEFAULT_POINTS) if points is None else points
    return from_model(model, hull, where, "hilbert", details, warnings)


def _fans(rays: Rays) -> tuple[Fans, list[str]]:
    with needed_by("hilbert"):
        if rays.offset is not None:
            return fans_of_sinogram(rays)
        grid = recognise(rays, "hilbert")
        return fans_of_sensors(grid), outlier_warnings(grid, "hilbert")
