"""Names that a format cuts or puts in capitals come home through the name table."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ftx
from ftx.core.errors import ModelError
from ftx.formats import reading
from ftx.formats.features import EVERYTHING, holding
from ftx.formats.names import NameRule, spellings
from ftx.formats.table import Format
from ftx.model.transform import renamed
from tests.support import tree
from tests.support.assessments import whole

SHORT = NameRule(reserved=frozenset({"or"}), max_length=6, case="upper")
BESIDE = Format(
    "beside", "B", "ftx.formats.json", (), None, EVERYTHING, SHORT._replace(side_file=True)
)
INSIDE = Format(
    "inside",
    "I",
    "ftx.formats.faunet.named",
    (),
    None,
    holding("probabilities"),
    SHORT._replace(comment="#"),
)
ODD = {"a": "pump", "b": "Pump", "c": "PUMP", "d": 'a "long"\nnäme', "T": "or"}
MODEL = renamed(tree("T = a | b | c | d"), ODD.__getitem__)


@pytest.fixture(autouse=True)
def _with_formats(monkeypatch):
    bare = BESIDE._replace(name="bare", names=SHORT)
    monkeypatch.setattr(reading, "FORMATS", (*reading.FORMATS, BESIDE, INSIDE, bare))


@given(st.lists(st.text("aAoOrR_1/ß", min_size=1, max_size=9), unique=True))
def test_spellings_are_legal_and_distinct_in_any_order(names):
    spelt = spellings(names, SHORT)
    assert len(set(spelt.values())) == len(names)
    assert all(re.fullmatch("(?!OR$)[A-Z][A-Z0-9_]{0,5}", text) for text in spelt.values())
    assert spellings(reversed(names), SHORT) == spelt


@pytest.mark.parametrize("form", ["beside", "inside"])
def test_the_originals_come_back(tmp_path, form):
    assert ftx.write(MODEL, tmp_path / "out", format=form).losses == ()
    assert "PUMP_1" in (tmp_path / "out").read_text()
    copy = ftx.read(tmp_path / "out", format=form)
    assert (copy.gates, copy.basic_events) == (MODEL.gates, MODEL.basic_events)


def test_names_of_every_kind_come_back(tmp_path):
    ftx.write(whole(), tmp_path / "out", format="beside")
    assert not re.search("LeakTree|Cooling|Outage|Pumps|diesel", (tmp_path / "out").read_text())
    assert ftx.read(tmp_path / "out", format="beside") == whole()


def test_without_a_table_the_loss_is_reported(tmp_path):
    (loss,) = ftx.write(MODEL, tmp_path / "out", format="bare").losses
    assert set(loss.names) == set(ODD.values()) - {"PUMP"}


def test_an_earlier_table_does_not_rename_a_later_model(tmp_path):
    ftx.write(tree("top = a | b"), tmp_path / "out", format="beside")
    ftx.write(tree("TOP = A | B"), tmp_path / "out", format="beside")
    assert ftx.read(tmp_path / "out", format="beside").top_names == ("TOP",)


@pytest.mark.parametrize("line", ["ftx-name A", 'ftx-name A "z"', 'ftx-name C "a"', "rubbish"])
def test_a_damaged_table_is_an_error(tmp_path, line):
    ftx.write(tree("TOP = a | C"), tmp_path / "out", format="beside")
    with (tmp_path / "out.names").open("a") as file:
        file.write(line)
    with pytest.raises(ModelError) as refusal:
        ftx.read(tmp_path / "out", format="beside")
    (problem,) = refusal.value.diagnostics
    assert (problem.code, problem.file) == ("name-table", str(tmp_path / "out.names"))
