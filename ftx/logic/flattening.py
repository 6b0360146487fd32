"""What is settled before sequences become gates: which have a value, and which tops stand apart."""

from dataclasses import replace
from typing import Any

from ftx.logic.build import Builder
from ftx.logic.cases import constraints
from ftx.logic.circuit import Variable
from ftx.logic.selection import Pair
from ftx.logic.sequences import Sequences
from ftx.model.ccf import expand
from ftx.model.elements import Gate
from ftx.model.event_trees import Mention
from ftx.model.flag_sets import Flag
from ftx.model.formula import Ref
from ftx.model.fresh_names import FreshNames, taken_names
from ftx.model.graph import postorder
from ftx.model.instructions import SetExpression, SetFormula
from ftx.model.mapping import mapped
from ftx.model.model import Model


def keeps_switches(model: Model) -> bool:
    """Whether each sequence has the same cases in every setting of the house events."""
    if any(event.initiator for event in model.basic_events):
        return False
    return not any(isinstance(step, SetExpression) for _, step in model.instructions())


def path_builder(model: Model, switches: bool) -> Builder:
    """A builder in which, with `switches`, each house event is a variable until it is set."""
    builder = Builder(model)
    for house in model.house_events if switches else ():
        builder.literals[house.name] = builder.circuit.variable(Variable(house.name))
    return builder


def lacking_flags(model: Model, kind: str) -> set[str]:
    """The sequences or gates whose flag set is not defined."""
    defined = {each.name for each in model.flag_sets}
    return {u.name for u in model.flag_set_uses if u.kind == kind and u.flag_set not in defined}


def with_values(sequences: Sequences, pairs: list[Pair]) -> list[Pair]:
    """The pairs that no undefined flag set bears on, of their own or on the way to them."""
    if not (lacking := lacking_flags(sequences.model, "sequence")):
        return pairs

    def upstream(initiator: str) -> list[Pair]:
        own = sequences.initiators[initiator]
        chained = own.frequency is None and isinstance(own.source, Mention)
        return sequences.outcomes(own.source) if chained and isinstance(own.source, Mention) else []

    spoilt: set[str] = set()
    for name in postorder(sequences.initiators, lambda name: [i for i, _ in upstream(name)]):
        before = any(i in spoilt or end in lacking for i, end in upstream(name))
        if before or lacking.intersection(sequences.reached(name)[1]):
            spoilt.add(name)
    return [(i, end) for i, end in pairs if i not in spoilt and end not in lacking]


def with_tops_apart(model: Model) -> Model:
    """The same model, in which nothing uses a top that is about to get constraints or flags."""
    apart = {use.name for use in model.flag_set_uses if use.kind == "gate"}
    if not apart and not constraints(model):
        return model
    model = replace(expand(model))  # with no other gate, the members of groups become the tops
    apart.update(model.top_names if constraints(model) else ())
    used = {ref.name for _, refs in model.uses for ref in refs}.intersection(apart)
    fresh = FreshNames(taken_names(model))
    inner = {g.name: fresh.after(g.local_name) for g in model.gates if g.name in used}

    def edit(item: Any) -> Any:
        if isinstance(item, Gate) and item.name in inner:
            return Gate(inner[item.name], item.formula, scope=item.scope, location=item.location)
        moved = isinstance(item, Ref | SetFormula | Flag) and item.name in inner
        return replace(item, name=inner[item.name]) if moved else item

    if not inner:
        return model
    tops = [replace(g, formula=Ref(inner[g.name], "gate")) for g in model.gates if g.name in inner]
    below = mapped(model, edit)
    return replace(below, gates=(*below.gates, *tops), tops=model.top_names)
