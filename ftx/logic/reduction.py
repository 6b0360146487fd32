"""Reduction of a circuit: the Faunet steps with absorption (Reay 2002, chapters 6 and 10).

The circuit has only ANDs and negated edges, so each step covers its dual and its non-coherent
forms (Remenyte-Prescott 2007, section 5.3.1) with no further rule. Complex events are ordinary
gates here: they turn out as modules, and results stay in the analyst's own events.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ftx.core.checkpoints import interruptible
from ftx.core.limits import Limits
from ftx.logic.absorption import absorbed_inputs
from ftx.logic.circuit import Circuit
from ftx.logic.modules import find_modules

_MOST_ROUNDS = 12
_WORTH_A_ROUND = 100
"""Another round is worth its time if the last made a change for every so many gates."""


class Simplified(NamedTuple):
    """Literals of the same circuit that equal the given ones, and how often each step applied."""

    circuit: Circuit
    roots: list[int]
    steps: dict[str, int]


def simplify(circuit: Circuit, roots: Sequence[int], limits: Limits) -> Simplified:
    """Cycles through the steps until they change next to nothing, then gathers complex events."""
    limits.tick()
    reduction = Reduction(circuit, roots)
    for _ in range(_MOST_ROUNDS):
        limits.tick()
        reduction.contract()
        settled, before = reduction.roots, sum(reduction.steps.values())
        for step in (reduction.absorb, reduction.factorise, reduction.extract):
            limits.tick()
            with interruptible(limits.require_room):
                step()
        gain = sum(reduction.steps.values()) - before
        if reduction.roots == settled or gain * _WORTH_A_ROUND < len(reduction.gates):
            break
    if reduction.roots != settled:
        reduction.contract()
    reduction.gather()
    return Simplified(circuit, reduction.roots, reduction.steps)


class Reduction:
    """The steps. Each is one linear pass that replaces `roots` by equal literals."""

    def __init__(self, circuit: Circuit, roots: Sequence[int]) -> None:
        self.circuit = circuit
        self.steps = dict.fromkeys(("contraction", "absorption", "factorisation", "extraction"), 0)
        self._adopt(list(roots))

    def _adopt(self, roots: list[int]) -> None:
        inputs = self.circuit.inputs
        self.roots = roots
        self.gates = [node for node in self.circuit.cone(roots) if inputs[node]]
        self.fanout = Counter([x >> 1 for gate in self.gates for x in inputs[gate]])
        self.fanout.update([root >> 1 for root in roots] * 2)  # a root must survive

    def _rewrite(self, changes: dict[int, Sequence[int]]) -> None:
        """Gives gates other inputs, which may be new gates over old nodes."""
        if not changes:
            return
        circuit = self.circuit
        image: dict[int, int] = {}
        stack = [root >> 1 for root in reversed(self.roots)]
        while stack:
            node = stack[-1]
            if node in image:
                stack.pop()
                continue
            old = changes.get(node, circuit.inputs[node])
            if waiting := [x >> 1 for x in reversed(old) if x >> 1 not in image]:
                stack.extend(waiting)
                continue
            new = tuple([image[x >> 1] ^ (x & 1) for x in old])
            image[node] = 2 * node if new == circuit.inputs[node] else circuit.like(node, new)
        self._adopt([image[root >> 1] ^ (root & 1) for root in self.roots])

    def _own_and(self, literal: int) -> bool:
        return self.fanout[literal >> 1] == 1 and self.circuit.is_and(literal >> 1)

    def contract(self) -> None:
        """Splices a gate into its only parent when they are of one type."""
        inputs = self.circuit.inputs
        changes: dict[int, Sequence[int]] = {}
        spliced: set[int] = set()
        for gate in reversed(self.gates):
            if gate in spliced or not self.circuit.is_and(gate):
                continue
            flat, stack, before = [], list(reversed(inputs[gate])), len(spliced)
            while stack:
                x = stack.pop()
                if not x & 1 and self._own_and(x):
                    spliced.add(x >> 1)
                    stack.extend(reversed(inputs[x >> 1]))
                else:
                    flat.append(x)
            if len(spliced) > before:
                changes[gate] = flat
        self.steps["contraction"] += len(spliced)
        self._rewrite(changes)

    def absorb(self) -> None:
        """Beneath an AND that has x as an input, x is true."""
        changes = absorbed_inputs(self.circuit, self.roots, self.gates)
        self.steps["absorption"] += sum(x < 2 for inputs in changes.values() for x in inputs)
        self._rewrite(changes)

    def factorise(self) -> None:
        """Inputs that always occur together, in several gates, become one input."""
        circuit = self.circuit
        parents = defaultdict(list)
        for gate in self.gates:
            if circuit.is_and(gate):
                for x in circuit.inputs[gate]:
                    parents[x].append(gate)
        groups = defaultdict(list)
        for x, gates in parents.items():
            if len(gates) > 1:
                groups[tuple(gates)].append(x)
        joined: dict[int, dict[int, int]] = defaultdict(dict)
        for sharing, group in groups.items():
            if len(group) > 1:
                self.steps["factorisation"] += len(group) - 1
                factor = circuit.conjoin(group)
                for gate in sharing:
                    if 2 * gate != factor:
                        joined[gate].update(dict.fromkeys(group, factor))
        self._rewrite(
            {gate: [new.get(x, x) for x in circuit.inputs[gate]] for gate, new in joined.items()}
        )

    def extract(self) -> None:
        """(x + A)·(x + B) becomes x + A·B, where nothing else needs the two children."""
        circuit = self.circuit
        changes: dict[int, Sequence[int]] = {}
        for gate in self.gates:
            if not circuit.is_and(gate):
                continue
            children = [x for x in circuit.inputs[gate] if x & 1 and self._own_and(x)]
            if len(children) < 2:
                continue
            holders = defaultdict(list)
            for child in children:
                for x in circuit.inputs[child >> 1]:
                    holders[x].append(child)
            merged: dict[int, int] = {}
            for sharing in sorted(holders.values(), key=len, reverse=True):
                free = [child for child in sharing if child not in merged]
                if len(free) > 1:
                    merged.update(dict.fromkeys(free, self._extracted(free)))
            if merged:
                changes[gate] = [merged.get(x, x) for x in circuit.inputs[gate]]
        self._rewrite(changes)

    def _extracted(self, children: list[int]) -> int:
        circuit = self.circuit
        rows = [circuit.inputs[child >> 1] for child in children]
        common = set(rows[0]).intersection(*rows[1:])
        self.steps["extraction"] += len(common)
        rests = [circuit.conjoin([x for x in row if x not in common]) for row in rows]
        return circuit.conjoin([*(x for x in rows[0] if x in common), circuit.disjoin(rests)]) ^ 1

    def gather(self) -> None:
        """The inputs of a gate that share nothing with the rest become one complex event."""
        circuit = self.circuit
        modules = set(find_modules(circuit, self.roots))
        changes: dict[int, Sequence[int]] = {}
        for gate in filter(circuit.is_and, self.gates):
            inputs = circuit.inputs[gate]
            apart = (x for x in inputs if x >> 1 in modules or x >> 1 in circuit.variables)
            own = [x for x in apart if self.fanout[x >> 1] == 1]
            if 1 < len(own) < len(inputs):
                self.steps["factorisation"] += len(own) - 1
                new = dict.fromkeys(own, circuit.conjoin(own))
                changes[gate] = [new.get(x, x) for x in inputs]
        self._rewrite(changes)
