"""What each subcommand does. Outputs and options are checked before the work starts."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import vectomo
from vectomo.cli.console import progress_bar
from vectomo.cli.options import numbers, pairs
from vectomo.cli.outputs import Outputs
from vectomo.cli.summary import describe
from vectomo.errors import InputError, errors_prefixed_with
from vectomo.fields.phantoms import PHANTOMS
from vectomo.io.read.any_kind import read_any_kind, read_measurements
from vectomo.io.read.points import read_points, read_sensors
from vectomo.io.read.streams import STANDARD_STREAM
from vectomo.io.write.atomic import suffix_of
from vectomo.io.write.suffixes import DATA, TABLES
from vectomo.measurement.faults import COUNTED_FAULTS, FAULTS
from vectomo.measurement.paths import Paths
from vectomo.measurement.rays import Rays
from vectomo.methods import checked_method, method_for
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
    options["noise"] = _noise(noise, for_paths=table is not None)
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
    if sizes:
        data = vectomo.add_faults(data, shared["seed"], **sizes)
    data = replace(data, provenance={**notes, **data.provenance})
    outputs.say(f"Simulated\n{describe(data)}")
    outputs.write(data)
    is_table = outputs.data is not None and suffix_of(outputs.data, DATA) in TABLES
    if is_table and isinstance(data, Rays) and str(data.domain).startswith("ellipse"):
        outputs.say(f"A table does not hold the domain: read it with --domain {data.domain}")


def reconstruct(
    source: Path,
    output: Path,
    picture: Path | None,
    residuals: Path | None,
    at: Path | None,
    reading: Options,
    method: str | None,
    given: Options,
) -> None:
    """Reconstruct from a file of rays or paths. Options that are None were not given."""
    outputs = Outputs.checked([source] if at is None else [source, at], output, picture, residuals)
    options = {name: value for name, value in given.items() if value is not None}
    if method is not None:
        checked_method(method, options)
    if residuals is not None and method == "bukhgeim":
        raise InputError("bukhgeim fits nothing, so it has no residuals. Leave out --residuals.")
    data = read_measurements(source, **reading)
    origin = data.provenance.get("projection_origin")
    points = None if at is None else read_points(at, project=origin or False)
    if not isinstance(data, Paths) or data.frame is None:
        outputs.refuse_animation()
    if "noise" in options:
        options["noise"] = _noise(options["noise"], for_paths=isinstance(data, Paths))
    with errors_prefixed_with(source):
        method = method_for(data, method)
    checked_method(method, options)
    outputs.say(f"Read {source}\n{describe(data)}")
    with progress_bar() as progress, errors_prefixed_with(source):
        result = vectomo.reconstruct(data, method, at=points, progress=progress, **options)
    if origin:
        result = replace(result, details={**result.details, "projection_origin": origin})
    outputs.say(f"Reconstructed\n{describe(result, with_domain=False)}")
    outputs.write(result)


def plot(source: Path, output: Path, reading: Options, title: str) -> None:
    """Draw a file."""
    outputs = Outputs.checked([source], picture=output)
    data = read_any_kind(source, **reading)
    if not isinstance(data, Reconstruction) or data.frame is None:
        outputs.refuse_animation()
    with errors_prefixed_with(source):
        outputs.write(data, title)


def info(source: Path, reading: Options) -> None:
    """Describe a file, and repeat the warnings that a stored result holds."""
    data = read_any_kind(source, **reading)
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


def _noise(text: str, for_paths: bool) -> float | tuple[float, ...]:
    levels = numbers("--noise", text, 1, 2)
    if for_paths and levels[-1] not in (0, levels[0]):
        raise InputError("paths have one measured value, so --noise takes one level.")
    return levels[0] if for_paths or len(levels) == 1 else levels


def _fault_sizes(texts: list[str] | None) -> Options:
    sizes: Options = {}
    for name, text in pairs("--fault", texts, "KIND=SIZE").items():
        kind = name.replace("-", "_")
        if kind not in FAULTS:
            raise InputError(f"no fault is named {name!r}. Choose from {', '.join(FAULTS)}.")
        (size,) = numbers(f"--fault {name}", text, 1)
        sizes[kind] = int(size) if kind in COUNTED_FAULTS and size.is_integer() else size
    return sizes
