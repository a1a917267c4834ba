"""Say how the clinic runs, from an export of its booking system, and whether the model matches it."""

import argparse
from functools import partial
from pathlib import Path

from core.clock import clock_text, date_text, today
from core.files.imports.day_list import list_of
from core.files.imports.layout import Layout, layout_of
from core.files.session_file import Opened
from core.steps.learn import MEASURES, Compared, Measure, Review, set_up_from
from core.steps.shape import current_week
from core.steps.sync import import_listing
from core.workspace.edits.blank_clinic import without_unused_defaults
from core.workspace.pattern import PatternSession
from core.workspace.workspace import Workspace
from desktop.cli import common, import_, learn, saving

_NAMES = {
    "mean_wait": ("Average wait (min)", ".1f"),
    "overtime": ("Overtime a session (min)", ".1f"),
    "late_start": ("Late start (min)", ".1f"),
    "no_shows": ("No-shows", ".1%"),
    "left_empty": ("Places left empty", ".1%"),
    "seen_a_week": ("Seen a week", ".1f"),
    "days_to_appointment": ("Days to an appointment", ".1f"),
}


def add_options(parser: argparse.ArgumentParser) -> None:
    learn.add_options(parser)
    parser.add_argument(
        "--save",
        type=Path,
        metavar="FILE",
        help="set the clinic up in this session file, with its bookings to come",
    )
    common.add_date(parser, "--since", "compare before this date with from it on")


def run(options: argparse.Namespace) -> None:
    log = learn.log_from(options, drop_forgotten=True)
    with common.naming_the_option():
        review = Review(log)
        compared = review.compared(options.since) if options.since else None
        if options.save:
            common.print_notes(saving.redone_if_changed(options.save, partial(_saved, review, log.layout)))
    clinic = review.records.clinic
    learn.print_log_notes(log)
    common.print_notes([*clinic.notes, *map(import_.leave_in_words, clinic.leave)])
    workspace = set_up_from(Workspace(), clinic)
    if options.json:
        common.print_json(_as_json(review, workspace, compared))
    else:
        _print(review, workspace, compared)


def _saved(review: Review, layout: Layout, opened: Opened | None) -> tuple[Workspace, list[str]]:
    workspace = set_up_from(opened.workspace if opened else Workspace(), review.records.clinic)
    notes = [opened.note] if opened and opened.note else []
    if (layout.dates.days >= today().toordinal()).any():
        layout = layout_of(layout.table, layout.settings, for_list=True)
        rows = list_of(layout, workspace.visit_types[0].name, layout.dates.days >= today().toordinal())
        imported = import_listing(workspace, rows, layout.settings)
        workspace, notes = imported.workspace, [*notes, *imported.notes, *imported.conflicts]
    return workspace if opened else without_unused_defaults(workspace), notes


def _current(review: Review, workspace: Workspace) -> dict[str, object]:
    """The pattern when it is full. Its figures need measured lengths."""
    week = current_week(workspace) if review.records.lessons.visits else None
    places = review.records.clinic.places_a_week
    return {
        "places": int(places) if places == int(places) else round(places, 2),
        "mean_wait": week and week.mean_wait,
        "overtime": week and week.overtime,
        "pattern": [_session(workspace, series) for series in workspace.diary.pattern],
    }


def _session(workspace: Workspace, series: PatternSession) -> dict[str, object]:
    session, rule = series.session, workspace.current_rule(series.session)
    times = (
        [session.start + time for time in rule.times(workspace.problem(session))]
        if session.is_open_book
        else [place.time or 0 for place in session.lines]
    )
    entry: dict[str, object] = {
        "clinician": session.clinician,
        "day": session.day,
        "start": clock_text(session.start),
        "end": clock_text(session.end),
        "breaks": [[clock_text(pause.start), round(pause.minutes)] for pause in session.breaks],
        "places": [[clock_text(time), place.type] for time, place in zip(times, session.lines, strict=True)],
    }
    if series.repeat.weeks > 1 or series.repeat.nth:
        entry["repeats"] = series.repeat.in_words(session.date)
    return entry | {"open": True} if session.is_open_book else entry


def _as_json(review: Review, workspace: Workspace, compared: list[Compared] | None) -> dict[str, object]:
    happened, types = review.happened(), enumerate(review.log.types.names)
    measures = {name: getattr(happened, part) for name, part in MEASURES.items()}
    observed: dict[str, object] = {name: measure and measure.value for name, measure in measures.items()}
    observed["third_next_free"] = {name: review.third_next_free(kind) for kind, name in types}
    since = compared and {
        each.name: {side: getattr(each, side)._asdict() for side in ("before", "after", "change")}
        for each in compared
    }
    return {
        "observed": observed,
        "modelled": review.modelled,
        "agrees": review.check.agrees,
        "reasons": review.check.reasons,
        "current": _current(review, workspace),
        "since": since,
    }


def _written(name: str, measure: Measure | None, sign: str = "") -> str:
    style = _NAMES[name][1]
    if measure is None:
        return "cannot tell"
    return f"{measure.value:{sign}{style}}" + (
        "" if measure.margin is None else f" ± {measure.margin:{style}}"
    )


def _print(review: Review, workspace: Workspace, compared: list[Compared] | None) -> None:
    happened, modelled, (first, last) = review.happened(), review.modelled, review.dates
    print(
        f"{len(happened.sessions):,} sessions, {date_text(first)} to {date_text(last)}. "
        "± is the 95% margin.\n"
    )
    rows = [
        (_NAMES[name][0], _written(name, getattr(happened, part)), modelled.get(name) or "")
        for name, part in MEASURES.items()
    ]
    common.print_table([("", "Records", "Model"), *rows])
    verdicts = {
        True: "The model matches the records.",
        False: "The model does not match the records, so take its advice with care.",
        None: "The model cannot be checked: that needs each visit's booked time, start and length.",
    }
    print("", " ".join([verdicts[review.check.agrees], *review.check.reasons]), sep="\n")
    current = _current(review, workspace)
    when_full = (
        f" When all are booked, the wait is {current['mean_wait']:.1f} min." if current["mean_wait"] else ""
    )
    print(
        f"The week has {current['places']} places in {len(workspace.diary.pattern)} repeating sessions."
        + when_full
    )
    if compared:
        changes = [
            (
                _NAMES[each.name][0],
                _written(each.name, each.before),
                _written(each.name, each.after),
                _written(each.name, each.change, "+"),
                "clear" if each.change.is_clear_of_zero else "may be chance",
            )
            for each in compared
        ]
        print()
        common.print_table([("", "Before", "Since", "Change", ""), *changes], left=(0, 4))
