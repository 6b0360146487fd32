"""Flag sets as a spreadsheet saves them, under the heading `flag set,event,value`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ftx.core.diagnostics import Diagnostic, Location, error, warning
from ftx.core.wording import listed
from ftx.formats.named_columns import named_rows
from ftx.formats.source import Source
from ftx.model.elements import Element
from ftx.model.flag_sets import Flag, FlagSet
from ftx.model.model import Model
from ftx.model.spelling import Spellings, nameable

_COLUMNS = ("flag set", "event", "value")
_VALUES = {"true": True, "t": True, "1": True, "false": False, "f": False, "0": False}


def read(sources: Sequence[Source]) -> Model:
    """The flag sets of the tables. Each table must give the whole of a set."""
    found: list[Diagnostic] = []
    sets = [each for source in sources for each in _sets(source, found)]
    return Model(flag_sets=_distinct(sets, found), diagnostics=tuple(found))


def supplement(model: Model, table: Model) -> Model:
    """The model with the table's flag sets, which replace its own of the same names."""
    found = list(table.diagnostics)
    events = Spellings(nameable(model))
    used = (Element(use.flag_set) for use in model.flag_set_uses)
    names = Spellings(model.flag_sets), Spellings(used)
    parts: dict[tuple[str, str | None], FlagSet] = {}
    for each in table.flag_sets:
        name = next((n.match(each.name) for n in names if n.candidates(each.name)), each.name)
        flags = tuple(replace(flag, name=events.match(flag.name)) for flag in each.flags)
        key = name, each.location and each.location.file
        first = parts.get(key, replace(each, name=name, flags=()))
        parts[key] = replace(first, flags=first.flags + flags)
    given = {each.name: each for each in _distinct(list(parts.values()), found)}
    for own in model.flag_sets:
        if (new := given.get(own.name)) and (changed := _differences(own, new, events)):
            message = (
                f"the table's flag set {own.name} replaces the model's own, "
                f"from which it differs in {listed(changed)}"
            )
            fix = "delete its rows to use the model's"
            found.append(warning("flag-set-replaced", message, new.location, fix))
    kept = (each for each in model.flag_sets if each.name not in given)
    return replace(
        model,
        flag_sets=(*kept, *given.values()),
        diagnostics=tuple(dict.fromkeys((*model.diagnostics, *found))),
    )


def _sets(source: Source, found: list[Diagnostic]) -> Iterator[FlagSet]:
    sets: dict[str, tuple[int, list[Flag]]] = {}
    for line, (name, event, value) in named_rows(source, _COLUMNS, "flag sets"):
        flags = sets.setdefault(name, (line, []))[1] if name else []
        if problem := _fault(name, event, value, source.at(line)):
            found.append(problem)
        elif event:
            flags.append(Flag(event, _VALUES[value.lower()], line))
    for name, (line, flags) in sets.items():
        yield FlagSet(name, tuple(flags), location=source.at(line))


def _fault(name: str, event: str, value: str, where: Location) -> Diagnostic | None:
    if not name:
        message, fix = "this row names no flag set", "repeat the set's name in each of its rows"
    elif value and not event:
        message = f"this row of flag set {name} has a value but no event"
        fix = "name the event, or clear the value to define an empty set"
    elif event and value.lower() not in _VALUES:
        given = f"the value {value!r}" if value else "no value"
        message, fix = f"{event} has {given} in flag set {name}", "write true or false"
    else:
        return None
    return error("flag-table", message, where, fix)


def _distinct(sets: list[FlagSet], found: list[Diagnostic]) -> tuple[FlagSet, ...]:
    """Each set and each of its flags once. Any that contradicts an earlier one is an error."""
    distinct: dict[str, FlagSet] = {}
    for each in sets:
        flags: dict[str, Flag] = {}
        for flag in each.flags:
            if (first := flags.setdefault(flag.name, flag)).value != flag.value:
                message = (
                    f"flag set {each.name} makes {flag.name} both true and false, "
                    f"here and on line {first.line}"
                )
                found.append(error("flag-table", message, each.at(flag.line), "delete one row"))
        earlier = distinct.setdefault(each.name, new := replace(each, flags=(*flags.values(),)))
        if changed := _differences(earlier, new, Spellings(())):
            other = earlier.location.file if earlier.location else "another table"
            message = f"flag set {each.name} is also in {other}, and differs in {listed(changed)}"
            found.append(error("flag-table", message, each.location, "define it in one table"))
    return tuple(distinct.values())


def _differences(one: FlagSet, other: FlagSet, events: Spellings) -> list[str]:
    a, b = ({(events.match(f.name), f.value) for f in each.flags} for each in (one, other))
    return sorted({name for name, _ in a ^ b})
