"""Reads a file without being told what it holds."""

from vectomo._types import FilePath
from vectomo.errors import errors_prefixed_with
from vectomo.fields.gridded import GriddedField
from vectomo.geometry.domains import parse_domain
from vectomo.io import fields, rays, results
from vectomo.io.opening import read_arrays
from vectomo.measurement.rays import Rays
from vectomo.reconstruction import Reconstruction


def read_any_kind(
    path: FilePath, domain: str | None = None
) -> Rays | Reconstruction | GriddedField:
    stated = None if domain is None else parse_domain(domain)
    with errors_prefixed_with(path):
        contents = read_arrays(path, {*rays.NAMES, *results.NAMES, *fields.NAMES})
        if "f1" in contents.arrays:
            return results.result_from(contents)
        if "u" in contents.arrays or len(contents.unnamed) == 4:
            return fields.field_from(contents)
        return rays.rays_from(contents, stated)
