"""Logic under every setting of the house events."""

from collections.abc import Iterable, Mapping

from ftx.logic.circuit import Variable
from ftx.logic.from_model import Builder
from ftx.model.formula import Connective, Formula, Ref, references
from ftx.model.model import Model


def shared_houses(a: Model, b: Model) -> list[str]:
    """The names that are house events in both models."""
    theirs = {house.name for house in b.house_events}
    return [house.name for house in a.house_events if house.name in theirs]


def switchable(builder: Builder, houses: Iterable[str]) -> Builder:
    """The unused builder, now with a variable for each of these house events.

    Set instructions and flag sets still give them a value where they apply.
    """
    builder.literals.update({name: builder.circuit.variable(Variable(name)) for name in houses})
    return builder


def named_gates(model: Model) -> list[str]:
    """The gates whose own logic counts, whatever the tops above them, since facts name them."""
    names = [each.name for each in (*model.delete_terms, *model.process_flags)]
    names += [flag.name for each in model.flag_sets for flag in each.flags]
    names += [change.name for each in model.change_sets for change in each.changes]
    names += [criterion.name for rule in model.cut_set_rules for criterion in rule.criteria()]
    names += [ref.name for each in model.substitutions for ref in references(each.hypothesis)]
    names += [phase.top.name for mission in model.missions for phase in mission.phases]
    gates = {gate.name for gate in model.gates}
    return [name for name in dict.fromkeys(names) if name in gates]


def formula_text(formula: Formula, renamed: Mapping[str, str], sort: bool = True) -> str:
    """A formula in one line. `sort` orders its arguments wherever their order means nothing."""
    if isinstance(formula, Ref):
        return renamed.get(formula.name, formula.name)
    if not isinstance(formula, Connective):
        return str(formula).lower()
    args = [formula_text(each, renamed, sort) for each in formula.args]
    ordered = sorted(args) if sort and formula.op != "imply" else args
    return f"{operator_text(formula)}({', '.join(ordered)})"


def operator_text(formula: Formula) -> str:
    """Its connective with any bounds, such as "atleast 2"."""
    if not isinstance(formula, Connective):
        return "identity"
    return " ".join(str(x) for x in (formula.op, formula.min, formula.max) if x is not None)
