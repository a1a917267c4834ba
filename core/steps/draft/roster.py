"""Drafting the roster: the proposal for the user's aim, and what it comes to without the refused changes."""

import datetime
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from core.clock import ONE_DAY, Dates, date_text, today
from core.roster.draft_inputs import DraftAim, Refusal
from core.steps.draft.aims.dated_weeks import DatedWeeks
from core.steps.draft.aims.exact import draft_exact_places
from core.steps.draft.aims.gaps import fill_gaps
from core.steps.draft.aims.needs import WeeklyNeeds
from core.steps.draft.aims.turns import unwanted_by_clinician
from core.steps.draft.aims.usual_week import UsualWeek, pattern_after
from core.steps.draft.applying import dates_skipped, diary_with, template_starts
from core.steps.draft.availability import running_pattern
from core.steps.draft.explaining.reasons import check_inputs, dropped_types, missed_rules, shortages
from core.steps.draft.explaining.rule_words import listed, when
from core.steps.draft.leftovers import left_to_sort_out
from core.steps.draft.period import Period, aim_of, period_of
from core.steps.draft.proposal import Alteration, Proposal, refusal_of, sessions_after
from core.steps.draft.rooms import with_rooms
from core.steps.draft.rulebook import Rulebook
from core.steps.draft.sites import has_sessions_without_a_site, sites_of, usual_site
from core.steps.roster import needing_cover
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession, Status, in_time_order
from core.workspace.workspace import View, Workspace


@dataclass(frozen=True)
class Draft:
    """A drafted roster, and what it could not do.

    Of the changes that are `proposed`, those `altered` are the ones that the user has not refused.
    `workspace` has them applied, and `sessions` are all that then run on the drafted dates. `present` are
    the sessions that run there now, and `pattern` is the usual week. `uncovered` still need cover.

    `unwanted` counts each clinician's unwanted sessions. Only a draft of exact places has a `cost`, and a
    `bound` on what the best draft might cost. `problems` are those of the whole proposal.
    """

    workspace: Workspace
    aim: DraftAim
    dates: Dates
    is_dated: bool
    proposed: tuple[Alteration, ...]
    altered: tuple[Alteration, ...]
    sessions: tuple[DatedSession, ...]
    present: tuple[DatedSession, ...]
    uncovered: tuple[DatedSession, ...]
    why_uncovered: dict[str, str]  # by the id of a session
    pattern: tuple[PatternSession, ...]
    cost: float | None
    bound: float | None
    unmet: dict[str, int]
    problems: tuple[str, ...]
    cautions: tuple[str, ...]
    notes: tuple[str, ...]
    unwanted: Counter[str]
    falls_short: bool
    misses_a_rule: bool
    skipped: tuple[DatedSession, ...]  # dates on which a new weekly session would break a rule
    starts: dict[str, datetime.date]  # of the changes to a pattern, by session id


@dataclass(frozen=True)
class Proposed:
    """A proposal with its `problems`, and the workspace that was `asked` for it, as `as_asked` gives that."""

    asked: Workspace
    period: Period
    proposal: Proposal
    problems: tuple[str, ...]
    misses_a_rule: bool


def draft_roster(workspace: Workspace) -> Draft:
    """Return the draft for the workspace's aim, availability and rules."""
    return draft_of(propose(workspace), workspace.draft.refused)


def as_asked(workspace: Workspace) -> Workspace:
    """Return the workspace without the refusals that only leave a change out, and need no new search."""
    final = tuple(refusal for refusal in workspace.draft.refused if refusal.is_final)
    return replace(workspace, draft=replace(workspace.draft, refused=final))


def propose(workspace: Workspace) -> Proposed:
    workspace = as_asked(workspace)
    book, period = Rulebook(workspace), period_of(workspace)
    check_inputs(book)
    if aim_of(workspace) == DraftAim.GAPS:
        proposal = fill_gaps(book, period)
    elif workspace.draft.is_exact:
        proposal = draft_exact_places(workspace, period)
    else:
        proposal = _for_the_forecast(book, period)
    missed = list(missed_rules(proposal, period, workspace.draft.refused))
    problems = *missed, *proposal.misses, *shortages(book, proposal, period)
    altered = [each for each in with_rooms(workspace, proposal) if each.before != each.after]
    altered.sort(key=lambda each: (each.session.date, each.session.start, each.session.clinician))
    return Proposed(workspace, period, replace(proposal, altered=altered), problems, bool(missed))


def _for_the_forecast(book: Rulebook, period: Period) -> Proposal:
    workspace, needs = book.workspace, WeeklyNeeds(book.workspace, period)
    proposal = usual = UsualWeek(book, period, needs).drafted()
    if period.is_dated:
        proposal = DatedWeeks(book, period, needs, usual).drafted()
    absences = workspace.diary.absences
    if workspace.history.weeks_away or absences.leave or absences.holidays:
        return proposal
    caution = "No leave is allowed for. Enter some, or the share of sessions that are usually away."
    return replace(proposal, cautions=(*proposal.cautions, caution))


def draft_of(proposed: Proposed, refused: Sequence[Refusal]) -> Draft:
    """Return what the proposal comes to without these changes."""
    workspace, period, proposal = proposed.asked, proposed.period, proposed.proposal
    first, is_dated = period.dates.first, period.is_dated
    altered = [each for each in proposal.altered if refusal_of(each.session, is_dated) not in refused]
    after = sessions_after(proposal.present, altered)
    sessions = in_time_order(each for each in after if each.status is Status.OPEN)
    is_whole, unmet = len(altered) == len(proposal.altered), proposal.unmet
    if workspace.draft.is_exact and not is_whole:
        unmet = unmet + (_places(sessions_after(proposal.present, proposal.altered)) - _places(after))
    pattern = running_pattern(workspace, first)
    # What the user has refused stays refused, but not for dates that are over.
    kept = tuple(
        dict.fromkeys(replace(each, is_final=True) for each in refused if (each.date or today()) >= today())
    )
    inputs = replace(
        workspace.draft,
        by=aim_of(workspace),
        keep_close=workspace.draft.keep_close or workspace.draft.is_exact,
        refused=kept,
    )
    diary = diary_with(workspace, altered, period)
    skipped = dates_skipped(workspace.diary, diary)
    cautions = *proposal.cautions, *dropped_types(proposal), *_about(workspace, period, skipped)
    if altered and not is_dated:
        cautions = *left_to_sort_out(workspace, diary, first), *cautions
    return Draft(
        workspace=replace(workspace, view=View(first), diary=diary, draft=inputs),
        aim=aim_of(workspace),
        dates=period.dates,
        is_dated=is_dated,
        proposed=tuple(proposal.altered),
        altered=tuple(altered),
        sessions=tuple(sessions),
        present=tuple(in_time_order(each for each in proposal.present if each.status is Status.OPEN)),
        uncovered=tuple(needing_cover(after)),
        why_uncovered=proposal.why_uncovered,
        pattern=(proposal.pattern or tuple(pattern)) if is_dated else tuple(pattern_after(pattern, altered)),
        cost=proposal.cost if is_whole else None,
        bound=None if proposal.cost is None or not is_whole else proposal.cost - proposal.gap,
        unmet=dict(unmet),
        problems=proposed.problems,
        skipped=tuple(skipped),
        cautions=cautions,
        notes=proposal.notes,
        unwanted=unwanted_by_clinician(Rulebook(workspace), sessions),
        falls_short=bool(proposal.misses or unmet),
        misses_a_rule=proposed.misses_a_rule,
        starts={} if is_dated else _starts(workspace, proposal.altered, first),
    )


def _about(workspace: Workspace, period: Period, skipped: Sequence[DatedSession]) -> Iterator[str]:
    """Yield what the user might not expect of a draft, though it breaks no rule."""
    if skipped:
        names = listed(sorted({each.clinician for each in skipped}))
        dates = when({each.date for each in skipped}, are_weeks=False)
        yield f"New weekly sessions of {names} skip some dates, on which they would break a rule {dates}."
    if workspace.draft.usual_site is None and has_sessions_without_a_site(workspace):
        where = (
            f"at {site}" if (site := usual_site(workspace)) else f"not at {listed(sites_of(workspace), 'or')}"
        )
        yield (
            f"Sessions that name no site are taken to be {where}, unless their hours are offered elsewhere. "
            "Change that in The clinic's rules."
        )
    last = period.dates.last
    if (
        period.is_dated
        and aim_of(workspace) == DraftAim.SCRATCH
        and running_pattern(workspace, last + ONE_DAY)
    ):
        why = "" if workspace.draft.weeks else " It is dated because some of the availability has dates."
        yield f"This draft ends on {date_text(last)}, and your present usual week then comes back.{why}"


def _starts(
    workspace: Workspace, altered: Sequence[Alteration], first: datetime.date
) -> dict[str, datetime.date]:
    dates = ((series.id, series.next_date(first)) for series in running_pattern(workspace, first))
    return {key: date for key, date in dates if date} | template_starts(workspace, altered, first)


def _places(sessions: Sequence[DatedSession]) -> Counter[str]:
    return sum((session.mix for session in sessions), Counter[str]())
