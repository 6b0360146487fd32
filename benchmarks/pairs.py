"""ftx and SCRAM on the same model, and what a stopped run still shows."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from benchmarks import values
from benchmarks.process import Run
from benchmarks.report import memory, seconds


class Pair(NamedTuple):
    """The two runs on one model."""

    name: str
    ftx: Run
    scram: Run


def ahead(pairs: Sequence[Pair], factor: float) -> bool | None:
    """Whether ftx is exact and in total `factor` times faster; None if SCRAM leaves it open."""
    if not all(values.exact(pair.ftx) for pair in pairs):
        return False
    if not pairs or any(pair.scram.failed for pair in pairs):
        return None
    if sum(p.scram.seconds for p in pairs) >= factor * sum(p.ftx.seconds for p in pairs):
        return True
    return None if any(pair.scram.stopped for pair in pairs) else False


def every(verdicts: Iterable[bool | None]) -> bool | None:
    """Missed if one is; else undecided if one is, or if there is none."""
    found = set(verdicts)
    return False if False in found else True if found == {True} else None


def total(runs: Sequence[Run]) -> Run:
    """Several runs as one."""
    return Run(
        next((run.status for run in runs if run.failed), 0),
        sum(run.seconds for run in runs),
        max(run.peak for run in runs),
        any(run.stopped for run in runs),
    )


def speedup(pairs: Sequence[Pair]) -> str:
    """SCRAM's total time over ftx's."""
    if any(pair.scram.failed for pair in pairs):
        return "SCRAM failed"
    if not all(values.exact(pair.ftx) for pair in pairs):
        return "ftx not exact"
    ours, theirs = total([p.ftx for p in pairs]), total([p.scram for p in pairs])
    return f"{'> ' * theirs.stopped}{theirs.seconds / ours.seconds:.2f}×"


def summary(pairs: Sequence[Pair]) -> str:
    """Both total times and their ratio."""
    ours, theirs = total([p.ftx for p in pairs]), total([p.scram for p in pairs])
    return f"{seconds(ours)} against {seconds(theirs)}: {speedup(pairs)}"


def rows(pairs: Iterable[Pair]) -> list[tuple[str, ...]]:
    """A table of one row a model."""
    return [
        ("Model", "ftx", "SCRAM", "Speed-up", "ftx memory", "SCRAM memory"),
        *(
            (p.name, seconds(p.ftx), seconds(p.scram), speedup([p]), memory(p.ftx), memory(p.scram))
            for p in pairs
        ),
    ]


def losses(pairs: Sequence[Pair]) -> str:
    """A sentence on the models on which SCRAM is faster."""
    lost = [pair for pair in pairs if ahead([pair], 1) is False]
    if not lost:
        return "ftx loses on no model."
    gap = max(pair.ftx.seconds - pair.scram.seconds for pair in lost)
    names = f": {', '.join(pair.name for pair in lost)}" if len(lost) <= 5 else ""
    return f"ftx loses on {len(lost)} of {len(pairs)}, by at most {gap:.2f} s{names}."
