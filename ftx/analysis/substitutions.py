"""Substitutions that remove events, and so can act on listed cut sets only.

The rule is that of Open-PSA MEF 2.0d, "Meta-Logical Layer". Every hypothesis is tested on the
set as it was found, so the order of the definitions does not matter.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NoReturn

from ftx.analysis.study import Study, scale
from ftx.analysis.truncation import Families, Substituted
from ftx.logic.flavours import Flavours
from ftx.logic.targets import Case, Target
from ftx.model.diagnostics import error
from ftx.model.elements import BasicEvent, Gate
from ftx.model.errors import LimitError, ModelError
from ftx.model.extras import Substitution
from ftx.model.formula import Ref, references

MOST_SETS = 200_000

Listed = list[tuple[Case, list[tuple[float, tuple[str, ...]]]]]
"""For each case, its sets with their probabilities."""


class Substituter:
    """Applies a model's substitutions. Raises `ModelError` for those it cannot apply rightly."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._rules = [each for each in study.model.substitutions if not each.declarative]
        self._hypotheses = [study.builder.formula(rule.hypothesis) for rule in self._rules]
        self._added: dict[str, float | None] = {}
        flavours = Flavours(study.builder)
        for rule in self._rules:
            for ref in references(rule.hypothesis):
                is_basic = isinstance(study.model.events.get(ref.name), BasicEvent)
                if not is_basic and flavours.is_settable(ref.name):
                    _refuse(rule, f"tests {ref.name}, which a set instruction changes")
            for ref in (*rule.source, *_targets(rule)):
                event = study.model.events.get(ref.name)
                if isinstance(event, Gate) or getattr(event, "initiator", False):
                    _refuse(rule, f"moves {ref.name}, an initiator or a common-cause member")
            for ref in _targets(rule):
                if flavours.is_settable(ref.name):
                    _refuse(rule, f"adds {ref.name}, whose probability a set instruction changes")
                event = study.model.events.get(ref.name)
                value = flavours.own_value(event) if isinstance(event, BasicEvent) else None
                if value is None and not study.missing:
                    _refuse(rule, f"adds {ref.name}, which has no probability")
                self._added[ref.name] = value

    def apply(self, target: Target, families: Families) -> Listed:
        """The minimal sets after substitution. Raises `LimitError` if there are too many."""
        study = self._study
        if (count := sum(family.count for _, family in families)) > MOST_SETS:
            message = (
                f"{target.name} has {count:,} cut sets, and substitutions can be applied "
                f"to at most {MOST_SETS:,}"
            )
            fix = "retain fewer with --cutoff or --max-order"
            raise LimitError(error("too-many-sets", message, fix=fix))
        study.watch.name(f"{target.name}: substitutions")
        listed = []
        for case, family in families:
            found = [nodes for _, nodes in family.likeliest()]
            p = {name: 0.5 if study.missing else v or 0.0 for name, v in self._added.items()}
            p |= {study.name_of(n): study.chances[2 * n] for nodes in found for n in nodes}
            sets = self._minimal(self._substituted(case, [{*map(study.name_of, s)} for s in found]))
            listed.append((case, [(math.prod(sorted(map(p.__getitem__, s))), s) for s in sets]))
        return listed

    def _substituted(self, case: Case, sets: list[set[str]]) -> Iterator[tuple[str, ...]]:
        circuit, ones = self._study.circuit, (1 << len(sets)) - 1
        cone = circuit.cone(self._hypotheses)
        occurred = {case.origin}
        for each in self._study.model.initiating_events:
            if each.name == case.origin and isinstance(each.source, Ref):
                occurred.add(each.source.name)
        words = {}
        for node in filter(circuit.variables.get, cone):
            name = circuit.variables[node].name
            bits = "".join("1" if name in members else "0" for members in sets)
            words[node] = ones if name in occurred else int(bits or "0", 2)
        circuit.simulate(cone, words, ones)
        met = [f"{words[x >> 1] ^ (ones * (x & 1)):0{len(sets)}b}" for x in self._hypotheses]
        for i, members in enumerate(sets):
            rules = [rule for rule, bits in zip(self._rules, met, strict=True) if bits[i] == "1"]
            if all(rule.target is not False for rule in rules):
                members -= {ref.name for rule in rules for ref in rule.source}
                members |= {ref.name for rule in rules for ref in _targets(rule)}
                yield tuple(sorted(members))

    def _minimal(self, sets: Iterable[tuple[str, ...]]) -> list[tuple[str, ...]]:
        """The sets that hold no other, found with a trie of those kept so far."""
        trie: _Trie = _new_trie()
        kept = []
        for members in sorted(set(sets), key=lambda s: (len(s), s)):
            self._study.watch.tick()
            stack = [(trie, 0)]
            while stack and None not in stack[-1][0]:
                node, start = stack.pop()
                stack += [
                    (node[m], i + 1) for i, m in enumerate(members) if i >= start and m in node
                ]
            if not stack:
                kept.append(members)
                node = trie
                for member in members:
                    node = node[member]
                node[None] = _new_trie()
        return kept


_Trie = dict[str | None, "_Trie"]


def _new_trie() -> _Trie:
    return defaultdict(_new_trie)


def summary(listed: Listed, quantified: bool = True) -> Substituted:
    """The count and the sums over all cases, each with its weight and frequency."""
    count = sum(len(sets) for _, sets in listed)
    if not quantified:
        return Substituted(count, None, None)
    rare, mcub = [], []
    for case, sets in listed:
        rare.append(scale(case) * math.fsum(p for p, _ in sets))
        logs = math.fsum(math.log1p(-p) if p < 1 else -math.inf for p, _ in sets)
        mcub.append(scale(case) * abs(math.expm1(logs)))
    return Substituted(count, math.fsum(rare), math.fsum(mcub))


def _targets(rule: Substitution) -> tuple[Ref, ...]:
    return () if isinstance(rule.target, bool) else rule.target


def _refuse(rule: Substitution, why: str) -> NoReturn:
    message = f"cannot apply substitution {rule.name or '(unnamed)'} to cut sets: it {why}"
    fix = "change the substitution, or use `ftx analyze`, which does not apply it"
    raise ModelError(error("unsupported-substitution", message, rule.location, fix))
