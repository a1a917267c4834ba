"""The whole document, and its translation into the solver's nouns."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from core.clinic import Costs, Patient, Session, Targets, WalkIns
from core.durations import Duration
from core.errors import InputError, check_count
from core.history.factors import NO_RECORD, HistoryInputs, OwnFigures, expected_patient
from core.interval.inputs import IntervalInputs
from core.people import TYPICAL_SPREAD, Clinician, VisitType, likely_slot
from core.session.rules import Rule
from core.waitlist.inputs import WaitingListInputs
from core.workspace.inputs import LiveInputs, RosterInputs
from core.workspace.sessions import Booking, ClinicSession

MOST_SESSIONS = 500
_NO_TYPE = VisitType("None", 10, 10 * TYPICAL_SPREAD)  # gives its shape to a patient who has only minutes


@dataclass(frozen=True)
class Workspace:
    """`open_session` is the index of the session that the Session tab shows."""

    visit_types: tuple[VisitType, ...] = (VisitType("Visit"),)
    costs: Costs = field(default_factory=Costs)
    targets: Targets = field(default_factory=Targets)
    clinicians: tuple[Clinician, ...] = (Clinician("Doctor"),)
    sessions: tuple[ClinicSession, ...] = field(default_factory=lambda: (ClinicSession(clinician="Doctor"),))
    open_session: int = 0
    roster: RosterInputs = field(default_factory=RosterInputs)
    live: LiveInputs = field(default_factory=LiveInputs)
    interval: IntervalInputs = field(default_factory=IntervalInputs)
    waiting_list: WaitingListInputs = field(default_factory=WaitingListInputs)
    history: HistoryInputs = field(default_factory=HistoryInputs)

    def __post_init__(self) -> None:
        if len(self.sessions) > MOST_SESSIONS:
            raise InputError(f"A roster holds at most {MOST_SESSIONS} sessions, not {len(self.sessions):,}.")
        _check_names("visit type", [each.name for each in self.visit_types])
        _check_names("clinician", [each.name for each in self.clinicians])
        _check_names("session", [each.id for each in self.sessions])
        check_count("The open session", self.open_session, 0, len(self.sessions) - 1)
        types = {"", *(each.name for each in self.visit_types)}
        if unknown := set(self.types_in_use()) - types:
            raise InputError(f"The visit type “{min(unknown)}” is used but not defined.")
        if unknown := {each.clinician for each in self.sessions} - {each.name for each in self.clinicians}:
            raise InputError(f"The clinician “{min(unknown)}” has a session but is not listed.")

    @property
    def session(self) -> ClinicSession:
        return self.sessions[self.open_session]

    def with_session(self, session: ClinicSession) -> "Workspace":
        """With `session` in place of the one that has its id."""
        return replace(
            self, sessions=tuple(session if old.id == session.id else old for old in self.sessions)
        )

    def types_in_use(self) -> Iterator[str]:
        """The visit type of every patient."""
        for session in (*self.sessions, *([self.live.day.session] if self.live.day else [])):
            yield from (booking.type for booking in session.bookings)
        yield from (booking.type for booking in self.roster.unplaced)

    def visit_type(self, name: str) -> VisitType:
        """The type of this name, or else the first."""
        return next((each for each in self.visit_types if each.name == name), self.visit_types[0])

    def clinician(self, name: str) -> Clinician:
        return next((each for each in self.clinicians if each.name == name), self.clinicians[0])

    def own_figures(self, booking: Booking) -> OwnFigures | None:
        """What the records say of this patient, less what is switched off or overridden in the list."""
        known = self.history.own_figures(booking.patient_id)
        if booking.minutes is not None:
            known = replace(known, length=1.0, spread=1.0)
        if booking.no_show is not None:
            known = replace(known, no_show=1.0)
        return known if known.differs else None

    def patient(
        self, booking: Booking, session: ClinicSession | None = None, crowded: bool = True
    ) -> Patient:
        """The length and no-show rate to plan with. `crowded` allows for the session's present size."""
        kind = self.visit_type(booking.type) if booking.type else _NO_TYPE
        pace = 1.0
        if session:
            clinician_pace = self.clinician(session.clinician).pace(booking.type)
            pace = self.history.session_pace(clinician_pace, len(session.bookings) if crowded else None)
        usual = expected_patient(kind, self.own_figures(booking) or NO_RECORD, pace)
        length = usual.length if booking.minutes is None else kind.lasting(booking.minutes)
        if booking.sd is not None:
            shape = "gamma" if kind.shape == "gamma" else "lognormal"
            length = Duration(booking.minutes or length.mean, booking.sd, shape)
        if booking.no_show is not None:
            return Patient(length, booking.no_show)
        return usual if length is usual.length else replace(usual, length=length)

    def current_rule(self, session: ClinicSession) -> Rule:
        def slot(booking: Booking) -> float:
            if booking.minutes is not None:
                return likely_slot(booking.minutes)
            return self.visit_type(booking.type).booked_for

        return session.current.rule(map(slot, session.bookings))

    def problem(self, session: ClinicSession) -> Session:
        """The session as the solver takes it. Every stored time becomes a pin."""

        def offset(clock: float | None) -> float | None:
            return None if clock is None else round(clock - session.start, 9)

        if not session.bookings:
            raise InputError("Nobody is booked yet. Enter a number under Booked, or open or paste a list.")
        patients = []
        for booking, name in zip(session.bookings, session.names, strict=True):
            patients.append(
                replace(
                    self.patient(booking, session),
                    name=name,
                    time=offset(booking.time),
                    not_before=offset(booking.not_before),
                    not_after=offset(booking.not_after),
                )
            )
        extras = session.extras
        same_day = self.visit_type(extras.held_type).length
        conditions = replace(
            extras.conditions(session.start, session.end, session.slot),
            held=tuple(
                Patient(same_day, 1 - extras.held_use, "Held slot", offset(clock)) for clock in session.held
            ),
            walk_ins=tuple(
                WalkIns(stream.per_hour, self.visit_type(stream.type).length, stream.priority)
                for stream in (extras.walk_ins, extras.emergencies)
                if stream.per_hour
            ),
        )
        length = session.end - session.start
        return Session(tuple(patients), length, session.slot, self.costs, conditions, session.wait_limit)


def _check_names(what: str, names: list[str]) -> None:
    if not names:
        raise InputError(f"At least one {what} is needed.")
    seen = set()
    for name in names:
        if name.casefold() in seen:
            raise InputError(f"There is already a {what} called “{name}”. Choose another name.")
        seen.add(name.casefold())
