"""Faults that SCRAM refuses, beyond those of the corpus. Each must be named by its cause."""

import subprocess

import pytest

import ftx


def tag(name, /, *inside, **attributes):
    pairs = "".join(f' {k.rstrip("_").replace("_", "-")}="{v}"' for k, v in attributes.items())
    parts = (x if isinstance(x, str) else f'<float value="{x}"/>' for x in inside)
    return f"<{name}{pairs}>{''.join(parts)}</{name}>"


def events(names):
    return "".join(tag("basic-event", name=name) for name in names)


def data(expression, *parameters):
    return tag("model-data", tag("define-basic-event", expression, name="x"), *parameters)


def law(name, *arguments):
    return data(tag(name, *arguments))


def ccf(model, factors, members="uvw", name="C"):
    listed = (tag("factor", value, level=level) for level, value in factors.items())
    parts = tag("members", events(members)), tag("distribution", 0.1), tag("factors", *listed)
    return tag("define-CCF-group", *parts, name=name, model=model)


def substitution(source="", target="c", hypothesis="ab", **more):
    parts = tag("hypothesis", tag("and", events(hypothesis))), tag("target", events(target))
    removed = tag("source", events(source)) if source else ""
    return tag("define-substitution", parts[0], removed, parts[1], name="S", **more)


def fork(event, end):
    return tag("fork", tag("path", end, state="on"), functional_event=event)


def tree(start, *branches):
    declared = tag("define-functional-event", name="F"), tag("define-functional-event", name="G")
    parts = *declared, tag("define-sequence", name="S"), *branches, tag("initial-state", start)
    return tag("define-event-tree", *parts, name="T")


def gate(formula):
    return tag("define-fault-tree", tag("define-gate", formula, name="g"), name="FT")


def phases(*fractions):
    each = (tag("define-phase", name=f"p{i}", time_fraction=x) for i, x in enumerate(fractions))
    return tag("define-alignment", *each, name="A")


END, TO_B = tag("sequence", name="S"), tag("branch", name="B")
TIME = "<system-mission-time/>"
RATE = tag("define-parameter", 1e-5, name="r", unit="hours-1")
LIBRARY = tag("define-extern-library", name="L", path="wear")
FUNCTION = tag("define-extern-function", "<double/>", name="f", symbol="f", library="L")
KNOWN = tag("model-data", *(tag("define-basic-event", 0.1, name=name) for name in "abc"))

FAULTS = {
    "invalid-expression": [
        law("exponential", -1e-5, TIME),
        law("GLM", 1.5, 1e-5, 0.1, TIME),
        law("GLM", 0.1, 1e-5, -0.1, TIME),
        law("Weibull", 0, 2, 0, TIME),
        law("Weibull", 1e4, -2, 0, TIME),
        law("Weibull", 1e4, 2, -1, TIME),
        law("periodic-test", 1e-5, 0, 10, TIME),
        law("periodic-test", 1e-5, -1, 100, 10, TIME),
        law("periodic-test", 1e-5, 1e-5, 0.1, 100, 10, 0.1, 200, 1, 0.9, 0.1, TIME),
        law("periodic-test", 1e-5, 1e-5, 0.1, 100, 10, 0.1, 2, 1, 1.9, 0.1, TIME),
        law("normal-deviate", 0.5, -0.01),
        law("lognormal-deviate", 1e-3, 0.5, 0.95),
        law("lognormal-deviate", 1e-3, 3, 1.5),
        law("lognormal-deviate", -1e-3, 3, 0.95),
        law("gamma-deviate", 0, 0.1),
        law("beta-deviate", 1, -1),
        law("histogram", 0.5, tag("bin", 0.2, 0.1)),
        law("div", 1, 0),
        law("log", 0),
        law("sqrt", -1),
        law("acos", 2),
        law("pow", 0, -1),
        law("mod", 1, 0),
        tree(tag("collect-expression", tag("div", 1, 0)) + END),
        ccf("MGL", {2: tag("sqrt", -1), 3: 0.1}),
    ],
    "probability-range": [data(1.5), law("neg", 0.5), law("normal-deviate", 2, 0.01)],
    "deviate-range": [law("uniform-deviate", 0.5, 1.2), law("normal-deviate", 0.1, 0.1)],
    "unit-mismatch": [data(tag("parameter", name="r", unit="years-1"), RATE)],
    "unit-unstated": [
        data(tag("parameter", name="r", unit="float"), RATE.replace(' unit="hours-1"', ""))
    ],
    "unconverted-unit": [law("exponential", 1e-5, tag("system-mission-time", unit="fit"))],
    "ccf-levels": [ccf("alpha-factor", {1: 0.9, 3: 0.1}), ccf("beta-factor", {2: 0.1, 3: 0.1})],
    "ccf-factor": [ccf("MGL", {2: 0.1, 3: 1.5})],
    "ccf-member-data": [ccf("beta-factor", {2: 0.1}, "xv") + data(0.2)],
    "ccf-member-of-two-groups": [ccf("MGL", {2: 0.1}, "uv") + ccf("MGL", {2: 0.1}, "vw", "D")],
    "wrong-kind": [
        gate(events("a")) + ccf("MGL", {2: 0.1}, "gv"),
        gate(events("a")) + substitution(target="g"),
        tree(tag("set-house-event", tag("constant", value="true"), name="a") + END),
    ],
    "repeated-argument": [gate(tag("or", events("aba"))), substitution("aa")],
    "vote-number": [gate(tag("atleast", events("ab"), min=3))],
    "unresolved-path": [gate(tag("event", name="FT.Part.a")), gate(tag("event", name="FT.z"))],
    "undeclared-event": [substitution(hypothesis="az"), substitution("z")],
    "substitution-type": [substitution(type_="delete-terms")],
    "duplicate-definition": [
        substitution() * 2,
        tree(TO_B, tag("define-branch", END, name="B") * 2),
        LIBRARY * 2,
        LIBRARY + FUNCTION * 2,
    ],
    "fork-order": [
        tree(fork("F", fork("F", END))),
        tree(fork("F", TO_B), tag("define-branch", fork("F", END), name="B")),
    ],
    "branch-cycle": [tree(TO_B, tag("define-branch", fork("F", TO_B), name="B"))],
    "undefined-parameter": [tree(tag("collect-expression", tag("parameter", name="z")) + END)],
    "phase-fraction": [phases(0.6, 0.6), phases(1.5)],
    "extern-not-loaded": [LIBRARY],
    "undefined-extern-library": [FUNCTION],
    "undefined-extern-function": [data(tag("extern-function", name="f"))],
    "invalid-extern": [
        LIBRARY.replace("wear", "lib/.."),
        LIBRARY + FUNCTION + data(tag("extern-function", 1, name="f")),
    ],
}
CASES = [
    pytest.param(code, text, id=f"{code}-{number}")
    for code, texts in FAULTS.items()
    for number, text in enumerate(texts)
]


@pytest.fixture
def path(text, tmp_path):
    (tmp_path / "model.xml").write_text(tag("opsa-mef", text, KNOWN))
    return tmp_path / "model.xml"


@pytest.mark.parametrize(("code", "text"), CASES)
def test_the_cause_is_named(code, path):
    result = ftx.validate(path)
    assert code in {d.code for d in (*result.errors, *result.warnings)}
    assert {d.code for d in result.errors} <= {code}


def test_scram_refuses_them_all_and_accepts_their_parts(scram, tmp_path):
    def refused(text):
        (tmp_path / "model.xml").write_text(tag("opsa-mef", text, KNOWN))
        command = [scram, "--validate", "model.xml"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True).returncode != 0

    sound = gate(events("a")) + ccf("MGL", {2: 0.1, 3: 0.1}) + substitution() + phases(1)
    assert not refused(sound + tree(fork("F", END)) + law("exponential", 1e-5, TIME))
    assert [case.id for case in CASES if not refused(case.values[1])] == []
