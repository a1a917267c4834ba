"""What a session's slots must keep to, and moving its places so that they do."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from core.booking.enterable import SlotNeed, SlotRules, Times, best_enterable_times
from core.clinic import Session
from core.clock import LATEST_CLOCK, clock_text
from core.errors import InputError
from core.people import likely_slot
from core.session.as_run import Overlaps
from core.session.engines.lineup import lineup_at
from core.session.engines.simulator import SEARCH_SEED, Days
from core.session.rules import RuleKind
from core.session.search.layouts import SHORTEST_SHARE_BEFORE_A_STOP
from core.session.search.placement import quick_cost
from core.session.search.trial import Trial
from core.workspace.lines import Line
from core.workspace.sessions import DatedSession
from core.workspace.solver_inputs import current_rule, solver_patient, solver_session
from core.workspace.workspace import Workspace

HELD_SLOT = "Held for a same-day request"

# A slot that has less than this share of the visit's length is a stub, which nobody would book.
_SHORTEST_SHARE = 1 / 2
# A minute of added overtime counts as this many minutes of everyone's wait, as in the search for new slots.
_PRICE_OF_ADDED_OVERTIME = 15.0
# Enough simulated days to rank times that are all played on the same days.
_SEARCH_DAYS = 300
# The slot of a visit type whose own slot is 0, and the step of a session in which any time will do.
_DEFAULT_MINUTES = 5.0

_NO_ROOM = (
    "These places do not all get a slot between the breaks, held slots and pinned times. "
    "Take out a place, lengthen the session or let Slotwise choose the order."
)


def times_of(session: DatedSession) -> list[float]:
    """Return the clock time of each line, in a session whose lines all have one."""
    times = [line.time for line in session.lines if line.time is not None]
    assert len(times) == len(session.lines), "Every place of a template has a time."
    return times


def slot_need(workspace: Workspace, session: DatedSession, place: Line) -> SlotNeed:
    """Return the usual and the shortest slot of this place, before any limits on its time."""
    minutes = place.overrides.minutes
    usual = likely_slot(minutes) if minutes else workspace.visit_type(place.type).booked_for
    usual = usual or _DEFAULT_MINUTES
    if workspace.template.allowed_only:
        shortest = before_a_stop = min(workspace.allowed_slots(place))
    else:
        # A clinic whose slots are shorter than its visits has shown that its system takes such slots.
        length = min(usual, place.slot or usual, solver_patient(workspace, place, session).length.mean)
        shortest, before_a_stop = _SHORTEST_SHARE * length, SHORTEST_SHARE_BEFORE_A_STOP * length
    return SlotNeed(place.type or "Visit", usual, shortest, before_a_stop)


def held_slot_need(workspace: Workspace, session: DatedSession) -> SlotNeed:
    """Return the usual and the shortest length of a held slot."""
    kind = workspace.visit_type(session.extras.held_type)
    usual = likely_slot(kind.mean)
    shortest = _SHORTEST_SHARE * min(usual, kind.mean, kind.booked_for or usual)
    return SlotNeed(HELD_SLOT, usual, shortest, shortest, stands_alone=True)


class TemplateFitter:
    """Gives each place of a session a whole slot, under the user's options.

    `given` is the session as the user has it, which shows whose times are their own.
    """

    def __init__(self, workspace: Workspace, given: DatedSession) -> None:
        self._workspace, self._given = workspace, given
        self._stored = {(line.type, line.time) for line in given.lines if line.time is not None}
        options = workspace.template
        if workspace.own_priorities:
            self._may_overlap = False
            self._may_share = not options.allowed_only
            self._may_reorder = given.reorder and not options.spread
        else:
            is_allowed = options.overlap == Overlaps.ALLOWED or (
                options.overlap == Overlaps.AS_NOW and self._overlaps_now()
            )
            self._may_overlap = self._may_share = is_allowed and not options.allowed_only
            self._may_reorder = not options.spread

    def _overlaps_now(self) -> bool:
        """Return whether the clinic now books anyone before the slot of the one before is half over."""
        workspace, given = self._workspace, self._given
        if not given.has_every_time:
            if given.current.kind == RuleKind.BY_TYPE:
                return False
            rule = current_rule(workspace, given)
            times = list(rule.slots or rule.times(solver_session(workspace, given)))
        else:
            times = times_of(given)
        places = sorted(zip(times, given.lines, strict=True), key=lambda pair: pair[0])
        return any(
            later - time < _SHORTEST_SHARE * workspace.slot_of(place) and not workspace.is_class(place)
            for (time, place), (later, _) in zip(places, places[given.extras.clinicians :], strict=False)
        )

    def accepts(self, session: DatedSession) -> bool:
        """Return whether this session, whose lines have times in order, can be entered as it is."""
        return self._rules(session).accept(_offsets(session))

    def fitted(self, session: DatedSession, overtime_now: float) -> DatedSession:
        """Return the session as it is if it can be entered, or else with the best times that can.

        Unless the user has own priorities, those keep to `overtime_now` as far as possible.
        """
        strict, wanted = self._rules(session), _offsets(session)
        self._check_fixed_times(session, strict)
        if strict.accept(wanted):
            return session
        for rules in self._ever_looser(strict):
            if rules.accept(wanted):
                return session
            if times := best_enterable_times(rules, wanted, self._score(session, overtime_now)):
                timed = session.timed(times)
                in_order = sorted(zip(times, timed.lines, strict=True), key=lambda pair: pair[0])
                return replace(timed, lines=tuple(line for _, line in in_order))
        raise InputError(_NO_ROOM)

    def _ever_looser(self, rules: SlotRules) -> Iterator[SlotRules]:
        """Yield the rules to try in turn. An overfull session needs a late last slot, or double bookings."""
        # Making room for one place should not squeeze another to the limit, so roomier slots come first.
        roomy = tuple(
            need if need.fixed_time is not None else replace(need, shortest=need.shortest_before_a_stop)
            for need in rules.needs
        )
        yield replace(rules, needs=roomy)
        yield rules
        rules = replace(rules, end=math.inf)
        yield rules
        options = self._workspace.template
        if not (rules.may_share or options.allowed_only or options.overlap == Overlaps.NEVER):
            yield replace(rules, may_share=True)

    def _rules(self, session: DatedSession) -> SlotRules:
        extras, length = session.extras, session.end - session.start
        latest = extras.conditions(session.start, session.end, session.slot).latest_time
        held = held_slot_need(self._workspace, session)
        breaks = tuple(
            (pause.start - session.start, pause.start + pause.minutes - session.start)
            for pause in session.breaks
        )
        # Where bookings may go past the end, the search still needs a last time to try.
        last_on_the_grid = min(latest, 2 * length, LATEST_CLOCK - session.start)
        return SlotRules(
            needs=tuple(self._need(session, line, latest) for line in session.lines),
            held=tuple(replace(held, fixed_time=time - session.start) for time in session.held),
            breaks=breaks,
            end=math.inf if extras.books_past_end else length,
            grid=self._grid(session, [end for _, end in breaks], last_on_the_grid),
            clinicians=extras.clinicians,
            most_sharing=None if self._stored else extras.most_sharing,  # Stored times overrule the cap.
            may_share=self._may_share,
            may_overlap=self._may_overlap,
            may_reorder=self._may_reorder,
        )

    def _need(self, session: DatedSession, place: Line, latest: float) -> SlotNeed:
        need = slot_need(self._workspace, session, place)
        assert place.time is not None
        time = place.time - session.start
        is_stored = (place.type, place.time) in self._stored
        if is_stored:  # The user chose this time, so only a real stub is a reason to move it.
            need = replace(need, shortest_before_a_stop=need.shortest)
            latest = max(latest, time)
        is_a_class = is_stored and self._workspace.is_class(place)
        if place.is_fixed or is_a_class:
            return replace(need, fixed_time=time, stands_alone=is_a_class)
        if place.overrides.not_before is not None:
            need = replace(need, earliest=max(place.overrides.not_before - session.start, 0))
        if place.overrides.not_after is not None:
            latest = min(latest, place.overrides.not_after - session.start)
        return replace(need, latest=latest)

    def _grid(self, session: DatedSession, break_ends: Sequence[float], last: float) -> tuple[float, ...]:
        """Return the times to which a place may be moved. Each is a whole minute, as a clock shows it."""
        if self._workspace.own_priorities:
            step, openings = max(session.slot, 1), [0.0]
        else:  # Slots follow one another, so their steps start again after each break.
            step = max(self._workspace.template.step or session.slot or _DEFAULT_MINUTES, 1)
            openings = [0.0, *break_ends]
        times = {
            float(round(opens + count * step))
            for opens, closes in zip(openings, [*openings[1:], last], strict=True)
            for count in range(int((min(closes, last) - opens) // step) + 1)
        }
        return tuple(sorted(times))

    def _check_fixed_times(self, session: DatedSession, rules: SlotRules) -> None:
        """Refuse a pin, class or held slot that a break squeezes. Only the user can say which gives way."""
        named = [(f"“{need.kind}”", need) for need in rules.needs]
        for what, need in (*named, *(("The held slot", need) for need in rules.held)):
            if need.fixed_time is not None and (pause := rules.break_in_the_way(need, need.fixed_time)):
                raise InputError(
                    f"{what} at {clock_text(session.start + need.fixed_time)} runs into the break at "
                    f"{clock_text(session.start + pause[0])}, so it cannot be entered. Move either one."
                )

    def _score(self, session: DatedSession, overtime_now: float) -> Callable[[Times], float]:
        """Return the function that says how bad some times are for the user's aim."""
        problem = solver_session(self._workspace, replace(session, reorder=self._may_reorder)).unconstrained()
        if self._workspace.own_priorities:
            return _weighted_cost(problem)
        trial = Trial(problem, _SEARCH_DAYS, SEARCH_SEED)

        def wait_and_added_overtime(times: Times) -> float:
            waits, overtimes = trial.play([times])
            return float(waits[0] + _PRICE_OF_ADDED_OVERTIME * max(overtimes[0] - overtime_now, 0))

        return wait_and_added_overtime


def _offsets(session: DatedSession) -> list[float]:
    return [round(time - session.start, 6) for time in times_of(session)]


def _weighted_cost(problem: Session) -> Callable[[Times], float]:
    """Return the function that gives the session's cost with its patients at some times, in any order."""
    days = Days(problem, _SEARCH_DAYS, SEARCH_SEED) if problem.conditions.need_simulation else None

    def cost(times: Times) -> float:
        lineup, job_times = lineup_at(problem, times)
        return float(days.play(lineup, job_times).cost.mean()) if days else quick_cost(lineup, job_times)

    return cost
