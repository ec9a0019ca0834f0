"""The options that several subcommands share, and the parsing of their text."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option
from typer.core import TyperCommand

from vectomo.errors import InputError

DOMAIN_FORMS = "disc:CX,CY,R or ellipse:CX,CY,A,B,DEGREES"
_OPTIONS_OF_NUMBERS = ("--noise", "--arc", "--drift")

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
AnyFile = Annotated[
    Path, Argument(help="A file of rays, paths, a result or a gridded field; - is standard input.")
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
    """Lets an option take one or two numbers, or be repeated with two, which Typer cannot."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Join the numbers after such an option into one argument."""
        joined: list[str] = []
        for argument in args:
            name, equals, value = joined[-1].partition("=") if joined else ("", "", "")
            if name in _OPTIONS_OF_NUMBERS and not equals:
                joined[-1] = f"{name}={argument}"
            elif name in _OPTIONS_OF_NUMBERS and "," not in value and _is_number(argument):
                joined[-1] += f",{argument}"
            else:
                joined.append(argument)
        return super().parse_args(ctx, joined)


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
    column: list[str] | None, missing: list[float] | None, select: list[str] | None, project: bool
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
