"""The advice that was on show while the desk was on the phone."""

import datetime
from collections.abc import Sequence

from core import clock
from core.live.day import Call
from core.workspace.day import LiveDay
from desktop.widgets import words

_A_CALL = datetime.timedelta(minutes=5)


class RecentAdvice:
    """Advice follows the clock and the marks, so it can change during the very call that it asks for."""

    def __init__(self) -> None:
        self._shown: tuple[Call, ...] = ()
        self._replaced_at: dict[tuple[Call, ...], datetime.datetime] = {}

    def show(self, moves: Sequence[Call]) -> None:
        if self._shown and self._shown != tuple(moves):
            self._replaced_at[self._shown] = clock.now()
        self._shown = tuple(moves)
        self._replaced_at.pop(self._shown, None)

    def forget(self) -> None:
        self._shown, self._replaced_at = (), {}

    @property
    def versions(self) -> list[tuple[Call, ...]]:
        """What the patients may have been told, the newest first."""
        earlier = [moves for moves, when in self._replaced_at.items() if clock.now() - when <= _A_CALL]
        return [moves for moves in (self._shown, *reversed(earlier[-3:])) if moves]


def calls_in_words(day: LiveDay, moves: Sequence[Call], most: int = 3) -> str:
    names, calls = day.session.names, []
    for k, time in moves[:most]:
        direction = "later" if time > day.visits[k].asked else "sooner"
        calls.append(f"{names[k]} at {words.clock(time)} ({direction})")
    if len(moves) > most:
        calls.append(f"{len(moves) - most} more, as the table shows")
    return words.listed(calls)
