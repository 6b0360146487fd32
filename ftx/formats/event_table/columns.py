"""What the headings of a table mean."""

import re
import unicodedata
from collections.abc import Sequence

from ftx.model.stochastic.units import Unit, unit_named

_HEADINGS = {
    "name": "name|event|eventname|basicevent|basiceventname|bename|be",
    "id": "id|identifier|eventid|basiceventid|beid|eventcode",
    "probability": "probability|prob|p|q|failureprobability|failureprob|unavailability|pfd"
    "|meanprobability|meanprob|meanunavailability|probabilityoffailure",
    "value": "value",
    "mean": "mean|meanvalue|pointvalue|pointestimate|nominal|nominalvalue",
    "rate": "rate|failurerate|lambda|λ|meanrate|meanfailurerate|hazardrate|fit",
    "time": "time|missiontime|hours|tm|duration|exposuretime|exposure|runtime|operatingtime",
    "time to failure": "mttf|mtbf|meantimetofailure|meantimebetweenfailures",
    "frequency": "frequency|freq|meanfrequency",
    "repair time": "mttr|repairtime|meanrepairtime|meantimetorepair",
    "repair rate": "repairrate|mu|μ|µ",
    "test interval": "testinterval|prooftestinterval|inspectioninterval|ti|testperiod",
    "error factor": "ef|errorfactor",
    "distribution": "distribution|dist|distributiontype|disttype",
    "description": "description|desc|descr|label|eventdescription",
    "unit": "unit|units|uom|unitofmeasure|valueunit|valueunits|per",
    "type": "type|valuetype|datatype|calctype|calculationtype|failuremodel|law|reliabilitymodel",
    "multiplier": "multiplier|factor|scale|scalefactor|demands|dutycycle",
    "tau": "tau|τ",
}
_ROLES = {word: role for role, words in _HEADINGS.items() for word in words.split("|")}
_SAMPLE = 200
_KIND = re.compile(r"(?i)(?:failure )?rate|lambda|exponential|frequency|weibull|median")
_IMPLIED = {"fit": "fit", "hours": "h"}
# CAFTA computes Prob from its other columns, whose headings do not mean what they do elsewhere.
_CAFTA = {
    "name": "name",
    "prob": "probability",
    "c": "cafta-method",
    "sym": "cafta-symbol",
    "desc": "description",
}
VALUES = ("probability", "value", "rate", "frequency")
"""A row has one of these at most."""
UPKEEP = ("repair time", "repair rate", "test interval")
NUMBERS = (*VALUES, "mean", "time to failure", "time", *UPKEEP, "error factor")
_POWERS = {
    "probability": (0, -1),
    "value": (0, -1),
    "mean": (0, -1),
    "rate": (-1,),
    "frequency": (-1,),
    "repair rate": (-1,),
    "error factor": (0,),
}


def roles_of(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str | None]:
    """The meaning of each column. The unit of the column `time` is in a column `time unit`."""
    words = [cell.strip().lower() for cell in headings]
    if {"name", "prob", "c", "factor"} <= {*words}:
        return [_CAFTA.get(word) for word in words]
    roles = [heading(cell)[0] for cell in headings]
    if {"name", "id"}.isdisjoint(roles):
        return roles
    for at, role in enumerate(roles):  # a column of units, whatever its heading
        if role is None and any(_is_unit(cell) for cell in _cells(rows[:_SAMPLE], at)):
            roles[at] = "unit"
        elif role is None and "type" not in roles:  # and one that tells what the values are
            roles[at] = "type" if any(map(_KIND.fullmatch, _cells(rows[:_SAMPLE], at))) else None
    if roles.count("unit") > 1:  # each is then that of the numbers on its left
        pairs = zip([None, *roles], roles, strict=False)
        roles = [f"{left} unit" if x == "unit" and left in NUMBERS else x for left, x in pairs]
    if roles.count("id") == roles.count("name") == 1:
        ids, names = (_cells(rows, roles.index(role)) for role in ("id", "name"))
        if all(cell.isdigit() for cell in ids) or ids == names:  # the rows are numbered
            roles[roles.index("id")] = None
        elif any(" " in cell for cell in names) and not any(" " in cell for cell in ids):
            roles[roles.index("name")] = None if "description" in roles else "description"
    return ["name" if role == "id" else role for role in roles]


def heading(cell: str) -> tuple[str | None, str]:
    """The role of a column, and the unit that its heading states."""
    text = plain(cell).lower().strip()
    word, *rest = re.split(r"(?=[(\[/,%]|(?<=.)\bper\b|\bin\b)", text, maxsplit=1)
    unit = "".join(rest).strip("()[], ").removeprefix("in ").removesuffix("mean")
    key = _key(word)
    if key in _ROLES:
        return _ROLES[key], unit or _IMPLIED.get(key, "")
    if (role := _ROLES.get(re.sub("units?$", "", key))) in NUMBERS:
        return f"{role} unit", ""
    words = re.split(r"[\s_]+", text)
    for count in range(len(words) - 1, 0, -1):  # as in rate_per_year, or time_days
        role, unit = _ROLES.get(_key("".join(words[:count]))), " ".join(words[count:])
        if role in NUMBERS and (named := unit_named(unit)) and named != (1, 0):
            return role, unit
    return None, ""


def plain(text: str) -> str:
    """The text with ordinary characters for full-width and raised ones."""
    text = re.sub("(?<=10)(?=[⁰¹²³⁴-⁹⁻])", "^", text)  # or 10³ would become 103
    return unicodedata.normalize("NFKC", text).replace("\u2212", "-")


def unit_for(role: str, text: str) -> Unit | None:
    """The unit that a text stands for in a column, if it is one that the column can have."""
    unit = unit_named(text)
    powers = _POWERS.get(role, (1,))
    if unit and unit.power == 1 and powers == (-1,):  # a rate "in hours" is per hour
        return Unit(1 / unit.size, -1)
    return unit if unit and unit.power in powers else None


def _is_unit(cell: str) -> bool:
    """Whether it can be nothing else, as `A` could be a train and `annual` a kind of test."""
    unit = unit_named(cell)
    return cell == "%" or bool(
        unit and unit.power == -1 and re.search(r"/|per|-1|fit", cell.lower())
    )


def _cells(rows: Sequence[Sequence[str]], column: int) -> list[str]:
    return [cell for row in rows if (cell := "".join(row[column : column + 1]).strip())]


def _key(word: str) -> str:
    return re.sub(r"[\s_.:#-]", "", word)
