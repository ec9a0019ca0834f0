"""What a run was made with."""

import json
import platform
from contextlib import suppress
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from vectomo._threads import usable_cores
from vectomo._version import __version__
from vectomo.io.atomic import write_text

_PACKAGES = (
    *("finufft", "h5netcdf", "h5py", "llvmlite", "matplotlib", "numba", "numpy"),
    *("pandas", "pydantic", "scipy", "snakemake", "xarray"),
)


def record(config: dict[str, Any]) -> str:
    """The config, the package versions and the platform, as JSON."""
    packages = {"vectomo": __version__, "python": platform.python_version()}
    for name in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            packages[name] = metadata.version(name)
    facts = {"format_version": 1, "platform": machine(), "packages": packages, "config": config}
    return json.dumps(facts, indent=2) + "\n"


def log_run(config: dict[str, Any]) -> None:
    """Keep a record of every run that has work to do, whatever its targets."""
    folder = Path("results/runs")
    folder.mkdir(parents=True, exist_ok=True)
    write_text(folder / f"{datetime.now(UTC):%Y-%m-%dT%H-%M-%S}Z.json", record(config))


def machine() -> dict[str, Any]:
    processor = platform.processor()
    with suppress(OSError, IndexError):
        lines = Path("/proc/cpuinfo").read_text().split("model name")
        processor = lines[1].splitlines()[0].strip("\t :")
    return {"system": platform.platform(), "processor": processor, "cores": usable_cores()}
