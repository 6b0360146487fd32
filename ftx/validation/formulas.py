"""Rules on the logic of gates."""

from ftx.core.grouping import repeated
from ftx.logic.circuit import FALSE, TRUE
from ftx.logic.from_model import Builder
from ftx.model.formula import Connective, Ref
from ftx.model.model import Model
from ftx.validation.finding import Finding, Findings, listed, titled
from ftx.validation.survey import Survey

_ARGUMENTS = {"not": 1, "imply": 2}
_COUNTING = ("atleast", "cardinality", "xor", "iff")
MONOTONE = ("and", "or", "atleast")


def argument_count(survey: Survey) -> Findings:
    """A connective has too few or too many arguments."""
    for owner, item in survey.connectives:
        given = len(item.args)
        needed = _ARGUMENTS.get(item.op)
        if not given or (needed and given != needed):
            wanted = f"exactly {needed}" if needed else "at least 1"
            message = f"{item.op} in {titled(owner)} has {_arguments(given)}, but takes {wanted}"
            fix = "add what is missing"
            if given > (needed or 0):
                fix = "group the arguments under an and or an or"
            yield Finding(message, owner.at(item.line), fix)


def vote_number(survey: Survey) -> Findings:
    """The k of a k-out-of-n vote is not between 1 and n."""
    for owner, item in survey.connectives:
        if item.op == "atleast" and item.args and not 1 <= (item.min or 0) <= len(item.args):
            size = len(item.args)
            vote = "has no vote number" if item.min is None else f"asks for {item.min}"
            message = f"atleast in {titled(owner)} {vote} of its {_arguments(size)}"
            fix = f"give a vote number from 1 to {size}, or add the missing arguments"
            yield Finding(message, owner.at(item.line), fix)


def cardinality_range(survey: Survey) -> Findings:
    """No number of true arguments meets the bounds of a cardinality."""
    for owner, item in survey.connectives:
        if item.op == "cardinality" and item.args:
            size = len(item.args)
            if item.min is None or item.max is None:
                cause = "lacks a min or a max"
            elif not 0 <= item.min <= min(item.max, size):
                cause = f"asks for {item.min} to {item.max} of its {_arguments(size)}"
            else:
                continue
            fix = f"give a min from 0 to {size}, and a max that is no smaller"
            yield Finding(f"cardinality in {titled(owner)} {cause}", owner.at(item.line), fix)


def repeated_argument(survey: Survey) -> Findings:
    """A connective lists the same argument more than once."""
    for owner, item in survey.connectives:
        keys = [arg.name if isinstance(arg, Ref) else arg for arg in item.args]
        if len(set(keys)) == len(keys):
            continue
        names = [_sketch(k) for k in repeated(keys) if not isinstance(k, bool)]
        if names:
            message = f"`{item.op}` in {titled(owner)} lists {listed(names)} more than once"
            if item.op in _COUNTING:
                message += "; it counts each time that it is listed"
            fix = "remove the repeat, or correct it if another event was meant"
            yield Finding(message, owner.at(item.line), fix)


def constant_top(survey: Survey) -> Findings:
    """A top folds to true or false. What only a BDD would show to be constant is not found."""
    model = survey.model
    fixed = survey.has_constants or any(e.name in survey.used for e in model.house_events)
    if not fixed and all(item.op in MONOTONE for _, item in survey.connectives):
        return  # such logic is false with no event and true with all
    # What an instruction or a flag sets is not fixed, so it counts as one more basic event.
    free = {item.name for _, item in survey.settings if item.kind in ("gate", "house-event")}
    free |= {flag.name for each in model.flag_sets for flag in each.flags}
    if {use.flag_set for use in model.flag_set_uses} - {each.name for each in model.flag_sets}:
        free |= {event.name for event in model.house_events}  # the missing set may set any
    logic = Model(
        gates=tuple(gate for gate in model.gates if gate.name not in free),
        house_events=tuple(event for event in model.house_events if event.name not in free),
    )
    builder = Builder(logic)
    for name in dict.fromkeys(model.top_names):
        if (literal := builder.event(name)) in (TRUE, FALSE):
            value = "true" if literal == TRUE else "false"
            yield Finding(
                f"top event {name} is always {value}, whatever the basic events do",
                model.events[name].location,
                "check the house events, constants and negations under it",
            )


def _arguments(count: int) -> str:
    return "1 argument" if count == 1 else f"{count:,} arguments"


def _sketch(argument: object) -> str:
    if not isinstance(argument, Connective):
        return str(argument)
    names = [arg.name if isinstance(arg, Ref) else "..." for arg in argument.args]
    return f"{argument.op}({listed(names)})"
