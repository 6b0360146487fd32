"""What gets quantified: the tops of a model, as literals of one circuit."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from ftx.logic.build import Builder
from ftx.model.diagnostics import error
from ftx.model.errors import UsageError


class Case(NamedTuple):
    """One of a target's mutually exclusive situations, such as an initiator or a phase.

    It adds `weight × P(root)` to the target's probability. `frequency` is that of its initiator.
    `label` tells the cases of one target apart.
    """

    root: int
    weight: float = 1.0
    frequency: float | None = None
    label: str | None = None


class Target(NamedTuple):
    """A top gate or a sequence: the sum of its cases. A plain top has one case, of weight 1."""

    name: str
    kind: Literal["gate", "sequence"]
    cases: tuple[Case, ...]
    initiator: str | None = None
    alignment: str | None = None


def targets(builder: Builder, names: str | Sequence[str] = ()) -> list[Target]:
    """The named targets, or all of them."""
    model = builder.model
    names = [names] if isinstance(names, str) else names
    for name in names:
        if name not in model.events:
            from difflib import get_close_matches

            near = get_close_matches(name, [gate.name for gate in model.gates], 1)
            fix = f"did you mean {near[0]}?" if near else "`ftx info` lists the tops"
            raise UsageError(error("unknown-top", f"the model has no gate {name}", fix=fix))
    chosen = dict.fromkeys(names or model.top_names)
    return [Target(name, "gate", (Case(builder.event(name)),)) for name in chosen]
