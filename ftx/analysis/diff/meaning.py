"""Changed laws, totals, rules and flags, and the tops on which they can bear."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from ftx.analysis.diff.joint import Joint
from ftx.analysis.diff.matching import Matching
from ftx.analysis.diff.results import ChangedFact, Match
from ftx.analysis.diff.side import Side
from ftx.analysis.sameness import MatchedNames, compare
from ftx.analysis.sameness.changes import same_shape
from ftx.analysis.sameness.data import frequency_name
from ftx.core.diagnostics import note
from ftx.core.graph import postorder
from ftx.model.formula import references

if TYPE_CHECKING:
    from ftx.model.rules import Condition, CutSetRule

_OF_EVENTS = ("law", "correlation")
_OF_FLAGS = ("flag", "flag-set", "flag-set-use")


class Meaning:
    """The facts that differ. `changed` has the events whose point values differ too."""

    def __init__(self, joint: Joint, matching: Matching, changed: Collection[str]) -> None:
        self._a, self._b = a, b = joint.a.side, joint.b.side
        self._matching = matching
        pairs = [(a.tops.get(x), b.tops.get(y)) for x, y in matching.gates.to_b.items()]
        sequences = {y.name: x.name for x, y in pairs if x and y and y.kind == "sequence"}
        names = MatchedNames(
            matching.gates.to_a | joint.b.names, sequences, matching.initiators.to_a
        )
        old, new = (replace(s.model, event_tree_groups=()) if s.flat else s.model for s in (a, b))
        changes, self.notes, renamed, self._rules = compare(old, new, names)
        for change in (change for change in changes if change.kind == "rule"):
            which, side = ("A", a) if change.b is None else ("B", b)
            if where := side.model.cut_set_rules[int(change.name) - 1].location:
                message = f"rule {change.name} of {which}, which differs, starts here"
                self.notes.append(note("changed-rule", message, where))
        self.renamed = [Match(kind, x, y, "content") for kind, x, y in renamed]
        self._changes = [c for c in changes if not (c.name in changed and _only_numbers(c))]
        self._events = {*changed, *(c.name for c in changes if c.kind in _OF_EVENTS)}

    def changes(
        self, twins: Mapping[str, str], used: Collection[str] | None, same_logic: bool
    ) -> list[ChangedFact]:
        """All of them, or with `used` those that bear on these tops and the events under them."""
        a, b = self._a, self._b
        found = self._changes
        if same_logic and a.written.formats != b.written.formats:
            # Some formats hold each sequence with its flags applied.
            stated = all(side.model.flag_sets or side.model.flag_set_uses for side in (a, b))
            found = [change for change in found if stated or change.kind not in _OF_FLAGS]
        if used is None:
            return found
        tops = [a.target(x) for x in twins]
        results = {each for x in twins for each in _flag_holders(a, x)}
        sets = {u.flag_set for u in a.model.flag_set_uses if f"{u.kind} {u.name}" in results}
        events = {*used, *(frequency_name(top.initiator) for top in tops if top.initiator)}
        ruled = any(_reached(*each) for each in zip((a, b), self._rules, _both(twins), strict=True))

        def bears(kind: str, name: str) -> bool:
            if kind in (*_OF_EVENTS, "delete-term", "process-flag"):
                return name in events
            if kind == "flag":
                return any(name.endswith(f" in {each}") for each in sets)
            if kind in _OF_FLAGS:
                return name in (sets if kind == "flag-set" else results)
            return ruled if kind == "rule" else kind not in ("total", "mission")

        return [change for change in found if bears(change.kind, change.name)]

    def reflagged(self, tops: Iterable[str]) -> set[str]:
        """The tops whose flag set was changed or exchanged, if both models have flag sets."""
        a, changes = self._a, [change for change in self._changes if change.kind in _OF_FLAGS]
        if not changes or not a.model.flag_sets or not self._b.model.flag_sets:
            return set()
        results = {change.name for change in changes if change.kind == "flag-set-use"}
        sets = {
            each.name
            for each in a.model.flag_sets
            if any(c.kind == "flag" and c.name.endswith(f" in {each.name}") for c in changes)
        }
        pairs = ((x, a.target(x)) for x in tops)
        return {x for x, t in pairs if f"{t.kind} {t.name}" in results or sets & {*t.flag_sets}}

    def touched(self, twins: Mapping[str, str]) -> set[str]:
        """The tops with changed data under them, or whose cut sets may be treated otherwise."""
        matching, kinds = self._matching, {change.kind for change in self._changes}
        if "instructions" in kinds:
            return {x for x in twins if self._a.is_sequence(x) or self._a.target(x).alignment}
        gates = {change.name for change in self._changes if change.kind == "delete-term"}
        to_b = matching.events.to_b | matching.gates.to_b
        found = []
        for side, rules, tops, names in zip(
            (self._a, self._b), self._rules, _both(twins), ({}, to_b), strict=True
        ):
            events = {names.get(name, name) for name in self._events}
            roots = [names.get(name, name) for name in gates]
            for each in side.model.substitutions:
                added = [ref.name for ref in each.added]
                if not each.declarative and ("substitution" in kinds or events.intersection(added)):
                    roots += [ref.name for ref in (*references(each.hypothesis), *each.source)]
            adding = [r for r in side.model.cut_set_rules if events & _added([r])]
            under = side.depending_on({*events, *postorder(roots, side.model.inputs_of)}, tops)
            found.append(under | _reached(side, [*rules, *adding], tops))
        starts = {
            x for x in twins if frequency_name(self._a.target(x).initiator or "") in self._events
        }
        return starts | {x for x, y in twins.items() if x in found[0] or y in found[1]}


def added_events(side: Side) -> set[str]:
    """The events that rules and substitutions can put into cut sets."""
    substitutes = {ref.name for each in side.model.substitutions for ref in each.added}
    return substitutes | _added(side.model.cut_set_rules)


def _both(twins: Mapping[str, str]) -> tuple[list[str], list[str]]:
    return list(twins), list(twins.values())


def _only_numbers(change: ChangedFact) -> bool:
    return change.kind == "law" and same_shape(str(change.a), str(change.b))


def _added(rules: Iterable["CutSetRule"]) -> set[str]:
    return {x.name for rule in rules for x in rule.actions() if x.kind == "add-event" and x.name}


def _flag_holders(side: Side, name: str) -> list[str]:
    """What can have a flag set that holds in a top: itself, and the trees on which it branches."""
    top = side.target(name)
    trees = side.gates_of(name) if top.kind == "sequence" else ()
    return [f"{top.kind} {top.name}", *(f"gate {each}" for each in trees)]


def _reached(side: Side, rules: list["CutSetRule"], tops: list[str]) -> set[str]:
    """The tops in which one of the rules may find a cut set to act on."""
    if not rules:
        return set()
    added = added_events(side)
    asked = {each.name for rule in rules for each in rule.criteria()}
    causes = {x: {x, *side.model.inputs_of(x)} for x in asked}  # as for a member of a CCF group
    under = side.events_under(set().union(*causes.values()), tops)
    found = set()
    for name in tops:
        top = side.target(name)
        present = {x for x in asked if x in added or not causes[x].isdisjoint(under[name])}
        for rule in rules:
            outcomes = (_holds(each.condition, present, side, name) for each in rule.clauses)
            if _reaches(rule, top.name, side.is_sequence(name)) and (
                rule.unsupported is not None or any(each is not False for each in outcomes)
            ):
                found.add(name)
                break
    return found


def _reaches(rule: "CutSetRule", name: str, is_sequence: bool) -> bool:
    if rule.reach in ("sequence", "gate") and rule.subject != name:
        return False
    return rule.reach == "everything" or is_sequence != (rule.reach in ("gate", "gates"))


def _holds(condition: "Condition", present: set[str], side: Side, top: str) -> bool | None:
    """None where that depends on the cut set."""
    from ftx.model.rules import Combination

    if isinstance(condition, bool):
        return condition
    if not isinstance(condition, Combination):
        if condition.kind in ("failed", "succeeded") or condition.name in present:
            return None
        return None if condition.name in _starts(side, top) else False
    found = {_holds(each, present, side, top) for each in condition.args}
    if condition.op == "not":
        return None if None in found else False in found
    decisive = condition.op == "or"
    return decisive if decisive in found else None if None in found else not decisive


def _starts(side: Side, top: str) -> Iterator[str | None]:
    """The names by which a rule may know the initiators of a top."""
    target = side.target(top)
    for name in (target.initiator, *(case.origin for case in target.cases)):
        yield name
        yield side.sources.get(name)
