"""What the studies work on: the paper's experiments, as the workflow has built them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from replication.mesh_pair import MeshPair
from replication.scoring import scores
from replication.simulation import Simulation
from vectomo._types import Complexes
from vectomo.fields.sampling import sample
from vectomo.io.read.rays import read_rays
from vectomo.measurement.noise import add_noise
from vectomo.measurement.rays import Rays
from vectomo.reconstruction import Reconstruction


@dataclass(frozen=True, eq=False)
class PaperExperiment:
    """One of the paper's experiments: its number, its config entry, and its files."""

    number: int
    entry: dict[str, Any]
    meshes: MeshPair
    ray_files: dict[str, str]

    @cached_property
    def simulation(self) -> Simulation:
        """Its field and its arc."""
        return Simulation.of(self.entry)

    @cached_property
    def rays(self) -> dict[str, Rays]:
        """Its noiseless rays, by measurement."""
        return {measurement: read_rays(path) for measurement, path in self.ray_files.items()}

    def measured(self, measurement: str, data: str, seed: int | None = None) -> Rays:
        """One case's rays; by default with the noise draw of the paper's tables."""
        if data == "noiseless":
            return self.rays[measurement]
        seed = self.entry["seed"] if seed is None else seed
        return add_noise(self.rays[measurement], self.entry["noise"][measurement], seed)

    def truth(self, meshes: MeshPair | None = None) -> Complexes:
        """Return the field at the hull's centroids, by default on the experiment's own mesh."""
        return sample(self.simulation.field, (meshes or self.meshes).partial.centroids)


@dataclass(frozen=True, eq=False)
class StudyInputs:
    """`settings` holds only the config's values that the study's rule passes on."""

    experiments: list[PaperExperiment]
    settings: dict[str, Any]

    def score(
        self, result: Reconstruction, experiment: PaperExperiment, meshes: MeshPair | None = None
    ) -> dict[str, float]:
        """Return a result's errors, by default on the experiment's own mesh."""
        meshes = meshes or experiment.meshes
        return scores(result, experiment.truth(meshes), meshes, self.settings["upper_margin"])
