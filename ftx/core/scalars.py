"""Numbers and truth values that come from a library of arrays."""

from typing import Any, TypeVar

T = TypeVar("T")


def native(value: T) -> T:
    """Python's own counterpart of a numpy scalar. Anything else stays as it is."""
    given: Any = value
    found: T = given.item() if getattr(value, "ndim", None) == 0 else value
    return found
