"""A plant of two event trees, with the end states CD-LEAK and CD-FIRE."""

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

DATA = {"s": 0.01, "a": 0.1, "b": 0.2, "c": 0.3, "d": 0.4}


def two_trees(data=DATA, leak=("Late", "Early")):
    """`leak` has the sequences that CD-LEAK counts."""

    def events(name, start, heads, ends):
        heads, ends = tuple(map(Element, heads)), tuple(map(Procedure, ends))
        return EventTree(name, Branch((), start), heads, ends)

    def state(name, ends):
        return Group(name, tuple(Mention("consequence", f"To{end}") for end in ends))

    first = fork("X", gate("GX"), "Ok", fork("Y", gate("GY"), "Late", "Early"))
    ends = ("Leak", "Late"), ("Leak", "Early"), ("Fire", "Burnt")
    return replace(
        tree("GX = s | a; GY = s | b; GZ = c & d", data),
        event_trees=(
            events("LeakTree", first, "XY", ("Ok", "Late", "Early")),
            events("FireTree", fork("Z", gate("GZ"), "Out", "Burnt"), "Z", ("Out", "Burnt")),
        ),
        initiating_events=(
            InitiatingEvent("Leak", "LeakTree", 2.0),
            InitiatingEvent("Fire", "FireTree", 0.5),
        ),
        consequences=tuple(Consequence(f"To{end}", start, end) for start, end in ends),
        consequence_groups=(state("CD-LEAK", leak), state("CD-FIRE", ["Burnt"])),
    )


def damage(p=DATA):
    """The frequency of both end states together."""
    return 2 * (1 - (1 - p["s"]) * (1 - p["a"])) + 0.5 * p["c"] * p["d"]
