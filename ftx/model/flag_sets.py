"""Named settings of events: flag sets, which always apply, and change sets, which are what-ifs."""

from dataclasses import dataclass, field
from typing import Literal

from ftx.model.elements import Element
from ftx.model.expression import Expression


@dataclass(frozen=True, slots=True)
class Flag:
    """A house event, basic event or gate that is made true or false."""

    name: str
    value: bool
    line: int | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class FlagSet(Element):
    """Flags that hold together. A set may be empty, and may name events that no logic uses."""

    flags: tuple[Flag, ...] = ()


@dataclass(frozen=True, slots=True)
class FlagSetUse(Element):
    """The sequence or top gate called `name` is solved with a flag set.

    A sequence's flags hold in all that its paths collect. A gate's hold only where it is solved as
    a top of its own. If the set is not defined, that result has no value.
    """

    kind: Literal["sequence", "gate"]
    flag_set: str


@dataclass(frozen=True, slots=True)
class EventChange:
    """New data for an event: true, false, or a probability or frequency."""

    name: str
    expression: Expression
    line: int | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class ChangeSet(Element):
    """Changes that are made only when a run asks for them."""

    changes: tuple[EventChange, ...] = ()
