"""Reading, for each row of an export of appointments, the date from which its patient waited."""

import re

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.clock import FIRST_DATE, LAST_DATE, monday_of, today
from core.files.imports.guess_waits import is_a_first_visit, is_a_follow_up, urgency_of
from core.files.imports.labels import labels_of
from core.files.imports.layout import Layout
from core.files.imports.settings import ATTENDED, BOOKED, CANCELLED, MISSED, URGENT
from core.files.imports.statuses import row_meanings
from core.files.imports.vocabulary import is_cancelled_by_the_clinic
from core.files.tables.text import words_of
from core.history.log import Labels
from core.history.waits import Basis, WaitLog

# A “due date” that usually lies longer after the appointment is of a birth, or of the next visit.
_MOST_DAYS_EARLY = 21
# A type's referral dates are those of earlier visits if this share of its rows are seen to repeat one.
_SHARE_USED_BEFORE = 0.2


def date_it_stands_on(latest_event: float) -> int:
    """Return the day on whose morning a file was true, from the last thing that it records.

    A file that records nothing in this week is taken to be this Monday's.
    """
    return int(min(max(latest_event + 1, monday_of(today()).toordinal()), today().toordinal()))


def days_under(layout: Layout, role: str) -> Floats:
    """Return the dates of this role's column as ordinals, with NaN for any that no clinic could mean."""
    days = layout.moments(role).days
    return np.where((days > FIRST_DATE.toordinal() + 366) & (days <= LAST_DATE.toordinal()), days, np.nan)


def waits_from_due_date(layout: Layout, referred: Floats, due: Floats, types: Labels) -> Flags:
    """Return the rows whose wait starts when they are due.

    Beside a first visit's referral, that is a deadline. So is a date to “see by”, for all but follow-ups.
    """
    column = layout.columns.get("due")
    is_to_see_by = bool(column and re.search(r"\bseen? by\b", words_of(column.heading)))
    by_type = [is_a_first_visit(name) or (is_to_see_by and not is_a_follow_up(name)) for name in types.names]
    is_a_deadline = np.array([*by_type, is_to_see_by])[types.codes]
    return np.isfinite(due) & ~(is_a_deadline & np.isfinite(referred))


def wait_log_of(layout: Layout, meanings: np.ndarray | None = None) -> WaitLog:
    """Return the waits of an export's rows.

    `meanings` are their statuses, if those have been read already.
    """
    columns, rows, days = layout.columns, len(layout.table), layout.dates.days
    if meanings is None:
        meanings = row_meanings(columns, layout.settings, rows)
    types = labels_of(columns.get("type"), rows)
    patients = labels_of(columns.get("patient") or columns.get("name"), rows).codes
    referred, due, made = (days_under(layout, role) for role in ("referral", "due", "booking_date"))
    now = today().toordinal()
    referred[(referred > days) | (referred > now)] = np.nan
    made[(made > days) | (made > now)] = np.nan

    events = np.concatenate([days[np.isin(meanings, (ATTENDED, MISSED))], made, referred])
    says_what_is_open = ((meanings == BOOKED) & (days < now)).any()
    stands_on = date_it_stands_on(events[events <= now].max(initial=0)) if says_what_is_open else now
    has_no_outcome = np.isin(meanings, ("", BOOKED))
    attended = ((meanings == ATTENDED) & (days <= now)) | (has_no_outcome & (days < stands_on))
    missed = (meanings == MISSED) & (days <= now)

    for kind in np.unique(types.codes[np.isfinite(due + days)]).tolist():
        if np.nanmedian((due - days)[types.codes == kind]) > _MOST_DAYS_EARLY:
            due[types.codes == kind] = np.nan
    is_due = waits_from_due_date(layout, referred, due, types)
    referred[_of_an_earlier_visit(referred, days, attended, patients, types)] = np.nan
    is_known = [is_due, np.isfinite(referred), np.isfinite(made)]
    return WaitLog(
        type_names=[*types.names, ""],
        types=np.where(types.codes < 0, len(types.names), types.codes),
        patients=patients,
        days=days,
        since=np.select(is_known, [due, referred, made], np.nan),
        made=made,
        basis=np.select(is_known, [Basis.DUE, Basis.REFERRAL, Basis.BOOKING], Basis.NOTHING),
        is_urgent=urgent_rows(layout),
        attended=attended,
        missed=missed,
        open=np.isin(meanings, ("", BOOKED, ATTENDED, MISSED)) & ~attended & ~missed,
        cancelled_by_clinic=(meanings == CANCELLED) & _put_down_to_the_clinic(layout),
        stands_on=stands_on,
    )


def urgent_rows(layout: Layout) -> Flags:
    if not (priority := layout.columns.get("priority")):
        return np.zeros(len(layout.table), bool)
    return priority.where(lambda text: urgency_of(text, priority.heading, layout.settings) == URGENT)


def _put_down_to_the_clinic(layout: Layout) -> Flags:
    found = np.zeros(len(layout.table), bool)
    for column in filter(None, map(layout.columns.get, ("status", "reason", "cancelled"))):
        found |= column.where(is_cancelled_by_the_clinic)
    return found


def _of_an_earlier_visit(
    referred: Floats, days: Floats, attended: Flags, patients: Ints, types: Labels
) -> Flags:
    """Return the rows whose referral has led to a visit already.

    Many systems repeat the first referral's date on every later visit, whose wait does not start from it.
    """
    rows = np.flatnonzero(np.isfinite(referred + days) & (patients >= 0))
    rows = rows[np.lexsort((days[rows], referred[rows], patients[rows]))]
    found = np.zeros(len(days), bool)
    if rows.size:
        starts_a_referral = np.append(True, (np.diff(patients[rows]) != 0) | (np.diff(referred[rows]) != 0))
        visits_before = attended[rows].cumsum() - attended[rows]
        found[rows] = visits_before > np.maximum.accumulate(np.where(starts_a_referral, visits_before, 0))
    has_first_visits = any(map(is_a_first_visit, types.names))
    for kind, name in enumerate(types.names):
        own = (types.codes == kind) & np.isfinite(referred)
        is_mostly_used = own.any() and found[own].mean() > _SHARE_USED_BEFORE and len(types.names) > 1
        if is_mostly_used or (has_first_visits and is_a_follow_up(name) and not attended.any()):
            found |= own
    return found
