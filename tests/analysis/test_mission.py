"""Phased missions, against a published example and enumeration of the failure phases."""

import json
import math
import random
from dataclasses import replace
from itertools import product

import jsonschema
import pytest

import ftx
from ftx.model.ccf_groups import CcfFactor, CcfGroup
from ftx.model.elements import BasicEvent, Gate, Parameter
from ftx.model.expression import MISSION_TIME, Operation, ParameterRef
from ftx.model.formula import Connective, Ref
from ftx.model.missions import Mission, MissionPhase, PhaseData
from ftx.model.model import Model
from tests.support import FIXTURES, ROOT, close

FLIGHT = FIXTURES / "flight.json"


def gate(name, op, *args, votes=None):
    return Gate(name, Connective(op, tuple(map(Ref, args)), votes))


def model_of(gates, **data):
    events = tuple(BasicEvent(name, expression) for name, expression in data.items())
    return Model(gates=tuple(gates), basic_events=events)


def rate(value, time=MISSION_TIME):
    return Operation("exponential", (value, time))


def solved(model, *phases, **options):
    (result,) = ftx.mission(model, phases=phases, **options).results
    return result


def test_the_three_phases_of_remenyte_prescott(cli, tmp_path):
    gates = [gate("F1", "or", "A", "B"), gate("F2", "or", "C", "F3"), gate("F3", "and", "D", "E")]
    path = tmp_path / "model.json"
    ftx.write(model_of(gates, **dict.fromkeys("ABCDE")), path)
    words = [f"--phase=F{j}:1" for j in (1, 2, 3)]
    for n, event in enumerate("ABCDE", 1):
        words.append(f"--probabilities={event}={0.01 * n},{0.02 * n},{0.03 * n}")
    document = cli("mission", path, *words, "--json").json
    assert not document["diagnostics"]
    (result,) = document["results"]
    for phase, value in zip(result["phases"], (0.0298, 0.103209876, 0.047675628), strict=True):
        assert phase["probability"] == close(value)
    assert result["probability"] == close(0.180685504)
    assert result["separate"] == close(1 - 0.99 * 0.98 * 0.94 * (1 - 0.008) * (1 - 0.018))
    assert [
        {
            " ".join("{event}{first}{last}".format(**f) for f in i["failures"])
            for i in p["likeliest"]
        }
        for p in result["phases"]
    ] == [{"A11", "B11"}, {"C12", "D12 E12"}, {"D33 E13", "D13 E33"}]


def random_mission(seed):
    """A model, its tops, data by phase, and each event's chance of each step or of none."""
    rng = random.Random(seed)
    count = rng.randint(1, 4)
    names = [f"e{i}" for i in range(rng.randint(3, 5 if count > 2 else 6))]
    pool, gates = list(names), []
    for i in range(rng.randint(2, 7)):
        args = rng.sample(pool, min(len(pool), rng.randint(2, 3)))
        op = rng.choice(["and", "and", "or", "atleast"][: len(args) + 1])
        gates.append(gate(f"g{i}", op, *args, votes=2 if op == "atleast" else None))
        if rng.random() < 0.5 and len(pool) > len(args):  # which makes a module
            pool = [name for name in pool if name not in args]
        pool.append(f"g{i}")
    phases = [(rng.choice(gates[-4:]).name, rng.uniform(0.5, 2)) for _ in range(count)]
    ends = [sum(hours for _, hours in phases[:j]) for j in range(count + 1)]
    data, given, steps = {}, {}, {}
    for name in names:
        a, b, kind = rng.uniform(0.02, 0.2), rng.uniform(0.05, 0.3), rng.randrange(5)
        data[name], law = [
            (a, lambda t: a),  # noqa: B023
            (rate(b), lambda t: 1 - math.exp(-b * t)),  # noqa: B023
            (Operation("GLM", (a, b, 0, MISSION_TIME)), lambda t: 1 - (1 - a) * math.exp(-b * t)),  # noqa: B023
            (Operation("Weibull", (5, 2, 0, MISSION_TIME)), lambda t: 1 - math.exp(-t * t / 25)),
            (None, lambda t: t / ends[-1] * (1 if a < 0.05 else b)),  # noqa: B023
        ][kind]
        failed = [law(t) for t in ends]
        steps[name] = [y - x for x, y in zip([0, *failed], [*failed, 1], strict=True)]
        if data[name] is None:
            given[name] = steps[name][1:-1]
    return model_of(gates, **data), phases, given, steps


def holds(model, top, failed):
    true = set(failed)
    for each in model.gates:
        formula = each.formula
        needed = {"and": len(formula.args), "or": 1, "atleast": formula.min}[formula.op]
        if sum(ref.name in true for ref in formula.args) >= needed:
            true.add(each.name)
    return top in true


@pytest.mark.parametrize("seed", range(120))
def test_random_missions_match_enumeration(seed):
    model, phases, given, steps = random_mission(seed)
    result = solved(model, *phases, probabilities=given, limit=None)
    names, never = list(steps), len(phases) + 1

    def fails(j, times, by):
        return holds(
            model, phases[j - 1][0], [n for n, t in zip(names, times, strict=True) if t <= by]
        )

    ending, failing, latent = {}, [0.0] * (never + 1), [0.0] * never
    for times in product(range(never + 1), repeat=len(names)):
        j = ending[times] = next((j for j in range(1, never) if fails(j, times, j)), never)
        p = math.prod(steps[name][t] for name, t in zip(names, times, strict=True))
        failing[j] += p
        if j < never and fails(j, times, j - 1):
            latent[j] += p
    assert result.reliability == pytest.approx(failing[never], abs=1e-13)
    assert result.latent == pytest.approx(sum(latent[2:]), abs=1e-13)
    for j, phase in enumerate(result.phases, 1):
        assert (phase.probability, phase.latent) == pytest.approx(
            (failing[j], latent[j]), abs=1e-13
        )
        # An implicant is the earliest time of each member: none can be earlier, or left out.
        widest = {}
        for times in product((*range(1, j + 1), never), repeat=len(names)):
            members = [(i, t) for i, t in enumerate(times) if t < never]
            moves = [
                (*times[:i], u, *times[i + 1 :]) for i, t in members for u in (t - 1, never) if u
            ]
            if ending[times] == j and all(ending[moved] != j for moved in moves):
                probabilities = (
                    sum(steps[names[i]][t if t > 1 else 0 : j + 1]) for i, t in members
                )
                widest[tuple((names[i], t, j) for i, t in members)] = math.prod(probabilities)
        assert phase.implicant_count == len(widest)
        listed = {each.failures: each.probability for each in phase.likeliest}
        assert listed == pytest.approx({key: p for key, p in widest.items() if p})
        assert list(listed.values()) == pytest.approx(sorted(listed.values(), reverse=True))


def test_a_tiny_rise_of_a_module_keeps_its_digits():
    model = model_of([gate("top", "or", "a", "b")], a=0.1, b=rate(1e-20))
    assert solved(model, ("top", 1), ("top", 2)).phases[1].probability == close(0.9 * 2e-20)


def test_rates_by_phase_and_separate_phases():
    model = model_of([gate("top", "and", "a", "b")], a=0.5, b=rate(0.1))
    result = solved(model, ("top", 1), ("top", 2), rates={"a": [0.3, 0.2]})
    assert result.probability == close(math.expm1(-0.7) * math.expm1(-0.3))
    alone = math.expm1(-0.3) * math.expm1(-0.1), math.expm1(-0.4) * math.expm1(-0.2)
    assert result.separate == close(1 - (1 - alone[0]) * (1 - alone[1]))


def test_common_causes_expand():
    group = CcfGroup("pair", "beta-factor", (Ref("a"), Ref("b")), rate(0.1), (CcfFactor(0.2),))
    model = replace(model_of([gate("top", "and", "a", "b")]), ccf_groups=(group,))
    q = -math.expm1(-0.3)
    result = solved(model, ("top", 1), ("top", 2))
    assert result.probability == close(1 - (1 - 0.2 * q) * (1 - (0.8 * q) ** 2))


@pytest.mark.parametrize(
    ("code", "op", "law"),
    [
        ("repairable-component", "or", Operation("GLM", (0, 1e-3, 0.1, MISSION_TIME))),
        ("repairable-component", "or", Operation("periodic-test", (1e-3, 99, 99, MISSION_TIME))),
        ("decreasing-law", "or", Operation("sub", (1, rate(1e-4)))),
        ("non-coherent-phase", "xor", 0.1),
    ],
)
def test_refusals_name_the_event(code, op, law):
    model = model_of([gate("top", op, "pump", "b")], pump=ParameterRef("p"), b=0.1)
    with pytest.raises(ftx.ModelError) as refusal:
        solved(replace(model, parameters=(Parameter("p", law),)), ("top", 5))
    (found,) = refusal.value.diagnostics
    assert found.code == code and "pump" in found.message


def test_a_law_with_its_own_time_is_pointed_out():
    model = model_of([gate("top", "or", "a", "b")], a=rate(0.1, 24), b=rate(0.1))
    assert "fixed-time-law" in {d.code for d in ftx.mission(model, phases=[("top", 1)]).diagnostics}


@pytest.mark.parametrize(
    "words",
    [
        "--phase no-climb",
        "--phase no-climb:-1",
        "--phase no-climb:nan",
        "--phase no-clim:1",
        "--mission other",
        "--mission survey --phase no-climb:1",
        "--rates battery=1,2",
        "--rates no-gear=1,2,3",
        "--rates battery=1,2,3 --probabilities battery=0,0,0",
        "--probabilities battery=0.5,0.4,0.2",
        "--set engine-1=0.5",
        "--limit -1",
    ],
)
def test_wrong_usage(cli, words):
    run = cli("mission", FLIGHT, *words.split(), "--json")
    assert run.status == 2 and run.json["diagnostics"][0]["severity"] == "error"


@pytest.mark.parametrize("kind", ["time", "memory"])
def test_limits(cli, kind):
    run = cli("mission", FLIGHT, f"--{kind}-limit", 0 if kind == "time" else "1M", "--json")
    assert run.status == 3 and run.json["diagnostics"][0]["code"] == f"{kind}-limit"


def test_json_keeps_a_mission_and_other_formats_list_its_loss(cli, tmp_path):
    schema = json.loads((ROOT / "schemas" / "model.schema.json").read_text("utf-8"))
    jsonschema.validate(json.loads(FLIGHT.read_text("utf-8")), schema)
    assert cli("convert", FLIGHT, "-o", tmp_path / "copy.json").status == 0
    assert (tmp_path / "copy.json").read_text("utf-8") == FLIGHT.read_text("utf-8")
    run = cli("convert", FLIGHT, "-o", tmp_path / "copy.xml")
    assert run.status == 1 and "lost-missions" in run.err


def test_simplify_keeps_the_mission(cli, tmp_path):
    assert cli("simplify", FLIGHT, "-o", tmp_path / "small.json").status == 0
    before, after = (ftx.mission(path).results[0] for path in (FLIGHT, tmp_path / "small.json"))
    assert after.probability == close(before.probability)


def test_an_undefined_top_is_located(cli, tmp_path):
    lines = FLIGHT.read_text("utf-8").replace('"top": "no-cruise"', '"top": "no-crise"').split("\n")
    (tmp_path / "bad.json").write_text("\n".join(lines), "utf-8")
    (found,) = cli("validate", tmp_path / "bad.json", "--json").json["diagnostics"]
    assert found["code"] == "undefined-gate" and "no-crise" in lines[found["line"] - 1]


def test_simplify_keeps_an_absorbed_event_that_has_data_by_phase():
    model = model_of([gate("top", "or", "a", "both"), gate("both", "and", "a", "b")], a=0.1, b=None)
    phases = (MissionPhase("only", Ref("top", "gate"), 1),)
    trip = Mission("trip", phases, (PhaseData("b", "rates", (0.5,)),))
    reduced = ftx.simplify(replace(model, missions=(trip,))).model
    assert ftx.mission(reduced).results[0].probability == close(0.1)
