"""The components that a result can have. Files, summaries and pictures follow from this table."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Component:
    """One real quantity of a result. Components of one `group` are drawn together."""

    name: str
    meaning: str
    group: str

    @property
    def std(self) -> str:
        """The name of its standard deviation."""
        return f"{self.name}_std"


COMPONENTS = (
    Component("f1", "x component of the field", "vector"),
    Component("f2", "y component of the field", "vector"),
    Component("speed", "speed of the signal in the medium at rest", "speed"),
)

#: The names in each group, in the order of the table.
GROUPS = {
    group: tuple(component.name for component in COMPONENTS if component.group == group)
    for group in dict.fromkeys(component.group for component in COMPONENTS)
}
#: Each group's components, and then their standard deviations.
SAMPLED = tuple(name + end for names in GROUPS.values() for end in ("", "_std") for name in names)
MEANINGS = {component.name: component.meaning for component in COMPONENTS} | {
    component.std: f"standard deviation of {component.name}" for component in COMPONENTS
}
