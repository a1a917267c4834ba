"""Working out what How it runs shows: its figures, its charts' bars and any comparison."""

from dataclasses import dataclass
from typing import NamedTuple

from core.errors import InputError
from core.steps.learn import MEASURES, BeforeAndAfter, Happened, Measure, Review
from desktop.tabs.history import pictures
from desktop.tabs.history.focus import Focus
from desktop.tabs.history.source import Reading


@dataclass(frozen=True)
class RunsQuestion:
    reading: Reading
    focus: Focus


class MeasuresRow(NamedTuple):
    """`measures` are by the names in `MEASURES`. The model's wait includes the part `from_late_starts`."""

    name: str
    measures: dict[str, Measure | None]
    modelled: float | None
    from_late_starts: float | None
    third_next_free: int | None


@dataclass(frozen=True, eq=False)
class Runs:
    review: Review
    lines: list[MeasuresRow]  # all that is in focus, and then each clinician and type
    sessions: int
    bars: list[pictures.Bars]
    compared: list[BeforeAndAfter]
    why_not_compared: str


def runs_of(question: RunsQuestion) -> Runs:
    """Return what the records show of the clinician and the visit type that are in focus."""
    review, focus = question.reading.review(), question.focus
    log, whole = review.log, review.happened(focus.clinician, focus.kind)
    people = {
        name: (code, focus.kind)
        for code, name in enumerate(log.clinicians.names)
        if focus.clinician in (None, code)
    }
    kinds = {
        name: (focus.clinician, code)
        for code, name in enumerate(log.types.names)
        if focus.kind in (None, code)
    }
    by_person, by_kind = (
        {name: part for name, codes in named.items() if (part := review.happened(*codes)).rows.size}
        for named in (people, kinds)
    )
    free = {name: review.third_next_free(code, focus.clinician) for name, (_, code) in kinds.items()}
    lines = [
        _line(
            review,
            "All",
            whole,
            free.get(log.types.names[focus.kind]) if focus.kind is not None else None,
        )
    ]
    lines += [
        _line(
            review,
            name,
            part,
            None if focus.kind is None else review.third_next_free(focus.kind, people[name][0]),
        )
        for name, part in by_person.items()
        if len(by_person) > 1
    ]
    lines += [
        _line(review, name, part, free[name])
        for name, part in by_kind.items()
        if len(by_kind) > 1 or focus.kind is None
    ]
    bars = [
        pictures.wait_by_time(review, whole),
        pictures.wait_by_cause(review, by_person if len(by_person) > 1 else by_kind),
        pictures.spread_of(whole.of_sessions("overtime"), "late") if whole.overtime else pictures.Bars([]),
        pictures.spread_of(whole.of_sessions("late_start"), "late"),
        pictures.unused_places(by_kind),
        pictures.no_shows_by_lead(review, whole),
        pictures.days_to_an_appointment(by_kind, free),
    ]
    try:
        compared, why_not = (
            review.compared(focus.since, focus.clinician, focus.kind) if focus.since else [],
            "",
        )
    except InputError as error:
        compared, why_not = [], str(error)
    return Runs(review, lines, len(whole.sessions), bars, compared, why_not)


def _line(review: Review, name: str, part: Happened, third_next_free: int | None) -> MeasuresRow:
    replay = review.replay
    modelled, on_time = (
        (part.like_the_wait(waits) for waits in (replay.waits, replay.waits_on_time))
        if replay
        else (None, None)
    )
    late = modelled.value - on_time.value if modelled and on_time else None
    measures = {key: getattr(part, attribute) for key, attribute in MEASURES.items()}
    return MeasuresRow(name, measures, modelled.value if modelled else None, late, third_next_free)
