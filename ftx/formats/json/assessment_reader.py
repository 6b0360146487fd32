"""Reads the sections that a plain fault tree lacks."""

from typing import Any, cast, get_args

from ftx.formats._shared.json_lines import JsonArray, JsonObject
from ftx.formats.json import layout
from ftx.formats.json.event_tree_reader import EventTreeReader
from ftx.model.ccf_groups import CcfFactor, CcfGroup, CcfModel
from ftx.model.event_trees import Alignment, Consequence, Group, InitiatingEvent, Mention, Phase
from ftx.model.expression import ParameterRef
from ftx.model.externs import ExternFunction, ExternLibrary
from ftx.model.formula import Ref
from ftx.model.missions import Mission, MissionPhase, PhaseData
from ftx.model.substitutions import Substitution


class AssessmentReader(EventTreeReader):
    """Reads fault trees and the layers above them."""

    def further_sections(self, root: JsonObject) -> dict[str, Any]:
        """The fields of the model that a plain fault tree lacks."""
        named: dict[str, tuple[layout.Shape, Any]] = {
            "ccf_groups": (layout.CCF_GROUP, self.ccf_group),
            "extern_libraries": (layout.EXTERN_LIBRARY, self.extern_library),
            "extern_functions": (layout.EXTERN_FUNCTION, self.extern_function),
            "initiating_events": (layout.INITIATING_EVENT, self.initiating_event),
            "initiating_event_groups": (layout.INITIATING_EVENT_GROUP, self.initiating_event_group),
            "event_trees": (layout.EVENT_TREE, self.event_tree),
            "rules": (layout.RULE, self.procedure),
            "consequences": (layout.CONSEQUENCE, self.consequence),
            "consequence_groups": (layout.CONSEQUENCE_GROUP, self.consequence_group),
            "alignments": (layout.ALIGNMENT, self.alignment),
            "missions": (layout.MISSION, self.mission),
        }
        found: dict[str, Any] = {key: self.definitions(root, key, *named[key]) for key in named}
        substitutions = self.objects(root, "substitutions", layout.SUBSTITUTION)
        return {**found, "substitutions": tuple(map(self.substitution, substitutions))}

    def basic_event_refs(self, item: JsonObject, key: str) -> tuple[Ref, ...]:
        """An array of the names of basic events."""
        return tuple(Ref(name, "basic-event", line) for name, line in self.located_names(item, key))

    def ccf_group(self, item: JsonObject) -> CcfGroup:
        """A common-cause group."""
        return CcfGroup(
            model=cast(CcfModel, self.word(item, "model", get_args(CcfModel)) or "MGL"),
            members=self.basic_event_refs(item, "members"),
            distribution=self.expression_at(item, "distribution"),
            factors=tuple(
                CcfFactor(self.expression_at(each, "value"), self.integer(each, "level"), each.line)
                for each in self.objects(item, "factors", layout.FACTOR)
            ),
            **self.element(item),
        )

    def substitution(self, item: JsonObject) -> Substitution:
        """A substitution, which need not have a name."""
        target = item.get("target", False)
        if type(target) is JsonArray:
            target = self.basic_event_refs(item, "target")
        elif type(target) is not bool:
            expected = "an array of basic events, true or false"
            self.wrong_type('"target"', expected, target, item.lines["target"])
            target = False
        common = self.element(item)
        return Substitution(
            common.pop("name") or "",
            hypothesis=self.formula_at(item, "hypothesis"),
            source=self.basic_event_refs(item, "source"),
            target=target,
            type=self.text(item, "type"),
            **common,
        )

    def extern_library(self, item: JsonObject) -> ExternLibrary:
        """An extern library."""
        system, decorate = (
            self.flag(item, k) if k in item else None for k in ("system", "decorate")
        )
        return ExternLibrary(
            path=self.text(item, "path") or "",
            system=system,
            decorate=decorate,
            **self.element(item),
        )

    def extern_function(self, item: JsonObject) -> ExternFunction:
        """An extern function."""
        return ExternFunction(
            symbol=self.text(item, "symbol") or "",
            library=self.name(item, "library") or "",
            types=self.names(item, "types"),
            **self.element(item),
        )

    def initiating_event(self, item: JsonObject) -> InitiatingEvent:
        """An initiating event."""
        return InitiatingEvent(
            event_tree=self.name(item, "event_tree"),
            frequency=self.expression_at(item, "frequency") if "frequency" in item else None,
            source=self.origin(item["source"], item.lines["source"]) if "source" in item else None,
            **self.element(item),
        )

    def origin(self, value: Any, line: int) -> Ref | ParameterRef | Mention | None:
        """What gives an initiating event its frequency."""
        if type(value) is str and value:
            return Ref(value, "event", line)
        key = self.form(value, line, '"source"', layout.SOURCES)
        if key is None or (name := self.name(value, key)) is None:
            return None
        if key == "parameter":
            return ParameterRef(name, self.text(value, "unit"), value.line)
        if key in layout.REFERENCE_KINDS:
            return Ref(name, layout.REFERENCE_KINDS[key], value.line)
        return Mention(cast(Any, key.replace("_", "-")), name, value.line)

    def initiating_event_group(self, item: JsonObject) -> Group:
        """A group of initiating events."""
        members = self.members(item, "initiating-event")
        return Group(
            members=members, event_tree=self.name(item, "event_tree"), **self.element(item)
        )

    def consequence_group(self, item: JsonObject) -> Group:
        """A group of consequences."""
        return Group(members=self.members(item, "consequence"), **self.element(item))

    def members(self, item: JsonObject, kind: Any) -> tuple[Mention, ...]:
        """Things of that kind, and groups of them."""
        found = []
        for value, line in self.entries(item, "members"):
            if type(value) is str and value:
                found.append(Mention(kind, value, line))
            elif type(value) is JsonObject:
                self.check_keys(value, layout.SUBGROUP)
                if name := self.name(value, "group"):
                    found.append(Mention(kind + "-group", name, line))
            else:
                self.wrong_type("a member", 'a name or {"group": ...}', value, line)
        return tuple(found)

    def consequence(self, item: JsonObject) -> Consequence:
        """A consequence."""
        return Consequence(
            initiating_event=self.name(item, "initiating_event") or "",
            sequence=self.name(item, "sequence") or "",
            **self.element(item),
        )

    def mission(self, item: JsonObject) -> Mission:
        """A phased mission."""
        phases = self.definitions(item, "phases", layout.MISSION_PHASE, self.mission_phase)
        components = [
            self.phase_data(value, kind)
            for value, line in self.entries(item, "components")
            if (kind := self.form(value, line, "a component", layout.PHASE_DATA))
        ]
        return Mission(
            phases=tuple(phase for phase in phases if phase.top.name),
            components=tuple(data for data in components if data.name),
            **self.element(item),
        )

    def mission_phase(self, item: JsonObject) -> MissionPhase:
        """A phase of a mission."""
        top = Ref(self.name(item, "top") or "", "gate", item.lines.get("top"))
        duration = self.setting(item, "duration")
        return MissionPhase(
            top=top, duration=0 if duration is None else duration, **self.element(item)
        )

    def phase_data(self, item: JsonObject, kind: Any) -> PhaseData:
        """The probabilities or rates of a component, by phase."""
        values = []
        for value, line in self.entries(item, kind):
            if type(value) in (int, float):
                values.append(value)
            else:
                self.wrong_type(f'each item of "{kind}"', "a number", value, line)
        return PhaseData(kind=kind, values=tuple(values), **self.element(item))

    def alignment(self, item: JsonObject) -> Alignment:
        """An alignment."""
        before = len(self.problems)
        phases = self.definitions(item, "phases", layout.PHASE, self.phase)
        if len(self.problems) > before:  # stand-in fractions would not add up, so leave it out
            return Alignment(**{**self.element(item), "name": ""})
        return Alignment(phases=phases, **self.element(item))

    def phase(self, item: JsonObject) -> Phase:
        """A phase of an alignment."""
        fraction = self.setting(item, "time_fraction")
        return Phase(
            time_fraction=0 if fraction is None else fraction,
            instructions=self.instructions(item),
            **self.element(item),
        )
