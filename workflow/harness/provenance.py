"""Sums up what made the results, and keeps a log of runs."""

import json
from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from harness.records import LIBRARIES, machine, read_record
from harness.software import versions
from vectomo._version import __version__
from vectomo.io.write.atomic import write_text

_FORMAT_VERSION = 1
_DRIVERS = ["snakemake", "pydantic"]


def provenance(results: Iterable[str], config: dict[str, Any]) -> str:
    """Return, as JSON, what made these results and all the results behind them.

    `packages` and `platform` come from the jobs' own records. Where jobs differ, the values are
    joined by commas. A file without a valid record was taken from the cache, or has been edited.
    """
    records: dict[str, dict[str, Any] | None] = {}
    waiting = list(results)
    while waiting:
        name = waiting.pop()
        if name not in records and name.startswith("results/"):
            record = records[name] = read_record(name)
            waiting += record["inputs"] if record else []
    known = {name: record for name, record in sorted(records.items()) if record}
    return _as_json(
        platform=_merged(record["platform"] for record in known.values()),
        packages=_merged(record["packages"] for record in known.values()),
        config=config,
        results={
            name: {key: record[key] for key in ("rule", "finished", "sha256", "packages")}
            for name, record in known.items()
        },
        without_record=sorted(records.keys() - known.keys()),
    )


def log_run(config: dict[str, Any], uses_conda: bool) -> None:
    """Record a run that has work to do. With conda, the libraries installed here are not used."""
    folder = Path("results/runs")
    folder.mkdir(parents=True, exist_ok=True)
    packages = {"vectomo": __version__} | versions(_DRIVERS + ([] if uses_conda else LIBRARIES))
    text = _as_json(platform=machine(), packages=packages, config=config)
    write_text(folder / f"{datetime.now(UTC):%Y-%m-%dT%H-%M-%S}Z.json", text)


def _merged(mappings: Iterable[dict[str, Any]]) -> dict[str, Any]:
    seen = defaultdict(set)
    for mapping in mappings:
        for key, value in mapping.items():
            seen[key].add(value)
    return {
        key: values.pop() if len(values) == 1 else ", ".join(sorted(map(str, values)))
        for key, values in sorted(seen.items())
    }


def _as_json(**facts: Any) -> str:
    return json.dumps({"format_version": _FORMAT_VERSION, **facts}, indent=2) + "\n"
