"""Applying `free_time` to a whole diary, without going over the sessions that it has seen already."""

from dataclasses import replace
from operator import is_

from core.workspace.catalogue import Catalogue
from core.workspace.diary import Diary
from core.workspace.free_time import with_free_places
from core.workspace.hourly_leave import with_hourly_leave_blocked
from core.workspace.sessions import DatedSession


def with_free_places_throughout(catalogue: Catalogue, diary: Diary) -> Diary:
    """Return the diary with `with_free_places` applied to every session, or the very diary for no change."""
    slots = [(kind.name, kind.booked_for, kind.seats) for kind in catalogue.visit_types]
    if diary.settled_for == slots:
        return diary
    diary = with_hourly_leave_blocked(catalogue, diary)

    def settled(session: DatedSession) -> DatedSession:
        if session.settled_for != slots:
            session = with_free_places(catalogue, session)
            session.settled_for[:] = slots
        return session

    templates = [settled(series.session) for series in diary.pattern]
    if any(new is not old.session for old, new in zip(diary.pattern, templates, strict=True)):
        pattern = (replace(old, session=new) for old, new in zip(diary.pattern, templates, strict=True))
        diary = replace(diary, pattern=tuple(pattern))
    sessions = [each if each.settled_for == slots else settled(each) for each in diary.sessions]
    if not all(map(is_, sessions, diary.sessions)):
        # A date whose places have all come back may be just as its pattern has it, and need not be stored.
        pairs = zip(diary.sessions, sessions, strict=True)
        stored = (new for old, new in pairs if new is old or not diary.can_leave_to_the_pattern(new))
        diary = replace(diary, sessions=tuple(stored))
    diary.settled_for[:] = slots
    return diary
