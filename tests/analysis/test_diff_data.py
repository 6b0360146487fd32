"""`diff` where the data lie apart from the logic, or are lacking."""

import json

import pytest

from tests.support import FIXTURES, close

FLIGHT = FIXTURES / "flight.json"
LOGIC = "T := (a | b)\nU := (a & c)\n"


def test_a_model_without_data_is_one_change(cli, tmp_path):
    a, b = tmp_path / "a.aralia", tmp_path / "b.aralia"
    a.write_text(LOGIC + "p(a) = 0.1\np(b) = 0.2\np(c) = 0.3\n")
    b.write_text(LOGIC.replace("&", "|"))
    run = cli("diff", a, b)
    assert run.status == 1
    assert run.out.startswith("Different: the logic of 1 top; B has no failure data\n")
    assert "other logic, 1 top: U" in run.out
    (change,) = cli("diff", b, a, "--json").json["changes"]
    assert (change["kind"], change["a"], change["b"]) == ("failure-data", False, True)


def test_each_side_takes_its_own_event_table(cli, tmp_path):
    (logic := tmp_path / "m.aralia").write_text(LOGIC)
    for side, p in (("a", 0.1), ("b", 0.5)):
        (tmp_path / f"{side}.csv").write_text(f"name,probability\na,{p}\nb,0.2\nc,0.3\n")
    tables = ("--with-a", tmp_path / "a.csv", "--with-b", tmp_path / "b.csv")
    found = cli("diff", logic, logic, *tables, "--json").json
    assert found["changes"] == [{"kind": "probability", "name": "a", "a": 0.1, "b": 0.5}]
    assert found["results"][0]["probability_b"] == close(0.6)


@pytest.mark.parametrize(
    "edit",
    [
        lambda missions: missions[0]["phases"][1].update(duration=11),
        lambda missions: missions[0]["phases"][1].update(top="no-landing"),
        lambda missions: missions[0]["phases"].reverse(),
        lambda missions: missions[0]["components"][0].update(rates=[0.0006, 0.0002, 0.0004]),
        lambda missions: missions[0]["components"].pop(),
        lambda missions: missions.clear(),
    ],
    ids=["duration", "top", "order", "rate", "component", "removed"],
)
def test_diff_sees_a_change_to_a_mission_alone(cli, tmp_path, edit):
    model, other = json.loads(FLIGHT.read_text("utf-8")), tmp_path / "other.json"
    other.write_text(json.dumps(model), "utf-8")
    assert cli("diff", FLIGHT, other).status == 0
    edit(model["missions"])
    other.write_text(json.dumps(model), "utf-8")
    for pair in ((FLIGHT, other), (other, FLIGHT)):
        run = cli("diff", *pair, "--json")
        assert run.status == 1 and run.json["equivalent"] is False
        assert "survey" in cli("diff", *pair).out
