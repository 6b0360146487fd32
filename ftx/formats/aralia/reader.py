"""From Aralia text to a model. A mistake costs only the definition that holds it."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile

from ftx.core.diagnostics import Diagnostic, error, warning
from ftx.formats._shared.text import clipped, parse_number, title_note
from ftx.formats.aralia.formulas import CONSTANTS, INFIX, Mistake, is_name, parse
from ftx.formats.aralia.tokens import TITLE, AraliaToken, tokens
from ftx.formats.source import Source
from ftx.model.elements import BasicEvent, Gate, HouseEvent
from ftx.model.formula import Connective, Formula, Ref
from ftx.model.model import Model, merge

_FORMS = "a definition reads like top := a | b, p(a) = 0.01 or s(h) = true"
_LOGIC = frozenset((*INFIX, ":=", "=", "~", "@", "#", "[", ";"))
_NAMES = "a name has letters, digits and '_', with single '-' or '.' inside"


def read(sources: Sequence[Source]) -> Model:
    """The files as one model."""
    return merge([_Reader(source).run() for source in sources])


def _statements(found: list[AraliaToken]) -> Iterator[list[AraliaToken]]:
    """Splits at `;` and before whatever starts a definition, so line ends need no meaning."""
    kinds = [token.kind for token in found] + ["end"] * 4
    current: list[AraliaToken] = []
    for i, token in enumerate(found):
        starts = False
        if token.kind == "word":
            opens_line = i == 0 or found[i - 1].line < token.line
            data = kinds[i + 1] == "(" and (token.text in "pPsS" or kinds[i + 4] == "=")
            defines = kinds[i + 1] == ":=" or (opens_line and kinds[i + 1] in ("=", ":"))
            # In the middle of a line, only after a definition: "pump a := …" is one bad name.
            follows = len(current) > 2
            starts = (data or defines) and (opens_line or follows)
        if current and (starts or token.kind == ";"):
            yield current
            current = []
        if token.kind != ";":
            current.append(token)
    if current:
        yield current


def _title(found: list[AraliaToken]) -> list[AraliaToken]:
    """The first line, if it is several words of prose and not a damaged definition."""
    line = list(takewhile(lambda token: token.line == found[0].line, found))
    rest = found[len(line) :]
    if not line[1:] or not rest[1:] or rest[0].kind != "word" or rest[1].kind not in (":=", "("):
        return []
    if any(token.kind in _LOGIC for token in line):
        return []
    if line[0].text.lower() in ("p", "s") and line[1].kind == "(":
        return []
    known = {token.text for token in rest if is_name(token)}
    defined = {token.text for token, after in pairwise(rest) if after.kind == ":="}
    name, *others = [token.text for token in line if token.kind == "word"] or [""]
    return [] if name in known - defined or (others and known.issuperset(others)) else line


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.gates: list[Gate] = []
        self.events: list[BasicEvent] = []
        self.houses: list[HouseEvent] = []
        self.problems: list[Diagnostic] = []

    def run(self) -> Model:
        found = tokens(self.source.text)
        self.check_ending(found)
        name = None
        if title := _title(found):
            where = self.source.at(title[0].line)
            self.problems.append(title_note("aralia-title", self.quoted(title), where))
        for index, statement in enumerate(_statements(found[len(title) :])):
            if index == 0 and len(statement) == 1 and statement[0].kind == "word":
                name = TITLE.decode(statement[0].text)
                continue
            self.define(statement)
        return Model(
            name,
            gates=tuple(self.gates),
            basic_events=tuple(self.events),
            house_events=tuple(self.houses),
            diagnostics=tuple(self.problems),
        )

    def report(self, mistake: Mistake, subject: str = "") -> None:
        where = self.source.at(mistake.line)
        self.problems.append(error(mistake.code, subject + mistake.message, where, mistake.fix))

    def check_ending(self, found: list[AraliaToken]) -> None:
        """Takes off a comment that never ends, and warns of a last word that may be cut short."""
        if not found:
            return
        last = found[-1]
        is_state = found[-2:][0].kind == "=" and last.text.lower() in CONSTANTS
        closed = last.kind == ";" or is_state
        if last.kind == "unclosed":
            self.report(Mistake("this comment is never closed", found.pop().line, "add */"))
        elif not (closed or "\n" in self.source.text[last.start :]):
            message = f"the file stops at '{clipped(last.text)}' with no line end, as if cut short"
            fix = "if the line is whole, end it with a line break or ';'"
            where = self.source.at(last.line)
            self.problems.append(warning("aralia-unterminated", message, where, fix))

    def define(self, statement: list[AraliaToken]) -> None:
        head = statement[0]
        kinds = [token.kind for token in statement[:5]]
        if kinds[:2] in (["word", ":="], ["word", "="], ["word", ":"]):
            self.gate(statement)
        elif kinds == ["word", "(", "word", ")", "="] and head.text.lower() in ("p", "s"):
            self.data(statement)
        else:
            line = [token for token in statement if token.line == head.line]
            fix = _FORMS
            if any(token.kind == ":=" for token in line[1:]):
                fix = _NAMES
            elif not (self.gates or self.events or self.houses):
                fix += "; a comment starts with #, and so must a title that reads like a formula"
            self.report(Mistake(f"'{self.quoted(line)}' is not a definition", head.line, fix))

    def quoted(self, span: list[AraliaToken]) -> str:
        return clipped(self.source.text[span[0].start : span[-1].start + len(span[-1].text)])

    def named(self, token: AraliaToken) -> bool:
        if not is_name(token):
            self.report(Mistake(f"'{token.text}' cannot name an event", token.line, "rename it"))
        return is_name(token)

    def gate(self, statement: list[AraliaToken]) -> None:
        head, sign, *body = statement
        if not self.named(head):
            return
        formula: Formula
        try:
            if sign.kind != ":=":
                fix = f"write {head.text} := … for a gate, or p({head.text}) = … for a probability"
                raise Mistake(f"expected ':=', but found '{sign.text}'", sign.line, fix)
            formula = parse(body, sign.line)
        except Mistake as mistake:
            self.report(mistake, f"gate {head.text}: ")
            # A stand-in, so that the gate does not seem undefined nor its inputs unused.
            refs = {t.text: Ref(t.text, line=t.line) for t in body if is_name(t) and t != head}
            formula = Connective("or", tuple(refs.values())) if refs else False
        self.gates.append(Gate(head.text, formula, location=self.source.at(head.line)))

    def data(self, statement: list[AraliaToken]) -> None:
        head, name, rest = statement[0], statement[2], statement[5:]
        value = [token for token in rest if token.line == rest[0].line]
        text = self.quoted(value) if value else ""
        where = self.source.at(head.line)
        if not self.named(name):
            return
        if head.text.lower() == "s":
            if text.lower() not in CONSTANTS:
                message = (
                    f"the state of {name.text} is '{text}'" if text else "the state is missing"
                )
                self.report(Mistake(message, head.line, "write true or false"))
            self.houses.append(HouseEvent(name.text, text.lower() == "true", location=where))
        else:
            whole = value and self.source.text[value[0].start : value[-1].start] + value[-1].text
            if (number := parse_number(whole or "")) is None:
                what = f"'{text}', which is not a number" if text else "missing"
                message = f"the probability of {name.text} is {what}"
                fix = "write a number such as 0.001 or 1e-3, with a point and not a comma"
                self.report(Mistake(message, head.line, fix, "invalid-number"))
            self.events.append(BasicEvent(name.text, number, location=where))
        if stray := rest[len(value) :]:
            line = [token for token in stray if token.line == stray[0].line]
            self.report(Mistake(f"'{self.quoted(line)}' is not a definition", line[0].line, _FORMS))
