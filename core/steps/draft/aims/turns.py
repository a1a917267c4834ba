"""Putting a drafted week on its dates, with turns taken at the sessions that are unwanted."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from core.clock import Dates
from core.roster.availability import Availability, Preference
from core.roster.draft.limit import Limit
from core.steps.draft.aims.covering import offer_to_take
from core.steps.draft.choosing import by_clinician, choose, is_unwanted
from core.steps.draft.parameters import PARAMETERS
from core.steps.draft.period import Period
from core.steps.draft.proposal import DraftOption
from core.steps.draft.rulebook import Rulebook
from core.workspace.sessions import DatedSession

_HANDING_OVER = 1.0  # so that a session stays with its clinician unless a turn is due


def unwanted_by_clinician(book: Rulebook, sessions: Sequence[DatedSession]) -> Counter[str]:
    return Counter(
        each.clinician for each in sessions if _is_unwanted(_own_offer(book, each, each.clinician))
    )


def with_turns_taken(
    book: Rulebook,
    week: Dates,
    sessions: Sequence[DatedSession],
    staying: Sequence[DatedSession],
    had: Counter[str],
) -> list[DatedSession]:
    """Return one week's sessions, where each unwanted one goes to whoever has `had` the fewest.

    That goes by the size of their contracts. The colleague may give one of their own in exchange, so
    that both keep to their rules.
    """
    unwanted = [each for each in sessions if _is_unwanted(_own_offer(book, each, each.clinician))]
    everyone = [clinician.name for clinician in book.workspace.clinicians]
    turns = [each for session in unwanted for each in _takers(book, session, everyone) if is_unwanted(each)]
    givers, takers = {each.clinician for each in unwanted}, {each.session.clinician for each in turns}
    if not any(
        had[giver] / book.shares[giver] > had[taker] / book.shares[taker]
        for giver in givers
        for taker in takers
    ):
        return list(sessions)
    exchanged = [each for each in sessions if each.clinician in takers and each not in unwanted]
    options = [
        DraftOption(each, _own_offer(book, each, each.clinician), each) for each in (*unwanted, *exchanged)
    ]
    options += turns
    options += [
        each
        for session in exchanged
        for each in _takers(book, session, sorted(givers))
        if not is_unwanted(each)
    ]
    moving = {option.session.id for option in options}
    unmoved = [each for each in sessions if each.id not in moving]
    limits = book.limits(
        [option.session for option in options], [*unmoved, *staying], Period(week, is_dated=True)
    )
    for key in sorted(moving):
        members = tuple(number for number, option in enumerate(options) if option.session.id == key)
        limits.append(Limit(members, least=1, most=1, importance=10))
    decision, _ = choose(
        options, limits, rising=list(by_clinician(book, options, PARAMETERS.unwanted, had, is_unwanted))
    )
    return [*unmoved, *(options[number].session for number in sorted(decision.opened))]


def _own_offer(book: Rulebook, session: DatedSession, clinician: str) -> Availability | None:
    row = offer_to_take(book, clinician, session)
    return row if row and row.hours == session.hours else None


def _is_unwanted(row: Availability | None) -> bool:
    return row is not None and row.wish == Preference.UNWANTED


def _takers(book: Rulebook, session: DatedSession, names: Sequence[str]) -> Iterator[DraftOption]:
    """Yield the session with each of these colleagues who has offered its very hours and could hold it."""
    workspace = book.workspace
    for name in (each for each in names if each != session.clinician):
        row, theirs = _own_offer(book, session, name), replace(session, clinician=name)
        if not row or (row.site.casefold() != session.site.casefold() and row.site):
            continue
        most = book.most_places(theirs)
        can_hold = (most is None or len(session.lines) <= most) and (most == 0) == session.is_assisting
        sees = not set(session.mix) & set(workspace.clinician(name).does_not_see)
        if can_hold and sees and book.hours_at_work(name, session.date, session.hours) == session.hours:
            yield DraftOption(theirs, row, session, _HANDING_OVER)
