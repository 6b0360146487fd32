"""A conversion keeps the values that the target tool gives, or names the loss."""

from dataclasses import replace

import pytest

import ftx
from ftx.conversion import proof
from ftx.equivalence.comparison import Decision
from ftx.formats._shared import reshaping
from ftx.model.elements import BasicEvent, Element, HouseEvent
from ftx.model.event_trees import (
    Alignment,
    Branch,
    EventTree,
    Fork,
    ForkPath,
    InitiatingEvent,
    Mention,
    Phase,
    Procedure,
)
from ftx.model.expression import MISSION_TIME
from ftx.model.formula import Ref
from ftx.model.instructions import CollectFormula
from ftx.model.transform import retyped
from tests.conversion.random_plants import op
from tests.support import close, tree
from tests.support.assessments import plant
from tests.support.scram import by_scram


def with_data(text, houses=(), starts=(), **data):
    model = retyped(tree(text), houses, "house-event")
    events = (e for e in model.basic_events if e.name not in houses)
    return replace(
        model,
        basic_events=tuple(
            BasicEvent(e.name, data.get(e.name, 0.1), e.name in starts) for e in events
        ),
        house_events=tuple(map(HouseEvent, houses)),
    )


def storms():
    """Wind is switched off, and still calls on the battery 4 times a year."""
    text = "Dark = wind & winter | ice & line | battery"
    return with_data(text, ("winter",), ("wind", "ice"), wind=4.0, ice=0.5, line=0.2, battery=0.01)


@pytest.mark.parametrize("how", [ftx.convert, ftx.simplify])
@pytest.mark.parametrize("name", ["m.ftp", "m.xml", "m.mard", "m.dat"])
def test_a_folded_initiator_still_counts(tmp_path, how, name):
    how(storms(), tmp_path / name)
    (result,) = ftx.analyze(tmp_path / name, tops="Dark").results
    assert result.frequency == close(4 * 0.01 + 0.5 * (1 - 0.8 * 0.99))


def test_the_proof_sees_a_folded_initiator(tmp_path, monkeypatch):
    monkeypatch.setattr(reshaping, "written_initiators", lambda model: {})
    with pytest.raises(ftx.InternalError, match="initiator wind counts for Dark"):
        ftx.convert(storms(), tmp_path / "m.ftp")


def test_a_tree_of_two_initiators_is_repeated(tmp_path):
    (leak,) = plant().initiating_events
    model = replace(plant(), initiating_events=(leak, replace(leak, name="Burst", frequency=0.5)))
    assert ftx.convert(model, tmp_path / "m.mard").equivalent
    ok = ftx.analyze(tmp_path / "m.mard", tops="OK").results
    assert [r.frequency for r in ok] == [close(f * 0.99 * 0.94) for f in (2, 0.5)]


def test_gates_for_sequences_keep_their_switches(tmp_path):
    ftx.convert(plant(), tmp_path / "m.dat")
    (result,) = ftx.analyze(tmp_path / "m.dat", tops="Melt", overrides={"off": True}).results
    assert result.frequency == close(2 * (1 - 0.99 * 0.94))


def test_a_ladder_is_proved_without_a_search(tmp_path, monkeypatch):
    def by_form(circuit, pairs, limits):
        return [Decision(a == b or None) for a, b in pairs]

    monkeypatch.setattr(proof, "decide", by_form)
    events = ", ".join(f"e{n}" for n in range(60))
    assert ftx.convert(tree(f"T = atleast(3, {events})"), tmp_path / "m.dat").equivalent


TIMED = with_data("T = a", a=op("exponential", 0.01, MISSION_TIME))
YEAR = Alignment("Year", (Phase("Running", 0.75), Phase("Outage", 0.25)))


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (replace(TIMED, mission_time=100.0), 0.632121),
        (
            replace(
                with_data("T = a", a=op("exponential", 1 / 8760, MISSION_TIME)), alignments=(YEAR,)
            ),
            0.632121,
        ),
        (with_data("T = a", a=op("histogram", 0.0, 1.0, 0.2, 4.0, 0.6)), 0.5),
        (with_data("T = a", a=op("mod", 2.75, 1.0)), 0.75),
        (with_data("T = a", a=op("GLM", 0.25, 0.0, 0.0, MISSION_TIME)), 0.25),
        (with_data("T = a", a=op("lognormal-deviate", 0.3, 10.0, 0.95)), 0.3),
        (with_data("T = atleast(2, a, b, G); G = b | h", ("h",)), 0.1),
        (replace(tree("U = T & c; T = a | b"), tops=("T", "U")), 0.19),
        (with_data("T = fire & a", (), ("fire",), fire=0.5), 0.05),
    ],
)
def test_scram_gets_our_value(scram, tmp_path, model, expected):
    assert ftx.write(model, tmp_path / "m.xml", format="mef-scram").equivalent
    assert by_scram(scram, tmp_path / "m.xml")[None, "T"] == close(expected, 1e-5)


@pytest.mark.parametrize("text", ["T = fire & a | flood & b", "T = fire & a | b"])
def test_a_frequency_that_scram_would_get_wrong_is_a_loss(tmp_path, text):
    with pytest.raises(ftx.LossError, match="frequency of T"):
        ftx.write(with_data(text, (), ("fire", "flood")), tmp_path / "m.xml", format="mef-scram")


@pytest.mark.parametrize(
    "model",
    [
        with_data("T = a", a=op("histogram", 0.1, 0.2, 0.9, 0.3, 0.0, 0.7, 0.3)),
        with_data("T = a", a=op("div", op("mod", 7.9, 4.2), 10.0)),
        replace(with_data("T = a", a=op("exponential", 1e-4, MISSION_TIME)), alignments=(YEAR,)),
    ],
)
def test_a_file_for_scram_is_read_as_scram_does(scram, tmp_path, model):
    ftx.write(model, out := tmp_path / "m.xml")
    read = ftx.read(out, format="mef-scram")
    assert ftx.analyze(read).results[0].probability == close(by_scram(scram, out)[None, "T"], 1e-5)
    assert "histogram-dialect" not in [d.code for d in read.diagnostics]
    warned = "histogram-dialect" in [d.code for d in ftx.read(out).diagnostics]
    assert warned == (model.events["a"].expression.op == "histogram")


def test_scram_counts_a_path_that_collects_nothing(scram, tmp_path):
    end = Mention("sequence", "S")
    paths = (
        ForkPath("bypass", Branch((), end)),
        ForkPath("bad", Branch((CollectFormula(Ref("T")),), end)),
    )
    forks = EventTree("E", Branch((), Fork("F", paths)), (Element("F"),), (Procedure("S"),))
    model = replace(
        tree("T = a | b"), event_trees=(forks,), initiating_events=(InitiatingEvent("I", "E"),)
    )
    assert ftx.write(model, tmp_path / "m.xml", format="mef-scram").equivalent
    assert by_scram(scram, tmp_path / "m.xml")[None, "S"] == 1


def test_other_tools_habits_are_read(tmp_path):
    path = tmp_path / "m.xml"
    gate = '<define-gate name="G"><formula><event name="x"/></formula></define-gate>'
    path.write_text(f'<open-psa pure="false">{gate}<define-basic-event name="x"/></open-psa>')
    assert ftx.read(path).events["G"].formula == Ref("x")
    ends = '<define-sequence name="7"/><initial-state><sequence name="7"/></initial-state>'
    path.write_text(f'<define-event-tree name="E">{ends}</define-event-tree>')
    assert ftx.read(path).event_trees[0].sequences[0].name == "7"
