"""The library as it was at an earlier commit, to be run beside today's."""

import io
import subprocess
import tarfile

from benchmarks.measure import ROOT


def unpack_source(commit: str, folder: str) -> None:
    """Write that commit's `src` into the folder."""
    command = ["git", "archive", commit, "src"]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        tar.extractall(folder, filter="data")
