"""The importance of basic events: exact, and as cut sets estimate it."""

from ftx.analysis.importance.results import Crossing, Estimate, Importance

__all__ = ["Crossing", "Estimate", "Importance"]
