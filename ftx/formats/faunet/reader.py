"""From listings, complex-event tables and companions to a model."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ftx.core.diagnostics import Diagnostic, Location, error, has_errors, note, warning
from ftx.core.errors import ModelError
from ftx.core.wording import listed
from ftx.formats._shared.text import open_line, open_line_warning
from ftx.formats.faunet import companion
from ftx.formats.faunet.companion import UNUSED, CompanionEntry
from ftx.formats.faunet.rows import NARROW, WIDE, FaunetRow, fingerprint, number, parse
from ftx.formats.source import Source
from ftx.model.elements import BasicEvent, Container, Gate, HouseEvent
from ftx.model.expression import MISSION_TIME, Operation
from ftx.model.formula import Connective, EventKind, Formula, Ref
from ftx.model.model import Model, merge

_COMPLEMENT_OFFSET = 2000


def read(sources: Sequence[Source]) -> Model:
    """Reads listings and tables, with the companions that lie beside them or are given."""
    problems: list[Diagnostic] = []
    given = {s.path.resolve(): s for s in sources if companion.is_companion(s)}
    listings = [s for s in sources if s.path.resolve() not in given]
    if not listings:
        message = "this is the companion of a listing, and holds no logic"
        raise ModelError(error("no-listing", message, sources[0].at(), "give the listing instead"))
    files: list[str] = []
    parts: list[tuple[list[FaunetRow], list[CompanionEntry]]] = []
    for source in listings:
        entries = []
        if beside := companion.find_beside(source.path):
            given.pop(beside.resolve(), None)
            entries = companion.parse(Source.open(beside), problems)
            files.append(str(beside))
        rows = parse(source, listings, problems)
        if "#" not in (last := open_line(source)) and last[-1:].strip() and not _sealed(entries):
            problems.append(open_line_warning("listing-cut-short", source))
        if not rows and not entries and not problems:
            message = "the listing has no rows"
            problems.append(error("listing-syntax", message, source.at(1), "write a row per gate"))
        parts.append((rows, entries))

    # A listing whose companion has a fingerprint owns its numbers. The rest share theirs.
    groups = [part for part in parts if _sealed(part[1])]
    loose = [part for part in parts if not any(part is group for group in groups)]
    if loose:
        groups.append(([r for p in loose for r in p[0]], [e for p in loose for e in p[1]]))
    for source in given.values():
        groups[-1][1].extend(companion.parse(source, problems))
    models = [_Listing(rows, entries, problems).model() for rows, entries in groups]
    model = merge(models)
    if model.tops:
        model = replace(model, tops=tuple(top for each in models for top in each.top_names))
    return replace(model, files=tuple(files), diagnostics=tuple(problems))


def _sealed(entries: list[CompanionEntry]) -> bool:
    return any(entry.keyword == "listing" for entry in entries)


def _unpadded(token: str) -> str:
    sign = "-" * token.startswith("-")
    return sign + str(number(token.removeprefix("-")))


class _Listing:
    """Rows that share one set of tokens."""

    def __init__(
        self, rows: list[FaunetRow], entries: list[CompanionEntry], problems: list[Diagnostic]
    ) -> None:
        self.problems = problems
        self.unread_rows = any(problem.code == "listing-syntax" for problem in problems)
        self.entries = self._if_fresh(entries, rows)
        words = (word for row in rows for word in (row.token, *row.inputs))
        numeric = all(number(word.removeprefix("-")) >= 0 for word in words)
        if numeric:  # 007 and 7 are one event
            rows = [
                row._replace(token=_unpadded(row.token), inputs=tuple(map(_unpadded, row.inputs)))
                for row in rows
            ]
        self.rows = rows
        numbers = [number(row.token) for row in rows if not row.complex]
        schemes = [s for s in (NARROW, WIDE) if numbers and all(n in s.gates for n in numbers)]
        self.scheme = schemes[0] if numeric and schemes else None
        self.narrow = all(number(row.token) < WIDE.gates.start for row in rows)
        self.gates = {row.token for row in rows if not row.complex}
        # Complex events and module numbers stand for gates, but are counted as events.
        self.stand_ins = {row.token: row.token for row in rows if row.complex}
        for row in rows:
            if row.module in self.stand_ins or row.module in self.gates:
                message = f"the module number {row.module} of {row.token} is already in use"
                problems.append(error("listing-module", message, row.where, "use a free number"))
            elif row.module:
                self.stand_ins[row.module] = row.token
        self.described: dict[str, CompanionEntry] = {}
        for entry in self.entries:
            describes = entry.keyword in ("gate", "event", "house") and entry.subject != UNUSED
            if describes and self.described.setdefault(entry.subject, entry) is not entry:
                self._mismatch(entry, f"{entry.subject} is described twice", "keep one entry")
        self.events: dict[str, Location | None] = {}

    def _if_fresh(
        self, entries: list[CompanionEntry], rows: list[FaunetRow]
    ) -> list[CompanionEntry]:
        for entry in entries:
            if entry.keyword == "listing" and entry.subject != (actual := fingerprint(rows)):
                message = "this companion was written for other rows, so its data may be wrong"
                fix = (
                    "restore the listing; or, if you edited it and each number and name still"
                    f" means the same, change this line to: listing {actual}"
                )
                self.problems.append(error("stale-companion", message, entry.where, fix))
                return []
        return entries

    def model(self) -> Model:
        gates = [self._gate(row) for row in self.rows]
        basic: list[BasicEvent] = []
        houses: list[HouseEvent] = []
        tops: list[str] = []
        trees: dict[str, Container] = {}
        own: dict[str, Any] = {}
        for entry in self.entries:
            token, settings = entry.subject, entry.settings
            if (tree := settings.get("tree")) is not None:
                trees.setdefault(tree, Container(tree, location=entry.where))
            if entry.keyword == "tree":
                trees[token] = Container(token, label=settings.get("label"), location=entry.where)
            elif entry.keyword == "model":
                if twice := own.keys() & settings.keys():
                    self._mismatch(entry, f"the model's {min(twice)} is given twice", "keep one")
                own |= settings
            elif entry.keyword == "listing" or not self._matches(entry):
                continue
            elif entry.keyword == "top":
                tops.append(self._name(token))
            elif entry.keyword == "house":
                houses.append(HouseEvent(value=settings["value"], **_common(entry)))
            elif entry.keyword == "event":
                basic.append(_basic_event(entry))
        for token, where in self.events.items():
            if token not in self.described:
                basic.append(BasicEvent(token, location=where))
        self._check_names()
        self._check_whole()
        model = Model(
            name=own.get("name"),
            label=own.get("label"),
            containers=tuple(trees.values()),
            gates=tuple(gates),
            basic_events=tuple(basic),
            house_events=tuple(houses),
            tops=tuple(dict.fromkeys(tops)),
            cutoff=own.get("cutoff"),
            mission_time=own.get("mission-time"),
        )
        return self._top_first(model)

    def _top_first(self, model: Model) -> Model:
        tops = model.top_names
        if self.gates and not model.tops:  # a complex event that nothing uses is not a top
            spare = {self._name(row.token) for row in self.rows if row.complex}
            if spare.intersection(tops):
                model = replace(model, tops=tuple(top for top in tops if top not in spare))
        first = set(model.top_names)
        return replace(model, gates=tuple(sorted(model.gates, key=lambda g: g.name not in first)))

    def _check_whole(self) -> None:
        """ftx describes every event in a companion that it writes, and does so last."""
        lacking = [token for token in self.events if token not in self.described]
        if lacking and _sealed(self.entries) and not has_errors(self.problems):
            message = f"the companion is cut short: it has no entry for event {listed(lacking)}"
            fix = f"restore it; or, if you added the event, add the line: event {lacking[0]}"
            self._mismatch(self.entries[-1], message, fix)

    def _check_names(self) -> None:
        """A name from the companion must not capture another token."""
        owners = {t: t for t in (*self.gates, *self.stand_ins, *self.events) if t == self._name(t)}
        for token, entry in self.described.items():
            other = owners.setdefault(self._name(token), token)
            if other != token:
                message = f"{token} and {other} are both named {self._name(token)}"
                self._mismatch(entry, message, "give each its own name")

    def _matches(self, entry: CompanionEntry) -> bool:
        token = entry.subject
        is_gate = token in self.gates or self.stand_ins.get(token) == token
        if entry.keyword in ("gate", "top"):
            if not is_gate and not (entry.keyword == "top" and token in self.events):
                self._mismatch(entry, f"the listing has no gate {token}", "correct or delete it")
                return False
        elif token == UNUSED:
            if "name" not in entry.settings:
                self._mismatch(entry, "an event outside the listing needs a name", "add name=")
                return False
        elif token not in self.events:
            if not self.unread_rows:
                fix = f"correct it; an unused event is written: {entry.keyword} - name={token}"
                self._mismatch(entry, f"the listing has no basic event {token}", fix)
            return False
        return self.described.get(token, entry) is entry or entry.keyword == "top"

    def _mismatch(self, entry: CompanionEntry, message: str, fix: str) -> None:
        self.problems.append(error("companion-mismatch", message, entry.where, fix))

    def _name(self, token: str) -> str:
        entry = self.described.get(token)
        return entry.settings.get("name", token) if entry else token

    def _gate(self, row: FaunetRow) -> Gate:
        line = row.where.line if row.where else None
        tokens = [word.removeprefix("-") for word in row.inputs]
        undefined = self._undefined_gates(row, tokens)
        gates: list[Formula] = []
        events: list[Formula] = []
        moved = False
        for word, token in zip(row.inputs, tokens, strict=True):
            negated = word != token
            if twin := self._complement_of(token):
                token, negated = twin, not negated
            kind: EventKind = "gate"
            is_gate = token in self.gates or token in undefined
            if not is_gate and token not in self.stand_ins:
                kind = self._event(token, row)
            ref = Ref(self._name(self.stand_ins.get(token, token)), kind, line)
            moved = moved or (is_gate and bool(events))
            (gates if is_gate else events).append(
                Connective("not", (ref,), line=line) if negated else ref
            )
        if moved and not row.complex:
            message = f"{row.token} lists an event before a gate; the gates were moved first"
            self.problems.append(note("listing-order", message, row.where))
        formula = Connective(row.kind, (*gates, *events), line=line)
        entry = self.described.get(row.token)
        details = _common(entry) if entry else {"name": row.token}
        return Gate(formula=formula, **(details | {"location": row.where}))

    def _complement_of(self, token: str) -> str | None:
        """In the narrow numbering, 4000 is the complement of complex event 2000."""
        if not self.narrow or not 4000 <= (value := number(token)) < 6000:
            return None
        defined = token in self.stand_ins or token in self.gates or token in self.described
        twin = str(value - _COMPLEMENT_OFFSET)
        known = twin in self.stand_ins or (self.scheme is not None and twin in self.described)
        return twin if known and not defined else None

    def _undefined_gates(self, row: FaunetRow, tokens: list[str]) -> set[str]:
        """The inputs that the row takes for gates, although no row defines them."""
        others = [token for token in tokens if token not in self.gates]
        missing = 0 if row.gate_inputs is None else row.gate_inputs - len(tokens) + len(others)
        if self.scheme:
            undefined = [token for token in others if number(token) in self.scheme.gates]
        else:
            unknown = [t for t in others if t not in self.stand_ins and t not in self.described]
            undefined = unknown[: max(missing, 0)]
        if row.gate_inputs is not None and missing != len(undefined):
            found = len(tokens) - len(others) + len(undefined)
            message = (
                f"{row.token} counts {row.gate_inputs} of its inputs as gates, but has {found}"
            )
            fix = f"the counts of this row are {found} and {len(tokens) - found}"
            self.problems.append(error("listing-count", message, row.where, fix))
        return set(undefined)

    def _event(self, token: str, row: FaunetRow) -> EventKind:
        entry = self.described.get(token)
        if token not in self.events:
            self.events[token] = row.where
            value = number(token)
            message = f"{token} is numbered as a complex event, but no row defines it"
            fix = "give the complex-event table too, or describe the event in the companion"
            # Taking 2000 and its complement 4000 for independent events would give wrong numbers.
            twin = value + (_COMPLEMENT_OFFSET if value < 4000 else -_COMPLEMENT_OFFSET)
            paired = self.narrow and 2000 <= value < 6000 and str(twin) in self.events
            if entry is None and (paired or (self.scheme and value >= self.scheme.gates.stop)):
                self.problems.append(error("undefined-complex-event", message, row.where, fix))
            elif entry is None and value >= (NARROW if self.narrow else WIDE).gates.stop:
                message += "; it is read as a basic event"
                self.problems.append(warning("undefined-complex-event", message, row.where, fix))
        return "house-event" if entry and entry.keyword == "house" else "basic-event"


def _common(entry: CompanionEntry) -> dict[str, Any]:
    settings = entry.settings
    return {
        "name": settings.get("name", entry.subject),
        "label": settings.get("label"),
        "scope": (settings["tree"],) if "tree" in settings else (),
        "location": entry.where,
    }


def _basic_event(entry: CompanionEntry) -> BasicEvent:
    settings = entry.settings
    value = settings.get("probability", settings.get("frequency"))
    if "rate" in settings:
        value = Operation("exponential", (settings["rate"], MISSION_TIME))
    initiator = settings.get("initiator", "frequency" in settings)
    return BasicEvent(expression=value, initiator=initiator, **_common(entry))
