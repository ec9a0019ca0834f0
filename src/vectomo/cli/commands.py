"""The subcommands, their options and their help."""

from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from vectomo._version import __version__
from vectomo.cli.console import plain_messages

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Output = Annotated[
    Path, Option("--output", "-o", help="File to write: .nc, .csv, .tsv, .npz, .mat or a picture.")
]
Picture = Annotated[Path | None, Option(help="Also draw a picture: .png, .pdf, .svg or .jpg.")]
DomainText = Annotated[
    str | None,
    Option(
        help="disc:CX,CY,R or ellipse:CX,CY,A,B,DEGREES. By default the one stored with the "
        "rays, or the circle through the sensors."
    ),
]
AnyFile = Annotated[Path, Argument(help="A file of rays, a result or a gridded field.")]


def _run(action: str, *arguments: Any, **options: Any) -> None:
    with plain_messages():
        getattr(import_module("vectomo.cli.actions"), action)(*arguments, **options)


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
    """Recover a planar vector field from its moment ray transforms on a boundary arc.

    \b
    vectomo simulate experiment1 --noise 0.06 0.042 -o rays.nc
    vectomo reconstruct rays.nc -o field.csv --plot field.png
    """


@app.command()
def simulate(
    field: Annotated[
        str, Argument(help="experiment1, experiment2, or a gridded file of x, y, u, v.")
    ],
    output: Output,
    noise: Annotated[
        tuple[float, float], Option(help="Relative noise in I0 and I1; 0.06 is 6%.")
    ] = (0, 0),
    seed: Annotated[int, Option(help="Seed of the noise.")] = 0,
    arc: Annotated[
        tuple[float, float], Option(help="Start and stop of the arc, in degrees anticlockwise.")
    ] = (0, 180),
    domain: Annotated[
        str | None,
        Option(
            help="disc:CX,CY,R or ellipse:CX,CY,A,B,DEGREES. By default the unit disc, or the "
            "largest disc in a file's data."
        ),
    ] = None,
    sensors: Annotated[
        int | None, Option(help="Sensors on the arc (K). By default 4 per degree, at least 720.")
    ] = None,
    directions: Annotated[int, Option(help="Directions in a full turn (N).")] = 1440,
    nodes: Annotated[
        int | None, Option(help="Quadrature nodes per ray. By default 32, or 2 per grid cell.")
    ] = None,
    plot: Picture = None,
) -> None:
    """Compute the transforms I0 and I1 of a field."""
    sampling = {"sensors": sensors, "directions": directions, "nodes": nodes}
    _run(
        "simulate", field, output, plot, noise=noise, seed=seed, arc=arc, domain=domain, **sampling
    )


@app.command()
def reconstruct(
    rays: Annotated[
        Path,
        Argument(help="NetCDF, text, .npz or .mat with x, y, angle (radians), I0 and I1."),
    ],
    output: Output,
    method: Annotated[
        str, Option(help="spectral (accurate, with error bars) or bukhgeim (the paper's).")
    ] = "spectral",
    at: Annotated[
        Path | None, Option(help="A table of points x, y. By default they fill the hull.")
    ] = None,
    domain: DomainText = None,
    plot: Picture = None,
    degree: Annotated[int | None, Option(help="spectral: polynomial degree.")] = None,
    noise: Annotated[
        tuple[float, float] | None, Option(help="spectral: relative noise in I0 and I1.")
    ] = None,
    amplitude: Annotated[float | None, Option(help="spectral: size of the prior.")] = None,
    decay: Annotated[
        float | None, Option(help="spectral: the prior falls as (1 + degree)^-decay.")
    ] = None,
    modes: Annotated[int | None, Option(help="bukhgeim: angular modes (M).")] = None,
    chord_nodes: Annotated[int | None, Option(help="bukhgeim: nodes on the chord (J).")] = None,
    radius: Annotated[float | None, Option(help="bukhgeim: radius for derivatives (R).")] = None,
    triangles: Annotated[int | None, Option(help="bukhgeim: triangles in the mesh.")] = None,
    seed: Annotated[int | None, Option(help="bukhgeim: seed of the mesh.")] = None,
) -> None:
    """Recover the field in the convex hull of the arc.

    A method's options, if left out, are chosen from the data.
    """
    spectral = {"degree": degree, "noise": noise, "amplitude": amplitude, "decay": decay}
    paper = {"modes": modes, "chord_nodes": chord_nodes, "radius": radius, "triangles": triangles}
    _run("reconstruct", rays, output, plot, at, domain, method, seed=seed, **spectral, **paper)


@app.command()
def plot(
    file: AnyFile,
    output: Annotated[Path, Option("--output", "-o", help="A .png, .pdf, .svg or .jpg file.")],
    domain: DomainText = None,
    title: Annotated[str, Option(help="Text above the picture.")] = "",
) -> None:
    """Draw rays as sinograms, or a field in three panels."""
    _run("plot", file, output, domain, title)


@app.command()
def info(file: AnyFile, domain: DomainText = None) -> None:
    """Say what a file holds."""
    _run("info", file, domain)


def main() -> None:
    app(prog_name="vectomo")
