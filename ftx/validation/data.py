"""Rules on failure data and on the model's numerical settings."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ftx.model.elements import BasicEvent, Element, Parameter
from ftx.model.expression import ParameterRef
from ftx.model.stochastic.declared_units import declares_units
from ftx.model.stochastic.evaluate import Evaluator
from ftx.model.stochastic.operations import DEVIATES
from ftx.validation.finding import Finding, Findings, adopted, at, listed, titled
from ftx.validation.survey import Survey
from ftx.validation.values import is_duration


def invalid_expression(survey: Survey) -> Findings:
    """An expression cannot be evaluated."""
    _ = survey.quantities  # evaluating these adds their failures
    for owner, problem in survey.values.failures:
        cause, where, fix, _severity = adopted(problem)
        whole = isinstance(owner, BasicEvent | Parameter)
        message = f"{'' if whole else 'an expression in '}{titled(owner)} has no value: {cause}"
        yield Finding(message, where, fix)


def probability_range(survey: Survey) -> Findings:
    """A probability is outside [0, 1], or is NaN."""
    rates = survey.frequencies
    wrong = [(e, p) for e, p in survey.values.events if not 0 <= p <= 1 and e.name not in rates]
    fix = "give a value from 0 to 1; a failure rate belongs in an exponential"
    return _blame(survey, wrong, "probability", "is not in [0, 1]", fix)


def frequency_range(survey: Survey) -> Findings:
    """An initiator's frequency is negative, infinite or NaN."""
    rates = survey.frequencies
    wrong = [(e, f) for e, f in survey.values.events if e.name in rates and not 0 <= f < math.inf]
    return _blame(survey, wrong, "frequency", "is not in [0, inf)", "give a finite rate, 0 or more")


def unit_mismatch(survey: Survey) -> Findings:
    """A parameter is used in another unit than it is defined in."""
    for owner, ref, parameter in _uses_with_units(survey):
        if parameter.unit not in (None, ref.unit):
            message = (
                f"{titled(owner)} uses {titled(parameter)} in {ref.unit},"
                f" but it is defined in {parameter.unit}{at(parameter.location)}"
            )
            yield Finding(message, owner.at(ref.line), "convert the value, and state one unit")


def unit_unstated(survey: Survey) -> Findings:
    """A parameter is used in a unit, and defined without one."""
    for owner, ref, parameter in _uses_with_units(survey):
        if parameter.unit is None:
            message = (
                f"{titled(owner)} uses {titled(parameter)} in {ref.unit},"
                f" but it is defined without a unit{at(parameter.location)}"
            )
            yield Finding(message, owner.at(ref.line), "state the unit in the definition too")


def unconverted_unit(survey: Survey) -> Findings:
    """A declared unit cannot be applied."""
    if (survey.model.parameters or survey.operations) and declares_units(survey.model):
        from ftx.model.stochastic.unit_conversion import problems

        yield from map(adopted, problems(survey.model))


def deviate_range(survey: Survey) -> Findings:
    """A deviate has a valid mean, but its draws would be clipped or have no value."""
    if not survey.operators.isdisjoint(DEVIATES):
        from ftx.validation.deviates import problems

        yield from problems(survey)


def missing_data(survey: Survey) -> Findings:
    """A basic event in use has no probability."""
    events = survey.model.basic_events
    bare = [e for e in events if e.expression is None and e.name in survey.used]
    supplied = survey.model.ccf_members.keys() | {item.name for _, item in survey.settings}
    supplied |= {data.name for mission in survey.model.missions for data in mission.components}
    bare = [e for e in bare if e.name not in survey.clashing and e.name not in supplied]
    if len(bare) > 1 and not supplied and all(event.expression is None for event in events):
        yield Finding(
            f"none of the {len(events):,} basic events has a probability",
            bare[0].location or survey.whole,
            "add failure data to quantify the model; cut sets and conversion need none",
        )
        return
    for event in bare:
        quantity = "frequency" if event.name in survey.frequencies else "probability"
        message = f"{titled(event)} has no {quantity}"
        yield Finding(message, event.location, "give it one to quantify the tops that use it")


def probability_one(survey: Survey) -> Findings:
    """A basic event of probability 1 serves as a flag (Banov 2020, section 4.4.1).

    A cut set with an ordinary event in place of the flag adds to the sum over cut sets, but
    nothing to the probability of the top.
    """
    certain = [e for e, p in survey.values.events if p == 1 and e.name in survey.used]
    model = survey.model
    if not certain:
        return
    # The value at time 0 shows whether time is the cause, whatever the law.
    at_start = Evaluator(replace(model, mission_time=0.0))
    for event in (event for event in certain if event.name not in survey.frequencies):
        when, fix = "", "if it is a flag, make it a house event that is true"
        if at_start.value_or(event.expression, 1) != 1:
            when = f" after {model.hours:,g} h"
            fix = "check the unit of its rate, or give a shorter time with --mission-time"
        message = f"{titled(event)} has probability 1{when}, which can inflate sums over cut sets"
        yield Finding(message, event.location, fix)


def invalid_cutoff(survey: Survey) -> Findings:
    """The model's cut-off is outside [0, 1], or is NaN."""
    cutoff = survey.model.cutoff
    if cutoff is not None and not 0 <= cutoff <= 1:
        fix = "give a value from 0 to 1, such as 1e-12"
        yield Finding(f"the cut-off {cutoff} is not in [0, 1]", survey.whole, fix)


def invalid_max_order(survey: Survey) -> Findings:
    """The limit on the order of cut sets leaves none."""
    if (order := survey.model.max_order) is not None and order < 1:
        message = f"the limit on the order of cut sets is {order}"
        yield Finding(message, survey.whole, "give a whole number, 1 or more")


def invalid_mission_time(survey: Survey) -> Findings:
    """The model's mission time is negative, infinite or NaN."""
    if not is_duration(hours := survey.model.mission_time):
        fix = "give a finite number of hours, 0 or more"
        yield Finding(f"the mission time {hours} is not a duration", survey.whole, fix)


def _uses_with_units(survey: Survey) -> Iterator[tuple[Element, ParameterRef, Parameter]]:
    """The first use of each parameter in each unit."""
    index, seen = survey.model.parameter_index, set()
    for owner, ref in survey.parameter_uses:
        if ref.unit is not None and ref.name in index and ref not in seen:
            seen.add(ref)
            yield owner, ref, index[ref.name]


def _blame(
    survey: Survey, wrong: list[tuple[BasicEvent, float]], quantity: str, cause: str, fix: str
) -> Findings:
    """One finding for each wrong value, at the parameter if events take it from one."""
    shared: dict[str, tuple[float, list[str]]] = {}
    for event, value in wrong:
        if isinstance(event.expression, ParameterRef):
            shared.setdefault(event.expression.name, (value, []))[1].append(event.name)
        else:
            yield Finding(f"the {quantity} {value} of {titled(event)} {cause}", event.location, fix)
    for name, (value, users) in shared.items():
        message = f"the {quantity} {value} that parameter {name} gives to {listed(users)} {cause}"
        yield Finding(message, survey.model.parameter_index[name].location, fix)
