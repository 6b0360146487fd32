"""How each cut-set tool treats negation. A convention shapes the conventional side only."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ftx.model.elements import Element
from ftx.model.expression import Expression


@dataclass(frozen=True, slots=True)
class ProcessFlag(Element):
    """SAPHIRE's instruction for the branches on the fault tree whose top gate is `name`.

    Some flags put the tree's own event in place of its logic. `expression` is the value stored for
    that event, and `event` its name in cut sets, if that is not the gate's.
    """

    flag: str
    expression: Expression | None = None
    event: str | None = None


class Treatment(NamedTuple):
    """What stands in the cut sets for a tree that fails, and for one that succeeds.

    "dual" is the tree's De Morgan dual, and "event" the tree's own event or its complement.
    `assumed` names the branches whose treatment has not been confirmed against the tool.
    """

    failed: Literal["logic", "event"] = "logic"
    succeeded: Literal["delete-term", "dual", "event"] = "delete-term"
    assumed: tuple[Literal["failed", "succeeded"], ...] = ()


class Convention(NamedTuple):
    """One tool's choices.

    With `keeps_negated_events`, a negated event stays in a set at 1 − p, and a set with an event
    and its complement goes. `negated_gates` is for those inside a fault tree.
    """

    name: str
    title: str
    keeps_negated_events: bool
    negated_gates: Literal["delete-term", "dual"]
    process_flags: Mapping[str, Treatment]


PLAIN = Convention("plain", "minimal p-cuts", False, "delete-term", {})
SAPHIRE = Convention(
    "saphire",
    "SAPHIRE",
    True,
    "dual",
    {
        "I": Treatment("logic", "dual"),
        "W": Treatment("logic", "event"),
        "X": Treatment("event", "delete-term", ("failed", "succeeded")),
        "Y": Treatment("event", "event", ("succeeded",)),
    },
)
FTREX = Convention("ftrex", "FTREX", True, "delete-term", {})
CONVENTIONS = {each.name: each for each in (SAPHIRE, FTREX, PLAIN)}
