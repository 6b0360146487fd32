import math
import random
from decimal import Decimal, localcontext

import numpy as np
import pytest

from ftx.core.diagnostics import Location
from ftx.core.errors import ModelError
from ftx.model.elements import Parameter
from ftx.model.expression import MISSION_TIME, Operation, ParameterRef
from ftx.model.formula import MAX_NESTING
from ftx.model.model import Model
from ftx.model.stochastic.evaluate import Evaluator
from ftx.model.stochastic.operations import malformed
from tests.model.stochastic.helpers import chance, op, scram_tops, xml
from tests.support import close

A, B = ParameterRef("a"), ParameterRef("b")
BAD = op("div", 1, 0)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (op("sub", 10, 3, 2), 5),
        (op("div", 12, 3, 2), 2),
        (op("mod", -7, 3), -1),
        (op("mod", 7.5, 2), 1.5),
        (op("pow", -2, 3), -8),
        (op("sub", 1, op("add", 0.9, 0.1)), 0),
        (op("sub", 1, 0.9, 0.1), 0),
        (op("sub", 1, op("mul", 1.25, 0.8)), 0),
        (op("ite", True, 2, BAD), 2),
        (op("ite", False, ParameterRef("undefined"), 3), 3),
        (op("switch", False, BAD, True, 4, BAD, BAD, BAD), 4),
        (op("switch", 5), 5),
        (op("and", False, BAD), 0),
        (op("or", True, BAD), 1),
        (Operation("test-initiating-event", name="I"), 0),
        (MISSION_TIME, 8760),
        (op("GLM", 0.25, 0, 0, 10), 0.25),
        (op("Weibull", 10, 2, 5, 4), 0),
        (op("Weibull", 1, 500, 0, 1e4), 1),
        (op("periodic-test", 0.5, 0.1, 0, 0.3), 1 - math.exp(-0.05)),
        (op("periodic-test", 0.5, 0.3, 0, 0.9), 1 - math.exp(-0.15)),
        (op("histogram", 10, 11, 0.5, 14, 0.1), 0.2),
    ],
)
def test_values(expression, expected):
    assert chance(expression).p == close(expected)


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        (BAD, "divides by zero"),
        (op("mod", 1, 0), "divides by zero"),
        (op("pow", 0, -1), "divides by zero"),
        (op("pow", -1, 0.5), "fractional power"),
        (op("exp", 1000), "overflows"),
        (op("mul", 1e200, 1e200), "overflows"),
        (op("neg", 10**400), "too large"),
        (op("min", 1, math.nan), "finite"),
        (op("log", 0), "above 0"),
        (op("acos", 2), "from -1 to 1"),
        (op("add", 1), "2 or more arguments, not 1"),
        (op("periodic-test", 1, 2, 3), "4, 5 or 11 arguments, not 3"),
        (op("exponential", -1, 1), "failure rate"),
        (op("periodic-test", 1, 1, 1, 5, 1, 0, 6, True, 1, 0, 9), "longer than"),
        (op("uniform-deviate", 2, 1), "lower bound"),
        (op("lognormal-deviate", 1, 0.5, 0.95), "error factor"),
        (op("histogram", 0, 2, 1, 2, 1), "rising"),
        (op("erf", 1), "not an operation"),
    ],
)
def test_an_error_is_placed_in_the_parameter_that_causes_it(expression, words):
    model = Model(parameters=(Parameter("a", expression, location=Location("m.xml", 7)),))
    with pytest.raises(ModelError, match=words) as caught:
        Evaluator(model).value(op("neg", A), Location("other.xml", 1))
    assert str(caught.value).startswith("m.xml:7:")


def test_extern_functions_and_cycles_have_their_own_codes():
    with pytest.raises(ModelError, match=r"\[extern-function\].*heat"):
        chance(Operation("extern-function", name="heat"))
    with pytest.raises(ModelError, match=r"\[cycle\]"):
        chance(A, a=B, b=A)


def test_a_branch_not_taken_may_fail_but_is_still_checked_for_form():
    assert chance(op("ite", True, 0.5, A), a=BAD).p == 0.5
    assert [d.code for d in malformed(op("ite", True, 0.5, op("exp")))] == ["invalid-expression"]


def test_long_chains_and_deep_nesting():
    chain = {f"p{i}": op("ite", True, ParameterRef(f"p{i + 1}"), 0) for i in range(5000)}
    deep = ParameterRef("p0")
    for _ in range(MAX_NESTING):
        deep = op("and", deep, True)
    assert chance(deep, **chain, p5000=True).p == 1


@pytest.mark.parametrize(
    "tiny",
    [
        op("exponential", 1e-30, 2),
        op("sub", 1.0, op("exp", op("mul", op("neg", 1e-30), 2))),
        op("sub", 1, A),
        op("add", 1, op("neg", A)),
        op("sub", 1, op("mul", op("exp", -1e-30), op("sub", 1, 1e-30))),
        op("sub", 1, op("pow", op("sub", 1, 1e-30), 2)),
        op("neg", op("log", A)),
        op("GLM", 0, 1e-30, 1e-25, 2),
        op("Weibull", 1e15, 2, 0, math.sqrt(2)),
        op("periodic-test", 1e-30, 10, 5, 27),
        op("periodic-test", 1e-30, 1e6, 10, 5, 27),
    ],
)
def test_tiny_values_and_complements_keep_their_digits(tiny):
    survives = op("exp", -2e-30)
    assert chance(tiny, a=survives).p == close(2e-30)
    assert chance(B, a=survives, b=op("sub", 1, tiny)).q == close(2e-30)


def test_an_almost_certain_failure_keeps_its_complement():
    assert chance(A, a=B, b=op("exponential", 1, 100)).q == close(math.exp(-100))


def test_glm_against_the_formula_in_long_arithmetic():
    rng = random.Random(1)
    for _ in range(200):
        args = [10 ** rng.uniform(-20, 0) for _ in range(3)] + [10 ** rng.uniform(-2, 2)]
        with localcontext(prec=90):
            g, rate, mu, t = map(Decimal, args)
            p = (rate - (rate - g * (rate + mu)) * (-(rate + mu) * t).exp()) / (rate + mu)
            assert chance(op("GLM", *args)) == close((float(p), float(1 - p)), 1e-12)


def integrated(rate, rate_in_test, mu, tau, theta, gamma, pi, x, sigma, omega, t):
    """Runge-Kutta integration of the Markov graphs, phase by phase."""
    up, down, repair, testing, found = range(5)
    flows = np.zeros((5, 5))
    for source, target, speed in [
        (up, down, rate),
        (repair, up, mu * (1 - omega)),
        (repair, down, mu * omega),
        (testing, found, rate_in_test * sigma),
        (testing, down, rate_in_test * (1 - sigma)),
    ]:
        flows[source, target] += speed
        flows[source, source] -= speed

    def run(state, hours):
        h = flows * hours / 4096
        step = sum(np.linalg.matrix_power(h, k) / math.factorial(k) for k in range(5))
        return state @ np.linalg.matrix_power(step, 4096)

    s, now = run(np.eye(5)[up], min(theta, t)), theta
    while now < t:
        broken = s[down] + gamma * s[up]
        s = np.array([0, broken * (1 - sigma), s[repair], (1 - gamma) * s[up], broken * sigma])
        s = run(s, min(pi, t - now))
        if t < now + pi:
            break
        s = np.array([s[up] + s[testing], s[down], s[repair] + s[found], 0, 0])
        s = run(s, min(tau, t - now) - pi)
        now += tau
    return s[down] + s[repair] + s[found] + (0 if x else s[testing])


def random_test(rng, least=-4):
    rate, in_test = (10 ** rng.uniform(least, -1.5) for _ in range(2))
    mu = rng.choice([rate, 0, 10 ** rng.uniform(-3, 0), 0.1])
    gamma, omega = (rng.choice([0, rng.random() / 5]) for _ in range(2))
    tau, theta, t = rng.uniform(20, 100), rng.uniform(0, 100), rng.uniform(0, 600)
    pi, x, sigma = tau * rng.random(), rng.random() < 0.5, rng.choice([1, rng.random()])
    return rate, in_test, mu, tau, theta, gamma, pi, x, sigma, omega, t


def test_periodic_tests_against_numerical_integration():
    rng = random.Random(2)
    for _ in range(150):
        args = random_test(rng, least=-16)
        assert chance(op("periodic-test", *args)).p == close(integrated(*args), 1e-8)
        rate, _, mu, tau, theta, *_, t = args
        expected = integrated(rate, 0, mu, tau, theta, 0, 0, True, 1, 0, t)
        assert chance(op("periodic-test", rate, mu, tau, theta, t)).p == close(expected, 1e-8)


def test_a_billion_tests_reach_the_steady_state():
    late, early = (chance(op("periodic-test", 1e-3, 0.1, 8, 0, 8 * n + 3)) for n in (10**9, 200))
    assert late == close(early)


def test_against_scram(scram, tmp_path):
    rng = random.Random(3)
    unary = "abs acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor neg"
    numbers = [op(name, 0.6) for name in unary.split()]
    numbers += [op(name, 0.7, 1.2, 0.4) for name in ("add", "sub", "mul", "div", "min", "max")]
    numbers += [op("mean", 1, 2, 4), op("pi"), op("mod", -7, 3), op("pow", 1.2, 2.5)]
    for name in ("eq", "df", "lt", "gt", "leq", "geq", "and", "or"):
        numbers += [op(name, *pair) for pair in ((0, 1), (1, 1), (1, 0), (0, 0))]
    cases = [op("div", op("add", each, 2), 10) for each in (*numbers, op("not", False))]
    cases += [
        op("exponential", 1e-5, MISSION_TIME),
        op("GLM", 0.01, 1e-3, 0.02, 50),
        op("Weibull", 900, 1.7, 20, 500),
        op("uniform-deviate", 0.1, 0.4),
        op("normal-deviate", 0.3, 0.01),
        op("lognormal-deviate", 1e-3, 3, 0.95),
        op("lognormal-deviate", -7, 0.5),
        op("gamma-deviate", 2, 1e-3),
        op("beta-deviate", 2, 300),
    ]
    tests = [random_test(rng) for _ in range(40)]
    for x in (True, False):  # the instants at which tests start and end
        tests += [(1e-3, 2e-3, 0.1, 50, 20, 0.01, 4, x, 0.9, 0.02, t) for t in (20, 24, 120, 124)]
    for args in tests:
        rate, _, mu, tau, theta, *_, t = args
        cases += [op("periodic-test", *args), op("periodic-test", rate, tau, theta, t)]
        if mu:
            cases.append(op("periodic-test", rate, mu, tau, theta, t))
    body = "".join(
        f'<define-gate name="g{i}"><basic-event name="e{i}"/></define-gate>'
        f'<define-basic-event name="e{i}">{xml(case)}</define-basic-event>'
        for i, case in enumerate(cases)
    )
    path = tmp_path / "laws.xml"
    path.write_text(f'<opsa-mef><define-fault-tree name="t">{body}</define-fault-tree></opsa-mef>')
    expected = scram_tops(scram, path)
    for i, case in enumerate(cases):
        assert chance(case).p == close(expected[f"g{i}"], 1e-5), case


def test_one_evaluator_is_one_trial_at_one_time():
    drawn = []

    def draw(name, args):
        drawn.append((name, args))
        return 0.25

    model = Model(parameters=(Parameter("a", op("uniform-deviate", 0, 1)),))
    evaluator = Evaluator(model, time=4, draw=draw)
    assert [evaluator.value(op("mul", A, A, MISSION_TIME)), evaluator.value(A)] == [0.25, 0.25]
    assert drawn == [("uniform-deviate", [0, 1])]
