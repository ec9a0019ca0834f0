"""What `vectomo validate` does: it reads, validates, reports, draws and writes a table."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import vectomo
from vectomo.cli.console import progress_bar
from vectomo.cli.outputs import Outputs
from vectomo.cli.records import name_of, read_record
from vectomo.cli.summary import describe
from vectomo.errors import errors_prefixed_with
from vectomo.fields.measures import rms
from vectomo.io.write.atomic import check_output, is_standard_output, replacing, suffix_of
from vectomo.io.write.suffixes import PICTURES, TABLES
from vectomo.io.write.tables import write_table
from vectomo.measurement import paths, rays
from vectomo.units import readable
from vectomo.validation.scores import Scores, Validation

Options = dict[str, Any]


def validate(
    sources: list[Path],
    output: Path | None,
    picture: Path | None,
    division: Options,
    reading: Options,
    given: Options,
) -> None:
    """Validate a method on files of rays, paths or radials. `division` has folds and patch."""
    for path, suffixes in ((output, (*TABLES, *PICTURES)), (picture, PICTURES)):
        if path is not None:
            check_output(path, suffixes, sources)
    outputs = Outputs.checked(sources, output, picture)
    data, method, options = read_record(sources, reading, given)
    outputs.say(f"Read {name_of(sources)}\n{describe(data)}")
    with progress_bar("starting") as progress, errors_prefixed_with(name_of(sources)):
        validation = vectomo.validate(data, method, progress=progress, **division, **options)
    outputs.say(report(validation))
    for path in outputs.pictures:
        with progress_bar("drawing"):
            vectomo.plot(validation, path)
    if outputs.data is not None:
        with progress_bar("writing") as progress, replacing(outputs.data) as draft:
            delimiter = TABLES[suffix_of(outputs.data, TABLES)]
            with draft.open("wb") as file:
                write_table(file, _table(validation), delimiter, progress)
    for path in (output, picture):
        if path is not None and not is_standard_output(path):
            outputs.say(f"Wrote {path}")


def report(validation: Validation) -> str:
    """Return the figures as a heading and indented lines, for each measured quantity."""
    folds = validation.fold.max() + 1
    lines = [f"Validated {validation.method}, leaving out {validation.left_out} in {folds} turns"]
    slips = len(validation.details.get("slipped_rows", ()))
    for name, scores in validation.scores.items():
        facts = _facts(scores)
        if slips:
            facts["slips undone"] = f"{slips:,}, as the fit to all the data found them"
        lines.append(f"Left-out {name}" + (f" ({readable(scores.unit)})" if scores.unit else ""))
        lines += [f"  {label:<20} {text}" for label, text in facts.items()]
    return "\n".join(lines)


def _facts(scores: Scores) -> dict[str, str]:
    def beside(miss: float, uniform: float) -> str:
        share = f"{miss / uniform:.3g} of " if uniform else "beside "
        return f"{miss:.4g}, {share}a uniform field's {uniform:.4g}"

    facts = {"values": f"{scores.scored.sum():,}", "miss": beside(scores.miss, scores.uniform_miss)}
    if scores.change_miss is not None and scores.uniform_change_miss is not None:
        facts["miss of the changes"] = beside(scores.change_miss, scores.uniform_change_miss)
    facts["stated miss"] = f"{rms(scores.sigma[scores.scored]):.4g}"
    facts["inside the 95% band"] = f"{scores.covered:.1%}"
    misses = (scores.predicted - scores.measured)[scores.faulty]
    if (known := np.isfinite(misses)).any():
        facts["scored apart"] = (
            f"{misses.size:,} that the fit to all the data names as faults; they miss by "
            f"{rms(misses[known]):.4g}"
        )
    return facts


def _table(validation: Validation) -> dict[str, NDArray[Any]]:
    data = validation.data
    columns = paths.columns_of(data) if isinstance(data, paths.Paths) else rays.columns_of(data)
    columns["fold"] = validation.fold
    for name, scores in validation.scores.items():
        columns |= {
            name: scores.measured,
            f"{name}_predicted": scores.predicted,
            f"{name}_predicted_std": scores.sigma,
            f"{name}_uniform": scores.uniform,
            f"{name}_scored": scores.scored.astype(int),
        }
    return columns
