"""Common-cause groups as they are written. `ccf` checks and expands them."""

from dataclasses import dataclass, field
from typing import Literal

from ftx.model.elements import Element
from ftx.model.expression import Expression
from ftx.model.formula import Ref

CcfModel = Literal["beta-factor", "MGL", "alpha-factor", "phi-factor"]


@dataclass(frozen=True, slots=True)
class CcfFactor:
    """A factor of a common-cause model. Without a level it follows the one before."""

    expression: Expression
    level: int | None = None
    line: int | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class CcfGroup(Element):
    """Basic events that can fail together. Being a member is what defines each of them.

    `distribution` is each member's total probability of failure.
    """

    model: CcfModel
    members: tuple[Ref, ...]
    distribution: Expression
    factors: tuple[CcfFactor, ...]
