"""Declared units are applied once, and alike on every path."""

import math
import re
import subprocess
from dataclasses import replace

import pytest

import ftx
from ftx.formats.json import write
from ftx.model.elements import BasicEvent, Parameter
from ftx.model.expression import MISSION_TIME, Operation, ParameterRef
from ftx.model.formula import Ref
from ftx.model.missions import Mission, MissionPhase
from ftx.model.model import Model
from ftx.model.stochastic.declared_units import with_units_applied
from ftx.model.stochastic.evaluate import Evaluator
from ftx.model.stochastic.unit_conversion import problems
from ftx.model.stochastic.units import Unit, unit_named
from tests.support import close

T, YEARS = MISSION_TIME, Operation("system-mission-time", unit="years")
FIT, YEARLY, HOURLY, SPAN, PLAIN, HALF, YEAR, STATED = map(
    ParameterRef, ["fit", "yearly", "hourly", "span", "plain", "half", "year", "stated"]
)


def op(name, *args):
    return Operation(name, args)


def fails(x):
    return -math.expm1(-x)


def model_of(expression):
    parameters = (
        Parameter("fit", 200.0, "fit"),
        Parameter("yearly", 0.03, "years-1"),
        Parameter("hourly", 1e-6, "hours-1"),
        Parameter("span", 2.0, "years"),
        Parameter("plain", 0.03),
        Parameter("half", op("mul", 0.5, FIT)),
        Parameter("year", 8760.0, "hours"),
        Parameter("stated", FIT, "years-1"),
    )
    events = (BasicEvent("e", expression),)
    return Model(parameters=parameters, basic_events=events, mission_time=4380.0)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (op("exponential", FIT, T), fails(2e-7 * 4380)),
        (op("exponential", FIT, 24), fails(2e-7 * 24)),
        (op("exponential", YEARLY, T), fails(0.015)),
        (op("exponential", YEARLY, YEARS), fails(0.015)),
        (op("exponential", YEARLY, YEAR), fails(0.03)),
        (op("exponential", HOURLY, YEARS), fails(4380e-6)),
        (op("exponential", HOURLY, SPAN), fails(17520e-6)),
        (op("exponential", FIT, SPAN), fails(2e-7 * 17520)),
        (op("exponential", HALF, T), fails(1e-7 * 4380)),
        (op("exponential", STATED, T), fails(2e-7 * 4380)),
        (op("exponential", ParameterRef("plain", "years-1"), T), fails(0.015)),
        (op("exponential", ParameterRef("half", "years-1"), T), fails(1e-7 * 4380)),
        (op("exponential", op("add", FIT, HOURLY, YEARLY), T), fails(1.2e-6 * 4380 + 0.015)),
        (op("exponential", op("div", 1, SPAN), T), fails(0.25)),
        (op("exponential", op("lognormal-deviate", FIT, 3, 0.95), T), fails(2e-7 * 4380)),
        (op("exponential", op("uniform-deviate", FIT, 400), T), fails(3e-7 * 4380)),
        (op("sub", 1, op("exp", op("mul", op("neg", YEARLY), T))), fails(0.015)),
        (op("sub", 1, op("mul", YEARLY, T)), 0.985),
        (op("mul", FIT, T), 2e-7 * 4380),
        (op("mul", FIT, 24), 2e-7 * 24),
        (op("div", T, SPAN), 0.25),
        (op("ite", op("lt", T, SPAN), 0.1, 0.2), 0.1),
        (op("ite", op("lt", YEARS, 1), 0.1, 0.2), 0.1),
        (op("Weibull", SPAN, 2, 0, T), fails(0.0625)),
        (op("periodic-test", FIT, op("div", SPAN, 10), 0, T), fails(2e-7 * 876)),
        (op("GLM", 0, YEARLY, HOURLY, T), fails(0.01938) * 0.015 / 0.01938),
        # The model converts by itself.
        (op("exponential", YEARLY, SPAN), fails(0.06)),
        (op("exponential", op("div", YEARLY, 8760), T), fails(0.015)),
        (op("exponential", op("div", YEARLY, YEAR), T), fails(0.015)),
        (op("exponential", op("div", YEARLY, 365, 24), T), fails(0.015)),
        (op("exponential", op("div", YEARLY, op("mul", 24, 365)), T), fails(0.015)),
        (op("exponential", YEARLY, op("div", T, 8766)), fails(0.03 * 4380 / 8766)),
        (op("exponential", op("mul", FIT, 1e-9), T), fails(2e-7 * 4380)),
        (op("exponential", op("div", HALF, 1e9), T), fails(1e-7 * 4380)),
        (op("exponential", op("mul", op("add", FIT, 50), 1e-9), T), fails(2.5e-7 * 4380)),
        (op("exponential", op("mul", FIT, 1e-9), SPAN), fails(2e-7 * 17520)),
        (op("exponential", HOURLY, op("mul", YEARS, 8760)), fails(4380e-6)),
    ],
)
def test_a_unit_is_applied_once(expression, expected):
    model = with_units_applied(model_of(expression))
    assert Evaluator(model).value(model.events["e"].expression) == close(expected)
    assert with_units_applied(model) == model
    assert problems(model) == []
    assert {d.severity for d in model.diagnostics} == {"note"}


@pytest.mark.parametrize(
    ("expression", "code", "severity"),
    [
        (op("exponential", YEARLY, 24), "unit-assumed", "warning"),
        (op("exponential", 1e-5, SPAN), "unit-assumed", "warning"),
        (op("exponential", op("add", FIT, 1e-6), T), "unconverted-unit", "error"),
        (op("exponential", 1e-5, Operation(T.op, unit="fit")), "unconverted-unit", "error"),
        (op("exponential", ParameterRef("plain", "furlongs"), T), "unconverted-unit", "warning"),
        (Operation("exponential", (0.5, 1), unit="fit"), "unconverted-unit", "error"),
        (FIT, "unconverted-unit", "error"),
        (op("exponential", HOURLY, YEARLY), "unconverted-unit", "error"),
        (op("exponential", 1e-5, HOURLY), "unconverted-unit", "warning"),
        (HOURLY, "unconverted-unit", "warning"),
        (op("mul", YEARLY, 0.1), "unconverted-unit", "warning"),
    ],
)
def test_a_doubt_is_said(expression, code, severity):
    model = with_units_applied(model_of(expression))
    said = [d for d in (*model.diagnostics, *problems(model)) if d.severity != "note"]
    assert [(d.code, d.severity) for d in said] == [(code, severity)]


@pytest.mark.parametrize(
    ("text", "unit"),
    {
        "FIT": (1e-9, -1),
        "per 10^6 hours": (1e-6, -1),
        "/1E6 h": (1e-6, -1),
        "failures per million hours": (1e-6, -1),
        "years-1": (1 / 8760, -1),
        "1/a": (1 / 8760, -1),
        "/day": (1 / 24, -1),
        "/d": (1, 0),
        "Months": (730, 1),
        "%": (0.01, 0),
    }.items(),
)
def test_spellings(text, unit):
    assert unit_named(text) == Unit(*unit)


def parameter(name, unit, value):
    value = value if isinstance(value, str) else f'<float value="{value}"/>'
    unit = f' unit="{unit}"' if unit else ""
    return f'<define-parameter name="{name}"{unit}>{value}</define-parameter>'


def law(rate):
    return f'<exponential><parameter name="{rate}"/><system-mission-time/></exponential>'


@pytest.fixture
def mef(tmp_path):
    def save(data, more="", name="m.xml", top='<basic-event name="a"/>'):
        (tmp_path / name).write_text(
            f'<opsa-mef><define-fault-tree name="F"><define-gate name="top">{top}</define-gate>'
            f"</define-fault-tree>{more}<model-data>{data}</model-data></opsa-mef>"
        )
        return tmp_path / name

    return save


EVENT = f'<define-basic-event name="a">{law("l")}</define-basic-event>'
IN_FIT = parameter("l", "fit", 80) + EVENT
VALUE = fails(80e-9 * 8760)


def test_point_curve_and_set(mef):
    (result,) = ftx.analyze(mef(IN_FIT), curve=True).results
    assert result.probability == result.curve.points[-1].unavailability == close(VALUE)
    assert result.curve.points[0].intensity == close(80e-9)
    (result,) = ftx.analyze(mef(IN_FIT), overrides={"l": 160}).results
    assert result.probability == close(fails(160e-9 * 8760))


def test_a_derived_parameter_without_a_unit_is_set_in_hours(mef):
    derived = parameter("l", None, '<mul><parameter name="f"/><float value="0.5"/></mul>')
    path = mef(parameter("f", "fit", 160) + derived + EVENT)
    assert ftx.analyze(path).results[0].probability == close(VALUE)
    assert ftx.analyze(path, overrides={"l": 8e-8}).results[0].probability == close(VALUE)


def test_trials(mef):
    deviate = '<uniform-deviate><float value="70"/><float value="90"/></uniform-deviate>'
    (result,) = ftx.analyze(mef(parameter("l", "fit", deviate) + EVENT), trials=500).results
    assert result.uncertainty.mean == close(VALUE, 0.02)


def test_ccf_group(mef):
    members = '<basic-event name="a"/><basic-event name="b"/>'
    group = (
        f'<define-CCF-group name="G" model="beta-factor"><members>{members}</members>'
        f'<distribution>{law("l")}</distribution><factor><float value="0.1"/></factor>'
        "</define-CCF-group>"
    )
    path = mef(parameter("l", "fit", 80), group, top=f"<and>{members}</and>")
    expected = 1 - (1 - 0.1 * VALUE) * (1 - (0.9 * VALUE) ** 2)
    assert ftx.analyze(path).results[0].probability == close(expected)


def test_set_instructions_and_frequencies(mef):
    def tree(name, setting):
        return (
            f'<define-initiating-event name="I{name}" event-tree="{name}">'
            f'<parameter name="f{name}"/></define-initiating-event>'
            f'<define-event-tree name="{name}"><define-sequence name="S{name}"/><initial-state>'
            f'<set-parameter name="l">{setting}</set-parameter>'
            '<collect-formula><gate name="top"/></collect-formula>'
            f'<sequence name="S{name}"/></initial-state></define-event-tree>'
        )

    data = parameter("fA", "years-1", 0.1) + parameter("fB", "hours-1", 1e-4)
    trees = tree("A", '<float value="40"/>') + tree("B", '<parameter name="y"/>')
    found = ftx.analyze(mef(IN_FIT + data + parameter("y", "years-1", 0.2), trees)).results
    values = {result.name: result.frequency for result in found if result.kind == "sequence"}
    assert values == {"SA": close(0.1 * fails(40e-9 * 8760)), "SB": close(0.876 * fails(0.2))}


@pytest.mark.parametrize("suffix", ["xml", "json", "dft", "ftp", "aralia"])
def test_conversion(mef, tmp_path, suffix):
    path, out = mef(IN_FIT), tmp_path / f"out.{suffix}"
    ftx.convert(path, out)
    assert ftx.analyze(out).results[0].probability == close(VALUE)


def test_phased_mission(mef, tmp_path):
    phases = tuple(MissionPhase(name, Ref("top", "gate"), 50.0) for name in ("up", "down"))
    event = BasicEvent("a", op("exponential", FIT, T))
    model = replace(ftx.read(mef(IN_FIT)), missions=(Mission("flight", phases),))
    model = replace(model, basic_events=(event,), parameters=(Parameter("fit", 80.0, "fit"),))
    assert ftx.mission(model).results[0].probability == close(fails(80e-9 * 100))
    (tmp_path / "m.json").write_text(*write(model, tmp_path / "m.json").values())
    (result,) = ftx.mission(tmp_path / "m.json").results
    assert result.probability == close(fails(80e-9 * 100))


def test_diff_sees_a_changed_unit(mef, cli):
    other = mef(parameter("l", "years-1", 80) + EVENT, name="other.xml")
    assert cli("diff", mef(IN_FIT), other).status == 1


def test_scram_gets_the_same_value(mef, scram, tmp_path):
    ftx.convert(mef(IN_FIT), tmp_path / "out.xml", to="mef-scram")
    command = [scram, "--probability", "true", tmp_path / "out.xml"]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert float(re.search(r'probability="(.*?)"', report)[1]) == close(VALUE, 1e-5)
