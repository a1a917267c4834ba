"""Filling the gaps in a roster: the sessions that need cover, and whatever least cover it falls short of."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from core.clock import DAY_NAMES, ONE_DAY, Dates, clock_text, date_text
from core.roster.availability import Availability
from core.roster.draft.rules import About, RosterRule
from core.roster.draft_inputs import DraftAim
from core.steps.draft.aims.covering import (
    Obstacle,
    cover_options,
    fair_shares,
    is_a_cover,
    is_left_alone,
    obstacle_to,
    one_taker_each,
    taken_over,
)
from core.steps.draft.availability import hours_of
from core.steps.draft.choosing import choose
from core.steps.draft.explaining.reasons import rules_in_the_way
from core.steps.draft.explaining.rule_words import as_a_sentence, counted, listed, relaxing, statement, when
from core.steps.draft.fillings import Fillings
from core.steps.draft.openings import opening_options, with_fillings
from core.steps.draft.period import Period
from core.steps.draft.proposal import Alteration, Decision, DraftOption, Proposal
from core.steps.draft.rulebook import Rulebook, reach_of
from core.steps.draft.sites import sites_of, usual_site
from core.steps.roster import Hindrance, models_on, needing_cover, sessions_in, usual_half_day
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace

_MOST_NAMED = 3  # colleagues who have the same reason
_LOOKED_AHEAD = 366 * ONE_DAY
_REASONS: dict[Hindrance | Obstacle, tuple[str, str]] = {
    Hindrance.AWAY: ("is away", "are away"),
    Hindrance.WORKING: ("is working then", "are working then"),
    Hindrance.DOES_NOT_SEE: ("does not see its visit types", "do not see its visit types"),
    Obstacle.NOT_OFFERED: ("has not offered those hours", "have not offered those hours"),
    Obstacle.OFFERED_ELSEWHERE: (
        "has offered those hours only at another site",
        "have offered those hours only at another site",
    ),
    Obstacle.OFFERED_FOR_OTHER_TYPES: (
        "has offered those hours only for other visit types",
        "have offered those hours only for other visit types",
    ),
    Obstacle.TOO_MANY_PATIENTS: ("may not see that many patients", "may not see that many patients"),
    Obstacle.OTHER_ROLE: ("has another role", "have another role"),
    Obstacle.REFUSED: ("was refused by you", "were refused by you"),
}


def fill_gaps(book: Rulebook, period: Period) -> Proposal:
    present = [
        each.needing_cover() if book.duty_instead_of(each) else each
        for each in sessions_in(book.workspace.diary, period.dates)
    ]
    if book.workspace.diary.templates_and_sessions:  # a week that has no roster yet has no gaps either
        period = _as_far_as_rostered(period, present)
    gaps, settled = needing_cover(present), [*present, *book.sessions_around(period.dates)]
    options = cover_options(book, [gap for gap in gaps if not is_left_alone(book.workspace, gap)], present)
    like = [each for each in models_on(book.workspace, period.dates.first) if each.lines]
    fillings = Fillings(book, like, sum((each.full_mix for each in like), Counter[str]()), scarce=())
    if _needs_more_than_cover(book, options, settled, period):
        new = opening_options(book, _offers(book, period, like), present, like, is_dated=True)
        options += with_fillings(new, fillings)
    limits = book.limits([option.session for option in options], settled, period)
    limits += one_taker_each(options, must_be_covered=True)
    decision, filled = choose(options, limits, rising=fair_shares(book, options, period.dates))
    altered = [
        Alteration(options[number].present, fillings.laid_out(options[number].session, filling))
        for number, filling in filled.items()
    ]
    covered = {each.before.id for each in altered if each.before}
    reasons = {gap.id: _why_uncovered(book, decision, gap) for gap in gaps if gap.id not in covered}
    return Proposal(
        present,
        altered,
        [decision],
        misses=tuple(_said_once(gaps, reasons)),
        notes=tuple(_later_gaps(book, period.dates)),
        why_uncovered=reasons,
    )


def _as_far_as_rostered(period: Period, present: Sequence[DatedSession]) -> Period:
    last = min(
        Dates.week_of(max((each.date for each in present), default=period.dates.first)).last,
        period.dates.last,
    )
    weeks = tuple(week for week in period.weeks_judged if any(each.date in week for each in present))
    return Period(Dates(period.dates.first, last), is_dated=True, whole_weeks=weeks)


def _said_once(gaps: Sequence[DatedSession], reasons: Mapping[str, str]) -> Iterator[str]:
    """Yield what cannot be covered, with one sentence for a weekly session that has one reason throughout."""
    alike: dict[tuple[str, int, float, str], list[DatedSession]] = defaultdict(list)
    for gap in (each for each in gaps if each.id in reasons):
        alike[gap.clinician, gap.day, gap.start, reasons[gap.id]].append(gap)
    for (name, day, start, reason), sessions in alike.items():
        dates = when([each.date for each in sessions], are_weeks=False)
        yield f"Nobody can cover {name}, {DAY_NAMES[day]} {clock_text(start)} {dates}: {reason}"


def _needs_more_than_cover(
    book: Rulebook, covers: Sequence[DraftOption], settled: Sequence[DatedSession], period: Period
) -> bool:
    """Return whether a new session could help: to meet a least, or as company for someone who covers."""
    needs_company = any(book.shift_of(option.session).needs for option in covers)
    return needs_company or any(limit.asks_for_sessions for limit in book.limits([], settled, period))


def _offers(
    book: Rulebook, period: Period, like: Sequence[DatedSession]
) -> Iterator[tuple[datetime.date, Availability]]:
    """Yield the hours on offer.

    Whoever may be asked without having offered any gets the clinic's usual ones.
    """
    yield from book.offers_in(period)
    workspace, inputs = book.workspace, book.workspace.draft
    if book.who_has_offers and not inputs.asks_anyone:
        return
    others = (site for site in sites_of(workspace) if site != usual_site(workspace))
    sites = dict.fromkeys(["", *(cover.site for cover in inputs.site_cover if cover.least), *others])
    halves = {(row.day, row.hours.is_in_the_morning) for row in hours_of(like)}
    halves |= {(half // 2, half % 2 == 0) for half, least in enumerate(inputs.cover) if least}
    for day, morning in sorted(halves):
        hours = usual_half_day(like, morning).hours
        for name in (each.name for each in workspace.clinicians if each.name not in book.who_has_offers):
            for row in (Availability(name, day, *hours, site=site) for site in sites):
                yield from ((date, row) for date in period.dates if date.weekday() == day)


def _why_uncovered(book: Rulebook, decision: Decision, gap: DatedSession) -> str:
    """Return what keeps each colleague from this session, and a sentence on what would cover it."""
    if is_left_alone(book.workspace, gap):
        return "it is locked."
    by_obstacle: dict[Hindrance | Obstacle, list[str]] = defaultdict(list)
    for each in book.workspace.clinicians:
        is_a_colleague = each.name != gap.clinician and not each.has_left_by(gap.date)
        if is_a_colleague and (obstacle := obstacle_to(book, each.name, gap)):
            by_obstacle[obstacle].append(each.name)
    reasons, remedies, is_shared = [], [], False
    for number, option in enumerate(decision.options):
        if option.present and option.present.id == gap.id:
            broken = rules_in_the_way(decision, number)
            reasons += [_in_the_way(rule, option.session.clinician) for rule in broken]
            if len(broken) == 1 and not any(rule.about is About.ONE_PLACE for rule in broken):
                remedies += [relaxing(*pair) for pair in broken.items()]
                is_shared |= _holds_back_another(decision, number, *broken)
    for obstacle, names in by_obstacle.items():
        who = listed(names) if len(names) <= _MOST_NAMED else f"{len(names)} colleagues"
        reasons.append(f"{who} {_REASONS[obstacle][len(names) > 1]}")
    text = f"{'; '.join(dict.fromkeys(reasons)) or 'there is no colleague'}."
    if remedies:
        aim = "to staff one more session in that week" if is_shared else "to cover it"
        ways = listed(list(dict.fromkeys(remedies))[:2], "or")
        return f"{text} {as_a_sentence(f'{aim}, {ways}')}"
    return text


def _holds_back_another(decision: Decision, option: int, rule: RosterRule) -> bool:
    """Return whether this rule also keeps a gap uncovered or a least missed, which would take any leeway."""
    options = decision.options
    covered = {options[number].session.id for number in decision.opened} | {options[option].session.id}
    rivals = (
        member
        for limit in decision.limits
        if limit.rule == rule and option in limit.members
        for member in limit.members
    )
    missed = (limit for limit in decision.limits if limit.rule and limit.shortfall(decision.opened))
    wanted = {member for limit in missed for member in limit.members}
    return any(
        (is_a_cover(options[each]) or each in wanted) and options[each].session.id not in covered
        for each in rivals
    )


def objections_to(
    workspace: Workspace, sessions: Sequence[DatedSession], names: Sequence[str]
) -> dict[str, str]:
    """Return the first rule that each of these colleagues would break by taking all the sessions, if any."""
    book = Rulebook(
        replace(workspace, draft=replace(workspace.draft, by=DraftAim.GAPS, asks_anyone=True, refused=()))
    )
    dates = Dates(min(each.date for each in sessions), max(each.date for each in sessions))
    taken = {session.id for session in sessions}
    others = [each for each in sessions_in(workspace.diary, reach_of(dates)) if each.id not in taken]
    found, everything = {}, range(len(sessions))
    for name in names:
        if obstacle := next(filter(None, (obstacle_to(book, name, each) for each in sessions)), None):
            found[name] = f"{name} {_REASONS[obstacle][0]}"
            continue
        concerned = {
            name,
            *(
                other
                for each in sessions
                for group in book.shift_of(taken_over(each, name)).needs
                for other in group
            ),
        }
        theirs = [each for each in others if each.clinician in concerned]
        limits = book.limits(
            [taken_over(each, name) for each in sessions], theirs, Period(dates, is_dated=True)
        )
        broken = (
            each.rule for each in limits if each.to_blame(everything) and isinstance(each.rule, RosterRule)
        )
        if rule := next(broken, None):
            found[name] = _in_the_way(rule, name)
    return found


def _in_the_way(rule: RosterRule, clinician: str) -> str:
    if rule.about is About.ONE_PLACE:
        return f"{clinician} has another session in this draft then"
    if rule.about in (About.REST, About.TRAVEL):
        return f"{clinician} needs time to {'rest' if rule.about is About.REST else 'travel'}"
    return statement(rule)


def _later_gaps(book: Rulebook, dates: Dates) -> Iterator[str]:
    diary = book.workspace.diary
    marked = {each.date for each in diary.sessions if each.status is Status.NEEDS_COVER}
    later = Dates(dates.last + ONE_DAY, dates.last + _LOOKED_AHEAD)
    likely = (date for date in later if date in marked or diary.absences.has_any_on(date))
    if gaps := needing_cover(sessions_in(diary, likely)):
        more, first = counted(len(gaps), "more session"), date_text(gaps[0].date)
        yield f"After these dates, cover is needed for {more}, from {first}."
