"""`check --against` and `cutsets -o`."""

import random
import re
import subprocess
import xml.etree.ElementTree as ET

import pytest

import ftx
from ftx.core.errors import ModelError, UsageError
from ftx.formats.listings import read_listing
from tests.support import (
    brute_cut_sets,
    close,
    holds,
    random_model,
    set_probability,
    states,
    states_probability,
    tree,
)

MODEL = tree("Top = (a & (b | c)) | d", {"a": 0.02, "b": 0.01, "c": 0.003, "d": 4e-5})
EXACT = 1 - (1 - 0.02 * (1 - 0.99 * 0.997)) * (1 - 4e-5)
CSV = "ID, Prob, MCS\n1,2.0e-4,a,b\n2,6.0e-5,c,a\n3,4.0e-5,d\n"
KIRAP = """GENPRG ( Top / PROBA * 1.000e-012 / REPORT * 2.000e+000
 proba (Top) = 3.000e-004 (3 cut sets)
Reporting for Top
value = 3.000e-004
Final Cut Sets
no  value       f-v     acc     cut sets
1   2.000e-004  0.6667  0.6667  a b
2   6.000e-005  0.2000  0.8667  c
    a
Execution time 0 seconds
"""
BDD = """Top gate name : G1
MCS set size : 3
TOP probability from CSs: 2.993896e-04
Final Cut Sets
| #MCS# | p(MCS) | F.V. | Acc. | Events....
+-----+-----+
1, 2.000e-04, 0.6667, 0.6667, b >
2, 6.000e-05, 0.2000, 0.8667, a c
3, 4.000e-05, 0.1333, 1.0000, d
"""
SAPHIRE = """, Fault Tree/CS#, Prob./Freq., Total %, Cut Sets
TOP, 2.9998E-4, 100%, Displaying 2 of 3 cut sets
1, 2.000E-4, 66.67%, a,  b
2, 6.000E-5, 20.00%, a, c
"""


@pytest.fixture
def audit(tmp_path):
    def run(text, model=MODEL, **options):
        (tmp_path / "listing").write_text(text)
        return ftx.check(model, against=tmp_path / "listing", **options).results[0].audit

    return run


def faults(found):
    return [(fault.kind, fault.line) for fault in found.faults]


def solved(scram, model, report, *options):
    command = [scram, "--probability", "true", *options, model, "-o", report]
    subprocess.run(command, check=True, capture_output=True, timeout=60)
    return report


@pytest.mark.parametrize(
    ("text", "format", "match", "union"),
    [
        (KIRAP, "kirap", "mcub-retained", 0.02 * (1 - 0.99 * 0.997)),
        (SAPHIRE, "saphire", "mcub-retained", 0.02 * (1 - 0.99 * 0.997)),
        (BDD.replace("b >", "b a"), "bdd", "exact", EXACT),
    ],
)
def test_printouts_audit_clean(audit, text, format, match, union):
    found = audit(text)
    assert (found.format, found.verdict, found.total.matches[0]) == (format, "clean", match)
    assert found.union == close(union)


def test_a_row_cut_short_is_completed_from_the_model(audit):
    assert audit(BDD).verdict == "clean"
    assert audit(BDD.replace("b >", "d >")).missing.sets[0].events == ("a", "b")


@pytest.mark.parametrize(
    ("row", "kind"),
    [
        ("4,3.0e-5,b,c", "not-a-cut-set"),
        ("4,8.0e-7,d,a", "not-minimal"),
        ("4,2.0e-4,b,a", "repeated"),
        ("4,1e-3,a,zz", "unknown-event"),
        ("4,1e-3,Top", "unknown-event"),
        ("4,3.92e-5,d,/a", "not-minimal"),
    ],
)
def test_planted_rows(audit, row, kind):
    assert faults(audit(CSV + row)) == [(kind, 5)]


def test_probabilities_are_judged_to_the_digits_printed(audit):
    model = tree("Top = a | b", {"a": 0.01234, "b": 0.5})
    assert faults(audit("Prob,MCS\n1.2e-2,a\n0.5,b", model)) == []
    assert faults(audit("Prob,MCS\n1.20e-2,a\n0.5,b", model)) == [("wrong-probability", 2)]


def test_missing_sets_and_limits(audit):
    text = "ID,Prob,MCS\n1,6e-5,a,c\n"
    missing = audit(text).missing
    assert [each.events for each in missing.sets] == [("a", "b"), ("d",)]
    assert (missing.count, missing.rare_event) == (2, close(2.4e-4))
    assert audit(text, cutoff=5e-5).missing.count == audit(text, max_order=1).missing.count == 1


def test_first_rows_allow_ties_but_no_gap_and_no_wrong_count(audit):
    tied = tree("Top = (a & (b | c)) | d", {"a": 0.02, "b": 0.01, "c": 0.003, "d": 6.0004e-5})
    assert audit(SAPHIRE, tied).verdict == "clean"
    assert audit(re.sub(r"(?m)^1,.*\n", "", SAPHIRE)).missing.count == 1
    assert faults(audit(SAPHIRE.replace("of 3", "of 4"))) == [("wrong-count", 2)]


@pytest.mark.parametrize("seed", range(60))
def test_every_subset_is_classed_as_brute_force_does(audit, seed):
    model = random_model(seed, coherent=seed % 3 == 0)
    every, minimal = states(e.name for e in model.basic_events), brute_cut_sets(model, "top")
    rows = random.Random(seed).sample(every, len(every) // 2)
    text = "".join(f"1,{set_probability(model, s):.8e},{','.join(s)}\n" for s in rows)
    found = audit("ID,Prob,MCS\n" + text, model, cutoff=0)
    assert faults(found) == [
        ("not-minimal" if holds(model, "top", s) else "not-a-cut-set", line)
        for line, s in enumerate(rows, 2)
        if s not in minimal
    ]
    assert {frozenset(each.events) for each in found.missing.sets} == set(minimal) - set(rows)
    covered = [state for state in every if any(s <= state for s in rows)]
    assert found.union == close(states_probability(model, covered))


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("", 1),
        ("what is this", 1),
        (CSV + "4,often,a", 5),
        (CSV + '4,1e-3,"a', 5),
        (KIRAP.replace("0.2000  0.8667", ""), 8),
        (SAPHIRE + "3, 4e-5", 5),
        ("<report>\n<sum-of-products>\n<product><gate/></product></sum-of-products></report>", 3),
        ("<opsa-mef/>", 1),
        ('{"saphireresults":\n{"sequencelist": [\n3]}}', 3),
    ],
)
def test_damage_is_located(audit, text, line):
    with pytest.raises(ModelError) as caught:
        audit(text)
    assert [(d.code, d.line) for d in caught.value.diagnostics] == [("malformed-listing", line)]


def test_a_nameless_listing_needs_a_top_if_there_are_several(audit):
    model = tree("One = a & b; Two = a | b")
    with pytest.raises(UsageError, match="cannot tell which"):
        audit("MCS\na\nb\n", model)
    assert audit("MCS\na\nb\n", model, tops="Two").verdict == "clean"


@pytest.mark.parametrize("name", ["chinese", "baobab2", "isp9605", "das9201", "das9601"])
def test_scram_reports_audit_clean(cli, corpus, scram, tmp_path, name):
    model = corpus / "aralia" / f"{name}.xml"
    run = cli("check", model, "--against", solved(scram, model, tmp_path / "r.xml"), "--json")
    found = run.json["results"][0]["audit"]
    assert (run.status, found["verdict"], found["total"]["matches"][0]) == (0, "clean", "exact")


def test_the_tools_total_is_judged_and_not_our_own(cli, scram, tmp_path):
    model = tmp_path / "m.xml"
    ftx.convert(tree("Top = a & (b | c | d)", 0.3), model)
    exact = cli("check", model, "--against", solved(scram, model, tmp_path / "r.xml"))
    assert (cli("check", model).status, exact.status) == (1, 0)
    rough = cli("check", model, "--against", solved(scram, model, tmp_path / "r.xml", "--mcub"))
    assert rough.status == 1
    assert all(words in rough.out for words in ("audits clean", "TOTAL OVER", "MCUB of its sets"))


@pytest.mark.parametrize("name", ["common_cause", "two_train_alignment"])
def test_ccf_events_and_phases(corpus, scram, tmp_path, name):
    model = corpus / "scram" / "models" / "TwoTrain" / f"{name}.xml"
    report = solved(scram, model, tmp_path / "r.xml", "--ccf", "true")
    assert ftx.check(model, against=report).passed


def test_prime_implicants(scram, tmp_path):
    model = tmp_path / "m.xml"
    ftx.convert(tree("Top = (a & ~b) | (b & c)"), model)
    report = solved(scram, model, tmp_path / "r.xml", "--prime-implicants")
    assert ftx.check(model, against=report).passed
    report.write_text(re.sub(r"(?s)<not>.*?</not>", "", report.read_text()))
    assert "not-a-cut-set" in dict(faults(ftx.check(model, against=report).results[0].audit))


def test_corpus_listings(cli, corpus, tmp_path):
    folder = corpus / "cutsets"
    for name, rows in (("MCSlist.csv", 3), ("cutset_saphire.txt", 6)):
        assert len(read_listing(folder / name).sections[0].rows) == rows
    # The published model refers to a gate that it does not define.
    repaired = tmp_path / "m.xml"
    text = (folder / "gas_leak.model.xml").read_text()
    repaired.write_text(text.replace('<gate name="GNone"/>', ""))
    jsinp = folder / "GAS-LEAK.JSInp"
    for model, name, count in (
        (jsinp, "GAS-LEAK.JSCut", 9),
        (repaired, "gas_leak.scram-report.xml", 13),
    ):
        audits = [r.audit for r in ftx.check(model, against=folder / name).results]
        assert [each.verdict for each in audits] == ["clean"] * count
        assert all("mcub-listed" in each.total.matches for each in audits)
    broken = cli("check", jsinp, "--against", folder / "demo_gas_leak.broken.JSCut")
    assert (broken.status, ":4: error[malformed-json]" in broken.err) == (1, True)


def test_jscut_sets_may_hold_their_initiator(corpus, tmp_path):
    folder, listing = corpus / "cutsets", tmp_path / "r.JSCut"
    text = (folder / "GAS-LEAK.JSCut").read_text()
    listing.write_text(text.replace('"event": [', '"event": [33816581,'))
    found = ftx.check(folder / "GAS-LEAK.JSInp", against=listing, tops="S2")
    assert [(r.name, r.audit.verdict) for r in found.results] == [("S2", "clean")]


@pytest.mark.parametrize("suffix", [".xml", ".csv"])
@pytest.mark.parametrize("options", [(), ("--limit", 2), ("--limit", 0), ("--cutoff", 1e-3)])
@pytest.mark.parametrize(
    "name", ["cutsets/GAS-LEAK.JSInp", "scram/models/TwoTrain/two_train_alignment.xml"]
)
def test_written_listings_audit_clean(cli, corpus, tmp_path, name, options, suffix):
    out = tmp_path / f"sets{suffix}"
    assert cli("cutsets", corpus / name, "-o", out, *options).status == 0
    assert cli("check", corpus / name, "--against", out).status == 0


def test_names_stay_text(tmp_path):
    source = tmp_path / "m.dft"
    source.write_text('toplevel "T";\n"T" or "=A1" "<b>,c";\n"=A1" prob=0.1;\n"<b>,c" prob=0.2;\n')
    for out in (tmp_path / "s.csv", tmp_path / "s.xml"):
        ftx.cutsets(source, output=out)
        assert ftx.check(source, against=out).passed
    assert ",'=A1" in (tmp_path / "s.csv").read_text()
    assert [e.get("name") for e in ET.parse(out).iter("basic-event")] == ["_b__c", "_A1"]


def test_refusals_write_nothing(tmp_path):
    huge = tree("Top = atleast(20, " + ", ".join(f"e{i}" for i in range(40)) + ")")
    with pytest.raises(UsageError, match="137,846,528,820 cut sets"):
        ftx.cutsets(huge, limit=None, output=tmp_path / "s.csv")
    with pytest.raises(UsageError, match="which format"):
        ftx.cutsets(MODEL, output=tmp_path / "s.txt")
    assert not list(tmp_path.iterdir())
