"""Named settings of events: flag sets, which always apply, and change sets, which are what-ifs."""

from dataclasses import dataclass, field
from typing import Literal

from ftx.model.elements import Element
from ftx.model.expression import Expression

INFERRED = "inferred-from-cut-sets"
"""The attribute of a flag set that no file defined."""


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

    @property
    def inferred(self) -> bool:
        """Whether ftx worked the flags out from stored cut sets, for want of their definition."""
        return any(each.name == INFERRED for each in self.attributes)


@dataclass(frozen=True, slots=True)
class FlagSetUse(Element):
    """The sequence or top gate called `name` is solved with a flag set.

    A sequence's flags hold in all that its paths collect. A gate's hold under it where it is a top,
    or a branch of a sequence, and there they win over the sequence's; they do not hold where
    another gate uses it. A result that needs a set which is not defined has no value.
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
