"""The numbers of a row, with their units and qualifiers, as an event's failure data."""

import re
from collections.abc import Callable, Mapping

from ftx.core.diagnostics import Diagnostic, Location, error, warning
from ftx.core.errors import ModelError
from ftx.formats.event_table.columns import UPKEEP, VALUES, unit_for
from ftx.model.expression import MISSION_TIME, Expression, Operation
from ftx.model.stochastic.units import HOURS, PER_HOUR, PER_YEAR, PLAIN, Unit, unit_named

_LEVEL = 0.95  # an error factor is the 95th percentile over the median
_LOGNORMAL = r"l|ln|log[ -]?n(?:ormal)?"
_TYPES = {
    "probability": r"p|q|prob(?:ability)?|(?:on |per )?demand|fixed|unavailability",
    "rate": r"(?:failure )?rate|lambda|λ|exp(?:onential)?|mission(?: time)?",
    "frequency": r"freq(?:uency)?|ie|initiat(?:or|ing(?: event)?)",
}
_NEUTRAL = re.compile(rf"|be|basic(?:[ -]event)?|house(?:[ -]event)?|undeveloped|mean|{_LOGNORMAL}")
_LAWS = {"repair": ("repair time", "repair rate"), "test|dormant|standby": ("test interval",)}
_QUALIFIES = re.compile(r"\A\w?\d*\Z|weibull|glm|median|mt[tb]f|percentile|bound|log|\bper\b|/")
_UNTYPED = ("value", "mean")
_USUAL = {"probability": PLAIN, "frequency": PER_YEAR}
_UNITS = "write a unit such as %, /h, /year, FIT, h or days; or rename the column, if it has none"


class RowValues:
    """One row's cells by role. `stated` has the units of the headings, and `parse` reads a cell."""

    def __init__(
        self,
        cells: Mapping[str, str],
        stated: Mapping[str, str],
        parse: Callable[[str, str], float],
        where: Location,
    ) -> None:
        self.doubts: list[Diagnostic] = []
        self._cells, self._stated, self._parse, self._where = cells, stated, parse, where
        self._name = cells["name"]
        # Beside a probability or a rate, a mean is only what another tool computed from it.
        given = [role for role in VALUES if role in cells] or ["mean"] * ("mean" in cells)
        given = given or ["time to failure"] * ("time to failure" in cells)
        if given[1:]:
            message = f"{self._name} has both a {given[0]} and a {given[1]}"
            raise self._problem("table-ambiguous", message, "leave one of the cells empty")
        self.role = next(iter(given), None)

    def data(self) -> tuple[Expression, bool]:
        """The expression of a row that has a value, and whether that is a frequency."""
        assert self.role
        cells, unit, number = self._cells, self._unit(self.role), self._number(self.role)
        if self.role == "time to failure":
            if not number or self._type() not in (None, "rate"):
                self._refuse_column("type" if number else self.role)
            kind, unit, number = "rate", Unit(1 / (unit or HOURS).size, -1), 1 / number
        else:
            kind = self._kind(unit)
        if not re.fullmatch(r"1(?:[.,]0*)?(?:[Ee][+-]?0+)?", cells.get("multiplier", "1")):
            self._refuse_column("multiplier")
        usual = _USUAL.get(kind, PER_HOUR)
        value = self._uncertain(_scaled(number, unit or usual, usual))
        if kind != "rate":
            if idle := [role for role in ("time", *UPKEEP) if role in cells and self._number(role)]:
                message = f"the {idle[0]} of {self._name} is not used, since its value is a {kind}"
                self._doubt("table-unused-value", message, "give a rate, or clear the cell")
            return value, kind == "frequency"
        if re.search("[1-9]", re.split("[EeDd]", cells.get("tau", ""))[0]):
            self._refuse_column("tau")  # to some a repair time, and to others a test interval
        times = [role for role in ("time", *UPKEEP) if role in cells and not self._unit(role)]
        if times and unit and not _hourly(unit):
            message = f"the {times[0]} of {self._name} has no unit, and is taken to be in hours"
            self._doubt("unit-assumed", message, "state it in the heading, as in time (h)")
        return self._law(value), False

    def time(self) -> float | None:
        """In hours. In a row without a value, it is all that may be given."""
        if not self.role and (idle := [r for r in (*UPKEEP, "error factor") if r in self._cells]):
            message = f"the {idle[0]} of {self._name} has no value in its row to apply to"
            raise self._problem("table-row", message, "give the value too, or clear the cell")
        return self._in("time", HOURS)

    def _law(self, rate: Expression) -> Expression:
        hours = self.time()
        time = MISSION_TIME if hours is None else hours
        repair, interval = self._in("repair rate", PER_HOUR), self._in("test interval", HOURS)
        if mean := self._in("repair time", HOURS):
            if repair:
                message = f"{self._name} has both a repair time and a repair rate"
                raise self._problem("table-ambiguous", message, "leave one of the cells empty")
            repair = 1 / mean
        if interval:
            repairs = (repair,) if repair else ()
            return Operation("periodic-test", (rate, *repairs, interval, interval, time))
        if repair:
            return Operation("GLM", (0.0, rate, repair, time))
        return Operation("exponential", (rate, time))

    def _kind(self, unit: Unit | None) -> str:
        """Whether the value is a probability, a rate or a frequency."""
        assert self.role
        typed = self._type()
        kind = typed or ("value" if self.role in _UNTYPED else self.role)
        if typed and typed != self.role and self.role in ("rate", "frequency"):
            message = f"{self._name} has a {self.role}, but its type is {self._cells['type']}"
            raise self._problem("table-ambiguous", message, "correct the type, or move the value")
        if kind in ("probability", "value") and unit and unit.power:
            if typed or not _hourly(unit):
                message = (
                    f"the value of {self._name} has the unit {self._unit_text(self.role)}, so it is"
                    " no probability, and may be a failure rate or an initiator's frequency"
                )
                fix = "put it in a column headed rate or frequency"
                raise self._problem("table-ambiguous", message, fix)
            return "rate"
        if kind in ("rate", "frequency") and unit and not unit.power:
            message = f"{self._name} has a {kind} in {self._unit_text(self.role)}"
            raise self._problem("table-unit", message, "correct the unit or the type")
        return "probability" if kind == "value" else kind

    def _type(self) -> str | None:
        text = self._cells.get("type", "").lower()
        if found := next((kind for kind, words in _TYPES.items() if re.fullmatch(words, text)), ""):
            return found
        if _NEUTRAL.fullmatch(text) or (text == "constant" and self.role not in _UNTYPED):
            return None
        for words, needs in _LAWS.items():
            if re.search(words, text) and self.role != "probability":
                if self._cells.keys().isdisjoint(needs):
                    self._refuse_column("type")
                return "rate"
        if self.role in _UNTYPED or _QUALIFIES.search(text) or unit_named(text):
            self._refuse_column("type")
        message = f"the type of {self._name}, {self._cells['type']}, is not used"
        self._doubt("table-unused-value", message, "rename the column, if it only describes")
        return None

    def _refuse_column(self, role: str) -> None:
        message = f"the {role} of {self._name} is {self._cells[role]}, which ftx cannot apply"
        fix = "give the final probability, rate or frequency, and rename or delete that column"
        raise self._problem("table-ambiguous", message, fix)

    def _uncertain(self, mean: float) -> Expression:
        law = self._cells.get("distribution", "")
        if law and not re.fullmatch(f"{_LOGNORMAL}|none|point(?: value)?|constant", law.lower()):
            message = f"the {law} distribution of {self._name} is not used, only its mean"
            self._doubt("table-unused-value", message, "state it in the model, for --trials")
            return mean
        factor = self._in("error factor", PLAIN)
        if not factor or factor == 1 or not mean or (law and law[0] not in "lL"):
            return mean
        return Operation("lognormal-deviate", (mean, factor, _LEVEL))

    def _in(self, role: str, target: Unit) -> float | None:
        if role not in self._cells:
            return None
        return _scaled(self._number(role), self._unit(role) or target, target)

    def _number(self, role: str) -> float:
        return self._parse(role, self._cells[role].removesuffix("%").strip())

    def _unit_texts(self, role: str) -> list[str]:
        cells, shared = self._cells, self._cells.get("unit")
        own = self._own_units(role)
        if not shared or role not in (self.role, "time"):
            return own
        # One column of units serves the value, unless it names a span and the row has a time.
        unit = unit_named(shared)
        owner = self.role or "time"
        if self.role and unit and unit.power == 1 and "time" in cells:
            if self.role in (*_UNTYPED, "probability") or self._own_units(self.role):
                owner = "time"
            elif unit != HOURS and not self._own_units("time"):
                message = f"{shared} may be the unit of the {owner} of {self._name}, or of its time"
                raise self._problem("table-ambiguous", message, "state each unit in its heading")
        return [*own, shared] if role == owner else own

    def _own_units(self, role: str) -> list[str]:
        sign = "%" if self._cells[role].endswith("%") else None
        return list(filter(None, (self._stated.get(role), self._cells.get(f"{role} unit"), sign)))

    def _unit_text(self, role: str) -> str:
        return self._unit_texts(role)[0]

    def _unit(self, role: str) -> Unit | None:
        """The unit that the heading, a column of units or the cell itself states."""
        units = {text: unit_for(role, text) for text in self._unit_texts(role)}
        for text, unit in units.items():
            if unit is None:
                message = f"the {role} of {self._name} is in {text}, which is no unit of a {role}"
                raise self._problem("table-unit", message, _UNITS)
        if len({*units.values()} - {PLAIN}) > 1 or len({u.power for u in units.values() if u}) > 1:
            message = f"the {role} of {self._name} has two units: {' and '.join(units)}"
            raise self._problem("table-unit", message, "state one")
        return next((unit for unit in units.values() if unit != PLAIN), PLAIN if units else None)

    def _problem(self, code: str, message: str, fix: str) -> ModelError:
        return ModelError(error(code, message, self._where, fix))

    def _doubt(self, code: str, message: str, fix: str) -> None:
        self.doubts.append(warning(code, message, self._where, fix))


def _scaled(value: float, unit: Unit, target: Unit) -> float:
    """Rounded as if typed in the target's unit, so that 0.2% is the same number as 0.002."""
    return value if unit == target else float(f"{value * unit.size / target.size:.15g}")


def _hourly(unit: Unit) -> bool:
    """Whether a rate is per hour, or per some power of ten hours."""
    return f"{unit.size:e}".startswith("1.000000")
