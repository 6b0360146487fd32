"""Models split over files by `include`, XInclude and file entities."""

from pathlib import Path

import pytest

from ftx.core.errors import ModelError
from ftx.formats.reading import read_files
from tests.support.links import link

EVENT = '\n\n<define-basic-event name="a"/>'
DATA = f"<opsa-mef><model-data>{EVENT}</model-data></opsa-mef>"


def include(address):
    return f'<opsa-mef>\n<include file="{address}"/></opsa-mef>'


def xinclude(address, pointer="xpointer(/opsa-mef/*)"):
    root = '<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude">'
    return f'{root}\n<xi:include href="{address}" xpointer="{pointer}"/></opsa-mef>'


def entity(address):
    return f'<!DOCTYPE opsa-mef [<!ENTITY e SYSTEM "{address}">]><opsa-mef>\n&e;</opsa-mef>'


each_way = pytest.mark.parametrize("way", [include, xinclude, entity])


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Writes files into the model's folder, and reads main.xml or those named."""
    (tmp_path / "model" / "sub").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "model")

    def run(files, *named):
        for name, text in files.items():
            Path(name).write_text(text, "utf-8")
        return read_files([Path(name) for name in named or ["main.xml"]])

    return run


def found(model):
    return [(d.code, d.file, d.line) for d in model.diagnostics]


@each_way
@pytest.mark.parametrize("content", [DATA, f"<model-data>{EVENT}</model-data>"])
@pytest.mark.parametrize("named", ["main.xml", "main.xml sub/d.xml", "sub/../sub/d.xml main.xml"])
def test_definitions_keep_their_place_and_count_once(load, way, content, named):
    main = way("sub/d.xml")
    if content != DATA:
        main = main.replace("/opsa-mef/*", "/model-data")
    model = load({"main.xml": main, "sub/d.xml": content}, *named.split())
    assert found(model) == []
    [(file, line)] = [event.location for event in model.basic_events]
    assert Path(file).samefile("sub/d.xml") and line == 3
    assert len(model.files) == 2 and file in model.files


def test_paths_start_from_the_including_file_and_a_shared_file_counts_once(load):
    main = '<opsa-mef><include file="sub/b.xml"/><include file="d.xml"/></opsa-mef>'
    model = load({"main.xml": main, "sub/b.xml": xinclude("../d.xml"), "d.xml": DATA})
    assert found(model) == []
    assert [event.location for event in model.basic_events] == [("d.xml", 3)]


def test_an_entity_is_a_template_that_may_use_others(load):
    train = '<define-component name="{}" role="private">&train;</define-component>'
    main = f"""<!DOCTYPE m [<!ENTITY train SYSTEM "sub/t.xml"><!ENTITY p SYSTEM "p.xml">]>
        <opsa-mef><define-fault-tree name="T">{train.format("A")}{train.format("B")}
        </define-fault-tree></opsa-mef>"""
    part = '<?xml version="1.0"?>\n<define-basic-event name="a">&p;</define-basic-event>'
    model = load({"main.xml": main, "sub/t.xml": part, "p.xml": '<float value="0.5"/>'})
    assert [(e.name, e.expression, e.location.line) for e in model.basic_events] == [
        ("T.A.a", 0.5, 2),
        ("T.B.a", 0.5, 2),
    ]


@each_way
def test_faults_are_located_in_the_included_file(load, way):
    model = load({"main.xml": way("d.xml"), "d.xml": DATA.replace(' name="a"', "")})
    assert found(model) == [("missing-attribute", "d.xml", 3)]
    assert found(load({"d.xml": "<opsa-mef>\n\n<a></opsa-mef>"})) == [("malformed-xml", "d.xml", 3)]


@each_way
@pytest.mark.parametrize(
    ("address", "code"),
    [
        ("../secret.xml", "include-outside-folder"),
        ("link.xml", "include-outside-folder"),
        ("{parent}/secret.xml", "include-outside-folder"),
        ("file://{parent}/secret.xml", "include-not-local"),
        ("absent.xml", "include-unreadable"),
        ("sub", "include-unreadable"),
        ("loop.xml", "include-unreadable"),
        ("main.xml", "include-cycle"),
    ],
)
def test_refusals(load, tmp_path, way, address, code):
    if target := {"link.xml": "../secret.xml", "loop.xml": "loop.xml"}.get(address):
        link(Path(address), target)
    model = load({"main.xml": way(address.format(parent=tmp_path)), "../secret.xml": DATA})
    assert found(model) == [(code, "main.xml", 2)]
    assert not model.basic_events


def test_a_longer_cycle(load):
    files = {"main.xml": include("b.xml"), "b.xml": xinclude("main.xml")}
    assert found(load(files, *files)) == [("include-cycle", "b.xml", 2)]


@pytest.mark.parametrize("pointer", ["element(/1/2)", "xpointer(/other/*)"])
def test_pointers_that_lead_nowhere(load, pointer):
    model = load({"main.xml": xinclude("d.xml", pointer), "d.xml": DATA})
    assert found(model) == [("include-pointer", "main.xml", 2)]


def test_file_entities_cannot_multiply(load):
    declared = "".join(f'<!ENTITY e{i} SYSTEM "{i}.xml">' for i in range(10))
    files = {f"{i}.xml": f"&e{i + 1};" * 10 for i in range(9)} | {"9.xml": ""}
    model = load(files | {"main.xml": f"<!DOCTYPE m [{declared}]><opsa-mef>&e0;</opsa-mef>"})
    assert [d.code for d in model.diagnostics] == ["include-limit"]


def test_text_entities_are_never_expanded(load):
    main = '<!DOCTYPE m [<!ENTITY a "x"><!ENTITY b "&a;&a;">]><opsa-mef name="&b;"/>'
    with pytest.raises(ModelError) as caught:
        load({"main.xml": main})
    assert {d.code for d in caught.value.diagnostics} == {"xml-entity"}
