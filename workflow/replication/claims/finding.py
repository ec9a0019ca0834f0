"""One row of the claims page, and the helpers that select and print its numbers."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

#: The workflow's tables, by the name of their study or file.
Tables = dict[str, pd.DataFrame]
UNTESTED = "not tested: the study has too few points"


class Finding(NamedTuple):
    """A claim or question, what we measured, the rule that decides it, and the outcome."""

    subject: str
    measurement: str
    rule: str
    verdict: str


def verdict(holds: object) -> str:
    """Return the word for a claim that holds, or that does not."""
    return "confirmed" if holds else "not confirmed"


def case_rows(table: pd.DataFrame, measurement: str, data: str) -> pd.DataFrame:
    """Return the rows of one of the paper's four cases."""
    return table[(table["measurement"] == measurement) & (table["data"] == data)]


def partial_errors(tables: Tables, method: str, data: str) -> pd.Series:
    """Return a method's errors in the hull from partial data, by experiment."""
    table = case_rows(tables["methods"], "partial", data)
    return table[table["method"] == method].set_index("experiment")["hull"]


def listed(values: Iterable[float], form: str = ".2f", unit: str = "") -> str:
    """Return "1, 2 and 3"."""
    *first, last = [f"{value:{form}}{unit}" for value in values] or ["none"]
    return f"{', '.join(first)} and {last}" if first else last


def percents(values: Iterable[float]) -> str:
    """Return "1%, 2% and 3%"."""
    return listed(values, ".0f", "%")


def spanned(values: pd.Series, form: str = ".1f") -> str:
    """Return "least to most"."""
    return f"{values.min():{form}} to {values.max():{form}}"
