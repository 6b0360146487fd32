"""What an audit finds."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, NamedTuple

from ftx.analysis.checking.verdict import Verdict

if TYPE_CHECKING:
    from ftx.analysis.cut_sets.results import CutSet

FaultKind = Literal[
    "not-a-cut-set",
    "not-minimal",
    "repeated",
    "unknown-event",
    "wrong-probability",
    "wrong-count",
    "below-cut-off",
    "wrong-total",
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
        """Other totals hold safe sequences too, which nobody lists."""
        return self.kind.startswith("consequence")


class Coverage(NamedTuple):
    """What a listing leaves out, likeliest first, and how many of those the tool never solved.

    It is `incomplete` if it has several parts, and lacks more of an end state than the
    tolerance allows.
    """

    unlisted: tuple[Unlisted, ...]
    totals: tuple[Gap, ...]
    never_solved: int = 0
    verdict: Literal["pass", "incomplete", "unknown"] = "pass"


class Explained(NamedTuple):
    """The differences that one of the result's `unapplied_rules` can have made.

    So many listed sets are `changed`, some by the `added` events, and so many of the model's are
    `dropped`. Where only a value is listed, both are 0, and it is the value that differs.
    """

    changed: int = 0
    dropped: int = 0
    added: tuple[str, ...] = ()


class StoredTotal(NamedTuple):
    """Over a total's sequences that have a stored value: those values, ftx's own, and the exact.

    `explained` counts those on which a rule acted that ftx cannot apply, so that the values differ.
    """

    kind: str
    name: str
    sequences: int
    stored: float
    conventional: float | None
    exact: float | None
    explained: int = 0


class Tally(NamedTuple):
    """How many results of one kind a project's stored results have in each state.

    `equal` ones have the model's sets, and `empty` ones have none on either side. `equal_values`
    have only a value, which is ftx's own. `explained` ones differ as an unapplied rule can make
    them. `not_judged` ones lack a flag set, or met a limit.
    """

    kind: Literal["sequence", "gate", "end-state"]
    equal: int = 0
    empty: int = 0
    equal_values: int = 0
    explained: int = 0
    stale: int = 0
    not_judged: int = 0
    never_solved: int = 0


class Summary(NamedTuple):
    """The audit of a project's stored results as a whole."""

    counts: tuple[Tally, ...]
    totals: tuple[StoredTotal, ...]


class Audit(NamedTuple):
    """The audit of one top or sequence. The `verdict` is on the sets; `total` has its own.

    `conditional` says that the tool's values leave out the initiator's frequency or a factor.
    `unchecked` counts the rows that could not be tested in full. `union` is the exact value of
    "some listed set has occurred". `too_few_digits` counts the rows whose values are rounded too
    far to be confirmed. With `totals_only`, the listing gives no sets to test. `coverage` is about
    the whole listing, and stands with its first result. Differences that are `explained` are no
    faults, and leave the verdict unknown.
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
    explained: Explained | None = None

    @property
    def state(self) -> str:
        """The field of a `Tally` that counts it."""
        if self.verdict == "clean":
            return "equal_values" if self.totals_only else "equal" if self.listed else "empty"
        if self.verdict == "faulty":
            return "stale"
        return "explained" if self.explained else "not_judged"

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
