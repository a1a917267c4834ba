"""The step from version 3 to version 4, which stores what version 3 left to be inferred.

Version 3 had one kind of line for both places and bookings, and worked out how a session gave out its times
from its lines, its pattern and the rest of the file. Those rules are applied here once, and nowhere else.
"""

import dataclasses
import datetime
import re
from collections import Counter
from typing import Any

from core.clock import LATEST_CLOCK
from core.people import VisitType, likely_slot
from core.roster.absence import Hours
from core.waitlist.inputs import CapacityGoal
from core.workspace.blocked import outside
from core.workspace.lines import new_id
from core.workspace.sessions import DatedSession, Mode
from core.workspace.unplaced import Reason, Removal

Json = dict[str, Any]

_OVERRIDES = "minutes", "sd", "no_show", "not_before", "not_after"
_OF_THE_SYSTEM = "on_record", "passed_on", "earlier", "reference", "kept"
_OF_A_PERSON = "name", "patient_id", "told", "id", "revision"
_REASONS = {
    "Did not fit": Reason.DID_NOT_FIT,
    "Session moved": Reason.SESSION_MOVED,
    "Session deleted": Reason.SESSION_DELETED,
    "Not in the export": Reason.NOT_IN_THE_EXPORT,
    "Time was taken": Reason.TIME_TAKEN,
}
_NOTES_OF_LIKELY_LEAVE = "Likely leave", "Likely closed"
_EXAMPLE_TARGET = {"by": "share", "share": 0.92, "days": 28.0, "size": 100, "date": None}
_EXAMPLE_OPENINGS = [{"day": day, "start": 480, "end": 750, "places": 0, "week": 0} for day in range(5)]
_AIMS = {"access": "target", "list": "target", "places": "scratch"}
_REMOVALS = {"Cancelled here": Removal.CANCELLED_HERE, "Undone": Removal.UNDONE}


def upgrade(body: Json, week: datetime.date | None) -> str:
    diary, floats = body["diary"], body.pop("floats", None)
    if floats not in (None, True, False):
        raise TypeError("`floats` is a flag")
    view = {"date": body.pop("open_date", None), "session_id": body.pop("open_id", None)}
    body["view"] = {key: value for key, value in view.items() if value is not None}
    templates = {each["session"].get("id"): each["session"] for each in diary.get("pattern", [])}
    sessions = [*(each["session"] for each in diary.get("pattern", [])), *diary.get("sessions", [])]
    for session in sessions:
        _split_the_lines(session)
    keeps_slots = any(session["imported"] for session in sessions) if floats is None else not floats
    patterns = [templates.get(each["pattern_id"]) if each.get("pattern_id") else None for each in sessions]
    modes = [_mode(*pair, floats, keeps_slots) for pair in zip(sessions, patterns, strict=True)]
    slots = {kind.get("name"): _usual_slot(kind) for kind in body["visit_types"]}
    for session, pattern, mode in zip(sessions, patterns, modes, strict=True):
        is_listed = session.pop("has_set_places", None)
        follows_its_pattern = pattern and pattern.get("mode") is Mode.TEMPLATE and not is_listed
        session |= {"mode": mode, "mode_is_chosen": bool(floats)}
        if mode is Mode.OPEN_BOOK:
            session["set_aside"] = _take_out_untimed_places(session)
        elif mode is Mode.TEMPLATE:
            _restore_the_template(
                session, _of(pattern, "place") if pattern and follows_its_pattern else [], slots
            )
        else:
            _restore_floating_places(session, _of(pattern, "place") if pattern else [], slots)
    _upgrade_those_without_a_session(diary)
    for spell in diary.get("absences", {}).get("leave", []):
        spell["is_likely"] = bool(spell.get("imported")) and spell.get("note") in _NOTES_OF_LIKELY_LEAVE
    body["requests"] = [_request(entry) for entry in body.pop("standby", [])]
    _upgrade_the_waiting_list(body)
    _upgrade_the_draft(body)
    if day := body.get("live", {}).get("day"):
        _upgrade_the_day(day)
    return ""


def _request(standby: Json) -> Json:
    """Return an entry of the standby list as one of the waiting list."""
    patient, due = _booking(standby["patient"]), standby.pop("due", None)
    if due:
        return standby | {"patient": patient | {"wait": {"date": due, "since": "due"}}, "wants": "a_time"}
    return standby | {"patient": patient, "wants": "a_sooner_time"}


def _upgrade_the_waiting_list(body: Json) -> None:
    """List the follow-ups by themselves, and leave no target where version 3 had only its example."""
    waiting, demand = body.setdefault("waiting_list", {}), body.get("roster", {}).get("demand", [])
    backlogs, waiting["follow_ups"] = waiting.get("backlogs", []), []
    for backlog in backlogs:
        visits, kind = backlog.pop("follow_ups", 0), backlog.pop("followed_by", "")
        weeks = backlog.pop("follow_up_weeks", 0)
        if visits and kind:
            follow_up = {"after": backlog["type"], "type": kind, "visits": visits, "weeks": weeks}
            waiting["follow_ups"].append(follow_up)
        # The long run's requests stood in for those of its visit type.
        is_of_the_long_run = backlog["type"] == (waiting.get("type") or body["visit_types"][0]["name"])
        if is_of_the_long_run and backlog.get("waiting") and backlog.get("requests") is None:
            backlog["requests"] = waiting.get("requests_per_week")
    target = _EXAMPLE_TARGET | waiting.get("target", {})
    is_in_use = any(each.get("waiting") for each in backlogs) or body.get("draft", {}).get("by") == "list"
    waiting["target"] = target if is_in_use or target != _EXAMPLE_TARGET else {}
    for wanted in demand:
        wanted["lead"] = max(wanted.get("lead", 0), 0)


def _upgrade_the_draft(body: Json) -> None:
    """Give the draft its new aim, and keep the capacity planner's inputs only if they had been changed."""
    draft, waiting = body.setdefault("draft", {}), body["waiting_list"]
    aim = draft.get("by", "access")
    draft["by"] = _AIMS.get(aim, aim)
    draft["exact_places"] = aim == "places"
    draft["uses_present_hours"] = not (aim == "places" and draft.get("availability"))
    if aim == "list":  # which took no notice of these
        draft |= {"weeks": None, "hours": None}
    openings = waiting.pop("openings", _EXAMPLE_OPENINGS)
    goal = dataclasses.asdict(CapacityGoal()) | waiting.pop("goal", {})
    if openings != _EXAMPLE_OPENINGS or goal != dataclasses.asdict(CapacityGoal()):
        waiting |= {"openings": openings, "goal": goal}


def _usual_slot(visit_type: Json) -> float:
    """Return a visit type's slot. A damaged one gives 0 here, and is refused by name later."""
    try:
        return float(visit_type.get("slot") or likely_slot(visit_type.get("mean", VisitType.mean)))
    except (TypeError, ValueError, OverflowError):
        return 0.0


def _is_a_person(line: Json) -> bool:
    has_kept_text = any(cell.get("text") for cell in line.get("kept", []))
    return bool(line.get("name") or line.get("patient_id") or line.get("reference") or has_kept_text)


def _place(line: Json) -> Json:
    """Keys that it does not know stay, so that a damaged file is still refused with their names."""
    place = {
        key: value for key, value in line.items() if key not in (*_OVERRIDES, *_OF_THE_SYSTEM, *_OF_A_PERSON)
    }
    overrides = {key: line[key] for key in _OVERRIDES if line.get(key) is not None}
    return place | {"overrides": overrides or None}


def _booking(line: Json) -> Json:
    system = {key: line[key] for key in _OF_THE_SYSTEM if line.get(key)}
    exported = system.pop("on_record", None)
    # Version 2 also put on record what had only been passed on.
    if exported and exported != system.get("passed_on", {}).get("where"):
        system["exported"] = exported
    return _place(line) | {key: line[key] for key in _OF_A_PERSON if key in line} | {"system": system or None}


def _split_the_lines(session: Json) -> None:
    session["lines"] = [
        {"booking": _booking(line)} if _is_a_person(line) else {"place": _place(line)}
        for line in session.pop("bookings", [])
    ]
    has_slots = any(line.get("slot") for line in _of(session, "place", "booking"))
    has_exported = any((each["system"] or {}).get("exported") for each in _of(session, "booking"))
    session["imported"] = bool(session.get("blocked")) or has_slots or has_exported


def _of(session: Json, *kinds: str) -> list[Json]:
    return [line[kind] for line in session["lines"] for kind in kinds if kind in line]


def _have_times(lines: list[Json]) -> bool:
    return all(line.get("time") is not None for line in lines)


def _mode(session: Json, pattern: Json | None, floats: bool | None, keeps_slots: bool) -> Mode:
    """Return the mode in which version 3 would have offered the session's times."""
    if floats or not _have_times(_of(session, "booking")):
        return Mode.FLOATING
    if _has_a_template(session, pattern):
        # A place that was added to a template had no time, and was planned in among the others.
        usual = _of(pattern, "place") if pattern else []
        has_one_added = len(session["lines"]) > len(usual) and not _have_times(_of(session, "place"))
        return Mode.FLOATING if has_one_added and not keeps_slots else Mode.TEMPLATE
    return Mode.OPEN_BOOK if keeps_slots else Mode.FLOATING


def _has_a_template(session: Json, pattern: Json | None) -> bool:
    places = _of(session, "place")
    if session.get("has_set_places") is not None:
        return bool(session["has_set_places"])
    if pattern and pattern["lines"] and _have_times(_of(pattern, "place")):
        return bool(_of(session, "booking")) or any(place.get("time") is not None for place in places)
    return bool(places) and _have_times(places) and not session["imported"]


def _take_out_untimed_places(session: Json) -> list[Json]:
    untimed = [place for place in _of(session, "place") if place.get("time") is None]
    session["lines"] = [line for line in session["lines"] if _have_times(list(line.values()))]
    return untimed


def _restore_the_template(session: Json, usual: list[Json], slots: dict[str, float]) -> None:
    """Set aside the places that version 3 dropped when they were taken, and give the rest times again.

    They are the pattern's `usual` places, unless this date's own were given other times.
    """

    def hours_of(line: Json) -> Hours:
        return Hours(line["time"], line["time"] + _slot_of(line, slots))

    untimed = _take_out_untimed_places(session)
    free, bookings = _of(session, "place"), _of(session, "booking")
    if not {place["time"] for place in free} <= {place["time"] for place in usual}:
        usual = []
    taken = [*map(hours_of, bookings), *_closed_hours(session)]
    listed, set_aside = Counter(map(_type_and_time, free)), []
    for place in usual:
        listed[_type_and_time(place)] -= 1
        alike = [each for each in untimed if each.get("type") == place.get("type")]
        if listed[_type_and_time(place)] >= 0:
            continue
        if any(hours.holds(place["time"]) for hours in taken):
            set_aside.append(place)
        elif alike:
            untimed.remove(alike[0])
            set_aside.append(place)
    if not usual:
        keys = "type", "time", "slot"
        for booking in bookings:
            figures = None if booking.get("type") else booking["overrides"]
            set_aside.append({key: booking[key] for key in keys if key in booking} | {"overrides": figures})
    for place in untimed:  # which the template never had, and so follow its last slot
        end = max((hours_of(line).end for line in (*free, *bookings, *set_aside)), default=0.0)
        set_aside.append(place | {"time": min(max(end, session.get("start", 0.0)), LATEST_CLOCK)})
    session["set_aside"] = set_aside


def _slot_of(line: Json, slots: dict[str, float]) -> float:
    own = (line["overrides"] or {}).get("minutes")
    return line.get("slot") or (likely_slot(own) if own else slots.get(line.get("type", ""), 0))


def _restore_floating_places(session: Json, usual: list[Json], slots: dict[str, float]) -> None:
    """Set aside the places that version 3 dropped for blocked time and long visits, or more would go now.

    They are those of the pattern's `usual` places that this date lacks, or else more of its last one.
    """
    untimed = [place for place in _of(session, "place") if place.get("time") is None]
    if not (untimed and session["imported"]):
        return
    lacking = Counter(place.get("type") for place in usual)
    lacking.subtract(line.get("type") for line in _of(session, "place", "booking"))
    dropped = [{"type": kind, "overrides": None} for kind in lacking.elements() if kind]
    lost, last, session["set_aside"] = _minutes_lost(session, slots), untimed[-1], []
    while 0 < _slot_of(last, slots) / 2 <= lost:
        place = next((each for each in dropped if 0 < _slot_of(each, slots) / 2 <= lost), last)
        dropped = [each for each in dropped if each is not place]
        session["set_aside"].append(place)
        lost -= _slot_of(place, slots)


def _minutes_lost(session: Json, slots: dict[str, float]) -> float:
    hours = Hours(session.get("start", DatedSession.start), session.get("end", DatedSession.end))
    blocked = [Hours(block["start"], block["end"]) for block in session.get("blocked", [])]
    working = outside(hours, _breaks(session))
    left = outside(hours, [*_breaks(session), *blocked])
    lost = sum(end - start for start, end in working) - sum(end - start for start, end in left)
    for booking in _of(session, "booking"):
        if booking.get("slot") and booking.get("type") and (booking["overrides"] or {}).get("minutes"):
            lost += max(booking["slot"] - slots.get(booking["type"], 0), 0)
    return min(lost, hours.end - hours.start)


def _breaks(session: Json) -> list[Hours]:
    breaks = session.get("extras", {}).get("breaks", [])
    return [Hours(pause["start"], pause["start"] + pause["minutes"]) for pause in breaks]


def _closed_hours(session: Json) -> list[Hours]:
    extras = session.get("extras", {})
    return [
        *_breaks(session),
        *(Hours(time, time + 1) for time in extras.get("held", [])),
        *(Hours(block["start"], block["end"]) for block in session.get("blocked", [])),
    ]


def _type_and_time(place: Json) -> tuple[str, float]:
    return place.get("type", ""), place["time"]


def _upgrade_those_without_a_session(diary: Json) -> None:
    listed = diary.get("unplaced", [])
    diary["places_left_over"] = [
        _place(lost["booking"]) for lost in listed if not _is_a_person(lost["booking"])
    ]
    diary["unplaced"] = [lost for lost in listed if _is_a_person(lost["booking"])]
    for lost in diary["unplaced"]:
        text = lost.get("reason", "Did not fit")
        lost |= {"reason": _REASONS[text]} if text in _REASONS else {"reason": Reason.LEAVE, "note": text}
    for lost in diary.get("removed", []):
        lost["reason"] = _REMOVALS.get(lost.get("reason"), Removal.NOT_IN_THE_EXPORT)
    for lost in (*diary["unplaced"], *diary.get("removed", [])):
        lost["booking"] = _booking(lost["booking"])


def _upgrade_the_day(day: Json) -> None:
    """Version 3 gave free places names such as “Follow-up 3”. If all were such, they stood for patients."""
    session = day["session"]
    session.pop("has_set_places", None)
    lines = session.pop("bookings", [])
    made_up = list(map(_has_a_made_up_name, lines))
    if all(made_up):
        day["stand_ins"] = [line.setdefault("id", new_id()) for line in lines]
    session["lines"] = [
        {"place": _place(line)} if is_made_up and not all(made_up) else {"booking": _booking(line)}
        for line, is_made_up in zip(lines, made_up, strict=True)
    ]


def _has_a_made_up_name(line: Json) -> bool:
    kind = re.escape(line.get("type", "")) or "Patient|Free place"
    return not line.get("patient_id") and bool(re.fullmatch(rf"(({kind})( \d+)?)?", line.get("name", "")))
