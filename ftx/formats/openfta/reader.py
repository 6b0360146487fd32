"""From OpenFTA trees, the trees that they transfer to and their databases, to a model."""

from collections.abc import Sequence
from pathlib import Path, PureWindowsPath

from ftx.core.diagnostics import Diagnostic, Location, error, note, warning
from ftx.core.errors import ModelError, UsageError
from ftx.formats.openfta import database, symbols
from ftx.formats.openfta.database import DatabaseEntry
from ftx.formats.openfta.finding import NotFoundError, find
from ftx.formats.openfta.symbols import PRIMARY, Symbol, SymbolTree
from ftx.formats.source import Source
from ftx.model.elements import Attribute, BasicEvent, Gate
from ftx.model.expression import MISSION_TIME, Operation
from ftx.model.formula import Connective, Formula, Ref
from ftx.model.model import Model
from ftx.model.naming import FreshNames

_UNIT_TIME = 1.0  # what OpenFTA's analysis dialogs start with; no file records another
_GATES = frozenset("AOXHP")
_FLAVOURS = {"U": "undeveloped", "E": "external", "C": "conditional", "D": "dormant"}


def read(sources: Sequence[Source]) -> Model:
    """Reads the trees and every file that they name."""
    files = _Files(sources)
    logic = _Logic(files)
    events = {entry.id: _event(entry) for entry in files.entries.values() if entry.letter != "N"}
    for name, where in logic.primaries.items():
        events.setdefault(name, BasicEvent(name, location=where))
    rates = [entry for entry in files.entries.values() if entry.rate]
    if rates:
        message = (
            f"{rates[0].id} has a failure rate, and OpenFTA files state no time span;"
            " the default mission time is 1 in the unit of the rates, as in OpenFTA"
        )
        fix = "give another with --mission-time"
        files.problems.append(note("openfta-unit-time", message, rates[0].where, fix))
    return Model(
        label=next((tree.title for tree in files.trees.values() if tree.title), None),
        gates=tuple(logic.gates),
        basic_events=tuple(events.values()),
        mission_time=_UNIT_TIME if rates else None,
        files=tuple(str(source.path) for source in files.opened.values()),
        diagnostics=tuple(files.problems),
    )


def _event(entry: DatabaseEntry) -> BasicEvent:
    notes = {"flavor": _FLAVOURS.get(entry.letter), "group": entry.group}
    return BasicEvent(
        entry.id,
        Operation("exponential", (entry.value, MISSION_TIME)) if entry.rate else entry.value,
        label=entry.description,
        attributes=tuple(Attribute(key, value) for key, value in notes.items() if value),
        location=entry.where,
    )


class _Files:
    """Each file is read once, so a subtree is shared and a cycle is left for validation to name."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self.problems: list[Diagnostic] = []
        self.opened = {source.path.resolve(): source for source in sources}
        self.trees: dict[Path, SymbolTree] = {}
        self.entries: dict[str, DatabaseEntry] = {}
        self.transfers: dict[Location, Path] = {}
        given = [source for source in self.opened.values() if source.path.suffix.lower() == ".ped"]
        self.queue = [(s, s.path.parent) for s in self.opened.values() if s not in given]
        if not self.queue:
            message = "this is a database of events, and holds no logic"
            raise ModelError(error("no-gates", message, sources[0].at(), "give the .fta file"))
        for source in given:
            self._add_entries(source)
        for source, root in self.queue:  # which grows as transfers are found
            try:
                tree = self.trees[source.path.resolve()] = symbols.parse(source, self.problems)
            except ModelError as problem:
                self.problems += problem.diagnostics
                continue
            self._database(tree, root, bool(given))
            for symbol in tree.symbols:
                if symbol.letter == "I":
                    self._transfer(symbol, source.path.parent, root)
        if not self.trees:
            raise ModelError(*self.problems)

    def _open(self, path: Path) -> Source | None:
        """The file, unless it is open already."""
        if path.resolve() in self.opened:
            return None
        try:
            return self.opened.setdefault(path.resolve(), Source.open(path))
        except UsageError as problem:
            raise ModelError(*self.problems, *problem.diagnostics) from None

    def _database(self, tree: SymbolTree, root: Path, other_given: bool) -> None:
        if tree.database is None:
            return
        try:
            path = find(tree.database, tree.source.path.parent, root, ".ped")
        except NotFoundError as reason:
            if not other_given:
                message = f"the database {tree.database} {reason}, so its events have no values"
                fix = "put it beside the tree"
                self.problems.append(warning("openfta-database", message, tree.source.at(1), fix))
            return
        if source := self._open(path):
            self._add_entries(source)

    def _add_entries(self, source: Source) -> None:
        for entry in database.parse(source, self.problems):
            first = self.entries.setdefault(entry.id, entry)
            place = f"{first.where.file}:{first.where.line}"
            if len({(each.value, each.rate, each.letter == "N") for each in (first, entry)}) > 1:
                message = f"{entry.id} already has other data, at {place}"
                fix = "make the rows agree, or give the events different ids"
                self.problems.append(error("duplicate-definition", message, entry.where, fix))
            elif first.where.file != entry.where.file:
                message = f"{entry.id} is also in another database, at {place}; they are one event"
                fix = "if they fail independently, give them different ids"
                self.problems.append(warning("openfta-shared-event", message, entry.where, fix))

    def _transfer(self, symbol: Symbol, folder: Path, root: Path) -> None:
        try:
            path = find(symbol.id or "", folder, root, ".fta")
        except NotFoundError as reason:
            message = f"the subtree {symbol.id or 'NULL'} {reason}"
            fix = "put its file in or under the folder of the main tree, and name it here"
            self.problems.append(error("openfta-transfer", message, symbol.where, fix))
            return
        if PureWindowsPath(symbol.id or "").anchor:
            message = f"{path} is read in place of {symbol.id}"
            self.problems.append(note("openfta-transfer", message, symbol.where))
        self.transfers[symbol.where] = path.resolve()
        if source := self._open(path):
            self.queue.append((source, root))


class _Logic:
    """The gates of all trees, and the first use of each primary event."""

    def __init__(self, files: _Files) -> None:
        self.files = files
        self.problems = files.problems
        self.primaries: dict[str, Location] = {}
        self.names: dict[Location, str] = {}
        self.gates: list[Gate] = []
        owners = [(tree, *pair) for tree in files.trees.values() for pair in _owners(tree)]
        self._name(owners)
        for tree, owner, body in owners:
            formula = self._formula(body, tree)
            self.gates.append(
                Gate(self.names[owner.where], formula, label=owner.text, location=owner.where)
            )

    def _name(self, owners: list[tuple[SymbolTree, Symbol, Symbol]]) -> None:
        """Only a primary event is identified by its id: other ids may repeat or be NULL."""
        every = [symbol for tree in self.files.trees.values() for symbol in tree.symbols]
        taken = {*self.files.entries, *(s.id for s in every if s.id and s.letter in PRIMARY)}
        fresh = FreshNames((*taken, *(symbol.id for symbol in every if symbol.id)))
        for tree, owner, body in owners:
            name = (owner.id or body.id) if owner.letter in {"M", *_GATES} else None
            if name is None:
                stem = "_".join(tree.source.path.stem.split())
                name = fresh.like(stem) if owner is tree.symbols[0] else fresh.after(stem)
            elif name in taken:
                written, name = name, fresh.after(name)
                message = f"the id {written} is used for something else too; this gate is {name}"
                self.problems.append(note("openfta-renamed", message, owner.where))
            taken.add(name)
            self.names[owner.where] = name

    def _flaw(self, symbol: Symbol, what: str, fix: str, code: str = "openfta-structure") -> None:
        name = self.names.get(symbol.where) or symbol.id or "this symbol"
        self.problems.append(error(code, f"{name} {what}", symbol.where, fix))

    def _letter(self, symbol: Symbol) -> str:
        """As in OpenFTA, the database has the last word on the type of a primary event."""
        entry = self.files.entries.get(symbol.id or "") if symbol.letter in PRIMARY else None
        return entry.letter if entry else symbol.letter

    def _formula(self, body: Symbol, tree: SymbolTree) -> Formula:
        if body.letter not in {"M", *_GATES}:  # a tree of one event or transfer
            return self._leaf(body) or self._stand_in(body)
        children = []
        for child in _children(body, tree):
            if self._letter(child) == "N" and not child.children:
                message = f"the condition {child.id or 'NULL'} is marked as not analysed"
                self.problems.append(note("openfta-condition", message, child.where))
            else:
                children.append(child)
        if not children:
            self._flaw(body, "has no inputs", "develop it, or make it an undeveloped event")
            return self._stand_in(body)
        args = [self._argument(child) for child in children]
        line = body.where.line
        if body.letter == "M":
            if args[1:]:
                self._flaw(body, "has several inputs but no gate", "put a gate under the event")
            return Connective("or", tuple(args), line=line) if args[1:] else args[0]
        if body.letter == "P":
            what = "is a priority-AND gate, which depends on the order of failures"
            fix = "if the order does not matter, change P to A; that is how OpenFTA computes it"
            self._flaw(body, what, fix, "dynamic-gate")
        if body.letter in "AHP":
            return Connective("and", tuple(args), line=line)
        # OpenFTA keeps a gate's condition as its first child, and requires it beside the inputs.
        condition = args.pop(0) if args[1:] and self._letter(children[0]) == "C" else None
        formula = Connective("or", tuple(args), line=line)
        if body.letter == "X" and args[1:]:
            message = (
                "this exclusive OR is read as exactly one input failing;"
                " OpenFTA computes it as a plain OR, so its results can differ"
            )
            self.problems.append(warning("openfta-xor", message, body.where, "for OR, write O"))
            formula = Connective("xor", tuple(args), line=line)
            if args[2:]:
                formula = Connective("cardinality", tuple(args), 1, 1, line)
        return Connective("and", (condition, formula), line=line) if condition else formula

    def _argument(self, symbol: Symbol) -> Formula:
        if symbol.where in self.names:
            return Ref(self.names[symbol.where], "gate", symbol.where.line)
        return self._leaf(symbol) or self._stand_in(symbol)

    def _leaf(self, symbol: Symbol) -> Ref | None:
        """None for a symbol that is in error."""
        if symbol.children:
            self._flaw(symbol, "cannot have inputs", "make it an intermediate event")
        elif symbol.letter == "I":
            if tree := self.files.trees.get(self.files.transfers.get(symbol.where, Path())):
                return Ref(self.names[tree.symbols[0].where], "gate", symbol.where.line)
        elif symbol.letter == "T" or self._letter(symbol) == "N":
            self._flaw(symbol, "takes no part in the logic, so cannot stand here", "remove it")
        elif symbol.id is None:
            self._flaw(symbol, "is a primary event without an id", "link it to the database")
        else:
            self.primaries.setdefault(symbol.id, symbol.where)
            return Ref(symbol.id, "basic-event", symbol.where.line)
        return None

    def _stand_in(self, symbol: Symbol) -> Ref:
        """Keeps the place of what could not be read, so that other problems are still found."""
        name = f"{symbol.where.file}:{symbol.where.line}"
        self.primaries[name] = symbol.where
        return Ref(name, "basic-event", symbol.where.line)


def _children(symbol: Symbol, tree: SymbolTree) -> list[Symbol]:
    """A transfer-out symbol only marks its parent as the top of a subtree."""
    children = (tree.symbols[index] for index in symbol.children)
    return [child for child in children if child.letter != "T" or child.children]


def _owners(tree: SymbolTree) -> list[tuple[Symbol, Symbol]]:
    """Each symbol that becomes a gate, with the symbol that gives its logic.

    An intermediate event and the gate under it are one, unless each has an id.
    """
    pairs = []
    merged = set()
    for symbol in tree.symbols:
        if symbol.letter == "M":
            below = _children(symbol, tree)
            if len(below) == 1 and below[0].letter in _GATES and not (symbol.id and below[0].id):
                merged.add(below[0].where)
                pairs.append((symbol, below[0]))
                continue
        if (symbol.letter in {"M", *_GATES} or not pairs) and symbol.where not in merged:
            pairs.append((symbol, symbol))
    return pairs
