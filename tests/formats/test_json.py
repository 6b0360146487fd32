import json
import math
import re
from dataclasses import replace
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jsonschema import Draft202012Validator

from ftx.formats._shared.json_lines import parse
from ftx.formats.json import layout
from ftx.formats.source import Source
from ftx.model.elements import Attribute, BasicEvent, Container, Gate, HouseEvent, Parameter
from ftx.model.expression import Operation, ParameterRef
from ftx.model.formula import MAX_NESTING, Connective, Operator, Ref, references
from ftx.model.model import Model
from tests.support import ROOT
from tests.support.json_models import (
    ATTRIBUTES,
    EXPRESSION,
    FORMULA,
    HEAD,
    MAYBE,
    NAME,
    PATH,
    SCHEMA,
    VALIDATOR,
    dump,
    elements,
    load,
    mutants,
    problems,
    several,
    typed,
)

# Files of version 1 must open in every release, so this text never changes.
VERSION_1 = """{"format": "ftx-model", "version": 1, "name": "m", "label": "é", "tops": ["t.g"],
"attributes": [{"name": "k", "value": "v", "type": "s"}], "cutoff": 1e-09, "mission_time": 24.0,
"containers": [{"name": "t"}],
"gates": [{"name": "t.g", "scope": ["t"], "private": true, "label": "l", "formula":
  {"op": "cardinality", "min": 1, "max": 2, "args":
    ["a", {"gate": "b"}, {"basic_event": "c"}, {"house_event": "h"}, true]}}],
"basic_events": [{"name": "a", "probability": {"parameter": "p", "unit": "u"}},
  {"name": "c", "initiator": true, "frequency": 2}],
"house_events": [{"name": "h", "value": true}],
"parameters": [{"name": "p", "unit": "u", "value":
  {"op": "f", "name": "n", "state": "s", "unit": "u", "args": [1.0, {"float": "inf"}]}}]}"""
INPUTS = (Ref("a"), Ref("b", "gate"), Ref("c", "basic-event"), Ref("h", "house-event"), True)
TOP = Gate("t.g", Connective("cardinality", INPUTS, 1, 2), scope=("t",), private=True, label="l")
FULL = Model(
    name="m",
    label="é",
    tops=("t.g",),
    attributes=(Attribute("k", "v", "s"),),
    cutoff=1e-9,
    mission_time=24.0,
    containers=(Container("t"),),
    gates=(TOP,),
    basic_events=(BasicEvent("a", ParameterRef("p", "u")), BasicEvent("c", 2, True)),
    house_events=(HouseEvent("h", True),),
    parameters=(Parameter("p", Operation("f", (1.0, math.inf), "n", "s", "u"), "u"),),
)


MODELS = st.builds(
    Model,
    name=MAYBE,
    label=MAYBE,
    attributes=ATTRIBUTES,
    containers=elements(Container),
    gates=elements(Gate, FORMULA),
    basic_events=elements(BasicEvent, st.none() | EXPRESSION, st.booleans()),
    house_events=elements(HouseEvent, st.booleans()),
    parameters=elements(Parameter, EXPRESSION, MAYBE),
    tops=several(NAME),
    cutoff=st.none() | st.floats(),
    mission_time=st.none() | st.floats(),
)


@settings(max_examples=60)
@given(MODELS)
def test_any_model_comes_back_and_conforms(model):
    text = dump(model)
    back = load(text)
    assert back.diagnostics == ()
    assert typed(back) == typed(model)
    assert parse(Source(PATH, text.encode())).root == json.loads(text)
    VALIDATOR.validate(json.loads(text))


def test_version_1_opens():
    assert typed(load(VERSION_1)) == typed(FULL)
    assert json.loads(dump(FULL)) == json.loads(VERSION_1)


def test_the_manual_shows_what_is_written():
    manual = (ROOT / "docs/formats/json.md").read_text("utf-8")
    example = re.search(r"```json\n(.*?)```", manual, re.S)[1]
    model = load(example)
    assert dump(model) == example
    assert [ref.line for ref in references(model.gates[0].formula)] == [7, 9, 10, 11]
    assert [event.location.line for event in model.basic_events] == [16, 17, 18, 19]


def test_one_change_is_one_line():
    formula = replace(TOP.formula, args=(Ref("z"), *INPUTS[1:]))
    for changed in (
        replace(FULL, gates=(replace(TOP, formula=formula),)),
        replace(FULL, basic_events=(BasicEvent("a", 0.5), FULL.basic_events[1])),
    ):
        pairs = zip(dump(FULL).split("\n"), dump(changed).split("\n"), strict=True)
        assert sum(old != new for old, new in pairs) == 1


def test_schema_has_the_readers_keys():
    Draft202012Validator.check_schema(SCHEMA)
    parts = {**SCHEMA["$defs"], "model": SCHEMA, "float": SCHEMA["$defs"]["non_finite"]}
    for name, shape in vars(layout).items():
        if isinstance(shape, layout.Shape):
            assert set(parts[name.lower()]["properties"]) == shape.allowed
            assert set(parts[name.lower()]["required"]) == shape.required
    assert parts["connective"]["properties"]["op"]["enum"] == list(get_args(Operator))


def test_schema_and_reader_agree():
    verdicts = set()
    for document in mutants(json.loads(VERSION_1)):
        found = problems(json.dumps(document))
        assert VALIDATOR.is_valid(document) == (not found), document
        assert all(problem.line and problem.fix for problem in found)
        verdicts.add(not found)
    assert verdicts == {True, False}


def gate(formula):
    return HEAD + '"gates": [{"name": "g", "formula":\n' + formula + "}]}"


BAD = [
    ("", "malformed-json", 1, "empty"),
    ("\n[]", "wrong-root", 2, "an array"),
    ('{"version": 1}', "wrong-root", 1, "format"),
    ('{"format": "ftx-model",\n"version": 2, "x": 1}', "unsupported-version", 2, "upgrade"),
    (HEAD + '"tops": ["a",\n]}', "malformed-json", 2, "comma"),
    (HEAD + "// note\n}", "malformed-json", 2, "comment"),
    (HEAD + '"tops": [\n', "malformed-json", 2, "ends"),
    (HEAD + '"name": "\\ud800"}', "malformed-json", 2, "surrogate"),
    (HEAD + '"name": "a",\n"n\\u0061me": "b"}', "duplicate-key", 3, "line 2"),
    (HEAD + '"cutoff": NaN}', "invalid-number", 2, "NaN"),
    (HEAD + '"cutoff": -Infinity}', "invalid-number", 2, "-Infinity"),
    (HEAD + '"cutoff": 1e-999}', "invalid-number", 2, "range"),
    (HEAD + '"cutoff": ' + "9" * 5000 + "}", "invalid-number", 2, "range"),
    (HEAD + '"cutoff": "1e-9"}', "wrong-type", 2, "a number"),
    (HEAD + '"basic-events": []}', "unknown-key", 2, '"basic_events"?'),
    (HEAD + '"gates": [{"name": "g"}]}', "missing-key", 2, "formula"),
    (gate('{"op": "or", "arg": []}'), "unknown-key", 3, '"args"?'),
    (gate('{"basic-event": "a"}'), "unknown-key", 3, '"basic_event"?'),
    (gate('{"or": ["a"]}'), "unknown-key", 3, '"op": "or"'),
    (gate('{"op": "AND", "args": ["a"]}'), "unknown-operator", 3, '"and"?'),
    (gate("[" * 100_000), "nesting-too-deep", 3, "nested"),
]


@pytest.mark.parametrize(("text", "code", "line", "words"), BAD, ids=[case[1] for case in BAD])
def test_one_mistake_is_one_located_error(text, code, line, words):
    (found,) = problems(text)
    assert (found.code, found.severity, found.file, found.line) == (code, "error", PATH.name, line)
    assert words in f"{found.message} {found.fix}"


def test_every_truncation_is_refused():
    for end in range(len(VERSION_1)):
        assert [problem.code for problem in problems(VERSION_1[:end])] == ["malformed-json"]


def test_all_problems_of_all_files_come_in_one_run():
    text = HEAD + '"gates": [{"name": "g", "formula": 3}],\n"cutoff": NaN,\n"lable": ""}'
    assert [problem.line for problem in problems(text, "[]")] == [2, 3, 4, 1]
    assert [each.name for each in load(text, VERSION_1).gates] == ["g", "t.g"]


@pytest.mark.parametrize("extra", [0, 1])
def test_nesting_limit(extra):
    formula, expression = Ref("a", "gate"), ParameterRef("p")
    for _ in range(MAX_NESTING + extra):
        formula, expression = Connective("not", (formula,)), Operation("neg", (expression,))
    text = dump(Model(gates=(Gate("g", formula),), parameters=(Parameter("q", expression),)))
    assert [problem.code for problem in problems(text)] == ["nesting-too-deep"] * 2 * extra
    assert (dump(load(text)) == text) == (not extra)


def test_a_long_chain_and_a_wide_gate():
    chain = [Gate(f"g{i}", Ref(f"g{i + 1}")) for i in range(5000)]
    wide = Gate("wide", Connective("or", tuple(Ref(f"e{i}") for i in range(50_000))))
    model = Model(gates=(*chain, wide))
    assert load(dump(model)) == model
