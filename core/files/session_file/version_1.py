"""The step from version 1 to version 2."""

from typing import Any


def upgrade(body: dict[str, Any]) -> dict[str, Any]:
    day = body.get("live", {}).get("day")
    for session in [*body["sessions"], *([day["session"]] if day else [])]:
        session["current"] = {"kind": "interval"} | session.pop("today", {})
        session.setdefault("extras", {})["books_past_end"] = True
    if day:
        for visit, booking in zip(day["visits"], day["session"]["bookings"], strict=False):
            visit["rung"] = visit["asked"] != booking.get("time")
    body.setdefault("history", {}).setdefault("use_own_no_show", True)
    return body
