"""Reads fault trees and their data: definitions, formulas and expressions."""

from collections.abc import Callable
from typing import Any, TypeVar, cast, get_args

from ftx.core.diagnostics import Location
from ftx.formats._shared.json_lines import JsonObject
from ftx.formats.json import layout
from ftx.formats.json.fields import ModelFields, advice, nearest
from ftx.model.elements import (
    Attribute,
    BasicEvent,
    Container,
    Element,
    Gate,
    HouseEvent,
    Parameter,
)
from ftx.model.expression import Expression, Operation, ParameterRef
from ftx.model.formula import MAX_NESTING, Connective, Formula, Operator, Ref
from ftx.model.model import Model

_E = TypeVar("_E", bound=Element)
_OPERATORS = frozenset(get_args(Operator))


class FaultTreeReader(ModelFields):
    """A faulty definition is kept with stand-in values, so its users do not see it as undefined."""

    def model(self, root: JsonObject) -> Model:
        """The model, with every problem in its diagnostics."""
        self.check_keys(root, layout.MODEL)
        self.text(root, "$schema")
        return Model(
            name=self.text(root, "name"),
            label=self.text(root, "label"),
            attributes=self.attributes(root),
            tops=self.names(root, "tops"),
            cutoff=self.setting(root, "cutoff"),
            max_order=self.integer(root, "max_order"),
            mission_time=self.setting(root, "mission_time"),
            containers=self.definitions(root, "containers", layout.CONTAINER, self.container),
            gates=self.definitions(root, "gates", layout.GATE, self.gate),
            basic_events=self.definitions(
                root, "basic_events", layout.BASIC_EVENT, self.basic_event
            ),
            house_events=self.definitions(
                root, "house_events", layout.HOUSE_EVENT, self.house_event
            ),
            parameters=self.definitions(root, "parameters", layout.PARAMETER, self.parameter),
            **self.further_sections(root),
            files=(self.file,),
            diagnostics=tuple(sorted(self.problems, key=lambda problem: problem.line or 0)),
        )

    def further_sections(self, root: JsonObject) -> dict[str, Any]:
        """The fields of the model that a plain fault tree lacks."""
        return {}

    def definitions(
        self, owner: JsonObject, key: str, shape: layout.Shape, make: Callable[[JsonObject], _E]
    ) -> tuple[_E, ...]:
        """An array of definitions, less those that were reported for having no name."""
        made = [make(item) for item in self.objects(owner, key, shape)]
        return tuple(element for element in made if element.name)

    def attributes(self, owner: JsonObject) -> tuple[Attribute, ...]:
        """The attributes of the model or of a definition."""
        return tuple(
            Attribute(self.text(a, "name") or "", self.text(a, "value") or "", self.text(a, "type"))
            for a in self.objects(owner, "attributes", layout.ATTRIBUTE)
        )

    def element(self, item: JsonObject) -> dict[str, Any]:
        """What all definitions have, as arguments of `Element`."""
        common: dict[str, Any] = {
            "name": self.name(item, "name"),
            "location": Location(self.file, item.line),
        }
        if "label" in item:
            common["label"] = self.text(item, "label")
        if "attributes" in item:
            common["attributes"] = self.attributes(item)
        if "scope" in item:
            common["scope"] = self.names(item, "scope")
        if "private" in item:
            common["private"] = self.flag(item, "private")
        return common

    def container(self, item: JsonObject) -> Container:
        """A fault tree or a component."""
        return Container(**self.element(item))

    def gate(self, item: JsonObject) -> Gate:
        """A gate."""
        return Gate(formula=self.formula_at(item, "formula"), **self.element(item))

    def basic_event(self, item: JsonObject) -> BasicEvent:
        """A basic event or an initiator."""
        initiator = self.flag(item, "initiator")
        if initiator and "probability" in item:
            message = "an initiator has a frequency, not a probability"
            fix = 'write "frequency", or remove "initiator"'
            self.report("unknown-key", message, item.lines["probability"], fix)
        elif not initiator and "frequency" in item:
            message = "only an initiator has a frequency"
            fix = 'write "probability", or add "initiator": true'
            self.report("unknown-key", message, item.lines["frequency"], fix)
        stated = [self.expression_at(item, k) for k in ("probability", "frequency") if k in item]
        expression = stated[-1] if stated else None
        return BasicEvent(expression=expression, initiator=initiator, **self.element(item))

    def house_event(self, item: JsonObject) -> HouseEvent:
        """A house event."""
        return HouseEvent(value=self.flag(item, "value"), **self.element(item))

    def parameter(self, item: JsonObject) -> Parameter:
        """A parameter."""
        expression = self.expression_at(item, "value")
        return Parameter(expression=expression, unit=self.text(item, "unit"), **self.element(item))

    def formula_at(self, item: JsonObject, key: str, depth: int = 1) -> Formula:
        """The formula under a required key."""
        return self.formula(item.get(key, False), item.lines.get(key, item.line), depth)

    def expression_at(self, item: JsonObject, key: str, depth: int = 1) -> Expression:
        """The expression under a required key."""
        return self.expression(item.get(key, 0), item.lines.get(key, item.line), depth)

    def formula(self, value: Any, line: int, depth: int = 1) -> Formula:
        """A formula that stands on `line`, at that depth of nesting."""
        if type(value) is str and value:
            return Ref(value, "event", line)
        if type(value) is bool:
            return value
        if type(value) is not JsonObject:
            self.wrong_type("a formula", "an event's name, true, false or an object", value, line)
            return False
        line = value.line
        if "op" not in value:
            for key, kind in layout.REFERENCE_KINDS.items():
                if key in value:
                    self.check_keys(value, layout.REFERENCES[key])
                    name = self.name(value, key)
                    return Ref(name, kind, line) if name else False
            if op := next((key for key in value if key in _OPERATORS), None):
                fix = f'write {{"op": "{op}", "args": [...]}}'
                self.report("unknown-key", f'a formula has no key "{op}"', value.lines[op], fix)
                return False
        self.check_keys(value, layout.CONNECTIVE, () if "op" in value else layout.REFERENCES)
        if self.too_deep(depth, line):
            return False
        op = self.text(value, "op")
        args = [self.formula(arg, at, depth + 1) for arg, at in self.entries(value, "args")]
        low, high = self.integer(value, "min"), self.integer(value, "max")
        if op in _OPERATORS:
            return Connective(cast(Operator, op), tuple(args), low, high, line)
        if op is not None:
            fix = advice(nearest(op, _OPERATORS), _OPERATORS)
            self.report("unknown-operator", f'"{op}" is not an operator', value.lines["op"], fix)
        return Connective("or", tuple(args), line=line) if args else False

    def expression(self, value: Any, line: int, depth: int = 1) -> Expression:
        """An expression that stands on `line`, at that depth of nesting."""
        if isinstance(value, int | float):
            return value
        if type(value) is not JsonObject:
            expected = 'a number, true, false, {"parameter": ...} or {"op": ...}'
            self.wrong_type("an expression", expected, value, line)
            return 0
        line = value.line
        if "op" not in value and "parameter" in value:
            self.check_keys(value, layout.PARAMETER_REFERENCE)
            name, unit = self.name(value, "parameter"), self.text(value, "unit")
            return ParameterRef(name, unit, line) if name else 0
        if "op" not in value and "float" in value:
            return self.non_finite(value)
        self.check_keys(value, layout.OPERATION, () if "op" in value else ("parameter", "float"))
        if self.too_deep(depth, line):
            return 0
        op = self.text(value, "op")
        args = [self.expression(arg, at, depth + 1) for arg, at in self.entries(value, "args")]
        name, state, unit = (self.text(value, key) for key in ("name", "state", "unit"))
        return 0 if op is None else Operation(op, tuple(args), name, state, unit, line)

    def setting(self, root: JsonObject, key: str) -> float | None:
        """A number, if there is one."""
        value = root.get(key)
        if type(value) is JsonObject and "float" in value:
            return self.non_finite(value)
        if type(value) in (int, float):
            return value
        if key in root:
            self.wrong_type(f'"{key}"', "a number", value, root.lines[key])
        return None

    def non_finite(self, item: JsonObject) -> float:
        """A number that JSON has no literal for."""
        self.check_keys(item, layout.FLOAT)
        if item["float"] in layout.NON_FINITE:
            return float(item["float"])
        self.wrong_type('"float"', '"inf", "-inf" or "nan"', item["float"], item.lines["float"])
        return 0

    def too_deep(self, depth: int, line: int) -> bool:
        """Whether the depth is over the limit, which is then reported."""
        if depth > MAX_NESTING:
            message = f"this is nested more than {MAX_NESTING} deep"
            fix = "give the inner part a gate, parameter, rule or named branch of its own"
            self.report("nesting-too-deep", message, line, fix)
        return depth > MAX_NESTING
