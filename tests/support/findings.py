"""What validation finds in a model."""

from ftx.validation.rules import diagnose


def codes(model):
    return [d.code for d in diagnose(model)]


def only(model, code):
    assert codes(model) == [code]
    return diagnose(model)[0]
