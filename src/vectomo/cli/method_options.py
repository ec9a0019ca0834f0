"""The choice of a method and its options, which every subcommand that fits data shares."""

from typing import Annotated, Any

from typer import Option


def method_options(
    method: Annotated[
        str | None,
        Option(
            help="For rays: spectral (the default), hilbert (explicit) or bukhgeim (the paper's). "
            "For paths and radials: kriging."
        ),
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
            metavar="LEVEL...",
            help="spectral, kriging: the relative noise. Further levels are I1's and I2's.",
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
    no_flow: Annotated[
        bool, Option("--no-flow", help="kriging: the medium is at rest; find only the speed.")
    ] = False,
    anisotropic: Annotated[
        bool, Option("--anisotropic", help="kriging: the speed depends on the direction.")
    ] = False,
    independent_frames: Annotated[
        bool, Option("--independent-frames", help="kriging: do not couple the frames in time.")
    ] = False,
    changes: Annotated[
        bool,
        Option("--changes", help="kriging: give the departure from the record's mean over time."),
    ] = False,
    smoothing: Annotated[
        float | None, Option(help="hilbert: smoothing length. By default the data choose it.")
    ] = None,
    modes: Annotated[int | None, Option(help="bukhgeim: angular modes (M).")] = None,
    chord_nodes: Annotated[int | None, Option(help="bukhgeim: nodes on the chord (J).")] = None,
    radius: Annotated[float | None, Option(help="bukhgeim: radius for derivatives (R).")] = None,
    triangles: Annotated[int | None, Option(help="bukhgeim: triangles in the mesh.")] = None,
    seed: Annotated[int | None, Option(help="bukhgeim: seed of the mesh.")] = None,
) -> dict[str, Any]:
    """Return the keywords of `vectomo.reconstruct` that were given. The noise is still text."""
    given = {name: v for name, v in locals().items() if v is not None and v is not False}
    if given.pop("no_robust", False):
        given["robust"] = False
    return given
