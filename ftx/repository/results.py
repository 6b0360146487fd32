"""What a run over a repository finds. Paths are relative to its root, with forward slashes."""

from typing import Literal, NamedTuple

from ftx.analysis.shifts import Shift
from ftx.analysis.values import AfterRules
from ftx.core.diagnostics import Diagnostic
from ftx.logic.targets import Role, SumKind

Status = Literal["pass", "fail", "stopped"]
"""`stopped` means that a limit ended the work before it found anything wrong."""


class TopOutcome(NamedTuple):
    """A top, sequence or total. `before` is its exact value in the base, or else in the baseline.

    Its values are those of the logic. Where the model has rules, `after_rules` is what is judged,
    and what `before` is compared with. `withheld` says why it has no value. `shift` has the
    change, also where values are only bounded. A total is `asked` for by `tops` or `totals`.
    """

    model: str
    name: str
    kind: Literal["gate", "sequence"] | SumKind
    exact: bool
    initiator: str | None = None
    alignment: str | None = None
    probability: float | None = None
    frequency: float | None = None
    bounds: tuple[float, float] | None = None
    conventional: float | None = None
    verdict: str | None = None
    before: float | None = None
    frequency_bounds: tuple[float, float] | None = None
    after_rules: AfterRules | None = None
    withheld: str | None = None
    shift: Shift | None = None
    role: Role = None
    asked: bool | None = None


class Change(NamedTuple):
    """One difference from the base revision or the baseline, in words for a reviewer."""

    kind: Literal["logic", "data", "result", "model"]
    message: str
    file: str | None = None
    line: int | None = None


class ModelOutcome(NamedTuple):
    """One model, or one pair that must stay equivalent. It fails if a diagnostic is an error."""

    name: str
    files: tuple[str, ...]
    status: Status
    cached: bool = False
    results: tuple[TopOutcome, ...] = ()
    changes: tuple[Change, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()
    totals: tuple[TopOutcome, ...] = ()


class Repository(NamedTuple):
    """The outcome of `ci`. `diagnostics` has those of no one model, such as of the settings."""

    root: str
    models: tuple[ModelOutcome, ...]
    diagnostics: tuple[Diagnostic, ...] = ()
    base: str | None = None
    written: tuple[str, ...] = ()

    @property
    def status(self) -> Status:
        """The worst status of all."""
        found = {model.status for model in self.models}
        if "fail" in found or any(d.severity == "error" for d in self.diagnostics):
            return "fail"
        return "stopped" if "stopped" in found else "pass"
