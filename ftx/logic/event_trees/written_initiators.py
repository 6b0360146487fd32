"""The initiators written under each gate.

A top has a case for each of them, even for one that its logic no longer depends on. So a rewriting
that keeps a gate's function changes its frequency, unless it keeps these too.
"""

from collections.abc import Iterable

from ftx.core.graph import postorder
from ftx.model.formula import Connective, Formula, Ref
from ftx.model.model import Model


def written_initiators(model: Model) -> dict[str, frozenset[str]]:
    """For each initiator, and each gate above one, the initiators at or under it. Inputs first."""
    found = {e.name: frozenset([e.name]) for e in model.basic_events if e.initiator}
    if found:
        for name in postorder([gate.name for gate in model.gates], model.inputs_of):
            if under := [found[each] for each in model.inputs_of(name) if each in found]:
                found[name] = under[0].union(*under[1:]) if under[1:] else under[0]
    return found


def mentioning(formula: Formula, initiators: Iterable[str]) -> Formula:
    """The same function, with these initiators written in a part that is always false."""
    refs = tuple(Ref(name, "basic-event") for name in sorted(initiators))
    if not refs:
        return formula
    never = Connective("and", (*refs, False))
    return never if formula is False else Connective("or", (formula, never))
