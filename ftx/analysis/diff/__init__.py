"""Whether two models mean the same, and where they do not."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ftx.analysis.diff import data
from ftx.analysis.diff.cases import Paired, pair_cases
from ftx.analysis.diff.gates import differing_gates
from ftx.analysis.diff.joint import Joint
from ftx.analysis.diff.logic import Prover, Verdict
from ftx.analysis.diff.map_file import entries
from ftx.analysis.diff.matching import Matching
from ftx.analysis.diff.results import Change, Comparison, Difference, Unmatched, Which
from ftx.analysis.diff.side import Side
from ftx.analysis.diff.values import Exact, exact_values
from ftx.analysis.load import FilePath, ModelSource, read
from ftx.logic.watch import Progress, Watch
from ftx.model.diagnostics import Diagnostic, error, note, warning
from ftx.model.errors import UsageError
from ftx.model.graph import postorder
from ftx.model.wording import listed

_STEPS_IF_SAME, _STEPS_IF_CHANGED = 2_000_000, 6_000_000
"""The budget of a module for the exact values, which only illustrate the verdict."""
_VALUE_NOISE = 1e-7


def diff(
    a: ModelSource,
    b: ModelSource,
    *,
    map: FilePath | Mapping[str, str] | None = None,
    tops: str | Sequence[str] = (),
    format: str | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    progress: Progress | None = None,
) -> Difference:
    """Compares the named tops and sequences of two models, or all of them.

    `map` pairs names of `a` with names of `b`, as a file or a dictionary.
    """
    watch = Watch(time_limit, memory_limit, progress)
    given = entries(map)
    first, second = read(a, format=format), read(b, format=format)
    wanted = [tops] if isinstance(tops, str) else list(tops)
    sides = Side(first, second, wanted), Side(second, first, wanted)
    return _Comparer(*sides, Matching(*sides, given), wanted, watch).difference()


class _Comparer:
    def __init__(
        self, a: Side, b: Side, matching: Matching, wanted: list[str], watch: Watch
    ) -> None:
        self.a, self.b, self.matching, self.watch = a, b, matching, watch
        self.everything = not wanted
        self.diagnostics = [*a.written.diagnostics, *b.written.diagnostics, *matching.diagnostics]
        ours, theirs = self._chosen(wanted) if wanted else (list(a.tops), list(b.tops))
        if not ours and not theirs:
            message = "neither model has a top gate or a sequence, so only data is compared"
            self.diagnostics.append(note("data-only", message))
        to_a, to_b = matching.gates.to_a, matching.gates.to_b
        self.twins = {x: to_b[x] for x in ours if x in to_b}
        self.twins |= {to_a[y]: y for y in theirs if y in to_a}
        self.lone: list[tuple[Which, str]] = [("a", x) for x in ours if x not in to_b]
        self.lone += [("b", y) for y in theirs if y not in to_a]
        if self.everything:  # a top that one model adds for a sequence is compared through that
            asked = {"a": a.collected, "b": b.collected}
            self.lone = [(at, name) for at, name in self.lone if name not in asked[at]]
        for x, y in self.twins.items():  # every variable must exist before any is looked at
            a.target(x), b.target(y)
        self.joint = Joint(a, b, matching)

    def _chosen(self, wanted: list[str]) -> tuple[list[str], list[str]]:
        ours: list[str] = []
        theirs: list[str] = []
        for name in dict.fromkeys(wanted):
            found = self.a.named(name), self.b.named(name)
            if not any(found):
                from difflib import get_close_matches

                near = get_close_matches(name, [*self.matching.gates.a, *self.matching.gates.b], 1)
                fix = f"did you mean {near[0]}?" if near else "`ftx info` lists the tops"
                message = f"neither model has a gate or a sequence {name}"
                raise UsageError(error("unknown-top", message, fix=fix))
            ours += found[0]
            theirs += [] if found[0] else found[1]
        return ours, theirs

    def difference(self) -> Difference:
        a, b, joint, matching = self.a, self.b, self.joint, self.matching
        paired = {x: pair_cases(joint, matching, x, y) for x, y in self.twins.items()}
        verdicts = self._verdicts(paired)
        differing = [x for x, verdict in verdicts.items() if not verdict.same_logic]
        roots = [gate for x in differing for gate in a.gates_of(x)]
        gates = differing_gates(joint, matching, roots, self.watch) if roots else []
        changed = data.event_changes(a, b, matching)
        touched = self._touched(changed)
        used = None if self.everything else self._used()
        changes = [change for name, change in changed.items() if used is None or name in used]
        changes = data.condensed(a, b, changes)
        changes += data.other_changes(a, b, matching, used)
        changes += [change for top in paired.values() for change in top.changes]
        if not self.twins and not self.lone:
            changes += [
                Change("defined", name, side == "a", side == "b")
                for _, name, side in self._unmatched()
            ]
        results = self._results(
            verdicts, {x: x not in touched and not top.changes for x, top in paired.items()}
        )
        for i, result in enumerate(results):
            if result.equivalent is not False and abs(result.relative_change or 0) > _VALUE_NOISE:
                results[i] = replace(result, equivalent=False)
                changes.append(Change("value", result.name, *_headline(result)))
        answers = {result.equivalent for result in results}
        self._explain(results, changed)
        return Difference(
            False if changes or False in answers else None if None in answers else True,
            tuple(results),
            tuple(gates),
            tuple(dict.fromkeys(gate.fault_tree for gate in gates if gate.fault_tree)),
            tuple(dict.fromkeys(changes)),
            dict(Counter(match.by for match in matching.matches)),
            tuple(match for match in matching.matches if match.a != match.b),
            tuple(self._unmatched()),
            tuple(dict.fromkeys(self.diagnostics)),
        )

    def _verdicts(self, paired: Mapping[str, Paired]) -> dict[str, Verdict]:
        hints = []
        if any(x != y for top in paired.values() for x, y in top.pairs):
            hints = [
                (self.joint.a.gate(x), self.joint.b.gate(y))
                for x, y in self.matching.gates.to_b.items()
                if x in self.a.gates and y in self.b.gates
            ]
        prover = Prover(self.joint, hints, self.watch)
        verdicts = prover.verdicts(paired)
        self.diagnostics += prover.diagnostics
        return verdicts

    def _touched(self, changed: Mapping[str, Change]) -> set[str]:
        """The tops with a changed basic event under them."""
        to_b = self.matching.events.to_b
        ours = self.a.depending_on(set(changed), self.twins)
        theirs = self.b.depending_on({to_b[name] for name in changed}, self.twins.values())
        return {x for x, y in self.twins.items() if x in ours or y in theirs}

    def _used(self) -> set[str]:
        """The events and gates under the chosen tops, by their names in `a`."""
        to_a = self.matching.events.to_a | self.matching.gates.to_a
        ours = postorder([g for x in self.twins for g in self.a.gates_of(x)], self.a.inputs)
        roots = [g for y in self.twins.values() for g in self.b.gates_of(y)]
        return {*ours, *(to_a[y] for y in postorder(roots, self.b.inputs) if y in to_a)}

    def _results(
        self, verdicts: Mapping[str, Verdict], same_data: Mapping[str, bool]
    ) -> list[Comparison]:
        a, b = self.a, self.b
        changed = [x for x in self.twins if not (verdicts[x].same_logic and same_data[x])]
        steps = _STEPS_IF_CHANGED if changed else _STEPS_IF_SAME
        ours = exact_values(a, {x: a.target(x) for x in self.twins}, self.watch, steps)
        hopeful = {x: b.target(self.twins[x]) for x in (*ours, *changed)}
        theirs = exact_values(b, hopeful, self.watch, steps)
        results = []
        for x, y in self.twins.items():
            old, new = ours.get(x, Exact()), theirs.get(x, Exact())
            result = replace(
                _bare(a, x),
                name_b=None if x == y else y,
                equivalent=same_data[x] and verdicts[x].same_logic,
                same_data=same_data[x],
                **verdicts[x]._asdict(),
                probability_a=old.probability,
                probability_b=new.probability,
                frequency_a=old.frequency,
                frequency_b=new.frequency,
            )
            change = _relative(*_headline(result))
            if change is None and result.equivalent:
                change = 0.0
            results.append(replace(result, relative_change=change))
        sides = {"a": a, "b": b}
        return results + [replace(_bare(sides[at], name), only_in=at) for at, name in self.lone]

    def _unmatched(self) -> list[Unmatched]:
        sides = {"a": self.a, "b": self.b}
        found = [Unmatched(_bare(sides[at], name).kind, name, at) for at, name in self.lone]
        events = self.matching.events
        found += [Unmatched("event", x, "a") for x in events.a if x not in events.to_b]
        return found + [Unmatched("event", y, "b") for y in events.b if y not in events.to_a]

    def _explain(self, results: list[Comparison], changed: Mapping[str, Change]) -> None:
        notes: list[Diagnostic] = []
        if undecided := [result.name for result in results if result.equivalent is None]:
            message = f"found neither a proof nor a counter-example for {listed(undecided)}"
            notes.append(warning("undecided", message, fix="compare the gates under it with --top"))
        reworded = data.reworded(self.a, self.b, self.matching)
        if names := [name for name in reworded if name not in changed]:
            message = f"the distribution of {listed(names)} differs; point values are what counts"
            notes.append(note("changed-distribution", message))
        self.diagnostics += notes


def _bare(side: Side, name: str) -> Comparison:
    target = side.target(name)
    return Comparison(
        name=target.name,
        kind="sequence" if side.is_sequence(name) else "gate",
        initiator=target.initiator,
        alignment=target.alignment,
        equivalent=False,
    )


def _headline(result: Comparison) -> tuple[float | None, float | None]:
    """The frequencies if both models give one, else the probabilities."""
    if result.frequency_a is None or result.frequency_b is None:
        return result.probability_a, result.probability_b
    return result.frequency_a, result.frequency_b


def _relative(old: float | None, new: float | None) -> float | None:
    if old is None or new is None:
        return None
    if data.same(old, new):
        return 0.0
    return (new - old) / old if old else math.inf
