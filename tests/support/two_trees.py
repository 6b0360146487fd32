"""A plant whose total has a closed form."""

from dataclasses import replace

from ftx.model.elements import Element
from ftx.model.event_trees import (
    Branch,
    Consequence,
    EventTree,
    Group,
    InitiatingEvent,
    Mention,
    Procedure,
)
from tests.support import tree
from tests.support.assessments import fork, gate


def two_trees(p, fire=2.0, flood=3.0):
    """The total Damage is fire × P(a) + flood × P(a & b). The first term has two sequences."""
    base = tree("A = a | a; B = b | b; Both = a & b", p)
    first = fork("First", gate("A"), "Safe", fork("Second", gate("B"), "Late", "Early"))
    second = fork("First", gate("Both"), "Dry", "Wet")
    steps = Element("First"), Element("Second")
    ends = [("Fire", "Late"), ("Fire", "Early"), ("Flood", "Wet")]
    members = tuple(Mention("consequence", f"{end}Damage") for _, end in ends)
    return replace(
        base,
        initiating_events=(
            InitiatingEvent("Fire", "FireTree", fire),
            InitiatingEvent("Flood", "FloodTree", flood),
        ),
        event_trees=(
            EventTree(
                "FireTree",
                Branch((), first),
                steps,
                tuple(map(Procedure, ("Safe", "Late", "Early"))),
            ),
            EventTree(
                "FloodTree", Branch((), second), steps[:1], tuple(map(Procedure, ("Dry", "Wet")))
            ),
        ),
        consequences=tuple(Consequence(f"{end}Damage", start, end) for start, end in ends),
        consequence_groups=(Group("Damage", members),),
    )
