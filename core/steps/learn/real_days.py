"""Recorded sessions in the form that the replay takes, with each patient as they really came."""

from collections.abc import Sequence

import numpy as np

from core.arrays import Ints
from core.clinic import Break, Costs
from core.habits import NO_HABITS, Habits
from core.history.hours import PastSession
from core.history.replay import Facts, Replayer, padded
from core.history.sessions import usual_minutes
from core.steps.learn.recorded_sessions import RecordedSession

_MOST_LATENESS = 120  # minutes, either way: more is a wrong stamp


class RealDays:
    """`times` are the booked ones, from each session's start. `is_unplaced` marks those who came on the day,
    who queue as if booked `defer` minutes later.

    A visit of unknown length takes its type's usual one. Sessions start `late_starts` minutes late, or else
    on time, unless their stamps say otherwise.
    """

    def __init__(
        self,
        recorded: Sequence[RecordedSession],
        defer: float,
        habits: Habits = NO_HABITS,
        late_starts: Sequence[float] = (),
    ) -> None:
        log, usual = recorded[0].log, late_starts or [0.0] * len(recorded)
        self.sessions = [_as_past(session, late) for session, late in zip(recorded, usual, strict=True)]
        self.replayer = replayer = Replayer(log, self.sessions, Costs(), habits)
        self.times = padded([each.booked for each in self.sessions if each.booked is not None], 0)
        rows = replayer.rows
        self.is_unplaced = np.isin(rows, [row for session in recorded for row in session.unplaced])
        lateness = np.nan_to_num(log.arrival[rows] - log.booked[rows])
        replayer.facts = Facts(
            came=log.attended[rows],
            minutes=np.where(np.isnan(log.minutes[rows]), usual_minutes(log)[rows], log.minutes[rows]),
            lateness=np.clip(lateness, -_MOST_LATENESS, _MOST_LATENESS),
            defers=defer * self.is_unplaced,
        )


def _as_past(session: RecordedSession, usually_late: float) -> PastSession:
    shape, rows, known = session.series.shape, _in_booking_order(session), session.late_starts.tolist()
    return PastSession(
        rows,
        shape.end - shape.start,
        tuple(Break(pause.start - shape.start, pause.minutes) for pause in shape.breaks),
        session.log.booked[rows] - shape.start,
        (*known, *[usually_late] * (session.clinicians - len(known))),
    )


def _in_booking_order(session: RecordedSession) -> Ints:
    """Return the rows by time. Those who share one go in the order in which they are usually seen."""
    log, rows = session.log, session.rows
    if (np.diff(log.booked[rows]) > 0).all():
        return rows
    turns: dict[tuple, int] = {
        (place.time, place.type): k for k, place in enumerate(session.series.shape.places)
    }
    keys = zip(log.booked[rows].tolist(), log.types.codes[rows].tolist(), strict=True)
    return rows[np.lexsort((np.array([turns.get(key, len(turns)) for key in keys]), log.booked[rows]))]
