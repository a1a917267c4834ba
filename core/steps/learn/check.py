"""Whether the model gives the waiting and the overtime that the records show.

An average can match by two errors that cancel. So the wait is also compared early, midway and late in a
session, in the fuller and the quieter sessions, and on each clinician's list.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats
from core.steps.learn.causes import Cause, causes_of, faults_in, lists_differ
from core.steps.learn.learning import Learning
from core.steps.learn.replay import Replay


class Tolerance(NamedTuple):
    """The model is near enough within this share of the records, these minutes, or so many `noises`."""

    share: float
    minutes: float
    noises: float


_FOR_THE_WHOLE = Tolerance(0.15, 1.0, 2.5)
# There are five parts, so chance has more tries at them.
_FOR_A_PART = Tolerance(0.25, 2.0, 3.2)
_FOR_A_LIST = _FOR_A_PART._replace(minutes=_FOR_THE_WHOLE.minutes)
_LEAST_IN_A_PART = 30  # visits
# Among many lists, one may be odd by chance. Those that do not match must have this share of the visits.
_SHARE_ON_ODD_LISTS = 0.15
_THIRDS = "early in a session", "in the middle of a session", "late in a session"


class Pair(NamedTuple):
    """Minutes in the records and in the model, for the same sessions. `noise` is the sd of such a record.

    `part` says in words which visits it is for, unless it is for all.
    """

    observed: float
    modelled: float
    noise: float
    part: str = ""
    tolerance: Tolerance = _FOR_THE_WHOLE

    @property
    def agrees(self) -> bool:
        share, minutes, noises = self.tolerance
        return abs(self.observed - self.modelled) <= max(share * self.observed, minutes, noises * self.noise)


@dataclass(frozen=True)
class Check:
    """A pair is None if the log cannot tell. There are `causes` just if the model does not match."""

    wait: Pair | None = None
    overtime: Pair | None = None
    parts: tuple[Pair, ...] = ()
    causes: tuple[Cause, ...] = ()

    @property
    def agrees(self) -> bool | None:
        if self.causes:
            return False
        return True if self.wait else None

    @property
    def reasons(self) -> tuple[str, ...]:
        return tuple(cause.words for cause in self.causes)


def checked(learning: Learning, replay: Replay | None, waits: Floats) -> Check:
    """Return how the replay compares with the recorded `waits`, which are by the log's row."""
    faults = tuple(faults_in(learning))
    if replay is None or not (known := np.isfinite(waits + replay.waits)).any():
        return Check(causes=faults)
    stamped = np.array([known[session.rows].any() for session in replay.sessions], bool)
    wait = _pair(replay, waits, known, stamped)
    overtimes = np.array([session.overtime for session in replay.sessions])
    ended, overtime = np.isfinite(overtimes), None
    if (ended & stamped).any():
        runs = replay.overtime[ended].mean(axis=0)
        overtime = Pair(float(overtimes[ended].mean()), float(runs.mean()), float(runs.std()))
    parts = tuple(_parts(replay, waits, known, stamped))
    apart = [pair for pair in (wait, overtime, *parts) if pair and not pair.agrees]
    if apart and not learning.has_booked_times and all(each.observed > each.modelled for each in apart):
        # Whoever came early may have waited for a time that the log lacks, so this shows nothing.
        return Check(causes=faults)
    if apart and not faults:
        faults = causes_of(learning, is_worse=apart[0].observed > apart[0].modelled)
    if learning.has_booked_times and (odd := _odd_lists(learning, replay, waits, known, stamped)):
        parts += tuple(odd.values())
        first = next(iter(odd.values()))
        faults = faults or lists_differ(learning, list(odd), is_worse=first.observed > first.modelled)
    return Check(wait, overtime, parts, faults)


def _odd_lists(
    learning: Learning, replay: Replay, waits: Floats, known: Flags, stamped: Flags
) -> dict[str, Pair]:
    """Return the waits of the lists that do not match, by name, if they are a good part of the clinic."""
    owners = np.array([session.series.clinician for session in replay.sessions])
    odd, visits = {}, 0
    for owner in np.unique(owners).tolist():
        rows, name = known & _rows_of(replay, owners == owner, len(waits)), learning.names[owner]
        if _LEAST_IN_A_PART <= rows.sum() < known.sum():
            pair = _pair(replay, waits, rows, stamped & (owners == owner), part=f"on the list of {name}")
            if not (pair := pair._replace(tolerance=_FOR_A_LIST)).agrees:
                odd[name], visits = pair, visits + int(rows.sum())
    return odd if visits >= _SHARE_ON_ODD_LISTS * known.sum() else {}


def _rows_of(replay: Replay, sessions: Flags, count: int) -> Flags:
    rows = np.zeros(count, bool)
    for session in np.flatnonzero(sessions).tolist():
        rows[replay.sessions[session].rows] = True
    return rows


def _pair(
    replay: Replay, waits: Floats, rows: Flags, sessions: Flags, thirds: slice = slice(None), part: str = ""
) -> Pair:
    waiting, seen = (each[sessions, thirds].sum(axis=(0, 1)) for each in (replay.waiting, replay.seen))
    noise = float((waiting / np.maximum(seen, 1)).std())
    return Pair(
        float(waits[rows].mean()),
        float(replay.waits[rows].mean()),
        noise,
        part,
        _FOR_A_PART if part else _FOR_THE_WHOLE,
    )


def _parts(replay: Replay, waits: Floats, known: Flags, stamped: Flags) -> Iterator[Pair]:
    for third, name in enumerate(_THIRDS):
        if (rows := known & (replay.third == third)).sum() >= _LEAST_IN_A_PART:
            yield _pair(replay, waits, rows, stamped, slice(third, third + 1), name)
    fullness = np.array([len(each.rows) / max(len(each.series.shape.places), 1) for each in replay.sessions])
    middle = np.median(fullness[stamped])
    # Most sessions may be just full, and those then go with whichever side is smaller.
    is_full = (
        fullness > middle if (fullness > middle).sum() >= (fullness < middle).sum() else fullness >= middle
    )
    for chosen, name in ((is_full, "in the fuller sessions"), (~is_full, "in the quieter sessions")):
        rows = _rows_of(replay, chosen, len(waits))
        if (rows & known).sum() >= _LEAST_IN_A_PART and not chosen.all():
            yield _pair(replay, waits, rows & known, stamped & chosen, part=name)
