"""The model: what every reader makes and every writer takes."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ftx.core import views
from ftx.core.checkpoints import checkpoint
from ftx.core.diagnostics import Diagnostic, error
from ftx.core.graph import postorder
from ftx.model.elements import (
    Attribute,
    BasicEvent,
    Container,
    Element,
    Event,
    Gate,
    HouseEvent,
    Parameter,
)
from ftx.model.expression import Expression, ParameterRef, parameters_of
from ftx.model.formula import EventKind, Formula, Ref, references

if TYPE_CHECKING:  # most models have none of these, and their classes take time to load
    from ftx.model.ccf_groups import CcfGroup
    from ftx.model.conventions import ProcessFlag
    from ftx.model.event_trees import (
        Alignment,
        Consequence,
        EventTree,
        Group,
        InitiatingEvent,
        Procedure,
    )
    from ftx.model.externs import ExternFunction, ExternLibrary
    from ftx.model.flag_sets import ChangeSet, FlagSet, FlagSetUse
    from ftx.model.instructions import Instruction
    from ftx.model.missions import Mission
    from ftx.model.rules import CutSetRule, DeleteTerm
    from ftx.model.substitutions import Substitution

DEFAULT_MISSION_TIME = 8760.0


@dataclass(frozen=True)
class Model:
    """Definitions in the order written. Clashes are kept, so that validation can show them.

    `tops`, `cutoff`, `max_order` and `mission_time` (hours) are set only where a file states them.
    `convention` names that of the tool that wrote the model. `rules` are the MEF's named
    instructions; post-processing rules are `cut_set_rules`.
    `diagnostics` holds what reading and validation had to say, and `formats` the names of the
    formats that it was read from.
    """

    name: str | None = None
    label: str | None = None
    attributes: tuple[Attribute, ...] = ()
    containers: tuple[Container, ...] = ()
    gates: tuple[Gate, ...] = ()
    basic_events: tuple[BasicEvent, ...] = ()
    house_events: tuple[HouseEvent, ...] = ()
    parameters: tuple[Parameter, ...] = ()
    ccf_groups: tuple[CcfGroup, ...] = ()
    substitutions: tuple[Substitution, ...] = ()
    extern_libraries: tuple[ExternLibrary, ...] = ()
    extern_functions: tuple[ExternFunction, ...] = ()
    initiating_events: tuple[InitiatingEvent, ...] = ()
    initiating_event_groups: tuple[Group, ...] = ()
    event_trees: tuple[EventTree, ...] = ()
    rules: tuple[Procedure, ...] = ()
    consequences: tuple[Consequence, ...] = ()
    consequence_groups: tuple[Group, ...] = ()
    alignments: tuple[Alignment, ...] = ()
    tops: tuple[str, ...] = ()
    cutoff: float | None = None
    mission_time: float | None = None
    missions: tuple[Mission, ...] = ()
    files: tuple[str, ...] = field(default=(), compare=False)
    diagnostics: tuple[Diagnostic, ...] = field(default=(), compare=False)
    event_tree_groups: tuple[Group, ...] = ()
    flag_sets: tuple[FlagSet, ...] = ()
    flag_set_uses: tuple[FlagSetUse, ...] = ()
    change_sets: tuple[ChangeSet, ...] = ()
    cut_set_rules: tuple[CutSetRule, ...] = ()
    delete_terms: tuple[DeleteTerm, ...] = ()
    process_flags: tuple[ProcessFlag, ...] = ()
    convention: str | None = None
    max_order: int | None = None
    formats: tuple[str, ...] = field(default=(), compare=False)

    _repr_html_ = views.notebook_html
    to_networkx = views.to_networkx

    @cached_property
    def events(self) -> dict[str, Event]:
        """Gates, basic events and house events by name."""
        every: list[Event] = [*self.basic_events, *self.house_events, *self.gates]
        return {event.name: event for event in every}

    def inputs_of(self, name: str) -> list[str]:
        """The names that a gate uses. Other events use none."""
        event = self.events.get(name)
        return [ref.name for ref in references(event.formula)] if isinstance(event, Gate) else []

    @cached_property
    def parameter_index(self) -> dict[str, Parameter]:
        """Parameters by name."""
        return {p.name: p for p in self.parameters}

    def parameters_under(self, names: Iterable[str], done: Collection[str] = ()) -> list[str]:
        """Those defined among the names and all that they use, each after those that it uses."""
        index = self.parameter_index

        def used(name: str) -> list[str]:
            return [ref.name for ref in parameters_of(index[name].expression) if ref.name in index]

        return list(postorder((name for name in names if name in index), used, done))

    @property
    def hours(self) -> float:
        """The mission time, stated or not."""
        return DEFAULT_MISSION_TIME if self.mission_time is None else self.mission_time

    @property
    def sequences(self) -> list[Procedure]:
        """The sequences of all event trees."""
        return [sequence for tree in self.event_trees for sequence in tree.sequences]

    @cached_property
    def ccf_members(self) -> dict[str, CcfGroup]:
        """The group of each basic event that is in one. These events need no other definition."""
        return {member.name: group for group in self.ccf_groups for member in group.members}

    @property
    def has_rules(self) -> bool:
        """Whether anything acts on its cut sets, so that results have a value after rules."""
        exchanges = any(not each.declarative for each in self.substitutions)
        return bool(self.cut_set_rules or self.delete_terms or exchanges)

    def instructions(self) -> Iterator[tuple[Element, Instruction]]:
        """Every instruction of the model, with the definition that holds it."""
        for tree in self.event_trees:
            yield from ((tree, instruction) for instruction in tree.all_instructions())
        if self.rules or self.alignments:
            from ftx.model.instructions import flattened

            for rule in self.rules:
                yield from ((rule, instruction) for instruction in flattened(rule.instructions))
            for phase in (phase for each in self.alignments for phase in each.phases):
                yield from ((phase, instruction) for instruction in flattened(phase.instructions))

    @cached_property
    def instructed(self) -> set[tuple[str, str]]:
        """The kind and the name of all that an instruction sets or calls."""
        steps: Iterator[Any] = (step for _, step in self.instructions())
        return {(step.kind, step.name) for step in steps if hasattr(step, "kind")}

    def formulas(self) -> Iterator[tuple[Element, Formula]]:
        """Every formula of the model, with the definition that holds it."""
        for gate in self.gates:
            yield gate, gate.formula
        for owner, instruction in self.instructions():
            if (formula := getattr(instruction, "formula", None)) is not None:
                yield owner, formula
        for each in self.substitutions:
            yield from ((each, formula) for formula in (each.hypothesis, *each.source, *each.added))
        for initiator in self.initiating_events:
            if isinstance(initiator.source, Ref):
                yield initiator, initiator.source
        for mission in self.missions:
            yield from ((phase, phase.top) for phase in mission.phases)
            yield from ((data, Ref(data.name, "basic-event")) for data in mission.components)

    def expressions(self) -> Iterator[tuple[Element, Expression]]:
        """Every expression of the model, with the definition that holds it."""
        for parameter in self.parameters:
            yield parameter, parameter.expression
        for event in self.basic_events:
            if event.expression is not None:
                yield event, event.expression
        for group in self.ccf_groups:
            yield group, group.distribution
            yield from ((group, factor.expression) for factor in group.factors)
        for owner, instruction in self.instructions():
            if (expression := getattr(instruction, "expression", None)) is not None:
                yield owner, expression
        for initiator in self.initiating_events:
            if initiator.frequency is not None:
                yield initiator, initiator.frequency
            if isinstance(initiator.source, ParameterRef):
                yield initiator, initiator.source
        for changes in self.change_sets:
            yield from ((changes, change.expression) for change in changes.changes)
        for flag in self.process_flags:
            if flag.expression is not None:
                yield flag, flag.expression

    @cached_property
    def uses(self) -> list[tuple[Element, list[Ref]]]:
        """The references of every formula, with the definition that holds it."""
        found = []
        for owner, formula in self.formulas():
            found.append((owner, references(formula)))
            checkpoint(len(found[-1][1]))
        return found

    @cached_property
    def used_names(self) -> dict[str, EventKind]:
        """Each name that a formula uses, in the order of first use, with the kind of its last."""
        return {ref.name: ref.kind for _, refs in self.uses for ref in refs}

    @cached_property
    def top_names(self) -> tuple[str, ...]:
        """The stated tops, or else each gate that no gate of its own fault tree uses."""
        if self.tops:
            return self.tops
        used = {
            (owner.scope[:1], ref.name)
            for owner, refs in self.uses
            if isinstance(owner, Gate)
            for ref in refs
        }
        return tuple(g.name for g in self.gates if (g.scope[:1], g.name) not in used)


def merge(models: Sequence[Model]) -> Model:
    """Several models as one: lists are joined, the first name wins, and settings must agree."""
    if len(models) == 1:
        return models[0]
    merged: dict[str, Any] = {}
    for item in fields(Model):
        values = [getattr(model, item.name) for model in models]
        if item.default == ():
            merged[item.name] = tuple(entry for value in values for entry in value)
        else:
            merged[item.name] = next((value for value in values if value is not None), None)
    for key in ("cutoff", "max_order", "mission_time"):
        stated = {getattr(model, key) for model in models} - {None}
        if len(stated) > 1:
            message = f"the files state different values of {key}: {sorted(stated)}"
            merged["diagnostics"] += (error("conflicting-settings", message, fix="state it once"),)
    return Model(**merged)
