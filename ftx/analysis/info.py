"""The sizes and modules of a model."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Unpack

from ftx.analysis.load import ModelSource, RunOptions, read
from ftx.analysis.options import SolverOptions
from ftx.analysis.orders import OrderTrial, compare
from ftx.analysis.scope import scope_of
from ftx.analysis.sizes import Sizes, sizes
from ftx.analysis.study import Study
from ftx.core import views
from ftx.core.diagnostics import Diagnostic
from ftx.core.errors import require
from ftx.core.limits import Limits, Progress, limited, preparing
from ftx.logic.from_model import Builder
from ftx.logic.modules import find_modules
from ftx.logic.polarity import is_coherent
from ftx.logic.reduction import simplify
from ftx.logic.selection import select
from ftx.logic.targets import Target, TargetKind
from ftx.model.model import Model

_COUNTED = (
    "gates",
    "basic_events",
    "house_events",
    "parameters",
    "ccf_groups",
    "substitutions",
    "initiating_events",
    "initiating_event_groups",
    "event_trees",
    "sequences",
    "rules",
    "consequences",
    "consequence_groups",
    "alignments",
    "extern_libraries",
    "extern_functions",
    "event_tree_groups",
    "flag_sets",
    "change_sets",
    "cut_set_rules",
    "delete_terms",
    "process_flags",
)


class TopInfo(NamedTuple):
    """One top or sequence. `modules` names the analyst's gates that head a module under it."""

    name: str
    kind: TargetKind
    initiator: str | None
    coherent: bool
    written: Sizes
    reduced: Sizes
    modules: tuple[str, ...]
    alignment: str | None = None
    orders: tuple[OrderTrial, ...] | None = None


class SetInfo(NamedTuple):
    """A flag set or a change set. `events` is None for a flag set that is not defined.

    `users` counts the sequences and top gates that name a flag set.
    """

    name: str
    events: int | None
    users: int | None = None


class RuleInfo(NamedTuple):
    """The post-processing rules of one reach. `unsupported` of them cannot be carried out."""

    reach: str
    rules: int
    unsupported: int


class Info(NamedTuple):
    """The outcome of `info`. `definitions` counts each kind that the model has."""

    name: str | None
    files: tuple[str, ...]
    definitions: dict[str, int]
    results: tuple[TopInfo, ...]
    diagnostics: tuple[Diagnostic, ...]
    convention: str | None = None
    flag_sets: tuple[SetInfo, ...] | None = None
    change_sets: tuple[SetInfo, ...] | None = None
    cut_set_rules: tuple[RuleInfo, ...] | None = None

    def _repr_html_(self) -> str:
        return views.notebook_html(self)


@limited
def info(
    source: ModelSource,
    *,
    tops: str | Sequence[str] = (),
    overrides: Mapping[str, bool | float] | None = None,
    orders: bool = False,
    time_limit: float | None = None,
    progress: Progress | None = None,
    format: str | None = None,
    mission_time: float | None = None,
    **options: Unpack[RunOptions],
) -> Info:
    """The sizes of a model, and of each of its tops as written and as reduced.

    `format`, `mission_time`, `overrides` and the `options` are the keywords of `read`.

    Args:
        source: A model, its file, or a list of its files.
        tops: Gates or sequences. By default, every sequence and top gate.
        orders: Build each top's BDD in every variable order, to compare them.
        time_limit: For that comparison, in seconds.
        progress: Is called now and then with a line on the present work.

    Raises:
        ModelError: The model is invalid.
        UsageError: A file cannot be opened, or an argument does not fit.

    Examples:
        >>> ftx.info("fixtures/cooling.xml").definitions["gates"]
        7
    """
    require(orders or time_limit is None, "--time-limit applies only to --orders")
    limits = Limits(time_limit, progress=progress)
    model = read(source, format=format, mission_time=mission_time, overrides=overrides, **options)
    with preparing():
        builder = Builder(model)
        chosen, _, notes, *_ = select(builder, tops)
        names = {builder.event(gate.name) >> 1: gate.name for gate in reversed(model.gates)}
        results = tuple(_describe(builder, target, names) for target in chosen)
    sequences = [each for tree in model.event_trees for each in tree.sequences]
    parts = {part: sequences if part == "sequences" else getattr(model, part) for part in _COUNTED}
    definitions = {part: len(found) for part, found in parts.items() if found}
    diagnostics = (*model.diagnostics, *notes)
    if orders and results:
        # Folded as `analyze` does, so that the diagrams are the same.
        study = Study(scope_of(model, tops).without_certain_events(), SolverOptions(limits))
        results = tuple(
            result._replace(orders=compare(study, target))
            for result, target in zip(results, study.targets, strict=True)
        )
        diagnostics = tuple(study.diagnostics)
    return Info(
        model.name,
        model.files,
        definitions,
        results,
        diagnostics,
        model.convention,
        _flag_sets(model) or None,
        tuple(SetInfo(each.name, len(each.changes)) for each in model.change_sets) or None,
        _rules(model) or None,
    )


def _flag_sets(model: Model) -> tuple[SetInfo, ...]:
    users = Counter(use.flag_set for use in model.flag_set_uses)
    sizes = {each.name: len(each.flags) for each in model.flag_sets}
    return tuple(SetInfo(name, sizes.get(name), users[name]) for name in sorted({*sizes, *users}))


def _rules(model: Model) -> tuple[RuleInfo, ...]:
    counts = Counter(rule.reach for rule in model.cut_set_rules)
    lost = Counter(rule.reach for rule in model.cut_set_rules if rule.unsupported is not None)
    return tuple(RuleInfo(reach, count, lost[reach]) for reach, count in counts.items())


def _describe(builder: Builder, target: Target, names: dict[int, str]) -> TopInfo:
    circuit, roots = builder.circuit, [case.root for case in target.cases]
    return TopInfo(
        target.name,
        target.kind,
        target.initiator,
        all(is_coherent(circuit, root) for root in roots),
        sizes(circuit, roots),
        sizes(circuit, simplify(circuit, roots, Limits()).roots),
        tuple(sorted(names[head] for head in find_modules(circuit, roots) if head in names)),
        target.alignment,
    )
