"""Snakemake hands the path of its Python to the shell unquoted, which fails if it has a space."""

import shlex
import sys
import zlib
from contextlib import suppress
from pathlib import Path


def use_plain_python_path() -> None:
    """Reach the environment through a link in the working directory, where all jobs run."""
    if shlex.quote(sys.executable) == sys.executable:
        return
    link, prefix = Path(f".snakemake/python-{zlib.crc32(sys.prefix.encode()):x}"), Path(sys.prefix)
    link.parent.mkdir(exist_ok=True)
    with suppress(FileExistsError):
        link.symlink_to(prefix)
    sys.executable = str(link / Path(sys.executable).relative_to(prefix))
