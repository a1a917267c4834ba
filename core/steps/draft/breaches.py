"""Checking the roster as it stands against the rules that a draft keeps."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from core.clock import Dates
from core.roster.draft.limit import Limit
from core.roster.draft.rules import About, RosterRule, WorkShift, limits_on
from core.roster.draft_inputs import DraftAim
from core.steps.draft.explaining.rule_words import as_a_sentence, counted, listed, statement
from core.steps.draft.rulebook import Rulebook, reach_of
from core.steps.roster import sessions_in
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace

_WEEKLY_MOSTS = About.MOST_SESSIONS, About.MOST_DAYS, About.MOST_HOURS


class Breaches(NamedTuple):
    """A sentence for each broken rule: by the id of a session, or by the date that is short of sessions.

    A week that is short is listed under its first date. The `duties` of the dates come along, for drawing.
    """

    of_sessions: dict[str, list[str]]
    of_dates: dict[datetime.date, list[str]]
    duties: list[WorkShift]


def breaches_in(workspace: Workspace, dates: Dates) -> Breaches:
    """Return the rules that the roster breaks on these dates. Plain double bookings are left to `clashes`."""
    only_entered_hours = replace(workspace.draft, uses_present_hours=False, by=DraftAim.GAPS)
    book, reach = Rulebook(replace(workspace, draft=only_entered_hours)), reach_of(dates)
    shown = sessions_in(workspace.diary, reach)
    # As in a draft, someone who is on a duty does not count as being in their session too.
    taken = {each.id: duty for each in shown if (duty := book.duty_instead_of(each))}
    sessions = [each for each in shown if each.status is Status.OPEN and each.id not in taken]
    duties = [duty for date in reach for duty in book.duties_on(date)]
    shifts = [*map(book.shift_of, sessions), *duties]
    # Where a roster has not been made yet, nothing is short.
    rostered = {Dates.week_of(each.date) for each in shown}
    weeks = [week for week in dict.fromkeys(map(Dates.week_of, dates)) if week in rostered]
    calendar, everything = book.calendar(reach, weeks), range(len(shifts))
    found = Breaches(defaultdict(list), defaultdict(list), [each for each in duties if each.date in dates])
    for session in (each for each in shown if each.id in taken and each.date in dates):
        on_duty = RosterRule(About.DUTY, session.clinician, detail=taken[session.id])
        _note(found.of_sessions[session.id], as_a_sentence(statement(on_duty)))
    for limit in limits_on(shifts, workspace.clinicians, workspace.draft, calendar):
        rule = limit.rule
        assert isinstance(rule, RosterRule) and limit.date
        if limit.excess(everything) and rule.about is not About.ONE_PLACE:
            blamed = limit.members[:1] if rule.about is About.COMPANY else limit.members
            for session in (sessions[each] for each in blamed if each < len(sessions)):
                if session.date in dates:
                    _note(found.of_sessions[session.id], _broken(rule, limit, everything))
        elif limit.shortfall(everything) and Dates.week_of(limit.date) in weeks:
            has = f"{statement(rule)}, and has {limit.total(everything):g}"
            if rule.about is not About.COVER:
                _note(found.of_dates[max(limit.date, dates.first)], as_a_sentence(f"{has} this week"))
            elif limit.date in dates:
                _note(found.of_dates[limit.date], as_a_sentence(has))
    for session in (each for each in sessions if each.date in dates):
        for text in _faults_of(book, session):
            _note(found.of_sessions[session.id], text)
    return Breaches(dict(found.of_sessions), dict(found.of_dates), found.duties)


def _note(sentences: list[str], text: str) -> None:
    if text not in sentences:
        sentences.append(text)


def _broken(rule: RosterRule, limit: Limit, everything: range) -> str:
    if rule.about in _WEEKLY_MOSTS:
        return as_a_sentence(f"{statement(rule)}, and has {round(limit.total(everything), 2):g} this week")
    if rule.about is About.ROOMS:
        return as_a_sentence(f"{statement(rule)}, and {limit.total(everything):g} sessions run at once")
    if rule.about in (About.REST, About.TRAVEL):
        return f"It is too close to another session or duty: {statement(rule)}."
    return as_a_sentence(statement(rule))


def _faults_of(book: Rulebook, session: DatedSession) -> Iterator[str]:
    name, most = session.clinician, book.most_places(session)
    if most is not None and len(session.lines) > most:
        yield (
            f"{name} sees at most {counted(most, 'patient')} in this session, which has "
            f"{len(session.lines)} places."
        )
    if name not in book.who_has_offers or _is_their_usual(book.workspace, session):
        return
    offers = book.offers_around(name, session.date, session.hours)
    sites = sorted({row.site for row in offers})
    if not offers:
        yield f"{name} has not offered these hours."
    elif all(site and site.casefold() != book.site_of(session).casefold() for site in sites):
        yield f"{name} has offered these hours only at {listed(sites, 'or')}."
    elif all(row.only and set(session.mix) - set(row.only) for row in offers):
        yield f"{name} has offered these hours only for {listed(offers[0].only)}."


def _is_their_usual(workspace: Workspace, session: DatedSession) -> bool:
    """Return whether the pattern or the booking system gives them this session, which then needs no offer."""
    if session.imported and not session.covering_for:
        return True
    usual = (series.session for series in workspace.diary.pattern)
    return any(each.day == session.day and each.clashes_with(session) for each in usual)
