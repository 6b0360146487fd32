"""From ftx JSON to a model. Only the shape is checked here; meaning is left to validation."""

from collections.abc import Sequence
from typing import Any, cast, get_args

from ftx.formats.json import layout
from ftx.formats.json.fields import Fields, advice, nearest
from ftx.formats.located_json import Document, JsonObject, describe, parse
from ftx.formats.source import Source
from ftx.model.diagnostics import Diagnostic, Location, error
from ftx.model.elements import Attribute, BasicEvent, Container, Gate, HouseEvent, Parameter
from ftx.model.errors import ModelError
from ftx.model.expression import Expression, Operation, ParameterRef
from ftx.model.formula import MAX_NESTING, Connective, Formula, Operator, Ref
from ftx.model.model import Model, merge

_OPERATORS = frozenset(get_args(Operator))


def read(sources: Sequence[Source]) -> Model:
    """The files as one model. Raises `ModelError` if any is not a model of a known version."""
    models = []
    problems: list[Diagnostic] = []
    for source in sources:
        try:
            document = parse(source)
            _check_header(source, document)
        except ModelError as failure:
            problems.extend(failure.diagnostics)
        else:
            models.append(_Reader(source, document.problems).model(document.root))
            problems.extend(models[-1].diagnostics)
    if len(models) < len(sources):
        raise ModelError(*problems)
    return merge(models)


def _check_header(source: Source, document: Document) -> None:
    """Refuses a file whose other keys could mean something else."""
    root, line = document.root, document.line
    code = "wrong-root"
    fix = f'start the file with {{"format": "{layout.FORMAT}", "version": {layout.VERSION}'
    if type(root) is not JsonObject:
        message = f"an ftx model is a JSON object, not {describe(root)}"
    elif "format" not in root:
        message = 'this is not an ftx model: it has no "format"'
    elif root["format"] != layout.FORMAT:
        line = root.lines["format"]
        message = f'this is not an ftx model: its "format" is {describe(root["format"])}'
    elif "version" not in root:
        code, message = "missing-key", 'the model needs "version"'
    else:
        code, version, line = "unsupported-version", root["version"], root.lines["version"]
        if version == layout.VERSION and version is not True:
            return
        message = f'"version" cannot be {describe(version)}'
        if type(version) in (int, float) and version > layout.VERSION:
            fix = "upgrade ftx"
            message = (
                f"the file is in version {describe(version)} of the format, "
                f"and this release of ftx reads up to version {layout.VERSION}"
            )
    raise ModelError(*document.problems, error(code, message, source.at(line), fix))


class _Reader(Fields):
    """A faulty definition is kept with stand-in values, so its users do not see it as undefined."""

    def model(self, root: JsonObject) -> Model:
        self.check_keys(root, layout.MODEL)
        self.text(root, "$schema")

        def definitions(key: str, shape: layout.Shape, make: Any) -> tuple[Any, ...]:
            made = [make(item) for item in self.objects(root, key, shape)]
            return tuple(element for element in made if element.name)

        return Model(
            name=self.text(root, "name"),
            label=self.text(root, "label"),
            attributes=self.attributes(root),
            tops=self.names(root, "tops"),
            cutoff=self.setting(root, "cutoff"),
            mission_time=self.setting(root, "mission_time"),
            containers=definitions("containers", layout.CONTAINER, self.container),
            gates=definitions("gates", layout.GATE, self.gate),
            basic_events=definitions("basic_events", layout.BASIC_EVENT, self.basic_event),
            house_events=definitions("house_events", layout.HOUSE_EVENT, self.house_event),
            parameters=definitions("parameters", layout.PARAMETER, self.parameter),
            files=(self.file,),
            diagnostics=tuple(sorted(self.problems, key=lambda problem: problem.line or 0)),
        )

    def attributes(self, owner: JsonObject) -> tuple[Attribute, ...]:
        return tuple(
            Attribute(self.text(a, "name") or "", self.text(a, "value") or "", self.text(a, "type"))
            for a in self.objects(owner, "attributes", layout.ATTRIBUTE)
        )

    def element(self, item: JsonObject) -> dict[str, Any]:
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
        return Container(**self.element(item))

    def gate(self, item: JsonObject) -> Gate:
        formula = self.formula(item.get("formula", False), item.lines.get("formula", item.line))
        return Gate(formula=formula, **self.element(item))

    def basic_event(self, item: JsonObject) -> BasicEvent:
        initiator = self.flag(item, "initiator")
        if initiator and "probability" in item:
            message = "an initiator has a frequency, not a probability"
            fix = 'write "frequency", or remove "initiator"'
            self.report("unknown-key", message, item.lines["probability"], fix)
        elif not initiator and "frequency" in item:
            message = "only an initiator has a frequency"
            fix = 'write "probability", or add "initiator": true'
            self.report("unknown-key", message, item.lines["frequency"], fix)
        expression = None
        for key in ("probability", "frequency"):
            if key in item:
                expression = self.expression(item[key], item.lines[key])
        return BasicEvent(expression=expression, initiator=initiator, **self.element(item))

    def house_event(self, item: JsonObject) -> HouseEvent:
        return HouseEvent(value=self.flag(item, "value"), **self.element(item))

    def parameter(self, item: JsonObject) -> Parameter:
        expression = self.expression(item.get("value", 0), item.lines.get("value", item.line))
        return Parameter(expression=expression, unit=self.text(item, "unit"), **self.element(item))

    def formula(self, value: Any, line: int, depth: int = 1) -> Formula:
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
        value = root.get(key)
        if type(value) is JsonObject and "float" in value:
            return self.non_finite(value)
        if type(value) in (int, float):
            return value
        if key in root:
            self.wrong_type(f'"{key}"', "a number", value, root.lines[key])
        return None

    def non_finite(self, item: JsonObject) -> float:
        self.check_keys(item, layout.FLOAT)
        if item["float"] in layout.NON_FINITE:
            return float(item["float"])
        self.wrong_type('"float"', '"inf", "-inf" or "nan"', item["float"], item.lines["float"])
        return 0

    def too_deep(self, depth: int, line: int) -> bool:
        if depth > MAX_NESTING:
            message = f"operators are nested more than {MAX_NESTING} deep"
            fix = "give the inner part a gate or a parameter of its own"
            self.report("nesting-too-deep", message, line, fix)
        return depth > MAX_NESTING
