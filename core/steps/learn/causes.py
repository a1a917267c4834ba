"""Why the model may not match the records, each with the setting that would mend it if there is one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from core.history.corrections import Habit
from core.steps.learn.findings import findings_of
from core.steps.learn.habits import work_ups
from core.steps.learn.habits.gaps import gaps_of
from core.steps.learn.habits.ways import WayOfWorking
from core.steps.learn.learning import Learning
from core.steps.learn.notes import first_few

_SHARE_OVERLAPPING = 0.1  # of the visits, from which a second clinician is suspected
_SHARE_STARTING_TOGETHER = 0.08
_SHARE_BY_ARRIVAL = 0.4  # of the conflicts between the two orders
_LONG_GAP, _MINUTES_UNEXPLAINED = 10, 3  # minutes; and those of such gaps in a session
_LEAST_CASES = 30
_MOST_BEYOND_THE_PLACES = 1.1  # times the patients that the model gives a full session


class Cause(NamedTuple):
    """A likely cause in words. The `mend` is a habit and the value to give it, or None to learn it again."""

    words: str
    mend: tuple[Habit, int | None] | None = None


def faults_in(learning: Learning) -> Iterator[Cause]:
    """Yield what makes the model wrong even if its waits happen to match the records."""
    said, sessions = learning.log.corrections, [each for each in learning.timed if each.series.goes_on]
    if learning.teams.are_stamped_early and Habit.TEAM not in said:
        yield Cause(
            "Visits overlap but end one after another, so they seem to be stamped as starting when a nurse "
            "takes the patient in. If the export has the clinician's own start, choose that column as the "
            "start of the visit."
        )
    is_batched = any(way.from_starts for way in learning.ways)
    never_overlap = all(team.clinicians == 1 for team in learning.teams.shown.values())
    can_tell = not (is_batched or learning.teams.are_stamped_early) and any(way.gaps for way in learning.ways)
    # A long time between patients would otherwise be fitted, and make up for the clinician who is not there.
    if said.get(Habit.TEAM, 1) > 1 and never_overlap and can_tell:
        yield Cause(
            f"You have set {said[Habit.TEAM]} clinicians on every list, but visits hardly ever overlap.",
            (Habit.TEAM, None),
        )
    if is_batched and Habit.TEAM not in said and _start_together(learning):
        yield Cause(
            "Visits often start together, as a team's do, but batched check-outs hide how long they took. "
            "If the export says who saw each patient, choose that column as the clinician."
        )
    unfitted = [way for way in learning.ways if way.from_starts and not way.work_ups]
    if Habit.WORK_UP not in said and any(work_ups.nobody_is_seen_promptly(way.sessions) for way in unfitted):
        yield Cause(
            "Hardly anyone is seen at once, so a nurse seems to see patients first. With check-outs in a "
            "batch, that time cannot be told from the clinician's."
        )
    if learning.has_booked_times and sessions:
        held = sum(len(each.rows) for each in sessions)
        modelled = float(sum(len(each.series.shape.places) for each in sessions))
        for rates in (learning.on_the_day, learning.overbooked) if learning.counts_extras else ():
            modelled += sum(rates.in_a_session(each.series) for each in sessions)
        if held > _MOST_BEYOND_THE_PLACES * modelled:
            more = (
                f"Sessions hold {(held - modelled) / len(sessions):.1f} "
                "more patients than the model gives them."
            )
            yield Cause(more, None if learning.counts_extras else (Habit.EXTRAS, None))


def causes_of(learning: Learning, is_worse: bool) -> tuple[Cause, ...]:
    """Return the likely causes. The records show more waiting or overtime than the model if it `is_worse`."""
    overruled = [
        Cause(finding.sentence, (finding.habit, None))
        for finding in findings_of(learning)
        if finding.counted != finding.shown
    ]
    signs = _signs_of_more if is_worse else _signs_of_less
    found = overruled or [cause for way in learning.ways for cause in signs(way, learning)]
    for way in learning.ways:
        is_settled = (
            Habit.ARRIVAL_ORDER in learning.log.corrections or way.work_ups or way.turns.in_arrival_order
        )
        if (way.turns.arrival_wins or 0) >= _SHARE_BY_ARRIVAL and not is_settled:
            found.append(Cause("Patients are often seen in order of arrival.", (Habit.ARRIVAL_ORDER, 1)))
    is_by_arrival = any(way.turns.in_arrival_order for way in learning.ways)
    if is_by_arrival and Habit.ARRIVAL_ORDER not in learning.log.corrections:
        unsure = (
            "Patients may be seen in booked order after all, which blocks or a work-up make hard to tell."
        )
        found.append(Cause(unsure, (Habit.ARRIVAL_ORDER, 0)))
    if learning.work_ups and not found:
        found.append(
            Cause(
                "The work-up is only worked out from the delays, and may be wrong. If you know its length, "
                "type that under Visit types, and use the model anyway."
            )
        )
    return tuple(dict.fromkeys(found)) or (Cause(_GUESSES[is_worse]),)


def lists_differ(learning: Learning, names: list[str], is_worse: bool) -> tuple[Cause, ...]:
    """Return the causes for a model that matches the whole clinic, but not these clinicians' lists."""
    where = Cause(f"It matches the clinic as a whole, but not the sessions with {first_few(names)}.")
    return (where, *causes_of(learning, is_worse))


_GUESSES = {
    True: "The export may lack some work, such as walk-ins or calls, or days may differ more than chance.",
    False: "Clinicians may get help when they are late, or visits may be stamped before they begin.",
}


def _gaps(way: WayOfWorking, learning: Learning) -> np.ndarray:
    return np.concatenate([np.empty(0), *(gaps_of(each, way.turns, learning.seers) for each in way.sessions)])


def _signs_of_more(way: WayOfWorking, learning: Learning) -> Iterator[Cause]:
    """Yield what the log shows that would give more waiting than the model has."""
    log, gaps, sessions = learning.log, _gaps(way, learning), len(way.sessions)
    if not way.work_ups and (long := gaps[gaps > _LONG_GAP].sum()) >= _MINUTES_UNEXPLAINED * sessions:
        yield Cause(
            f"For about {long / sessions:.0f} min a session, patients wait while nobody is recorded as being "
            "seen. That may be visits, a meeting or a break that the export lacks."
        )
    is_suspected = min(way.seen_promptly.values(), default=1) < work_ups.PARAMETERS.share_for_a_suspicion
    if is_suspected and not way.work_ups:
        yield Cause(
            "Few patients are seen at once, even by a free clinician. A nurse may see them first.",
            (Habit.WORK_UP, 1),
        )
    if work_ups.keeps_patients_until_their_time(way.sessions):
        yield Cause(
            "Nobody is seen before their time, while in the model a free clinician sees early patients."
        )
    if learning.has_booked_times and learning.lessons.punctuality is None:
        yield Cause(
            "The log has no arrival times, so a patient who came late counts as having waited. If the export "
            "has them, choose that column as the arrival time."
        )
    if len(log.types.names) == 1 and len(np.unique(log.slots[log.slots > 0])) > 1:
        yield Cause(
            "The log has no visit types, so the model takes long slots and short ones for the same visit. If "
            "the export has them, choose that column as the visit type."
        )


def _signs_of_less(way: WayOfWorking, learning: Learning) -> Iterator[Cause]:
    """Yield what the log shows that would give less waiting than the model has."""
    if learning.has_booked_times and learning.lessons.punctuality is None:
        yield Cause(
            "The log has no arrival times, so the model cannot see patients early, as your clinicians may. "
            "If the export has them, choose that column as the arrival time."
        )
    gaps, most = _gaps(way, learning), max(session.clinicians for session in way.sessions)
    if gaps.size >= _LEAST_CASES and (overlapping := np.mean(gaps < -2)) > _SHARE_OVERLAPPING:
        yield Cause(
            f"{overlapping:.0%} of visits begin before the last has ended, so another clinician may be "
            "helping, or visits may be stamped before they begin.",
            (Habit.TEAM, most + 1),
        )
    if way.hurrying and way.hurrying.is_suspected and not way.hurry:
        yield Cause("Visits may get shorter when more patients are waiting.", (Habit.HURRY, 1))


def _start_together(learning: Learning) -> bool:
    alone = (each for each in learning.timed if each.is_batched and len(each.members) < 2)
    between = np.concatenate([np.empty(0), *(np.diff(each.log.started[each.stamped]) for each in alone)])
    return len(between) >= _LEAST_CASES and bool(
        np.mean(between <= 0.15 * between.mean()) > _SHARE_STARTING_TOGETHER
    )
