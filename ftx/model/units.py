"""Finds years and FIT that would be taken for hours. Units never change a value.

An expression's scale is the power of the year, and of the FIT, that it carries. A constant such as
8760 may or may not be a conversion, so each expression has a set of possible scales.
"""

from collections.abc import Iterable
from functools import reduce

from ftx.model.diagnostics import Diagnostic, warning
from ftx.model.elements import BasicEvent, Element, Parameter
from ftx.model.errors import ModelError
from ftx.model.expression import Expression, Operation, ParameterRef, parameters_of, subexpressions
from ftx.model.graph import postorder
from ftx.model.model import Model
from ftx.model.operations import form_of

_Scales = frozenset[int]
_YEAR, _FIT = 1, 100  # one integer holds both powers
_PLAIN: _Scales = frozenset({0})
_FOREIGN = {"years": _YEAR, "years-1": -_YEAR, "fit": _FIT}
_CONVERSIONS = ((8760, -_YEAR), (1 / 8760, _YEAR), (1e-9, -_FIT), (1e9, _FIT))
_MOST_SCALES = 9
_SAME_SCALE = {"add", "sub", "min", "max", "mean", "neg", "abs", "ceil", "floor", "mod"}
_COMPARISONS = {"eq", "df", "lt", "gt", "leq", "geq"}
_FIX = "convert to hours in the model: a year is 8760 hours, and 1 fit is 1e-9 per hour"


def problems(model: Model) -> list[Diagnostic]:
    """A warning wherever a value in years, per year or in FIT is used as if it were in hours."""
    declared = any(parameter.unit in _FOREIGN for parameter in model.parameters)
    if not declared and not any(
        getattr(item, "unit", None) in _FOREIGN
        for _, expression in model.expressions()
        if not isinstance(expression, float)
        for item in subexpressions(expression)
    ):
        return []
    index = model.parameter_index
    check = _Check()

    def needs(name: str) -> list[str]:
        return [ref.name for ref in parameters_of(index[name].expression) if ref.name in index]

    try:
        for name in postorder(index, needs):
            check.define(index[name])
    except ModelError:  # a cycle, which has its own error
        return []
    frequencies = {getattr(each.source, "name", None) for each in model.initiating_events}
    for owner, expression in model.expressions():
        if not isinstance(owner, Parameter):
            scales = check.scales(expression, owner)
            is_event = isinstance(owner, BasicEvent) and not owner.initiator
            if is_event and owner.name not in frequencies:
                check.agree([scales, _PLAIN], owner, None, "its probability")
    for group in model.ccf_groups:
        check.agree([check.scales(group.distribution, group), _PLAIN], group, None, "a probability")
    return list(dict.fromkeys(check.found))


class _Check:
    def __init__(self) -> None:
        self.found: list[Diagnostic] = []
        self._parameters: dict[str, _Scales] = {}

    def define(self, parameter: Parameter) -> None:
        scales = self.scales(parameter.expression, parameter)
        if parameter.unit in _FOREIGN:
            scales = frozenset({_FOREIGN[parameter.unit]})
        elif parameter.unit in ("hours", "hours-1"):
            scales = self.agree([scales, _PLAIN], parameter, None, f"a value in {parameter.unit}")
        self._parameters[parameter.name] = scales

    def agree(self, each: list[_Scales], owner: Element, line: int | None, use: str) -> _Scales:
        """The scales that all have in common. Warns if there is none."""
        common = reduce(frozenset.intersection, each) if each else _PLAIN
        if not common:
            fit = any(min(map(abs, scales)) > _FIT / 2 for scales in each)
            unit = "in fit" if fit else "in years or per year"
            message = f"{owner.name} uses a value {unit} for {use}; ftx does not convert units"
            self.found.append(warning("unconverted-unit", message, owner.at(line), _FIX))
        return common or _PLAIN

    def scales(self, item: Expression, owner: Element) -> _Scales:
        if isinstance(item, ParameterRef):
            if item.unit in _FOREIGN:
                return frozenset({_FOREIGN[item.unit]})
            return self._parameters.get(item.name, _PLAIN)
        if not isinstance(item, Operation):
            return _PLAIN | {s for size, s in _CONVERSIONS if 0.99 * size < item < 1.01 * size}
        if item.op == "system-mission-time" and item.unit in _FOREIGN:
            message = f"{owner.name} asks for the mission time in {item.unit}, but it is in hours"
            self.found.append(warning("unconverted-unit", message, owner.at(item.line), _FIX))
            return frozenset({_FOREIGN[item.unit]})
        args = [self.scales(arg, owner) for arg in item.args]
        form = form_of(item)
        if form is None or not args or item.op == "extern-function":
            return _PLAIN
        if item.op in ("mul", "div"):
            sign = 1 if item.op == "mul" else -1
            return reduce(lambda a, b: _nearest(x + sign * y for x in a for y in b), args)
        use = f"{item.op} beside one that is not"
        if item.op in ("ite", "switch"):
            return self.agree([*args[1::2], args[-1]], owner, item.line, use)
        if item.op in _SAME_SCALE or item.op == "uniform-deviate":
            return self.agree(args, owner, item.line, use)
        if item.op == "histogram":
            return self.agree(args[2::2], owner, item.line, use)
        if item.op.endswith("-deviate"):
            return args[item.op == "gamma-deviate"]
        if item.op not in _COMPARISONS:
            # Rates per year go with times in years, so a law is right if all of them agree.
            pairs = zip(form.arguments, args, strict=False)
            timed = [frozenset(s * d.hours for s in arg) for (_, d), arg in pairs if d.hours]
            use = f"{item.op}, where others are in hours" if timed else item.op
            self.agree(timed or [*args, _PLAIN], owner, item.line, use)
        return _PLAIN


def _nearest(scales: Iterable[int]) -> _Scales:
    return frozenset(sorted(set(scales), key=abs)[:_MOST_SCALES])
