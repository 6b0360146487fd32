"""What the formats share: detection, chosen tops, rates, and real models there and back."""

import math
from dataclasses import replace

import pytest

import ftx
from ftx.formats.reading import can_read, can_write, detect
from ftx.formats.source import Source
from ftx.formats.table import FORMATS
from ftx.model.elements import BasicEvent, HouseEvent, Parameter
from ftx.model.expression import MISSION_TIME, Operation, ParameterRef
from ftx.model.transform import renamed, retyped
from tests.support import close, tree

BOTH_WAYS = [f for f in FORMATS if f.extensions and can_read(f) and can_write(f)]
TWO_TOPS = "A = x & G; B = z | G; G = y | w"
# Each model, and the formats that must refuse it.
MODELS = {
    "aralia/chinese.xml": (),
    "aralia/baobab2.xml": (),
    "aralia/das9601.xml": ("galileo",),
    "pwr/XLOCA_Grp-1.JSInp": ("galileo", "aralia", "s2ml"),
    "pwr/LLOCA_Grp-1.JSInp": ("galileo", "aralia", "s2ml"),
    "galileo/ImportanceTest.dft": (),
    "openfta/theatre.fta": (),
    "scram/models/TwoTrain/common_cause.xml": (),
}


@pytest.mark.parametrize("target", BOTH_WAYS, ids=lambda entry: entry.name)
@pytest.mark.parametrize("name", MODELS)
def test_real_models_come_back_equivalent(corpus, tmp_path, name, target):
    source, out = corpus / name, tmp_path / f"out{target.extensions[0]}"
    if target.name in MODELS[name]:
        with pytest.raises(ftx.LossError):
            ftx.convert(source, out)
        return
    assert ftx.convert(source, out).equivalent
    assert ftx.diff(source, [source, out] if target.supplements else out).equivalent


def test_content_alone_finds_the_format_of_real_files(corpus):
    expected = {suffix: entry.name for entry in FORMATS for suffix in entry.extensions}
    for path in corpus.rglob("*"):
        if path.suffix in (".JSInp", ".ftp", ".ftl", ".FTL", ".MARD", ".dft", ".fta"):
            found = detect(Source(path.with_suffix(".txt"), path.read_bytes()))
            assert found.name == expected[path.suffix.lower()], path


@pytest.mark.parametrize("target", BOTH_WAYS, ids=lambda entry: entry.name)
def test_content_alone_finds_the_format_of_written_files(tmp_path, target):
    out = tmp_path / f"out{target.extensions[0]}"
    ftx.write(tree("T = atleast(2, a, b, G); G = c & d"), out)
    assert detect(Source(out.with_suffix(".txt"), out.read_bytes())) == target


def test_one_top_is_chosen_or_the_others_are_a_loss(cli, tmp_path):
    source, out = tmp_path / "in.xml", tmp_path / "out.dft"
    ftx.write(tree(TWO_TOPS), source)
    refused = cli("convert", source, "-o", out)
    assert refused.status == 1
    assert "choose one with --top" in refused.err
    allowed = cli("convert", source, "-o", out, "--allow-loss", "--json").json
    assert allowed["equivalent"] is False
    assert [x["names"] for x in allowed["losses"] if x["feature"] == "several-tops"] == [["B"]]
    assert cli("convert", source, "-o", out, "--top", "B", "--json").json["equivalent"]
    assert {*ftx.read(out).events} == {"B", "G", "y", "z", "w"}
    assert cli("convert", source, "-o", out, "--top", "C").status == 2


def test_a_sequence_can_be_the_top(corpus, tmp_path):
    source = corpus / "pwr/LLOCA_Grp-1.JSInp"
    ftx.convert(source, tmp_path / "out.ftp", tops=["S5"])
    (ours,) = ftx.analyze(tmp_path / "out.ftp").results
    assert ours.frequency == close(ftx.analyze(source, tops=["S5"]).results[0].frequency)


@pytest.mark.parametrize(
    ("name", "hours", "written"),
    [
        ("out.dft", None, Operation("exponential", (1e-4, MISSION_TIME))),
        ("out.dft", 24.0, close(1 - math.exp(-24e-4))),
        ("out.mard", None, Operation("exponential", (1e-4, 8760.0))),
        ("out.mard", 24.0, Operation("exponential", (1e-4, 24.0))),
    ],
)
def test_a_rate_is_kept_where_its_time_comes_back(tmp_path, name, hours, written):
    model = replace(
        tree("T = a | b"),
        basic_events=(
            BasicEvent("a", Operation("exponential", (ParameterRef("rate"), MISSION_TIME))),
            BasicEvent("b", 0.1),
        ),
        parameters=(Parameter("rate", 1e-4),),
        mission_time=hours,
    )
    ftx.write(model, tmp_path / name)
    assert ftx.read(tmp_path / name).events["a"].expression == written


@pytest.mark.parametrize("name", ["out.aralia", "out.mard"])
def test_a_dotted_name_without_data_comes_back(tmp_path, name):
    model = renamed(tree("T = a | b", {"a": None, "b": 0.1}), lambda text: f"unit.{text}")
    assert ftx.write(model, tmp_path / name).equivalent


def test_a_gate_that_a_switch_turns_off_keeps_its_initiator(tmp_path):
    model = replace(
        tree("T = trip & off & a"),
        basic_events=(BasicEvent("trip", 2.0, True), BasicEvent("a", 0.1)),
        house_events=(HouseEvent("off", False),),
    )
    ftx.write(retyped(model, {"off"}, "house-event"), tmp_path / "out.ftp")
    assert ftx.analyze(tmp_path / "out.ftp").results[0].frequency == 0


def test_a_folder_is_read_under_its_original_names(tmp_path):
    model = tree("Top = pump | valve")
    ftx.write(model, tmp_path / "plant.MARD")
    assert {*ftx.read(tmp_path).events} >= {*model.events}
