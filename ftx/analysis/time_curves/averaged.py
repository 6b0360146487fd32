"""The model that `--average` gives to what needs one number for each event."""

from ftx.model.model import Model


def averaged(model: Model, average: bool = True) -> Model:
    """A valid model with its own mean over the mission for each datum that depends on time."""
    if not average:
        return model
    from ftx.analysis.time_curves.event_means import with_means

    return with_means(model)
