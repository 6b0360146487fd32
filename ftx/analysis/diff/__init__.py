"""Whether two models mean the same, and where they do not."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

from ftx.analysis.diff import data
from ftx.analysis.diff.cases import Paired, pair_cases
from ftx.analysis.diff.gates import differing_gates
from ftx.analysis.diff.joint import Joint
from ftx.analysis.diff.logic import Prover, Verdict, beyond_budget
from ftx.analysis.diff.map_file import entries
from ftx.analysis.diff.matching import Matching
from ftx.analysis.diff.meaning import Meaning, added_events
from ftx.analysis.diff.results import NO_DATA, Change, Comparison, Difference, Unmatched, Which
from ftx.analysis.diff.side import Side
from ftx.analysis.diff.values import (
    ExactValues,
    affordable,
    after_rules,
    exact_values,
    within_reach,
)
from ftx.analysis.load import FilePath, ModelSource, ValueOptions, read
from ftx.analysis.sameness import alike
from ftx.analysis.sameness.logic import formula_text, named_gates
from ftx.core.diagnostics import error, note, warning
from ftx.core.errors import UsageError
from ftx.core.graph import postorder
from ftx.core.limits import Limits, Progress, limited, preparing
from ftx.core.wording import did_you_mean, listed
from ftx.logic.targets import Patterns

if TYPE_CHECKING:
    from ftx.analysis.diff.sums import SumPair, Sums

Values = dict[str, ExactValues]

_STEPS_IF_SAME, _STEPS_IF_CHANGED = 2_000_000, 6_500_000
"""The budget of a module for the exact values, which only illustrate the verdict."""
_VALUE_NOISE = 1e-7
_MOST_NODES = 4_000
"""Of tops that are known to differ in flags, only so much is searched for counter-examples."""


@limited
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
    totals: Patterns | None = None,
    total_values: bool = True,
    **options: Unpack[ValueOptions],
) -> Difference:
    """Proves that two models mean the same, or shows where they do not and by how much.

    `format` and the `options` are the keywords of `read`, for both models.
    `totals`, `time_limit`, `memory_limit` and `progress` are as for `analyze`.

    Args:
        a: A model, its file, or a list of its files.
        b: The other model.
        map: Pairs names of `a` with names of `b`: a table or a dictionary.
        tops: The gates, sequences and totals to compare. By default, all.
        total_values: Say by how much each total changes. For a plant that takes most of the time.

    Raises:
        ModelError: A model is invalid.
        UsageError: A file cannot be opened, or an argument does not fit.

    Examples:
        >>> changed = ftx.read("fixtures/cooling.xml", overrides={"DieselA": 0.5})
        >>> found = ftx.diff("fixtures/cooling.xml", changed)
        >>> found.equivalent, found.changes[0].name
        (False, 'DieselA')
    """
    limits = Limits(time_limit, memory_limit, progress)
    given, remarks = entries(map)
    first, second = (read(each, format=format, **options) for each in (a, b))
    wanted = [tops] if isinstance(tops, str) else list(tops)
    with preparing():
        sides = Side(first, second, wanted), Side(second, first, wanted)
        matching, sums = Matching(*sides, given), None
        matching.diagnostics += remarks
        if totals or (first.event_trees and second.event_trees):
            from ftx.analysis.diff.sums import Sums

            sums = Sums(*sides, matching, totals or {})
        comparer = _Comparer(*sides, matching, sums, wanted, limits)
    return comparer.difference(total_values)


class _Comparer:
    def __init__(
        self,
        a: Side,
        b: Side,
        matching: Matching,
        sums: "Sums | None",
        wanted: list[str],
        limits: Limits,
    ) -> None:
        self.a, self.b, self.matching, self.limits = a, b, matching, limits
        self.everything = not wanted
        self.diagnostics = [*a.written.diagnostics, *b.written.diagnostics, *matching.diagnostics]
        self.totals: list[SumPair] = sums.every() if sums and not wanted else []
        ours, theirs = self._chosen(wanted, sums) if wanted else (list(a.tops), list(b.tops))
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

    def _chosen(self, wanted: list[str], sums: "Sums | None") -> tuple[list[str], list[str]]:
        ours: list[str] = []
        theirs: list[str] = []
        for name in dict.fromkeys(wanted):
            found = self.a.named(name), self.b.named(name)
            if not any(found) and sums and (pairs := sums.named(name)):
                self.totals += (pair for pair in pairs if pair not in self.totals)
                ours += (x for pair in pairs if pair.a for x in pair.a.tops)
                theirs += (y for pair in pairs if pair.b for y in pair.b.tops)
            elif not any(found):
                gates = self.matching.gates
                near = did_you_mean(name, [*gates.a, *gates.b, *(sums.names if sums else ())])
                fix = near or "`ftx info` lists the tops"
                kinds = "a gate, a sequence or a total" if sums else "a gate or a sequence"
                message = f"neither model has {kinds} {name}"
                raise UsageError(error("unknown-top", message, fix=fix))
            ours += found[0]
            theirs += [] if found[0] else found[1]
        return list(dict.fromkeys(ours)), list(dict.fromkeys(theirs))

    def difference(self, total_values: bool) -> Difference:
        a, b, joint, matching = self.a, self.b, self.joint, self.matching
        paired = {x: pair_cases(joint, matching, x, y) for x, y in self.twins.items()}
        used = None if self.everything else self._used()
        changed = data.event_changes(a, b, matching)
        meaning = Meaning(joint, matching, changed)
        reflagged = {x: paired[x] for x in meaning.reflagged(paired)}
        explained = beyond_budget(joint.circuit, reflagged, _MOST_NODES)
        verdicts, rewired = self._verdicts(paired, explained, used)
        differing = [x for x, v in verdicts.items() if not v.same_logic and x not in explained]
        differing = [x for x in differing if verdicts[x].same_logic is False or not self._lacks(x)]
        roots = list(dict.fromkeys(gate for x in differing for gate in a.gates_of(x))) + rewired
        gates = differing_gates(joint, matching, roots, self.limits) if roots else []
        touched = meaning.touched(self.twins) | explained
        changes = [change for name, change in changed.items() if used is None or name in used]
        changes = data.condensed(a, b, changes)
        changes += data.other_changes(a, b, matching, used)
        same_logic = all(verdict.same_logic for verdict in verdicts.values())
        changes += meaning.changes(self.twins, used, same_logic)
        changes += [change for top in paired.values() for change in top.changes]
        changes += [Change("named-gate", x, "its logic", "other logic") for x in rewired]
        if not self.twins and not self.lone:
            changes += [
                Change("defined", name, side == "a", side == "b")
                for _, name, side in self._unmatched()
            ]
        results = self._results(
            verdicts, {x: x not in touched and not top.changes for x, top in paired.items()}
        )
        changes += _unexplained(results)
        self.diagnostics += meaning.notes
        told = {change.name for change in changes if change.kind == "total"}
        asked = (pair for pair in self.totals if pair.asked and pair.first.total.name not in told)
        changes += [change for pair in asked for change in pair.changes(self.twins)]
        totals = None
        if self.totals:
            results, totals = self._with_totals(results, changes, total_values)
            changes += _unexplained(results)
        self._explain([result for result in results if result.kind != "total"])
        answers = {result.equivalent for result in results}
        matches = [*matching.matches, *meaning.renamed]
        return Difference(
            False if changes or False in answers else None if None in answers else True,
            tuple(results),
            tuple(gates),
            tuple(dict.fromkeys(gate.fault_tree for gate in gates if gate.fault_tree)),
            tuple(dict.fromkeys(changes)),
            dict(Counter(match.by for match in matches)),
            tuple(match for match in matches if match.a != match.b),
            tuple(self._unmatched()),
            tuple(dict.fromkeys(self.diagnostics)),
            totals,
        )

    def _with_totals(
        self, results: list[Comparison], changes: list[Change], valued: bool
    ) -> tuple[list[Comparison], tuple[Comparison, ...]]:
        """The results, led by the totals that were asked for; and all totals."""
        from ftx.analysis.diff.totals import TotalChanges

        kinds, pairs = {change.kind for change in changes}, self.totals
        if "total" not in kinds and not self.lone:  # then a format cannot state the lone ones
            pairs = [pair for pair in pairs if pair.asked or (pair.a and pair.b)]
        shared = dict(zip(self.twins, results, strict=False))
        valued = valued and kinds.isdisjoint((NO_DATA, "unit"))
        found = TotalChanges((self.a, self.b), self.twins, shared, pairs, self.limits, valued)
        self.diagnostics += found.diagnostics
        both = zip(pairs, found.totals, strict=True)
        asked = [replace(total, kind="total") for pair, total in both if pair.asked]
        return [*asked, *map(found.sequence, shared), *results[len(shared) :]], tuple(found.totals)

    def _lacks(self, name: str) -> str | None:
        return self.a.lacks(name) or self.b.lacks(self.twins[name])

    def _verdicts(
        self, paired: Mapping[str, Paired], explained: set[str], used: set[str] | None
    ) -> tuple[dict[str, Verdict], list[str]]:
        """The verdict on each top, and else the gates that differ and that some fact names."""
        a, b, joint = self.a, self.b, self.joint
        gates = {x: y for x, y in self.matching.gates.to_b.items() if x in a.gates and y in b.gates}
        named = {
            x: Paired([(joint.a.gate(x), joint.b.gate(gates[x]))], [None], [])
            for x in named_gates(a.model)
            if x in gates and (used is None or x in used)
        }
        # With a flag set on one side only, a counter-example would be one of another model.
        tops = {x: top for x, top in paired.items() if a.lacks(x) == b.lacks(self.twins[x])}
        tops = {x: top for x, top in tops.items() if x not in explained}
        hints = []
        if any(x != y for top in (*tops.values(), *named.values()) for x, y in top.pairs):
            hints = [(joint.a.gate(x), joint.b.gate(y)) for x, y in gates.items()]
        prover = Prover(joint, hints, self.limits)
        found = prover.verdicts(tops)
        verdicts = {x: found.get(x, Verdict(None)) for x in paired}
        rewired = []
        if all(verdict.same_logic is not False for verdict in verdicts.values()):
            rewired = [x for x, v in prover.verdicts(named).items() if v.same_logic is False]
        if (a.pinned or b.pinned) and _structure(a) != _structure(b):
            verdicts = {x: Verdict(None) if v.same_logic else v for x, v in verdicts.items()}
        self.diagnostics += prover.diagnostics
        return verdicts, rewired

    def _used(self) -> set[str]:
        """The events and gates under the chosen tops, by their names in `a`."""
        to_a = self.matching.events.to_a | self.matching.gates.to_a
        roots = [g for x in self.twins for g in self.a.gates_of(x)]
        ours = postorder([*roots, *added_events(self.a)], self.a.model.inputs_of)
        roots = [g for y in self.twins.values() for g in self.b.gates_of(y)]
        return {*ours, *(to_a[y] for y in postorder(roots, self.b.model.inputs_of) if y in to_a)}

    def _results(
        self, verdicts: Mapping[str, Verdict], same_data: Mapping[str, bool]
    ) -> list[Comparison]:
        a, b = self.a, self.b
        changed = {x for x in self.twins if not (verdicts[x].same_logic and same_data[x])}
        steps = _STEPS_IF_CHANGED if changed else _STEPS_IF_SAME
        certain = {x for x in changed if verdicts[x].same_logic is False or not same_data[x]}
        chosen = affordable(a, self.twins, certain)
        ours = exact_values(a, chosen, self.limits, steps)
        hopeful = [self.twins[x] for x in chosen if x in ours or x in changed]
        theirs = exact_values(b, hopeful, self.limits, steps)
        ruled = a.written.has_rules or b.written.has_rules
        before, after = self._after_rules(ours, theirs, certain) if ruled else ({}, {})
        results = []
        for x, y in self.twins.items():
            old, new = ours.get(x, ExactValues()), theirs.get(y, ExactValues())
            rated = all(each.frequency is not None for each in (old, new) if each != ExactValues())
            withheld, equivalent = self._lacks(x), same_data[x] and verdicts[x].same_logic
            result = replace(
                _bare(a, x),
                name_b=None if x == y else y,
                equivalent=None if withheld and equivalent else equivalent,
                same_data=same_data[x],
                **verdicts[x]._asdict(),
                probability_a=old.probability,
                probability_b=new.probability,
                frequency_a=old.frequency,
                frequency_b=new.frequency,
                ruled=ruled or None,
                after_rules_a=before.get(x, ExactValues())[rated],
                after_rules_b=after.get(y, ExactValues())[rated],
                withheld=withheld,
            )
            change = _relative(*result.values)
            if change is None and result.equivalent:
                change = 0.0
            results.append(replace(result, relative_change=change))
        sides = {"a": a, "b": b}
        return results + [replace(_bare(sides[at], name), only_in=at) for at, name in self.lone]

    def _after_rules(
        self, ours: Values, theirs: Values, changed: set[str]
    ) -> tuple[Values, Values]:
        """The values after rules in each model, from those of the logic."""
        names = within_reach(self.a, ours, changed)
        twins = [self.twins[x] for x in names if self.twins[x] in theirs]
        found = [
            after_rules(side, tops, self.limits, self.diagnostics)
            if side.written.has_rules
            else logic
            for side, tops, logic in ((self.a, names, ours), (self.b, twins, theirs))
        ]
        both = [x for x in names if x in found[0] and self.twins[x] in found[1]]
        return {x: found[0][x] for x in both}, {
            self.twins[x]: found[1][self.twins[x]] for x in both
        }

    def _unmatched(self) -> list[Unmatched]:
        sides = {"a": self.a, "b": self.b}
        found = [Unmatched(_bare(sides[at], name).kind, name, at) for at, name in self.lone]
        events = self.matching.events
        found += [Unmatched("event", x, "a") for x in events.a if x not in events.to_b]
        return found + [Unmatched("event", y, "b") for y in events.b if y not in events.to_a]

    def _explain(self, results: list[Comparison]) -> None:
        if undecided := [r.name for r in results if r.equivalent is None and not r.withheld]:
            message = f"found neither a proof nor a counter-example for {listed(undecided)}"
            fix = "compare the gates under it with --top"
            self.diagnostics.append(warning("undecided", message, fix=fix))
        if guessed := [x.name for s in (self.a, self.b) for x in s.written.flag_sets if x.inferred]:
            message = f"the comparison rests on flag sets that no file defines: {listed(guessed)}"
            self.diagnostics.append(warning("inferred-flag-sets", message))
        if sets := list(dict.fromkeys(r.withheld for r in results if r.withheld)):
            names = [result.name for result in results if result.withheld]
            message = (
                f"{listed(names, 3)} cannot be shown to be the same, since a model does not define "
                f"the flag set {listed(sets, 3)}"
            )
            fix = "give a table with the heading `flag set,event,value` with --with-a and --with-b"
            self.diagnostics.append(warning("undefined-flag-set", message, fix=fix))


def _unexplained(results: list[Comparison]) -> list[Change]:
    """Marks as different the results that nothing but their values show to be so."""
    changes = []
    for i, result in enumerate(results):
        if result.equivalent is not False and abs(result.relative_change or 0) > _VALUE_NOISE:
            results[i] = replace(result, equivalent=False)
            changes.append(Change("value", result.name, *result.values))
    return changes


def _structure(side: Side) -> object:
    model = side.model
    gates = {gate.name: formula_text(gate.formula, {}) for gate in model.gates}
    return gates, model.event_trees, model.rules, model.alignments


def _bare(side: Side, name: str) -> Comparison:
    target = side.target(name)
    return Comparison(
        name=target.name,
        kind="sequence" if side.is_sequence(name) else "gate",
        initiator=target.initiator,
        alignment=target.alignment,
        equivalent=False,
    )


def _relative(old: float | None, new: float | None) -> float | None:
    if old is None or new is None:
        return None
    if alike(old, new):
        return 0.0
    return (new - old) / old if old else math.inf
