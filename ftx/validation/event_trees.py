"""Rules on the paths of event trees, and on what starts and ends them."""

from collections.abc import Iterator

from ftx.core.graph import postorder, reachable
from ftx.core.grouping import repeated, repeats
from ftx.model.event_trees import Branch, Fork
from ftx.model.instructions import Call, CollectExpression, CollectFormula
from ftx.validation.cycles import explain
from ftx.validation.finding import Finding, Findings, listed, titled
from ftx.validation.survey import Survey
from ftx.validation.tree_survey import Key


def loops(survey: Survey, *kinds: str) -> Findings:
    """Definitions of these kinds form a loop."""
    trees = survey.trees
    inputs = trees.inputs(*kinds)
    named = {str(key): [str(used) for used in each] for key, each in inputs.items()}
    return explain(named, {str(key): trees.index[key] for key in inputs}, titled_keys=True)


def duplicate_state(survey: Survey) -> Findings:
    """Two paths of a fork have one state."""
    for key, owner, fork in survey.trees.forks():
        for _, path in repeats(fork.paths, lambda x: x.state):
            message = (
                f"the fork on {fork.functional_event} in {key} has the state {path.state} twice"
            )
            yield Finding(message, owner.at(path.line), "give each path a state of its own")


def misplaced_link(survey: Survey) -> Findings:
    """A link to an event tree is run anywhere but at the end of a sequence."""
    trees = survey.trees
    calls = [(key, item) for key, item in trees.instructions if isinstance(item, Call)]
    early = [Key("rule", c.name) for key, c in calls if c.kind == "rule" and _is_early(key)]
    called = trees.inputs("rule")
    rules = set(reachable(early, lambda key: called.get(key, ())))
    for key, call in calls:
        if call.kind == "event-tree" and (_is_early(key) or key in rules):
            place = f"{key}, which is called outside a sequence" if key in rules else key
            yield Finding(
                f"the link to event tree {call.name} is in {place}; only a sequence can link",
                trees.index[key].at(call.line),
                "end the path in a sequence, and put the link in that sequence's definition",
            )


def fork_order(survey: Survey) -> Findings:
    """A path forks against the declared order of functional events, or twice on one."""
    trees = survey.trees
    rank = {key: place for place, (key, _) in enumerate(trees.definitions)}
    starts = {key: start for key, _, start in trees.starts}
    first: dict[Key, Fork | None] = {}

    def next_fork(tree: str, branch: Branch) -> Fork | None:
        end = branch.end
        return end if isinstance(end, Fork) else first.get(Key(end.kind, end.name, tree))

    branches = trees.inputs("branch")
    for key in postorder(branches, branches.__getitem__):
        first[key] = next_fork(key.within, starts[key])
    seen = set()
    for key, owner, start in trees.starts:
        tree = key.within or key.name
        for before, branch in _paths(start):
            if not before or (fork := next_fork(tree, branch)) is None:
                continue
            last, name = before[-1], fork.functional_event
            ranks = [rank[Key("functional-event", each, tree)] for each in (last, name)]
            if (name in before or ranks[0] > ranks[1]) and (tree, last, name) not in seen:
                seen.add((tree, last, name))
                cause = f"on {name} after {last}, against the declared order"
                fix = "declare the functional events in the order in which paths meet them"
                if name in before:
                    cause, fix = f"twice on {name}", "fork once on each functional event"
                yield Finding(f"a path of {key} forks {cause}", owner.at(branch.end.line), fix)


def mixed_collect(survey: Survey) -> Findings:
    """An event tree collects both formulas and expressions, with its rules and links."""
    trees = survey.trees
    kinds: dict[Key, set[type]] = {key: set() for key in trees.flow}
    for key, item in trees.instructions:
        if isinstance(item, CollectFormula | CollectExpression) and key in kinds:
            kinds[key].add(type(item))
    reported: set[Key] = set()
    for key in postorder(trees.flow, trees.flow.__getitem__):
        kinds[key].update(*(kinds[used] for used in trees.flow[key]))
        if not reported.isdisjoint(trees.flow[key]):
            reported.add(key)
        elif key.kind == "event-tree" and len(kinds[key]) > 1:
            reported.add(key)
            yield Finding(
                f"{key} mixes collect-formula and collect-expression; each expression multiplies"
                " the probability of the formulas, as if independent of them",
                trees.index[key].location,
                "make the expressions basic events, if they are to appear in cut sets or the"
                " model is to be read by tools that refuse the mix",
            )


def initiator_in_two_trees(survey: Survey) -> Findings:
    """An initiating event starts two event trees, itself or through its groups."""
    trees = survey.trees
    members = trees.inputs("initiating-event", "initiating-event-group")
    started: dict[Key, dict[str, Key]] = {key: {} for key in members}
    for user, used, _ in trees.uses:
        if user in started and used.kind == "event-tree":
            started[user][used.name] = user
    for key in reversed(list(postorder(members, members.__getitem__))):
        two = list(started[key].items())[:2]
        for member in members[key]:
            started[member] = dict(two) | started[member]
        if key.kind == "initiating-event" and len(two) > 1:
            one, other = (tree if by == key else f"{tree} (through {by})" for tree, by in two)
            message = f"{key} starts two event trees: {one} and {other}"
            fix = "keep one tree, or define a second initiating event for the other"
            yield Finding(message, trees.index[key].location, fix)


def unreachable_consequence(survey: Survey) -> Findings:
    """A consequence names a sequence that its initiating event never leads to."""
    trees = survey.trees
    leads: dict[Key, list[Key]] = {}
    for user, used, _ in trees.uses:
        if user.kind == "initiating-event-group" and used.kind != "event-tree":
            leads.setdefault(used, []).append(user)
        elif user.kind.startswith("initiating-event") and used.kind == "event-tree":
            leads.setdefault(user, []).append(used)
    leads |= trees.flow
    reach: dict[str, set[Key]] = {}
    for each in survey.model.consequences:
        if (start := each.initiating_event) not in reach:
            first = Key("initiating-event", start)
            reach[start] = set(reachable([first], lambda key: leads.get(key, ())))
        if Key("sequence", each.sequence) not in reach[start]:
            message = (
                f"{titled(each)} never occurs: no path leads from initiating event {start}"
                f" to sequence {each.sequence}"
            )
            yield Finding(message, each.location, "name a sequence of that event's tree")


def repeated_member(survey: Survey) -> Findings:
    """A group of initiating events or of consequences lists a member more than once."""
    for group in (*survey.model.initiating_event_groups, *survey.model.consequence_groups):
        if names := [member.name for member in repeated(group.members)]:
            message = f"{titled(group)} lists {listed(names)} more than once"
            yield Finding(message, group.location, "remove the repeat, or correct the name")


def idle_test(survey: Survey) -> Findings:
    """A test names an initiating event, a functional event or a state that does not exist."""
    trees = survey.trees
    initiators = {key.name for key in trees.index if key.kind.startswith("initiating-event")}
    states: dict[str | None, set[str]] = {}
    for _, _, fork in trees.forks():
        states.setdefault(fork.functional_event, set()).update(p.state for p in fork.paths)
    for owner, item in survey.operations:
        if item.op == "test-initiating-event" and item.name not in initiators:
            cause = f"initiating event {item.name} is not defined"
        elif item.op == "test-functional-event" and item.name not in states:
            cause = f"no path forks on {item.name}"
        elif item.op == "test-functional-event" and item.state not in states[item.name]:
            known = listed(sorted(states[item.name]))
            cause = f"{item.name} has no state {item.state}, only {known}"
        else:
            continue
        message = f"{item.op} in {titled(owner)} is always false: {cause}"
        yield Finding(message, owner.at(item.line), "correct the name, or remove the test")


def _is_early(key: Key) -> bool:
    return key.kind not in ("sequence", "rule")


def _paths(
    branch: Branch, before: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], Branch]]:
    """Each branch under this one, after the functional events that lead to it."""
    yield before, branch
    if isinstance(fork := branch.end, Fork):
        for path in fork.paths:
            yield from _paths(path.branch, (*before, fork.functional_event))
