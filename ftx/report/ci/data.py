"""The JSON keys of `ftx ci`."""

from ftx.report.json import Json, plain
from ftx.repository.results import Repository


def body(found: Repository) -> Json:
    """The models, and the results of all of them in one list."""
    models = [
        {key: value for key, value in plain(model._replace(results=())).items() if key != "results"}
        for model in found.models
    ]
    return {
        "status": found.status,
        **plain(found._replace(models=())),
        "models": models,
        "results": [plain(result) for model in found.models for result in model.results],
    }
