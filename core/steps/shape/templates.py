"""A session's template: its typed places at their best times, as a booking system takes them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from core.booking.slot_lengths import best_slots
from core.clock import Dates
from core.errors import InputError
from core.people import likely_slot
from core.session import memo
from core.session.plan import evaluate_times
from core.session.schedule import Schedule
from core.workspace.edits.places import spread_evenly
from core.workspace.edits.repeating import Changed, change_from_now_on, differs_from_pattern
from core.workspace.edits.session_list import keep_times
from core.workspace.lines import Line
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


class TemplateRow(NamedTuple):
    """A place, a break or a held slot, on the clock."""

    start: float
    end: float
    what: str


@dataclass(frozen=True)
class Template:
    """A session's places at their best times.

    `session` has the places in order, with their times stored. `free` is the plan without the user's options.
    """

    session: DatedSession
    rows: tuple[TemplateRow, ...]
    schedule: Schedule
    free: Schedule


def places_of(workspace: Workspace, session: DatedSession) -> DatedSession:
    """The session with only places: its pattern's, unless this date has been changed.

    Stored times stay only if nobody is booked.
    """
    pattern = workspace.diary.pattern_of(session)
    if pattern and session.pattern_date and not differs_from_pattern(workspace.diary, session):
        return replace(pattern.on(session.pattern_date), id=session.id)
    whole = workspace.diary.whole(session)
    return replace(whole, lines=whole.emptied().lines)


def sessions_for_templates(workspace: Workspace, dates: Dates) -> list[DatedSession]:
    """Each session of the pattern that has not ended by these dates, once; or else the sessions on them."""
    running = [
        pattern for pattern in workspace.diary.pattern if (pattern.repeat.last or dates.first) >= dates.first
    ]
    sessions = [
        replace(pattern.session, pattern_id=pattern.id, pattern_date=pattern.session.date)
        for pattern in running
    ]
    sessions = sessions or [places_of(workspace, session) for session in workspace.diary.between(dates)]
    if not any(session.lines for session in sessions):
        raise InputError("There are no places, so there is no template to export.")
    return sorted(
        (session for session in sessions if session.lines),
        key=lambda session: (session.day, session.start, session.clinician),
    )


def template_of(workspace: Workspace, session: DatedSession) -> Template:
    """The best times for a session of free places, such as `places_of` gives, under the user's options."""
    options, free = workspace.template, memo.planned(workspace.problem(session), session.reorder)
    places = tuple(session.lines[k] for k in free.order)
    if options.spread and all(place.type for place in places):
        places = spread_evenly(session.mix)
    if options.spread or options.allowed_only:
        places = tuple(place.untimed() for place in places)
    session = replace(session, lines=places, reorder=False)
    problem = workspace.problem(session)
    schedule = (
        memo.planned(problem)
        if options.spread or options.allowed_only
        else replace(free, order=tuple(range(len(places))))
    )
    lengths = None
    if options.allowed_only:
        times, lengths = best_slots(
            problem, [allowed_slots(workspace, place) for place in places], schedule.times
        )
        schedule = evaluate_times(problem, times)
    session = keep_times(session, schedule)
    return Template(session, _rows(workspace, session, lengths), schedule, free)


def _usual_slot(workspace: Workspace, place: Line) -> float:
    return likely_slot(place.minutes) if place.minutes else workspace.visit_type(place.type).booked_for or 5.0


def allowed_slots(workspace: Workspace, place: Line) -> tuple[float, ...]:
    """The slot lengths that this place may have: those listed, or its own and 5 minutes either way."""
    listed = workspace.visit_type(place.type).allowed_slots if place.type else ()
    return listed or tuple(slot for step in (-5, 0, 5) if (slot := _usual_slot(workspace, place) + step) > 0)


def _rows(
    workspace: Workspace, session: DatedSession, lengths: Sequence[float] | None
) -> tuple[TemplateRow, ...]:
    """The template's places, breaks and held slots, in order of time.

    Without `lengths`, a slot runs to whatever comes next, and the last has its type's usual length.
    """
    lines = [
        (place.time or 0.0, place.type or "Visit", _usual_slot(workspace, place)) for place in session.lines
    ]
    held = likely_slot(workspace.visit_type(session.extras.held_type).mean)
    lines += [(time, "Held for a same-day request", held) for time in session.held]
    starts = sorted({*(time for time, _, _ in lines), *(pause.start for pause in session.breaks)})
    rows = [TemplateRow(pause.start, pause.start + pause.minutes, "Break") for pause in session.breaks]
    for k, (time, what, usual) in enumerate(lines):
        following = next((start for start in starts if start > time), time + usual)
        rows.append(TemplateRow(time, time + lengths[k] if lengths and k < len(lengths) else following, what))
    return tuple(sorted(rows, key=lambda row: row.start))


def with_template(workspace: Workspace, template: Template) -> Changed:
    """Stores the template's times from its date on. Dates that have patients keep their own lists."""
    diary, session = workspace.diary, template.session
    pattern = diary.pattern_of(session)
    if pattern is None:
        if workspace.session.bookings:
            raise InputError("Patients are booked in this session, and its template would move them.")
        return Changed(diary.with_sessions([session]), session)
    if not workspace.session.bookings:
        diary = diary.with_sessions([session])
    return change_from_now_on(diary, session)
