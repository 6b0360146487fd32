"""The page of `--html`: what it says, that it is inert, and that it stays small."""

import hashlib
import re
import shutil
from dataclasses import replace

import pytest

import ftx
from ftx.model.elements import BasicEvent, Gate, HouseEvent
from ftx.model.formula import Connective, Ref
from ftx.model.model import Model
from ftx.report.html import layout, plots, write_check, write_diff
from ftx.report.html.markup import markup
from ftx.report.html.tree import Trees
from tests.support import FIXTURES
from tests.support.links import link
from tests.support.pages import Page, read

COOLING = FIXTURES / "cooling.xml"
HOSTILE = ["<script>a()</script>", '"><img src=x>', "</title></svg><iframe>", "&lt;b&gt;"]


def gate(name, op, *inputs, **more):
    args = tuple(Ref(x) if isinstance(x, str) else x for x in inputs)
    return Gate(name, Connective(op, args, **more))


def model_of(gates, events, **more):
    basic = tuple(BasicEvent(name, 0.1, label=name) for name in events)
    return Model(gates=tuple(gates), basic_events=basic, **more)


def checked(model, path, **options):
    write_check(path, model, ftx.check(model, sets=20, sweep=True, importance=True, **options), {})
    return read(path)


def drawn(model):
    result = ftx.check(model_of([gate("g0", "or", "a")], "a")).results[0]
    return str(markup(Trees(model, [result]).chapter()))


def test_the_page_of_check_has_the_verdict_first_and_records_the_run(cli, tmp_path):
    run = cli("check", COOLING, "--cutoff", "1e-5", "--html", tmp_path / "r.html", "--json")
    page = read(tmp_path / "r.html")
    assert run.status == 1
    page.assert_inert()
    assert page.text.index("▼ UNDER") < page.text.index("Verdicts")
    assert f"{run.json['results'][0]['probability']:.6e}" in page.text
    assert hashlib.sha256(COOLING.read_bytes()).hexdigest() in page.text
    for words in (f"ftx {ftx.__version__}", "cutoff 1e-05", "Signature", "missed", "2 of 3"):
        assert words in page.text
    assert "Service water to both pumps is lost" in page.text


def test_the_same_run_gives_the_same_bytes(cli, tmp_path):
    pages = set()
    for name in ("one.html", "two.html"):
        cli("check", FIXTURES / "plant.xml", "--html", tmp_path / name)
        pages.add((tmp_path / name).read_bytes())
    assert len(pages) == 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["one.html", "two.html"]
    assert "All totals" in read(tmp_path / "one.html").text


@pytest.mark.parametrize("command", ["check", "diff"])
def test_a_page_never_replaces_an_input_and_a_bad_place_is_an_error(cli, tmp_path, command):
    model = shutil.copy(COOLING, tmp_path / "m.xml")
    link((tmp_path / "link.html"), model)
    words = [command, *([COOLING] if command == "diff" else []), model, "--json", "--html"]
    for target, code in [
        (model, "output-is-input"),
        (tmp_path / "link.html", "output-is-input"),
        (tmp_path / "no" / "r.html", "cannot-write"),
        (tmp_path, "cannot-write"),
    ]:
        run = cli(*words, target)
        assert (run.status, run.json["diagnostics"][-1]["code"]) == (2, code)
    assert model.read_bytes() == COOLING.read_bytes()


def test_bounds_are_never_called_exact(tmp_path):
    model = ftx.read(COOLING)
    found = ftx.check(model)
    changes = {"exact": False, "probability": None, "error": None, "verdict": "unknown"}
    result = replace(found.results[0], bounds=(0.25, 0.5), **changes)
    write_check(tmp_path / "r.html", model, found._replace(results=(result,)), {})
    text = read(tmp_path / "r.html").text
    assert "? UNKNOWN" in text
    assert "Bounds on the probability not exact: 2.49999" in text
    assert "Exact probability" not in text


def test_the_convergence_plot_is_to_scale():
    # Sets of 0.1 and 0.01 that share no event: the exact value is 0.109, and the MCUB reaches it.
    model = model_of([gate("top", "or", "a", "both"), gate("both", "and", "b", "c")], "abc")
    points = ftx.check(model, sweep=True).results[0].sweep.cutoffs
    plot = Page(markup(plots.convergence(points, False, 0.109, 0.05, None)))
    zero, *others = (float(p.split(",")[1]) for p in plot.values("points")[0].split())
    height = zero - float(plot.of_class("exact")[0]["y1"])
    assert [(zero - y) / height for y in others] == pytest.approx([0.1 / 0.109, 1], abs=0.002)
    assert float(plot.of_class("band")[0]["height"]) / height == pytest.approx(0.1, abs=0.002)


def test_plots_take_extreme_values():
    assert "order 900" in markup(plots.orders({1: 1, 900: 10**400}))
    rows = [("lost", 0.5, 0.0), ("certain", float("inf"), 3.0)]
    assert len(Page(markup(plots.agreement("RAW", rows, 2, {"lost"}))).of_class("flag wrong")) == 1


@pytest.mark.parametrize("formula", [True, False, Ref("a"), Connective("not", (Ref("a"),))])
def test_trivial_tops_get_a_page(tmp_path, formula):
    page = checked(model_of([Gate("top", formula)], "a"), tmp_path / "r.html")
    assert "1 of 1 gate on 1 sheet" in page.text


def test_every_operator_has_its_symbol():
    ops = ["and", "or", "xor", "iff", "imply", "nand", "nor"]
    gates = [gate(f"x{op}", op, "a", "b") for op in ops]
    gates += [gate("no", "not", "h"), gate("count", "cardinality", "a", "b", min=1, max=2)]
    top = gate("g0", "atleast", *(g.name for g in gates), Connective("or", (Ref("a"), True)), min=2)
    page = Page(drawn(model_of([top, *gates], "ab", house_events=(HouseEvent("h"),))))
    page.assert_inert()
    assert "10 of 10 gates" in page.text
    for words in ("NAND", "IFF", "IMPLY, if a", "1 to 2 of 2", "2 of 10", "false", "true"):
        assert words in page.words


def test_sheets_fit_and_develop_each_gate_once():
    gates = [gate(f"g{i}", "or", f"g{i + 1}", f"g{i + 2}", *"abcde"[: i % 6]) for i in range(90)]
    roots, placed = layout.sheets(model_of(gates, [*"abcde", "g90", "g91"]), ["g0"])
    developed = [(n.name, i) for i, root in enumerate(roots, 1) for n in root.walk() if n.inputs]
    assert sorted(developed) == sorted((g.name, placed[g.name, 0]) for g in gates)
    assert all(map(layout.fits, roots))


def test_a_wide_gate_and_a_long_chain_stay_small_and_say_what_is_left_out():
    names = [f"e{i}" for i in range(50_000)]
    wide = drawn(model_of([gate("g0", "or", *names)], names))
    shown = len(set(re.findall(r">(e\d+)<", wide)))
    assert f"{50_000 - shown:,} inputs of wide gates" in wide
    chain = drawn(model_of([gate(f"g{i}", "or", f"g{i + 1}", "a") for i in range(5000)], "a"))
    assert f"{5000 - chain.count('>OR<') + 1:,} gates in all" in chain  # one OR is in the key
    assert max(len(wide), len(chain)) < 1_500_000
    Page(chain).assert_inert()


def test_the_page_of_diff_shows_the_example_the_gate_and_the_data(cli, tmp_path):
    text = COOLING.read_text("utf-8").replace('<basic-event name="ValveB"/>', "")
    (tmp_path / "b.xml").write_text(text.replace('value="0.03"', 'value="0.04"', 1), "utf-8")
    assert cli("diff", COOLING, tmp_path / "b.xml", "--html", tmp_path / "d.html").status == 1
    page = read(tmp_path / "d.html")
    for words in ("✗ DIFFERENT", "Counter-examples", "Only in A: ValveB.", "0.03 0.04"):
        assert words in page.text
    assert len(page.of_class("box marked")) == 1
    assert hashlib.sha256((tmp_path / "b.xml").read_bytes()).hexdigest() in page.text
    assert cli("diff", COOLING, COOLING, "--html", tmp_path / "d.html").status == 0
    assert "✓ EQUIVALENT" in read(tmp_path / "d.html").text


def test_hostile_names_stay_text_in_a_browser(browser, tmp_path):
    top, *events = HOSTILE
    a = model_of([gate(top, "or", *events)], events, name=top, label="x\u202e\x1by\ud800")
    b = model_of([gate(top, "and", *events)], events)
    checked(a, tmp_path / "c.html", cutoff=0.01)
    write_diff(tmp_path / "d.html", a, b, ftx.diff(a, b), {"top": HOSTILE})
    assert r"x\u202e\x1by\ud800" in read(tmp_path / "c.html").text
    for name in ("c.html", "d.html"):
        visit = browser(tmp_path / name, "--dump-dom")
        page = Page(visit.stdout)
        page.assert_inert()
        assert set(HOSTILE) <= set(page.words)
        assert any(x.startswith("default-src 'none'") for x in page.values("content"))
        assert "Content Security Policy" not in visit.stderr


def test_the_page_prints_on_a4(browser, tmp_path):
    checked(ftx.read(COOLING), tmp_path / "r.html")
    browser(tmp_path / "r.html", f"--print-to-pdf={tmp_path / 'r.pdf'}")
    sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", (tmp_path / "r.pdf").read_bytes())
    assert 2 <= len(sizes) <= 7
    # Only the style sheet asks for A4, so this also shows that the policy lets it in.
    assert [float(x) for x in sizes[0]] == pytest.approx([595.3, 841.9], abs=1)


def test_an_audit_leads_the_page_and_its_listing_is_an_input(cli, tmp_path):
    listing = tmp_path / "sets.csv"
    listing.write_text("probability,events\n2e-05,ServiceWater\n0.001,ValveA\n", "utf-8")
    words = ["check", COOLING, "--against", listing, "--html"]
    assert cli(*words, tmp_path / "r.html").status == 1
    page = read(tmp_path / "r.html")
    assert page.of_class("banner wrong")
    assert not page.of_class("banner good")
    assert page.text.index("✗ FAULTY") < page.text.index("✓ PASS")
    assert "3 not a cut set ValveA" in page.text
    assert hashlib.sha256(listing.read_bytes()).hexdigest() in page.text
    assert cli(*words, listing).status == 2
