"""From a lowered model to a listing and its companion."""

from pathlib import Path
from typing import Any

from ftx.formats.faunet import companion
from ftx.formats.faunet.rows import NARROW, WIDE, FaunetRow, Kind, fingerprint
from ftx.formats.names import NameRule, spellings
from ftx.model.elements import BasicEvent, Element, Gate
from ftx.model.formula import Connective, signed_inputs
from ftx.model.model import Model

# A name never starts with a digit, so that it cannot pass for a complex event.
_NAMES = NameRule("A-Za-z_", r"A-Za-z0-9_.:/+\-", frozenset({"faunet-companion"}))


def write(model: Model, path: Path) -> dict[Path, str]:
    """The numeric form in the narrowest numbering that fits, or the named form if none does."""
    gates, events = _order(model)
    for scheme in (NARROW, WIDE):
        if len(gates) <= len(scheme.gates) and len(events) < scheme.gates.start:
            tokens = {name: str(n) for n, name in enumerate(events, 1)}
            tokens |= {gate.name: str(n) for n, gate in enumerate(gates, scheme.gates.start)}
            return _files(model, path, gates, tokens, {"or": "1", "and": "2"})
    return write_named(model, path)


def write_named(model: Model, path: Path) -> dict[Path, str]:
    """The named form."""
    gates, events = _order(model)
    tokens = spellings([*events, *(gate.name for gate in gates)], _NAMES)
    return _files(model, path, gates, tokens, {"or": "OR", "and": "AND"})


def _order(model: Model) -> tuple[list[Gate], list[str]]:
    """The gates with the tops first, and the events by first appearance."""
    tops = set(model.top_names)
    gates = sorted(model.gates, key=lambda gate: gate.name not in tops)
    used = dict.fromkeys(name for gate in gates for name, _ in signed_inputs(gate.formula))
    return gates, [name for name in used if not isinstance(model.events.get(name), Gate)]


def _files(
    model: Model, path: Path, gates: list[Gate], tokens: dict[str, str], codes: dict[Kind, str]
) -> dict[Path, str]:
    names = {gate.name for gate in gates}
    rows, lines = [], []
    for gate in gates:
        inputs = [(name, "-" * negated) for name, negated in signed_inputs(gate.formula)]
        below = [sign + tokens[name] for name, sign in inputs if name in names]
        events = [sign + tokens[name] for name, sign in inputs if name not in names]
        is_and = isinstance(gate.formula, Connective) and gate.formula.op == "and"
        row = FaunetRow(tokens[gate.name], "and" if is_and else "or", (*below, *events), len(below))
        rows.append(row)
        counts = f"{len(below)} {len(events)}"
        lines.append(f"{row.token} {codes[row.kind]} {counts} {' '.join(row.inputs)}\n")
    entries = [companion.HEADER, f"listing {fingerprint(rows)}", *_entries(model, gates, tokens)]
    return {path: "".join(lines), companion.path_beside(path): "\n".join(entries) + "\n"}


def _entries(model: Model, gates: list[Gate], tokens: dict[str, str]) -> list[str]:
    own = {
        "name": model.name,
        "label": model.label,
        "cutoff": model.cutoff,
        "mission-time": model.mission_time,
    }
    lines = [companion.line("model", None, own)] if set(own.values()) != {None} else []
    lines += [companion.line("tree", tree.name, {"label": tree.label}) for tree in model.containers]
    lines += [companion.line("top", tokens.get(top, top), {}) for top in model.tops]

    def entry(keyword: str, item: Element, settings: dict[str, Any]) -> str:
        token = tokens.get(item.name, companion.UNUSED)
        name = item.name if item.name != token or token == companion.UNUSED else None
        rest = {"tree": item.scope[0] if item.scope else None, "label": item.label}
        return companion.line(keyword, token, {"name": name, **settings, **rest})

    for gate in gates:
        if gate.name != tokens[gate.name] or gate.scope or gate.label is not None:
            lines.append(entry("gate", gate, {}))
    # Events come last, since the reader can tell that one of them has been cut off.
    gate_names = {gate.name for gate in gates}
    undeclared = [BasicEvent(n) for n in tokens if n not in gate_names and n not in model.events]
    for event in (*model.basic_events, *undeclared):
        data: dict[str, Any] = {"initiator": event.initiator or None}
        if isinstance(event.expression, int | float):
            data = {"frequency" if event.initiator else "probability": float(event.expression)}
        lines.append(entry("event", event, data))
    lines += [entry("house", house, {"value": house.value}) for house in model.house_events]
    return lines
