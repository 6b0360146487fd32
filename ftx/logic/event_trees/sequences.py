"""Sequences and tops as targets: after their initiators, and over the phases of an alignment."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from ftx.core.diagnostics import error, note
from ftx.core.errors import ModelError
from ftx.core.graph import postorder
from ftx.core.wording import listed
from ftx.logic.circuit import TRUE
from ftx.logic.event_trees.cases import Cases, Term, checked, joined
from ftx.logic.event_trees.paths import Collected, Ends, Path, Walker
from ftx.logic.event_trees.settings import Setting, SettingBuilder, answered
from ftx.logic.from_model import Builder
from ftx.logic.targets import Case, Target
from ftx.model.elements import BasicEvent
from ftx.model.event_trees import Alignment, Group, InitiatingEvent, Mention, Phase
from ftx.model.expression import ParameterRef
from ftx.model.formula import Ref
from ftx.model.instructions import CollectFormula

_ALWAYS = Term(Case(TRUE))
_MOST_CHAINED = 10_000


class _Start(NamedTuple):
    """The ways in which an initiator occurs. `compound` ones have logic of their own."""

    terms: list[Term]
    compound: bool = False
    undivided: tuple[int, ...] = ()


class _Part(NamedTuple):
    """A target in one phase."""

    phase: Phase | None
    setting: Setting
    terms: list[Term]
    given: list[Term]
    undivided: tuple[int, ...] = ()


def leaves(group: Group, groups: Sequence[Group]) -> list[str]:
    """The members of a group and of the groups in it, each once."""
    index = {each.name: each for each in groups}

    def inside(item: Mention) -> Sequence[Mention]:
        return index[item.name].members if item.kind.endswith("-group") else ()

    return [m.name for m in postorder(group.members, inside) if not m.kind.endswith("-group")]


class Sequences:
    """The targets of a model with event trees, initiators, alignments or substitutions."""

    def __init__(self, builder: Builder) -> None:
        self.model = builder.model
        self.flavours = SettingBuilder(builder)
        self._walker = Walker(self.flavours)
        self.cases = Cases(self.flavours, self._walker)
        self.initiators = {each.name: each for each in self.model.initiating_events}
        self._consequences = {c.name: c for c in self.model.consequences}
        self._defined_sets = {each.name for each in self.model.flag_sets}
        self._ends: dict[tuple[str, int], Ends] = {}
        self._starts: dict[tuple[str, int], _Start] = {}

    @cached_property
    def trees(self) -> dict[str, str]:
        """The event tree of each initiating event that has one, of its own or through a group."""
        found = {name: i.event_tree for name, i in self.initiators.items() if i.event_tree}
        groups = self.model.initiating_event_groups
        for group in groups:
            for name in leaves(group, groups) if group.event_tree else ():
                if found.setdefault(name, group.event_tree or "") != group.event_tree:
                    message = f"{name} starts both {found[name]} and {group.event_tree}"
                    fix = "an initiating event can start only one event tree"
                    raise ModelError(error("two-event-trees", message, group.location, fix))
        return {name: found[name] for name in self.initiators if name in found}

    def walks(self, initiator: str) -> list[Ends]:
        """The paths after an initiator, in each phase."""
        phases: list[Phase | None] = [p for a in self.model.alignments for p in a.phases]
        return [self._walk(initiator, phase) for phase in phases or [None]]

    def reached(self, initiator: str) -> tuple[list[str], list[str]]:
        """The sequences that the initiator ends in, and those that it only passes through."""
        ends = self.walks(initiator)
        final = dict.fromkeys(name for each in ends for name in each.final)
        linked = dict.fromkeys(name for each in ends for name in each.linked if name not in final)
        return list(final), list(linked)

    def outcomes(self, consequence: Mention) -> list[tuple[str, str]]:
        """The initiators and sequences of a consequence or a group of them, each once."""
        group = Group("", members=(consequence,))
        found = (self._consequences[name] for name in leaves(group, self.model.consequence_groups))
        return list(dict.fromkeys((each.initiating_event, each.sequence) for each in found))

    def sequence(self, initiator: str, name: str, alignment: Alignment | None) -> Target:
        """One sequence after one initiating event."""

        def part(phase: Phase | None) -> _Part:
            start = self._start(initiator, phase)
            setting = self._walker.setting(self._walker.start(initiator, phase))
            given = start.terms if start.compound else []
            return _Part(
                phase, setting, self._terms(initiator, name, phase), given, start.undivided
            )

        target = Target(name, "sequence", (), initiator, event_tree=self.trees.get(initiator))
        target = self._with_flag_sets(target, self.flag_sets(initiator, name))
        return self._target(target, alignment, part, set())

    def gate(self, name: str, alignment: Alignment | None) -> Target:
        """One gate, or any other event, as a top."""

        def part(phase: Phase | None) -> _Part:
            path = self._walker.flagged(self._walker.start(None, phase), "gate", name)
            setting = self._walker.setting(path)
            top = Collected(CollectFormula(Ref(name)), setting, None)
            path = path._replace(collected=(*path.collected, top))
            return _Part(phase, setting, self.cases.terms(name, [path], _ALWAYS, False), [])

        used = self._walker.flagged(Path(None, {}, {}), "gate", name).flag_sets
        target = self._with_flag_sets(Target(name, "gate", ()), used)
        return self._target(target, alignment, part, self.written_under(name))

    def flag_sets(self, initiator: str, name: str) -> tuple[str, ...]:
        """The flag sets on the paths to a sequence and to its initiator, defined or not."""
        if not self.model.flag_set_uses:
            return ()
        ends, used = [(initiator, name)], dict[str, None]()
        for first, end in ends:
            for found in self.walks(first):
                for path in found.final.get(end) or found.linked.get(end) or ():
                    used.update(dict.fromkeys(path.flag_sets))
            own = self.initiators[first]
            if isinstance(own.source, Mention) and own.frequency is None:
                ends += [each for each in self.outcomes(own.source) if each not in ends]
        return tuple(used)

    def _with_flag_sets(self, target: Target, used: tuple[str, ...]) -> Target:
        lacks = next((name for name in used if name not in self._defined_sets), None)
        return target._replace(flag_sets=used, lacks=lacks)

    def written_under(self, name: str) -> set[str]:
        """The initiators that are written under an event, whatever the house events say."""
        above = self.flavours.above
        return {each for each in self.cases.initiators if ("event", name) in above(("event", each))}

    def _target(
        self,
        target: Target,
        alignment: Alignment | None,
        part: Callable[[Phase | None], _Part],
        written: set[str],
    ) -> Target:
        parts = [part(phase) for phase in (alignment.phases if alignment else [None])]
        unset = [term for each in parts for term in each.terms if term.case.frequency is None]
        inner = written | self.cases.initiators_under(x for term in unset for x in term.literals)
        cases, given = list[Case](), list[Case]()
        undivided = [root for each in parts for root in each.undivided]
        for phase, setting, terms, before, _ in parts:
            if unset and inner and (split := self._by_initiator(terms, inner, setting)):
                undivided += [term.case.root for term in terms]
                before = self._by_initiator(before or [_ALWAYS], inner, setting)
                terms, before = split, before if before[1:] or before[0].case.root != TRUE else []
            cases += [_in_phase(term.case, phase) for term in terms]
            given += [_in_phase(term.case, phase) for term in before]
        if len({case.frequency is None for case in cases}) > 1:
            message = f"{target.name} would add frequencies to probabilities"
            fix = "give a frequency to each initiating event that leads to it"
            raise ModelError(error("mixed-initiators", message, fix=fix))
        if target.initiator is None and len(origins := {case.origin for case in cases}) == 1:
            target = target._replace(initiator=origins.pop())
        return target._replace(
            cases=tuple(cases),
            undivided=tuple(dict.fromkeys(undivided)),
            alignment=alignment.name if alignment else None,
            given=() if cases[0].frequency is None else tuple(given),
        )

    def _by_initiator(self, terms: list[Term], names: set[str], setting: Setting) -> list[Term]:
        """Each term after each of the initiators alone. Nothing if one that counts has no data."""
        values = {name: self.cases.frequency(name, setting) for name in sorted(names)}
        known = {name: value for name, value in values.items() if value is not None}
        if self.cases.initiators_under(term.case.root for term in terms) & (names - known.keys()):
            return []  # it stays a variable, which the analyses report as lacking data
        return [
            Term(
                case._replace(
                    root=self.cases.after(case.root, name),
                    frequency=value,
                    label=joined(name if len(known) > 1 else None, case.label),
                    origin=name,
                )
            )
            for name, value in known.items()
            for case, _ in terms
        ]

    def _walk(self, initiator: str, phase: Phase | None) -> Ends:
        if initiator not in self.trees:
            return Ends({}, {})
        if (key := (initiator, id(phase))) not in self._ends:
            start = self._walker.start(initiator, phase)
            self._ends[key] = self._walker.walk(start, self.trees[initiator])
        return self._ends[key]

    def _terms(self, initiator: str, name: str, phase: Phase | None) -> list[Term]:
        ends = self._walk(initiator, phase)
        paths = ends.final.get(name, [])
        if not paths and name in ends.linked and name in self.reached(initiator)[1]:
            paths = ends.linked[name]
        found = []
        for before in self._start(initiator, phase).terms:
            for case, literals in self.cases.terms(name, paths, before):
                if case.origin:
                    self._note_others(case.origin, literals)
                    case = case._replace(root=self._after(case.root, case.origin))
                found.append(Term(case, literals))
        return found

    def _after(self, root: int, origin: str) -> int:
        """The root once its initiator has occurred. A mere namesake of that is left alone."""
        own = self.initiators.get(origin)
        if own and isinstance(own.source, Ref) and own.frequency is None:
            return self.cases.after(root, own.source.name)
        if origin in self.cases.initiators:
            return self.cases.after(root, origin)
        return self.cases.after(root, "") if self.cases.initiators else root

    def _note_others(self, origin: str, literals: Sequence[int]) -> None:
        source = getattr(self.initiators.get(origin), "source", None)
        others = self.cases.initiators_under(literals) - {origin, getattr(source, "name", None)}
        if others:
            message = f"after {origin}, other initiators are false: {listed(sorted(others))}"
            self.cases.notes[note("other-initiators", message)] = None

    def _start(self, initiator: str, phase: Phase | None) -> _Start:
        def upstream(name: str) -> list[str]:
            source = self.initiators[name].source
            if isinstance(source, Mention) and (name, id(phase)) not in self._starts:
                return [first for first, _ in self.outcomes(source)]
            return []

        for name in postorder([initiator], upstream):
            if (key := (name, id(phase))) not in self._starts:
                self._starts[key] = self._occurrence(self.initiators[name], phase)
        return self._starts[initiator, id(phase)]

    def _occurrence(self, event: InitiatingEvent, phase: Phase | None) -> _Start:
        path: Path = self._walker.start(event.name, phase)
        setting, source = self._walker.setting(path), event.source
        stated = event.frequency
        if stated is None and isinstance(source, ParameterRef):
            stated = source
        if stated is not None:
            value = self.flavours.value(answered(stated, event.name, {}), setting, event.location)
            value = checked(value, f"the frequency of {event.name}", event.location)
            return _Start([Term(Case(TRUE, frequency=value, origin=event.name))])
        if isinstance(source, Mention):
            return self._chained(event, source, phase)
        if not isinstance(source, Ref):
            return _Start([_ALWAYS])
        is_basic = isinstance(self.model.events.get(source.name), BasicEvent)
        if is_basic and (frequency := self.cases.frequency(source.name, setting)) is not None:
            return _Start([Term(Case(TRUE, frequency=frequency, origin=event.name))])
        literal = self.flavours.literal(source, setting)
        term = Term(Case(literal), (literal,))
        if inner := self.written_under(source.name):
            split = self._by_initiator([term], inner, setting)
            return _Start(split, True, (literal,)) if split else _Start([term], True)
        return _Start([Term(Case(literal, frequency=1.0, origin=event.name))], True)

    def _chained(self, event: InitiatingEvent, source: Mention, phase: Phase | None) -> _Start:
        """The sequences of a consequence, whose logic carries on so that dependence is kept."""
        outcomes = self.outcomes(source)
        terms = [
            Term(
                case._replace(label=joined("/".join(each) if outcomes[1:] else None, case.label)), x
            )
            for each in outcomes
            for case, x in self._terms(*each, phase)
        ]
        if not terms or len({term.case.frequency is None for term in terms}) > 1:
            message = f"{event.name} comes from {source.name}, which has no one frequency"
            fix = "give a frequency to each initiating event of the consequence"
            raise ModelError(error("mixed-initiators", message, event.location, fix))
        if len(terms) > _MOST_CHAINED:
            message = f"{event.name} can come about in more than {_MOST_CHAINED:,} ways"
            fix = "shorten the chain of consequences"
            raise ModelError(error("too-many-paths", message, event.location, fix))
        earlier = (self._start(first, phase).undivided for first, _ in outcomes)
        return _Start(terms, True, tuple(root for roots in earlier for root in roots))


def _in_phase(case: Case, phase: Phase | None) -> Case:
    if phase is None:
        return case
    return case._replace(
        weight=case.weight * phase.time_fraction,
        label=joined(phase.local_name, case.label),
        phase=(phase.local_name, phase.time_fraction),
        share=case.weight,
    )
