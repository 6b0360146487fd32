"""How long can each piece of equipment be out of service, for a given added risk?

The added probability of an outage is the rise in the total's frequency, times its length.
"""

import argparse
from fnmatch import fnmatch

import ftx

HOURS_IN_A_YEAR = 8760

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("files", nargs="+", help="the files of the model")
parser.add_argument("--top", required=True, help="a total or top that has a frequency per year")
parser.add_argument("--events", required=True, help="a pattern for the events of maintenance")
parser.add_argument("--budget", type=float, default=1e-6, help="the probability that it may add")
given = parser.parse_args()

model = ftx.read(*given.files)
# At a probability of 1, unlike True, an event stays in its cut sets, where the rules see it.
outages = {x.name: {x.name: 1.0} for x in model.basic_events if fnmatch(x.name, given.events)}
if not outages:
    parser.error(f"no basic event matches {given.events}")
for scenario in ftx.analyze(model, tops=given.top, scenarios=outages).scenarios:
    outcome = scenario.results[0]
    if outcome.change is None or outcome.quantity != "frequency":
        parser.error(f"{given.top} has no frequency; `ftx analyze` says why")
    hours = given.budget / outcome.change * HOURS_IN_A_YEAR if outcome.change > 0 else float("inf")
    print(f"{scenario.name:12} {outcome.value:.2e} a year, for at most {hours:.0f} hours")
