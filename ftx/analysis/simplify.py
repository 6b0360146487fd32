"""The reduced model."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ftx.analysis.convert import write
from ftx.analysis.load import FilePath, ModelSource, read
from ftx.analysis.sizes import Sizes, sizes
from ftx.bdd.equivalence import simulated_differences
from ftx.logic import simplify as reduction
from ftx.logic.build import Builder
from ftx.logic.unbuild import unbuild
from ftx.logic.watch import Watch
from ftx.model.diagnostics import Diagnostic, error, note
from ftx.model.elements import Gate
from ftx.model.errors import InternalError
from ftx.model.model import Model


class Simplification(NamedTuple):
    """The outcome of `simplify`. `steps` says how often each step applied."""

    model: Model
    before: Sizes
    after: Sizes
    steps: dict[str, int]
    dropped_events: tuple[str, ...]
    files: tuple[Path, ...]
    diagnostics: tuple[Diagnostic, ...]


def simplify(
    source: ModelSource,
    output: FilePath | None = None,
    *,
    to: str | None = None,
    allow_loss: bool = False,
) -> Simplification:
    """Reduces the logic of every top, and writes the result if `output` is given.

    Tops and events keep their names, and so does each gate whose definition comes through.
    """
    model = read(source)
    builder = Builder(model)
    circuit = builder.circuit
    roots = [builder.event(name) for name in model.top_names]
    reduced = reduction.simplify(circuit, roots, Watch())
    if simulated_differences(circuit, list(zip(roots, reduced.roots, strict=True))):
        message = "internal error: the reduced logic differs from the model's"
        raise InternalError(error("proof-failed", message, fix="report this with the model"))
    known = {gate.name: builder.event(gate.name) for gate in model.gates}
    gates = unbuild(
        circuit, dict(zip(model.top_names, reduced.roots, strict=True)), known, model.events
    )
    result = _with_gates(model, gates)
    steps = {"constants": _constant_gates(builder), **reduced.steps}
    dropped = _used_events(model) - _used_events(result)
    diagnostics = list(model.diagnostics)
    if model.house_events:
        message = "the present settings of the house events are built into the reduced logic"
        diagnostics.append(note("house-events-folded", message))
    files: tuple[Path, ...] = ()
    if output is not None:
        written = write(result, output, format=to, allow_loss=allow_loss, keep=model.files)
        files = written.files
        diagnostics += [loss.diagnostic for loss in written.losses]
    before, after = sizes(circuit, roots), sizes(circuit, reduced.roots)
    return Simplification(
        result, before, after, steps, tuple(sorted(dropped)), files, tuple(diagnostics)
    )


def _constant_gates(builder: Builder) -> int:
    constants = (*builder.model.gates, *builder.model.house_events)
    return sum(builder.event(event.name) <= 1 for event in constants)


def _used_events(model: Model) -> set[str]:
    names = {ref.name for _, refs in model.uses for ref in refs}
    return names - {event.name for event in (*model.gates, *model.house_events)}


def _with_gates(model: Model, gates: list[Gate]) -> Model:
    """The model with these gates instead of its own, and without what they do not use."""
    home = next((gate.scope[:1] for gate in model.gates), ())
    placed = []
    for gate in gates:
        old = model.events.get(gate.name)
        placed.append(
            replace(old, formula=gate.formula)
            if isinstance(old, Gate)
            else replace(gate, scope=home)
        )
    result = replace(model, gates=tuple(placed), house_events=(), diagnostics=())
    used = _used_events(result)
    result = replace(result, basic_events=tuple(e for e in model.basic_events if e.name in used))
    if set(result.top_names) != set(model.top_names):
        result = replace(result, tops=model.top_names)
    return result
