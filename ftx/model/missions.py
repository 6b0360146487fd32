"""Phased missions."""

from dataclasses import dataclass
from typing import Literal

from ftx.model.elements import Element
from ftx.model.formula import Ref


@dataclass(frozen=True, slots=True)
class MissionPhase(Element):
    """A stretch of `duration` hours, in which the mission fails if the gate `top` is true."""

    top: Ref
    duration: float


@dataclass(frozen=True, slots=True)
class PhaseData(Element):
    """A value for each phase, in place of the data of the basic event of this name.

    Rates are per hour. Probabilities are unconditional, so they add up to 1 at most.
    """

    kind: Literal["probabilities", "rates"]
    values: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Mission(Element):
    """Phases in the order in which they follow one another, with no repair."""

    phases: tuple[MissionPhase, ...]
    components: tuple[PhaseData, ...] = ()
