import random
from dataclasses import replace

import pytest

from core.roster.absence import Absences, Leave
from core.steps.fill import Wish, book, find_offers
from core.steps.sync import import_listing
from core.workspace.edits import dated, repeating
from core.workspace.edits.session_list import set_count
from core.workspace.lines import Booking, Place
from core.workspace.list_rows import Listing, ListRow
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from core.workspace.showing import shown_session, with_session
from tests.support import clinic, on

PLACES = (Place(type="Visit"),) * 24
LONG_DAY = DatedSession("p", "Doctor", on(0), 540, 1005, lines=PLACES)


def with_leave(workspace, *parts):
    leave = tuple(Leave("Doctor", on(0), on(0), part, "Secret") for part in parts)
    return replace(workspace, diary=replace(workspace.diary, absences=Absences(leave)))


def book_one(workspace, name, **wishes):
    caller = Booking(name=name, type="Visit")
    return book(workspace, caller, find_offers(workspace, Wish(caller, last=on(0), **wishes))[0])


def told(workspace):
    return {each.name: each.time for session in workspace.diary.on(on(0)) for each in session.bookings}


@pytest.mark.parametrize("part", ["morning", "afternoon"])
@pytest.mark.parametrize("repeats", [False, True])
def test_a_booking_under_half_a_days_leave_leaves_the_other_half_whole(part, repeats):
    workspace = clinic(pattern=[PatternSession(LONG_DAY)]) if repeats else clinic(LONG_DAY)
    workspace = book_one(book_one(workspace, "Early"), "Late", not_before=840)
    away = book_one(with_leave(workspace, part), "Caller")
    assert [each.booking.name for each in away.diary.needing_a_time] == [
        "Early" if part == "morning" else "Late"
    ]
    back = with_leave(away)
    (session,) = back.diary.on(on(0))
    assert (session.start, session.end, len(session.lines)) == (540, 1005, 24)
    assert told(back) == told(workspace) | told(away) and not back.diary.needing_a_time
    assert not repeating.differs_from_pattern(back.diary, session)


@pytest.mark.parametrize("part", ["morning", "afternoon"])
def test_the_half_that_runs_is_always_just_as_it_was_edited(part):
    workspace, pick = with_leave(clinic(LONG_DAY), part), random.Random(1)
    hidden = len(PLACES) - len(shown_session(workspace).lines)
    for _ in range(20):
        edited = set_count(workspace, shown_session(workspace), "Visit", pick.randrange(20))
        workspace = with_session(workspace, edited)
        assert shown_session(workspace) == edited
        assert len(shown_session(with_leave(workspace)).lines) == len(edited.lines) + hidden


@pytest.mark.parametrize("part", ["day", "afternoon"])
def test_an_import_under_leave_doubles_no_session(part):
    row = ListRow(Booking(name="Ann", type="Visit", time=960), on(0), "Doctor")
    imported = import_listing(with_leave(clinic(LONG_DAY), part), Listing((row,))).workspace
    assert [each.booking.name for each in imported.diary.in_doubt] == ["Ann"]
    assert told(with_leave(imported)) == {"Ann": 960} and len(with_leave(imported).diary.on(on(0))) == 1


def test_a_past_visit_needs_no_new_time_but_one_that_was_lost_beforehand_does(set_clock):
    diary = book_one(clinic(LONG_DAY), "Ann").diary
    leave = [Leave("Doctor", on(0), on(0))]
    entered_before = diary.absences.with_leave(leave)
    set_clock(f"{on(1)} 09:00")
    assert not dated.delete_dates(diary, diary.sessions).needing_a_time
    assert not dated.change_this_date(diary, diary.sessions[0].moved(on(-1), 600)).needing_a_time
    assert not replace(diary, absences=diary.absences.with_leave(leave)).needing_a_time
    assert len(replace(diary, absences=entered_before.with_leave(leave)).needing_a_time) == 1
