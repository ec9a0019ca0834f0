"""Reads a file without being told which kind of data it holds."""

from typing import Any

from vectomo._types import FilePath
from vectomo.errors import InputError, errors_prefixed_with
from vectomo.fields.gridded import GriddedField
from vectomo.geometry.domains import Domain, parse_domain
from vectomo.io.interpret.labels import listed
from vectomo.io.read.fields import FIELD, field_from, is_grid
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.opening import read_arrays
from vectomo.io.read.paths import PATHS, paths_from
from vectomo.io.read.rays import OFFSET_RAYS, RAYS, rays_from
from vectomo.io.read.request import Request
from vectomo.io.read.results import RESULT, result_from
from vectomo.measurement.paths import Paths
from vectomo.measurement.rays import Rays
from vectomo.reconstruction import Reconstruction


def read_any_kind(
    path: FilePath, domain: str | None = None, project: bool = False, **options: Any
) -> Rays | Paths | Reconstruction | GriddedField:
    """Read rays, paths, a result or a field. `options` are columns, missing and select."""
    stated = None if domain is None else parse_domain(domain)
    request = Request.of([RESULT, PATHS, RAYS, OFFSET_RAYS, FIELD], **options)
    with errors_prefixed_with(path):
        file = read_arrays(path, request)
        if _is_field(file):
            return field_from(file, project)
        if "f1" in file.arrays:
            return result_from(file)
        if file.kind == RESULT and not file.unnamed:  # it has no more than x and y
            raise InputError(
                f"holds neither rays, paths, a result nor a field (it holds {listed(file.names)}). "
                "Name its columns as docs/files.md describes, or give --column ROLE=NAME."
            )
        return _measurements_from(file, stated, project)


def read_measurements(
    path: FilePath, domain: str | None = None, project: bool = False, **options: Any
) -> Rays | Paths:
    """Read rays or paths. A table without names holds rays, unless `columns` says otherwise."""
    stated = None if domain is None else parse_domain(domain)
    request = Request.of([RAYS, PATHS, OFFSET_RAYS, FIELD], **options)
    with errors_prefixed_with(path):
        file = read_arrays(path, request)
        if _is_field(file):
            raise InputError(
                "holds a field, not rays or paths. Measure it with `vectomo simulate` first."
            )
        return _measurements_from(file, stated, project)


def _is_field(file: FileArrays) -> bool:
    """Without names, the first two columns tell: rays repeat each sensor, and a grid does not."""
    if file.unnamed and not file.arrays.keys() - set(FIELD.optional):
        return len(file.unnamed) >= len(FIELD.required) and is_grid(
            *(v for _, v in file.unnamed[:2])
        )
    return file.kind == FIELD and bool(file.arrays.keys() & {"u", "v"})


def _measurements_from(file: FileArrays, domain: Domain | None, project: bool) -> Rays | Paths:
    if file.arrays.keys() & {*PATHS.required, "travel_time"}:
        if domain is not None:
            raise InputError("holds paths, which have no domain. Leave out --domain.")
        return paths_from(file, project)
    if project:
        raise InputError("holds rays, which cannot be projected. Leave out --project.")
    return rays_from(file, domain)
