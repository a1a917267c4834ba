"""What a scheduler should know about a learned clinic: what changed, what was guessed and what is unknown."""

import datetime
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from core.clock import DAY_NAMES, clock_text, date_text
from core.history.bookings import BookingState, LoggedBooking
from core.history.learn import Lessons
from core.history.log import VisitLog
from core.history.templates import keys_of
from core.roster.absence import Leave
from core.steps.learn.habits.late_starts import LateStarts
from core.steps.learn.series import Series, Weeks

_FEW_DATES = 4
_LONG_SILENCE = 21  # days
_MOST_NAMED = 4


def _on(day: int) -> str:
    return date_text(datetime.date.fromordinal(day))


def _listed(items: Iterable[str], joiner: str = "and") -> str:
    *rest, last = items
    return f"{', '.join(rest)} {joiner} {last}" if rest else last


def first_few(items: Iterable[str]) -> str:
    """Return the different items as a list in words, cut short if there are many."""
    if not (named := list(dict.fromkeys(filter(None, items)))):
        return ""
    others = len(named) - _MOST_NAMED
    return _listed([*named[:_MOST_NAMED], f"{others} others"] if others > 1 else named)


def _people(names: Iterable[str]) -> str:
    return first_few(name or "the clinician" for name in names)


def _sessions(count: int) -> str:
    return "1 session" if count == 1 else f"{count} sessions"


def _has_changed(series: Series, weeks: Weeks) -> bool:
    """Another session of its weekday may be all that did."""
    first = min(series.by_date)
    former = [
        other
        for other in weeks.series
        if (other.clinician, other.anchor.weekday()) == (series.clinician, series.anchor.weekday())
        and max(other.by_date) < first
        and other.shape.start < series.shape.end
        and series.shape.start < other.shape.end
    ]
    if not former:
        return True
    last = max(former, key=lambda other: max(other.by_date))
    was_only_quiet = len(last.by_date) <= _FEW_DATES and keys_of(last.shape) <= keys_of(series.shape)
    return last.shape != series.shape and not was_only_quiet


def _named(series: Series, names: list[str]) -> str:
    when = f"{DAY_NAMES[series.anchor.weekday()][:3]} {clock_text(series.shape.start)}"
    return f"{names[series.clinician]} {when} from {_on(min(series.by_date))[4:]}".strip()


def changes(weeks: Weeks, late_starts: LateStarts, names: list[str]) -> Iterator[str]:
    going_on = [series for series in weeks.series if series.goes_on]
    if changed := [series for series in going_on if series.took_over and _has_changed(series, weeks)]:
        which = first_few(_named(series, names) for series in changed)
        is_early = any(
            sum(day <= weeks.last_recorded for day in each.by_date) < _FEW_DATES for each in changed
        )
        doubt = ", but few of their dates have passed, so some may be missing" * is_early
        yield f"The places of {_sessions(len(changed))} changed: {which}. The latest are used{doubt}."
    if weeks.perhaps_cut:
        which = first_few(
            f"{names[clinician]} {_on(cut.since)[:3]} {clock_text(cut.start)}-{clock_text(cut.end)}".strip()
            for clinician, cut in weeks.perhaps_cut
        )
        yield f"Not booked lately, though they used to be: {which}. If those times have gone, take them out."
    if to_change := [series.changes_on for series in going_on if series.changes_on]:
        yield (
            f"From {_on(min(to_change))}, the bookings of {_sessions(len(to_change))} are at other times. "
            "The current places are used: set up again once the new ones are in use."
        )
    if late_starts.since:
        yield (
            f"Sessions started {late_starts.earlier:.0f} min late until {_on(late_starts.since)}, and "
            f"{late_starts.overall:.0f} min since. The latest is used."
        )


def leavers(
    stopped: Sequence[Series], weeks: Weeks, leave: Sequence[Leave], names: list[str]
) -> Iterator[str]:
    if stopped:
        who = _people(names[series.clinician] for series in stopped)
        yield f"{_sessions(len(stopped))} of {who} stopped lately, and will not be set up unless ticked."
    last_booked = dict.fromkeys(names, 0)
    for series in weeks.series:
        name = names[series.clinician]
        last_booked[name] = max(last_booked[name], *series.by_date)
    for spell in leave:
        last = last_booked[spell.clinician]
        is_long = spell.last.toordinal() - last >= _LONG_SILENCE
        if spell.is_likely and spell.clinician and last < spell.first.toordinal() and is_long:
            who = spell.clinician or "The clinician"
            yield f"{who} has no bookings after {_on(last)}. If they are leaving, untick their sessions."


def holes(weeks: Weeks, bookings: Sequence[LoggedBooking]) -> Iterator[str]:
    if weeks.gaps:
        yield (
            f"The log has no visits for {len(weeks.gaps)} days from {_on(min(weeks.gaps))}. "
            "Weekly figures leave them out."
        )
    if unclosed := sum(
        booking.state == BookingState.OPEN and booking.day < weeks.last_recorded for booking in bookings
    ):
        yield f"Past bookings without an outcome count as neither seen nor missed: {unclosed:,}."


def hidden_work_up(minutes: float) -> Iterator[str]:
    """Yield a note if so many minutes of the late start may be a nurse's work-up."""
    if minutes:
        yield (
            f"Sessions seldom start less than {minutes:.0f} min late, which may be a nurse's work-up. So "
            "starting on time is taken to save only the rest, until you set “A nurse sees them first” to yes "
            "or no."
        )


def given_up(share: float) -> Iterator[str]:
    if share:
        yield f"About {share:.0%} of places are cancelled too late to fill, even in a full session."


def doubts(log: VisitLog, lessons: Lessons, unknown: Sequence[str]) -> Iterator[str]:
    if unknown:
        yield f"The log cannot tell {_listed(unknown, 'or')}."
    if not (log.slots > 0).any() and any(lessons.slots):
        yield "Slot lengths are taken from the gaps between bookings."
    stamped, seen = (
        set(log.clinicians.codes[rows].tolist()) for rows in (np.isfinite(log.started), log.attended)
    )
    if stamped and (lacking := sorted(seen - stamped - {-1})):
        who = _people(log.clinicians.names[code] for code in lacking)
        yield f"There are no start times for {who}, so the waits leave their patients out."
