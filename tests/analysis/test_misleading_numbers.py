"""Numbers that would mislead without a word: initiators, forks, totals, advice and defaults."""

import itertools
import json
import math
import random

import pytest

import ftx
from ftx.analysis.checking.advice import advice
from ftx.analysis.checking.verdict import split_error
from ftx.analysis.cut_sets.results import Retained
from tests.support import FIXTURES, close, tree


def ftap(folder, logic, data):
    path = folder / "model.ftp"
    lines = [*logic.split(";"), "ENDTREE", "PROCESS TOP", "IMPORT", *data.split(";"), "*XEQ", ""]
    path.write_text("\n".join(lines))
    return path


def collect(item):
    if isinstance(item, float):
        return f'<collect-expression><float value="{item}"/></collect-expression>'
    if item.startswith("<"):
        return f"<collect-formula>{item}</collect-formula>"
    event = f'<basic-event name="{item.lstrip("/")}"/>'
    return collect(f"<not>{event}</not>" if item[0] == "/" else event)


def fork(event, *paths):
    """Each path is what it collects, and then a fork or the name of a sequence."""
    text = ""
    for n, (*items, end) in enumerate(paths):
        end = end if end.startswith("<") else f'<sequence name="{end}"/>'
        text += f'<path state="s{n}">{"".join(map(collect, items))}{end}</path>'
    return f'<fork functional-event="{event}">{text}</fork>'


def event_tree(folder, start, damage=(), probabilities=(0.8, 0.7, 0.5), more=""):
    names = sorted({part.split('"')[0] for part in start.split('<sequence name="')[1:]})
    path = folder / "tree.xml"
    path.write_text(
        '<opsa-mef><define-initiating-event name="Flood" event-tree="T"><parameter name="rate"/>'
        '</define-initiating-event><define-event-tree name="T">'
        + "".join(f'<define-functional-event name="{x}"/>' for x in "FGH" if f'"{x}"' in start)
        + "".join(f'<define-sequence name="{x}"/>' for x in names)
        + f"<initial-state>\n{start}</initial-state></define-event-tree>"
        + "".join(
            f'<define-consequence name="c{x}"><initiating-event name="Flood"/>'
            f'<sequence name="{x}"/></define-consequence>'
            for x in damage
        )
        + '<define-consequence-group name="Damage">' * bool(damage)
        + "".join(f'<consequence name="c{x}"/>' for x in damage)
        + "</define-consequence-group>" * bool(damage)
        + more
        + '<model-data><define-parameter name="rate"><float value="0.02"/></define-parameter>'
        + "".join(
            f'<define-basic-event name="{x}"><float value="{p}"/></define-basic-event>'
            for x, p in zip("abc", probabilities, strict=True)
        )
        + "</model-data></opsa-mef>"
    )
    return path


def messages(found, code):
    return [each.message for each in found.diagnostics if each.code == code]


def damage(found):
    return next(total for total in found.totals if total.name == "Damage")


TWO_STARTS = "TOP + G1 G2;G1 * FIRE PUMP;G2 * LEAK VALVE", "2 FIRE I;.01 LEAK I;1e-4 PUMP;.06 VALVE"


def test_initiators_in_a_tree_have_importance(tmp_path, cli):
    path = ftap(tmp_path, *TWO_STARTS)
    rows = {row.event: row for row in ftx.check(path, importance=True).results[0].importance}
    for found in (rows["LEAK"], rows["LEAK"].estimate):
        assert (found.fussell_vesely, found.rrw, found.birnbaum) == close((0.75, 4, 0.06))
        assert math.isnan(found.raw)
    assert (rows["FIRE"].frequency, rows["FIRE"].criticality) == close((2, 0.25))
    listed = json.loads(cli("analyze", path, "--importance", "--json").out)["results"][0]
    assert [row["event"] for row in listed["importance"]] == ["LEAK", "VALVE", "FIRE", "PUMP"]
    assert listed["importance"][0]["raw"] is None
    cli("check", path, "--html", page := tmp_path / "page.html")
    assert "no RAW: LEAK (0.01), FIRE (2)" in page.read_text("utf-8")


def test_an_initiating_event_has_importance_after_rules(tmp_path):
    halving = (
        '<define-substitution name="s"><hypothesis><basic-event name="a"/></hypothesis>'
        '<source><basic-event name="a"/></source><target><basic-event name="c"/></target>'
        "</define-substitution>"
    )
    path = event_tree(tmp_path, fork("F", ("/a", "Ok"), ("a", "b", "Bad")), more=halving)
    found = ftx.check(path, tops="Bad", importance=True, sweep=True).results[0]
    row = found.importance[0]
    assert (row.event, row.criticality, row.rrw) == ("Flood", 1, math.inf)
    assert (row.birnbaum, row.estimate.birnbaum) == close((0.5 * 0.7, 0.5 * 0.7))
    assert all(point.error.before_rules is not None for point in found.sweep.cutoffs)


@pytest.mark.parametrize("command", ["analyze", "check", "cutsets"])
def test_sets_with_two_initiators_or_none_are_shown_with_the_numbers(tmp_path, cli, command):
    logic = "TOP + G1 G2 STRAY;G1 * FIRE LEAK VALVE;G2 * FIRE PUMP"
    text = cli(command, ftap(tmp_path, logic, TWO_STARTS[1] + ";.001 STRAY")).out
    assert "{FIRE, LEAK, VALVE} of TOP has more than one initiator; such sets are left out" in text
    assert "{STRAY} of TOP has no initiator; such sets are counted after every initiator" in text


@pytest.mark.parametrize("seed", range(25))
def test_odd_sets_agree_with_brute_force(tmp_path, seed):
    rng, names = random.Random(seed), ["I1", "I2", "I3", "A", "B"]
    sides = [[{*rng.sample(names, rng.randint(1, 2))} for _ in range(2)] for _ in range(2)]
    sides[0][0].add("I1")
    logic = ["TOP * S0 S1"]
    for i, side in enumerate(sides):
        logic.append(f"S{i} + G{i}0 G{i}1")
        logic += [f"G{i}{j} * {' '.join(sorted(each))}" for j, each in enumerate(side)]
    sets = [a | b for a, b in itertools.product(*sides)]
    counts = {len(s - {"A", "B"}) for s in sets if not any(other < s for other in sets)}
    data = ";".join(f".1 {x}{' I' * (x[0] == 'I')}" for x in sorted(set().union(*sets)))
    found = ftx.analyze(ftap(tmp_path, ";".join(logic), data))
    assert bool(messages(found, "two-initiators")) == (max(counts) > 1)
    assert bool(messages(found, "no-initiator")) == (0 in counts)


A_AND_B = '<and><basic-event name="a"/><basic-event name="b"/></and>'


@pytest.mark.parametrize(
    ("paths", "fault"),
    [
        ([(0.8, "X"), (0.02, "Y")], "add up to 0.82"),
        ([(0.9999, "X"), (1e-5, "Y")], "add up to 0.99991"),
        ([("X",), (0.7, "Y"), (0.6, "Z")], "add up to 1.3"),
        ([("a", 0.5, "X"), ("a", 0.4, "Y"), ("/a", "Z")], "add up to 0.9"),
        ([("/a", "X"), ("b", "Y")], "s0 and s1 can both hold"),
        ([("/a", "X"), (A_AND_B, "Y")], "none of them holds"),
        ([(0.333, "X"), (0.333, "Y"), (0.333, "Z")], None),
        ([(1.0, "X"), (0.001, "Y")], None),
        ([("X",), (0.1, "Y")], None),
        ([("X",), ("a", "Y")], None),
        ([("a", "Y")], None),
        ([("/a", "X"), ("a", 0.1, "Y")], None),
        ([("/a", "X"), (A_AND_B, "Y"), ("a", "/b", "Z")], None),
        ([("b", fork("G", ("/a", "X"), (A_AND_B, "Y")))], None),
    ],
)
def test_forks_that_are_not_exclusive_and_complete(tmp_path, paths, fault):
    path = event_tree(tmp_path, fork("F", *paths))
    for found in (ftx.analyze(path), ftx.validate(path)):
        said = [each for each in found.diagnostics if each.code == "fork-paths"]
        assert [(fault in each.message, each.line) for each in said] == [(True, 2)] * bool(fault)


def without_success(first, second):
    return fork("F", (fork("G", ("Ok",), (second, "Late")),), (first, "Early"))


@pytest.mark.parametrize("engine", ["kernel", "dd"])
@pytest.mark.parametrize(("a", "b"), [(0.8, 0.7), (0.1, 0.2)])
def test_a_total_of_overlapping_sequences_is_their_union(tmp_path, a, b, engine):
    path = event_tree(tmp_path, without_success("a", "b"), ["Early", "Late"], (a, b, 0.5))
    found = ftx.check(path, engine=engine)
    total, union = damage(found), a + b - a * b
    assert (total.probability, total.frequency) == close((union, 0.02 * union))
    assert total.overlap == (close(0.02 * (a + b)), True)
    assert total.error.success_branches == close(a * b / union)
    assert "overlap in Damage," in messages(found, "sequences-overlap")[0]
    assert found.totals[0].probability == 1


def test_overlapping_factors_give_bounds_and_never_more_than_one(tmp_path, cli):
    path = event_tree(tmp_path, without_success(0.8, 0.7), ["Early", "Late"])
    total = damage(ftx.analyze(path))
    assert (total.exact, total.probability, total.bounds) == (False, None, (0.8, 1))
    assert "sequences-overlap" in cli("analyze", path, "--json").out


@pytest.mark.parametrize("seed", range(30))
def test_totals_agree_with_brute_force(tmp_path, seed):
    rng, paths = random.Random(seed), []

    def grown(events, taken):
        if not events or (taken and rng.random() < 0.2):
            paths.append((name := rng.choice("WXYZ"), taken))
            return name
        x = rng.choice("abc")
        turns = [(f"/{x}",) if rng.random() < 0.5 else (), (x,)]
        return fork(events[0], *((*turn, grown(events[1:], taken + turn)) for turn in turns))

    start = grown("FGH", ())
    members = sorted({name for name, _ in paths})[:3]
    expected = 0.0
    for states in itertools.product([False, True], repeat=3):
        true = {x if on else f"/{x}" for x, on in zip("abc", states, strict=True)}
        if any(name in members and true.issuperset(taken) for name, taken in paths):
            probabilities = zip((0.3, 0.2, 0.1), states, strict=True)
            expected += math.prod(p if on else 1 - p for p, on in probabilities)
    found = ftx.analyze(event_tree(tmp_path, start, members, (0.3, 0.2, 0.1)))
    assert damage(found).probability == close(expected)
    assert not messages(found, "fork-paths")


def test_a_sound_model_has_nothing_to_say():
    found = ftx.analyze(FIXTURES / "plant.xml")
    assert not any(total.overlap for total in found.totals)
    assert not {"fork-paths", "sequences-overlap"} & {each.code for each in found.diagnostics}


def test_no_advice_to_lower_a_cutoff_that_hides_a_worse_error(cli, tmp_path):
    groups = (" | ".join(f"e{i}_{j}" for j in range(10)) for i in range(40))
    model = tree("Top = " + " & ".join(f"({each})" for each in groups))
    ftx.convert(model, path := tmp_path / "wide.xml")
    text = cli("check", path, "--sweep").out
    # (1 - 1/e) / (1 - 0.9^10)^40 = 1.77e7
    assert "17.7 million times the exact one" in text
    assert "lower the cut-off" not in text
    assert "×-" not in text


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ((0.5, 1.0, 1.0, 1.0), "Truncation is the main cause: lower the cut-off."),
        ((0.5, 1.0, 1.0, 1.0, 0.4), "before a rule raised them are the main cause"),
        ((0.5, 0.6, 0.6, 1.0), "success branches is the main cause: a lower cut-off will not help"),
        ((0.1, 0.8, 0.8, 1.0), "not enough. With all the sets the error is -20.00%"),
    ],
)
def test_advice_names_the_true_cause(values, words):
    retained = Retained(1e-9, None, 1, None, None)
    assert words in " ".join(advice("under", split_error(*values), retained, 0.05))


@pytest.mark.parametrize("command", ["analyze", "check", "cutsets"])
def test_a_default_mission_time_is_said_only_where_it_decides(tmp_path, cli, command):
    path = event_tree(tmp_path, fork("F", ("/a", "Ok"), ("a", "Bad")))
    assert "mission time" not in cli(command, path).out
    law = '<exponential><float value="1e-5"/><system-mission-time/></exponential>'
    path.write_text(path.read_text().replace('<float value="0.8"/>', law))
    assert "mission time of 8,760 h is ftx's default" in cli(command, path).out
    said = json.loads(cli(command, path, "--json").out)["assumptions"]
    assert [each["code"] for each in said] == ["default-mission-time"]
    assert "mission time" not in cli(command, path, "--mission-time", 8760).out


def test_a_default_cutoff_is_said_only_where_it_decides():
    rare = tree("Top = a & b", 1e-7)
    assert [each.code for each in ftx.check(rare).assumptions] == ["default-cutoff"]
    assert ftx.check(rare, cutoff=1e-12).assumptions is None
    assert ftx.check(tree("Top = a & b")).assumptions is None


def test_a_negated_gate_of_flags_is_suggested_as_a_delete_term(tmp_path):
    path = ftap(tmp_path, "TOP * P Q -BAN;BAN * ON1 ON2", "0.3 P;0.5 Q;1.0 ON1;1.0 ON2")
    assert "--delete-term BAN" in str(ftx.analyze(path).diagnostics)
    (result,) = ftx.check(path, delete_terms="BAN").results
    assert (result.value, result.verdict) == (close(0.15), "pass")


def test_an_event_tree_as_the_root_is_read(tmp_path):
    (tmp_path / "t.xml").write_text(
        '<define-event-tree name="Drain"><define-sequence name="Dry"/>'
        '<initial-state><sequence name="Dry"/></initial-state></define-event-tree>'
    )
    assert [each.name for each in ftx.read(tmp_path / "t.xml").event_trees] == ["Drain"]


def test_a_flag_on_an_initiator_makes_it_a_constant():
    (result,) = ftx.analyze(FIXTURES / "invalid" / "flag-on-initiator.json").results
    assert (result.probability, result.frequency) == (0.1, None)
