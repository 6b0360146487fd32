"""Reads the conditions of rules, and expands the macros in them."""

import json
from typing import Literal, NamedTuple, NoReturn

from ftx.core.diagnostics import Location, error, warning
from ftx.formats.saphire_rules.tokens import OTHER_WORDS, PLUG_INS, RESERVED, RuleToken, tokens
from ftx.model.rules import Combination, Condition, Criterion

MAX_DEPTH = 60
MAX_TESTS = 500_000
"""Limits on the nesting of one condition, and on all the tests that macros may expand to."""

_ASSUMPTIONS = {
    "/": "/X is taken to mean that the cut set holds the complement of X",
    "system": "system(T) is taken to mean that the sequence fails the tree T, "
    "and system(/T) that T succeeds in it",
    "recovery": "`Recovery = E` is taken to add E to the cut set, as AddEvent does",
    "newcutset": "NewCutset is taken to start a further, empty cut set",
    "copycutset": "CopyCutset is taken to start a further cut set, a copy of the present one",
    "copyroot": "CopyRoot is taken to start a further cut set, a copy of the one that matched",
}


class Slip(Exception):
    """A fault in the text has been recorded, and reading goes on at the next safe place."""


class ParsedCondition(NamedTuple):
    """A condition, with its number of tests and its depth once macros are expanded."""

    condition: Condition
    size: int = 1
    depth: int = 0


class Macro(NamedTuple):
    """A named condition. `texts` has its definition and those that it needs, by their offsets."""

    term: ParsedCondition
    texts: dict[int, str]
    supported: bool


class ConditionReader:
    """A place in the tokens. `supported` and `needs` describe the statement that is being read."""

    def __init__(self, text: str, where: Location) -> None:
        self.text, self.file = text, where.file
        self.tokens, self.problems = tokens(text, where)
        self.index = 0
        self.macros: dict[str, Macro] = {}
        self.event_lines: dict[str, int] = {}
        self.supported = True
        self.needs: dict[int, str] = {}
        self._expanded = 0
        self._assumed: set[str] = set()

    @property
    def next(self) -> RuleToken:
        """The token that has not been taken yet."""
        return self.tokens[self.index]

    def take(self) -> RuleToken:
        """Moves past the next token, unless that is the end."""
        token = self.next
        self.index += token.kind != "end"
        return token

    def accept(self, *keys: str) -> bool:
        """Takes the next token if it is one of these."""
        return self.next.key in keys and bool(self.take())

    def expect(self, key: str, fix: str | None = None) -> None:
        """Takes the next token, which must be this one."""
        if not self.accept(key):
            self.fail(f"expected `{key}`, but found {self.next.shown}", self.next, fix)

    def report(self, message: str, token: RuleToken, fix: str | None = None) -> None:
        """Records an error at a token."""
        self.problems.append(error("rule-syntax", message, Location(self.file, token.line), fix))

    def fail(self, message: str, token: RuleToken, fix: str | None = None) -> NoReturn:
        """Records an error, and gives up the present condition or action."""
        self.report(message, token, fix)
        raise Slip

    def assume(self, token: RuleToken) -> None:
        """Warns, once, of a construct whose meaning has not been confirmed against SAPHIRE."""
        if token.key in _ASSUMPTIONS and token.key not in self._assumed:
            self._assumed.add(token.key)
            message = f"{_ASSUMPTIONS[token.key]}; this has not been confirmed against SAPHIRE"
            fix = "compare the cut sets that such a rule changes with SAPHIRE's"
            where = Location(self.file, token.line)
            self.problems.append(warning("rule-assumption", message, where, fix))

    def name(self) -> str:
        """Takes the name of an event, an initiator or a tree."""
        token = self.next
        if token.kind == "word" and token.key not in RESERVED:
            return self.take().text
        if token.kind != "quoted":
            unclosed = token.text.startswith('"')
            fix = "close the quotes" if unclosed else "put a name with unusual characters in quotes"
            self.fail(f"expected a name, but found {token.shown}", token, fix)
        self.take()
        if "*" in token.text or "?" in token.text:  # one of SAPHIRE's wildcard patterns
            self.supported = False
        try:
            name: str = json.loads(token.text, strict=False)
        except ValueError:
            self.fail(f"{token.shown} has a stray backslash", token, "write it twice")
        if not name:
            self.fail("the name in quotes is empty", token)
        return name

    def condition(self, depth: int = 0) -> ParsedCondition:
        """Takes a condition. `*` binds more tightly than `+`."""
        alternatives = []
        while True:
            factors = [self._factor(depth)]
            while self.accept("*"):
                factors.append(self._factor(depth))
            alternatives.append(self._joined("and", factors))
            if not self.accept("+"):
                return self._joined("or", alternatives)

    def _joined(
        self, op: Literal["and", "or", "not"], terms: list[ParsedCondition]
    ) -> ParsedCondition:
        if len(terms) == 1 and op != "not":
            return terms[0]
        depth = 1 + max(term.depth for term in terms)
        self._check_depth(depth)
        condition = Combination(op, tuple(term.condition for term in terms))
        return ParsedCondition(condition, sum(term.size for term in terms), depth)

    def _check_depth(self, depth: int, limit: int = MAX_DEPTH) -> None:
        if depth > limit:
            message = f"the condition is nested more than {MAX_DEPTH} deep"
            self.fail(message, self.next, "split the rule into simpler ones")

    def _factor(self, depth: int) -> ParsedCondition:
        token = self.next
        self._check_depth(depth, 2 * MAX_DEPTH)  # a negation may have a sign and a bracket
        if self.accept("~"):
            if self.accept("always"):
                return ParsedCondition(False)
            return self._joined("not", [self._factor(depth + 1)])
        if self.accept("("):
            term = self.condition(depth + 1)
            self.expect(")", f"join names with * or +, and close the bracket of line {token.line}")
            return term
        if self.accept("always"):
            return ParsedCondition(True)
        if self.accept(*PLUG_INS):
            self.supported = False
            return ParsedCondition(False)
        if self.accept("/"):
            if self.next.key in self.macros:
                self.fail(f"{self.next.text} is a macro, and has no complement", token, "write ~")
            self.assume(token)
            return ParsedCondition(Criterion("complement", self.name(), token.line))
        name = self.name()
        if token.kind == "word" and self.next.key == "(":
            return self._call(token)
        if token.key in self.macros:
            return self._expansion(token)
        self.event_lines.setdefault(token.key, token.line)
        return ParsedCondition(Criterion("event", name, token.line))

    def _expansion(self, token: RuleToken) -> ParsedCondition:
        macro = self.macros[token.key]
        self._expanded += macro.term.size + len(macro.texts)
        if self._expanded > MAX_TESTS:
            self.index = len(self.tokens) - 1
            message = f"the macros expand to more than {MAX_TESTS:,} tests, so reading stops here"
            self.fail(message, token, "use fewer macros inside macros")
        self.supported &= macro.supported
        self.needs |= macro.texts
        return macro.term

    def _call(self, token: RuleToken) -> ParsedCondition:
        if token.key not in ("init", "system", *OTHER_WORDS):
            fix = "write init(...) or system(...), or put * or + before the bracket"
            self.fail(f"there is no test {token.text}(...)", token, fix)
        self.take()
        if token.key in OTHER_WORDS:
            self.supported = False
            while self.next.key not in RESERVED and self.next.key != ")":
                self.take()
            self.expect(")")
            return ParsedCondition(False)
        self.assume(token)
        kind: Literal["initiator", "failed", "succeeded"] = "initiator"
        if token.key == "system":
            kind = "succeeded" if self.accept("/") else "failed"
        criterion = Criterion(kind, self.name(), token.line)
        self.expect(")", f"give {token.text}(...) one name")
        return ParsedCondition(criterion)
