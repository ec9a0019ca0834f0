"""What was found about the instrument, as warnings and as entries of a result's `details`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vectomo._types import Indices, Reals
from vectomo.faults.channel import Sensors
from vectomo.measurement.faults import COUNTED_FAULTS

_MOST_NAMED = 5
#: For each kind: how its warning opens, how one of its sizes is written, and what was done.
_KINDS = {
    "sentinels": ("Sentinel values", "reading {:g}", "They were left out."),
    "spikes": ("Spikes", "off by {:+.3g}", "They were left out."),
    "dead": ("Dead sensors", "", "Their readings were left out."),
    "stuck": ("Stuck sensors", "reading {:.4g}", "Their readings were left out."),
    "reversed": ("Sensors with reversed sign", "", "Their readings were left out."),
    "noisy": ("Noisy sensors", "with {:.2g} times the usual noise", "They were weighted down."),
    "gains": ("Gains differ between sensors", "by {:+.1%}", "They were estimated and removed."),
    "offsets": ("Offsets differ between sensors", "by {:+.3g}", "They were estimated and removed."),
    "common_offset": ("All readings share an offset", "{:+.3g}", "It was estimated and removed."),
    "growing_noise": (
        "The noise grows with the signal",
        "{:.2g} times as large for the largest readings as for the smallest",
        "The readings were weighted to match.",
    ),
}


@dataclass(frozen=True, eq=False)
class Finding:
    """One kind of fault in one channel.

    `where` holds numbers of `sensors` if those are given, and otherwise rows of the table. It is
    None for a fault of the whole channel. There is one size for each entry.
    """

    kind: str
    channel: str
    sizes: Reals
    where: Indices | None = None
    sensors: Sensors | None = None
    only_noise: bool = False  # of noisy sensors: their noise exceeds the signal


def faulty_sensors(findings: Iterable[Finding]) -> dict[tuple[Sensors, int], Finding]:
    """Each dead, stuck, reversed or noisy sensor, by group and number, with its own finding."""
    return {
        (found.sensors, int(number)): replace(found, sizes=found.sizes[[k]], where=found.where[[k]])
        for found in findings
        if found.kind in COUNTED_FAULTS and found.sensors is not None and found.where is not None
        for k, number in enumerate(found.where)
    }


def warnings_of(findings: Iterable[Finding]) -> list[str]:
    """One warning for each kind of fault."""
    warnings = []
    for kind, found in _by_kind(findings).items():
        opening, size_form, cure = _KINDS[kind]
        if all(finding.only_noise for finding in found):
            cure = "They give only noise, so their readings were left out."
        elif any(finding.only_noise for finding in found):
            cure = "They were weighted down, or left out if their noise exceeds the signal."
        channels_by_text: dict[str, list[str]] = {}
        for finding in found:
            channels_by_text.setdefault(_describe(finding, size_form), []).append(finding.channel)
        parts = (f"in {' and '.join(names)}, {text}" for text, names in channels_by_text.items())
        warnings.append(f"{opening}: {'; '.join(parts)}. {cure}")
    return warnings


def details_of(findings: Iterable[Finding]) -> dict[str, list[dict[str, Any]]]:
    """All findings by kind, in plain lists and numbers."""

    def entry(finding: Finding) -> dict[str, Any]:
        found: dict[str, Any] = {"channel": finding.channel, "sizes": finding.sizes.tolist()}
        if finding.where is None:
            return found
        where = finding.where.tolist()
        if finding.sensors is None:
            return found | {"rows": where}
        names = list(map(finding.sensors.name, where))
        return found | {"role": finding.sensors.role, "sensors": where, "names": names}

    return {kind: list(map(entry, found)) for kind, found in _by_kind(findings).items()}


def _by_kind(findings: Iterable[Finding]) -> dict[str, list[Finding]]:
    findings = list(findings)
    grouped = {kind: [found for found in findings if found.kind == kind] for kind in _KINDS}
    return {kind: found for kind, found in grouped.items() if found}


def _describe(finding: Finding, size_form: str) -> str:
    sizes, where = finding.sizes, finding.where
    if where is None:
        return size_form.format(sizes[0])
    label: Callable[[int], str] = str if finding.sensors is None else finding.sensors.name
    role = "row" if finding.sensors is None else finding.sensors.role
    largest = np.argsort(-np.abs(sizes), kind="stable")[:_MOST_NAMED]
    named = ", ".join(
        f"{label(int(where[k]))} {size_form.format(sizes[k])}".strip() for k in largest
    )
    counted = " (counted from 0)" if finding.sensors is None else ""
    if where.size <= _MOST_NAMED:
        return f"{role}{'s' * (where.size > 1)}{counted} {named}"
    typical = ""
    if finding.kind in ("gains", "offsets"):
        size = size_form.format(np.sqrt(np.mean(sizes**2))).replace("by +", "by ")
        typical = f" {size} in root mean square"
    return f"{where.size:,} {role}s{counted}{typical}, among them {named}"
