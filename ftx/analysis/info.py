"""The sizes and modules of a model."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from ftx.analysis.load import ModelSource, read
from ftx.analysis.sizes import Sizes, sizes
from ftx.logic.build import Builder
from ftx.logic.modules import find_modules
from ftx.logic.polarity import is_coherent
from ftx.logic.simplify import simplify
from ftx.logic.targets import Target, targets
from ftx.logic.watch import Watch
from ftx.model.diagnostics import Diagnostic

_COUNTED = ("gates", "basic_events", "house_events", "parameters")


class TopInfo(NamedTuple):
    """One top or sequence. `modules` names the analyst's gates that head a module under it."""

    name: str
    kind: Literal["gate", "sequence"]
    initiator: str | None
    coherent: bool
    written: Sizes
    reduced: Sizes
    modules: tuple[str, ...]


class Info(NamedTuple):
    """The outcome of `info`. `definitions` counts each kind that the model has."""

    name: str | None
    files: tuple[str, ...]
    definitions: dict[str, int]
    results: tuple[TopInfo, ...]
    diagnostics: tuple[Diagnostic, ...]


def info(source: ModelSource, *, tops: str | Sequence[str] = ()) -> Info:
    """Describes a model and each of its tops, without solving anything."""
    model = read(source)
    builder = Builder(model)
    chosen = targets(builder, tops)
    names = {builder.event(gate.name) >> 1: gate.name for gate in reversed(model.gates)}
    definitions = {part: len(getattr(model, part)) for part in _COUNTED if getattr(model, part)}
    results = tuple(_describe(builder, target, names) for target in chosen)
    return Info(model.name, model.files, definitions, results, model.diagnostics)


def _describe(builder: Builder, target: Target, names: dict[int, str]) -> TopInfo:
    circuit, roots = builder.circuit, [case.root for case in target.cases]
    return TopInfo(
        target.name,
        target.kind,
        target.initiator,
        all(is_coherent(circuit, root) for root in roots),
        sizes(circuit, roots),
        sizes(circuit, simplify(circuit, roots, Watch()).roots),
        tuple(sorted(names[head] for head in find_modules(circuit, roots) if head in names)),
    )
