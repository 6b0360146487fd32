"""A search for a state in which a literal is true, for logic whose BDD is too large.

Conflict-driven clause learning (Marques-Silva and Sakallah 1999) with watched literals and
activities (Moskewicz et al. 2001). It starts from the state in which nothing has failed, so the
states that it finds have few true events.
"""

import heapq
from collections.abc import Sequence

from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import BudgetError
from ftx.logic.circuit import FALSE, TRUE, Circuit, Lit, Node, literal_of
from ftx.logic.polarity import true_with_no_failures
from ftx.logic.votes import ladder

_RESTART_CONFLICTS = 100
_DECAY = 0.95
_MOST_COUNTER_GATES = 200_000


class SatSolver:
    """Finds states that make `root` true. All calls together take about `steps` at most.

    The constructor and `find` raise `BudgetError` once that is spent.
    """

    def __init__(self, circuit: Circuit, root: int, limits: Limits, steps: int) -> None:
        self._limits, self._steps = limits, steps
        root = _without_votes(circuit, root)
        self._nodes = [0, *circuit.cone([root])]
        place = {node: i for i, node in enumerate(self._nodes)}
        at_rest = true_with_no_failures(circuit, [root])
        size = len(self._nodes)
        self._is_event = [x for n in self._nodes for x in (n in circuit.variables, False)]
        self._resting = [2 * i + (node not in at_rest) for i, node in enumerate(self._nodes)]
        self._true = [False] * (2 * size)
        self._level = [0] * size
        self._reason: list[list[int]] = [[]] * size
        self._watchers: list[list[list[int]]] = [[] for _ in range(2 * size)]
        self._activity = [0.0] * size
        self._bump = 1.0
        self._queue: list[tuple[float, int]] = []
        self._queued = [False] * size
        self._trail: list[int] = []
        self._starts: list[int] = []
        self._head = 0
        self._events: list[int] = []
        self._most = size
        self._exhausted = root == FALSE
        for node in self._nodes:
            if inputs := [2 * place[x >> 1] + (x & 1) for x in circuit.inputs[node]]:
                gate = 2 * place[node]
                self._add([gate, *[x ^ 1 for x in inputs]])
                for x in inputs:
                    self._add([gate ^ 1, x])
        self._assign(TRUE, [])
        if root > TRUE:
            self._assign(2 * place[root >> 1] + (root & 1), [])
        self._requeue()

    def find(self, most: int | None = None) -> frozenset[int] | None:
        """The true variables of a state with `most` or fewer, or None if there is no such state.

        What is learnt is kept, so `most` must not grow from one call to the next.
        """
        self._undo(0)
        self._most = self._most if most is None else most
        conflicts = 0
        while not self._exhausted:
            if self._steps < 0:
                raise BudgetError
            if (conflict := self._propagate()) is not None:
                self._learn(conflict)
                conflicts += 1
                if not conflicts % _RESTART_CONFLICTS:
                    self._limits.tick()
                    self._undo(0)
            elif not self._decide():
                return frozenset(self._nodes[x >> 1] for x in self._events)
        return None

    def _add(self, clause: list[int]) -> None:
        self._watchers[clause[0]].append(clause)
        self._watchers[clause[1]].append(clause)

    def _assign(self, literal: int, reason: list[int]) -> None:
        self._true[literal] = True
        self._level[literal >> 1] = len(self._starts)
        self._reason[literal >> 1] = reason
        self._trail.append(literal)
        if self._is_event[literal]:
            self._events.append(literal)

    def _decide(self) -> bool:
        while self._queue:
            node = -heapq.heappop(self._queue)[1]
            self._queued[node] = False
            if not self._true[2 * node] and not self._true[2 * node + 1]:
                self._starts.append(len(self._trail))
                self._assign(self._resting[node], [])
                return True
        return False

    def _propagate(self) -> list[int] | None:
        """Draws all consequences. Returns a clause that they make false, if there is one."""
        true, trail, watchers = self._true, self._trail, self._watchers
        while len(self._events) <= self._most:
            if self._head == len(trail):
                return None
            false = trail[self._head] ^ 1
            self._head += 1
            clauses = watchers[false]
            self._steps -= 3 + len(clauses)
            kept = watchers[false] = []
            for at, clause in enumerate(clauses):
                if clause[0] == false:
                    clause[0], clause[1] = clause[1], false
                if true[other := clause[0]]:
                    kept.append(clause)
                    continue
                self._steps -= len(clause) >> 3
                for i in range(2, len(clause)):
                    if not true[clause[i] ^ 1]:
                        clause[1], clause[i] = clause[i], false
                        watchers[clause[1]].append(clause)
                        break
                else:
                    if true[other ^ 1]:
                        kept += clauses[at:]
                        return clause
                    kept.append(clause)
                    self._assign(other, clause)
        return [x ^ 1 for x in self._events[: self._most + 1]]

    def _learn(self, conflict: list[int]) -> None:
        """Adds the clause of the first unique implication point, and goes back to where it acts."""
        level = self._level
        current = max(level[x >> 1] for x in conflict)
        if not current:
            self._exhausted = True
            return
        seen: set[int] = set()
        earlier = []
        pending, at = 0, len(self._trail)
        while True:
            self._steps -= len(conflict)
            for x in conflict:
                if (node := x >> 1) not in seen and level[node]:
                    seen.add(node)
                    if level[node] == current:
                        pending += 1
                    else:
                        earlier.append(x)
            at -= 1
            while self._trail[at] >> 1 not in seen:
                at -= 1
            pending -= 1
            if not pending:
                break
            conflict = self._reason[self._trail[at] >> 1]
        earlier = [x for x in earlier if not self._implied(x >> 1, seen)]
        clause = [self._trail[at] ^ 1, *sorted(earlier, key=lambda x: -level[x >> 1])]
        for node in seen:
            self._activity[node] += self._bump
            self._queued[node] = False
        self._bump /= _DECAY
        self._undo(level[clause[1] >> 1] if earlier else 0)
        if self._bump > 1e30:
            self._activity = [activity / self._bump for activity in self._activity]
            self._bump = 1.0
            self._requeue()
        if earlier:
            self._add(clause)
        self._assign(clause[0], clause)

    def _implied(self, node: int, seen: set[int]) -> bool:
        reason = self._reason[node]
        return bool(reason) and all(x >> 1 in seen or not self._level[x >> 1] for x in reason)

    def _undo(self, level: int) -> None:
        if level < len(self._starts):
            self._head = self._starts[level]
            for x in self._trail[self._head :]:
                self._true[x] = False
                if not self._queued[node := x >> 1]:
                    self._queued[node] = True
                    heapq.heappush(self._queue, (-self._activity[node], -node))
            del self._trail[self._head :], self._starts[level:]
            while self._events and not self._true[self._events[-1]]:
                self._events.pop()

    def _requeue(self) -> None:
        self._queue = sorted((-activity, -node) for node, activity in enumerate(self._activity))
        self._queued = [True] * len(self._queued)


def _without_votes(circuit: Circuit, root: int) -> int:
    """An equal literal over AND gates alone: each vote becomes a counter."""

    def rebuild(node: Node, inputs: Sequence[Lit]) -> Lit:
        votes = circuit.votes[node]
        if votes == len(inputs):
            return circuit.conjoin(inputs) if inputs else literal_of(node)
        if votes * (len(inputs) - votes + 1) > _MOST_COUNTER_GATES:
            raise BudgetError
        return ladder(circuit, votes, sorted(inputs))

    return circuit.translate([root], {}, rebuild)[0]
