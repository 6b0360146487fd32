"""Rules on the values that instructions collect or set, and on the frequencies of initiators."""

import math
from typing import NamedTuple

from ftx.core.diagnostics import Location
from ftx.model.expression import ParameterRef
from ftx.model.instructions import CollectExpression, If, SetExpression
from ftx.validation.finding import Finding, Findings, listed, titled
from ftx.validation.survey import Survey


class TreeQuantity(NamedTuple):
    """A value, with what it serves as and the words that say where it comes from."""

    role: str
    value: float
    origin: str
    where: Location | None


def quantities(survey: Survey) -> list[TreeQuantity]:
    """The values that can be known before the analysis. Failures go to `survey.values`."""
    model, values = survey.model, survey.values
    found = []
    takers: dict[str, list[str]] = {}
    for event in model.basic_events:
        if isinstance(event.expression, ParameterRef) and event.name not in survey.frequencies:
            takers.setdefault(event.expression.name, []).append(event.name)
    for owner, item in model.instructions():
        if not isinstance(item, CollectExpression | SetExpression | If):
            continue
        if values.varies(item.expression):
            continue
        if (value := values.value(owner, item.expression, item.line)) is None:
            continue
        if isinstance(item, CollectExpression):
            role, verb = "factor", "collects"
        elif isinstance(item, SetExpression) and item.kind == "basic-event":
            role = "frequency" if item.name in survey.frequencies else "probability"
            verb = f"sets for basic event {item.name}"
        elif isinstance(item, SetExpression) and item.name in takers:
            role = "probability"
            verb = f"sets for {listed(takers[item.name])}, through parameter {item.name},"
        else:
            continue
        found.append(TreeQuantity(role, value, f"that {titled(owner)} {verb}", owner.at(item.line)))
    for initiator in model.initiating_events:
        source = initiator.source if isinstance(initiator.source, ParameterRef) else None
        for expression in (initiator.frequency, source):
            if (
                expression is not None
                and (value := values.value(initiator, expression)) is not None
            ):
                origin = f"of {titled(initiator)}"
                found.append(TreeQuantity("frequency", value, origin, initiator.location))
    return found


def probability_range(survey: Survey) -> Findings:
    """An instruction sets a probability outside [0, 1], or collects a negative factor."""
    for role, value, origin, where in survey.quantities:
        if (role == "probability" and not 0 <= value <= 1) or (
            role == "factor" and not 0 <= value < math.inf
        ):
            message = f"the probability {value} {origin} is not in [0, 1]"
            yield Finding(message, where, "give a value from 0 to 1")


def frequency_range(survey: Survey) -> Findings:
    """The frequency of an initiating event is negative, infinite or NaN."""
    for role, value, origin, where in survey.quantities:
        if role == "frequency" and not 0 <= value < math.inf:
            message = f"the frequency {value} {origin} is not in [0, inf)"
            yield Finding(message, where, "give a finite rate, 0 or more")


def factor_above_one(survey: Survey) -> Findings:
    """A collected expression exceeds 1."""
    for role, value, origin, where in survey.quantities:
        if role == "factor" and 1 < value < math.inf:
            message = f"the factor {value} {origin} exceeds 1, so it is not a probability"
            yield Finding(message, where, "if it is a frequency, give it to the initiating event")


def two_frequencies(survey: Survey) -> Findings:
    """An initiating event states a frequency and also names a source for one."""
    for event in survey.model.initiating_events:
        if event.frequency is not None and event.source is not None:
            message = (
                f"{titled(event)} has both a frequency and the source {event.source.name};"
                " the frequency is used, and the source is not"
            )
            yield Finding(message, event.location, "keep one of them")
