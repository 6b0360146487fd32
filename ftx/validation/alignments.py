"""Rules on the phases of alignments."""

import math

from ftx.validation.finding import Finding, Findings, titled
from ftx.validation.survey import Survey

_SLACK = 1.0001e-4  # thirds written as 0.3333 are meant to add up to 1


def phase_fraction(survey: Survey) -> Findings:
    """A time fraction is outside [0, 1], or those of an alignment do not add up to 1."""
    for alignment in survey.model.alignments:
        wrong = [phase for phase in alignment.phases if not 0 <= phase.time_fraction <= 1]
        for phase in wrong:
            message = f"the time fraction {phase.time_fraction} of {titled(phase)} is not in [0, 1]"
            yield Finding(message, phase.location, "give the share of time spent in the phase")
        if not wrong:
            total = math.fsum(phase.time_fraction for phase in alignment.phases)
            if abs(total - 1) > _SLACK:
                message = f"the time fractions of {titled(alignment)} add up to {total:g}, not 1"
                yield Finding(message, alignment.location, "correct them, or add the missing phase")


def zero_phase(survey: Survey) -> Findings:
    """A phase takes no time."""
    for alignment in survey.model.alignments:
        for phase in alignment.phases:
            if phase.time_fraction == 0:
                message = (
                    f"{titled(phase)} of {titled(alignment)} has a time fraction of 0,"
                    " so it adds nothing to any result"
                )
                yield Finding(message, phase.location, "give it its share of time, or remove it")
