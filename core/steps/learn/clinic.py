"""A log goes in, and the clinic that it shows comes out, ready to be looked over and corrected."""

import datetime
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from core.clock import today
from core.doubt import ClinicDoubt
from core.habits import Hurry, WorkUpStaff
from core.history.blocks import is_in_blocks
from core.history.corrections import Correction, Habit
from core.history.learn import Lessons
from core.history.log import VisitLog
from core.history.returns import regulars
from core.history.templates import Shape
from core.people import VisitType
from core.roster.absence import Leave
from core.roster.public_holidays import countries, holiday_on
from core.session.rules import RuleKind
from core.session.tiling import tiling
from core.steps.learn import notes, usual_week
from core.steps.learn.ahead import likely_leave
from core.steps.learn.booking_ahead import Cancellations, PlacesHeld, cancellations, share_filled
from core.steps.learn.check import Check, checked
from core.steps.learn.doubts import doubt_in_the_clinic, doubt_in_types
from core.steps.learn.findings import Finding, findings_of
from core.steps.learn.habits.no_shows import late_cancellations
from core.steps.learn.learning import Learning
from core.steps.learn.lessons import learned_type
from core.steps.learn.recorded_sessions import waits_of
from core.steps.learn.replay import Replay, replayed
from core.steps.learn.series import Series
from core.workspace.extras import Arrivals, CurrentBooking, Extras, Overbooked
from core.workspace.lines import Place
from core.workspace.ordering import spread_evenly
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession, Mode

_LATELY = 91  # days


@dataclass(frozen=True)
class LearnedClinic:
    """Types and clinicians have the log's names, and a blank clinician is the only one. None is unknown.

    `unseen` gives the types that each clinician does not see. `leave` is likely, and for the user to confirm.
    The `stopped` sessions ran until lately. The user may put them back. `types` are the visit types as
    they were learned. The `findings` say which habits the clinic has, and `check` whether the model matches.

    No log shows the last two fields, which are the user's answers, or None to leave the workspace's own.
    Unless there are `chosen_holidays`, a new clinic gets those of the computer's `country`.
    """

    lessons: Lessons = field(compare=False)
    has_status: bool
    pattern: tuple[PatternSession, ...]
    unseen: dict[str, tuple[str, ...]]
    cancellations: float | None
    weeks_away: float | None
    country: str
    leave: tuple[Leave, ...]
    notes: tuple[str, ...]
    stopped: tuple[PatternSession, ...] = ()
    corrected_types: dict[str, VisitType] = field(default_factory=dict)
    chosen_days: dict[str, float] = field(default_factory=dict)  # by which each type books ahead
    filled: dict[str, float | None] = field(
        default_factory=dict
    )  # of each type's places, if its list is long
    clinic_cancellations: float = 0.0
    withdrawn: float = 0.0
    regulars: dict[str, str] = field(default_factory=dict, repr=False)
    types: tuple[VisitType, ...] = ()
    findings: tuple[Finding, ...] = ()
    check: Check = field(default_factory=Check)
    doubt: ClinicDoubt = field(default_factory=ClinicDoubt)
    no_shows_by_lead: float = 0.0
    late_cancellations: float = 0.0
    corrections: tuple[Correction, ...] = ()
    chosen_holidays: str | None = None
    save_patients: bool | None = None

    @property
    def holidays(self) -> str:
        return self.country if self.chosen_holidays is None else self.chosen_holidays

    def leave_beside(self, holidays: str) -> tuple[Leave, ...]:
        """Return the likely leave, without the single days that this region's holidays explain."""
        return tuple(spell for spell in self.leave if not is_a_holiday(spell, holidays))

    @cached_property
    def visit_types(self) -> list[VisitType]:
        return [self.corrected_types.get(kind.name, kind) for kind in self.types]

    @property
    def places_a_week(self) -> float:
        return sum(len(series.session.all_places) * series.repeat.times_a_week for series in self.pattern)


def is_a_holiday(spell: Leave, region: str) -> bool:
    """Return whether this likely leave is just one of the region's public holidays."""
    return spell.first == spell.last and bool(holiday_on(region, spell.first))


class Records(Learning):
    """A log, with all that was learned from it: the clinic to set up, and the check of its model."""

    def __init__(self, log: VisitLog, country: str = "") -> None:
        """`country` is the code of the one that the computer is set to, if that is known."""
        super().__init__(log)
        self._country = country

    @cached_property
    def waits(self) -> np.ndarray:
        """The recorded wait of each row of the log."""
        return waits_of(self.as_read)

    @cached_property
    def replay(self) -> Replay | None:
        """None without measured lengths, or the times at which patients were due."""
        can_be_played = self.recorded and self.has_times and np.isfinite(self.log.minutes).any()
        return replayed(self) if can_be_played else None

    @cached_property
    def check(self) -> Check:
        return checked(self, self.replay, self.waits)

    @cached_property
    def clinic(self) -> LearnedClinic:
        weeks = self.weeks
        in_order = sorted(
            weeks.series,
            key=lambda each: (self.names[each.clinician], each.anchor.weekday(), each.shape.start),
        )
        stopped = [
            each
            for each in in_order
            if each.has_stopped and max(each.by_date) > weeks.last_recorded - _LATELY
        ]
        leave, cancelled = likely_leave(weeks, self.names), self._cancellations or Cancellations(0.0)
        places = PlacesHeld(weeks, self.log.waits) if self.log.waits and self.bookings else None
        filled = share_filled(cancelled.by_patients, cancelled.withdrawn)
        types, findings = list(enumerate(self.log.types.names)), findings_of(self)
        given_up = late_cancellations(self.timed) if self.has_booked_times else 0.0
        delay = max(way.unavoidable_delay for way in self.ways) if self.has_booked_times else 0.0
        return LearnedClinic(
            self.lessons,
            self.log.has_status,
            tuple(self._repeating(each) for each in in_order if each.goes_on),
            {self.names[code]: self._type_names(kinds) for code, kinds in self._unseen.items()},
            cancelled.by_patients if self._cancellations else None,
            usual_week.weeks_away(weeks),
            self._country if self._country and self._country in countries() else "",
            tuple(leave),
            (
                *(finding.sentence for finding in findings if finding.is_worth_a_note),
                *notes.hidden_work_up(delay),
                *notes.changes(weeks, self.late_starts, self.names),
                *notes.holes(weeks, self.bookings),
                *notes.leavers(stopped, weeks, leave, self.names),
                *notes.given_up(given_up),
                *self._doubts(),
            ),
            tuple(map(self._repeating, stopped)),
            chosen_days={name: places.chosen_days(kind, filled) for kind, name in types} if places else {},
            filled={name: places.filled(kind) for kind, name in types} if places else {},
            clinic_cancellations=cancelled.by_the_clinic,
            withdrawn=cancelled.withdrawn,
            regulars=regulars(self.as_read),
            types=tuple(self._visit_types()),
            findings=findings,
            check=self.check,
            doubt=doubt_in_the_clinic(self),
            no_shows_by_lead=self.no_shows_by_lead,
            late_cancellations=given_up,
            corrections=tuple(
                Correction(Habit(habit), value) for habit, value in self.log.corrections.items()
            ),
        )

    def _visit_types(self) -> Iterator[VisitType]:
        lessons, lead_effect = self.lessons, self.lead_effect if self.no_shows_by_lead else None
        for code, doubt in enumerate(doubt_in_types(self)):
            yield replace(
                learned_type(lessons.types[code], lessons.slots[code]),
                work_up=self.work_ups.minutes[code] if self.work_ups else 0.0,
                usual_lead=lead_effect.usual_leads[code] if lead_effect else None,
                doubt=doubt,
            )

    @cached_property
    def _cancellations(self) -> Cancellations | None:
        return cancellations(self.bookings, self.weeks, self.log.waits)

    def _repeating(self, series: Series) -> PatternSession:
        """From today, though some of today's visits may be over. A later log or series starts later."""
        assert series.repeat
        first, last_recorded = today().toordinal(), self.weeks.last_recorded
        first = max(
            last_recorded + 1 if last_recorded > first else first,
            0 if series.took_over else min(series.by_date),
        )
        return PatternSession(
            self.session_of(series), replace(series.repeat, first=datetime.date.fromordinal(first))
        )

    def session_of(self, series: Series) -> DatedSession:
        shape, types, sites = series.shape, self.log.types.names, self.log.sites
        lines = tuple(Place(type=types[place.type], time=place.time) for place in shape.places)
        site = series.bookings[0].site
        unseen = set(usual_week.never_had(series.bookings, self._types)) - set(self._unseen[series.clinician])
        return DatedSession(
            clinician=self.names[series.clinician],
            date=series.anchor,
            start=shape.start,
            end=shape.end,
            slot=self._grid,
            mode=Mode.OPEN_BOOK if shape.is_open else Mode.TEMPLATE,
            lines=() if shape.is_open else lines,
            set_aside=self._filling(shape) if shape.is_open else (),  # for the workspace to lay out
            current=CurrentBooking(RuleKind.BY_TYPE if shape.is_open else RuleKind.AS_BOOKED),
            extras=self._extras_of(series),
            site=sites.names[site] if sites and site >= 0 else "",
            does_not_see=self._type_names(sorted(unseen)),
        )

    def _extras_of(self, series: Series) -> Extras:
        team, way = self.teams.of(series), self.way_of(series)
        habits, arrivals, types = self.habits_of(way), self.punctuality_of(way), self.log.types
        extras = Extras(
            breaks=series.shape.breaks,
            late_start=self.late_starts.on(series) if self.has_booked_times else 0.0,
            unavoidable_delay=way.unavoidable_delay if self.has_booked_times else 0.0,
            turnaround=way.turnaround or 0.0,
            arrival_offset=round(arrivals.mean, 1) if arrivals else 0.0,
            arrival_sd=min(round(arrivals.sd, 1), 120) if arrivals else 0.0,
            clinicians=team.clinicians,
            team=tuple(self.names[code] for code in team.colleagues),
            is_a_named_list=team.is_a_named_list,
            late_start_sd=habits.late_start_sd,
            turnaround_sd=habits.turnaround_sd,
            hurry=habits.hurry or Hurry(),
            in_arrival_order=habits.in_arrival_order,
            work_up=habits.work_up or WorkUpStaff(),
            has_work_ups=bool(way.work_ups or not self.work_ups),
        )
        if self.counts_extras and (count := self.on_the_day.in_a_session(series)):
            per_hour = min(round(60 * count / (series.shape.end - series.shape.start), 2), 30)
            kind = types.names[self.on_the_day.type_in(series)]
            walk_ins = Arrivals(per_hour, kind, defer=way.turns.defer, stops=self.on_the_day.stops)
            extras = replace(extras, walk_ins=walk_ins)
        if self.counts_extras and (count := self.overbooked.in_a_session(series)):
            kind = types.names[self.overbooked.type_in(series)]
            extras = replace(extras, overbooked=Overbooked(min(round(count, 1), 50), kind))
        return extras

    def _filling(self, shape: Shape) -> tuple[Place, ...]:
        """An open book's places: the types spread, and if it can be so, no slot running into a break."""
        slots = {self.log.types.names[place.type]: place.slot for place in shape.places}
        lines = spread_evenly(Counter(self.log.types.names[place.type] for place in shape.places))
        return tuple(lines[k] for k in tiling([slots[line.type] for line in lines], shape.closed))

    @cached_property
    def _grid(self) -> float:
        if not self.has_booked_times:
            return 5.0
        grid = usual_week.grid(self.weeks)
        # Blocks on the hour do not show that the booking system has only hours.
        return min(grid, 5.0) if any(is_in_blocks(series.shape) for series in self.weeks.series) else grid

    @cached_property
    def _types(self) -> Counter[int]:
        return usual_week.types_in(self.bookings)

    @cached_property
    def _unseen(self) -> dict[int, list[int]]:
        codes = {series.clinician for series in self.weeks.series}
        return {
            code: sorted(
                usual_week.never_had((each for each in self.bookings if each.clinician == code), self._types)
            )
            for code in sorted(codes)
        }

    def _type_names(self, kinds: list[int]) -> tuple[str, ...]:
        return tuple(self.log.types.names[kind] for kind in kinds)

    def _doubts(self) -> Iterator[str]:
        log = self.log
        if not self.bookings:
            yield "Without dates, and booked or start times, the log cannot show the weekly pattern."
            return
        has_lengths = not np.isnan(log.minutes).all()
        no_shows = "no-shows (their places count as empty)" if has_lengths else "no-shows"
        lacking = {
            "the places and breaks (it has no booked times)": not self.has_booked_times,
            "how long visits take": not has_lengths,
            "late starts": self.late_starts.overall is None
            and not (self.work_ups and self.work_ups.late_start),
            "the time between patients": all(way.turnaround is None for way in self.ways),
            "punctuality": self.lessons.punctuality is None,
            no_shows: not log.has_no_shows,
            "cancellations": self._cancellations is None,
        }
        yield from notes.doubts(
            self.as_read, self.lessons, [what for what, is_so in lacking.items() if is_so]
        )
