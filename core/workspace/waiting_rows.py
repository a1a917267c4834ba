"""The rows of a waiting list's file, before they are in the workspace."""

import datetime
from dataclasses import dataclass
from typing import NamedTuple

from core.workspace.system_record import Kept
from core.workspace.waiting import Wait


class WaitingRow(NamedTuple):
    """One patient's wait for one visit type. The list may say that they have an appointment, and when."""

    name: str
    patient_id: str
    type: str
    wait: Wait
    kept: tuple[Kept, ...] = ()
    is_booked: bool = False
    appointment: datetime.date | None = None


class RemovedRow(NamedTuple):
    """Someone who was taken off the list unseen. Who they were is not kept."""

    type: str
    wait: Wait
    removed_on: datetime.date


class GoneRow(NamedTuple):
    """Someone whom the list has as removed, perhaps with no date.

    It only serves to find them in the clinic.
    """

    name: str
    patient_id: str
    type: str
    since: datetime.date
    removed_on: datetime.date | None


@dataclass(frozen=True)
class WaitingTable:
    """A waiting list as it was on the morning of `stands_on`. A blank `type` is the clinic's only one.

    `unread` has the ID, or else the name, of each row that could not be read.
    """

    waiting: tuple[WaitingRow, ...]
    removed: tuple[RemovedRow, ...]
    stands_on: datetime.date
    gone: tuple[GoneRow, ...] = ()
    unread: frozenset[str] = frozenset()
