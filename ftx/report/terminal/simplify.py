"""The report of `simplify`."""

from collections.abc import Iterator

from ftx.conversion.simplify import Simplification
from ftx.core.wording import listed
from ftx.report.json import Json, plain
from ftx.report.terminal.info import SIZE_LABELS
from ftx.report.text import counted, table

_STEPS = {
    "constants": "house events and constant gates folded",
    "contraction": "gates merged into a parent of their own type",
    "absorption": "inputs settled by a gate above them",
    "factorisation": "pairs that always occur together made one gate",
    "extraction": "common inputs pulled out of sibling gates",
}


def body(done: Simplification) -> Json:
    """The command's JSON keys."""
    entries = {**done._asdict(), "model": None, "files": [str(file) for file in done.files]}
    result: Json = plain(entries)
    return result


def lines(done: Simplification) -> Iterator[str]:
    """What each step did, and the sizes before and after."""
    yield from table([[step, f"{n:,}", _STEPS[step]] for step, n in done.steps.items()], "lrl", 0)
    yield ""
    sizes = zip(SIZE_LABELS, done.before, done.after, strict=True)
    rows = [[label, f"{before:,}", f"{after:,}"] for label, before, after in sizes]
    yield from table([["", "Before", "After"], *rows], "lrr", 0)
    yield ""
    if done.dropped_events:
        count = counted(len(done.dropped_events), "event")
        yield f"Dropped {count} that cannot affect any top: {listed(done.dropped_events)}."
    yield f"Wrote {' and '.join(map(str, done.files))}."
