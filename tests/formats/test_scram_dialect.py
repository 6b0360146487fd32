"""What ftx writes as MEF is accepted by SCRAM."""

import subprocess
from dataclasses import replace

import pytest

import ftx
from ftx.model.elements import BasicEvent, Parameter
from ftx.model.expression import ParameterRef
from tests.support import ROOT, close, tree

FIXTURES = ROOT / "fixtures"
TREE = """<opsa-mef>
<define-initiating-event name="I" {start}>{source}</define-initiating-event>{more}
<define-event-tree name="E"><define-sequence name="S"/><initial-state>{step}
<collect-formula><gate name="T"/></collect-formula><sequence name="S"/></initial-state>
</define-event-tree><define-fault-tree name="F">
<define-gate name="T"><or><basic-event name="a"/><basic-event name="b"/></or></define-gate>
<define-basic-event name="a"><parameter name="p"/></define-basic-event>
<define-basic-event name="b"><float value="0.2"/></define-basic-event>
<define-basic-event name="trip"><float value="{trip}"/></define-basic-event>
<define-parameter name="p"><float value="0.1"/></define-parameter>
</define-fault-tree></opsa-mef>"""
GROUP = (
    '<define-initiating-event-group name="G" event-tree="E"><initiating-event name="I"/>'
    "</define-initiating-event-group>"
)


def status(scram, *words):
    return subprocess.run([scram, *words], capture_output=True, check=False).returncode


@pytest.mark.parametrize("frequency", [2.5, ParameterRef("f")])
def test_a_frequency_above_one_is_kept_where_scram_cannot_misread_it(scram, tmp_path, frequency):
    model = tree("T = a & b")
    events = (BasicEvent("a", frequency, True), BasicEvent("b", 0.1))
    model = replace(model, basic_events=events, parameters=(Parameter("f", 2.5),))
    assert not ftx.write(model, out := tmp_path / "m.xml").losses
    assert ftx.read(out).basic_events == events
    assert status(scram, "--validate", out) == 0
    assert status(scram, "--probability", "true", out) != 0
    assert status(scram, "--probability", "true", FIXTURES / "cooling.xml") == 0


@pytest.mark.parametrize(
    "name", ["plant.xml", "version-1.json", "formats/mard", "formats/feedwater.ftp"]
)
def test_scram_validates_its_dialect(scram, tmp_path, name):
    ftx.convert(FIXTURES / name, tmp_path / "m.xml", to="mef-scram", allow_loss=True)
    assert status(scram, "--validate", tmp_path / "m.xml") == 0


def test_scram_validates_a_whole_project(scram, corpus, tmp_path):
    done = ftx.convert(corpus / "mhtgr" / "mard", tmp_path / "m.xml", to="mef-scram")
    assert [loss.feature for loss in done.losses] == ["consequences"]
    assert status(scram, "--validate", tmp_path / "m.xml") == 0


@pytest.mark.parametrize(
    ("parts", "lost", "frequency"),
    [
        ({}, "initiating-events", 3 * 0.28),
        ({"source": '<parameter name="p"/>', "trip": 0.5}, "initiating-events", 0.1 * 0.28),
        ({"start": "", "more": GROUP}, "initiating-event-groups", 3 * 0.28),
        (
            {"step": '<set-gate name="T"><basic-event name="b"/></set-gate>', "trip": 0.5},
            "event-trees",
            0.5 * 0.2,
        ),
        (
            {"step": '<set-parameter name="p"><float value="0.5"/></set-parameter>'},
            "event-trees",
            3 * 0.6,
        ),
    ],
)
def test_sequences_keep_their_frequency(scram, cli, tmp_path, parts, lost, frequency):
    usual = {"start": 'event-tree="E"', "source": '<basic-event name="trip"/>', "trip": 3}
    source, out = tmp_path / "in.xml", tmp_path / "out.xml"
    source.write_text(TREE.format_map({"more": "", "step": "", **usual, **parts}))
    done = ftx.convert(source, out, to="mef-scram", allow_loss=True)
    assert lost in [loss.feature for loss in done.losses]
    assert done.equivalent == (status(scram, "--probability", "true", out) == 0)
    assert status(scram, "--validate", out) == 0
    (result,) = cli("analyze", out, "--top", "S", "--json").json["results"]
    assert result["frequency"] == close(frequency)
