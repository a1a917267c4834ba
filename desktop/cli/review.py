"""Say how the clinic runs, from an export of its booking system, and what it should change."""

import argparse
from functools import partial
from pathlib import Path

from core.clock import coming_monday, date_text
from core.errors import InputError
from core.files.disk import write_atomically
from core.files.imports.layout import Layout
from core.files.session_file import Opened
from core.likely import Likely
from core.steps.advise import Advice, Evidence, advise, evidence_from
from core.steps.learn import MEASURES, BeforeAndAfter, Measure, Review
from core.steps.shape import Running
from core.workspace.pattern import standing
from core.workspace.workspace import Workspace
from desktop.cli import common, export, habits, learn, patterns, saving, set_up
from desktop.importing.set_up import with_clinic
from desktop.printing.cautions import about_the_records

_NAMES = {
    "mean_wait": ("Average wait (min)", ".1f"),
    "wait_from_door": ("Wait from the door (min)", ".1f"),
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
    parser.add_argument("--report", type=Path, metavar="PDF", help="write a report for the partners' meeting")
    common.add_date(parser, "--since", "compare before this date with from it on")
    set_up.add_options(parser)
    habits.add_option(parser)


def run(options: argparse.Namespace) -> None:
    if options.report and options.report.suffix.lower() != ".pdf":
        raise InputError("--report writes a PDF, so its name must end in .pdf.")
    if options.save_patients is not None and not options.save:
        raise InputError("--save-patients and --no-save-patients go with --save.")
    log = learn.log_from(options, drop_forgotten=True, habits=habits.corrections_from(options))
    with common.naming_the_option():
        review = Review(log, set_up.records_of(log, options))
        compared = review.compared(options.since) if options.since else None
        saved = None
        if options.save:
            saved, notes = saving.redone_if_changed(options.save, partial(_saved, review, log.layout))
            common.print_notes(notes)
    clinic = review.records.clinic
    learn.print_log_notes(log)
    # A file that has the waiting list knows more of it than the log does.
    workspace = saved if saved and saved.list_records.has_a_list else with_clinic(None, clinic, log.layout)[0]
    common.print_notes(set_up.notes_on(clinic, saved or workspace, is_saved=bool(saved)))
    advice = _advice(review, workspace)
    common.print_notes(list(about_the_records(review)) if advice else [])
    evidence = evidence_from(review.records) if advice and (options.report or not options.json) else None
    if options.report:
        _write_report(options.report, workspace, review, advice, evidence)
    if options.json:
        common.print_json(_as_json(review, compared) | _advice_as_json(review, workspace, advice))
        return
    _print(review, compared)
    if advice:
        _print_advice(advice, evidence)


def _saved(
    review: Review, layout: Layout, opened: Opened | None
) -> tuple[Workspace, tuple[Workspace, list[str]]]:
    """Return the workspace to save, and for the caller that workspace again with its notes."""
    workspace, notes = with_clinic(opened.workspace if opened else None, review.records.clinic, layout)
    return workspace, (workspace, [opened.note, *notes] if opened and opened.note else notes)


def _advice(review: Review, workspace: Workspace) -> Advice | None:
    """It needs measured lengths, and a pattern."""
    if not (review.records.lessons.visits and review.records.clinic.places_a_week):
        return None
    *_, advice = advise(workspace)
    return advice


def _write_report(
    path: Path, workspace: Workspace, review: Review, advice: Advice | None, evidence: Evidence | None
) -> None:
    if advice is None:
        raise InputError("A report needs the lengths that visits took, and sessions that repeat.")
    export.start_qt_for(".pdf")
    from desktop.printing.report import Report, report_pdf

    write_atomically(path, report_pdf(Report(workspace, advice, review, evidence)))


def _count(places: float) -> float:
    return int(places) if places == int(places) else round(places, 2)


def _figures(week: Running, advice: Advice) -> dict[str, object]:
    """Return a week's figures. A model that does not match the records predicts nothing."""
    figures = {"mean_wait": week.mean_wait, "overtime": week.overtime}
    ranges = dict(zip(figures, (each.range for each in week.prospects), strict=True))
    if advice.mismatch:
        return {"places": _count(week.places), **dict.fromkeys(figures), "ranges": dict.fromkeys(figures)}
    return {"places": _count(week.places), **figures, "ranges": ranges}


def _days(week: Running) -> dict[str, float | None]:
    return {kind: common.days_to_an_appointment(access) for kind, access in week.access.items()}


def _advice_as_json(review: Review, workspace: Workspace, advice: Advice | None) -> dict[str, object]:
    present = [
        each for each in standing(workspace.diary.pattern, coming_monday()) if not each.session.is_assisting
    ]
    pattern = [patterns.as_json(workspace, series) for series in present]
    if not (advice and advice.advised):
        places = _count(review.records.clinic.places_a_week)
        unknown = {"places": places, "mean_wait": None, "overtime": None, "pattern": pattern}
        return {"current": unknown, "advised": unknown, "choices": []}

    def described(week: Running) -> dict[str, object]:
        new = {
            each.id: patterns.as_json(workspace, each)
            for each in week.pattern
            if each not in advice.current.pattern
        }
        sessions = [new.get(each.id, old) for each, old in zip(present, pattern, strict=True)]
        return _figures(week, advice) | {"days_to_appointment": _days(week), "pattern": sessions}

    choices = [
        {
            "change": each.change,
            "price": each.price,
            "slower_for": each.slower_for,
            "from": each.since and each.since.isoformat(),
        }
        | described(each.after)
        for each in advice.choices
    ]
    return {"current": described(advice.current), "advised": described(advice.advised), "choices": choices}


def _as_json(review: Review, compared: list[BeforeAndAfter] | None) -> dict[str, object]:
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
        "habits": {each.habit: int(each.counted) for each in review.records.clinic.findings},
        "since": since,
    }


def _written(name: str, measure: Measure | None, sign: str = "") -> str:
    style = _NAMES[name][1]
    if measure is None:
        return "cannot tell"
    return f"{measure.value:{sign}{style}}" + (
        "" if measure.margin is None else f" ± {measure.margin:{style}}"
    )


def _print(review: Review, compared: list[BeforeAndAfter] | None) -> None:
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
        False: "The model does not match the records, so it gives no templates or predicted waits.",
        None: "The model cannot be checked: that needs each visit's booked time, start and length.",
    }
    print("", " ".join([verdicts[review.check.agrees], *review.check.reasons]), sep="\n")
    for habit, value in filter(None, (cause.mend for cause in review.check.causes)):
        print(f"Try it without --habit {habit}." if value is None else f"Try --habit {habit}={value}.")
    clinic = review.records.clinic
    print(f"The week has {_count(clinic.places_a_week)} places in {len(clinic.pattern)} repeating sessions.")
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


def _with_its_range(figure: Likely) -> str:
    return f"{figure.value:.1f}" + (" ({:.1f} to {:.1f})".format(*figure.range) if figure.range else "")


def _print_advice(advice: Advice, evidence: Evidence | None) -> None:
    def row(name: str, week: Running, price: str) -> tuple[object, ...]:
        days = "" if week.days is None else f"{week.days:.1f}"
        return (
            name,
            *("" if advice.mismatch else _with_its_range(each) for each in week.prospects),
            f"{round(week.places, 1):g}",
            days,
            price,
        )

    rows = [row(each.change, each.after, each.price_in_words) for each in advice.choices]
    if advice.growing:
        print(f"\nThese waiting lists are growing: {', '.join(advice.growing)}.")
    if advice.best or advice.mismatch:
        print()
    else:
        print(f"\n{'No' if advice.growing else 'Keep what you have: no'} change is free.\n")
    header = "When full", "Wait", "Overtime", "Places", "Days, all types", "Price"
    common.print_table([header, row("As now", advice.current, ""), *rows], left=(0, 5))
    if evidence:
        print()
        ways = [(way.name, *(_written("mean_wait", each) for each in way[1:])) for way in evidence.ways]
        common.print_table([(f"{evidence.sessions} past sessions", "Wait", "Overtime"), *ways])
        print(f"The rule: {evidence.rule}." + " These records shaped the advice." * (not evidence.is_unseen))
