"""Building a model, or changing one, in Python."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from ftx.analysis.load import ModelSource, read
from ftx.core.diagnostics import Location, error
from ftx.core.errors import ModelError, UsageError
from ftx.core.wording import did_you_mean
from ftx.formats.sequence_rows import Row, Top, event_tree
from ftx.model.ccf_groups import CcfFactor, CcfGroup, CcfModel
from ftx.model.elements import Attribute, BasicEvent, Element, Gate, HouseEvent, Parameter
from ftx.model.event_trees import Consequence, Group, InitiatingEvent, Mention
from ftx.model.expression import Expression, Operation, ParameterRef
from ftx.model.formula import Connective, Formula, Ref, as_formula
from ftx.model.model import Model

_EVENTS = ("gates", "basic_events", "house_events")
_PARTS = (
    *_EVENTS,
    *("parameters", "ccf_groups", "initiating_events", "event_trees"),
    *("consequences", "consequence_groups"),
)
_KEPT = ("label", "attributes", "scope", "private")


def all_of(*inputs: Formula | str) -> Connective:
    """The AND of the `inputs`, which are formulas or the names of events; the same as `a & b`.

    Raises:
        TypeError: An input is neither.

    Examples:
        >>> ftx.all_of("A", "B") == ftx.Ref("A") & "B"
        True
    """
    return Connective("and", tuple(map(as_formula, inputs)))


def any_of(*inputs: Formula | str) -> Connective:
    """The OR of the `inputs`, which are formulas or the names of events; the same as `a | b`.

    Raises:
        TypeError: An input is neither.

    Examples:
        >>> ftx.any_of("A", "B") == ftx.Ref("A") | "B"
        True
    """
    return Connective("or", tuple(map(as_formula, inputs)))


def at_least(votes: int, *inputs: Formula | str) -> Connective:
    """True if at least `votes` of the `inputs` are, which are formulas or the names of events.

    Raises:
        TypeError: An input is neither.

    Examples:
        >>> ftx.at_least(2, "A", "B", "C").min
        2
    """
    return Connective("atleast", tuple(map(as_formula, inputs)), votes)


class ModelBuilder:
    """Collects definitions in any order, and makes a valid `Model` of them.

    Each method returns a reference to what it defined. Join those with `&`, `|`, `^` and `~`, and
    not with Python's `and`, `or` and `not`. A string stands for the event of that name.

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
        self._base, self._mission_time = replace(base, name=name or base.name), mission_time
        self._parts: dict[str, list[Element]] = {x: list(getattr(base, x)) for x in _PARTS}
        self._inherited = {
            (part, each.name): place
            for part, own in self._parts.items()
            for place, each in enumerate(own)
        }
        self._removed: set[tuple[str, int]] = set()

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

        With a `frequency` instead, it is an initiator inside a fault tree. Raises `UsageError` if
        it gets both.
        """
        if probability is not None and frequency is not None:
            raise UsageError(error("usage", f"{name} has a probability and a frequency", _caller()))
        given = probability if frequency is None else frequency
        value = None if given is None else _expression(given, name)
        self._add("basic_events", BasicEvent(name, value, frequency is not None), label, attributes)
        return Ref(name)

    def gate(
        self,
        name: str,
        formula: Formula | str,
        *,
        label: str | None = None,
        attributes: Mapping[str, str] | None = None,
    ) -> Ref:
        """Defines a gate. One that no other gate uses is a top."""
        self._add("gates", Gate(name, as_formula(formula)), label, attributes)
        return Ref(name)

    def house_event(self, name: str, value: bool = False, *, label: str | None = None) -> Ref:
        """Defines a switch in the logic. Raises `UsageError` unless `value` is true or false."""
        if value not in (True, False):
            raise UsageError(error("usage", f"{name} must be True or False", _caller()))
        self._add("house_events", HouseEvent(name, bool(value)), label)
        return Ref(name)

    def parameter(
        self, name: str, value: Expression, *, unit: str | None = None, label: str | None = None
    ) -> ParameterRef:
        """Defines a value that events can share. In trials, all of them then get the same draw."""
        self._add("parameters", Parameter(name, _expression(value, name), unit), label)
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
        refs = [Ref(each if isinstance(each, str) else each.name) for each in members]
        given = factors if isinstance(factors, Sequence) else [factors]
        levels = tuple(CcfFactor(_expression(each, name)) for each in given)
        own = tuple(Ref(ref.name, "basic-event") for ref in refs)
        group = CcfGroup(name, model, own, _expression(probability, name), levels)
        self._add("ccf_groups", group, label)
        for ref in refs:
            self._take(["basic_events"], ref.name)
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
        """
        where = _caller()
        rows = [
            Row(Element(name, location=where), tuple(_top(each, name) for each in tops))
            for name, tops in sequences.items()
        ]
        if not rows:
            raise UsageError(error("usage", f"the tree of {initiator} has no sequence", where))
        tree = event_tree(Element(f"{initiator}-tree"), rows)
        self._add("event_trees", tree)
        rate = None if frequency is None else _expression(frequency, initiator)
        self._add("initiating_events", InitiatingEvent(initiator, tree.name, rate), label)
        for state, names in (end_states or {}).items():
            own = [f"{initiator}-{name}" for name in ([names] if isinstance(names, str) else names)]
            for consequence in own:
                sequence = consequence.removeprefix(f"{initiator}-")
                if all(each.name != consequence for each in self._parts["consequences"]):
                    self._add("consequences", Consequence(consequence, initiator, sequence))
            self._extend(state, [Mention("consequence", each) for each in own])

    def remove(self, *names: str) -> None:
        """Removes the definitions of these names. Raises `UsageError` if one has none."""
        for name in names:
            found = {
                (part, place)
                for part, own in self._parts.items()
                for place, each in enumerate(own)
                if each.name == name
            }
            if not found - self._removed:
                known = [each.name for own in self._parts.values() for each in own]
                fix = did_you_mean(name, [each for each in known if each != name])
                raise UsageError(
                    error("usage", f"the model does not define {name}", _caller(), fix)
                )
            self._removed |= found

    def build(self) -> Model:
        """The model, with any warnings in its `diagnostics`.

        Raises `ModelError` with every problem at once, each at the line of Python that made it.
        """
        parts: dict[str, Any] = {
            part: tuple(x for place, x in enumerate(own) if (part, place) not in self._removed)
            for part, own in self._parts.items()
        }
        model = replace(self._base, **parts)
        if model.tops:  # the file stated them, so new gates that nothing uses must be added
            new = (x for x in replace(model, tops=()).top_names if x not in self._base.events)
            model = replace(model, tops=(*filter(model.events.get, model.tops), *new))
        return read(model, mission_time=self._mission_time)

    def _add(
        self,
        part: str,
        new: Element,
        label: str | None = None,
        attributes: Mapping[str, str] | None = None,
    ) -> None:
        if not (isinstance(new.name, str) and new.name.strip()):
            raise ModelError(error("invalid-name", f"{new.name!r} is not a name", _caller()))
        old = self._take(_EVENTS if part in _EVENTS else [part], new.name)
        changes: dict[str, Any] = {key: getattr(old, key) for key in _KEPT} if old else {}
        if label is not None:
            changes["label"] = label
        if attributes is not None:
            changes["attributes"] = tuple(Attribute(*map(str, x)) for x in attributes.items())
        self._parts[part].append(replace(new, location=_caller(), **changes))

    def _take(self, parts: Sequence[str], name: str) -> Element | None:
        """Removes the source's definition of a name, and returns it."""
        for part in parts:
            if (place := self._inherited.pop((part, name), None)) is not None:
                self._removed.add((part, place))
                return self._parts[part][place]
        return None

    def _extend(self, state: str, members: Sequence[Mention]) -> None:
        groups = self._parts["consequence_groups"]
        for place, group in enumerate(groups):
            present = ("consequence_groups", place) not in self._removed
            if isinstance(group, Group) and group.name == state and present:
                groups[place] = replace(
                    group, members=(*dict.fromkeys((*group.members, *members)),)
                )
                return
        self._add("consequence_groups", Group(state, tuple(members)))


def _caller() -> Location:
    """The line of the program that called into this module."""
    frame = sys._getframe()
    while frame.f_back and frame.f_code.co_filename == __file__:
        frame = frame.f_back
    return Location(frame.f_code.co_filename, frame.f_lineno)


def _expression(value: object, owner: str) -> Expression:
    """Numbers of any library become Python's own."""
    if isinstance(value, Operation):
        return replace(value, args=tuple(_expression(each, owner) for each in value.args))
    if isinstance(value, ParameterRef | bool):
        return value
    if isinstance(value, Real):
        return float(value)
    message = f"{value!r} is not a number, a parameter or a law, in the definition of {owner}"
    raise ModelError(error("invalid-expression", message, _caller()))


def _top(item: Formula | str, sequence: str) -> Top:
    if isinstance(item, str):
        return Top(item.removeprefix("~"), not item.startswith("~"))
    if isinstance(item, Ref):
        return Top(item.name, True)
    if isinstance(item, Connective) and item.op == "not" and isinstance(item.args[0], Ref):
        return Top(item.args[0].name, False)
    message = f"sequence {sequence} must list gates, each as it is or with ~ before it"
    raise UsageError(error("usage", message, _caller(), "define a gate for the formula"))
