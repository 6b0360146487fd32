"""Rules on flag sets, change sets and process flags."""

from collections.abc import Sequence

from ftx.core.grouping import grouped, repeats
from ftx.model.conventions import CONVENTIONS, SAPHIRE
from ftx.model.elements import BasicEvent, Element
from ftx.model.flag_sets import INFERRED, Flag, FlagSet, FlagSetUse
from ftx.model.spelling import Spellings, nameable
from ftx.validation.finding import Finding, Findings, at, listed, suggested, titled
from ftx.validation.suggest import Speller
from ftx.validation.survey import Survey


def duplicates(survey: Survey) -> Findings:
    """Something is stated twice, so that it is unclear which statement holds."""
    model = survey.model
    parts = (model.flag_sets, model.change_sets, model.process_flags)
    for first, again in (pair for part in parts for pair in repeats(part, lambda x: x.name)):
        message = f"{titled(again)} is already defined{at(first.location)}"
        yield Finding(message, again.location, "remove or rename one of the two")
    uses: dict[tuple[str, str], FlagSetUse] = {}
    for use in model.flag_set_uses:
        if (earlier := uses.setdefault((use.kind, use.name), use)).flag_set != use.flag_set:
            message = (
                f"{use.kind} {use.name} has the flag set {use.flag_set} here,"
                f" and {earlier.flag_set}{at(earlier.location)}"
            )
            yield Finding(message, use.location, "give it one flag set")
    for each in model.flag_sets:
        values: dict[str, bool] = {}
        for flag in each.flags:
            if values.setdefault(flag.name, flag.value) != flag.value:
                message = f"{titled(each)} makes {flag.name} both true and false"
                yield Finding(message, each.at(flag.line), "remove one of the two")


def misplaced_flag_set(survey: Survey) -> Findings:
    """A flag set is given to a sequence or a gate that does not exist."""
    model = survey.model
    kinds: dict[str, Sequence[Element]] = {"sequence": model.sequences, "gate": model.gates}
    for kind, elements in kinds.items():
        known, speller = {each.name for each in elements}, Speller(elements)
        for use in model.flag_set_uses:
            if use.kind == kind and use.name not in known:
                message = f"{kind} {use.name}, which has flag set {use.flag_set}, is not defined"
                fix = suggested(speller.near(use.name), "define it, or remove this use")
                yield Finding(message, use.location, fix)


def undefined_flag_set(survey: Survey) -> Findings:
    """A flag set is named but not defined. The results that do not need it can still be had."""
    model = survey.model
    defined, used = {s.name for s in model.flag_sets}, {u.flag_set for u in model.flag_set_uses}
    speller = Speller([each for each in model.flag_sets if each.name not in used])
    missing = grouped((x.flag_set, x) for x in model.flag_set_uses if x.flag_set not in defined)
    for name, uses in missing.items():
        counts = {kind: sum(use.kind == kind for use in uses) for kind in ("sequence", "gate")}
        users = " and ".join(f"{n:,} {kind}{'s' * (n > 1)}" for kind, n in counts.items() if n)
        message = (
            f"flag set {name} is not defined, so there is no value for {users}:"
            f" {listed([use.name for use in uses], 3)}"
        )
        fix = (
            "give a CSV table beside the model, with the heading `flag set,event,value`"
            f" and rows such as `{name},EVENT,true`"
        )
        yield Finding(message, uses[0].location, suggested(speller.near(name), fix))


def inferred_flag_set(survey: Survey) -> Findings:
    """A flag set was worked out from stored cut sets, now or before the model was converted."""
    for each in survey.model.flag_sets:
        if each.inferred:
            basis = next(mark.value for mark in each.attributes if mark.name == INFERRED)
            flags = [(flag.name, str(flag.value).lower()) for flag in each.flags]
            message = (
                f"no file defines flag set {each.name}, so it is taken to make"
                f" {', '.join(map(' '.join, flags))}: the one smallest setting of house events"
                f" that fits {basis}. A flag on a basic event, or one that changes only other"
                " sets, such as those below the cut-off, cannot be seen in this way"
            )
            rows = " ".join(f"`{each.name},{name},{value}`" for name, value in flags)
            fix = f"look the set up in SAPHIRE, and confirm it in a table of flag sets: {rows}"
            yield Finding(message, each.location, fix)


def unused_flag_set(survey: Survey) -> Findings:
    """No sequence or gate names a flag set."""
    used = {use.flag_set for use in survey.model.flag_set_uses}
    if idle := [each for each in survey.model.flag_sets if each.name not in used and each.flags]:
        yield Finding(
            f"no sequence or top gate names the flag set {listed([each.name for each in idle])},"
            " so those flags change no result",
            idle[0].location,
            "check the name; to make an event true or false in every result, use --set",
        )


def _flags(survey: Survey) -> dict[str, list[tuple[FlagSet, Flag]]]:
    """The flags on each name."""
    return grouped((x.name, (each, x)) for each in survey.model.flag_sets for x in each.flags)


def _about(flags: list[tuple[FlagSet, Flag]], rest: str, fix: str) -> Finding:
    first, flag = flags[0]
    sets = listed([*dict.fromkeys(each.name for each, _ in flags)], 3)
    return Finding(f"{flag.name}, in flag set {sets}, {rest}", first.at(flag.line), fix)


def flag_on_unknown_event(survey: Survey) -> Findings:
    """A flag names no event of the model."""
    spellings = Spellings(nameable(survey.model))
    for name, flags in _flags(survey).items():
        if name not in spellings and name not in survey.used:
            near = " or ".join(spellings.candidates(name)) or survey.event_speller.near(name)
            fix = suggested(near, "remove the flag")
            yield _about(flags, "is no event of the model, so the flag has no effect", fix)


def flag_on_initiator(survey: Survey) -> Findings:
    """A flag names an initiator, which has a frequency and not a state."""
    starts = {each.name for each in survey.model.initiating_events}
    for name, flags in _flags(survey).items():
        event = survey.index.get(name)
        if isinstance(event, BasicEvent) and name in survey.frequencies:
            rest = "is an initiator: where it is an input of a gate, a constant takes its place"
        elif event is None and name in starts:
            rest = "is an initiating event, so the flag has no effect"
        else:
            continue
        yield _about(flags, rest, "flag a house event instead, or change the frequency with --set")


def flag_on_ccf_member(survey: Survey) -> Findings:
    """A flag names a member of a common-cause group."""
    for name, flags in _flags(survey).items():
        if group := survey.model.ccf_members.get(name):
            rest = (
                f"is a member of {titled(group)}: it becomes a constant, and the common causes"
                " of the other members keep their probabilities"
            )
            yield _about(flags, rest, "if its failure makes theirs more likely, change the group")


def unknown_convention(survey: Survey) -> Findings:
    """The model's convention, or the letter of a process flag, is not known."""
    model = survey.model
    if model.convention is not None and model.convention not in CONVENTIONS:
        fix = f"choose one of {', '.join(CONVENTIONS)}"
        yield Finding(f"there is no convention {model.convention}", survey.whole, fix, "error")
    for flag in model.process_flags:
        if flag.flag not in SAPHIRE.process_flags:
            message = (
                f"{flag.name} has the unknown process flag {flag.flag}, which is read as blank"
            )
            fix = f"write one of {', '.join(SAPHIRE.process_flags)}, or remove the flag"
            yield Finding(message, flag.location, fix)


def invalid_process_flag(survey: Survey) -> Findings:
    """A process flag stands on nothing, or lacks the probability that it puts in cut sets."""
    for flag in survey.model.process_flags:
        treatment = SAPHIRE.process_flags.get(flag.flag)
        if flag.name not in survey.index and flag.name not in survey.used:
            message = f"{flag.name} has process flag {flag.flag}, but is not defined"
            fix = suggested(survey.gate_speller.near(flag.name), "remove the flag")
            yield Finding(message, flag.location, fix)
        elif treatment and "event" in (treatment.failed, treatment.succeeded):
            cause = f"process flag {flag.flag} puts the event of {flag.name} in cut sets, but"
            fix = "give it a value from 0 to 1"
            if flag.expression is None:
                yield Finding(f"{cause} that event has no value", flag.location, fix)
            elif (value := survey.values.value(flag, flag.expression, None)) and not 0 < value <= 1:
                yield Finding(f"{cause} its value is {value:g}", flag.location, fix, "error")
