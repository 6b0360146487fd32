"""Which of a scope's data depend on time, or on deviates."""

from collections.abc import Collection, Iterator
from typing import NamedTuple, NoReturn

from ftx.analysis.scope import Scope
from ftx.core.diagnostics import Diagnostic, Location, error, warning
from ftx.core.errors import ModelError
from ftx.core.graph import postorder
from ftx.core.limits import Limits
from ftx.logic.targets import Case, Target
from ftx.model.derived import VALUE_OF, mark
from ftx.model.elements import BasicEvent, Gate
from ftx.model.expression import (
    MISSION_TIME,
    Expression,
    Operation,
    ParameterRef,
    parameters_of,
    subexpressions,
)
from ftx.model.formula import Ref, references
from ftx.model.model import Model
from ftx.model.stochastic.evaluate import Evaluator
from ftx.model.stochastic.operations import DEVIATES


class Datum(NamedTuple):
    """The expression of a basic event or of an initiator's frequency."""

    name: str
    expression: Expression
    where: Location | None


def frequency_of(model: Model, origin: str) -> Datum | None:
    """The expression that gives an initiator its frequency, if one does."""
    name = origin
    if own := next((each for each in model.initiating_events if each.name == name), None):
        if own.frequency is not None:
            return Datum(f"the frequency of {name}", own.frequency, own.location)
        if isinstance(own.source, ParameterRef):
            return Datum(f"the frequency of {name}", own.source, own.location)
        if isinstance(own.source, Ref) and _basic(model, own.source.name):
            name = own.source.name
    return _basic(model, name)


def _basic(model: Model, name: str) -> Datum | None:
    event = model.events.get(name)
    if isinstance(event, BasicEvent) and event.expression is not None:
        return Datum(name, event.expression, event.location)
    return None


class Dependence:
    """The data that hold one of some operations, which `cause` names in messages.

    Raises `ModelError` where such data went into the circuit as their point values.
    """

    def __init__(
        self, scope: Scope, limits: Limits, operations: Collection[str], cause: str
    ) -> None:
        self.scope, self.limits = scope, limits
        self.model = model = scope.model
        self.point = Evaluator(model)
        self._operations, self._cause = operations, cause
        self._initiators = {each.name: each for each in model.initiating_events}
        self._parameters: set[str] = set()
        for name in postorder(model.parameter_index, self.needs):
            if self.varies(model.parameter_index[name].expression):
                self._parameters.add(name)
        self.events: dict[int, Datum] = {}
        for node, (name, expression) in scope.circuit.variables.items():
            if expression is not None and node not in scope.complements and self.varies(expression):
                event = model.events.get(name)
                self.events[node] = Datum(name, expression, event.location if event else None)
        if model.alignments or any(target.kind == "sequence" for target in scope.targets):
            self._check_instructions()

    def needs(self, parameter: str) -> list[str]:
        """The parameters that one names."""
        index = self.model.parameter_index
        return [ref.name for ref in parameters_of(index[parameter].expression) if ref.name in index]

    def varies(self, expression: Expression) -> bool:
        """Whether the expression holds one of the operations, itself or through a parameter."""
        return any(
            item.name in self._parameters
            if isinstance(item, ParameterRef)
            else isinstance(item, Operation) and item.op in self._operations
            for item in subexpressions(expression)
        )

    def resolved(self, expression: Expression) -> Expression:
        """The expression, or the definition of the parameter that it is."""
        while isinstance(expression, ParameterRef):
            expression = self.model.parameter_index[expression.name].expression
        return expression

    def under(self, target: Target) -> list[int]:
        """The variables under a target that vary."""
        return sorted(self.scope.variables([target]) & self.events.keys())

    def data(self, target: Target) -> list[Datum]:
        """All that varies in a target: events and frequencies."""
        frequencies = filter(None, map(self.frequency, target.cases + target.given))
        return [*(self.events[node] for node in self.under(target)), *frequencies]

    def is_correlated(self, target: Target) -> bool:
        """Whether a parameter that varies is under two of the target's data."""
        seen: set[str] = set()
        for datum in set(self.data(target)):
            refs = (ref.name for ref in parameters_of(datum.expression))
            own = self._parameters.intersection(self.model.parameters_under(refs))
            if not seen.isdisjoint(own):
                return True
            seen |= own
        return False

    def frequency(self, case: Case) -> Datum | None:
        """The frequency of the case's initiator, if it varies."""
        if case.frequency is None or case.origin is None:
            return None
        found = frequency_of(self.model, case.origin)
        if found is None or not self.varies(found.expression):
            return None
        if self.point.value(found.expression, found.where) != case.frequency:
            self._refuse(f"the frequency of {found.name}, which the path changes,", found.where)
        return found

    def held_initiators(self) -> Iterator[Diagnostic]:
        """Warns of each frequency that is one number, though the tree that gives it varies."""
        origins = {case.origin for target in self.scope.targets for case in target.cases}

        def inputs(name: str) -> list[str]:
            gate = self.model.events.get(name)
            return [ref.name for ref in references(gate.formula)] if isinstance(gate, Gate) else []

        for each in self._initiators.values():
            if each.name not in origins or not (gate := mark(each, VALUE_OF)):
                continue
            below = postorder([gate], inputs)
            if any(self.varies(x.expression) for x in filter(None, map(self._basic, below))):
                message = (
                    f"the frequency of {each.name} is held at the point value of its tree {gate} at"
                    f" the end of the mission, though that tree depends on {self._cause}"
                )
                fix = f"study the tree with --top {gate}; --set {each.name}=VALUE gives another"
                yield warning("initiator-tree", message, each.location, fix)

    def _basic(self, name: str) -> Datum | None:
        return _basic(self.model, name)

    def _check_instructions(self) -> None:
        from ftx.logic.event_trees.settings import SettingBuilder, key_of
        from ftx.model.instructions import SetExpression

        flavours = SettingBuilder(self.scope.builder)

        def reaches(key: tuple[str, str]) -> bool:
            return any(
                name in self._parameters
                if kind == "parameter"
                else bool((datum := self._basic(name)) and self.varies(datum.expression))
                for kind, name in flavours.above(key)
            )

        for owner, step in self.model.instructions():
            where = owner.at(step.line)
            expression = getattr(step, "expression", getattr(step, "condition", None))
            if expression is not None and self.varies(expression):
                self._refuse(f"an instruction of {owner.name}", where)
            if not isinstance(step, SetExpression) or not reaches(key_of(step)):
                continue
            # Another constant for an event is a variable of its own, unless the values are equal.
            own = self._basic(step.name) if step.kind == "basic-event" else None
            if own is None or self.point.value(own.expression) == self.point.value(step.expression):
                self._refuse(f"what {owner.name} changes by setting {step.name}", where)
        for key, change in flavours.testing.items():
            if reaches(key):
                self._refuse(f"what the test in {key[1]} changes", change.where)

    def _refuse(self, what: str, where: Location | None) -> NoReturn:
        message = f"{what} depends on {self._cause}, but paths are built from point values"
        fix = "move the expression to a basic event of its own, and collect that as a formula"
        raise ModelError(*self.scope.notes, error("cannot-vary", message, where, fix))


def on_time(scope: Scope, limits: Limits) -> Dependence:
    """The data that depend on the mission time."""
    return Dependence(scope, limits, [MISSION_TIME.op], "time")


def on_deviates(scope: Scope, limits: Limits) -> Dependence:
    """The data that are uncertain."""
    return Dependence(scope, limits, DEVIATES, "a deviate")
