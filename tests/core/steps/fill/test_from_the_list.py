import datetime
from dataclasses import replace

import pytest

from core import InputError
from core.files.session_file import decode, encode
from core.people import Clinician
from core.roster.absence import Leave
from core.steps.fill import (
    Wish,
    declining,
    given_the_offer,
    listed_for_a_sooner_time,
    listed_for_a_time,
    who_is_waiting,
    who_would_fit,
)
from core.steps.sync import import_listing
from core.workspace.edits.anonymous import without_names
from core.workspace.edits.archiving import archive
from core.workspace.edits.clinicians import set_clinicians
from core.workspace.edits.merging import merge
from core.workspace.edits.visit_types import set_visit_types
from core.workspace.lines import Booking
from core.workspace.list_rows import Listing, ListRow
from tests.core.steps.fill.books import PLACES, TYPES, cancelled, filled, put, ring, slotted, visits_of
from tests.support import on


def wanting_sooner(workspace, name, kind="Short", **wishes):
    workspace, _ = ring(workspace, name, kind, **wishes)
    return listed_for_a_sooner_time(workspace, Wish(visits_of(workspace, name)[0].booking, **wishes))


def waiting_in(workspace):
    return who_is_waiting(workspace).first


def fitting(workspace):
    return [(each.request.patient.name, each.offer.when) for each in waiting_in(workspace) if each.offer]


@pytest.fixture
def busy(set_clock):
    workspace = filled(filled(slotted()), day=7)
    for day, (name, kind, wishes) in enumerate(
        [("Ann", "Short", {"not_before": 600}), ("Bob", "Long", {}), ("Cy", "Short", {}), ("Di", "Short", {})]
    ):
        set_clock(f"2027-02-{23 + day} 09:00")
        workspace = wanting_sooner(workspace, name, kind, **wishes)
    return decode(encode(replace(workspace, requests=workspace.requests[::-1])), "")


def test_a_freed_place_names_those_who_would_fit_longest_wait_first(busy):
    assert len(waiting_in(busy)) == 4 and fitting(busy) == []
    freed = cancelled(busy, "P7A585")
    assert fitting(freed) == [("Cy", (on(7), 585)), ("Di", (on(7), 585))]
    assert [each.request.patient.name for each in who_would_fit(busy, freed)] == ["Cy", "Di"]
    first, second = waiting_in(freed)[:2]
    moved = given_the_offer(freed, first)
    assert [(each.date, each.booking.id) for each in visits_of(moved, "Cy")] == [(on(7), first.request.id)]
    assert len(moved.requests) == 3 and fitting(moved) == []
    for stale in (first, second):
        with pytest.raises(InputError, match="just changed"):
            given_the_offer(moved, stale)
    assert fitting(declining(freed, first.request.id, on(7))) == [("Di", (on(7), 585))]


def test_nobody_is_asked_to_come_within_the_hour_or_listed_once_cancelled(busy, set_clock):
    freed = cancelled(cancelled(cancelled(busy, "P0A570"), "P0A615"), "Di")
    set_clock("2027-03-01 09:00")
    assert fitting(freed) == [("Ann", (on(0), 615)), ("Cy", (on(0), 615))] and len(freed.requests) == 3


def test_someone_due_back_is_listed_until_they_have_that_visit_and_again_if_they_lose_it(set_clock):
    workspace = put(slotted(), "Ann Lee", "Short", 570)
    for _ in range(2):
        workspace = listed_for_a_time(workspace, Wish(Booking(name="LEE, Ann", type="Short")), due=on(84))
    (waiting,) = waiting_in(workspace)
    assert waiting.offer.session.date == on(63)
    booked = given_the_offer(workspace, waiting)
    assert waiting_in(booked) == [] == waiting_in(put(workspace, "Ann Lee", "Short", 570, day=91))
    assert waiting_in(put(workspace, "Ann Lee", "Long", 540, day=70))
    ((name, (date, time)),) = fitting(workspace)
    assert fitting(cancelled(booked, "LEE, Ann")) == [(name, (date + datetime.timedelta(7), time))]
    away = replace(booked.diary, absences=booked.diary.absences.with_leave([Leave("A", on(63), on(63))]))
    assert waiting_in(replace(booked, diary=away)) == []  # they are listed as needing a new time
    set_clock("2027-07-01 09:00")
    assert waiting_in(archive(booked, on(100)).kept) == [] and waiting_in(archive(workspace, on(100)).kept)


def test_the_list_follows_renamings_and_other_desks_and_has_no_names_in_a_copy(busy):
    mine, theirs = (
        listed_for_a_time(busy, Wish(Booking(name=name, type="Long"), clinician="A"), due=on(60))
        for name in ("Eve", "Fay")
    )
    merged, conflicts = merge(busy, mine, theirs)
    assert len(merged.requests) == 6 and not conflicts
    renamed = set_visit_types(
        set_clinicians(merged, [Clinician("Z")]), [TYPES[0], replace(TYPES[1], name="New")]
    )
    assert {name for name, _ in fitting(renamed)} == {"Eve", "Fay"}
    assert b"Fay" not in encode(without_names(renamed)) and len(fitting(without_names(renamed))) == 2


def test_an_import_names_who_would_fit_the_place_that_it_frees():
    def export(*cancelled):
        rows = [
            ListRow(Booking(name=f"P{time}", type=kind, time=time, told=True), on(7), "A")
            for time, kind in PLACES
        ]
        gone = tuple(row for row in rows if row.line.time in cancelled)
        return Listing(tuple(row for row in rows if row not in gone), cancelled=gone)

    workspace = wanting_sooner(import_listing(filled(slotted()), export()).workspace, "Cy")
    assert "would now fit sooner: Cy." in " ".join(import_listing(workspace, export(585)).notes)
    assert "would now fit" not in " ".join(import_listing(workspace, export(540)).notes)
