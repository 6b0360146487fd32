"""Formats that use every hook that release 0.1 offered to plugins."""

import json
from dataclasses import replace

from ftx.formats import sequence_rows
from ftx.formats.features import holding
from ftx.formats.names import NameRule
from ftx.formats.sequence_rows import Row, Table, Top
from ftx.formats.source import Source
from ftx.formats.table import Format
from ftx.model import mapping
from ftx.model.elements import BasicEvent, Element, Gate
from ftx.model.event_trees import InitiatingEvent
from ftx.model.formula import Connective, Ref
from ftx.model.model import Model

HOLDS = holding("single-argument", "probabilities", "sequence-rows", "several-initiators")
COMMENTED = Format(
    "rows",
    "Rows",
    __name__,
    (".rows",),
    signature=r"(?m)^ROWS$",
    holds=HOLDS,
    names=NameRule(case="upper", max_length=8, comment="*"),
    dialect=__name__,
    hint=r"(?m)^\[\"gate\"",
)
SIDE_FILE = Format(
    "side-rows",
    "Rows with a side file",
    __name__,
    (".side",),
    None,
    HOLDS,
    NameRule(case="upper", max_length=8, side_file=True),
)
FOLDER = Format("row-folder", "A folder of rows", __name__, (".part",), None, HOLDS, folders=True)
DATA = Format("row-data", "Rows of data", __name__, (".data",), None, HOLDS, supplements=True)


def narrow(model, ledger):
    ledger.lose("colours", f"colours in {ledger.title}", names=(), where=None, grave=False, fix="-")
    ledger.lose_each("shapes", "the shape", model.gates[:1], then="", grave=False)
    return mapping.with_formulas(model, lambda _holder, formula: formula)


def write(model, path):
    rows = [["gate", g.name, g.formula.op, *(a.name for a in g.formula.args)] for g in model.gates]
    rows += [["event", event.name, event.expression] for event in model.basic_events]
    for initiator, tree, sequences in sequence_rows.tables(model):
        ends = {row.sequence.name: row.tops for row in sequences}
        rows.append(["tree", initiator.name, initiator.frequency, tree.name, ends])
    return {path: "ROWS\n" + "".join(json.dumps(row) + "\n" for row in rows)}


def read(sources):
    gates, events, tables = [], [], []
    for given in sources:
        source = given if given.data else Source.open(given.path / "model.part")
        for number, line in enumerate(source.text.splitlines(), 1):
            match json.loads(line) if line.startswith("[") else None:
                case ["gate", name, op, *inputs]:
                    formula = Connective(op, tuple(map(Ref, inputs)))
                    gates.append(Gate(name, formula, location=source.at(number)))
                case ["event", name, value]:
                    events.append(BasicEvent(name, value))
                case ["tree", name, frequency, tree, ends]:
                    rows = (Row(Element(n), tuple(Top(*t) for t in ends[n])) for n in ends)
                    start = InitiatingEvent(name, tree, frequency)
                    tables.append(Table(start, Element(tree), tuple(rows)))
    model = Model(gates=tuple(gates), basic_events=tuple(events))
    return sequence_rows.with_tables(model, tables)


def supplement(model, table):
    events = (table.events.get(event.name, event) for event in model.basic_events)
    return replace(model, basic_events=tuple(events))
