"""Post-processing rules on a family of cut sets, as a cut-set tool applies them to each set."""

from collections.abc import Iterable
from typing import NamedTuple

from ftx.conventional.events import Events
from ftx.conventional.zbdd import COMPLEMENT, Families
from ftx.logic.circuit import Circuit
from ftx.logic.rules.programs import Edit, Program, RuleStep


class _Condition(NamedTuple):
    """The variables and gates of a rule's condition, and whether it holds for the empty set."""

    variables: frozenset[int]
    gates: list[int]
    holds_at_rest: bool


class Rules:
    """Applies programs to the families of one table."""

    def __init__(self, circuit: Circuit, table: Families, events: Events) -> None:
        self._circuit, self._table, self._events = circuit, table, events
        self._conditions: dict[int, _Condition] = {}
        self._results: dict[tuple[int, Program], int] = {}

    def processed(self, family: int, program: Program) -> int:
        """The sets after the program. One that gains an event and its complement goes."""
        if not (family and program.steps):
            return family
        if (family, program) not in self._results:
            table, found, members = self._table, family, self._members(family)
            for step in program.steps:
                found = self._stepped(found, step, members)
            for node in members & program.added:
                level = self._events.level(node) & ~3
                both = self._having(self._having(found, level), level + COMPLEMENT)
                found = table.difference(found, both)
            self._results[family, program] = found
        return self._results[family, program]

    def undeleted(self, family: int, program: Program) -> int:
        """The sets, as they are, of which the program leaves something."""
        members = self._members(family) if program.deleted else set()
        for condition in program.deleted:
            family = self._table.difference(family, self._meeting(family, condition, members))
        return family

    def _members(self, family: int) -> set[int]:
        return set(map(self._events.members.__getitem__, self._table.levels(family)))

    def _stepped(self, family: int, step: RuleStep, members: set[int]) -> int:
        """`members` has all that the sets may hold, and gains what is added."""
        table = self._table
        fates: list[tuple[int, tuple[int, ...]]] = []
        for index, (condition, _) in enumerate(step.clauses):
            if not (meeting := self._meeting(family, condition, members)):
                continue
            rest = meeting
            for place, (sets, met) in enumerate(list(fates)):
                rest = table.difference(rest, sets)
                if step.together and (others := table.difference(sets, meeting)) != sets:
                    fates[place] = others, met
                    fates.append((table.difference(sets, others), (*met, index)))
            fates.append((rest, (index,)))
        for sets, _ in fates:
            family = table.difference(family, sets)
        for sets, met in fates:
            for edit in step.outcome(met) if sets else ():
                family = table.union(family, self._edited(sets, edit))
                members |= edit.added
        return family

    def _edited(self, family: int, edit: Edit) -> int:
        table = self._table
        family = 1 if edit.fresh else family
        for level in self._levels(edit.removed | edit.added):
            family = table.union(table.part(family, level, False), table.part(family, level, True))
        for level in self._levels(edit.added):
            family = table.insert(family, level)
        return family

    def _levels(self, nodes: Iterable[int]) -> list[int]:
        return [self._events.level(node) for node in sorted(nodes)]

    def _having(self, family: int, level: int) -> int:
        sets: int = self._table.difference(family, self._table.part(family, level, False))
        return sets

    def _meeting(self, family: int, literal: int, members: set[int]) -> int:
        """The sets that make a literal true."""
        circuit, table = self._circuit, self._table
        variables, gates, holds_at_rest = self._condition(literal)
        if variables.isdisjoint(members):
            return family * holds_at_rest
        table.spend(5 * (len(variables) + len(gates)))
        failing = {0: family}  # for each literal, the sets that make it false

        def false_for(x: int) -> int:
            if x not in failing:
                if x & 1:
                    failing[x] = table.difference(family, false_for(x ^ 1))
                elif x ^ 1 in failing:
                    failing[x] = table.difference(family, failing[x ^ 1])
                elif x >> 1 in members:
                    failing[x] = table.part(family, self._events.level(x >> 1), False)
                else:
                    failing[x] = family
            return failing[x]

        for gate in gates:
            # The sets that are left once so many inputs, or fewer, have been false.
            left = [family] * (len(circuit.inputs[gate]) - circuit.votes[gate] + 1)
            for x in circuit.inputs[gate]:
                if not left[-1]:
                    break
                false = false_for(x)
                for k in range(len(left) - 1, 0, -1):
                    left[k] = table.union(table.difference(left[k], false), left[k - 1])
                left[0] = table.difference(left[0], false)
            failing[2 * gate] = table.difference(family, left[-1])
            failing[2 * gate + 1] = left[-1]
        return false_for(literal ^ 1)

    def _condition(self, literal: int) -> _Condition:
        if literal not in self._conditions:
            circuit, values = self._circuit, dict[int, int]()
            cone = circuit.cone([literal])
            circuit.simulate(cone, values, 1)
            self._conditions[literal] = _Condition(
                frozenset([node for node in cone if not circuit.inputs[node]]),
                [node for node in cone if circuit.inputs[node]],
                values[literal >> 1] != literal & 1,
            )
        return self._conditions[literal]
