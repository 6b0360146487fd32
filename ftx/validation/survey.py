"""Facts about a model that several rules need, each gathered once."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from ftx.core.diagnostics import Diagnostic, Location
from ftx.model.elements import KINDS, BasicEvent, Element, Event, Gate
from ftx.model.expression import Operation, ParameterRef, parameters_of, subexpressions
from ftx.model.formula import Connective, Ref
from ftx.model.model import Model
from ftx.validation.finding import titled
from ftx.validation.suggest import Speller
from ftx.validation.values import Values

if TYPE_CHECKING:
    from ftx.model.instructions import SetExpression, SetFormula
    from ftx.validation.tree_survey import TreeQuantity, TreeSurvey


class Unknown(NamedTuple):
    """A name with no definition: what it is used as, where first, and by which definitions."""

    name: str
    kind: str
    where: Location | None
    users: list[str]


_STRICTNESS = {"event": 0, "basic-event": 1, "house-event": 2, "gate": 3}


class Survey:
    """One model under validation, which may be broken in any way.

    `events` and `index` include those that are defined only by being members of a CCF group.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.uses: list[tuple[Element, list[Ref]]] = []
        self.connectives: list[tuple[Element, Connective]] = []
        self.has_constants = False
        for owner, formula in model.formulas():
            refs: list[Ref] = []
            stack = [formula]
            while stack:
                item = stack.pop()
                if isinstance(item, Ref):
                    refs.append(item)
                elif isinstance(item, Connective):
                    self.connectives.append((owner, item))
                    stack += item.args[::-1]
                else:
                    self.has_constants = True
            self.uses.append((owner, refs))
        self.in_logic = {ref.name for _, refs in self.uses for ref in refs}
        self.settings: list[tuple[Element, SetFormula | SetExpression]] = []
        self.has_trees = bool(
            (model.event_trees or model.rules or model.alignments)
            or (model.initiating_events or model.initiating_event_groups)
            or (model.consequences or model.consequence_groups or model.event_tree_groups)
        )
        self.has_externs = bool(model.extern_libraries or model.extern_functions)
        self.has_extras = bool(
            self.has_trees or self.has_externs or model.ccf_groups or model.substitutions
        )
        if self.has_trees:
            self._gather_settings()
        self.used = self.in_logic | {s.name for _, s in self.settings if s.kind != "parameter"}
        members = {
            ref.name: BasicEvent(
                ref.name,
                scope=group.scope,
                private=ref.name.startswith(".".join(group.scope) + "."),
                location=group.at(ref.line),
            )
            for group in model.ccf_groups
            for ref in group.members
            if ref.name not in model.events
        }
        self.index: dict[str, Event] = model.events | members if members else model.events
        self.events: tuple[Event, ...] = (
            *model.gates,
            *model.basic_events,
            *model.house_events,
            *members.values(),
        )
        self.event_speller = Speller(self.events)
        self.gate_speller = Speller(model.gates)
        self.parameter_speller = Speller(model.parameters)

    def _gather_settings(self) -> None:
        """What an instruction sets is a use of that name, which must be of the right kind."""
        from ftx.model.instructions import SetExpression, SetFormula

        for owner, item in self.model.instructions():
            if isinstance(item, SetFormula | SetExpression):
                self.settings.append((owner, item))
                if item.kind != "parameter":
                    self.uses.append((owner, [Ref(item.name, item.kind, item.line)]))

    @cached_property
    def clashing(self) -> set[str]:
        """Names of events with several definitions, so that what they mean is unknown."""
        index = self.index
        if len(index) == len(self.events):
            return set()
        return {event.name for event in self.events if index[event.name] is not event}

    @cached_property
    def unknown_events(self) -> list[Unknown]:
        """Each undefined name once, as the kind for which a missing definition matters most."""
        missing = self.used - self.index.keys()
        found: dict[str, Unknown] = {}
        for owner, refs in self.uses if missing else ():
            for ref in refs:
                if ref.name in missing:
                    old = found.get(ref.name)
                    if old is None or _STRICTNESS[ref.kind] > _STRICTNESS[old.kind]:
                        users = old.users if old else []
                        found[ref.name] = Unknown(ref.name, ref.kind, owner.at(ref.line), users)
                    found[ref.name].users.append(owner.name or titled(owner))
        return list(found.values())

    @cached_property
    def misnamed(self) -> list[tuple[Element, Ref]]:
        """The first use of each event as a kind that it is not, in gates and outside them."""
        kinds = {
            name: KINDS[type(e)] for name, e in self.index.items() if name not in self.clashing
        }
        members = [(group, [*group.members]) for group in self.model.ccf_groups]
        found: dict[tuple[Ref, bool], tuple[Element, Ref]] = {}
        for owner, refs in (*self.uses, *members):
            for ref in refs:
                if ref.kind != "event" and kinds.get(ref.name, ref.kind) != ref.kind:
                    found.setdefault((ref, isinstance(owner, Gate)), (owner, ref))
        return list(found.values())

    @cached_property
    def parameter_uses(self) -> list[tuple[Element, ParameterRef]]:
        """Every use of a parameter, with the definition that holds it."""
        uses = [
            (owner, ref)
            for owner, expression in self.model.expressions()
            if not isinstance(expression, float)
            for ref in parameters_of(expression)
        ]
        return uses + [
            (owner, ParameterRef(item.name, line=item.line))
            for owner, item in self.settings
            if item.kind == "parameter"
        ]

    @cached_property
    def unknown_parameters(self) -> list[Unknown]:
        """Each undefined parameter once."""
        found: dict[str, Unknown] = {}
        for owner, ref in self.parameter_uses:
            if ref.name not in self.model.parameter_index:
                first = Unknown(ref.name, "parameter", owner.at(ref.line), [])
                found.setdefault(ref.name, first).users.append(owner.name)
        return list(found.values())

    @cached_property
    def gate_inputs(self) -> dict[str, list[str]]:
        """The gates that each gate uses, leaving out those whose definitions clash."""
        gates = {gate.name for gate in self.model.gates} - self.clashing
        return {
            owner.name: [ref.name for ref in refs if ref.name in gates]
            for owner, refs in self.uses
            if isinstance(owner, Gate) and owner.name in gates
        }

    @cached_property
    def values(self) -> Values:
        """The point values of the basic events."""
        return Values(self.model, [s.name for _, s in self.settings if s.kind == "parameter"])

    @cached_property
    def frequencies(self) -> set[str]:
        """The basic events that hold a frequency, which may exceed 1."""
        found = {event.name for event in self.model.basic_events if event.initiator}
        if self.model.initiating_events:
            starts = set(map(id, self.model.initiating_events))
            sources = {ref.name for owner, refs in self.uses if id(owner) in starts for ref in refs}
            for owner, refs in self.model.uses if sources else ():
                if id(owner) not in starts:
                    sources.difference_update(ref.name for ref in refs)
            found |= sources
        return found

    @cached_property
    def operations(self) -> list[tuple[Element, Operation]]:
        """Every operation of every expression, with the definition that holds it."""
        return [
            (owner, item)
            for owner, expression in self.model.expressions()
            if isinstance(expression, Operation)
            for item in subexpressions(expression)
            if isinstance(item, Operation)
        ]

    @cached_property
    def operators(self) -> set[str]:
        """The kinds of operation that the model uses."""
        return {item.op for _, item in self.operations}

    @cached_property
    def ccf_problems(self) -> list[Diagnostic]:
        """What is wrong with each common-cause group on its own."""
        from ftx.model.ccf import problems

        return [
            d for group in self.model.ccf_groups for d in problems(group, self.values.evaluator)
        ]

    @cached_property
    def trees(self) -> TreeSurvey:
        """What the model has beyond fault trees and their data."""
        from ftx.validation.tree_survey import TreeSurvey

        return TreeSurvey(self.model)

    @cached_property
    def quantities(self) -> list[TreeQuantity]:
        """The values in instructions and initiating events."""
        if not self.has_trees:
            return []
        from ftx.validation.tree_survey import quantities

        return quantities(self.model, self.values, self.frequencies)

    def near(self, unknown: Unknown) -> str | None:
        """The defined name that was probably meant."""
        spellers = {"gate": self.gate_speller, "parameter": self.parameter_speller}
        return spellers.get(unknown.kind, self.event_speller).near(unknown.name)

    @property
    def whole(self) -> Location | None:
        """The place of a problem of the model as a whole."""
        return Location(self.model.files[0]) if self.model.files else None

    def position(self, where: Location | None) -> tuple[int, str, int]:
        """A key that sorts places by file, in the order given, and then by line."""
        if where is None:
            return -1, "", 0
        return self._ranks.get(where.file, len(self._ranks)), where.file, where.line or 0

    @cached_property
    def _ranks(self) -> dict[str, int]:
        return {file: rank for rank, file in enumerate(self.model.files)}
