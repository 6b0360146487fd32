"""Aralia text: the generous reader and the strict writer."""

import re
from dataclasses import replace

import pytest

import ftx
from ftx.formats import aralia
from ftx.formats.source import Source
from ftx.model.elements import BasicEvent, Gate
from ftx.model.formula import Connective, Ref
from ftx.model.model import Model
from tests.support import FIXTURES, close, random_model, tree, true_states

NAME = r"[A-Za-z]\w*(?:-\w+)*"
ARG = f"~?{NAME}"
LIST = rf"\[{ARG}(?:, {ARG}){{2,}}\]"
STRICT = re.compile(
    rf"|p\({NAME}\) = (?:0|1|0\.\d+)|s\({NAME}\) = (?:true|false)|{NAME} := (?:{NAME}|~\({NAME}\)"
    rf"|\({ARG}(?:(?: & {ARG})+|(?: \| {ARG})+| (?:\^|<=>) {ARG})\)"
    rf"|@\([2-9], {LIST}\)|#\(\d, \d, {LIST}\))",
    re.ASCII,
)


def parsed(text):
    return aralia.read([Source(FIXTURES / "typed.aralia", text.encode())])


def round_trip(model, folder):
    path = folder / "out.aralia"
    assert ftx.write(model, path).equivalent
    title, *lines = path.read_text().splitlines()
    assert re.fullmatch(NAME, title, re.ASCII)
    assert [line for line in lines if not STRICT.fullmatch(line)] == []
    return ftx.read(path)


def test_a_typed_model_is_found_by_content_and_solved(cli, tmp_path):
    path = tmp_path / "model.txt"
    path.write_bytes((FIXTURES / "formats/feedwater.aralia").read_bytes().replace(b"\n", b"\r\n"))
    trains = (1 - 0.997 * 0.999) * (1 - 0.98 * (1 - 0.01 * 0.1))
    vote = 3 * 0.002**2 * 0.998 + 0.002**3
    document = cli("analyze", path, "--json").json
    assert document["diagnostics"] == []
    assert document["results"][0]["probability"] == close(1 - 0.99999 * (1 - trains) * (1 - vote))
    assert ftx.read(path).name == "Feedwater"


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("a | b & ~c", "a | (b & ~c)"),
        ("!a & b ^ c", "(~a & b) ^ c"),
        ("a ^ b ^ c", "(a ^ b) ^ c"),
        ("a | b => -c", "~(a | b) | ~c"),
        ("a <=> b & c", "~(a ^ (b & c))"),
        ("~(a |\n b) # (a note)\n & c;", "~a & ~b & c"),
        ("@(2, [a, b | c, ~c])", "atleast(2, a, b | c, ~c)"),
        ("# (1, 1, [a, b]) & /* x := y */ TRUE", "a ^ b"),
        ("~~a", "a"),
    ],
)
def test_formulas(text, meaning):
    model = parsed(f"top := {text}\n")
    assert model.diagnostics == ()
    assert true_states(model, "top", "abc") == true_states(tree(f"top = {meaning}"), "top", "abc")


def test_definitions_share_a_line_and_p_is_a_name():
    model = parsed("p := s | Ölpumpe g := p P(s) = 1.5D-3 S(Ölpumpe) = True\n")
    assert model.diagnostics == ()
    assert list(model.events) == ["s", "Ölpumpe", "p", "g"]
    assert (model.events["s"].expression, model.events["Ölpumpe"].value) == (1.5e-3, True)


@pytest.mark.parametrize(
    ("text", "code", "line", "words"),
    [
        ("g := a |\n b ^ c", "aralia-ambiguous", 2, "(a | b) ^ c"),
        ("g := a => b => c", "aralia-ambiguous", 1, "parentheses"),
        ("g := a <=> b <=> c", "aralia-ambiguous", 1, "parentheses"),
        ("g := (a |\n b\nh := c", "aralia-syntax", 1, "never closed"),
        ("g := a | b)", "aralia-syntax", 1, "closes nothing"),
        ("g := a |\np(a) = 0.1", "aralia-syntax", 1, "the definition ends"),
        ("g := a\n b", "aralia-syntax", 2, "expected an operator"),
        ("g := a AND b", "aralia-syntax", 1, "as &"),
        ("g := a || b", "aralia-syntax", 1, "single |"),
        ("g := a | 1", "aralia-syntax", 1, "true and false"),
        ("g := @(2, a, b, c)", "aralia-syntax", 1, "@(2, [a, b, c])"),
        ("h := a\ng = a | b", "aralia-syntax", 2, "g := "),
        ("pump a := b", "aralia-syntax", 1, "a name has"),
        ("true := a", "aralia-syntax", 1, "cannot name"),
        ("My tree | a\ng := a", "aralia-syntax", 1, "title"),
        ("g := a /* b\n", "aralia-syntax", 1, "add */"),
        ("s(h) = 1", "aralia-syntax", 1, "true or false"),
        ("p(a) = 0.1\nb", "aralia-syntax", 2, "'b' is not a definition"),
        ("p(a) = 0,001", "invalid-number", 1, "'0,001'"),
        ("p(a) = 1 e-3", "invalid-number", 1, "'1 e-3'"),
        ("p(a) =\np(b) = 0.1", "invalid-number", 1, "missing"),
        pytest.param("g := " + "(" * 5000, "nesting-too-deep", 1, "200", id="parentheses"),
        pytest.param("g := " + "@(1, [" * 5000, "nesting-too-deep", 1, "200", id="votes"),
        pytest.param("g := " + "~" * 5000 + "a", "nesting-too-deep", 1, "200", id="negations"),
    ],
)
def test_mistakes(text, code, line, words):
    (found,) = parsed(text + "\n").diagnostics
    assert (found.code, found.severity, found.line) == (code, "error", line)
    assert words in f"{found.message} {found.fix}"


def test_every_mistake_is_reported_once(cli, tmp_path):
    path = tmp_path / "bad.aralia"
    path.write_text("top := g & h\ng := a + b\nh := (a | b\np(a) = 0,1\np(b) = 2\n")
    run = cli("validate", path, "--json")
    errors = [d["line"] for d in run.json["diagnostics"] if d["severity"] == "error"]
    assert (run.status, sorted(errors)) == (1, [2, 3, 4, 5])


def test_no_cut_inside_a_line_goes_unnoticed():
    text = "top := aa | (bb & ~cc)\np(aa) = 0.0012\ns(bb) = true\n"
    for size in range(1, len(text)):
        if "\n" not in text[size - 1 : size + 1]:
            assert parsed(text[:size]).diagnostics, text[:size]


@pytest.mark.parametrize("seed", range(60))
def test_round_trip(seed, tmp_path):
    model = random_model(seed)
    names = [event.name for event in model.basic_events]
    copy = round_trip(model, tmp_path)
    assert true_states(copy, "top", names) == true_states(model, "top")
    assert (copy.basic_events, copy.house_events) == (model.basic_events, model.house_events)


def test_a_vote_of_two_digits_is_spelt_out(tmp_path):
    events = "abcdefghijk"
    model = tree(f"top = atleast(10, {', '.join(events)}); top_1 = a & b", p=0.5)
    (found,) = ftx.analyze(round_trip(model, tmp_path), tops=["top"]).results
    assert found.probability == close(12 / 2**11)


def test_names_and_small_numbers_come_back(tmp_path):
    names = ["pump/a", "true", "7", "a--b", "a-", "a-b", "Öl", "p"]
    events = tuple(BasicEvent(name, 1.2345678901234567e-30) for name in names)
    gate = Gate("the top", Connective("or", tuple(map(Ref, names))))
    model = Model("Unit 2", gates=(gate,), basic_events=events)
    assert replace(round_trip(model, tmp_path), tops=()) == model


def test_an_event_with_neither_data_nor_a_use_is_a_loss(tmp_path):
    model = tree("T = a | b")
    model = replace(model, basic_events=(*model.basic_events, BasicEvent("spare")))
    losses = ftx.write(model, tmp_path / "m.aralia").losses
    assert [(loss.feature, loss.names) for loss in losses] == [("idle-events", ("spare",))]
