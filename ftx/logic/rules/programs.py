"""Post-processing rules and substitutions as programs over the variables of a circuit."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import PurePath
from typing import NamedTuple

from ftx.core.diagnostics import Location
from ftx.logic.circuit import FALSE, TRUE, Circuit
from ftx.logic.event_trees.settings import SettingBuilder
from ftx.logic.from_model import Builder
from ftx.logic.rules.literals import Recipe
from ftx.model.elements import BasicEvent, Gate, HouseEvent
from ftx.model.formula import references
from ftx.model.rules import Action, Combination, Condition, Criterion, CutSetRule
from ftx.model.substitutions import Substitution


class Edit(NamedTuple):
    """A set that is made from the one found, or from nothing if `fresh`. Members are nodes."""

    removed: frozenset[int] = frozenset()
    added: frozenset[int] = frozenset()
    fresh: bool = False


class RuleStep(NamedTuple):
    """Conditions on a set, each with the sets that replace it. None replace one that is deleted.

    The first condition that holds is followed, or with `together` all that hold.
    """

    clauses: tuple[tuple[int, tuple[Edit, ...]], ...]
    together: bool = False

    def outcome(self, holding: Sequence[int]) -> tuple[Edit, ...]:
        """What replaces a set that meets the clauses of these numbers, in rising order."""
        if holding and not self.together:
            return self.clauses[holding[0]][1]
        edits = [edit for index in holding for edit in self.clauses[index][1]]
        if len(edits) < len(holding):
            return ()
        none = frozenset[int]()
        return (
            Edit(none.union(*(e.removed for e in edits)), none.union(*(e.added for e in edits))),
        )


class Unapplied(NamedTuple):
    """A rule or substitution that ftx cannot carry out, and why not."""

    name: str
    why: str
    where: Location | None
    is_substitution: bool = False


class Program:
    """The steps that the cut sets of some results go through. It is known by its identity."""

    def __init__(self, circuit: Circuit, steps: Sequence[RuleStep]) -> None:
        self._circuit = circuit
        self.steps = steps
        edits = [edit for step in steps for _, found in step.clauses for edit in found]
        self.added = frozenset(node for edit in edits for node in edit.added)
        self.removed = frozenset(node for edit in edits for node in edit.removed)
        asked = circuit.cone(condition for step in steps for condition, _ in step.clauses)
        self.named = self.added | self.removed | (circuit.variables.keys() & asked)

    @cached_property
    def deleted(self) -> list[int]:
        """Conditions on a set as found, under any of which the program leaves nothing of it.

        A set that is copied counts as kept, whatever happens to the copies.
        """
        circuit, found = self._circuit, []
        state: dict[int, int] = {}
        copied = FALSE
        for step in self.steps:
            conditions = circuit.substitute([condition for condition, _ in step.clauses], state)
            removals, additions = defaultdict(list), defaultdict(list)
            earlier = FALSE
            for condition, (_, edits) in zip(conditions, step.clauses, strict=True):
                fires = circuit.conjoin([condition, earlier ^ 1])
                earlier = FALSE if step.together else circuit.disjoin([earlier, condition])
                if not edits:
                    found.append(circuit.conjoin([fires, copied ^ 1]))
                elif edits[1:] or edits[0].fresh:
                    copied = circuit.disjoin([copied, fires])
                else:
                    for node in edits[0].removed:
                        removals[node].append(fires ^ 1)
                    for node in edits[0].added:
                        additions[node].append(fires)
            for node in {*removals, *additions}:
                stays = circuit.conjoin([state.get(node, 2 * node), *removals[node]])
                state[node] = circuit.disjoin([stays, *additions[node]])
        return found


class Processing(NamedTuple):
    """`paths` define a case's exact value after rules, and `sets` its conventional cut sets.

    Each is None where the plain logic gives the same. `variables` are all that either can hold.
    The last two fields say what is done to the conventional sets after the rules.
    """

    program: Program
    paths: tuple[Recipe, ...] | None
    sets: Recipe | None
    variables: frozenset[int]
    unapplied: tuple[Unapplied, ...] = ()
    cuts_off_again: bool = True
    minimises_again: bool = False

    @property
    def recipes(self) -> tuple[Recipe, ...]:
        """Those of both kinds."""
        return (*(self.paths or ()), *([self.sets] if self.sets else []))


class RuleContext(NamedTuple):
    """What a rule can ask about a result apart from its events.

    `subjects` has each reach that covers it, with the name that goes with that reach. `branches`
    says of each tree whether it "failed", "succeeded", or did so on "some" paths only.
    """

    subjects: frozenset[tuple[str, str | None]]
    initiators: frozenset[str]
    branches: frozenset[tuple[str, str]]


class _CannotApplyError(Exception):
    """The text says what the rule does that cannot be done."""


class Compiler:
    """Makes the program for each context. Results whose rules come to the same share one."""

    def __init__(self, builder: Builder) -> None:
        self._builder, self._circuit, self._model = builder, builder.circuit, builder.model
        self._flavours = SettingBuilder(builder)
        self._substitutions = [s for s in self._model.substitutions if not s.declarative]
        self._asked = {
            (each.kind in ("failed", "succeeded"), each.name)
            for rule in self._model.cut_set_rules
            for each in rule.criteria()
        }
        self._asked |= {
            (False, ref.name) for s in self._substitutions for ref in references(s.hypothesis)
        }
        self._reaches = {(rule.reach, rule.subject) for rule in self._model.cut_set_rules}
        self._compiled: dict[RuleContext, tuple[Program, tuple[Unapplied, ...]]] = {}
        self._programs: dict[tuple[RuleStep, ...], Program] = {}

    @property
    def asks_for_branches(self) -> bool:
        """Whether some rule depends on which trees fail."""
        return any(is_tree for is_tree, _ in self._asked)

    def removable(self) -> set[str] | None:
        """The events that a set can lose. None if it can lose any, since a rule starts new sets."""
        actions = [each for rule in self._model.cut_set_rules for each in rule.actions()]
        if any(each.kind == "new-set" for each in actions):
            return None
        names = {each.name or "" for each in actions if each.kind == "delete-event"}
        return names | {ref.name for each in self._substitutions for ref in each.source}

    def declare(self) -> None:
        """Makes the variables of all events that can be added, which conditions may then find."""
        names = [a.name for r in self._model.cut_set_rules for a in r.actions() if a.name]
        for each in self._substitutions:
            names += [] if isinstance(each.target, bool) else [ref.name for ref in each.target]
        for name in names:
            if isinstance(self._model.events.get(name), BasicEvent):
                self._builder.event(name)

    def program(self, context: RuleContext) -> tuple[Program, tuple[Unapplied, ...]]:
        """The program, and the rules that reach the result but are not in it.

        Ask only when the circuit has all the variables that cut sets can hold.
        """
        context = RuleContext(
            frozenset(context.subjects & self._reaches),
            frozenset(name for name in context.initiators if (False, name) in self._asked),
            frozenset(each for each in context.branches if (True, each[0]) in self._asked),
        )
        if context not in self._compiled:
            unapplied: list[Unapplied] = []
            found = (self._substituting(context, unapplied), *self._steps(context, unapplied))
            steps = tuple(step for step in found if step.clauses)
            if steps not in self._programs:
                self._programs[steps] = Program(self._circuit, steps)
            self._compiled[context] = self._programs[steps], tuple(unapplied)
        return self._compiled[context]

    @cached_property
    def _variables(self) -> dict[str, list[int]]:
        """By name. An event has several where set instructions give it several probabilities."""
        found = defaultdict(list)
        for node, variable in self._circuit.variables.items():
            found[variable.name].append(node)
        return found

    def _steps(self, context: RuleContext, unapplied: list[Unapplied]) -> Iterable[RuleStep]:
        for rule in self._model.cut_set_rules:
            if (rule.reach, rule.subject) in context.subjects:
                try:
                    yield self._step(rule, context)
                except _CannotApplyError as why:
                    unapplied.append(Unapplied(_title(rule), str(why), rule.location))

    def _step(self, rule: CutSetRule, context: RuleContext) -> RuleStep:
        if rule.unsupported is not None:
            raise _CannotApplyError("needs a plug-in or a keyword that ftx does not have")
        clauses = [(self._condition(each.condition, context), each) for each in rule.clauses]
        return RuleStep(tuple((x, self._edits(each.actions)) for x, each in clauses if x != FALSE))

    def _condition(self, condition: Condition, context: RuleContext) -> int:
        if isinstance(condition, bool):
            return TRUE if condition else FALSE
        if not isinstance(condition, Combination):
            return self._criterion(condition, context)
        args = [self._condition(each, context) for each in condition.args]
        if condition.op == "not":
            return args[0] ^ 1
        return self._circuit.conjoin(args) if condition.op == "and" else self._circuit.disjoin(args)

    def _criterion(self, criterion: Criterion, context: RuleContext) -> int:
        kind, name = criterion.kind, criterion.name
        if kind in ("failed", "succeeded"):
            if (name, "some") in context.branches:
                raise _CannotApplyError(f"asks about {name}, in which the sequence's paths differ")
            return int((name, kind) in context.branches)
        if kind == "complement":
            return self._holds(f"/{name}")
        if name in context.initiators or kind == "initiator":
            return int(name in context.initiators)
        if name in self._builder.ccf_members:
            return self._on_sets(self._builder.event(name), context)
        return self._holds(name)

    def _holds(self, name: str) -> int:
        return self._circuit.disjoin(2 * node for node in self._variables.get(name, ()))

    def _on_sets(self, literal: int, context: RuleContext) -> int:
        """Logic of the model as a condition on a set's events."""
        circuit = self._circuit
        (literal,) = circuit.unmarked([literal])
        values = {
            node: TRUE if name in context.initiators else self._holds(name)
            for node in filter(circuit.variables.get, circuit.cone([literal]))
            for name in [circuit.variables[node].name]
        }
        return circuit.substitute([literal], values)[0]

    def _edits(self, actions: Iterable[Action]) -> tuple[Edit, ...]:
        sets = [Edit()]
        dropped: set[int] = set()
        for action in actions:
            present, name = sets[-1], action.name or ""
            if action.kind == "delete-root":
                dropped.add(0)
            elif action.kind == "delete-event":
                nodes = self._movable(name)
                sets[-1] = Edit(present.removed | nodes, present.added - nodes, present.fresh)
            elif action.kind != "add-event":
                if action.kind == "copy-set" and len(sets) - 1 in dropped - {0}:
                    dropped.add(len(sets))
                sets.append(
                    present if action.kind == "copy-set" else Edit(fresh=action.kind == "new-set")
                )
            elif isinstance(event := self._model.events.get(name), HouseEvent):
                if not event.value:
                    dropped.add(len(sets) - 1)
            else:
                sets[-1] = present._replace(added=present.added | self._addable(name))
        return tuple(edit for index, edit in enumerate(sets) if index not in dropped)

    def _movable(self, name: str) -> frozenset[int]:
        event = self._model.events.get(name)
        if name in self._builder.ccf_members or getattr(event, "initiator", False):
            raise _CannotApplyError(f"moves {name}, an initiator or a common-cause member")
        return frozenset(self._variables.get(name, ()))

    def _addable(self, name: str) -> frozenset[int]:
        self._movable(name)
        event = self._model.events.get(name)
        if isinstance(event, Gate) or event is None:
            raise _CannotApplyError(f"adds {name}, which is no basic event")
        if self._flavours.is_settable(name):
            raise _CannotApplyError(f"adds {name}, whose probability a set instruction changes")
        return frozenset([self._builder.event(name) >> 1])

    def _substituting(self, context: RuleContext, unapplied: list[Unapplied]) -> RuleStep:
        """All substitutions as one step, since each is tested on the set as it was found."""
        clauses = []
        for each in self._substitutions:
            try:
                clauses.append(self._substitution(each, context))
            except _CannotApplyError as why:
                name = f"substitution {each.name or '(unnamed)'}"
                unapplied.append(Unapplied(name, str(why), each.location, True))
        return RuleStep(tuple(clause for clause in clauses if clause[0] != FALSE), together=True)

    def _substitution(
        self, each: Substitution, context: RuleContext
    ) -> tuple[int, tuple[Edit, ...]]:
        flagged = {("event", f.name) for flags in self._model.flag_sets for f in flags.flags}
        for ref in references(each.hypothesis):
            if not isinstance(self._model.events.get(ref.name), BasicEvent) and (
                self._flavours.is_settable(ref.name)
                or any(("event", ref.name) in self._flavours.above(key) for key in flagged)
            ):
                why = f"tests {ref.name}, which a set instruction or a flag set changes"
                raise _CannotApplyError(why)
        targets = () if isinstance(each.target, bool) else each.target
        edits = self._edits(
            [
                *(Action("delete-event", ref.name) for ref in each.source),
                *(Action("add-event", ref.name) for ref in targets),
                *([Action("delete-root")] if each.target is False else []),
            ]
        )
        return self._on_sets(self._builder.formula(each.hypothesis), context), edits


def _title(rule: CutSetRule) -> str:
    """A rule's name or first line, and its place, without the folder."""
    text = rule.name or (rule.unsupported or "").strip().partition("\n")[0].strip()
    where = rule.location and (PurePath(rule.location.file).name, rule.location.line)
    place = ":".join(str(x) for x in where or () if x is not None)
    return " ".join(filter(None, ("the rule", text and f'"{text}"', place and f"at {place}")))
