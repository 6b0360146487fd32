"""Substitutions: rules of MEF that act on cut sets."""

from dataclasses import dataclass

from ftx.model.elements import Element
from ftx.model.formula import Formula, Ref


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

    @property
    def added(self) -> tuple[Ref, ...]:
        """The events of its target. A constant has none."""
        return () if isinstance(self.target, bool) else self.target
