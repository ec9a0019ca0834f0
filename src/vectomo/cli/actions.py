"""What each subcommand does. Outputs and options are checked before the work starts."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import vectomo
from vectomo.cli.console import progress_bar
from vectomo.cli.options import numbers, pairs
from vectomo.cli.outputs import Outputs
from vectomo.cli.records import name_of, noise_levels, read_record
from vectomo.cli.summary import describe
from vectomo.errors import InputError, errors_prefixed_with
from vectomo.fields.phantoms import PHANTOMS
from vectomo.io.read.any_kind import read_any_kind
from vectomo.io.read.points import read_points_for, read_sensors
from vectomo.io.read.streams import STANDARD_STREAM
from vectomo.io.write.atomic import suffix_of
from vectomo.io.write.suffixes import DATA, TABLES
from vectomo.measurement.faults import COUNTED_FAULTS, FAULTS
from vectomo.measurement.paths import Paths, ends_of, lengths_of, measured_of
from vectomo.measurement.rays import Rays
from vectomo.reconstruction import Reconstruction

Options = dict[str, Any]


def simulate(
    field: str,
    output: Path,
    picture: Path | None,
    reading: Options,
    sensors: str | None,
    noise: str,
    faults: list[str] | None,
    shared: Options,
    for_rays: Options,
    for_paths: Options,
) -> None:
    """Simulate rays or, if `sensors` names a table, paths."""
    table = None if sensors is None or sensors.lstrip("+-").isdecimal() else Path(sensors)
    inputs = [] if field in PHANTOMS else [Path(field)]
    outputs = Outputs.checked(inputs if table is None else [*inputs, table], output, picture)
    outputs.refuse_animation()
    options = shared | _sampling(table is not None, for_rays, for_paths)
    options["noise"] = noise_levels(noise, for_paths=table is not None)
    sizes = _fault_sizes(faults)
    if field not in (*PHANTOMS, STANDARD_STREAM) and not Path(field).exists():
        raise InputError(f"{field}: is neither a file nor a phantom ({', '.join(PHANTOMS)}).")
    if field in PHANTOMS and any(reading.values()):
        raise InputError(f"--column, --missing, --select and --project are for files, not {field}.")
    source = field if field in PHANTOMS else vectomo.read_field(field, **reading)
    notes: Options = {"field": Path(field).name}
    if not isinstance(source, str):
        outputs.say(f"Read {field}\n{describe(source)}")
        notes |= {} if source.origin is None else {"projection_origin": list(source.origin)}
    if table is not None:
        x, y, options["labels"] = read_sensors(table, notes.get("projection_origin", False))
    data: Any
    with progress_bar() as progress, errors_prefixed_with(field):
        if table is None:
            count = None if sensors is None else int(sensors)
            data = vectomo.simulate(source, sensors=count, progress=progress, **options)
        else:
            data = vectomo.simulate_paths(source, x, y, progress=progress, **options)
    data = replace(data, provenance={**notes, **data.provenance})
    if isinstance(data, Paths):  # they were measured on the map, which enlarges lengths
        (name, values), (start, end) = measured_of(data), ends_of(data)
        on_the_ground: Options = {name: values * (lengths_of(data)[0] / abs(end - start))}
        data = replace(data, **on_the_ground)
    if sizes:
        data = vectomo.add_faults(data, shared["seed"], **sizes)
    outputs.say(f"Simulated\n{describe(data)}")
    outputs.write(data)
    is_table = outputs.data is not None and suffix_of(outputs.data, DATA) in TABLES
    if is_table and isinstance(data, Rays) and str(data.domain).startswith("ellipse"):
        outputs.say(f"A table does not hold the domain: read it with --domain {data.domain}")


def reconstruct(
    sources: list[Path],
    output: Path,
    picture: Path | None,
    residuals: Path | None,
    at: Path | None,
    grid: float | None,
    reading: Options,
    given: Options,
) -> None:
    """Reconstruct from files of rays, paths or radials."""
    outputs = Outputs.checked(sources if at is None else [*sources, at], output, picture, residuals)
    if residuals is not None and (method := given.get("method")) in ("bukhgeim", "hilbert"):
        raise InputError(f"{method} fits nothing, so it has no residuals. Leave out --residuals.")
    if at is not None and grid is not None:
        raise InputError("--at and --grid both choose the points. Give one of them.")
    data, method, options = read_record(sources, reading, given)
    if at is not None:
        options["at"] = read_points_for(at, data)
    if grid is not None:
        options["grid"] = grid
    if not isinstance(data, Paths) or data.frame is None:
        outputs.refuse_animation()
    outputs.say(f"Read {name_of(sources)}\n{describe(data)}")
    with progress_bar("starting") as progress, errors_prefixed_with(name_of(sources)):
        result = vectomo.reconstruct(data, method, progress=progress, **options)
    outputs.say(f"Reconstructed\n{describe(result, with_domain=False)}")
    outputs.write(result)


def plot(sources: list[Path], output: Path, reading: Options, title: str) -> None:
    """Draw a file, or a record of several."""
    outputs = Outputs.checked(sources, picture=output)
    with progress_bar("reading") as progress:
        data = read_any_kind(sources, progress=progress, **reading)
    if not isinstance(data, Reconstruction) or data.frame is None:
        outputs.refuse_animation()
    with errors_prefixed_with(name_of(sources)):
        outputs.write(data, title)


def info(sources: list[Path], reading: Options) -> None:
    """Describe a file, and repeat the warnings that a stored result holds."""
    with progress_bar("reading") as progress:
        data = read_any_kind(sources, progress=progress, **reading)
    print(describe(data))
    for message in data.warnings if isinstance(data, Reconstruction) else ():
        print(f"  warning: {message}")


def _sampling(are_paths: bool, for_rays: Options, for_paths: Options) -> Options:
    """Return the options that were given, if they all suit the kind of data."""
    own, other = (for_paths, for_rays) if are_paths else (for_rays, for_paths)
    for name in (name for name, value in other.items() if value is not None):
        if are_paths:
            raise InputError(f"--{name} is for rays, but a table of sensors gives paths.")
        raise InputError(f"--{name} is for paths. Give a table of sensors, with --sensors TABLE.")
    options = {name: value for name, value in own.items() if value is not None}
    if "arc" in options:
        arcs = [numbers("--arc", text, 2) for text in options["arc"]]
        options["arc"] = arcs[0] if len(arcs) == 1 else arcs
    if "drift" in options:
        options["drift"] = numbers("--drift", options["drift"], 2)
    return options


def _fault_sizes(texts: list[str] | None) -> Options:
    sizes: Options = {}
    for name, text in pairs("--fault", texts, "KIND=SIZE").items():
        kind = name.replace("-", "_")
        if kind not in FAULTS:
            raise InputError(f"no fault is named {name!r}. Choose from {', '.join(FAULTS)}.")
        (size,) = numbers(f"--fault {name}", text, 1)
        sizes[kind] = int(size) if kind in COUNTED_FAULTS and size.is_integer() else size
    return sizes
