"""Common-cause groups, substitutions, and external code."""

from dataclasses import dataclass, field
from typing import Literal

from ftx.model.elements import Element
from ftx.model.expression import Expression
from ftx.model.formula import Formula, Ref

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


@dataclass(frozen=True, slots=True)
class Substitution(Element):
    """In cut sets that meet the hypothesis, the target replaces the source. `name` may be empty.

    `type` is the traditional name of its kind, such as "delete-terms".
    """

    hypothesis: Formula
    source: tuple[Ref, ...]
    target: tuple[Ref, ...] | bool
    type: str | None = None

    @property
    def declarative(self) -> bool:
        """Whether it removes nothing, and so is the constraint "hypothesis implies target"."""
        return not self.source


@dataclass(frozen=True, slots=True)
class ExternLibrary(Element):
    """A shared library that a model names. ftx keeps the name and never loads it."""

    path: str
    system: bool | None = None
    decorate: bool | None = None


@dataclass(frozen=True, slots=True)
class ExternFunction(Element):
    """A function of such a library. `types` has the result's type and then the arguments'."""

    symbol: str
    library: str
    types: tuple[str, ...] = ()
