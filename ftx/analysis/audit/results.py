"""What an audit finds."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, NamedTuple

from ftx.analysis.verdict import Verdict

if TYPE_CHECKING:
    from ftx.analysis.cutsets import CutSet

FaultKind = Literal[
    "not-a-cut-set", "not-minimal", "repeated", "unknown-event", "wrong-probability", "wrong-count"
]


class Fault(NamedTuple):
    """Something wrong at a line of the listing. A negated event has a slash in front."""

    kind: FaultKind
    line: int
    events: tuple[str, ...]
    message: str


class Missing(NamedTuple):
    """The minimal cut sets worth more than `above` that the listing lacks.

    `rare_event` is the sum of their values, and `sets` has the likeliest.
    """

    above: float
    count: int  # type: ignore[assignment]
    rare_event: float
    sets: tuple[CutSet, ...]


class ToolTotal(NamedTuple):
    """The tool's own total, the values that it `matches` to its digits, and its error."""

    value: float
    matches: tuple[str, ...]
    error: float | None
    verdict: Verdict


class Audit(NamedTuple):
    """The audit of one top or sequence. The `verdict` is on the sets; `total` has its own.

    `conditional` says that the tool's values leave out the initiator's frequency or a factor.
    `unchecked` counts the rows that could not be tested in full. `union` is the exact value of
    "some listed set has occurred".
    """

    file: str
    format: str
    line: int
    verdict: Literal["clean", "faulty", "unknown"]
    listed: int
    claimed: int | None
    first_rows: bool
    cutoff: float
    max_order: int | None
    conditional: bool = False
    unchecked: int = 0
    faults: tuple[Fault, ...] = ()
    missing: Missing | None = None
    total: ToolTotal | None = None
    union: float | None = None

    @property
    def failed(self) -> bool:
        """Whether the sets are faulty, or the tool's total is out of tolerance."""
        return self.verdict == "faulty" or self._on_total in ("over", "under")

    @property
    def passed(self) -> bool:
        """Whether everything was tested, and nothing found."""
        return self.verdict == "clean" and self._on_total == "pass"

    @property
    def _on_total(self) -> Verdict:
        return self.total.verdict if self.total else "pass"
