"""Decides which vectors or rows a file marks as bad."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vectomo._types import Complexes, Mask, Reals
from vectomo.errors import warn
from vectomo.io.interpret.roles import FLAGS
from vectomo.io.read.file_arrays import FileArrays

#: The words with which a column of text, or CF's flag_meanings, marks a good value.
GOOD_WORDS = re.compile(
    r"valid|ok|okay|pass(ed)?|accepted|(probably.?)?good.*|not.?evaluated|no.?qc.*|sea|ocean|water",
    re.I,
)
_MOST_CODES = 32  # a column with more distinct values is a quantity, not a flag
_MOSTLY = 0.9  # of a group's vectors must be empty for the group to count as masked
# How much rougher than the rest a group must be to count as bad. The larger group needs more,
# because a patch of interpolated vectors is smoother than the measured ones around it.
_ROUGHER_MINORITY, _ROUGHER_MAJORITY = 3, 10
_CLEAR_MINORITY = 1 / 3  # with no other evidence, a group smaller than this share is the bad one


def good_rows(file: FileArrays) -> tuple[Mask, list[str]]:
    """Return which rows pass the flags of known sense, and the roles of the other flags.

    The arrays must have one shape. If any flag has a known sense, the others are not used.
    """
    verdicts, unknown = [], []
    for role in (role for role in FLAGS if role in file.arrays):
        codes = file.arrays[role]
        if codes.dtype.kind == "U":
            words = np.unique(codes)
            good = [word for word in words.tolist() if GOOD_WORDS.fullmatch(word)]
            if good:
                verdicts.append(np.isin(codes, [*good, ""]))
            elif words.size > 1:
                warn_unused(file, role)
        elif role == "valid":
            verdicts.append(codes > 0)
        elif role == "invalid":
            verdicts.append(~(np.abs(codes) > 0))
        elif role in file.vendor.good_codes:
            verdicts.append(np.isin(codes, file.vendor.good_codes[role]))
        elif np.unique(codes).size > 1:
            unknown.append(role)
    return (np.logical_and.reduce(verdicts), []) if verdicts else (np.array(True), unknown)


def without_flagged_values(file: FileArrays, *roles: str) -> FileArrays:
    """Replace the flagged values of rays or paths by NaN, and drop the flags."""
    good, unknown = good_rows(file)
    for role in unknown:
        warn_unused(file, role)
    kept = {role: values for role, values in file.arrays.items() if role not in FLAGS}
    if not good.all():
        kept |= {role: np.where(good, kept[role], np.nan) for role in roles if role in kept}
    return replace(file, arrays=kept)


def guess_good_vectors(file: FileArrays, role: str, codes: Reals, vectors: Complexes) -> Mask:
    """Infer the sense of a flag on a grid from the vectors that it marks, and warn of the guess.

    The flag splits the vectors in two: those with its commonest code, and the rest. A group is bad
    if it is empty of data or much rougher than the other, or else if it is clearly the smaller
    and the codes are those of a flag, not of a region.
    """
    flagged = np.isfinite(codes)
    distinct, counts = np.unique(codes[flagged], return_counts=True)
    everything = np.ones(codes.shape, bool)
    if distinct.size < 2:
        return everything
    if distinct.size > _MOST_CODES or np.any(distinct % 1):
        warn(f"{_described(file, role)} does not hold the codes of a flag, and was not used.")
        return everything
    if distinct[0] < 0:  # no program marks good vectors with negative codes
        return codes > 0 if distinct[-1] > 0 else codes == 0
    usual = distinct[counts.argmax()]
    groups = {f"{usual:g}": codes == usual}
    groups[" or ".join(f"{code:g}" for code in distinct if code != usual)] = flagged & (
        codes != usual
    )
    minority, majority = sorted(groups, key=lambda name: groups[name].sum())
    small, large = groups[minority], groups[majority]
    jumps = _smallest_jumps(vectors)
    if _is_masked(vectors[large]) != _is_masked(vectors[small]):
        bad = majority if _is_masked(vectors[large]) else minority
    elif _typical(jumps[large]) > _ROUGHER_MAJORITY * _typical(jumps[small]):
        bad = majority
    elif _typical(jumps[small]) > _ROUGHER_MINORITY * _typical(jumps[large]) or (
        (usual == 0 or (role == "flag" and distinct[0] == 0))
        and small[flagged].mean() < _CLEAR_MINORITY
    ):
        bad = minority
    else:
        warn_unused(file, role)
        return everything
    warn(
        f"{_described(file, role)} is a flag whose sense is not stated. Judging by the data, the "
        f"{groups[bad].sum():,} vectors where it is {bad} were taken as bad. {_cure(file, role)}"
    )
    return ~groups[bad]


def warn_unused(file: FileArrays, role: str) -> None:
    """Say that a flag was left aside, and how to state its sense."""
    warn(
        f"{_described(file, role)} was not used, since such a flag may mark good or bad values. "
        f"{_cure(file, role)}"
    )


def _described(file: FileArrays, role: str) -> str:
    label = file.labels[role]
    return f"The column {label.text!r}" if label.text else f"Column {label.key}"


def _cure(file: FileArrays, role: str) -> str:
    name = file.labels[role].text or file.labels[role].key
    name = name if name.isalnum() else repr(name)
    return (
        f"Give --column valid={name} if it is positive on good values, --column invalid={name} if "
        f"it is 0 on them, or --column ignore={name}."
    )


def _is_masked(vectors: Complexes) -> bool:
    """Return whether the vectors are mostly NaN or zero, or all one filler."""
    is_filler = vectors.size > 1 and np.all(vectors == vectors[0])
    return bool(is_filler or np.mean(~(np.abs(vectors) > 0)) > _MOSTLY)


def _smallest_jumps(vectors: Complexes) -> Reals:
    """Return how far each vector is from the most similar of its four neighbours."""
    padded = np.pad(vectors, 1, constant_values=np.nan)
    neighbours = (padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:])
    return np.fmin.reduce([np.abs(vectors - neighbour) for neighbour in neighbours])


def _typical(jumps: NDArray[Any]) -> float:
    jumps = jumps[np.isfinite(jumps)]
    return float(np.median(jumps)) if jumps.size else np.nan
