"""The modes and places that a version 3 file is given, which that version left to be inferred."""

import json

import pytest

from core.files.session_file import decode
from core.workspace.lines import Booking, Place
from core.workspace.sessions import Mode
from tests.support import MONDAY

RECORD = {"date": str(MONDAY), "clinician": "A", "time": 540.0}
ANN = {"name": "Ann", "type": "Visit", "time": 540.0, "told": True}
IMPORTED_ANN = ANN | {"on_record": RECORD, "slot": 15.0}
UNTIMED = {"type": "Visit"}
TEMPLATE = [{"type": "Visit", "time": 540.0 + 15 * k} for k in range(8)]


def opened(lines, pattern=None, floats=None, leave=(), **fields):
    hours = {"clinician": "A", "date": str(MONDAY), "start": 540.0, "end": 660.0}
    diary = {"sessions": [hours | {"bookings": lines} | fields], "absences": {"leave": list(leave)}}
    if pattern:
        diary["pattern"] = [{"session": hours | {"id": "weekly", "bookings": pattern}}]
        diary["sessions"][0] |= {"pattern_id": "weekly", "pattern_date": str(MONDAY)}
    body = {
        "visit_types": [{"name": "Visit", "mean": 14.0, "sd": 4.0, "slot": 15.0}],
        "clinicians": [{"name": "A"}],
        "diary": diary,
        "floats": floats,
    }
    return decode(json.dumps({"format": "slotwise", "version": 3, "workspace": body}).encode(), "old").diary


@pytest.mark.parametrize(
    ("lines", "pattern", "floats", "mode"),
    [
        ([ANN, UNTIMED], None, None, Mode.FLOATING),
        ([ANN, UNTIMED], None, False, Mode.OPEN_BOOK),
        ([IMPORTED_ANN, UNTIMED], None, None, Mode.OPEN_BOOK),
        ([IMPORTED_ANN, UNTIMED], None, True, Mode.FLOATING),
        ([ANN, *TEMPLATE[1:]], TEMPLATE, None, Mode.TEMPLATE),
        ([{"name": "Ann", "type": "Visit"}, UNTIMED], None, False, Mode.FLOATING),
    ],
)
def test_a_session_gets_the_mode_in_which_it_was_offered(lines, pattern, floats, mode):
    (session,) = opened(lines, pattern, floats).sessions
    assert session.mode is mode and list(map(type, session.lines)) == [Booking] + [Place] * len(lines[1:])


def test_a_place_that_a_long_visit_took_comes_back_when_that_is_cancelled():
    (session,) = opened([IMPORTED_ANN | {"slot": 45.0}, *TEMPLATE[3:]], TEMPLATE).sessions
    assert len(session.places) == 5 and [place.time for place in session.template] == list(
        range(540, 660, 15)
    )


@pytest.mark.parametrize("pattern", [None, [UNTIMED] * 8])
def test_floating_places_that_blocked_time_took_are_not_taken_again(pattern):
    blocked = [{"start": 600.0, "end": 630.0, "note": "Meeting"}]
    (session,) = opened([IMPORTED_ANN, *[UNTIMED] * 5], pattern, True, blocked=blocked).sessions
    assert (len(session.places), len(session.set_aside)) == (5, 2)


def test_likely_leave_is_told_from_the_users_own():
    spell = {"clinician": "A", "first": "2027-04-05", "last": "2027-04-05", "note": "Likely leave"}
    leave = opened([ANN], leave=[spell | {"imported": True}, spell]).absences.leave
    assert [each.is_likely for each in leave] == [True, False]
