"""From paths to cases: what a path collects, under the model's constraints and its initiator."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from ftx.core.diagnostics import Diagnostic, Location, error, note
from ftx.core.errors import ModelError
from ftx.core.wording import listed
from ftx.logic.circuit import FALSE, TRUE, Mark
from ftx.logic.event_trees.paths import Path, Walker, branches
from ftx.logic.event_trees.settings import Setting, SettingBuilder
from ftx.logic.targets import Case
from ftx.model.formula import Connective, Formula, Ref
from ftx.model.instructions import CollectFormula
from ftx.model.model import Model


class Term(NamedTuple):
    """A case in the making. `literals` are what it collected, without the constraints."""

    case: Case
    literals: tuple[int, ...] = ()


def constraints(model: Model) -> list[Formula]:
    """Each declarative substitution as the formula "hypothesis implies target"."""
    found: list[Formula] = []
    for each in model.substitutions:
        if each.declarative and each.target is not True:
            formula: Formula = Connective("not", (each.hypothesis,))
            if each.target is not False:
                target = Connective("and", each.target) if each.target[1:] else each.target[0]
                formula = Connective("or", (formula, target))
            found.append(formula)
    return found


def joined(*labels: str | None) -> str | None:
    """The labels that are given, as one."""
    return ", ".join(filter(None, labels)) or None


class Cases:
    """Makes the cases of one model."""

    def __init__(self, flavours: SettingBuilder, walker: Walker) -> None:
        self.notes: dict[Diagnostic, None] = {}
        self.initiators = {e.name: e for e in flavours.model.basic_events if e.initiator}
        self._flavours = flavours
        self._walker = walker
        self._circuit = flavours.builder.circuit
        rules = constraints(flavours.model)
        self._constraint = Connective("and", tuple(rules)) if rules else None
        self._supports: dict[int, frozenset[int]] = {}

    def terms(
        self, name: str, paths: Sequence[Path], before: Term, sequence: bool = True
    ) -> list[Term]:
        """The paths to one end: one term for all that have no factor, and one for each other."""
        marking = sequence and self._flavours.builder.marking
        collect = self._branch if marking else self._flavours.literal
        plain, weighted = list[Term](), list[Term]()
        for path in paths:
            is_plain = all(isinstance(c.instruction, CollectFormula) for c in path.collected)
            (plain if is_plain else weighted).append(self._term(name, path, before, collect))
        if len(plain) > 1 and (clash := self.clashes(term.case.root for term in plain)):
            message = (
                f"the paths to {name} give {listed(clash)} different probabilities, "
                "so they are added as exclusive cases instead of ORed"
            )
            self.notes[note("paths-added", message)] = None
        elif plain:
            root = self._circuit.disjoin(term.case.root for term in plain)
            label = "paths with no factor" if plain[1:] else plain[0].case.label
            case = before.case._replace(root=root, label=label if weighted else None)
            plain = [Term(case, tuple({x: None for term in plain for x in term.literals}))]
        found = [*plain, *weighted] or [Term(before.case._replace(root=FALSE, label=None))]
        return [
            Term(case._replace(label=joined(before.case.label, case.label)), literals)
            for case, literals in found
        ]

    def _branch(self, formula: Formula, setting: Setting) -> int:
        """A collected formula, with each tree in it marked as failed or succeeded."""
        literals = []
        for tree, failed in branches(formula):
            name = tree.name if isinstance(tree, Ref) else None
            mark = Mark("failed" if failed else "succeeded", name)
            if not failed and name in self._flavours.builder.delete_terms:
                mark = Mark("delete-term", name)
            literal = self._circuit.marked(self._flavours.literal(tree, setting), mark)
            literals.append(literal ^ (not failed))
        return self._circuit.conjoin(literals)

    def _term(
        self, name: str, path: Path, before: Term, collect: Callable[[Formula, Setting], int]
    ) -> Term:
        literals, weight = list(before.literals), before.case.weight
        for step, setting, where in path.collected:
            if isinstance(step, CollectFormula):
                literals.append(collect(step.formula, setting))
            else:
                factor = self._flavours.value(step.expression, setting, where)
                weight *= checked(factor, f"a factor collected for {name}", where)
        roots = [before.case.root, *literals[len(before.literals) :]]
        if clash := self.clashes(roots):
            route = f" ({path.label})" if path.forks else ""
            message = f"{listed(clash)} would have two probabilities on one path to {name}{route}"
            fix = 'set it before its first use or with direction="both", or use two events'
            raise ModelError(error("two-probabilities", message, path.collected[-1].where, fix))
        if self._constraint:
            roots.append(self._constrained(self._constraint, roots, self._walker.setting(path)))
        root = self._circuit.conjoin(roots)
        return Term(before.case._replace(root=root, weight=weight, label=path.label), (*literals,))

    def _constrained(self, constraint: Formula, roots: list[int], setting: Setting) -> int:
        """The constraint, over the very variables that the roots use."""
        literal = self._flavours.literal(constraint, setting)
        used = {self._name(node): 2 * node for node in self._varied(roots)}
        same = {n: used[self._name(n)] for n in self._varied([literal]) if self._name(n) in used}
        return self._circuit.substitute([literal], same)[0] if same else literal

    def initiators_under(self, literals: Iterable[int]) -> set[str]:
        """The basic events under the literals whose values are frequencies."""
        if not self.initiators:
            return set()
        nodes = frozenset[int]().union(*map(self._support, set(literals)))
        return {self._name(node) for node in nodes} & self.initiators.keys()

    def after(self, root: int, initiator: str) -> int:
        """The root when this event has occurred, and no other initiator."""
        values = {
            node: TRUE if name == initiator else FALSE
            for node in self._support(root)
            if (name := self._name(node)) == initiator or name in self.initiators
        }
        return self._circuit.substitute([root], values)[0] if values else root

    def frequency(self, event: str, setting: Setting) -> float | None:
        """The value of a basic event in a setting, if it has one. A flagged event has none."""
        variable = self._circuit.variables.get(self._flavours.literal(Ref(event), setting) >> 1)
        if variable is None or variable.expression is None:
            return None
        where = self._flavours.model.events[event].location
        value = self._flavours.evaluator.value(variable.expression, where)
        return checked(value, f"the frequency of {event}", where)

    def clashes(self, literals: Iterable[int]) -> list[str]:
        """The events that have more than one variable under the literals."""
        names = sorted(map(self._name, self._varied(literals)))
        return list(dict.fromkeys(a for a, b in pairwise(names) if a == b))

    def _varied(self, literals: Iterable[int]) -> set[int]:
        varied = self._flavours.varied
        return {node for x in literals for node in self._support(x) & varied} if varied else set()

    def _support(self, literal: int) -> frozenset[int]:
        if literal >> 1 not in self._supports:
            cone = self._circuit.cone([literal])
            self._supports[literal >> 1] = frozenset(filter(self._circuit.variables.get, cone))
        return self._supports[literal >> 1]

    def _name(self, node: int) -> str:
        return self._circuit.variables[node].name


def checked(value: float, what: str, where: Location | None) -> float:
    """The value, or `ModelError` if it cannot be a frequency or a factor."""
    if not 0 <= value < math.inf:
        fix = "make it a finite number of 0 or more"
        raise ModelError(error("invalid-factor", f"{what} is {value:g}", where, fix))
    return value
