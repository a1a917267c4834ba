"""Any workspace, and damage to any file."""

import datetime
from dataclasses import replace

from hypothesis import strategies as st

from core.clinic import Break, Costs, Targets
from core.clock import LAST_DATE
from core.history.factors import HistoryInputs, OwnFigures
from core.interval.inputs import IntervalInputs
from core.live.visits import Visit
from core.people import Clinician, Pace, VisitType
from core.roster.absence import Absences, DayPart, Leave
from core.roster.repeat import LAST, Repeat
from core.session.rules import RULES
from core.waitlist.inputs import CycleSession, WaitingListInputs
from core.workspace.day import LiveDay
from core.workspace.diary import Diary
from core.workspace.extras import Arrivals, CurrentBooking, Extras
from core.workspace.inputs import Demand, LiveInputs, RosterInputs
from core.workspace.lines import Booking, Overrides, Place
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession, Mode, Status
from core.workspace.system_record import SystemRecord, Whereabouts
from core.workspace.unplaced import Reason, Unplaced
from core.workspace.workspace import View, Workspace

text = st.text(max_size=12)
names = st.lists(text.filter(str.strip), min_size=1, max_size=3, unique_by=str.casefold)
rate, minutes, clock, small = st.floats(0, 1), st.floats(1, 100), st.floats(0, 1400), st.integers(1, 8)


def some(items, least=0):
    return st.lists(items, min_size=least, max_size=3).map(tuple)


def maybe(items):
    return st.none() | items


@st.composite
def workspaces(draw):
    type_names, clinician_names = draw(names), draw(names)
    kind = st.sampled_from(type_names)

    overrides = st.builds(Overrides, maybe(st.floats(10, 90)), maybe(minutes), maybe(rate), maybe(clock))
    date = st.dates(datetime.date(2000, 1, 1), datetime.date(2100, 1, 1))
    where = st.builds(Whereabouts, date, text, clock)
    system = st.builds(SystemRecord, maybe(where), st.booleans(), reference=text)

    def places(time):
        return st.builds(Place, type=kind, time=time, overrides=overrides)

    def bookings(time):
        return st.builds(
            Booking, name=text, patient_id=text, type=kind, time=time, overrides=overrides, system=system
        )

    arrivals = st.builds(Arrivals, st.floats(0, 30), kind, st.booleans())
    breaks = st.lists(st.builds(Break, clock, minutes), max_size=1).map(tuple)
    extras = st.builds(
        Extras,
        breaks,
        minutes,
        minutes,
        maybe(clock),
        maybe(small),
        some(clock),
        kind,
        rate,
        arrivals,
        arrivals,
        minutes,
        minutes,
        small,
    )

    def sessions(listed, modes=(Mode.FLOATING,)):
        rule = st.builds(CurrentBooking, st.sampled_from(RULES), minutes, small)
        hours = date, st.floats(0, 700), st.floats(701, 2000)
        return st.builds(
            DatedSession,
            st.uuids().map(str),
            st.sampled_from(clinician_names),
            *hours,
            minutes,
            listed,
            rule,
            st.booleans(),
            minutes,
            extras,
            text,
            despite_closure=st.booleans(),
            mode=st.sampled_from(modes),
            status=st.sampled_from(Status),
        )

    repeat = st.builds(Repeat, small, maybe(st.sampled_from([1, 5, LAST])), maybe(date))
    leave = st.builds(
        Leave,
        st.sampled_from(["", *clinician_names]),
        date,
        st.just(LAST_DATE),
        st.sampled_from((DayPart.WHOLE_DAY, DayPart.MORNING, DayPart.AFTERNOON)),
        text,
        is_requested=st.booleans(),
    )
    leave |= leave.map(
        lambda spell: replace(spell, last=spell.first, part=DayPart.SOME_HOURS, start=500, end=560)
    )
    diary = st.builds(
        Diary,
        some(st.builds(PatternSession, sessions(some(st.builds(Place, type=kind))), repeat, some(date))),
        some(
            sessions(some(bookings(maybe(clock)) | places(maybe(clock))))
            | sessions(some(bookings(clock) | places(clock)), list(Mode))
        ),
        st.builds(Absences, some(leave), st.sampled_from(["", "NL", "GB-SCT"])),
        some(st.builds(Unplaced, bookings(maybe(clock)), maybe(date), text, st.sampled_from(Reason), text)),
    )
    visit = st.builds(Visit, clock, st.floats(0, 5), maybe(st.floats(5, 9)))
    day = st.builds(LiveDay, sessions(st.tuples(bookings(clock))), st.tuples(visit))
    cycle = some(st.builds(CycleSession, st.integers(0, 6), minutes, st.floats(101, 900), small))
    own = some(st.builds(OwnFigures, text, small, st.floats(0.1, 9), st.floats(0.1, 9), minutes))
    shape, pace = (
        st.sampled_from(["lognormal", "gamma", "exponential", "fixed", "empirical"]),
        st.builds(Pace, kind, st.floats(0.1, 9)),
    )
    return Workspace(
        tuple(
            VisitType(name, *draw(st.tuples(st.floats(10, 90), minutes, rate, shape, some(minutes, 1))))
            for name in type_names
        ),
        draw(st.builds(Costs, minutes, minutes, minutes)),
        draw(st.builds(Targets, maybe(minutes), maybe(minutes), maybe(st.floats(0.1, 0.9)))),
        tuple(Clinician(name, draw(some(kind)), draw(some(pace))) for name in clinician_names),
        draw(diary),
        draw(st.builds(View, date, text)),
        draw(st.builds(RosterInputs, some(st.builds(Demand, kind, small)))),
        draw(st.builds(LiveInputs, kind, small, minutes, maybe(clock), maybe(day))),
        draw(
            st.builds(
                IntervalInputs,
                kind,
                st.just("profit"),
                minutes,
                minutes,
                doctors=small,
                real_lengths=st.booleans(),
            )
        ),
        draw(st.builds(WaitingListInputs, kind, minutes, small, cycle, st.just("optimal"), minutes, cycle)),
        draw(
            st.builds(HistoryInputs, st.booleans(), st.booleans(), save_patients=st.just(True), patients=own)
        ),
    )


_SCRAPS = [
    b"",
    b'"',
    b",",
    b";",
    b"\n",
    b"\0",
    b"\xff",
    b"-",
    b"9" * 30,
    b"1e999",
    b"NaN",
    b"null",
    b"[",
    b"}",
    b":",
    b"\\ud800",
    b"0",
    b".",
]


@st.composite
def damaged(draw, data):
    data = bytearray(data)
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        data[start : start + draw(st.sampled_from([0, 1, 1, 3, 40, 10**6]))] = draw(st.sampled_from(_SCRAPS))
    return bytes(data)
