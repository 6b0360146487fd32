"""Graphviz DOT: the drawing alone must tell the logic."""

import html
import re

import pytest

import ftx
from ftx.model.elements import BasicEvent, Gate
from ftx.model.formula import Connective, Ref
from ftx.model.model import Model
from tests.support import FIXTURES, random_model, true_states

STRING = r'"(?:[^"\\\n]|\\["\\n])*"'
SETTING = rf"(\w+)=({STRING}(?: \+ {STRING})*|[\w.]+)"


def unquoted(text):
    joined = "".join(piece[1:-1] for piece in re.findall(STRING, text))
    return html.unescape(re.sub(r"\\(.)", lambda m: "\n" if m[1] == "n" else m[1], joined))


def drawn(model, folder):
    """The label lines of each node, and the words on each edge under it."""
    ftx.write(model, folder / "out.dot")
    first, *lines, last = (folder / "out.dot").read_text("utf-8").splitlines()
    assert (first, last) == ("digraph fault_tree {", "}")
    labels, edges = {}, {}
    for line in lines:
        if re.fullmatch(f"  {SETTING};", line):
            continue
        statement = rf"  (\w+)(?: -> (\w+))?(?: \[({SETTING}(?:, {SETTING})*)\])?;"
        node, child, settings = re.fullmatch(statement, line).groups("")[:3]
        label = unquoted(dict(re.findall(SETTING, settings)).get("label", ""))
        if child:
            edges.setdefault(node, []).append((child, label.split()))
        elif label:
            labels[node] = label.split("\n")
    return labels, edges


def rebuilt(labels, edges):
    def under(node):
        children = sorted(edges[node], key=lambda edge: "then" in edge[1])
        return tuple(Connective("not", (at(c),)) if "NOT" in w else at(c) for c, w in children)

    def at(node):
        caption = labels[node][0]
        if labels[node][-1].lower() in ("true", "false"):
            return labels[node][-1].lower() == "true"
        if node.startswith("e"):
            return Ref(caption)
        if bounds := [int(number) for number in re.findall(r"\d+", caption)]:
            assert bounds.pop() == len(edges[node])
            return Connective("cardinality" if bounds[1:] else "atleast", under(node), *bounds)
        return Connective(caption.lower(), under(node))

    return Model(gates=tuple(Gate(labels[n][0], *under(n)) for n in edges if n.startswith("e")))


@pytest.mark.parametrize("seed", range(40))
def test_truth_table(seed, tmp_path):
    model = random_model(seed, events=5)
    names = [event.name for event in model.basic_events]
    assert true_states(rebuilt(*drawn(model, tmp_path)), "top", names) == true_states(model, "top")


def test_labels_and_data_are_shown(tmp_path):
    labels, _ = drawn(ftx.read(FIXTURES / "cooling.xml"), tmp_path)
    shown = [" ".join(lines) for lines in labels.values()]
    assert "PumpA-Run Pump A fails while running p = 0.0007197" in shown
    assert "MaintenanceB Train B is out for maintenance false" in shown
    assert "≥ 2 of 3" in shown


@pytest.mark.parametrize("text", ['a"];b[x="', "ends\\", r"\N\l", "<b>&amp;</b>", "{a|b}", "node"])
def test_names_and_labels_stay_text(text, tmp_path):
    event = BasicEvent(text, 0.999999, label=text)
    model = Model(text, gates=(Gate("top", Ref(text)),), basic_events=(event,))
    labels, _ = drawn(model, tmp_path)
    assert list(labels.values()) == [["top"], [text, text, "p = 0.999999"]]


def test_control_characters_are_shown_and_long_names_kept(tmp_path):
    gate = Gate("a\0\nb", Ref('"' * 20000))
    labels, _ = drawn(Model(gates=(gate,)), tmp_path)
    assert list(labels.values()) == [[r"a\x00\nb"], ['"' * 20000]]
