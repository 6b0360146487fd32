from dataclasses import replace

import pytest

import ftx
from ftx.model.flag_sets import Flag, FlagSet, FlagSetUse
from tests.support import close, tree

OUTAGE = FlagSet("Outage", (Flag("a", True), Flag("c", False)))
HEADING = "flag set,event,value\n"


@pytest.fixture
def beside(tmp_path):
    def files(*tables, encoding="utf-8", suffix="csv", **parts):
        model = tree("top = a & b | c", {"a": 0.1, "b": 0.2, "c": 0.3})
        uses = (FlagSetUse("top", "gate", "Outage"),)
        paths = [*ftx.write(replace(model, flag_set_uses=uses, **parts), tmp_path / "m.json").files]
        for number, table in enumerate(tables):
            paths.append(tmp_path / f"flags{number}.{suffix}")
            paths[-1].write_bytes(table.encode(encoding))
        return paths

    return files


@pytest.mark.parametrize(
    ("table", "how"),
    [
        (HEADING + "Outage,a,true\nOutage,c,false\n", {}),
        (HEADING + "OUTAGE,A,T\noutage,C,0\nOUTAGE,a,1", {"suffix": "txt"}),
        ('sep=;\r\n"Flag Set";"Event";"Value"\r\nOutage; a ;TRUE\r\n;;\r\nOutage;c;F\r\n', {}),
        (
            "Flags of unit 2\n\nvalue\tnote\tevent\tflag_set\n1\tx\ta\tOutage\n0\t\tc\tOutage\n",
            {"encoding": "utf-16"},
        ),
    ],
)
def test_a_table_as_people_save_it(beside, table, how):
    paths = beside(table, **how)
    for model in (ftx.read(paths), ftx.read(paths[::-1]), ftx.read(paths, format="json")):
        assert (model.flag_sets, model.diagnostics) == ((OUTAGE,), ())
    assert ftx.analyze(paths).results[0].probability == close(0.2)


def test_a_row_without_an_event_is_an_empty_set(beside):
    assert ftx.read(beside(HEADING + "Outage\n")).flag_sets == (FlagSet("Outage"),)


def test_every_faulty_row_is_located(beside):
    rows = "Outage,a,true\nOutage,A,false\nOutage,b,0.5\nOutage,c,\n,c,true\nOutage,,true\n"
    found = ftx.validate(beside(HEADING + rows)).errors
    assert [(d.code, d.line) for d in found] == [("flag-table", n) for n in (3, 4, 5, 6, 7)]


def test_two_tables_must_agree(beside):
    one = HEADING + "Outage,a,true\n"
    assert ftx.validate(beside(one, one), strict=True).valid
    (found,) = ftx.validate(beside(one, one + "Outage,b,true\n")).errors
    assert "differs in b" in found.message


def test_a_table_replaces_the_set_of_the_model_and_says_so(beside):
    model = ftx.read(beside(HEADING + "outage,a,true\n", flag_sets=(OUTAGE,)))
    assert model.flag_sets == (FlagSet("Outage", (Flag("a", True),)),)
    assert [(d.code, d.line) for d in model.diagnostics] == [("flag-set-replaced", 2)]
