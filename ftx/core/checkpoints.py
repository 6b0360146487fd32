"""How a limit reaches code that knows nothing of limits: readers, validation and expansion."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_STRIDE = 1000
"""Checkpoints between two tests. A small model is ready before the first, whatever the limit."""


class _Counter:
    def __init__(self, test: Callable[[], None]) -> None:
        self.test, self.left = test, _STRIDE


_COUNTER: ContextVar[_Counter | None] = ContextVar("checkpoints", default=None)


def checkpoint(steps: int = 1) -> None:
    """Marks small steps of work that grows with the model. May raise `LimitError`."""
    if counter := _COUNTER.get():
        counter.left -= steps
        if counter.left <= 0:
            counter.left = _STRIDE
            counter.test()


@contextmanager
def interruptible(test: Callable[[], None]) -> Iterator[None]:
    """Runs the test now and then at the checkpoints of a block whose work can be thrown away."""
    token = _COUNTER.set(_Counter(test))
    try:
        yield
    finally:
        _COUNTER.reset(token)
