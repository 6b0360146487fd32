"""Convert, check and guard fault trees and probabilistic safety assessments.

The names in `__all__`, `ftx.laws` and `ftx.plugins` are the public API. They load on first use,
which keeps start-up short.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ftx import _moved

_moved.install()

__version__ = "0.2.0"

if TYPE_CHECKING:
    from ftx import laws as laws
    from ftx import plugins as plugins
    from ftx.analysis.analyze import analyze as analyze
    from ftx.analysis.audit.results import Audit as Audit
    from ftx.analysis.check import check as check
    from ftx.analysis.checking.results import Check as Check
    from ftx.analysis.checking.results import CheckResult as CheckResult
    from ftx.analysis.checking.results import Sweep as Sweep
    from ftx.analysis.cut_sets.results import CutSet as CutSet
    from ftx.analysis.cut_sets.results import CutSetResult as CutSetResult
    from ftx.analysis.cut_sets.results import CutSets as CutSets
    from ftx.analysis.cutsets import cutsets as cutsets
    from ftx.analysis.diff import diff as diff
    from ftx.analysis.diff.results import Comparison as Comparison
    from ftx.analysis.diff.results import Difference as Difference
    from ftx.analysis.importance.results import GroupImportance as GroupImportance
    from ftx.analysis.importance.results import Importance as Importance
    from ftx.analysis.info import Info as Info
    from ftx.analysis.info import info as info
    from ftx.analysis.load import read as read
    from ftx.analysis.mission import mission as mission
    from ftx.analysis.mission.results import Missions as Missions
    from ftx.analysis.results import Analysis as Analysis
    from ftx.analysis.results import AnalyzedValue as AnalyzedValue
    from ftx.analysis.time_curves.results import Curve as Curve
    from ftx.analysis.time_curves.results import Uncertainty as Uncertainty
    from ftx.analysis.validate import Validation as Validation
    from ftx.analysis.validate import validate as validate
    from ftx.analysis.values import AfterRules as AfterRules
    from ftx.analysis.values import ExactValue as ExactValue
    from ftx.analysis.values import Total as Total
    from ftx.analysis.what_if.results import Scenario as Scenario
    from ftx.api.builder import ModelBuilder as ModelBuilder
    from ftx.api.graph import to_networkx as to_networkx
    from ftx.api.reports import to_json as to_json
    from ftx.api.reports import to_text as to_text
    from ftx.api.reports import write_report as write_report
    from ftx.api.tables import rows as rows
    from ftx.api.terms import all_of as all_of
    from ftx.api.terms import any_of as any_of
    from ftx.api.terms import at_least as at_least
    from ftx.conversion.convert import Conversion as Conversion
    from ftx.conversion.convert import convert as convert
    from ftx.conversion.convert import write as write
    from ftx.conversion.list_formats import FormatList as FormatList
    from ftx.conversion.list_formats import list_formats as list_formats
    from ftx.conversion.simplify import Simplification as Simplification
    from ftx.conversion.simplify import simplify as simplify
    from ftx.core.diagnostics import Diagnostic as Diagnostic
    from ftx.core.errors import FtxError as FtxError
    from ftx.core.errors import InternalError as InternalError
    from ftx.core.errors import LimitError as LimitError
    from ftx.core.errors import LossError as LossError
    from ftx.core.errors import ModelError as ModelError
    from ftx.core.errors import UsageError as UsageError
    from ftx.explanations import Explanation as Explanation
    from ftx.explanations import Explanations as Explanations
    from ftx.explanations import explain as explain
    from ftx.model.ccf_groups import CcfFactor as CcfFactor
    from ftx.model.ccf_groups import CcfGroup as CcfGroup
    from ftx.model.elements import Attribute as Attribute
    from ftx.model.elements import BasicEvent as BasicEvent
    from ftx.model.elements import Gate as Gate
    from ftx.model.elements import HouseEvent as HouseEvent
    from ftx.model.elements import Parameter as Parameter
    from ftx.model.event_trees import Consequence as Consequence
    from ftx.model.event_trees import EventTree as EventTree
    from ftx.model.event_trees import InitiatingEvent as InitiatingEvent
    from ftx.model.expression import Operation as Operation
    from ftx.model.expression import ParameterRef as ParameterRef
    from ftx.model.flag_sets import Flag as Flag
    from ftx.model.flag_sets import FlagSet as FlagSet
    from ftx.model.formula import Connective as Connective
    from ftx.model.formula import Ref as Ref
    from ftx.model.model import Model as Model
    from ftx.repository.results import Repository as Repository
    from ftx.repository.run import ci as ci

_NAMES = {
    "analysis.analyze": "analyze",
    "analysis.audit.results": "Audit",
    "analysis.check": "check",
    "analysis.checking.results": "Check CheckResult Sweep",
    "analysis.cut_sets.results": "CutSet CutSetResult CutSets",
    "analysis.cutsets": "cutsets",
    "analysis.diff": "diff",
    "analysis.diff.results": "Comparison Difference",
    "analysis.importance.results": "GroupImportance Importance",
    "analysis.info": "Info info",
    "analysis.load": "read",
    "analysis.mission": "mission",
    "analysis.mission.results": "Missions",
    "analysis.results": "Analysis AnalyzedValue",
    "analysis.time_curves.results": "Curve Uncertainty",
    "analysis.validate": "Validation validate",
    "analysis.values": "AfterRules ExactValue Total",
    "analysis.what_if.results": "Scenario",
    "api.builder": "ModelBuilder",
    "api.graph": "to_networkx",
    "api.reports": "to_json to_text write_report",
    "api.tables": "rows",
    "api.terms": "all_of any_of at_least",
    "conversion.convert": "Conversion convert write",
    "conversion.list_formats": "FormatList list_formats",
    "conversion.simplify": "Simplification simplify",
    "core.diagnostics": "Diagnostic",
    "core.errors": "FtxError InternalError LimitError LossError ModelError UsageError",
    "explanations": "Explanation Explanations explain",
    "model.ccf_groups": "CcfFactor CcfGroup",
    "model.elements": "Attribute BasicEvent Gate HouseEvent Parameter",
    "model.event_trees": "Consequence EventTree InitiatingEvent",
    "model.expression": "Operation ParameterRef",
    "model.flag_sets": "Flag FlagSet",
    "model.formula": "Connective Ref",
    "model.model": "Model",
    "repository.results": "Repository",
    "repository.run": "ci",
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names.split()}
_MODULES = ("laws", "plugins")
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"ftx.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'ftx' has no attribute {name!r}")
    return getattr(import_module(f"ftx.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, *_MODULES, "__version__"]
