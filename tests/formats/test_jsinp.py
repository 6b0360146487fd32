import json
import subprocess
from dataclasses import replace

import pytest

import ftx
from ftx.conversion.lowering.pipeline import lower
from ftx.core.errors import LossError, ModelError
from ftx.formats.reading import format_named
from ftx.model.conventions import ProcessFlag
from ftx.model.elements import Attribute, BasicEvent
from tests.support import FIXTURES, close, corpus_rows, random_model, tree, true_states

COOLING = FIXTURES / "formats" / "cooling.JSInp"
INJECT = 0.5 * (3 * 0.01 * 0.9 + 0.001)
FLAG = ('"processf": " "', '"processf": "I"')
SAMPLE = ("XLOCA", "LLOCA", "LSSB", "ISL-RHR-HL", "FRI-MCR", "EQK-BIN1", "EQK-BIN7")
TOTALS = [
    r for r in corpus_rows("pwr/expected-totals.csv") if r.get("model", "LSSB").startswith(SAMPLE)
]


def edited(tmp_path, *changes):
    text = COOLING.read_text()
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    path = tmp_path / "edited.JSInp"
    path.write_text(text)
    return path


def sequences(source):
    return {r.name: r.frequency for r in ftx.analyze(source).results if r.kind == "sequence"}


def test_gates_are_scoped_by_tree_and_ids_are_kept():
    model = ftx.read(COOLING)
    assert sequences(model) == {"S3": close(2 * INJECT), "S4": close(2 * (1 - INJECT) * 0.25)}
    assert (model.top_names, model.cutoff, model.diagnostics) == (("INJECT", "RECIRC"), 1e-15, ())
    assert model.events["SUMP"].attributes == (Attribute("saphsolve-id", "14"),)
    assert model.initiating_events[0].attributes == (Attribute("saphsolve-id", "5"),)


@pytest.mark.parametrize(
    ("old", "new", "code", "line"),
    [
        ('"gtid": 7', '"gtid": 9', "undefined-id", 8),
        ("[11, 12, 13]", "[11, 12, 99]", "undefined-id", 9),
        ('"gateinput": [2], "ev', '"gateinput": [7], "ev', "undefined-id", 12),
        ("[262145]", "[262149]", "undefined-id", 15),
        ("[262145]", "[786433]", "unknown-code", 15),
        ("[11, 12, 13]", "[11, 12]", "wrong-count", 9),
        ("2147745793, ", "", "wrong-count", 16),
        ('"2/3"', '"2/4"', "wrong-count", 9),
        ('"2/3"', '"4/3"', "vote-number", 9),
        ('"2/3"', '"xor"', "unknown-code", 9),
        ('"compeventinput"', '"notinput"', "unknown-key", 10),
        ('"initf": "I"', '"initf": "I", "unit": "hours-1"', "unknown-key", 19),
        ('"id": "12"', '"id": "11"', "duplicate-id", 24),
        ("0.25", '"0,25"', "wrong-type", 26),
        ("0.25", "0,25", "malformed-json", 26),
        ("0.25", "2.5", "probability-range", 26),
        ('"value": 0.25, ', "", "missing-key", 26),
        ('0.25, "calctype": "1"', '0, "calctype": "I"', "unknown-code", 26),
        ('"initf": "I"', '"initf": "Q"', "unknown-code", 19),
        ("[14, 16]", "[14, 5]", "initiator-in-tree", 19),
    ],
)
def test_errors_are_located(tmp_path, old, new, code, line):
    with pytest.raises(ModelError) as caught:
        ftx.read(edited(tmp_path, (old, new)))
    found = [(d.code, d.line) for d in caught.value.diagnostics if d.severity == "error"]
    assert (code, line) in found


@pytest.mark.parametrize(
    ("old", "new", "code", "named"),
    [
        ('"ENoTrunc", "sizeval": 99', '"ESize", "sizeval": 1', "size-truncation", "ESize"),
        ('"usedual": false', '"usedual": true', "unknown-setting", "usedual"),
        ("NormalProbCutOff", "Other", "unknown-setting", "Other"),
        ('"ftcount"', '"colour": 1, "ftcount"', "unknown-key", "colour"),
        ('"sqcount": 2', '"sqcount": 3', "wrong-count", "sqcount"),
        ('"calctype": "3"', '"calctype": "Q"', "unknown-code", '"Q"'),
        ("PUMP-B", "PUMP-A", "duplicate-name", "PUMP-A_11"),
        ('1.0, "calctype": "T"', '0.5, "calctype": "T"', "constant-with-value", "HE-LEAK"),
    ],
)
def test_warnings_name_their_cause_and_change_no_value(tmp_path, old, new, code, named):
    model = ftx.read(edited(tmp_path, (old, new)))
    assert model.diagnostics[0].code == code and named in model.diagnostics[0].message
    assert sequences(model) == pytest.approx(sequences(COOLING), rel=1e-12)


def test_a_value_of_the_wrong_type_never_crashes(tmp_path):
    document, path = json.loads(COOLING.read_text()), tmp_path / "bad.JSInp"
    holders, refused = [document], 0
    for holder in holders:
        for key in holder if isinstance(holder, dict) else range(len(holder)):
            good = holder[key]
            holders += [good] if isinstance(good, dict | list) else []
            for holder[key] in (None, [{}], -1.5):
                path.write_text(json.dumps(document))
                try:
                    ftx.read(path)
                except ModelError:
                    refused += 1
            holder[key] = good
    assert refused > 300


def test_a_tree_without_gates_is_its_event(tmp_path):
    document, path = json.loads(COOLING.read_text()), tmp_path / "bare.JSInp"
    body = document["saphiresolveinput"]
    body["faulttreelist"][1] = {"ftheader": {"ftid": 2, "gtid": 8, "evid": 7, "numgates": 1}}
    body["eventlist"][3]["value"] = 0.125
    path.write_text(json.dumps(document))
    assert "tree-without-gates" in [d.code for d in ftx.read(path).diagnostics]
    ftx.convert(path, tmp_path / "copy.JSInp")
    for each in (path, tmp_path / "copy.JSInp"):
        assert sequences(each)["S4"] == close(2 * (1 - INJECT) * 0.125)


def test_groups_of_one_event_tree_are_one_model(tmp_path):
    other = edited(tmp_path, ('"seqid": 3', '"seqid": 9'))
    assert sequences([COOLING, other]).keys() == {"S3", "S4", "S9"}
    with pytest.raises(ModelError, match="SUMP"):
        ftx.read(COOLING, edited(tmp_path, ("0.25", "0.75")))
    with pytest.raises(ModelError, match="duplicate-definition"):
        ftx.read(COOLING, edited(tmp_path, ("[262145]", "[262146]")))


def test_process_flags_survive_conversions(tmp_path):
    path = edited(tmp_path, FLAG, ('"INJECT", "value": 1.0', '"INJECT", "value": 0.25'))
    for suffix in ("json", "xml", "JSInp", None):
        model = ftx.read(path)
        assert model.process_flags == (ProcessFlag("INJECT", "I", 0.25),)
        assert (model.convention, model.diagnostics) == ("saphire", ())
        if suffix:
            (path, *_) = ftx.convert(path, tmp_path / f"copy.{suffix}").files


def test_process_flags_in_the_attributes_of_version_1_are_read(tmp_path):
    old = FIXTURES / "formats" / "process-flag-attribute.xml"
    value = '<attribute name="saphsolve-value" value="0.125"/></attributes>'
    (path := tmp_path / "old.xml").write_text(old.read_text().replace("</attributes>", value))
    model = ftx.read(path)
    assert model.process_flags == (ProcessFlag("NoCooling", "I", 0.125),)
    assert (model.convention, model.events["NoCooling"].attributes) == ("saphire", ())


OTHER_GROUP = (('"seqid": 3', '"seqid": 8'), ('"seqid": 4', '"seqid": 9'))
NO_LEAK = ('1.0, "calctype": "T"', '0.0, "calctype": "F"')
SUMP_FAILED = ('0.25, "calctype": "1"', '1.0, "calctype": "T"')
PRUNED = ('"numinputs": 2, "eventinput": [14, 16]', '"numinputs": 1, "eventinput": [16]')


@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize(
    ("changes", "recirculation"), [([NO_LEAK], 0), ([SUMP_FAILED], 1), ([SUMP_FAILED, PRUNED], 1)]
)
def test_groups_with_different_flags_are_one_model(tmp_path, changes, recirculation, reverse):
    paths = [COOLING, edited(tmp_path, *OTHER_GROUP, *changes)]
    found = sequences(paths[::-1] if reverse else paths)
    assert found["S3"] == found["S8"] == close(2 * INJECT)
    assert found["S4"] == close(2 * (1 - INJECT) * 0.25)
    assert found["S9"] == close(2 * (1 - INJECT) * recirculation)


@pytest.mark.parametrize("suffix", ["", "json", "xml"])
def test_a_rule_knows_a_tree_under_the_name_of_its_copy(tmp_path, suffix):
    paths = [COOLING, edited(tmp_path, *OTHER_GROUP, SUMP_FAILED, PRUNED)]
    if suffix:
        ftx.write(ftx.read(paths), paths := tmp_path / f"all.{suffix}")
    (rules := tmp_path / "rules.txt").write_text("if system(Recirc) then DeleteRoot; endif")
    found = ftx.analyze(ftx.read(paths, rules=[rules]), tops=["S4", "S8", "S9"]).results
    assert {each.name: each.value for each in found} == {"S4": 0, "S8": close(2 * INJECT), "S9": 0}


def test_a_rule_knows_a_tree_that_an_event_is_named_after(tmp_path):
    (rules := tmp_path / "rules.txt").write_text("if system(RECIRC) then DeleteRoot; endif")
    model = ftx.read(edited(tmp_path, ('"SUMP"', '"RECIRC"')), rules=[rules])
    assert ftx.analyze(model, tops="S4").results[0].value == 0


def test_the_event_of_a_tree_that_only_another_group_holds_is_no_clash(tmp_path):
    document = json.loads(edited(tmp_path, *OTHER_GROUP).read_text())
    body = document["saphiresolveinput"]
    del body["faulttreelist"][1], body["sysgatelist"][1], body["sequencelist"][1]
    (path := tmp_path / "short.JSInp").write_text(json.dumps(document))
    model = ftx.read(path, COOLING)
    assert (model.top_names, sequences(model).keys()) == (("INJECT", "RECIRC"), {"S3", "S4", "S8"})


def test_one_sequence_with_two_sets_of_flags_is_refused(tmp_path):
    with pytest.raises(ModelError, match="S4"):
        ftx.read(COOLING, edited(tmp_path, NO_LEAK))


def test_a_tree_that_differs_under_the_same_flags_is_refused(tmp_path):
    with pytest.raises(ModelError, match="duplicate-definition"):
        ftx.read(COOLING, edited(tmp_path, *OTHER_GROUP, PRUNED))


def test_published_groups_keep_their_values_together(corpus):
    names = ("EQK-BIN1_Grp-4", "EQK-BIN4_Grp-5", "FRI-MCR_Grp-1", "LLOCA_Grp-1")
    rows = [row for row in corpus_rows("pwr/expected-sequences.csv") if row["model"] in names]
    expected = {row["sequence"]: close(float(row["frequency"])) for row in rows}
    found = ftx.analyze([corpus / "pwr" / f"{name}.JSInp" for name in names], tops=[*expected])
    assert {result.name: result.frequency for result in found.results} == expected


@pytest.mark.parametrize("seed", range(30))
def test_round_trips_keep_the_truth_table_with_or_without_the_companion(tmp_path, seed):
    model, path = random_model(seed), tmp_path / "out.JSInp"
    _, companion = ftx.write(model, path).files
    names = sorted(event.name for event in model.basic_events)
    assert {gate.name for gate in model.gates} <= ftx.read(path).events.keys()
    assert true_states(ftx.read(path), "top", names) == true_states(model, "top", names)
    assert "compgateinput" not in path.read_text()
    companion.unlink()
    assert true_states(ftx.read(path), "top", names) == true_states(model, "top", names)


def test_awkward_names_come_back(tmp_path):
    model, path = tree("top = a | A | ~G; G = a & A"), tmp_path / "out.JSInp"
    extra = (BasicEvent("<TRUE>", 0.5, label="é"), BasicEvent(" b", 0.5))
    ftx.write(replace(model, basic_events=(*model.basic_events, *extra)), path)
    copy = ftx.read(path)
    assert copy.events.keys() == {"top", "G", "a", "A", "<TRUE>", " b"}
    assert (copy.events["<TRUE>"].label, copy.cutoff) == ("é", None)


def test_a_companion_is_used_only_while_it_fits(tmp_path):
    path, companion = ftx.write(tree("top = a | G; G = b & c"), tmp_path / "out.JSInp").files
    path.write_text(path.read_text().replace("0.1", "0.2"))
    assert ftx.read(path).events["G"] and ftx.read(path).events["a"].expression == 0.2
    path.write_text(path.read_text().replace('"and"', '"or"'))
    assert [d.code for d in ftx.read(path).diagnostics] == ["stale-companion"]
    companion.write_text("[]")
    with pytest.raises(ModelError, match="damaged-companion"):
        ftx.read(path)


def test_no_value_is_invented(tmp_path):
    with pytest.raises(LossError, match="needs a value"):
        ftx.write(replace(tree("top = a | b"), basic_events=()), tmp_path / "out.JSInp")


@pytest.mark.parametrize("row", TOTALS, ids=lambda row: row.get("model"))
def test_published_models(cli, corpus, scram, tmp_path, row):
    path = corpus / "pwr" / f"{row['model']}.JSInp"
    results = cli("check", path, "--convention", "plain", "--json").json["results"]
    found = {r["name"]: r for r in results if r["kind"] == "sequence"}
    assert {name: r["frequency"] for name, r in found.items()} == {
        each["sequence"]: close(float(each["frequency"]))
        for each in corpus_rows("pwr/expected-sequences.csv")
        if each["model"] == row["model"]
    }
    retained = [r["retained"] for r in found.values()]
    assert sum(r["count"] for r in retained) == close(int(row["cut_sets"]), 1e-4)
    assert sum(r["mcub"] for r in retained) == close(float(row["mcub"]), 1e-6)
    for name in ("copy.JSInp", "copy.xml"):
        assert ftx.convert(path, tmp_path / name).equivalent
    subprocess.run([scram, "--validate", tmp_path / "copy.xml"], check=True)


@pytest.mark.slow
@pytest.mark.parametrize("row", TOTALS, ids=lambda row: row.get("model"))
def test_the_convention_gives_the_published_results(corpus, row):
    found = ftx.check(corpus / "pwr" / f"{row['model']}.JSInp")
    total = found.totals[-1]
    assert (found.convention, total.name) == ("saphire", "all")
    assert total.conventional == close(float(row["saphsolve_value"]), 1e-3)
    assert total.retained_sets == close(int(row["saphsolve_cut_sets"]), 1e-3)


def test_the_total_shows_its_sets_and_the_cause_of_its_error(cli, corpus):
    path = corpus / "pwr" / "LLOCA_Grp-1.JSInp"
    total, _ = cli("check", path, "--json").json["totals"]
    assert total["retained_sets"] == 20119 and "20,119" in cli("check", path).out
    assert total["error"]["total"] == close(3.617309 / 3.009356 - 1, 1e-5)
    assert total["error"]["approximation"] == close(total["error"]["total"], 0.01)


def test_the_demonstration_model_agrees_with_its_listing(corpus):
    listing = json.loads((corpus / "cutsets" / "GAS-LEAK.JSCut").read_text())
    results = {r.name: r for r in ftx.check(corpus / "cutsets" / "GAS-LEAK.JSInp").results}
    for each in listing["saphireresults"]["sequencelist"]:
        assert results[f"S{each['resultseqid']}"].conventional == close(each["valcutsets"], 1e-5)


def test_diff_tells_the_defective_conversion_from_the_sound_ones(corpus):
    def compared(name):
        return ftx.diff(*(corpus / "pwr" / f"{name}_Grp-1.{ext}" for ext in ("JSInp", "xml")))

    assert set(compared("LLOCA").fault_trees) == {"ACC-FT", "LPI-FT", "LPR-FT"}
    for name in ("XLOCA", "ISL-RHR-HL", "LSSB"):
        assert all(result.same_logic for result in compared(name).results)


@pytest.mark.parametrize(
    ("filled", "same"),
    [
        ("top = G & b; G = a | zero", True),
        ("top = G & b; G = a & zero", False),
        ("top = G & (b | zero); G = a | zero", False),
    ],
)
def test_diff_sees_through_a_filler_alone(filled, same):
    model = tree(filled)
    events = [replace(e, expression=0.0) if e.name == "zero" else e for e in model.basic_events]
    pair = tree("top = G & b; G = a"), replace(model, basic_events=tuple(events))
    assert ftx.diff(*pair).equivalent is ftx.diff(*pair[::-1]).equivalent is same


def test_rows_written_as_rows_lose_nothing(corpus):
    model = ftx.read(corpus / "pwr" / "LOOPGR_Grp-1.JSInp")
    assert lower(model, format_named("jsinp")).losses == ()
