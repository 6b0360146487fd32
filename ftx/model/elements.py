"""The named definitions of the fault-tree and stochastic layers."""

from dataclasses import KW_ONLY, dataclass, field
from typing import NamedTuple

from ftx.core.diagnostics import Location
from ftx.model.expression import Expression
from ftx.model.formula import Formula


class Attribute(NamedTuple):
    """A free-form annotation of a definition."""

    name: str
    value: str
    type: str | None = None


@dataclass(frozen=True, slots=True)
class Element:
    """Anything with a name.

    `scope` is the path of fault tree and components that hold it. `name` is unique in the model
    and is what references use: the bare name of a public element, the dotted path of a private one.
    """

    name: str
    _: KW_ONLY
    label: str | None = None
    attributes: tuple[Attribute, ...] = ()
    scope: tuple[str, ...] = ()
    private: bool = False
    location: Location | None = field(default=None, compare=False)

    @property
    def local_name(self) -> str:
        """The name inside its container."""
        return self.name.removeprefix(".".join((*self.scope, ""))) if self.private else self.name

    def at(self, line: int | None) -> Location | None:
        """The place of something inside this definition."""
        if self.location is None or line is None:
            return self.location
        return Location(self.location.file, line)


class Container(Element):
    """A fault tree (empty scope) or a component. Its `name` is always the local one."""

    __slots__ = ()

    @property
    def path(self) -> tuple[str, ...]:
        """The scope of the elements directly inside it."""
        return (*self.scope, self.name)


@dataclass(frozen=True, slots=True)
class Gate(Element):
    """An event defined by a formula over other events."""

    formula: Formula


@dataclass(frozen=True, slots=True)
class BasicEvent(Element):
    """An independent event. `expression` is its probability, or an initiator's frequency."""

    expression: Expression | None = None
    initiator: bool = False


@dataclass(frozen=True, slots=True)
class HouseEvent(Element):
    """A switch in the logic."""

    value: bool = False


@dataclass(frozen=True, slots=True)
class Parameter(Element):
    """A named expression."""

    expression: Expression
    unit: str | None = None


Event = Gate | BasicEvent | HouseEvent
KINDS: dict[type[Element], str] = {
    Gate: "gate",
    BasicEvent: "basic-event",
    HouseEvent: "house-event",
    Parameter: "parameter",
}
