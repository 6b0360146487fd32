"""What would stop trials, or have their draws clipped, is found without running any."""

from dataclasses import replace

import pytest

import ftx
from ftx.model.elements import Parameter
from ftx.model.expression import MISSION_TIME, Operation, ParameterRef
from tests.support import close, tree


def op(name, *args):
    return Operation(name, args)


def model(expression):
    wide = Parameter("wide", op("normal-deviate", 100.0, 80.0))
    return replace(tree("top = a", {"a": expression}), parameters=(wide,))


def found(expression):
    return [
        d.message for d in ftx.validate(model(expression)).diagnostics if d.code == "deviate-range"
    ]


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        (op("lognormal-deviate", 1e-3, 3, 0.4), "level 0.4"),
        (op("exponential", op("lognormal-deviate", 1e-6, 3, 0.5), MISSION_TIME), "level 0.5"),
        (op("lognormal-deviate", 1e-3, op("uniform-deviate", 0.5, 5), 0.95), "error factor"),
        (op("lognormal-deviate", op("normal-deviate", 1e-3, 1e-3), 3, 0.95), "the mean of"),
        (op("periodic-test", 1e-5, ParameterRef("wide"), 0, MISSION_TIME), "test interval"),
        (op("exponential", op("mul", ParameterRef("wide"), 1e-9), MISSION_TIME), "failure rate"),
        (op("beta-deviate", 1, ParameterRef("wide")), "the beta of"),
        (op("uniform-deviate", op("uniform-deviate", 0, 0.3), 0.2), "above the upper bound"),
    ],
)
def test_validation_finds_it(expression, cause):
    (message,) = found(expression)
    assert cause in message


def test_sound_deviates_pass_and_can_be_drawn():
    expression = op("lognormal-deviate", op("uniform-deviate", 1e-3, 3e-3), 1.2, 0.6)
    assert found(expression) == []
    (result,) = ftx.analyze(model(expression), trials=2000).results
    assert result.uncertainty.mean == close(2e-3, 0.1)
