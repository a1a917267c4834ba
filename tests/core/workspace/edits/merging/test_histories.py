"""Two desks change the same repeating sessions."""

import contextlib
import datetime
import random
from collections import Counter
from dataclasses import replace

import pytest

from core import InputError
from core.files.session_file import decode, encode
from core.people import Clinician
from core.steps.fill import book, offer_at
from core.workspace.edits import repeating
from core.workspace.edits.merging import merge
from core.workspace.lines import Booking, Place
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession, Mode
from tests.core.workspace.edits.merging.roster_edits import (
    at_once,
    clashes_in,
    coming_sessions,
    with_a_random_edit,
)
from tests.support import clinic, on, trials

PLACES = (Place(type="Visit"),) * 6
CLINIC = clinic(
    pattern=[
        PatternSession(DatedSession("ash", "Ash", on(0), 540, 660, lines=PLACES)),
        PatternSession(DatedSession("ash-pm", "Ash", on(0), 780, 900, lines=PLACES)),
        PatternSession(DatedSession("birch", "Birch", on(1), 540, 660, lines=PLACES)),
    ],
    clinicians=(Clinician("Ash"), Clinician("Birch")),
)
JANUARY_18, FEBRUARY_1, FEBRUARY_15 = (datetime.date(2027, *day) for day in ((1, 18), (2, 1), (2, 15)))


def with_booking(workspace, name, date, time, clinician="Ash"):
    caller = Booking(name=name, type="Visit")
    return book(workspace, caller, offer_at(workspace, caller, date, clinician, time))


def changed_from(workspace, date, **changes):
    changed = replace(workspace.diary.on(date)[0], **changes)
    diary = repeating.change_from_now_on(workspace.diary.with_sessions([changed]), changed).diary
    return replace(workspace, diary=diary)


def monday_mornings(workspace):
    """Return the places and the end of each morning session on the ten Mondays from 11 January."""
    mondays = (JANUARY_18 + datetime.timedelta(weeks=week) for week in range(-1, 9))
    return [
        [(each.full_mix.total(), each.end) for each in workspace.diary.on(date) if each.start < 720]
        for date in mondays
    ]


def times_in(workspace):
    """Return the date and time that each patient has, or had before they came to need a new one."""
    found = [(lost.booking.name, (lost.date, lost.booking.time)) for lost in workspace.diary.unplaced]
    found += [
        (line.name, (each.date, line.time)) for each in workspace.diary.sessions for line in each.bookings
    ]
    assert len(dict(found)) == len(found), "someone is in the roster twice"
    return dict(found)


def waiting_in(*workspaces):
    return {lost.booking.name for workspace in workspaces for lost in workspace.diary.unplaced}


@pytest.mark.parametrize("mode", list(Mode))
@pytest.mark.parametrize("template_is_saved_last", [True, False])
def test_changes_from_two_dates_each_hold_from_their_own_and_can_each_be_undone(
    set_clock, template_is_saved_last, mode
):
    set_clock("2027-01-04 09:00")
    places = tuple(
        Place(type="Visit", time=None if mode is Mode.FLOATING else 540 + 20 * k) for k in range(6)
    )
    usual = replace(CLINIC.diary.pattern[0].session, mode=mode, lines=places)
    base = replace(CLINIC, diary=CLINIC.diary.with_pattern([PatternSession(usual)]))
    base = with_booking(base, "Ann", FEBRUARY_1, 540)
    template = changed_from(base, JANUARY_18, lines=places[:5])
    longer = changed_from(base, FEBRUARY_15, end=690)

    merged, conflicts = merge(base, *((template, longer) if template_is_saved_last else (longer, template)))
    assert monday_mornings(merged) == [[(6, 660)]] + [[(5, 660)]] * 4 + [[(5, 690)]] * 5
    assert times_in(merged) == {"Ann": (FEBRUARY_1, 540)} and not conflicts and not waiting_in(merged)

    for undone, other in ((template, longer), (longer, template)):
        after_undo, conflicts = merge(undone, base, merged)
        assert monday_mornings(after_undo) == monday_mornings(other)
        assert (
            times_in(after_undo) == {"Ann": (FEBRUARY_1, 540)}
            and not conflicts
            and not waiting_in(after_undo)
        )


def ends_in(workspace):
    return [end for ((_, end),) in monday_mornings(workspace)]


@pytest.mark.parametrize("earlier_is_saved_last", [True, False])
def test_two_changes_to_the_same_thing_each_hold_from_their_own_date(set_clock, earlier_is_saved_last):
    set_clock("2027-01-04 09:00")
    base = with_booking(CLINIC, "Ann", datetime.date(2027, 2, 22), 540)
    earlier, later = changed_from(base, JANUARY_18, end=690), changed_from(base, FEBRUARY_15, end=720)
    earlier = changed_from(earlier, datetime.date(2027, 3, 1), room="2")

    merged, conflicts = merge(base, *((earlier, later) if earlier_is_saved_last else (later, earlier)))
    assert ends_in(merged) == [660] + [690] * 4 + [720] * 5 and not conflicts
    assert merged.diary.on(datetime.date(2027, 3, 8))[0].room == "2"
    for undone, other in ((earlier, later), (later, earlier)):
        after_undo, conflicts = merge(undone, base, merged)
        assert ends_in(after_undo) == ends_in(other) and not conflicts


def test_two_changes_to_the_same_thing_from_one_date_are_a_conflict(set_clock):
    set_clock("2027-01-04 09:00")
    merged, (conflict,) = merge(CLINIC, *(changed_from(CLINIC, JANUARY_18, end=end) for end in (690, 720)))
    assert ends_in(merged) == [660] + [690] * 9 and conflict.overrules


@pytest.mark.parametrize(
    "change", [{"end": 600}, {"start": 480, "end": 600}, {"clinician": "Birch"}, {"date": on(-40)}]
)
def test_a_change_from_now_on_spares_a_date_that_another_desk_has_booked_meanwhile(set_clock, change):
    set_clock("2027-01-04 09:00")
    booked = with_booking(CLINIC, "Ann", FEBRUARY_15, 640)
    session = CLINIC.diary.on(JANUARY_18)[0]

    def changed(workspace):
        moved = replace(session, **change)
        diary = repeating.change_from_now_on(workspace.diary.with_sessions([moved]), moved).diary
        return replace(workspace, diary=diary)

    def hours_in(workspace):
        return [(each.date, each.clinician, each.hours) for each in coming_sessions(workspace.diary, 70)]

    merged, (conflict,) = merge(CLINIC, changed(CLINIC), booked)
    assert sorted(hours_in(merged)) == sorted(hours_in(changed(booked))) != sorted(hours_in(booked))
    assert times_in(merged) == {"Ann": (FEBRUARY_15, 640)} and not waiting_in(merged)
    assert "15 Feb" in conflict.cause


def after_some_work(workspace, dice, desk):
    for turn in range(dice.randint(1, 3)):
        workspace = with_a_random_edit(workspace, dice)
        if sessions := coming_sessions(workspace.diary):
            session = dice.choice(sessions)
            time = session.start + 20 * dice.randrange(4)
            if all(each.time != time for each in session.bookings):
                with contextlib.suppress(InputError):
                    workspace = with_booking(
                        workspace, f"{desk} {turn}", session.date, time, session.clinician
                    )
    return decode(encode(workspace), "file")


def checked_merge(base, mine, theirs):
    """Merge, and check the result against nothing but the dates and hours that each version shows."""
    merged, conflicts = merge(base, mine, theirs)
    assert clashes_in(merged.diary) <= clashes_in(mine.diary) | clashes_in(theirs.diary)

    my_sessions, their_sessions, sessions = (coming_sessions(each.diary) for each in (mine, theirs, merged))
    for my in my_sessions:
        for their in (each for each in their_sessions if at_once(my, each)):
            assert any(at_once(each, my) or at_once(each, their) for each in sessions), my.label

    was, my_times, their_times, times = map(times_in, (base, mine, theirs, merged))
    taken_out = {name for name in was if name not in my_times or name not in their_times}
    assert {*my_times, *their_times} - taken_out <= times.keys()
    for name, time in times.items():
        assert time in (my_times.get(name), their_times.get(name)), name
    for name in waiting_in(merged) - waiting_in(mine, theirs):
        assert any(name in str(conflict) for conflict in conflicts), f"{name} lost their time without a word"
    assert decode(encode(merged), "file").diary == merged.diary
    return merged, conflicts


def test_no_merge_or_undo_loses_a_session_that_both_had_or_doubles_one(set_clock):
    set_clock("2027-02-28 09:00")
    seen = Counter()
    for seed in range(cases := trials(150)):
        dice = random.Random(seed)
        base = after_some_work(CLINIC, dice, "Earlier")
        mine, theirs = after_some_work(base, dice, "Mine"), after_some_work(base, dice, "Theirs")
        merged, conflicts = checked_merge(base, mine, theirs)
        checked_merge(mine, base, merged)
        checked_merge(theirs, base, merged)
        seen["both changed the pattern"] += mine.diary.pattern != base.diary.pattern != theirs.diary.pattern
        seen["conflicts"] += bool(conflicts)
    assert seen["both changed the pattern"] > cases / 2 and seen["conflicts"] > cases / 10
