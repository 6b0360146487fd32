"""Change sets and flag sets: their changes (`.CSI`), kinds (`.CSA`) and descriptions (`.CSD`)."""

from collections.abc import Callable, Container, Mapping
from typing import Any, NamedTuple

from ftx.core.diagnostics import Location, error, warning
from ftx.formats._shared.text import parse_number
from ftx.formats.mard.descriptions import descriptions
from ftx.formats.mard.rates import HOUSES, Rate
from ftx.formats.mard.sections import Line, Project, field
from ftx.model.expression import Expression
from ftx.model.flag_sets import ChangeSet, EventChange, Flag, FlagSet

_NUMBERS = {3: "probability", 4: "rate", 6: "spread", 8: "mission", 10: "second_spread"}
_WORDS = {1: "type", 2: "distribution", 9: "flag"}
_MODEL_TYPE, _KIND = 11, 2
_EVENTS = "^PROBABILITY"


class _Listed(NamedTuple):
    """The rows for single events, and those that change a whole class of events."""

    where: Location
    events: list[Line]
    classes: list[Line]


class Sets:
    """The sets of a project. One that cannot be applied as a whole is left undefined."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._listed: dict[str, _Listed] = {}
        for section in project.sections("CSI"):
            if not (name := project.name(field(section.header, 1))):
                if section.rows:
                    fix = "start each set with a line such as: PROJECT, SET ="
                    message = "these changes have no header"
                    project.problems.append(error("mard-syntax", message, section.where, fix))
                continue
            own, part = self._listed.setdefault(name, _Listed(section.where, [], [])), _EVENTS
            for line in section.rows:
                if line.text.startswith("^"):
                    part = line.text.upper()
                elif part != _EVENTS:
                    own.classes.extend([line] if any(line.fields) else ())
                elif field(line.fields, _MODEL_TYPE).upper() in ("", "RANDOM"):
                    own.events.append(line)

    def read(
        self,
        rows: Mapping[str, Rate],
        value: Callable[[Rate], Expression | None],
        named: Container[str],
    ) -> tuple[tuple[FlagSet, ...], tuple[ChangeSet, ...]]:
        """The flag sets and the change sets. `named` are the sets that results are solved with."""
        project = self._project
        labels = descriptions(project, project.sections("CSD"))
        marks = {
            project.name(line.fields[0]): field(line.fields, _KIND).upper()
            for section in project.sections("CSA")
            for line in section.rows
        }
        flag_sets, change_sets = [], []
        for name, (where, events, classes) in self._listed.items():
            is_flags = name in named or marks.get(name) == "F"
            changes = [self._change(line, rows, value, is_flags) for line in events]
            unread = [x for x, change in zip(events, changes, strict=True) if not change] + classes
            made = tuple(filter(None, changes))
            if unread:
                what = "its change to a class of events"
                if unread[0] not in classes:
                    what = f"its change to {unread[0].fields[0]}"
                message = f"the set {name} is left undefined, since ftx cannot apply {what}"
                fix = "give it in a table of flag sets" if is_flags else "use --set in its place"
                project.problems.append(warning("mard-not-applied", message, unread[0].where, fix))
            elif is_flags:
                flags = tuple(Flag(x.name, bool(x.expression), x.line) for x in made)
                flag_sets.append(FlagSet(name, flags, label=labels.get(name), location=where))
            else:
                change_sets.append(ChangeSet(name, made, label=labels.get(name), location=where))
        used = [Line(x.name, self._listed[x.name].where) for x in flag_sets if x.name in named]
        cause = "flag sets are taken to be exported like change sets; check these against SAPHIRE"
        project.warn_of("mard-assumed", cause, used)
        return tuple(flag_sets), tuple(change_sets)

    def _change(
        self,
        line: Line,
        rows: Mapping[str, Rate],
        value: Callable[[Rate], Expression | None],
        is_flag: bool,
    ) -> EventChange | None:
        """A blank field keeps the event's own data."""
        fields, name = line.fields, self._project.name(line.fields[0])
        if (kind := field(fields, 1).upper()) in HOUSES:
            return EventChange(name, HOUSES[kind], line.where.line)
        if is_flag or name not in rows:
            return None
        row = rows[name]._replace(where=line.where)
        given: dict[str, Any] = {key: field(fields, i).upper() for i, key in _WORDS.items()}
        for index, key in _NUMBERS.items():
            text = field(fields, index)
            given[key] = parse_number(text)
            if given[key] is None and text.strip("-E"):
                message = f"the change to {name} has {text} in place of a number"
                fix = "write a number such as 1.5E-003"
                self._project.problems.append(error("mard-data", message, line.where, fix))
        new = row._replace(**{key: x for key, x in given.items() if x not in ("", None)})
        new = new._replace(correlation="")  # the rest of its class keeps the old data
        if new.flag != row.flag or (expression := value(new)) is None:
            return None
        return EventChange(name, expression, line.where.line)
