"""Reads flag sets, change sets, post-processing rules and the other parts of a plant model."""

from typing import Any, cast, get_args

from ftx.formats._shared.json_lines import JsonObject
from ftx.formats.json import layout
from ftx.formats.json.assessment_reader import AssessmentReader
from ftx.model.conventions import CONVENTIONS, ProcessFlag
from ftx.model.event_trees import Group, Mention
from ftx.model.flag_sets import ChangeSet, EventChange, Flag, FlagSet, FlagSetUse
from ftx.model.formula import MAX_NESTING
from ftx.model.rules import (
    Action,
    Clause,
    Combination,
    Condition,
    Criterion,
    CutSetRule,
    DeleteTerm,
    RuleReach,
)

_WITH_EVENT = ("add-event", "delete-event")
_ACTIONS = (*_WITH_EVENT, "delete-root", "new-set", "copy-set", "copy-root")
_WITH_SUBJECT = ("event-tree", "sequence", "gate")


class PlantReader(AssessmentReader):
    """Reads everything that the format holds."""

    def further_sections(self, root: JsonObject) -> dict[str, Any]:
        """The fields of the model that a plain fault tree lacks."""
        return {**super().further_sections(root), **self.plant_sections(root)}

    def plant_sections(self, root: JsonObject) -> dict[str, Any]:
        """The convention, and each of `layout.PLANT_SECTIONS`."""
        named: dict[str, tuple[layout.Shape, Any]] = {
            "event_tree_groups": (layout.EVENT_TREE_GROUP, self.event_tree_group),
            "flag_sets": (layout.FLAG_SET, self.flag_set),
            "flag_set_uses": (layout.FLAG_SET_USE, self.flag_set_use),
            "change_sets": (layout.CHANGE_SET, self.change_set),
            "delete_terms": (layout.DELETE_TERM, lambda item: DeleteTerm(**self.element(item))),
            "process_flags": (layout.PROCESS_FLAG, self.process_flag),
        }
        found: dict[str, Any] = {key: self.definitions(root, key, *named[key]) for key in named}
        rules = self.objects(root, "cut_set_rules", layout.CUT_SET_RULE)
        found["cut_set_rules"] = tuple(map(self.cut_set_rule, rules))
        return {**found, "convention": self.word(root, "convention", CONVENTIONS)}

    def event_tree_group(self, item: JsonObject) -> Group:
        """A group of event trees."""
        members = (Mention("event-tree", *each) for each in self.located_names(item, "members"))
        return Group(members=tuple(members), **self.element(item))

    def flag_set(self, item: JsonObject) -> FlagSet:
        """A flag set."""
        flags = [
            Flag(name, self.flag(each, "value"), each.line)
            for each in self.objects(item, "flags", layout.FLAG)
            if (name := self.name(each, "event"))
        ]
        return FlagSet(flags=tuple(flags), **self.element(item))

    def flag_set_use(self, item: JsonObject) -> FlagSetUse:
        """The flag set of a sequence or top gate."""
        kind = cast(Any, self.word(item, "kind", ("sequence", "gate")) or "sequence")
        flag_set = self.name(item, "flag_set") or ""
        return FlagSetUse(kind=kind, flag_set=flag_set, **self.element(item))

    def change_set(self, item: JsonObject) -> ChangeSet:
        """A change set."""
        changes = [
            EventChange(name, self.expression_at(each, "value"), each.line)
            for each in self.objects(item, "changes", layout.CHANGE)
            if (name := self.name(each, "event"))
        ]
        return ChangeSet(changes=tuple(changes), **self.element(item))

    def process_flag(self, item: JsonObject) -> ProcessFlag:
        """A process flag."""
        return ProcessFlag(
            flag=self.text(item, "flag") or "",
            expression=self.expression_at(item, "value") if "value" in item else None,
            event=self.name(item, "event"),
            **self.element(item),
        )

    def cut_set_rule(self, item: JsonObject) -> CutSetRule:
        """A post-processing rule, which need not have a name."""
        reach = self.word(item, "reach", get_args(RuleReach))
        if reach or "reach" not in item:
            self.needed(item, "subject", reach in _WITH_SUBJECT, "a rule of this reach")
        common = self.element(item)
        return CutSetRule(
            common.pop("name") or "",
            clauses=tuple(map(self.clause, self.objects(item, "clauses", layout.CLAUSE))),
            reach=cast(RuleReach, reach or "everything"),
            subject=self.name(item, "subject"),
            unsupported=self.text(item, "unsupported"),
            **common,
        )

    def clause(self, item: JsonObject) -> Clause:
        """A condition and its actions."""
        actions = []
        for each in self.objects(item, "then", layout.ACTION):
            if kind := self.word(each, "action", _ACTIONS):
                self.needed(each, "event", kind in _WITH_EVENT, f'the action "{kind}"')
                if (name := self.name(each, "event")) or kind not in _WITH_EVENT:
                    actions.append(Action(cast(Any, kind), name, each.line))
        condition = self.condition(item.get("if", False), item.lines.get("if", item.line))
        return Clause(condition, tuple(actions), item.line)

    def needed(self, item: JsonObject, key: str, wanted: bool, title: str) -> None:
        """Reports a key that is missing where it is wanted, or present where it is not."""
        if wanted and key not in item:
            self.report("missing-key", f'{title} needs "{key}"', item.line, f'add "{key}"')
        elif key in item and not wanted:
            self.report("unknown-key", f'{title} has no key "{key}"', item.lines[key], "remove it")

    def condition(self, value: Any, line: int, depth: int = 0) -> Condition:
        """A question about a cut set. One that cannot be read is reported, and is false."""
        if type(value) is bool:
            return value
        if type(value) is str and value:
            return Criterion("event", value, line)
        key = self.form(value, line, "a condition", layout.CONDITIONS)
        if key is None:
            return False
        if key != "op":
            name = self.name(value, key)
            return Criterion(cast(Any, key), name, value.line) if name else False
        if depth >= MAX_NESTING:
            message = f"conditions are nested more than {MAX_NESTING} deep"
            self.report("nesting-too-deep", message, line, "split the rule")
            return False
        op = self.word(value, "op", ("and", "or", "not"))
        args = tuple([self.condition(*each, depth + 1) for each in self.entries(value, "args")])
        if op == "not" and len(args) != 1:
            message = f'"not" takes one condition, and has {len(args)}'
            self.report("wrong-type", message, line, "give it one")
            return False
        return Combination(cast(Any, op), args) if op else False
