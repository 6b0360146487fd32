"""The table of rules."""

from ftx.model.diagnostics import Diagnostic
from ftx.model.model import Model


def diagnose(model: Model) -> list[Diagnostic]:
    """Every problem of the model, in file order."""
    return []
