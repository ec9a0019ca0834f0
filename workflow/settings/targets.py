"""Turns the settings into the rules' targets and params.

Each rule gets only the values that it uses, so a change reruns nothing else. Scripts read no
wildcards, since the cache's key leaves those out.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from snakemake.exceptions import WorkflowError

from replication.published import EXPERIMENTS
from settings.schema import Settings, checked

DIAGRAMS = {"fig01_geometry": "geometry", "fig02_ray_lengths": "ray_lengths"}


class View(NamedTuple):
    """One figure of an experiment."""

    experiment: str
    shows: str  # exact_field, sinograms or reconstruction
    data: str  # noiseless, noisy or measured


_VIEWS = {
    "exact_field": ("exact_field", "noiseless"),
    "sinograms": ("sinograms", "noiseless"),
    "reconstruction": ("reconstruction", "noiseless"),
    "noisy_sinograms": ("sinograms", "noisy"),
    "noisy_reconstruction": ("reconstruction", "noisy"),
}


@dataclass(frozen=True)
class Targets:
    settings: Settings

    @classmethod
    def of(cls, config: dict[str, Any]) -> "Targets":
        try:
            return cls(checked(config))
        except ValueError as error:
            raise WorkflowError(f"The config is not valid:\n{error}") from None

    @cached_property
    def _values(self) -> dict[str, Any]:
        return self.settings.model_dump(mode="json")

    def section(self, name: str) -> dict[str, Any]:
        return self._values[name]

    def entry(self, experiment: str, *keys: str) -> dict[str, Any]:
        return {key: self._values["experiments"][experiment][key] for key in keys}

    def experiments(self, measured: bool) -> list[str]:
        """Those that start from a file of rays, or those that are simulated."""
        return [name for name, e in self.settings.experiments.items() if bool(e.rays) == measured]

    def files(self, experiment: str) -> list[str]:
        """The user's file behind an experiment, if there is one."""
        return [path for path in self.entry(experiment, "field", "rays").values() if path]

    def title(self, experiment: str) -> str:
        default = (
            f"Experiment {EXPERIMENTS[experiment]}" if experiment in EXPERIMENTS else experiment
        )
        return self.settings.experiments[experiment].title or default

    def method(self, experiment: str) -> str:
        return self.settings.experiments[experiment].method

    @cached_property
    def views(self) -> dict[str, View]:
        """By their path under results/figures. The paper's are its Figures 3 to 12."""
        views = {}
        for experiment in self.experiments(measured=False):
            for position, (name, view) in enumerate(_VIEWS.items()):
                if experiment in EXPERIMENTS:
                    number = 3 + len(_VIEWS) * (EXPERIMENTS[experiment] - 1) + position
                    views[f"fig{number:02}_{experiment}_{name}"] = View(experiment, *view)
                else:
                    views[f"{experiment}/{name}"] = View(experiment, *view)
        for experiment in self.experiments(measured=True):
            for name in ("sinograms", "reconstruction"):
                views[f"{experiment}/{name}"] = View(experiment, name, "measured")
        return views

    @cached_property
    def tables(self) -> dict[str, str]:
        """The experiment of each table, by its path under results/tables."""
        return {
            f"table{EXPERIMENTS[name]}" if name in EXPERIMENTS else f"{name}/errors": name
            for name in self.experiments(measured=False)
        }
