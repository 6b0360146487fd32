"""`diff` where the data lie apart from the logic, or are lacking."""

from tests.support import close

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
