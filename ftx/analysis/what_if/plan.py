"""What a scenario does to the variables and frequencies of a scope, if that is all that it does."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from ftx.analysis.batch.dependence import frequency_of
from ftx.analysis.load import read
from ftx.analysis.scope import Scope, processings_of
from ftx.core.errors import ModelError
from ftx.core.graph import postorder
from ftx.exact.rules.variants import Variant
from ftx.logic.event_trees.settings import SettingBuilder
from ftx.model.derived import VALUE_OF, linked, mark
from ftx.model.elements import BasicEvent, HouseEvent
from ftx.model.event_trees import InitiatingEvent
from ftx.model.expression import Expression, ParameterRef, parameters_of
from ftx.model.instructions import SetExpression
from ftx.model.model import Model
from ftx.model.overrides import Override, Overrides, Settable, with_changes
from ftx.model.stochastic.evaluate import Evaluator


class NewData(NamedTuple):
    """`frequencies` are by the origin of a case."""

    variant: Variant
    frequencies: dict[str, float]


class NeedsSolvingError(Exception):
    """The text says what a scenario changes besides data."""


class DataChanges:
    """For a scope of the `model`, in which no event has been made a constant yet."""

    def __init__(self, model: Model, scope: Scope) -> None:
        self._read, self._model, self._scope = model, linked(model, True), scope
        self._settable = Settable(self._model)
        self._point = Evaluator(scope.model)
        self._nodes = defaultdict(list)
        self._quantified = set(scope.quantified)
        for node in scope.circuit.variables.keys() - scope.complements.keys():
            self._nodes[scope.name_of(node)].append(node)
        self._frequencies = defaultdict(set)
        for case in (case for target in scope.targets for case in target.cases):
            if case.origin and case.frequency is not None:
                self._frequencies[case.origin].add(case.frequency)
        self._steps = [step for _, step in model.instructions()]
        self._instructed = {x.name for x in self._steps if isinstance(x, SetExpression)}

    def checked(self, overrides: Overrides) -> list[Override]:
        """Raises `UsageError` about a name or a value."""
        return self._settable.changes(overrides)

    def data(self, overrides: Overrides) -> NewData:
        """Raises `NeedsSolvingError`, or `UsageError`."""
        changes = self.checked(overrides)
        for change in changes:
            if why := next(self._obstacles(change), None):
                raise NeedsSolvingError(f"{change.old.name} {why}")
        fixed = {x.old.name: bool(x.value) for x in changes if isinstance(x.new, HouseEvent)}
        values = [x for x in changes if x.old.name not in fixed or x.kind != "basic-event"]
        model = linked(with_changes(self._model, values))
        by_parameter = model.parameters != self._model.parameters
        if by_parameter and self._paths_use_parameters:
            raise NeedsSolvingError("the paths of event trees or phases depend on parameters")
        known = model.parameter_index
        own = (known.get(each.name, each) for each in self._scope.model.parameters)
        evaluator = Evaluator(replace(model, parameters=tuple(own)))
        names = self._nodes if by_parameter else [x.old.name for x in values]
        try:
            probabilities = dict(self._probabilities(model, evaluator, [*names]))
            constants = {node: x for name, x in fixed.items() for node in self._nodes.get(name, ())}
            probabilities |= {node: float(x) for node, x in constants.items()}
            changed = {*map(self._scope.name_of, probabilities), *(x.old.name for x in changes)}
            if any(mark(each, VALUE_OF) for each in model.initiating_events) and (
                not changed.isdisjoint(self._under_initiators)
                or (by_parameter and self._initiator_trees_change(model, evaluator))
            ):
                model = read(self._read, overrides=overrides)
            frequencies = dict(self._new_frequencies(model, evaluator))
        except ModelError:
            raise NeedsSolvingError("it leaves an expression without a value") from None
        negations = self._scope.complements.items()
        constants |= {x: not constants[node] for x, node in negations if node in constants}
        return NewData(Variant(probabilities, constants), frequencies)

    def _obstacles(self, change: Override) -> Iterator[str]:
        kind, old, new, _ = change
        if kind in ("gate", "house-event"):
            yield f"is a {kind.replace('-', ' ')}"
        if kind == "basic-event" and old.name in self._model.ccf_members:
            yield "is in a CCF group"
        if kind == "basic-event" and (old.name in self._instructed or self._is_tested(old.name)):
            yield "has values that depend on the path"
        if isinstance(old, InitiatingEvent) and not (
            old.frequency is not None or isinstance(old.source, ParameterRef)
        ):
            yield "has no frequency of its own"
        if isinstance(new, HouseEvent) and self._model.has_rules:
            yield from self._rule_obstacles(old.name)

    def _rule_obstacles(self, name: str) -> Iterator[str]:
        """Where taking a constant out of the cut sets differs from making them again."""
        scope, model = self._scope, self._model
        if model.delete_terms or model.substitutions:
            yield "is a constant beside delete terms or substitutions"
        nodes = set(self._nodes.get(name, ()))
        for target in scope.targets:
            for each in processings_of([target]):
                if not nodes.isdisjoint(each.program.added):
                    yield "is added by a rule"
                if each.paths and not nodes.isdisjoint(each.variables):
                    negates = not each.variables.isdisjoint(scope.complements)
                    if each.paths[1:] or (negates and target.kind == "gate"):
                        yield "can change which gates count as successes"

    def _is_tested(self, name: str) -> bool:
        own = getattr(self._scope.model.events.get(name), "expression", None)
        variables = self._scope.circuit.variables
        return any(variables[node].expression != own for node in self._nodes.get(name, ()))

    @cached_property
    def _paths_use_parameters(self) -> bool:
        expressions = (getattr(x, "expression", getattr(x, "condition", None)) for x in self._steps)
        return (
            any(any(parameters_of(x)) for x in expressions if x is not None)
            or bool(self._instructed)
            or bool(SettingBuilder(self._scope.builder).testing)
        )

    @cached_property
    def _under_initiators(self) -> set[str]:
        """The events and gates of the trees that give initiators their frequencies."""
        gates = filter(None, (mark(each, VALUE_OF) for each in self._model.initiating_events))
        return set(postorder(gates, self._scope.model.inputs_of))

    def _initiator_trees_change(self, model: Model, evaluator: Evaluator) -> bool:
        events = (self._scope.model.events.get(name) for name in self._under_initiators)
        return any(
            evaluator.value(self._expression(model, x.name, x.expression))
            != self._point.value(x.expression)
            for x in events
            if isinstance(x, BasicEvent) and x.expression is not None
        )

    def _expression(self, model: Model, name: str, before: Expression) -> Expression:
        """That of a cause of a CCF group stays, since only its parameters change."""
        event = model.events.get(name)
        if isinstance(event, BasicEvent) and event.expression is not None:
            return event.expression
        return before

    def _probabilities(
        self, model: Model, evaluator: Evaluator, names: Sequence[str]
    ) -> Iterator[tuple[int, float]]:
        scope = self._scope
        for name in names:
            for node in self._nodes.get(name, ()):
                before = scope.circuit.variables[node].expression
                if before is None or node not in self._quantified:
                    continue
                p = evaluator.value(self._expression(model, name, before))
                if not 0 <= p <= 1:
                    raise NeedsSolvingError(f"it gives {name} the value {p:g}")
                if p != scope.probabilities[2 * node]:
                    yield node, p

    def _new_frequencies(self, model: Model, evaluator: Evaluator) -> Iterator[tuple[str, float]]:
        for origin, used in self._frequencies.items():
            before, after = frequency_of(self._scope.model, origin), frequency_of(model, origin)
            if before is None or after is None:
                continue
            old, new = self._point.value(before.expression), evaluator.value(after.expression)
            if new != old or (after.expression != before.expression and used != {old}):
                if used != {old} or not 0 <= new < math.inf:
                    raise NeedsSolvingError(f"the frequency of {origin} is more than one number")
                yield origin, new
