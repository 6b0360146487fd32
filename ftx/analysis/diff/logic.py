"""Whether matched tops are the same function, and a counter-example where they are not."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ftx.analysis.diff.cases import Paired
from ftx.analysis.diff.joint import Joint
from ftx.analysis.diff.results import Which
from ftx.bdd.equivalence import Decision, Pair, decide_within_limits
from ftx.bdd.witness import is_true, minimise
from ftx.logic.circuit import FALSE
from ftx.logic.watch import Watch
from ftx.model.diagnostics import Diagnostic, error
from ftx.model.errors import InternalError

_THOROUGH_WITNESSES = 5


class Verdict(NamedTuple):
    """The fields of a `Comparison` that are about logic."""

    same_logic: bool | None
    counterexample: tuple[str, ...] | None = None
    true_in: Which | None = None
    smallest: bool | None = None
    possible: bool | None = None
    setting: dict[str, bool] | None = None


class Prover:
    """Decides all pairs together, so that each fault tree is worked on once."""

    def __init__(self, joint: Joint, hints: Sequence[Pair], watch: Watch) -> None:
        self._joint, self._hints, self._watch = joint, hints, watch
        self._patience = _THOROUGH_WITNESSES
        self.diagnostics: list[Diagnostic] = []

    def verdicts(self, tops: Mapping[str, Paired]) -> dict[str, Verdict]:
        """A verdict for each top."""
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
        found, stop = decide_within_limits(self._joint.circuit, pairs, self._watch, hints, quick)
        self.diagnostics += stop.diagnostics if stop else ()
        return found

    def _example(
        self, pair: Pair, narrow: Pair, witness: frozenset[int], initiator: str | None
    ) -> Verdict:
        circuit = self._joint.circuit
        true, smallest = minimise(
            circuit, circuit.xor(*narrow), witness, self._watch, quick=self._patience <= 0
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
