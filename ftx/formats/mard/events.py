"""From rows of failure data to basic events, house events and parameters."""

import math
from collections.abc import Container

from ftx.formats.mard.common_causes import Recipe, recipes
from ftx.formats.mard.logic import CONSTANTS
from ftx.formats.mard.rates import Rate
from ftx.formats.mard.sections import Line, Project
from ftx.model.diagnostics import error, note, warning
from ftx.model.elements import BasicEvent, HouseEvent, Parameter
from ftx.model.errors import ModelError
from ftx.model.evaluate import Evaluator
from ftx.model.expression import Expression, Operation, ParameterRef
from ftx.model.model import Model
from ftx.model.wording import listed

_HOUSES = {"T": True, "F": False}
_IGNORED = "I"  # takes the event out of the logic, which no probability does


class Events:
    """The values of a project's events. `gates` and `used` are the names in its logic.

    SAPHIRE keeps a row for each fault tree too. That row's value is a placeholder or an old result.
    """

    def __init__(
        self, project: Project, rows: dict[str, Rate], gates: Container[str], used: Container[str]
    ) -> None:
        self._project, self._used = project, used
        self._rows = {
            name: row
            for name, row in rows.items()
            if (name not in gates or row.initiator) and name.upper() not in CONSTANTS
        }
        self._gates = gates
        self._recipes = recipes(project)
        self._evaluator = Evaluator(Model())
        self._factors: dict[str, Expression] = {}
        self.values: dict[str, Expression | None] = {}
        copied: dict[str, list[Line]] = {}
        unknown: dict[str, list[Line]] = {}
        for name, row in self._rows.items():
            if row.type in _HOUSES:
                continue
            value = self._direct(row)
            if value is not None:
                self._compare(row, value)
            elif (recipe := self._recipes.get((row.type, name))) is not None:
                value = self._confirmed(row, recipe)
            blank = not row.type and row.probability is None and row.calculated is None
            if value is None and not blank and not self._lacks_field(row):
                value = None if row.type == _IGNORED else row.calculated
                (unknown if value is None else copied).setdefault(row.type, []).append(row.mention)
            self.values[name] = value
        for kind, found in copied.items():
            cause = f"ftx cannot confirm a formula for these events of calculation type {kind}"
            project.warn_of(
                "mard-value-copied", f"{cause}, and takes their calculated column", found
            )
        for kind, found in unknown.items():
            cause = f"ftx cannot calculate these events of type '{kind}', so they have no data"
            project.warn_of("mard-no-value", cause, found, "give them values, or export them again")
        self._caveats([row for name, row in rows.items() if name in gates])

    def _direct(self, row: Rate | None) -> Expression | None:
        """A mission time of 0 stands for a default that the row does not give."""
        if row and row.type in ("1", "N", "V", "X", "S"):
            return row.probability
        if row and row.type == "3" and row.rate is not None and row.mission:
            return Operation("exponential", (row.rate, row.mission), line=row.where.line)
        return None

    def _lacks_field(self, row: Rate) -> bool:
        what = "rate" if row.type == "3" and row.rate is None else "probability"
        if lacking := what == "rate" or row.type in ("1", "N"):
            message = f"{row.name} has the calculation type {row.type} but no {what}"
            self._project.problems.append(error("mard-data", message, row.where, "fill it in"))
        return lacking

    def _number(self, expression: Expression) -> float:
        try:
            return self._evaluator.value(expression)
        except ModelError:
            return math.nan  # validation says what is wrong

    def _compare(self, row: Rate, expression: Expression) -> None:
        if row.calculated is None:
            return
        if not math.isnan(value := self._number(expression)) and not row.agrees(value):
            message = (
                f"the data of {row.name} give {value:.3e}, which is used,"
                f" but its calculated column says {row.calculated:.3e}"
            )
            fix = "check the row; a template or a change set may have been in force"
            self._project.problems.append(warning("mard-value-differs", message, row.where, fix))

    def _confirmed(self, row: Rate, recipe: Recipe) -> Expression | None:
        names = (recipe.members[0], *recipe.factors)
        known = [x for name in names if (x := self._direct(self._rows.get(name))) is not None]
        if len(known) < len(names):
            return None
        total, *factors = known
        if not row.agrees(self._number(recipe.expression(total, factors))):
            return None
        self._factors.update(zip(recipe.factors, factors, strict=True))
        return recipe.expression(total, [ParameterRef(name) for name in recipe.factors])

    def _caveats(self, trees: list[Rate]) -> None:
        warn, rows = self._project.warn_of, self._rows.values()
        cause = "these trees are set to true, false or ignored, but ftx uses their logic"
        warn(
            "mard-not-applied", cause, [r.mention for r in trees if r.type in (*_HOUSES, _IGNORED)]
        )
        cause = "uncertainty distributions are not read, only the point values of"
        warn("mard-not-applied", cause, [r.mention for r in rows if r.distribution])
        odd = [r.mention for r in rows if r.initiator and r.unit not in ("", "Y")]
        warn("mard-assumed", "these frequencies are not per year, and are not converted", odd)

    def parameters(self) -> list[Parameter]:
        """The common-cause factors."""
        return [Parameter(n, x, location=self._rows[n].where) for n, x in self._factors.items()]

    def house_events(self) -> list[HouseEvent]:
        """The events of types T and F."""
        rows = (row for row in self._rows.values() if row.type in _HOUSES)
        return [HouseEvent(row.name, _HOUSES[row.type], location=row.where) for row in rows]

    def basic_events(self, initiators: Container[str]) -> list[BasicEvent]:
        """All other events, but for unused ones that the model holds in another form."""
        events, parts = [], []
        for name, value in self.values.items():
            row = self._rows[name]
            if name in self._gates:
                continue
            if name not in self._used:
                if row.type == "V" and value is not None:
                    self._factors[name] = value
                if name in initiators or name in self._factors or name.upper() == "<INIT>":
                    continue
                owner, _, letters = name.rpartition("-")
                if letters.isalpha() and owner in self._rows and self._rows[owner].type == "R":
                    parts.append(row)
                    continue
            events.append(BasicEvent(name, value, row.initiator, location=row.where))
        if parts:
            names = listed([row.name for row in parts], 3)
            message = f"each CCF object is one event, which stands for its combinations: {names}"
            self._project.problems.append(note("mard-ccf-object", message, parts[0].where))
        return events
