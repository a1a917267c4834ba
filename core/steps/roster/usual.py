"""What a new session is like: the clinic's usual hours and break, and places to fill them."""

import datetime
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from core.clinic import MOST_PATIENTS, Break
from core.clock import DAY, check_hours
from core.errors import InputError
from core.people import VisitType
from core.roster.absence import Hours, fills_both_halves
from core.workspace.blocked import outside
from core.workspace.extras import Extras
from core.workspace.lines import Place
from core.workspace.pattern import PatternSession, standing
from core.workspace.sessions import DatedSession, Mode
from core.workspace.workspace import Workspace

# A session that is booked to its last minute runs over on most days, so this share of it is left free.
_SHARE_TO_CATCH_UP = 0.05
_GRID = 5  # minutes: booking systems take times in such steps


@dataclass(frozen=True)
class HalfDay:
    """The usual hours of a morning or an afternoon, and its break if it has one."""

    hours: Hours
    pause: Break | None = None

    def __post_init__(self) -> None:
        check_hours(*self.hours)
        if self.pause and not self.hours.start < self.pause.start <= self.hours.end - self.pause.minutes:
            raise InputError("A break must lie within its session's hours. Change either one.")

    @property
    def breaks(self) -> tuple[Break, ...]:
        return (self.pause,) if self.pause else ()


USUAL_MORNING = HalfDay(Hours(9 * 60, 12 * 60 + 30), Break(10 * 60 + 45, 15))
USUAL_AFTERNOON = HalfDay(Hours(13 * 60 + 30, 17 * 60), Break(15 * 60 + 15, 15))


def usual_half_day(models: Iterable[DatedSession], morning: bool) -> HalfDay:
    """Return the hours and the break that most of these mornings, or afternoons, have."""
    sessions = [each for each in models if each.is_in_the_morning == morning]
    if not sessions:
        return USUAL_MORNING if morning else USUAL_AFTERNOON
    hours = Counter(session.hours for session in sessions).most_common(1)[0][0]
    pauses = Counter(_first_break(session) for session in sessions if session.hours == hours)
    return HalfDay(hours, pauses.most_common(1)[0][0])


def _first_break(session: DatedSession) -> Break | None:
    inside = (
        pause for pause in session.extras.breaks if session.start < pause.start <= session.end - pause.minutes
    )
    return next(inside, None)


def minutes_to_book(kind: VisitType) -> float:
    """Return the slot that a new template gives this visit type, which is never shorter than the visit."""
    return kind.slot or _GRID * math.ceil(kind.mean / _GRID)


def places_for(types: Iterable[VisitType], hours: Hours, breaks: Iterable[Break]) -> tuple[Place, ...]:
    """Return a template for these hours: slot after slot, with about as much time for each visit type.

    Classes are left out, since only the user knows when they meet.
    """
    slots = {kind.name: minutes_to_book(kind) for kind in types if kind.seats == 1}
    stretches = list(outside(hours, [Hours(each.start, each.start + each.minutes) for each in breaks]))
    to_catch_up = _SHARE_TO_CATCH_UP * sum(end - start for start, end in stretches)
    given, places = dict.fromkeys(slots, 0.0), list[Place]()
    for time, end in stretches:
        while len(places) < MOST_PATIENTS:
            last_minute = end - to_catch_up if end == stretches[-1].end and places else end
            fitting = [name for name, slot in slots.items() if time + slot <= last_minute]
            if not fitting:
                break
            name = min(fitting, key=lambda each: given[each] + slots[each] / 2)
            places.append(Place(type=name, time=time))
            given[name] += slots[name]
            time += slots[name]
        to_catch_up = max(to_catch_up - (end - time), 0)
    return tuple(places)


def types_seen_by(workspace: Workspace, clinician: str) -> list[VisitType]:
    unseen = workspace.clinician(clinician).does_not_see
    return [kind for kind in workspace.visit_types if kind.name not in unseen]


def fresh_session(workspace: Workspace, clinician: str, date: datetime.date, half: HalfDay) -> DatedSession:
    """Return a session of these hours, with a template of the visit types that its clinician sees."""
    places = places_for(types_seen_by(workspace, clinician), half.hours, half.breaks)
    return DatedSession(
        clinician=clinician,
        date=date,
        start=half.hours.start,
        end=half.hours.end,
        lines=places,
        extras=Extras(breaks=half.breaks),
        mode=Mode.TEMPLATE,
    )


def within_their_most(workspace: Workspace, session: DatedSession) -> DatedSession:
    """Return a session of free places with no more than its clinician may see, evenly thinned out."""
    most, count = workspace.clinician(session.clinician).most_places, len(session.lines)
    if most == 0:
        return replace(session.with_template(()), is_assisting=True, room="")
    if most is None or count <= most:
        return session
    return replace(
        session, lines=tuple(session.lines[number * count // most] for number in range(most)), set_aside=()
    )


def usual_session(workspace: Workspace, clinician: str, date: datetime.date, morning: bool) -> DatedSession:
    """Return a new session with the hours, room and places that this clinician usually has then.

    Someone who has no such session gets the clinic's usual hours, with a fresh template.
    """
    models = models_on(workspace, date)
    own = [each for each in models if each.clinician == clinician]
    alike = [each for each in own if each.is_in_the_morning == morning and each.all_places + each.bookings]
    if not alike:
        fresh = fresh_session(workspace, clinician, date, usual_half_day(models, morning))
        return within_their_most(
            workspace, replace(fresh, room=own[0].room, site=own[0].site) if own else fresh
        )
    how_often = Counter(each.hours for each in alike)
    model = max(alike, key=lambda each: (each.day == date.weekday(), how_often[each.hours]))
    return within_their_most(workspace, replace(model.emptied(), date=date, locked=False))


def in_half_day(
    workspace: Workspace, session: DatedSession, date: datetime.date, morning: bool
) -> DatedSession:
    """Return the session on this date. If it changes its half of the day, it starts at the usual time."""
    if morning == session.is_in_the_morning or is_all_day(session):
        return session.moved(date, session.start)
    start = usual_half_day(models_on(workspace, date), morning).hours.start
    return session.moved(date, min(start, 2 * DAY - (session.end - session.start)))


def with_added_hours_filled(
    workspace: Workspace, before: DatedSession, changed: DatedSession
) -> DatedSession:
    """Return a template that has been made longer, with places in the hours that it has gained."""
    template = changed.template
    is_longer = changed.end - changed.start > before.end - before.start
    if not (
        is_longer and changed.mode is Mode.TEMPLATE and template and changed.hours.overlaps(before.hours)
    ):
        return changed
    types = [kind for kind in types_seen_by(workspace, changed.clinician) if changed.full_mix[kind.name]]
    last_slot_ends = max(place.time + workspace.slot_of(place) for place in template)
    gained = [Hours(changed.start, min(before.start, template[0].time))]
    if template[-1].time < before.end:  # or it had been made shorter, and its own places come back
        gained.append(Hours(max(before.end, last_slot_ends), changed.end))
    places = (
        place
        for hours in gained
        if hours.start < hours.end
        for place in places_for(types, hours, changed.breaks)
    )
    return replace(changed, set_aside=(*changed.set_aside, *places))


def is_all_day(session: DatedSession) -> bool:
    """Return whether the session fills both the morning and the afternoon."""
    return fills_both_halves(session.hours)


def usual_week(workspace: Workspace, since: datetime.date) -> list[PatternSession]:
    """Return the pattern as it will be once every change has begun.

    If all of it ends, return what still runs.
    """
    pattern = workspace.diary.pattern
    return [series for series in pattern if series.repeat.last is None] or standing(pattern, since)


def models_on(workspace: Workspace, date: datetime.date) -> list[DatedSession]:
    """Return the sessions that show what is usual around this date.

    They are those of the pattern as it is then. For someone who is not in that, any of theirs will do.
    """
    diary = workspace.diary
    in_force = [
        each for each in diary.pattern if (each.repeat.first or date) <= date <= (each.repeat.last or date)
    ]
    repeating = [series.session for series in in_force or standing(diary.pattern, date)]
    known = {session.clinician for session in repeating}
    others = (each for each in diary.templates_and_sessions if each.clinician not in known)
    return [*repeating, *sorted(others, key=lambda each: abs(each.date - date))]
