"""What is settled before sequences become gates: which have a value, and which tops stand apart."""

from dataclasses import replace
from typing import Any

from ftx.logic.circuit import Variable
from ftx.logic.event_trees.cases import constraints
from ftx.logic.event_trees.selection import Pair
from ftx.logic.event_trees.sequences import Sequences
from ftx.logic.from_model import Builder
from ftx.model.ccf import expand
from ftx.model.elements import Gate
from ftx.model.flag_sets import Flag
from ftx.model.formula import Ref
from ftx.model.instructions import CollectFormula, SetExpression, SetFormula
from ftx.model.model import Model
from ftx.model.naming import FreshNames, taken_names
from ftx.model.transform import mapped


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


def without_value(model: Model) -> set[str]:
    """The gates whose flag set is not defined."""
    defined = {each.name for each in model.flag_sets}
    return {u.name for u in model.flag_set_uses if u.kind == "gate" and u.flag_set not in defined}


def with_values(sequences: Sequences, pairs: list[Pair]) -> list[Pair]:
    """The pairs for which every flag set on the way is defined."""
    defined = {each.name for each in sequences.model.flag_sets}
    return [pair for pair in pairs if defined.issuperset(sequences.flag_sets(*pair))]


def with_tops_apart(model: Model) -> Model:
    """The same model, in which no gate uses a top that is about to get constraints or flags."""
    flagged = {use.name for use in model.flag_set_uses if use.kind == "gate"}
    if not flagged and not constraints(model):
        return model
    model = replace(expand(model))  # with no other gate, the members of groups become the tops
    apart = flagged.union(model.top_names if constraints(model) else ())
    used = {ref.name for _, refs in model.uses for ref in refs}.intersection(apart)
    fresh = FreshNames(taken_names(model))
    inner = {g.name: fresh.after(g.local_name) for g in model.gates if g.name in used}

    outer = {alias: name for name, alias in inner.items() if name in flagged}

    def restored(item: Any) -> Any:
        named = isinstance(item, Ref) and item.name in outer
        return replace(item, name=outer[item.name]) if named else item

    def edit(item: Any) -> Any:
        if isinstance(item, CollectFormula):  # a branch on a tree feels that tree's own flags
            return mapped(item, restored)
        if isinstance(item, Gate) and item.name in inner:
            return Gate(inner[item.name], item.formula, scope=item.scope, location=item.location)
        moved = isinstance(item, Ref | SetFormula | Flag) and item.name in inner
        return replace(item, name=inner[item.name]) if moved else item

    if not inner:
        return model
    tops = [replace(g, formula=Ref(inner[g.name], "gate")) for g in model.gates if g.name in inner]
    below = mapped(model, edit)
    return replace(below, gates=(*below.gates, *tops), tops=model.top_names)
