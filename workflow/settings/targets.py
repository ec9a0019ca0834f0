"""Turns the settings into the rules' targets and params.

Each rule gets only the values that it uses, so a change reruns nothing else. Scripts read no
wildcards, since the cache's key leaves those out.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from snakemake.exceptions import WorkflowError

from replication.cases import METHODS
from replication.published import EXPERIMENTS
from settings.experiment import METHOD_KEYS
from settings.schema import Settings, checked
from vectomo.limits import MIN_FAN

DIAGRAMS = {"fig01_geometry": "geometry", "fig02_ray_lengths": "ray_lengths"}


class View(NamedTuple):
    """One figure of an experiment."""

    experiment: str
    shows: str  # exact_field, sinograms, reconstruction, paths or kriging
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
    """The checked settings, with what the rules need to know of them."""

    settings: Settings

    @classmethod
    def of(cls, config: dict[str, Any]) -> "Targets":
        """Check the config, and stop Snakemake if it is not valid."""
        try:
            return cls(checked(config))
        except ValueError as error:
            raise WorkflowError(f"The config is not valid:\n{error}") from None

    @cached_property
    def values(self) -> dict[str, Any]:
        """All settings, with their defaults filled in, as plain data."""
        return self.settings.model_dump(mode="json")

    def section(self, name: str) -> dict[str, Any]:
        """Return one section of the config."""
        return self.values[name]

    def entry(self, experiment: str, *keys: str) -> dict[str, Any]:
        """Return these keys of an experiment."""
        return {key: self.values["experiments"][experiment][key] for key in keys}

    def stated(self, experiment: str, *keys: str) -> dict[str, Any]:
        """Return those of these keys that the experiment sets to other than their defaults."""
        changed = self.settings.experiments[experiment].model_dump(
            mode="json", exclude_defaults=True
        )
        return {key: changed[key] for key in keys if key in changed}

    def reading(self, experiment: str) -> dict[str, Any]:
        """Return the keyword arguments for the reader of an experiment's file."""
        return self.stated(experiment, "columns", "missing", "select", "project")

    def options(self, experiment: str, method: str) -> dict[str, Any]:
        """Return the keyword arguments of a method other than the paper's, for an experiment."""
        own = method == self.method(experiment)
        return self.values.get(method, {}) | self.stated(experiment, *(METHOD_KEYS if own else ()))

    @property
    def compared(self) -> list[str]:
        """The methods that are compared on the paper's cases. hilbert needs enough rays."""
        fewest = min(self.settings.sampling.K, self.settings.sampling.N // 2)
        return [name for name in METHODS if name != "hilbert" or fewest >= MIN_FAN]

    def experiments(self, *sources: str) -> list[str]:
        """Return the names of the experiments that start from one of these sources."""
        return [name for name, e in self.settings.experiments.items() if e.source in sources]

    def files(self, experiment: str) -> list[str]:
        """The user's files behind an experiment, if there are any."""
        field, rays, paths = self.entry(experiment, "field", "rays", "paths").values()
        return paths or [path for path in (field, rays) if path]

    def title(self, experiment: str) -> str:
        """Return the title for an experiment's figures and tables."""
        default = (
            f"Experiment {EXPERIMENTS[experiment]}" if experiment in EXPERIMENTS else experiment
        )
        return self.settings.experiments[experiment].title or default

    def method(self, experiment: str) -> str:
        """Return the name of an experiment's method."""
        return self.settings.experiments[experiment].method

    @cached_property
    def views(self) -> dict[str, View]:
        """The figures of the experiments, by their path under results/figures."""
        views = {}
        for experiment in self.experiments("phantom", "field"):
            for position, (name, view) in enumerate(_VIEWS.items()):
                if experiment in EXPERIMENTS:
                    number = (
                        len(DIAGRAMS) + 1 + len(_VIEWS) * (EXPERIMENTS[experiment] - 1) + position
                    )
                    views[f"fig{number:02}_{experiment}_{name}"] = View(experiment, *view)
                else:
                    views[f"{experiment}/{name}"] = View(experiment, *view)
        for experiment in self.experiments("rays"):
            for name in ("sinograms", "reconstruction"):
                views[f"{experiment}/{name}"] = View(experiment, name, "measured")
        for experiment in self.experiments("paths"):
            views[f"{experiment}/paths"] = View(experiment, "paths", "measured")
            views[f"{experiment}/reconstruction"] = View(experiment, "kriging", "measured")
        return views

    @cached_property
    def tables(self) -> dict[str, str]:
        """The experiment of each table, by its path under results/tables."""
        return {
            f"table{EXPERIMENTS[name]}" if name in EXPERIMENTS else f"{name}/errors": name
            for name in self.experiments("phantom", "field")
        }
