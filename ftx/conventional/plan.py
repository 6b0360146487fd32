"""A module recast as AND and OR steps, each with the weight that its sets may have.

Every leaf is read so that it is false when no event has occurred. A part of the logic that events
can only make false is not entered: it becomes a *condition*, an element of weight 0.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ftx.conventional.limits import ORDER, Budget
from ftx.logic.circuit import Circuit
from ftx.logic.modules import Module

_RISES, _FALLS = 1, 2
_NEGATED = (0, _FALLS, _RISES, _RISES | _FALLS)


class GenerationStep(NamedTuple):
    """An AND or OR of earlier steps or, with no inputs, one element.

    An element is a leaf's node, or `~literal` for the condition that the literal holds.
    """

    is_and: bool
    inputs: tuple[int, ...]
    element: int = 0


class GenerationPlan:
    """The steps of one module, inputs first. The last is the module's top.

    `at_rest` is each node's value when no event has occurred. `guards` are the conditions that
    every cut set must meet; they are kept out of the steps.
    """

    def __init__(
        self, circuit: Circuit, module: Module, at_rest: Mapping[int, int], budget: Budget
    ) -> None:
        self.module = module
        self.top = module.roots[0] ^ at_rest[module.roots[0] >> 1]
        self.steps: list[GenerationStep] = []
        self.guards: list[int] = []
        self.floors: list[int] = []
        self.ceilings: list[int] = []
        self._supports: list[int] = []
        self._circuit = circuit
        self._budget = budget
        self._translate(at_rest)

    def bound_below(self, floors: Mapping[int, int]) -> int:
        """Finds the least cost of each step's sets from that of the leaves; returns the top's."""
        paths = [0] * (len(self.steps) - 1) + [1]
        for index in reversed(range(len(self.steps))):
            for each in self.steps[index].inputs:
                paths[each] = min(2, paths[each] + paths[index])
        bits = 0
        for step, count in zip(self.steps, paths, strict=True):
            self._budget.spend((1 + len(step.inputs)) * (1 + bits / 1000))
            support = floor = 0
            if step.element > 0:
                floor = floors[step.element] & ~ORDER
                if count > 1:  # a leaf on one path cannot be shared, and needs no bit
                    support, bits = 1 << bits, bits + 1
            elif step.is_and:
                floor = self.joint_floor(step.inputs, 0)
            elif step.inputs:
                floor = min([self.floors[each] for each in step.inputs])
            self.floors.append(floor)
            self._supports.append(support | self.support(step.inputs))
        return self.floors[-1]

    def bound_above(self, limit: int) -> dict[int, int]:
        """Hands the top's weight limit down, less what siblings must add; returns the leaves'."""
        self.ceilings = [-1] * (len(self.steps) - 1) + [limit]
        for index in reversed(range(len(self.steps))):
            step, limit = self.steps[index], self.ceilings[index]
            if limit < self.floors[index]:
                self.ceilings[index] = -1
                continue
            for each, others in zip(step.inputs, self._sibling_floors(step), strict=True):
                self.ceilings[each] = max(self.ceilings[each], limit - others)
        pairs = zip(self.steps, self.ceilings, strict=True)
        return {step.element: limit for step, limit in pairs if step.element > 0}

    def support(self, steps: Iterable[int]) -> int:
        """A bit for each leaf under the steps that some other step may share."""
        support = 0
        for each in steps:
            support |= self._supports[each]
        return support

    def joint_floor(self, steps: Iterable[int], taken: int) -> int:
        """A cost that satisfying all the steps must add to a set from the support `taken`."""
        floor = 0
        for each in sorted(steps, key=self.floors.__getitem__, reverse=True):
            if not self._supports[each] & taken:
                taken |= self._supports[each]
                floor += self.floors[each]
        return floor

    def _sibling_floors(self, step: GenerationStep) -> list[int]:
        if not step.is_and:
            return [0] * len(step.inputs)
        linked = [each for each in step.inputs if self._supports[each]]
        self._budget.spend(len(linked) ** 2 / 4)
        private = sum([self.floors[each] for each in step.inputs if not self._supports[each]])
        together = private + self.joint_floor(linked, 0)
        return [
            private + self.joint_floor(linked, self._supports[each])
            if self._supports[each]
            else together - self.floors[each]
            for each in step.inputs
        ]

    def _translate(self, at_rest: Mapping[int, int]) -> None:
        circuit, module = self._circuit, self.module
        trend: dict[int, int] = {}
        for leaf in module.leaves:
            trend[2 * leaf ^ at_rest[leaf]] = _RISES
            trend[2 * leaf ^ at_rest[leaf] ^ 1] = _FALLS
        for gate in module.gates:
            both = 0
            for x in circuit.inputs[gate]:
                both |= trend[x]
            trend[2 * gate], trend[2 * gate + 1] = both, _NEGATED[both]

        own = set(module.gates)
        operands: dict[int, list[int]] = {}
        uses = Counter([x >> 1 for gate in module.gates for x in circuit.inputs[gate]])
        stack = [self.top]
        while stack:
            literal = stack.pop()
            if literal in operands:
                continue
            found = []
            if literal >> 1 in own and trend[literal] != _FALLS:
                found = [x ^ (literal & 1) for x in circuit.inputs[literal >> 1]]
            if found and circuit.is_and(literal >> 1):
                inputs, found = found, []
                for x in inputs:  # grows: a gate of the same kind with no other use is merged
                    same = x >> 1 in own and x & 1 == literal & 1 and circuit.is_and(x >> 1)
                    if same and uses[x >> 1] == 1 and trend[x] != _FALLS:
                        inputs.extend([y ^ (x & 1) for y in circuit.inputs[x >> 1]])
                    elif literal == self.top and not literal & 1 and trend[x] == _FALLS:
                        self.guards.append(x)
                    else:
                        found.append(x)
                found = list(dict.fromkeys(found))
            operands[literal] = found
            stack.extend(found)

        place: dict[int, int] = {}
        for literal in sorted(operands):
            node, inputs = literal >> 1, [place[x] for x in operands[literal]]
            if not inputs:
                element = ~literal if trend[literal] == _FALLS else node
                place[literal] = self._add(GenerationStep(False, (), element))
            elif circuit.is_and(node):
                place[literal] = self._add(GenerationStep(not literal & 1, tuple(inputs)))
            else:
                votes = circuit.votes[node]
                votes = len(inputs) + 1 - votes if literal & 1 else votes
                place[literal] = self._vote(votes, inputs)

    def _vote(self, votes: int, inputs: list[int]) -> int:
        """Counts the inputs one at a time, in votes × (inputs − votes + 1) pairs of steps."""
        self._budget.spend(4 * votes * (len(inputs) - votes + 1))
        reached: dict[int, int] = {}
        for seen, each in enumerate(inputs, 1):
            fewest = max(1, votes - (len(inputs) - seen))
            for k in range(min(seen, votes), fewest - 1, -1):
                step = each if k == 1 else self._pair(True, reached[k - 1], each)
                reached[k] = self._pair(False, reached[k], step) if k in reached else step
        return reached[votes]

    def _pair(self, is_and: bool, a: int, b: int) -> int:
        return self._add(GenerationStep(is_and, (a,) if a == b else (a, b)))

    def _add(self, step: GenerationStep) -> int:
        self.steps.append(step)
        return len(self.steps) - 1
