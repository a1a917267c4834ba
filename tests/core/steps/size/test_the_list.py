"""The list as data: who counts, from when, and how it meets booking, leave, other desks and the file."""

import datetime
from dataclasses import replace

import pytest

from core import InputError
from core.clock import today
from core.errors import Ambiguous
from core.files.session_file import decode, encode
from core.roster.absence import Leave
from core.steps.fill import (
    Wish,
    book,
    find_offers,
    given_the_offer,
    listed_for_a_time,
    looked_up,
    who_is_waiting,
)
from core.steps.size import (
    import_waiting_list,
    outlook_of,
    overdue_follow_ups,
    passing_the_limit,
    sessions_needed,
    with_typed_requests,
    without_the_imported_list,
)
from core.steps.size.history import ListHistory
from core.waitlist.records import Departure, Exit
from core.workspace.edits.anonymous import without_names
from core.workspace.edits.archiving import archive, erase
from core.workspace.edits.demand import with_number_waiting, with_requests
from core.workspace.edits.merging import merge
from core.workspace.edits.visit_types import set_visit_types
from core.workspace.lines import Booking
from core.workspace.requests import booked_only_on_the_list
from core.workspace.waiting import Since, Wait
from core.workspace.waiting_rows import GoneRow, RemovedRow, WaitingRow, WaitingTable
from tests.core.steps.fill.books import TYPES, cancelled, ring, slotted, visits_of
from tests.support import MONDAY, on

ROWS = (
    WaitingRow("Ann Oldest", "1", "Short", Wait(on(-140))),
    WaitingRow("Bob Nearly", "2", "Short", Wait(on(-120))),
    WaitingRow("Cy Urgent", "3", "Short", Wait(on(-3), is_urgent=True)),
    WaitingRow("Di Overdue", "4", "Long", Wait(on(-10), Since.DUE)),
    WaitingRow("Ed Later", "5", "Long", Wait(on(60), Since.DUE)),
)


def listed(workspace, rows=ROWS, date=MONDAY):
    return import_waiting_list(workspace, WaitingTable(tuple(rows), (), date)).workspace


@pytest.fixture
def clinic(set_clock):
    set_clock("2027-03-01 07:00")
    return with_requests(listed(slotted()), "Short", 6)


def short(workspace):
    return next(each for each in outlook_of(workspace).lists if each.type == "Short")


def names(waiters):
    return [each.patient.name for each in waiters]


def next_up(workspace, named=""):
    return [each.request.patient.name for each in who_is_waiting(workspace, named).first]


def test_it_shows_who_passes_the_limit_and_who_is_overdue(clinic):
    everyone = [waiter for each in outlook_of(clinic).lists for waiter in each.waiters]
    assert len(everyone) == 4 and short(clinic).within_limit[0] == pytest.approx(2 / 3)
    assert [(each.patient.name, each.passes(126)) for each in passing_the_limit(everyone, 126)] == [
        ("Ann Oldest", on(-14)),
        ("Bob Nearly", on(6)),
    ]
    assert names(overdue_follow_ups(everyone)) == ["Di Overdue"]
    booked, _ = ring(clinic, "Bob Nearly", "Short")
    assert names(passing_the_limit(short(booked).waiters, 126)) == ["Ann Oldest"]


def test_the_urgent_and_then_the_longest_wait_are_next_and_anyone_can_be_found(clinic):
    assert next_up(clinic) == ["Cy Urgent", "Ann Oldest", "Bob Nearly", "Di Overdue", "Ed Later"]
    assert next_up(clinic, "later ed")[0] == "Ed Later"
    again = listed_for_a_time(clinic, Wish(Booking(name="Bob Nearly", type="Short")), is_urgent=True)
    assert next_up(again)[:2] == ["Bob Nearly", "Cy Urgent"] and len(again.requests) == 5


def test_booking_cancelling_and_leave_never_change_who_is_waiting_or_since_when(clinic):
    def waits(workspace):
        return [(each.patient.name, each.since) for each in short(decode(encode(workspace), "")).waiters]

    booked = given_the_offer(clinic, who_is_waiting(clinic).first[0])
    (visit,) = visits_of(booked, "Cy Urgent")
    away = replace(
        booked,
        diary=replace(
            booked.diary, absences=booked.diary.absences.with_leave([Leave("A", visit.date, visit.date)])
        ),
    )
    unlisted = replace(booked, requests=tuple(each for each in booked.requests if not each.is_urgent))
    for workspace in (
        booked,
        away,
        cancelled(booked, "Cy Urgent"),
        listed(booked),
        cancelled(unlisted, "Cy Urgent"),
    ):
        assert waits(workspace) == waits(clinic)
    assert "Cy Urgent" not in next_up(booked) and next_up(cancelled(booked, "Cy Urgent"))[0] == "Cy Urgent"
    assert who_is_waiting(cancelled(booked, "Cy Urgent")).first[0].offer.session.date > visit.date
    assert short(booked).waiters[-1].is_booked and not short(away).waiters[-1].is_booked


def test_a_typed_number_keeps_its_date_and_gives_way_to_a_list(set_clock):
    set_clock("2027-03-01 07:00")
    typed = decode(encode(with_number_waiting(with_requests(slotted(), "Short", 10), "Short", 200)), "")
    then = short(typed)
    set_clock("2027-04-12 07:00")
    assert (
        short(typed).known_on == MONDAY and short(typed).waiting[0] == pytest.approx(then.waiting[6]) != 200
    )
    assert short(listed(typed, date=today())).waiting[0] == 3
    with pytest.raises(InputError, match="imported list"):
        with_number_waiting(listed(typed), "Short", 5)


def test_a_later_list_is_set_against_the_forecast_that_was_remembered(set_clock):
    set_clock("2027-03-01 07:00")
    first = listed(with_requests(slotted(), "Short", 10))
    expected = short(first).waiting
    set_clock("2027-03-29 07:00")
    later = short(decode(encode(listed(first, ROWS[1:], today())), ""))
    assert later.expected.made_on == MONDAY and later.expected.waiting == pytest.approx(expected, abs=0.06)
    assert [(each.monday, each.waiting) for each in later.past] == [(MONDAY, 3)] and later.waiting[0] == 2


def test_a_list_of_one_visit_type_leaves_the_others_alone_unless_asked(clinic):
    table = WaitingTable(ROWS[:1], (), MONDAY)
    kept, emptied = (import_waiting_list(clinic, table, answer) for answer in (False, True))
    assert (len(kept.gone), kept.absent_types, len(emptied.gone)) == (2, ("Long",), 4)


def test_two_desks_lists_merge_and_a_renamed_type_keeps_its_list(clinic):
    more = (*ROWS, WaitingRow("Fay New", "6", "Short", Wait(on(-1))))
    theirs = listed_for_a_time(listed(clinic, more), Wish(Booking(name="Gus", type="Short")))
    merged, _ = merge(clinic, given_the_offer(listed(clinic, more), who_is_waiting(clinic).first[0]), theirs)
    assert len(merged.requests) == 7 and short(merged).waiting[0] == 5
    renamed = set_visit_types(merged, [replace(TYPES[0], name="Quick"), TYPES[1]])
    assert {each.type: each.waiting[0] for each in outlook_of(renamed).lists} == {"Quick": 5, "Long": 1}


def test_a_nameless_copy_has_the_same_forecast_and_erasing_takes_an_old_list(clinic, set_clock):
    booked = given_the_offer(clinic, who_is_waiting(clinic).first[0])
    copy = without_names(booked)
    assert b"Oldest" not in encode(copy) and list(short(copy).waiting) == list(short(booked).waiting)
    assert b"Oldest" in encode(erase(clinic, today()).kept) and b"Oldest" not in encode(
        without_the_imported_list(clinic)
    )
    set_clock("2027-06-01 07:00")
    erased = erase(booked, datetime.date(2027, 5, 1)).kept
    assert not erased.requests and not erased.list_records.has_a_list and b"Urgent" not in encode(erased)


def test_nothing_is_asked_for_without_a_target(clinic):
    assert sessions_needed(clinic) == {} and short(clinic).reached is None


def test_a_name_that_several_share_takes_nobody_off_the_list_and_one_that_is_theirs_alone_gets_their_id(
    clinic,
):
    twice = listed(clinic, (*ROWS, WaitingRow("Ann Oldest", "9", "Short", Wait(on(-30)))))
    assert looked_up(clinic, Booking(name="oldest ann", type="Short"), MONDAY)[0].patient_id == "1"
    assert looked_up(twice, Booking(name="Ann Oldest", type="Short"), MONDAY)[0].patient_id == ""
    assert next_up(ring(twice, "Ann Oldest", "Short")[0]).count("Ann Oldest") == 2
    by_name = ring(clinic, "Ann Oldest", "Short")[0]
    assert short(by_name).waiting[0] == short(without_names(by_name)).waiting[0] == 3


def test_someone_is_counted_once_though_the_two_files_number_them_differently(clinic):
    booked = given_the_offer(clinic, who_is_waiting(clinic).first[0])
    renumbered = listed(booked, [row._replace(patient_id=f"NHS{row.patient_id}") for row in ROWS])
    assert short(renumbered).waiting[0] == short(without_names(renumbered)).waiting[0] == 3


def test_a_booking_without_a_date_of_referral_waits_from_the_lists(set_clock):
    set_clock("2027-03-01 07:00")
    assert short(listed(ring(slotted(), "Ann Oldest", "Short")[0])).waiters[0][2:4] == (on(-140), 140)


def test_someone_whom_the_list_has_as_booked_is_offered_nothing(clinic):
    workspace = listed(clinic, (ROWS[1]._replace(is_booked=True, appointment=on(3)),))
    assert (
        "Bob Nearly" not in next_up(workspace) and passing_the_limit(short(workspace).named_today, 126) == []
    )
    assert short(workspace).waiting[0] == 1


def test_archiving_and_erasing_leave_the_forecast_of_an_older_list_as_it_was(set_clock):
    set_clock("2027-03-01 07:00")
    rows = [WaitingRow(f"Name {k}", f"{k}", "Short", Wait(on(-1 - k))) for k in range(200)]
    workspace = with_requests(listed(slotted(), rows), "Short", 10)
    for _ in range(3):
        workspace = given_the_offer(workspace, who_is_waiting(workspace).first[0])
    set_clock("2027-05-03 07:00")
    before, erased = short(workspace), erase(workspace, today()).kept
    assert b"Name 1" not in encode(erased) and before.named_today[0].days >= 63
    for after in map(short, (archive(workspace, today()).kept, erased)):
        assert (after.known_on, len(after.waiters)) == (MONDAY, 200)
        assert after.waiting == pytest.approx(before.waiting, rel=0.01)


def test_one_tidying_of_the_list_is_not_taken_to_repeat(clinic):
    rows = [WaitingRow(f"Name {k}", f"{k}", "Short", Wait(on(-1 - k))) for k in range(200)]

    def leaving(days_ago):
        removed = tuple(RemovedRow("Short", Wait(on(-300)), on(-days)) for days in days_ago)
        workspace = import_waiting_list(clinic, WaitingTable(tuple(rows), removed, MONDAY)).workspace
        return workspace.waiting_list.backlog_of("Short").leaving

    assert leaving([9] * 30) < 0.001 and leaving(range(1, 71, 2)) == pytest.approx(3.5 / 200, rel=0.1)


def test_a_list_without_names_finds_its_booked_patients_by_their_dates(clinic):
    booked = given_the_offer(clinic, who_is_waiting(clinic).first[0])
    rows = [row._replace(name=f"Row {number}", patient_id="") for number, row in enumerate(ROWS)]
    rows[2] = rows[2]._replace(is_booked=True, appointment=visits_of(booked, "Cy Urgent")[0].date)
    assert short(listed(booked, rows)).waiting[0] == 3


def test_appointments_that_only_the_list_has_are_counted_by_date_until_the_roster_has_them(clinic):
    booked = given_the_offer(clinic, who_is_waiting(clinic).first[0])
    (visit,) = visits_of(booked, "Cy Urgent")
    requests = listed(clinic, [ROWS[2]._replace(is_booked=True, appointment=visit.date)]).requests
    assert booked_only_on_the_list(clinic.diary, requests) == {visit.date: 1}
    assert not booked_only_on_the_list(booked.diary, requests)


def test_a_series_is_one_wait(clinic):
    wish = Wish(Booking(name="Gus", type="Short"), visits=4)
    assert short(book(clinic, wish.booking, find_offers(clinic, wish)[0])).waiting[0] == 4


def test_a_list_that_looks_filtered_is_asked_about(clinic):
    rows = [WaitingRow(f"Name {k}", f"{k}", "Short", Wait(on(-1 - k))) for k in range(60)]
    workspace, part = listed(clinic, rows), WaitingTable(tuple(rows[:5]), (), MONDAY)
    with pytest.raises(Ambiguous, match="only a part"):
        import_waiting_list(workspace, part)
    kept, gone = (
        import_waiting_list(workspace, part, missing=answer).workspace for answer in ("keep", "cancel")
    )
    assert (short(kept).waiting[0], short(gone).waiting[0]) == (60, 5)


def test_a_removal_is_flagged_while_they_are_booked_and_takes_them_off_however_they_got_on(clinic):
    booked = given_the_offer(clinic, who_is_waiting(clinic, "Ann Oldest").first[0])
    table = WaitingTable(ROWS[1:], (), MONDAY, (GoneRow("Ann Oldest", "1", "Short", on(-140), None),))
    imported = import_waiting_list(booked, table)
    assert imported.conflicts == ("Removed on the list, but still booked here: Ann Oldest.",)
    typed = listed_for_a_time(clinic, Wish(Booking(name="Fay Six", patient_id="6", type="Short")))
    for removed_on, stays in ((MONDAY, False), (on(-100), True)):  # the second ended an earlier referral
        table = WaitingTable(ROWS, (), MONDAY, (GoneRow("Fay Six", "6", "Short", on(-200), removed_on),))
        assert ("Fay Six" in next_up(import_waiting_list(typed, table).workspace)) == stays


def test_a_later_list_keeps_those_whose_row_is_unreadable_and_names_its_conflicts(clinic):
    rows = ROWS[1]._replace(patient_id="002"), ROWS[2]._replace(wait=Wait(on(-3))), *ROWS[3:]
    imported = import_waiting_list(clinic, WaitingTable(rows, (), MONDAY, unread=frozenset("1")))
    assert (imported.added, imported.gone, imported.unchanged) == ((), (), 5)
    assert imported.conflicts == ("Urgent here, but routine on the list, which wins: Cy Urgent.",)


@pytest.mark.parametrize("days_behind", [0, 3, 6])
def test_requests_are_guessed_alike_however_far_behind_the_typing_is_until_they_are_typed(
    set_clock, days_behind
):
    set_clock("2027-03-01 07:00")
    rows = [WaitingRow(f"N {k}", f"{k}", "Short", Wait(on(-1 - days_behind - k // 2))) for k in range(140)]
    workspace = listed(slotted(), rows)
    assert short(workspace).are_requests_guessed and short(workspace).six_months.requests == 14
    typed = short(with_typed_requests(workspace, "Short", 60))
    assert not typed.are_requests_guessed and typed.expected.waiting == pytest.approx(typed.waiting, abs=0.06)


def test_archiving_keeps_the_leave_through_which_an_older_list_is_played(set_clock):
    set_clock("2027-03-01 07:00")
    rows = [WaitingRow(f"Name {k}", f"{k}", "Short", Wait(on(-1 - k))) for k in range(400)]
    workspace = with_requests(listed(slotted(), rows), "Short", 10)
    leave = Leave(workspace.clinicians[0].name, on(7), on(27))
    away = replace(workspace.diary, absences=replace(workspace.diary.absences, leave=(leave,)))
    set_clock("2027-05-03 07:00")
    before = short(replace(workspace, diary=away)).waiting
    assert before[0] > short(workspace).waiting[0] + 5
    assert short(archive(replace(workspace, diary=away), today()).kept).waiting == pytest.approx(before)


def test_urgency_comes_from_the_list_where_the_appointments_have_none(set_clock):
    set_clock("2027-03-01 07:00")
    routine = listed(slotted(), [ROWS[2]._replace(wait=Wait(on(-3)))])
    booked = given_the_offer(routine, who_is_waiting(routine).first[0])
    assert [each.is_urgent for each in short(listed(booked, ROWS[2:3])).waiters] == [True]
    seen = [Departure("Short", on(-7 * k), on(-7 * k + 7), 20, Exit.SEEN) for k in range(3, 21)]
    waiting = [Wait(on(-1 - k % 14), is_urgent=k < 8) for k in range(40)]
    assert ListHistory(seen, waiting, on(-140), 20).share_urgent == 0.2
