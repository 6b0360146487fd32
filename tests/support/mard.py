"""The small MAR-D project, and ways to look into what was read."""

from ftx.model.stochastic.evaluate import Evaluator
from tests.support import FIXTURES

POND = FIXTURES / "formats" / "mard"


def found(model, code):
    return [each for each in model.diagnostics if each.code == code]


def value(model, name):
    return Evaluator(model).value(model.events[name].expression)
