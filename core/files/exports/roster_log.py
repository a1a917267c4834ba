"""What the roster was when it was last handed out, so that the next copy can mark what has changed.

This is kept in the log beside the session file, for the same reason as what calendars were told. An entry is
one clinician's date, and holds no name.
"""

import datetime
import hashlib
from collections.abc import Mapping, Sequence

from core.clock import today
from core.files.exports.calendar_log import ROSTER_SERIES, CalendarLog, Sent
from core.workspace.sessions import DatedSession

Day = tuple[str, datetime.date]  # a clinician and a date; a blank clinician stands for everyone else
HalfDayKey = tuple[str, datetime.date, bool]  # with whether it is the morning
_UNKNOWN = "?"  # the state of a day that had not been handed out


def changed_half_days(log: CalendarLog, roster: Mapping[Day, Sequence[DatedSession]]) -> set[HalfDayKey]:
    """Return the half days that differ from when they were last handed out.

    One roster is often exported in several formats in a row. So for the rest of the day on which it was last
    handed out, an unchanged roster is still compared with the one before that.
    """
    last = {day: _sent(log, day) for day in roster}
    is_the_same_version = not _has_changed(log, roster)
    changed = set()
    for (clinician, date), sessions in roster.items():
        sent = last[clinician, date]
        state, _, state_before = sent.digest.partition("|") if sent else (_UNKNOWN, "", _UNKNOWN)
        if is_the_same_version and sent and sent.sequence == today().toordinal():
            state = state_before
        if state != _UNKNOWN:
            halves = zip((True, False), state.split(","), _state_of(sessions).split(","), strict=False)
            changed |= {(clinician, date, morning) for morning, was, now in halves if was != now}
    return changed


def note_as_handed_out(log: CalendarLog, roster: Mapping[Day, Sequence[DatedSession]]) -> None:
    """Note in the log that the roster of these days has gone out."""
    is_a_new_version = _has_changed(log, roster)
    last = {day: _sent(log, day) for day in roster}
    for day, sessions in roster.items():
        sent = last[day]
        if sent is None or is_a_new_version:
            before = sent.digest.partition("|")[0] if sent else _UNKNOWN
            digest = f"{_state_of(sessions)}|{before}"
            log[_key(day)] = Sent(day[1], 0, ROSTER_SERIES, today().toordinal(), digest)


def has_been_handed_out(log: CalendarLog, roster: Mapping[Day, Sequence[DatedSession]]) -> bool:
    return any(_sent(log, day) for day in roster)


def _has_changed(log: CalendarLog, roster: Mapping[Day, Sequence[DatedSession]]) -> bool:
    last = ((_sent(log, day), sessions) for day, sessions in roster.items())
    return any(sent and sent.digest.partition("|")[0] != _state_of(sessions) for sent, sessions in last)


def _sent(log: CalendarLog, day: Day) -> Sent | None:
    """Return the day's entry. Someone who has joined since everyone's roster went out had nothing in it."""
    return log.get(_key(day)) or log.get(_key(("", day[1])))


def _key(day: Day) -> str:
    return hashlib.sha256(ascii(("handed out", *day)).encode()).hexdigest()[:16]


def _state_of(sessions: Sequence[DatedSession]) -> str:
    """Return a digest of the morning's sessions and one of the afternoon's, with a comma between."""

    def digest(morning: bool) -> str:
        shown = [
            (each.start + 0.0, each.end + 0.0, each.location, each.status.value)
            for each in sessions
            if each.is_in_the_morning == morning
        ]
        return hashlib.sha256(ascii(shown).encode()).hexdigest()[:6] if shown else ""

    return f"{digest(True)},{digest(False)}"
