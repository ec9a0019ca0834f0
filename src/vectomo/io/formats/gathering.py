"""Chooses and loads the variables of a file that holds named arrays."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo.errors import InputError
from vectomo.io.formats.variables import Variable
from vectomo.io.interpret.calendars import encoded
from vectomo.io.interpret.labels import Label, listed, parse_label
from vectomo.io.interpret.roles import INSTANTS
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.request import SELECTOR, Request, may_be_text
from vectomo.io.read.selection import Choice, find_selector, position_of
from vectomo.labelled import FORMAT_VERSION

#: The variables with which a stored .npz or .mat file describes itself.
NOTES = (
    *("vectomo_kind", "format_version", "domain", "arcs_degrees"),
    *("provenance", "method", "details", "warnings"),
)
_LONGEST_NOTE = 2**26  # characters; the details of a result list its findings row by row
# These names are so common that an array may have one without having the role.
_INCIDENTAL = ("flag", "mask", "status", "name", "range", "elevation", "site", *INSTANTS[1:])
_WIDEST_TABLE = 16  # a lone matrix with a side this short is a table without names


def gather(
    variables: Sequence[Variable],
    request: Request,
    notes: dict[str, Any] | None = None,
    title: str = "",
    table_width: int = 0,
) -> FileArrays:
    """Load the notes and the requested arrays, or else the one matrix that the file holds.

    The first `table_width` variables are the columns of a table, whose order has a meaning.
    """
    notes = dict(notes or {})
    for variable in variables:
        if variable.label.text in NOTES and math.prod(variable.shape) < _LONGEST_NOTE:
            value = np.asarray(variable.load())
            notes[variable.label.text] = value.item() if value.size == 1 else value.tolist()
    _check_version(notes)
    names = [variable.label.text for variable in variables]
    variables = [v for v in variables if math.prod(v.shape)] or variables
    columns = _columns_of_lone_matrix(variables, request)
    variables, table_width = columns or variables, len(columns) or table_width
    found = request.assign([variable.label for variable in variables], is_table=table_width > 0)
    chosen = {role: variables[position] for role, position in found.positions.items()}
    by_row = {}
    for key, choice in request.select.items():
        if _is_column(chosen.get(SELECTOR + key), chosen):
            by_row[key] = choice
        elif chosen:
            chosen = _with_position_chosen(chosen, key, choice, names)
    arrays = _loaded(chosen)
    return FileArrays(
        found.kind,
        replace(request, select=by_row),
        arrays,
        found.labels,
        names,
        [(variables[k].label, variables[k].values()) for k in found.unnamed if k < table_width],
        notes,
        {role: variable.dims for role, variable in chosen.items() if variable.dims is not None},
        title=title,
    )


def _loaded(chosen: dict[str, Variable]) -> dict[str, NDArray[Any]]:
    """Load the arrays, but not one that only shares a name with a role, as an image's mask does."""
    arrays = {r: v.values(may_be_text(r)) for r, v in chosen.items() if r not in _INCIDENTAL}
    sizes = {1}.union(*(values.shape for values in arrays.values()))
    for role in [role for role in chosen if role not in arrays]:
        with suppress(InputError):
            values = chosen[role].values(may_be_text=True)
            if sizes.issuperset(values.shape) or not arrays:
                arrays[role] = values
    return arrays


def _check_version(notes: dict[str, Any]) -> None:
    stated = notes.get("format_version", FORMAT_VERSION)
    try:
        known = float(stated) <= FORMAT_VERSION
    except (TypeError, ValueError):
        known = False
    if not known:
        raise InputError(
            f"has format_version {stated}, newer than the {FORMAT_VERSION} that this vectomo "
            "reads. Upgrade vectomo."
        )


def _columns_of_lone_matrix(variables: Sequence[Variable], request: Request) -> list[Variable]:
    matrices = [v for v in variables if len(v.shape) == 2 and 1 < min(v.shape) <= _WIDEST_TABLE]
    matrices = [v for v in matrices if max(v.shape) > _WIDEST_TABLE] or matrices
    if len(matrices) != 1 or request.count_known(v.label.text for v in variables) > 1:
        return []
    matrix = matrices[0].values()
    columns = matrix.T if matrix.shape[0] >= matrix.shape[1] else matrix
    return [replace(Variable.of("", c), label=Label("", str(k))) for k, c in enumerate(columns, 1)]


def _is_column(selector: Variable | None, chosen: dict[str, Variable]) -> bool:
    """Return whether a selector is a column of a table, as opposed to the values of an axis."""
    if selector is None or not selector.long_axes:
        return False
    return all(v.shape == selector.shape or not v.long_axes for v in chosen.values())


def _with_position_chosen(
    chosen: dict[str, Variable], key: str, choice: Choice, names: list[str]
) -> dict[str, Variable]:
    chosen = dict(chosen)
    selector = chosen.pop(SELECTOR + key, None)
    values = None if selector is None else selector.values(may_be_text=True).ravel()
    if selector is not None and values is not None and values.dtype.kind in "fiu":
        label = selector.label  # its dates may be some that only a model's calendar has
        count = encoded(str(choice), label.unit, label.calendar) if label.calendar else None
        choice = choice if count is None else count
    if values is not None and values.size == 1:
        position_of(key, choice, 1, values)
        return chosen
    main = max(chosen.values(), key=lambda variable: math.prod(variable.shape))
    axis = _axis_named(key, main, selector, chosen)
    if axis is None:
        options = main.dims or [f"axis{k + 1}" for k in range(len(main.shape))]
        raise InputError(
            f"has no {key!r} to select from, or it is not clear which axis of {main.label.text} "
            f"{main.shape} that is (the file holds {listed(names)}). Name one of {listed(options)}."
        )
    if values is not None and values.size != main.shape[axis]:
        values = None
    position = position_of(key, choice, main.shape[axis], values)
    for role, variable in chosen.items():
        if main.dims and variable.dims:
            shared = [k for k, dim in enumerate(variable.dims) if dim == main.dims[axis]]
        elif selector is not None and variable.label == selector.label:
            shared = variable.long_axes
        else:
            shared = [axis] if variable.shape == main.shape else []
        chosen[role] = replace(
            variable, chosen=(*variable.chosen, *((k, position) for k in shared))
        )
    return chosen


def _axis_named(
    key: str, main: Variable, selector: Variable | None, chosen: dict[str, Variable]
) -> int | None:
    if main.dims:
        if selector is not None and selector.dims and selector.dims[0] in main.dims:
            return main.dims.index(selector.dims[0])
        return find_selector(key, [parse_label(dim) for dim in main.dims])
    if (
        axis := find_selector(key, [Label("", f"axis{k + 1}") for k in range(len(main.shape))])
    ) is not None:
        return axis
    # Without names, it is the one axis whose length the selector has, or no coordinate has.
    if selector is not None:
        axes = [k for k in main.long_axes if main.shape[k] == math.prod(selector.shape)]
    else:
        taken = {size for v in chosen.values() if v.shape != main.shape for size in v.shape}
        axes = [k for k in main.long_axes if taken and main.shape[k] not in taken]
    return axes[0] if len(axes) == 1 else None
