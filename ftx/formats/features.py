"""What a format can hold. Each row of the format table names a set of these features."""

from dataclasses import fields
from typing import get_args

from ftx.model.formula import Operator
from ftx.model.model import Model

Features = frozenset[str]

CONNECTIVES: Features = frozenset(get_args(Operator))
"""Every format holds "and" and "or"."""

SHAPES = {
    "nesting": "a formula as an argument",
    "negated-arguments": "a negated gate or event as an argument",
    "constants": "a gate that is just true or false",
    "constant-arguments": "true or false as an argument",
    "pass-through": "a gate that is just another event",
    "single-argument": "a connective other than not with one argument",
    "repeated-arguments": "the same event twice in one connective",
    "trivial-votes": "1-of-n and n-of-n votes",
    "long-parity": "xor and iff of more than two arguments",
}

DATA = {
    "probabilities": "failure data",
    "expressions": "parameters and expressions, rather than numbers alone",
    "rates": "a constant failure rate over the mission time",
    "timed-rates": "a constant failure rate over the event's own time",
    "initiators": "events whose value is a frequency",
    "house-events": "house events",
    "fault-trees": "the fault tree that each definition belongs to",
    "components": "components and private names",
    "labels": "labels",
    "attributes": "attributes",
    "model-name": "the model's name",
    "tops": "a stated list of tops",
    "cutoff": "the model's cut-off",
    "max-order": "the model's limit on the events in a cut set",
    "mission-time": "the model's mission time",
    "convention": "the cut-set convention of the tool that the model is for",
}

_LOWERED_FIELDS = {
    *("name", "label", "attributes", "containers", "gates", "basic_events", "house_events"),
    *("parameters", "tops", "cutoff", "max_order", "mission_time", "convention"),
}
LAYERS = {
    item.name.replace("_", "-"): item
    for item in fields(Model)
    if item.compare and item.name not in _LOWERED_FIELDS
}
"""Parts of a model that a format holds whole or not at all.

They are found from `Model` itself, so that a new part can never be dropped silently.
"""

TREES: Features = frozenset(
    (
        *("initiating-events", "initiating-event-groups", "event-trees", "rules"),
        *("consequences", "consequence-groups", "alignments"),
    )
)
"""The layers that go together: where one that a model uses is lacking, all are lowered."""

FLAGS: Features = frozenset(("flag-sets", "flag-set-uses"))
"""Where these are lacking, the flags are built into gates."""

ON_CUT_SETS: Features = frozenset(("cut-set-rules", "delete-terms", "process-flags"))
"""The layers that act on cut sets, and so cannot be built into gates."""

ROWS = {
    "sequence-rows": "an initiator with a frequency, and sequences as lists of tops",
    "several-initiators": "more than one such initiator",
}
"""What a format without `TREES` may have in their place. See `sequence_rows`."""

USUAL = {
    "logic": "gates and sequences",
    "idle-events": "basic events with neither data nor a use",
    "several-tops": "more than one top",
}
"""What nearly every format holds. One that does not subtracts it from `holding(...)`."""

EVERYTHING: Features = frozenset((*USUAL, *CONNECTIVES, *SHAPES, *DATA, *LAYERS, *ROWS))


def holding(*names: str) -> Features:
    """The named features, with "and", "or" and the `USUAL` ones."""
    if unknown := set(names) - EVERYTHING:
        raise ValueError(f"unknown features: {sorted(unknown)}")
    return frozenset(("and", "or", *USUAL, *names))
