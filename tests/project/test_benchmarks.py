"""The benchmark's machinery: values, verdicts and formatting, never time."""

import json
import sys

import pytest

import ftx
from benchmarks import d4, d4_count, models, overhead, pairs, report, values
from benchmarks.__main__ import main
from benchmarks.bench import Bench
from benchmarks.process import Run, measure
from benchmarks.suites import PAGES, SUITES
from tests.support import ROOT, close

pytestmark = pytest.mark.posix  # the benchmarks weigh a process as POSIX reports it

# top = a | (b & ~c) = 0.1 + 0.9 × 0.2 × 0.7, with the cut sets {a} and {b}.
TREE = """<opsa-mef><define-fault-tree name="t">
<define-gate name="top"><or><basic-event name="a"/><gate name="g"/></or></define-gate>
<define-gate name="g"><and><basic-event name="b"/><not><basic-event name="c"/></not></and>
</define-gate></define-fault-tree><model-data>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><float value="0.2"/></define-basic-event>
<define-basic-event name="c"><float value="0.3"/></define-basic-event>
</model-data></opsa-mef>"""


@pytest.fixture
def small(tmp_path, monkeypatch):
    """Makes a corpus of one tree, with the expected values given."""

    def make(probability=0.226, cut_sets=2):
        folder = tmp_path / "corpus" / "aralia"
        folder.mkdir(parents=True)
        (folder / "small.xml").write_text(TREE)
        (folder / "expected.csv").write_text(
            f"model,probability,cut_sets\nsmall,{probability},{cut_sets}\n"
        )
        monkeypatch.setenv("FTX_CORPUS", str(folder.parent))
        return folder / "small.xml"

    return make


def test_a_run_rewrites_only_its_sections_and_measures_scram_once(small, scram, tmp_path, capsys):
    small()
    page = tmp_path / "page.md"
    rest = "<!-- end aralia -->\nProse.\n<!-- begin sizes -->\nkept\n<!-- end sizes -->\n"
    page.write_text(f"Intro.\n<!-- begin aralia -->\nstale\n{rest}")
    assert main(["aralia", "check", "sizes", "--markdown", str(page)]) == 0
    out, err = capsys.readouterr()
    assert err.count("scram --bdd") == 1
    assert "| small " in out and "banov-bdd-sizes.csv is missing" in out
    text = page.read_text("utf-8")
    assert text.startswith("Intro.\n<!-- begin aralia -->\n\n") and "Target" not in text
    assert rest in text and "stale" not in text and "1 of 1 trees" in out


def test_wrong_values_fail_the_run(small, scram, capsys):
    small(probability=0.2260001, cut_sets=3)
    assert main(["check"]) == 1
    out = capsys.readouterr().out
    assert "top is 0.226, not 0.2260001 (against the corpus)" in out
    assert "2 cut sets, not 3" in out


def test_an_error_of_ftx_fails_the_run(small, scram, capsys):
    small().write_text(TREE.replace('<gate name="g"/>', '<gate name="lost"/>'))
    assert main(["aralia"]) == 1
    assert "ftx analyze ended with 1" in capsys.readouterr().out


@pytest.mark.parametrize(
    "words", ["nothing", "--only nothing", "--timeout 0", "--markdown no/page"]
)
def test_wrong_usage(small, words):
    small()
    with pytest.raises(SystemExit, match="2"):
        main(words.split())


def test_d4_is_skipped_where_it_is_missing(small, tmp_path, monkeypatch):
    monkeypatch.setattr(d4_count, "MODULE", "no_such_counter")
    assert "d4solver is not installed" in d4.beside(Bench(tmp_path, tmp_path), {small(): None})
    assert d4.value(Run(0, 1, 0, out=f"c log\n{d4_count.MARK} 2.26e-1\nc more")) == 0.226
    assert d4.value(Run(-9, 1, 0, stopped=True, out="c log")) is None


def test_shuffled_copies_are_seeded_and_keep_the_value(small, tmp_path):
    source, texts = small(), []
    for seed in (1, 1, 2):
        models.shuffle(source, copy := tmp_path / "copy.xml", seed)
        texts.append(copy.read_text())
        assert [result.probability for result in ftx.analyze(copy).results] == [close(0.226)]
    assert texts[0] == texts[1] != texts[2]
    assert 'name="top"' not in texts[0] and 'name="a"' not in texts[0]


def test_generated_models_validate_and_convert(tmp_path):
    bench = Bench(tmp_path, tmp_path)
    assert len(overhead.scaling(bench, gates=5).targets) == 4
    assert bench.problems == []
    assert len(ftx.read(tmp_path / "gates-50.json").gates) == 50


@pytest.mark.slow
def test_many_tops_are_checked_and_compared(tmp_path):
    bench = Bench(tmp_path, tmp_path)
    assert (len(overhead.tops(bench, count=2).targets), bench.problems) == (4, [])
    assert len(ftx.read(tmp_path / "tops-20.xml").top_names) == 20


def test_a_process_is_measured_apart_from_its_parent():
    ballast = b"x" * 100_000_000
    run = measure([sys.executable, "-c", "print('said'); raise SystemExit(4)"], 60)
    assert (run.status, run.out, run.stopped) == (4, "said\n", False)
    assert 1e6 < run.peak < len(ballast)
    assert measure([sys.executable, "-c", "import signal; signal.pause()"], 0.1).stopped


@pytest.mark.parametrize(
    ("peer", "verdict", "shown"),
    [
        (Run(0, 40, 0), True, "20.00×"),
        (Run(0, 20, 0), False, "10.00×"),
        (Run(-9, 40, 0, stopped=True), True, "> 20.00×"),
        (Run(-9, 20, 0, stopped=True), None, "> 10.00×"),
        (Run(1, 40, 0), None, "SCRAM failed"),
    ],
)
def test_a_stopped_peer_gives_a_lower_bound(peer, verdict, shown):
    ours = Run(0, 2, 0, out=json.dumps({"results": [{"exact": True}]}))
    assert pairs.ahead([pairs.Pair("m", ours, peer)], 15) is verdict
    assert pairs.speedup([pairs.Pair("m", ours, peer)]) == shown
    assert pairs.ahead([pairs.Pair("m", Run(3, 1, 0), peer)], 15) is False


def test_values_are_compared_relatively_and_bounds_must_contain_them():
    found = [
        {"name": "a", "exact": True, "probability": 0.0},
        {"name": "b", "exact": False, "bounds": [0.1, 0.2]},
    ]
    assert list(values.disagreements(found, {"a": 0, "b": 0.15}, 1e-9)) == []
    assert list(values.disagreements(found, {"a": 1e-39, "b": 0.3, "c": 1}, 1e-9)) == [
        "a is 0, not 1e-39",
        "b is [0.1, 0.2], not 0.3",
        "no result for c",
    ]


def test_rendering():
    targets = [report.Target("Fast", "2×", True), report.Target("Small", "3 MB", False)]
    assert report.render(report.Section(targets, [("Model",)], ["A note."])) == (
        "| Target | Measured | Result     |\n"
        "| ------ | -------- | ---------- |\n"
        "| Fast   | 2×       | met        |\n"
        "| Small  | 3 MB     | **missed** |\n\nA note."
    )
    with pytest.raises(ValueError, match="end pwr"):
        report.replace_section("<!-- begin pwr -->\nProse.", "pwr", "")


def test_the_page_has_a_section_for_each_suite_that_it_shows():
    assert PAGES.keys() <= SUITES.keys()
    for name, own in PAGES.items():
        page = ROOT / "docs" / (own or "benchmarks.md")
        assert f"<!-- begin {name} -->" in page.read_text("utf-8")
