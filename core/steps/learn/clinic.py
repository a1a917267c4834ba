"""A log goes in, and the clinic that it shows comes out, ready to be looked over and corrected."""

import datetime
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from core.clock import today
from core.history.bookings import bookings_of, has_booked_times, without_strays
from core.history.learn import Lessons, learn
from core.history.log import VisitLog
from core.history.returns import regulars
from core.history.templates import Shape
from core.people import VisitType
from core.roster.absence import Leave
from core.roster.public_holidays import countries, holiday_on
from core.session.rules import RuleKind
from core.session.tiling import tiling
from core.steps.learn import habits, notes
from core.steps.learn.ahead import likely_leave
from core.steps.learn.booking_ahead import Cancellations, PlacesHeld, cancellations, share_filled
from core.steps.learn.lessons import learned_type
from core.steps.learn.recorded_sessions import RecordedSession, recorded_sessions
from core.steps.learn.series import Series, Weeks
from core.workspace.extras import CurrentBooking, Extras
from core.workspace.lines import Place
from core.workspace.ordering import spread_evenly
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession, Mode

_MOST_CLINICIANS = 100
_LATELY = 91  # days


@dataclass(frozen=True)
class LearnedClinic:
    """Types and clinicians have the log's names, and a blank clinician is the only one. None is unknown.

    `unseen` gives the types that each clinician does not see. `leave` is likely, and for the user to confirm.
    The `stopped` sessions ran until lately. The user may put them back.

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
        pairs = zip(self.lessons.types, self.lessons.slots, strict=True)
        return [self.corrected_types.get(fit.name) or learned_type(fit, slot) for fit, slot in pairs]

    @property
    def places_a_week(self) -> float:
        return sum(len(series.session.all_places) * series.repeat.times_a_week for series in self.pattern)


def is_a_holiday(spell: Leave, region: str) -> bool:
    """Return whether this likely leave is just one of the region's public holidays."""
    return spell.first == spell.last and bool(holiday_on(region, spell.first))


class Records:
    """A log, with its series of sessions and those that were held. All that is learned starts from here."""

    def __init__(self, log: VisitLog, country: str = "") -> None:
        """`country` is the code of the one that the computer is set to, if that is known."""
        if log.date_question:
            raise log.date_question
        self.log, self.lessons, self.has_booked_times = log, learn(log), has_booked_times(log)
        self._country = country
        means = [fit.mean for fit in self.lessons.types]
        is_one_clinic = len(log.clinicians.names) <= _MOST_CLINICIANS
        self.bookings = without_strays(bookings_of(log, self.lessons.slots, means)) if is_one_clinic else []
        self.weeks = Weeks(self.bookings, self.has_booked_times)
        self.names = [*log.clinicians.names, ""]  # by code, where −1 is nobody's
        self.recorded: list[RecordedSession] = recorded_sessions(log, self.weeks)
        timed = self.recorded if self.has_booked_times else []
        self.late_starts, self.turnaround = habits.LateStarts(timed), habits.turnaround(timed)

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
        types = list(enumerate(self.log.types.names))
        return LearnedClinic(
            self.lessons,
            self.log.has_status,
            tuple(self._repeating(each) for each in in_order if each.goes_on),
            {self.names[code]: self._type_names(kinds) for code, kinds in self._unseen.items()},
            cancelled.by_patients if self._cancellations else None,
            habits.weeks_away(weeks),
            self._country if self._country and self._country in countries() else "",
            tuple(leave),
            (
                *notes.changes(weeks, self.late_starts, self.names),
                *notes.holes(weeks, self.bookings),
                *notes.leavers(stopped, weeks, leave, self.names),
                *notes.extras(self.recorded if self.has_booked_times else ()),
                *self._doubts(),
            ),
            tuple(map(self._repeating, stopped)),
            chosen_days={name: places.chosen_days(kind, filled) for kind, name in types} if places else {},
            filled={name: places.filled(kind) for kind, name in types} if places else {},
            clinic_cancellations=cancelled.by_the_clinic,
            withdrawn=cancelled.withdrawn,
            regulars=regulars(self.log),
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
        arrivals, site = self.lessons.punctuality, series.bookings[0].site
        unseen = set(habits.never_had(series.bookings, self._types)) - set(self._unseen[series.clinician])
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
            extras=Extras(
                breaks=shape.breaks,
                late_start=self.late_starts.on(series),
                turnaround=self.turnaround or 0.0,
                arrival_offset=round(arrivals.mean, 1) if arrivals else 0.0,
                arrival_sd=min(round(arrivals.sd, 1), 120) if arrivals else 0.0,
            ),
            site=sites.names[site] if sites and site >= 0 else "",
            does_not_see=self._type_names(sorted(unseen)),
        )

    def _filling(self, shape: Shape) -> tuple[Place, ...]:
        """An open book's places: the types spread, and if it can be so, no slot running into a break."""
        slots = {self.log.types.names[place.type]: place.slot for place in shape.places}
        lines = spread_evenly(Counter(self.log.types.names[place.type] for place in shape.places))
        return tuple(lines[k] for k in tiling([slots[line.type] for line in lines], shape.closed))

    @cached_property
    def _grid(self) -> float:
        return habits.grid(self.weeks) if self.has_booked_times else 5.0

    @cached_property
    def _types(self) -> Counter[int]:
        return habits.types_in(self.bookings)

    @cached_property
    def _unseen(self) -> dict[int, list[int]]:
        codes = {series.clinician for series in self.weeks.series}
        return {
            code: sorted(
                habits.never_had((each for each in self.bookings if each.clinician == code), self._types)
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
            "late starts": self.late_starts.overall is None,
            "the time between patients": self.turnaround is None,
            "punctuality": self.lessons.punctuality is None,
            no_shows: not log.has_no_shows,
            "cancellations": self._cancellations is None,
        }
        yield from notes.doubts(log, self.lessons, [what for what, is_so in lacking.items() if is_so])
