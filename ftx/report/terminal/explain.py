"""The entry of a diagnostic code, or the list of codes."""

from collections.abc import Iterator
from itertools import groupby
from textwrap import wrap

from ftx.explanations import Explanation, Explanations
from ftx.report.text import styled

_EFFECTS = {
    "possible": "A number, or what it means, can depend on this.",
    "no-result": "The work that this concerns is refused or left out.",
    "none": "Not affected.",
}


def lines(found: Explanations) -> Iterator[str]:
    """One entry in full, or the codes of several by topic."""
    if len(found.entries) == 1:
        yield from _entry(found.entries[0])
        return
    for topic, entries in groupby(found.entries, lambda entry: entry.topic):
        yield styled(topic, "bold")
        yield from (*_wrapped("", ", ".join(sorted(entry.code for entry in entries))), "")
    yield "`ftx explain CODE` says what one of these means."


def _entry(entry: Explanation) -> Iterator[str]:
    article = "an" if entry.severity == "error" else "a"
    yield styled(f"{entry.code} (usually {article} {entry.severity})", "bold")
    yield from _wrapped("Meaning     ", entry.meaning)
    yield from _wrapped("Numbers     ", _EFFECTS[entry.effect])
    yield from _wrapped("What to do  ", entry.remedy)


def _wrapped(label: str, text: str) -> list[str]:
    first, rest = f"  {label}", " " * (2 + len(label))
    return wrap(text, 80, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False)
