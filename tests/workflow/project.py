"""A copy of the checkout in which a test can run Snakemake and edit anything."""

import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from tests.support import ROOT

SMALL = ROOT / "tests" / "workflow" / "small.yaml"


@dataclass
class Project:
    folder: Path

    @classmethod
    def copy_of(cls, source, folder):
        """With file times, which keep the compiled kernels and the results valid."""
        folder.mkdir()
        built = () if source == ROOT else ("results", ".snakemake")
        for name in ("Snakefile", "config.yaml", "envs", "profiles", "src", "workflow", *built):
            if (source / name).is_dir():
                shutil.copytree(source / name, folder / name, symlinks=True)
            else:
                shutil.copy2(source / name, folder / name)
        return cls(folder)

    def start(self, *arguments, env=None, python=sys.executable, **options):
        command = [python, "-m", "snakemake", "--configfile", SMALL, "--cores", "2"]
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        return subprocess.Popen(
            [*command, *arguments],
            cwd=self.folder,
            env={**os.environ, "PATH": path, **(env or {})},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            **options,
        )

    def run(self, *arguments, succeeds=True, **options):
        process = self.start(*arguments, **options)
        log = process.communicate()[0]
        assert (process.returncode == 0) == succeeds, log
        return log

    def pending(self, *arguments):
        """How many jobs of each rule would run."""
        log = self.run("--dry-run", *arguments)
        jobs = Counter(re.findall(r"^(?:local)?rule (\w+):", log, re.MULTILINE))
        return {rule: count for rule, count in jobs.items() if rule not in ("all", "provenance")}

    def edit(self, name, old, new):
        path = self.folder / name
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new, 1))

    def tables(self, pattern="*.*"):
        return {p.name: p.read_text() for p in (self.folder / "results" / "tables").glob(pattern)}
