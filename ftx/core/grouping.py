"""Items by a key, and those that repeat one."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")


def grouped(pairs: Iterable[tuple[K, T]]) -> dict[K, list[T]]:
    """The items of each key, all in the order given."""
    found: dict[K, list[T]] = {}
    for key, item in pairs:
        found.setdefault(key, []).append(item)
    return found


def repeats(items: Iterable[T], key: Callable[[T], Hashable]) -> Iterator[tuple[T, T]]:
    """Each item whose key came earlier, after the first that had it."""
    firsts: dict[Hashable, T] = {}
    for item in items:
        if (own := key(item)) in firsts:
            yield firsts[own], item
        firsts.setdefault(own, item)


def repeated(keys: Iterable[K]) -> list[K]:
    """Those that occur more than once."""
    return [key for key, count in Counter(keys).items() if count > 1]
