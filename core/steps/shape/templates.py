"""A session's template: its typed places at their best times, as a booking system takes them."""

import datetime
import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from core.booking.slot_lengths import best_slots
from core.clinic import Session
from core.clock import Dates
from core.errors import InputError
from core.likely import Likely
from core.session import memo
from core.session.as_run import SessionAsRun
from core.session.plan import evaluate_times
from core.session.rules import Rule, RuleKind
from core.session.schedule import Schedule
from core.session.search.layouts import Layouts
from core.session.search.prospects import Prospects, prospects_of
from core.steps.shape.slot_rules import TemplateFitter
from core.steps.shape.template_rows import TemplateRow, rows_of
from core.workspace.diary import Diary
from core.workspace.edits.repeating import (
    Changed,
    change_from_now_on,
    differs_from_pattern,
    first_clear_date,
    from_date_on,
)
from core.workspace.edits.session_list import keep_times, with_places_of
from core.workspace.free_time import is_stand_in, with_free_places
from core.workspace.lines import Line, by_time
from core.workspace.ordering import spread_evenly
from core.workspace.pattern import PatternSession, standing
from core.workspace.sessions import DatedSession, Mode, Status
from core.workspace.showing import shown_session
from core.workspace.solver_inputs import current_rule, solver_session
from core.workspace.workspace import Workspace


@dataclass(frozen=True)
class Template:
    """A session's places at their best times.

    `session` has the places in order, with their times stored. `current` is how they run as the clinic books
    them now, and `is_new` whether that is any different. `current_types` go with its waits. Unless
    `current_can_be_entered`, the template is new because some place has no whole slot now, even if it
    gains nothing. `prospects` and `current_prospects` give the doubt in the two schedules.
    """

    session: DatedSession
    rows: tuple[TemplateRow, ...]
    schedule: Schedule
    current: Schedule
    prospects: Prospects
    current_prospects: Prospects
    is_new: bool
    current_types: tuple[str, ...] = ()
    current_can_be_entered: bool = True

    @property
    def is_advised(self) -> bool:
        """Return whether the template is an improvement, and not only the best that can be entered."""
        return self.is_new and (
            self.current_can_be_entered or self.prospects.improves_on(self.current_prospects)
        )

    @property
    def waits_by_type(self) -> dict[str, tuple[float, float]]:
        """Now, and with the template."""

        def mean(kind: str, kinds: Sequence[str], schedule: Schedule) -> float:
            return statistics.fmean(
                wait for each, wait in zip(kinds, schedule.waits, strict=True) if each == kind
            )

        kinds = [line.type for line in self.session.lines]
        return {
            kind: (mean(kind, self.current_types, self.current), mean(kind, kinds, self.schedule))
            for kind in dict.fromkeys(filter(None, self.current_types))
        }


def places_of(workspace: Workspace, session: DatedSession) -> DatedSession:
    """Return the session with only places: its pattern's, unless this date has been changed."""
    pattern = workspace.diary.pattern_of(session)
    if pattern and session.pattern_date and not differs_from_pattern(workspace.diary, session):
        return replace(pattern.on(session.pattern_date), id=session.id)
    whole = workspace.diary.whole(session)
    return with_free_places(
        workspace, replace(with_places_of(whole.floating(()), whole.emptied()), status=Status.OPEN)
    )


def sessions_for_templates(workspace: Workspace, dates: Dates) -> list[DatedSession]:
    """Each session of the pattern that has not ended by these dates, once; or else the sessions on them."""
    running = standing(workspace.diary.pattern, dates.first)
    sessions = [
        replace(pattern.session, pattern_id=pattern.id, pattern_date=pattern.session.date)
        for pattern in running
    ]
    sessions = sessions or [places_of(workspace, session) for session in workspace.diary.between(dates)]
    if not any(session.lines for session in sessions):
        raise InputError("There are no places, so there is no template to export.")
    return sorted(
        (session for session in sessions if session.lines),
        key=lambda session: (session.day, session.start, session.clinician),
    )


def as_it_runs(workspace: Workspace, session: DatedSession) -> DatedSession:
    """The session with each line at the time that it has now: its stored one, or the current booking's."""
    if not session.has_every_time:
        problem = solver_session(workspace, session)
        # A booking rule knows nothing of pins, and would give each seat of a class a time of its own.
        if any(line.is_fixed or _is_a_timed_seat(workspace, line) for line in session.lines):
            session = keep_times(session, memo.planned(problem, session.reorder))
        else:
            session = session.timed(memo.by_rule(problem.unpinned(), current_rule(workspace, session)).times)
    in_order = by_time(session.timed_lines)
    return replace(session, lines=in_order, current=replace(session.current, kind=RuleKind.AS_BOOKED))


def _is_a_timed_seat(workspace: Workspace, place: Line) -> bool:
    return place.time is not None and workspace.is_class(place)


def when_full(workspace: Workspace, session: DatedSession) -> Schedule:
    """Return the figures of a session whose lines all have times, in order, with every place taken."""
    problem, times = _as_timed(workspace, session)
    return memo.by_rule(problem, Rule(RuleKind.AS_BOOKED, slots=times))


def prospects_when_full(workspace: Workspace, session: DatedSession) -> Prospects:
    """Return the same session's wait and overtime, with the doubt that the learned figures leave in them."""
    problem, times = _as_timed(workspace, session)
    return prospects_of(problem, times, memo.by_rule(problem, Rule(RuleKind.AS_BOOKED, slots=times)))


def _as_timed(workspace: Workspace, session: DatedSession) -> tuple[Session, tuple[float, ...]]:
    times = tuple(max(line.time - session.start, 0) for line in session.timed_lines)
    return solver_session(workspace, replace(session, reorder=False)).unpinned(), times


def template_of(workspace: Workspace, session: DatedSession) -> Template:
    """Return the best template for a session of free places, such as `places_of` gives.

    It keeps to the user's aim and options, and can be typed into a booking system as it is written.
    """
    if workspace.history.mismatch:
        workspace = replace(workspace, own_priorities=False)
    if workspace.own_priorities:
        return _with_least_cost(workspace, _without_stand_in_times(workspace, session))
    return _with_nothing_worse(workspace, session)


def _without_stand_in_times(workspace: Workspace, session: DatedSession) -> DatedSession:
    """An open book's places stand where they happened to fit, and a template need not keep to that."""
    if session.mode is not Mode.OPEN_BOOK:
        return session
    return session.floating(
        line.untimed() if is_stand_in(workspace, session, line) else line for line in session.lines
    )


def _with_nothing_worse(workspace: Workspace, session: DatedSession) -> Template:
    """Return the template with the shortest waits that needs no more overtime than the current booking."""
    now = as_it_runs(workspace, session)
    current, fitter = (
        when_full(workspace, now),
        TemplateFitter(workspace, _without_stand_in_times(workspace, session)),
    )
    new = fitter.fitted(_with_shorter_waits(workspace, now, reorder=True), current.overtime)
    can_be_kept, before = fitter.accepts(now), prospects_when_full(workspace, now)

    def is_unsure(session: DatedSession) -> bool:
        """The gain may have come from a slot that could not be entered, or not outlast an effect of place."""
        return session != now and not prospects_when_full(workspace, session).improves_on(before)

    if is_unsure(new) and can_be_kept and not _breaks_a_rule(workspace, now):
        # The search can allow for an effect of place only if it keeps the order.
        new = fitter.fitted(_with_shorter_waits(workspace, now, reorder=False), current.overtime)
        if is_unsure(new):
            new = now
    if new == now:
        return Template(now, rows_of(workspace, now), current, current, before, before, is_new=False)
    return Template(
        new.with_template(new.lines),
        rows_of(workspace, new),
        when_full(workspace, new),
        current,
        prospects_when_full(workspace, new),
        before,
        is_new=True,
        current_types=tuple(line.type for line in now.lines),
        current_can_be_entered=can_be_kept,
    )


def _to_search(workspace: Workspace, now: DatedSession, reorder: bool = True) -> SessionAsRun:
    """Return the session as the search takes it, with only pins and classes kept at their times."""
    problem = solver_session(workspace, replace(now, reorder=reorder))
    patients = tuple(
        patient if line.pinned or workspace.is_class(line) else replace(patient, time=None)
        for line, patient in zip(now.lines, problem.patients, strict=True)
    )
    assert isinstance(problem, SessionAsRun)
    return replace(problem, patients=patients)


def _breaks_a_rule(workspace: Workspace, now: DatedSession) -> bool:
    """Return whether the present times go against an option that the user has set for templates."""
    problem = _to_search(workspace, now)
    return problem.can_be_compared and Layouts(problem, reorder=True).present_breaks_a_rule


def _with_shorter_waits(workspace: Workspace, now: DatedSession, reorder: bool) -> DatedSession:
    """Return the session in the order and slots that the search finds, or as it is if those gain nothing."""
    problem = _to_search(workspace, now, reorder)
    if not (problem.can_be_compared and (times := memo.new_times(problem, reorder=reorder))):
        return now
    order = sorted(range(len(now.lines)), key=times.__getitem__)
    lines = tuple(replace(now.lines[k], time=round(now.start + times[k], 6)) for k in order)
    return replace(now, lines=lines)


def _with_least_cost(workspace: Workspace, session: DatedSession) -> Template:
    """Return the template that costs least by the user's own priorities."""
    options, problem = workspace.template, solver_session(workspace, session)
    current = memo.by_rule(problem.unpinned(), current_rule(workspace, session))
    plan, planned, lengths = memo.planned(problem, session.reorder), session, None
    if options.spread or options.allowed_only:
        places = _freed(workspace, session, plan.order)
        planned = replace(session, lines=places, reorder=False)
        problem = solver_session(workspace, planned)
        plan = memo.planned(problem)
        # That search knows nothing of fixed times, so around a class the slots are left to the fitter.
        if options.allowed_only and all(place.time is None for place in places):
            times, lengths = best_slots(problem, list(map(workspace.allowed_slots, places)), plan.times)
            plan = evaluate_times(problem, times)
    found = replace(keep_times(planned, plan), reorder=False)
    new = TemplateFitter(workspace, session).fitted(found, current.overtime)
    rows = rows_of(workspace, new, lengths if new == found else None)
    schedule = when_full(workspace, new)
    after, before = (Prospects(Likely(each.mean_wait), Likely(each.overtime)) for each in (schedule, current))
    return Template(new.with_template(new.lines), rows, schedule, current, after, before, is_new=True)


def _freed(workspace: Workspace, session: DatedSession, order: Sequence[int]) -> tuple[Line, ...]:
    """Return the places in this order without their times, or with the types spread out if the user asks.

    A class keeps its time, because only that makes its seats one visit.
    """
    places = [session.lines[k] for k in order]
    others = [place.untimed() for place in places if not _is_a_timed_seat(workspace, place)]
    if workspace.template.spread and all(place.type for place in others):
        counts = Counter(place.type for place in others)
        others = list(spread_evenly({kind: counts[kind] for kind in session.mix if counts[kind]}))
    following = iter(others)
    return tuple(place if _is_a_timed_seat(workspace, place) else next(following) for place in places)


def start_of_template(diary: Diary, pattern: PatternSession, since: datetime.date) -> datetime.date | None:
    """The series' first date, from this one on, on which it can take a new template."""
    return pattern.next_date(first_clear_date(diary, [pattern], since))


def with_template(workspace: Workspace, template: Template) -> Changed:
    """Stores the template's times from the first date on which that moves nobody."""
    diary, session = workspace.diary, template.session.with_template(template.session.lines)
    pattern = diary.pattern_of(session)
    if pattern is None:
        if shown_session(workspace).bookings:
            raise InputError("Patients are booked in this session, and its template would move them.")
        return Changed(diary.with_sessions([session]), session)
    since = first_clear_date(diary, [pattern], session.pattern_date or session.date)
    if since > (session.pattern_date or session.date):
        return from_date_on(diary, pattern, session, since)
    return change_from_now_on(diary.with_sessions([session]), session)
