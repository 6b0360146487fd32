"""The importance of basic events: exact, and as cut sets estimate it."""

from ftx.analysis.importance.estimates import compared
from ftx.analysis.importance.measures import exact
from ftx.analysis.importance.results import Crossing, Estimate, Importance

__all__ = ["Crossing", "Estimate", "Importance", "compared", "exact"]
