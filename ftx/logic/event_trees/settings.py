"""Fault trees and data as the set instructions change them (the MEF calls these flavours)."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from ftx.core.diagnostics import Location, error
from ftx.core.errors import ModelError
from ftx.core.graph import postorder, reachable
from ftx.logic.circuit import Variable
from ftx.logic.from_model import Builder
from ftx.model.elements import BasicEvent, Gate
from ftx.model.expression import Expression, Operation, ParameterRef, parameters_of, subexpressions
from ftx.model.formula import Formula, references
from ftx.model.instructions import SetExpression, SetFormula
from ftx.model.stochastic.evaluate import Evaluator

Key = tuple[str, str]
"""The word "event" or "parameter", and a name."""

_TESTS = ("test-initiating-event", "test-functional-event")
_LARGEST_INLINED = 100
"""A changed parameter with more terms is replaced by its value, so chains of them stay small."""


class Redefinition(NamedTuple):
    """A new definition: a formula for a gate or house event, else an expression."""

    definition: Any
    is_formula: bool
    where: Location | None


Setting = Mapping[Key, Redefinition]


def key_of(instruction: SetFormula | SetExpression) -> Key:
    """What an instruction sets."""
    return "parameter" if instruction.kind == "parameter" else "event", instruction.name


def answered(
    expression: Expression, initiator: str | None, states: Mapping[str, str]
) -> Expression:
    """The expression with each test replaced by its answer."""
    if not isinstance(expression, Operation):
        return expression
    if expression.op == "test-initiating-event":
        return expression.name == initiator
    if expression.op == "test-functional-event":
        return states.get(expression.name or "") == expression.state
    return replace(expression, args=tuple(answered(a, initiator, states) for a in expression.args))


class SettingBuilder:
    """Translates formulas and expressions, once for each setting that makes a difference to them.

    An event has one variable for each probability that it is given; `varied` has those that share
    their event with another. `written` has the formula of each literal that no setting touched.
    """

    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        self.model = builder.model
        self.evaluator = Evaluator(self.model)
        self.varied: set[int] = set()
        self.written: dict[int, Formula] = {}
        self._variables: dict[str, dict[float | None, int]] = {}
        self._flavours: dict[frozenset[tuple[Key, Redefinition]], _Flavour] = {}
        self._above: dict[Key, set[Key]] = {}

    @cached_property
    def testing(self) -> dict[Key, Redefinition]:
        """The parameters and basic events whose own expressions hold a test."""
        model = self.model
        return {
            (kind, each.name): Redefinition(each.expression, False, each.location)
            for kind, group in (("parameter", model.parameters), ("event", model.basic_events))
            for each in group
            if isinstance(each.expression, Operation)
            and any(getattr(x, "op", None) in _TESTS for x in subexpressions(each.expression))
        }

    def literal(self, formula: Formula, setting: Setting) -> int:
        """The literal of a formula in a setting."""
        if setting and (flavour := self._flavour(_uses(formula, True), setting)):
            return flavour.formula(formula)
        literal = self.builder.formula(formula)
        self.written.setdefault(literal, formula)
        return literal

    def value(self, expression: Expression, setting: Setting, where: Location | None) -> float:
        """The value of an expression in a setting."""
        if setting and (flavour := self._flavour(_uses(expression, False), setting)):
            expression = flavour.resolved(expression)
        return self.evaluator.value(expression, where)

    def is_settable(self, event: str) -> bool:
        """Whether some instruction or test can change the event."""
        keys = [key_of(instruction) for instruction in self._sets]
        return any(("event", event) in self.above(key) for key in (*keys, *self.testing))

    def above(self, key: Key) -> set[Key]:
        """The key and all that can depend on it, in any setting."""
        if key not in self._above:
            self._above[key] = set(reachable([key], self._users.__getitem__))
        return self._above[key]

    def variable(self, event: BasicEvent, expression: Expression, where: Location | None) -> int:
        """The literal of an event that has this expression in place of its own."""
        value = self.evaluator.value(expression, where)
        if not 0 <= value <= (float("inf") if event.initiator else 1):
            message = f"a set instruction gives {event.name} the impossible value {value:g}"
            raise ModelError(error("invalid-setting", message, where, "correct the expression"))
        if event.name not in self._variables:
            self._variables[event.name] = {self.own_value(event): self.builder.event(event.name)}
        known = self._variables[event.name]
        if value not in known:
            known[value] = self.builder.circuit.variable(Variable(event.name, expression))
            self.varied.update(literal >> 1 for literal in known.values())
        return known[value]

    def own_value(self, event: BasicEvent) -> float | None:
        """The event's value outside any path, if it has one."""
        try:
            return None if event.expression is None else self.evaluator.value(event.expression)
        except ModelError:  # such as a test, which has an answer only along a path
            return None

    @cached_property
    def _sets(self) -> list[SetFormula | SetExpression]:
        return [
            i for _, i in self.model.instructions() if isinstance(i, SetFormula | SetExpression)
        ]

    @cached_property
    def _users(self) -> dict[Key, set[Key]]:
        model = self.model
        uses = [(("event", gate.name), _uses(gate.formula, True)) for gate in model.gates]
        uses += [(("event", e.name), _uses(e.expression, False)) for e in model.basic_events]
        uses += [(("parameter", p.name), _uses(p.expression, False)) for p in model.parameters]
        for each in self._sets:
            if isinstance(each, SetFormula):
                uses.append((key_of(each), _uses(each.formula, True)))
            else:
                uses.append((key_of(each), _uses(each.expression, False)))
        users: dict[Key, set[Key]] = defaultdict(set)
        for user, used in uses:
            for key in used:
                users[key].add(user)
        return users

    def _flavour(self, used: list[Key], setting: Setting) -> "_Flavour | None":
        felt = frozenset(x for x in setting.items() if not self.above(x[0]).isdisjoint(used))
        if felt and felt not in self._flavours:
            self._flavours[felt] = _Flavour(self, dict(felt))
        return self._flavours.get(felt)


class _Flavour(Builder):
    """Translates what one setting changes, and leaves the rest to the plain builder."""

    def __init__(self, flavours: SettingBuilder, setting: Setting) -> None:
        super().__init__(flavours.model, flavours.builder.circuit, flavours.builder.marking)
        self._flavours = flavours
        self._setting = setting
        self._above = [flavours.above(key) for key in setting]
        self._parameters: dict[Key, Expression] = {}
        self._refuse_cycles()

    def resolved(self, expression: Expression) -> Expression:
        """The expression with each changed parameter written out."""
        changed = filter(self._changed, _uses(expression, False))
        for key in postorder(changed, self._changed_under, self._parameters):
            full = self._inlined(self._definition(key))
            if sum(1 for _ in subexpressions(full)) > _LARGEST_INLINED:
                full = self._flavours.evaluator.value(full)
            self._parameters[key] = full
        return self._inlined(expression)

    def _inlined(self, expression: Expression) -> Expression:
        if isinstance(expression, ParameterRef):
            return self._parameters.get(("parameter", expression.name), expression)
        if isinstance(expression, Operation):
            return replace(expression, args=tuple(map(self._inlined, expression.args)))
        return expression

    def _refuse_cycles(self) -> None:
        done: set[Key] = set()
        for key, change in sorted(self._setting.items()):
            if not _uses(change.definition, change.is_formula):
                continue
            try:
                done.update(list(postorder([key], self._changed_under, done)))
            except ModelError:
                message = f"setting {key[1]} leads to a definition that depends on itself"
                fix = "a set instruction replaces a definition: give the old one another name"
                raise ModelError(error("invalid-setting", message, change.where, fix)) from None

    def _changed(self, key: Key) -> bool:
        return any(key in above for above in self._above)

    def _definition(self, key: Key) -> Any:
        if key in self._setting:
            return self._setting[key].definition
        if key[0] == "parameter":
            return self.model.parameter_index[key[1]].expression
        event = self.model.events[key[1]]
        return event.formula if isinstance(event, Gate) else getattr(event, "expression", None)

    def _is_formula(self, key: Key) -> bool:
        if key in self._setting:
            return self._setting[key].is_formula
        return key[0] == "event" and isinstance(self.model.events.get(key[1]), Gate)

    def _changed_under(self, key: Key) -> Iterable[Key]:
        return filter(self._changed, _uses(self._definition(key), self._is_formula(key)))

    def _inputs(self, name: str) -> list[str]:
        key = "event", name
        if self._changed(key) and self._is_formula(key):
            return [ref.name for ref in references(self._definition(key))]
        return []

    def _define(self, name: str) -> int:
        key = "event", name
        if not self._changed(key) or (definition := self._definition(key)) is None:
            return self._flavours.builder.event(name)
        if self._is_formula(key):
            return self.formula(definition)
        event = self.model.events.get(name, BasicEvent(name))
        where = self._setting[key].where if key in self._setting else event.location
        if not isinstance(event, BasicEvent):
            message = (
                f"{name} is in a common-cause group, so it has no probability of its own to set"
            )
            fix = "set a parameter of the group's distribution instead"
            raise ModelError(error("invalid-setting", message, where, fix))
        return self._flavours.variable(event, self.resolved(definition), where)


def _uses(definition: Any, is_formula: bool) -> list[Key]:
    if is_formula:
        return [("event", ref.name) for ref in references(definition)]
    return [("parameter", ref.name) for ref in parameters_of(definition)]
