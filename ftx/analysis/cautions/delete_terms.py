"""Noticing a negated gate that was meant only to delete cut sets.

CAFTA models negate a gate of exclusive events and of flags that are always true. Read as Boolean
logic, that makes the top nearly impossible, although its cut sets are likely.
"""

from collections.abc import Sequence

from ftx.analysis.study import Study
from ftx.analysis.values import ExactValue
from ftx.core.diagnostics import warning
from ftx.core.wording import listed
from ftx.model.elements import Gate
from ftx.model.formula import Connective, Ref, subformulas

_NEARLY_CERTAIN = 0.99


def suggest_delete_terms(study: Study, results: Sequence[ExactValue]) -> None:
    """Warns of each negated gate that events of probability near 1 make true all by themselves."""
    model, circuit = study.model, study.circuit
    negators: dict[str, list[str]] = {}
    for gate in model.gates:
        for item in subformulas(gate.formula):
            if isinstance(item, Connective) and item.op in ("not", "nor"):
                for arg in item.args:
                    if isinstance(arg, Ref) and isinstance(model.events.get(arg.name), Gate):
                        negators.setdefault(arg.name, []).append(gate.name)
    built = study.builder.literals
    names = [x for x in negators if x in built and x not in study.builder.delete_terms]
    if not names:
        return
    cone = circuit.cone(built[name] for name in names)
    # State 0 has no event, and state 1 those that are nearly certain.
    states = {
        n: 2
        for n in cone
        if n in circuit.variables and study.probabilities[2 * n] >= _NEARLY_CERTAIN
    }
    circuit.simulate(cone, states, 3)
    for name in names:
        if states[built[name] >> 1] ^ 3 * (built[name] & 1) == 2:
            _warn(study, name, results)


def _warn(study: Study, name: str, results: Sequence[ExactValue]) -> None:
    from ftx.logic.event_trees.settings import SettingBuilder

    above = SettingBuilder(study.builder).above(("event", name))
    if tops := [r.name for r in results if r.kind == "gate" and ("event", r.name) in above]:
        message = (
            f"the negated gate {name} is nearly always true, so as Boolean logic it leaves "
            f"almost nothing of {listed(tops)} where it applies, however likely the cut sets are"
        )
        fix = f"if it is meant only to delete cut sets, give --delete-term {name}"
        study.report(warning("likely-delete-term", message, study.model.events[name].location, fix))
