"""The whole document, and its translation into the solver's nouns."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from core.clinic import Costs, Patient, Session, Targets, WalkIns
from core.durations import LONGEST_VISIT, SHORTEST_VISIT, Duration
from core.errors import InputError, check_count
from core.workspace.inputs import HistoryInputs, IntervalInputs, LiveInputs, RosterInputs, WaitingListInputs
from core.workspace.people import TYPICAL_SPREAD, Clinician, OwnFigures, VisitType
from core.workspace.sessions import Booking, ClinicSession

MOST_SESSIONS = 500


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
        known = self.history.by_id.get(booking.patient_id.casefold()) if booking.patient_id else None
        if known and (not self.history.use_own_length or booking.minutes is not None):
            known = replace(known, length=1.0, spread=1.0)
        if known and (not self.history.use_own_no_show or booking.no_show is not None):
            known = replace(known, no_show=1.0)
        return known if known and (known.length, known.spread, known.no_show) != (1, 1, 1) else None

    def patient(
        self, booking: Booking, session: ClinicSession | None = None, crowded: bool = True
    ) -> Patient:
        """The length and no-show rate to plan with. `crowded` allows for the session's present size."""
        kind = self.visit_type(booking.type) if booking.type else VisitType("None", 10, 10 * TYPICAL_SPREAD)
        own = self.own_figures(booking) or OwnFigures("", 0)
        factor = own.length
        if booking.minutes is not None:
            factor = booking.minutes / kind.mean
        elif session:
            if self.history.use_clinician_pace:
                factor *= self.clinician(session.clinician).pace(booking.type)
            if self.history.use_session_size and crowded:
                factor *= self.history.crowding.factor(len(session.bookings))
        length = kind.length
        if (factor, own.spread, booking.sd) != (1, 1, None):
            mean = booking.minutes or min(max(factor * kind.mean, 2 * SHORTEST_VISIT), LONGEST_VISIT - 1)
            if booking.sd is not None:
                length = Duration(mean, booking.sd, "gamma" if kind.shape == "gamma" else "lognormal")
            elif length.samples:
                length = length.scaled(mean / length.mean)
            else:
                length = Duration(mean, min(length.sd / kind.mean * own.spread, 10) * mean, kind.shape)
        if booking.no_show is not None:
            return Patient(length, booking.no_show)
        return Patient(length, min(kind.no_show * own.no_show, max(kind.no_show, 0.9)))

    def problem(self, session: ClinicSession) -> Session:
        """The session as the solver takes it. Every stored time becomes a pin."""

        def offset(clock: float | None) -> float | None:
            return None if clock is None else round(clock - session.start, 9)

        if not session.bookings:
            raise InputError("Nobody is booked yet. Enter a number under Booked, or open or paste a list.")
        patients = []
        for booking, name in zip(session.bookings, session.names, strict=True):
            base = self.patient(booking, session)
            clocks = map(offset, (booking.time, booking.not_before, booking.not_after))
            patients.append(Patient(base.length, base.no_show, name, *clocks))
        extras = session.extras
        same_day = self.visit_type(extras.held_type).length
        conditions = replace(
            extras.conditions(session.start),
            held=tuple(
                Patient(same_day, 1 - extras.held_use, "Held slot", offset(clock))
                for clock in sorted(set(extras.held))
                if clock >= session.start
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
