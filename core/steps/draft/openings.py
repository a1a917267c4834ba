"""The new sessions that the availability allows, as options for the programme."""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from core.roster.absence import Hours
from core.roster.availability import Availability, Preference
from core.steps.draft.fillings import Fillings
from core.steps.draft.parameters import PARAMETERS
from core.steps.draft.proposal import DraftOption, is_barred
from core.steps.draft.rulebook import Rulebook
from core.workspace.edits.dated import empty_session
from core.workspace.lines import new_id
from core.workspace.sessions import DatedSession, Status
from core.workspace.teams import names_of_lists
from core.workspace.workspace import Workspace

_WORTH_A_BREAK = 15  # minutes that must follow it


def opening_options(
    book: Rulebook,
    offers: Iterable[tuple[datetime.date, Availability]],
    staying: Sequence[DatedSession],
    like: Sequence[DatedSession],
    is_dated: bool,
) -> list[DraftOption]:
    """Return an empty session for each offer that is still free, with the breaks of one it is `like`."""
    workspace, frames, options = book.workspace, dict[tuple[Availability, Hours], DatedSession](), []
    busy: dict[tuple[str, datetime.date], list[Hours]] = {}
    for session in (each for each in staying if each.status is not Status.NEEDS_COVER):
        busy.setdefault((session.clinician, session.date), []).append(session.hours)
    lists = names_of_lists(workspace)  # A new session of one would have nobody to see its patients.
    for date, row in (offer for offer in offers if offer[1].clinician not in lists):
        has_left = workspace.clinician(row.clinician).left_on is not None
        hours = book.hours_at_work(row.clinician, date, row.hours) if is_dated else row.hours
        if hours is None or (has_left and not is_dated):
            continue
        if any(hours.overlaps(other) for other in busy.get((row.clinician, date), ())):
            continue
        if (row, hours) not in frames:
            frames[row, hours] = _frame(workspace, row, date, hours, like)
        session = replace(frames[row, hours], id=new_id(), date=date)
        if not is_barred(workspace, session, is_dated):
            cost = PARAMETERS.opening_or_closing + PARAMETERS.open_minute * (hours.end - hours.start)
            options.append(
                DraftOption(session, row, cost=cost + cost_of_asking(book, session, row, is_dated))
            )
    return options


def with_fillings(options: Iterable[DraftOption], fillings: Fillings) -> Iterator[DraftOption]:
    """Yield each of these empty sessions that can hold any places, with the mixes that it could have."""
    for option in options:
        if listed := fillings.for_a_new(option.session):
            yield replace(option, fillings=listed)


def cost_of_asking(book: Rulebook, session: DatedSession, row: Availability | None, is_dated: bool) -> float:
    """Return the cost of asking for this session, by the wish and any request for leave."""
    wishes = {Preference.PREFERRED: -PARAMETERS.preferred, Preference.UNWANTED: PARAMETERS.unwanted_extra}
    cost = wishes.get(row.wish, 0.0) if row else 0.0
    if is_dated and book.has_asked_for_leave(session.clinician, session.date, session.hours):
        cost += PARAMETERS.asked_for_leave
    return cost


def as_offered(workspace: Workspace, session: DatedSession, row: Availability) -> DatedSession:
    """Return the session at the site, for the types and in the role that these hours are offered for."""
    others = tuple(kind.name for kind in workspace.visit_types if kind.name not in row.only)
    is_assisting = 0 in (row.most_places, workspace.clinician(row.clinician).most_places)
    session = replace(
        session,
        site=row.site or session.site,
        does_not_see=others if row.only else session.does_not_see,
        is_assisting=is_assisting,
    )
    return replace(session.with_template(()), room="") if is_assisting else session


def _frame(
    workspace: Workspace, row: Availability, date: datetime.date, hours: Hours, like: Sequence[DatedSession]
) -> DatedSession:
    """Return an empty session with the breaks and habits of the most similar one, preferably their own."""
    session, minutes = empty_session(workspace, row.clinician, date, *hours), hours.end - hours.start

    def unlikeness(other: DatedSession) -> tuple[float, ...]:
        difference = abs(other.end - other.start - minutes)
        return other.clinician != row.clinician, difference, abs(other.start - hours.start)

    if model := min(like, key=unlikeness, default=None):
        cut = replace(model.floating(()), end=model.start + min(model.end - model.start, minutes))
        extras = cut.moved(date, hours.start).extras
        breaks = tuple(
            pause
            for pause in extras.breaks
            if hours.start < pause.start < hours.end - pause.minutes - _WORTH_A_BREAK
        )
        extras = replace(extras, breaks=breaks, held=(), last_booking=None)
        extras = replace(extras, clinicians=1, team=(), is_a_named_list=False)
        site = model.site if model.clinician == row.clinician else ""
        session = replace(session, slot=model.slot, extras=extras, site=site)
    return as_offered(workspace, session, row)
