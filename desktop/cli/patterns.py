"""A repeating session in the JSON of the commands."""

from core.clock import clock_text
from core.workspace.free_time import with_free_places
from core.workspace.pattern import PatternSession
from core.workspace.sessions import Mode
from core.workspace.solver_inputs import current_rule, solver_session
from core.workspace.workspace import Workspace


def as_json(workspace: Workspace, series: PatternSession) -> dict[str, object]:
    session = with_free_places(workspace, series.session)
    times = [place.time for place in session.timed_lines]
    if not session.has_every_time:
        by_rule = current_rule(workspace, session).times(solver_session(workspace, session))
        times = [session.start + time for time in by_rule]
    entry: dict[str, object] = {
        "clinician": session.clinician,
        "day": session.day,
        "start": clock_text(session.start),
        "end": clock_text(session.end),
        "breaks": [[clock_text(pause.start), round(pause.minutes)] for pause in session.breaks],
        "places": [[clock_text(time), place.type] for time, place in zip(times, session.lines, strict=True)],
        "clinicians": session.extras.clinicians,
        "extras": round(session.extras.beyond_the_places(session.end - session.start), 2),
    }
    if series.repeat.weeks > 1 or series.repeat.nth:
        entry["repeats"] = series.repeat.in_words(session.date)
    has_set_times = session.has_every_time and series.session.mode is not Mode.OPEN_BOOK
    return entry if has_set_times else entry | {"open": True}
