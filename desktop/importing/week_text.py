"""A session's places, breaks and unseen types as text that can be typed over."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from core.clinic import Break
from core.clock import clock_text, parse_clock
from core.errors import InputError
from core.files.imports.availability import read_types
from core.session.rules import AS_BOOKED, BY_TYPE
from core.workspace.edits.places import spread_evenly
from core.workspace.lines import Line
from core.workspace.sessions import DatedSession

_OPEN = "Open: "


def places_text(session: DatedSession) -> str:
    if any(place.time is None for place in session.lines):
        return _OPEN + "; ".join(f"{count} {kind}" for kind, count in session.mix.items())
    return "; ".join(f"{clock_text(place.time or 0)} {place.type}" for place in session.lines)


def with_places(session: DatedSession, text: str, types: Sequence[str]) -> DatedSession:
    """From “09:00 New; 09:30 Review”, or for an open book “2 New; 8 Review”."""
    parts = [
        part.strip().partition(" ") for part in re.sub(r"(?i)^\s*open:?", "", text).split(";") if part.strip()
    ]
    if not parts or not all(kind for _, _, kind in parts):
        raise InputError(
            "Write places like “09:00 New; 09:30 Review”, or for an open book “2 New; 8 Review”."
        )
    typed = [(first, kind) for first, _, name in parts for kind in read_types(name, types)[:1]]
    if all(first.isdecimal() and len(first) < 3 for first, _ in typed):
        lines, kind = spread_evenly(Counter({kind: int(count) for count, kind in typed})), BY_TYPE
    else:
        timed = sorted(((parse_clock(time), kind) for time, kind in typed), key=lambda pair: pair[0])
        lines, kind = tuple(Line(type=name, time=time) for time, name in timed), AS_BOOKED
    return checked(replace(session, lines=lines, current=replace(session.current, kind=kind)))


def breaks_text(session: DatedSession) -> str:
    return "; ".join(
        f"{clock_text(pause.start)}-{clock_text(pause.start + pause.minutes)}" for pause in session.breaks
    )


def with_breaks(session: DatedSession, text: str) -> DatedSession:
    spans = [re.split(r"[-–]", part) for part in re.split(r"[;,]", text) if part.strip()]
    if any(len(span) != 2 for span in spans):
        raise InputError("Write a break like 10:30-10:45.")
    times = [(parse_clock(start), parse_clock(end)) for start, end in spans]
    breaks = tuple(Break(start, end - start) for start, end in times)
    return checked(replace(session, extras=replace(session.extras, breaks=breaks)))


def checked(session: DatedSession) -> DatedSession:
    """Refuses a place that is outside the session's hours, or in a break."""
    for place in session.lines:
        if place.time is not None and not session.is_open_at(place.time):
            where = session.why_closed(place.time) or "outside the session's hours"
            raise InputError(f"The place at {clock_text(place.time)} would be {where}. Change Places first.")
    return session
