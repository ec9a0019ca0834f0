"""An experiment's field and geometry, and its simulated rays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from vectomo._types import Field
from vectomo.errors import errors_prefixed_with
from vectomo.fields.gridded import Gridded
from vectomo.fields.phantoms import phantom
from vectomo.geometry.domains import TURN
from vectomo.geometry.hull import Hull
from vectomo.io.read.fields import read_field
from vectomo.measurement.rays import Rays
from vectomo.measurement.simulate import domain_for, simulate


@dataclass(frozen=True)
class Simulation:
    """A field with a name for messages, and the hull of the arcs on which it is measured."""

    name: str
    field: Field
    hull: Hull

    @classmethod
    def of(cls, entry: dict[str, Any], files: Sequence[str] = ()) -> "Simulation":
        """From a config entry, and its field file if it has one."""
        field: Field = (
            read_field(files[0], **entry["reading"]) if files else phantom(entry["phantom"])
        )
        hull = Hull.from_degrees(domain_for(field, entry["domain"]), entry["arc"])
        return cls(Path(files[0]).name if files else entry["phantom"], field, hull)

    def rays(self, measurement: str, sampling: dict[str, int]) -> Rays:
        """Return noiseless rays. Full data continue the arc's sensors all round the boundary."""
        domain, arcs = self.hull.domain, self.hull.degrees
        sensors, nodes = sampling["K"], sampling["quadrature_nodes"]
        if measurement == "full":
            sensors, arcs = round(sensors * TURN / self.hull.span), [[arcs[0][0], arcs[0][0] + 360]]
        if isinstance(self.field, Gridded):
            nodes = max(nodes, self.field.quadrature_nodes(domain))
        with errors_prefixed_with(self.name):
            rays = simulate(
                self.field,
                domain=domain,
                arc=arcs,
                sensors=sensors,
                directions=sampling["N"],
                nodes=nodes,
            )
        return replace(rays, provenance={"field": self.name, **rays.provenance})
