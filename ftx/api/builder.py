"""Building a model, or changing one, in Python."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, get_args

from ftx.analysis.load import ModelSource, read
from ftx.api.draft import Draft
from ftx.api.terms import Defined, caller, expression_of, formula_of, refuse
from ftx.formats.sequence_rows import Row, Top, event_tree
from ftx.model.ccf_groups import CcfFactor, CcfGroup, CcfModel
from ftx.model.elements import BasicEvent, Element, Gate, HouseEvent, Parameter
from ftx.model.event_trees import Consequence, InitiatingEvent, Mention
from ftx.model.expression import Expression, ParameterRef
from ftx.model.formula import Connective, Formula, Ref
from ftx.model.model import Model
from ftx.model.stochastic.units import unit_named


class ModelBuilder:
    """Collects definitions in any order, and makes a valid `Model` of them.

    Each method returns a reference to what it defined. Join those with `&`, `|`, `^` and `~`.
    Python's `and`, `or` and `not` raise `TypeError`. A string stands for the event of that name.

    Args:
        source: A model, or its files, to start from. It is not changed. Defining one of its names
            replaces that definition, and keeps its label and attributes unless new ones are given.
        name: The model's name.
        mission_time: In hours.

    Raises:
        ModelError: The `source` is invalid.

    Examples:
        >>> plant = ftx.ModelBuilder(name="Cooling")
        >>> a, b = plant.event("PumpA", 0.01), plant.event("PumpB", 0.01)
        >>> _ = plant.gate("NoFlow", (a & b) | plant.event("Valve", 1e-4))
        >>> model = plant.build()
        >>> round(ftx.analyze(model).results[0].probability, 8)
        0.00019999
        >>> better = ftx.ModelBuilder(model)
        >>> _ = better.event("Valve", 0.0)
        >>> round(ftx.analyze(better.build()).results[0].probability, 8)
        0.0001
    """

    def __init__(
        self,
        source: ModelSource | None = None,
        *,
        name: str | None = None,
        mission_time: float | None = None,
    ) -> None:
        base = Model() if source is None else read(source)
        self._draft = Draft(replace(base, name=str(name) if name else base.name))
        self._mission_time = mission_time

    def event(
        self,
        name: str,
        probability: Expression | None = None,
        *,
        frequency: Expression | None = None,
        label: str | None = None,
        attributes: Mapping[str, str] | None = None,
    ) -> Ref:
        """Defines a basic event, with a `probability` or one of `ftx.laws`.

        With a `frequency` instead, it is an initiator inside a fault tree. An initiator of the
        source stays one, and takes either as its frequency. Raises `UsageError` if it gets both,
        or is a member of one of the source's common-cause groups.
        """
        if probability is not None and frequency is not None:
            refuse(f"{name} has a probability and a frequency")
        given = probability if frequency is None else frequency
        value = None if given is None else expression_of(given, name)
        old, start = (
            self._draft.base.events.get(name),
            self._draft.source("initiating_events", name),
        )
        if (
            start
            and getattr(start.source, "name", None) != name
            and (frequency is not None or not old)
        ):
            self._draft.set_frequency(start, value, label)
            return Defined(name)
        inside = frequency is not None or getattr(old, "initiator", False)
        self._draft.add("basic_events", BasicEvent(name, value, inside), label, attributes)
        return Defined(name)

    def gate(
        self,
        name: str,
        formula: Formula | str,
        *,
        label: str | None = None,
        attributes: Mapping[str, str] | None = None,
    ) -> Ref:
        """Defines a gate. One that no other gate uses is a top."""
        self._draft.add("gates", Gate(name, formula_of(formula)), label, attributes)
        return Defined(name)

    def house_event(self, name: str, value: bool = False, *, label: str | None = None) -> Ref:
        """Defines a switch in the logic. Raises `UsageError` unless `value` is true or false."""
        if value not in (True, False):
            refuse(f"{name} must be True or False")
        self._draft.add("house_events", HouseEvent(name, bool(value)), label)
        return Defined(name)

    def parameter(
        self, name: str, value: Expression, *, unit: str | None = None, label: str | None = None
    ) -> ParameterRef:
        """Defines a value that events can share. In trials, all of them then get the same draw.

        One of the source keeps its `unit`. Raises `UsageError` if it is given another.
        """
        if old := getattr(self._draft.source("parameters", name), "unit", None):
            # The model's uses of it already hold the factors for that unit.
            if unit not in (None, old) and unit_named(unit or "") != unit_named(old):
                refuse(f"parameter {name} has the unit {old}", "give its value in that unit")
            unit = old
        self._draft.add("parameters", Parameter(name, expression_of(value, name), unit), label)
        return ParameterRef(name)

    def ccf_group(
        self,
        name: str,
        members: Iterable[str | Ref],
        probability: Expression,
        factors: Expression | Sequence[Expression],
        *,
        model: CcfModel = "beta-factor",
        label: str | None = None,
    ) -> list[Ref]:
        """Defines events that can fail together, each with this total `probability`.

        `model` is "beta-factor", "MGL", "alpha-factor" or "phi-factor". `factors` is β, or the
        model's factors from the lowest level up.
        """
        if model not in get_args(CcfModel):
            refuse(f"{model!r} is no CCF model", f"choose from {', '.join(get_args(CcfModel))}")
        names = (each.name if isinstance(each, Ref) else str(each) for each in _several(members))
        refs: list[Ref] = [*map(Defined, names)]
        given = _several(factors)
        levels = tuple(CcfFactor(expression_of(each, name)) for each in given)
        own = tuple(Ref(ref.name, "basic-event") for ref in refs)
        group = CcfGroup(name, model, own, expression_of(probability, name), levels)
        self._draft.add("ccf_groups", group, label)
        for ref in refs:
            self._draft.take(["basic_events"], ref.name)
        return refs

    def event_tree(
        self,
        initiator: str,
        frequency: Expression | None,
        sequences: Mapping[str, Sequence[Formula | str]],
        *,
        end_states: Mapping[str, Sequence[str]] | None = None,
        label: str | None = None,
    ) -> None:
        """Defines an initiator with its `frequency`, and its event tree, named INITIATOR-tree.

        `sequences` has for each name the gates that fail, with `~` before those that succeed.
        `end_states` names the sequences of each; several trees can add to one end state.
        Raises `UsageError` if a sequence holds anything else.

        For an initiator of the source, this replaces its tree, which keeps its name. Its sequences
        keep their flag sets by name, and their end states too unless `end_states` is given.
        Call `remove` first for those that have a flag set and are left out.
        """
        where = caller()
        rows = [
            Row(Element(name, location=where), tuple(_top(each, name) for each in _several(tops)))
            for name, tops in sequences.items()
        ]
        if not rows:
            refuse(f"the tree of {initiator} has no sequence")
        title = self._draft.vacate(initiator, sequences if end_states is None else ())
        tree = event_tree(Element(title or f"{initiator}-tree"), rows)
        self._draft.add("event_trees", tree)
        rate = None if frequency is None else expression_of(frequency, initiator)
        self._draft.add("initiating_events", InitiatingEvent(initiator, tree.name, rate), label)
        for state, names in (end_states or {}).items():
            own = [f"{initiator}-{name}" for name in _several(names)]
            for consequence in own:
                sequence = consequence.removeprefix(f"{initiator}-")
                if all(each.name != consequence for each in self._draft.present("consequences")):
                    self._draft.add("consequences", Consequence(consequence, initiator, sequence))
            self._draft.extend(state, [Mention("consequence", each) for each in own])

    def remove(self, *names: str) -> None:
        """Removes the definitions of these names. Raises `UsageError` if one has none."""
        for name in names:
            self._draft.remove(name)

    def build(self) -> Model:
        """The model, with any warnings in its `diagnostics`.

        Raises `ModelError` with every problem at once, each at the line of Python that made it.
        """
        return read(self._draft.model(), mission_time=self._mission_time)


def _several(given: Any) -> list[Any]:
    """The items of a list or an array, or else the one thing given."""
    return [*given] if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _top(item: Formula | str, sequence: str) -> Top:
    if isinstance(item, str):
        return Top(item.removeprefix("~"), not item.startswith("~"))
    if isinstance(item, Ref):
        return Top(item.name, True)
    if not (isinstance(item, Connective) and item.op == "not" and isinstance(item.args[0], Ref)):
        message = f"sequence {sequence} must list gates, each as it is or with ~ before it"
        refuse(message, "define a gate for the formula")
    return Top(item.args[0].name, False)
