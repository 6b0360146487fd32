"""SAPHIRE's stored results as listings."""

import shutil
from collections import Counter

import pytest

from ftx.core.errors import ModelError
from ftx.formats.listings import read_listing

SQC = """* Version = 2
DAM, FLOOD, 2,
RANDOM/CD
=
GATE-A * /ALARM +
GATE-B * HOIST *
POWER + CREW .
^EOS
* Version = 2
DAM, FLOOD, 5,RANDOM/CD
=
<TRUE> .
"""
SQA = """* Version = 2
DAM, FLOOD,RANDOM/CD
=
* Name, End State Name, MinCut, Mission, ProCut, Sample, Seed, Siz
2 , BREACH,  3.250E-005,  2.400E+001,  1.000E-011, -------, -----, --
3 , BREACH, +0.000E+000,  2.400E+001,  1.000E-011, -------, -----,  4
4 , BREACH, ------E----,  2.400E+001, ------E----, -------, -----, --
6 , BREACH,  1.000E-006,  2.400E+001,  1.000E-011
"""
FTA = """DAM,RANDOM/CD=
SPILL, 0, 2.400E+001, 2.000E-003, +0.000E+000, 1.000E-009, -------, -----, --
PART , 1, 2.400E+001, +0.000E+000, +0.000E+000, 1.000E+000, -------, -----, --
"""


@pytest.fixture
def project(tmp_path):
    members = {
        "FTL": "DAM, SPILL =\nSPILL OR CREW HOIST\n",
        "FTC": "DAM, SPILL,RANDOM/CD\n=\nCREW +\nHOIST .\n",
        "ESC": "DAM, BREACH,RANDOM/CD\n=\nIE-FLOOD * CREW .\n",
        "SQC": SQC,
        "sqa": SQA,
        "FTA": FTA,
    }
    (folder := tmp_path / "dam").mkdir()
    for extension, text in members.items():
        (folder / f"DAM.{extension}").write_text(text, newline="\r\n")
    return folder


def test_sets_with_the_values_beside_them(project):
    second, fifth = read_listing(project / "DAM.SQC").sections
    assert [(row.line, row.events, row.negated) for row in second.rows] == [
        (5, ("GATE-A",), ("ALARM",)),
        (6, ("GATE-B", "HOIST", "POWER"), ()),
        (7, ("CREW",), ()),
    ]
    assert (second.name, second.total.value, second.cutoff) == ("FLOOD:2", 3.25e-5, 1e-11)
    assert (fifth.name, fifth.rows[0].events, fifth.total) == ("FLOOD:5", ("<TRUE>",), None)


def test_end_states(project):
    found, *unsolved = read_listing(project / "DAM.ESC").sections
    assert [each.solved for each in unsolved] == [False] * len(unsolved) != []
    assert (found.kind, found.name) == ("end-state", "BREACH")
    assert found.rows[0].events == ("IE-FLOOD", "CREW")


@pytest.mark.parametrize("form", ["folder", "zip", "index"])
def test_a_project_tells_never_solved_from_no_sets(project, form):
    path = project
    if form == "zip":
        path = project.parent / "dam.zip"
        shutil.make_archive(str(project), "zip", project)
    if form == "index":
        names = "".join(f"dam\\{each.name}\n" for each in project.iterdir())
        (path := project.parent / "DAM.MARD").write_text(names)
    found = {s.name: s for s in read_listing(path).sections}
    assert {name: (s.solved, s.has_sets, len(s.rows)) for name, s in found.items()} == {
        "FLOOD:2": (True, True, 3),
        "FLOOD:3": (True, True, 0),
        "FLOOD:4": (False, False, 0),
        "FLOOD:5": (True, True, 1),
        "FLOOD:6": (True, False, 0),
        "SPILL": (True, True, 2),
        "PART": (False, False, 0),
    }
    assert (found["SPILL"].total.value, found["SPILL"].cutoff) == (2e-3, 1e-9)
    assert (found["FLOOD:3"].max_order, found["SPILL"].file[-3:]) == (4, "FTC")


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (SQC[: SQC.index("POWER")], 6),
        (SQC[: SQC.rindex("=")], 10),
        (SQC.replace("HOIST", ""), 6),
        (SQC.replace("^EOS\n", ""), 10),
        (SQC.replace("FLOOD, 2,\nRANDOM/CD", "FLOOD"), 2),
    ],
)
def test_damage_is_located(tmp_path, text, line):
    (tmp_path / "DAM.SQC").write_text(text)
    with pytest.raises(ModelError) as caught:
        read_listing(tmp_path / "DAM.SQC")
    assert [(d.code, d.line) for d in caught.value.diagnostics] == [("malformed-listing", line)]


def test_the_generic_pwr(corpus):
    sections = read_listing(corpus / "pwr-project" / "G-PWR.zip").sections
    states = Counter((s.solved, bool(s.rows)) for s in sections if s.kind == "sequence")
    assert states == {(True, True): 823, (True, False): 440, (False, False): 702}
