"""Small MEF files for `ftx ci`, and an executor that starts no process."""

import pickle

DATA = "".join(
    f'<define-basic-event name="{name}"><float value="{p}"/></define-basic-event>\n'
    for name, p in (("A", 0.01), ("B", 0.02), ("C", 0.02))
)
TOP = '<define-gate name="TOP"><or><event name="A"/><gate name="BOTH"/></or></define-gate>\n'
BOTH = '<define-gate name="BOTH"><and><event name="B"/><event name="C"/></and></define-gate>\n'


def mef(gates=TOP + BOTH, data=DATA, rest=""):
    tree = f'<define-fault-tree name="T">\n{gates}</define-fault-tree>\n'
    return f"<opsa-mef>\n{tree}<model-data>\n{data}</model-data>\n{rest}</opsa-mef>\n"


def event_tree(first="TOP"):
    path = '<path state="{}"><collect-formula>{}</collect-formula><sequence name="{}"/></path>'
    gate = f'<gate name="{first}"/>'
    return (
        '<define-initiating-event name="I" event-tree="E"/><define-event-tree name="E">'
        '<define-functional-event name="F"/><define-sequence name="OK"/>'
        '<define-sequence name="BAD"/><initial-state><fork functional-event="F">'
        + path.format("works", f"<not>{gate}</not>", "OK")
        + path.format("fails", gate, "BAD")
        + "</fork></initial-state></define-event-tree>"
    )


class Here:
    """Runs jobs in this process, through pickle as a real executor does."""

    def __init__(self, instead=None):
        self.instead, self.count = instead, 0

    def run(self, jobs):
        for index, job in enumerate(pickle.loads(pickle.dumps(jobs))):
            self.count += 1
            yield index, self.instead or job.function(job.argument)
