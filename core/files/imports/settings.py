"""What the user has said about how to read a file. All else is guessed."""

from dataclasses import dataclass, field, replace

from core.files.imports.vocabulary import BLOCKED, status_key
from core.history.corrections import Habit
from core.workspace.list_rows import Answers

ROLES = {
    "name": "Patient's name",
    "first_name": "First name",
    "last_name": "Last name",
    "patient": "Patient ID",
    "type": "Visit type",
    "clinician": "Clinician",
    "seen_by": "Seen by",
    "room": "Room",
    "site": "Site",
    "session": "Session",
    "date": "Date",
    "last_date": "Last date",
    "booked": "Booked time",
    "booked_end": "Booked end",
    "slot": "Booked length",
    "arrival": "Arrival time",
    "start": "Start of visit",
    "end": "End of visit",
    "duration": "Length of visit",
    "status": "Status",
    "missed": "No-show mark",
    "cancelled": "Cancelled mark",
    "deleted": "Deleted mark",
    "blocked": "Blocked mark",
    "reason": "Reason for cancelling",
    "booking_date": "Date of booking",
    "referral": "Referral date",
    "due": "Due date",
    "removed": "Removal date",
    "priority": "Priority",
    "booking_id": "Booking ID",
    "sd": "Spread of length",
    "no_show": "No-show rate",
    "not_before": "Not before",
    "not_after": "Not after",
}
ATTENDED, MISSED, CANCELLED, BOOKED, FREE = "attended", "no-show", "cancelled", "booked", "free"
IGNORED = "ignored"  # neither came nor missed, and no patient of a list
MEANINGS = ATTENDED, MISSED, CANCELLED, BOOKED, FREE, BLOCKED, IGNORED
ON_A_LIST = {"waiting": BOOKED, "seen": ATTENDED, "removed": CANCELLED}  # a waiting list's words for them
URGENT, ROUTINE = "urgent", "routine"
COLUMN = "column"  # a question whose choices are a heading, "=", and a role or nothing
SPAN = "span"  # a question whose choices are a start's heading, a tab, and an end's


@dataclass(frozen=True)
class ImportSettings(Answers):
    """`columns` maps a role to a heading, or to "" for none. `keep` are headings to store with each booking.

    `ignore` are headings not to use or ask about. Rows that a workbook hides count in a log, and in a list
    only with `hidden_rows`. `date` is for a diary that has none, and `timezone` is the clinic's.
    """

    columns: dict[str, str] = field(default_factory=dict)
    statuses: dict[str, str] = field(default_factory=dict)  # by `status_key`
    unit: str = ""
    date_order: str = ""
    decimal: str = ""
    drop_implausible: bool = False
    drop_forgotten: bool = False
    encoding: str = ""
    keep: tuple[str, ...] = ()
    hidden_rows: bool = False
    ignore: tuple[str, ...] = ()
    timezone: str = ""
    date: str = ""
    urgencies: dict[str, str] = field(default_factory=dict)  # `URGENT` or `ROUTINE`, by `status_key`
    weeks_are: str = ""  # of a "month" or a "cycle", for the week numbers of a table of availability
    visit_type: str = ""  # for a waiting list that does not say
    same_type: dict[str, str] = field(default_factory=dict)  # the clinic's name for a list's, or "" if new
    habits: dict[Habit, int] = field(default_factory=dict)  # the `Corrections` to what a log is taken to show

    def answered(self, option: str, choice: str) -> "ImportSettings":
        """With one of the choices of an `Ambiguous` question."""
        if option == "status":
            word, _, meaning = choice.rpartition("=")
            return replace(self, statuses=self.statuses | {status_key(word): ON_A_LIST.get(meaning, meaning)})
        if option == "urgency":
            word, _, urgency = choice.rpartition("=")
            return replace(self, urgencies=self.urgencies | {status_key(word): urgency})
        if option == COLUMN:
            heading, _, role = choice.rpartition("=")
            if not role:
                return replace(self, ignore=(*self.ignore, heading))
            return replace(self, columns=self.columns | {role: heading})
        if option == "seen":
            kind, _, way = choice.rpartition("=")
            return replace(self, seen=self.seen | {kind: way})
        if option == "same_clinician":
            theirs, _, ours = choice.rpartition("=")
            return replace(self, same_clinician=self.same_clinician | {theirs: ours})
        if option == "same_type":
            theirs, _, ours = choice.rpartition("=")
            return replace(self, same_type=self.same_type | {theirs: ours})
        if option == SPAN:
            start, _, end = choice.partition("\t")
            return replace(self, columns=self.columns | {"start": start, "end": end})
        if option.endswith("_column"):
            return replace(self, columns=self.columns | {option.removesuffix("_column"): choice})
        changes: dict = {option: choice}
        return replace(self, **changes)
