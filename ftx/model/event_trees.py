"""Initiating events, event trees, consequences and alignments."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from ftx.model.elements import Element
from ftx.model.expression import Expression, ParameterRef
from ftx.model.formula import Ref
from ftx.model.instructions import Instruction, flattened

COPY_OF = "copy-of-initiator"
"""An attribute: an initiator that starts several trees is one initiating event for each."""


@dataclass(frozen=True, slots=True)
class Mention:
    """A use, by name, of something other than an event or a parameter."""

    kind: Literal[
        "sequence",
        "branch",
        "initiating-event",
        "initiating-event-group",
        "consequence",
        "consequence-group",
        "event-tree",
    ]
    name: str
    line: int | None = field(default=None, compare=False)


class Branch(NamedTuple):
    """Instructions, and then a fork, a sequence or a named branch."""

    instructions: tuple[Instruction, ...]
    end: Fork | Mention

    def walk(self) -> Iterator[Branch]:
        """This branch and all under it, without following named branches."""
        yield self
        if isinstance(self.end, Fork):
            for path in self.end.paths:
                yield from path.branch.walk()


@dataclass(frozen=True, slots=True)
class ForkPath:
    """The branch taken in one state of a functional event."""

    state: str
    branch: Branch
    line: int | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Fork:
    """A split on the state of a functional event."""

    functional_event: str
    paths: tuple[ForkPath, ...]
    line: int | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Procedure(Element):
    """A rule, or a sequence: a name for instructions."""

    instructions: tuple[Instruction, ...] = ()


@dataclass(frozen=True, slots=True)
class NamedBranch(Element):
    """A branch that several paths of one event tree can end in."""

    branch: Branch


@dataclass(frozen=True, slots=True)
class EventTree(Element):
    """Functional events and branches belong to their tree. Sequences are known to all trees."""

    initial_state: Branch
    functional_events: tuple[Element, ...] = ()
    sequences: tuple[Procedure, ...] = ()
    branches: tuple[NamedBranch, ...] = ()

    def all_instructions(self) -> Iterator[Instruction]:
        """Every instruction written in the tree."""
        for sequence in self.sequences:
            yield from flattened(sequence.instructions)
        for start in (*(named.branch for named in self.branches), self.initial_state):
            for branch in start.walk():
                yield from flattened(branch.instructions)


@dataclass(frozen=True, slots=True)
class InitiatingEvent(Element):
    """The start of an event tree.

    Its frequency is `frequency`, or comes from `source`: a basic event, a gate, a parameter, or
    a consequence or consequence group of another tree. It may have neither.
    """

    event_tree: str | None = None
    frequency: Expression | None = None
    source: Ref | ParameterRef | Mention | None = None

    @property
    def known_as(self) -> str:
        """The name by which cut sets and rules know it: that of the event behind it, if any."""
        if isinstance(self.source, Ref):
            return self.source.name
        return next((each.value for each in self.attributes if each.name == COPY_OF), self.name)


def copies_following(
    before: Sequence[InitiatingEvent], after: Sequence[InitiatingEvent]
) -> tuple[InitiatingEvent, ...]:
    """`after`, with an initiator's new frequency in each of its copies that got none of its own."""
    pairs = list(zip(before, after, strict=True))
    changed = {new.name: new.frequency for old, new in pairs if new.frequency is not old.frequency}
    return tuple(
        replace(each, frequency=changed[each.known_as])
        if each.known_as in changed and each.name not in changed and each.source is None
        else each
        for each in after
    )


@dataclass(frozen=True, slots=True)
class Group(Element):
    """A group of initiating events, which may start an event tree, of consequences or of trees."""

    members: tuple[Mention, ...] = ()
    event_tree: str | None = None


@dataclass(frozen=True, slots=True)
class Consequence(Element):
    """A name for one sequence after one initiating event."""

    initiating_event: str
    sequence: str


@dataclass(frozen=True, slots=True)
class Phase(Element):
    """A configuration in which the plant spends a fraction of its time."""

    time_fraction: float
    instructions: tuple[Instruction, ...] = ()


@dataclass(frozen=True, slots=True)
class Alignment(Element):
    """Phases whose fractions add up to 1."""

    phases: tuple[Phase, ...] = ()
