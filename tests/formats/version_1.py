"""The model that fixtures/version-1.json holds. Every release must read that file as this."""

from ftx.model.ccf_groups import CcfFactor, CcfGroup
from ftx.model.elements import (
    Attribute,
    BasicEvent,
    Container,
    Element,
    Gate,
    HouseEvent,
    Parameter,
)
from ftx.model.event_trees import (
    Alignment,
    Branch,
    Consequence,
    EventTree,
    Fork,
    ForkPath,
    Group,
    InitiatingEvent,
    Mention,
    NamedBranch,
    Phase,
    Procedure,
)
from ftx.model.expression import Operation, ParameterRef
from ftx.model.externs import ExternFunction, ExternLibrary
from ftx.model.formula import Connective, Ref
from ftx.model.instructions import (
    Block,
    Call,
    CollectExpression,
    CollectFormula,
    If,
    SetExpression,
    SetFormula,
)
from ftx.model.model import Model
from ftx.model.substitutions import Substitution


def op(name, *args, **bounds):
    return Connective(name, tuple(Ref(a) if isinstance(a, str) else a for a in args), **bounds)


def basic(*names):
    return tuple(Ref(name, "basic-event") for name in names)


def to(name, *instructions, kind="sequence"):
    return Branch(instructions, Mention(kind, name))


def fork(event, works, fails, *instructions):
    return Branch(instructions, Fork(event, (ForkPath("works", works), ForkPath("fails", fails))))


def mentions(kind, *names):
    return tuple(Mention(kind, name) for name in names)


FEED, LOGIC = ("feed",), ("feed", "logic")
RATE, TIME = ParameterRef("rate", "hours-1"), Operation("system-mission-time", unit="hours")
AFTER_BLACKOUT = Operation("test-initiating-event", name="grid-loss")
FEED_FAILED = Operation("test-functional-event", name="feedwater", state="fails")

GATES = (
    Gate(
        "no-feed",
        op("or", *basic("tank"), Ref("pumps", "gate"), "feed.logic.signal"),
        scope=FEED,
        label="No feedwater",
    ),
    Gate(
        "pumps",
        op(
            "atleast",
            op("or", "pump-a", Ref("servicing", "house-event")),
            "pump-b",
            "pump-c",
            min=2,
        ),
        scope=FEED,
    ),
    Gate(
        "feed.logic.signal",
        op(
            "and",
            op("cardinality", "sensor-a", "sensor-b", min=1, max=2),
            op("nand", op("xor", "relay-a", "relay-b"), op("nor", "operator", False)),
            op("imply", op("iff", "relay-a", "relay-b"), "operator"),
        ),
        scope=LOGIC,
        private=True,
    ),
    Gate("no-bleed", op("or", op("and", "valve-a", "valve-b"), "operator"), scope=("bleed",)),
    Gate("pipe-break", op("or", "weld", "flange"), scope=("piping",)),
)
RESPONSE = EventTree(
    "response",
    fork(
        "feedwater",
        to("safe", CollectFormula(op("not", "no-feed"))),
        to("last-resort", CollectFormula(Ref("no-feed")), kind="branch"),
        If(AFTER_BLACKOUT, Call("rule", "on-diesels")),
    ),
    functional_events=(Element("feedwater", label="Feedwater starts"), Element("relief")),
    sequences=(
        Procedure("safe"),
        Procedure("damage"),
        Procedure("bleeding", (Call("event-tree", "long-term"),)),
    ),
    branches=(
        NamedBranch(
            "last-resort",
            fork(
                "relief",
                to("bleeding", CollectFormula(op("not", "no-bleed"))),
                to("damage", CollectFormula(Ref("no-bleed", "gate"))),
                If(FEED_FAILED, SetExpression("basic-event", "hose", 0.1, "forward"), Block(())),
            ),
        ),
    ),
)
LONG_TERM = EventTree(
    "long-term",
    fork(
        "refill",
        to("stable", CollectFormula(op("not", "hose"))),
        to("late-damage", CollectFormula(Ref("hose"))),
    ),
    (Element("refill"),),
    (Procedure("stable"), Procedure("late-damage")),
)
CONTAINMENT = EventTree(
    "containment",
    fork("isolation", to("held", CollectExpression(0.98)), to("release", CollectExpression(0.02))),
    (Element("isolation"),),
    (Procedure("held"), Procedure("release")),
)
ON_DIESELS = Block(
    (
        SetExpression("parameter", "rate", 0.0002, "both"),
        SetFormula("gate", "pumps", op("or", "pump-a", "pump-b")),
        SetFormula("house-event", "servicing", False, "backward"),
    )
)

PLANT = Model(
    name="plant",
    label="Loss of feedwater at 290 °C",
    attributes=(Attribute("revision", "3", "int"),),
    tops=("no-feed", "no-bleed"),
    cutoff=1e-10,
    mission_time=24.0,
    containers=(
        Container("feed"),
        Container("logic", scope=FEED, private=True),
        Container("bleed"),
        Container("piping"),
    ),
    gates=GATES,
    basic_events=(
        BasicEvent("tank", Operation("exponential", (RATE, TIME))),
        BasicEvent("operator", 0.01, attributes=(Attribute("kind", "human"),)),
        BasicEvent("hose", Operation("uniform-deviate", (0, 0.1))),
        BasicEvent("weld", 0.0001),
        BasicEvent("flange", 0.0003),
        BasicEvent("manual-start", 0.002),
        BasicEvent("trip", 1.5, initiator=True),
    ),
    house_events=(HouseEvent("servicing", False),),
    parameters=(
        Parameter("rate", 1e-05, "hours-1"),
        Parameter("grid-rate", 0.03, "years-1"),
        Parameter("wear", Operation("extern-function", (2,), name="fatigue")),
    ),
    ccf_groups=(
        CcfGroup(
            "feed-pumps",
            "MGL",
            basic("pump-a", "pump-b", "pump-c"),
            0.01,
            (CcfFactor(0.1, 2), CcfFactor(0.3, 3)),
            scope=FEED,
        ),
        CcfGroup("valves", "beta-factor", basic("valve-a", "valve-b"), 0.02, (CcfFactor(0.05),)),
        CcfGroup(
            "sensors",
            "alpha-factor",
            basic("sensor-a", "sensor-b"),
            0.001,
            (CcfFactor(0.95, 1), CcfFactor(0.05, 2)),
        ),
        CcfGroup(
            "relays",
            "phi-factor",
            basic("relay-a", "relay-b"),
            0.004,
            (CcfFactor(0.75, 1), CcfFactor(0.25, 2)),
        ),
    ),
    substitutions=(
        Substitution("", op("and", *basic("weld", "flange")), (), False, "delete-terms"),
        Substitution(
            "by-hand",
            op("and", *basic("tank", "operator")),
            basic("operator"),
            basic("manual-start"),
            "exchange-event",
        ),
    ),
    extern_libraries=(ExternLibrary("materials", "lib/materials", system=False, decorate=True),),
    extern_functions=(ExternFunction("fatigue", "fatigue_v2", "materials", ("double", "int")),),
    initiating_events=(
        InitiatingEvent("feed-loss", "response", frequency=0.2),
        InitiatingEvent("grid-loss", "response", source=ParameterRef("grid-rate")),
        InitiatingEvent("turbine-trip", source=Ref("trip", "basic-event")),
        InitiatingEvent("leak", source=Ref("pipe-break", "gate")),
        InitiatingEvent("melt", "containment", source=Mention("consequence-group", "core-damage")),
        InitiatingEvent("slow-melt", "containment", source=Mention("consequence", "late")),
    ),
    initiating_event_groups=(
        Group("trips", mentions("initiating-event", "turbine-trip")),
        Group(
            "others",
            (Mention("initiating-event", "leak"), Mention("initiating-event-group", "trips")),
            "response",
        ),
    ),
    event_trees=(RESPONSE, LONG_TERM, CONTAINMENT),
    rules=(Procedure("on-diesels", (ON_DIESELS,)),),
    consequences=(
        Consequence("early", "feed-loss", "damage"),
        Consequence("blackout", "grid-loss", "damage"),
        Consequence("late", "feed-loss", "late-damage"),
    ),
    consequence_groups=(
        Group("on-site", mentions("consequence", "early")),
        Group(
            "core-damage",
            (Mention("consequence", "blackout"), Mention("consequence-group", "on-site")),
        ),
    ),
    alignments=(
        Alignment(
            "year",
            (
                Phase("normal", 0.95),
                Phase("service", 0.05, (SetFormula("house-event", "servicing", True),)),
            ),
        ),
    ),
)
