"""Phrases that diagnostics and reports share."""

from collections.abc import Iterable, Sequence


def multiple(value: float) -> str:
    """A large factor to three digits, such as "2,500" or "94 billion"."""
    value = float(f"{value:.3g}")
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if size <= value < 1000 * size:
            return f"{value / size:g} {word}"
    return f"{value:,g}"


def closest(
    word: str, known: Iterable[str], likeness: float = 0.6, fold: bool = False
) -> str | None:
    """The known word that this is probably a slip for. With `fold`, letter case does not count."""
    from difflib import get_close_matches

    spellings = {each.lower() if fold else each: each for each in known}
    near = get_close_matches(word.lower() if fold else word, spellings, 1, likeness)
    return spellings[near[0]] if near else None


def did_you_mean(
    word: str, known: Iterable[str], likeness: float = 0.6, fold: bool = False
) -> str | None:
    """The fix for a word that is probably misspelt."""
    return (near := closest(word, known, likeness, fold)) and f"did you mean {near}?"


def listed(names: Sequence[str], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
