"""Reads rules and macros, and goes on after each fault so that all are found at once."""

from collections.abc import Container

from ftx.core.diagnostics import Diagnostic, Location
from ftx.core.wording import did_you_mean
from ftx.formats.saphire_rules.conditions import ConditionReader, Macro, ParsedCondition, Slip
from ftx.formats.saphire_rules.tokens import (
    ACTIONS,
    ENDS,
    OTHER_WORDS,
    PLUG_INS,
    RESERVED,
    STRUCTURE,
    RuleToken,
)
from ftx.model.rules import Action, Clause, Condition, CutSetRule, RuleReach

_KINDS = {word.lower(): kind for word, kind in ACTIONS.items()}
_BREAKS = ("end_rule_section", "^eos", "")


def parse(
    text: str, where: Location, reach: RuleReach = "everything", subject: str | None = None
) -> tuple[tuple[CutSetRule, ...], list[Diagnostic]]:
    """The rules of a text whose first line is at `where`, and every problem in it.

    A rule with an error is left out. One that ftx cannot carry out keeps its text in `unsupported`.
    """
    reader = _RuleReader(text, where)
    rules = []
    while (first := reader.next).kind != "end":
        if (clauses := reader.statement()) is None:
            continue
        location = Location(where.file, first.line)
        if reader.supported:
            rules.append(CutSetRule("", clauses, reach, subject, location=location))
        else:
            texts = (*(each for _, each in sorted(reader.needs.items())), reader.since(first))
            rules.append(CutSetRule("", (), reach, subject, "\n".join(texts), location=location))
    return tuple(rules), list(dict.fromkeys(reader.problems))


class _RuleReader(ConditionReader):
    def statement(self) -> tuple[Clause, ...] | None:
        """Takes a statement, and gives its clauses if it is a rule without errors."""
        self.supported, self.needs = True, {}
        before, first = len(self.problems), self.next
        if first.key == "if":
            clauses = self._rule()
            sound = all(each.severity != "error" for each in self.problems[before:])
            return clauses if sound else None
        if self._at_macro():
            self._macro()
        elif not self.accept(";", *_BREAKS):
            message = f"expected `if` or a macro, but found {first.shown}"
            self.report(message, first, "write a rule as `if A * B then DeleteRoot; endif`")
            self.take()
            while self.next.key not in ("if", *_BREAKS) and not self._at_macro():
                self.take()
        return None

    def since(self, first: RuleToken) -> str:
        """The text from a token to the last one taken."""
        last = self.tokens[self.index - 1]
        return self.text[first.start : last.start + len(last.text)]

    def _at_macro(self) -> bool:
        named = self.next.kind == "word" and self.next.key not in RESERVED
        return named and self.tokens[self.index + 1].key == "="

    def _skip_to(self, keys: Container[str]) -> None:
        while self.next.key not in keys:
            self.take()

    def _macro(self) -> None:
        name, _ = self.take(), self.take()
        term = ParsedCondition(False)
        try:
            term = self.condition()
            self.expect(";", f"join names with * or +, and end the macro {name.text} with ;")
        except Slip:
            while self.next.key not in (";", "if", *_BREAKS) and not self._at_macro():
                self.take()
        if line := self.event_lines.pop(name.key, None):
            message = f"the macro {name.text} is used on line {line}, before it is defined"
            self.report(message, name, "define it first, or give it another name")
        texts = {**self.needs, name.start: self.since(name)}
        self.macros[name.key] = Macro(term, texts, self.supported)

    def _rule(self) -> tuple[Clause, ...]:
        first = opening = self.take()
        clauses = []
        while True:
            condition = True if opening.key == "else" else self._test()
            clauses.append(Clause(condition, self._actions(), opening.line))
            if self.next.key not in ("elsif", "elseif", "else"):
                break
            if opening.key == "else":
                self.report(f"{self.next.shown} comes after `else`", self.next, "put `else` last")
            opening = self.take()
        if not self.accept("endif"):
            fix = "end the rule with `endif`"
            if opening.key == "else" and self.next.key == "if" and not clauses[-1].actions:
                fix = "write `elsif` for `else if`"
            elif self.next.key == "if":
                fix += "; a rule cannot stand inside another"
            self.report(f"this `if` has no `endif` before {self.next.shown}", first, fix)
        return tuple(clauses)

    def _test(self) -> Condition:
        try:
            term = self.condition()
            self.expect("then", "join names with * (and) or + (or), and check the brackets")
        except Slip:
            self._skip_to(STRUCTURE | {*_KINDS})
            self.accept("then")
            return False
        return term.condition

    def _actions(self) -> tuple[Action, ...]:
        actions = []
        while self.next.key not in ENDS and self.next.key != "if":
            if self.accept(";"):
                continue
            try:
                if action := self._action():
                    actions.append(action)
            except Slip:
                self._skip_to(ENDS | {";", "if", *_KINDS})
        return tuple(actions)

    def _action(self) -> Action | None:
        word = self.take()
        if word.key in PLUG_INS | OTHER_WORDS:
            self.supported = False
            self._skip_to(ENDS | {";", "if", *_KINDS})
            return None
        if word.key not in _KINDS:
            self.fail(f"{word.shown} is not an action", word, _nearest_action(word.key))
        self.assume(word)
        kind, name = _KINDS[word.key], None
        if kind in ("add-event", "delete-event"):
            self.expect("=", f"write {word.text} = NAME;")
            if self.accept("/"):
                self.supported = False
            name = self.name()
        if self.next.key not in ENDS and self.next.key not in ("if", *_KINDS):
            self.expect(";", "end each action with ; and name one event in it at most")
        return Action(kind, name, word.line)


def _nearest_action(word: str) -> str:
    near = did_you_mean(word, (*ACTIONS, "endif", "elsif"), fold=True)
    return near or "write one of " + ", ".join(ACTIONS)
