"""What the records show of each habit, in a sentence, and whether the model counts it."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from core.history.blocks import is_in_blocks
from core.history.corrections import Habit
from core.steps.learn.habits.extra_patients import ExtraRates
from core.steps.learn.habits.fitting import spread_of_a_turnaround
from core.steps.learn.habits.turns import FIRST, LAST
from core.steps.learn.habits.ways import WayOfWorking
from core.steps.learn.learning import Learning
from core.steps.learn.notes import first_few


class Finding(NamedTuple):
    """`shown` is what the records show and `counted` what the model has, as `Corrections` would give them."""

    habit: Habit
    shown: int
    counted: int
    sentence: str
    is_corrected: bool = False

    @property
    def is_worth_a_note(self) -> bool:
        """Whether the model has the habit, or the user has overruled the records."""
        return self.counted > (1 if self.habit is Habit.TEAM else 0) or self.is_corrected


def findings_of(learning: Learning) -> tuple[Finding, ...]:
    """Return a finding for each habit."""
    findings = (
        _team(learning),
        _extras(learning),
        _blocks(learning),
        *(_in_each_way(finder, learning) for finder in (_hurry, _work_up, _order, _interruptions)),
        _batches(learning),
        _lead_time(learning),
    )
    return tuple(_as_said(finding, learning) for finding in findings)


def _in_each_way(finder: Callable[[WayOfWorking, Learning], Finding], learning: Learning) -> Finding:
    """Return one finding for all the ways of working, which names the lists unless they are alike in it."""
    findings = [finder(way, learning) for way in learning.ways]
    whose: dict[str, list[int]] = defaultdict(list)
    for way, finding in zip(learning.ways, findings, strict=True):
        if finding.shown or finding.counted:
            whose[finding.sentence] += way.lists
    if not whose or len(set(findings)) == 1:
        return findings[0]
    sentences = []
    for sentence, codes in whose.items():
        names = first_few(learning.names[code] for code in sorted(codes))
        sentences.append(f"With {names}, {sentence[0].lower()}{sentence[1:]}")
    is_shown, is_counted = any(each.shown for each in findings), any(each.counted for each in findings)
    return Finding(findings[0].habit, is_shown, is_counted, " ".join(sentences))


def _as_said(finding: Finding, learning: Learning) -> Finding:
    said = learning.log.corrections.get(finding.habit)
    if said is None or said == finding.shown:
        return finding
    if finding.habit is Habit.TEAM:
        outcome = f"You have set {said} on every list instead."
    elif said and not finding.counted:
        outcome = "You have asked to count it, but there is nothing to count."
    else:
        outcome = "You have asked to count it." if said else "You have asked to leave it out."
    return finding._replace(sentence=f"{finding.sentence} {outcome}", is_corrected=True)


def _team(learning: Learning) -> Finding:
    teams, names = learning.teams, learning.names
    shown = [(series, team) for series, team in teams.shown.items() if series.goes_on and team.clinicians > 1]
    size = max((team.clinicians for _, team in shown), default=1)
    if named := [(series, team) for series, team in shown if team.colleagues]:
        lists = first_few(
            f"{names[series.clinician]} {'has' if team.is_a_named_list else 'with'} "
            f"{first_few(names[code] for code in team.colleagues)}"
            for series, team in named
        )
        sentence = f"Clinicians share one list, each at their own pace: {lists}."
    elif shown:
        fewest = min(team.clinicians for _, team in shown)
        whose = first_few(names[series.clinician] for series, _ in shown)
        number = f"{fewest} to {size}" if fewest < size else str(size)
        sentence = (
            f"Visits overlap, so {number} clinicians work from "
            f"{f'the list of {whose}' if whose else 'one list'}."
        )
    else:
        sentence = "Each list is seen by one clinician."
    return Finding(Habit.TEAM, size, learning.log.corrections.get(Habit.TEAM, size), sentence)


def _extras(learning: Learning) -> Finding:
    sentences = list(_about_extras(learning))
    sentence = " ".join(sentences) or "Hardly anyone is seen beyond the places."
    return Finding(Habit.EXTRAS, bool(sentences), bool(sentences) and learning.counts_extras, sentence)


def _about_extras(learning: Learning) -> Iterator[str]:
    if learning.on_the_day.are_many:
        defer = max(learning.ways, key=_come_on_the_day).turns.defer
        turn = {FIRST: "go first", LAST: "go last", 0: "take their turn"}.get(
            defer,
            f"are seen as if booked {abs(defer):.0f} min {'after' if defer > 0 else 'before'} they came",
        )
        yield f"{_how_many(learning.on_the_day, learning)} come on the day without a place, and {turn}."
    if learning.overbooked.are_many:
        yield f"{_how_many(learning.overbooked, learning)} are booked on top of others."


def _how_many(rates: ExtraRates, learning: Learning) -> str:
    if not (some := rates.on_some_lists()):
        return f"About {rates.a_session:.1f} patients a session"
    codes, count = some
    return f"With {first_few(learning.names[code] for code in codes)}, about {count:.1f} patients a session"


def _come_on_the_day(way: WayOfWorking) -> int:
    return sum(len(session.unplaced) for session in way.sessions)


def _blocks(learning: Learning) -> Finding:
    going_on = [series for series in learning.weeks.series if series.goes_on]
    lists = {series.clinician for series in going_on if is_in_blocks(series.shape)}
    is_shown, who = bool(lists), "Patients"
    if lists != {series.clinician for series in going_on}:
        who = f"With {first_few(learning.names[code] for code in sorted(lists))}, patients"
    sentence = "Patients are not booked in blocks."
    if is_shown:
        sentence = (
            f"{who} are booked in blocks. A gap between them is a break only if visits keep clear of it, "
            "and the hours run to the usual finish."
        )
    return Finding(
        Habit.BLOCKS, is_shown, is_shown and learning.log.corrections.get(Habit.BLOCKS) != 0, sentence
    )


def _hurry(way: WayOfWorking, learning: Learning) -> Finding:
    hurrying = way.hurrying
    is_shown = bool(hurrying and hurrying.is_clear)
    sentence = "Visits are not clearly shorter when more patients are waiting."
    if hurrying and is_shown:
        sentence = (
            f"Visits get {hurrying.hurry.for_each:.0%} shorter for each patient who is waiting, up to "
            f"{hurrying.hurry.most} of them."
        )
    return Finding(Habit.HURRY, is_shown, way.hurry is not None, sentence)


def _work_up(way: WayOfWorking, learning: Learning) -> Finding:
    is_shown, fitted = way.shows_work_ups, way.work_ups
    sentence = "Nothing shows that a nurse sees patients first."
    if is_shown:
        sentence = "Even a free clinician does not see patients at once, so they have a work-up first."
    if fitted:
        pairs = zip(learning.log.types.names, fitted.minutes, strict=True)
        lengths = first_few(f"{minutes:.0f} min for “{name}”" for name, minutes in pairs if minutes >= 0.5)
        counts = {"nurse": fitted.staff.nurses, "room": fitted.staff.rooms}
        staff = first_few(
            f"{count} {noun}{'s' if count > 1 else ''}" for noun, count in counts.items() if count
        )
        sentence += " It seems to take" if is_shown else " If one did, it would take"
        sentence += f" {lengths or 'next to no time'}{f', with {staff}' if staff else ''}."
        if fitted.staff.start_early:
            sentence += " Early patients have it before the session starts."
    return Finding(Habit.WORK_UP, is_shown, fitted is not None, sentence)


def _order(way: WayOfWorking, learning: Learning) -> Finding:
    turns, said = way.turns, learning.log.corrections.get(Habit.ARRIVAL_ORDER)
    # A nurse takes whoever is there, so with a work-up only the fit can tell.
    is_shown = turns.in_arrival_order if said is None else turns.shows_arrival_order and not way.work_ups
    sentence = "Patients are seen in order of arrival." if is_shown else "Patients are seen in booked order."
    if turns.arrival_wins is None and not is_shown:
        sentence = "Nothing shows that patients are seen out of booked order."
    return Finding(Habit.ARRIVAL_ORDER, is_shown, turns.in_arrival_order, sentence)


def _interruptions(way: WayOfWorking, learning: Learning) -> Finding:
    mean, sd = way.turnaround, way.habits.turnaround_sd
    is_shown = bool(way.gaps and way.gaps.vary)
    if way.is_turnaround_fitted:
        is_shown = bool(spread_of_a_turnaround(mean or 0))
    if mean is None:
        sentence = "The log cannot show the time between patients."
    elif way.work_ups:
        sentence = f"The time between patients seems to average {mean:.0f} min, but the work-up hides it."
    elif is_shown and sd:
        sentence = f"Notes and interruptions take {mean:.0f} min between patients, give or take {sd:.0f}."
    else:
        sentence = f"The time between patients {'varies a lot' if is_shown else 'is steady'}."
    return Finding(Habit.INTERRUPTIONS, is_shown, bool(sd), sentence)


def _batches(learning: Learning) -> Finding:
    log, recorded = learning.log, learning.recorded
    count = 0 if log.batched is None else sum(bool(log.batched[each.rows].any()) for each in recorded)
    is_counted = bool(count and log.lacks_check_outs.any())
    sentence = "Patients are checked out as they leave."
    if count:
        sentence = f"In {count:,} of {len(recorded):,} sessions, patients were checked out in a batch."
    if is_counted:
        are_from_starts = any(way.from_starts for way in learning.ways)
        outcome = "run to the next patient's start" if are_from_starts else "are left out"
        sentence += f" Those visits' lengths {outcome}."
    return Finding(Habit.BATCHES, bool(count), is_counted, sentence)


def _lead_time(learning: Learning) -> Finding:
    effect = learning.lead_effect
    is_shown = bool(effect and effect.is_clear)
    sentence = "No-shows do not clearly depend on how far ahead a visit was booked."
    if effect and is_shown:
        soon, far = (_no_shows_at(learning, days) for days in (1, 60))
        sentence = (
            f"No-shows go from {soon:.0%} when booked a day ahead to {far:.0%} when booked two months ahead."
        )
    return Finding(Habit.LEAD_TIME, is_shown, bool(learning.no_shows_by_lead), sentence)


def _no_shows_at(learning: Learning, days: int) -> float:
    """Return the no-show rate of the clinic's mix of visits, had they all been booked so many days ahead."""
    assert learning.lead_effect
    rates, weights = [], []
    for fit, usual in zip(learning.lessons.types, learning.lead_effect.usual_leads, strict=True):
        if usual is not None:
            missing = fit.no_show * math.exp(learning.lead_effect.slope * math.log2((1 + days) / (1 + usual)))
            rates.append(missing / (missing + 1 - fit.no_show))
            weights.append(fit.missed / max(fit.no_show, 1e-9))
    return sum(rate * weight for rate, weight in zip(rates, weights, strict=True)) / max(sum(weights), 1e-9)
