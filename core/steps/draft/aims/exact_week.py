"""One week of a draft of exact places, as the drafting model takes it: its options, and what stays."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from core.roster.availability import Preference
from core.roster.draft.limit import Limit
from core.roster.draft.problem import Candidate, Mix, Problem, Rising
from core.steps.draft.aims.usual_week import in_week
from core.steps.draft.availability import running_pattern
from core.steps.draft.choosing import evenness, is_unwanted
from core.steps.draft.openings import as_offered
from core.steps.draft.parameters import PARAMETERS
from core.steps.draft.period import Period
from core.steps.draft.proposal import DraftOption, is_barred
from core.steps.draft.rulebook import Rulebook
from core.workspace.edits.dated import empty_session
from core.workspace.sessions import DatedSession, Status
from core.workspace.teams import belongs_to_a_named_team

_USUAL_WEEK = 5  # sessions: for someone with so many, each unwanted one raises the next one's price once


@dataclass(frozen=True)
class ExactWeek:
    """`staying` sessions are left as they are, and `replaced` ones give way to the draft.

    `has_leave` says whether leave or a holiday takes any of the hours on offer.
    """

    period: Period
    options: list[DraftOption]
    staying: list[DatedSession]
    replaced: list[DatedSession]
    has_leave: bool


def week_to_draft(book: Rulebook, period: Period) -> ExactWeek:
    """Return the choices of this week. For a pattern it is a usual week, without leave or dated sessions."""
    workspace, dates, is_dated = book.workspace, period.dates, period.is_dated
    present = (
        workspace.diary.between(dates)
        if is_dated
        else in_week(running_pattern(workspace, dates.first), dates)
    )
    staying = [
        session
        for session in present
        if session.locked
        or belongs_to_a_named_team(workspace, session)
        or session.bookings
        or session.status is not Status.OPEN
        or session.clinician not in book.who_has_offers
        or is_barred(workspace, session, is_dated)
    ]
    replaced = [session for session in present if session not in staying]
    by_hours = {(session.clinician, session.date, session.hours): session for session in replaced}
    options, has_leave = [], False
    for date, row in book.offers_in(period):
        hours = book.hours_at_work(row.clinician, date, row.hours) if is_dated else row.hours
        if hours is None or (not is_dated and workspace.clinician(row.clinician).left_on):
            has_leave = True
            continue
        old = by_hours.get((row.clinician, date, hours))
        is_elsewhere = old and row.site and old.site and row.site.casefold() != old.site.casefold()
        old = None if is_elsewhere else by_hours.pop((row.clinician, date, hours), None)
        session = old or empty_session(workspace, row.clinician, date, *hours)
        session = as_offered(workspace, session.floating(()), row)  # a draft plans its own times
        is_taken = any(other.date == date and other.clashes_with(session) for other in staying)
        if not (is_taken or is_barred(workspace, session, is_dated)):
            options.append(DraftOption(session, row, old))
    return ExactWeek(period, options, staying, replaced, has_leave)


def problem_of(
    book: Rulebook,
    week: ExactWeek,
    kinds: Sequence[int],
    demand: Mix,
    limits: Sequence[Limit],
    unwanted: Counter[str],
    close_to: Mapping[int, Counter[str]] | None = None,
) -> Problem:
    """Return the week as the drafting model's question.

    `unwanted` counts each clinician's unwanted sessions in the weeks before. `close_to` has the sessions to
    keep if it can, as mixes by option.
    """
    workspace = book.workspace
    names = [visit_type.name for visit_type in workspace.visit_types]
    unit = max(workspace.costs.wait, workspace.costs.idle / 3)
    candidates = []
    for number, (option, kind) in enumerate(zip(week.options, kinds, strict=True)):
        session, penalty = option.session, 0.0
        if option.offered and option.offered.wish == Preference.PREFERRED:
            penalty -= PARAMETERS.preferred
        if week.period.is_dated and book.has_asked_for_leave(session.clinician, session.date, session.hours):
            penalty += PARAMETERS.asked_for_leave
        if close_to is not None:
            penalty += PARAMETERS.opening_or_closing * (-1 if number in close_to else 1)
        candidate = Candidate(kind, penalty=unit * penalty, day=session.day)
        if close_to is not None and number in close_to and _may_hold(book, session, close_to[number]):
            mix = tuple(close_to[number][name] for name in names)
            candidate = replace(candidate, present=mix, bonus=unit * PARAMETERS.other_places)
        candidates.append(candidate)
    even = evenness(book, week.options, week.staying)
    return Problem(
        tuple(candidates),
        demand,
        tuple(limit for limit in limits if limit.members),
        tuple(_fairness(book, week, unwanted, unit)),
        tuple(Rising(each.members, unit * each.first, unit * each.step) for each in even),
    )


def _may_hold(book: Rulebook, session: DatedSession, mix: Counter[str]) -> bool:
    workspace, most = book.workspace, book.most_places(session)
    is_seen = all(name and workspace.takes(session, name) for name in mix)
    return is_seen and (most is None or mix.total() <= most)


def _fairness(book: Rulebook, week: ExactWeek, before: Counter[str], unit: float) -> Iterator[Rising]:
    """Yield the price of unwanted sessions, which rises with the share of them that a clinician has had."""
    unwanted: dict[str, list[int]] = {}
    for number, option in enumerate(week.options):
        if is_unwanted(option):
            unwanted.setdefault(option.session.clinician, []).append(number)
    offered = Counter(option.session.clinician for option in week.options)
    sizes = {
        name: min(book.workspace.clinician(name).most or offered[name], offered[name]) for name in unwanted
    }
    steps = {name: _USUAL_WEEK / size for name, size in sizes.items()}
    fewest, price = (
        min((before[name] * step for name, step in steps.items()), default=0),
        unit * PARAMETERS.unwanted,
    )
    for name, members in unwanted.items():
        lead = before[name] * steps[name] - fewest
        yield Rising(tuple(members), price * (steps[name] + lead), price * steps[name])
