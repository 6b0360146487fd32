"""Curves and distributions in the terminal."""

import math
from collections.abc import Iterator

from ftx.analysis.time_curves.results import Curve, Uncertainty
from ftx.report.terminal.totals import filled, optional
from ftx.report.text import more, number, styled, table

_EVENTS_SHOWN = 20


def curve_lines(curve: Curve) -> Iterator[str]:
    """The points, the integrals, and the events that start most failures."""
    rows = [["Time (h)", "Unavailability", "Frequency", "Failures per hour"]]
    for time, unavailability, frequency, intensity in curve.points:
        rate = "undefined" if math.isnan(intensity or 0) else optional(intensity)
        rows.append([f"{time:.7g}", optional(unavailability), optional(frequency), rate])
    yield from (*filled(rows, "rrrr", 2), "")
    integrals = {
        "Mean unavailability": curve.mean_unavailability,
        "Mean frequency": curve.mean_frequency,
        "Expected failures": curve.expected_failures,
    }
    yield from table([[name, number(x)] for name, x in integrals.items() if x is not None], "lr")
    if curve.expected_failures and (shares := curve.barlow_proschan):
        rows = [["Event", "Barlow-Proschan", "Expected failures"]]
        for event, failures, importance in shares[:_EVENTS_SHOWN]:
            rows.append([event, f"{importance:#.4g}", number(failures)])
        yield from ("", *table(rows, "lrr"), *more(len(shares) - _EVENTS_SHOWN))


def uncertainty_lines(name: str, found: Uncertainty) -> Iterator[str]:
    """The statistics of the trials, under a heading."""
    yield from ("", styled(f"{name} in {trials_text(found)}", "bold"))
    yield from table(uncertainty_rows(found), "lr")


def trials_text(found: Uncertainty) -> str:
    """How many trials there were, and how they were drawn."""
    latin = "Latin hypercube, " * (found.sampling == "lhs")
    return f"{found.trials:,} trials ({latin}seed {found.seed})"


def uncertainty_rows(found: Uncertainty) -> list[list[str]]:
    """The statistics of the trials, to the few digits that sampling gives."""
    latin = found.sampling == "lhs"
    factor = found.error_factor
    rows = [
        [f"Mean {found.quantity}", f"{found.mean:.3e}"],
        ["Standard error of the mean" + ", at most" * latin, f"{found.standard_error:.3e}"],
        ["Standard deviation", f"{found.standard_deviation:.3e}"],
        ["5%", f"{found.p05:.3e}"],
        ["Median", f"{found.p50:.3e}"],
        ["95%", f"{found.p95:.3e}"],
        ["Error factor (95% / median)", "infinite" if math.isinf(factor) else f"{factor:.3g}"],
    ]
    if found.mean_shift is not None:
        rows.append(["Point value", f"{found.point_value:.3e}"])
        rows.append(["Mean against point value", f"{found.mean_shift:+.1%}"])
    if found.correlation_shift and found.mean_shift is not None:
        shift = f"{found.correlation_shift:+.1%} ± {found.correlation_shift_error:.1%}"
        rest = found.mean_shift - found.correlation_shift
        rows.append(["  correlation by shared parameters", shift])
        rows.append(["  curved laws, clipping and chance", f"{rest:+.1%}"])
    return rows
