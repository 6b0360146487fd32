"""From a lowered model to the files of a MAR-D project, in the layout of SAPHIRE 8."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from pathlib import Path

from ftx.core.graph import postorder
from ftx.formats.mard.descriptions import SUBTREE
from ftx.formats.mard.members import beside
from ftx.formats.mard.sections import END, sections
from ftx.formats.mard.sequences import ALIAS, WHOLE_NAMES
from ftx.formats.sequence_rows import Table, tables
from ftx.formats.source import Source
from ftx.model.elements import BasicEvent, Element, Gate
from ftx.model.expression import Expression, Operation
from ftx.model.formula import Connective, Ref
from ftx.model.model import Model
from ftx.model.naming import FreshNames
from ftx.model.stochastic.evaluate import Evaluator
from ftx.model.transform import names

_OF_MEANING = (
    *("SQL", "SQA", "ETL", "ETR", "FTA", "BEC", "BER", "EGI", "CSI", "CSA", "CSD"),
    *("FAY", "FAS", "ETY", "SQY", "FTY"),
)
"""The members that would add sequences, flags, data or rules to a logic file beside them."""
_OF_PROJECT = ("BEC", "BER", "EGI", "CSA", "CSD", "FAY", "FAS")  # headed by its name alone
_ROW = 255
_NAME = 24
_ZERO = "0.000E+000"
_COLUMNS = (
    "* Name, FdT, UdC, UdT, UdValue, Prob, Lambda, Tau, Mission, Init, PF, UdValue2, Calc. Prob,"
    " Freq, Analysis Type, Phase Type, Project"
)


def write(model: Model, path: Path) -> dict[Path, str]:
    """A logic file with its data beside it if `path` ends in .ftl, else an index and members."""
    writer = _Writer(model)
    members = writer.members()
    if path.suffix.upper() == ".FTL":
        # What is left of an earlier project would be read with this one, so it is emptied.
        stale = (k for k in _OF_MEANING if k not in members and _is_member(beside(path, k)))
        members |= {kind: [f"{writer.project} ="] for kind in stale}
        files = {path if k == "FTL" else beside(path, k): rows for k, rows in members.items()}
    else:
        stem = re.sub(r"[^\w.-]", "_", path.stem)
        folder = path.with_name(f"{stem}_Subs")
        files = {path: [f"{folder.name}\\{stem}.{kind}" for kind in members]}
        files |= {folder / f"{stem}.{kind}": rows for kind, rows in members.items()}
    return {name: "".join(f"{row}\r\n" for row in rows) for name, rows in files.items()}


def _is_member(path: Path) -> bool:
    """Other programs use these extensions too."""
    found = sections(Source.open(path)) if path.is_file() else []
    alone = path.suffix[1:].upper() in _OF_PROJECT
    return bool(found and found[0].header[0 if alone else 1 :])


class _Writer:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.project = re.sub(r"[^A-Z0-9_-]", "_", (model.name or "PROJECT").upper())[:_NAME]
        self.gates = {gate.name: gate for gate in model.gates}
        self.inputs = {g.name: model.inputs_of(g.name) for g in model.gates}
        self.used = {name for inputs in self.inputs.values() for name in inputs}
        self.tables = tables(model) if model.event_trees else ()
        self.evaluator = Evaluator(model)
        self.fresh = FreshNames(names(model))

    def members(self) -> dict[str, list[str]]:
        model, project, trees = self.model, self.project, self.trees()
        starts = [self.start(table) for table in self.tables]
        events = [*model.basic_events, *(e for e in starts if e.name not in model.events)]
        data = [self.data(e.name, "N" if e.initiator else "1", e.expression) for e in events]
        data += [self.data(h.name, "FT"[h.value], float(h.value)) for h in model.house_events]
        data += [self.data(x.name, "1", x.expression, x.flag) for x in model.process_flags]
        tops = set(model.top_names)
        marks = ((self.gates[name], "" if name in tops else SUBTREE) for name in trees)
        found = {
            "BED": self.described([*events, *model.house_events], ""),
            "BEI": [f"{project} =", _COLUMNS, *data],
            "FTD": [f"{project} =", *(f"{_entry(g)}, {mark}, , {project}" for g, mark in marks)],
            "FTL": [row for name, own in trees.items() for row in self.tree(name, own)],
            "GTD": self.described(model.gates, " ,"),
        }
        return found | self.sequences(starts) if self.tables else found

    def described(self, items: Iterable[Element], gap: str) -> list[str]:
        rows = (f"{_entry(item)},{gap} {self.project}" for item in items if item.label)
        return [f"{self.project} =", *rows]

    def data(self, name: str, kind: str, value: Expression | None, flag: str = "") -> str:
        mark, unit = ("I", "Y") if kind == "N" else ("", "")
        rate = hours = _ZERO
        if value is None:
            kind = number = ""
        elif isinstance(value, Operation):
            assert value.op == "exponential"
            per_hour, time = map(self.evaluator.value, value.args)
            # To SAPHIRE a time of 0 means the project's default, so that case is a probability.
            if time and kind == "1":
                kind, rate, hours = "3", _number(per_hour), _number(time)
            number = _number(self.evaluator.value(value))
        else:
            number = _number(self.evaluator.value(value))
        fields = (name, kind, "", "", _ZERO, number, rate, _ZERO, hours, mark, flag, _ZERO)
        return ", ".join((*fields, number, unit, "RANDOM", "CD", self.project))

    def trees(self) -> dict[str, list[str]]:
        """The gates of each tree. A top is a tree, and so is a gate that several trees use."""
        asked = (top.gate for table in self.tables for row in table.rows for top in row.tops)
        unused = (name for name in self.gates if name not in self.used)
        roots = (*self.model.top_names, *asked, *unused)
        owners = {name: name for name in roots if name in self.gates}
        found: dict[str, list[str]] = {name: [] for name in owners}

        def below(name: str) -> list[str]:
            return [each for each in self.inputs[name] if each in self.gates]

        for name in reversed(list(postorder(list(owners), lambda name: below(name)[::-1]))):
            found.setdefault(owners[name], []).append(name)
            for each in below(name):
                if owners.setdefault(each, owners[name]) != owners[name]:
                    owners[each] = each
        return found

    def tree(self, name: str, own: list[str]) -> Iterator[str]:
        yield f"{self.project}, {name} ="
        for each in own:
            yield from _wrapped(
                f"{each} {_type(self.gates[each])}", self.inputs[each], f"{each} CONT"
            )
        inside = set(own)
        inputs = dict.fromkeys(x for each in own for x in self.inputs[each])
        yield from (f"{x} TRAN" for x in inputs if x in self.gates and x not in inside)
        yield END

    def start(self, table: Table) -> BasicEvent:
        """The initiator as a row of failure data, whose name no other event may have."""
        name, frequency = table.initiator.name, table.initiator.frequency
        other = self.model.events.get(name)
        same = isinstance(other, BasicEvent) and other.initiator and other.expression == frequency
        if (other or name in self.used) and not (same and name in self.used):
            name = self.fresh.after(name[: _NAME - 6])
        return BasicEvent(name, frequency, True, label=table.initiator.label)

    def sequences(self, starts: list[BasicEvent]) -> dict[str, list[str]]:
        project, seen = self.project, set()
        found = {"ETD": [f"{project} ="], "ETA": [f"{project} ="], "SQD": [], "SQL": [WHOLE_NAMES]}
        for (initiator, header, rows), start in zip(self.tables, starts, strict=True):
            # SAPHIRE has one initiator to a tree, so a shared tree is repeated.
            tree = (
                self.fresh.after(header.name[: _NAME - 6]) if header.name in seen else header.name
            )
            seen.add(tree)
            found["ETD"].append(f"{_entry(Element(tree, label=header.label))}, , {project}")
            found["ETA"].append(f"{tree}, {start.name}, {tree}, {project}")
            if start.name != initiator.name:
                found["ETA"].append(f"{ALIAS} {start.name} {initiator.name}")
            labels = (f"{_entry(row.sequence)}, , {project}" for row in rows)
            found["SQD"] += [f"{project}, {tree} =", *labels, END]
            for sequence, tops in rows:
                words = [*(top.gate if top.failed else f"/{top.gate}" for top in tops), "."]
                logic = (row.lstrip() for row in _wrapped("", words, ""))
                found["SQL"] += [f"{project}, {tree}, {sequence.name} =", *logic, END]
        return found


def _type(gate: Gate) -> str:
    formula = gate.formula
    if isinstance(formula, Ref):
        return "OR"
    assert isinstance(formula, Connective) and all(isinstance(x, Ref) for x in formula.args)
    if formula.op == "atleast":
        return f"{formula.min}/{len(formula.args)}"
    return "NOR" if formula.op == "not" else formula.op.upper()


def _wrapped(row: str, words: Iterable[str], continuation: str) -> Iterator[str]:
    for word in words:
        if len(row) + len(word) >= _ROW:
            yield row
            row = continuation
        row += f" {word}"
    yield row


def _entry(item: Element) -> str:
    """A name and its description, which is one line without commas."""
    return f"{item.name}, {' '.join((item.label or '').replace(',', ';').split())}"


def _number(value: float) -> str:
    """SAPHIRE's notation, with as many digits as the value needs to come back exactly."""
    digits = len(Decimal(repr(value)).normalize().as_tuple().digits)
    mantissa, exponent = f"{Decimal(repr(value)):.{max(3, digits - 1)}E}".split("E")
    return f"{mantissa}E{int(exponent):+04d}" if value else _ZERO
