"""Whether the model gives the waiting and the overtime that the records show, and if not, why that may be."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.steps.learn.clinic import Records
from core.steps.learn.replay import Replay

_NEAR_SHARE, _NEAR_MINUTES, _NEAR_ERRORS = 0.15, 1.0, 2.5


class Pair(NamedTuple):
    """Minutes in the records and in the model, for the same sessions. `noise` is the sd of such a record."""

    observed: float
    modelled: float
    noise: float

    @property
    def agrees(self) -> bool:
        near = max(_NEAR_SHARE * self.observed, _NEAR_MINUTES, _NEAR_ERRORS * self.noise)
        return abs(self.observed - self.modelled) <= near


@dataclass(frozen=True)
class Check:
    """A pair is None if the log cannot tell. `reasons` are given only if one disagrees."""

    wait: Pair | None
    overtime: Pair | None
    reasons: tuple[str, ...]

    @property
    def agrees(self) -> bool | None:
        pairs = [pair for pair in (self.wait, self.overtime) if pair]
        return all(pair.agrees for pair in pairs) if pairs else None


def checked(records: Records, replay: Replay, waits: Floats) -> Check:
    sessions, wait, overtime = replay.sessions, None, None
    if (known := np.isfinite(waits + replay.waits)).any():
        stamped = np.array([known[session.rows].any() for session in sessions], bool)
        runs = replay.waiting[stamped].sum(axis=0) / np.maximum(replay.seen[stamped].sum(axis=0), 1)
        wait = Pair(float(waits[known].mean()), float(replay.waits[known].mean()), float(runs.std()))
        overtimes = np.array([session.overtime for session in sessions])
        ended = np.isfinite(overtimes)
        if (ended & stamped).any():
            runs = replay.overtime[ended].mean(axis=0)
            overtime = Pair(float(overtimes[ended].mean()), float(runs.mean()), float(runs.std()))
    apart = [pair for pair in (wait, overtime) if pair and not pair.agrees]
    if not apart:
        return Check(wait, overtime, ())
    is_worse = apart[0].observed > apart[0].modelled
    return Check(wait, overtime, tuple(_reasons(records, is_worse)) or (_GUESSES[is_worse],))


_GUESSES = {
    True: "The export may lack some work, such as walk-ins or calls, or days may differ more than chance.",
    False: "Clinicians may speed up or get help when late, or visits may be stamped before they begin.",
}


def _reasons(records: Records, is_worse: bool) -> Iterator[str]:
    """What the log shows that the model leaves out, and that pulls the way that they differ."""
    log, recorded = records.log, records.recorded
    gaps = np.concatenate([np.empty(0), *(session.gaps for session in recorded)])
    if is_worse and gaps.size and (long := gaps[gaps > 20]).sum() >= 3 * len(recorded):
        yield (
            f"For about {long.sum() / len(recorded):.0f} min a session, patients wait while nobody is "
            "recorded as being seen. That may be walk-ins, calls or a break that the export lacks."
        )
    if not is_worse and gaps.size and (overlapping := np.mean(gaps < -2)) > 0.1:
        yield f"{overlapping:.0%} of visits begin before the last has ended: patients are seen side by side."
    were_early = log.attended & (log.arrival < log.booked - 5) & np.isfinite(log.started)
    if (
        is_worse
        and were_early.sum() > 30
        and np.mean(log.started[were_early] < log.booked[were_early] - 1) < 0.01
    ):
        yield "Nobody is seen before their time, while in the model a free clinician sees early patients."
    if is_worse and records.lessons.punctuality is None:
        yield "The log has no arrival times, so a patient who came late counts as having waited."
    if len(log.types.names) == 1 and len(np.unique(log.slots[log.slots > 0])) > 1:
        yield "The log has no visit types, so the model takes long slots and short ones for the same visit."
    starts = np.array([session.late_start for session in recorded if math.isfinite(session.late_start)])
    if is_worse and starts.size > 10 and starts.std() > max(10, starts.mean()):
        yield f"Late starts vary a lot, up to {starts.max():.0f} min, and the model uses their average."
