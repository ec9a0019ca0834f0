"""The schema of config.yaml."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

import pydantic
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from replication.published import EXPERIMENTS
from vectomo import limits
from vectomo.geometry.domains import TURN, Disc, parse_domain
from vectomo.geometry.hull import Hull


def _no_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


def _colour_map(name: str) -> str:
    from matplotlib import colormaps

    if name not in colormaps:
        raise ValueError("is not the name of a Matplotlib colour map")
    return name


def _without_braces(path: Path) -> Path:
    if "{" in str(path):
        raise ValueError("Snakemake reads braces in a file's name as a wildcard: rename the file")
    return path


def _arc(ends: tuple[float, float]) -> tuple[float, float]:
    Hull.from_degrees(Disc(), ends)
    return ends


Whole = Annotated[int, BeforeValidator(_no_boolean)]
Number = Annotated[float, BeforeValidator(_no_boolean), Field(allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
Levels = tuple[Fraction, Fraction]
Seed = Annotated[Whole, Field(ge=0, le=limits.MAX_SEED // 2)]
ChordNodes = Annotated[Whole, Field(ge=2, le=limits.MAX_CHORD_NODES)]
File = Annotated[pydantic.FilePath, AfterValidator(_without_braces)]
ColourMap = Annotated[str, AfterValidator(_colour_map)]
# Names become parts of paths. Any other text goes in an experiment's title.
Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$")]


class Section(pydantic.BaseModel, extra="forbid", coerce_numbers_to_str=True):
    @model_validator(mode="before")
    @classmethod
    def _read_nulls(cls, given: Any) -> Any:
        """`--config` hands everything over as text."""
        if not isinstance(given, dict):
            return given
        return {key: None if value in ("null", "None") else value for key, value in given.items()}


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


class Tolerance(Section):
    noiseless: Positive
    noisy: Positive


class Errors(Section):
    upper_margin: Fraction
    tolerance: Tolerance


class Noise(Section):
    partial: Levels = (0.05, 0.05)
    full: Levels = (0.05, 0.05)


class Experiment(Section):
    phantom: Literal["experiment1", "experiment2"] | None = None
    field: File | None = None
    rays: File | None = None
    title: str | None = None
    method: Literal["spectral", "bukhgeim"] = "spectral"
    domain: Annotated[str, AfterValidator(lambda text: str(parse_domain(text)))] | None = None
    arc: Annotated[tuple[Number, Number], AfterValidator(_arc)] = (0.0, 180.0)
    noise: Noise = Noise()
    seed: Seed = 0

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if [self.phantom, self.field, self.rays].count(None) != 2:
            raise ValueError("needs exactly one of phantom, field and rays")
        unused = sorted(self.model_fields_set & {"arc", "noise", "seed"})
        if self.rays and unused:
            raise ValueError(f"measured rays bring their own arc and noise: remove {unused[0]}")
        return self


class Figures(Section):
    colour_map: ColourMap
    sinogram_colour_map: ColourMap
    dpi: Annotated[Whole, Field(ge=30, le=1200)]


class Studies(Section):
    draws: Annotated[Whole, Field(ge=2, le=10_000)]
    seed: Seed
    radii: Annotated[list[Positive], Field(min_length=1)]
    chord_nodes: Annotated[list[ChordNodes], Field(min_length=2)]
    depth_bands: Annotated[Whole, Field(ge=2, le=100)]
    noise_levels: Annotated[list[Annotated[Fraction, Field(gt=0)]], Field(min_length=1)]
    arcs: Annotated[list[Annotated[Positive, Field(le=360)]], Field(min_length=1)]


class Settings(Section):
    sampling: Sampling
    mesh: MeshSettings
    bukhgeim: Bukhgeim
    spectral: Spectral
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
