"""Walks event trees and runs their instructions (Open-PSA MEF 2.0d, "Event Tree Layer")."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from ftx.core.checkpoints import checkpoint
from ftx.core.diagnostics import Diagnostic, Location, error
from ftx.core.errors import ModelError
from ftx.logic.event_trees.settings import Redefinition, Setting, SettingBuilder, answered, key_of
from ftx.model.elements import Element
from ftx.model.event_trees import Branch, EventTree, Fork, Phase
from ftx.model.formula import Connective, Formula, Ref
from ftx.model.instructions import (
    Block,
    Call,
    CollectExpression,
    CollectFormula,
    If,
    Instruction,
    SetExpression,
    SetFormula,
)

MOST_PATHS = 100_000
"""For one initiator. Named branches and links let a short file describe 2ⁿ paths."""
_MOST_STEPS = 50 * MOST_PATHS


class Collected(NamedTuple):
    """A collect instruction, and the setting in which it is to be read."""

    instruction: CollectFormula | CollectExpression
    setting: Setting
    where: Location | None


class Path(NamedTuple):
    """A walk so far. `states` has the functional events in force, and `forks` every turn taken.

    `flag_sets` names those that it needs, whether or not the model defines them.
    """

    initiator: str | None
    setting: Setting
    states: Mapping[str, str]
    collected: tuple[Collected, ...] = ()
    forks: tuple[tuple[str, str], ...] = ()
    flag_sets: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """The turns taken, in words."""
        return " ".join(f"{event}={state}" for event, state in self.forks)


class Visit(NamedTuple):
    """A fork as one path reaches it, and what the turn to each of its states collects."""

    tree: EventTree
    fork: Fork
    before: Path
    turns: dict[str, tuple[Collected, ...]]


class Ends(NamedTuple):
    """The paths that end in each sequence, and those that pass through one to another tree."""

    final: dict[str, list[Path]]
    linked: dict[str, list[Path]]
    visits: Sequence[Visit] = ()


def branches(formula: Formula) -> Iterator[tuple[Formula, bool]]:
    """A collected formula as the trees that must fail (true) or succeed (false) together."""
    tree, failed = formula, True
    while isinstance(tree, Connective) and tree.op == "not":
        tree, failed = tree.args[0], not failed
    if failed and isinstance(tree, Connective) and tree.op == "and":
        for each in tree.args:
            yield from branches(each)
    else:
        yield tree, failed


def signed(collected: Sequence[Collected]) -> list[tuple[Formula, bool]]:
    """The `branches` of all collected formulas."""
    steps = (each.instruction for each in collected)
    return [x for step in steps if isinstance(step, CollectFormula) for x in branches(step.formula)]


class Walker:
    """Walks the event trees of one valid model."""

    def __init__(self, flavours: SettingBuilder) -> None:
        self._flavours = flavours
        trees = flavours.model.event_trees
        self._trees = {tree.name: tree for tree in trees}
        self._branches = {(t.name, b.name): b for t in trees for b in t.branches}
        self._sequences = {s.name: s for tree in trees for s in tree.sequences}
        self._rules = {rule.name: rule for rule in flavours.model.rules}
        self._steps = 0
        self._uses = {(use.kind, use.name): use.flag_set for use in flavours.model.flag_set_uses}
        self._flags: dict[str, Setting] = {
            each.name: {
                ("event", f.name): Redefinition(f.value, True, each.at(f.line)) for f in each.flags
            }
            for each in flavours.model.flag_sets
        }

    def flagged(self, path: Path, kind: Literal["sequence", "gate"], name: str) -> Path:
        """The path with the flag set of its end in force, from its very start.

        A tree on which it branches has its own flag set too, which holds in that tree alone.
        """
        if not self._uses:
            return path
        used = dict.fromkeys(path.flag_sets)

        def flags(kind: Literal["sequence", "gate"], name: str) -> Setting:
            if (use := self._uses.get((kind, name))) is None:
                return {}
            used[use] = None
            return self._flags.get(use, {})

        own, collected = flags(kind, name), []
        for item in path.collected:
            step, setting = item.instruction, {**item.setting, **own} if own else item.setting
            parts = list(branches(step.formula)) if isinstance(step, CollectFormula) else []
            if not any(("gate", getattr(tree, "name", "")) in self._uses for tree, _ in parts):
                collected.append(item._replace(setting=setting))
                continue
            for tree, failed in parts:
                step = CollectFormula(tree if failed else Connective("not", (tree,)), step.line)
                inner = flags("gate", tree.name) if isinstance(tree, Ref) else {}
                collected.append(Collected(step, {**setting, **inner}, item.where))
        setting = {**path.setting, **own}
        return path._replace(setting=setting, collected=tuple(collected), flag_sets=tuple(used))

    def start(self, initiator: str | None, phase: Phase | None) -> Path:
        """The state before any tree is entered."""
        self._steps = 0
        path = Path(initiator, {}, {})
        return self._run(path, phase.instructions, phase)[0] if phase else path

    def setting(self, path: Path) -> Setting:
        """The setting at this point, with the answers to the tests in the model's own data."""
        if not self._flavours.testing:
            return path.setting
        answers = {
            key: change._replace(
                definition=answered(change.definition, path.initiator, path.states)
            )
            for key, change in self._flavours.testing.items()
        }
        return {**answers, **path.setting}

    def walk(self, start: Path, name: str) -> Ends:
        """Every path from the initial state of the named tree, in the order written."""
        ends = Ends(defaultdict(list), defaultdict(list))
        first = self._trees[name]
        stack: list[tuple[EventTree, Branch, Path, Visit | None]]
        stack, visits = [(first, first.initial_state, start, None)], list[Visit]()
        paths = 0
        while stack:
            tree, (instructions, end), path, visit = stack.pop()
            path, _ = self._run(path, instructions, tree)
            if visit:
                own_items = path.collected[len(visit.before.collected) :]
                visit.turns[path.forks[-1][1]] = own_items
                visit = None if own_items else visit  # a named branch may collect for the turn
            if isinstance(end, Fork):
                event = end.functional_event
                visits.append(Visit(tree, end, path, {}))
                for turn in reversed(end.paths):
                    states = {**path.states, event: turn.state}
                    taken = path._replace(states=states, forks=(*path.forks, (event, turn.state)))
                    stack.append((tree, turn.branch, taken, visits[-1]))
            elif end.kind == "branch":
                stack.append((tree, self._branches[tree.name, end.name].branch, path, visit))
            else:
                if (paths := paths + 1) > MOST_PATHS:
                    raise ModelError(
                        too_long(first, f"more than {MOST_PATHS:,} paths after {start.initiator}")
                    )
                sequence = self._sequences[end.name]
                path, link = self._run(path, sequence.instructions, sequence, may_link=True)
                path = self.flagged(path, "sequence", end.name)
                (ends.linked if link else ends.final)[end.name].append(path)
                if link:
                    tree = self._trees[link]
                    own = {event.name for event in tree.functional_events}
                    states = {k: state for k, state in path.states.items() if k not in own}
                    stack.append((tree, tree.initial_state, path._replace(states=states), None))
        return Ends(dict(ends.final), dict(ends.linked), visits)

    def _run(
        self, path: Path, instructions: Sequence[Instruction], top: Element, may_link: bool = False
    ) -> tuple[Path, str | None]:
        """The path after the instructions, and the tree that they link it to."""
        link = None
        stack = [(top, instruction) for instruction in reversed(instructions)]
        self._step(top)
        while stack:
            self._step(top)
            owner, step = stack.pop()
            where = owner.at(step.line)
            if isinstance(step, Block):
                stack += [(owner, inner) for inner in reversed(step.instructions)]
            elif isinstance(step, If):
                condition = answered(step.expression, path.initiator, path.states)
                holds = self._flavours.value(condition, self.setting(path), where)
                if chosen := step.then if holds else step.otherwise:
                    stack.append((owner, chosen))
            elif isinstance(step, Call) and step.kind == "rule":
                rule = self._rules[step.name]
                stack += [(rule, inner) for inner in reversed(rule.instructions)]
            elif link or (isinstance(step, Call) and not may_link):
                message = f"in {top.name}, a link is not the last instruction of a sequence"
                fix = "link to one event tree, at the end of a sequence's definition"
                raise ModelError(error("misplaced-link", message, where, fix))
            elif isinstance(step, Call):
                link = step.name
            elif isinstance(step, SetFormula | SetExpression):
                path = self._set(path, step, where, isinstance(top, Phase))
            else:
                if isinstance(step, CollectExpression):
                    step = CollectExpression(answered(step.expression, path.initiator, path.states))
                item = Collected(step, self.setting(path), where)
                path = path._replace(collected=(*path.collected, item))
                self._step(top, len(path.collected) // 100)
        return path, link

    def _set(
        self, path: Path, step: SetFormula | SetExpression, where: Location | None, in_phase: bool
    ) -> Path:
        if isinstance(step, SetFormula):
            change = Redefinition(step.formula, True, where)
        else:
            change = Redefinition(
                answered(step.expression, path.initiator, path.states), False, where
            )
        new = {key_of(step): change}
        if step.direction in ("backward", "both"):
            earlier = (item._replace(setting={**item.setting, **new}) for item in path.collected)
            path = path._replace(collected=tuple(earlier))
        if step.direction != "backward" or in_phase:  # a phase has no before and after
            path = path._replace(setting={**path.setting, **new})
        return path

    def _step(self, owner: Element, steps: int = 1) -> None:
        checkpoint()
        self._steps += steps
        if self._steps > _MOST_STEPS:
            raise ModelError(too_long(owner, f"more than {_MOST_STEPS:,} instructions to run"))


def too_long(owner: Element, what: str) -> Diagnostic:
    """The error for a walk that would not end in good time."""
    fix = "split the tree, or move forks that do not change the end state into a fault tree"
    return error("too-many-paths", f"{owner.name} has {what}", owner.location, fix)
