"""Writes flag sets, change sets, post-processing rules and the other parts of a plant model."""

from collections.abc import Callable
from typing import Any

from ftx.formats.json.pieces import STEP, definition, inline, quote, row, section, text, value
from ftx.model.conventions import ProcessFlag
from ftx.model.event_trees import Group
from ftx.model.flag_sets import ChangeSet, FlagSet, FlagSetUse
from ftx.model.rules import Clause, Combination, Condition, CutSetRule

_OUTER = 2 * STEP


def _event_tree_group(group: Group) -> str:
    return definition(group, members=row([quote(each.name) for each in group.members]) or "[]")


def _flag_set(item: FlagSet) -> str:
    flags = (inline(event=quote(flag.name), value=quote(flag.value)) for flag in item.flags)
    return definition(item, flags=section(flags, _OUTER))


def _flag_set_use(use: FlagSetUse) -> str:
    return definition(use, kind=quote(use.kind), flag_set=quote(use.flag_set))


def _change_set(item: ChangeSet) -> str:
    changes = (inline(event=quote(c.name), value=value(c.expression)) for c in item.changes)
    return definition(item, changes=section(changes, _OUTER))


def _cut_set_rule(rule: CutSetRule) -> str:
    return definition(
        rule,
        reach=None if rule.reach == "everything" else quote(rule.reach),
        subject=text(rule.subject),
        clauses=section(map(_clause, rule.clauses), _OUTER),
        unsupported=text(rule.unsupported),
    )


def _clause(clause: Clause) -> str:
    actions = [inline(action=quote(each.kind), event=text(each.name)) for each in clause.actions]
    return inline(**{"if": _condition(clause.condition), "then": row(actions) or "[]"})


def _condition(item: Condition) -> str:
    if isinstance(item, bool):
        return quote(item)
    if isinstance(item, Combination):
        return inline(op=quote(item.op), args=row([*map(_condition, item.args)]) or "[]")
    return quote(item.name) if item.kind == "event" else inline(**{item.kind: quote(item.name)})


def _process_flag(item: ProcessFlag) -> str:
    return definition(
        item, flag=quote(item.flag), event=text(item.event), value=value(item.expression)
    )


WRITERS: dict[str, Callable[[Any], str]] = {
    "event_tree_groups": _event_tree_group,
    "flag_sets": _flag_set,
    "flag_set_uses": _flag_set_use,
    "change_sets": _change_set,
    "cut_set_rules": _cut_set_rule,
    "delete_terms": definition,
    "process_flags": _process_flag,
}
"""What gives the text of one definition, for each of `layout.PLANT_SECTIONS`."""
