"""What the studies work on: the paper's experiments, as the workflow has built them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from replication.meshes import Meshes
from replication.scene import Scene
from replication.scoring import scores
from vectomo._types import Complexes
from vectomo.fields.sampling import sample
from vectomo.io.rays import read_rays
from vectomo.measurement.noise import add_noise
from vectomo.measurement.rays import Rays
from vectomo.reconstruction import Reconstruction


@dataclass(frozen=True, eq=False)
class Subject:
    """One experiment. `rays` are its noiseless rays, by measurement."""

    number: int
    entry: dict[str, Any]
    meshes: Meshes
    ray_files: dict[str, str]

    @cached_property
    def scene(self) -> Scene:
        return Scene.of(self.entry)

    @cached_property
    def rays(self) -> dict[str, Rays]:
        return {measurement: read_rays(path) for measurement, path in self.ray_files.items()}

    def measured(self, measurement: str, data: str, seed: int | None = None) -> Rays:
        """One case's rays; by default with the noise draw of the paper's tables."""
        if data == "noiseless":
            return self.rays[measurement]
        seed = self.entry["seed"] if seed is None else seed
        return add_noise(self.rays[measurement], self.entry["noise"][measurement], seed)

    def truth(self, meshes: Meshes | None = None) -> Complexes:
        return sample(self.scene.field, (meshes or self.meshes).partial.centroids)


@dataclass(frozen=True, eq=False)
class Bench:
    """`settings` holds only the config's values that the study's rule passes on."""

    subjects: list[Subject]
    settings: dict[str, Any]

    def score(
        self, result: Reconstruction, subject: Subject, meshes: Meshes | None = None
    ) -> dict[str, float]:
        meshes = meshes or subject.meshes
        return scores(result, subject.truth(meshes), meshes, self.settings["upper_margin"])
