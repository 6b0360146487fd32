"""The values that ftx and SCRAM print, and whether they agree."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any
from xml.etree import ElementTree

from benchmarks.process import Run

Result = dict[str, Any]
SIX_DIGITS = 1e-5


def document(run: Run) -> dict[str, Any]:
    """The JSON document of an ftx run; empty if it printed none."""
    try:
        return dict(json.loads(run.out))
    except ValueError:
        return {}


def results(run: Run) -> list[Result]:
    """The results of an ftx run."""
    return list(document(run).get("results", ()))


def exact(run: Run) -> bool:
    """Whether an ftx run ended with an exact value for every top."""
    found = results(run)
    return not run.stopped and bool(found) and all(result["exact"] for result in found)


def interval(result: Result, field: str = "probability") -> tuple[float, float] | None:
    """The bounds on a probability or frequency, which are equal if it is exact."""
    if field in result:
        return result[field], result[field]
    bounds = result.get("bounds" if field == "probability" else "frequency_bounds")
    return (bounds[0], bounds[1]) if bounds else None


def scram_values(run: Run) -> dict[str, float]:
    """The probability of each top and sequence in SCRAM's report; empty if it did not finish."""
    if run.status:
        return {}
    return {
        found.attrib["name"]: float(found.attrib["probability"])
        for found in ElementTree.fromstring(run.out).iter("sum-of-products")
    }


def disagreements(
    found: list[Result], expected: Mapping[str, float], tolerance: float, field: str = "probability"
) -> Iterator[str]:
    """Each expected value that is absent, differs or lies outside the bounds. "" names any top."""
    for name, value in expected.items():
        named = [result for result in found if name in ("", result["name"])]
        if not named:
            yield f"no result for {name or 'the top'}"
        for result in named:
            span = interval(result, field)
            if span is None:
                if result["exact"]:
                    yield f"{result['name']} has no {field}"
            elif not math.isclose(min(max(value, span[0]), span[1]), value, rel_tol=tolerance):
                yield f"{result['name']} is {show(span, 12)}, not {value:.12g}"


def show(span: tuple[float, float] | None, digits: int = 6) -> str:
    """A value or its bounds."""
    if span is None:
        return "none"
    low, high = span
    return f"{low:.{digits}g}" if low == high else f"[{low:.{digits}g}, {high:.{digits}g}]"
