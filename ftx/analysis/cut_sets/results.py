"""What `cutsets` returns, and the counts and sums that `check` shares with it."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from ftx.core import views
from ftx.core.codes import FINDING, STOPPED, lacks_data, was_withheld
from ftx.core.diagnostics import Assumption, Diagnostic
from ftx.logic.targets import TargetKind
from ftx.model.conventions import PLAIN


class CutSetTotals(NamedTuple):
    """All minimal cut sets. The sums include the initiator's frequency, and need failure data."""

    count: int  # type: ignore[assignment]
    by_order: dict[int, int]
    rare_event: float | None
    mcub: float | None


class Retained(NamedTuple):
    """The cut sets within the cut-off and the order limit."""

    cutoff: float
    max_order: int | None
    count: int  # type: ignore[assignment]
    rare_event: float | None
    mcub: float | None


class ValueBracket(NamedTuple):
    """Guaranteed bounds on the true value, after any rules, from truncated cut sets alone.

    They are frequencies where there is an initiator. `discarded` is the most that the sets beyond
    the limits can add. `trivial` says why some part has no better bounds than 0 and certainty.
    """

    low: float
    high: float
    discarded: float
    trivial: str | None = None

    @classmethod
    def of_sum(cls, parts: "Sequence[ValueBracket]") -> "ValueBracket":
        """That of a sum of values."""
        low, high, discarded = map(math.fsum, zip(*(part[:3] for part in parts), strict=True))
        return cls(low, high, discarded, next((p.trivial for p in parts if p.trivial), None))


class Substituted(NamedTuple):
    """The retained cut sets after the substitutions that act on cut sets."""

    count: int  # type: ignore[assignment]
    rare_event: float | None
    mcub: float | None


class Implicants(NamedTuple):
    """The prime implicants of a top. The errors are those of the retained ones, relative to exact.

    Their MCUB is no bound, since two implicants can exclude each other.
    """

    all: CutSetTotals
    retained: Retained
    rare_event_error: float | None = None
    mcub_error: float | None = None


class CutSet(NamedTuple):
    """One set. `frequency` includes its initiator; `case` names its initiator, phase or path.

    `events` have failed. `negated` are those that must work, in a prime implicant or by a
    convention that keeps negated events.
    """

    events: tuple[str, ...]
    probability: float | None
    frequency: float | None = None
    case: str | None = None
    negated: tuple[str, ...] | None = None


class CutSetResult(NamedTuple):
    """One top or sequence. `exact` is false, and the rest missing, if a limit stopped the work.

    Sets are by the convention and after the rules; but where `substituted` is set, `cut_sets`
    counts those before substitution. Where `implicants` is true, all counts, sums and sets are of
    the prime implicants of the logic. `withheld` says why there are none. With a cut-off or an
    order limit there is a `bracket`, and `cut_sets` is missing if counting all needs a large BDD.
    """

    name: str
    kind: TargetKind
    initiator: str | None
    exact: bool
    coherent: bool
    cut_sets: CutSetTotals | None = None
    retained: Retained | None = None
    sets: tuple[CutSet, ...] = ()
    alignment: str | None = None
    substituted: Substituted | None = None
    implicants: bool | None = None
    unapplied_rules: tuple[str, ...] | None = None
    withheld: str | None = None
    inferred_flag_sets: tuple[str, ...] | None = None
    bracket: ValueBracket | None = None


class CutSets(NamedTuple):
    """The outcome of `cutsets`."""

    results: tuple[CutSetResult, ...]
    diagnostics: tuple[Diagnostic, ...]
    convention: str = PLAIN.name
    after_rules: bool | None = None
    assumptions: tuple[Assumption, ...] | None = None

    def _repr_html_(self) -> str:
        return views.notebook_html(self)

    def rows(self, table: str = "results") -> list[dict[str, Any]]:
        """One of its tables, for `pandas.DataFrame`; see `ftx.rows`."""
        return views.rows(self, table)

    @property
    def status(self) -> int:
        """The exit status of the command."""
        if self.lacks_data or was_withheld(self.diagnostics):
            return FINDING
        return 0 if all(result.exact for result in self.results) else STOPPED

    @property
    def lacks_data(self) -> bool:
        """Whether a top was left out, since the cut-off needs data that it has not."""
        return lacks_data(self.diagnostics)
