"""S2ML+SBE. What is written is also read by a parser that shares nothing with ftx."""

import json
import re

import pytest

import ftx
from ftx.core.errors import ModelError
from ftx.model.elements import BasicEvent, Gate
from ftx.model.formula import Connective, Ref
from ftx.model.model import Model
from tests.support import close, random_model, states, tree, true_states


def written(model, folder):
    """The text, and the right-hand side of each declaration by keyword and name."""
    assert ftx.write(model, folder / "out.sbe").proof
    text = (folder / "out.sbe").read_text()
    found = {"gate": {}, "basic-event": {}, "house-event": {}}
    for line in text.splitlines():
        if line and not line.startswith("//"):
            kind, name, body = re.fullmatch(r"(\S+) ([A-Za-z]\w*) = (.+);", line, re.A).groups()
            assert all(name not in names for names in found.values())
            found[kind][name] = body
    return text, found


def value(found, name, state):
    """Evaluates by recursive descent, and refuses anything that would need precedence."""
    if name in found["basic-event"]:
        return name in state
    words = [*re.findall(r"\w+|\S", (found["gate"] | found["house-event"])[name]), ";"]

    def atom():
        if (word := words.pop(0)) == "(":
            return formula(")")[0]
        return word == "true" if word in ("true", "false") else value(found, word, state)

    def formula(*ends):
        if words[0] == "not":
            words.pop(0)
            result = not atom()
        elif words[0] == "atleast":
            _, votes, opener = (words.pop(0) for _ in range(3))
            count, end = 0, opener
            while end != ")":
                one, end = formula(",", ")")
                count += one
            result = count >= int(votes)
        else:
            values, op = [atom()], words[0]
            while words[0] == op and op in ("and", "or"):
                words.pop(0)
                values.append(atom())
            result = all(values) if op == "and" else any(values)
        assert words[0] in ends
        return result, words.pop(0)

    return formula(";")[0]


@pytest.mark.parametrize("seed", range(40))
def test_truth_table_and_data(seed, tmp_path):
    model = random_model(seed, events=5, gates=5)
    _, found = written(model, tmp_path)
    data = {event.name: event.expression for event in model.basic_events}
    assert {name: float(text) for name, text in found["basic-event"].items()} == data
    assert [s for s in states(data) if value(found, "top", s)] == true_states(model, "top")


def test_awkward_names_are_respelt_and_recorded(tmp_path):
    names = ["and", "state", "a-b", "7", "x;\ny"]
    gate = Gate("top", Connective("or", tuple(map(Ref, names))))
    model = Model(gates=(gate,), basic_events=tuple(BasicEvent(name, 0.1) for name in names))
    text, found = written(model, tmp_path)
    table = dict(re.findall(r"(?m)^// ftx-name (\w+) (.+)$", text))
    assert [json.loads(table[name]) for name in found["basic-event"]] == names


def test_no_number_is_made_up(tmp_path):
    text, found = written(tree("top = a | b", p={"a": 0.1, "b": None}), tmp_path)
    assert found["basic-event"] == {"a": "0.1"}
    assert "// no probability; complete this line: basic-event b" in text


DATA = "parameter q = 1e-1; state a = q; basic-event b = .2; /* one\ntwo */ basic-event c = 0.5;\n"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("a or b and not c", 1 - 0.9 * 0.9),
        ("(a or b) and c and not h", 0.14),
        ("atleast 2 (a, b, c)", 0.15),
        ("atmost 1 (a, b, c)", 0.85),
        ("cardinality 1 1 (a, b)", 0.26),
        ("nand(a, b) and nor(c, false)", 0.49),
    ],
)
def test_reading(tmp_path, formula, expected):
    (tmp_path / "m.sbe").write_text(f"{DATA}house-event h = false;\ngate top =\n {formula}; // end")
    assert ftx.analyze(tmp_path / "m.sbe").results[0].probability == close(expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("block Pump\n gate g = a;\nend", "block Pump: ftx reads only flat"),
        ("class Valve\nend", "class Valve: ftx reads only flat"),
        ("basic-event d = exponential(q);", "value of d is an expression or a law"),
        ("basic-event d = 1-q;", "value of d is an expression"),
        ("basic-event d = 0,1;", "expected a semicolon"),
        ("gate g = a or b", "the end of the file"),
        ("gate g = a or\ngate f = b;", "expected an event"),
        ("/* gate g = a;", "never closed"),
        ("gate g = " + "(" * 5000 + "a;", "nested"),
        ("gate g = " + "(not " * 5000 + "a;", "nested"),
    ],
)
def test_refusals(tmp_path, text, cause):
    (tmp_path / "m.sbe").write_text(DATA + text)
    with pytest.raises(ModelError, match=rf"m.sbe:[34]: .*{cause}"):
        ftx.read(tmp_path / "m.sbe")
