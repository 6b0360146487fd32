"""SCRAM as a second opinion on a file that ftx wrote."""

import subprocess
from collections import defaultdict
from xml.etree import ElementTree


def by_scram(scram, path):
    """SCRAM's probabilities, with those of phases weighted by their shares of the time."""
    run = subprocess.run(
        [scram, "--probability", "true", "--ccf", "true", path], capture_output=True, check=False
    )
    assert run.returncode == 0, run.stderr
    report, found = ElementTree.fromstring(run.stdout), defaultdict(float)
    shares = {None: 1, "Running": 0.75, "Outage": 0.25}
    for node in report.iterfind("results/sum-of-products"):
        if "initiating-event" not in node.attrib:
            found[None, node.get("name")] += shares[node.get("phase")] * float(
                node.get("probability")
            )
    for start in report.iterfind("results/initiating-event"):
        for node in start:
            key = start.get("name"), node.get("name")
            found[key] += shares[start.get("phase")] * float(node.get("value"))
    return found
