"""Every measure of a total, and of groups of events, against its definition by brute force."""

import math
import random
from dataclasses import replace
from functools import cache

import pytest

import ftx
from ftx.analysis.importance import measures
from ftx.exact.rules import solver
from ftx.formats.sequence_rows import Row, Table, Top, with_tables
from ftx.model.elements import BasicEvent, Element
from ftx.model.event_trees import InitiatingEvent
from ftx.model.rules import Action, Clause, Combination, Criterion, CutSetRule
from tests.support import close, holds, random_model, states
from tests.support import rule_plants as ruled


def near(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-11)


class Total:
    """`counts` has, for each initiator, how many times each state counts."""

    def __init__(self, chances, frequencies, counts):
        self.chances, self.frequencies, self.counts = chances, frequencies, counts
        self.states = states(chances)

    def mean(self, function, chances=None):
        p = self.chances | (chances or {})
        weights = {s: math.prod(p[x] if x in s else 1 - p[x] for x in p) for s in self.states}
        return math.fsum(
            frequency * weight * function(initiator, state)
            for initiator, frequency in self.frequencies.items()
            for state, weight in weights.items()
        )

    def value(self, chances=None):
        return self.mean(lambda i, state: self.counts[i][state], chances)

    def ends(self, names):
        return [self.value(dict.fromkeys(names, p)) for p in (0.0, 1.0)]

    def rise(self, name, sign):
        def step(i, state):
            return max(0, sign * (self.counts[i][state | {name}] - self.counts[i][state - {name}]))

        return self.mean(step)

    @cache  # noqa: B019
    def cut_sets(self, initiator):
        found, counts = [], self.counts[initiator]
        for least in range(1, max(counts.values()) + 1):
            true = [s for s in self.states if counts[s] >= least]
            found.append([s for s in true if not any(other < s for other in true)])
        return found

    def union(self, name):
        def layers(i, state):
            return sum(any(name in s and s <= state for s in sets) for sets in self.cut_sets(i))

        return self.mean(layers)


def without_rules(seed):
    """The sequences of one tree exclude each other, and those of the other can overlap."""
    rng, model = random.Random(seed), random_model(seed, seed % 2 == 0, events=6)
    events = tuple(replace(e, expression=e.expression or 1e-12) for e in model.basic_events)
    model = replace(model, basic_events=events)
    gates = [gate.name for gate in model.gates]
    asked = rng.sample(gates, min(3, len(gates)))
    drawn = [[Top(x, x in failed) for x in asked] for failed in states(asked)]
    loose = [[Top(x, rng.random() < 0.7) for x in rng.sample(gates, 2)] for _ in range(3)]
    paths = {"I1": rng.sample(drawn, 3), "I2": loose}
    frequencies = {"I1": 0.5, "I2": 3.0}
    tables = [
        Table(
            InitiatingEvent(i, frequency=frequencies[i]),
            Element(f"E{i}"),
            tuple(Row(Element(f"{i}:{n}"), tuple(tops)) for n, tops in enumerate(own)),
        )
        for i, own in paths.items()
    ]
    chances = {event.name: event.expression for event in model.basic_events}
    counts = {
        i: {
            state: int(any(all(holds(model, x, state) == bad for x, bad in tops) for tops in own))
            for state in states(chances)
        }
        for i, own in paths.items()
    }
    return with_tables(model, tables), Total(chances, frequencies, counts)


def with_rules(model, sequences):
    """The sum of the sequences after rules. Events of probability 0 would be flags."""
    events = tuple(replace(e, expression=e.expression or 1e-4) for e in model.basic_events)
    chances = {event.name: event.expression for event in events}
    counts = {i: dict.fromkeys(states(chances), 0) for i in ("I1", "I2")}
    for own in sequences.values():
        sets = own.processed(own.sets())
        succeeded = {s for gate, failed in own.tops if not failed for s in own.tree(gate)}
        forbidden = [s for s in succeeded if not own.is_deleted(s)]
        for state in states(chances):
            now = {x if x in state else f"/{x}" for x in chances}
            happens = any(s <= now for s in sets) and not any(s <= now for s in forbidden)
            counts[own.initiator][state] += happens
    total = Total(chances, dict.fromkeys(counts, ruled.FREQUENCY), counts)
    # A rule that reaches every sequence, since those that none reaches would give their union.
    added = tuple(Action(kind, "t") for kind in ("add-event", "delete-event"))
    idle = CutSetRule("", (Clause(Combination("not", (Criterion("event", "t"),)), added),))
    events, rules = (*events, BasicEvent("t", 0.5)), (*model.cut_set_rules, idle)
    return replace(model, basic_events=events, cut_set_rules=rules), total


def analyzed(model, total, seed):
    rng, names = random.Random(seed), sorted(total.chances)
    groups = {f"G{n}": rng.sample(names, min(n, len(names))) for n in (1, 2, 3, 5)}
    (result,) = ftx.analyze(model, tops="all", groups=groups).results
    return result, groups


def assert_linear_measures(row, total, names):
    value, (without, given) = total.value(), total.ends(names)
    assert row.birnbaum == near(given - without)
    if value:
        assert (row.criticality, row.raw) == near((1 - without / value, given / value))
        assert row.rrw == (near(value / without) if without else math.inf)


def assert_measures(result, groups, total, merged):
    value, rows = total.value(), {row.event: row for row in result.importance}
    assert result.value == near(value)
    for name in total.chances:
        if (row := rows.get(name)) is None:
            assert total.ends([name]) == near([value, value])
            continue
        assert_linear_measures(row, total, [name])
        halves = dict.fromkeys(total.chances, 0.5)
        slope = total.value(halves | {name: 1.0}) - total.value(halves | {name: 0.0})
        assert row.structural == near(slope / sum(total.frequencies.values()))
        if not merged:
            assert math.isnan(row.fussell_vesely)
            continue
        assert row.fussell_vesely * value == near(total.union(name))
        assert (row.repair or 0) == near(total.rise(name, -1))
        assert row.failure is None or row.failure == near(total.rise(name, 1))
    for name, frequency in total.frequencies.items():
        own = total.mean(lambda i, state, name=name: (i == name) * total.counts[i][state])
        row = rows[name]
        assert (row.frequency, row.birnbaum, row.criticality * value) == near(
            (frequency, own / frequency, own)
        )
    found = {row.group: row for row in result.group_importance or ()}
    for name, members in groups.items():
        if name in found:
            assert_linear_measures(found[name], total, members)
        else:
            assert total.ends(members) == near([value, value])


@pytest.fixture(params=["merged", "bundled"])
def merged(request, monkeypatch):
    if request.param == "bundled":
        monkeypatch.setattr(measures, "_UNASKED_STEPS", 0)
    return request.param == "merged"


@pytest.mark.parametrize("seed", range(30))
def test_without_rules(seed, merged):
    model, total = without_rules(seed)
    assert_measures(*analyzed(model, total, seed), total, merged)


@pytest.mark.parametrize("seed", range(200, 225))
def test_after_rules(seed, merged):
    model, total = with_rules(*ruled.sequences(seed))
    assert_measures(*analyzed(model, total, seed), total, merged)


@pytest.mark.parametrize("seed", range(200, 225))
def test_groups_hold_where_sketches_leave_out_rare_states(seed, monkeypatch):
    monkeypatch.setattr(solver, "_FUNCTION_GRAIN", 1e-5)
    model, total = with_rules(*ruled.rare_sequences(3 * seed + 2, monkeypatch))
    result, groups = analyzed(model, total, seed)
    value = total.value()
    rows = [(row, [row.event]) for row in result.importance if row.event in total.chances]
    for row, members in rows + [(row, groups[row.group]) for row in result.group_importance]:
        without, given = total.ends(members)
        assert (row.raw * value, value / row.rrw) == close((given, without), 5e-3)


@pytest.mark.parametrize("seed", range(300, 320))
def test_estimates_are_sums_over_the_retained_sets_of_all_sequences(seed):
    model, sequences = ruled.sequences(seed)
    groups = {"G": ["a", "b"], "H": ["c", "r", "f"]}
    (result,) = ftx.check(model, tops="all", cutoff=0.0037, groups=groups).results
    sets = [s for own in sequences.values() for s in own.retained(0.0037)]
    chance = next(iter(sequences.values())).chance

    def rare_event(names, p):
        data = chance | {x: p for x in names if chance[x] or not names[1:]}  # groups spare flags
        data |= {f"/{x}": 1 - data[x] for x in names}
        return ruled.FREQUENCY * math.fsum(math.prod(map(data.get, s)) for s in sets)

    rows = [(row, [row.event]) for row in result.importance if row.frequency is None]
    for row, names in rows + [(row, groups[row.group]) for row in result.group_importance or ()]:
        whole, without, given = rare_event([], 0), rare_event(names, 0), rare_event(names, 1)
        found = row.estimate
        assert (found.birnbaum, found.fussell_vesely * whole, found.raw * whole) == near(
            (given - without, whole - without, given)
        )


WEIGHTED = """<opsa-mef><define-initiating-event name="I" event-tree="T"/>
<define-event-tree name="T"><define-functional-event name="F"/>
<define-sequence name="S1"/><define-sequence name="S2"/><define-sequence name="S3"/>
<initial-state><fork functional-event="F">
<path state="one">{quarter}<collect-formula><event name="x"/></collect-formula>
<sequence name="S1"/></path>
<path state="two">{quarter}<collect-formula><event name="x"/></collect-formula>
<sequence name="S2"/></path>
<path state="worse">{quarter}<set-basic-event name="x"><float value="0.3"/></set-basic-event>
<collect-formula><and><event name="x"/><event name="y"/></and></collect-formula>
<sequence name="S3"/></path></fork></initial-state></define-event-tree><model-data>
<define-basic-event name="x"><float value="0.1"/></define-basic-event>
<define-basic-event name="y"><float value="0.2"/></define-basic-event>
</model-data></opsa-mef>"""


def test_weighted_paths_add_up_and_keep_their_own_data(tmp_path, merged):
    quarter = '<collect-expression><float value="0.25"/></collect-expression>'
    (path := tmp_path / "weighted.xml").write_text(WEIGHTED.format(quarter=quarter))
    (result,) = ftx.analyze(path, tops="all", groups={"G": "?"}).results
    x, y = result.importance
    assert (x.criticality, x.raw, x.rrw) == close((1, 2.2 / 0.26, math.inf))
    assert (y.criticality, y.raw) == close((0.06 / 0.26, 0.5 / 0.26))
    assert not merged or (x.fussell_vesely, y.fussell_vesely) == close((1, 0.06 / 0.26))
    assert result.group_importance[0].raw == close(3 / 0.26)


def test_a_sum_above_certainty_has_no_importance(tmp_path):
    factor = '<collect-expression><float value="0.5"/></collect-expression>'
    text = WEIGHTED.replace("{quarter}", "", 1).format(quarter=factor).replace('"0.1"', '"1"')
    (path := tmp_path / "certain.xml").write_text(text)
    found = ftx.analyze(path, tops="all", groups={"G": "?"})
    assert (found.results[0].value, found.results[0].importance) == (1, ())
    assert found.results[0].group_importance is None
    assert any("has no importance" in each.message for each in found.diagnostics)
