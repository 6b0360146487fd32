"""Events whose value is a frequency, and so can exceed 1."""

from collections.abc import Collection, Iterator
from contextlib import suppress

from ftx.core.errors import ModelError
from ftx.model.elements import BasicEvent
from ftx.model.model import Model
from ftx.model.stochastic.evaluate import Evaluator


def above_one(model: Model, sources: Collection[str]) -> Iterator[BasicEvent]:
    """The initiators, and the events named in `sources`, whose value can be no probability."""
    evaluator = Evaluator(model)
    for event in model.basic_events:
        if event.expression is not None and (event.initiator or event.name in sources):
            with suppress(ModelError):  # external code has no value here
                if evaluator.value(event.expression) > 1:
                    yield event
