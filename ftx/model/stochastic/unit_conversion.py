"""Writes into a model the factors that its declared units call for.

A parameter keeps its value and its unit, and the factor goes where it is used. The result is a
model that converts by itself, so every analysis, every writer and any other tool sees one value.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import chain, repeat
from typing import Any

from ftx.core.diagnostics import Diagnostic, error, note, warning
from ftx.core.errors import ModelError
from ftx.core.wording import listed
from ftx.model.elements import BasicEvent, Element, Parameter
from ftx.model.expression import (
    MISSION_TIME,
    Expression,
    Operation,
    ParameterRef,
)
from ftx.model.model import Model
from ftx.model.stochastic.operations import Form, form_of
from ftx.model.stochastic.quantities import (
    MISSION_YEARS,
    Quantity,
    constant,
    declared,
    joined,
    multiplied,
    rescaled,
)
from ftx.model.stochastic.units import FIT, HOURS, PER_HOUR, PER_YEAR, YEAR, Unit, unit_named
from ftx.model.transform import with_expressions

_SUMS = {"add", "sub", "min", "max", "mean", "mod", "ite", "switch"}
_ALIKE = {*_SUMS, "neg", "abs", "ceil", "floor", "uniform-deviate", "normal-deviate", "histogram"}
_COMPARISONS = {"eq", "df", "lt", "gt", "leq", "geq"}
_NOBODY = Element("the model")
_STATE = "put the number in a parameter, and state its unit"


def converted(model: Model) -> Model:
    """The model with its declared units applied, and a note of where."""
    done = _conversion(model)
    if done is None or not done.changed:
        return model
    message = (
        f"declared units are converted for {listed(list(done.changed))}:"
        " a year is 8,760 h, and 1 FIT is 1e-9 per hour"
    )
    said = note("unit-converted", message, next(iter(done.changed.values())).location)
    notes = dict.fromkeys((said, *done.assumptions))
    return replace(done.result, diagnostics=(*model.diagnostics, *notes))


def problems(model: Model) -> list[Diagnostic]:
    """Each declared unit that cannot be applied, or that has not been."""
    done = _conversion(model)
    if done is None:
        return []
    fix = "pass the model through ftx.read"
    for name, owner in done.changed.items():
        message = f"{name} mixes units, which have not been converted"
        done.problems.append(warning("unconverted-unit", message, owner.location, fix))
    return list(dict.fromkeys(done.problems))


def frequency_unit(model: Model) -> str | None:
    """What the initiators' frequencies are counted in, if any of them states a unit."""
    done = _conversion(model)
    return done.frequency_unit if done else None


def _conversion(model: Model) -> "_Conversion | None":
    try:
        first = _Conversion(model, ())
    except ModelError:  # a cycle, which has its own error
        return None
    # A parameter without a unit is in hours, also for --set, unless the model converts it later.
    in_hours = first.rescaled - first.kept
    return _Conversion(model, in_hours) if in_hours else first


class _Conversion:
    """`result` is the converted model, and `changed` has the definitions that differ in it."""

    def __init__(self, model: Model, in_hours: Collection[str]) -> None:
        self.changed: dict[str, Element] = {}
        self.assumptions: list[Diagnostic] = []
        self.problems: list[Diagnostic] = []
        self.rescaled: set[str] = set()
        self.kept: set[str] = set()
        self.frequency_unit: str | None = None
        self._index = index = model.parameter_index
        self._parameters: dict[str, Quantity] = {}
        self._owner = _NOBODY
        new: dict[int, Expression] = {}
        for name in model.parameters_under(index):
            new[id(index[name])] = self._define(index[name], name in in_hours)
        sources = {getattr(each.source, "name", None) for each in model.initiating_events}
        events = (e for e in model.basic_events if e.initiator or e.name in sources)
        initiators: list[Any] = [*events, *model.initiating_events]
        new |= self._frequencies(initiators)
        frequent = {id(each) for each in initiators} | {id(each) for each in model.parameters}
        owners = {id(old): owner for owner, old in model.expressions()}

        def edit(holder: Any, old: Expression) -> Expression:
            if id(holder) in frequent or not isinstance(old, Operation | ParameterRef):
                return new.get(id(holder), old)
            self._owner = holder if isinstance(holder, Element) else owners.get(id(old), _NOBODY)
            return self._use(holder, self._quantity(old))

        moved = {each.name: new[id(each)] for each in model.initiating_events if id(each) in new}

        def sourced(each: Any) -> Any:
            if not isinstance(each.source, ParameterRef) or each.frequency is not None:
                return each
            found = moved[each.name]
            return each if found == each.source else replace(each, frequency=found, source=None)

        result = with_expressions(model, edit)
        self.result = replace(
            result, initiating_events=tuple(map(sourced, result.initiating_events))
        )

    def _define(self, parameter: Parameter, in_hours: bool) -> Expression:
        self._owner = parameter
        value = self._quantity(parameter.expression)
        if unit := self._unit(parameter.unit):
            # 8760 hours may serve as the hours of a year.
            sizes = value.sizes if value.bare and unit == HOURS else (unit.size,)
            value = Quantity(self._stated(value, unit), sizes, unit.power)
        elif in_hours:
            value = Quantity(self._sized(value, 1.0), power=value.power)
        elif not value.fits(1.0):
            value = value._replace(via=value.via | {parameter.name})
        self._parameters[parameter.name] = value
        return value.expression

    def _frequencies(self, initiators: Sequence[Any]) -> dict[int, Expression]:
        """All in one unit, so that they add up: per year if one is, and otherwise per hour."""
        values = []
        for each in initiators:
            self._owner = each
            own = each.expression if isinstance(each, BasicEvent) else each.frequency
            if own is None and isinstance(getattr(each, "source", None), ParameterRef):
                own = each.source
            if own is not None:
                values.append((each, self._quantity(own)))
        yearly = any(value.power == -1 and value.fits(PER_YEAR.size) for _, value in values)
        if any(value.power == -1 for _, value in values):
            self.frequency_unit = "per year" if yearly else "per hour"
        found = {}
        for self._owner, value in values:
            if self.frequency_unit == "per hour" and not value.power:
                message = (
                    f"the frequency of {self._owner.name} is taken to be per hour, like those that"
                    " state a unit; one from a table is per year, and does not add up with them"
                )
                where = self._owner.location
                self.problems.append(warning("unconverted-unit", message, where, _STATE))
            found[id(self._owner)] = new = self._stated(value, PER_YEAR if yearly else PER_HOUR)
            if new is not value.expression and value.power == -1:
                message = f"the frequency of {self._owner.name} is converted to one per "
                message += "year, like that of other initiators" if yearly else "hour"
                self.assumptions.append(note("unit-converted", message, self._owner.location))
        return found

    def _use(self, holder: Any, value: Quantity) -> Expression:
        """The expression of a probability, a factor, a condition or a set instruction."""
        if getattr(holder, "kind", None) == "parameter":
            own = self._parameters.get(holder.name, Quantity(0.0))
            return self._stated(value, Unit(own.sizes[0], own.power))
        probability = isinstance(holder, BasicEvent) or hasattr(holder, "distribution")
        direct = probability and isinstance(value.expression, ParameterRef)
        if value.power == 0 or (not direct and (value.fits(1.0) or value.fits(FIT))):
            return self._sized(value, 1.0)
        # A yearly frequency may be meant, as where an event tree collects one, so it is left.
        if probability:
            kind = "rate" if value.power < 0 else "time"
            message = f"{self._owner.name} has a {kind} for its probability; its unit is not used"
            fix = "use a rate in a law such as exponential, or make the event an initiator"
            report = error if value.fits(FIT) else warning
            self.problems.append(report("unconverted-unit", message, self._owner.location, fix))
        return value.expression

    def _unit(self, text: str | None) -> Unit | None:
        """The unit, if it is one of time or a rate."""
        unit = unit_named(text or "")
        if unit is None or (unit.power == 0 and unit.size != 1):
            message = f"{self._owner.name} has the unit {text}, which ftx does not apply"
            fix = "state hours, hours-1, years, years-1 or fit, or no unit"
            self.problems.append(warning("unconverted-unit", message, self._owner.location, fix))
        return unit if unit and unit.power else None

    def _stated(self, value: Quantity, unit: Unit) -> Expression:
        """The value for something that is in a unit. A number without one is in that unit."""
        if value.power == unit.power:
            return self._sized(value, unit.size)
        return self._sized(value, 1.0) if unit.size == 1 or value.power == 0 else value.expression

    def _sized(self, value: Quantity, size: float) -> Expression:
        if value.fits(size):
            self.kept |= value.via
            return value.expression
        owner = self._owner
        if value.doubtful:
            message = (
                f"{owner.name} combines a value that is not in hours with a number that has no"
                " unit, and may be in either"
            )
            self.problems.append(error("unconverted-unit", message, owner.location, _STATE))
            return value.expression
        self.rescaled |= value.via
        self.changed[owner.name] = owner
        return rescaled(value, size)

    def _quantity(self, item: Expression) -> Quantity:
        if isinstance(item, ParameterRef):
            value = self._parameters.get(item.name, Quantity(item))._replace(expression=item)
            unit = self._unit(item.unit)
            if not unit or item.name not in self._index or self._index[item.name].unit:
                return value
            if self._stated(value, unit) is item:
                return declared(item, unit)
            unmarked = value._replace(expression=replace(item, unit=None))
            return declared(self._stated(unmarked, unit), unit)
        if not isinstance(item, Operation):
            return constant(item)
        if item.op == MISSION_TIME.op:
            unit = self._unit(item.unit) or HOURS
            if unit.power != 1:
                message = f"{self._owner.name} asks for the mission time in {item.unit}"
                where = self._owner.at(item.line)
                self.problems.append(error("unconverted-unit", message, where, "state hours"))
                unit = HOURS
            hours = declared(item if unit == HOURS else MISSION_TIME, HOURS)
            return declared(self._sized(hours, unit.size), unit)
        if item.unit:
            message = f"{self._owner.name} states the unit {item.unit} for {item.op}"
            fix = "state it for the parameter that it belongs to"
            self.problems.append(error("unconverted-unit", message, self._owner.at(item.line), fix))
        args = [self._quantity(arg) for arg in item.args]
        form = form_of(item)
        if form is None or not args or item.op == "extern-function":
            return Quantity(_rebuilt(item, args))
        return self._operation(item, form, args)

    def _operation(self, item: Operation, form: Form, args: list[Quantity]) -> Quantity:
        op = item.op
        if op in ("mul", "div"):
            exponents = chain([1], repeat(1 if op == "mul" else -1))
            return multiplied(_rebuilt(item, args), args, exponents)
        if op == "pow" and item.args[1] in (-2, -1, 1, 2):
            assert isinstance(item.args[1], int | float)
            return multiplied(_rebuilt(item, args), args, [int(item.args[1])])
        if op in _ALIKE or op in _COMPARISONS:
            return self._alike(item, args)
        if op == "gamma-deviate" or (op == "lognormal-deviate" and args[2:]):
            return args[op == "gamma-deviate"]._replace(expression=_rebuilt(item, args))
        powers = [domain.hours for _, domain in form.arguments] + [0] * len(args)
        timed = [(arg, power) for arg, power in zip(args, powers, strict=False) if power]
        for arg, power in zip(args, powers, strict=False) if timed else ():
            if arg.power in (-1, 1) and arg.power != power:
                self._misplaced(item, arg)
                if not arg.fits(1.0):
                    return Quantity(_rebuilt(item, args))
        timed = [(arg, power) for arg, power in timed if arg.expression != 0]
        # Rates per year go with times in years, so a law is right if all of them agree.
        spans = [multiplied(item, [arg], [power]) for arg, power in timed]
        # But one that asks for the mission time goes into hours, the unit of its curve.
        asks = args[-1].expression == MISSION_YEARS != item.args[-1]
        agreed = bool(spans and joined(item, spans).sizes) and not asks
        if agreed:
            self.kept.update(*(span.via for span in spans))
        elif op == "exp":
            self._assume(args[0].power != 0 and args[0].fits(YEAR ** args[0].power))
        elif timed:
            self._assume(any(x.fits(YEAR) for x in spans) and any(x.bare for x in spans))
        elif any(arg.power and not arg.fits(1.0) for arg in args):
            message = f"{self._owner.name} takes the {op} of a value that is not in hours"
            where, fix = self._owner.at(item.line), "convert the value to hours first"
            self.problems.append(warning("unconverted-unit", message, where, fix))
            return Quantity(_rebuilt(item, args))
        for at, arg in enumerate(args):
            if not (powers[at] and (agreed or arg.expression == 0)):
                args[at] = Quantity(self._sized(arg, 1.0))
        return Quantity(_rebuilt(item, args))

    def _alike(self, item: Operation, args: list[Quantity]) -> Quantity:
        """An operation whose values are all in one unit."""
        places = list(range(len(args)))
        if item.op in ("ite", "switch"):
            places = [*places[1::2], places[-1]]
        elif item.op == "histogram":
            places = places[2::2]
        stated = [at for at in places if not args[at].bare] or places
        # Units that cancel, as in 1 - rate × time, leave a plain number to add to the others.
        plain = stated != places and not any(args[at].power for at in stated)
        if plain or not joined(item, [args[at] for at in stated]).sizes:
            for at in stated:
                args[at] = Quantity(self._sized(args[at], 1.0), power=args[at].power)
        if item.op in _COMPARISONS:
            self.kept.update(*(arg.via for arg in args))
            return Quantity(_rebuilt(item, args))
        found = joined(_rebuilt(item, args), [args[at] for at in stated])
        numbers = any(at not in stated and args[at].expression != 0 for at in places)
        doubtful = found.doubtful or (item.op in _SUMS and numbers and not found.fits(1.0))
        return found._replace(doubtful=doubtful)

    def _misplaced(self, law: Operation, value: Quantity) -> None:
        """In hours it may be a slip of the unit alone, but a conversion would be a guess."""
        kind = "rate" if value.power < 0 else "time"
        message = f"{self._owner.name} gives {law.op} a {kind} as an argument that is no {kind}"
        fix = "correct the unit or the order of the arguments; a rate is 1 over the time to failure"
        report = warning if value.fits(1.0) else error
        self.problems.append(report("unconverted-unit", message, self._owner.at(law.line), fix))

    def _assume(self, assumed: bool) -> None:
        if assumed:
            message = (
                f"{self._owner.name} has a value in years or per year beside a number without a"
                " unit, which is taken to be in hours or per hour"
            )
            self.assumptions.append(warning("unit-assumed", message, self._owner.location, _STATE))


def _rebuilt(item: Operation, args: Sequence[Quantity]) -> Operation:
    new = tuple(arg.expression for arg in args)
    same = all(a is b for a, b in zip(new, item.args, strict=True))
    return item if same else replace(item, args=new)
