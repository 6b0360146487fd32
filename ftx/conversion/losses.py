"""The list of what a conversion loses."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ftx.core.diagnostics import Diagnostic, Location, error, warning
from ftx.core.wording import listed
from ftx.formats.table import Format
from ftx.model.elements import Element


class Loss(NamedTuple):
    """A feature that the target lacks, with the names of all the definitions that lose it."""

    feature: str
    changes_results: bool
    names: tuple[str, ...]
    diagnostic: Diagnostic


class LossLog:
    """The losses on the way to one format."""

    def __init__(self, target: Format, allow_loss: bool) -> None:
        self.title = target.title
        self.holds = target.holds
        self.allow_loss = allow_loss
        self.losses: list[Loss] = []

    def record(
        self,
        feature: str,
        what: str,
        names: Sequence[str] = (),
        where: Location | None = None,
        changes_results: bool = False,
        fix: str = "choose a format that holds it, such as json, or pass --allow-loss",
    ) -> None:
        """Records that the format cannot hold `what`."""
        message = f"{self.title} cannot hold {what}" + (
            ": results change" if changes_results else ""
        )
        if changes_results and not self.allow_loss:
            found = error(f"lost-{feature}", message, where, fix)
        else:
            found = warning(f"lost-{feature}", message, where)
        self.losses.append(Loss(feature, changes_results, tuple(names), found))

    def record_each(
        self,
        feature: str,
        what: str,
        items: Sequence[Element],
        then: str = "",
        changes_results: bool = False,
    ) -> None:
        """Records that the format cannot hold `what` of these definitions, if there are any."""
        if items:
            names = list(dict.fromkeys(item.name or "(unnamed)" for item in items))
            self.record(
                feature,
                f"{what} of {listed(names)}{then}",
                names,
                items[0].location,
                changes_results,
            )

    def lose(self, *arguments: Any, **named: Any) -> None:
        """`record`, as the dialects of plugins for release 0.1 call it."""
        self.record(*arguments, **_as_now(named))

    def lose_each(self, *arguments: Any, **named: Any) -> None:
        """Likewise `record_each`."""
        self.record_each(*arguments, **_as_now(named))


def _as_now(named: dict[str, Any]) -> dict[str, Any]:
    return {"changes_results" if key == "grave" else key: value for key, value in named.items()}
