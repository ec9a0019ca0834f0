"""Reads a file without being told which kind of data it holds."""

from functools import partial
from typing import Any

from vectomo.errors import InputError, errors_prefixed_with
from vectomo.fields.gridded import GriddedField, GriddedTensor
from vectomo.geometry.domains import Domain, parse_domain
from vectomo.io.interpret.labels import listed
from vectomo.io.read.fields import FIELD, TENSOR_FIELD, field_from, is_grid
from vectomo.io.read.file_arrays import FileArrays
from vectomo.io.read.opening import read_arrays
from vectomo.io.read.paths import PATHS, path_rows, paths_from
from vectomo.io.read.radials import RADIALS
from vectomo.io.read.rays import OFFSET_RAYS, RAYS, ray_rows, rays_from
from vectomo.io.read.request import Request
from vectomo.io.read.results import RESULT, holds_result, result_from
from vectomo.io.read.several import Files, distinct_files, read_record
from vectomo.measurement.paths import Paths
from vectomo.measurement.rays import Rays
from vectomo.reconstruction import Reconstruction


def read_any_kind(
    paths: Files, domain: str | None = None, project: bool = False, **options: Any
) -> Rays | Paths | Reconstruction | GriddedField | GriddedTensor:
    """Read rays, paths, a result or a field. Several files are one record of rays or paths.

    `options` are columns, missing, select and progress.
    """
    path, *others = distinct_files(paths)
    if others:
        return read_measurements([path, *others], domain, project, **options)
    stated = None if domain is None else parse_domain(domain)
    request = Request.of([RESULT, PATHS, RADIALS, RAYS, OFFSET_RAYS, FIELD], **options)
    with errors_prefixed_with(path):
        file = read_arrays(path, request)
        if _is_field(file):
            return field_from(file, project)
        if holds_result(file):
            return result_from(file)
        if file.kind == RESULT and not file.unnamed:  # it has no more than x and y
            raise InputError(
                f"holds neither rays, paths, a result nor a field (it holds {listed(file.names)}). "
                "Name its columns as docs/files.md describes, or give --column ROLE=NAME."
            )
        return _built(_rows(file, stated, project), stated, project)


def read_measurements(
    paths: Files, domain: str | None = None, project: bool = False, **options: Any
) -> Rays | Paths:
    """Read a record of rays, paths or radials.

    A table without names holds rays, unless `columns` says otherwise.
    """
    how: dict[str, Any] = {
        "domain": None if domain is None else parse_domain(domain),
        "project": project,
    }
    request = Request.of([RAYS, PATHS, RADIALS, OFFSET_RAYS, FIELD, TENSOR_FIELD], **options)
    return read_record(paths, request, partial(_rows, **how), partial(_built, **how))


def _is_field(file: FileArrays) -> bool:
    """Without names, the first two columns tell: rays repeat each sensor, and a grid does not."""
    if file.unnamed and not file.arrays.keys() - set(FIELD.optional):
        return len(file.unnamed) >= len(FIELD.required) and is_grid(
            *(v for _, v in file.unnamed[:2])
        )
    return file.kind in (FIELD, TENSOR_FIELD) and bool(file.arrays.keys() & {"u", "v", "f11"})


def _rows(file: FileArrays, domain: Domain | None, project: bool) -> FileArrays:
    if _is_field(file):
        raise InputError(
            "holds a field, not rays or paths. Measure it with `vectomo simulate` first."
        )
    if file.kind in (PATHS, RADIALS):
        if domain is not None:
            raise InputError(f"holds {file.kind.name}, which have no domain. Leave out --domain.")
        return path_rows(file)
    if project:
        raise InputError("holds rays, which cannot be projected. Leave out --project.")
    return ray_rows(file, domain)


def _built(file: FileArrays, domain: Domain | None, project: bool) -> Rays | Paths:
    return rays_from(file, domain) if file.kind == RAYS else paths_from(file, project)
