"""Who could take over a session that needs cover, as options for the programme."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import Enum, auto

from core.clock import ONE_DAY, Dates
from core.roster.availability import Availability
from core.roster.draft.limit import Limit
from core.roster.draft.problem import Rising
from core.steps.draft.choosing import by_clinician
from core.steps.draft.openings import cost_of_asking
from core.steps.draft.parameters import PARAMETERS
from core.steps.draft.proposal import DraftOption, is_barred
from core.steps.draft.rulebook import Rulebook
from core.steps.roster import Hindrance, covers_given, hindrance_to
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace


class Obstacle(Enum):
    """Why someone cannot be asked to take a session, beyond what keeps them from it by hand."""

    NOT_OFFERED = auto()
    OFFERED_ELSEWHERE = auto()
    OFFERED_FOR_OTHER_TYPES = auto()
    TOO_MANY_PATIENTS = auto()
    OTHER_ROLE = auto()
    REFUSED = auto()


def taken_over(session: DatedSession, clinician: str) -> DatedSession:
    """Return a session that needs cover as it would be with this clinician."""
    absent = session.covering_for or session.clinician
    return replace(
        session,
        clinician=clinician,
        status=Status.OPEN,
        covering_for="" if absent == clinician else absent,
    )


def offer_to_take(book: Rulebook, clinician: str, session: DatedSession) -> Availability | None:
    """Return the hours in which this clinician has offered to hold such a session, if they have."""
    types = set(session.mix) | set(session.full_mix)
    for row in book.offers_around(clinician, session.date, session.hours):
        is_there = not row.site or row.site.casefold() == book.site_of(session).casefold()
        if is_there and (not row.only or types <= set(row.only)):
            return row
    return None


def obstacle_to(book: Rulebook, clinician: str, gap: DatedSession) -> Hindrance | Obstacle | None:
    """Return what keeps this clinician from taking the session, whatever else the draft does."""
    workspace, session = book.workspace, taken_over(gap, clinician)
    if hindrance := hindrance_to(workspace, clinician, gap):
        return hindrance
    must_have_offered = clinician in book.who_has_offers or (
        book.who_has_offers and not workspace.draft.asks_anyone
    )
    if must_have_offered and not offer_to_take(book, clinician, gap):
        if not (offers := book.offers_around(clinician, gap.date, gap.hours)):
            return Obstacle.NOT_OFFERED
        is_there = any(row.site.casefold() in ("", book.site_of(gap).casefold()) for row in offers)
        return Obstacle.OFFERED_FOR_OTHER_TYPES if is_there else Obstacle.OFFERED_ELSEWHERE
    most = book.most_places(session)
    # A member of a team sees patients, so any colleague can stand in.
    is_in_a_team = gap.is_assisting and any(
        gap.clinician in series.session.extras.team for series in workspace.diary.pattern
    )
    if (most == 0) != gap.is_assisting and not is_in_a_team:
        return Obstacle.OTHER_ROLE
    if most is not None and max(gap.full_mix.total(), len(gap.lines)) > most:
        return Obstacle.TOO_MANY_PATIENTS
    return Obstacle.REFUSED if is_barred(workspace, session, is_dated=True) else None


def cover_options(
    book: Rulebook, gaps: Sequence[DatedSession], present: Sequence[DatedSession]
) -> list[DraftOption]:
    """Return each of these sessions with each colleague who could take it, with its places free again."""
    at_work = {(each.clinician, each.date) for each in present if each.status is Status.OPEN}
    options = []
    for gap in gaps:
        for name in (each.name for each in book.workspace.clinicians if each.name != gap.clinician):
            if not obstacle_to(book, name, gap):
                session = taken_over(book.with_its_site(_as_it_would_run(book, gap)), name)
                row = offer_to_take(book, name, gap)
                cost = 0 if (name, gap.date) in at_work else PARAMETERS.another_day_at_work
                options.append(
                    DraftOption(session, row, gap, cost + cost_of_asking(book, session, row, True))
                )
    return options


def _as_it_would_run(book: Rulebook, gap: DatedSession) -> DatedSession:
    whole = book.workspace.diary.with_id(gap.id)
    if whole and whole.status is Status.OPEN and whole.hours == gap.hours:
        return whole
    return replace(gap, lines=(*gap.lines, *gap.set_aside[: gap.full_mix.total() - len(gap.lines)]))


def one_taker_each(options: Sequence[DraftOption], must_be_covered: bool) -> Iterator[Limit]:
    """Yield that each session which needs cover goes to at most one colleague, and if it must, to one."""
    takers: dict[str, list[int]] = {}
    for number, option in enumerate(options):
        if is_a_cover(option):
            takers.setdefault(option.session.id, []).append(number)
    for members in takers.values():
        booked = len(options[members[0]].session.bookings)
        importance = 1 + PARAMETERS.importance_of_a_patient * booked
        yield Limit(tuple(members), least=int(must_be_covered), most=1, importance=importance)


def is_left_alone(workspace: Workspace, gap: DatedSession) -> bool:
    """Return whether the user has locked this gap itself. One of a locked series still needs its cover."""
    series = workspace.diary.pattern_of(gap)
    return gap.locked and not (series and series.session.locked)


def is_a_cover(option: DraftOption) -> bool:
    return option.present is not None and option.present.status is Status.NEEDS_COVER


def fair_shares(book: Rulebook, options: Sequence[DraftOption], dates: Dates) -> list[Rising]:
    """Return prices that give the extra sessions to whoever has had the fewest covers for their contract."""
    had = Counter(covers_given(book.workspace.diary, dates.first + len(dates) // 2 * ONE_DAY))
    return list(by_clinician(book, options, PARAMETERS.uneven_covers, had))
