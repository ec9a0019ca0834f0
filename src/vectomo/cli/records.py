"""Reads the measurements that a subcommand fits, and checks the method's options against them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from vectomo.cli.console import progress_bar
from vectomo.cli.options import numbers
from vectomo.errors import InputError, errors_prefixed_with
from vectomo.io.read.any_kind import read_measurements
from vectomo.measurement.paths import Paths
from vectomo.measurement.rays import Rays
from vectomo.methods import checked_method, method_for

Options = dict[str, Any]


def read_record(
    sources: Sequence[Path], reading: Options, given: Options
) -> tuple[Rays | Paths, str, Options]:
    """Return the data, the method and its keywords. `given` comes from `method_options`."""
    options = dict(given)
    if (method := options.pop("method", None)) is not None:
        checked_method(method, options)
    with progress_bar("reading") as progress:
        data = read_measurements(sources, progress=progress, **reading)
    if "noise" in options:
        options["noise"] = noise_levels(options["noise"], for_paths=isinstance(data, Paths))
    with errors_prefixed_with(name_of(sources)):
        method = method_for(data, method)
    checked_method(method, options)
    return data, method, options


def name_of(sources: Sequence[Path]) -> str:
    """Name a record in a message."""
    others = len(sources) - 1
    return f"{sources[0]}" + (f" and {others:,} more file{'s' * (others > 1)}" if others else "")


def noise_levels(text: str, for_paths: bool) -> float | tuple[float, ...]:
    """Read the numbers of --noise."""
    levels = numbers("--noise", text, 1, 2, 3)
    if for_paths and set(levels[1:]) - {0, levels[0]}:
        raise InputError("paths have one measured value, so --noise takes one level.")
    return levels[0] if for_paths or len(levels) == 1 else levels
