"""Writes rules in SAPHIRE's language."""

import json
import re
from collections.abc import Iterable, Iterator

from ftx.formats.saphire_rules.tokens import ACTIONS, NAME, RESERVED
from ftx.model.rules import Combination, Condition, CutSetRule

_WORDS = {kind: word for word, kind in reversed(ACTIONS.items())}
_TESTS = {
    "event": "{}",
    "complement": "/{}",
    "initiator": "init({})",
    "failed": "system({})",
    "succeeded": "system(/{})",
}
_WIDTH = 100


def text(rules: Iterable[CutSetRule]) -> str:
    """The rules as text that `parse` reads back. Their reach is not part of it.

    A name that the language cannot spell is put in double quotes, with JSON's escapes.
    """
    rules = tuple(rules)
    kept = "\n".join(rule.unsupported or "" for rule in rules)
    macros = re.findall(rf"(?m)^((?>{NAME.pattern}))\s*=", kept)
    taken = RESERVED | {name.lower() for name in macros}
    return "\n".join("".join(f"{line}\n" for line in _lines(rule, taken)) for rule in rules)


def _lines(rule: CutSetRule, taken: frozenset[str]) -> Iterator[str]:
    if rule.unsupported is not None:
        yield rule.unsupported
        return
    if not rule.clauses:
        yield "if ~always then"
    for number, clause in enumerate(rule.clauses, 1):
        if clause.condition is True and 1 < number == len(rule.clauses):
            yield "else"
        else:
            test = _condition(clause.condition, taken)
            if len(test) > _WIDTH and getattr(clause.condition, "op", None) == "or":
                test = _condition(clause.condition, taken, " +\n    ")
            yield f"{'if' if number == 1 else 'elsif'} {test} then"
        for action in clause.actions:
            event = "" if action.name is None else f" = {_name(action.name, taken)}"
            yield f"  {_WORDS[action.kind]}{event};"
    yield "endif"


def _condition(condition: Condition, taken: frozenset[str], plus: str = " + ") -> str:
    if isinstance(condition, bool):
        return "always" if condition else "~always"
    if not isinstance(condition, Combination):
        return _TESTS[condition.kind].format(_name(condition.name, taken))
    if not condition.args:
        return _condition(condition.op == "and", taken)
    bracketed = ("or",) if condition.op == "or" else ("and", "or")
    parts = [
        f"({_condition(each, taken)})"
        if getattr(each, "op", None) in bracketed or (each is True and condition.op == "not")
        else _condition(each, taken)
        for each in condition.args
    ]
    if condition.op == "not":
        return f"~{parts[0]}"
    return (plus if condition.op == "or" else " * ").join(parts)


def _name(name: str, taken: frozenset[str]) -> str:
    if NAME.fullmatch(name) and name.lower() not in taken:
        return name
    # Bare, these two would make the name one of SAPHIRE's wildcard patterns.
    return json.dumps(name, ensure_ascii=False).replace("*", r"\u002a").replace("?", r"\u003f")
