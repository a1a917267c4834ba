"""A repeating session in the JSON of the commands."""

from core.clock import clock_text
from core.workspace.pattern import PatternSession
from core.workspace.workspace import Workspace


def as_json(workspace: Workspace, series: PatternSession) -> dict[str, object]:
    session, rule = series.session, workspace.current_rule(series.session)
    times = (
        [session.start + time for time in rule.times(workspace.problem(session))]
        if session.is_open_book
        else [place.time or 0 for place in session.lines]
    )
    entry: dict[str, object] = {
        "clinician": session.clinician,
        "day": session.day,
        "start": clock_text(session.start),
        "end": clock_text(session.end),
        "breaks": [[clock_text(pause.start), round(pause.minutes)] for pause in session.breaks],
        "places": [[clock_text(time), place.type] for time, place in zip(times, session.lines, strict=True)],
    }
    if series.repeat.weeks > 1 or series.repeat.nth:
        entry["repeats"] = series.repeat.in_words(session.date)
    return entry | {"open": True} if session.is_open_book else entry
