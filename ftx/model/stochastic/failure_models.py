"""The built-in laws of unavailability (Open-PSA Model Exchange Format 2.0, stochastic layer).

Each is rearranged into sums of terms that are not negative, so that nothing cancels.
"""

import math

from ftx.model.stochastic.probability import Probability, exp

_State = tuple[float, ...]
"""The probabilities of being available, failed and in repair."""
_Step = tuple[_State, ...]
"""The state that each of the three leads to."""

SAME_INSTANT = 1e-14  # relative: decimal times such as 3 * 0.1 and 0.3 differ by rounding


def exponential(rate: float, time: float) -> Probability:
    """Failure at a constant rate, without repair."""
    return exp(-rate * time).negated()


def glm(on_demand: float, rate: float, repair: float, time: float) -> Probability:
    """Failure on demand or at a constant rate, with repair at a constant rate."""
    total = rate + repair
    if total == 0:
        return Probability(on_demand, 1 - on_demand)
    initial, settled = exp(-total * time)
    return _normalised(
        on_demand * initial + rate / total * settled,
        (1 - on_demand) * initial + repair / total * settled,
    )


def weibull(scale: float, shape: float, shift: float, time: float) -> Probability:
    """Wear that starts at the time `shift`."""
    try:
        return exponential(math.pow(max(time - shift, 0) / scale, shape), 1)
    except OverflowError:
        return Probability(1.0, 0.0)


def tested_with_instant_repair(
    rate: float, interval: float, first: float, time: float
) -> Probability:
    """As good as new after each test. At the instant of a test, the value just before it."""
    if time <= first:
        return exponential(rate, time)
    tests, since = _schedule(interval, first, time)
    return exponential(rate, since or (interval if tests else first))


def tested_instantly(
    rate: float, repair: float, interval: float, first: float, time: float
) -> Probability:
    """Tests take no time, do no harm and find every failure."""
    return tested(rate, 0, repair, interval, first, 0, 0, True, 1, 0, time)


def tested(
    rate: float,
    rate_in_test: float,
    repair: float,
    interval: float,
    first: float,
    harm: float,
    duration: float,
    available_in_test: float,
    coverage: float,
    bad_restart: float,
    time: float,
) -> Probability:
    """The specification's multi-phase Markov graph, solved in closed form.

    A failure that a test finds waits for the end of the test before its repair starts.
    """
    if duration > interval:
        raise ValueError(f"has tests of {duration:g} h, longer than their interval {interval:g} h")
    if time <= first:
        return exponential(rate, time)

    def test(hours: float) -> _Step:
        survives, fails = exp(-rate_in_test * hours)
        broken = harm + (1 - harm) * fails
        return (
            ((1 - harm) * survives, broken * (1 - coverage), broken * coverage),
            (0, 1 - coverage, coverage),
            _after_repair(rate, repair, bad_restart, hours),
        )

    def service(hours: float) -> _Step:
        in_repair = _after_repair(rate, repair, bad_restart, hours)
        return ((*exp(-rate * hours), 0), (0, 1, 0), in_repair)

    periods, since = _schedule(interval, first, time)
    state: _State = (*exp(-rate * first), 0)
    period = followed_by(test(duration), service(interval - duration))
    while periods:  # by squaring, so that the cost does not grow with the number of tests
        if periods & 1:
            state = advanced(state, period)
        period = followed_by(period, period)
        periods >>= 1
    if duration == 0 or since > duration + SAME_INSTANT * time:
        last = followed_by(test(duration), service(since - duration))
    elif available_in_test:
        last = test(since)
    else:  # only a component that was in repair, and so is not being tested, can be available
        last = ((0, 1, 0), *test(since)[1:])
    available, failed, in_repair = advanced(state, last)
    return _normalised(failed + in_repair, available)


def _schedule(interval: float, first: float, time: float) -> tuple[int, float]:
    """The whole periods since the first test, and the time since the latest test began."""
    periods, since = divmod(time - first, interval)
    if interval - since <= SAME_INSTANT * time:
        return int(periods) + 1, 0.0
    return int(periods), since if since > SAME_INSTANT * time else 0.0


def _after_repair(rate: float, repair: float, bad_restart: float, hours: float) -> _State:
    """The state of a component that was in repair so many hours ago."""
    slow, fast = sorted((rate * hours, repair * hours))
    gap = fast - slow
    between = math.exp(-slow) * (-math.expm1(-gap) / gap if gap else 1)
    if fast >= 1:
        failed_again = -math.expm1(-slow) - slow * between
    else:  # that difference would cancel: sum its Taylor series
        failed_again, mixed = 0.0, 1.0
        for k in range(20):
            failed_again += slow * fast * mixed / math.factorial(k + 2)
            mixed = (-slow) ** (k + 1) - fast * mixed
    waiting, repaired = exp(-repair * hours)
    good = 1 - bad_restart
    return good * repair * hours * between, bad_restart * repaired + good * failed_again, waiting


def advanced(state: _State, step: _Step) -> _State:
    after = [sum(p * row[to] for p, row in zip(state, step, strict=True)) for to in range(3)]
    total = sum(after)  # 1 but for rounding, which squaring would compound
    return tuple(p / total for p in after)


def followed_by(first: _Step, second: _Step) -> _Step:
    return tuple(advanced(state, second) for state in first)


def _normalised(p: float, q: float) -> Probability:
    """Keeps rounding from taking either side above 1."""
    return Probability(p / (p + q), q / (p + q))
