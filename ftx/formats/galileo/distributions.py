"""The settings of a Galileo basic event, as its probability of failure by the mission time.

The conventions are those of the Storm model checker.
"""

import math
from collections.abc import Sequence

from ftx.core.diagnostics import Diagnostic, Location, error, warning
from ftx.formats._shared.text import number_fix, parse_number
from ftx.formats.galileo.statements import Word
from ftx.model.expression import MISSION_TIME, Expression, Operation
from ftx.model.stochastic.operations import ANY, NOT_NEGATIVE, POSITIVE, PROBABILITY, Domain

MAX_PHASES = 100  # beyond this, the powers and factorials of the Erlang sums overflow
_CERTAIN = 1000.0  # after so many mean phase durations, survival is below 1e-290
_NEGLIGIBLE = 1e-18

_DOMAINS = {
    "prob": PROBABILITY,
    "lambda": NOT_NEGATIVE,
    "phases": Domain(
        f"a whole number from 1 to {MAX_PHASES}", lambda x: x.is_integer() and 1 <= x <= MAX_PHASES
    ),
    "rate": POSITIVE,
    "shape": POSITIVE,
    "mean": ANY,
    "stddev": POSITIVE,
    "dorm": NOT_NEGATIVE,
    "repair": NOT_NEGATIVE,
}
_UNSUPPORTED = {
    "cov": ("imperfect coverage", 1),
    "res": ("a restoration factor", 0),
    "repl": ("replication", 1),
    "interval": ("an inspection threshold", None),
    "aph": ("a phase-type distribution in another file", None),
}
"""What each setting is, and the value at which it changes nothing."""
_CHOICES = "give prob, or lambda, or lambda and phases, or rate and shape"


def failure(
    name: str, settings: Sequence[Word], where: Location, problems: list[Diagnostic]
) -> Expression | None:
    """The expression of an event, or None with the reasons in `problems`."""
    before = len(problems)
    values: dict[str, float] = {}
    seen: set[str] = set()
    for word in settings:
        key, at = word.keyword, where._replace(line=word.line)
        value = parse_number((word.value or "").strip('"'))
        if key in seen:
            message = f"{name} gives {key} twice"
            problems.append(error("galileo-syntax", message, at, "keep one of them"))
        elif problem := _refusal(name, word, value, at):
            problems.append(problem)
        elif key in _DOMAINS and key != "dorm" and value is not None:  # only spares are dormant
            values[key] = value
        if word.value is not None:
            seen.add(key)
    return None if len(problems) > before else _distribution(name, values, where, problems)


def _refusal(name: str, word: Word, value: float | None, at: Location) -> Diagnostic | None:
    key, setting = word.keyword, f"{word.text}={word.value}"
    if word.value is None:
        message = f"{word.text} stands among the settings of {name}"
        return error("galileo-syntax", message, at, "write each as key=value, and end with ;")
    if key in _UNSUPPORTED:
        what, neutral = _UNSUPPORTED[key]
        if neutral is not None and value == neutral:
            return None
        message = f"{name} has {what} ({setting}), which ftx does not read"
        fix = "give the event's probability as prob=, or use a tool for dynamic fault trees"
        return error("galileo-unsupported", message, at, fix)
    if key not in _DOMAINS:
        message = f"{name} has the unknown setting {setting}"
        return error("galileo-unsupported", message, at, _CHOICES)
    if value is None:
        message = f"{key} of {name} must be a number, not {word.value or 'nothing'}"
        fix = number_fix(word.value, "write a number such as 0.001 or 1e-3")
        return error("galileo-value", message, at, fix)
    if not _DOMAINS[key].holds(value):
        message = f"{key} of {name} must be {_DOMAINS[key].text}, not {word.value}"
        return error("galileo-value", message, at, "correct the value")
    return None


def _distribution(
    name: str, values: dict[str, float], where: Location, problems: list[Diagnostic]
) -> Expression | None:
    fix = _CHOICES
    if repair := values.pop("repair", 0):
        if values.keys() - {"phases"} == {"lambda"} and values.get("phases", 1) == 1:
            return Operation("GLM", (0.0, values["lambda"], repair, MISSION_TIME))
        message = f"{name} has a repair rate (repair={repair:g}), which ftx reads with lambda alone"
        problems.append(error("galileo-unsupported", message, where, "give lambda, or no repair"))
        return None
    match sorted(values):
        case ["prob"]:
            return values["prob"]
        case ["lambda"] | ["lambda", "phases"]:
            return erlang(values["lambda"], int(values.get("phases", 1)))
        case ["rate", "shape"]:
            scale, shape = values["rate"], values["shape"]
            message = (
                f"rate={scale:g} of {name} is read as the Weibull scale, as Storm reads it:"
                f" the probability is 1 - exp(-(t/{scale:g})^{shape:g})"
            )
            fix = "if failures per hour were meant, give the reciprocal"
            problems.append(warning("galileo-weibull-scale", message, where, fix))
            return Operation("Weibull", (scale, shape, 0.0, MISSION_TIME))
        case ["mean", "stddev"]:
            cause = "a log-normal time to failure (mean, stddev), which no MEF expression can state"
            fix = "give prob= the value of Phi((ln t - mean) / stddev) at the mission time t"
        case ["lambda", "prob"]:
            cause = "both lambda and prob, which is neither a plain rate nor a constant probability"
        case []:
            cause = "no failure distribution"
        case keys:
            cause = f"{' and '.join(keys)}, which is not one whole distribution"
    problems.append(error("galileo-distribution", f"{name} has {cause}", where, fix))
    return None


def erlang(rate: float, phases: int) -> Expression:
    """The chance that all the phases, each of that rate, have passed by the mission time.

    That is a Poisson count of `phases` or more. One minus the lower terms would cancel for a rare
    failure, so below the mean the upper terms are summed, until they are lost in rounding.
    """
    if phases == 1:
        return Operation("exponential", (rate, MISSION_TIME))
    x = _op("min", _op("mul", rate, MISSION_TIME), _CERTAIN)
    none = _op("exp", _op("neg", x))

    def term(power: int, divisor: int) -> Expression:
        return _op("div", _op("pow", x, float(power)), float(divisor))

    lower = [term(n, math.factorial(n)) for n in range(1, phases)]
    upper: list[Expression] = []
    power, divisor = 1, phases + 1
    while phases**power / divisor > _NEGLIGIBLE:
        upper.append(term(power, divisor))
        power += 1
        divisor *= phases + power
    early = _op("mul", none, term(phases, math.factorial(phases)), _op("add", 1.0, *upper))
    late = _op("sub", 1.0, _op("mul", none, _op("add", 1.0, *lower)))
    # The limits never bind; they let tools that check ranges by intervals see a probability.
    return _op("max", 0.0, _op("min", 1.0, _op("ite", _op("lt", x, float(phases)), early, late)))


def _op(name: str, *args: Expression) -> Operation:
    return Operation(name, args)
