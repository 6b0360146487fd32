"""Dynamic gates: those with an exact static meaning get it, and the others are named.

What has no static meaning is an error if the top depends on it, and is otherwise left out.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from ftx.core.diagnostics import Diagnostic, error, note
from ftx.core.graph import reachable
from ftx.core.grouping import grouped
from ftx.core.wording import listed
from ftx.formats.galileo.dependencies import with_dependencies
from ftx.formats.galileo.statements import DEPENDENCIES, PRIORITIES, SPARE, Dynamic
from ftx.model.elements import BasicEvent, Gate
from ftx.model.formula import Connective, references
from ftx.model.model import Model

_FIX = "use a tool for dynamic fault trees, such as Storm, or model it with static gates"


def made_static(
    model: Model, dynamics: Sequence[Dynamic], dormancy: Mapping[str, float], said: list[Diagnostic]
) -> Model:
    """The model with static gates for the dynamic ones. What is done or refused goes to `said`."""
    tree = _Tree(model, dynamics, dormancy)
    reasons = {each: reason for each in dynamics if (reason := tree.obstacle(each))}
    needed = _reached(model.tops, tree.causes)
    fatal = [each for each in reasons if not needed.isdisjoint(tree.spoiled(each))]
    for each in fatal:
        message = f"{each.name} is {each.kind} ({each.type}), which has no static meaning"
        said.append(error("galileo-dynamic-gate", message + reasons[each], each.where, _FIX))
    if fatal:  # they have their errors, and must not also be reported as missing
        stand_ins = (Gate(x.name, False, location=x.where) for x in dynamics)
        return replace(model, gates=(*model.gates, *stand_ins))
    effects = grouped((cause, name) for name, causes in tree.causes.items() for cause in causes)
    gone = _reached((name for each in reasons for name in tree.spoiled(each)), effects)
    if reasons:
        names = listed([each.name for each in reasons])
        message = f"dynamic gates that cannot affect the top are left out: {names}"
        said.append(note("galileo-left-out", message, next(iter(reasons)).where))
    exact = [each for each in dynamics if each not in reasons and each.name not in gone]
    if exact:
        names = listed([f"{each.name} ({each.type})" for each in exact])
        message = f"these are read as static gates, which gives the same probabilities: {names}"
        said.append(note("galileo-static", message, exact[0].where))
    dependencies = [each for each in exact if each.kind in DEPENDENCIES]
    idle = {each.name for each in dynamics if each.kind in DEPENDENCIES}
    gates = [_without(gate, idle) for gate in model.gates if gate.name not in gone]
    gates += (_all_of(each) for each in exact if each.kind == SPARE)
    used = _reached((*model.tops, *(gate.name for gate in gates)), tree.causes)
    gone |= _reached((ref.name for each in reasons for ref in each.inputs), tree.causes) - used
    events = tuple(event for event in model.basic_events if event.name not in gone)
    model = replace(model, gates=tuple(gates), basic_events=events)
    return with_dependencies(model, dependencies, gone) if dependencies else model


class _Tree:
    """`causes` has, for each element, those whose failure bears on its own."""

    def __init__(
        self, model: Model, dynamics: Sequence[Dynamic], dormancy: Mapping[str, float]
    ) -> None:
        self._dormancy = dormancy
        self._events = {event.name: event for event in model.basic_events}
        self._inputs = {g.name: [ref.name for ref in references(g.formula)] for g in model.gates}
        gates = [each for each in dynamics if each.kind == SPARE or each.kind in PRIORITIES]
        self._inputs |= {each.name: [ref.name for ref in each.inputs] for each in gates}
        self._active = _reached(model.tops, self._inputs)
        self._claims = Counter(r.name for x in dynamics if x.kind == SPARE for r in x.inputs)
        self.causes = defaultdict(list, {name: [*inputs] for name, inputs in self._inputs.items()})
        for each in dynamics:
            for dependent in each.inputs[1:] if each.kind in DEPENDENCIES else ():
                self.causes[dependent.name].append(each.inputs[0].name)
        ops = {gate.name: getattr(gate.formula, "op", "") for gate in model.gates}
        self._recovering = {name for name, op in ops.items() if op in ("not", "xor")}
        self._recovering |= {name for name, event in self._events.items() if _repaired(event)}
        self._not_in_or = {
            name for user, names in self._inputs.items() if ops.get(user) != "or" for name in names
        }
        self._not_in_or |= {*model.tops, *(x.inputs[0].name for x in dynamics if x.inputs)}

    def obstacle(self, gate: Dynamic) -> str | None:
        """The end of a sentence on why the gate has no static meaning, if it has none."""
        names = [ref.name for ref in gate.inputs]
        if gate.kind != SPARE and gate.kind not in DEPENDENCIES:
            return ": it depends on the order or the times of failures"
        if len(names) < 1 + (gate.kind != SPARE):
            return " with so few inputs"
        if recovering := sorted(_reached(names, self.causes) & self._recovering):
            return f" here, since {recovering[0]} can recover"
        if gate.kind == SPARE:
            if shared := [name for name in names if self._claims[name] > 1]:
                return f" here, since it shares {shared[0]} with another spare gate"
            if cold := next(self._dormant(gate), None):
                hot = "a hot spare has dorm=1, under hsp, wsp or spare"
                return f" here, since {cold} may fail less often on standby; {hot}"
        elif gates := [name for name in names[1:] if name not in self._events]:
            return f" here, since its dependent {gates[0]} is not a basic event"
        elif 0 < gate.chance < 1 and names[2:]:
            return " here, since tools differ on whether its dependents fail together"
        elif gate.name in self._not_in_or:
            return " here, since it has no output, and is used as if it had one"
        return None

    def spoiled(self, gate: Dynamic) -> set[str]:
        """The elements whose probabilities cannot be known without the gate's dynamics."""
        names = [ref.name for ref in gate.inputs]
        if gate.kind in PRIORITIES:
            return {gate.name}
        if gate.kind == SPARE:
            return {gate.name, *self._dormant(gate)}
        if gate.kind in DEPENDENCIES:
            return {gate.name, *_reached(names[1:], self._inputs)}
        # A restriction also holds back whatever could force one of its inputs to fail.
        return {gate.name, *_reached(names, self.causes)}

    def _dormant(self, gate: Dynamic) -> Iterator[str]:
        """The events whose rate changes when the gate starts to use them."""
        waiting = gate.inputs[1:] if gate.name in self._active else gate.inputs
        kind = gate.type.lower()
        for name in sorted(_reached((ref.name for ref in waiting), self._inputs)):
            if name in self._events and not isinstance(self._events[name].expression, float):
                factor = self._dormancy.get(name, 1.0 if kind == "hsp" else 0.0)
                if factor != 1 or kind == "csp":
                    yield name


def _repaired(event: BasicEvent) -> bool:
    return getattr(event.expression, "op", None) == "GLM"


def _reached(starts: Iterable[str], edges: Mapping[str, Sequence[str]]) -> set[str]:
    return set(reachable(starts, lambda name: edges.get(name, ())))


def _all_of(spare: Dynamic) -> Gate:
    return Gate(spare.name, Connective("and", spare.inputs), location=spare.where)


def _without(gate: Gate, dependencies: set[str]) -> Gate:
    """A dependency never fails. Files hang it under an OR only to keep the tree connected."""
    formula = gate.formula
    if not isinstance(formula, Connective):
        return gate
    args = tuple(arg for arg in formula.args if getattr(arg, "name", None) not in dependencies)
    if args == formula.args:
        return gate
    return replace(gate, formula=replace(formula, args=args) if args else False)
