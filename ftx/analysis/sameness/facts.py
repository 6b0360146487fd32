"""All that a model means besides its logic and point values, as statements that can be compared."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from ftx.analysis.sameness.data import correlations, event_laws, path_laws
from ftx.analysis.sameness.laws import Law, NormalLaws
from ftx.analysis.sameness.logic import formula_text
from ftx.model.formula import Ref
from ftx.model.model import Model
from ftx.model.stochastic.declared_units import declares_units

if TYPE_CHECKING:
    from ftx.model.rules import Condition, CutSetRule

Facts = dict[str, dict[str, str]]
"""For each kind of fact, what is stated of each name. Rules are named by their number."""

PRESENT = "present"
_UNCHANGED: Mapping[str, str] = {}


class MatchedNames(NamedTuple):
    """What a model's events and gates, sequences, initiators and flag sets are to be called."""

    events: Mapping[str, str] = _UNCHANGED
    sequences: Mapping[str, str] = _UNCHANGED
    initiators: Mapping[str, str] = _UNCHANGED
    flag_sets: Mapping[str, str] = _UNCHANGED


def facts(model: Model, names: MatchedNames | None = None) -> Facts:
    """The facts of a valid model. A kind of which it has none is left out."""
    return Statements(model, names or MatchedNames()).facts()


class Statements:
    """Words the facts of one model."""

    def __init__(self, model: Model, names: MatchedNames) -> None:
        if model.ccf_groups:
            from ftx.model.ccf import expand

            model = expand(model)
        self.model, self.names = model, names
        self._laws = NormalLaws(model)

    @cached_property
    def laws(self) -> dict[str, Law]:
        """The law of each event and frequency that has data."""
        return event_laws(self.model, self._laws, self.names.events, self.names.initiators)

    @cached_property
    def mean_laws(self) -> dict[str, Law]:
        """The same, with each deviate at its mean."""
        laws = NormalLaws(self.model, random=False)
        return event_laws(self.model, laws, self.names.events, self.names.initiators)

    def facts(self) -> Facts:
        """Every fact, by kind."""
        model = self.model
        found = {
            "law": {name: law.text for name, law in self.laws.items() if law.varies},
            "correlation": correlations(self.laws),
            "instructions": path_laws(model, self._laws, self.names.events),
            "total": self._totals(),
            "substitution": dict.fromkeys(self._substitutions(), PRESENT),
            "rule": {str(n): self._rule(rule) for n, rule in enumerate(model.cut_set_rules, 1)},
            "delete-term": {self._event(each.name): PRESENT for each in model.delete_terms},
            "flag-set": {self._flag_set(each.name): "defined" for each in model.flag_sets},
            "flag": {
                f"{self._event(flag.name)} in {self._flag_set(each.name)}": str(flag.value).lower()
                for each in model.flag_sets
                for flag in each.flags
            },
            "flag-set-use": {
                self._result(use.kind, use.name): self._flag_set(use.flag_set)
                for use in model.flag_set_uses
            },
            "process-flag": self._process_flags(),
            "change-set": self._change_sets(),
            "mission": self._missions(),
            "unit": self._units(),
            "convention": {"cut sets": model.convention} if model.convention else {},
        }
        return {kind: stated for kind, stated in found.items() if stated}

    def _units(self) -> dict[str, str]:
        from ftx.model.stochastic.unit_conversion import frequency_unit

        unit = declares_units(self.model) and frequency_unit(self.model)
        return {"frequencies": unit} if unit else {}

    def _event(self, name: str) -> str:
        return self.names.events.get(name, name)

    def _initiator(self, name: str) -> str:
        return self.names.initiators.get(name, name)

    def _flag_set(self, name: str) -> str:
        return self.names.flag_sets.get(name, name)

    def _result(self, kind: str, name: str) -> str:
        names = self.names.sequences if kind == "sequence" else self.names.events
        return f"{kind} {names.get(name, name)}"

    @cached_property
    def _starts(self) -> dict[str | None, set[str]]:
        from ftx.logic.event_trees.sequences import leaves

        found, groups = defaultdict(set), self.model.initiating_event_groups
        for each in self.model.initiating_events:
            found[each.event_tree].add(self._initiator(each.name))
        for group in groups:
            found[group.event_tree].update(map(self._initiator, leaves(group, groups)))
        return found

    def _tree(self, name: str) -> Iterable[str]:
        """An event tree is known by the initiators that start it, since names can be exchanged."""
        return [f"the tree of {x}" for x in self._starts.get(name, ())] or [f"the tree {name}"]

    def _totals(self) -> dict[str, str]:
        """What each adds up, through all the groups in it."""
        model = self.model
        if not (model.consequences or model.initiating_event_groups or model.event_tree_groups):
            return {}
        from ftx.logic.event_trees.sequences import leaves

        ends = {
            each.name: f"{self._initiator(each.initiating_event)}/"
            + self.names.sequences.get(each.sequence, each.sequence)
            for each in model.consequences
        }
        totals = [(name, [end]) for name, end in ends.items()]
        for group in model.consequence_groups:
            totals.append((group.name, [ends[x] for x in leaves(group, model.consequence_groups)]))
        for group in model.initiating_event_groups:
            members = leaves(group, model.initiating_event_groups)
            totals.append((group.name, list(map(self._initiator, members))))
        for group in model.event_tree_groups:
            totals.append((group.name, [x for m in group.members for x in self._tree(m.name)]))
        found: dict[str, str] = {}
        for name, parts in totals:
            while name in found:  # each kind of total has names of its own
                name += " (group)"
            found[name] = ", ".join(sorted(set(parts))) or "nothing"
        return found

    def _substitutions(self) -> Iterable[str]:
        """Those that act on cut sets. Each sees the set as it was found, so they have no order."""

        def text(events: tuple[Ref, ...] | bool) -> str:
            if isinstance(events, bool):
                return str(events).lower()
            return " ".join(sorted(self._event(ref.name) for ref in events))

        for each in self.model.substitutions:
            if not each.declarative:
                hypothesis = formula_text(each.hypothesis, self.names.events)
                yield f"if {hypothesis}, {text(each.source)} becomes {text(each.target)}"

    def _rule(self, rule: "CutSetRule") -> str:
        clauses = []
        for clause in rule.clauses:
            steps = (f"{x.kind} {self._event(x.name or '')}".strip() for x in clause.actions)
            clauses.append(f"if {self._condition(clause.condition)} then {'; '.join(steps)}")
        text = " else ".join(clauses)
        if rule.unsupported is not None:
            lines = (line.partition("|")[0] for line in rule.unsupported.splitlines())
            text = "not applied: " + "".join("".join(lines).split()).upper()
        if rule.subject is None:
            return text if rule.reach == "everything" else f"in all {rule.reach}: {text}"
        if rule.reach == "event-tree":
            return f"in {', '.join(sorted(self._tree(rule.subject)))}: {text}"
        return f"in {self._result(rule.reach, rule.subject)}: {text}"

    def _condition(self, condition: "Condition", within: str = "") -> str:
        from ftx.model.rules import Combination

        if isinstance(condition, bool):
            return "always" if condition else "never"
        if not isinstance(condition, Combination):
            kind, name = condition.kind, condition.name
            if kind == "initiator" or (kind == "event" and name not in self.model.events):
                name = self.names.initiators.get(name) or self._event(name)
            else:
                name = self._event(name)
            return name if kind == "event" else f"{kind}({name})"
        if condition.op == "not":
            return f"~{self._condition(condition.args[0], 'not')}"
        stack, parts = list(condition.args), set()
        while stack:
            part = stack.pop()
            if isinstance(part, Combination) and part.op == condition.op:
                stack += part.args
            else:
                parts.add(self._condition(part, condition.op))
        text = (" * " if condition.op == "and" else " + ").join(sorted(parts))
        return f"({text})" if within and len(parts) > 1 else text

    def _process_flags(self) -> dict[str, str]:
        found = {}
        for each in self.model.process_flags:
            text = each.flag
            if each.flag in ("W", "X", "Y") and each.expression is not None:
                text += f"({self._laws.of(each.expression, each.name).text})"
            found[self._event(each.name)] = text
        return {name: text for name, text in found.items() if text}

    def _change_sets(self) -> dict[str, str]:
        found = {}
        for each in self.model.change_sets:
            found[each.name] = "defined"
            for change in each.changes:
                value = change.expression
                text = (
                    str(value).lower() if isinstance(value, bool) else self._laws.of(value, "").text
                )
                found[f"{self._event(change.name)} in {each.name}"] = text
        return found

    def _missions(self) -> dict[str, str]:
        found = {}
        for mission in self.model.missions:
            for j, phase in enumerate(mission.phases, 1):
                found[f"{mission.name}, phase {j}, top"] = self._event(phase.top.name)
                found[f"{mission.name}, phase {j}, duration"] = repr(float(phase.duration))
            for data in mission.components:
                for j, value in enumerate(data.values, 1):
                    key = f"{mission.name}, phase {j}, {data.kind} of {self._event(data.name)}"
                    found[key] = repr(float(value))
        return found
