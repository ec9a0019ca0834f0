"""The subcommands, their options and their help."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from vectomo._version import __version__
from vectomo.cli.console import plain_messages
from vectomo.cli.options import (
    DOMAIN_FORMS,
    AnyFile,
    ColumnRoles,
    CommandWithNumberLists,
    DomainText,
    MissingValues,
    Output,
    Picture,
    Project,
    Selections,
    reading_options,
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@contextmanager
def _actions() -> Iterator[Any]:
    """Give the module that does the work. It is imported late, so that --help is quick."""
    with plain_messages():
        yield import_module("vectomo.cli.actions")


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
def simulate(
    field: Annotated[
        str, Argument(help="experiment1, experiment2, or a gridded file of x, y, u, v.")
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
        Option(metavar="LEVEL [LEVEL]", help="Relative noise; 0.06 is 6%. A second level is I1's."),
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
    column: ColumnRoles = None,
    missing: MissingValues = None,
    select: Selections = None,
    project: Project = False,
) -> None:
    """Measure a field along rays, or along paths between sensors."""
    with _actions() as actions:
        actions.simulate(
            *(field, output, plot, reading_options(column, missing, select, project)),
            *(sensors, noise, fault),
            shared={"seed": seed, "nodes": nodes},
            for_rays={"arc": arc, "domain": domain, "directions": directions},
            for_paths={"speed": speed, "frames": frames, "drift": drift},
        )


@app.command(cls=CommandWithNumberLists)
def reconstruct(
    data: Annotated[
        Path,
        Argument(
            help="Rays (x, y, angle, I0[, I1], or angle, offset, I0[, I1]) or paths (x_start, "
            "y_start, x_end, y_end, and I0 or travel_time); - is standard input."
        ),
    ],
    output: Output,
    method: Annotated[
        str | None,
        Option(
            help="spectral (the default for rays), bukhgeim (the paper's, for rays) or kriging "
            "(for paths)."
        ),
    ] = None,
    at: Annotated[
        Path | None,
        Option(help="A table of points x, y. By default they fill the hull of the sensors."),
    ] = None,
    domain: DomainText = None,
    plot: Picture = None,
    residuals: Annotated[
        Path | None, Option(help="spectral, kriging: draw the residuals, which show bad sensors.")
    ] = None,
    divergence_free: Annotated[
        bool, Option("--divergence-free", help="spectral, kriging: the field has no sources.")
    ] = False,
    no_robust: Annotated[
        bool,
        Option("--no-robust", help="spectral, kriging: plain least squares; look for no faults."),
    ] = False,
    noise: Annotated[
        str | None,
        Option(
            metavar="LEVEL [LEVEL]",
            help="spectral, kriging: the relative noise. A second level is I1's.",
        ),
    ] = None,
    amplitude: Annotated[float | None, Option(help="spectral, kriging: size of the prior.")] = None,
    decay: Annotated[
        float | None,
        Option(
            help="spectral: the prior falls as (1 + degree)^-decay. kriging: the energy spectrum "
            "falls as wavenumber^-decay."
        ),
    ] = None,
    degree: Annotated[int | None, Option(help="spectral: polynomial degree.")] = None,
    scale: Annotated[float | None, Option(help="kriging: correlation length.")] = None,
    potential_share: Annotated[
        float | None, Option(help="kriging: the potential part's share of the variance, 0 to 1.")
    ] = None,
    cycle: Annotated[
        float | None, Option(help="kriging: travel times may slip by whole multiples of this.")
    ] = None,
    modes: Annotated[int | None, Option(help="bukhgeim: angular modes (M).")] = None,
    chord_nodes: Annotated[int | None, Option(help="bukhgeim: nodes on the chord (J).")] = None,
    radius: Annotated[float | None, Option(help="bukhgeim: radius for derivatives (R).")] = None,
    triangles: Annotated[int | None, Option(help="bukhgeim: triangles in the mesh.")] = None,
    seed: Annotated[int | None, Option(help="bukhgeim: seed of the mesh.")] = None,
    column: ColumnRoles = None,
    missing: MissingValues = None,
    select: Selections = None,
    project: Project = False,
) -> None:
    """Recover a field from rays or paths.

    The method and its options, if left out, are chosen from the data.
    """
    options = {
        **{"divergence_free": divergence_free or None, "robust": False if no_robust else None},
        **{"noise": noise, "amplitude": amplitude, "decay": decay, "degree": degree},
        **{"scale": scale, "potential_share": potential_share, "cycle": cycle},
        **{"modes": modes, "chord_nodes": chord_nodes, "radius": radius},
        **{"triangles": triangles, "seed": seed},
    }
    with _actions() as actions:
        reading = reading_options(column, missing, select, project) | {"domain": domain}
        actions.reconstruct(data, output, plot, residuals, at, reading, method, options)


@app.command()
def plot(
    file: AnyFile,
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
    column: ColumnRoles = None,
    missing: MissingValues = None,
    select: Selections = None,
    project: Project = False,
) -> None:
    """Draw rays, paths, a result or a gridded field."""
    with _actions() as actions:
        reading = reading_options(column, missing, select, project) | {"domain": domain}
        actions.plot(file, output, reading, title)


@app.command()
def info(
    file: AnyFile,
    domain: DomainText = None,
    column: ColumnRoles = None,
    missing: MissingValues = None,
    select: Selections = None,
    project: Project = False,
) -> None:
    """Say what a file holds."""
    with _actions() as actions:
        actions.info(file, reading_options(column, missing, select, project) | {"domain": domain})


def main() -> None:
    """Run the command with the arguments of the process."""
    app(prog_name="vectomo")
