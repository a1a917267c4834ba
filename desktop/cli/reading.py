"""The options that say how to read a table, which several commands share."""

import argparse

from core.clock import zone_named
from core.errors import InputError
from core.files.imports import availability
from core.files.imports.availability_dates import CYCLE, MONTH
from core.files.imports.settings import MEANINGS, ON_A_LIST, ROLES, ROUTINE, URGENT, ImportSettings


def add_options(parser: argparse.ArgumentParser, decimal_flag: str = "--decimal") -> None:
    add = parser.add_argument_group("how to read the file (each is guessed when absent)").add_argument
    for role, name in ROLES.items():
        add(f"--{role.replace('_', '-')}-column", metavar="NAME", help=f'{name}: its heading, or "" for none')
    add(
        "--ignore-column",
        action="append",
        default=[],
        metavar="NAME",
        help="one not to use or ask about; repeatable",
    )
    add(
        "--timezone",
        default="",
        metavar="ZONE",
        help="the clinic's, such as Europe/Paris (default: this computer's)",
    )
    add("--unit", choices=("min", "s", "h"), default="", help="the unit of the lengths")
    add("--date-order", choices=("dmy", "mdy"), default="", help="for dates like 03/02/2026")
    add(
        decimal_flag,
        dest="read_decimal",
        choices=(".", ","),
        default="",
        metavar="MARK",
        help="for numbers like 1,234",
    )
    add("--encoding", default="", help="the text encoding, such as cp1250")
    add(
        "--status",
        action="append",
        default=[],
        metavar="WORD=MEANING",
        help=f"{', '.join(MEANINGS)}; on a waiting list {', '.join(ON_A_LIST)}; repeatable",
    )
    add(
        "--urgency",
        action="append",
        default=[],
        metavar="WORD=URGENCY",
        help=f"whether a priority is {URGENT} or {ROUTINE}; repeatable",
    )
    add("--hidden-rows", action="store_true", help="also take the patients whom a workbook hides")


def settings_from(options: argparse.Namespace) -> ImportSettings:
    settings = ImportSettings(
        columns={
            role: heading for role in ROLES if (heading := getattr(options, f"{role}_column")) is not None
        },
        unit=options.unit,
        date_order=options.date_order,
        decimal=options.read_decimal,
        encoding=options.encoding,
        hidden_rows=options.hidden_rows,
        ignore=tuple(options.ignore_column),
        timezone=options.timezone,
        date=str(getattr(options, "date", None) or ""),
    )
    zone_named(options.timezone)
    for text in options.status:
        if text.rpartition("=")[2] not in (*MEANINGS, *ON_A_LIST):
            raise InputError(f"--status takes WORD=MEANING, with one of {', '.join(MEANINGS)}; not “{text}”.")
        settings = settings.answered("status", text)
    for text in options.urgency:
        if text.rpartition("=")[2] not in (URGENT, ROUTINE):
            raise InputError(f"--urgency takes WORD={URGENT} or WORD={ROUTINE}, not “{text}”.")
        settings = settings.answered("urgency", text)
    return settings


def add_options_for_availability(parser: argparse.ArgumentParser, beside_the_others: bool = False) -> None:
    """Add the options that say how to read a table of availability, unless `add_options` has added them."""
    add = parser.add_argument_group(
        "how to read a table of availability (each is guessed when absent)"
    ).add_argument
    for role, name in availability.ROLES.items():
        if not (beside_the_others and role in ROLES):
            add(
                f"--{role.replace('_', '-')}-column",
                metavar="NAME",
                help=f'{name}: its heading, or "" for none',
            )
    add("--weeks-are", choices=(MONTH, CYCLE), default="", help="what plain week numbers are weeks of")
    if not beside_the_others:
        add("--type-column", metavar="NAME", help="the same as --sees-column")
        add("--ignore-column", action="append", default=[], metavar="NAME", help="one not to use; repeatable")
        add("--date-order", choices=("dmy", "mdy"), default="", help="for dates like 03/02/2026")
        add("--encoding", default="", help="the text encoding, such as cp1250")


def availability_settings_from(options: argparse.Namespace) -> ImportSettings:
    headings = {role: getattr(options, f"{role}_column") for role in availability.ROLES}
    if headings["sees"] is None:
        headings["sees"] = options.type_column
    return ImportSettings(
        columns={role: heading for role, heading in headings.items() if heading is not None},
        date_order=options.date_order,
        encoding=options.encoding,
        ignore=tuple(options.ignore_column),
        weeks_are=options.weeks_are,
    )
