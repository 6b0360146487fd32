"""What the numbers of a report are over time, and the figures of IEC 61508."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from ftx.analysis.time_curves.average import EVENT_MEANS, INSTANT
from ftx.core.diagnostics import Diagnostic
from ftx.report.text import headed, number

if TYPE_CHECKING:
    from ftx.analysis.results import AnalyzedValue

_REMARKS = {
    INSTANT: "These are the values at the last instant of the mission, between periodic tests."
    " --average gives the means.",
    EVENT_MEANS: "All values are from each event's own mean over the mission."
    " `ftx analyze --average` gives the mean of each result, which can be higher.",
}
_WRITTEN = (
    "Each law over time is written as its mean, and any proof is about the model with those means."
)


def remarks(command: str, diagnostics: Iterable[Diagnostic]) -> list[str]:
    """What must stand under the numbers, since a warning above them is easily missed."""
    codes = {each.code for each in diagnostics}
    found = [text for code, text in _REMARKS.items() if code in codes]
    if command == "convert" and EVENT_MEANS in codes:
        found = [_WRITTEN]
    return ["", *found] if found else []


def mean_lines(results: Sequence["AnalyzedValue"], hours: float) -> Iterator[str]:
    """Says that the values are means, and gives failure frequencies and SIL bands."""
    yield from ("", f"Each value is the mean of its curve over the mission of {hours:,g} h.")
    rated = [result for result in results if result.failure_frequency is not None or result.sil]
    if not rated:
        return
    banded = any(result.sil for result in rated)
    rows = [["Top", "Mean unavailability", "Mean failures per hour", "Low demand", "High demand"]]
    for result in rated:
        frequency = result.failure_frequency
        rows.append(
            [
                result.name + (f" (over {result.alignment})" if result.alignment else ""),
                number(result.value or 0.0),
                "not known" if frequency is None else number(frequency),
                *map(_band, result.sil or (None, None)),
            ]
        )
    width = 5 if banded else 3
    yield from ("", *headed([row[:width] for row in rows], "lrrrr"[:width], 0))
    if banded:
        yield "A band is only the numerical part of a SIL: IEC 61508 also limits the architecture."


def _band(level: int | None) -> str:
    return "not known" if level is None else f"SIL {level}" if level else "no SIL"
