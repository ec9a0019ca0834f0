"""The options that several subcommands share, and the parsing of their text."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option
from typer.core import TyperCommand

from vectomo.cli.console import plain_messages
from vectomo.errors import InputError

DOMAIN_FORMS = "disc:CX,CY,R or ellipse:CX,CY,A,B,DEGREES"
_OPTIONS_OF_NUMBERS = {"--noise": 3, "--arc": 2, "--drift": 2}  # the most that each takes

Output = Annotated[
    Path,
    Option(
        "--output",
        "-o",
        help="File to write: .nc, .csv, .tsv, .npz, .mat or a picture; - is standard output.",
    ),
]
Picture = Annotated[
    Path | None,
    Option(help="Also draw a picture: .png, .pdf, .svg or .jpg, or .gif for a result with frames."),
]
DomainText = Annotated[
    str | None,
    Option(
        help=f"For rays: {DOMAIN_FORMS}. By default the one stored with them, or the circle "
        "through the sensors."
    ),
]
AnyFiles = Annotated[
    list[Path],
    Argument(
        help="A file of rays, paths, radials, a result or a gridded field, or the files of one "
        "record; - is standard input."
    ),
]
DataFiles = Annotated[
    list[Path],
    Argument(
        help="Rays (x, y, angle, I0[, I1[, I2]], or angle, offset and the same), paths (x_start, "
        "y_start, x_end, y_end, and I0 or travel_time) or a radar's radials. Several files "
        "make one record; - is standard input."
    ),
]
ColumnRoles = Annotated[
    list[str] | None,
    Option(
        "--column",
        metavar="ROLE=NAME",
        help="Read the column or variable NAME (or a column's number) as ROLE, such as u=u100. "
        "For a flag, the roles are valid, invalid and ignore. May be repeated.",
    ),
]
MissingValues = Annotated[
    list[float] | None,
    Option(metavar="VALUE", help="A value that marks a missing entry. May be repeated."),
]
Selections = Annotated[
    list[str] | None,
    Option(
        metavar="NAME=VALUE",
        help="Read one time, level, zone or sheet: by value, or by position as in time=#0. "
        "May be repeated.",
    ),
]
Project = Annotated[
    bool, Option("--project", help="Convert longitude and latitude to metres on a local plane.")
]


class CommandWithNumberLists(TyperCommand):
    """Lets an option take a few numbers, or be repeated with two, which Typer cannot."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Join the numbers after such an option into one argument."""
        joined: list[str] = []
        for argument in args:
            name, equals, value = joined[-1].partition("=") if joined else ("", "", "")
            if name in _OPTIONS_OF_NUMBERS and not equals:
                joined[-1] = f"{name}={argument}"
            elif (
                name in _OPTIONS_OF_NUMBERS
                and _is_number(argument)
                and (value.count(",") + 1 < _OPTIONS_OF_NUMBERS[name])
            ):
                joined[-1] += f",{argument}"
            else:
                joined.append(argument)
        return super().parse_args(ctx, joined)


def with_options(**groups: Callable[..., Any]) -> Callable[[Callable[..., None]], Any]:
    """Make a subcommand that has shared options, and reports errors plainly.

    Each named parameter of the subcommand stands for all those of a function, and gets its result.
    """
    shared = {name: inspect.signature(group).parameters for name, group in groups.items()}

    def decorate(command: Callable[..., None]) -> Any:
        @wraps(command)
        def run(**given: Any) -> None:
            with plain_messages():
                for name, group in groups.items():
                    given[name] = group(**{option: given.pop(option) for option in shared[name]})
                command(**given)

        parameters = [
            parameter.replace(kind=parameter.KEYWORD_ONLY)
            for name, own in inspect.signature(command).parameters.items()
            for parameter in (shared[name].values() if name in shared else [own])
        ]
        vars(run)["__signature__"] = inspect.Signature(parameters)
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate


def numbers(option: str, text: str, *counts: int) -> tuple[float, ...]:
    """Read an option's numbers, of which there must be one of these counts."""
    words = text.split(",")
    if len(words) not in counts or not all(map(_is_number, words)):
        wanted = " or ".join(map(str, counts))
        raise InputError(f"{option} takes {wanted} numbers, not {' '.join(words)!r}.")
    return tuple(map(float, words))


def pairs(option: str, texts: list[str] | None, form: str) -> dict[str, str]:
    """Read the values of a repeated option of the form KEY=VALUE."""
    found: dict[str, str] = {}
    for text in texts or ():
        key, _, value = (part.strip() for part in text.partition("="))
        if not (key and value):
            raise InputError(f"{option} takes {form}, not {text!r}.")
        if key in found:
            raise InputError(f"{option} gives {key} twice. Give it once.")
        found[key] = value
    return found


def reading_options(
    column: ColumnRoles = None,
    missing: MissingValues = None,
    select: Selections = None,
    project: Project = False,
) -> dict[str, Any]:
    """Return the keywords of the readers."""
    return {
        "columns": pairs("--column", column, "ROLE=NAME"),
        "missing": missing,
        "select": pairs("--select", select, "NAME=VALUE"),
        "project": project,
    }


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True
