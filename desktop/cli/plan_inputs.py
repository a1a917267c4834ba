"""The options of `slotwise plan`, turned into a session."""

import argparse
from dataclasses import replace

from core.clinic import Break, Conditions, Patient, Session, WalkIns, check_patient_count
from core.clock import DAY, clock_text, parse_clock
from core.durations import Duration
from core.errors import InputError, check_number, check_rate
from core.files.imports.day_list import read_day_list
from core.files.session_file import load_workspace
from core.people import TYPICAL_SPREAD
from core.workspace.edits.day_list import with_own_lengths
from core.workspace.identity import name_key
from core.workspace.lines import Booking, Overrides, Place
from core.workspace.list_rows import Listing, ListRow
from core.workspace.solver_inputs import solver_patient
from core.workspace.workspace import Workspace
from desktop.cli import common, reading
from desktop.cli.common import numbers_in


def listing_from(options: argparse.Namespace) -> tuple[Listing, list[str]]:
    if options.list is None:
        count = options.patients
        if count is None and options.times:
            count = len(numbers_in("--times", options.times))
        if count is None or options.mean is None:
            raise InputError("Give a day list, or --patients and --mean.")
        check_patient_count(count)
        return Listing((ListRow(Place(overrides=Overrides(minutes=options.mean))),) * count), []
    if options.patients is not None:
        raise InputError("Give a day list or --patients, not both.")
    with common.naming_the_option():
        listed = read_day_list(options.list, options.mean, reading.settings_from(options))
        if options.date and listed.date_question:
            raise listed.date_question
    notes, chosen = [listed.layout.in_words, *listed.notes], _chosen(listed, options)
    if len(chosen.sessions) > 1:
        notes.append(
            f"The list covers {len(chosen.sessions)} sessions, which were planned as one. --date and "
            "--clinician pick one."
        )
    return chosen, notes


def _chosen(listing: Listing, options: argparse.Namespace) -> Listing:
    def picked(rows: tuple[ListRow, ...]) -> tuple[ListRow, ...]:
        return tuple(
            each
            for each in rows
            if (not options.date or each.date in (None, options.date))
            and (not options.clinician or name_key(each.clinician) in ("", name_key(options.clinician)))
        )

    if listing.patients and not picked(listing.patients):
        found = "; ".join(common.whereabouts(date, None, who) for date, who in listing.sessions[:8])
        raise InputError(f"The list has nobody for that date and clinician. It has: {found}.")
    return listing.with_each_kind(picked)


def hours_from(options: argparse.Namespace, listing: Listing, notes: list[str]) -> tuple[float, float | None]:
    """The start, and the end if it is known. A booking system's times and slots give both."""
    rows = [] if listing.is_from_slotwise else [*listing.patients, *listing.empty_slots]
    times = [each.line.time for each in rows if each.line.time is not None]
    timed = bool(rows) and len(times) == len(rows)
    start = parse_clock(options.start) if options.start else min(times) if timed else 480.0
    if start >= DAY:
        raise InputError(f"--start must be before 24:00, not {clock_text(start)}.")
    end = parse_clock(options.end) if options.end else None
    if end is not None and end <= start:
        raise InputError("--end must be after --start. Past midnight, write 01:00 as 25:00.")
    if (
        end is None
        and timed
        and len(listing.sessions) == 1
        and all(each.slot for each in rows)
        and start <= min(times)
    ):
        end = max(time + (each.slot or 0) for time, each in zip(times, rows, strict=True))
        notes.append(f"The session was taken to end with its last slot, at {clock_text(end)}.")
    if timed and not options.start and start != 480:
        notes.append(f"The session was taken to start with its first booking, at {clock_text(start)}.")
    return start, end


def session_from(
    options: argparse.Namespace, listing: Listing, start: float, end: float | None, notes: list[str]
) -> Session:
    check_patient_count(len(listing.patients))
    check_rate("--no-show", options.no_show)
    if options.sd is not None:
        check_number("--sd", options.sd, 0, 14_400, "minutes")
    types = load_workspace(options.types) if options.types else None
    patients = []
    lines = with_own_lengths(types.visit_types if types else (), listing.patients)
    for number, (row, line) in enumerate(zip(listing.patients, lines, strict=True), 1):
        early, late = (
            None if each is None else each - start
            for each in (line.overrides.not_before, line.overrides.not_after)
        )
        patient = _patient(options, replace(row, line=line), types, notes)
        patients.append(
            replace(
                patient,
                name=(line.name if isinstance(line, Booking) else "") or f"Patient {number}",
                not_before=early,
                not_after=late,
            )
        )
    conditions = _conditions(options, start, patients)
    length = _expected_length(patients, conditions) if end is None else end - start
    return Session(tuple(patients), length, options.slot, common.costs_from(options), conditions)


def _expected_length(patients: list[Patient], conditions: Conditions) -> float:
    """The expected work, with those breaks and held slots that come before it is done."""

    def work(patient: Patient) -> float:
        return patient.show_rate * (patient.length.mean + conditions.turnaround) / conditions.clinicians

    length = sum(map(work, patients))
    interruptions = [(each.start, each.minutes) for each in conditions.breaks]
    interruptions += [(each.time, work(each)) for each in conditions.held if each.time is not None]
    for start, minutes in sorted(interruptions):
        if start < length:
            length += minutes
    return length


def _patient(options: argparse.Namespace, row: ListRow, types: Workspace | None, notes: list[str]) -> Patient:
    line = row.line
    known = {each.name.casefold(): each.name for each in types.visit_types} if types else {}
    if types and line.type.casefold() in known:
        return solver_patient(types, replace(line, type=known[line.type.casefold()]))
    if row.slot and line.overrides.minutes in (None, row.slot):
        notes.append(
            "The list gives only slots, so each visit is taken to fill its own. --types gives real lengths."
        )
    mean = row.slot or options.mean if line.overrides.minutes is None else line.overrides.minutes
    if mean is None:
        raise InputError(
            f"The visit type “{line.type}” has no length. Add a minutes column, or give --mean or --types."
        )
    sd = options.sd if line.overrides.sd is None else line.overrides.sd
    if sd is None and options.dist != "exponential":
        notes.append(f"Where no sd is given, {TYPICAL_SPREAD:g} times the mean is assumed.")
    length = Duration(mean, TYPICAL_SPREAD * max(mean, 0) if sd is None else sd, options.dist)
    return Patient(length, options.no_show if line.overrides.no_show is None else line.overrides.no_show)


def _conditions(options: argparse.Namespace, start: float, patients: list[Patient]) -> Conditions:
    def after_start(flag: str, text: str) -> float:
        if (minutes := parse_clock(text) - start) < 0:
            raise InputError(f"{flag} {text} is before the session starts.")
        return minutes

    breaks = []
    for text in options.breaks:
        begin, dash, end = text.partition("-")
        if not dash:
            raise InputError(f"--break takes two times, like 10:00-10:15, not “{text}”.")
        breaks.append(Break(after_start("--break", begin), parse_clock(end) - parse_clock(begin)))
    usual = sorted(patients, key=lambda each: each.length.mean)[len(patients) // 2].length
    streams = []
    for flag, text in (("--walk-ins", options.walk_ins), ("--emergencies", options.emergencies)):
        if text:
            rate, *given = numbers_in(flag, text)
            if len(given) > 2:
                raise InputError(f"{flag} takes a rate, a mean and an sd at most, not “{text}”.")
            length = usual
            if given:
                sd = given[1] if len(given) == 2 else TYPICAL_SPREAD * given[0]
                length = Duration(given[0], sd, options.dist)
            streams.append(WalkIns(rate, length, priority=flag == "--emergencies"))
    check_rate("--hold-use", options.hold_use)
    return Conditions(
        breaks=tuple(breaks),
        late_start=options.late_start,
        turnaround=options.turnaround,
        last_booking=after_start("--last-booking", options.last_booking) if options.last_booking else None,
        most_sharing=options.max_sharing,
        held=tuple(
            Patient(usual, 1 - options.hold_use, time=after_start("--hold", each)) for each in options.hold
        ),
        walk_ins=tuple(streams),
        arrival_offset=options.arrival_offset,
        arrival_sd=options.arrival_sd,
        clinicians=options.clinicians,
        stays_to_end=options.stays_to_end,
    )
