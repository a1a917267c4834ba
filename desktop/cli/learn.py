"""Learn visit lengths and no-show rates from a visit log."""

import argparse
from dataclasses import asdict
from pathlib import Path

import numpy as np

from core.errors import InputError
from core.files.imports.log_columns import ATTENDED, IGNORED, MISSED, ROLES, LogSettings
from core.files.imports.visit_log import ImportedLog, interpret, read_log_table
from core.files.tables.table import key_of
from core.history.fit import drift_in_words
from core.history.learn import fit_types, punctuality, weekly_demand
from desktop.cli import common

_LISTED_IN_JSON = 1000
_LISTED = 10


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("log", type=Path, metavar="LOG", help="a CSV, TSV, text, xlsx, xls or ods file")
    add = parser.add_argument_group("how to read the log (each is guessed when absent)").add_argument
    for role in ROLES:
        add(f"--{role.replace('_', '-')}-column", metavar="NAME", help='its heading, or "" for none')
    add("--unit", choices=("min", "s", "h"), default="", help="the unit of the durations")
    add("--date-order", choices=("dmy", "mdy"), default="", help="for dates like 03/02/2026")
    add("--decimal", choices=(".", ","), default="", metavar="MARK", help="for numbers like 1,234")
    add("--encoding", default="", help="the text encoding, such as cp1250")
    add(
        "--status",
        action="append",
        default=[],
        metavar="WORD=MEANING",
        help="attended, no-show or ignored; repeatable",
    )
    add("--drop-implausible", action="store_true", help="skip the visits that are flagged as implausible")


def read_log(options: argparse.Namespace) -> ImportedLog:
    columns = {role: heading for role in ROLES if (heading := getattr(options, f"{role}_column")) is not None}
    statuses = {}
    for text in options.status:
        word, _, meaning = text.rpartition("=")
        if meaning not in (ATTENDED, MISSED, IGNORED):
            raise InputError(
                f"--status takes WORD={ATTENDED}, WORD={MISSED} or WORD={IGNORED}, not “{text}”."
            )
        statuses[key_of(word)] = meaning
    settings = LogSettings(
        columns, statuses, options.unit, options.date_order, options.decimal, options.drop_implausible
    )
    with common.naming_the_option():
        return interpret(
            read_log_table(options.log, options.encoding, tuple(filter(None, columns.values()))), settings
        )


def print_log_notes(log: ImportedLog) -> None:
    notes = list(log.notes)
    if log.forgotten:
        counted = np.isin(log.flagged.rows, log.skipped.rows, invert=True).any()
        notes.append(f"{log.forgotten} --drop-implausible leaves them out." if counted else log.forgotten)
    for verb, rows in (("Skipped", log.skipped), ("Flagged", log.flagged)):
        notes += [f"{verb} row {row}: {reason}" for row, reason in rows.listed(_LISTED)]
        if len(rows) > _LISTED:
            notes.append(f"{verb} {len(rows) - _LISTED:,} more rows.")
    common.print_notes(notes)


def run(options: argparse.Namespace) -> None:
    log = read_log(options)
    fits, arrivals, weekly = fit_types(log), punctuality(log), weekly_demand(log)
    visits = sum(fit.visits for fit in fits)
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
                "types": [{name: getattr(fit, name) for name in names} for fit in fits],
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
            f"{fit.shape} (thin data)" if fit.thin else fit.shape,
        )
        for fit in fits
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
