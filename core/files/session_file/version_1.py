"""The step from version 1, whose roster is one undated week, to version 2."""

import datetime
from collections import Counter
from typing import Any

from core.clock import ONE_DAY, coming_monday, date_text, monday_of
from core.errors import check_count
from core.files.exports.calendar_file import derived_id
from core.workspace.lines import new_id

_OF_A_PERSON = "name", "patient_id", "time", "pinned", "not_before", "not_after"

Json = dict[str, Any]


def upgrade(body: Json, week: datetime.date | None) -> str:
    """Sessions become a weekly pattern, and people and kept times go to one week.

    That is `week`, or else the file's own, or else the coming one: the week that version 1 would export.
    Returns what to tell the user.
    """
    roster = body.setdefault("roster", {})
    own_week = roster.pop("week", None)
    monday = monday_of(week or (datetime.date.fromisoformat(own_week) if own_week else coming_monday()))
    sessions = [_dated(each, monday + _weekday(each) * ONE_DAY) for each in body.pop("sessions")]
    dated = [_standing_in(each) for each in sessions if _template(each) != each]
    opened = sessions[body.pop("open_session", 0)]
    body["open_date"] = opened["date"]
    body["open_id"] = f"{opened['id']}@{opened['date']}"
    body["diary"] = {
        "pattern": [{"session": _template(each)} for each in sessions],
        "sessions": dated,
        "unplaced": [{"booking": each} for each in roster.pop("unplaced", [])],
    }
    if day := body.get("live", {}).get("day"):
        _weekday(day["session"])
        _dated(day["session"], datetime.date.fromisoformat(day.pop("date")))
        for visit, booking in zip(day["visits"], day["session"]["bookings"], strict=False):
            visit["rung"] = visit["asked"] != booking.get("time")
    body.setdefault("history", {}).setdefault("use_own_no_show", True)
    body.setdefault("waiting_list", {})["follows_roster"] = False
    note = "This file is from before rosters had dates. Its sessions now repeat every week"
    if not dated:
        return f"{note}."
    which = "the week that it was set to" if own_week and not week else "the week that it would have exported"
    return f"{note}, and its named patients and kept times are in the week of {date_text(monday)}, {which}."


def _weekday(session: Json) -> int:
    day = session.pop("day", 0)
    check_count("The day of the week", day, 0, 6)
    return day


def _dated(session: Json, date: datetime.date) -> Json:
    session.setdefault("id", new_id())
    session["date"] = date.isoformat()
    session["current"] = {"kind": "interval"} | session.pop("today", {})
    session.setdefault("extras", {})["books_past_end"] = True
    return session


def _template(session: Json) -> Json:
    def place(booking: Json) -> Json:
        if not any(booking.get(key) not in (None, "") and booking[key] is not False for key in _OF_A_PERSON):
            return booking
        if (booking.get("name") or booking.get("patient_id")) and booking.get("type"):
            return {"type": booking["type"]}
        return {key: value for key, value in booking.items() if key not in _OF_A_PERSON}

    return session | {"bookings": list(map(place, session.setdefault("bookings", [])))}


def _standing_in(session: Json) -> Json:
    """Each person's id is the UID that version 1 gave their calendar event, so that it is not doubled."""
    date, seen, bookings = datetime.date.fromisoformat(session["date"]), Counter[str](), []
    for booking in session["bookings"]:
        who = booking.get("patient_id") or booking.get("name")
        seen[who] += 1
        bookings.append(booking | {"id": derived_id(session["id"], date, who, seen[who])} if who else booking)
    links = {"id": f"{session['id']}@{date}", "pattern_id": session["id"], "pattern_date": session["date"]}
    return session | links | {"bookings": bookings}
