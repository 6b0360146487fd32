"""The reduced model."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, Unpack

from ftx.analysis.load import FilePath, ModelSource, ReadOptions, read
from ftx.analysis.sizes import Sizes, sizes
from ftx.conversion.convert import write
from ftx.core.diagnostics import Diagnostic, error, note
from ftx.core.errors import InternalError
from ftx.core.graph import postorder
from ftx.core.limits import Limits
from ftx.core.wording import listed
from ftx.equivalence.comparison import simulated_differences
from ftx.logic import reduction
from ftx.logic.event_trees.written_initiators import mentioning, written_initiators
from ftx.logic.from_model import Builder
from ftx.logic.to_model import unbuild
from ftx.model.elements import Gate
from ftx.model.formula import Connective, Ref, references, subformulas
from ftx.model.model import Model
from ftx.model.naming import FreshNames, taken_names
from ftx.model.transform import mapped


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
    format: str | None = None,
    **options: Unpack[ReadOptions],
) -> Simplification:
    """Reduces the logic of every top.

    Tops and events keep their names, and so does each gate whose definition comes through.
    All else stays as it is, and so does each gate and house event that it mentions.
    `format` and the `options` are the keywords of `read`.

    Args:
        source: A model, its file, or a list of its files.
        output: A file for the reduced model.
        to: Its format, if the extension does not tell it.
        allow_loss: Write even if a loss changes results.

    Raises:
        ModelError: The model is invalid.
        LossError: The format cannot hold something that changes a result.
        UsageError: A file cannot be opened or written, or would replace an input.
        InternalError: The proof failed.

    Examples:
        >>> done = ftx.simplify("fixtures/cooling.xml")
        >>> ftx.analyze(done.model).results[0].name
        'NoCooling'
    """
    model = read(source, format=format, **options)
    fixed = _left_as_written(model)
    mentioned, settable = _mentioned(model, fixed)
    # Whatever uses a settable gate must not look into it, so its definition goes under an alias.
    free = [gate for gate in model.gates if gate.name not in fixed]
    fresh = FreshNames(taken_names(model))
    aliases = {g.name: fresh.after(g.local_name) for g in free if g.name in settable}
    logic = Model(
        gates=tuple(replace(g, name=aliases[g.name]) if g.name in aliases else g for g in free),
        house_events=tuple(house for house in model.house_events if house.name not in mentioned),
    )
    wanted = [*model.top_names, *(gate.name for gate in model.gates if gate.name in mentioned)]
    names = [aliases.get(name, name) for name in dict.fromkeys(wanted) if name not in fixed]
    builder = Builder(logic)
    circuit = builder.circuit
    roots = [builder.event(name) for name in names]
    reduced = reduction.simplify(circuit, roots, Limits())
    if simulated_differences(circuit, list(zip(roots, reduced.roots, strict=True))):
        message = "internal error: the reduced logic differs from the model's"
        raise InternalError(error("proof-failed", message, fix="report this with the model"))
    known = {gate.name: builder.event(gate.name) for gate in logic.gates}
    gates = unbuild(
        circuit, dict(zip(names, reduced.roots, strict=True)), known, taken_names(model)
    )
    gates = [*(g for g in model.gates if g.name in fixed), *_without_aliases(gates, aliases)]
    result = _with_gates(model, _with_initiators(model, gates), mentioned)
    steps = {"constants": _constant_gates(builder), **reduced.steps}
    dropped = _used_events(model) - _used_events(result)
    diagnostics = list(model.diagnostics)
    if fixed:
        message = (
            "these gates are left as written, since results depend on their form and not only on"
            f" their logic: {listed(list(fixed))}"
        )
        diagnostics.append(note("gates-kept", message))
    if logic.house_events:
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


def _left_as_written(model: Model) -> dict[str, None]:
    """The gates of which another form, with the same logic, could give other results.

    Where negated events stay in cut sets or delete them, `a·b + ¬a·b` has other sets than `b`.
    A sequence has a case for each initiator that is left in its logic.
    """
    gates = {gate.name: gate for gate in model.gates}
    found = {name: None for name in written_initiators(model) if model.event_trees}
    if model.has_rules or model.convention not in (None, "plain"):
        negating: set[str] = set()
        for name in filter(gates.get, postorder(gates, model.inputs_of)):
            ops = (x.op for x in subformulas(gates[name].formula) if isinstance(x, Connective))
            if {*ops} - {"and", "or", "atleast"} or negating.intersection(model.inputs_of(name)):
                negating.add(name)
                found[name] = None
    return {name: None for name in gates if name in found}


def _with_initiators(model: Model, gates: list[Gate]) -> list[Gate]:
    """The gates, each with the initiators that were written under the gate of its name."""
    before = written_initiators(model)
    after = written_initiators(replace(model, gates=tuple(gates)))
    none = frozenset[str]()
    return [
        replace(
            g, formula=mentioning(g.formula, before.get(g.name, none) - after.get(g.name, none))
        )
        for g in gates
    ]


def _mentioned(model: Model, fixed: Collection[str]) -> tuple[set[str], set[str]]:
    """The events that anything but a reducible gate speaks of, and those that can be set."""
    settable = {
        getattr(instruction, "name", "")
        for _, instruction in model.instructions()
        if getattr(instruction, "kind", None) in ("gate", "house-event", "basic-event")
    }
    settable |= {flag.name for each in model.flag_sets for flag in each.flags}
    settable |= {change.name for each in model.change_sets for change in each.changes}
    settable |= {each.name for each in (*model.delete_terms, *model.process_flags)}
    speaking = (refs for x, refs in model.uses if not isinstance(x, Gate) or x.name in fixed)
    used = {ref.name for refs in speaking for ref in refs}
    used |= {use.name for use in model.flag_set_uses if use.kind == "gate"}
    for rule in model.cut_set_rules:
        used |= {rule.subject or "", *(each.name for each in rule.criteria())}
        used |= {each.name or "" for each in rule.actions()}
    used |= {each.event or "" for each in model.process_flags}
    return {*used, *settable, *model.ccf_members, *fixed}, settable


def _without_aliases(gates: list[Gate], aliases: dict[str, str]) -> list[Gate]:
    """Each settable gate takes its definition back, or refers to it if others share it."""
    used = {ref.name for gate in gates for ref in references(gate.formula)}
    own = {alias: name for name, alias in aliases.items() if alias not in used}
    shared = [Gate(name, Ref(alias, "gate")) for name, alias in aliases.items() if alias in used]
    return [replace(g, name=own[g.name]) if g.name in own else g for g in gates] + shared


def _constant_gates(builder: Builder) -> int:
    constants = (*builder.model.gates, *builder.model.house_events)
    return sum(builder.event(event.name) <= 1 for event in constants)


def _used_events(model: Model) -> set[str]:
    names = set(model.used_names)
    return names - {event.name for event in (*model.gates, *model.house_events)}


def _with_gates(model: Model, gates: list[Gate], mentioned: set[str]) -> Model:
    """The model with these gates instead of its own, and without the events that nothing needs."""
    home = next((gate.scope[:1] for gate in model.gates), ())
    houses = tuple(house for house in model.house_events if house.name in mentioned)
    kinds = {house.name: Ref(house.name, "house-event") for house in houses}
    kinds |= {gate.name: Ref(gate.name, "gate") for gate in model.gates if gate.name in mentioned}
    if kinds:  # the reduction took these for basic events
        gates = [
            mapped(gate, lambda x: kinds.get(x.name, x) if isinstance(x, Ref) else x)
            for gate in gates
        ]
    placed = []
    for gate in gates:
        old = model.events.get(gate.name)
        placed.append(
            replace(old, formula=gate.formula)
            if isinstance(old, Gate)
            else replace(gate, scope=home)
        )
    result = replace(model, gates=tuple(placed), house_events=houses, diagnostics=())
    used = _used_events(result) | mentioned
    result = replace(result, basic_events=tuple(e for e in model.basic_events if e.name in used))
    if set(result.top_names) != set(model.top_names):
        result = replace(result, tops=model.top_names)
    return result
