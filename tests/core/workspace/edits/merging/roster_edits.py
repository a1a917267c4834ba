"""Edits of the roster that a scheduler can make, picked at random."""

import contextlib
import datetime
from dataclasses import replace
from itertools import combinations

from core import InputError, clock
from core.clock import Dates
from core.roster.absence import Absences
from core.roster.repeat import Repeat
from core.workspace.edits import dated, repeating
from core.workspace.lines import new_id

DAYS_AHEAD = 63


def coming_sessions(diary, days=DAYS_AHEAD):
    return diary.between(Dates(clock.today(), clock.today() + datetime.timedelta(days)))


def clashes_in(diary):
    """Return each date and clinician with two sessions at once, judged by their hours and not by leave."""
    days = {}
    for session in coming_sessions(replace(diary, absences=Absences()), 2 * DAYS_AHEAD):
        days.setdefault((session.date, session.clinician), []).append(session)
    return {day for day, own in days.items() if any(at_once(*pair) for pair in combinations(own, 2))}


def at_once(first, second):
    is_one_day = (first.date, first.clinician) == (second.date, second.clinician)
    return is_one_day and first.start < second.end and second.start < first.end


def with_a_random_edit(workspace, random, days=DAYS_AHEAD):
    """Return the workspace with one edit of a date or a series. As in the window, none makes a clash."""
    diary = workspace.diary
    if sessions := coming_sessions(diary, days):
        session = random.choice(sessions)
        edits = [_one_date, _delete_a_date, _add_a_one_off, _change_the_repeat]
        if diary.pattern_of(session):
            edits += [_from_now_on] * 4 + [_stop_repeating, _delete_from_now_on, _change_the_last_date]
        with contextlib.suppress(InputError):
            edited = random.choice(edits)(diary, session, random)
            if clashes_in(edited) <= clashes_in(diary):
                return replace(workspace, diary=edited)
    return workspace


def _changed(session, random):
    return random.choice(
        [
            replace(session, room=random.choice("ABC")),
            replace(session, slot=random.choice([10, 15])),
            replace(session, end=min(session.end + random.choice([-30, 30, 180]), 1200)),
            replace(session, clinician=random.choice(["Ash", "Birch"])),
            session.moved(session.date, session.start + random.choice([-30, 30, 180])),
            session.moved(session.date + datetime.timedelta(random.choice([1, 2])), session.start),
        ]
    )


def _one_date(diary, session, random):
    return dated.change_this_date(diary, _changed(session, random))


def _delete_a_date(diary, session, _random):
    return dated.delete_dates(diary, [session])


def _add_a_one_off(diary, session, random):
    new = replace(session.emptied(), id=new_id(), pattern_id="", pattern_date=None)
    return diary.with_sessions([new.moved(new.date, random.choice([540, 720, 840]))])


def _change_the_repeat(diary, session, random):
    return repeating.set_repeat(diary, session, random.choice([None, Repeat(1), Repeat(2)])).diary


def _from_now_on(diary, session, random):
    changed = _changed(session, random)
    diary = dated.change_this_date(diary, changed)
    return repeating.change_from_now_on(diary, diary.with_id(changed.id)).diary


def _stop_repeating(diary, session, _random):
    return repeating.stop_repeating(diary, diary.pattern_of(session), session.pattern_date).diary


def _delete_from_now_on(diary, session, _random):
    return repeating.delete_from_now_on(diary, session)


def _change_the_last_date(diary, session, random):
    last = random.choice([None, session.date + datetime.timedelta(random.randrange(30))])
    return repeating.set_bounds(diary, session, diary.pattern_of(session).repeat.first, last).diary
