"""What the roster was when it was last handed out, so that the next copy can mark what has changed.

This is kept in the log beside the session file, for the same reason as what calendars were told. An entry is
one clinician's date, and holds no name.
"""

import datetime
import hashlib
from collections.abc import Mapping, Sequence
from enum import StrEnum

from core.clock import today
from core.files.exports.calendar_log import ROSTER_SERIES, CalendarLog, Sent
from core.workspace.lines import revision_now
from core.workspace.roster_rows import HalfDayKey, RosterRow, digest_of
from core.workspace.sessions import DatedSession

Day = tuple[str, datetime.date]  # a clinician and a date; a blank clinician stands for everyone else
Roster = Mapping[Day, Sequence[DatedSession]]
_ROWS, _EARLIER_ROWS = "rows", "earlier rows"
_UNKNOWN = "?"  # the state of a day that had not been handed out


class RosterForm(StrEnum):
    """How a roster went out.

    A table that was exported only to be edited must not unmark what is on the wall.
    """

    PAGES = "pages"
    DATA = "data"


def changed_half_days(log: CalendarLog, roster: Roster, form: RosterForm) -> set[HalfDayKey]:
    """Return the half days that differ from when they were last handed out, in this form if they ever were.

    One roster is often exported in several formats in a row. So for the rest of the day on which it was last
    handed out, an unchanged roster is still compared with the one before that.
    """
    if not any(_sent(log, day, form) for day in roster):
        form = next(other for other in RosterForm if other is not form)
    last = {day: _sent(log, day, form) for day in roster}
    is_the_same_version = not _has_changed(log, roster, form)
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


def note_as_handed_out(log: CalendarLog, roster: Roster, form: RosterForm) -> None:
    """Note in the log that the roster of these days has gone out."""
    is_a_new_version = _has_changed(log, roster, form)
    last = {day: _sent(log, day, form) for day in roster}
    for day, sessions in roster.items():
        sent = last[day]
        if sent is None or is_a_new_version:
            earlier = sent or next(
                filter(None, (_sent(log, day, other) for other in RosterForm if other is not form)), None
            )
            before = earlier.digest.partition("|")[0] if earlier else _UNKNOWN
            digest = f"{_state_of(sessions)}|{before}"
            log[_key(day, form)] = Sent(day[1], 0, ROSTER_SERIES, today().toordinal(), digest)


def has_been_handed_out(log: CalendarLog, roster: Roster) -> bool:
    return any(_sent(log, day, form) for day in roster for form in RosterForm)


def note_rows_as_exported(log: CalendarLog, roster: Roster) -> None:
    """Note what a table with a row a session says, by which to tell later which rows someone has edited.

    The last table that said anything else is remembered too, since someone may still be editing that.
    """

    def digests(sessions: Sequence[DatedSession]) -> str:
        halves = (
            [RosterRow.of(each) for each in sessions if each.is_in_the_morning == half]
            for half in (True, False)
        )
        return ",".join(map(digest_of, halves))

    now = {day: digests(sessions) for day, sessions in roster.items()}
    last = {day: sent for day in roster if (sent := _sent(log, day, _ROWS))}
    if any(sent.digest != now[day] for day, sent in last.items()):
        for day, sent in last.items():
            log[_key(day, _EARLIER_ROWS)] = sent._replace(sequence=revision_now())
    for day, digest in now.items():
        log[_key(day, _ROWS)] = Sent(day[1], 0, ROSTER_SERIES, revision_now(), digest)


def rows_as_exported(log: CalendarLog, half_day: HalfDayKey, earlier: bool = False) -> str | None:
    """Return the digest of this half day's rows in the last such table, or in the `earlier` one.

    It is None if that is not known.
    """
    clinician, date, morning = half_day
    sent = _sent(log, (clinician, date), _EARLIER_ROWS if earlier else _ROWS)
    digest = sent.digest.split(",")[0 if morning else -1] if sent else _UNKNOWN
    return None if digest == _UNKNOWN else digest


def note_rows_as_imported(log: CalendarLog, digests: Mapping[HalfDayKey, str]) -> None:
    """Put these digests in place of the export's, for the half days that an edited table has changed."""
    for (clinician, date, morning), digest in digests.items():
        other = rows_as_exported(log, (clinician, date, not morning))
        halves = [digest, _UNKNOWN if other is None else other]
        both = ",".join(halves if morning else reversed(halves))
        log[_key((clinician, date), _ROWS)] = Sent(date, 0, ROSTER_SERIES, revision_now(), both)


def _has_changed(log: CalendarLog, roster: Roster, form: RosterForm) -> bool:
    last = ((_sent(log, day, form), sessions) for day, sessions in roster.items())
    return any(sent and sent.digest.partition("|")[0] != _state_of(sessions) for sent, sessions in last)


def _sent(log: CalendarLog, day: Day, purpose: str) -> Sent | None:
    """Return the day's entry. Someone who has joined since everyone's roster went out had nothing in it."""
    return log.get(_key(day, purpose)) or log.get(_key(("", day[1]), purpose))


def _key(day: Day, purpose: str) -> str:
    return hashlib.sha256(ascii((purpose, *day)).encode()).hexdigest()[:16]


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
