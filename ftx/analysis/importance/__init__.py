"""The importance of basic events and their groups: exact, and as cut sets estimate it."""

from ftx.analysis.importance.results import Crossing, Estimate, GroupImportance, Importance

__all__ = ["Crossing", "Estimate", "GroupImportance", "Importance"]
