"""A way of working: the order, the time between patients, the work-up and the hurrying of some lists."""

from collections import defaultdict
from dataclasses import replace
from functools import cached_property

import numpy as np

from core.arrays import Ints
from core.habits import Habits, Hurry
from core.history.corrections import Corrections, Habit, is_counted
from core.history.learn import Punctuality
from core.history.log import VisitLog
from core.steps.learn.habits import work_ups
from core.steps.learn.habits.differences import lists_that_work_alike
from core.steps.learn.habits.fitting import fitted_turnaround, spread_of_a_turnaround
from core.steps.learn.habits.gaps import gaps_in, lengths_from_starts
from core.steps.learn.habits.hurrying import hurrying_in
from core.steps.learn.habits.late_starts import LateStarts
from core.steps.learn.habits.turns import turns_in
from core.steps.learn.recorded_sessions import RecordedSession, punctuality_in

_LEAST_SESSIONS = 15  # for a list to be fitted by itself


class WayOfWorking:
    """The habits that these `sessions` show. `seers` has the code of whoever saw each row of the log.

    `lists` are the codes of the clinicians whose lists they are. `from_starts` has, by row, the lengths of
    batched visits that only the next start can show. Its work-ups may have been `fitted` already.
    """

    def __init__(
        self,
        sessions: list[RecordedSession],
        seers: Ints,
        said: Corrections,
        fitted: work_ups.WorkUps | None = None,
    ) -> None:
        self.sessions, self._said = sessions, said
        self.lists = sorted({session.series.clinician for session in sessions})
        self.turns = turns_in(sessions, said.get(Habit.ARRIVAL_ORDER))
        self.gaps = gaps_in(sessions, self.turns, seers, said.get(Habit.INTERRUPTIONS))
        self.from_starts = lengths_from_starts(
            sessions, self.turns, seers, self.gaps.mean if self.gaps else 0.0
        )
        if self.from_starts:
            log = with_lengths(sessions[0].log, self.from_starts)
            self.sessions = [replace(session, log=log) for session in sessions]
        cases = work_ups.seen_promptly(self.sessions, self.turns)
        self.seen_promptly = work_ups.shares_seen_promptly(*cases)
        self.shows_work_ups = bool(work_ups.shows_a_work_up(*cases))
        self.work_ups = fitted or self._fitted_work_ups()
        if self.work_ups:
            self.turns = replace(self.turns, in_arrival_order=self.work_ups.in_arrival_order)
        self._fitted_turnaround = self.work_ups.turnaround if self.work_ups else self._turnaround_of_teams()
        self.hurrying = hurrying_in(self.sessions, self.turns, seers)

    @cached_property
    def unavoidable_delay(self) -> float:
        """The minutes of the late start that may be a work-up, where the records can show neither."""
        if self.work_ups or self.seen_promptly or Habit.WORK_UP in self._said:
            return 0.0
        return work_ups.delay_that_may_be_a_work_up(self.sessions)

    def _fitted_work_ups(self) -> work_ups.WorkUps | None:
        stamped = [each for each in self.sessions if np.isfinite(each.log.minutes[each.stamped]).any()]
        if not (stamped and is_counted(Habit.WORK_UP, self._said, self.shows_work_ups)):
            return None
        shares = np.array(
            [self.seen_promptly.get(kind, 0.0) for kind in range(len(stamped[0].log.types.names))]
        )
        may_have_one = (shares < work_ups.PARAMETERS.share_for_a_suspicion) | (not self.shows_work_ups)
        is_on_these_lists = np.zeros(len(shares), bool)
        for session in stamped:
            is_on_these_lists[session.log.types.codes[session.rows]] = True
        fitted = work_ups.fitted_work_ups(
            stamped, self.turns, may_have_one & is_on_these_lists, Habit.ARRIVAL_ORDER not in self._said
        )
        return fitted if any(fitted.minutes) else None

    def _turnaround_of_teams(self) -> float | None:
        """Return the time between patients, where a team's gaps cannot be trusted to show it.

        While one member is at their notes, a colleague takes whoever is waiting, so the long gaps go unseen.
        """
        teams = [
            each
            for each in self.sessions
            if each.clinicians > 1 and not each.is_batched and each.stamped.size
        ]
        is_plain = self.gaps and not self.gaps.vary and not any(each.unstamped.size for each in teams)
        if 2 * len(teams) <= len(self.sessions) or is_plain or self._said.get(Habit.INTERRUPTIONS) == 0:
            return None
        late_starts = LateStarts(self.sessions)
        late = [late_starts.on(each.series, each.day) for each in teams]
        habits = Habits(in_arrival_order=self.turns.in_arrival_order)
        return fitted_turnaround(teams, self.turns.defer, habits, late, self.gaps.mean if self.gaps else 1.0)

    @cached_property
    def punctuality(self) -> Punctuality | None:
        return punctuality_in(self.sessions)

    @property
    def is_turnaround_fitted(self) -> bool:
        return self._fitted_turnaround is not None

    @property
    def hurry(self) -> Hurry | None:
        """The hurrying that the model counts."""
        if self.hurrying and is_counted(Habit.HURRY, self._said, self.hurrying.is_clear):
            return self.hurrying.hurry if self.hurrying.hurry.for_each else None
        return None

    @property
    def turnaround(self) -> float | None:
        """The average minutes between patients, or None if the log cannot tell."""
        if self._fitted_turnaround is not None:
            return self._fitted_turnaround
        return self.gaps.mean if self.gaps else None

    @property
    def habits(self) -> Habits:
        """All of these but the spread of late starts, which is learned for the whole clinic."""
        turnaround_sd = self.gaps.sd if self.gaps else 0.0
        if (minutes := self._fitted_turnaround) is not None:
            turnaround_sd = spread_of_a_turnaround(minutes)
            if Habit.INTERRUPTIONS in self._said:
                turnaround_sd = minutes if self._said[Habit.INTERRUPTIONS] else 0.0
        return Habits(
            turnaround_sd=turnaround_sd,
            hurry=self.hurry,
            in_arrival_order=self.turns.in_arrival_order,
            work_up=self.work_ups.staff if self.work_ups else None,
        )


def ways_of_working(recorded: list[RecordedSession], seers: Ints, said: Corrections) -> list[WayOfWorking]:
    """Return the ways in which these sessions work, the commonest first. There is always one."""
    ways = []
    for sessions, own_corrections in lists_that_work_alike(recorded, seers, said):
        ways += _parted_beside_a_work_up(
            WayOfWorking(sessions, seers, own_corrections), seers, own_corrections
        )
    return sorted(ways, key=lambda way: len(way.sessions), reverse=True)


def _parted_beside_a_work_up(way: WayOfWorking, seers: Ints, said: Corrections) -> list[WayOfWorking]:
    """Part lists that share their work-ups but little else. Only a replay of each can tell that."""
    if not way.work_ups or len(way.lists) < 2 or way.from_starts:
        return [way]
    by_figures = defaultdict(set)
    for code in way.lists:
        own = [each for each in way.sessions if each.series.clinician == code and each.stamped.size]
        figures = way.work_ups
        if len(own) >= _LEAST_SESSIONS:
            figures = work_ups.for_one_list(own, way.turns, figures, Habit.ARRIVAL_ORDER not in said)
        by_figures[figures].add(code)
    if len(by_figures) == 1:
        return [way]
    return [
        WayOfWorking([each for each in way.sessions if each.series.clinician in codes], seers, said, figures)
        for figures, codes in by_figures.items()
    ]


def with_lengths(log: VisitLog, lengths: dict[int, float]) -> VisitLog:
    """Return the log with these minutes, which are by row."""
    minutes = log.minutes.copy()
    minutes[list(lengths)] = list(lengths.values())
    return replace(log, minutes=minutes)
