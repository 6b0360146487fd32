"""The audit neither condemns a right listing nor passes a wrong one."""

import subprocess

import pytest

import ftx
from tests.support import close, tree

PAIR = tree("Top = Fan & Vent", {"Fan": 0.0137, "Vent": 0.02})
STORM = """<opsa-mef>
<define-initiating-event name="Storm" event-tree="T"><float value="0.2"/></define-initiating-event>
<define-event-tree name="T"><define-functional-event name="F"/>
<define-sequence name="Wet"/><define-sequence name="Sunk"/><initial-state>
<fork functional-event="F">
<path state="a"><collect-formula><and><basic-event name="Pump"/><not><basic-event name="Hull"/>
</not></and></collect-formula><sequence name="Wet"/></path>
<path state="b"><collect-formula><basic-event name="Hull"/></collect-formula>
<sequence name="Sunk"/></path></fork></initial-state></define-event-tree>
<define-consequence name="A"><initiating-event name="Storm"/><sequence name="Wet"/>
</define-consequence>
<define-consequence name="B"><initiating-event name="Storm"/><sequence name="Sunk"/>
</define-consequence>
<define-consequence-group name="Loss"><consequence name="A"/><consequence name="B"/>
</define-consequence-group>
<define-fault-tree name="S"><define-gate name="Leak"><basic-event name="Hull"/></define-gate>
</define-fault-tree>
<model-data><define-basic-event name="Pump"><float value="0.03"/></define-basic-event>
<define-basic-event name="Hull"><float value="0.01"/></define-basic-event></model-data></opsa-mef>
"""
FACTORS = """<opsa-mef><define-initiating-event name="I" event-tree="T"/>
<define-event-tree name="T"><define-functional-event name="F"/>
<define-sequence name="Up"/><define-sequence name="Down"/><initial-state><fork functional-event="F">
<path state="a"><collect-expression><float value="0.7"/></collect-expression><sequence name="Up"/>
</path><path state="b"><collect-expression><float value="0.3"/></collect-expression>
<sequence name="Down"/></path></fork></initial-state></define-event-tree></opsa-mef>
"""
TIMED = """<opsa-mef><define-fault-tree name="T"><define-gate name="Top"><basic-event name="x"/>
</define-gate><define-basic-event name="x"><exponential><float value="2e-4"/><system-mission-time/>
</exponential></define-basic-event></define-fault-tree></opsa-mef>
"""


@pytest.fixture
def files(tmp_path):
    def write(model, listing=""):
        path = tmp_path / "m.xml"
        path.write_text(model) if isinstance(model, str) else ftx.convert(model, path)
        (tmp_path / "listing").write_text(listing)
        return path, "--against", tmp_path / "listing"

    return write


def by_scram(scram, words, *options):
    command = [scram, "--probability", "true", *options, words[0], "-o", words[2]]
    subprocess.run(command, check=True, capture_output=True, timeout=60)
    return words


def test_the_listings_mission_time_applies_unless_the_model_has_one(files, scram):
    model, _, report = by_scram(scram, files(TIMED), "--mission-time", "50")
    found = ftx.check(model, against=report)
    assert (found.passed, found.results[0].value) == (True, close(0.009950166250832))
    other = ftx.check(model, against=report, mission_time=10)
    assert other.failed and "made for a mission time of 50" in other.diagnostics[0].message


@pytest.mark.parametrize("name", ["sets.csv", "sets.xml"])
def test_a_written_listing_states_its_mission_time(files, tmp_path, name):
    ftx.cutsets(model := files(TIMED)[0], mission_time=50, output=tmp_path / name)
    assert ftx.check(model, against=tmp_path / name).passed


@pytest.mark.parametrize(
    ("total", "verdict", "status"),
    [
        ("0.0003", "unknown", 3),
        ("0.000", "unknown", 3),
        ("2.7e-4", "pass", 0),
        ("2.9e-4", "unknown", 3),
        ("0.0005", "over", 1),
    ],
)
def test_a_total_with_too_few_digits(cli, files, total, verdict, status):
    text = f"#,Prob/Freq,%,Cut Set\nTop,{total},100,Displaying 1 Cut Sets\n1,2.74e-4,100,Fan,Vent\n"
    words = files(PAIR, text)
    run = cli("check", *words, "--json")
    assert (run.json["results"][0]["audit"]["total"]["verdict"], run.status) == (verdict, status)
    assert ("too few digits" in cli("check", *words).out) == (verdict == "unknown")


def test_a_set_with_too_few_digits(cli, files):
    run = cli("check", *files(PAIR, "Prob,MCS\n0.000,Fan,Vent\n"))
    assert (run.status, "Too few digits" in run.out) == (3, True)


@pytest.mark.parametrize(
    "text",
    [
        "ID, Prob/Freq, Cut Set\n1,2.74e-4,Fan,Vent",
        "ID,Prob,%,MCS\n1,2.74e-4,100,Fan,Vent",
        '#,Prob/Freq,Total %,Cut Set\n1,2.74e-4,100%,"Fan,Vent"',
        "Cut set;Probability;Order\nFan * Vent;2,74e-4;2",
        "TOP,VALUE,MCS\nTOP,2.74E-4,FAN,VENT",
    ],
)
def test_usual_layouts_and_capitals(cli, files, text):
    assert cli("check", *files(PAIR, text)).status == 0


def test_case_counts_where_it_tells_events_apart(tmp_path):
    (tmp_path / "s.csv").write_text("MCS\nab\nAB\nAb\n")
    found = ftx.check(tree("Top = ab | Ab"), against=tmp_path / "s.csv").results[0].audit
    assert [(fault.kind, fault.line) for fault in found.faults] == [("unknown-event", 3)]


@pytest.mark.parametrize(
    ("column", "value", "status"),
    [
        ("Frequency", "1.00e-2", 1),
        ("Value", "1.00e-2", 1),
        ("Frequency", "2.00e-3", 0),
        ("Probability", "1.00e-2", 0),
    ],
)
def test_only_probabilities_may_lack_the_initiator(cli, files, column, value, status):
    run = cli("check", *files(STORM, f"Top,Initiator,{column},MCS\nSUNK,STORM,{value},Hull\n"))
    assert (run.status, "with the initiator's frequency" in run.out) == (status, bool(status))


def test_what_is_left_out_is_named_with_its_share(cli, files, tmp_path):
    words = files(STORM, "Top,Value,MCS\nSunk,2.00e-3,Hull\nLeak,1.00e-2,Hull\n")
    run = cli("check", *words, "--html", tmp_path / "page.html")
    assert run.status == 1
    for text in (run.out, (tmp_path / "page.html").read_text("utf-8")):
        assert "74.8% of Loss is not listed" in text
        assert "none missing" not in text
    coverage = cli("check", *words, "--json").json["results"][0]["audit"]["coverage"]
    assert coverage["unlisted"] == [{"name": "Wet", "initiator": "Storm", "value": close(5.94e-3)}]
    assert cli("check", *words, "--top", "Sunk").status == 0


def test_a_report_with_values_and_no_sets(cli, files, scram):
    words = by_scram(scram, files(FACTORS))
    run = cli("check", *words, "--json")
    totals = {r["name"]: r["audit"]["total"]["value"] for r in run.json["results"]}
    assert (run.status, totals) == (0, {"Up": 0.7, "Down": 0.3})
    words[2].write_text(words[2].read_text().replace('"0.3"', '"0.2"'))
    assert "TOTAL UNDER in 1 of 2" in cli("check", *words).out
