import re
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from ftx.core.diagnostics import has_errors
from ftx.core.errors import LossError, ModelError
from ftx.formats.mef import read, write
from ftx.formats.source import Source
from ftx.model.elements import Attribute, BasicEvent, Container, Gate
from ftx.model.formula import MAX_NESTING, Connective, Ref
from ftx.model.model import Model
from tests.support import FIXTURES, brute_probability, random_model, tree, true_states

PATH = Path("model.xml")
NAMES = ["1", "_1", "a b", "a.b", "a_b", "A_B", "-x--y-", " pad ", "µ²", 'é<&">', "a:b", "x\ty"]


def text_of(model):
    return write(model, PATH)[PATH]


def parse(text):
    return read([Source(PATH, text.encode())])


def assert_round_trip(model):
    again = parse(text_of(model))
    assert again == model
    assert not again.diagnostics


def awkward():
    """Every kind of name and attribute that MEF cannot hold as it is."""
    refs = tuple(Ref(name, "basic-event") for name in NAMES)
    notes = (Attribute("a b", ""), Attribute("k", "1"), Attribute("k", "2"))
    notes += (Attribute("ftx-name", "x"),)
    return Model(
        name="unit 1",
        label="two\nlines & <more>",
        attributes=notes,
        containers=(Container("tree 1"), Container("2", scope=("tree 1",), private=True)),
        gates=(
            Gate("top gate", Connective("and", (Ref("tree 1.2.g 1", "gate"), Ref("un declared")))),
            Gate("tree 1.2.g 1", Connective("or", refs), scope=("tree 1", "2"), private=True),
        ),
        basic_events=tuple(BasicEvent(n, 0.1 + 0.2, n == "1", attributes=notes) for n in NAMES),
        tops=("top gate", "tree 1.2.g 1"),
        cutoff=1e-9,
        mission_time=24.0,
    )


def degenerate():
    a, b, c = (Ref(name, "basic-event") for name in "abc")
    formulas = [Connective(op, (a,)) for op in ("and", "or", "xor", "nand", "nor")]
    for args in ((a, b, c), (a, a, b), (a, a, a, b), (a, True, True), (Connective("or", (a,)), a)):
        formulas += [Connective(op, args) for op in ("and", "or", "xor", "nand", "nor")]
        formulas += [Connective("atleast", args, k + 1) for k in range(len(args))]
    gates = tuple(Gate(f"g{i}", formula) for i, formula in enumerate(formulas))
    return replace(tree("t = a | b | c"), gates=gates)


def test_layout():
    assert text_of(tree("t = ~a", 1e-5)).splitlines()[2:] == [
        '  <define-fault-tree name="FaultTree">',
        "    <attributes>",
        '      <attribute name="ftx-generated" value="true"/>',
        "    </attributes>",
        '    <define-gate name="t">',
        "      <not>",
        '        <basic-event name="a"/>',
        "      </not>",
        "    </define-gate>",
        "  </define-fault-tree>",
        "  <model-data>",
        '    <define-basic-event name="a">',
        '      <float value="1e-05"/>',
        "    </define-basic-event>",
        "  </model-data>",
        "</opsa-mef>",
    ]


def test_round_trips():
    for model in (awkward(), degenerate(), Model(), *map(random_model, range(100))):
        assert_round_trip(model)


def test_corpus_round_trips(corpus):
    count = 0
    for path in sorted((corpus / "scram").rglob("*.xml")):
        try:
            model = read([Source.open(path)])
        except ModelError:
            continue
        if not has_errors(model.diagnostics):
            assert parse(text_of(model)) == model, path
            count += 1
    assert count > 50


def test_plain_formulas_mean_the_same():
    model = degenerate()
    plain = parse(re.sub('.*"ftx-formula".*', "", text_of(model)))
    assert plain != model
    for gate in model.gates:
        assert true_states(plain, gate.name) == true_states(model, gate.name)


def test_an_edited_gate_wins_over_its_recorded_formula():
    model = parse(text_of(tree("t = atleast(1, a, b)")).replace("or>", "and>"))
    assert model.gates[0].formula.op == "and"
    assert [d.code for d in model.diagnostics] == ["stale-attribute"]


def test_deepest_formula():
    formula = Ref("a")
    for _ in range(MAX_NESTING):
        formula = Connective("xor", (formula, Ref("b"), Ref("c")))
    text = text_of(Model(gates=(Gate("g", formula),)))
    assert text_of(parse(text)) == text
    assert text.count("<xor>") == MAX_NESTING


def test_interleaved_scopes_are_grouped():
    gates = [Gate(f"g{i}", True, scope=s) for i, s in enumerate([("A", "C"), (), ("B",), ("A",)])]
    gates.append(Gate("last", False))
    assert set(parse(text_of(Model(gates=tuple(gates)))).gates) == set(gates)


def test_a_hidden_name_is_refused():
    events = (BasicEvent("a"), BasicEvent("T.a", scope=("T",), private=True))
    with pytest.raises(LossError, match="hides"):
        text_of(Model(gates=(Gate("g", Ref("a"), scope=("T",)),), basic_events=events))


def test_scram_accepts(scram, tmp_path):
    cooling = read([Source.open(FIXTURES / "cooling.xml")])
    assert not cooling.diagnostics
    for model in (cooling, awkward(), degenerate()):
        (tmp_path / PATH).write_text(text_of(model), encoding="utf-8")
        run = subprocess.run([scram, "--validate", tmp_path / PATH], capture_output=True, text=True)
        assert run.returncode == 0, run.stderr


@pytest.mark.parametrize(
    "text",
    [
        "top = (a | G) & ~(c ^ a ^ d ^ a ^ b); G = atleast(2, b, c, d)",
        "top = atleast(1, a, b) & atleast(2, c, d)",
        "top = atleast(2, b, b, a)",
        "top = atleast(4, c, b, a, b, c)",
        "top = atleast(4, a, a, b, d, d, c, c)",
    ],
)
def test_scram_agrees(scram, tmp_path, text):
    model = tree(text, {"a": 0.1, "b": 0.2, "c": 0.3, "d": 0.45})
    (tmp_path / PATH).write_text(text_of(model))
    command = [scram, "--bdd", "--probability", "1", tmp_path / PATH]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    found = re.search(r'<sum-of-products name="top"[^>]* probability="([^"]+)"', report)
    assert float(found[1]) == pytest.approx(brute_probability(model, "top"), rel=1e-5)
