"""The value of each row of failure data, by its calculation type."""

import math
from collections.abc import Container, Mapping

from ftx.core.diagnostics import error, warning
from ftx.formats.mard.common_causes import CompoundFormula, recipes
from ftx.formats.mard.distributions import Distributions
from ftx.formats.mard.rates import HOUSES, IGNORED, Rate
from ftx.formats.mard.sections import Line, Project
from ftx.model.derived import VALUE_OF
from ftx.model.elements import Attribute, Parameter
from ftx.model.expression import Expression, Operation, ParameterRef, subexpressions
from ftx.model.model import Model
from ftx.model.naming import FreshNames
from ftx.model.stochastic.evaluate import Evaluator
from ftx.model.stochastic.operations import DEVIATES

_STATED = ("1", "N", "V", "X", "S")  # the types whose value is the probability field
_DEEPEST = 50  # of formulas over formulas


class ProjectValues:
    """Expressions for rows. `used` are the names that must stay events.

    The input of a formula becomes a parameter, and is then in `absorbed`. If it stays an event
    too, the parameter has another name and is marked as that event's value.
    """

    def __init__(self, project: Project, rows: Mapping[str, Rate], used: Container[str]) -> None:
        self._project, self._rows, self._used = project, rows, used
        self._recipes = recipes(project)
        self._members = {x for each in self._recipes.values() for x in each[0].members}
        self._fresh = FreshNames(rows)
        self._distributions = Distributions(project, self._fresh)
        self._inputs: dict[str, Parameter] = {}
        self._points: dict[str, float] = {}
        self._open: set[str] = set()
        self._copied: dict[str, list[Line]] = {}
        self._unknown: dict[str, list[Line]] = {}
        self.absorbed: set[str] = set()
        self.expressions: dict[str, Expression | None] = {}
        for name, row in rows.items():
            self.point(name)
            if row.type == "V" and name not in used and self.expressions[name] is not None:
                self._parameter(name)

    def parameters(self) -> list[Parameter]:
        """The inputs of formulas, value events and shared draws."""
        return [*self._inputs.values(), *self._distributions.parameters]

    def direct(self, row: Rate) -> Expression | None:
        """The value of a row that needs no other. A time of 0 stands for a default it lacks."""
        around = self._distributions.around
        if row.type in _STATED and row.probability is not None:
            return around(row.probability, row)
        if row.type == "3" and row.rate is not None and row.mission:
            law = (around(row.rate, row), row.mission)
            return Operation("exponential", law, line=row.where.line)
        return self._distributions.fragility(row) if row.type == "J" else None

    def point(self, name: str) -> float:
        """The point value. It is NaN where there is none, as for an input of itself."""
        row = self._rows.get(name)
        if name in self._points or not row or name in self._open or len(self._open) > _DEEPEST:
            return self._points.get(name, math.nan)
        self._open.add(name)
        point, value = math.nan, None
        if row.type not in HOUSES:
            point, value = self._computed(row) or self._taken(row)
        self._open.remove(name)
        self._points[name], self.expressions[name] = point, value
        return point

    def _computed(self, row: Rate) -> tuple[float, Expression] | None:
        tried = []
        for recipe in self._recipes.get((row.type, row.name), ()):
            members, inputs = ([self.point(x) for x in names] for names in recipe[:2])
            point = _number(recipe.formula(members, inputs))
            if not math.isnan(sum((point, *members, *inputs))):
                tried.append((point, recipe))
        fitting = (x for x in tried if row.agrees(x[0], rough=x[1].verified))
        if chosen := next(fitting, None) or next((x for x in tried if x[1].verified), None):
            self._compare(row, chosen[0], rough=True)
            return chosen[0], self._formula(chosen[1])
        if (value := self.direct(row)) is None:
            return None
        point = _number(value if isinstance(value, float) else _plain(row, value))
        self._compare(row, point, rough=row.type == "J")
        return point, value

    def _formula(self, recipe: CompoundFormula) -> Expression:
        members, inputs = ([self._parameter(x) for x in names] for names in recipe[:2])
        return recipe.formula(members, inputs)

    def _parameter(self, name: str) -> ParameterRef:
        if name not in self._inputs:
            value, where = self.expressions[name], self._rows[name].where
            assert value is not None
            if name in self._used or name in self._members:
                own, mark = self._fresh.like(f"{name}-VALUE"), Attribute(VALUE_OF, name)
                self._inputs[name] = Parameter(own, value, attributes=(mark,), location=where)
                if any(getattr(x, "op", None) in DEVIATES for x in subexpressions(value)):
                    self.expressions[name] = ParameterRef(own)  # one draw for both
            else:
                self._inputs[name] = Parameter(name, value, location=where)
                self.absorbed.add(name)
        return ParameterRef(self._inputs[name].name)

    def _taken(self, row: Rate) -> tuple[float, float | None]:
        blank = not row.type and row.probability is None and row.calculated is None
        if blank or self._lacks_field(row):
            return math.nan, None
        value = None if row.type == IGNORED else row.calculated
        found = self._unknown if value is None else self._copied
        found.setdefault(row.type, []).append(row.mention)
        return math.nan if value is None else value, value

    def _lacks_field(self, row: Rate) -> bool:
        what = "rate" if row.type == "3" and row.rate is None else "probability"
        if lacking := what == "rate" or row.type in ("1", "N"):
            message = f"{row.name} has the calculation type {row.type} but no {what}"
            self._project.problems.append(error("mard-data", message, row.where, "fill it in"))
        return lacking

    def _compare(self, row: Rate, value: float, rough: bool) -> None:
        if row.calculated is not None and not math.isnan(value) and not row.agrees(value, rough):
            message = (
                f"the data of {row.name} give {value:.3e}, which is used,"
                f" but its calculated column says {row.calculated:.3e}"
            )
            fix = "check the row; a template or a change set may have been in force"
            self._project.problems.append(warning("mard-value-differs", message, row.where, fix))

    def report(self) -> None:
        """Names the events whose value is not calculated."""
        warn = self._project.warn_of
        cause = (
            "ftx cannot confirm a formula for these events of calculation type"
            f" {', '.join(sorted(self._copied))}, and takes their calculated column, which stays"
            " the same in trials and when their inputs are set"
        )
        warn("mard-value-copied", cause, [x for each in self._copied.values() for x in each])
        for kind, found in self._unknown.items():
            cause = f"ftx cannot calculate these events of type '{kind}', so they have no data"
            warn("mard-no-value", cause, found, "give them values, or export them again")
        self._distributions.report()


def _plain(row: Rate, value: Expression) -> Expression:
    """The value of a row that needs no other, without its uncertainty."""
    if row.type == "3":
        return Operation("exponential", (row.rate or 0.0, row.mission or 0.0))
    if row.type == "J" and isinstance(value, Operation):
        return value.args[1]
    return row.probability or 0.0


def _number(expression: Expression) -> float:
    return _EVALUATOR.value_or(expression, math.nan)  # validation says what is wrong


_EVALUATOR = Evaluator(Model())
