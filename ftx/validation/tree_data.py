"""Rules on the values that instructions collect or set, and on the frequencies of initiators."""

import math

from ftx.validation.finding import Finding, Findings, titled
from ftx.validation.survey import Survey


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
