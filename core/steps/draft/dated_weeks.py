"""Drafting dated weeks for the waiting list: the usual week on its dates, and the extra sessions still needed.

The extras make up for leave, use hours that are offered only on some dates, and reach the list's target.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial

from core.clock import ONE_DAY, Dates, date_text, monday_of
from core.progress import aside, checkpoint
from core.roster.draft.problem import Rising
from core.roster.draft_inputs import DraftAim
from core.steps.draft.applying import with_dates_altered
from core.steps.draft.availability import running_pattern
from core.steps.draft.choosing import Wanted, by_clinician, choose, is_unwanted, rising_by
from core.steps.draft.covering import cover_options, one_taker_each
from core.steps.draft.fillings import Fillings
from core.steps.draft.needs import WeeklyNeeds, wanted_by_date
from core.steps.draft.openings import opening_options, with_fillings
from core.steps.draft.parameters import PARAMETERS
from core.steps.draft.period import Period, aim_of, due_date, is_for_the_list
from core.steps.draft.proposal import Alteration, Decision, Option, Proposal, is_barred, sessions_after
from core.steps.draft.remedies import still_short
from core.steps.draft.rulebook import Rulebook, reach_of
from core.steps.draft.turns import unwanted_by_clinician, with_turns_taken
from core.steps.draft.usual_week import pattern_after
from core.steps.roster import models_on, needing_cover, sessions_in
from core.steps.size import Sessions, sessions_needed
from core.waitlist.forecast import SIX_MONTHS
from core.workspace.edits.repeating import differs_from_pattern
from core.workspace.edits.session_list import with_places_of
from core.workspace.lines import new_id
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace

_MOST_MODELS = 200  # sessions from which new ones take their breaks and their standard
_TRIES_TO_FIT = 3  # choices in a row, while some mix turns out not to fit its session


class DatedWeeks:
    def __init__(self, book: Rulebook, period: Period, needs: WeeklyNeeds, usual: Proposal) -> None:
        """`usual` is the draft of the weekly pattern, which these weeks follow where they can."""
        workspace = book.workspace
        self._book, self._workspace, self._period, self._needs, self._usual = (
            book,
            workspace,
            period,
            needs,
            usual,
        )
        self._present = sessions_in(workspace.diary, period.dates)
        self._followed = list(self._present_sessions_altered())
        self._settled = sessions_after(self._present, self._followed)
        self._around = book.sessions_around(period.dates)
        self._like = [each for each in models_on(workspace, period.dates.first) if each.lines][:_MOST_MODELS]
        self._weekly = self._weekly_options()
        due = due_date(workspace) if is_for_the_list(workspace) else period.dates.last
        self._until_due = [week for week in period.weeks if week.first < due] or period.weeks[:1]
        self._after_due = period.weeks[len(self._until_due) :]

    def drafted(self) -> Proposal:
        decision, altered = self._choice(None, [])
        to_reach, to_hold, misses = self._lacking(altered)
        asked = Counter[str](), Counter[str]()
        scarce = list(to_reach + to_hold)
        mix = (to_reach or to_hold) if is_for_the_list(self._workspace) else self._needs.usual_mix(self._like)
        fillings = Fillings(self._book, self._like, mix or self._needs.usual_mix(self._like), scarce)
        is_short_of_cover = any(limit.shortfall(decision.opened) for limit in decision.limits)
        for number in range(PARAMETERS.rounds):
            checkpoint(0.3 + 0.5 * number / PARAMETERS.rounds)
            given = self._extra_places(altered, self._until_due), self._extra_places(altered, self._after_due)
            # More places help only a type that got all that it had asked for.
            served = [kind for kind in to_reach + to_hold if given[0][kind] >= asked[0][kind]]
            served = [
                kind for kind in served if given[0][kind] + given[1][kind] >= asked[0][kind] + asked[1][kind]
            ]
            if not (served or (is_short_of_cover and not number)):
                break
            for kind in served:
                asked[0][kind] = given[0][kind] + to_reach[kind] if to_reach[kind] else asked[0][kind]
                in_all = given[0][kind] + given[1][kind] + to_reach[kind] + to_hold[kind]
                asked[1][kind] = max(in_all - asked[0][kind], 0)
            wanted = wanted_by_date(self._workspace, asked[0], self._until_due)
            wanted += wanted_by_date(self._workspace, asked[1], self._after_due, earlier=asked[0])
            decision, altered = self._choice(fillings, wanted)
            to_reach, to_hold, misses = self._lacking(altered)
        unmet = to_reach + Counter({kind: count for kind, count in to_hold.items() if kind not in to_reach})
        return Proposal(
            self._present,
            altered,
            [decision],
            unmet,
            partial(
                _short_with,
                sessions_after(self._present, altered),
                self._weeks_to_try(to_reach),
                self._a_week(to_reach, to_hold),
            ),
            misses=(*self._usual.misses, *misses),
            cautions=(*self._usual.cautions, *self._cautions()),
        )

    def _present_sessions_altered(self) -> Iterator[Alteration]:
        """Yield what the usual week's changes do to each date that has no patients and no changes of its own."""
        workspace, diary = self._workspace, self._workspace.diary
        changes = {each.before.id: each.after for each in self._usual.altered if each.before}
        is_afresh = aim_of(workspace) == DraftAim.SCRATCH
        for session in self._present:
            is_kept = session.bookings or session.locked or session.status is Status.CANCELLED
            if is_kept or is_barred(workspace, session, True) or not diary.with_id(session.id):
                continue
            is_as_usual = bool(session.pattern_id) and not differs_from_pattern(diary, session)
            if is_as_usual and session.pattern_id in changes:
                if (template := changes[session.pattern_id]) is None:
                    yield Alteration(session, None)
                elif (
                    session.status is Status.OPEN
                    and diary.with_id(session.id) == session
                    and not session.blocked
                ):
                    yield Alteration(
                        session, replace(with_places_of(session, template), current=template.current)
                    )
            elif is_afresh and not is_as_usual and session.clinician in self._book.who_has_offers:
                yield Alteration(session, None)

    def _weekly_options(self) -> list[Option]:
        """Return the usual week's new sessions on each date that leave spares, with turns taken."""
        book, options, had = self._book, [], Counter[str]()
        weekly = [each.after for each in self._usual.altered if each.after and not each.before]
        for week in self._period.weeks if weekly else ():
            checkpoint()
            dated = (replace(each, id=new_id(), date=week.date_of(each.day)) for each in weekly)
            sessions = [
                each
                for each in dated
                if book.hours_at_work(each.clinician, each.date, each.hours) == each.hours
            ]
            staying = [each for each in self._settled if each.date in week]
            sessions = with_turns_taken(book, week, sessions, staying, had)
            had += unwanted_by_clinician(book, sessions)
            wanted = (each for each in sessions if not is_barred(self._workspace, each, True))
            options += [Option(each, cost=-2 * PARAMETERS.opening_or_closing) for each in wanted]
        return options

    @cached_property
    def _extras(self) -> tuple[list[Option], list[Option]]:
        """The covers that could be given, and the new sessions that could be opened."""
        book, gaps = self._book, [gap for gap in needing_cover(self._settled) if not gap.locked]
        # Nobody is asked for more than they have offered, unless it is to fill the gaps.
        covers = [each for each in cover_options(book, gaps, self._settled) if each.offered]
        covers = [replace(each, cost=each.cost + PARAMETERS.opening_or_closing) for each in covers]
        return covers, opening_options(
            book, book.offers_in(self._period), self._settled, self._like, is_dated=True
        )

    def _choice(
        self, fillings: Fillings | None, wanted: Sequence[Wanted]
    ) -> tuple[Decision, list[Alteration]]:
        """Return the programme's choice. Without `fillings`, it is among the usual week's sessions alone."""
        for _ in range(_TRIES_TO_FIT):
            extras = [*self._extras[0], *with_fillings(self._extras[1], fillings)] if fillings else []
            options = [*extras, *self._weekly]
            limits = self._book.limits(
                [each.session for each in options], [*self._settled, *self._around], self._period
            )
            limits += one_taker_each(options, must_be_covered=False)
            beyond_the_usual = [
                each._replace(places=each.places + self._weekly_places(each)) for each in wanted
            ]
            decision, filled = choose(options, limits, beyond_the_usual, list(self._evenness(extras)))
            laid = {
                number: fillings.laid_out(options[number].session, each)
                if fillings
                else options[number].session
                for number, each in filled.items()
            }
            if all(laid[number].mix == filled[number].mix for number in laid):
                break
        opened = [Alteration(options[number].present, session) for number, session in laid.items()]
        return decision, _without_round_trips([*self._followed, *opened])

    def _evenness(self, extras: Sequence[Option]) -> Iterator[Rising]:
        yield from by_clinician(
            self._book, extras, PARAMETERS.uneven_shares / len(self._period.weeks) ** 0.5, {}
        )
        yield from by_clinician(self._book, extras, PARAMETERS.unwanted, {}, is_unwanted)
        usual = [*self._settled, *(option.session for option in self._weekly)]
        had = Counter[Hashable](monday_of(each.date) for each in usual if each.status is Status.OPEN)
        fewest = min(had[monday_of(week.first)] for week in self._period.weeks)
        ahead = {week: count - fewest for week, count in had.items()}
        yield from rising_by(
            extras, lambda each: monday_of(each.session.date), lambda _: PARAMETERS.uneven_weeks, ahead
        )

    def _weekly_places(self, wanted: Wanted) -> int:
        sessions = (option.session for option in self._weekly)
        return sum(
            each.mix[wanted.type] for each in sessions if not wanted.before or each.date < wanted.before
        )

    def _extra_places(self, altered: Sequence[Alteration], weeks: Sequence[Dates]) -> Counter[str]:
        """Return the places that these weeks have with the changes, beyond those of the usual week."""
        if not weeks:
            return Counter()
        dates, places = Dates(weeks[0].first, weeks[-1].last), Counter[str]()
        usual = [*self._settled, *(option.session for option in self._weekly)]
        for count, sessions in (
            (places.update, sessions_after(self._present, altered)),
            (places.subtract, usual),
        ):
            for session in sessions:
                if session.date in dates and session.status is Status.OPEN:
                    count(session.mix)
        return places

    def _lacking(self, altered: Sequence[Alteration]) -> tuple[Counter[str], Counter[str], list[str]]:
        """Return the places that are still lacking before the target's date and after it, and what none would mend."""
        workspace, weeks = self._workspace, len(self._period.weeks)
        pattern = pattern_after(running_pattern(workspace, self._period.dates.first), self._usual.altered)
        lost = Counter[str]()
        if not workspace.draft.hours:
            lost = self._needs.lost_to_leave(
                pattern, self._usual.unmet, sessions_after(self._present, altered)
            )
        elif self._usual.unmet:
            lost = Counter({kind: count * weeks for kind, count in self._usual.unmet.items()})
        if not is_for_the_list(workspace):
            return lost, Counter(), []
        with aside():
            needed = sessions_needed(replace(workspace, diary=with_dates_altered(workspace, altered)))
        hopeless = [kind for kind, each in needed.items() if each.to_reach is None]
        if self._is_only_a_stretch:
            given = self._extra_places(altered, self._until_due)
            to_reach = (
                Counter({kind: (each.to_reach or 0) * weeks for kind, each in self._needed_at_first.items()})
                - given
            )
        else:
            to_reach = Counter({kind: (each.to_reach or 0) * each.weeks for kind, each in needed.items()})
        to_hold = Counter({kind: (each.to_hold or 0) * len(self._after_due) for kind, each in needed.items()})
        return (
            lost | to_reach,
            +to_hold,
            [f"No number of {kind} places reaches the target by its date." for kind in hopeless],
        )

    @property
    def _is_only_a_stretch(self) -> bool:
        """Whether the draft ends before the target's date, so that it can only keep the pace that this needs."""
        return self._period.weeks[-1].last + ONE_DAY < due_date(self._workspace)

    @cached_property
    def _needed_at_first(self) -> dict[str, Sessions]:
        """What the forecast asks for with the roster as it is."""
        with aside():
            return sessions_needed(self._workspace)

    def _a_week(self, to_reach: Counter[str], to_hold: Counter[str]) -> Counter[str]:
        weekly = {kind: math.ceil(count / len(self._after_due)) for kind, count in to_hold.items()}
        return Counter(
            weekly | {kind: math.ceil(count / len(self._until_due)) for kind, count in to_reach.items()}
        )

    def _weeks_to_try(self, to_reach: Counter[str]) -> Period:
        """Return the week in which remedies are tried: the one with most sessions, and so with least leave."""
        weeks = self._until_due if to_reach or not self._after_due else self._after_due
        running = [each.date for each in self._settled if each.status is Status.OPEN]
        return Period(max(weeks, key=lambda week: sum(date in week for date in running)), is_dated=True)

    def _cautions(self) -> Iterator[str]:
        if is_for_the_list(self._workspace) and len(self._after_due) < SIX_MONTHS:
            aim = "reach" if self._is_only_a_stretch else "hold"
            yield f"It ends on {date_text(self._period.dates.last)}. Draft again later for the sessions that {aim} the target after that."


def _without_round_trips(altered: Sequence[Alteration]) -> list[Alteration]:
    """Return the changes, where a session that closes and one that opens in its very hours are one session."""

    def hours_of(session: DatedSession) -> tuple[object, ...]:
        return session.clinician, session.date, session.hours, session.site, session.is_assisting

    closed = {hours_of(each.before): each.before for each in altered if each.before and not each.after}
    closed = {key: session for key, session in closed.items() if session.status is Status.OPEN}
    joined, kept = [], set()
    for before, after in altered:
        if after and not before and (old := closed.pop(hours_of(after), None)):
            kept.add(old.id)
            if old.mix != after.mix:
                joined.append(Alteration(old, replace(with_places_of(old, after), current=after.current)))
        else:
            joined.append(Alteration(before, after))
    return [each for each in joined if each.after or each.session.id not in kept]


def _short_with(
    sessions: Sequence[DatedSession], week: Period, lacking: Counter[str], changed: Workspace
) -> Counter[str]:
    book = Rulebook(changed)
    near = [each for each in sessions if each.date in reach_of(week.dates)]
    return still_short(book, week, list(book.offers_in(week)), near, lacking)
