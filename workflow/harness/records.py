"""What made each result. Every job writes this down itself, in the environment where it ran."""

import hashlib
import json
import platform
import sys
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from vectomo._threads import usable_cores
from vectomo._version import __version__
from vectomo.io.write.atomic import write_text

_RECORDS = Path("results/records")
#: The libraries whose versions can change a result. Each is imported by its package's name.
LIBRARIES = [
    *("finufft", "h5netcdf", "h5py", "llvmlite", "matplotlib", "netCDF4", "numba", "numpy"),
    *("openpyxl", "pandas", "scipy", "xarray"),
]


def loaded_packages() -> dict[str, str]:
    """Return the versions of Python, vectomo and the libraries that this process has loaded."""
    loaded = {name: sys.modules[name].__version__ for name in LIBRARIES if name in sys.modules}
    return {"vectomo": __version__, "python": platform.python_version(), **loaded}


def machine() -> dict[str, Any]:
    """Return the operating system, the processor and the number of usable cores."""
    processor = platform.machine()
    with suppress(OSError, IndexError):
        lines = Path("/proc/cpuinfo").read_text().split("model name")
        processor = lines[1].splitlines()[0].strip("\t :")
    system = f"{platform.system()}-{platform.release()}-{platform.machine()}"
    return {"system": system, "processor": processor, "cores": usable_cores()}


def write_records(job: Any) -> None:
    """Write one record for each output of a job that has succeeded."""
    record = {
        "rule": job.rule,
        "finished": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}",
        "inputs": list(job.input),
        "params": dict(job.params.items()),
        "packages": loaded_packages(),
        "platform": machine(),
    }
    for output in job.output:
        path = _record_path(output)
        path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path, json.dumps({"sha256": _sha256(output), **record}, indent=2) + "\n")


def read_record(output: str) -> dict[str, Any] | None:
    """Return the record of a result, if there is one for the file as it is now."""
    with suppress(OSError, ValueError):
        record = json.loads(_record_path(output).read_text())
        if record["sha256"] == _sha256(output):
            return record
    return None


def _record_path(output: str) -> Path:
    return _RECORDS / f"{Path(output).relative_to('results')}.json"


def _sha256(path: str) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
