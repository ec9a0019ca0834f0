"""Planar vector tomography from rays on a boundary arc or from paths between sensors.

The names in `__all__` are the public interface. Submodules are internal and may change.
"""

# ruff: noqa: F401
from importlib import import_module
from typing import TYPE_CHECKING, Any

from vectomo._version import __version__

if TYPE_CHECKING:
    from vectomo.errors import InputError, VectomoWarning
    from vectomo.fields.phantoms import phantom
    from vectomo.geometry.domains import Disc, Domain, Ellipse
    from vectomo.io.read.fields import read_field
    from vectomo.io.read.paths import read_paths
    from vectomo.io.read.rays import read_rays
    from vectomo.io.read.results import read_result
    from vectomo.io.write.writers import write
    from vectomo.measurement.faults import add_faults
    from vectomo.measurement.noise import add_noise
    from vectomo.measurement.paths import Paths
    from vectomo.measurement.rays import Rays
    from vectomo.measurement.simulate import simulate
    from vectomo.measurement.simulate_paths import simulate_paths
    from vectomo.methods import reconstruct
    from vectomo.plotting.pictures import plot
    from vectomo.reconstruction import Reconstruction
    from vectomo.spectral.forward.operator import RayOperator
    from vectomo.validation.method import validate
    from vectomo.validation.scores import Validation

# Each name is imported on first use, so that `vectomo --help` does not wait for NumPy.
_HOMES = {
    "errors": ("InputError", "VectomoWarning"),
    "fields.phantoms": ("phantom",),
    "geometry.domains": ("Disc", "Domain", "Ellipse"),
    "io.read.fields": ("read_field",),
    "io.read.paths": ("read_paths",),
    "io.read.rays": ("read_rays",),
    "io.read.results": ("read_result",),
    "io.write.writers": ("write",),
    "measurement.faults": ("add_faults",),
    "measurement.noise": ("add_noise",),
    "measurement.paths": ("Paths",),
    "measurement.rays": ("Rays",),
    "measurement.simulate": ("simulate",),
    "measurement.simulate_paths": ("simulate_paths",),
    "methods": ("reconstruct",),
    "plotting.pictures": ("plot",),
    "reconstruction": ("Reconstruction",),
    "spectral.forward.operator": ("RayOperator",),
    "validation.method": ("validate",),
    "validation.scores": ("Validation",),
}
__all__ = sorted(["__version__", *(name for names in _HOMES.values() for name in names)])


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"vectomo.{module}"), name)
    raise AttributeError(f"module 'vectomo' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
