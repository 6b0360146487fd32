"""Phrases that diagnostics and reports share."""

from collections.abc import Sequence


def multiple(value: float) -> str:
    """A large factor to three digits, such as "2,500" or "94 billion"."""
    value = float(f"{value:.3g}")
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if size <= value < 1000 * size:
            return f"{value / size:g} {word}"
    return f"{value:,g}"


def listed(names: Sequence[str], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
