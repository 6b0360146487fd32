"""Reads the flat part of S2ML+SBE: gates, and events and parameters with plain values."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple, NoReturn

from ftx.core.diagnostics import Diagnostic, error
from ftx.core.errors import ModelError
from ftx.formats._shared.text import clipped, parse_number
from ftx.formats.source import Source
from ftx.model.elements import BasicEvent, Gate, HouseEvent, Parameter
from ftx.model.expression import Expression, ParameterRef
from ftx.model.formula import MAX_NESTING, Connective, Formula, Ref
from ftx.model.model import Model, merge

_TOKEN = re.compile(
    r"//.*|/\*(?s:.*?)(?:\*/|\Z)|[+-]?(?:\d|\.\d)(?:[Ee][+-]|[\w.])*|\w+(?:[-.]\w+)*|\S|\n"
)
_NAME = re.compile(r"[^\W\d]\w*(?:[-.]\w+)*")
_TOP = re.compile(r"//\s*top:\s*(\S+)\s*")
_KINDS = {
    **dict.fromkeys(("gate", "flow"), "gate"),
    **dict.fromkeys(("basic-event", "state"), "basic-event"),
    **dict.fromkeys(("house-event", "source"), "house-event"),
    "parameter": "parameter",
}
_STRUCTURE = ("block", "class", "clones", "embeds", "extends", "include", "package", "domain")
_COUNTS = {"atleast": 1, "atmost": 1, "cardinality": 2, "nand": 0, "nor": 0}
_WORDS = {*_KINDS, *_COUNTS, "and", "or", "not", "true", "false"}
_FLATTEN = "flatten the model, or write it as Open-PSA XML"


class _Token(NamedTuple):
    text: str
    line: int


def read(sources: Sequence[Source]) -> Model:
    """The files as one model. Raises `ModelError` with the first fault of each declaration."""
    return merge([_Parser(source).run() for source in sources])


class _Parser:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.tops: list[str] = []
        self.ahead: list[_Token] = []

    def run(self) -> Model:
        found = []
        faults: list[Diagnostic] = []
        for statement in self.statements():
            self.ahead = statement[::-1]
            try:
                found.append(self.declaration())
            except ModelError as problem:
                faults += problem.diagnostics
                if statement[0].text in _STRUCTURE:  # what follows has names of its own
                    break
        if faults:
            raise ModelError(*faults)
        return Model(
            gates=tuple(each for each in found if isinstance(each, Gate)),
            basic_events=tuple(each for each in found if isinstance(each, BasicEvent)),
            house_events=tuple(each for each in found if isinstance(each, HouseEvent)),
            parameters=tuple(each for each in found if isinstance(each, Parameter)),
            tops=tuple(dict.fromkeys(self.tops)),
        )

    def statements(self) -> Iterator[list[_Token]]:
        """Each ends in a semicolon, or in an empty token where the file ends without one."""
        line, tokens = 1, []
        for text in _TOKEN.findall(self.source.text):
            if text.startswith("/*") and not text[2:].endswith("*/"):
                self.refuse(line, "this comment is never closed", "add */")
            if top := _TOP.fullmatch(text):
                self.tops.append(top[1])
            elif not text.startswith(("\n", "//", "/*")):
                tokens.append(_Token(text, line))
            line += text.count("\n")
            if text == ";":
                yield tokens
                tokens = []
        if tokens:
            yield [*tokens, _Token("", tokens[-1].line)]

    def declaration(self) -> Gate | BasicEvent | HouseEvent | Parameter:
        word, line = self.ahead[-1]
        if word in _STRUCTURE:
            subject = f"{word} {self.ahead[-2].text}".strip(' ";')
            message = f"{subject}: ftx reads only flat models, without blocks, classes or includes"
            self.refuse(line, message, _FLATTEN, "s2ml-unsupported")
        kind = _KINDS[self.take("gate, basic-event, house-event or parameter", *_KINDS)]
        name, where = self.name(), self.source.at(line)
        self.take("=", "=")
        found: Gate | BasicEvent | HouseEvent | Parameter
        if kind == "gate":
            found = Gate(name, self.formula(0), location=where)
        elif kind == "house-event":
            state = self.take("true or false", "true", "false")
            found = HouseEvent(name, state == "true", location=where)
        else:
            make = Parameter if kind == "parameter" else BasicEvent
            found = make(name, self.value(name), location=where)
        self.take("a semicolon", ";")
        return found

    def value(self, name: str) -> Expression:
        text, line = self.ahead[-1]
        if any(token.text in ("(", "*", "/", "+", "-") for token in self.ahead):
            message = f"the value of {name} is an expression or a law, which ftx does not read here"
            self.refuse(line, message, "give a number, or use Open-PSA XML", "s2ml-unsupported")
        if (number := parse_number(text)) is None:
            return ParameterRef(self.name("a number or a parameter"), line=line)
        self.ahead.pop()
        return number

    def formula(self, depth: int) -> Formula:
        """`not` binds tightest, and then `and`."""
        line = self.ahead[-1].line
        terms = [[self.operand(depth)]]
        while self.ahead[-1].text in ("and", "or"):
            if self.ahead.pop().text == "or":
                terms.append([])
            terms[-1].append(self.operand(depth))
        args = [Connective("and", tuple(x), line=line) if x[1:] else x[0] for x in terms]
        return Connective("or", tuple(args), line=line) if args[1:] else args[0]

    def operand(self, depth: int) -> Formula:
        text, line = self.ahead[-1]
        if depth > MAX_NESTING:
            message = f"the formula is nested more than {MAX_NESTING} levels deep"
            self.refuse(line, message, "give its parts gates of their own", "nesting-too-deep")
        if text not in ("(", "not", "true", "false", *_COUNTS):
            return Ref(self.name("an event"), line=line)
        self.ahead.pop()
        if text in _COUNTS:
            return self.listing(text, line, depth + 1)
        if text == "not":
            return Connective("not", (self.operand(depth + 1),), line=line)
        if text != "(":
            return text == "true"
        inner = self.formula(depth + (self.ahead[-1].text not in ("not", *_COUNTS)))
        self.take("a closing parenthesis", ")")
        return inner

    def listing(self, word: str, line: int, depth: int) -> Formula:
        counts = []
        for _ in range(_COUNTS[word]):
            if not re.fullmatch("[0-9]{1,9}", self.ahead[-1].text):
                self.unexpected("a whole number")
            counts.append(int(self.ahead.pop().text))
        self.take("an opening parenthesis", "(")
        args = [self.formula(depth)]
        while self.take("a comma or a closing parenthesis", ",", ")") == ",":
            args.append(self.formula(depth))
        if word == "atleast":
            return Connective("atleast", tuple(args), counts[0], line=line)
        if counts:
            return Connective("cardinality", tuple(args), [0, *counts][-2], counts[-1], line)
        return Connective("nand" if word == "nand" else "nor", tuple(args), line=line)

    def name(self, wanted: str = "a name") -> str:
        if not _NAME.fullmatch(self.ahead[-1].text) or self.ahead[-1].text in _WORDS:
            self.unexpected(wanted)
        return self.ahead.pop().text

    def take(self, wanted: str, *choices: str) -> str:
        if self.ahead[-1].text not in choices:
            self.unexpected(wanted)
        return self.ahead.pop().text

    def unexpected(self, wanted: str) -> NoReturn:
        text, line = self.ahead[-1]
        found = f"'{clipped(text)}'" if text else "the end of the file"
        fix = "a declaration reads like: gate top = a or b; or basic-event a = 0.01;"
        self.refuse(line, f"expected {wanted}, but found {found}", fix)

    def refuse(self, line: int, message: str, fix: str, code: str = "s2ml-syntax") -> NoReturn:
        raise ModelError(error(code, message, self.source.at(line), fix))
