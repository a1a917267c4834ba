"""Learning, step by step, how a clinic's sessions work: its lists, its places and then its habits.

Lists that clearly work differently each have a way of working of their own.
Each habit is counted where the records show it clearly, unless the user's corrections say otherwise.
"""

import math
from dataclasses import replace

import numpy as np

from core.arrays import Flags
from core.habits import Habits
from core.history.bookings import LoggedBooking, bookings_of, has_booked_times, without_strays
from core.history.corrections import Habit, is_counted
from core.history.learn import Punctuality, learn
from core.history.log import VisitLog
from core.history.sessions import minutes_by_type
from core.history.shared_lists import under_one_name, with_those_who_saw_them
from core.history.slots import slot_minutes, usual_slots
from core.history.unplaced_visits import add_ons, walk_ins
from core.steps.learn.habits.extra_patients import ExtraRates
from core.steps.learn.habits.late_starts import LateStarts
from core.steps.learn.habits.no_shows import lead_effect
from core.steps.learn.habits.teams import Teams
from core.steps.learn.habits.ways import WayOfWorking, ways_of_working, with_lengths
from core.steps.learn.habits.work_ups import WorkUps
from core.steps.learn.recorded_sessions import RecordedSession, recorded_sessions
from core.steps.learn.series import Series, Weeks

_MOST_CLINICIANS = 100
_MOST_SESSIONS_FOR_A_HABIT = 3000  # the latest: more would only take longer


class Learning:
    """All that a log shows of its sessions.

    `log` has each row under the clinician whose list it was on, and `seers` has the code of whoever saw it.
    `as_read` has each row under the latter. The `lessons` are net of hurrying, which is in the `ways`.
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
        net = self.log.minutes
        for way in self.ways:
            if way.hurrying and way.hurry:
                net = net / way.hurrying.factors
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
        self.ways = ways_of_working(self.timed, self.seers, self._said)
        self._way_of = {code: way for way in self.ways for code in way.lists}
        if from_starts := {row: length for way in self.ways for row, length in way.from_starts.items()}:
            self.log = with_lengths(self.log, from_starts)
        if from_starts or self.work_ups:
            self.recorded = [
                replace(each, log=self.log, has_work_ups=bool(self.way_of(each.series).work_ups))
                for each in self.recorded
            ]
        fitted = {code: way.work_ups.late_start for code, way in self._way_of.items() if way.work_ups}
        self.late_starts = LateStarts(self.recorded if self.has_times else [], fitted)
        booked = self.timed if self.has_booked_times else []
        self.on_the_day = ExtraRates(booked, lambda session: session.unplaced)
        self.overbooked = ExtraRates(booked, lambda session: session.use.on_top)
        self.lead_effect = lead_effect(booked)

    def way_of(self, series: Series) -> WayOfWorking:
        """Return how this series works. A list without recent sessions is taken to work as most do."""
        return self._way_of.get(series.clinician, self.ways[0])

    def punctuality_of(self, way: WayOfWorking) -> Punctuality | None:
        """Return how late patients come to the sessions that work in this way."""
        clinics = self.lessons.punctuality
        return (way.punctuality or clinics) if clinics and len(self.ways) > 1 else clinics

    def habits_of(self, way: WayOfWorking) -> Habits:
        """Return the habits with which the model plays the sessions that work in this way."""
        # Without arrivals the exact engines can be used, and a varying start matters too little to lose them.
        is_start_played = self.lessons.punctuality is not None and not way.work_ups
        return replace(way.habits, late_start_sd=self.late_starts.sd if is_start_played else 0.0)

    @property
    def work_ups(self) -> WorkUps | None:
        """Those of the lists that have any. Their `minutes` are the same for all."""
        return next((way.work_ups for way in self.ways if way.work_ups), None)

    @property
    def counts_extras(self) -> bool:
        return is_counted(Habit.EXTRAS, self._said, True)

    @property
    def no_shows_by_lead(self) -> float:
        effect = self.lead_effect
        return effect.slope if effect and is_counted(Habit.LEAD_TIME, self._said, effect.is_clear) else 0.0


def with_every_length(log: VisitLog) -> VisitLog:
    """Return the log with the lengths that only the next start can show, if check-outs were in batches."""
    if log.date_question or not log.lacks_check_outs.any():
        return log
    return replace(log, minutes=Learning(log).log.minutes)
