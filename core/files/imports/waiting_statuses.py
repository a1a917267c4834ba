"""What a waiting list says of each row: whether its patient is waiting, booked, seen or removed."""

import datetime
import re

import numpy as np

from core.arrays import Flags, Floats
from core.clock import monday_of, today
from core.errors import Ambiguous
from core.files.imports.layout import Layout
from core.files.imports.settings import ATTENDED, BOOKED, CANCELLED, ON_A_LIST
from core.files.imports.statuses import is_marked, says_nothing
from core.files.imports.vocabulary import status_key
from core.files.imports.waiting_groups import group_names, rows_under
from core.files.imports.waits import days_under
from core.files.tables.text import first_few, key_of

REMOVED = (
    r"remov|discharg|clock ?stop|clos(ed|ure)|off (the )?list|taken off|left (the )?list|withdr|cancel"
    r"|deleted|entfernt|gestrichen|verwijderd|retrait|\bbaja\b"
)
_WAS_SEEN = r"(?<!not )(?<!be )\b(seen|attended|treated|complete|admitted|done)"
_NOT_HERE = r"elsewhere|privat|other|abroad|\bgp\b|emergenc|\ba e\b|error|never|fail|did not"
_HAS_A_TIME = r"(?<!not )(?<!be )(?<!un)\b(booked|scheduled|appointed|dated|tci)\b"
_MAY_BE_GONE = rf"{REMOVED}|declin|reject|deceas|died|transferred|inactive|expired|duplicate|no longer"
# Only these are taken off unasked. “Triage complete” and “Discharge if no reply” are still waiting.
_IS_GONE = (
    r"(patient |pt )?((removed|discharged|deceased|died|deleted|withdrawn|clock ?stopped|taken off)\b.*"
    r"|closed|inactive|expired|duplicate|rejected|transferred out|(off|left) (the )?list|clock ?stop"
    r"|removals?|discharges?|no longer (needed|required|wanted)|(seen|treated) (elsewhere|privately)"
    r"|seen|attended|treated|completed?|admitted|done|entfernt|gestrichen|verwijderd|retrait|baja)"
)
_IS_WAITING = (
    r"wait|(?<!in)active|\bopen|pending|listed|on (the )?list|\bnew\b|accepted|triaged|referred|received"
    r"|offered|due|unbooked|undated|unscheduled|to (be )?(book|see|schedul)|suspend|on hold|paused|deferred"
    r"|not (yet )?(booked|seen|scheduled)|current|\blive|ready|contacted|invited|outstanding|incomplete"
    r"|\btb[acd]\b|wartet|attente|espera"
)
_ENDS_THE_WAIT = re.compile(r"(?i)\W*(patient |pt )?(?P<word>rip|deceased|died|discharged)\b")
_FEWEST_TO_ASK_ABOUT = 10  # removals without a reason
_MOST_REMOVED_IN_HALF_A_YEAR = 0.8  # of those still waiting. More than that have probably been seen.


class WhoIsOff:
    """The rows that are off the list: `is_gone` for any reason, and `was_seen` for an appointment.

    It raises `Ambiguous` where the file leaves a doubt.
    """

    def __init__(self, layout: Layout, removed_on: Floats) -> None:
        self._layout, self._removed_on = layout, removed_on
        self.was_seen, self.is_gone = np.zeros((2, len(layout.table)), bool)
        self._words: list[str] = []
        if removed := layout.columns.get("removed"):
            self.is_gone = removed.where(is_marked) & ~(removed_on > today().toordinal())
        self._read_the_statuses()
        self._read_the_groups()
        self._read_words_among_the_dates()
        self._ask_about_remarks()
        for role in ("start", "date"):
            self._ask_about_past_visits(role)
        self._ask_about_removals_without_a_reason()

    @property
    def notes(self) -> list[str]:
        if not self.is_gone.any():
            return []
        seen = f", of whom {self.was_seen.sum():,} were seen or booked" if self.was_seen.any() else ""
        notes = [f"No longer waiting, and counted without their names: {self.is_gone.sum():,}{seen}."]
        return notes + ([f"Taken as off the list: {first_few(self._words, 8)}."] if self._words else [])

    def _read_the_statuses(self) -> None:
        columns = self._layout.columns
        if status := columns.get("status"):
            for code, text in enumerate(status.texts):
                self._take(text, status.codes == code, f"is “{text}” under “{status.heading}”")
        if reason := columns.get("reason"):
            self.was_seen |= self.is_gone & reason.where(_says_seen_here)

    def _read_the_groups(self) -> None:
        for name in group_names(self._layout.table):
            if re.search(f"{_MAY_BE_GONE}|{_WAS_SEEN}|archiv|\\bold\\b|\\brip\\b", key_of(name)):
                self._take(name, rows_under(self._layout.table, name), f"is listed under “{name}”")

    def _read_words_among_the_dates(self) -> None:
        """Read a word that stands in place of an appointment's date as a status."""
        for column in filter(None, map(self._layout.columns.get, ("date", "start"))):
            for code, text in enumerate(column.texts):
                if is_marked(text) and not re.search(r"\d", text):
                    self._take(text, column.codes == code, f"has “{text}” under “{column.heading}”")

    def _ask_about_remarks(self) -> None:
        """Ask about a remark such as “RIP” in a column that is otherwise unused."""
        used = self._layout.columns.values()
        for column in (each for each in self._layout.table.columns if each not in used):
            found: dict[str, list[int]] = {}
            for code, text in enumerate(column.texts):
                if match := _ENDS_THE_WAIT.match(text):
                    found.setdefault(match["word"].casefold(), []).append(code)
            for word, codes in found.items():
                rows, said = (
                    np.isin(column.codes, codes),
                    self._layout.settings.statuses.get(status_key(word)),
                )
                if not said and not self.is_gone[rows].all():
                    example = column.texts[codes[0]][:40]
                    question = (
                        f"Is someone with a remark such as “{example}” "
                        f"under “{column.heading}” still waiting?"
                    )
                    raise _question(question, word, "waiting", "removed")
                self.is_gone |= rows & (said != BOOKED)

    def _take(self, text: str, rows: Flags, description: str) -> None:
        """Take these rows off the list if the text says so."""
        meaning = self._layout.settings.statuses.get(status_key(text)) or _meaning_of(text)
        if not meaning and not self.is_gone[rows].all():
            raise _question(f"Is someone who {description} still waiting?", text, *ON_A_LIST)
        if meaning and meaning != BOOKED:
            self.is_gone |= rows
            self._words.append(text)
        if meaning == ATTENDED or (meaning != CANCELLED and _says_seen_here(text)):
            self.was_seen |= rows & self.is_gone

    def _ask_about_past_visits(self, role: str) -> None:
        """Ask about dates that have passed, because a sheet may keep the rows of those who were seen."""
        if not (column := self._layout.columns.get(role)):
            return
        last_day = today().toordinal() if role == "start" else monday_of(today()).toordinal() - 1
        rows = (days_under(self._layout, role) <= last_day) & ~self.is_gone
        said = self._layout.settings.statuses.get(status_key(column.heading))
        if rows.any() and not said:
            question = (
                f"Rows with a past date under “{column.heading}”: {rows.sum():,}. Are they still waiting?"
            )
            raise _question(question, column.heading, "seen", "waiting")
        if said != BOOKED:
            self.is_gone |= rows
            self.was_seen |= rows

    def _ask_about_removals_without_a_reason(self) -> None:
        """Ask whether they were seen, because the forecast would otherwise take them off twice."""
        columns = self._layout.columns
        if not (removed := columns.get("removed")):
            return
        rows = self.is_gone & ~self.was_seen & np.isfinite(self._removed_on)
        if reason := columns.get("reason"):
            rows &= reason.where(says_nothing)
        if status := columns.get("status"):
            rows &= ~status.where(lambda text: re.search("remov|deceas|died|declin|withdr", key_of(text)))
        if said := self._layout.settings.statuses.get(status_key(removed.heading)):
            self.was_seen |= rows & (said == ATTENDED)
            return
        lately = (rows & (self._removed_on > today().toordinal() - 182)).sum()
        is_vague = re.search(r"\b(off|left|stop|clos)", key_of(removed.heading))
        are_many = lately > _MOST_REMOVED_IN_HALF_A_YEAR * (~self.is_gone).sum()
        if lately >= _FEWEST_TO_ASK_ABOUT and (is_vague or are_many):
            question = (
                f"Rows with a date under “{removed.heading}” and no reason: {rows.sum():,}. "
                "Were most of them seen here?"
            )
            raise _question(question, removed.heading, "seen", "removed")


def _question(question: str, word: str, *answers: str) -> Ambiguous:
    labels = {"waiting": "Still waiting", "seen": "Seen here", "removed": "Removed unseen"}
    choices = tuple(f"{word}={answer}" for answer in answers)
    return Ambiguous(question, "status", choices, tuple(labels[answer] for answer in answers))


def _says_seen_here(text: str) -> bool:
    return bool(re.search(f"{_WAS_SEEN}|{_HAS_A_TIME}", key_of(text))) and not re.search(
        _NOT_HERE, key_of(text)
    )


def _meaning_of(text: str) -> str:
    """Return `BOOKED` for still waiting, `ATTENDED` or `CANCELLED`, or a blank if the words leave a doubt."""
    words = key_of(text)
    if says_nothing(text) or re.search(rf"\b(not|never) (yet )?(been )?({_MAY_BE_GONE})", words):
        return BOOKED
    is_waiting = re.search(f"{_IS_WAITING}|{_HAS_A_TIME}", re.sub(r"from (the )?wait\w*", "", words))
    if is_waiting:
        return "" if re.search(f"{_MAY_BE_GONE}|{_WAS_SEEN}", words) else BOOKED
    if re.fullmatch(_IS_GONE, words) and not re.search(r"\bif\b|\?", text.casefold()):
        return ATTENDED if _says_seen_here(text) else CANCELLED
    return ""


def unread_appointments(layout: Layout) -> Flags:
    """Return the rows that show an appointment without a whole date, as in “12/5 @ 10.30” or “Booked”."""
    if not (column := layout.columns.get("date")):
        return np.zeros(len(layout.table), bool)
    shows_one = column.where(lambda text: is_marked(text) and re.search(rf"\d|{_HAS_A_TIME}", key_of(text)))
    return shows_one & np.isnan(days_under(layout, "date"))


def appointments_in(layout: Layout) -> tuple[dict[int, datetime.date], list[bool]]:
    """Return the dates of appointments to come, by row, and whether each row is booked.

    Someone whose appointment is over, and who is still on the list, needs another.
    """
    days, now = days_under(layout, "date"), monday_of(today()).toordinal()
    is_booked = (days >= now) | unread_appointments(layout)
    if status := layout.columns.get("status"):
        is_booked |= status.where(lambda text: re.search(_HAS_A_TIME, key_of(text))) & np.isnan(days)
    dates = {row: datetime.date.fromordinal(int(days[row])) for row in np.flatnonzero(days >= now).tolist()}
    return dates, is_booked.tolist()
