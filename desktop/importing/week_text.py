"""A session's breaks and hours, as they are typed over in the preview."""

import math
import re
from collections import Counter
from dataclasses import replace

from core.clinic import MOST_PATIENTS, Break
from core.clock import clock_text, parse_clock
from core.errors import InputError
from core.workspace.ordering import spread_evenly
from core.workspace.sessions import DatedSession, Mode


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


def with_start(session: DatedSession, start: float) -> DatedSession:
    """A later start than the first place's moves the whole session."""
    if all(place.time is None or place.time >= start for place in session.lines):
        return checked(replace(session, start=start))
    return session.moved(session.date, start)


def filling_its_hours(before: DatedSession, after: DatedSession) -> DatedSession:
    """An open book's places grow or shrink with its hours, keeping their mix."""
    share = after.working_minutes / max(before.working_minutes, 1)
    if share == 1 or after.mode is not Mode.OPEN_BOOK:
        return after
    count = min(max(math.floor(share * len(after.all_places) + 1e-6), 1), MOST_PATIENTS)
    kept = sorted(place.type for place in after.all_places)
    mix = Counter(kept[int((k + 0.5) * len(kept) / count)] for k in range(count))
    return replace(after, lines=(), set_aside=spread_evenly(mix))


def checked(session: DatedSession) -> DatedSession:
    """Refuses a place that is outside the session's hours, or in a break."""
    for place in session.lines:
        if place.time is not None and not session.is_open_at(place.time):
            closure = session.closure_at(place.time)
            where = closure.in_words if closure else "outside the session's hours"
            raise InputError(f"The place at {clock_text(place.time)} would be {where}. Move it first.")
    return session
