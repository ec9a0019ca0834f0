"""The subcommands, their options and their help."""

import atexit
import gc
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from vectomo._version import __version__
from vectomo.cli.method_options import method_options
from vectomo.cli.options import (
    DOMAIN_FORMS,
    AnyFiles,
    CommandWithNumberLists,
    DataFiles,
    DomainText,
    Output,
    Picture,
    reading_options,
    with_options,
)

Options = dict[str, Any]
_OBJECTS_PER_COLLECTION = 20_000

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _actions() -> Any:
    """Return the module that does the work. It is imported late, so that --help is quick."""
    return import_module("vectomo.cli.actions")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"vectomo {__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Recover a planar vector field from its integrals along rays, or along paths between sensors.

    \b
    vectomo simulate experiment1 --noise 0.06 0.042 -o rays.nc
    vectomo reconstruct rays.nc -o field.csv --plot field.png
    """


@app.command(cls=CommandWithNumberLists)
@with_options(reading=reading_options)
def simulate(
    field: Annotated[
        str,
        Argument(
            help="experiment1, experiment2, tensor, or a gridded file of x, y, u, v (or x, y, f11, "
            "f12, f22)."
        ),
    ],
    output: Output,
    sensors: Annotated[
        str | None,
        Option(
            metavar="COUNT|TABLE",
            help="For rays, the sensors on the arc (K): by default 4 per degree, at least 720. "
            "A table of sensors x, y (and name) gives the paths between them instead.",
        ),
    ] = None,
    noise: Annotated[
        str,
        Option(
            metavar="LEVEL...", help="Relative noise; 0.06 is 6%. Further levels are I1's and I2's."
        ),
    ] = "0",
    fault: Annotated[
        list[str] | None,
        Option(
            metavar="KIND=SIZE",
            help="Add a fault of the instrument: spikes (a share of the rows); sentinels, dead, "
            "stuck, noisy or reversed (a count); gains, offsets, common_offset or growing_noise "
            "(a relative size). May be repeated.",
        ),
    ] = None,
    seed: Annotated[int, Option(help="Seed of the noise and the faults.")] = 0,
    arc: Annotated[
        list[str] | None,
        Option(
            metavar="START STOP",
            help="Rays: an arc of sensors, in degrees anticlockwise; by default 0 180. "
            "May be repeated.",
        ),
    ] = None,
    domain: Annotated[
        str | None,
        Option(
            help=f"Rays: {DOMAIN_FORMS}. By default the unit disc, or the largest disc in a "
            "file's data."
        ),
    ] = None,
    directions: Annotated[
        int | None, Option(help="Rays: directions in a full turn (N); by default 1440.")
    ] = None,
    speed: Annotated[
        float | None, Option(help="Paths: the signal's speed. With it, travel times replace I0.")
    ] = None,
    frames: Annotated[int | None, Option(help="Paths: the number of frames.")] = None,
    drift: Annotated[
        str | None, Option(metavar="DX DY", help="Paths: how far the field moves per frame.")
    ] = None,
    nodes: Annotated[
        int | None, Option(help="Quadrature nodes per line. By default 32, or 2 per grid cell.")
    ] = None,
    plot: Picture = None,
    *,
    reading: Options,
) -> None:
    """Measure a field along rays, or along paths between sensors."""
    _actions().simulate(
        *(field, output, plot, reading, sensors, noise, fault),
        shared={"seed": seed, "nodes": nodes},
        for_rays={"arc": arc, "domain": domain, "directions": directions},
        for_paths={"speed": speed, "frames": frames, "drift": drift},
    )


@app.command(cls=CommandWithNumberLists)
@with_options(options=method_options, reading=reading_options)
def reconstruct(
    data: DataFiles,
    output: Output,
    at: Annotated[
        Path | None,
        Option(help="A table of points x, y. By default they fill the hull of the sensors."),
    ] = None,
    grid: Annotated[
        float | None,
        Option(
            metavar="STEP",
            help="A regular grid of points over the sensors, in the unit of the coordinates "
            "(metres, if they are projected).",
        ),
    ] = None,
    domain: DomainText = None,
    plot: Picture = None,
    residuals: Annotated[
        Path | None, Option(help="spectral, kriging: draw the residuals, which show bad sensors.")
    ] = None,
    *,
    options: Options,
    reading: Options,
) -> None:
    """Recover a field from rays, paths or radials.

    The method and its options, if left out, are chosen from the data.
    """
    reading = reading | {"domain": domain}
    _actions().reconstruct(data, output, plot, residuals, at, grid, reading, options)


@app.command(cls=CommandWithNumberLists)
@with_options(options=method_options, reading=reading_options)
def validate(
    data: DataFiles,
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            help="Write each row with its prediction (.csv or .tsv; - is standard output), or a "
            "picture.",
        ),
    ] = None,
    plot: Annotated[Path | None, Option(help="Draw a picture: .png, .pdf, .svg or .jpg.")] = None,
    folds: Annotated[int, Option(help="The number of parts that are left out in turn.")] = 5,
    patch: Annotated[
        float | None,
        Option(
            metavar="SIDE",
            help="Radials: the side of a patch, in the unit of the coordinates (metres, if they "
            "are projected). By default a patch holds about ten radials.",
        ),
    ] = None,
    domain: DomainText = None,
    *,
    options: Options,
    reading: Options,
) -> None:
    """Find how well the map predicts measurements that were left out.

    Whole pairs of sensors, patches of radials, or sensors of rays are left out in turn. The miss
    is reported beside a uniform field's, with the share inside the 95% band.
    """
    division, reading = {"folds": folds, "patch": patch}, reading | {"domain": domain}
    import_module("vectomo.cli.validate").validate(data, output, plot, division, reading, options)


@app.command()
@with_options(reading=reading_options)
def plot(
    file: AnyFiles,
    output: Annotated[
        Path,
        Option(
            "--output",
            "-o",
            help="A .png, .pdf, .svg or .jpg file, or .gif for a result with frames; - is PNG on "
            "standard output.",
        ),
    ],
    domain: DomainText = None,
    title: Annotated[str, Option(help="Text above the picture.")] = "",
    *,
    reading: Options,
) -> None:
    """Draw rays, paths, radials, a result or a gridded field."""
    _actions().plot(file, output, reading | {"domain": domain}, title)


@app.command()
@with_options(reading=reading_options)
def info(
    file: AnyFiles,
    domain: DomainText = None,
    *,
    reading: Options,
) -> None:
    """Say what a file holds."""
    _actions().info(file, reading | {"domain": domain})


def main() -> None:
    """Run the command with the arguments of the process."""
    # The libraries make many lasting objects, which the collector would search again and again.
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)
    app(prog_name="vectomo")
