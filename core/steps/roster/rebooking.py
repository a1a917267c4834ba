"""New times for several patients at once, as when their session is cancelled."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from core.clock import today
from core.progress import aside, checkpoint
from core.steps.fill import Offer, Wish, book, find_offers
from core.steps.roster.halves import editable
from core.steps.shape import Entry
from core.workspace.edits.dated import with_status
from core.workspace.sessions import DatedSession, Status
from core.workspace.system_record import Whereabouts
from core.workspace.workspace import Workspace

_ABOUT_THE_SAME_TIME = 30  # minutes
_OFFERS_LOOKED_AT = 3


class NewTime(NamedTuple):
    """A patient with the time that they had, and the one that they would get, if any is free."""

    had: Entry
    gets: Whereabouts | None
    leave_is_requested: bool = False  # by the clinician whom they would get, for that time


class Rebooked(NamedTuple):
    workspace: Workspace
    times: list[NewTime]


def with_sessions_as(workspace: Workspace, sessions: Sequence[DatedSession], status: Status) -> Workspace:
    """Cancel these sessions, mark them as needing cover, or open them again."""
    diary = workspace.diary
    for shown in sessions:
        diary, session = editable(diary, shown)
        diary = with_status(diary, replace(session, status=shown.status), status)
    return replace(workspace, diary=diary)


def rebooked(workspace: Workspace, patients: Sequence[Entry]) -> Rebooked:
    """Give each patient in turn a free time: near their own on that date, or else the best from that date on.

    Nobody is squeezed in. Someone for whom nothing is free stays where they are.
    The others have yet to be told.
    """
    view, times = workspace.view, list[NewTime]()
    for entry in patients:
        checkpoint(len(times) / len(patients))
        with aside():
            offer = _offer_for(workspace, entry) if entry.booking.is_named else None
        if offer:
            workspace = book(workspace, entry.booking, offer)
            times.append(NewTime(entry, offer.whereabouts, _is_asked_off(workspace, offer.whereabouts)))
        else:
            times.append(NewTime(entry, None))
    moved = {time.had.booking.id for time in times if time.gets}
    diary = workspace.diary.with_each_booking(
        lambda booking: replace(booking, told=False, pinned=True) if booking.id in moved else booking
    )
    return Rebooked(replace(workspace, diary=diary, view=view), times)


def _offer_for(workspace: Workspace, entry: Entry) -> Offer | None:
    """Return the first offer that needs no squeezing. One that a request for leave would undo comes last."""
    date, time = max(entry.date or today(), today()), entry.time or 0
    wishes = (
        Wish(entry.booking, date, date, not_before=time, not_after=time + _ABOUT_THE_SAME_TIME),
        Wish(entry.booking, date, date, not_before=time - _ABOUT_THE_SAME_TIME),
        Wish(entry.booking, date),
    )
    doubtful = []
    for wish in wishes:
        for offer in (
            each for each in find_offers(workspace, wish, _OFFERS_LOOKED_AT) if not each.is_a_squeeze_in
        ):
            if not _is_asked_off(workspace, offer.whereabouts):
                return offer
            doubtful.append(offer)
    return doubtful[0] if doubtful else None


def _is_asked_off(workspace: Workspace, where: Whereabouts) -> bool:
    leave = workspace.diary.absences.all_on(where.date)
    return any(
        each.is_requested and each.clinician in ("", where.clinician) and each.hours.holds(where.time)
        for each in leave
    )
