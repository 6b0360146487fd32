"""The limits on tops and totals, and on how far they may rise."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from ftx.analysis.shifts import Interval, Shift, added, shift
from ftx.core.diagnostics import Diagnostic, Location, error, warning
from ftx.core.wording import did_you_mean
from ftx.repository.discovery import Found
from ftx.repository.figures import ROUNDING, Figure, Shifts, bounds, is_total, title
from ftx.repository.settings import Settings
from ftx.repository.snapshot import top_key

UNDECIDED = "limit-undecided"
"""A model with such a limit never passes, whatever the rules say."""
_ROUNDING = 1e-12


class ValueLimits:
    """Holds one model to its limits. `figures` has its tops and totals by their keys."""

    def __init__(
        self,
        model: Found,
        settings: Settings,
        figures: Mapping[str, Figure],
        places: Mapping[str, Any],
    ) -> None:
        self._model, self._settings, self._figures, self._places = model, settings, figures, places

    def on_values(self) -> Iterator[Diagnostic]:
        """The `limits` that are broken, or that guard nothing."""
        for name, most in self._model.own.get("limits", {}).items():
            stated = self._stated("limits", name)
            yield from self._unknown(name, stated)
            for words, keys in self._meant(name).items():
                low, high = added(bounds(self._figures[key]) for key in keys) or (0, math.inf)
                if low > most * (1 + _ROUNDING):
                    size = f"{low:.6g}" if low == high else f"at least {low:.6g}"
                    yield self._exceeded(
                        f"{words} is {size}, above its limit of {most:g}", keys, stated
                    )
                elif high > most * (1 + _ROUNDING):
                    yield self._undecided(f"{words} is within its limit of {most:g}", keys, stated)

    def on_increases(self, references: Mapping[str, Shifts]) -> Iterator[Diagnostic]:
        """The same for `increase-limits`, since each of some earlier forms of the model."""
        for name, limits in self._model.own.get("increase-limits", {}).items():
            stated = self._stated("increase-limits", name)
            yield from self._unknown(name, stated)
            for words, keys in self._meant(name).items():
                for since, shifts in references.items():
                    parts = (shifts.get(key, Shift())[:3] for key in keys)
                    moved = shift(*map(added, zip(*parts, strict=True)))
                    for measure, most in limits.items():
                        yield from self._increase(words, keys, since, moved, measure, most, stated)

    def _increase(
        self,
        words: str,
        keys: list[str],
        since: str,
        moved: Shift,
        measure: str,
        most: float,
        stated: Location,
    ) -> Iterator[Diagnostic]:
        def text(value: float) -> str:
            return f"{value:.4g}" if measure == "absolute" else f"{100 * value:.4g}%"

        rise: Interval | None = getattr(moved, measure)
        low, high = rise or (-math.inf, math.inf)
        if low > most * (1 + ROUNDING):
            size = "from 0" if math.isinf(low) else f"by {'at least ' * (low < high)}{text(low)}"
            message = f"{words} rose {size} since {since}, above its limit of {text(most)}"
            yield self._exceeded(message, keys, stated)
        elif high > most * (1 + ROUNDING):
            claim = f"{words} rose by no more than {text(most)} since {since}"
            if moved.before is None and moved.after:
                fix = "record it with `ftx ci --update-baseline`, or give a --base that has it"
                message = f"there is no earlier value to show that {claim}"
                yield warning(UNDECIDED, message, stated, fix)
            else:
                yield self._undecided(claim, keys, stated)

    def _meant(self, name: str) -> dict[str, list[str]]:
        """The keys of what a limit is on. A sequence's frequencies after its initiators add up."""
        found: dict[str, list[str]] = {}
        for key, top in self._figures.items():
            if not is_total(top) and name in (key, key.partition(" in ")[0], top["name"]):
                rated = top["frequency"] is not None or top["frequency_bounds"]
                together = rated and top["kind"] == "sequence" and name == top["name"]
                words = f"sequence {top_key(name, 'sequence', None, top['alignment'])}"
                found.setdefault(words if together else key, []).append(key)
        if found:  # as with --top, a top wins a clash, and the user's own total goes next
            return {
                f"{words}, after its {len(keys):,} initiators together,"
                if keys[1:]
                else keys[0]: keys
                for words, keys in found.items()
            }
        totals = {
            key: total
            for key, total in self._figures.items()
            if is_total(total)
            and name in (f"{x}{total['name']}" for x in ("", "total:", f"{total['kind']}:"))
        }
        own = {key: total for key, total in totals.items() if total["role"] == "total"}
        for key, total in (own or totals).items():
            words = title(total)
            found[f"{words} ({total['kind']})" if words in found else words] = [key]
        return found

    def _stated(self, table: str, name: str) -> Location:
        return self._settings.at("model", self._model.position or 0, table, name)

    def _unknown(self, name: str, stated: Location) -> Iterator[Diagnostic]:
        if not self._meant(name):
            message = f"{name} has a limit, but is no quantified top or total of {self._model.name}"
            known = [x["name"] if is_total(x) else key for key, x in self._figures.items()]
            fix = did_you_mean(name, known) or "list it in tops, and give its events data"
            yield error("unknown-top", message, stated, fix)

    def _exceeded(self, message: str, keys: list[str], stated: Location) -> Diagnostic:
        place = self._places.get(self._figures[keys[0]]["name"])
        fix = f"the limit is set in {stated.file}, line {stated.line}"
        return error("limit-exceeded", message, Location(*place) if place else stated, fix)

    def _undecided(self, claim: str, keys: list[str], stated: Location) -> Diagnostic:
        if why := next(filter(None, (self._figures[key]["withheld"] for key in keys)), None):
            return warning(UNDECIDED, f"nothing shows that {claim}, since {why}", stated)
        fix = "raise the time limit; values after rules may be known only to 0.1%"
        return warning(UNDECIDED, f"the bounds do not show that {claim}", stated, fix)
