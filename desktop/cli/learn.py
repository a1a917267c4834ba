"""Learn visit lengths and no-show rates from a visit log."""

import argparse
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from core.files.imports.visit_log import ImportedLog, read_log
from core.history.corrections import Corrections
from core.history.fit import drift_in_words
from core.history.learn import fit_types, punctuality, weekly_demand
from core.history.slots import usual_slots
from core.steps.learn import with_every_length
from desktop.cli import common, reading

_LISTED_IN_JSON = 1000
_LISTED = 10


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("log", type=Path, metavar="LOG", help="a text file, a workbook or a calendar")
    parser.add_argument(
        "--drop-implausible", action="store_true", help="skip the visits flagged as implausible"
    )
    reading.add_options(parser)


def log_from(
    options: argparse.Namespace, drop_forgotten: bool = False, habits: Corrections | None = None
) -> ImportedLog:
    settings = replace(
        reading.settings_from(options),
        drop_implausible=options.drop_implausible,
        drop_forgotten=drop_forgotten,
        habits=dict(habits or {}),
    )
    with common.naming_the_option():
        return read_log(options.log, settings)


def print_log_notes(log: ImportedLog) -> None:
    notes = [log.layout.in_words, *log.notes]
    if log.forgotten:
        counted = np.isin(log.flagged.rows, log.skipped.rows, invert=True).any()
        notes.append(f"{log.forgotten} --drop-implausible leaves them out." if counted else log.forgotten)
    for verb, rows in (("Skipped", log.skipped), ("Flagged", log.flagged)):
        notes += [f"{verb} row {row}: {reason}" for row, reason in rows.listed(_LISTED)]
        if len(rows) > _LISTED:
            notes.append(f"{verb} {len(rows) - _LISTED:,} more rows.")
    common.print_notes(notes)


def run(options: argparse.Namespace) -> None:
    log = log_from(options)
    fits, arrivals, weekly = fit_types(with_every_length(log)), punctuality(log), weekly_demand(log)
    visits, slots = sum(fit.visits for fit in fits), usual_slots(log)
    print_log_notes(log)
    common.print_notes(drift_in_words(fit) for fit in fits if fit.drift)
    if options.json:
        names = "name", "visits", "mean", "sd", "no_show", "shape"
        listed = {
            key: [{"row": row, "reason": reason} for row, reason in rows.listed(_LISTED_IN_JSON)]
            for key, rows in (("skipped_rows", log.skipped), ("flagged_rows", log.flagged))
        }
        common.print_json(
            {
                "visits": visits,
                "skipped": len(log.skipped),
                "types": [
                    {name: getattr(fit, name) for name in names} | {"slot": slot}
                    for fit, slot in zip(fits, slots, strict=True)
                ],
                "columns": log.layout.headings,
                "lengths": log.lengths,
                **listed,
                "punctuality": arrivals and asdict(arrivals),
                "requests_per_week": weekly and sum(weekly),
            }
        )
        return

    rows = [
        (
            fit.name,
            fit.visits,
            common.with_margin(fit.mean, fit.mean_margin),
            common.with_margin(fit.sd, fit.sd_margin),
            f"{fit.no_show:.1%}" if log.has_status else "unknown",
            (f"{fit.shape} (thin data)" if fit.thin else fit.shape)
            if fit.visits
            else f"booked for {slot:g} min"
            if slot
            else "",
        )
        for fit, slot in zip(fits, slots, strict=True)
    ]
    common.print_table(
        [("Type", "Visits", "Mean (min)", "Sd (min)", "No-show", "Best fit"), *rows], left=(0, 5)
    )
    print(f"\n{visits:,} visits used, {len(log.skipped):,} rows skipped. ± is the 95% margin.")
    if arrivals:
        print(
            f"Patients arrive {arrivals.mean:+.1f} min from their time on average, with sd {arrivals.sd:.1f}."
        )
    if weekly:
        print(f"Demand is {sum(weekly):.1f} bookings a week.")
    elif log.date_question:
        print(f"{log.date_question} Give --date-order to get the weekly demand.")
