"""What a waiting list says of each row: whether its patient is waiting, booked, seen or removed."""

import datetime
import re
from functools import partial

import numpy as np

from core.arrays import Flags, Floats
from core.clock import monday_of, today
from core.errors import Ambiguous
from core.files.imports.layout import Layout
from core.files.imports.settings import BOOKED, CANCELLED
from core.files.imports.statuses import is_marked, says_nothing
from core.files.imports.vocabulary import status_key
from core.files.imports.waits import days_under
from core.files.tables.text import key_of

REMOVED = (
    r"remov|discharg|clock ?stop|clos(ed|ure)|off (the )?list|taken off|left (the )?list|withdr|cancel"
    r"|deleted|entfernt|gestrichen|verwijderd|retrait|\bbaja\b"
)
_WAS_SEEN = r"(?<!not )(?<!be )\b(seen|attended|treated|complete|admitted|done)"
_NOT_HERE = r"elsewhere|privat|other|abroad|\bgp\b|emergenc|\ba e\b|error|never|fail|did not"
_HAS_A_TIME = r"(?<!not )(?<!be )(?<!un)\b(booked|scheduled|appointed|dated|tci)\b"
_IS_GONE = rf"{REMOVED}|declin|reject|deceas|died|transferred|inactive|expired|duplicate|no longer"
_IS_WAITING = (
    r"wait|active|\bopen|pending|listed|on (the )?list|\bnew\b|accepted|triaged|referred|received|offered|due"
    r"|unbooked|undated|unscheduled|to (be )?(book|see|schedul)|not (yet )?(booked|seen|scheduled)|suspend"
    r"|on hold|paused|deferred|current|\blive|ready|contacted|invited|outstanding|incomplete"
    r"|wartet|attente|espera"
)


def who_is_off_the_list(layout: Layout, removed_on: Floats) -> tuple[Flags, Flags]:
    """Return those who came off the list for an appointment, and those who did for any reason."""
    was_seen, is_gone = np.zeros((2, len(layout.table)), bool)
    if removed := layout.columns.get("removed"):
        is_gone = removed.where(is_marked) & ~(removed_on > today().toordinal())
    if status := layout.columns.get("status"):
        is_gone |= status.where(partial(_says_gone, layout))
    for column in filter(None, map(layout.columns.get, ("status", "reason"))):
        was_seen |= is_gone & column.where(_says_seen_here)
    return was_seen, is_gone


def _says_seen_here(text: str) -> bool:
    return bool(re.search(f"{_WAS_SEEN}|{_HAS_A_TIME}", key_of(text))) and not re.search(
        _NOT_HERE, key_of(text)
    )


def _says_gone(layout: Layout, text: str) -> bool:
    if said := layout.settings.statuses.get(status_key(text)):
        return said != BOOKED
    if re.search(rf"\b(not|never) (yet )?(been )?({_IS_GONE})", key_of(text)):
        return False
    is_gone = bool(re.search(f"{_IS_GONE}|{_WAS_SEEN}", key_of(text)))
    is_waiting = bool(re.search(f"{_IS_WAITING}|{_HAS_A_TIME}", key_of(text).replace("inactive", "")))
    # A cancelled appointment may leave its patient waiting, or may have ended the wait.
    if says_nothing(text) or (is_gone != is_waiting and "cancel" not in key_of(text)):
        return is_gone
    question = f"Is someone who is “{text}” under “{layout.columns['status'].heading}” still waiting?"
    choices = f"{text}={BOOKED}", f"{text}={CANCELLED}"
    raise Ambiguous(question, "status", choices, ("Still waiting", "Off the list"))


def appointments_in(layout: Layout) -> tuple[dict[int, datetime.date], list[bool]]:
    """Return the dates of appointments to come, by row, and whether each row is booked.

    Someone whose appointment is over, and who is still on the list, needs another.
    """
    days, now = days_under(layout, "date"), monday_of(today()).toordinal()
    is_booked = days >= now
    if status := layout.columns.get("status"):
        is_booked |= status.where(lambda text: re.search(_HAS_A_TIME, key_of(text))) & np.isnan(days)
    dates = {row: datetime.date.fromordinal(int(days[row])) for row in np.flatnonzero(days >= now).tolist()}
    return dates, is_booked.tolist()
