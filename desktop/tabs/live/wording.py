"""How the day is going, in words."""

from core import clock
from core.clock import DAY, today
from core.live.replan import Forecast
from core.live.visits import Mark
from core.steps.run import clock_on
from core.workspace.day import LiveDay
from core.workspace.lines import Place
from core.workspace.sessions import Status
from desktop.widgets import words
from desktop.widgets.headline import Figure

MARK_NAMES = {
    Mark.ARRIVED: "Arrived",
    Mark.STARTED: "Started",
    Mark.FINISHED: "Finished",
    Mark.NO_SHOW: "No-show",
    Mark.NONE: "",
}


def headline_of(
    day: LiveDay, ahead: Forecast, running: bool, is_by_hand: bool, is_predicted: bool = True
) -> tuple[str, str, list[Figure]]:
    """Return the sentence, its detail and the figures. `is_by_hand` says that the user sets the clock.

    Unless the rest of the day `is_predicted`, they say only what has happened.
    """
    seen = sum(visit.finished is not None for visit in day.visits)
    waiting = sum(visit.status is Mark.ARRIVED for visit in day.visits)
    detail = f"{words.session_name(day.session)}. It is {words.clock(ahead.now)}."
    for pause, rest in zip(day.session.breaks, ahead.rests, strict=True):
        if pause.start <= ahead.now and rest.started is None:
            detail += f" The {words.clock(pause.start)} break is still to be taken."
    if not running:
        name, needs_cover = words.session_name(day.session), day.session.status is Status.NEEDS_COVER
        sentence, detail = (
            f"{name} still needs cover." if needs_cover else f"Ready to run {name}.",
            "Press “Start this day”, then mark patients as they come and go.",
        )
    elif _is_left_over(day) and not is_by_hand:
        sentence = f"{words.session_name(day.session)} was never closed."
        detail = "Export its record if History should learn from it. Then close the day, to start today's."
    elif day.over:
        sentence = f"The day is done: {words.count(seen, 'patient')} seen by {words.clock(ahead.finish)}."
        detail = "Export the day's record, and History can learn from it."
    elif not is_predicted:
        sentence = f"{seen} seen so far, and {waiting} waiting."
    else:
        pace = (
            "on time"
            if abs(ahead.behind) < 3
            else f"{abs(ahead.behind):.0f} min {'late' if ahead.behind > 0 else 'early'}"
        )
        sentence = f"Running {pace}, likely to finish at {words.clock(ahead.finish)}."
    marks = zip(day.session.lines, day.visits, strict=True)
    free = sum(isinstance(line, Place) and visit.arrived is None for line, visit in marks)
    also_free = f", {words.count(free, 'place')} free" if free else ""
    figures = [
        Figure("Seen", f"{seen} of {len(day.visits) - free}", f"{waiting} waiting{also_free}"),
        Figure(
            "Likely finish",
            words.clock(ahead.finish),
            f"9 in 10 by {words.clock(ahead.finish_90)}",
        ),
        Figure(
            "Chance of overtime",
            words.percent(ahead.overtime_probability),
            f"ends {words.clock(day.session.end)}",
        ),
        Figure("Wait for those to come", words.minutes(ahead.wait), "on average"),
    ]
    return sentence, detail, figures if is_predicted else figures[:1]


def _is_left_over(day: LiveDay) -> bool:
    """Whether it is unfinished from an earlier date, and no night shift."""
    return day.session.date < today() and clock_on(day, clock.now()) < DAY and not day.over
