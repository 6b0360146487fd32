"""Means over the mission, against closed forms."""

import math
from dataclasses import replace

import pytest

import ftx
from ftx.analysis.time_curves.sil import bands
from ftx.core.errors import ModelError, UsageError
from ftx.model.derived import LAST_VALUE, VALUE_OF
from ftx.model.elements import Attribute, BasicEvent, Parameter
from ftx.model.event_trees import Alignment, InitiatingEvent, Phase
from ftx.model.expression import MISSION_TIME, Operation, ParameterRef
from ftx.model.instructions import SetExpression
from tests.support import close, tree
from tests.support.assessments import plant

RATE, INTERVAL = 2e-5, 730.0
X = RATE * INTERVAL
TESTED = Operation("periodic-test", (RATE, INTERVAL, INTERVAL, MISSION_TIME))


def survival(x):
    """The mean of exp(-x u) for u from 0 to 1."""
    return -math.expm1(-x) / x


ONE = 1 - survival(X)
BOTH = 1 - 2 * survival(X) + survival(2 * X)
PAIR = tree("top = a & b", TESTED)


@pytest.fixture
def pair(tmp_path):
    ftx.write(PAIR, tmp_path / "pair.xml")
    return tmp_path / "pair.xml"


def codes(found):
    return [each.code for each in found.diagnostics]


def test_analyze_gives_the_mean_of_the_top_and_its_failure_frequency(cli, pair):
    document = cli("analyze", pair, "--sil", "--json").json
    (result,) = document["results"]
    assert result["probability"] == close(BOTH, 1e-8)
    assert result["failure_frequency"] == close(math.expm1(-X) ** 2 / INTERVAL, 1e-8)
    assert result["sil"] == {"low_demand": 4, "high_demand": 2}
    assert document["mean_over"] == 8760
    assert "SIL 2" in cli("analyze", pair, "--sil").out


@pytest.mark.parametrize("command", ["analyze", "check", "cutsets"])
def test_an_instant_is_said_beside_the_number(cli, pair, command):
    run = cli(command, pair)
    assert "instant-value" in run.err and "--average" in run.out
    assert "instant-value" not in cli(command, pair, "--average").err


def test_a_test_at_a_fixed_time_is_no_instant_of_the_mission():
    fixed = Operation("periodic-test", (RATE, INTERVAL, INTERVAL, 100.0))
    assert codes(ftx.analyze(tree("top = a & b", fixed))) == ["fixed-instant"]


def test_check_compares_like_with_like(cli, pair):
    (result,) = ftx.check(pair, average=True).results
    assert (result.probability, result.conventional) == (close(ONE**2, 1e-8), close(ONE**2, 1e-8))
    assert "each event's own mean" in cli("check", pair, "--average").out


@pytest.mark.parametrize("suffix", ["xml", "ftp"])
def test_convert_writes_the_means(cli, pair, suffix):
    out = pair.with_name(f"out.{suffix}")
    assert "written as its mean" in cli("convert", pair, "-o", out, "--average").out
    assert ftx.read(out).events["a"].expression == close(ONE, 1e-8)


def test_a_repairable_component_behind_a_parameter():
    law = Parameter("q", Operation("GLM", (0.0, 1e-3, 0.05, MISSION_TIME)))
    model = replace(tree("top = a", ParameterRef("q")), parameters=(law,), mission_time=40.0)
    mean = (1 - survival(0.051 * 40)) / 51
    (result,) = ftx.analyze(model, average=True).results
    assert (result.probability, result.failure_frequency) == close((mean, 1e-3 * (1 - mean)))
    found = ftx.check(model, average=True)
    assert (found.results[0].probability, codes(found)) == (close(mean), ["event-means"])


def test_a_frequency_that_varies_with_the_rest():
    rising = Operation("mul", (1e-4, MISSION_TIME))
    events = (BasicEvent("i", rising, True), BasicEvent("a", rising))
    model = replace(tree("top = i & a"), basic_events=events, mission_time=1000.0)
    (result,) = ftx.analyze(model, average=True).results
    assert (result.probability, result.frequency) == close((0.05, 0.01 / 3))


def test_sequences_totals_and_rules(tmp_path):
    schedule = "".join(f'<float value="{x}"/>' for x in TESTED.args[:3])
    law = f"<periodic-test>{schedule}<system-mission-time/></periodic-test>"
    (tmp_path / "m.xml").write_text(
        '<opsa-mef><define-initiating-event name="I" event-tree="T"><parameter name="f"/>'
        '</define-initiating-event><define-event-tree name="T"><define-sequence name="S"/>'
        '<initial-state><collect-formula><gate name="top"/></collect-formula><sequence name="S"/>'
        '</initial-state></define-event-tree><define-fault-tree name="F"><define-gate name="top">'
        '<and><basic-event name="a"/><basic-event name="b"/></and></define-gate>'
        '</define-fault-tree><model-data><define-parameter name="f"><float value="3"/>'
        f'</define-parameter><define-basic-event name="a">{law}</define-basic-event>'
        f'<define-basic-event name="b">{law}</define-basic-event>'
        '<define-basic-event name="r"><float value="0.1"/></define-basic-event>'
        "</model-data></opsa-mef>"
    )
    (tmp_path / "rules.txt").write_text("if a * b then\n AddEvent = r;\nendif\n")
    found = ftx.analyze(tmp_path / "m.xml", average=True, rules=tmp_path / "rules.txt")
    for each in (found.results[0], *found.totals):
        assert each.frequency == close(3 * BOTH, 1e-8)
        assert each.after_rules.frequency == close(0.3 * BOTH, 1e-8)


def test_importance_is_from_the_means_of_the_events():
    (result,) = ftx.analyze(PAIR, average=True, importance=True).results
    assert result.probability == close(BOTH, 1e-8)
    assert result.importance[0].birnbaum == close(ONE, 1e-8)


def test_constants_alone_give_no_high_demand_band():
    (result,) = ftx.analyze(tree("top = a | c", {"a": TESTED, "c": 0.01}), sil=True).results
    assert result.probability == close(1 - 0.99 * (1 - ONE), 1e-8)
    assert result.sil == (1, None)


def test_bounds_of_an_instant_are_not_given_for_the_mean():
    (result,) = ftx.analyze(PAIR, average=True, time_limit=0).results
    assert (result.exact, result.probability, result.bounds) == (False, None, (0, 1))


def test_what_has_no_mean_is_refused():
    with pytest.raises(UsageError):
        ftx.analyze(PAIR, average=True, trials=10)
    law = Operation("exponential", (ParameterRef("rate"), MISSION_TIME))
    phase = Phase("all", 1.0, (SetExpression("parameter", "rate", 1e-3),))
    model = replace(
        tree("top = a", law),
        parameters=(Parameter("rate", 1e-4),),
        alignments=(Alignment("modes", (phase,)),),
    )
    for analysis in (ftx.analyze, ftx.check):
        with pytest.raises(ModelError) as refusal:
            analysis(model, average=True)
        assert "cannot-vary" in codes(refusal.value)


@pytest.mark.parametrize(
    ("values", "expected"),
    [((0.1, 1e-5), (0, 0)), ((0.01, 9e-6), (1, 1)), ((9e-4, 1e-7), (3, 2)), ((1e-7, 0), (4, 4))],
)
def test_a_band_includes_its_lower_limit(values, expected):
    assert bands(*values) == expected


@pytest.mark.parametrize("average", [False, True])
def test_a_test_at_a_time_of_its_own_is_said_to_be_one_instant(average):
    law = Operation("periodic-test", (RATE, INTERVAL, INTERVAL, 740.0))
    found = ftx.analyze(tree("top = a | b", law), average=average)
    assert found.results[0].probability == close(-math.expm1(-2 * RATE * 10))
    assert "fixed-instant" in [each.code for each in found.assumptions]
    assert "fixed-instant" not in codes(ftx.analyze(PAIR, average=average))


@pytest.mark.parametrize(
    ("law", "options"),
    [
        (Operation("exponential", (RATE, MISSION_TIME)), {"average": True}),
        (Operation("exponential", (RATE, MISSION_TIME)), {"curve": True}),
        (Operation("uniform-deviate", (0.1, 0.2)), {"trials": 10}),
    ],
)
def test_an_initiator_whose_tree_varies_is_said_to_be_held(law, options):
    model, source = plant(), tree("Start = seal | flange", law)
    marks = (Attribute(VALUE_OF, "Start"), Attribute(LAST_VALUE, "0.5"))
    model = replace(
        model,
        gates=(*model.gates, *source.gates),
        basic_events=(*model.basic_events, *source.basic_events),
        initiating_events=(InitiatingEvent("Leak", "LeakTree", 0.5, attributes=marks),),
    )
    assert "is held at" in str(ftx.analyze(model, tops="Melt", **options).assumptions)
    assert "is held at" not in str(ftx.analyze(model, tops="Melt").diagnostics)
