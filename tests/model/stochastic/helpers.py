import subprocess
from xml.etree import ElementTree

from ftx.model.elements import Parameter
from ftx.model.expression import Operation
from ftx.model.model import Model
from ftx.model.stochastic.evaluate import Evaluator


def op(name, *args):
    return Operation(name, args)


def chance(expression, **parameters):
    model = Model(parameters=tuple(Parameter(*pair) for pair in parameters.items()))
    return Evaluator(model).probability(expression)


def xml(item):
    if isinstance(item, bool):
        return f'<bool value="{str(item).lower()}"/>'
    if not isinstance(item, Operation):
        return f'<float value="{item!r}"/>'
    return f"<{item.op}>{''.join(map(xml, item.args))}</{item.op}>"


def scram_tops(scram, path):
    """The probability of each top by SCRAM, to six digits."""
    command = [scram, "--bdd", "--probability", "1", "--ccf", "1", str(path)]
    report = ElementTree.fromstring(subprocess.run(command, capture_output=True, check=True).stdout)
    return {e.get("name"): float(e.get("probability")) for e in report.iter("sum-of-products")}
