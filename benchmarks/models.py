"""Seeded models: shuffled copies, and generated trees of any size."""

import random
from pathlib import Path
from xml.etree import ElementTree

_SYMMETRIC = {"and", "or", "xor", "nand", "nor", "iff", "atleast", "cardinality"}
_CONTAINERS = {"define-fault-tree", "model-data"}
_DEFINITIONS = {"define-gate", "define-basic-event", "define-house-event"}
_REFERENCES = {"gate", "basic-event", "house-event", "event"}


def shuffle(source: Path, target: Path, seed: int) -> None:
    """Copy a MEF fault tree of public names, with new names and a new order of everything."""
    chance = random.Random(seed)
    tree = ElementTree.parse(source)
    elements = list(tree.iter())
    names = list(dict.fromkeys(e.attrib["name"] for e in elements if e.tag in _DEFINITIONS))
    chance.shuffle(names)
    renamed = {name: f"n{number}" for number, name in enumerate(names)}
    for element in elements:
        if element.tag in _DEFINITIONS | _REFERENCES:
            name = element.attrib["name"]
            element.set("name", renamed.get(name, name))
        elif element.tag in _SYMMETRIC | _CONTAINERS:
            heading = [child for child in element if child.tag in ("label", "attributes")]
            body = [child for child in element if child not in heading]
            chance.shuffle(body)
            element[:] = heading + body
    tree.write(target, encoding="utf-8", xml_declaration=True)


def with_lognormals(source: Path, target: Path) -> None:
    """Copy a MEF file, with each constant probability as a lognormal's mean. Error factor: 3."""
    tree = ElementTree.parse(source)
    for event in tree.iter("define-basic-event"):
        for mean in event.findall("float"):
            event.remove(mean)
            deviate = ElementTree.SubElement(event, "lognormal-deviate")
            deviate.extend([mean, *(ElementTree.Element("float", value=x) for x in ("3", "0.95"))])
    tree.write(target, encoding="utf-8", xml_declaration=True)


def generate(target: Path, gates: int, seed: int = 1) -> None:
    """Write a MEF tree of `gates` gates and as many basic events, many of them shared."""
    chance = random.Random(seed)
    lines = ["<opsa-mef>", '<define-fault-tree name="generated">']
    for gate in range(gates):
        children = range(3 * gate + 1, min(3 * gate + 4, gates))
        events = (gate, (gate + chance.randrange(1, min(gates, 20))) % gates)
        op = chance.choice(("and", "or", "or"))
        lines += [
            f'<define-gate name="g{gate}"><{op}>',
            *(f'<gate name="g{child}"/>' for child in children),
            *(f'<basic-event name="e{event}"/>' for event in events),
            f"</{op}></define-gate>",
        ]
    lines += ["</define-fault-tree>", "<model-data>"]
    lines += (
        f'<define-basic-event name="e{event}">'
        f'<float value="{chance.uniform(1e-5, 1e-2):.3e}"/></define-basic-event>'
        for event in range(gates)
    )
    target.write_text("\n".join([*lines, "</model-data>", "</opsa-mef>\n"]), "utf-8")


def mission(target: Path, phases: int, components: int, seed: int = 1) -> None:
    """Write the tops phase1, phase2, … over systems of three trains that share their supplies.

    Each phase needs most of the systems, some with two trains working and some with one.
    """
    chance = random.Random(seed)
    systems = components // 10
    lines = ["<opsa-mef>", '<define-fault-tree name="mission">']

    def gate(name: str, op: str, inputs: list[str]) -> None:
        body = "".join(f'<event name="{each}"/>' for each in inputs)
        lines.append(f'<define-gate name="{name}"><{op}>{body}</{op.split()[0]}></define-gate>')

    for system in range(systems):
        trains = [f"train{system}-{train}" for train in range(3)]
        for number, train in enumerate(trains):
            own = [f"c{10 * system + 3 * number + part}" for part in range(3)]
            gate(train, "or", [*own, f"c{10 * ((system + number) % systems) + 9}"])
        gate(f"lost{system}", "and", trains)
        gate(f"degraded{system}", 'atleast min="2"', trains)
    for phase in range(phases):
        needed = [s for s in range(systems) if s % phases == phase or chance.random() < 0.6]
        states = [f"{chance.choice(('lost', 'degraded'))}{system}" for system in needed]
        gate(f"phase{phase + 1}", "or", states)
    lines += (
        f'<define-basic-event name="c{number}"><exponential>'
        f'<float value="{chance.uniform(1e-6, 1e-4):.3e}"/><system-mission-time/>'
        "</exponential></define-basic-event>"
        for number in range(components)
    )
    target.write_text("\n".join([*lines, "</define-fault-tree>", "</opsa-mef>\n"]), "utf-8")


def many_tops(target: Path, count: int, reverse: bool = False) -> None:
    """Write a model of tops that share nothing, each the AND of two events."""
    event = '<define-basic-event name="{}"><float value="{}"/></define-basic-event>'
    lines = [
        f'<define-gate name="top{n}"><and><basic-event name="a{n}"/><basic-event name="b{n}"/>'
        f"</and></define-gate>{event.format(f'a{n}', 0.02)}{event.format(f'b{n}', 0.001)}"
        for n in range(count)
    ]
    body = "\n".join(reversed(lines) if reverse else lines)
    text = f'<opsa-mef><define-fault-tree name="tops">\n{body}\n</define-fault-tree></opsa-mef>\n'
    target.write_text(text, "utf-8")
