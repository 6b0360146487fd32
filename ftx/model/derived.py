"""The marks of values that follow something else in the model, and are renewed when it is read."""

from dataclasses import replace

from ftx.model.elements import BasicEvent, Element
from ftx.model.expression import Operation, ParameterRef, parameters_of
from ftx.model.model import Model

VALUE_OF = "saphire-value-of"
"""An attribute. It names the basic event that a parameter is the value of, so that formulas can use
it, or the gate whose value is an initiating event's frequency."""

LAST_VALUE = "saphire-last-value"
"""An attribute: the frequency that was last taken from the gate. Any other was given on purpose."""

TOP_OF = "saphire-top-of"
"""An attribute of a gate: the fault tree whose top it is, where it could not have that name."""


def mark(element: Element, name: str) -> str | None:
    """The value of an attribute."""
    return next((each.value for each in element.attributes if each.name == name), None)


def linked(model: Model, always: bool = False) -> Model:
    """The model with each event's data in the parameter that is marked as its value.

    The event then refers to the parameter, if it could vary or if `always`.
    """
    parameters, events = list(model.parameters), {}
    for place, parameter in enumerate(parameters):
        event = model.events.get(mark(parameter, VALUE_OF) or "") if parameter.attributes else None
        if not isinstance(event, BasicEvent) or (value := event.expression) is None:
            continue
        if all(ref.name != parameter.name for ref in parameters_of(value)):
            if always or (value != parameter.expression and isinstance(value, Operation)):
                events[event.name] = replace(event, expression=ParameterRef(parameter.name))
            if value != parameter.expression:
                parameters[place] = replace(parameter, expression=value)
    if not events and tuple(parameters) == model.parameters:
        return model
    basic = tuple(events.get(event.name, event) for event in model.basic_events)
    return replace(model, parameters=tuple(parameters), basic_events=basic)
