"""Learning, step by step, how a clinic's sessions work: its lists, its places and then its habits.

Each habit is counted where the records show it clearly, unless the user's corrections say otherwise.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from core.arrays import Flags
from core.habits import Habits, Hurry
from core.history.bookings import LoggedBooking, bookings_of, has_booked_times, without_strays
from core.history.corrections import Habit, is_counted
from core.history.learn import learn
from core.history.log import VisitLog
from core.history.sessions import minutes_by_type
from core.history.shared_lists import under_one_name, with_those_who_saw_them
from core.history.slots import slot_minutes, usual_slots
from core.history.unplaced_visits import add_ons, walk_ins
from core.steps.learn.habits import work_ups
from core.steps.learn.habits.extra_patients import ExtraRates
from core.steps.learn.habits.fitting import fitted_turnaround, spread_of_a_turnaround
from core.steps.learn.habits.gaps import gaps_in, lengths_from_starts
from core.steps.learn.habits.hurrying import hurrying_in
from core.steps.learn.habits.late_starts import LateStarts
from core.steps.learn.habits.no_shows import lead_effect
from core.steps.learn.habits.teams import Teams
from core.steps.learn.habits.turns import turns_in
from core.steps.learn.recorded_sessions import RecordedSession, recorded_sessions
from core.steps.learn.series import Weeks

_MOST_CLINICIANS = 100
_MOST_SESSIONS_FOR_A_HABIT = 3000  # the latest: more would only take longer


class Learning:
    """All that a log shows of its sessions.

    `log` has each row under the clinician whose list it was on, and `seers` has the code of whoever saw it.
    `as_read` has each row under the latter. The `lessons` are net of hurrying, which is in `habits`.
    """

    def __init__(self, log: VisitLog) -> None:
        if log.date_question:
            raise log.date_question
        owners, seers = with_those_who_saw_them(log)
        self.as_read, log = replace(log, clinicians=seers), replace(log, clinicians=owners)
        self.seers, self._said = seers.codes, log.corrections
        self.names = [*seers.names, ""]  # by code, where −1 is nobody's
        self.has_booked_times = has_booked_times(log)
        self.log = under_one_name(log) if self.has_booked_times and self._said.get(Habit.TEAM) != 1 else log
        self._learn_the_weeks()
        self.teams = Teams(self.recorded, self.seers, self._said.get(Habit.TEAM))
        self.recorded: list[RecordedSession] = self.teams.sessions
        self._learn_the_habits()
        net = self.log.minutes / self.hurrying.factors if self.hurrying and self.hurry else self.log.minutes
        has_teams = any(session.clinicians > 1 for session in self.recorded)
        self.lessons = learn(
            replace(self.as_read, minutes=net), self.unplaced if self.counts_extras else None, has_teams
        )

    @property
    def has_times(self) -> bool:
        """Whether the log says when patients were due: by their booked times, or else by their arrivals."""
        return self.has_booked_times or bool(np.isfinite(self.log.booked).any())

    @property
    def timed(self) -> list[RecordedSession]:
        """The sessions that habits are learned from."""
        return self.recorded[-_MOST_SESSIONS_FOR_A_HABIT:] if self.has_times else []

    def _learn_the_weeks(self) -> None:
        log, slots = self.log, usual_slots(self.log)
        means = [mean or None for mean in minutes_by_type(log, else_overall=False).tolist()]
        self.unplaced: Flags = np.zeros(len(log.minutes), bool)
        if self.has_booked_times:
            self.unplaced = walk_ins(log) | add_ons(log, slot_minutes(log, slots, means))
        self.bookings: list[LoggedBooking] = []
        if len(log.clinicians.names) <= _MOST_CLINICIANS:
            placed = replace(log, attended=log.attended & ~self.unplaced, missed=log.missed & ~self.unplaced)
            self.bookings = without_strays(bookings_of(placed, slots, means))
        may_have_blocks = is_counted(Habit.BLOCKS, self._said, True)
        self.weeks = Weeks(self.bookings, self.has_booked_times, may_have_blocks)
        if not self.has_booked_times:  # Everyone is due when they come.
            has_arrivals = (
                np.isfinite(log.arrival[log.attended]).mean() > 0.5 if log.attended.any() else False
            )
            booked = np.fmin(log.arrival, log.started) if has_arrivals else np.full(len(log.booked), math.nan)
            self.log = replace(log, booked=booked)
        elif self.unplaced.any():
            came = np.where(np.isnan(log.booked), np.fmin(log.arrival, log.started), log.booked)
            self.log = replace(log, booked=np.where(self.unplaced, came, log.booked))
        self.recorded = recorded_sessions(self.log, self.weeks, self.unplaced)

    def _learn_the_habits(self) -> None:
        said = self._said
        self.turns = turns_in(self.timed, said.get(Habit.ARRIVAL_ORDER))
        self.gaps = gaps_in(self.timed, self.turns, self.seers, said.get(Habit.INTERRUPTIONS))
        self._mend_batched_lengths()
        self.seen_promptly = work_ups.shares_seen_promptly(self.timed, self.turns)
        self.work_ups = self._fitted_work_ups()
        if self.work_ups:
            self.recorded = [replace(session, has_work_ups=True) for session in self.recorded]
            self.turns = replace(self.turns, in_arrival_order=self.work_ups.in_arrival_order)
        self.late_starts = LateStarts(
            self.recorded if self.has_times else [], self.work_ups.late_start if self.work_ups else None
        )
        self._fitted_turnaround = self.work_ups.turnaround if self.work_ups else self._turnaround_of_teams()
        self.hurrying = hurrying_in(self.timed, self.turns, self.seers)
        booked = self.timed if self.has_booked_times else []
        self.on_the_day = ExtraRates(booked, lambda session: session.unplaced)
        self.overbooked = ExtraRates(booked, lambda session: session.use.on_top)
        self.lead_effect = lead_effect(booked)

    def _mend_batched_lengths(self) -> None:
        turnaround = self.gaps.mean if self.gaps else 0.0
        self.from_starts = lengths_from_starts(self.timed, self.turns, self.seers, turnaround)
        if self.from_starts:
            minutes = self.log.minutes.copy()
            minutes[list(self.from_starts)] = list(self.from_starts.values())
            self.log = replace(self.log, minutes=minutes)
            self.recorded = [replace(session, log=self.log) for session in self.recorded]

    @property
    def shows_work_ups(self) -> bool:
        return any(share < work_ups.PARAMETERS.share_seen_promptly for share in self.seen_promptly.values())

    def _fitted_work_ups(self) -> work_ups.WorkUps | None:
        stamped = [each for each in self.timed if np.isfinite(self.log.minutes[each.stamped]).any()]
        if not (stamped and is_counted(Habit.WORK_UP, self._said, self.shows_work_ups)):
            return None
        shares = [self.seen_promptly.get(kind, 0.0) for kind in range(len(self.log.types.names))]
        may_have_one = (np.array(shares) < work_ups.PARAMETERS.share_for_a_suspicion) | (
            not self.shows_work_ups
        )
        fitted = work_ups.fitted_work_ups(
            stamped, self.turns, may_have_one, Habit.ARRIVAL_ORDER not in self._said
        )
        return fitted if any(fitted.minutes) else None

    def _turnaround_of_teams(self) -> float | None:
        """Return the time between patients, where a team's gaps cannot be trusted to show it.

        While one member is at their notes, a colleague takes whoever is waiting, so the long gaps go unseen.
        """
        teams = [
            each for each in self.timed if each.clinicians > 1 and not each.is_batched and each.stamped.size
        ]
        is_plain = self.gaps and not self.gaps.vary and not any(each.unstamped.size for each in teams)
        if 2 * len(teams) <= len(self.timed) or is_plain or self._said.get(Habit.INTERRUPTIONS) == 0:
            return None
        late = [self.late_starts.on(each.series, each.day) for each in teams]
        habits = Habits(in_arrival_order=self.turns.in_arrival_order)
        return fitted_turnaround(teams, self.turns.defer, habits, late, self.gaps.mean if self.gaps else 1.0)

    @property
    def is_turnaround_fitted(self) -> bool:
        return self._fitted_turnaround is not None

    @property
    def counts_extras(self) -> bool:
        return is_counted(Habit.EXTRAS, self._said, True)

    @property
    def hurry(self) -> Hurry | None:
        if self.hurrying and is_counted(Habit.HURRY, self._said, self.hurrying.is_clear):
            return self.hurrying.hurry if self.hurrying.hurry.for_each else None
        return None

    @property
    def no_shows_by_lead(self) -> float:
        effect = self.lead_effect
        return effect.slope if effect and is_counted(Habit.LEAD_TIME, self._said, effect.is_clear) else 0.0

    @property
    def turnaround(self) -> float | None:
        """The average minutes between patients, or None if the log cannot tell."""
        if self._fitted_turnaround is not None:
            return self._fitted_turnaround
        return self.gaps.mean if self.gaps else None

    @cached_property
    def habits(self) -> Habits:
        """Those that all the sessions share."""
        turnaround_sd = self.gaps.sd if self.gaps else 0.0
        if (minutes := self._fitted_turnaround) is not None:
            turnaround_sd = spread_of_a_turnaround(minutes)
            if Habit.INTERRUPTIONS in self._said:
                turnaround_sd = minutes if self._said[Habit.INTERRUPTIONS] else 0.0
        # Without arrivals the exact engines can be used, and a varying start matters too little to lose them.
        needs_simulation = self.lessons.punctuality is not None
        return Habits(
            late_start_sd=self.late_starts.sd if needs_simulation else 0.0,
            turnaround_sd=turnaround_sd,
            hurry=self.hurry,
            in_arrival_order=self.turns.in_arrival_order,
            work_up=self.work_ups.staff if self.work_ups else None,
        )


def with_every_length(log: VisitLog) -> VisitLog:
    """Return the log with the lengths that only the next start can show, if check-outs were in batches."""
    if log.date_question or not log.lacks_check_outs.any():
        return log
    return replace(log, minutes=Learning(log).log.minutes)
