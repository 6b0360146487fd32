"""Process flags as version 1 of ftx wrote them to JSON and MEF: in attributes of the top gates."""

from dataclasses import replace

from ftx.core.diagnostics import Diagnostic, error
from ftx.formats._shared.text import parse_number
from ftx.formats.jsinp import vocabulary as words
from ftx.model.conventions import SAPHIRE, ProcessFlag
from ftx.model.elements import Element, Gate, HouseEvent
from ftx.model.formula import references
from ftx.model.model import Model


def attribute(item: Element, name: str) -> str:
    """The value of an attribute, or the empty text."""
    return next((each.value for each in item.attributes if each.name == name), "")


def migrated(model: Model) -> Model:
    """The model as it would be read from its JSInp file today."""
    stated = {flag.name for flag in model.process_flags}
    problems: list[Diagnostic] = []
    flags, gates = [], []
    for gate in model.gates:
        if attribute(gate, words.PROCESS_FLAG).strip() and gate.name not in stated:
            flags.append(_flag(model, gate, problems))
        kept = tuple(a for a in gate.attributes if a.name not in (words.PROCESS_FLAG, words.VALUE))
        gates.append(gate if kept == gate.attributes else replace(gate, attributes=kept))
    return replace(
        model,
        gates=tuple(gates),
        process_flags=(*model.process_flags, *flags),
        convention=SAPHIRE.name,
        diagnostics=(*model.diagnostics, *problems),
    )


def _flag(model: Model, gate: Gate, problems: list[Diagnostic]) -> ProcessFlag:
    text = attribute(gate, words.VALUE).strip()
    value = parse_number(text) if text else None
    if text and value is None:
        message = f"the {words.VALUE} of {gate.name}, {text}, is not a number"
        problems.append(error("wrong-type", message, gate.location, "write a probability"))
    event = gate.scope[0] if gate.private and gate.scope else gate.name
    if number := attribute(gate, words.EVENT_ID):  # the tree's own event may be an input of its top
        inputs = filter(None, (model.events.get(ref.name) for ref in references(gate.formula)))
        if own := next((each for each in inputs if attribute(each, words.ID) == number), None):
            event, value = own.name, own.value if isinstance(own, HouseEvent) else value
    flag = attribute(gate, words.PROCESS_FLAG).strip().upper()
    named = None if event == gate.name else event
    return ProcessFlag(gate.name, flag, value, named, location=gate.location)
