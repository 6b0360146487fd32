"""A JSInp file as records that refer to each other by id."""

import re
from typing import Any, NamedTuple

from ftx.core.diagnostics import error
from ftx.core.errors import ModelError
from ftx.formats._shared.json_lines import JsonObject, parse
from ftx.formats.jsinp import vocabulary as words
from ftx.formats.jsinp.fields import JsinpFields
from ftx.formats.source import Source
from ftx.model.formula import Operator

_INPUTS = {
    "gateinput": (True, False),
    "compgateinput": (True, True),
    "eventinput": (False, False),
    "compeventinput": (False, True),
}
_GATE_KEYS = frozenset(("gateid", "gatetype", "numinputs", *_INPUTS))
_VOTE = re.compile(r"([0-9]{1,9})\s*/\s*([0-9]{1,9})")
_CONSTANTS = {"T": True, "F": False}
_BUILT_IN = {"<TRUE>": True, "<FALSE>": False}
_CALCULATIONS = frozenset(("", *"13CFIJNRSTX"))


class GateInput(NamedTuple):
    """A use of a gate or an event."""

    is_gate: bool
    negated: bool
    id: int
    line: int


class GateRecord(NamedTuple):
    """A gate. `votes` is the k of a k/n gate."""

    op: Operator
    votes: int | None
    inputs: list[GateInput]
    line: int


class EventRecord(NamedTuple):
    """An event. `flag` is its process flag, and `calculation` its `calctype`."""

    name: str
    value: float
    calculation: str
    initiator: bool
    flag: str
    line: int

    @property
    def constant(self) -> bool | None:
        """True or false, if the event is set so."""
        return _CONSTANTS.get(self.calculation, _BUILT_IN.get(self.name))


class TreeRecord(NamedTuple):
    """A fault tree, with the ids of its top gate and of the event that stands for it."""

    name: str
    top: int
    event: int
    flag: str
    gates: dict[int, GateRecord]
    line: int


class SequenceRecord(NamedTuple):
    """A sequence. Each branch has the id of a tree, whether that fails, and a line."""

    initiator: int
    branches: list[tuple[int, bool, int]]
    line: int


class Records(NamedTuple):
    """A whole file. `body` is the JSON object that holds it all."""

    body: JsonObject
    event_tree: str
    cutoff: float | None
    events: dict[int, EventRecord]
    trees: dict[int, TreeRecord]
    sequences: dict[int, SequenceRecord]


def records(source: Source) -> tuple[Records, JsinpFields]:
    """The content of a file, and the problems so far. Raises `ModelError` if it is no JSInp."""
    root, line, problems = parse(source)
    if type(root) is not JsonObject or type(root.get(words.ROOT)) is not JsonObject:
        message = f'the file is not SAPHSOLVE input: it has no object "{words.ROOT}"'
        fix = "give the .JSInp file; a .JSCut file holds results, not a model"
        raise ModelError(*problems, error("unknown-format", message, source.at(line), fix))
    reader = _Reader(source, problems)
    reader.check(root, "the file", words.ROOT, {"version": "1.0"})
    return reader.read(root[words.ROOT]), reader


class _Reader(JsinpFields):
    def read(self, body: JsonObject) -> Records:
        self.check(body, "the input", "header sysgatelist faulttreelist sequencelist eventlist")
        events: dict[int, EventRecord] = {}
        for item in self.objects(body, "eventlist"):
            self.add(events, item, "id", "event", self.event(item))
        headings: dict[int, tuple[str, str]] = {}
        for item in self.objects(body, "sysgatelist", required=False):
            self.add(headings, item, "id", '"sysgatelist" entry', self.heading(item))
        trees: dict[int, TreeRecord] = {}
        for item in self.objects(body, "faulttreelist"):
            self.check(item, "a fault tree", "ftheader gatelist")
            if (head := self.get(item, "ftheader", JsonObject)) is not None:
                self.add(trees, head, "ftid", "fault tree", self.tree(item, head, headings, events))
        sequences: dict[int, SequenceRecord] = {}
        for item in self.objects(body, "sequencelist", required=False):
            self.add(sequences, item, "seqid", "sequence", self.sequence(item))
        header = self.get(body, "header", JsonObject)
        if header is None:
            return Records(body, "", None, events, trees, sequences)
        self.count(header, "ftcount", len(trees), "fault trees")
        self.count(header, "sqcount", len(sequences), "sequences")
        self.count(header, "becount", len(events), "events")
        name, cutoff = self.header(header), self.cutoff(header, bool(sequences))
        return Records(body, name, cutoff, events, trees, sequences)

    def add(self, to: dict[int, Any], item: JsonObject, key: str, what: str, record: Any) -> None:
        number = self.whole(item, key)
        if number in to:
            message = f"the id {number} belongs to more than one {what}"
            self.report("duplicate-id", message, item.lines[key], "give each an id of its own")
        elif number is not None:
            to[number] = record

    def workspace(self, holder: JsonObject, key: str) -> None:
        if holder.get(key) != words.WORKSPACE and (
            pair := self.get(holder, key, JsonObject, required=False)
        ):
            self.check(pair, f'"{key}"', "", words.WORKSPACE)

    def header(self, header: JsonObject) -> str:
        known = (
            "projectpath eventtree flagnum ftcount fthigh sqcount sqhigh becount behigh mthigh"
            " phhigh truncparam workspacepair iworkspacepair"
        )
        self.check(header, "the header", known)
        self.workspace(header, "workspacepair")
        self.workspace(header, "iworkspacepair")
        if (tree := self.get(header, "eventtree", JsonObject, required=False)) is None:
            return ""
        self.check(tree, "the event tree", "name number initevent", {"seqphase": 1})
        return (self.get(tree, "name", str, required=False) or "").strip()

    def cutoff(self, header: JsonObject, of_sequences: bool) -> float | None:
        if (given := self.get(header, "truncparam", JsonObject, required=False)) is None:
            return None
        option, usual, key = words.SEQUENCE_CUTOFF if of_sequences else words.TREE_CUTOFF
        known = "ettruncopt fttruncopt sizeopt ettruncval fttruncval sizeval dualcutoff"
        self.check(given, "the truncation", known, words.PLAIN_TRUNCATION)
        if (size := self.get(given, "sizeopt", str, required=False)) not in (None, "ENoTrunc"):
            limit = self.whole(given, "sizeval")
            message = f"the truncation by size ({size}, {limit}) is not applied"
            fix = f"give --max-order {limit} to retain only cut sets of up to that many events"
            self.warn("size-truncation", message, given.lines["sizeopt"], fix)
        if (chosen := self.get(given, option, str, required=False)) not in (None, usual):
            message = f'the setting "{option}": "{chosen}" is not known, so "{key}" is not used'
            self.warn("unknown-setting", message, given.lines[option], "give --cutoff")
            return None
        return self.number(given, key) if key in given else None

    def event(self, item: JsonObject) -> EventRecord:
        known = "id corrgate name evworkspacepair value initf processf calctype"
        units = [key for key in item if "unit" in key.lower()]
        for key in units:
            message = f'an event has the key "{key}", which may change what its value means'
            fix = "remove the key, and give a probability, or a frequency per year"
            self.report("unknown-key", message, item.lines[key], fix)
        self.check(item, "an event", " ".join((known, *units)))
        self.workspace(item, "evworkspacepair")
        name = (self.get(item, "name", str) or "").strip()
        calculation, role = self.code(item, "calctype"), self.code(item, "initf")
        if calculation not in _CALCULATIONS:
            message = f'"calctype": "{calculation}" is not known; each "value" is used as it stands'
            fix = "check that it is the probability of the event"
            self.warn("unknown-code", message, item.lines["calctype"], fix)
        if role not in ("", "I"):
            message = f'"initf": "{role}" of {name} is not known, so its value has no meaning'
            self.report("unknown-code", message, item.lines["initf"], 'write "I" or a blank')
        value, flag = self.number(item, "value") or 0.0, self.code(item, "processf")
        return EventRecord(name, value, calculation, role == "I", flag, item.line)

    def heading(self, item: JsonObject) -> tuple[str, str]:
        known = "name id gateid gateorig gatepos eventid gatecomp comppos gatet done"
        self.check(item, "a fault tree", known, words.PLAIN_TREE)
        return (self.get(item, "name", str) or "").strip(), self.code(item, "gatet")

    def tree(
        self,
        item: JsonObject,
        head: JsonObject,
        headings: dict[int, tuple[str, str]],
        events: dict[int, EventRecord],
    ) -> TreeRecord:
        self.check(head, "a fault tree", "ftid gtid evid numgates", {"defflag": 0})
        number, top, own = (self.whole(head, key) or 0 for key in ("ftid", "gtid", "evid"))
        name, flag = headings.get(number, ("", ""))
        if event := events.get(own):
            name, flag = name or event.name, event.flag or flag
        name = name or f"FT{number}"
        gates: dict[int, GateRecord] = {}
        for each in self.objects(item, "gatelist", required=False):
            self.add(gates, each, "gateid", f"gate of {name}", self.gate(each))
        if gates:
            self.count(head, "numgates", len(gates), f"gates of {name}")
        elif "numgates" in head and (stated := self.whole(head, "numgates") or 0) > 1:
            self.report("wrong-count", f"{name} lists none of its {stated} gates", head.line)
        return TreeRecord(name, top, own, flag, gates, head.line)

    def gate(self, item: JsonObject) -> GateRecord:
        for key in sorted(item.keys() - _GATE_KEYS):
            message = f'the key "{key}" of a gate is not known, and may change its logic'
            self.report("unknown-key", message, item.lines[key])
        inputs = [
            GateInput(is_gate, negated, number, line)
            for key, (is_gate, negated) in _INPUTS.items()
            if key in item
            for number, line in self.wholes(item, key)
        ]
        if item.get("compgateinput"):
            message = '"compgateinput" is in no published file; it is read as negated gates'
            fix = "check one such gate against the model in SAPHIRE"
            self.warn("assumed-meaning", message, item.lines["compgateinput"], fix)
        stated = {self.whole(item, "numinputs")} if "numinputs" in item else set()
        kind = self.get(item, "gatetype", str)
        text = "or" if kind is None else kind.strip().lower()
        op: Operator = "and" if text == "and" else "or"
        votes = None
        if text != op and (vote := _VOTE.fullmatch(text)):
            op, votes = "atleast", int(vote[1])
            stated.add(int(vote[2]))
        elif text != op:
            message = f'the gate type "{kind}" is not known'
            self.report("unknown-code", message, item.lines["gatetype"], 'write "and", "or" or k/n')
        for count in stated - {None, len(inputs)}:
            message = f"the gate states {count} inputs, but lists {len(inputs)}"
            self.report("wrong-count", message, item.line)
        return GateRecord(op, votes, inputs, item.line)

    def sequence(self, item: JsonObject) -> SequenceRecord:
        known = "seqid etid initid qpasses numlogic blocksize logiclist"
        self.check(item, "a sequence", known, {"qmethod": "M"})
        logic = self.wholes(item, "logiclist", required=item.get("numlogic") != 0)
        stated = self.whole(item, "numlogic") if "numlogic" in item else None
        if stated not in (None, len(logic)):
            message = f"the sequence states {stated} branches, but lists {len(logic)}"
            self.report("wrong-count", message, item.line)
        branches = []
        for given, line in logic:
            word = given + (1 << 32) if -words.SUCCESS <= given < 0 else given  # if signed
            if word & ~(words.ID_MASK | words.SUCCESS) == words.IS_TREE:
                branches.append((word & words.ID_MASK, not word & words.SUCCESS, line))
            else:
                message = f'the word {given} of "logiclist" has bits whose meaning is not known'
                fix = f"write {words.IS_TREE} + the tree's id, and add {words.SUCCESS} for success"
                self.report("unknown-code", message, line, fix)
        return SequenceRecord(self.whole(item, "initid") or 0, branches, item.line)
