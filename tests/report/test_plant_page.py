"""The page of a plant: its total, its event trees, and the numbers on its gates."""

import re
import zipfile
from dataclasses import replace

import pytest

import ftx
from ftx.model.flag_sets import Flag, FlagSet, FlagSetUse
from ftx.report.html import cells, event_tree_layout, write_check
from ftx.report.html.markup import markup
from ftx.report.html.risk_plots import Ranked, significance
from tests.support import FIXTURES
from tests.support.pages import Page, read

PLANT = FIXTURES / "plant.xml"


def fork(event, **paths):
    turns = "".join(f'<path state="{state}">{rest}</path>' for state, rest in paths.items())
    return f'<fork functional-event="{event}">{turns}</fork>'


def asks(event, success, failure):
    ref = f'<basic-event name="{event.lower()}"/>'
    works, fails = (f"<collect-formula>{x}</collect-formula>" for x in (f"<not>{ref}</not>", ref))
    return fork(event, success=works + success, failure=fails + failure)


def end(name):
    return f'<sequence name="{name}"/>'


def event_tree(name, events, start, more=""):
    heads = "".join(f'<define-functional-event name="{each}"/>' for each in events)
    ends = dict.fromkeys(re.findall(r'<sequence name="(\w+)"', start + more))
    own = "".join(f'<define-sequence name="{x}"/>' for x in ends if f'ce name="{x}">' not in more)
    body = f"{heads}{own}{more}<initial-state>{start}</initial-state>"
    return f'<define-event-tree name="{name}">{body}</define-event-tree>'


def plant(folder, *trees, events="abcdef"):
    """The initiator, of frequency 2, starts the tree T. Each event has probability 0.1."""
    value = '<float value="0.1"/>'
    data = "".join(f'<define-basic-event name="{x}">{value}</define-basic-event>' for x in events)
    (path := folder / "m.xml").write_text(
        '<opsa-mef><define-initiating-event name="I" event-tree="T"><parameter name="f"/>'
        f"</define-initiating-event>{''.join(trees)}<model-data>{data}"
        '<define-parameter name="f"><float value="2"/></define-parameter></model-data></opsa-mef>'
    )
    return path


def whole_tree(events, name="S"):
    """A sequence for each state of the events, named by its ones and noughts."""
    if not events:
        return end(name)
    return asks(events[0], whole_tree(events[1:], name + "0"), whole_tree(events[1:], name + "1"))


def written(tmp_path, source, **options):
    model = ftx.read(source)
    write_check(path := tmp_path / "r.html", model, ftx.check(model, page=True, **options), {})
    page = read(path)
    page.assert_inert()
    return page


def paths(page):
    """Each row of the event trees, read off the drawing by following its lines to the left."""
    found = []
    for table in re.findall(r'class="event-tree.*?</table>', page.source):
        head, *rows = re.findall(r"<tr>.*?</tr>", table)
        names = [Page(x).text for x in re.findall(r"<div><a.*?</a>", head)]
        step = (float(Page(head).values("width")[0]) - 12) / len(names)
        turns, rails = {}, set()
        for row in rows:
            drawn = Page(row)
            wire = drawn.of_class("wire")[0]["d"]
            start = float(re.match(r"M(\d+) 9H", wire)[1])
            assert set(re.findall(r"M(\d+) 0V9", wire)) == rails
            assert not found or not rails or f"{start:g}" in rails
            rails = set(re.findall(r"M(\d+) 9V", wire))
            turns = {x: sign for x, sign in turns.items() if x < start}
            for style, sign in (("turn", ""), ("turn hollow", "/")):
                dots = (x for a in drawn.of_class(style) for x in re.findall(r"M(\S+)", a["d"]))
                turns |= dict.fromkeys(map(float, dots), sign)
            path = " ".join(sign + names[int((x - 6) // step)] for x, sign in sorted(turns.items()))
            found.append((path, drawn.text))
        assert not rails
    return found


def test_the_page_opens_with_the_total_and_what_makes_it_up(tmp_path):
    # No power: 0.001 + 0.999 × 0.019². Then the steam pump (0.03) alone is left.
    dark = 0.001 + 0.999 * 0.019**2
    blackout, overheat = 0.03 * dark * 0.03, 0.03 * (1 - dark) * 0.004 * 0.03
    page = written(tmp_path, PLANT)
    assert f"✓ PASS Consequence group CoreDamage: frequency {blackout + overheat:.3e}" in page.text
    assert page.sections[:5] == ["total", "contributions", "importance", "uncertainty", "sets"]
    share = blackout / (blackout + overheat)
    assert f"DamageInBlackout {blackout:.3e} {share:.1%}" in page.section("contributions").text
    assert "Fussell-Vesely against RAW" in page.text
    assert "Diesels  (CCF)" in page.section("importance").text
    assert "--trials" in page.section("uncertainty").text
    assert f"{dark:.2e}" in page.section("tree").words
    rows = paths(page)
    assert [path for path, _ in rows] == [
        *("/Power /Cooling", "/Power Cooling", "Power /Cooling", "Power Cooling")
    ]
    assert rows[0][1].endswith("all 2 paths")
    assert rows[2][1] == "Safe see above"
    assert rows[3][1].startswith(f"Blackout DamageInBlackout, CoreDamage {blackout:.3e}")


def test_every_sequence_is_drawn_on_its_path_with_its_value_and_a_card(tmp_path):
    source = plant(tmp_path, event_tree("T", "ABCDEF", whole_tree("ABCDEF")))
    page = written(tmp_path, source, totals={"Bad": "S1*"})
    assert "Total Bad: frequency 2.000e-01" in page.text
    rows = paths(page)
    assert len(rows) == 64
    for path, words in rows:
        bits = "".join("0" if turn.startswith("/") else "1" for turn in path.split())
        assert path.replace("/", "") == "A B C D E F"
        assert words.startswith(
            f"S{bits} {2 * 0.1 ** bits.count('1') * 0.9 ** bits.count('0'):.3e}"
        )
    cards = [each["id"] for each in page.of_class("card")]
    assert sorted(page.values("popovertarget")) == sorted(cards)
    assert len(cards) == 64


def test_links_named_branches_and_forks_out_of_order_are_followed(tmp_path):
    more = (
        '<define-sequence name="On"><event-tree name="U"/></define-sequence>'
        f'<define-branch name="Rest">{asks("A", end("Fine"), end("On"))}</define-branch>'
    )
    first = event_tree("T", "AB", asks("B", '<branch name="Rest"/>', end("Lost")), more)
    page = written(tmp_path, plant(tmp_path, first, event_tree("U", "C", whole_tree("C"))))
    assert [(path, *words.split()[:2]) for path, words in paths(page)] == [
        ("/B /A", "Fine", "1.620e+00"),
        ("/B A /C", "S0", "1.620e-01"),
        ("/B A C", "S1", "1.800e-02"),
        ("B", "Lost", "2.000e-01"),
    ]
    assert "those of success too" in page.section("total").text


def test_a_tree_is_drawn_for_each_alignment_with_its_own_values(tmp_path):
    def alignment(name, value):
        change = f'<set-basic-event name="a"><float value="{value}"/></set-basic-event>'
        phases = f'<define-phase name="x" time-fraction="0.5">{change}</define-phase>'
        phases += '<define-phase name="y" time-fraction="0.5"/>'
        return f'<define-alignment name="{name}">{phases}</define-alignment>'

    parts = event_tree("T", "A", whole_tree("A")), alignment("P", 0.3), alignment("Q", 0.5)
    page = written(tmp_path, plant(tmp_path, *parts), totals={"Bad": "S1"})
    assert "Total Bad, over P: frequency 4.000e-01" in page.text
    assert "Bad Q 6.000e-01" in page.section("asked").text
    assert [words.split()[1] for path, words in paths(page) if path == "A"] == [
        "4.000e-01",
        "6.000e-01",
    ]


def test_other_states_are_named_or_numbered(tmp_path):
    long = "the-valve-is-stuck-half-open"
    share = '<collect-expression><float value="0.5"/></collect-expression>'
    start = fork("A", **{"shut": share + end("X"), long: share + end("Y")})
    drawn = written(tmp_path, plant(tmp_path, event_tree("T", "A", start))).section("event-trees")
    assert f"1 {long}" in drawn.text
    assert "shut X" in drawn.text
    assert "1 Y" in drawn.text


def test_too_many_paths_leave_one_for_each_sequence(tmp_path, monkeypatch):
    monkeypatch.setattr(event_tree_layout, "MOST_PATHS", 3)
    page = written(tmp_path, PLANT)
    assert [path for path, _ in paths(page)] == [
        "/Power /Cooling",
        "/Power Cooling",
        "Power Cooling",
    ]
    assert "Left out: 1 path." in page.text


def test_one_sequence_is_drawn_among_those_that_were_not_checked(tmp_path):
    page = written(tmp_path, PLANT, tops="Blackout")
    assert "total" not in page.sections
    assert ["not checked" in words for _, words in paths(page)] == [True, True, True, False]


def test_a_total_that_passes_does_not_hide_sequences_that_fail(tmp_path):
    # A cut-off of 1e-3 loses S11 (2e-4), which is 0.1% of the total.
    start = asks(
        "A", end("Fine"), asks("B", end("S0"), asks("C", end("S10"), whole_tree("D", "S11")))
    )
    source = plant(tmp_path, event_tree("T", "ABCD", start))
    options = {"totals": {"Bad": "S*"}, "cutoff": 1e-3, "tolerance": 0.2}
    page = written(tmp_path, source, tops=["Bad", "S111"], **options)
    assert page.text.index("✓ PASS Total Bad") < page.text.index("▼ UNDER The conventional value")
    page = written(tmp_path, source, tops="Bad", significant=0.05, **options)
    assert not page.of_class("banner bad")
    assert paths(page)[-1][1].endswith("(▼ under)")
    assert "what exceeds 5% of one" in page.text


def test_what_qualifies_a_total_stands_beside_it(tmp_path):
    model = ftx.read(PLANT)
    uses = (FlagSetUse("Blackout", "sequence", "Dark"),)
    page = written(tmp_path, replace(model, flag_set_uses=uses))
    assert "No value: 1 of its 2 sequences lack their flag sets" in page.section("total").text
    assert paths(page)[3][1].endswith("no value ✗ NO VALUE")
    assert "%" not in re.sub(r"[+-][\d.]+%", "", page.section("contributions").text)

    found = ftx.check(model, page=True)
    marks = {"unapplied_rules": ("the rule R",), "inferred_flag_sets": ("F",)}
    bounds = {
        "exact": False,
        "probability": None,
        "frequency": None,
        "frequency_bounds": (1.29e-6, 4.81e-6),
    }
    found = found._replace(
        results=tuple(replace(result, **marks) for result in found.results),
        totals=tuple(total._replace(**marks, **bounds) for total in found.totals),
    )
    write_check(tmp_path / "r.html", model, found, {})
    page = read(tmp_path / "r.html")
    assert "CoreDamage: frequency 1.2e-06 to 4.9e-06" in page.text
    for name in ("total", "contributions", "totals", "event-trees"):
        assert "! Leaves out the rule R" in page.section(name).text
        assert "? Rests on flag sets" in page.section(name).text


def test_trials_are_drawn_to_scale(cli, tmp_path):
    # The total is 2a, and a is uniform from 0.1 to 0.3: a straight line from 0.2 to 0.6.
    source = plant(tmp_path, event_tree("T", "A", whole_tree("A")), events="a")
    spread = '<uniform-deviate><float value="0.1"/><float value="0.3"/></uniform-deviate>'
    source.write_text(source.read_text().replace('<float value="0.1"/>', spread))
    cli("check", source, "--total", "Bad=S1", "--trials", "4000", "--html", tmp_path / "r.html")
    drawn = read(tmp_path / "r.html").section("uncertainty")
    assert "4,000 trials" in drawn.text
    assert float(re.search(r"Mean frequency (\S+)", drawn.text)[1]) == pytest.approx(0.4, abs=0.01)
    places = [float(point.split(",")[0]) for point in drawn.values("points")[0].split()]
    marks = [float(drawn.of_class(style)[0]["x1"]) for style in ("mean", "exact")]
    shares = [(x - places[0]) / (places[-1] - places[0]) for x in (places[25], *marks)]
    assert shares == pytest.approx([0.25, 0.5, 0.5], abs=0.03)


def test_bounds_are_rounded_outwards():
    assert cells.bounds_text(1.99e-7, 2.01e-7) == "1.9e-07 to 2.1e-07"
    assert cells.bounds_text(0.0, 0.3) == "0 to 3.0e-01"


def test_a_sheet_has_the_numbers_of_the_flag_set_that_it_names(tmp_path):
    model = ftx.read(PLANT)
    uses = (FlagSetUse("NoCooling", "gate", "Dark"),)
    flags = (FlagSet("Dark", (Flag("BusDead", True),)),)
    plain = written(tmp_path, model, tops="NoCooling").section("tree")
    assert "1.20e-04" in plain.words
    dark = written(tmp_path, replace(model, flag_set_uses=uses, flag_sets=flags)).section("tree")
    assert "Under the flag set Dark." in dark.words
    assert "flag: true NoMotorPump" in dark.text
    assert "NoCooling AND 0.03" in dark.text
    unknown = written(tmp_path, replace(model, flag_set_uses=uses)).section("tree")
    assert "the flag set Dark is not defined" in unknown.text
    assert unknown.text.endswith("NoCooling AND")


def test_the_thresholds_part_the_plot_of_significance():
    rows = [Ranked("both", "", 0.01, 3, False), Ranked("neither", "", 0.004, 1.9, False)]
    rows += [Ranked("beyond", "", -1.0, float("inf"), False)]
    plot = Page(markup(significance("FV", rows)))
    upright, level = plot.of_class("limit")
    x, y = float(upright["x1"]), float(level["y1"])
    sides = [(float(a["cx"]) > x, float(a["cy"]) < y) for a in plot.of_class("dot")]
    assert sides == [(False, True), (False, False), (True, True)]


def test_a_wide_event_tree_prints_on_its_side(browser, tmp_path):
    events = [f"E{i}" for i in range(30)]
    start = end("Last")
    for event in reversed(events):
        start = asks(event, start, end(f"S{event}"))
    source = plant(tmp_path, event_tree("T", events, start), events=map(str.lower, events))
    written(tmp_path, source, totals={"Bad": "S*"})
    visit = browser(tmp_path / "r.html", f"--print-to-pdf={tmp_path / 'r.pdf'}")
    assert "Content Security Policy" not in visit.stderr
    sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", (tmp_path / "r.pdf").read_bytes())
    assert {round(float(width)) for width, _ in sizes} == {595, 842}


def test_the_drawing_of_a_saphire_tree_with_transfers_has_the_logic_of_its_export(corpus, tmp_path):
    files = [corpus / "pwr-project" / name for name in ("G-PWR.zip", "flag-sets.csv")]
    with zipfile.ZipFile(files[0]) as project:
        listed = re.findall(r", LOOPGR, (\S+)=\s+([^.]*)", project.read("G-PWR.SQL").decode())
    page = written(tmp_path, files, tops="LOOPGR:12")
    drawn = {words.split()[0]: set(path.split()) for path, words in paths(page)}
    assert drawn == {f"LOOPGR:{name}": set(tops.split()) for name, tops in listed}
    assert "Under the flag set FTF-LOOP, which is inferred" in page.text
    assert " LOOPGR:12 CD " in page.text
    assert not re.search(r"Sheet \d+: LPR-FT", page.text)  # only other event trees ask it


@pytest.mark.slow
def test_the_page_of_the_whole_pwr_has_every_sequence_within_10_mb(corpus, tmp_path):
    page = written(tmp_path, [corpus / "pwr-project" / x for x in ("G-PWR.zip", "flag-sets.csv")])
    assert (tmp_path / "r.html").stat().st_size < 10_000_000
    names = [words.split()[0] for _, words in paths(page)]
    assert len(names) == len(set(names)) == 1965
    assert "No gate is left out" in page.text
