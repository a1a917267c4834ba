"""Putting patients and places into a session's list, in the way that its mode calls for."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from operator import itemgetter

from core.clock import LATEST_CLOCK
from core.errors import InputError
from core.workspace.catalogue import Catalogue
from core.workspace.free_time import FreeTime, is_used_up_by_booking, slot_at, with_free_places
from core.workspace.lines import Booking, Line, Place, TimedLine, by_time, has_time
from core.workspace.ordering import balanced, rough_times
from core.workspace.sessions import DatedSession, Mode, Status
from core.workspace.slot_grid import on_grid, starts_in

_NEAR_A_PLACE = 10  # minutes: a floating session gives up a place's stored time only to a patient this close


def with_patients(catalogue: Catalogue, session: DatedSession, patients: Sequence[Line]) -> DatedSession:
    """Return the session with each patient in it, at their time or else in the first free place."""
    if session.mode is Mode.FLOATING:
        return _in_the_nearest_places(catalogue, session, patients)
    if places := [line for line in patients if isinstance(line, Place) and has_time(line)]:
        session = _in_the_nearest_places(
            catalogue, session, places
        )  # a place that was moved in a spreadsheet
    for patient in patients:
        if isinstance(patient, Booking) and has_time(patient):
            session = with_line_at_its_time(catalogue, session, patient)
    for patient in patients:
        if patient.time is None:
            session = with_free_places(catalogue, session)
            session = with_line_at_its_time(
                catalogue, session, patient.at(_first_time(catalogue, session, patient))
            )
    return session


def with_line_at_its_time(catalogue: Catalogue, session: DatedSession, line: TimedLine) -> DatedSession:
    """Return a template or an open book with one more line. In an open book, a patient uses up a place."""
    lines, set_aside = list(session.timed_lines), list(session.set_aside)
    if isinstance(line, Booking) and session.mode is Mode.OPEN_BOOK:

        def could_be_theirs(place: Line) -> bool:
            if catalogue.is_class(place) and place.time not in (line.time, None):
                return False
            return place.type in (line.type, "") and is_used_up_by_booking(catalogue, session, place)

        if shown := list(filter(could_be_theirs, lines)):
            lines.remove(min(shown, key=lambda place: abs(place.time - line.time)))
        elif waiting := list(filter(could_be_theirs, set_aside)):
            set_aside.remove(waiting[0])
    return replace(session, lines=by_time([*lines, line]), set_aside=tuple(set_aside))


def with_added(catalogue: Catalogue, session: DatedSession, lines: Sequence[Line]) -> DatedSession:
    """Return the session with these lines, which have no time, wherever there is room for them.

    A patient always gets a time. A place is refused if it could not be booked.
    """
    if session.status is not Status.OPEN:
        raise InputError("Nothing can be added while the session is cancelled or needs cover.")
    if session.mode is Mode.FLOATING:
        return balanced(catalogue, replace(session, lines=(*session.lines, *lines)))
    patients = [line for line in lines if isinstance(line, Booking)]
    session = with_free_places(catalogue, with_patients(catalogue, session, patients))
    for place in (line for line in lines if isinstance(line, Place)):
        session = _with_one_more_place(catalogue, session, place)
    return session


def _with_one_more_place(catalogue: Catalogue, session: DatedSession, place: Place) -> DatedSession:
    if session.mode is Mode.OPEN_BOOK:
        tries = [replace(session, set_aside=(place, *session.set_aside))]
    else:
        times = [*_whole_slots(catalogue, session, place), *_between_places(session)]
        tries = [with_line_at_its_time(catalogue, session, place.at(time)) for time in times]
    for tried in (with_free_places(catalogue, each) for each in tries):
        if len(tried.lines) > len(session.lines) and tried.mix[place.type] > session.mix[place.type]:
            return tried
    raise InputError(
        "There is no room for another such place. Make the session longer, remove a place, or let its "
        "times float."
    )


def _whole_slots(catalogue: Catalogue, session: DatedSession, line: Line) -> list[float]:
    """Return the start of each stretch that holds this line's whole slot, clear of every other line."""
    slot, stretches = (
        max(catalogue.slot_of(line), 1),
        FreeTime(catalogue, session).stretches(session.timed_lines),
    )
    return [time for stretch in stretches for time in starts_in(session, stretch, slot, ())[:1]]


def _between_places(session: DatedSession) -> list[float]:
    """Return the times halfway between one place of a template and the next, the widest gap first."""
    times = sorted({session.end, *(place.time for place in session.template if place.time < session.end)})
    gaps = sorted(pairwise(times), key=lambda gap: gap[0] - gap[1])
    halfway = (on_grid(session, (earlier + later) // 2, ()) for earlier, later in gaps)
    return [time for time in halfway if time not in times]


def _first_time(catalogue: Catalogue, session: DatedSession, patient: Line) -> float:
    """Return the first place of the patient's type, or else any room, or else the end of the last slot."""
    earliest, latest = patient.overrides.not_before or 0, patient.overrides.not_after or math.inf
    places = [line for line in session.timed_lines if isinstance(line, Place)]
    own = [place.time for place in places if place.type in (patient.type, "")]
    free_time = FreeTime(catalogue, session)
    others = [place.time for place in places if free_time.is_free(patient, place.time)]
    times = [*own, *others, *_whole_slots(catalogue, session, patient)]
    ends = (slot_at(catalogue, line, line.time).end for line in session.timed_lines)
    after_all = min(max([session.start, earliest, *ends]), LATEST_CLOCK)
    return next((time for time in times if earliest <= time <= latest), after_all)


def _in_the_nearest_places(
    catalogue: Catalogue, session: DatedSession, patients: Sequence[Line]
) -> DatedSession:
    """Return a floating session with each patient in the nearest free place, of their own type if it has one.

    A patient without a time takes the first. One for whom there is no place is added to the list.
    """
    lines = list(zip(rough_times(catalogue, session), session.lines, strict=True))
    free, added = [k for k, line in enumerate(session.lines) if isinstance(line, Place)], []
    for patient in patients:
        wanted = session.start if patient.time is None else patient.time
        near = [
            k
            for k in free
            if patient.time is None or lines[k][1].time is None or abs(lines[k][0] - wanted) < _NEAR_A_PLACE
        ]
        distances = {k: (lines[k][1].type != patient.type, abs(lines[k][0] - wanted)) for k in near}
        taken = min(distances, key=distances.__getitem__, default=None)
        if taken is None:
            added.append((math.inf if patient.time is None else wanted, patient))
        else:
            free.remove(taken)
            lines[taken] = (lines[taken][0] if patient.time is None else wanted), patient
    ordered = sorted([*lines, *added], key=itemgetter(0))
    return replace(session, lines=tuple(line for _, line in ordered))
