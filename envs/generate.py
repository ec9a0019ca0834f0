"""Writes the conda environment files from the lock. `make lock` runs this.

Conda supplies only Python and pip, since the lock's versions are known to exist on PyPI alone. The
pins are written out, because Snakemake copies the file, which would break a relative `-r`.
There is no `nodefaults`: conda 26.7 looks for a channel of that name, which a mirror may not have.
"""

import re
import tomllib
from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).resolve().parent
_ONLY_FOR_THE_COMMAND = {"rich", "typer"}
_TEMPLATE = """\
# {purpose}
# Generated from requirements.lock by `make lock`.
{name}channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
"""


class Pin(NamedTuple):
    """One entry of the lock: a package, its line, and the packages that need it."""

    name: str
    requirement: str
    needed_by: set[str]


def environment_files() -> dict[str, str]:
    """Return the text of each environment file, by its name."""
    pins = _read_pins((FOLDER / "requirements.lock").read_text())
    project = tomllib.loads((FOLDER.parent / "pyproject.toml").read_text())["project"]
    needed = {re.split(r"[^\w.-]", line)[0].lower() for line in project["dependencies"]}
    needed -= _ONLY_FOR_THE_COMMAND
    while more := {pin.name for pin in pins if pin.needed_by & needed} - needed:
        needed |= more
    return {
        "rules.yaml": _text(
            "The rules' environment, for `--sdm conda`. They take the library from the checkout.",
            "",
            [pin.requirement for pin in pins if pin.name in needed],
        ),
        "vectomo.yaml": _text(
            "To work in: conda env create -f envs/vectomo.yaml && conda activate vectomo",
            "name: vectomo\n",
            [*(pin.requirement for pin in pins), "--editable .."],
        ),
    }


def _read_pins(lock: str) -> list[Pin]:
    """Each entry starts in the first column. Its hashes and its "# via" comments are indented."""
    pins = []
    for entry in re.split(r"\n(?=\w)", lock):
        requirement = entry.partition("\n")[0].removesuffix("\\").strip()
        needed_by = set(re.findall(r"^ +# +(?:via +)?([\w.-]+)", entry, re.MULTILINE))
        pins.append(Pin(requirement.partition("==")[0], requirement, needed_by))
    return pins


def _text(purpose: str, name: str, requirements: list[str]) -> str:
    lines = "".join(f"      - {requirement}\n" for requirement in requirements)
    return _TEMPLATE.format(purpose=purpose, name=name) + lines


if __name__ == "__main__":
    for file, text in environment_files().items():
        (FOLDER / file).write_text(text)
