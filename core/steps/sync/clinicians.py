"""Who an export's clinicians are: the roster's own, one by another name, or a locum with their list."""

import datetime
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from core.clock import date_text
from core.errors import Ambiguous, InputError
from core.people import Clinician
from core.steps.sync.matching import People
from core.workspace.diary import Diary
from core.workspace.edits.clinicians import set_clinicians
from core.workspace.identity import is_same_person, may_be_one_clinician, name_key
from core.workspace.lines import Booking, Line, Place
from core.workspace.list_rows import Answers, Listing, ListRow, Missing
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace

_NO_CLINICIAN = "No clinician"


def with_clinicians(
    workspace: Workspace, listing: Listing, answers: Answers
) -> tuple[Workspace, Listing, list[str]]:
    """Adds the export's new clinicians to the workspace, and gives each row the workspace's spelling."""
    named = [row for row in (*listing.patients, *listing.empty_slots, *listing.blocked) if row.clinician]
    default = answers.clinician or (_NO_CLINICIAN if named else _the_only_clinician(workspace, listing))
    everyone = list(dict.fromkeys(row.clinician for row in named)) or [default]
    shared = (
        replace(row, clinician=name) for row in listing.blocked if not row.clinician for name in everyone
    )
    listing = replace(listing, blocked=(*(row for row in listing.blocked if row.clinician), *shared))
    listing = _renamed(listing, {"": default})
    workspace, notes = _with_other_names(workspace, listing, answers)
    known = _by_key(workspace.clinicians)
    added = {
        name_key(name): Clinician(name)
        for name in reversed(_names_in(listing.patients, listing.empty_slots, listing.blocked))
        if name_key(name) not in known
    }
    known |= added
    names = {name: known[key].name for name in _every_name(listing) if (key := name_key(name)) in known}
    clinicians = (*workspace.clinicians, *reversed(added.values()))
    return replace(workspace, clinicians=clinicians), _renamed(listing, names), notes


def _the_only_clinician(workspace: Workspace, listing: Listing) -> str:
    names = tuple(clinician.name for clinician in workspace.clinicians)
    if names[1:] and (listing.patients or listing.empty_slots or listing.blocked):
        raise Ambiguous("The file names no clinician. Whose patients are these?", "clinician", names, names)
    return names[0]


def _by_key(clinicians: Iterable[Clinician]) -> dict[str, Clinician]:
    clinicians = list(clinicians)
    aliases = {
        name_key(clinician.exported_as): clinician for clinician in clinicians if clinician.exported_as
    }
    return aliases | {name_key(clinician.name): clinician for clinician in clinicians}


def _names_in(*kinds: Iterable[ListRow]) -> list[str]:
    return list(dict.fromkeys(row.clinician for rows in kinds for row in rows))


def _every_name(listing: Listing) -> list[str]:
    return _names_in(
        listing.patients, listing.empty_slots, listing.blocked, listing.cancelled, listing.hidden
    )


def _renamed(listing: Listing, names: dict[str, str]) -> Listing:
    def renamed(row: ListRow) -> ListRow:
        name = names.get(row.clinician, row.clinician)
        return row if name == row.clinician else replace(row, clinician=name)

    return listing.with_each_kind(lambda rows: map(renamed, rows))


def _with_other_names(
    workspace: Workspace, listing: Listing, answers: Answers
) -> tuple[Workspace, list[str]]:
    """A name that is new may be that of someone whom the export no longer has."""
    known, names, notes = _by_key(workspace.clinicians), _every_name(listing), []
    present = {known[name_key(name)].name for name in names if name_key(name) in known}
    absent = sorted(workspace.diary.clinicians_in_use - present)
    said = {name_key(name): same for name, same in answers.same_clinician.items()}
    for name in (name for name in names if name_key(name) not in known and name != _NO_CLINICIAN):
        if same := said.get(name_key(name)):
            if not (clinician := known.get(name_key(same))):
                raise InputError(f"There is no clinician called “{same}”.")
            workspace = _changed(workspace, clinician, replace(clinician, exported_as=name))
        elif same is None and absent and (old := _former_name(workspace, listing, name, absent)):
            workspace = _changed(
                workspace, workspace.clinician(old), replace(workspace.clinician(old), name=name)
            )
            absent.remove(old)
            notes.append(f"“{old}” is now called “{name}”, as in the export.")
    return workspace, notes


def _changed(workspace: Workspace, old: Clinician, new: Clinician) -> Workspace:
    return set_clinicians(
        workspace, [new if each.name == old.name else each for each in workspace.clinicians]
    )


def _former_name(workspace: Workspace, listing: Listing, name: str, absent: list[str]) -> str:
    """Whom this name replaces, if it is like theirs and has their patients. Asks if that is only half so."""
    diary, rows = workspace.diary, _Rows(listing)
    dates = {row.date for row in listing.patients if row.clinician == name and row.date}
    theirs = (session for date in dates for session in diary.on(date) if session.clinician in absent)
    handed_over = {session.clinician for session in theirs if rows.taker_of(session) == name}
    alike = [old for old in absent if may_be_one_clinician(old, name)]
    if len(both := handed_over.intersection(alike)) == 1:
        return both.pop()
    # To take a new name for a locum does harm only where the old one has other sessions still to be filled.
    repeating = {series.session.clinician for series in diary.pattern}
    if suspects := list(dict.fromkeys([*alike, *sorted(handed_over & repeating)])):
        raise Ambiguous(
            f"“{name}” is new to the roster. Is that another name for {' or '.join(suspects)}?",
            "same_clinician",
            tuple(f"{name}={old}" for old in (*suspects, "")),
            (*(f"It is {old}" for old in suspects), "Someone else, such as a locum"),
        )
    return ""


class _Rows:
    """The export's patients, by date and time, and by date and type."""

    def __init__(self, listing: Listing) -> None:
        self._people = People(listing)
        self._at: dict[tuple[datetime.date | None, float | str | None], list[ListRow]] = {}
        self.days = {(row.date, row.clinician) for row in listing.patients}
        for row in listing.patients:
            for key in (row.line.time, row.line.type):
                self._at.setdefault((row.date, key), []).append(row)

    def taker_of(self, session: DatedSession, at_any_time: bool = False) -> str:
        """The clinician who has most of this session's patients at their times, or else for their visits."""
        known = [
            line
            for line in session.bookings
            if line.system.exported and line.system.exported.date == session.date
        ]
        takers = Counter(taker for line in known for taker in self._takers(line, session, at_any_time))
        name, count = max(takers.items(), key=lambda pair: pair[1], default=("", 0))
        return name if 2 * count >= len(known) else ""

    def _takers(self, line: Booking, session: DatedSession, at_any_time: bool) -> set[str]:
        assert line.system.exported
        rows = self._at.get(
            (line.system.exported.date, line.type if at_any_time else line.system.exported.time), ()
        )
        takers = {row.clinician for row in rows if self._people.is_row_of(row, line)}
        # If the session was given to someone else here, the export is only yet to hear of it.
        return takers - ({line.system.exported.clinician} - {session.clinician})


def handed_over(workspace: Workspace, listing: Listing, missing: str) -> tuple[Workspace, dict[str, str]]:
    """Gives each session whose list someone else has taken to them. Also returns who had each, by its id.

    One patient who goes to a colleague is only a move.
    """
    diary, rows, changed, former = workspace.diary, _Rows(listing), list[DatedSession](), {}
    for date in {date for date, _ in rows.days if date}:
        for session in diary.on(date):
            is_a_list = len(session.bookings) > 1 or not session.pattern_id
            if (date, session.clinician) in rows.days or not is_a_list:
                continue
            if not (taker := rows.taker_of(session) or _at_other_times(diary, rows, session, missing)):
                continue
            theirs = _given_to(diary.whole(session), taker)
            others = (*diary.drawn_on(date), *(other for other in changed if other.date == date))
            if not any(map(theirs.clashes_with, others)):
                changed.append(theirs)
                former[session.id] = session.clinician
    return replace(workspace, diary=diary.with_sessions(changed)) if changed else workspace, former


def _at_other_times(diary: Diary, rows: _Rows, session: DatedSession, missing: str) -> str:
    """Who has taken this list and changed its times. The user decides: those may be second visits."""
    taker = rows.taker_of(session, at_any_time=True)
    theirs = (line for other in diary.on(session.date) if other.clinician == taker for line in other.bookings)
    if not taker or any(is_same_person(line, own) for line in theirs for own in session.bookings):
        return ""
    if not missing:
        raise Ambiguous(
            f"The export has {session.clinician}'s patients of {date_text(session.date)} with {taker}, "
            "at other times. Are those visits moved, or second ones?",
            "missing",
            (Missing.CANCEL, Missing.KEEP),
            (f"Moved: {taker} has the list", "Second visits: keep both"),
        )
    return taker if missing == Missing.CANCEL else ""


def _given_to(session: DatedSession, clinician: str) -> DatedSession:
    def given(line: Line) -> Line:
        if isinstance(line, Place) or not (record := line.system.exported):
            return line
        is_here = (record.date, record.clinician) == (session.date, session.clinician)
        return line.with_system(exported=replace(record, clinician=clinician)) if is_here else line

    return replace(session, clinician=clinician, lines=tuple(map(given, session.lines)), status=Status.OPEN)
