import random

import pytest

from ftx.core.diagnostics import Location
from ftx.formats.saphire_rules import parse, text
from ftx.model.rules import Action, Clause, Combination, Criterion, CutSetRule

HERE = Location("plant.rules", 1)
DELETE = (Action("delete-root"),)


def event(name):
    return Criterion("event", name)


def joined(op, *args):
    return Combination(op, args)


def sound(source):
    rules, problems = parse(source, HERE)
    assert problems == []
    return rules


def faults(source):
    return [(d.line, d.message) for d in parse(source, HERE)[1] if d.severity == "error"]


def test_operators_macros_and_clauses():
    source = """My Plant =
    | a comment
    Storm =
       INIT(IE-1) + init(IE-2);
    IF A/B&C.1 * ~2B + storm * (X + Y) THEN DELETEROOT;
    ElseIf always then DeleteEvent = X; addevent = Z;
    else endif
    End_Rule_Section
^EOS
    """
    storm = joined("or", Criterion("initiator", "IE-1"), Criterion("initiator", "IE-2"))
    first = joined("and", event("A/B&C.1"), joined("not", event("2B")))
    second = joined("and", storm, joined("or", event("X"), event("Y")))
    swap = (Action("delete-event", "X"), Action("add-event", "Z"))
    clauses = (Clause(joined("or", first, second), DELETE), Clause(True, swap), Clause(True, ()))
    (rule,), problems = parse(source, Location("f", 11), "event-tree", "STORM")
    assert (rule, problems) == (CutSetRule("", clauses, "event-tree", "STORM"), [])
    assert (rule.location, rule.clauses[1].line) == (("f", 15), 16)


def test_a_macro_on_the_first_lines_is_no_header():
    assert sound("M =\n A + B;\nif M then endif") == sound("if A + B then endif")


def test_each_assumption_is_named_once():
    source = "if /A * /B * system(T) * system(/U) then recovery = R; CopyRoot; endif"
    (rule,), problems = parse(source, HERE)
    assert [(c.kind, c.name) for c in rule.criteria()] == [
        *(("complement", "A"), ("complement", "B"), ("failed", "T"), ("succeeded", "U"))
    ]
    assert [*rule.actions()] == [Action("add-event", "R"), Action("copy-root")]
    assert [(d.code, d.severity) for d in problems] == [("rule-assumption", "warning")] * 4


@pytest.mark.parametrize(
    "source",
    [
        "if Convolve_Cut_Sets then\n  AddConvolEvent\nendif",
        'if A then DeleteRoot; elsif B then partition = "LATE"; endif',
        'if "???-PUMP*" then DeleteRoot; endif',
        "if A then DeleteEvent = /B; endif",
        'M = CurrentPart("X");\nif M then DeleteRoot; endif',
    ],
)
def test_a_rule_that_cannot_be_carried_out_keeps_its_text(source):
    rules = sound(f"{source}\nif Q then DeleteRoot; endif")
    assert [(r.unsupported, len(r.clauses)) for r in rules] == [(source, 0), (None, 1)]
    assert sound(text(rules)) == rules


def test_every_fault_is_found_in_one_pass():
    lines = [
        ("if A B then DeleteRoot; endif", "expected `then`"),
        ("if A then DeleteRot; endif", "not an action"),
        ("if (A + B then DeleteRoot; endif", "expected `)`"),
        ("if A, B then DeleteRoot; endif", "`,`"),
        ("if A then AddEvent = B * C; endif", "expected `;`"),
        ("if int(A) then DeleteRoot; endif", "no test int"),
        ("if A then else elsif B then endif", "after `else`"),
        ("DeleteRoot;", "expected `if`"),
        ("A = B;", "before it is defined"),
        ("if B then DeleteRoot;", "no `endif`"),
    ]
    found = faults("\n".join(line for line, _ in lines))
    assert [line for line, _ in found] == list(range(1, len(lines) + 1))
    assert all(part in message for (_, part), (_, message) in zip(lines, found, strict=True))


def test_the_rules_of_one_sequence_are_not_taken_for_the_whole_model():
    assert "one tree or sequence" in faults("PLANT, LEAK, 4 =\nif A then endif")[0][1]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (f"if {'(' * 5000}A{')' * 5000} then endif", "nested"),
        (f"if {'~' * 5000}A then endif", "nested"),
        ("M0 = A;" + "".join(f"M{n + 1} = ~M{n};" for n in range(99)), "nested"),
        ("M0 = A;" + "".join(f"M{n + 1} = M{n} * M{n};" for n in range(40)), "expand"),
    ],
    ids=["brackets", "negations", "chain", "doubling"],
)
def test_nesting_and_expansion_are_bounded(source, cause):
    assert cause in faults(source)[0][1]


NAMES = ("A", "f&b-1/2", "endif", "init", "two words", 'say "x"', "a*b?", "/x", "é|\\\n", "Always")


def random_condition(rng, depth):
    if depth == 0 or rng.random() < 0.3:
        kind = rng.choice(("event", "event", "complement", "initiator", "failed", "succeeded"))
        return rng.choice([True, False, *[Criterion(kind, rng.choice(NAMES))] * 6])
    op = rng.choice(("and", "or", "not"))
    size = 1 if op == "not" else rng.randint(2, 3)
    return Combination(op, tuple(random_condition(rng, depth - 1) for _ in range(size)))


def test_written_rules_are_read_back():
    rng = random.Random(1)
    actions = [Action(kind, name) for kind in ("add-event", "delete-event") for name in NAMES]
    actions += map(Action, ("delete-root", "new-set", "copy-set", "copy-root"))

    def clause():
        return Clause(random_condition(rng, 4), tuple(rng.sample(actions, rng.randint(0, 3))))

    rules = tuple(CutSetRule("", tuple(clause() for _ in range(1 + n % 3))) for n in range(200))
    assert parse(text(rules), HERE)[0] == rules


def test_damaged_text_never_crashes():
    rng = random.Random(2)
    words = 'if then else elsif endif ( ) * + ~ / = ; A M init system AddEvent " \n ^EOS flag'
    for _ in range(2000):
        parse(" ".join(rng.choices(words.split(" "), k=rng.randint(0, 12))), HERE)
