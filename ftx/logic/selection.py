"""The targets that a list of names asks for."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from ftx.core.diagnostics import Diagnostic
from ftx.logic.from_model import Builder
from ftx.logic.targets import Asked, Case, Patterns, Sum, Target, unknown_top
from ftx.model.model import Model

if TYPE_CHECKING:
    from ftx.logic.event_trees.sequences import Sequences


class Selection(NamedTuple):
    """Targets, the sums that they cover in full, and what a reader should know about them."""

    targets: list[Target]
    sums: Sequence[Sum] = ()
    notes: Sequence[Diagnostic] = ()
    sequences: "Sequences | None" = None
    asked: Asked = Asked()


def targets(builder: Builder, names: str | Sequence[str] = ()) -> list[Target]:
    """The named targets, or all of them, sequences first.

    A name is a gate, a sequence (after each of its initiators) or INITIATOR/SEQUENCE.
    """
    return select(builder, names).targets


def select(
    builder: Builder, names: str | Sequence[str] = (), totals: Patterns | None = None
) -> Selection:
    """Like `targets`, with the sums and notes that go with them. A name can also be a total."""
    model = builder.model
    names = list(dict.fromkeys([names] if isinstance(names, str) else names))
    if totals or not _is_plain(model):
        from ftx.logic.event_trees.selection import select_in_full

        return Selection(*select_in_full(builder, names, totals or {}))
    for name in names:
        if name not in model.events:
            unknown_top(name, [gate.name for gate in model.gates], "gate")
    chosen = dict.fromkeys(names or model.top_names)
    return Selection([Target(name, "gate", (Case(builder.event(name)),)) for name in chosen])


def _is_plain(model: Model) -> bool:
    layers = (model.event_trees, model.initiating_events, model.alignments, model.substitutions)
    initiators = (event.initiator for event in model.basic_events)
    return not (any(layers) or model.flag_set_uses or any(initiators))
