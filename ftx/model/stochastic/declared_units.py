"""The units that a model declares. Most declare none, and then load no conversion."""

from itertools import chain

from ftx.model.expression import subexpressions
from ftx.model.model import Model


def declares_units(model: Model) -> bool:
    """Whether a parameter, a use of one or the mission time states a unit."""
    parts = (
        item
        for _, expression in model.expressions()
        if not isinstance(expression, float)
        for item in subexpressions(expression)
    )
    return any(getattr(item, "unit", None) for item in chain(model.parameters, parts))


def with_units_applied(model: Model) -> Model:
    """The model with the factors that its declared units call for, and a note of where."""
    if not declares_units(model):
        return model
    from ftx.model.stochastic.unit_conversion import converted

    return converted(model)
