"""From FTAP files to a model."""

from collections.abc import Sequence

from ftx.core.diagnostics import Diagnostic, Location, error, note, warning
from ftx.core.wording import listed
from ftx.formats.ftap.rows import FtapRows, GateRow, ValueRow
from ftx.formats.source import Source
from ftx.model.conventions import FTREX
from ftx.model.elements import BasicEvent, Gate
from ftx.model.formula import Connective, Formula, Ref
from ftx.model.model import Model

_UNSET = -1.0  # found in CAFTA's exports; it is no probability, and none is guessed for it


def read(sources: Sequence[Source]) -> Model:
    """Reads the files as one model: a name that has no gate row in any is a basic event."""
    problems: list[Diagnostic] = []
    files = [FtapRows(source, problems) for source in sources]
    _unify_case(files, problems)
    rows = [row for file in files for row in file.gates]
    gate_names = {row.name for row in rows}
    values = _values([row for file in files for row in file.values], gate_names, problems)
    placeholders = {name for file in files for name in file.placeholders} - gate_names
    rows = [_constant(row) if _is_constant(row, placeholders) else row for row in rows]
    needed = {word.removeprefix("-") for row in rows for word, _ in row.inputs}
    values = {n: row for n, row in values.items() if n in needed or n not in placeholders}
    bare: dict[str, Location] = {}
    for row in rows:
        for word, line in row.inputs:
            name = word.removeprefix("-")
            if name not in gate_names and name not in values and name not in bare:
                bare[name] = Location(row.where.file, line)
    for file in files:
        if bare and file.open_import:
            message = (
                f"the values stop without LIMIT or *XEQ, and {next(iter(bare))} has none,"
                " so the file may be cut short"
            )
            fix = "copy or export the file again; if it is whole, end it with the line *XEQ"
            problems.append(warning("ftap-cut-short", message, file.open_import, fix))
    events = _events(list(values.values()), problems)
    events += [BasicEvent(name, location=where) for name, where in bare.items()]
    tops = _tops(files, {*gate_names, *values, *bare}, problems)
    cutoff = _cutoff(files, problems)
    max_order = _max_order(files, problems)
    return Model(
        name=next((file.title for file in files if file.title), None),
        gates=tuple(_gate(row, gate_names) for row in rows),
        basic_events=tuple(events),
        tops=tops,
        cutoff=cutoff,
        diagnostics=tuple(problems),
        convention=FTREX.name,
        max_order=max_order,
    )


def _unify_case(files: list[FtapRows], problems: list[Diagnostic]) -> None:
    """Spells each name as its gate row does, or else its value row, or else its first use."""
    spellings: dict[str, str] = {}
    others: dict[str, Location] = {}

    def spelt(word: str, where: Location) -> str:
        name = word.removeprefix("-")
        if (usual := spellings.setdefault(name.upper(), name)) == name:
            return word
        others.setdefault(f"{name} as {usual}", where)
        return word.removesuffix(name) + usual

    for file in files:
        file.gates = [row._replace(name=spelt(row.name, row.where)) for row in file.gates]
    for file in files:
        file.values = [row._replace(name=spelt(row.name, row.where)) for row in file.values]
    for file in files:
        for row in file.gates:
            row.inputs[:] = [(spelt(word, row.where), line) for word, line in row.inputs]
        file.tops = [(spelt(name, where), where) for name, where in file.tops]
    if others:
        message = f"letter case does not tell names apart, so ftx reads {listed([*others])}"
        problems.append(note("ftap-case", message, next(iter(others.values()))))


def _is_constant(row: GateRow, placeholders: set[str]) -> bool:
    if len(row.inputs) != 2 or row.operator.isdigit():
        return False
    (first, _), (second, _) = row.inputs
    return first in placeholders and second == f"-{first}"


def _constant(row: GateRow) -> GateRow:
    return row._replace(operator="true" if row.operator == "+" else "false", inputs=[])


def _gate(row: GateRow, gate_names: set[str]) -> Gate:
    if row.operator in ("true", "false"):
        return Gate(row.name, row.operator == "true", location=row.where)
    args: list[Formula] = []
    for word, line in row.inputs:
        name = word.removeprefix("-")
        ref = Ref(name, "gate" if name in gate_names else "basic-event", line)
        args.append(ref if name == word else Connective("not", (ref,), line=line))
    if row.operator.isdigit():
        formula = Connective("atleast", tuple(args), int(row.operator), line=row.where.line)
    else:
        formula = Connective(
            "or" if row.operator == "+" else "and", tuple(args), line=row.where.line
        )
    return Gate(row.name, formula, location=row.where)


def _values(
    rows: list[ValueRow], gate_names: set[str], problems: list[Diagnostic]
) -> dict[str, ValueRow]:
    """One row per event. CAFTA may list an event twice, which is harmless if the rows agree."""
    values: dict[str, ValueRow] = {}
    for row in sorted(rows, key=lambda row: row.value is None):
        if row.name in gate_names:
            message = f"{row.name} is a gate, so its logic is used and this value is not"
            fix = "delete this row, or the gate"
            problems.append(warning("ftap-gate-value", message, row.where, fix))
            continue
        first = values.setdefault(row.name, row)
        if row.value is not None and (first.value, first.initiator) != (row.value, row.initiator):
            place = f"{first.where.file}:{first.where.line}"
            message = f"{row.name} already has other data, at {place}"
            problems.append(error("duplicate-definition", message, row.where, "keep one row"))
    return values


def _events(rows: list[ValueRow], problems: list[Diagnostic]) -> list[BasicEvent]:
    if unset := [row for row in rows if row.value == _UNSET]:
        message = f"the value -1 is read as no value, for {listed([row.name for row in unset])}"
        problems.append(note("ftap-no-value", message, unset[0].where))
    return [
        BasicEvent(name, None if value == _UNSET else value, initiator, location=where)
        for name, value, initiator, where in rows
    ]


def _tops(files: list[FtapRows], known: set[str], problems: list[Diagnostic]) -> tuple[str, ...]:
    tops = dict(top for file in files for top in file.tops)
    for name, where in tops.items():
        if name not in known:
            message = f"PROCESS names {name}, which is not defined"
            problems.append(error("undefined-top", message, where, "define it, or remove it here"))
    stated = [name for name in tops if name in known]
    if stated and (silent := [file for file in files if file.gates and not file.tops]):
        used = {w.removeprefix("-") for file in files for r in file.gates for w, _ in r.inputs}
        stated += [row.name for file in silent for row in file.gates if row.name not in used]
    return tuple(dict.fromkeys(stated))


def _cutoff(files: list[FtapRows], problems: list[Diagnostic]) -> float | None:
    cutoff = None
    for limit, where in (each for file in files for each in file.limits):
        if not 0 <= limit <= 1:
            message = f"the cut-off is {limit:g}, which is not from 0 to 1"
            problems.append(error("invalid-cutoff", message, where, "write it as: LIMIT 1E-12"))
        elif cutoff is None:
            cutoff = limit
        elif limit != cutoff:
            message = f"LIMIT is {limit:g} here, but {cutoff:g} before"
            problems.append(error("conflicting-settings", message, where, "state it once"))
    return cutoff


def _max_order(files: list[FtapRows], problems: list[Diagnostic]) -> int | None:
    sizes = [each for file in files for each in file.sizes]
    for size, where in sizes:
        if size != sizes[0][0]:
            message = f"MAXSIZE is {size} here, but {sizes[0][0]} before"
            problems.append(error("conflicting-settings", message, where, "state it once"))
    return sizes[0][0] if sizes else None
