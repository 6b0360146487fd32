"""Events that a converter adds because some tools refuse a gate with one input."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ftx.analysis.diff.side import Side
from ftx.model.elements import BasicEvent, Gate, HouseEvent
from ftx.model.formula import Connective, Formula, Ref


class Fillers(NamedTuple):
    """`twins` pairs what stands beside a filler with the one input of the other model's gate."""

    names: list[str]
    twins: list[tuple[str, str]]


def fillers(
    side: Side, other: Side, events: Mapping[str, str], gates: Mapping[str, str]
) -> Fillers:
    """The fillers of `side`. `events` and `gates` give the matches in `other`.

    A filler has probability 0 and no match. It is used only in ORs of two inputs, and the other
    model has one of those gates with a single input.
    """
    zero = {
        name
        for name, event in side.leaves.items()
        if name not in events and isinstance(event, BasicEvent) and not event.initiator
        if _value(side, name) == 0
    }
    for owner, refs in side.model.uses if zero else ():
        if not (isinstance(owner, Gate) and _pair(owner.formula)):
            zero.difference_update(ref.name for ref in refs)
    found = list(_filled(side, other, zero, gates)) if zero else []
    twins = [
        (ours.name, theirs.name)
        for _, ours, theirs in found
        if isinstance(ours, Ref) and isinstance(theirs, Ref)
        if _value(side, ours.name) == _value(other, theirs.name) == 1
    ]
    return Fillers(list(dict.fromkeys(name for name, _, _ in found)), twins)


def _filled(
    side: Side, other: Side, zero: set[str], gates: Mapping[str, str]
) -> Iterator[tuple[str, Formula, Formula]]:
    """Each use of a filler, with the input beside it and that of the matched gate."""
    for name, gate in side.gates.items():
        pair, twin = _pair(gate.formula), other.gates.get(gates.get(name, ""))
        if pair and twin and (alone := _only_input(twin.formula)) is not None:
            for filler, rest in (pair, pair[::-1]):
                both = isinstance(rest, Ref) and rest.name in zero
                if isinstance(filler, Ref) and filler.name in zero and not both:
                    yield filler.name, rest, alone


def _pair(formula: Formula) -> tuple[Formula, ...]:
    is_pair = isinstance(formula, Connective) and formula.op == "or" and len(formula.args) == 2
    return formula.args if isinstance(formula, Connective) and is_pair else ()


def _only_input(formula: Formula) -> Formula | None:
    if isinstance(formula, Connective) and formula.op in ("and", "or"):
        return formula.args[0] if len(formula.args) == 1 else None
    return formula if isinstance(formula, Ref) else None


def _value(side: Side, name: str) -> object:
    event = side.leaves.get(name)
    if isinstance(event, HouseEvent):
        return event.value
    return event and side.value(event.expression)
