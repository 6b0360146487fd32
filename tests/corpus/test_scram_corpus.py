"""SCRAM's own example models and test inputs: its values, and the causes of its refusals."""

import json
import shutil

import pytest

import ftx
from tests.support import CORPUS, close

_TABLE = CORPUS / "scram" / "expected.json"
EXPECTED = json.loads(_TABLE.read_text("utf-8")) if _TABLE.is_file() else {}

_CAUSES = {
    "branch-cycle": "cyclic_branches_self cyclic_branches_transitive",
    "ccf-distribution": "ccf_wrong_distribution",
    "ccf-factor": "ccf_negative_factor",
    "ccf-factor-sum": "phi_ccf_wrong_sum",
    "ccf-levels": """alpha_ccf_level_error beta_ccf_level_error mgl_ccf_level_error
        ccf_more_factors_than_needed extra_ccf_level_beta_factor""",
    "ccf-members": "missing_ccf_members repeated_ccf_members",
    "cycle": "cyclic_formula cyclic_tree",
    "duplicate-definition": """doubly_defined_event_tree doubly_defined_functional_event
        doubly_defined_initiating_event doubly_defined_rule doubly_defined_sequence
        def_clash_basic_gate def_clash_basic_house def_clash_gate_primary def_clash_house_basic
        def_clash_house_gate doubly_defined_ccf_group doubly_defined_component doubly_defined_gate
        doubly_defined_house doubly_defined_parameter name_clash_two_trees duplicate_alignment
        duplicate_phases""",
    "duplicate-state": "doubly_defined_path_state",
    "empty-attribute": "empty_attribute",
    "fork-order": "invalid_event_order_in_link invalid_event_order_in_ref_branch",
    "idle-substitution": """substitution_no_effect substitution_source_equal_target
        substitution_source_false_target""",
    "include-cycle": "xinclude_cycle",
    "include-unreadable": "xinclude_no_file",
    "invalid-expression": """invalid_expression invalid_periodic_test_num_args
        missing_arg_expression""",
    "invalid-substitution": "substitution_non_basic_event_formula",
    "link-cycle": "cyclic_link_self cyclic_link_transitive",
    "malformed-xml": "xml_formatting_error",
    "foreign-attribute": "custom_xmlns undefined_xmlns",
    "misplaced-link": "invalid_link_in_branch invalid_link_in_rule invalid_link_instruction",
    "missing-element": "empty_alignment",
    "mixed-collect": """mixing_collect_instructions mixing_collect_instructions_fork
        mixing_collect_instructions_link""",
    "non-coherent-hypothesis": "substitution_declarative_noncoherent substitution_nested_formula",
    "parameter-cycle": "cyclic_expression cyclic_parameter",
    "phase-fraction": "incomplete_alignment negative_phase_fraction",
    "repeated-argument": "substitution_duplicate_hypothesis_event",
    "repeated-attribute": "repeated_attribute",
    "rule-cycle": "cyclic_rule_block cyclic_rule_transitive",
    "substituted-ccf-member": """substitution_nondeclarative_ccf_hypothesis
        substitution_nondeclarative_ccf_source substitution_nondeclarative_ccf_target""",
    "substitution-order": """substitution_source_is_another_hypothesis
        substitution_target_is_another_hypothesis substitution_target_is_another_source""",
    "undeclared-event": """undefined_arg_collect_formula undefined_basic_event undefined_event
        substitution_undefined_target_event""",
    "undefined-branch": "private_branch undefined_branch",
    "undefined-event-tree": "invalid_link_undefined_event_tree undefined_event_tree",
    "undefined-functional-event": "undefined_functional_event",
    "undefined-gate": """missing_gate_definition nested_not_constant second_fault_tree
        undefined_gate""",
    "undefined-house-event": """undefined_house_in_set_house undefined_house_event
        undefined_target_set_house_event""",
    "undefined-parameter": "undefined_parameter",
    "undefined-rule": "undefined_rule",
    "undefined-sequence": "undefined_sequence",
    "unresolved-path": "reference_missing_fault_tree",
    "zero-phase": "zero_phase_fraction",
}
CAUSES = {stem: code for code, stems in _CAUSES.items() for stem in stems.split()}

ALLOWED = {
    "invalid_collect_formula": "the specification lets `and` have one argument; SCRAM wants two",
    "int_overflow": "`int` is an xsd:integer, which has no bound; SCRAM holds it in 32 bits",
    "substitution_nondeclarative_complex": (
        "a hypothesis is any formula over basic events; with a source, SCRAM takes only and and or"
    ),
}
"""Files that SCRAM refuses and ftx accepts, with the reason."""

# What SCRAM lacks. In the gates, A, B and C have 0.1, 0.2 and 0.3; in the sequence, 0.5 each.
DERIVED = {
    "cardinality": ("TopEvent", 1 - 0.9 * 0.8 * 0.7 - 0.1 * 0.2 * 0.3, 3),  # not none, not all
    "iff": ("TopEvent", 0.1 * 0.8 * 0.7 + 0.9 * 0.2 * 0.7 + 0.9 * 0.8 * 0.3 + 0.1 * 0.2 * 0.3, 3),
    "collect_cardinality_formula": ("S", 6 / 8, 3),
}
INVALID = {"invalid_min_max_cardinality": "cardinality-range"}
SUBSTITUTIONS = {
    "substitution": 1,
    "substitution_declarative_target_is_another_source": 2,
    "substitution_target_is_hypothesis": 1,
    "substitution_types": 6,
}
"""Valid files that hold so many substitutions, and no logic to apply them to."""


def files(verdict, having=None):
    """With no corpus, one name, so that the test can skip."""
    rows = [(name, row) for name, row in EXPECTED.items() if row["scram"] == verdict]
    return [name for name, row in rows if having is None or having & row.keys()] or ["absent"]


def six_digits(value):
    """SCRAM rounds to six significant digits, so the last may be off by a half."""
    exponent = int(f"{value:.5e}".partition("e")[2])
    return pytest.approx(value, rel=0, abs=0.501 * 10.0 ** (exponent - 5) if value else 0)


@pytest.fixture
def path(corpus, name, tmp_path):
    found = corpus / "scram" / name
    if found.name == "trans_one.xml" and not found.with_name("trans_two.xml").exists():
        # The corpus lacks a file that this one includes. Its data file tells what is left to use.
        shutil.copytree(found.parent, tmp_path / "model", copy_function=shutil.copyfile)
        (tmp_path / "model").chmod(0o700)
        (tmp_path / "model" / "trans_two.xml").write_text(
            '<opsa-mef><define-fault-tree name="TransTwo"><define-gate name="TransTwo">'
            '<and><event name="A"/><event name="B"/></and>'
            "</define-gate></define-fault-tree></opsa-mef>"
        )
        return tmp_path / "model" / found.name
    return found


@pytest.mark.parametrize("name", files("accepts"))
def test_accepted_files_load_and_survive_json(path, tmp_path):
    model = ftx.read(path)
    ftx.write(model, tmp_path / "there.json")
    ftx.write(ftx.read(tmp_path / "there.json"), tmp_path / "back.xml")
    assert ftx.read(tmp_path / "back.xml") == model


@pytest.mark.parametrize("name", files("accepts", {"tops", "sequences"}))
def test_accepted_files_give_scrams_values(path, name):
    results = ftx.check(path).results
    assert all(result.exact for result in results)
    tops = {r.name: (r.probability, r.cut_sets.count) for r in results if r.kind == "gate"}
    sequences = {f"{r.initiator}/{r.name}": r.value for r in results if r.kind == "sequence"}
    row = EXPECTED[name]
    if "tops" in row:
        listed = row["tops"].items()
        assert tops == {top: (six_digits(x["probability"]), x["cut_sets"]) for top, x in listed}
    if "sequences" in row:
        assert sequences == {key: six_digits(value) for key, value in row["sequences"].items()}


@pytest.mark.parametrize("name", files("refuses"))
def test_refused_files_are_told_their_cause(path):
    result = ftx.validate(path)
    if path.stem in ALLOWED:
        assert result.valid
        return
    found = [d for d in (*result.errors, *result.warnings) if d.code == CAUSES[path.stem]]
    assert found and all(d.file and d.line and d.fix for d in found)


@pytest.mark.parametrize("name", files("unsupported"))
def test_what_scram_lacks(path):
    if path.stem in INVALID:
        assert [d.code for d in ftx.validate(path).errors] == [INVALID[path.stem]]
    elif path.stem in SUBSTITUTIONS:
        model = ftx.read(path)
        assert len(model.substitutions) == SUBSTITUTIONS[path.stem]
        assert {d.code for d in model.diagnostics} <= {"no-gates", "missing-data"}
    else:
        top, value, count = DERIVED[path.stem]
        (result,) = ftx.check(path).results
        assert (result.name, result.value, result.cut_sets.count) == (top, close(value), count)


def test_the_tables_cover_exactly_the_refused_files(corpus):
    stems = [(corpus / name).stem for name in files("refuses")]
    assert sorted(stems) == sorted([*CAUSES, *ALLOWED])


def test_a_published_conversion_fails_at_its_undefined_gate(corpus):
    path = corpus / "pwr" / "EQK-BIN4_Grp-5.xml"
    errors = ftx.validate(path).errors
    lines = path.read_text("utf-8").splitlines()
    assert {d.code for d in errors} == {"undefined-gate"}
    assert errors[0].line == 361  # as SCRAM says
    assert all(f'<gate name="{d.message.split()[1][:-1]}"' in lines[d.line - 1] for d in errors)


@pytest.mark.parametrize("folder", ["pwr", "mef-wild"])
def test_real_models_load_with_few_kinds_of_warning(corpus, folder):
    paths = [p for p in (corpus / folder).glob("*.xml") if p.name != "EQK-BIN4_Grp-5.xml"]
    assert len(paths) >= 5
    for each in paths:  # commands show three warnings of each kind
        assert len({d.code for d in ftx.read(each).diagnostics if d.severity == "warning"}) <= 3
