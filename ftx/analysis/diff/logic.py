"""Whether matched tops are the same function, and a counter-example where they are not."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from ftx.analysis.diff.cases import Paired
from ftx.analysis.diff.joint import Joint
from ftx.analysis.diff.results import Which
from ftx.core.diagnostics import Diagnostic, error
from ftx.core.errors import InternalError, LimitError
from ftx.core.limits import Limits
from ftx.equivalence.comparison import Decision, Pair, decide_within_limits, simulated_differences
from ftx.equivalence.counterexample import is_true, minimise
from ftx.logic.circuit import FALSE, Circuit

_THOROUGH_WITNESSES = 5
_BATCH = 256
_MOST_NODES = 10_000


class Verdict(NamedTuple):
    """The fields of a `Comparison` that are about logic."""

    same_logic: bool | None
    counterexample: tuple[str, ...] | None = None
    true_in: Which | None = None
    smallest: bool | None = None
    possible: bool | None = None
    setting: dict[str, bool] | None = None


def decide_in_batches(
    circuit: Circuit, pairs: Sequence[Pair], limits: Limits, hints: Sequence[Pair], quick: bool
) -> tuple[list[Decision], LimitError | None]:
    """Decides some hundred pairs at a time, since each costs a pass over the events of all."""
    unlike = [pair for pair in dict.fromkeys(pairs) if pair[0] != pair[1]]
    decided, stop = dict[Pair, Decision](), None
    for start in range(0, len(unlike), _BATCH):
        batch = unlike[start : start + _BATCH]
        if stop is None:
            found, stop = decide_within_limits(circuit, batch, limits, hints, quick)
            decided.update(zip(batch, found, strict=True))
    return [decided.get((a, b), Decision(a == b or None)) for a, b in pairs], stop


def beyond_budget(circuit: Circuit, tops: Mapping[str, Paired], budget: int) -> set[str]:
    """The tops left out if the smallest are taken, until they have so many nodes together."""
    roots = {name: [x for x, y in top.pairs if x != y] for name, top in tops.items()}
    sizes = sorted((len(circuit.cone(own)), name) for name, own in roots.items() if own)
    spent = accumulate(size for size, _ in sizes)
    return {name for (_, name), nodes in zip(sizes, spent, strict=True) if nodes > budget}


class Prover:
    """Decides all pairs together, so that each fault tree is worked on once."""

    def __init__(self, joint: Joint, hints: Sequence[Pair], limits: Limits) -> None:
        self._joint, self._hints, self._limits = joint, hints, limits
        self._patience = _THOROUGH_WITNESSES
        self.diagnostics: list[Diagnostic] = []

    def verdicts(self, tops: Mapping[str, Paired]) -> dict[str, Verdict]:
        """A verdict for each top.

        Where a change runs through a whole plant, only its smallest tops get a counter-example or
        a proof. Random states decide what they can of the others.
        """
        circuit = self._joint.circuit
        pairs = [pair for top in tops.values() for pair in top.pairs if pair[0] != pair[1]]
        budget = max(_MOST_NODES, 2 * len(circuit.inputs))
        if len(pairs) <= _BATCH or not beyond_budget(circuit, tops, budget):
            return self._verdicts(tops)
        apart = simulated_differences(circuit, pairs)
        shown = {name: top for name, top in tops.items() if not apart.keys().isdisjoint(top.pairs)}
        if not shown:
            return self._verdicts(tops)
        unlike = {name for name, top in tops.items() if any(x != y for x, y in top.pairs)}
        spared = unlike - (shown.keys() - beyond_budget(circuit, shown, _MOST_NODES))
        found = self._verdicts({name: top for name, top in tops.items() if name not in spared})
        return {name: found.get(name, Verdict(False if name in shown else None)) for name in tops}

    def _verdicts(self, tops: Mapping[str, Paired]) -> dict[str, Verdict]:
        joint = self._joint
        pairs = list(dict.fromkeys(pair for top in tops.values() for pair in top.pairs))
        decided = dict(zip(pairs, self._decide(pairs, self._hints, quick=False), strict=True))
        shown = {pair: (pair, d.witness) for pair, d in decided.items() if d.witness is not None}
        # A state that can occur says more than one that cannot, so it is looked for first,
        # and one in the present setting of the house events before any other.
        left = [pair for pair in pairs if not decided[pair].equal]
        present = dict.fromkeys(joint.switches, FALSE)
        choices: list[dict[int, int]] = [joint.impossible, joint.padding, {}]
        holds = [each | houses for each in choices for houses in (present, {})]
        for held in (each for i, each in enumerate(holds) if each and each not in holds[:i]):
            narrowed = joint.without(held, left)
            hints = joint.without(held, self._hints) if left else []
            found = zip(left, narrowed, self._decide(narrowed, hints, quick=True), strict=True)
            left = []
            for pair, narrow, decision in found:
                if decision.witness is None:
                    left.append(pair)
                else:
                    shown[pair] = narrow, decision.witness
        verdicts = {}
        for name, top in tops.items():
            examples = [
                self._example(pair, *shown[pair], initiator)
                for pair, initiator in zip(top.pairs, top.initiators, strict=True)
                if pair in shown
            ]
            if examples:
                best = min(examples, key=_rank)
                known = all(pair in shown or decided[pair].equal for pair in top.pairs)
                verdicts[name] = best._replace(smallest=known and all(v.smallest for v in examples))
            else:
                equal = top.complete and all(decided[pair].equal for pair in top.pairs)
                verdicts[name] = Verdict(equal or None)
        return verdicts

    def _decide(self, pairs: Sequence[Pair], hints: Sequence[Pair], quick: bool) -> list[Decision]:
        found, stop = decide_in_batches(self._joint.circuit, pairs, self._limits, hints, quick)
        self.diagnostics += stop.diagnostics if stop else ()
        return found

    def _example(
        self, pair: Pair, narrow: Pair, witness: frozenset[int], initiator: str | None
    ) -> Verdict:
        circuit = self._joint.circuit
        true, smallest = minimise(
            circuit, circuit.xor(*narrow), witness, self._limits, quick=self._patience <= 0
        )
        self._patience -= not smallest
        in_a, in_b = (is_true(circuit, literal, true) for literal in pair)
        if in_a == in_b:
            message = "internal error: a counter-example does not separate the models"
            raise InternalError(error("proof-failed", message, fix="report this with the models"))
        switches = self._joint.switches
        setting = {circuit.variables[x].name: switches[x] for x in sorted(true & switches.keys())}
        names = sorted(circuit.variables[x].name for x in true if switches.get(x, True))
        return Verdict(
            False,
            (initiator, *names) if initiator else tuple(names),
            "a" if in_a else "b",
            smallest,
            true.isdisjoint(self._joint.impossible),
            setting or None,
        )


def _rank(verdict: Verdict) -> tuple[bool, bool, int]:
    return not verdict.possible, bool(verdict.setting), len(verdict.counterexample or ())
