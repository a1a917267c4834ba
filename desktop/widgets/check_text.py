"""What the window and the report say when the model does not match the records."""

from collections.abc import Sequence

from core.steps.learn import Check, Pair
from desktop.widgets import words


def disagreement(check: Check) -> str:
    """Return the figures that disagree and the likely causes, or a blank if the model matches."""
    if check.agrees is not False:
        return ""
    pairs: Sequence[tuple[str, Pair | None]] = [("a wait of", check.wait), ("overtime of", check.overtime)]
    if all(pair is None or pair.agrees for _, pair in pairs):
        pairs = [("a wait of", part) for part in check.parts if not part.agrees][:1]
    apart = [
        f"{what} {words.minutes(pair.modelled)} {pair.part} where they show {words.short(pair.observed)}"
        for what, pair in pairs
        if pair and not pair.agrees
    ]
    start = "The model does not match the records, so it gives no templates or predicted waits."
    figures = f"It has {words.listed(apart)}." if apart else ""
    return " ".join(" ".join([start, figures, *check.reasons]).split())
