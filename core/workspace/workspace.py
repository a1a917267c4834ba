"""The document: everything that a session file holds."""

import datetime
from dataclasses import dataclass, field

from core.clinic import Costs, Targets
from core.clock import check_date, coming_monday
from core.errors import InputError, check_limit
from core.history.factors import HistoryInputs
from core.interval.inputs import IntervalInputs
from core.people import Clinician, VisitType, likely_slot
from core.roster.draft_inputs import DraftInputs
from core.waitlist.inputs import WaitingListInputs
from core.waitlist.records import ListRecords
from core.workspace.diary import Diary
from core.workspace.inputs import LiveInputs, RosterInputs, TemplateOptions
from core.workspace.lines import Line
from core.workspace.requests import MOST_REQUESTS, Request
from core.workspace.roster_notes import RosterNote
from core.workspace.sessions import DatedSession
from core.workspace.settled_diary import with_free_places_throughout


@dataclass(frozen=True)
class View:
    """Where the user was looking: a date, and a session of that date. `showing` works out what is on show."""

    date: datetime.date = field(default_factory=coming_monday)
    session_id: str = ""

    def __post_init__(self) -> None:
        check_date(self.date)


@dataclass(frozen=True)
class Workspace:
    """Everything that a session file holds, checked to be consistent.

    With `own_priorities`, plans have the least weighted `costs`. Without, they have the shortest waits that
    need no more overtime than the current booking. Each session of its `diary` lists just the places that are
    free, whatever diary it was given.
    """

    visit_types: tuple[VisitType, ...] = (VisitType("Visit"),)
    costs: Costs = field(default_factory=Costs)
    targets: Targets = field(default_factory=Targets)
    clinicians: tuple[Clinician, ...] = (Clinician("Doctor"),)
    diary: Diary = field(default_factory=Diary)
    view: View = field(default_factory=View)
    roster: RosterInputs = field(default_factory=RosterInputs)
    live: LiveInputs = field(default_factory=LiveInputs)
    interval: IntervalInputs = field(default_factory=IntervalInputs)
    waiting_list: WaitingListInputs = field(default_factory=WaitingListInputs)
    history: HistoryInputs = field(default_factory=HistoryInputs)
    template: TemplateOptions = field(default_factory=TemplateOptions)
    draft: DraftInputs = field(default_factory=DraftInputs)
    own_priorities: bool = True
    requests: tuple[Request, ...] = ()
    list_records: ListRecords = field(default_factory=ListRecords)
    roster_notes: tuple[RosterNote, ...] = ()

    def __post_init__(self) -> None:
        _check_names("visit type", [kind.name for kind in self.visit_types])
        _check_names("clinician", [clinician.name for clinician in self.clinicians])
        check_limit(
            "A waiting list", len(self.requests), MOST_REQUESTS, "people", "Use a file for each team."
        )
        if unknown := self.types_in_use - {"", *(kind.name for kind in self.visit_types)}:
            raise InputError(f"The visit type “{min(unknown)}” is used but not defined.")
        listed = {clinician.name for clinician in self.clinicians}
        if unknown := self.diary.clinicians_in_use - listed:
            raise InputError(f"The clinician “{min(unknown)}” has a session but is not listed.")
        if unknown := {leave.clinician for leave in self.diary.absences.leave} - {"", *listed}:
            raise InputError(f"The clinician “{min(unknown)}” has leave but is not listed.")
        if unknown := {hours.clinician for hours in self.draft.availability} - listed:
            raise InputError(f"The clinician “{min(unknown)}” is available but is not listed.")
        object.__setattr__(self, "diary", with_free_places_throughout(self, self.diary))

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
        if session.is_assisting:
            return False
        is_unseen_here = kind in session.does_not_see and not session.mix[kind]
        return not is_unseen_here and kind not in self.clinician(session.clinician).does_not_see

    def slot_of(self, line: Line) -> float:
        """The minutes that the clinic's booking system gives this line."""
        if line.slot is not None:
            return line.slot
        minutes = line.overrides.minutes
        return self.visit_type(line.type).booked_for if minutes is None else likely_slot(minutes)

    def allowed_slots(self, line: Line) -> tuple[float, ...]:
        """The slot lengths that this line may have: those listed, or its own and 5 minutes either way."""
        listed = self.visit_type(line.type).allowed_slots if line.type else ()
        return listed or tuple(slot for step in (-5, 0, 5) if (slot := (self.slot_of(line) or 5) + step) > 0)

    def early(self, line: Line) -> float:
        """The minutes before their time at which this patient is asked to come."""
        return self.visit_type(line.type).early if line.type else 0.0

    def is_class(self, line: Line) -> bool:
        return bool(line.type) and self.visit_type(line.type).seats > 1


def _check_names(what: str, names: list[str]) -> None:
    if not names:
        raise InputError(f"At least one {what} is needed.")
    seen = set()
    for name in names:
        if name.casefold() in seen:
            raise InputError(f"There is already a {what} called “{name}”. Choose another name.")
        seen.add(name.casefold())
