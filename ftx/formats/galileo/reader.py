"""From Galileo statements to a model."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ftx.core.diagnostics import Diagnostic, Location, error, has_errors, note
from ftx.formats._shared.text import parse_number
from ftx.formats.galileo.distributions import failure
from ftx.formats.galileo.dynamics import made_static
from ftx.formats.galileo.statements import (
    CONNECTIVES,
    HOUSE,
    VOTE,
    WITHOUT_DATA,
    Dynamic,
    Statement,
    Word,
    dynamic_kind,
    parse,
)
from ftx.formats.source import Source
from ftx.model.elements import BasicEvent, Gate, HouseEvent
from ftx.model.expression import Expression, Operation
from ftx.model.formula import Connective, EventKind, Formula, Operator, Ref
from ftx.model.model import DEFAULT_MISSION_TIME, Model

_DECLARATIONS = ("toplevel", "param", HOUSE, WITHOUT_DATA)
_OPERATORS: dict[str, Operator] = {"and": "and", "or": "or", "not": "not", "xor": "xor"}
_LAYOUT = 'a statement reads like: "Top" or "A" "B"; or like: "A" prob=0.01;'


def read(sources: Sequence[Source]) -> Model:
    """The files as one model. Each may name a top."""
    problems: list[Diagnostic] = []
    statements = [statement for source in sources for statement in parse(source, problems)]
    reader = _Reader(statements, problems)
    for statement in statements:
        if not statement.damaged:
            reader.add(statement)
    if not any(statement.words[0].keyword == "toplevel" for statement in statements):
        message, fix = "no toplevel statement names the top", 'start with: toplevel "Name";'
        problems.append(error("galileo-toplevel", message, sources[0].at(1), fix))
    # A refused gate has its error already, and must not also be reported as missing.
    kept = {item.name for item in (*reader.gates, *reader.events, *reader.houses)}
    kept |= {each.name for each in reader.dynamics}
    stand_ins = [Gate(n, False) for n, k in reader.kinds.items() if k == "gate" and n not in kept]
    model = Model(
        gates=(*reader.gates, *stand_ins),
        basic_events=tuple(reader.events),
        house_events=tuple(reader.houses),
        tops=tuple(top for top in dict.fromkeys(reader.tops) if top in kept),
    )
    if reader.dynamics:
        model = made_static(model, reader.dynamics, reader.dormancy, problems)
    if not has_errors(problems):
        problems += _assumptions(model)
    files = {str(source.path): index for index, source in enumerate(sources)}
    problems.sort(key=lambda d: (files[d.file or ""], d.line or 0))
    return replace(model, diagnostics=tuple(problems))


def _assumptions(model: Model) -> Iterator[Diagnostic]:
    timed = [event for event in model.basic_events if isinstance(event.expression, Operation)]
    if timed:
        message = (
            "a Galileo file holds no mission time: its rates are taken per hour,"
            f" over {DEFAULT_MISSION_TIME:,g} h unless --mission-time is given"
        )
        yield note("galileo-mission-time", message, timed[0].location)
    if repaired := [event for event in timed if getattr(event.expression, "op", "") == "GLM"]:
        message = (
            f"{repaired[0].name} is repaired, so the result is the unavailability at the mission"
            " time, and not the probability of any failure until then"
        )
        yield note("galileo-repair", message, repaired[0].location)


def _declaration(words: list[Word]) -> str | None:
    """The keyword that starts a statement, unless it is the bare name of a gate or an event."""
    if len(words) > 1 and words[1].value is not None:
        return None
    key = words[0].keyword
    is_gate = len(words) > 2 and (words[1].keyword in CONNECTIVES or VOTE.match(words[1].keyword))
    return key if key in _DECLARATIONS and not is_gate else None


def _is_event(words: list[Word]) -> bool:
    return len(words) > 1 and words[1].value is not None and words[1].keyword != "pdep"


def _number(setting: Word) -> float | None:
    return parse_number((setting.value or "").strip('"'))


class _Reader:
    def __init__(self, statements: list[Statement], problems: list[Diagnostic]) -> None:
        self.problems = problems
        self.gates: list[Gate] = []
        self.events: list[BasicEvent] = []
        self.houses: list[HouseEvent] = []
        self.dynamics: list[Dynamic] = []
        self.dormancy: dict[str, float] = {}
        self.tops: list[str] = []
        self.top_lines: dict[str, int | None] = {}
        self.kinds: dict[str, EventKind] = {}
        # A name may be missing only because its statement could not be read.
        self.whole = not problems
        self.undefined: set[str] = set()
        for words, _, _ in statements:
            key = _declaration(words)
            if key is None:
                self.kinds[words[0].text] = "basic-event" if _is_event(words) else "gate"
            elif key == WITHOUT_DATA:
                self.kinds.setdefault(words[-1].text, "basic-event")
        for words, _, _ in statements:
            if _declaration(words) == HOUSE and self.kinds.get(words[-1].text) == "basic-event":
                self.kinds[words[-1].text] = "house-event"
        self.counts = Counter(w[0].text for w, _, _ in statements if not _declaration(w))

    def add(self, statement: Statement) -> None:
        words, where, _ = statement
        name = words[0].text
        if key := _declaration(words):
            self._declare(key, words[1:], where)
        elif words[0].value is not None:
            self._refuse("syntax", f"the setting {name} belongs to no event", where, _LAYOUT)
        elif _is_event(words):
            self._event(name, failure(name, words[1:], where, self.problems), where)
            if stated := [word for word in words[1:] if word.keyword == "dorm"]:
                self.dormancy[name] = _number(stated[0]) or 0.0
        elif len(words) < 2 or words[1].quoted:
            self._refuse("syntax", f"{name} has no gate type and no failure data", where, _LAYOUT)
        elif (formula := self._formula(words, where)) is not None:
            self.gates.append(Gate(name, formula, location=where))

    def _event(self, name: str, expression: Expression | None, where: Location) -> None:
        if self.kinds[name] != "house-event":
            self.events.append(BasicEvent(name, expression, location=where))
            return
        if expression not in (0, 1, None):
            fix = f"give it prob=0 or prob=1, or delete its {HOUSE} comment"
            self._refuse("value", f"the house event {name} is neither true nor false", where, fix)
        self.houses.append(HouseEvent(name, expression == 1, location=where))

    def _declare(self, key: str, rest: list[Word], where: Location) -> None:
        if len(rest) != 1:
            self._refuse("syntax", f"{key} takes one name", where, f'write: {key} "Name";')
            return
        name = rest[0].text
        if key == "param":
            message = f"the parameter {name} has no value: ftx does not read parametric trees"
            self._refuse("unsupported", message, where, "put a number in each place that uses it")
        elif key == WITHOUT_DATA:
            if name not in self.counts:  # the data may have been added since
                self.events.append(BasicEvent(name, location=where))
        elif key == "toplevel" and where.file in self.top_lines:
            message = f"the top is already named on line {self.top_lines[where.file]}"
            self._refuse("toplevel", message, where, "keep one toplevel, and choose with --top")
        elif key == "toplevel":
            self.top_lines[where.file] = where.line
            self._reference(rest[0], key, where)
            self.tops.append(name)

    def _formula(self, words: list[Word], where: Location) -> Formula | None:
        head, kind, *inputs = words
        name, key = head.text, kind.keyword
        if setting := next((word for word in inputs if word.value is not None), None):
            message = f"the setting {setting.text} stands among the inputs of {name}"
            self._refuse("syntax", message, where, _LAYOUT)
            return None
        args = tuple(self._reference(word, name, where) for word in inputs)
        if what := dynamic_kind(key):
            probability = _number(kind) if key == "pdep" else 1.0
            if probability is None or not 0 <= probability <= 1:
                message = f"the pdep {name} needs a probability from 0 to 1"
                self._refuse("value", message, where, "write it like pdep=0.2")
            elif self.counts[name] > 1:
                self._refuse("syntax", f"{name} is defined twice", where, "keep one definition")
            else:
                self.dynamics.append(Dynamic(name, what, kind.text, args, where, probability))
        elif vote := VOTE.fullmatch(key):
            if vote[2] is None or int(vote[2]) == len(args):
                return Connective("atleast", args, int(vote[1] or vote[3]), line=where.line)
            message = f"{name} is a {kind.text} vote, but its inputs number {len(args)}"
            self._refuse("vote-count", message, where, "correct the type or the inputs")
        elif key == "xor" and len(args) > 2:
            message = f"the xor {name} has {len(args)} inputs: it may mean one, or an odd number"
            self._refuse("gate-type", message, where, "write it with gates of two inputs")
        elif key in _OPERATORS:
            return Connective(_OPERATORS[key], args, line=where.line)
        else:
            message = f"{name} has the unknown gate type {kind.text}"
            self._refuse("gate-type", message, where, "write and, or, 2of3, vot2, not or xor")
        return None

    def _reference(self, word: Word, user: str, where: Location) -> Ref:
        name = word.text
        if name not in self.kinds and name not in self.undefined and self.whole:
            self.undefined.add(name)
            fix = "define it or correct the name, and check that the file has not been cut short"
            at = where._replace(line=word.line)
            self._refuse("undefined", f"{name}, used by {user}, is not defined", at, fix)
        return Ref(name, self.kinds.get(name, "event"), word.line)

    def _refuse(self, code: str, message: str, where: Location, fix: str) -> None:
        self.problems.append(error(f"galileo-{code}", message, where, fix))
