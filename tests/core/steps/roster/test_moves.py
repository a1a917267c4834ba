"""Moving, swapping and copying by hand, and what the booking system must then be told."""

import contextlib
import random
from collections import Counter
from dataclasses import replace

import pytest

from core.clock import Dates
from core.errors import InputError
from core.files.session_file import decode, encode
from core.roster.absence import DayPart, Hours, Leave
from core.roster.repeat import Repeat
from core.steps import roster
from core.steps.roster import (
    HalfDay,
    RosterCell,
    given_to,
    moved,
    outline_of,
    swapped,
    with_outline,
    with_spell,
    with_week_copied,
)
from core.steps.sync import as_entered, roster_changes, with_changes_noted
from core.workspace.edits.clinicians import set_clinicians
from core.workspace.edits.dated import change_this_date
from core.workspace.edits.merging import merge
from core.workspace.edits.merging.one_edit import with_only_this_edit
from core.workspace.edits.repeating import set_repeat
from core.workspace.sessions import Status
from tests.core.steps.roster.practice import MARCH, appointments, at, booked, practice, shown
from tests.support import on, trials


def test_a_swap_trades_clinicians_and_keeps_every_time():
    before = booked(booked(practice(), "Ann", "Ash", 1), "Bob", "Birch", 2)
    after = swapped(before, at(before, "Ash", 1), at(before, "Birch", 2))
    was, now = appointments(before), appointments(after)
    assert now == {"Ann": (on(1), "Birch", was["Ann"][2]), "Bob": (on(2), "Ash", was["Bob"][2])}
    assert shown(after, Dates(on(7), on(30))) == shown(before, Dates(on(7), on(30)))
    assert not swapped(after, at(after, "Birch", 1), at(after, "Ash", 2)).diary.needing_a_time


def test_a_move_takes_the_usual_hours_of_its_half_day_and_lists_its_patients():
    before = booked(practice(), "Ann", "Ash", 1)
    after = moved(before, [(at(before, "Ash", 1), RosterCell("Ash", on(2), morning=False))])
    session = at(after, "Ash", 2, morning=False)
    assert (session.hours, session.lines[0].time, at(after, "Ash", 1)) == ((810, 1020), 810, None)
    assert [each.booking.name for each in after.diary.needing_a_time] == ["Ann"]
    with pytest.raises(InputError, match="away"):
        moved(
            with_spell(before, Leave("Birch", on(1), on(1))),
            [(at(before, "Ash", 1), RosterCell("Birch", on(1), True))],
        )


def test_a_copied_week_spares_patients_and_holidays_and_carries_no_leave():
    before = booked(practice(holidays="GB-ENG"), "Ann", "Ash", 15)
    before = roster.without_sessions(before, [at(before, "Ash", 1)])
    before, _ = roster.with_usual_sessions(before, [RosterCell("Cole", on(0), True)])
    before = with_spell(before, Leave("Birch", on(2), on(2)))
    before = given_to(before, [at(before, "Birch", 2)], "Locum")
    after, added, removed, left_alone = with_week_copied(
        before, Dates.week_of(on(0)), ["Ash", "Birch", "Cole"], 4
    )
    assert (len(added), len(removed), left_alone) == (3, 3, 1) and appointments(after) == appointments(before)
    assert [bool(at(after, "Cole", day)) for day in (7, 14, 21, 28)] == [True, True, True, False]
    assert at(after, "Birch", 9).status is Status.OPEN and at(after, "Locum", 9) is None


def test_a_copied_week_undoes_no_cover_or_cancellation_and_doubles_nothing():
    before = with_spell(booked(practice(), "Ann", "Ash", 10), Leave("Ash", on(7), on(9)))
    before = given_to(before, [at(before, "Ash", 7), at(before, "Ash", 8)], "Locum")
    before = swapped(before, at(before, "Ash", 10), at(before, "Birch", 11))
    before = roster.with_sessions_as(before, [at(before, "Cole", 11)], Status.CANCELLED)
    after = with_week_copied(before, Dates.week_of(on(0)), ["Ash", "Birch", "Cole", "Locum"], 1).workspace
    assert {each[:2] for each in set(shown(after)) ^ set(shown(before))} == {
        (on(11), "Ash"),
        (on(11), "Birch"),
    }


def test_a_copied_week_leaves_alternate_weeks_alternating():
    before = practice()
    before = replace(before, diary=set_repeat(before.diary, at(before, "Ash", 1), Repeat(weeks=2)).diary)
    for first in (0, 7):
        assert shown(with_week_copied(before, Dates.week_of(on(first)), ["Ash"], 2).workspace) == shown(
            before
        )


def test_a_cover_that_is_deleted_needs_cover_again_with_its_patients():
    away = with_spell(booked(practice(), "Ann", "Ash", 8), Leave("Ash", on(8), on(8)))
    covered = given_to(away, [at(away, "Ash", 8)], "Locum")
    assert roster.without_sessions(covered, [at(covered, "Locum", 8)]).diary.on(on(8)) == away.diary.on(on(8))


def listed(workspace):
    def where(note):
        return note and ((note.date - on(0)).days, note.clinician, note.start)

    return [(each.kind.value, where(each.before), where(each.after)) for each in roster_changes(workspace)]


def noted(workspace, *edits):
    for edit in edits:
        workspace = with_changes_noted(workspace, edit(workspace))
    return decode(encode(workspace), "file")


def test_one_session_closed_and_another_opened_at_its_hours_is_no_cover():
    workspace = noted(
        practice(),
        lambda now: roster.without_sessions(now, [at(now, "Ash", 1)]),
        lambda now: roster.with_usual_sessions(now, [RosterCell("Birch", on(1), True)])[0],
    )
    assert listed(workspace) == [
        ("session closed", (1, "Ash", 540), None),
        ("session opened", None, (1, "Birch", 540)),
    ]


def test_a_cover_that_is_passed_on_stays_one_and_a_session_without_anyone_is_not_to_be_opened():
    workspace = noted(
        with_spell(practice(), Leave("Ash", on(1), on(1))),
        lambda now: given_to(now, [at(now, "Ash", 1)], "Birch"),
        lambda now: as_entered(now, roster_changes(now)),
        lambda now: given_to(now, [at(now, "Birch", 1)], "Locum"),
        lambda now: roster.with_usual_sessions(now, [RosterCell("Cole", on(2), True)])[0],
        lambda now: with_spell(now, Leave("Cole", on(2), on(2))),
    )
    assert listed(workspace) == [
        ("session covered", (1, "Birch", 540), (1, "Locum", 540)),
        ("session needs cover", None, (2, "Cole", 540)),
    ]


def test_a_shortened_session_is_listed_with_the_places_that_it_still_has():
    workspace = noted(
        practice(),
        lambda now: replace(now, diary=change_this_date(now.diary, replace(at(now, "Ash", 1), end=645))),
    )
    (change,) = roster_changes(workspace)
    assert change.before.places == 12 > change.after.places == len(at(workspace, "Ash", 1).lines)


def test_a_change_under_others_that_are_still_to_come_lists_only_what_the_roster_now_has():
    def from_day(day, room="1", start=None):
        def edit(now):
            outline = outline_of(now)
            people = replace(outline.clinicians[0], room=room), *outline.clinicians[1:]
            morning = HalfDay(Hours(start, 750)) if start else outline.morning
            return with_outline(now, replace(outline, clinicians=people, morning=morning), on(day)).workspace

        return edit

    workspace = noted(
        practice(),
        lambda now: swapped(now, at(now, "Ash", 7), at(now, "Birch", 7)),
        lambda now: replace(now, diary=change_this_date(now.diary, replace(at(now, "Ash", 3), room="4"))),
        from_day(7, start=510),
        from_day(28, start=480),
        lambda now: as_entered(now, roster_changes(now)),
        from_day(0, room="7"),
    )
    changes = roster_changes(workspace)
    weekly = [each for each in changes if each.after.repeat]
    assert {(each.before.room, each.after.room) for each in weekly} == {("1", "7")} and len(
        weekly
    ) == 3 * 3 + 1
    for note in (each.after for each in changes):
        session = at(workspace, note.clinician, (note.date - on(0)).days, note.start < 780)
        assert note.repeat or (session.hours, session.room) == (note.hours, note.room)


def test_sessions_that_are_opened_closed_covered_or_retimed_are_to_be_entered():
    workspace = practice()
    for edit in (
        lambda now: roster.with_usual_sessions(now, [RosterCell("Cole", on(0), True)])[0],
        lambda now: roster.with_sessions_as(now, [at(now, "Ash", 1)], Status.CANCELLED),
        lambda now: with_spell(now, Leave("Birch", on(2), on(2))),
        lambda now: given_to(now, [at(now, "Birch", 2)], "Locum"),
        lambda now: replace(now, diary=change_this_date(now.diary, at(now, "Ash", 3).moved(on(3), 510))),
        lambda now: booked(now, "Ann", "Ash", 14),
        lambda now: set_clinicians(
            now, [replace(each, name=each.name.replace("Cole", "Dale")) for each in now.clinicians]
        ),
    ):
        workspace = with_changes_noted(workspace, edit(workspace))
    assert listed(decode(encode(workspace), "file")) == [
        ("session opened", None, (0, "Dale", 540)),
        ("session closed", (1, "Ash", 540), None),
        ("session covered", (2, "Birch", 540), (2, "Locum", 540)),
        ("session retimed", (3, "Ash", 540), (3, "Ash", 510)),
    ]
    reopened = roster.with_sessions_as(workspace, [at(workspace, "Ash", 1)], Status.OPEN)
    assert len(listed(with_changes_noted(workspace, reopened))) == 3
    entered = as_entered(workspace, roster_changes(workspace))
    assert listed(with_changes_noted(entered, replace(entered, diary=reopened.diary))) == [
        ("session opened", None, (1, "Ash", 540))
    ]


def test_a_changed_template_is_listed_once_with_the_date_from_which_it_holds():
    before = booked(practice(), "Ann", "Birch", 16, time=810)
    outline = outline_of(before)
    after = with_outline(before, replace(outline, afternoon=HalfDay(Hours(810, 1020))), on(10)).workspace
    assert listed(with_changes_noted(before, after)) == [
        ("template changed", (day, name, 810), (day, name, 810))
        for day, name in ((14, "Ash"), (15, "Cole"), (16, "Birch"))
    ]


def test_sessions_that_touch_stay_two_and_one_dates_places_are_listed_too():
    before = practice()
    longer, fewer = replace(at(before, "Ash", 0), end=810), at(before, "Ash", 1)
    after = replace(before, diary=before.diary.with_sessions([longer, replace(fewer, lines=fewer.lines[:5])]))
    assert [kind for kind, _, _ in listed(with_changes_noted(before, after))] == [
        "session retimed",
        "template changed",
    ]


def test_a_swap_at_the_same_hours_is_to_be_entered():
    before = practice()
    after = with_changes_noted(before, swapped(before, at(before, "Ash", 0), at(before, "Birch", 0)))
    assert [kind for kind, _, _ in listed(after)] == ["session covered"] * 2


def test_two_desks_changes_to_enter_both_stay():
    base = practice()
    mine, theirs = (
        with_changes_noted(base, roster.without_sessions(base, [at(base, "Ash", day)])) for day in (0, 1)
    )
    assert len(listed(merge(base, mine, theirs).workspace)) == 2


def test_a_booking_that_is_saved_with_new_hours_doubles_no_session_that_a_colleague_has():
    saved = practice()
    saved = given_to(saved, [at(saved, "Ash", 14)], "Locum")
    saved = swapped(saved, at(saved, "Ash", 8), at(saved, "Birch", 9))
    earlier = replace(outline_of(saved), morning=HalfDay(Hours(480, 750)))
    before = with_outline(saved, earlier, on(7)).workspace
    written = with_only_this_edit(saved, before, booked(before, "Ann", "Ash", 15)).workspace
    assert appointments(written)["Ann"][:2] == (on(15), "Ash")
    assert sorted(row[:2] for row in shown(written)) == sorted(row[:2] for row in shown(saved))


def random_edit(workspace, pick):
    names = [each.name for each in workspace.clinicians]
    cell = RosterCell(pick.choice(names), on(pick.randrange(12)), pick.random() < 0.5)
    first, second = pick.sample(roster.sessions_in(workspace.diary, Dates(on(0), on(11))), 2)
    spell = Leave(pick.choice(names), cell.date, cell.date, pick.choice(list(DayPart)), start=560, end=620)
    return pick.choice(
        [
            lambda: roster.with_usual_sessions(workspace, [cell])[0],
            lambda: moved(workspace, [(first, cell)]),
            lambda: swapped(workspace, first, second),
            lambda: given_to(workspace, [first], pick.choice([*names, "Locum"])),
            lambda: roster.without_sessions(workspace, [first]),
            lambda: roster.with_sessions_as(workspace, [first], pick.choice(list(Status))),
            lambda: roster.pasted(workspace, [roster.copy_for(workspace, first, cell)], [cell]).workspace,
            lambda: with_week_copied(workspace, Dates.week_of(on(0)), names, 1).workspace,
            lambda: with_spell(workspace, spell),
            lambda: roster.with_leave(workspace, workspace.diary.absences.leave[1:]),
        ]
    )()


def minutes_open(workspace):
    """Every five minutes that each clinician has open in the booking system."""
    sessions = (
        each for each in roster.sessions_in(workspace.diary, MARCH) if each.status is not Status.CANCELLED
    )
    return {
        (each.date, each.clinician, time)
        for each in sessions
        for time in range(int(each.start), int(each.end), 5)
    }


@pytest.mark.parametrize("seed", range(trials(30)))
def test_random_edits_lose_no_patient_and_entering_the_changes_gives_the_roster(seed):
    pick, workspace = random.Random(seed), practice()
    long_day = replace(at(workspace, "Ash", 1), end=1020)
    workspace = replace(workspace, diary=change_this_date(workspace.diary, long_day))
    for number, (clinician, day) in enumerate(
        [("Ash", 0), ("Ash", 1), ("Birch", 2), ("Cole", 3), ("Ash", 7)]
    ):
        workspace = booked(workspace, f"P{number}", clinician, day)
    system = minutes_open(workspace)
    for _ in range(25):
        try:
            workspace = with_changes_noted(workspace, random_edit(workspace, pick))
        except InputError:
            continue
        running = [each.name for session in workspace.diary.between(MARCH) for each in session.bookings]
        assert Counter(
            [*running, *(each.booking.name for each in workspace.diary.needing_a_time)]
        ) == Counter(f"P{k}" for k in range(5))
    assert decode(encode(workspace), "file") == workspace
    notes = [note for change in roster_changes(workspace) for note in change.notes]
    for note in sorted(notes, key=lambda note: note.is_opened):
        times = {(note.date, note.clinician, time) for time in range(int(note.start), int(note.end), 5)}
        system = system | times if note.is_opened else system - times
    assert system == minutes_open(workspace)


@pytest.mark.parametrize("seed", range(trials(30)))
def test_two_desks_random_edits_merge_without_losing_or_doubling_a_patient(seed):
    pick, base = random.Random(seed), practice()
    for number, (clinician, day) in enumerate([("Ash", 0), ("Ash", 1), ("Birch", 2), ("Cole", 3)]):
        base = booked(base, f"P{number}", clinician, day)
    mine, theirs = base, booked(base, "P4", "Ash", 7)
    for _ in range(5):
        with contextlib.suppress(InputError):
            mine = with_changes_noted(mine, random_edit(mine, pick))
        with contextlib.suppress(InputError):
            theirs = with_changes_noted(theirs, random_edit(theirs, pick))
    merged = merge(base, mine, theirs).workspace
    running = [each.name for session in merged.diary.between(MARCH) for each in session.bookings]
    assert sorted([*running, *(each.booking.name for each in merged.diary.needing_a_time)]) == [
        f"P{k}" for k in range(5)
    ]
    assert decode(encode(merged), "file") == merged


def random_outline(workspace, pick):
    outline = outline_of(workspace)
    row, *others = pick.sample(outline.clinicians, len(outline.clinicians))
    turn = roster.WeeklyTurn(pick.randrange(5), pick.random() < 0.5)
    return pick.choice(
        [
            replace(outline, clinicians=tuple(others)),
            replace(outline, clinicians=(replace(row, turns=row.turns ^ {turn}), *others)),
            replace(outline, clinicians=(replace(row, room=pick.choice("789")), *others)),
            replace(outline, morning=HalfDay(Hours(pick.choice([510, 540, 600]), 750))),
        ]
    )


@pytest.mark.parametrize("seed", range(trials(30)))
def test_random_changes_of_the_set_up_move_no_patient_and_leave_the_time_before_them_alone(seed):
    def waiting_for_cover(workspace):
        uncovered = roster.needing_cover(roster.sessions_in(workspace.diary, MARCH))
        return {booking.name for session in uncovered for booking in session.bookings}

    pick, workspace = random.Random(seed), practice()
    for number, (clinician, day) in enumerate([("Ash", 0), ("Ash", 8), ("Birch", 9), ("Cole", 10)]):
        workspace = booked(workspace, f"P{number}", clinician, day)
    for _ in range(4):
        for _ in range(4):
            with contextlib.suppress(InputError):
                workspace = random_edit(workspace, pick)
        before, since = workspace, pick.randrange(12)
        with contextlib.suppress(InputError):
            workspace = with_outline(before, random_outline(before, pick), on(since)).workspace
        earlier = [on(day) for day in range(since)]
        assert Counter(shown(workspace, earlier)) == Counter(shown(before, earlier))
        assert appointments(workspace) == appointments(before)
        assert waiting_for_cover(workspace) >= waiting_for_cover(before)
        assert with_outline(workspace, outline_of(workspace), on(0)).workspace == workspace
