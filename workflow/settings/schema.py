"""The schema of config.yaml. The comments in that file say what each key means."""

from typing import Annotated, Any, Self

import pydantic
from pydantic import Field, model_validator

from replication.published import EXPERIMENTS
from settings.experiment import Experiment
from settings.values import (
    ChordNodes,
    ColourMap,
    Count,
    Fraction,
    Levels,
    Name,
    Number,
    Positive,
    Section,
    Seed,
    Whole,
)
from vectomo import limits
from vectomo.geometry.domains import TURN, Disc
from vectomo.geometry.hull import Hull


class Sampling(Section):
    K: Annotated[Whole, Field(ge=8)]
    N: Annotated[Whole, Field(ge=16)]
    quadrature_nodes: Annotated[Whole, Field(ge=1, le=limits.MAX_QUADRATURE_NODES)]


class MeshSettings(Section):
    triangles: Annotated[Whole, Field(ge=limits.MIN_TRIANGLES, le=limits.MAX_TRIANGLES)]
    seed: Seed


class Bukhgeim(Section):
    J: ChordNodes
    M: Annotated[Whole, Field(ge=1, le=limits.MAX_MODES)]
    R: Positive


class Spectral(Section):
    degree: Annotated[Whole, Field(ge=2, le=limits.MAX_DEGREE)] | None
    noise: Levels | None
    amplitude: Positive | None
    decay: Annotated[Number, Field(ge=0)] | None


class Kriging(Section):
    noise: Fraction | None = None
    amplitude: Positive | None = None
    scale: Positive | None = None
    decay: Number | None = None
    potential_share: Fraction | None = None


class Tolerance(Section):
    noiseless: Positive
    noisy: Positive


class Errors(Section):
    upper_margin: Fraction
    tolerance: Tolerance


class Figures(Section):
    colour_map: ColourMap
    sinogram_colour_map: ColourMap
    dpi: Annotated[Whole, Field(ge=30, le=1200)]


class Instrument(Section):
    sensors: Annotated[Whole, Field(ge=8)] = 180
    directions: Annotated[Whole, Field(ge=16)] = 360
    ring: Annotated[Whole, Field(ge=4)] = 24


class Faults(Section):
    spikes: Fraction = 0.01
    sentinels: Count = 1
    dead: Count = 2
    stuck: Count = 2
    noisy: Count = 2
    reversed: Count = 2
    gains: Fraction = 0.03
    offsets: Fraction = 0.03
    common_offset: Fraction = 0.05
    growing_noise: Fraction = 0.05


_FREQUENCIES = [4, 6, 8, 12, 16, 20, 24, 32, 48]


class Studies(Section):
    draws: Annotated[Whole, Field(ge=2, le=10_000)]
    seed: Seed
    radii: Annotated[list[Positive], Field(min_length=1)]
    chord_nodes: Annotated[list[ChordNodes], Field(min_length=2)]
    depth_bands: Annotated[Whole, Field(ge=2, le=100)]
    noise_levels: Annotated[list[Annotated[Fraction, Field(gt=0)]], Field(min_length=1)]
    arcs: Annotated[list[Annotated[Positive, Field(le=360)]], Field(min_length=1)]
    # Keys that are younger than the first release have defaults, so that older configs still work.
    refinements: Annotated[list[Positive], Field(min_length=2)] = Field(default=[0.5, 1, 2])
    frequencies: Annotated[list[Annotated[Whole, Field(ge=1)]], Field(min_length=1)] = _FREQUENCIES
    instrument: Instrument = Instrument()
    faults: Faults = Faults()


class Settings(Section):
    sampling: Sampling
    mesh: MeshSettings
    bukhgeim: Bukhgeim
    spectral: Spectral
    kriging: Kriging = Kriging()
    errors: Errors
    experiments: dict[Name, Experiment]
    figures: Figures
    studies: Studies

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        K, N, M = self.sampling.K, self.sampling.N, self.bukhgeim.M
        if 4 * M >= N:
            raise ValueError(f"bukhgeim.M = {M} is too high for sampling.N = {N}: keep M < N / 4")
        for name in EXPERIMENTS:
            entry = self.experiments.get(name)
            if entry is None or entry.phantom is None or entry.method != "bukhgeim":
                raise ValueError(
                    f"experiments.{name} is the paper's, and needs a phantom and method: bukhgeim. "
                    "Add an experiment of another name instead"
                )
        for name, entry in self.experiments.items():
            if entry.phantom is None and entry.field is None:
                continue
            sensors = K * TURN / Hull.from_degrees(Disc(), entry.arc).span
            what = f"rays in the full data of {name} (sampling.K, sampling.N)"
            limits.check_size(what, round(sensors * N / 2), limits.MAX_RAYS)
        return self


def checked(config: dict[str, Any]) -> Settings:
    """The settings, or a ValueError that names every wrong key."""
    try:
        return Settings.model_validate(config)
    except pydantic.ValidationError as error:
        raise ValueError("\n".join(map(_complaint, error.errors()))) from None


def _complaint(error: Any) -> str:
    key, message = ".".join(map(str, error["loc"])), error["msg"].removeprefix("Value error, ")
    if error["type"] == "extra_forbidden":
        return f"{key}: unknown key. Check its spelling against config.yaml."
    if error["loc"][-1:] == ("[key]",):
        message = "a name holds only letters, digits, _ and -; other text goes in its title"
    given = "" if isinstance(error["input"], dict) else f" (given: {error['input']!r})"
    return f"{key}: {message}{given}" if key else message
