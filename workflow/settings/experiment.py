"""The schema of one entry under `experiments`. docs/workflow.md says what each key means."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from settings.values import File, Levels, Number, Positive, Section, Seed
from vectomo.geometry.domains import Disc, parse_domain
from vectomo.geometry.hull import Hull

SOURCES = ("phantom", "field", "rays", "paths")
_SIMULATED, _FILES = {"phantom", "field"}, {"field", "rays", "paths"}
_KRIGING_FLAGS = ("no_flow", "anisotropic", "independent_frames", "changes")
# The sources, and the methods, that each optional key makes sense for.
_SOURCES_OF_KEY = {
    **dict.fromkeys(["arc", "noise", "seed"], _SIMULATED),
    **dict.fromkeys(["columns", "missing", "select"], _FILES),
    "domain": {"phantom", "field", "rays"},
    "project": {"field", "paths"},
    "grid": {"rays", "paths"},
}
_METHODS_OF_KEY = {
    **dict.fromkeys(["divergence_free", "robust"], frozenset({"spectral", "kriging"})),
    **dict.fromkeys(["cycle", *_KRIGING_FLAGS], frozenset({"kriging"})),
    "smoothing": frozenset({"hilbert"}),
    "grid": frozenset({"spectral", "hilbert", "kriging"}),
}
#: The keys that are passed on to the method.
METHOD_KEYS = tuple(_METHODS_OF_KEY)


def _as_arcs(given: Any) -> Any:
    """One arc may be written as a bare pair."""
    bare = isinstance(given, list | tuple) and not any(isinstance(v, list | tuple) for v in given)
    return [given] if bare else given


def _disjoint(arcs: list[tuple[float, float]]) -> list[tuple[float, float]]:
    Hull.from_degrees(Disc(), arcs)
    return arcs


def _as_list(given: Any) -> Any:
    return given if given is None or isinstance(given, list | tuple) else [given]


Arcs = Annotated[list[tuple[Number, Number]], BeforeValidator(_as_arcs), AfterValidator(_disjoint)]
Files = Annotated[list[File], Field(min_length=1)]
_USUAL_NOISE = (0.05, 0.05)  # about the paper's levels


class Noise(Section):
    """The relative levels for I0, I1 and perhaps I2, by measurement."""

    partial: Levels = _USUAL_NOISE
    full: Levels = _USUAL_NOISE


class Experiment(Section):
    """A source of data, how to read or simulate it, and how to reconstruct from it."""

    phantom: Literal["experiment1", "experiment2", "tensor"] | None = None
    field: File | None = None
    rays: File | None = None
    paths: Annotated[Files | None, BeforeValidator(_as_list)] = None
    title: str | None = None

    columns: dict[str, int | str] | None = None
    missing: Annotated[list[Number] | None, BeforeValidator(_as_list)] = None
    select: dict[str, Any] | None = None
    project: bool = False

    domain: Annotated[str, AfterValidator(lambda text: str(parse_domain(text)))] | None = None
    arc: Arcs = Field(default=[(0.0, 180.0)])
    noise: Noise = Noise()
    seed: Seed = 0

    method: Literal["spectral", "hilbert", "bukhgeim", "kriging"] = "spectral"
    divergence_free: bool = False
    robust: bool = True
    cycle: Positive | None = None
    no_flow: bool = False
    anisotropic: bool = False
    independent_frames: bool = False
    changes: bool = False
    smoothing: Annotated[Number, Field(ge=0)] | None = None
    grid: Positive | None = None

    @property
    def source(self) -> str:
        """Which of `SOURCES` the experiment starts from."""
        return next(key for key in SOURCES if getattr(self, key))

    @model_validator(mode="after")
    def _keys_fit_together(self) -> Self:
        if sum(getattr(self, key) is not None for key in SOURCES) != 1:
            raise ValueError("needs exactly one of phantom, field, rays and paths")
        if self.paths and "method" not in self.model_fields_set:
            self.method = "kriging"
        if (self.method == "kriging") != bool(self.paths):
            raise ValueError("kriging is the method for paths, and only for paths: remove method")
        for key in sorted(self.model_fields_set):
            if getattr(self, key) is None:
                continue
            if self.source not in _SOURCES_OF_KEY.get(key, SOURCES):
                raise ValueError(f"an experiment with {self.source} takes no {key}: remove {key}")
            if self.method not in _METHODS_OF_KEY.get(key, [self.method]):
                raise ValueError(f"{self.method} has no option {key}: remove {key}")
        if self.method in ("bukhgeim", "hilbert") and len(self.arc) > 1:
            raise ValueError(f"{self.method} takes only one arc: use method: spectral")
        if self.method == "bukhgeim" and self.phantom == "tensor":
            raise ValueError("bukhgeim takes no tensor: use method: spectral or hilbert")
        if self.phantom not in (None, "tensor") and 3 in map(len, dict(self.noise).values()):
            raise ValueError(f"{self.phantom} is a vector field: give noise two levels, not three")
        return self
