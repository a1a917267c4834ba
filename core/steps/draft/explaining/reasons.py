"""Why a draft cannot do all that was asked, in the clinic's words."""

import datetime
import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

from core.clock import ONE_DAY, Dates
from core.errors import InputError
from core.roster.draft.conflicts import Conflicts
from core.roster.draft.limit import Limit
from core.roster.draft.rules import About, RosterRule
from core.roster.draft_inputs import DraftAim, Refusal
from core.steps.draft.explaining.remedies import Remedies
from core.steps.draft.explaining.rule_words import as_a_sentence, counted, relaxing, statement, when
from core.steps.draft.period import Period, aim_of, is_for_the_list
from core.steps.draft.proposal import Decision, Proposal, sessions_after
from core.steps.draft.rulebook import Rulebook, reach_of
from core.workspace.demand import weekly_demand

_MOST_EXPLAINED = 15  # different conflicts: finding each takes a number of solves
_MOST_REASONS = 4
_MOST_EXAMINED = 200  # closed sessions, for the rules that keep them closed
_WEEKLY = About.SITE_COVER, About.LEAST_SESSIONS


def check_inputs(book: Rulebook) -> None:
    """Refuse inputs that leave nothing to draft from."""
    workspace, aim = book.workspace, aim_of(book.workspace)
    has_sessions = bool(workspace.diary.templates_and_sessions)
    if aim == DraftAim.GAPS:
        if not (has_sessions or book.who_has_offers):
            raise InputError("There is no roster to fill yet. Set up your clinic, or build one from scratch.")
        return
    if not book.who_has_offers and (aim == DraftAim.SCRATCH or not has_sessions):
        raise InputError("Say when each clinician could work, under Availability.")
    if not (weekly_demand(workspace) or is_for_the_list(workspace)):
        raise InputError("Enter the week's demand for at least one visit type.")


def rules_in_the_way(decision: Decision, option: int) -> dict[RosterRule, float]:
    """Return the rules that this option would break beside the opened ones, and by how much."""
    broken: dict[RosterRule, float] = {}
    with_it = decision.opened | {option}
    for limit in decision.limits:
        if isinstance(limit.rule, RosterRule) and option in limit.members:
            over = limit.excess(with_it)
            if over > limit.excess(decision.opened):
                broken[limit.rule] = max(broken.get(limit.rule, 0), over)
    return broken


def missed_rules(proposal: Proposal, period: Period, refused: Sequence[Refusal]) -> Iterator[str]:
    """Yield each missed rule with the fewest rules that conflict with it, once for dates that are alike."""
    explained: dict[Hashable, str] = {}
    dates: dict[tuple[RosterRule, float, str], set[datetime.date]] = defaultdict(set)
    for decision in proposal.decisions:
        for goal in decision.limits:
            rule, short = goal.rule, goal.shortfall(decision.opened)
            if not (isinstance(rule, RosterRule) and short and goal.date):
                continue
            if period.is_dated and rule.about is About.COMPANY and goal.date not in period.dates:
                continue  # a session beside the draft's dates, which is there only for its week's rules
            limits = _limits_beside(goal, decision, period.is_dated) if goal.members else []
            shape = _shape_of([goal, *limits])
            if shape not in explained and (len(explained) < _MOST_EXPLAINED or not goal.members):
                explained[shape] = _conflict(rule, goal, limits, short)
            why = explained.get(shape, "")
            if any(_is_during(refusal, rule, goal.date, period.is_dated) for refusal in refused):
                why += " You have also refused a change then, so Forget refusals may help."
            dates[rule, short, why].add(goal.date)
    for (rule, short, why), its_dates in dates.items():
        text = statement(rule)
        text += ", and lacks that" if rule.about is About.COMPANY else f", and is {short:g} short"
        if period.is_dated:
            text += f" {when(its_dates, are_weeks=rule.about in _WEEKLY)}"
        yield f"{as_a_sentence(text)} {why}".strip()


def _is_during(refusal: Refusal, rule: RosterRule, date: datetime.date, is_dated: bool) -> bool:
    """Return whether the refused change lies on the date, or in the week, for which the rule is missed."""
    dates = Dates(date, date + (6 if rule.about in _WEEKLY else 0) * ONE_DAY)
    if refusal.date:
        return is_dated and refusal.date in dates
    return any(each.weekday() == refusal.day for each in dates)


def _limits_beside(goal: Limit, decision: Decision, is_dated: bool) -> list[Limit]:
    """Return the other limits of the goal's week, with the sessions of other weeks as they were chosen."""
    assert goal.date and isinstance(goal.rule, RosterRule)
    week = reach_of(Dates(goal.date, goal.date + (6 if goal.rule.about in _WEEKLY else 0) * ONE_DAY))
    near = {k: k for k, option in enumerate(decision.options) if not is_dated or option.session.date in week}
    settled, limits = decision.opened - near.keys(), []
    for limit in decision.limits:
        if limit is goal or near.keys().isdisjoint(limit.members):
            continue
        if limit.rule is None:  # covering a gap is no rule, so it does not stand in a rule's way
            limit = replace(limit, least=0)
        elif limit.rule != goal.rule:  # or one that is impossible would be blamed for all
            limit = limit.eased(decision.opened)
        limits.append(limit.given(settled, near))
    return [limit for limit in limits if limit.members and limit.can_bind]


def _shape_of(limits: Sequence[Limit]) -> Hashable:
    """Return what two weeks have in common if their limits differ only in how the sessions are numbered."""
    members = dict.fromkeys(member for limit in limits for member in limit.members)
    numbers = {member: number for number, member in enumerate(members)}
    return tuple(replace(limit, members=tuple(map(numbers.__getitem__, limit.members))) for limit in limits)


def _conflict(rule: RosterRule, goal: Limit, limits: Sequence[Limit], short: float) -> str:
    """Return the fewest rules that keep this one from being met, and what relaxing each would give."""
    fixed = {
        each.rule
        for each in limits
        if not isinstance(each.rule, RosterRule) or each.rule.about is About.ONE_PLACE
    }
    fixed.add(rule)
    conflicts = Conflicts(goal, limits, fixed)
    if (rules := conflicts.fewest_rules()) is None:
        return "It could be met only by leaving something else undone."
    if not rules:
        return "Too few hours are on offer for it, after leave and the sessions that stay."
    named = [each for each in rules if isinstance(each, RosterRule)]
    reliefs = []
    for other in named[:_MOST_REASONS]:
        relief = conflicts.relief_from(other)
        if not relief.still_short:
            reliefs.append(f"{relaxing(other, relief.amount)}, and it is met")
        elif relief.still_short < short:
            reliefs.append(f"{relaxing(other, relief.amount)}, and it is {relief.still_short:g} short")
    these = "this rule" if len(named) == 1 else "these rules"
    remedy = "; or ".join(reliefs) or "relaxing just one would not help, as other rules then stand in the way"
    return f"That conflicts with {these}: {'; '.join(map(statement, named))}. {as_a_sentence(remedy)}"


def shortages(book: Rulebook, proposal: Proposal, period: Period) -> Iterator[str]:
    """Yield each visit type that is short of places, with what stands in the way and what would help."""
    if not (proposal.unmet and proposal.short_with):
        return
    sessions, weeks = sessions_after(proposal.present, proposal.altered), len(period.weeks)
    remedies = Remedies(book, sessions, proposal.short_with)
    for kind, count in proposal.unmet.items():
        in_the_way = _in_the_way_of(book, proposal.decisions, kind)
        short = f"short over {weeks} weeks" if weeks > 1 else "short" if period.is_dated else "a week short"
        why, remedy = _why_short(book, proposal, kind, in_the_way), remedies.in_words(kind, in_the_way)
        yield f"{counted(count, f'{kind} place')} {short}: {why}. {remedy}"


def _in_the_way_of(book: Rulebook, decisions: Sequence[Decision], kind: str) -> dict[RosterRule, float]:
    """Return the rules that keep sessions for this type closed, with those that do so most often first."""
    how_often, amounts = Counter[RosterRule](), dict[RosterRule, float]()
    for decision in decisions:
        closed = [
            number
            for number, option in enumerate(decision.options)
            if number not in decision.opened
            and not option.session.is_assisting
            and book.workspace.takes(option.session, kind)
        ]
        for number in closed[:: math.ceil(len(closed) * len(decisions) / _MOST_EXAMINED) or 1]:
            broken = rules_in_the_way(decision, number)
            if not any(rule.about is About.ONE_PLACE for rule in broken):
                how_often.update(broken.keys())
                amounts |= {rule: min(amount, amounts.get(rule, amount)) for rule, amount in broken.items()}
    return {rule: amounts[rule] for rule, _ in how_often.most_common()}


def _why_short(book: Rulebook, proposal: Proposal, kind: str, in_the_way: dict[RosterRule, float]) -> str:
    workspace = book.workspace
    if workspace.visit_type(kind).seats > 1 and not workspace.draft.is_exact:
        return "a draft adds no classes"
    if workspace.draft.hours and not workspace.draft.is_exact:
        return f"you asked for {workspace.draft.hours:g} hours a week"
    if not book.who_has_offers:
        return "no free hours are entered under Availability"
    offered = (
        row for row in book.rows if row.is_an_offer and kind in (row.only or (kind,)) and row.most_places != 0
    )
    people = map(workspace.clinician, dict.fromkeys(row.clinician for row in offered))
    names = [each.name for each in people if kind not in each.does_not_see and each.most_places != 0]
    if not names:
        return "nobody who has offered hours sees them"
    reasons = [statement(rule) for rule in list(in_the_way)[:_MOST_REASONS]]
    why = "; ".join(reasons) or "the hours on offer that are free of leave hold no more"
    is_the_only_one = len(names) == 1 and len(book.who_has_offers) > 1
    return f"only {names[0]} does them; {why}" if is_the_only_one else why


def dropped_types(proposal: Proposal) -> Iterator[str]:
    had = dict.fromkeys(kind for session in proposal.present for kind in session.mix if kind)
    has = {kind for session in sessions_after(proposal.present, proposal.altered) for kind in session.mix}
    if gone := [kind for kind in had if kind not in has]:
        yield f"The present roster has places for {', '.join(gone)}, and the draft has none."
