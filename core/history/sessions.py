"""A log goes in, and its rows come out grouped into sessions, by date, clinician and pauses."""

import numpy as np

from core.arrays import Floats, Ints
from core.errors import InputError
from core.history.log import VisitLog

_PAUSE = 90  # minutes between booked times that part one day's sessions


def sessions_of(log: VisitLog) -> list[Ints]:
    """The rows of each session: no-shows and visits of known length, by booked time or as in the log."""
    if not log.sessions.names and np.isnan(log.days).all():
        raise InputError(
            "Replaying needs to know which visits share a session. Choose a session or date column."
        )
    sessions = _grouped(log, log.days)
    if log.date_question and log.other_days is not None:
        other = _grouped(log, log.other_days)
        if [rows[0] for rows in sessions] != [rows[0] for rows in other]:
            raise log.date_question
    return sessions


def _grouped(log: VisitLog, days: Floats) -> list[Ints]:
    dated, named = np.isfinite(days).any(), bool(log.sessions.names)
    placed = (np.isfinite(days) | ~dated) & ((log.sessions.codes >= 0) | (not named))
    rows = np.flatnonzero(placed & (np.isfinite(log.minutes) | log.missed))
    if not rows.size:
        return []
    day, booked = np.nan_to_num(days[rows]), log.booked[rows]
    name, clinician = log.sessions.codes[rows], log.clinicians.codes[rows]
    if named and all(each.isdecimal() and len(each) < 16 for each in log.sessions.names):
        name = np.array(list(map(int, log.sessions.names)))[name]  # numbered sessions go by number
    order = np.lexsort((np.nan_to_num(booked, nan=np.inf), clinician, name, day))
    parted = (np.diff(np.array([day, name, clinician])[:, order]) != 0).any(axis=0)
    if not named:
        parted |= np.diff(booked[order]) >= _PAUSE
    return np.split(rows[order], np.flatnonzero(parted) + 1)
