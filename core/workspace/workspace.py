"""The whole document, and its translation into the solver's nouns."""

import datetime
from dataclasses import dataclass, field, replace
from functools import cached_property

from core.clinic import Break, Costs, Patient, Session, Targets, WalkIns
from core.clock import Dates, check_date, coming_monday
from core.durations import SHORTEST_VISIT, Duration
from core.errors import InputError
from core.history.factors import NO_RECORD, HistoryInputs, OwnFigures, expected_patient
from core.interval.inputs import IntervalInputs
from core.people import TYPICAL_SPREAD, Clinician, VisitType, likely_slot
from core.roster.availability import DraftInputs
from core.session.as_run import Place, SessionAsRun
from core.session.rules import AS_BOOKED, Rule
from core.waitlist.inputs import WaitingListInputs
from core.workspace.diary import Diary
from core.workspace.inputs import LiveInputs, RosterInputs, TemplateOptions
from core.workspace.lines import Line
from core.workspace.sessions import DatedSession
from core.workspace.standby import Standby

_NO_TYPE = VisitType("None", 10, 10 * TYPICAL_SPREAD)  # gives its shape to a patient who has only minutes


@dataclass(frozen=True)
class Workspace:
    """Everything that a session file holds. `open_date` and `open_id` say which session is on show.

    With `own_priorities`, plans have the least weighted `costs`. Without, they have the shortest waits that
    need no more overtime than the current booking. `floats` says whether free times are planned afresh for
    each caller, or keep to slots. Until the user says, it is None: see `keeps_slots`.
    """

    visit_types: tuple[VisitType, ...] = (VisitType("Visit"),)
    costs: Costs = field(default_factory=Costs)
    targets: Targets = field(default_factory=Targets)
    clinicians: tuple[Clinician, ...] = (Clinician("Doctor"),)
    diary: Diary = field(default_factory=Diary)
    open_date: datetime.date = field(default_factory=coming_monday)
    open_id: str = ""
    roster: RosterInputs = field(default_factory=RosterInputs)
    live: LiveInputs = field(default_factory=LiveInputs)
    interval: IntervalInputs = field(default_factory=IntervalInputs)
    waiting_list: WaitingListInputs = field(default_factory=WaitingListInputs)
    history: HistoryInputs = field(default_factory=HistoryInputs)
    template: TemplateOptions = field(default_factory=TemplateOptions)
    draft: DraftInputs = field(default_factory=DraftInputs)
    own_priorities: bool = True
    floats: bool | None = None
    standby: tuple[Standby, ...] = ()

    def __post_init__(self) -> None:
        _check_names("visit type", [kind.name for kind in self.visit_types])
        _check_names("clinician", [clinician.name for clinician in self.clinicians])
        check_date(self.open_date)
        if unknown := self.types_in_use - {"", *(kind.name for kind in self.visit_types)}:
            raise InputError(f"The visit type “{min(unknown)}” is used but not defined.")
        listed = {clinician.name for clinician in self.clinicians}
        if unknown := self.diary.clinicians_in_use - listed:
            raise InputError(f"The clinician “{min(unknown)}” has a session but is not listed.")
        if unknown := {leave.clinician for leave in self.diary.absences.leave} - {"", *listed}:
            raise InputError(f"The clinician “{min(unknown)}” has leave but is not listed.")
        if unknown := {hours.clinician for hours in self.draft.availability} - listed:
            raise InputError(f"The clinician “{min(unknown)}” is available but is not listed.")

    @cached_property
    def session(self) -> DatedSession:
        """The open session, or else the nearest.

        An empty diary offers one, which is stored once it is edited.
        """
        nearest = self.diary.on(self.open_date) or self.diary.nearest_to(self.open_date)
        if not nearest:
            return DatedSession(f"first@{self.open_date}", self.clinicians[0].name, self.open_date)
        return next((session for session in nearest if session.id == self.open_id), nearest[0])

    @property
    def keeps_slots(self) -> bool:
        """Whether a visit takes a whole slot. Unless the user has said, it does once there are imports."""
        return self.diary.follows_a_booking_system if self.floats is None else not self.floats

    @property
    def week(self) -> Dates:
        return Dates.week_of(self.open_date)

    @cached_property
    def sessions_of_the_week(self) -> list[DatedSession]:
        return self.diary.between(self.week)

    def showing(self, session: DatedSession) -> "Workspace":
        return replace(self, open_date=session.date, open_id=session.id)

    def roster_only(self) -> "Workspace":
        """A copy with only what the figures of the week on show depend on. The rest is at its default."""
        needed = "visit_types", "costs", "own_priorities", "template", "clinicians", "diary", "history"
        return Workspace(
            open_date=self.week.first, floats=self.floats, **{name: getattr(self, name) for name in needed}
        )

    def with_session(self, session: DatedSession) -> "Workspace":
        """Stores `session` in place of the one that has its id, and shows it."""
        if session == self.session:
            return self
        return replace(
            self, diary=self.diary.with_sessions([session]), open_date=session.date, open_id=session.id
        )

    @property
    def types_in_use(self) -> set[str]:
        return self.diary.types_in_use.union(self.live.day.session.mix if self.live.day else ())

    def visit_type(self, name: str) -> VisitType:
        """The type of this name, or else the first."""
        return next((kind for kind in self.visit_types if kind.name == name), self.visit_types[0])

    def clinician(self, name: str) -> Clinician:
        return next(
            (clinician for clinician in self.clinicians if clinician.name == name), self.clinicians[0]
        )

    def takes(self, session: DatedSession, kind: str) -> bool:
        """Whether this visit type may be booked in the session."""
        is_unseen_here = kind in session.does_not_see and not session.mix[kind]
        return not is_unseen_here and kind not in self.clinician(session.clinician).does_not_see

    def own_figures(self, line: Line) -> OwnFigures | None:
        """What the records say of this patient, less what is switched off or overridden in the list."""
        known = self.history.own_figures(line.patient_id)
        if line.minutes is not None:
            known = replace(known, length=1.0, spread=1.0)
        if line.no_show is not None:
            known = replace(known, no_show=1.0)
        return known if known.differs else None

    def patient(
        self,
        line: Line,
        session: DatedSession | None = None,
        crowded: bool = True,
        position: int | None = None,
    ) -> Patient:
        """The length and no-show rate to plan this line with.

        `crowded` allows for the session's present size. `position` is the line's in the list, where that is
        settled.
        """
        kind = self.visit_type(line.type) if line.type else _NO_TYPE
        pace = 1.0
        if session:
            clinician_pace = self.clinician(session.clinician).pace(line.type)
            pace = self.history.session_pace(clinician_pace, len(session.lines) if crowded else None)
        if session and position is not None:
            pace *= self.history.place_pace(position, len(session.lines))
        usual = expected_patient(kind, self.own_figures(line) or NO_RECORD, pace)
        length = usual.length if line.minutes is None else kind.lasting(line.minutes)
        if line.sd is not None:
            shape = "gamma" if kind.shape == "gamma" else "lognormal"
            length = Duration(line.minutes or length.mean, line.sd, shape)
        if line.no_show is not None:
            return Patient(length, line.no_show)
        return usual if length is usual.length else replace(usual, length=length)

    def slot_of(self, line: Line) -> float:
        """The minutes that the clinic's booking system gives this line."""
        if line.slot is not None:
            return line.slot
        return self.visit_type(line.type).booked_for if line.minutes is None else likely_slot(line.minutes)

    def allowed_slots(self, line: Line) -> tuple[float, ...]:
        """The slot lengths that this line may have: those listed, or its own and 5 minutes either way."""
        listed = self.visit_type(line.type).allowed_slots if line.type else ()
        return listed or tuple(slot for step in (-5, 0, 5) if (slot := (self.slot_of(line) or 5) + step) > 0)

    def early(self, line: Line) -> float:
        """The minutes before their time at which this patient is asked to come."""
        return self.visit_type(line.type).early if line.type else 0.0

    def is_class(self, line: Line) -> bool:
        return bool(line.type) and self.visit_type(line.type).seats > 1

    def current_rule(self, session: DatedSession) -> Rule:
        """How the clinic would book this session without Slotwise."""

        if session.current.kind != AS_BOOKED:
            return session.current.rule(map(self.slot_of, session.lines))
        times, following = [], session.start
        for line in session.lines:  # whoever has no time follows the one before
            for pause in session.breaks:
                if pause.start <= following < pause.start + pause.minutes:
                    following = pause.start + pause.minutes
            record, time = line.in_the_system, following if line.time is None else line.time
            if record and (record.date, record.clinician) == (session.date, session.clinician):
                time = record.time
            times.append(max(time - session.start, 0))
            following = time + self.slot_of(line)
        return session.current.rule(times)

    def problem(self, session: DatedSession) -> Session:
        """The session as the solver takes it. Every stored time becomes a pin."""

        def offset(clock: float | None) -> float | None:
            return None if clock is None else round(clock - session.start, 9)

        if not session.lines:
            raise InputError(
                "This session has no places. Enter a number under Places, or open or paste a list."
            )
        patients = []
        for position, (line, name) in enumerate(zip(session.lines, session.names, strict=True)):
            patients.append(
                replace(
                    self.patient(line, session, position=None if session.reorder else position),
                    name=name,
                    time=offset(line.time),
                    not_before=offset(line.not_before),
                    not_after=offset(line.not_after),
                )
            )
        extras = session.extras
        same_day = self.visit_type(extras.held_type).length
        conditions = replace(
            extras.conditions(session.start, session.end, session.slot),
            breaks=tuple(Break(pause.start - session.start, pause.minutes) for pause in session.breaks),
            held=tuple(
                Patient(same_day, 1 - extras.held_use, "Held slot", offset(clock)) for clock in session.held
            ),
            walk_ins=tuple(
                WalkIns(stream.per_hour, self.visit_type(stream.type).length, stream.priority)
                for stream in (extras.walk_ins, extras.emergencies)
                if stream.per_hour
            ),
        )
        length, patients = session.end - session.start, self._seen_together(session, patients)
        problem = Session(tuple(patients), length, session.slot, self.costs, conditions, session.wait_limit)
        return problem if self.own_priorities else self._as_run(session, problem)

    def _as_run(self, session: DatedSession, problem: Session) -> SessionAsRun:
        """The clinician is paid to the end, so nothing is gained by packing patients in early."""
        rule, options = self.current_rule(session), self.template
        times = rule.slots if rule.kind == AS_BOOKED else rule.times(problem)
        places = tuple(
            Place(
                line.type,
                time,
                rule.every if rule.kind == "interval" else self.slot_of(line),
                self.allowed_slots(line) if options.allowed_only else (),
            )
            for line, time in zip(session.lines, times, strict=True)
        )
        return SessionAsRun(
            problem.patients,
            problem.length,
            problem.slot,
            Costs(),
            replace(problem.conditions, stays_to_end=True),
            problem.wait_limit,
            places=places,
            step=options.step or max(session.slot, 1 if session.slot else 5),
            overlap=options.overlap,
            spread=options.spread,
        )

    def _seen_together(self, session: DatedSession, patients: list[Patient]) -> list[Patient]:
        """The patients, with each class as one visit: its last seat takes all the time, and always does."""
        classes: dict[tuple[str, float], list[int]] = {}
        for position, line in enumerate(session.lines):
            if line.time is not None and self.is_class(line):
                classes.setdefault((line.type, line.time), []).append(position)
        patients = list(patients)
        for *others, last in classes.values():
            for position in others:
                patients[position] = replace(patients[position], length=Duration(SHORTEST_VISIT), no_show=1.0)
            if others:
                patients[last] = replace(patients[last], no_show=0.0)
        return patients


def _check_names(what: str, names: list[str]) -> None:
    if not names:
        raise InputError(f"At least one {what} is needed.")
    seen = set()
    for name in names:
        if name.casefold() in seen:
            raise InputError(f"There is already a {what} called “{name}”. Choose another name.")
        seen.add(name.casefold())
