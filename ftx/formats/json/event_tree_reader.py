"""Reads event trees and instructions."""

from typing import Any, cast, get_args

from ftx.formats._shared.json_lines import JsonObject
from ftx.formats.json import layout
from ftx.formats.json.fault_tree_reader import FaultTreeReader
from ftx.formats.json.fields import nearest
from ftx.model.elements import Element
from ftx.model.event_trees import Branch, EventTree, Fork, ForkPath, Mention, NamedBranch, Procedure
from ftx.model.instructions import (
    Block,
    Call,
    CollectExpression,
    CollectFormula,
    Direction,
    If,
    Instruction,
    SetExpression,
    SetFormula,
)

# Stand-ins for what was reported as wrong.
_NOTHING = Block(())
_NOWHERE = Mention("sequence", "")


class EventTreeReader(FaultTreeReader):
    """Forks, instructions and the operators in them share one limit on nesting."""

    def event_tree(self, item: JsonObject) -> EventTree:
        """An event tree."""
        start, initial_state = item.get("initial_state"), Branch((), _NOWHERE)
        if type(start) is JsonObject:
            self.check_keys(start, layout.INITIAL_STATE)
            initial_state = self.branch(start, layout.INITIAL_STATE)
        elif "initial_state" in item:
            self.wrong_type('"initial_state"', "an object", start, item.lines["initial_state"])
        return EventTree(
            initial_state=initial_state,
            functional_events=self.definitions(
                item, "functional_events", layout.FUNCTIONAL_EVENT, self.functional_event
            ),
            sequences=self.definitions(item, "sequences", layout.SEQUENCE, self.procedure),
            branches=self.definitions(item, "branches", layout.NAMED_BRANCH, self.named_branch),
            **self.element(item),
        )

    def functional_event(self, item: JsonObject) -> Element:
        """A functional event."""
        return Element(**self.element(item))

    def procedure(self, item: JsonObject) -> Procedure:
        """A sequence or a rule."""
        return Procedure(instructions=self.instructions(item), **self.element(item))

    def named_branch(self, item: JsonObject) -> NamedBranch:
        """A named branch."""
        return NamedBranch(branch=self.branch(item, layout.NAMED_BRANCH), **self.element(item))

    def branch(self, item: JsonObject, shape: layout.Shape, depth: int = 1) -> Branch:
        """The instructions and the end of an initial state, a named branch or a path."""
        instructions = self.instructions(item, depth=depth)
        end = self.end_key(item, shape)
        name = self.name(item, end) if end else None
        if end in ("sequence", "branch") and name:
            return Branch(instructions, Mention(cast(Any, end), name, item.lines[end]))
        if end != "fork" or self.too_deep(depth, item.line):
            return Branch(instructions, _NOWHERE)
        paths = []
        for path in self.objects(item, "paths", layout.PATH):
            branch = self.branch(path, layout.PATH, depth + 1)
            paths.append(ForkPath(self.name(path, "state") or "", branch, path.line))
        return Branch(instructions, Fork(name or "", tuple(paths), item.lines["fork"]))

    def end_key(self, item: JsonObject, shape: layout.Shape) -> str | None:
        """The key that says how a branch ends. There must be just one."""
        ends = [key for key in item if key in layout.ENDS]
        # A misspelt key has been reported already.
        meant = {nearest(key, shape.allowed) for key in item.keys() - shape.allowed}
        if len(ends) > 1:
            message = f'{shape.title} cannot end in both "{ends[0]}" and "{ends[1]}"'
            self.report("unknown-key", message, item.lines[ends[1]], "keep one of the two")
        elif not ends:
            if meant.isdisjoint(layout.ENDS):
                fix = 'add "fork"' if "paths" in item else 'add "sequence", "branch" or "fork"'
                self.report("missing-key", f"{shape.title} has no end", item.line, fix)
        elif ends == ["fork"]:
            if "paths" not in item and "paths" not in meant:
                self.report("missing-key", 'a fork needs "paths"', item.line, 'add "paths"')
        elif "paths" in item:
            fix = f'remove "paths", or write "fork" in place of "{ends[0]}"'
            self.report("unknown-key", 'only a fork has "paths"', item.lines["paths"], fix)
        return ends[0] if ends else None

    def instructions(
        self, item: JsonObject, key: str = "instructions", depth: int = 1
    ) -> tuple[Instruction, ...]:
        """An array of instructions."""
        return tuple([self.instruction(each, at, depth) for each, at in self.entries(item, key)])

    def instruction(self, item: Any, line: int, depth: int) -> Instruction:
        """An instruction that stands on `line`, at that depth of nesting."""
        key = self.form(item, line, "an instruction", layout.INSTRUCTIONS)
        if key is None or (key in ("if", "block") and self.too_deep(depth, item.line)):
            return _NOTHING
        line = item.line
        if key == "collect_formula":
            return CollectFormula(self.formula_at(item, key, depth), line)
        if key == "collect_expression":
            return CollectExpression(self.expression_at(item, key, depth), line)
        if key == "block":
            return Block(self.instructions(item, key, depth + 1), line)
        if key == "if":
            arms = {
                arm: self.instruction(item[arm], item.lines[arm], depth + 1)
                for arm in ("then", "else")
                if arm in item
            }
            condition = self.expression_at(item, key, depth)
            return If(condition, arms.get("then", _NOTHING), arms.get("else"), line)
        named = self.naming_instruction(item, key, depth)
        return named if named.name else _NOTHING

    def naming_instruction(
        self, item: JsonObject, key: str, depth: int
    ) -> Call | SetFormula | SetExpression:
        """An instruction that calls or changes the definition named under `key`."""
        name, line = self.name(item, key) or "", item.line
        kind: Any = key.removeprefix("set_").replace("_", "-")
        if not key.startswith("set_"):
            return Call(kind, name, line)
        direction = cast(Direction | None, self.word(item, "direction", get_args(Direction)))
        if kind == "gate":
            return SetFormula(kind, name, self.formula_at(item, "formula", depth), direction, line)
        if kind == "house-event":
            return SetFormula(kind, name, self.flag(item, "value"), direction, line)
        return SetExpression(kind, name, self.expression_at(item, "value", depth), direction, line)
