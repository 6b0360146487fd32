import math
import subprocess
import sys
from pathlib import Path

import pytest

from ftx.core.errors import ModelError
from ftx.formats.mef import read
from ftx.formats.source import Source
from ftx.model.elements import Attribute
from ftx.model.expression import Operation, ParameterRef
from ftx.model.formula import MAX_NESTING, Connective, Ref, references
from tests.support import FIXTURES

A = '<basic-event name="a"/>'


def parse(*texts):
    data = [text if isinstance(text, bytes) else text.encode() for text in texts]
    return read([Source(Path(f"{i}.xml"), each) for i, each in enumerate(data)])


def in_tree(content, name="FT"):
    return f'<opsa-mef><define-fault-tree name="{name}">{content}</define-fault-tree></opsa-mef>'


def gate(formula, name="g"):
    return f'<define-gate name="{name}">{formula}</define-gate>'


def event(expression):
    return f'<define-basic-event name="a">{expression}</define-basic-event>'


def problems(*texts):
    try:
        found = parse(*texts).diagnostics
    except ModelError as problem:
        found = problem.diagnostics
    assert all(d.file and d.fix for d in found)
    return [(d.code, d.line) for d in found]


def used(model, name):
    return [ref.name for ref in references(model.events[name].formula)]


def test_formulas():
    model = parse(
        in_tree(
            gate(
                f'<cardinality min=" 1" max="2"><not>{A}</not><constant value="true"/>'
                '<event name=" h " type="house-event"/><event name="x"/></cardinality>'
            )
        )
    )
    args = (Connective("not", (Ref("a", "basic-event"),)), True, Ref("h", "house-event"), Ref("x"))
    assert model.gates[0].formula == Connective("cardinality", args, 1, 2)
    assert not model.diagnostics


def test_data_and_annotations():
    model = parse(
        in_tree(
            event(
                "<label> Pump &amp;<!-- c --> valve </label>"
                '<attributes><attribute name="room" value="7" type="int"/></attributes>'
                '<exponential><parameter name="r"/><system-mission-time unit="hours"/>'
                "</exponential>"
            )
            + '<define-parameter name="r" role="private" unit="fit"><int value="3"/>'
            "</define-parameter>"
        )
    )
    (pump,), (rate,) = model.basic_events, model.parameters
    assert (pump.label, pump.attributes) == ("Pump & valve", (Attribute("room", "7", "int"),))
    time = Operation("system-mission-time", unit="hours")
    assert pump.expression == Operation("exponential", (ParameterRef("FT.r"), time))
    assert (rate.name, rate.unit, rate.expression) == ("FT.r", "fit", 3)


def test_three_ways_to_refer_across_files():
    names = ["C.a", "FT.C.a", "a", "C.D.b", "b", "c", "Other.a", "C.missing"]
    model = parse(
        in_tree(
            gate("<or>" + "".join(f'<event name="{n}"/>' for n in names) + "</or>")
            + f'<define-component name="C" role="private">{gate(A, "inner")}{event("")}'
            '<define-component name="D"><define-basic-event name="b" role="public"/>'
            '<define-basic-event name="c"/></define-component></define-component>'
        ),
        in_tree(event(""), "Other"),
    )
    assert used(model, "g") == ["FT.C.a", "FT.C.a", "a", "b", "b", "c", "a", "C.missing"]
    assert used(model, "FT.C.inner") == ["FT.C.a"]
    assert [e.name for e in model.basic_events] == ["FT.C.a", "b", "FT.C.D.c", "a"]


def test_local_names_hide_public_ones_of_any_kind(corpus):
    model = read([Source.open(corpus / "scram/tests/fta/ambiguous_events_with_roles.xml")])
    assert used(model, "A") == ["G", "B", "C"]
    assert used(model, "Ambiguous.Private.G") == [f"Ambiguous.Private.{n}" for n in "ABC"]


@pytest.mark.parametrize(
    ("content", "code"),
    [
        *((event(f'<float value="{v}"/>'), "invalid-number") for v in ("1_0", "nan", "0,1", "٣")),
        (event('<int value="1.0"/>'), "invalid-number"),
        (event("<float/>"), "missing-attribute"),
        (event("0.1"), "unexpected-text"),
        (event("<weibull/>"), "unknown-element"),
        (event('<float value="1"/><float value="0"/>'), "extra-element"),
        (gate(""), "missing-element"),
        (gate(f"<atleast>{A}</atleast>"), "missing-attribute"),
        (gate(f"<AND>{A}</AND>"), "unknown-element"),
        (gate(f'<or>{A}<basic-event name="a" negated="true"/></or>'), "unknown-attribute"),
        (gate(f'<or>{A}<basic-event name="a">{A}</basic-event></or>'), "unknown-element"),
        (gate('<constant value="yes"/>'), "invalid-value"),
        (gate(A, "1 g"), "invalid-name"),
        (gate("<not>" * 5000 + A + "</not>" * 5000), "nesting-too-deep"),
        ('<define-sequence name="s"/>', "misplaced-element"),
        ("<model-data/>", "misplaced-element"),
        ("<define-gate>", "malformed-xml"),
    ],
    ids=lambda value: value[:50],
)
def test_bad_input(content, code):
    assert problems(in_tree("\n" + content)) == [(code, 2)]


def test_nesting_up_to_the_limit():
    assert not problems(in_tree(gate("<not>" * MAX_NESTING + A + "</not>" * MAX_NESTING)))


def test_special_doubles_are_left_to_validation():
    model = parse(in_tree(event('<float value="NaN"/>') + event('<float value="-INF"/>')))
    first, second = (e.expression for e in model.basic_events)
    assert math.isnan(first) and second == -math.inf and not model.diagnostics


def test_every_problem_of_every_file_with_its_line():
    long = in_tree("\n" * 70_000 + gate("<or>\n<nope/>\n\n<gate/>\n</or>"))
    assert problems("\n<report/>", "", long) == [
        ("wrong-root", 2),
        ("malformed-xml", 1),
        ("unknown-element", 70_002),
        ("missing-attribute", 70_004),
    ]


@pytest.mark.parametrize("doctype", ['SYSTEM "mef.dtd"', '[<!ENTITY e "x">]'])
@pytest.mark.parametrize("formula", [f"<or>{A}&e;</or>", '<gate name="a&e;"/>'])
def test_entities_are_refused(doctype, formula):
    assert problems(f"<!DOCTYPE opsa-mef {doctype}>\n{in_tree(gate(formula))}") == [
        ("xml-entity", 2)
    ]


def test_a_doctype_alone_is_harmless():
    assert not problems(f'<!DOCTYPE opsa-mef SYSTEM "mef.dtd"><!-- &e; -->{in_tree(gate(A))}')


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "KOI8-R", "Shift_JIS"])
def test_encodings(encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + in_tree(gate(A, "Щит"))
    assert parse(text.encode(encoding)).gates[0].name == "Щит"


def test_reading_does_not_import_the_writer():
    code = (
        "import sys, pathlib; from ftx.formats.reading import read_files;"
        "read_files([pathlib.Path(sys.argv[1])]);"
        "sys.exit('ftx.formats.mef.writing.writer' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code, FIXTURES / "cooling.xml"]).returncode == 0
