"""Random plants with rules, and their sequences worked out on explicit sets of names."""

import math
import random
from dataclasses import replace
from itertools import combinations, product

from ftx.exact.rules import after_rules, shares
from ftx.formats.sequence_rows import Row, Table, Top, with_tables
from ftx.model.conventions import ProcessFlag
from ftx.model.elements import BasicEvent, Element, Gate, HouseEvent
from ftx.model.event_trees import InitiatingEvent
from ftx.model.flag_sets import Flag, FlagSet, FlagSetUse
from ftx.model.formula import Connective, Ref
from ftx.model.model import Model
from ftx.model.rules import Action, Clause, Combination, Criterion, CutSetRule

EVENTS, EXTRAS, TREES = "abcdef", "rs", ("T1", "T2", "T3")
FREQUENCY = 0.5


def plant(seed):
    rng = random.Random(seed)

    def formula(depth):
        if not depth or rng.random() < 0.2:
            leaf = Ref(rng.choice(EVENTS + "h"))
            return Connective("not", (leaf,)) if rng.random() < 0.12 else leaf
        op = rng.choice(["and", "or"] * 5 + ["atleast", "atleast", "nor"])
        args = tuple(formula(depth - 1) for _ in range(3 if op == "atleast" else 2))
        return Connective(op, args, 2 if op == "atleast" else None)

    def condition(depth):
        if depth and rng.random() < 0.7:
            op = rng.choice(["and", "and", "or", "not"])
            return Combination(op, tuple(condition(depth - 1) for _ in range(1 + (op != "not"))))
        kind = rng.choice(["event"] * 9 + ["complement", "initiator", "failed"])
        names = {"initiator": ["I1", "I2"], "failed": TREES}.get(kind, EVENTS + EXTRAS)
        return Criterion(kind, rng.choice(names))

    def actions():
        add, drop = (
            Action("add-event", rng.choice("rsa")),
            Action("delete-event", rng.choice(EVENTS)),
        )
        kinds = [[Action("delete-root")]] * 4 + [[drop, add]] * 4 + [[add], [drop]]
        kinds += [[Action("copy-root"), drop, add], [add, Action("new-set"), add]]
        return tuple(rng.choice(kinds))

    def rows(tree):
        for n in range(3):
            asked = rng.sample(TREES, rng.randint(1, 3))
            tops = (Top(gate, i == 0 or rng.random() < 0.4) for i, gate in enumerate(asked))
            yield Row(Element(f"{tree}:{n}"), tuple(tops))

    tables = [
        Table(InitiatingEvent(f"I{n}", frequency=FREQUENCY), Element(f"E{n}"), (*rows(f"E{n}"),))
        for n in (1, 2)
    ]
    probabilities = [0.0, 1.0, *(rng.uniform(0.02, 0.6) for _ in range(12))]
    uses = [("sequence", row.sequence.name) for table in tables for row in table.rows]
    model = Model(
        gates=tuple(Gate(name, Connective("or", (formula(2), formula(2)))) for name in TREES),
        basic_events=tuple(BasicEvent(name, rng.choice(probabilities)) for name in EVENTS + EXTRAS),
        house_events=(HouseEvent("h", rng.random() < 0.3),),
        flag_sets=tuple(
            FlagSet(name, tuple(Flag(x, rng.random() < 0.5) for x in rng.sample("bch", 2)))
            for name in "FG"
        ),
        flag_set_uses=tuple(
            FlagSetUse(name, kind, rng.choice("FG"))
            for kind, name in [*uses, ("gate", "T1")]
            if rng.random() < 0.3
        ),
        cut_set_rules=tuple(
            CutSetRule("", tuple(Clause(condition(2), actions()) for _ in range(rng.randint(1, 2))))
            for _ in range(rng.randint(1, 3))
        ),
        process_flags=(ProcessFlag("T2", rng.choice("IWXY"), 0.3),) * (rng.random() < 0.4),
        convention="saphire",
    )
    return with_tables(model, tables), tables


def minimal(sets):
    sets = {s for s in sets if not any(f"/{x}" in s for x in s)}
    return {s for s in sets if not any(other < s for other in sets)}


def together(families):
    found = {frozenset()}
    for family in families:
        found = minimal(a | b for a in found for b in family)
    return found


class Sequence:
    """One row of a table, worked out on explicit sets of names."""

    def __init__(self, model, table, row):
        self.model, self.initiator, self.tops = model, table.initiator.name, row.tops
        self.name = row.sequence.name
        self.chance = {event.name: event.expression for event in model.basic_events}
        self.chance |= {"T2": 0.3}
        self.chance |= {f"/{name}": 1 - p for name, p in self.chance.items()}

    def tree(self, name, true=True):
        sets = {each.name: each.flags for each in self.model.flag_sets}
        constants = {"h": self.model.house_events[0].value}
        for owner in (self.name, name):
            for use in self.model.flag_set_uses:
                constants |= {f.name: f.value for f in sets[use.flag_set] if use.name == owner}

        def sets_of(formula, true):
            if isinstance(formula, Ref):
                if formula.name in constants:
                    return {frozenset()} if constants[formula.name] == true else set()
                return {frozenset(["/" * (not true) + formula.name])}
            count = len(formula.args)
            votes = {"and": count, "atleast": 2}.get(formula.op, 1)
            true ^= formula.op in ("not", "nor")
            chosen = combinations(
                [sets_of(arg, true) for arg in formula.args], votes if true else count - votes + 1
            )
            return minimal(s for each in chosen for s in together(each))

        return sets_of(self.model.events[name].formula, true)

    def sets(self, flag=""):
        parts, deleting = [], set()
        for gate, failed in self.tops:
            own = flag if gate == "T2" else ""
            if own == "Y" or own == ("X" if failed else "W"):
                parts.append({frozenset(["/" * (not failed) + gate])})
            elif failed or own == "I":
                parts.append(self.tree(gate, failed))
            else:
                deleting |= self.tree(gate)
        return {s for s in together(parts) if not any(other <= s for other in deleting)}

    def holds(self, condition, members):
        if isinstance(condition, Combination):
            values = [self.holds(arg, members) for arg in condition.args]
            return {"and": all(values), "or": any(values), "not": not values[0]}[condition.op]
        return {
            "event": condition.name in members,
            "complement": f"/{condition.name}" in members,
            "initiator": condition.name == self.initiator,
            "failed": (condition.name, True) in self.tops,
        }[condition.kind]

    def rule(self, rule, root):
        clause = next((c for c in rule.clauses if self.holds(c.condition, root)), None)
        made = [root]
        for action in clause.actions if clause else ():
            if action.kind == "delete-root":
                return []
            if action.kind in ("copy-root", "new-set"):
                made.append(root if action.kind == "copy-root" else frozenset())
            else:
                made[-1] = made[-1] - {action.name} | {
                    action.name for _ in [1] if "add" in action.kind
                }
        return made

    def processed(self, sets):
        for rule in self.model.cut_set_rules:
            sets = {new for old in sets for new in self.rule(rule, old)}
        return {s for s in sets if not any(f"/{x}" in s for x in s)}

    def is_deleted(self, members):
        for rule in self.model.cut_set_rules:
            made = self.rule(rule, members)
            if len(made) != 1:
                return not made
            (members,) = made
        return False

    def probability(self, sets, forbidden):
        total = 0.0
        for state in product(*[(name, f"/{name}") for name in EVENTS + EXTRAS]):
            now = set(state)
            if any(s <= now for s in sets) and not any(s <= now for s in forbidden):
                total += self.value(state)
        return total

    def value(self, members):
        return math.prod(map(self.chance.get, members))

    def exact(self):
        succeeded = {s for gate, failed in self.tops if not failed for s in self.tree(gate)}
        left = {s for s in succeeded if not self.is_deleted(s)}
        sets = self.sets()
        return self.probability(sets, succeeded), self.probability(self.processed(sets), left)

    def retained(self, cutoff):
        def cut(sets):
            return {s for s in sets if FREQUENCY * self.value(s) >= cutoff}

        return cut(
            self.processed(cut(self.sets("".join(f.flag for f in self.model.process_flags))))
        )


def sequences(seed):
    model, tables = plant(seed)
    return model, {row.sequence.name: Sequence(model, t, row) for t in tables for row in t.rows}


def rare_sequences(seed, monkeypatch):
    """A plant whose values after rules all come from coarse sketches."""
    monkeypatch.setattr(after_rules, "_exact", lambda *_: None)
    monkeypatch.setattr(after_rules, "_FIRST_GRAIN", 0.1)
    monkeypatch.setattr(shares, "_FIRST_GRAIN", 0.1)
    model, expected = sequences(seed)
    rare = tuple(
        replace(e, expression=e.expression / (1, 30, 1000)[seed % 3]) for e in model.basic_events
    )
    for own, event in product(expected.values(), rare):
        own.chance |= {event.name: event.expression, f"/{event.name}": 1 - event.expression}
    return replace(model, basic_events=rare), expected
