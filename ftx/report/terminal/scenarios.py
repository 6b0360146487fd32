"""Scenarios in the terminal."""

import math
from collections.abc import Iterator, Sequence

from ftx.analysis.what_if.results import Scenario, ScenarioValue
from ftx.report.terminal.totals import filled
from ftx.report.text import more, number, styled

_MOST_ROWS = 8
"""For each scenario. Of more results, only those that change most are shown."""


def lines(scenarios: Sequence[Scenario]) -> Iterator[str]:
    """Each result in each scenario, beside its value in the base."""
    rows = [["Scenario", "Result", "Initiator", "Alignment", "Base", "Value", "Change", "Ratio"]]
    hidden = 0
    for scenario in scenarios:
        shown = list(scenario.results)
        if len(shown) > _MOST_ROWS:
            shown.sort(key=lambda x: (x.total_of == "initiator", -abs(x.change or 0)))
            shown = [x for x in shown if x.change != 0][:_MOST_ROWS] or shown[:1]
        hidden += len(scenario.results) - len(shown)
        for place, each in enumerate(shown):
            names = ["" if place else scenario.name, each.name, each.initiator, each.alignment]
            rows.append([*(name or "" for name in names), *_cells(each)])
    heading, *body = filled(rows, "llllrrrr")
    yield from ("", styled(heading, "bold"), *body, *more(hidden, "rows", 0))
    if any(each.change_error for scenario in scenarios for each in scenario.results):
        yield "In a scenario, ≈ is within 0.1% of the true value, and ± a change too small to tell."


def _cells(found: ScenarioValue) -> list[str]:
    base = "no value" if found.base is None else number(found.base)
    if found.value is None:
        bounds = found.bounds and " to ".join(map(number, found.bounds))
        return [base, f"not exact: {bounds}" if bounds else "no value", "", ""]
    value = number(found.value) if found.exact else f"≈{found.value:.4e}"
    if found.change is None or found.ratio is None:
        return [base, value, "", ""]
    ratio = "infinite" if found.ratio == math.inf else f"{found.ratio:#.4g}"
    if not (doubt := found.change_error):
        return [base, value, f"{found.change:+.3e}" if found.change else "0", ratio]
    base = f"≈{found.base:.4e}"
    if abs(found.change) > 2 * doubt:
        return [base, value, f"{found.change:+.2e}", ratio]
    return [base, value, f"±{abs(found.change) + doubt:.1e}", "≈1"]
