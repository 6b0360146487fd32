"""What an analysis is about: a model's targets in one circuit, and their data."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import TYPE_CHECKING, TypeVar

from ftx.core import codes
from ftx.core.diagnostics import Diagnostic, Severity, error, note, warning
from ftx.core.errors import ModelError, require
from ftx.core.limits import preparing
from ftx.core.wording import listed
from ftx.logic.circuit import FALSE, TRUE, Circuit
from ftx.logic.from_model import Builder
from ftx.logic.selection import select
from ftx.logic.targets import Asked, Case, Patterns, Sum, Target
from ftx.model.conventions import CONVENTIONS, PLAIN, Convention
from ftx.model.model import Model
from ftx.model.stochastic.evaluate import Evaluator

if TYPE_CHECKING:
    from ftx.logic.event_trees.sequences import Sequences
    from ftx.logic.rules.postprocessing import Processor
    from ftx.logic.rules.programs import Processing

T = TypeVar("T")


def convention_of(model: Model, name: str | None) -> Convention:
    """The convention of that name, or else that of the tool that wrote the model."""
    chosen = (name or model.convention or PLAIN.name).lower()
    choices = ", ".join(CONVENTIONS)
    require(chosen in CONVENTIONS, f"there is no convention {chosen}; choose from {choices}")
    return CONVENTIONS[chosen]


@dataclass(frozen=True, eq=False)
class Scope:
    """Nothing is solved here, and each method gives a new scope. `scope_of` makes the first.

    Cut sets follow the `convention`; a scope without one is for exact values. `probabilities` has
    those of each variable's two literals, `complements` the variable of x for each `/x`, and
    `never` the variables that were made false. `quantified` are the variables whose data the
    results use, before any are made constants, and `missing` names those that have none.
    """

    model: Model
    builder: Builder
    circuit: Circuit
    targets: Sequence[Target]
    sums: Sequence[Sum]
    sequences: Sequences | None
    asked: Asked
    convention: Convention | None
    named: bool
    notes: tuple[Diagnostic, ...]
    processor: Processor | None = None
    complements: Mapping[int, int] = field(default_factory=dict)
    probabilities: array[float] = field(default_factory=lambda: array("d"))
    never: frozenset[int] = frozenset()
    quantified: Sequence[int] = ()
    missing: Sequence[str] = ()

    def name_of(self, node: int) -> str:
        """The name of a variable. That of a negated event starts with a slash."""
        return self.circuit.variables[node].name

    def variables(self, targets: Iterable[Target]) -> set[int]:
        """The variables on which the targets' values and cut sets can depend."""
        cases = [case for t in targets if not t.lacks for case in t.cases + t.given]
        found = self.circuit.variables.keys() & self.circuit.cone(
            c.root for c in cases if c.root > 0
        )
        return found.union(*{case.processing.variables for case in cases if case.processing})

    def parted(self, results: Sequence[T]) -> tuple[tuple[T, ...], tuple[T, ...]]:
        """The results of the targets that were asked for, and of those that only serve totals."""
        named = list(map(self.asked.by_name, self.targets))
        return tuple(compress(results, named)), tuple(compress(results, (not x for x in named)))

    def noting(self, *notes: Diagnostic) -> Scope:
        """With more diagnostics."""
        return replace(self, notes=(*self.notes, *notes))

    def with_data(self, severity: Severity = "error") -> Scope:
        """Raises `ModelError` if an event under the targets has no probability.

        Where no top was asked for by name and others can go ahead, it leaves out the top gates
        that lack data instead, with a diagnostic of this severity.
        """
        if not self.missing:
            return self
        names = set(self.missing)
        unknown = {node for node, v in self.circuit.variables.items() if v.name in names}
        complete = [unknown.isdisjoint(self.variables([t])) for t in self.targets]
        lacking = [t for t, whole in zip(self.targets, complete, strict=True) if not whole]
        event = self.model.events.get(self.missing[0])
        problem = error(
            codes.NO_PROBABILITY,
            f"cannot quantify {listed([t.name for t in lacking])} "
            f"without a probability for {listed(self.missing)}",
            event.location if event else None,
            "give the data, or use `ftx cutsets`, which needs none without --cutoff",
        )
        if self.named or not any(complete) or any(t.kind == "sequence" for t in lacking):
            raise ModelError(*self.notes, problem)
        kept = replace(self, targets=list(compress(self.targets, complete)), missing=())
        return kept.noting(replace(problem, severity=severity))

    def with_probabilities(self, given: Mapping[int, tuple[float, float]]) -> Scope:
        """With these for some variables: the probability of each, and that of its opposite."""
        found = self.probabilities[:]
        found.extend([0.5] * (2 * len(self.circuit.inputs) - len(found)))
        for node, pair in given.items():
            found[2 * node], found[2 * node + 1] = pair
        for node, own in self.complements.items():
            found[2 * node], found[2 * node + 1] = found[2 * own + 1], found[2 * own]
        return replace(self, probabilities=found)

    def without_certain_events(self, spared: Collection[int] = ()) -> Scope:
        """With constants for events of probability 0 or 1. Keeps exact values, but not cut sets.

        Plant models use such events as flags, and with them as variables a BDD can be out of reach.
        The `spared` variables may be certain only at their point value.
        """
        return self._folded(self._certain(FALSE, spared) | self._certain(TRUE, spared))

    def without_flags(self, spared: Collection[int] = ()) -> Scope:
        """In a model with event trees, makes events of probability 0 false, and says so.

        That leaves out the cut sets of probability 0, and changes no other set and no sum.
        """
        if not self.model.event_trees or self.missing:
            return self
        found = self._folded(self._certain(FALSE, spared))
        if not (names := sorted({*map(self.name_of, found.never)})):
            return found
        message = f"cut sets are not counted if an event has probability 0: {listed(names)}"
        return found.noting(note(codes.ZERO_EVENTS_FALSE, message))

    def _certain(self, constant: int, spared: Collection[int]) -> dict[int, int]:
        nodes = self.circuit.variables.keys() - self.complements.keys() - {*spared}
        return {n: constant for n in nodes if self.probabilities[2 * n + (constant == TRUE)] == 0}

    def _folded(self, constants: dict[int, int]) -> Scope:
        if not constants:
            return self
        never = {node for node, constant in constants.items() if constant == FALSE}
        never = self.processor.foldable(never) if self.processor else never
        roots = roots_of(self.targets)
        image = dict(zip(roots, self.circuit.substitute(roots, constants), strict=True))

        def folded(cases: tuple[Case, ...]) -> tuple[Case, ...]:
            return tuple(case._replace(root=image.get(case.root, case.root)) for case in cases)

        targets = [t._replace(cases=folded(t.cases), given=folded(t.given)) for t in self.targets]
        return replace(self, targets=targets, never=frozenset(never)).with_probabilities({})


@preparing()
def scope_of(
    model: Model,
    tops: str | Sequence[str] = (),
    convention: Convention | None = None,
    totals: Patterns | None = None,
) -> Scope:
    """The named targets of a valid model, or all of them. A total brings its sequences."""
    marking = model.has_rules or bool(convention and convention.keeps_negated_events)
    builder = Builder(model, marking=marking)
    targets, sums, notes, sequences, asked = select(builder, tops, totals)
    notes = (*model.diagnostics, *notes)
    if not targets:
        message = "the model has no top gate and no sequence to analyse"
        raise ModelError(*notes, error(codes.NOTHING_TO_ANALYSE, message))
    scope = Scope(
        builder.model,
        builder,
        builder.circuit,
        targets,
        sums,
        sequences,
        asked,
        convention,
        bool(tops),
        notes,
    )
    scope = _flagged(scope)
    return _evaluated(_processed(scope) if marking else scope)


def roots_of(targets: Iterable[Target]) -> list[int]:
    """The roots that the targets' values need."""
    return list(dict.fromkeys(c.root for t in targets if not t.lacks for c in t.cases + t.given))


def processings_of(targets: Iterable[Target]) -> list[Processing]:
    """How rules or a convention make the targets' cut sets."""
    return list(dict.fromkeys(c.processing for t in targets for c in t.cases if c.processing))


def _flagged(scope: Scope) -> Scope:
    """Reports each flag set that is needed and not defined.

    A plant's fault trees are by-products, so those that nobody asked for are just left out.
    """
    targets = scope.targets
    incidental = not scope.named and any(t.kind == "sequence" for t in targets)
    needs = defaultdict(list)
    for target in targets:
        if target.lacks:
            needs[target.lacks, incidental and target.kind == "gate"].append(target.name)
    if not needs:
        return scope
    places = {use.flag_set: use.location for use in reversed(scope.model.flag_set_uses)}
    notes = [d for d in scope.notes if d.code != codes.UNDEFINED_FLAG_SET]  # those of validation
    for (name, left_out), users in needs.items():
        outcome = "these fault trees are left out" if left_out else "there is no value for"
        message = f"the flag set {name} is not defined, so {outcome}"
        message += f"{':' * left_out} {listed(list(dict.fromkeys(users)))}"
        fix = (
            "give a CSV table beside the model, with the heading `flag set,event,value` "
            f"and rows such as `{name},EVENT,true`"
        )
        said = warning if left_out else error
        notes.append(said(codes.UNDEFINED_FLAG_SET, message, places[name], fix))
    kept = [t for t in targets if not (incidental and t.lacks and t.kind == "gate")]
    return replace(scope, targets=kept, notes=tuple(notes))


def _processed(scope: Scope) -> Scope:
    from ftx.logic.rules.postprocessing import Processor

    processor = Processor(scope.builder, scope.convention)
    targets = processor.processed(scope.targets)
    scope = replace(scope, targets=targets, processor=processor, complements=processor.complements)
    return scope.noting(*_qualifications(processor, targets))


def _qualifications(processor: Processor, targets: Sequence[Target]) -> Iterator[Diagnostic]:
    for rule in dict.fromkeys(x for each in processings_of(targets) for x in each.unapplied):
        message = (
            f"{rule.name} is not applied, since it {rule.why}; "
            "the results may differ from those of a tool that applies it"
        )
        code = codes.UNSUPPORTED_SUBSTITUTION if rule.is_substitution else "rule-not-applied"
        yield warning(code, message, rule.where)
    for flag, branch in processor.assumed:
        message = (
            f"how SAPHIRE treats process flag {flag.flag} where {flag.event or flag.name} has "
            f"{branch} is assumed, not confirmed; only the conventional values depend on it"
        )
        yield warning("process-flag", message, flag.location)


def _evaluated(scope: Scope) -> Scope:
    quantified = sorted(scope.variables(scope.targets) - scope.complements.keys())
    evaluator, given, missing = Evaluator(scope.model), {}, []
    for node in quantified:
        name, expression = scope.circuit.variables[node]
        if expression is None:
            missing.append(name)
        else:
            event = scope.model.events.get(name)
            given[node] = evaluator.probability(expression, event.location if event else None)
    return replace(scope, quantified=quantified, missing=missing).with_probabilities(given)
