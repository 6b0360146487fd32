"""Parses the right-hand side of one gate."""

import re
from collections.abc import Sequence

from ftx.formats.aralia.tokens import AraliaToken
from ftx.model.formula import MAX_NESTING, Connective, Formula, Operator, Ref

CONSTANTS = {"true": True, "false": False}
INFIX: dict[str, Operator] = {"<=>": "iff", "=>": "imply", "|": "or", "^": "xor", "&": "and"}

_LEVELS = (("<=>", "=>"), ("|", "^"), ("&",))  # loosest first
_NEGATIONS = ("~", "!", "-")
_MEANT = {"and": "&", "*": "&", ".": "&", "or": "|", "+": "|", "xor": "^", "not": "~", "/": "~"}
_CLOSERS = {"(": ")", "[": "]"}
_VOTES = {"@": "@(2, [a, b, c])", "#": "#(1, 2, [a, b, c])"}


class Mistake(Exception):
    """What is wrong with one definition."""

    def __init__(self, message: str, line: int, fix: str, code: str = "aralia-syntax") -> None:
        super().__init__(message)
        self.message, self.line, self.fix, self.code = message, line, fix, code


def is_name(token: AraliaToken) -> bool:
    """Whether the token can name an event. A number cannot: some dialects mean a constant by it."""
    word = token.text.lower()
    return token.kind == "word" and word not in CONSTANTS and not re.fullmatch(r"[\d.]+", word)


def parse(body: Sequence[AraliaToken], line: int) -> Formula:
    """The formula that the tokens after a `:=` on `line` spell. Raises `Mistake`."""
    parser = _Parser([*body, AraliaToken("end", "", body[-1].line if body else line, 0)])
    formula = parser.formula(0)
    if parser.next.kind in _CLOSERS.values():
        message = f"this '{parser.next.text}' closes nothing"
        raise Mistake(message, parser.next.line, "remove it, or add the bracket that it closes")
    if parser.next.kind != "end":
        raise parser.unexpected("an operator", "join arguments with &, |, ^, => or <=>")
    level = [formula]
    for _ in range(MAX_NESTING):
        if not (level := [arg for x in level if isinstance(x, Connective) for arg in x.args]):
            return formula
    raise _too_deep(line)


def _too_deep(line: int) -> Mistake:
    message = f"the formula is nested more than {MAX_NESTING} deep"
    return Mistake(message, line, "make gates of its parts", "nesting-too-deep")


def _grouped(args: list[Formula], signs: list[AraliaToken], level: int = 0) -> Formula:
    """Applies precedence to `args[0] signs[0] args[1] …`, where readers agree on it."""
    if not signs:
        return args[0]
    cuts = [i for i, sign in enumerate(signs) if sign.kind in _LEVELS[level]]
    if not cuts:
        return _grouped(args, signs, level + 1)
    first = signs[cuts[0]]
    for other in (signs[i] for i in cuts[1:]):
        if other.kind != first.kind or level == 0:
            one, two = first.text, other.text
            message = f"'a {one} b {two} c' can be read in more than one way"
            fix = f"add parentheses: (a {one} b) {two} c, or a {one} (b {two} c)"
            raise Mistake(message, other.line, fix, "aralia-ambiguous")
    spans = zip([0, *(i + 1 for i in cuts)], [*cuts, len(signs)], strict=True)
    parts = tuple([_grouped(args[i : j + 1], signs[i:j], level + 1) for i, j in spans])
    return Connective(INFIX[first.kind], parts, line=first.line)


class _Parser:
    def __init__(self, body: list[AraliaToken]) -> None:
        self.body = body
        self.place = 0

    @property
    def next(self) -> AraliaToken:
        return self.body[self.place]

    def take(self) -> AraliaToken:
        self.place += 1
        return self.body[self.place - 1]

    def unexpected(self, wanted: str, fix: str) -> Mistake:
        token = self.next
        before = self.body[self.place - 1].text if self.place else ":="
        found = "the definition ends" if token.kind == "end" else f"found '{token.text}'"
        if sign := _MEANT.get(token.text.lower()) or _MEANT.get(before.lower()):
            fix = f"write the operator as {sign}"
        elif before == token.text and before in INFIX:
            fix = f"write a single {before}"
        elif token.kind == "(" and self.place and self.body[self.place - 1].kind == "word":
            fix += f"; a vote reads like {_VOTES['@']}, and data like p(a) = 0.01"
        return Mistake(f"expected {wanted} after '{before}', but {found}", token.line, fix)

    def expect(self, sign: str, fix: str) -> AraliaToken:
        if self.next.kind != sign:
            raise self.unexpected(f"'{sign}'", fix)
        return self.take()

    def close(self, opener: AraliaToken, wanted: str, fix: str) -> None:
        closer = _CLOSERS[opener.kind]
        if self.next.kind == "end":
            raise Mistake(f"this '{opener.text}' is never closed", opener.line, f"add '{closer}'")
        if self.next.kind != closer:
            raise self.unexpected(f"{wanted}'{closer}'", fix)
        self.take()

    def formula(self, depth: int) -> Formula:
        if depth > MAX_NESTING:
            raise _too_deep(self.next.line)
        args, signs = [self.operand(depth)], []
        while self.next.kind in INFIX:
            signs.append(self.take())
            args.append(self.operand(depth))
        return _grouped(args, signs)

    def operand(self, depth: int) -> Formula:
        negations = []
        while self.next.kind in _NEGATIONS:
            negations.append(self.take())
            if len(negations) > MAX_NESTING:
                raise _too_deep(self.next.line)
        token = self.next
        result: Formula
        if is_name(token):
            result = Ref(self.take().text, line=token.line)
        elif token.text.lower() in CONSTANTS:
            result = CONSTANTS[self.take().text.lower()]
        elif token.kind == "(":
            self.take()
            result = self.formula(depth + 1)
            self.close(token, "an operator or ", "join arguments with &, |, ^, => or <=>")
        elif token.kind in _VOTES:
            result = self.vote(depth + 1)
        elif token.kind == "word":
            raise self.unexpected(
                "an event", "a number is not a name; constants are true and false"
            )
        else:
            raise self.unexpected("an event", "complete the formula, as in top := a | (b & ~c)")
        for sign in reversed(negations):
            result = Connective("not", (result,), line=sign.line)
        return result

    def vote(self, depth: int) -> Formula:
        sign = self.take()
        fix = f"write it like {_VOTES[sign.kind]}"
        opener = self.expect("(", fix)
        bounds = []
        for _ in range(1 if sign.kind == "@" else 2):
            if not re.fullmatch(r"[0-9]{1,9}", self.next.text):
                raise self.unexpected("a whole number", fix)
            bounds.append(int(self.take().text))
            self.expect(",", fix)
        bracket = self.expect("[", fix)
        args = [self.formula(depth)]
        while self.next.kind == ",":
            self.take()
            args.append(self.formula(depth))
        self.close(bracket, "',' or ", fix)
        self.close(opener, "", fix)
        if sign.kind == "@":
            return Connective("atleast", tuple(args), bounds[0], line=sign.line)
        return Connective("cardinality", tuple(args), bounds[0], bounds[1], sign.line)
