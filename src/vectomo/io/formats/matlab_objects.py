"""Reads MATLAB files that hold objects: tables, time stamps, durations, strings and categories."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo.io.formats.variables import Variable
from vectomo.io.interpret.labels import Label


def load_with_objects(path: Path) -> tuple[list[Variable], dict[str, list[NDArray[Any]]]]:
    """Return the arrays, with a table's columns and a struct's fields among them, and the cells."""
    import pandas  # slow to import

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of display formats, and of zones: the stamps are in UTC
        with pandas.option_context("future.infer_string", True):  # matio would set it for good
            import matio

            contents = matio.load_from_mat(str(path), add_table_attrs=True)
    variables, cells = [], {}
    for name, value in contents.items():
        for own, unit, array in () if name.startswith("__") else _arrays(name, value):
            if array.dtype == object:
                cells[own] = [_plain(item) for item in array.ravel()]
            else:
                variable = Variable.of(own, array)
                label: Label = replace(variable.label, unit=unit or variable.label.unit)
                variables.append(replace(variable, label=label))
    return variables, cells


def _arrays(name: str, value: Any) -> Iterator[tuple[str, str, NDArray[Any]]]:
    """Give the name, the unit and the values of each array within a value."""
    if hasattr(value, "columns"):
        units = [*np.ravel(value.attrs.get("VariableUnits", [])), *[""] * value.columns.size]
        for column, unit in zip(value.columns, units, strict=False):
            yield str(column), str(unit), _plain(value[column])
        if value.index.dtype.kind in "Mm":  # the row times of a timetable
            yield str(value.index.name or "Time"), "", _plain(value.index)
    elif isinstance(value, np.ndarray) and value.dtype.names:
        for field in value.dtype.names:
            items = value[field].ravel()
            yield from _arrays(field, items[0] if items.size == 1 else items)
    elif hasattr(value, "__array__"):
        yield name, "", _plain(value)


def _plain(value: Any) -> NDArray[Any]:
    array = np.atleast_1d(np.asarray(value))
    items = array.ravel().tolist() if array.dtype.kind in "OT" else []
    if any(isinstance(item, str) for item in items):  # a missing string is NaN
        return np.reshape([item if isinstance(item, str) else "" for item in items], array.shape)
    return array
