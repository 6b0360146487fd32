"""The one family of errors that ftx raises."""

from ftx.core.codes import MEMORY_LIMIT
from ftx.core.diagnostics import Diagnostic, error


class FtxError(Exception):
    """Carries the diagnostics that explain a failure, and the command's exit status for it."""

    exit_status = 1

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        errors = [d for d in self.diagnostics if d.severity == "error"]
        return "\n".join(map(str, errors or self.diagnostics))


class ModelError(FtxError):
    """The model is malformed or invalid, or lacks what the analysis needs."""


class LossError(FtxError):
    """The target format cannot hold something that changes a result."""


class InternalError(FtxError):
    """Two independent computations disagree, so neither result can be trusted."""


class UsageError(FtxError):
    """An argument is wrong, or a file cannot be opened."""

    exit_status = 2


class LimitError(FtxError):
    """The time or memory limit was reached."""

    exit_status = 3

    @property
    def is_memory(self) -> bool:
        """Whether it was the memory limit, under which other work may still succeed."""
        return any(d.code == MEMORY_LIMIT for d in self.diagnostics)

    def bare(self) -> "LimitError":
        """A copy to keep. The original's traceback would keep the failed work in memory."""
        return LimitError(*self.diagnostics)


def require(condition: bool, message: str) -> None:
    """Raises `UsageError` about an argument unless the condition holds."""
    if not condition:
        raise UsageError(error("usage", message))
