"""What a change makes better and what it makes worse, in the clinic's units."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, Protocol

from core.likely import UNNOTICED
from desktop.widgets import words


class Shift(NamedTuple):
    """A figure before and after. Less is better, unless `more_is_better`."""

    name: str
    before: float
    after: float
    unit: str = " min"
    more_is_better: bool = False
    least: float | None = None  # the smallest difference that counts

    @property
    def gain(self) -> float:
        gain = (self.after - self.before) * (1 if self.more_is_better else -1)
        return gain if abs(gain) >= (self.least or UNNOTICED / 2) else 0.0

    @property
    def in_words(self) -> str:
        before, after = words.short(self.before), words.short(self.after)
        if before == after:
            before, after = words.number(self.before), words.number(self.after)
        return f"{self.name} from {before} to {after}{self.unit}"


class HasFigures(Protocol):
    @property
    def mean_wait(self) -> float: ...
    @property
    def idle(self) -> float: ...
    @property
    def overtime(self) -> float: ...


def shifts(before: HasFigures, after: HasFigures) -> list[Shift]:
    """Idle time is left out where it only mirrors the overtime, as when the clinician stays to the end."""
    found = [
        Shift("the wait", before.mean_wait, after.mean_wait),
        Shift("overtime", before.overtime, after.overtime),
    ]
    mirrors = abs((after.idle - before.idle) - (after.overtime - before.overtime)) < UNNOTICED
    return found if mirrors else [*found, Shift("idle time", before.idle, after.idle)]


def better_and_worse(
    changes: Iterable[Shift], by_type: Iterable[Shift] = (), growth: Mapping[str, bool] | None = None
) -> str:
    """Blank if nothing changes by enough to show.

    `by_type` are the waits that an average could hide. `growth` has the lists that start, or stop, growing.
    """
    changes = list(changes)
    better, worse = ([each.in_words for each in changes if each.gain * sign > 0] for sign in (1, -1))
    worse += [f"the wait of {each.in_words}" for each in by_type if each.after >= each.before + 1]
    for kind, starts in (growth or {}).items():
        (worse if starts else better).append(
            f"the list for “{kind}” {'starts' if starts else 'stops'} growing"
        )
    if not (better or worse):
        return ""
    gains = f"Better: {words.listed(better)}" if better else "Nothing gets better"
    return f"{gains}. Worse: {words.listed(worse)}." if worse else f"{gains}. Nothing gets worse."
