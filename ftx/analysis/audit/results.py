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
    """The tool's own total, the values that it `matches` to its digits, and its error.

    `too_few_digits` says that the verdict is unknown because of how the total is rounded.
    """

    value: float
    matches: tuple[str, ...]
    error: float | None
    verdict: Verdict
    too_few_digits: bool = False


class Unlisted(NamedTuple):
    """A top or sequence that the listing leaves out. Only a sequence has its exact `value`."""

    name: str
    initiator: str | None = None
    value: float | None = None


class Gap(NamedTuple):
    """A total that is listed in part, and the `share` of its exact value that is left out."""

    kind: str
    name: str
    share: float | None

    @property
    def is_end_state(self) -> bool:
        """An initiator's total holds its safe sequences too, which nobody lists."""
        return not self.kind.startswith("initiator")


class Coverage(NamedTuple):
    """What a listing leaves out, likeliest first, and how many of those the tool never solved.

    It is `incomplete` if it has several parts, and lacks more of an end state than the
    tolerance allows.
    """

    unlisted: tuple[Unlisted, ...]
    totals: tuple[Gap, ...]
    never_solved: int = 0
    verdict: Literal["pass", "incomplete", "unknown"] = "pass"


class Audit(NamedTuple):
    """The audit of one top or sequence. The `verdict` is on the sets; `total` has its own.

    `conditional` says that the tool's values leave out the initiator's frequency or a factor.
    `unchecked` counts the rows that could not be tested in full. `union` is the exact value of
    "some listed set has occurred". `too_few_digits` counts the rows whose values are rounded too
    far to be confirmed. With `totals_only`, the listing gives no sets to test. `coverage` is about
    the whole listing, and stands with its first result.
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
    too_few_digits: int = 0
    totals_only: bool = False
    coverage: Coverage | None = None

    @property
    def failed(self) -> bool:
        """Whether the sets are faulty or incomplete, or the tool's total is out of tolerance."""
        wrong = self.verdict == "faulty" or self._on_coverage == "incomplete"
        return wrong or self._on_total in ("over", "under")

    @property
    def passed(self) -> bool:
        """Whether everything was tested, and nothing found."""
        return self.verdict == "clean" and self._on_total == self._on_coverage == "pass"

    @property
    def _on_coverage(self) -> str:
        return self.coverage.verdict if self.coverage else "pass"

    @property
    def _on_total(self) -> Verdict:
        return self.total.verdict if self.total else "pass"
