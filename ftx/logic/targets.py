"""What gets quantified: the tops and sequences of a model, as literals of one circuit."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple, NoReturn

from ftx.core.diagnostics import error
from ftx.core.errors import UsageError
from ftx.core.wording import did_you_mean

if TYPE_CHECKING:
    from ftx.logic.rules.programs import Processing

SumKind = Literal[
    "initiator", "initiator-group", "consequence", "consequence-group", "event-tree-group", "all"
]
Role = Literal["end-state", "sequence", "total"] | None
TargetKind = Literal["gate", "sequence", "total"]
Patterns = Mapping[str, str | Sequence[str]]
"""For the name of each total that a user defines, the patterns of its end states."""


class Case(NamedTuple):
    """One of a target's mutually exclusive situations, such as an initiator or a phase.

    It adds `weight × P(root)` to the target's probability. `frequency` is that of its initiator,
    `origin`. `label` tells the cases of one target apart. `phase` is the name and time fraction
    of its phase; the weight is then that fraction times `share`, its weight within the phase.
    `processing` is given where rules or a convention make its cut sets differ from the root's.
    """

    root: int
    weight: float = 1.0
    frequency: float | None = None
    label: str | None = None
    origin: str | None = None
    phase: tuple[str, float] | None = None
    share: float = 1.0
    processing: "Processing | None" = None


class Target(NamedTuple):
    """A top gate, a sequence or a total: the sum of its cases. A plain top has one, of weight 1.

    Where the initiator is more than one number, `given` adds up to its frequency, and the
    target's probability is its own frequency divided by that. If it `lacks` one of its `flag_sets`,
    its cases are those of another model, and it must get no value. Where initiators in the logic
    divide it into cases, `undivided` has that logic, with the initiators as variables.
    """

    name: str
    kind: TargetKind
    cases: tuple[Case, ...]
    initiator: str | None = None
    alignment: str | None = None
    given: tuple[Case, ...] = ()
    lacks: str | None = None
    event_tree: str | None = None
    flag_sets: tuple[str, ...] = ()
    undivided: tuple[int, ...] = ()

    @property
    def key(self) -> str:
        """The name that selects it in every alignment: that of a gate, or INITIATOR/SEQUENCE."""
        return f"{self.initiator}/{self.name}" if self.kind == "sequence" else self.name

    @property
    def roots(self) -> list[int]:
        """The literals that its value needs, each once."""
        return list(dict.fromkeys(case.root for case in self.cases + self.given))


class Sum(NamedTuple):
    """A named total. Each member is an initiator and one of its sequences.

    `role` says that a consequence, or a group of them, is what SAPHIRE calls an "end-state", or
    merely stands for its "sequence"; or that the user defined this "total".
    """

    kind: SumKind
    name: str
    members: tuple[tuple[str, str], ...]
    role: Role = None


class Asked(NamedTuple):
    """The totals that get a result, and the members of those that nobody asked for by name."""

    totals: tuple[Sum, ...] = ()
    unnamed: frozenset[tuple[str, str]] = frozenset()

    def by_name(self, target: Target) -> bool:
        """Whether a target is wanted for its own sake, and not only for a total."""
        return target.kind != "sequence" or (target.initiator, target.name) not in self.unnamed


def unknown_top(name: str, known: Sequence[str], kinds: str) -> NoReturn:
    """Raises `UsageError` about a name that selects nothing."""
    fix = did_you_mean(name, known) or "`ftx info` lists the tops"
    raise UsageError(error("unknown-top", f"the model has no {kinds} {name}", fix=fix))
