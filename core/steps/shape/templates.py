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
    """`session` has the places in order, with their times stored. `free` is the plan without the options."""

    session: DatedSession
    rows: tuple[TemplateRow, ...]
    schedule: Schedule
    free: Schedule


def places_of(workspace: Workspace, session: DatedSession) -> DatedSession:
    """Those of its pattern, unless this date has been changed. Stored times stay only if nobody is booked."""
    pattern = workspace.diary.pattern_of(session)
    if pattern and session.pattern_date and not differs_from_pattern(workspace.diary, session):
        return replace(pattern.on(session.pattern_date), id=session.id)
    return replace(session, lines=session.emptied().lines)


def sessions_for_templates(workspace: Workspace, dates: Dates) -> list[DatedSession]:
    """Each session of the pattern that has not ended by these dates, once; or else the sessions on them."""
    running = [each for each in workspace.diary.pattern if (each.repeat.last or dates.first) >= dates.first]
    sessions = [replace(each.session, pattern_id=each.id, pattern_date=each.session.date) for each in running]
    sessions = sessions or [places_of(workspace, each) for each in workspace.diary.between(dates)]
    if not any(each.lines for each in sessions):
        raise InputError("There are no places, so there is no template to export.")
    return sorted(
        (each for each in sessions if each.lines), key=lambda each: (each.day, each.start, each.clinician)
    )


def template_of(workspace: Workspace, session: DatedSession) -> Template:
    """`session` holds no people."""
    options, free = workspace.template, memo.planned(workspace.problem(session), session.reorder)
    places = tuple(session.lines[k] for k in free.order)
    if options.spread and all(each.type for each in places):
        places = spread_evenly(session.mix)
    if options.spread or options.allowed_only:
        places = tuple(each.untimed() for each in places)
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
            problem, [allowed_slots(workspace, each) for each in places], schedule.times
        )
        schedule = evaluate_times(problem, times)
    session = keep_times(session, schedule)
    return Template(session, _rows(workspace, session, lengths), schedule, free)


def _usual_slot(workspace: Workspace, place: Line) -> float:
    return likely_slot(place.minutes) if place.minutes else workspace.visit_type(place.type).booked_for or 5.0


def allowed_slots(workspace: Workspace, place: Line) -> tuple[float, ...]:
    """Where none are listed: the current slot, and 5 minutes either way."""
    listed = workspace.visit_type(place.type).allowed_slots if place.type else ()
    return listed or tuple(each for step in (-5, 0, 5) if (each := _usual_slot(workspace, place) + step) > 0)


def _rows(
    workspace: Workspace, session: DatedSession, lengths: Sequence[float] | None
) -> tuple[TemplateRow, ...]:
    """Without `lengths`, a slot runs to whatever comes next. The last has its type's usual length."""
    lines = [(each.time or 0.0, each.type or "Visit", _usual_slot(workspace, each)) for each in session.lines]
    held = likely_slot(workspace.visit_type(session.extras.held_type).mean)
    lines += [(time, "Held for a same-day request", held) for time in session.held]
    starts = sorted({*(time for time, _, _ in lines), *(each.start for each in session.breaks)})
    rows = [TemplateRow(each.start, each.start + each.minutes, "Break") for each in session.breaks]
    for k, (time, what, usual) in enumerate(lines):
        following = next((each for each in starts if each > time), time + usual)
        rows.append(TemplateRow(time, time + lengths[k] if lengths and k < len(lengths) else following, what))
    return tuple(sorted(rows, key=lambda row: row.start))


def with_template(workspace: Workspace, template: Template) -> Changed:
    """Its times are stored from its date on. Dates that have patients keep their own lists."""
    diary, session = workspace.diary, template.session
    pattern = diary.pattern_of(session)
    if pattern is None:
        if workspace.session.bookings:
            raise InputError("Patients are booked in this session, and its template would move them.")
        return Changed(diary.with_sessions([session]), session)
    if not workspace.session.bookings:
        diary = diary.with_sessions([session])
    return change_from_now_on(diary, session)
