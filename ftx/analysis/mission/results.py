"""What the analysis of a phased mission returns."""

from typing import Literal, NamedTuple

from ftx.core import views
from ftx.core.diagnostics import Diagnostic


class Failure(NamedTuple):
    """An event that occurs in one of the phases `first` to `last`, counted from 1.

    Where `first` is 1, that includes having occurred before the start.
    """

    event: str
    first: int
    last: int


class Implicant(NamedTuple):
    """Failures that end the mission in a phase if nothing else fails, and their probability."""

    probability: float
    failures: tuple[Failure, ...]


class PhaseResult(NamedTuple):
    """`probability` is that of reaching the phase and failing in it.

    `latent` is the part of it that falls at the start of the phase. `separate` is the probability
    of the top for this phase alone, with every component new.
    """

    name: str
    top: str
    duration: float
    probability: float
    latent: float
    separate: float
    implicant_count: int | None = None
    likeliest: tuple[Implicant, ...] | None = None


class MissionResult(NamedTuple):
    """`probability` is that of failing in some phase, and `reliability` that of failing in none.

    `latent` is the part that falls at a change of phase, which the start of the first is not.
    `separate` is the wrong probability that multiplying the phases' own reliabilities gives.
    """

    name: str
    kind: Literal["mission"]
    exact: bool
    probability: float
    reliability: float
    latent: float
    separate: float
    bdd_nodes: int
    phases: tuple[PhaseResult, ...]


class Missions(NamedTuple):
    """The result of each mission."""

    results: tuple[MissionResult, ...]
    diagnostics: tuple[Diagnostic, ...]

    def _repr_html_(self) -> str:
        return views.notebook_html(self)
