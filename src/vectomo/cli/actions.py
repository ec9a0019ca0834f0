"""What each subcommand does. Outputs and options are checked before the work starts."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import vectomo
from vectomo.cli.console import progress_bar
from vectomo.cli.summary import describe
from vectomo.errors import InputError, errors_prefixed_with
from vectomo.fields.phantoms import PHANTOMS
from vectomo.io.any_kind import read_any_kind
from vectomo.io.atomic import check_output
from vectomo.io.results import read_points
from vectomo.io.suffixes import DATA, PICTURES, TABLES
from vectomo.methods import checked_method
from vectomo.reconstruction import Reconstruction


def simulate(field: str, output: Path, picture: Path | None, **options: Any) -> None:
    outputs = _checked_outputs(output, picture, [] if field in PHANTOMS else [Path(field)])
    if field not in PHANTOMS and not Path(field).exists():
        raise InputError(f"{field}: is neither a file nor a phantom ({', '.join(PHANTOMS)}).")
    source = field if field in PHANTOMS else vectomo.read_field(field)
    if not isinstance(source, str):
        print(f"Read {field}\n{describe(source)}")
    with progress_bar() as progress, errors_prefixed_with(field):
        rays = vectomo.simulate(source, progress=progress, **options)
    rays = replace(rays, provenance={"field": Path(field).name, **rays.provenance})
    print(f"Simulated\n{describe(rays)}")
    _store(rays, outputs)
    if output.suffix.lower() in TABLES and str(rays.domain).startswith("ellipse"):
        print(f"A table does not hold the domain: read it with --domain {rays.domain}")


def reconstruct(
    source: Path,
    output: Path,
    picture: Path | None,
    at: Path | None,
    domain: str | None,
    method: str,
    **given: Any,
) -> None:
    outputs = _checked_outputs(output, picture, [source] if at is None else [source, at])
    options = {name: value for name, value in given.items() if value is not None}
    checked_method(method, options)
    with progress_bar() as progress:
        points = None if at is None else read_points(at)
        rays = vectomo.read_rays(source, domain)
        print(f"Read {source}\n{describe(rays)}")
        with errors_prefixed_with(source):
            result = vectomo.reconstruct(rays, method, at=points, progress=progress, **options)
    print(f"Reconstructed\n{describe(replace(result, _hull=None))}")
    _store(result, outputs)


def plot(source: Path, output: Path, domain: str | None, title: str) -> None:
    check_output(output, PICTURES, [source])
    data = read_any_kind(source, domain)
    with errors_prefixed_with(source):
        figure = vectomo.plot(data, title=title)
    _save(figure, output)


def info(source: Path, domain: str | None) -> None:
    data = read_any_kind(source, domain)
    print(describe(data))
    for message in data.warnings if isinstance(data, Reconstruction) else ():
        print(f"  warning: {message}")


def _checked_outputs(output: Path, picture: Path | None, inputs: list[Path]) -> list[Path]:
    check_output(output, DATA + PICTURES, inputs)
    if picture is None:
        return [output]
    check_output(picture, PICTURES, [*inputs, output])
    return [output, picture]


def _store(data: Any, outputs: list[Path]) -> None:
    pictures = [path for path in outputs if path.suffix.lower() in PICTURES]
    # Drawn first: if there is nothing to draw, no output is touched.
    figure = vectomo.plot(data) if pictures else None
    for path in outputs:
        if path in pictures:
            _save(figure, path)
        else:
            vectomo.write(data, path)
            print(f"Wrote {path}")


def _save(figure: Any, path: Path) -> None:
    from vectomo.plotting.canvas import save

    save(figure, path)
    print(f"Wrote {path}")
