"""Every key of a session file, and the class that holds it.

This page alone decides what is in a file. A class or an attribute can move or be renamed: change its name
here, or use `stored_in`, and files stay the same. A changed key needs a new version: docs/session-file.md.
"""

from core.clinic import Break, Costs, Targets
from core.doubt import ClinicDoubt, TypeDoubt
from core.files.session_file.entries import (
    DATE,
    FLAG,
    NUMBER,
    TEXT,
    WHOLE,
    a_line_each,
    choice,
    either,
    many,
    null_for,
    optional,
    record,
    shared,
)
from core.habits import Hurry, WorkUpStaff
from core.history.corrections import Correction, Habit
from core.history.factors import Crowding, HistoryInputs, OwnFigures, PlaceEffect
from core.interval.inputs import IntervalGoal, IntervalInputs
from core.live.visits import Rest, Visit
from core.people import Clinician, Company, Pace, VisitType
from core.roster.absence import Absences, DayPart, Leave
from core.roster.availability import Availability, Preference, SomeWeeks
from core.roster.draft_inputs import DraftAim, DraftInputs, Refusal, SiteCover
from core.roster.repeat import Repeat
from core.session.as_run import Overlaps
from core.session.rules import RuleKind
from core.waitlist.inputs import (
    Aim,
    Backlog,
    CapacityGoal,
    CycleSession,
    FollowUp,
    ListTarget,
    WaitingListInputs,
)
from core.waitlist.records import Departure, Exit, ExpectedList, ListLessons, ListRecords, OpenVisit, PastWeek
from core.workspace.blocked import Blocked
from core.workspace.day import LiveDay
from core.workspace.diary import Diary
from core.workspace.extras import Arrivals, CurrentBooking, Extras, Overbooked
from core.workspace.inputs import Demand, LiveInputs, RosterInputs, TemplateOptions
from core.workspace.lines import NO_OVERRIDES, Booking, Overrides, Place
from core.workspace.pattern import PatternSession
from core.workspace.requests import Request, Wants
from core.workspace.roster_notes import RosterNote
from core.workspace.sessions import DatedSession, Mode, Status
from core.workspace.system_record import NOT_IN_THE_SYSTEM, Kept, PassedOn, SystemRecord, Whereabouts
from core.workspace.unplaced import Reason, Removal, Removed, Unplaced
from core.workspace.waiting import Since, Wait
from core.workspace.workspace import View, Workspace

_VISIT_TYPE = record(
    VisitType,
    name=TEXT,
    mean=NUMBER,
    sd=NUMBER,
    no_show=NUMBER,
    shape=TEXT,
    recorded=many(NUMBER),
    slot=optional(NUMBER),
    allowed_slots=many(NUMBER),
    seats=WHOLE,
    early=NUMBER,
    work_up=NUMBER,
    usual_lead=optional(NUMBER),
    doubt=record(TypeDoubt, mean=NUMBER, spread=NUMBER, no_show=NUMBER, booked_at=NUMBER),
)
_COMPANY = record(Company, names=many(TEXT), are_all_needed=FLAG)
_CLINICIAN = record(
    Clinician,
    name=TEXT,
    does_not_see=many(TEXT),
    paces=many(record(Pace, type=TEXT, factor=NUMBER, doubt=NUMBER)),
    least=WHOLE,
    most=optional(WHOLE),
    exported_as=TEXT,
    regulars=TEXT,
    contract_hours=optional(NUMBER),
    left_on=optional(DATE),
    earlier_names=many(TEXT),
    most_days=optional(WHOLE),
    most_hours=optional(NUMBER),
    most_places=optional(WHOLE),
    needs=_COMPANY,
)
_WHEREABOUTS = record(Whereabouts, date=DATE, clinician=TEXT, time=NUMBER)
_OVERRIDES = record(
    Overrides,
    minutes=optional(NUMBER),
    sd=optional(NUMBER),
    no_show=optional(NUMBER),
    not_before=optional(NUMBER),
    not_after=optional(NUMBER),
)
_SYSTEM_RECORD = record(
    SystemRecord,
    exported=optional(_WHEREABOUTS),
    attended=FLAG,
    passed_on=optional(record(PassedOn, where=optional(_WHEREABOUTS))),
    earlier=many(_WHEREABOUTS),
    reference=TEXT,
    kept=many(record(Kept, heading=TEXT, text=TEXT)),
)
_TYPE_AND_TIME = {
    "type": TEXT,
    "time": optional(NUMBER),
    "slot": optional(NUMBER),
    "pinned": FLAG,
    "overrides": null_for(NO_OVERRIDES, _OVERRIDES),
}
_PLACE = shared(record(Place, **_TYPE_AND_TIME))
_BOOKING = record(
    Booking,
    name=TEXT,
    patient_id=TEXT,
    **_TYPE_AND_TIME,
    told=FLAG,
    id=TEXT,
    revision=WHOLE,
    system=null_for(NOT_IN_THE_SYSTEM, _SYSTEM_RECORD),
    wait=optional(record(Wait, date=DATE, since=choice(Since), is_urgent=FLAG, booked_on=optional(DATE))),
)
_ARRIVALS = record(Arrivals, per_hour=NUMBER, type=TEXT, priority=FLAG, defer=optional(NUMBER), stops=NUMBER)
_EXTRAS = record(
    Extras,
    breaks=many(record(Break, start=NUMBER, minutes=NUMBER)),
    late_start=NUMBER,
    turnaround=NUMBER,
    last_booking=optional(NUMBER),
    most_sharing=optional(WHOLE),
    held=many(NUMBER),
    held_type=TEXT,
    held_use=NUMBER,
    walk_ins=_ARRIVALS,
    emergencies=_ARRIVALS,
    arrival_offset=NUMBER,
    arrival_sd=NUMBER,
    clinicians=WHOLE,
    stays_to_end=FLAG,
    books_past_end=FLAG,
    held_opens=NUMBER,
    team=many(TEXT),
    is_a_named_list=FLAG,
    overbooked=record(Overbooked, a_session=NUMBER, type=TEXT),
    starts_on_time=FLAG,
    unavoidable_delay=NUMBER,
    late_start_sd=NUMBER,
    turnaround_sd=NUMBER,
    hurry=record(Hurry, for_each=NUMBER, usual=NUMBER, most=WHOLE),
    in_arrival_order=FLAG,
    work_up=record(WorkUpStaff, nurses=optional(WHOLE), rooms=optional(WHOLE), start_early=FLAG),
    has_work_ups=FLAG,
)
_SESSION = record(
    DatedSession,
    id=TEXT,
    clinician=TEXT,
    date=DATE,
    start=NUMBER,
    end=NUMBER,
    slot=NUMBER,
    lines=many(either(place=(Place, _PLACE), booking=(Booking, _BOOKING))),
    set_aside=many(_PLACE),
    mode=choice(Mode),
    mode_is_chosen=FLAG,
    status=choice(Status),
    current=record(CurrentBooking, kind=choice(RuleKind), every=NUMBER, block=WHOLE),
    reorder=FLAG,
    wait_limit=NUMBER,
    extras=_EXTRAS,
    room=TEXT,
    pattern_id=TEXT,
    pattern_date=optional(DATE),
    despite_closure=FLAG,
    locked=FLAG,
    morning_lines=optional(WHOLE),
    site=TEXT,
    does_not_see=many(TEXT),
    blocked=many(record(Blocked, start=NUMBER, end=NUMBER, note=TEXT, is_leave=FLAG)),
    imported=FLAG,
    cancelled_in_system=FLAG,
    covering_for=TEXT,
    is_assisting=FLAG,
)
_REPEAT = record(Repeat, weeks=WHOLE, nth=optional(WHOLE), first=optional(DATE), last=optional(DATE))
_SERIES = record(PatternSession, session=_SESSION, repeat=_REPEAT, skipped=many(DATE), origin=TEXT)
_LEAVE = record(
    Leave,
    clinician=TEXT,
    first=DATE,
    last=DATE,
    part=choice(DayPart),
    note=TEXT,
    entered=optional(DATE),
    imported=FLAG,
    is_likely=FLAG,
    start=NUMBER,
    end=NUMBER,
    is_requested=FLAG,
)
_UNPLACED = record(
    Unplaced, booking=_BOOKING, date=optional(DATE), clinician=TEXT, reason=choice(Reason), note=TEXT
)
_REMOVED = record(Removed, booking=_BOOKING, date=optional(DATE), clinician=TEXT, reason=choice(Removal))
_DIARY = record(
    Diary,
    pattern=a_line_each(_SERIES),
    sessions=a_line_each(_SESSION),
    absences=record(Absences, leave=many(_LEAVE), holidays=TEXT, holidays_entered=optional(DATE)),
    unplaced=many(_UNPLACED),
    removed=a_line_each(_REMOVED),
    archived_before=optional(DATE),
    erasures=WHOLE,
    places_left_over=many(_PLACE),
)
_ROSTER = record(
    RosterInputs,
    demand=many(
        record(Demand, type=TEXT, patients=NUMBER, target=optional(NUMBER), lead=NUMBER, priority=WHOLE)
    ),
    most_load=NUMBER,
)
_VISIT = record(
    Visit,
    asked=NUMBER,
    arrived=optional(NUMBER),
    started=optional(NUMBER),
    finished=optional(NUMBER),
    missed=FLAG,
    rung=FLAG,
)
_REST = record(Rest, started=optional(NUMBER), finished=optional(NUMBER))
_LIVE = record(
    LiveInputs,
    type=TEXT,
    patients=WHOLE,
    notice=NUMBER,
    clock=optional(NUMBER),
    day=optional(
        record(LiveDay, session=_SESSION, visits=many(_VISIT), rests=many(_REST), stand_ins=many(TEXT))
    ),
    call_price=NUMBER,
    ring_twice=FLAG,
)
_INTERVAL = record(
    IntervalInputs,
    type=TEXT,
    goal=choice(IntervalGoal),
    revenue=NUMBER,
    hourly_cost=NUMBER,
    target_share=NUMBER,
    target_wait=NUMBER,
    every=NUMBER,
    doctors=WHOLE,
    batch=WHOLE,
    real_lengths=FLAG,
    session_patients=optional(WHOLE),
)
_CYCLE_SESSION = record(CycleSession, day=WHOLE, start=NUMBER, end=NUMBER, places=WHOLE, week=WHOLE)
_CAPACITY_GOAL = record(
    CapacityGoal,
    by=TEXT,
    mean_days=NUMBER,
    overtime_chance=NUMBER,
    open_hour_cost=NUMBER,
    overtime_hour_cost=NUMBER,
    list_day_cost=NUMBER,
    share=NUMBER,
    within_days=NUMBER,
)
_WAITING_LIST = record(
    WaitingListInputs,
    type=TEXT,
    requests_per_week=NUMBER,
    weeks=WHOLE,
    sessions=many(_CYCLE_SESSION),
    booking=TEXT,
    target_days=NUMBER,
    openings=many(_CYCLE_SESSION),
    goal=optional(_CAPACITY_GOAL),
    follows_roster=FLAG,
    backlogs=many(
        record(
            Backlog,
            type=TEXT,
            waiting=WHOLE,
            requests=optional(NUMBER),
            leaving=NUMBER,
            urgent=NUMBER,
            counted_on=optional(DATE),
            requests_typed_on=optional(DATE),
        )
    ),
    target=record(ListTarget, by=choice(Aim), share=NUMBER, days=NUMBER, size=WHOLE, date=optional(DATE)),
    follow_ups=many(record(FollowUp, after=TEXT, type=TEXT, visits=NUMBER, weeks=WHOLE)),
)
_DEPARTURE = record(
    Departure,
    type=TEXT,
    since=DATE,
    left=DATE,
    count=WHOLE,
    exit=choice(Exit),
    were_due=FLAG,
    were_urgent=FLAG,
)
_LIST_LESSONS = record(
    ListLessons,
    type=TEXT,
    listed_on=optional(DATE),
    learned_on=optional(DATE),
    requests=optional(NUMBER),
    visits=optional(NUMBER),
    growth=NUMBER,
    seasons=many(NUMBER),
    drift=NUMBER,
    turns=many(NUMBER),
    filled=optional(NUMBER),
    weeks_early=WHOLE,
    lapsing=NUMBER,
    unlisted=WHOLE,
)
_LIST_RECORDS = record(
    ListRecords,
    departures=a_line_each(_DEPARTURE),
    covers_from=optional(DATE),
    covers_until=optional(DATE),
    booked_on=optional(DATE),
    open_visits=a_line_each(record(OpenVisit, type=TEXT, date=DATE, since=DATE, was_due=FLAG)),
    past=a_line_each(
        record(
            PastWeek, type=TEXT, monday=DATE, waiting=WHOLE, requests=optional(WHOLE), seen=optional(WHOLE)
        )
    ),
    lessons=a_line_each(_LIST_LESSONS),
    expected=a_line_each(
        record(
            ExpectedList, type=TEXT, made_on=DATE, waiting=many(NUMBER), low=many(NUMBER), high=many(NUMBER)
        )
    ),
)
_AVAILABILITY = record(
    Availability,
    clinician=TEXT,
    day=WHOLE,
    start=NUMBER,
    end=NUMBER,
    wish=choice(Preference),
    only=many(TEXT),
    site=TEXT,
    first=optional(DATE),
    last=optional(DATE),
    weeks=record(SomeWeeks, numbers=many(WHOLE), cycle=optional(WHOLE), fortnightly=FLAG),
    duty=TEXT,
    most_places=optional(WHOLE),
    needs=_COMPANY,
)
_DRAFT = record(
    DraftInputs,
    availability=a_line_each(_AVAILABILITY),
    rooms=optional(WHOLE),
    hour_cost=NUMBER,
    cover=many(WHOLE),
    first=optional(DATE),
    weeks=optional(WHOLE),
    keep_close=FLAG,
    by=optional(choice(DraftAim)),
    hours=optional(NUMBER),
    rest=NUMBER,
    travel=NUMBER,
    site_cover=many(record(SiteCover, site=TEXT, least=WHOLE)),
    cycle_start=optional(DATE),
    exact_places=FLAG,
    uses_present_hours=FLAG,
    asks_anyone=FLAG,
    last=optional(DATE),
    usual_site=optional(TEXT),
    refused=a_line_each(
        record(Refusal, clinician=TEXT, day=WHOLE, start=NUMBER, date=optional(DATE), is_final=FLAG)
    ),
)
_OWN_FIGURES = record(OwnFigures, patient_id=TEXT, visits=WHOLE, length=NUMBER, spread=NUMBER, no_show=NUMBER)
_HISTORY = record(
    HistoryInputs,
    use_own_length=FLAG,
    use_own_no_show=FLAG,
    use_clinician_pace=FLAG,
    use_session_size=FLAG,
    crowding=record(Crowding, usual=NUMBER, exponent=NUMBER),
    save_patients=FLAG,
    patients=a_line_each(_OWN_FIGURES),
    use_place=FLAG,
    place_effect=record(PlaceEffect, slope=NUMBER, last=NUMBER),
    cancellations=NUMBER,
    clinic_cancellations=NUMBER,
    withdrawn=NUMBER,
    weeks_away=NUMBER,
    rebooks=NUMBER,
    requests_are_learned=FLAG,
    no_shows_by_lead=NUMBER,
    late_cancellations=NUMBER,
    doubt=record(
        ClinicDoubt,
        late_start=NUMBER,
        turnaround=NUMBER,
        hurry=NUMBER,
        extras=NUMBER,
        work_up=NUMBER,
        no_shows_by_hour=NUMBER,
        no_shows_by_hour_error=NUMBER,
    ),
    mismatch=TEXT,
    corrections=many(record(Correction, habit=choice(Habit), value=WHOLE)),
)
_REQUEST = record(
    Request,
    patient=_BOOKING,
    asked=DATE,
    wants=choice(Wants),
    is_imported=FLAG,
    first=optional(DATE),
    weekdays=many(WHOLE),
    not_before=NUMBER,
    not_after=optional(NUMBER),
    clinician=TEXT,
    declined=many(DATE),
    is_booked=FLAG,
    appointment=optional(DATE),
)
_ROSTER_NOTE = record(
    RosterNote,
    clinician=TEXT,
    date=DATE,
    start=NUMBER,
    end=NUMBER,
    is_opened=FLAG,
    repeat=optional(_REPEAT),
    template=TEXT,
    places=WHOLE,
    room=TEXT,
    session=TEXT,
)
WORKSPACE = record(
    Workspace,
    visit_types=many(_VISIT_TYPE),
    costs=record(Costs, wait=NUMBER, idle=NUMBER, overtime=NUMBER),
    targets=record(
        Targets, mean_wait=optional(NUMBER), worst_wait=optional(NUMBER), on_time=optional(NUMBER)
    ),
    clinicians=many(_CLINICIAN),
    diary=_DIARY,
    view=record(View, date=DATE, session_id=TEXT),
    roster=_ROSTER,
    live=_LIVE,
    interval=_INTERVAL,
    waiting_list=_WAITING_LIST,
    history=_HISTORY,
    template=record(
        TemplateOptions, spread=FLAG, allowed_only=FLAG, step=optional(NUMBER), overlap=choice(Overlaps)
    ),
    draft=_DRAFT,
    own_priorities=FLAG,
    requests=a_line_each(_REQUEST),
    list_records=_LIST_RECORDS,
    roster_notes=a_line_each(_ROSTER_NOTE),
)
