"""What files hold of past patients, and what erasing leaves."""

from dataclasses import replace

import pytest

from core.files.session_file import decode, encode
from core.history.factors import HistoryInputs, OwnFigures
from core.live.visits import Visit
from core.people import Clinician, patient_key
from core.steps.fill.returning import usual_clinician
from core.workspace.day import LiveDay
from core.workspace.edits.anonymous import without_names
from core.workspace.edits.archiving import archive, erase
from core.workspace.edits.merging import merge
from core.workspace.lines import Booking
from core.workspace.past_patients import has_past_patients, with_past_patients_of, with_patients_saved
from core.workspace.requests import Request, Wants
from core.workspace.sessions import DatedSession
from core.workspace.unplaced import Removed, Unplaced
from core.workspace.waiting import Since, Wait
from tests.support import clinic, on

CODE, OWN = patient_key("4410071"), "5520082"


def with_past_patients(*sessions, is_ticked=False, **fields):
    """A clinic in which Dr Bo has a regular, and another patient has figures of their own."""
    return clinic(
        *sessions,
        clinicians=(Clinician("Dr Ash"), Clinician("Dr Bo", regulars=CODE)),
        history=HistoryInputs(save_patients=is_ticked, patients=(OwnFigures(OWN, 5, 1.4),)),
        **fields,
    )


def as_an_earlier_release_saved(workspace):
    """The bytes of a file that holds the regulars' codes although its tick is off."""
    data = encode(replace(workspace, history=HistoryInputs(save_patients=True)))
    return data.replace(b'"save_patients": true', b'"save_patients": false')


def traces_in(data):
    return {text for text in (CODE, OWN) if text.encode() in data}


def patient(name, **fields):
    return Booking(name=name, patient_id=f"id-{name}", type="Visit", time=480, **fields)


def session(day, *bookings, who="Dr Ash"):
    return DatedSession(f"s{day}", who, on(day), 480, 600, lines=bookings)


@pytest.mark.parametrize("is_ticked", [False, True])
def test_one_tick_decides_whether_a_file_or_its_archive_holds_either(is_ticked):
    workspace = with_past_patients(session(-30, patient("Ann")), is_ticked=is_ticked)
    archived = archive(workspace, on(-7))
    for each in (workspace, archived.kept, archived.past):
        assert traces_in(encode(each)) == ({CODE, OWN} if is_ticked else set())
    assert not traces_in(encode(without_names(workspace)))


def test_without_the_tick_the_book_still_knows_a_returning_patients_clinician():
    workspace = with_past_patients(session(-30, patient("Ann"), who="Dr Bo"))
    regular, reopened = Booking(type="Visit", patient_id="4410071"), decode(encode(workspace), "")
    assert [usual_clinician(each, regular) for each in (workspace, reopened)] == ["Dr Bo", ""]
    assert usual_clinician(reopened, Booking(type="Visit", patient_id="id-Ann")) == "Dr Bo"


@pytest.mark.parametrize("name", ["Dr Bo", "Dr Bo Lind"])
def test_another_desks_save_does_not_take_them_out_of_memory(name):
    known = with_past_patients()
    theirs = replace(known, clinicians=(Clinician("Dr Ash"), Clinician(name, least=2)))
    read = with_past_patients_of(decode(encode(theirs), ""), known)
    merged = merge(known, known, read).workspace
    assert merged.clinicians == (Clinician("Dr Ash"), Clinician(name, least=2, regulars=CODE))
    assert merged.history.patients == known.history.patients


def test_with_the_tick_on_their_absence_from_a_file_is_a_change():
    known = with_past_patients(is_ticked=True)
    read = decode(encode(erase(known, on(-7)).kept), "")
    assert not has_past_patients(with_past_patients_of(read, known))


def test_erasing_leaves_nothing_of_a_patient_who_is_owed_nothing():
    seen, lost = patient("Seen"), patient("Lost")
    past = session(-100, seen)
    workspace = with_past_patients(
        past,
        session(7, patient("Coming")),
        requests=(
            Request(seen, on(-120), Wants.A_SOONER_TIME),
            Request(lost, on(-120), Wants.A_SOONER_TIME),
            Request(replace(patient("Lapsed"), wait=Wait(on(-100), Since.DUE)), on(-200)),
            Request(replace(patient("Overdue"), wait=Wait(on(-10), Since.DUE)), on(-200)),
            Request(replace(patient("Recalled"), wait=Wait(on(60), Since.DUE)), on(-200)),
        ),
    )
    diary = replace(
        workspace.diary,
        unplaced=(Unplaced(lost, on(-100), "Dr Ash"), Unplaced(patient("Owed"), on(-10), "Dr Ash")),
        removed=(Removed(patient("Cancelled"), on(-10), "Dr Ash"),),
    )
    live = replace(workspace.live, day=LiveDay(past, (Visit(480),)))
    workspace = with_patients_saved(replace(workspace, diary=diary, live=live), True)
    gone, staying = (
        {"Seen", "Lost", "Lapsed", "Cancelled", CODE, OWN},
        {"Coming", "Overdue", "Recalled", "Owed"},
    )

    def found_in(each):
        return {text for text in gone | staying if text.encode() in encode(each)}

    erased = erase(workspace, on(-7))
    assert found_in(workspace) == gone | staying and found_in(erased.kept) == staying
    assert erased.still_waiting == 2 and [each.patient.name for each in erased.past.requests] == ["Lapsed"]
    assert not has_past_patients(erase(with_patients_saved(workspace, False), on(-7)).kept)
