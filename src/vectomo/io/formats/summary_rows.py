"""Finds the rows of totals and averages that spreadsheets add to a table."""

import re
from collections.abc import Sequence

import numpy as np

from vectomo._types import Indices, Reals
from vectomo.errors import warn
from vectomo.io.formats.cells import Row

_TOTALS = "total totals subtotal sum summe ergebnis gesamtergebnis gesamt somme totale totaal"
_STATISTICS = "mean average avg median min minimum max maximum std stdev count mittelwert"
# The word ends its cell, as in "Run 3 Total", but not in "Total station".
_SUMMARY = re.compile(
    rf"(?:^|[-\s,;|\"])(?:({_TOTALS.replace(' ', '|')})|({_STATISTICS.replace(' ', '|')}))"
    r"(?=:? *(?:$|[\t,;|\"(]| [-+.\d]))",
    re.I,
)
_LONGEST_FOOTER = 10  # rows
_SUBTOTAL_SHARE = 1 / 3  # a word on more of the rows than this is an ordinary value of its column
_LEAST_SUMMANDS = 6  # with fewer, a row can equal the sum of the others by design
_ROUNDING = 1e-3  # the relative error of a total that is shown with a few digits


def mentions_summary(text: str) -> bool:
    """Return whether a text may hold a total or a statistic. This is quick, and errs to yes."""
    lower = text.lower()
    return any(word in lower for word in f"{_TOTALS} {_STATISTICS}".split())


def without_summary_rows(rows: list[Row]) -> list[Row]:
    """Leave out totals anywhere, and statistics such as a mean at the end, with a warning."""
    if not mentions_summary("".join(text for _, text in rows)):
        return rows
    matches = {k: match for k, (_, text) in enumerate(rows) if (match := _SUMMARY.search(text))}
    totals = [k for k, match in matches.items() if match[1]]
    statistics = [k for k, match in matches.items() if match[2]]
    dropped = totals if len(totals) <= max(1, _SUBTOTAL_SHARE * len(rows)) else []
    words = {matches[k][2].lower() for k in statistics}
    is_footer = all(k in matches for k in range(min(statistics, default=0), len(rows)))
    if is_footer and len(words) == len(statistics) <= min(_LONGEST_FOOTER, len(rows) - 1):
        dropped = sorted(dropped + statistics)
    summaries = [k for k in dropped if re.search(r"\d", rows[k][1])]
    if summaries:
        first = matches[summaries[0]]
        more = f", as were {len(summaries) - 1:,} more such lines" if summaries[1:] else ""
        warn(
            f"Line {rows[summaries[0]][0]} is a summary ({first[1] or first[2]!r}), and was left "
            f"out{more}."
        )
    left_out = set(summaries)
    return [row for k, row in enumerate(rows) if k not in left_out]


def warn_of_unlabelled_total(lines: Indices, columns: Sequence[Reals]) -> None:
    """Warn if the last row is the sum of the others in every column."""
    if lines.size <= _LEAST_SUMMANDS or not any(column[-1] for column in columns):
        return
    with np.errstate(all="ignore"):
        sums = [np.nansum(column[:-1]) for column in columns]
        if np.allclose(sums, [column[-1] for column in columns], rtol=_ROUNDING, atol=0):
            warn(
                f"Line {int(lines[-1])} is the sum of the lines above it, but was read as data. "
                "If it is a total, remove it."
            )
