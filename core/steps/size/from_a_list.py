"""Taking an imported waiting list into the workspace, in place of the one before."""

import datetime
import hashlib
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from core.clock import ONE_WEEK, date_text, monday_of
from core.errors import Ambiguous
from core.people import TYPICAL_SPREAD, VisitType
from core.steps.size.from_appointments import WEEKS_KEPT, in_order
from core.steps.size.guesses import with_guesses
from core.steps.size.lessons import histories_of, is_in_step, with_list_lessons
from core.steps.size.list_conflicts import RemovedPeople, conflicts_of
from core.steps.size.people import known_lists
from core.steps.size.remembering import with_a_forecast_remembered_once
from core.waitlist.records import Departure, Exit, PastWeek
from core.workspace.edits.demand import with_backlog
from core.workspace.lines import Booking
from core.workspace.list_rows import Missing
from core.workspace.requests import Request, Wants, bookings_of, person_keys, without_a_time
from core.workspace.system_record import NOT_IN_THE_SYSTEM, SystemRecord
from core.workspace.waiting import Since
from core.workspace.waiting_rows import RemovedRow, WaitingRow, WaitingTable
from core.workspace.workspace import Workspace

_FEWEST_TO_COMPARE = 40
_FILTERED_SHARE = 1 / 3  # of the last list: one that is shorter still may be only a part of it
_USUAL_MINUTES = 15.0  # of a visit type that only a list has named
_LEAST_SHOWN = 0.0005  # of a share, which is written to a tenth of a percent


@dataclass(frozen=True)
class ImportedList:
    """`added` are new to the list, and `gone` were on the last one but not on this.

    Of those on it, `booked` have that appointment already. The `absent_types` had a list, but have no rows.
    """

    workspace: Workspace
    added: tuple[Request, ...]
    gone: tuple[Request, ...]
    unchanged: int
    booked: int
    removed: int
    absent_types: tuple[str, ...]
    notes: tuple[str, ...]
    conflicts: tuple[str, ...]


def import_waiting_list(
    workspace: Workspace, table: WaitingTable, empties_absent_types: bool = False, missing: str = ""
) -> ImportedList:
    """Put the table's people in place of those imported before, for the types that it has rows of.

    Those whom it lacks come off the list, unless `missing` says to keep them. If that is blank and the table
    looks filtered, it is `Ambiguous`.
    """
    before = workspace
    workspace, names = _with_the_types(workspace, table)
    imported_before = {each.patient.type for each in workspace.requests if each.is_imported}
    absent = sorted(imported_before - set(names.values()))
    types = {*names.values(), *(absent if empties_absent_types else ())}
    replaced = {
        each.id: each for each in workspace.requests if each.is_imported and each.patient.type in types
    }
    listed, staying = _requests(
        table, names, replaced, [each for each in workspace.requests if each.id not in replaced]
    )
    ids = {each.id for each in listed}
    removed = RemovedPeople(table.gone, {kind.name: kind.name for kind in workspace.visit_types} | names)
    unread = set(map(_key_of_a_person, table.unread))
    taken_off = {
        each.id: each
        for each in staying
        if each.wants is Wants.A_TIME and removed.includes(each.patient, each.since)
    }
    unlisted = [each for each in replaced.values() if each.id not in ids]
    # A row that cannot be read does not take its patient off the list.
    spared = {each.id: each for each in unlisted if _key_of_a_person(_id_or_name(each.patient)) in unread}
    staying = [*(each for each in staying if each.id not in taken_off), *spared.values()]
    lacking = tuple(each for each in unlisted if each.id not in spared)
    _ask_if_filtered(
        len(listed), sum(each.patient.type in names.values() for each in replaced.values()), missing
    )
    if missing == Missing.KEEP and lacking:  # a part of the list says nothing of how long the whole is
        workspace, lacking = replace(workspace, requests=(*staying, *lacking, *listed)), ()
    else:
        workspace = _with_the_list_on_record(
            replace(workspace, requests=(*staying, *listed)), table, names, types
        )
    added = tuple(each for each in listed if each.id not in replaced)
    return ImportedList(
        with_a_forecast_remembered_once(workspace, is_the_first_list=not before.list_records.has_a_list),
        added,
        (*taken_off.values(), *lacking),
        len(listed) - len(added) + len(spared),
        len(bookings_of(workspace.diary, listed).keys() | {each.id for each in listed if each.is_booked}),
        len(table.removed),
        tuple(absent),
        tuple(_notes(before, workspace, table, types)),
        tuple(conflicts_of(before, listed, removed)),
    )


def _ask_if_filtered(listed: int, listed_before: int, missing: str) -> None:
    if not missing and listed_before >= _FEWEST_TO_COMPARE and listed < _FILTERED_SHARE * listed_before:
        question = (
            f"This list has {listed:,} patients, where the last had "
            f"{listed_before:,}. Is it only a part of the list?"
        )
        raise Ambiguous(
            question,
            "missing",
            (Missing.KEEP, Missing.CANCEL),
            ("Yes, keep the others", "No, they have gone"),
        )


def latest_referral(workspace: Workspace) -> datetime.date | None:
    """Return the date of the last referral on the imported list."""
    return max((each.since for each in workspace.requests if each.is_imported and not each.due), default=None)


def without_the_imported_list(workspace: Workspace) -> Workspace:
    """Return the workspace without anyone whom an import put on the list, or the forecast made from them.

    The counts of its past stay.
    """
    records = workspace.list_records
    return replace(
        workspace,
        requests=tuple(each for each in workspace.requests if not each.is_imported),
        list_records=replace(
            records, lessons=tuple(replace(each, listed_on=None) for each in records.lessons), expected=()
        ),
    )


def _with_the_types(workspace: Workspace, table: WaitingTable) -> tuple[Workspace, dict[str, str]]:
    """Return the workspace with any new visit types, and its name for each of the table's."""
    types = {kind.name.casefold(): kind for kind in workspace.visit_types}
    names = {}
    for name in dict.fromkeys([*(row.type for row in table.waiting), *(row.type for row in table.removed)]):
        new = VisitType(
            name or workspace.visit_types[0].name, _USUAL_MINUTES, TYPICAL_SPREAD * _USUAL_MINUTES
        )
        names[name] = types.setdefault(new.name.casefold(), new).name
    if len(types) > len(workspace.visit_types):
        workspace = replace(workspace, visit_types=tuple(types.values()))
    return workspace, names


def _requests(
    table: WaitingTable, names: dict[str, str], replaced: dict[str, Request], others: Sequence[Request]
) -> tuple[list[Request], list[Request]]:
    """Return the table's requests, and those of the `others` whom it does not have.

    Someone who was on the list already keeps the days and times that suit them.
    """
    by_hand = {
        (key, each.patient.type): each
        for each in others
        if each.wants is Wants.A_TIME and not each.is_imported
        for key in person_keys(each.patient)
    }
    listed, taken_over, seen = [], set(), Counter[str]()
    for row in table.waiting:
        kind = names[row.type]
        patient = Booking(
            name=row.name,
            patient_id=row.patient_id,
            type=kind,
            id=_lasting_id(row, kind, seen),
            system=SystemRecord(kept=row.kept) if row.kept else NOT_IN_THE_SYSTEM,
            wait=row.wait,
        )
        request = Request(
            patient, table.stands_on, is_imported=True, is_booked=row.is_booked, appointment=row.appointment
        )
        earlier = replaced.get(patient.id)
        for key in person_keys(patient) if by_hand and not earlier else ():
            if (typed := by_hand.get((key, kind))) and typed.is_repeated_by(request):
                earlier = typed
                taken_over.add(typed.id)
        if earlier and earlier.has_wishes:
            wishes = "first", "weekdays", "not_before", "not_after", "clinician", "declined"
            request = replace(request, **{name: getattr(earlier, name) for name in wishes})
        listed.append(request)
    return listed, [each for each in others if each.id not in taken_over]


def _id_or_name(patient: WaitingRow | Booking) -> str:
    return patient.patient_id or patient.name


def _key_of_a_person(id_or_name: str) -> str:
    """Return it in lower case, and without the leading zeros that Excel drops."""
    return id_or_name.casefold().lstrip("0")


def _lasting_id(row: WaitingRow, kind: str, seen: Counter[str]) -> str:
    """Return an id that is the same at every desk and in every import, so that their lists merge."""
    key = f"{_key_of_a_person(_id_or_name(row))}\n{kind}\n{row.wait.date.toordinal()}"
    seen[key] += 1
    return hashlib.blake2b(f"{key}\n{seen[key]}".encode(errors="replace"), digest_size=8).hexdigest()


def _with_the_list_on_record(
    workspace: Workspace, table: WaitingTable, names: dict[str, str], types: Collection[str]
) -> Workspace:
    records, ordered = workspace.list_records, sorted(types)
    first_removal = monday_of(min((row.removed_on for row in table.removed), default=table.stands_on))
    oldest = table.stands_on - WEEKS_KEPT * ONE_WEEK
    kept = [
        each
        for each in records.departures
        if each.exit is not Exit.REMOVED or each.type not in types or oldest <= each.left < first_removal
    ]
    removals = [each for each in _removals(table.removed, names) if each.left >= oldest]
    records = replace(records, departures=in_order([*kept, *removals]))
    records = records.with_lessons(
        *(replace(records.lessons_of(kind), listed_on=table.stands_on) for kind in ordered)
    )
    workspace = replace(workspace, list_records=records)
    for kind in ordered:
        if workspace.waiting_list.backlog_of(kind).waiting:
            workspace = with_backlog(workspace, kind, waiting=0, counted_on=None)
    workspace = with_list_lessons(workspace, histories_of(workspace))
    lists = known_lists(workspace)
    for kind in ordered:
        known = lists[kind]
        count = sum(known.since(person) < known.date for person in known.people)
        records = workspace.list_records
        if not any(
            (each.type, each.monday) == (kind, monday_of(known.date)) and each.seen is not None
            for each in records.past
        ):
            workspace = replace(
                workspace, list_records=records.with_past(PastWeek(kind, monday_of(known.date), count))
            )
        if not records.lessons_of(kind).learned_on:
            waits = [person.wait for person in known.people if person.wait]
            workspace = with_guesses(workspace, kind, waits, table.stands_on)
    return workspace


def _removals(rows: Sequence[RemovedRow], names: dict[str, str]) -> Iterator[Departure]:
    counts = Counter(
        (names[kind], monday_of(wait.date), monday_of(removed_on), wait.since is Since.DUE, wait.is_urgent)
        for kind, wait, removed_on in rows
    )
    for (kind, since, left, were_due, were_urgent), count in counts.items():
        yield Departure(kind, since, left, count, Exit.REMOVED, were_due, were_urgent)


def _notes(before: Workspace, after: Workspace, table: WaitingTable, types: Collection[str]) -> Iterator[str]:
    yield f"The list is taken as it stood on the morning of {date_text(table.stands_on)}."
    if new := after.visit_types[len(before.visit_types) :]:
        yield f"New visit types, with no places in the roster yet: {_quoted([each.name for each in new])}."
    if counted := [kind for kind in sorted(types) if before.waiting_list.backlog_of(kind).waiting]:
        yield f"It takes the place of the number that was typed as waiting for {_quoted(counted)}."
    if typed := [kind for kind in sorted(types) if after.waiting_list.backlog_of(kind).requests is not None]:
        yield f"The requests a week that were typed for {_quoted(typed)} stand until they are cleared."
    unmatched = sum(each.is_booked for each in without_a_time(after.diary, after.requests))
    if unmatched and any(session.bookings for session in after.diary.sessions):
        yield f"Booked by the list, but not found in the roster: {unmatched:,}."
        yield "Any who are in it under another name count twice."
    if shares := [
        (kind, share)
        for kind in sorted(types)
        if (share := after.waiting_list.backlog_of(kind).leaving) >= _LEAST_SHOWN
    ]:
        rates = ", ".join(f"{share:.1%} of “{kind}”" for kind, share in shares[:8])
        yield f"The forecast has these removed unseen each week: {rates}."
    if not any(is_in_step(after, kind) for kind in types):
        yield (
            "To learn the requests a week and who is seen next, also import this week's export of "
            "appointments, with a few months of past visits and their referral dates."
        )


def _quoted(names: Sequence[str]) -> str:
    return ", ".join(f"“{name}”" for name in names[:8]) + (", …" if names[8:] else "")
