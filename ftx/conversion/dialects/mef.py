"""What other tools miss in the MEF that ftx writes."""

from ftx.conversion.losses import LossLog
from ftx.model.model import Model


def narrow(model: Model, log: LossLog) -> Model:
    """Keeps all, and names the flag sets that have no copy: MEF cannot set flags in one tree."""
    empty = {each.name for each in model.flag_sets if not each.flags}
    uses = [x for x in model.flag_set_uses if x.kind == "gate" and x.flag_set not in empty]
    then = (
        ", except in attributes that only ftx reads. Other tools would solve those trees, and the"
        " sequences that branch on them, without their flags; --to mef-scram builds the flags in"
    )
    log.record_each("flag-set-uses", "the flag set", uses, then)
    return model
