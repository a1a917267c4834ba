"""Whether a nurse sees patients first, and if so for how long, and with how many nurses and rooms."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Ints
from core.habits import Habits, WorkUpStaff
from core.steps.learn.habits.fitting import LATE_START, TURNAROUND, Fitted, ReplayFit
from core.steps.learn.habits.turns import Turns, turn_bounds
from core.steps.learn.recorded_sessions import RecordedSession


@dataclass(frozen=True)
class WorkUpParameters:
    # A patient who comes when a clinician has been free this many minutes is seen within this many, unless
    # there is a work-up. With one, under the share are; a share below the second makes it a suspect.
    free_for: float = 3.0
    promptly: float = 3.0
    share_seen_promptly: float = 0.2
    share_for_a_suspicion: float = 0.4
    least_cases: int = 12
    least_prompt: int = 3
    # A clinic keeps patients until their time if under this share of those who come these minutes early are
    # seen before it.
    share_seen_early: float = 0.01
    early: float = 5.0
    long_wait: float = 35.0  # minutes, which few work-ups take
    # Unless more than the first share of sessions start on time, a work-up that nothing else rules out may
    # be as long as the delay that all but the second share have.
    share_on_time: float = 0.03
    share_of_the_soonest: float = 0.15
    first_guess: float = 10.0
    most_nurses: int = 4
    # Where the ends of visits are unknown, a work-up shows as a lack of prompt starts: under this share of
    # the number that come within a few more minutes.
    share_of_the_soon: float = 0.08
    soon: float = 15.0
    # A late start is kept only if it explains this share of what is left. A work-up mostly hides one.
    share_explained: float = 0.03
    share_for_a_list: float = 0.15  # that its own figures must explain, for a list to be given them


PARAMETERS = WorkUpParameters()


class WorkUps(NamedTuple):
    """`minutes` are by the log's visit type.

    The other figures are found with them, as the stamps mix them up.
    """

    minutes: tuple[float, ...]
    staff: WorkUpStaff
    turnaround: float
    late_start: float
    in_arrival_order: bool


def shares_seen_promptly(kinds: Ints, is_prompt: Flags) -> dict[int, float]:
    """Return, by visit type, the share of those who came to a free clinician and were seen at once."""
    return {
        kind: float(is_prompt[kinds == kind].mean())
        for kind in np.flatnonzero(np.bincount(kinds) >= PARAMETERS.least_cases).tolist()
    }


def shows_a_work_up(kinds: Ints, is_prompt: Flags) -> bool | None:
    """Return whether those `seen_promptly` show a work-up, for any visit type. None if that is unclear."""
    cases, prompt = (
        np.append(np.bincount(kinds), len(kinds)),
        np.append(np.bincount(kinds, is_prompt), is_prompt.sum()),
    )
    if ((cases >= PARAMETERS.least_cases) & (prompt < PARAMETERS.share_seen_promptly * cases)).any():
        return True
    # A busy clinician is seldom free, but even a few prompt starts rule a work-up out.
    if is_prompt.sum() >= max(PARAMETERS.least_prompt, PARAMETERS.share_for_a_suspicion * len(is_prompt)):
        return False
    return None


def seen_promptly(recorded: Sequence[RecordedSession], turns: Turns) -> tuple[Ints, Flags]:
    """Return the visit type of each who came to a free clinician, and whether they were seen at once."""
    if not recorded:
        return np.empty(0, int), np.empty(0, bool)
    log = recorded[0].log
    are_kept = keeps_patients_until_their_time(recorded)
    rows = np.concatenate([_came_to_a_free_clinician(session, turns, are_kept) for session in recorded])
    # A clinician may keep an early patient until their time, which is no work-up.
    is_prompt = log.started[rows] - log.arrival[rows] <= max(PARAMETERS.promptly, log.stamps.step)
    is_prompt |= np.abs(log.started[rows] - log.booked[rows] - 0.5) <= 1
    return log.types.codes[rows], is_prompt


def keeps_patients_until_their_time(recorded: Sequence[RecordedSession]) -> bool:
    """Return whether many patients come early, but hardly any is seen before their booked time."""
    log, rows = recorded[0].log, np.concatenate([session.stamped for session in recorded])
    early = rows[log.arrival[rows] < log.booked[rows] - PARAMETERS.early]
    seen_early = (log.started[early] < log.booked[early] - 1).sum()
    return bool(
        len(early) > 3 * PARAMETERS.least_cases and seen_early < PARAMETERS.share_seen_early * len(early)
    )


def delay_that_may_be_a_work_up(recorded: Sequence[RecordedSession]) -> float:
    """Return the minutes of the late start that a work-up could explain, or 0 if sessions may start on time.

    This is for a clinician who is too seldom free to show a work-up in any other way.
    """
    late_starts = np.concatenate([np.empty(0), *(session.late_starts for session in recorded)])
    on_time = (late_starts <= PARAMETERS.promptly).sum()
    if len(late_starts) < PARAMETERS.least_cases or on_time > PARAMETERS.share_on_time * len(late_starts):
        return 0.0
    return float(np.quantile(late_starts, PARAMETERS.share_of_the_soonest).round())


def nobody_is_seen_promptly(recorded: Sequence[RecordedSession]) -> bool:
    """Return whether the starts alone show a work-up. Many are then seen soon, but hardly any at once."""
    delays = np.empty(0)
    for session in (each for each in recorded if each.stamped.size):
        started, came = session.log.started[session.stamped], session.log.arrival[session.stamped]
        is_called_on_time = np.abs(started - session.log.booked[session.stamped] - 0.5) <= 1
        delays = np.append(delays, (started - came)[(came > started[0]) & ~is_called_on_time])
    prompt, soon = ((delays <= minutes).sum() for minutes in (PARAMETERS.promptly, PARAMETERS.soon))
    return bool(soon >= 3 * PARAMETERS.least_cases and prompt < PARAMETERS.share_of_the_soon * soon)


def _came_to_a_free_clinician(session: RecordedSession, turns: Turns, are_kept: bool) -> Ints:
    """Return the rows of those who found a clinician free. Patients may be kept until their time."""
    log, rows = session.log, session.stamped
    if not rows.size or session.is_batched:
        return rows[:0]
    started, came = log.started[rows], log.arrival[rows]
    is_telling = np.ones(len(rows), bool)
    if are_kept:  # Whoever came well before their time may have had a work-up that nobody can see.
        is_telling, came = came >= log.booked[rows] - PARAMETERS.early, np.maximum(came, log.booked[rows])
    free_from = started + np.nan_to_num(log.minutes[rows], nan=np.inf) + PARAMETERS.free_for
    is_busy = (started <= came[:, None] + PARAMETERS.promptly) & (free_from > came[:, None])
    np.fill_diagonal(is_busy, False)
    is_free = (is_busy.sum(axis=1) < session.clinicians) & (came > started[: session.clinicians].max())
    # If someone has been waiting for long, the clinician is not free, but busy with what has no stamp.
    is_free &= ~((came < came[:, None] - PARAMETERS.long_wait) & (started > came[:, None])).any(axis=1)
    for pause in session.series.shape.breaks:  # A break may be taken late.
        is_free &= (came < pause.start - PARAMETERS.promptly) | (came > pause.start + 3 * pause.minutes)
    if session.unstamped.size:  # Each of these may be with the clinician until a later turn is taken.
        until = np.append(started, np.inf)[
            np.minimum(turn_bounds(session, turns) + session.clinicians - 1, len(rows))
        ]
        for since, over in zip(session.came_at(session.unstamped), until, strict=True):
            is_free &= (came < since - PARAMETERS.promptly) | (came > over)
    return rows[is_free & is_telling]


def fitted_work_ups(
    recorded: Sequence[RecordedSession], turns: Turns, may_have_one: Flags, may_change_order: bool
) -> WorkUps:
    """Return the work-ups that best explain the starts. `may_have_one` is by the log's visit type."""
    fit, by_misfit = ReplayFit(recorded, turns.defer, may_have_one), attrgetter("misfit")
    free = [*range(fit.lengths), TURNAROUND]
    guess = np.array([*[PARAMETERS.first_guess] * fit.lengths, 1.0, 0.0])
    orders = (False, True) if may_change_order else (turns.in_arrival_order,)

    def with_enough_staff(start_early: bool, in_arrival_order: bool) -> Fitted:
        habits = Habits(in_arrival_order=in_arrival_order, work_up=WorkUpStaff(start_early=start_early))
        return fit.improved(guess, habits, free)

    def with_the_best_staff(rough: Fitted, start_early: bool) -> Fitted:
        staffings = _staffings(max(session.clinicians for session in recorded), start_early)
        tried = (replace(rough.habits, work_up=staff) for staff in staffings)
        return min((fit.improved(rough.figures, habits, free) for habits in tried), key=by_misfit)

    best = with_the_best_staff(with_enough_staff(False, orders[0]), start_early=False)
    # Trying every number of nurses and rooms is slow, so an early start gets that only if it promises well.
    early = min((with_enough_staff(True, order) for order in orders), key=by_misfit)
    same_staff = replace(best.habits.work_up or WorkUpStaff(), start_early=True)
    as_staffed = fit.improved(early.figures, replace(best.habits, work_up=same_staff), free)
    if min(early.misfit, as_staffed.misfit) < best.misfit:
        best = min(as_staffed, with_the_best_staff(early, start_early=True), key=by_misfit)
    if may_change_order:
        other_order = replace(best.habits, in_arrival_order=not best.habits.in_arrival_order)
        best = min(best, fit.improved(best.figures, other_order, free), key=by_misfit)
    return _found(fit, _with_any_late_start(fit, fit.improved(best.figures, best.habits, free), free))


def for_one_list(
    recorded: Sequence[RecordedSession], turns: Turns, shared: WorkUps, may_change_order: bool
) -> WorkUps:
    """Return the `shared` work-ups with this list's own order, late start and time between patients.

    They are returned as they are, unless its own explain its starts clearly better.
    """
    fit = ReplayFit(recorded, turns.defer, np.zeros(len(shared.minutes), bool), work_ups=shared.minutes)
    habits = Habits(in_arrival_order=shared.in_arrival_order, work_up=shared.staff)
    as_shared = fit.improved(np.array([0.0, shared.turnaround, shared.late_start]), habits, [])
    tried = []
    for order in (False, True) if may_change_order else (shared.in_arrival_order,):
        punctual = np.array([0.0, shared.turnaround, 0.0])
        first = fit.improved(punctual, replace(habits, in_arrival_order=order), [TURNAROUND])
        tried.append(_with_any_late_start(fit, first, [TURNAROUND]))
    own = min(tried, key=attrgetter("misfit"))
    return _found(fit, own) if own.misfit < (1 - PARAMETERS.share_for_a_list) * as_shared.misfit else shared


def _with_any_late_start(fit: ReplayFit, punctual: Fitted, free: list[int]) -> Fitted:
    starts = (np.append(punctual.figures[:LATE_START], minutes) for minutes in (8.0, 20.0))
    tried = (fit.improved(each, punctual.habits, [*free, LATE_START]) for each in starts)
    late = min(tried, key=attrgetter("misfit"))
    return late if late.misfit < (1 - PARAMETERS.share_explained) * punctual.misfit else punctual


def _found(fit: ReplayFit, best: Fitted) -> WorkUps:
    *_, turnaround, late_start = best.figures.round(1).tolist()
    minutes, staff = tuple(fit.by_type(best.figures).round(1).tolist()), best.habits.work_up or WorkUpStaff()
    return WorkUps(minutes, staff, turnaround, late_start, best.habits.in_arrival_order)


def _staffings(clinicians: int, start_early: bool) -> Iterator[WorkUpStaff]:
    yield WorkUpStaff(None, None, start_early)
    for nurses in range(1, PARAMETERS.most_nurses + 1):
        for rooms in sorted(
            {max(nurses, clinicians), nurses + 1, nurses + clinicians, nurses + clinicians + 1}
        ):
            yield WorkUpStaff(nurses, rooms, start_early)
        yield WorkUpStaff(nurses, None, start_early)
