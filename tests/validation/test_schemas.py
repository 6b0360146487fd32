"""`validate` with a schema that the user gives."""

import json
from pathlib import Path

import pytest

import ftx
from tests.support import FIXTURES, ROOT

MODEL = """<opsa-mef>{gap}
<define-fault-tree name="T">
<define-gate name="G">
<{op}><basic-event name="a"/><basic-event name="b"/></{op}>
</define-gate></define-fault-tree></opsa-mef>"""
RNG = """<element name="opsa-mef" xmlns="http://relaxng.org/ns/structure/1.0">
<element name="define-fault-tree"><attribute name="name"/>
<element name="define-gate"><attribute name="name"/>{}</element></element></element>"""
OR = """<element name="or" xmlns="http://relaxng.org/ns/structure/1.0"><oneOrMore>
<element name="basic-event"><attribute name="name"/></element></oneOrMore></element>"""
XSD = '<schema xmlns="http://www.w3.org/2001/XMLSchema">{}</schema>'
NESTED = '<element name="{}"><complexType><sequence>{}</sequence>{}</complexType></element>'
NAME = '<attribute name="name"/>'
GATE = NESTED.format("define-gate", '<element name="or"/>', NAME)
TREE = NESTED.format("opsa-mef", NESTED.format("define-fault-tree", GATE, NAME), "")
SCRAM = Path("/usr/share/scram/input.rng")


@pytest.fixture
def check(tmp_path):
    def run(model, schema, name="model.xml"):
        (tmp_path / name).write_text(model)
        (tmp_path / "schema").write_text(schema)
        (tmp_path / "or.rng").write_text(OR)
        found = ftx.validate(tmp_path / name, schema=tmp_path / "schema").diagnostics
        return [d for d in found if d.code.startswith("schema")]

    return run


@pytest.mark.parametrize("gap", [0, 70_000])
@pytest.mark.parametrize(
    "schema", [RNG.format(OR), RNG.format('<externalRef href="or.rng"/>'), XSD.format(TREE)]
)
def test_a_breach_of_an_xml_schema_has_its_line(check, schema, gap):
    assert check(MODEL.format(gap="\n" * gap, op="or"), schema) == []
    (found,) = check(MODEL.format(gap="\n" * gap, op="and"), schema)
    assert (found.code, found.line) == ("schema", gap + 4)
    assert found.message.startswith("<and>")


def test_a_breach_of_a_json_schema_has_its_line(check):
    model = '{"format": "ftx-model",\n"version": 1,\n"name": "plant"}'
    (found,) = check(model, json.dumps({"properties": {"name": {"maxLength": 3}}}), "m.json")
    assert (found.line, found.message) == (3, 'at $.name: the string "plant" is too long')
    schema = ROOT / "schemas" / "model.schema.json"
    assert ftx.validate(FIXTURES / "version-1.json", schema=schema).valid


@pytest.mark.parametrize(
    ("schema", "cause"),
    [
        (RNG.format('<externalRef href="file:or.rng"/>'), "only local files"),
        (XSD.format('<include schemaLocation="file:or.rng"/>'), "only local files"),
        ('<!DOCTYPE e [<!ENTITY e SYSTEM "or.rng">]>' + RNG.format("&e;"), "file entities"),
        (RNG.format("<nonsense/>"), "nonsense"),
        ("<a/>", "neither"),
        ("start = element a { text }", "text before the first tag"),
        ("{}", "no JSON file"),
        ('{"type": 3}', "3 is not valid"),
    ],
)
def test_an_unusable_schema_is_refused(check, schema, cause):
    with pytest.raises(ftx.UsageError, match=cause):
        check(MODEL.format(gap="", op="or"), schema)


def test_a_json_schema_opens_no_other_file(check, tmp_path):
    (other := tmp_path / "other.json").write_text("{}")
    with pytest.raises(ftx.UsageError, match="not within it"):
        check('{"format": "ftx-model"}', json.dumps({"$ref": other.as_uri()}), "m.json")


def test_included_files_are_said_to_be_unchecked(check, tmp_path):
    (tmp_path / "data.xml").write_text("<model-data/>")
    model = '<!DOCTYPE m [<!ENTITY e SYSTEM "data.xml">]>' + MODEL.format(gap="&e;", op="or")
    assert [d.code for d in check(model, XSD.format(TREE))] == ["schema-partial"]


def test_the_command_fails_on_a_breach(cli, tmp_path):
    (schema := tmp_path / "s.rng").write_text(RNG.format(OR))
    status, output = cli("validate", FIXTURES / "cooling.xml", "--schema", schema)[:2]
    assert status == 1 and "[schema]" in output


@pytest.mark.skipif(not SCRAM.exists(), reason="SCRAM is not installed")
def test_what_ftx_writes_meets_the_schema_of_scram(tmp_path):
    ftx.convert(FIXTURES / "cooling.xml", tmp_path / "out.xml")
    assert ftx.validate(tmp_path / "out.xml", schema=SCRAM).valid
