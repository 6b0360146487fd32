"""Galileo files: the static part is read and written, and the rest is refused by name."""

import itertools
import math
import random
import re
import subprocess
from decimal import Decimal, localcontext
from pathlib import Path

import numpy as np
import pytest

import ftx
from ftx.analysis.load import inspect
from ftx.core.errors import LossError
from ftx.formats.galileo.distributions import erlang
from ftx.model.model import Model
from ftx.model.stochastic.evaluate import Evaluator
from ftx.model.transform import renamed
from tests.support import close, random_model, tree, true_states

COOLING = Path(__file__).parents[2] / "fixtures" / "formats" / "cooling.dft"
P = 1 - math.exp(-0.5)


@pytest.fixture
def dft(tmp_path):
    def save(text, name="model.dft"):
        (tmp_path / name).write_bytes(text.encode())
        return tmp_path / name

    return save


def probability(cli, path, *flags):
    (result,) = cli("analyze", path, "--json", *flags).json["results"]
    return result["probability"]


def errors(path):
    return [d for d in inspect(path).diagnostics if d.severity == "error"]


@pytest.mark.parametrize(
    ("name", "expected"),
    {
        "AndOrTest": 0.5625,
        "VotTest": 0.6875,
        "ImportanceTest": 0.2655055433,
        "and": P**2,
        "or": 1 - (1 - P) ** 2,
        "tripple_and2": P**3,
        "tripple_or2": 1 - (1 - P) ** 3,
        "voting": 3 * P**2 - 2 * P**3,
    }.items(),
)
def test_corpus_values(cli, corpus, name, expected):
    path = corpus / "galileo" / f"{name}.dft"
    assert probability(cli, path, "--mission-time", 1) == close(expected)


@pytest.mark.parametrize(
    ("name", "code", "lines"),
    [
        ("cas", "dynamic-gate", [8, 13, 14, 20, 21]),
        ("all_gates", "dynamic-gate", [*range(7, 21), 22, 23]),
        ("all_be_distributions", "distribution", [8]),
    ],
)
def test_corpus_refusals(corpus, name, code, lines):
    found = errors(corpus / "galileo" / f"{name}.dft")
    assert [(d.code, d.line) for d in found] == [(f"galileo-{code}", line) for line in lines]


def test_rates_use_the_default_mission_time_and_say_so(cli, dft):
    p = 1 - math.exp(-0.0876)
    assert probability(cli, COOLING) == close(1 - (1 - 3 * p**2 + 2 * p**3) * (1 - 0.0005))
    assert [d.code for d in ftx.read(COOLING).diagnostics] == ["galileo-mission-time"]
    assert not ftx.read(dft("toplevel T; T or A; A prob=0.1;")).diagnostics


def test_free_layout_is_found_by_content(cli, dft):
    text = (
        '\ufeff/* two\r\nlines; */ TOPLEVEL\tT ; // "T" and;\r\n'
        'T XOR "Lüfter; // 1"\r\n  N;N not V;V Vot2 a b c;\r\n'
        '"Lüfter; // 1" Prob = 1D-1; a prob=.5 repair=0 cov=1 res=0 repl=1;\r\n'
        'b prob="0.5"; c prob=0.2 dorm=3;\r\n\x1a'
    )
    assert probability(cli, dft(text, "model.txt")) == close(0.1 * 0.35 + 0.9 * 0.65)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ("lambda=0.25 phases=1", 1 - math.exp(-0.5)),
        ("lambda=2 phases=3", 1 - 13 * math.exp(-4)),
        ("rate=4 shape=3", 1 - math.exp(-1 / 8)),
    ],
)
def test_distributions(cli, dft, settings, expected):
    path = dft(f"toplevel A; A {settings};")
    assert probability(cli, path, "--mission-time", 2) == close(expected)


@pytest.mark.parametrize("phases", [2, 3, 10, 100])
@pytest.mark.parametrize("ratio", [0, 0.001, 0.5, 0.999, 1, 4, 1e9])
def test_erlang_keeps_its_digits_on_both_sides(phases, ratio):
    with localcontext(prec=400):
        x = Decimal(ratio * phases)
        q = (-x).exp() * (1 + sum(x**n / math.factorial(n) for n in range(1, phases)))
        expected = (float(1 - q), float(q))
    assert Evaluator(Model(), ratio * phases).probability(erlang(1.0, phases)) == close(
        expected, 1e-12
    )


def test_scram_agrees_on_the_distributions(dft, scram, tmp_path):
    path = dft(
        "toplevel T; T and A B C; A lambda=2 phases=3; B rate=4 shape=3; C lambda=1 phases=5;"
    )
    ftx.convert(path, tmp_path / "out.xml")
    command = [scram, "--probability", "true", "--mission-time", "2", tmp_path / "out.xml"]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    expected = (1 - 13 * math.exp(-4)) * (1 - math.exp(-1 / 8)) * (1 - 7 * math.exp(-2))
    assert float(re.search(r'probability="(.*?)"', report)[1]) == close(expected, 1e-5)


@pytest.mark.parametrize(
    ("statement", "code", "cause"),
    [
        ("X lambda=0.1 prob=0.4;", "distribution", "both lambda and prob"),
        ("X mean=1 stddev=2;", "distribution", "log-normal"),
        ("X rate=1;", "distribution", "rate"),
        ("X dorm=1;", "distribution", "no failure"),
        ("X lambda=1 phases=2 repair=2;", "unsupported", "repair=2"),
        ("X lambda=1 cov=0.9;", "unsupported", "cov=0.9"),
        ("X lambda=1 res=0.5;", "unsupported", "res=0.5"),
        ("X lambda=1 repl=2;", "unsupported", "repl=2"),
        ("X lamda=1;", "unsupported", "lamda"),
        ("param x; X prob=0.1;", "unsupported", "parameter x"),
        ("X prob=0,001;", "value", "0,001"),
        ('X prob=0.5; // ftx-house "X"', "value", "house event"),
        ("X prob=1.5;", "value", "from 0 to 1"),
        ("X lambda=2*x;", "value", "2*x"),
        ("X lambda=1 phases=2.5;", "value", "whole number"),
        ("X prob=0.1 prob=0.2;", "syntax", "twice"),
        ("X prob=0.1 5;", "syntax", "5 stands"),
        ("X or A\nB prob=0.1;", "syntax", "no semicolon"),
        ('X or "A;', "syntax", "not closed"),
        ("X or A; /* more", "syntax", "never closed"),
        ("X;", "syntax", "no gate type"),
        ("X 2of3 A T;", "vote-count", "2of3"),
        ("X nand A;", "gate-type", "nand"),
        ("X xor A A A;", "gate-type", "3 inputs"),
        ("X 2insp4 A;", "dynamic-gate", "inspection"),
        ("X pdep=0.2 A A A;", "dynamic-gate", "fail together"),
        ("X pdep=2 A A;", "value", "from 0 to 1"),
        ("X pand A A;", "dynamic-gate", "order"),
        ("X csp A B; B lambda=1 dorm=1;", "dynamic-gate", "B may fail less often"),
        ("X hsp A B; B lambda=1 dorm=0.5;", "dynamic-gate", "B may fail less often"),
        ("X wsp A B; B lambda=1;", "dynamic-gate", "B may fail less often"),
        ("X hsp A B; Y hsp C B; B lambda=1; C lambda=1;", "dynamic-gate", "shares B"),
        ("X lambda=1 repair=1; F fdep X A;", "dynamic-gate", "X can recover"),
        ("X and F A; F fdep B A; B prob=0.1;", "dynamic-gate", "no output"),
        ("X lambda=1; S seq B X; B lambda=1;", "dynamic-gate", "sequence enforcer"),
        (
            "X lambda=1 dorm=0; S wsp B X; B lambda=1 dorm=1;",
            "dynamic-gate",
            "X may fail less often",
        ),
        ("X lambda=1; P pand B A; F fdep P X; B lambda=1;", "dynamic-gate", "priority AND"),
        ("X or B;", "undefined", "B, used by X"),
        ("toplevel X; X or A;", "toplevel", "line 1"),
    ],
)
def test_refusals(dft, statement, code, cause):
    (found,) = errors(dft(f"toplevel T;\nT or A X; A prob=0.1;\n{statement}\n"))
    assert (found.code, found.line) == (f"galileo-{code}", 3)
    assert cause in found.message and found.fix


def test_repair_against_the_markov_chain(cli, dft):
    path = dft("toplevel T; T and A B; A lambda=0.3 repair=2; B lambda=0.2 repair=0.5;")
    a, b = np.array([[-0.3, 0.3], [2, -2]]), np.array([[-0.2, 0.2], [0.5, -0.5]])
    step = np.eye(4) + (np.kron(a, np.eye(2)) + np.kron(np.eye(2), b)) * 1.5 / 2**24
    expected = np.linalg.matrix_power(step, 2**24)[0, 3]
    assert probability(cli, path, "--mission-time", 1.5) == close(expected, 1e-6)


def test_what_cannot_affect_the_top_is_left_out(cli, dft):
    path = dft(
        "toplevel M; R pand M C; U or R A; M or A B; S seq C D; V or D A;"
        "A lambda=0.3; B lambda=0.2; C lambda=1; D lambda=1;"
    )
    assert probability(cli, path, "--mission-time", 1) == close(P)
    assert set(ftx.read(path).events) == {"M", "A", "B"}


@pytest.mark.parametrize("seed", range(40))
def test_dependencies_and_hot_spares_against_spreading_failures(dft, seed):
    rng = random.Random(seed)
    rates = {name: rng.choice([0.1, 0.4, 1.0]) for name in "ABCDEF"}
    gates = {"S": (rng.choice(["hsp", "wsp"]), rng.sample("ABCDEF", 2))}
    for name in "GHT":
        gates[name] = rng.choice(["and", "or", "2of3"]), rng.sample([*rates, *gates], 3)
    links = [(rng.choice([*rates, *gates]), rng.sample("ABCDEF", 2)) for _ in range(3)]
    source, target = rng.sample("ABCDEF", 2)
    text = f"toplevel T; P pdep=0.3 {source} {target};"
    text += "".join(f"{name} {kind} {' '.join(xs)};" for name, (kind, xs) in gates.items())
    text += "".join(f"F{i} fdep {x} {' '.join(xs)};" for i, (x, xs) in enumerate(links))
    text += "".join(f"{name} lambda={rate} dorm=1;" for name, rate in rates.items())
    probabilities = {name: 1 - math.exp(-rate) for name, rate in rates.items()} | {"P": 0.3}
    expected = 0
    for state in itertools.product([False, True], repeat=len(probabilities)):
        failed = set(itertools.compress(probabilities, state))
        weight = math.prod(p if name in failed else 1 - p for name, p in probabilities.items())
        for _ in range(8):
            for name, (kind, xs) in gates.items():
                if len(failed & {*xs}) >= {"or": 1, "2of3": 2}.get(kind, len(xs)):
                    failed.add(name)
            failed.update(*(xs for x, xs in links if x in failed))
            failed.update(target * ({"P", source} <= failed))
        expected += weight * ("T" in failed)
    assert ftx.analyze(dft(text), mission_time=1).results[0].probability == close(expected)


def test_a_file_cut_short_anywhere_is_refused(dft):
    text = COOLING.read_text().rstrip()
    assert all(errors(dft(text[:size])) for size in range(len(text)))


@pytest.mark.parametrize("seed", range(40))
def test_round_trip_keeps_the_truth_table(seed, tmp_path):
    model = random_model(seed, coherent=True)
    ftx.write(model, tmp_path / "out.dft")
    names = [event.name for event in model.basic_events]
    copy = ftx.read(tmp_path / "out.dft")
    assert true_states(copy, "top", names) == true_states(model, "top")
    assert set(model.house_events) <= set(copy.house_events)


def test_the_writer_keeps_rates(tmp_path):
    assert ftx.convert(COOLING, tmp_path / "out.dft").equivalent
    lines = (tmp_path / "out.dft").read_text().splitlines()
    assert lines[0] == 'toplevel "NoCooling";'
    assert {'"PumpA" lambda=1e-05 dorm=1;', '"Grid" prob=0.01 dorm=1;'} <= set(lines)


def test_a_rate_over_another_mission_time_keeps_its_value(cli, tmp_path):
    ftx.write(ftx.read(COOLING, mission_time=24), tmp_path / "out.dft")
    expected = probability(cli, COOLING, "--mission-time", 24)
    assert probability(cli, tmp_path / "out.dft") == close(expected)


@pytest.mark.parametrize(
    "text", ["toplevel A; A prob=0.5;", "toplevel T; U or T; T or A; A prob=1;"]
)
def test_the_stated_top_is_written(dft, tmp_path, text):
    ftx.convert(dft(text), tmp_path / "out.dft")
    assert ftx.read(tmp_path / "out.dft").top_names == (text[9],)


def test_names_and_events_without_data_come_back(tmp_path):
    names = {"T": 'top "1"', "a": "toplevel", "b": "a; // b"}
    model = renamed(tree("T = a & b", p=None), names.__getitem__)
    ftx.write(model, tmp_path / "out.dft")
    copy = ftx.read(tmp_path / "out.dft")
    assert set(copy.events) == set(names.values())
    assert [event.expression for event in copy.basic_events] == [None, None]


def test_negation_is_not_written(tmp_path):
    with pytest.raises(LossError) as refusal:
        ftx.write(tree("T = a & ~b"), tmp_path / "out.dft")
    assert refusal.value.diagnostics[0].code == "inexpressible"


def test_a_given_mission_time_needs_no_note():
    assert ftx.read(COOLING, mission_time=24).diagnostics == ()
