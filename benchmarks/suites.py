"""The table of suites. A new one is a function, a line here and perhaps a section in a page."""

from collections.abc import Callable

from benchmarks import aralia, cut_sets, measures, methods, overhead, plants, project, reach
from benchmarks.bench import Bench
from benchmarks.report import Section

SUITES: dict[str, Callable[[Bench], Section]] = {
    "aralia": aralia.probability,
    "shuffled": aralia.shuffled,
    "check": aralia.check,
    "start-up": overhead.start_up,
    "pwr": plants.pwr,
    "mhtgr": plants.mhtgr,
    "synthetic": reach.synthetic,
    "nus9601": reach.nus9601,
    "cut-sets": cut_sets.generated,
    "sizes": aralia.sizes,
    "scaling": overhead.scaling,
    "tops": overhead.tops,
    "importance": measures.importance,
    "plant": project.plant,
    "pwr-importance": plants.pwr_importance,
    "pwr-what-if": plants.pwr_what_if,
    "uncertainty": measures.uncertainty,
    "mission": methods.mission,
    "methods": methods.methods,
}
PAGES: dict[str, str | None] = {
    **dict.fromkeys(("plant", "pwr-importance", "pwr-what-if", "aralia", "check")),
    **dict.fromkeys(("synthetic", "nus9601", "cut-sets", "scaling")),
    "methods": "methods.md",
}
"""The suites that users read about: in the page that is given, or else in one beside it."""
