"""Writes a lowered model as JSInp, with only the keys and codes that published files have."""

import json
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any, NoReturn

from ftx.core.diagnostics import error
from ftx.core.errors import LossError
from ftx.core.graph import postorder
from ftx.core.wording import listed
from ftx.formats.jsinp import companion
from ftx.formats.jsinp import vocabulary as words
from ftx.formats.jsinp.attributes import attribute
from ftx.formats.sequence_rows import tables
from ftx.model.conventions import ProcessFlag
from ftx.model.elements import BasicEvent, Element, Gate, HouseEvent
from ftx.model.formula import Connective, signed_inputs
from ftx.model.model import Model
from ftx.model.naming import FreshNames, event_names

Json = dict[str, Any]
_Signed = tuple[str, bool]
"""A name, and whether it is negated."""


def write(model: Model, path: Path) -> dict[Path, str]:
    """The JSInp file and its companion."""
    writer = _Writer(model)
    body = writer.body()
    text = json.dumps({"version": "1.0", words.ROOT: body}, indent=1) + "\n"
    return {path: text, companion.beside(path): companion.render(writer.kept, body)}


def _refuse(message: str, fix: str, item: Element | None = None) -> NoReturn:
    raise LossError(error("inexpressible", message, item.location if item else None, fix))


def _ids(wishes: Sequence[str], what: str) -> list[int]:
    """An id for each: the one that it had, if that is valid and free."""
    if len(wishes) > words.ID_MASK:
        _refuse(f"JSInp has ids for only {words.ID_MASK:,} {what}", "choose another format")
    owners: dict[int, int] = {}
    for place, wish in enumerate(wishes):
        if wish.isdecimal() and len(wish) < 7 and 0 < int(wish) <= words.ID_MASK:
            owners.setdefault(int(wish), place)
    granted = {place: number for number, place in owners.items()}
    free = (number for number in count(1) if number not in owners)
    return [granted.get(place) or next(free) for place in range(len(wishes))]


def _event(number: int, name: str, value: float, **others: str) -> Json:
    return {
        "id": str(number),
        "corrgate": "0",
        "name": name,
        "evworkspacepair": words.WORKSPACE,
        "value": value,
        "initf": " ",
        "processf": " ",
        "calctype": "1",
    } | {key: code for key, code in others.items() if code}


class _Writer:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.gates = {gate.name: gate for gate in model.gates}
        self.table = next(iter(tables(model)), None) if model.event_trees else None
        self.flags = {flag.name: flag for flag in model.process_flags}
        self.check()
        own = Element(model.name or "", label=model.label, attributes=model.attributes)
        tree = self.table.tree if self.table else Element("")
        has_cutoff = model.cutoff is not None
        self.kept = companion.Companion(
            own, tree, list(model.containers), {}, {}, {}, set(), model.tops, has_cutoff
        )
        self.fresh = FreshNames(words.BUILT_IN)
        self.event_ids: dict[str, int] = {}
        self.gate_ids: dict[_Signed, int] = {}
        self.written: dict[_Signed, Json] = {}

    def check(self) -> None:
        model = self.model
        events = (model.events.get(name, BasicEvent(name)) for name in event_names(model))
        if blank := [e for e in events if isinstance(e, BasicEvent) and e.expression is None]:
            names = listed([event.name for event in blank])
            message = f"JSInp needs a value for every event, and there is none for {names}"
            _refuse(message, "give the failure data, or choose another format", blank[0])
        if self.table and (inner := [e for e in model.basic_events if e.initiator]):
            message = f"JSInp cannot hold the initiator {inner[0].name} beside an event tree"
            _refuse(message, "choose another format", inner[0])

    def literals(self, name: str) -> list[_Signed]:
        return signed_inputs(self.gates[name].formula)

    def roots(self) -> list[Gate]:
        """The gates that get a tree: those of sequences, the tops, and any that these leave out."""
        rows = self.table.rows if self.table else ()
        names = [*self.model.top_names, *(top.gate for row in rows for top in row.tops)]
        names += [name for name in self.flags if name in self.gates]
        used = {used for name in self.gates for used, _ in self.literals(name)}
        names += [name for name in self.gates if name not in used]
        return [self.gates[name] for name in dict.fromkeys(names)]

    def body(self) -> Json:
        roots = self.roots()
        events, own_ids, start = self.events(roots)
        tree_ids = _ids([attribute(gate, words.TREE_ID) for gate in roots], "fault trees")
        headings: list[Json] = []
        trees: list[Json] = []
        titles = FreshNames(())
        for gate, number, own in zip(roots, tree_ids, own_ids, strict=True):
            title = titles.like(gate.scope[0] if gate.private and gate.scope else gate.name)
            top, given = self.gate_id((gate.name, False)), self.flags.get(gate.name)
            flag = given.flag if given else ""
            headings.append(_heading(title, number, top, own, flag))
            head = {"ftid": number, "gtid": top, "evid": own, "defflag": 0, "numgates": 1}
            if own in events:
                events[own]["corrgate"] = str(top)
                trees.append({"ftheader": head})
                continue
            gates = [self.gate(each) for each in postorder([(gate.name, False)], self.under)]
            trees.append({"ftheader": head | {"numgates": len(gates)}, "gatelist": gates})
            name = self.fresh.like((given and given.event) or title)
            value, kind = _developed(given)
            events[own] = _event(own, name, value, corrgate=str(top), processf=flag, calctype=kind)
        sequences = self.sequences({g.name: n for g, n in zip(roots, tree_ids, strict=True)}, start)
        ids = {"ft": tree_ids, "sq": [each["seqid"] for each in sequences], "be": list(events)}
        return {
            "header": self.header(ids, start),
            "sysgatelist": headings,
            "faulttreelist": trees,
            **({"sequencelist": sequences} if sequences else {}),
            "eventlist": list(events.values()),
        }

    def events(self, roots: list[Gate]) -> tuple[dict[int, Json], list[int], int]:
        """The entries by id, the id of the event of each tree, and that of the initiator."""
        leaves: list[BasicEvent | HouseEvent] = [*self.model.basic_events, *self.model.house_events]
        starts = [self.table.initiator] if self.table else []
        wishes = [attribute(each, words.ID) for each in (*leaves, *starts)]
        wishes += [attribute(gate, words.EVENT_ID) for gate in roots]
        ids = iter(_ids([*wishes, *[""] * len(words.BUILT_IN)], "events"))
        events = {}
        for leaf in leaves:
            number = self.event_ids[leaf.name] = next(ids)
            codes = {"processf": attribute(leaf, words.PROCESS_FLAG)}
            if isinstance(leaf, HouseEvent):
                value, codes["calctype"] = float(leaf.value), "T" if leaf.value else "F"
            else:
                assert isinstance(leaf.expression, int | float)
                value = leaf.expression
                codes |= {"initf": "I", "calctype": "N"} if leaf.initiator else {}
            events[number] = _event(number, self.spelt(leaf, number), value, **codes)
        start = 0
        for each in starts:
            assert isinstance(each.frequency, int | float)
            start = next(ids)
            name = self.spelt(each, start)
            events[start] = _event(start, name, each.frequency, initf="I", calctype="N")
        own_ids = [self.undeveloped(gate) or spare for gate, spare in zip(roots, ids, strict=False)]
        built_in = {
            number: _event(number, name, value)
            for (name, value), number in zip(words.BUILT_IN.items(), ids, strict=True)
        }
        return built_in | events, own_ids, start

    def spelt(self, item: Element, number: int) -> str:
        """A name that no other event of the file has, in any case."""
        name = self.fresh.like(item.name.strip() or "E")
        if companion.entry(item) != {"name": name}:
            self.kept.events[number] = item
        return name

    def undeveloped(self, gate: Gate) -> int | None:
        """The id of the tree's own event, if it was read from a tree that is only that event."""
        (name, negated), *more = self.literals(gate.name)
        if more or negated or name in self.gates:
            return None
        number = self.event_ids[name]
        return number if attribute(gate, words.EVENT_ID) == str(number) else None

    def gate_id(self, signed: _Signed) -> int:
        if signed not in self.gate_ids:
            number = self.gate_ids[signed] = len(self.gate_ids) + 1
            self.kept.gates[number] = self.gates[signed[0]]
            if signed[1]:
                self.kept.negated.add(number)
        return self.gate_ids[signed]

    def under(self, signed: _Signed) -> list[_Signed]:
        name, dual = signed
        return [(x, negated != dual) for x, negated in self.literals(name) if x in self.gates]

    def gate(self, signed: _Signed) -> Json:
        """Only events can be negated, so a negated gate is written as its dual."""
        if signed in self.written:
            return self.written[signed]
        name, dual = signed
        inputs: dict[str, list[int]] = {"gateinput": [], "eventinput": [], "compeventinput": []}
        for each, negated in self.literals(name):
            if each in self.gates:
                inputs["gateinput"].append(self.gate_id((each, negated != dual)))
            else:
                key = "eventinput" if negated == dual else "compeventinput"
                inputs[key].append(self.event_ids[each])
        formula = self.gates[name].formula
        assert isinstance(formula, Connective)
        op, votes, size = formula.op, formula.min, len(formula.args)
        if dual:
            op, votes = words.dual(op, votes, size)
        self.written[signed] = {
            "gateid": self.gate_id(signed),
            "gatetype": op if votes is None else f"{votes}/{size}",
            "numinputs": size,
            **{key: numbers for key, numbers in inputs.items() if numbers},
        }
        return self.written[signed]

    def sequences(self, tree_ids: dict[str, int], start: int) -> list[Json]:
        rows = self.table.rows if self.table else ()
        ids = _ids([row.sequence.name.removeprefix("S") for row in rows], "sequences")
        found = []
        for (sequence, tops), number in zip(rows, ids, strict=True):
            if companion.entry(sequence) != {"name": f"S{number}"}:
                self.kept.sequences[number] = sequence
            logic = [
                tree_ids[gate] | words.IS_TREE | (0 if failed else words.SUCCESS)
                for gate, failed in tops
            ]
            head = {"seqid": number, "etid": 1, "initid": start, "qmethod": "M", "qpasses": 0}
            size = len(logic)
            found.append(head | {"numlogic": size, "blocksize": size, "logiclist": logic})
        return found

    def header(self, ids: dict[str, list[int]], start: int) -> Json:
        cutoff = words.UNSTATED_CUTOFF if self.model.cutoff is None else self.model.cutoff
        sizes: Json = {}
        for kind, numbers in ids.items():
            sizes |= {f"{kind}count": len(numbers), f"{kind}high": max(numbers, default=0)}
        both = (words.SEQUENCE_CUTOFF, words.TREE_CUTOFF)
        return {
            "projectpath": "",
            "eventtree": {
                "name": self.kept.event_tree.name,
                "number": int(bool(self.table)),
                "initevent": start,
                "seqphase": 1,
            },
            "flagnum": 0,
            **sizes,
            "mthigh": 1,
            "phhigh": 1,
            "truncparam": {
                **{option: usual for option, usual, _ in both},
                "sizeopt": "ENoTrunc",
                **{key: cutoff for _, _, key in both},
                "sizeval": 99,
                **words.PLAIN_TRUNCATION,
                "dualcutoff": 0.0,
            },
            "workspacepair": words.WORKSPACE,
            "iworkspacepair": words.WORKSPACE,
        }


def _developed(flag: ProcessFlag | None) -> tuple[float, str]:
    """The value and type of the event that stands for a tree. Only a flag makes SAPHIRE use it."""
    if flag is None or flag.expression is None:
        return 1.0, ""
    if isinstance(value := flag.expression, bool):
        return float(value), "T" if value else "F"
    if not isinstance(value, int | float):
        message = f"JSInp needs a plain number for the process flag of {flag.name}"
        _refuse(message, "give it one, or choose another format", flag)
    return value, ""


def _heading(name: str, number: int, top: int, event: int, flag: str) -> Json:
    return {
        "name": name,
        "id": number,
        "gateid": top,
        "gateorig": top,
        "gatepos": 0,
        "eventid": event,
        "gatecomp": top,
        "comppos": 0,
        "compflag": " ",
        "gateflag": " ",
        "gatet": flag or " ",
        "bddsuccess": False,
        "done": False,
    }
