"""Which columns hold the date, the booked time, the arrival, and the start and end of the visit.

The booked time lies on a grid and is always filled. Arrival comes first. The visit is the pair of times that
does not overlap for one clinician.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from core.clock import DAY
from core.errors import Ambiguous
from core.files.imports.guess import Guess
from core.files.imports.profile import Profile, round_share, share
from core.files.imports.settings import MISSED, SPAN
from core.files.imports.slots import gaps_to_the_next, look_booked
from core.files.imports.spans import are_offsets, minutes_between, typical
from core.files.imports.vocabulary import UNKNOWN

ARRIVAL, ENTRY, PREPARATION, START, END, DEPARTURE, UNSAID = range(7)  # what a heading says of a time
_MOST_OVERLAPPING = 0.1  # of one clinician's visits


class _Pair(NamedTuple):
    start: Profile
    end: Profile


def guess_date(guess: Guess) -> None:
    dated = [each for each in guess.free if each.is_dated and not each.says("cancelled")]
    latest = max((typical(each.moments.days) for each in dated), default=0)

    def is_earlier(profile: Profile) -> bool:
        starts = (each for each in dated if not each.says("end"))  # an all-day event ends on the next
        return any(share(profile.moments.days < each.moments.days) > 0.3 for each in starts)

    def as_booking_date(profile: Profile) -> float:
        if profile not in dated:
            return 0
        return 2 * profile.says("created") + (profile.says("booked") and is_earlier(profile))

    def as_date(profile: Profile) -> float:
        if profile not in dated or latest - typical(profile.moments.days) > 2000:  # dates of birth
            return 0
        named = profile.says("date") + profile.says("appointment", "visit", "session", "start", "booked")
        return (
            3
            + named
            + 6 * share(profile.filled)
            - profile.says("end", "arrival", "departure", UNKNOWN)
            - 2 * is_earlier(profile)
        )

    guess.give_best("booking_date", as_booking_date)
    guess.give_best("date", as_date)
    guess.give_best("date", lambda each: each.says_only("date") and bool(each.values) and not each.is_clock)
    guess.give_best(
        "last_date",
        lambda each: each in dated and each is not guess.roles.get("date") and _is_last_date(each),
    )
    guess.set_aside += [each for each in _stamps(guess) if _is_when_it_was_booked(each, guess)]
    guess.give_best(
        "not_before", lambda each: each.says_only("earliest", "time", "start") and each.says("earliest")
    )
    guess.give_best(
        "not_after", lambda each: each.says_only("latest", "time", "start") and each.says("latest")
    )


def _is_last_date(profile: Profile) -> bool:
    return profile.says("end") and profile.says_only("end", "date") and not profile.is_clock


def _is_when_it_was_booked(stamp: Profile, guess: Guess) -> bool:
    """“Booked time” is not the appointment's if it is off the grid, or goes with a “Booked date”."""
    others = [each for each in _stamps(guess) if each is not stamp and _hint(each) in (START, UNSAID)]
    if not stamp.says("booked") or not any(each.on_grid and each.always_filled for each in others):
        return False
    made_on = guess.roles.get("booking_date")
    is_its_time = made_on is not None and made_on.concepts - {"date"} == stamp.concepts - {"time"}
    return is_its_time or not stamp.on_grid


def _hint(profile: Profile) -> int:
    if profile.says("arrival"):
        return ARRIVAL
    if profile.says("departure"):
        return DEPARTURE
    if profile.says("preparation") or (profile.says("room") and not profile.says("end", "start")):
        return PREPARATION
    if profile.says("end"):
        return END
    if profile.says("start") or (profile.says("entry", "time") and profile.says("clinician", "actual")):
        return START
    return ENTRY if profile.says("entry") else UNSAID


def _stamps(guess: Guess) -> list[Profile]:
    """The free clock columns, earliest first."""
    stamps = [each for each in guess.free if each.is_clock and not each.says("created", "cancelled")]
    return sorted(stamps, key=lambda one: sum(_minutes(other, one) > 0 for other in stamps))


def _minutes(start: Profile, end: Profile) -> float:
    between = minutes_between(start.moments, end.moments)
    return float(np.nanmean(np.clip(between, -DAY, DAY))) if np.isfinite(between).any() else np.nan


def guess_booked(guess: Guess) -> None:
    stamps = _stamps(guess)

    def as_booked(profile: Profile) -> float:
        if profile not in stamps or profile.says("actual") or _hint(profile) not in (START, UNSAID):
            return 0
        others = [each for each in stamps if each is not profile]
        like_a_slot = profile.on_grid and profile.always_filled
        if profile.says("booked"):
            return 4 + like_a_slot
        if profile.says_only("time", "date", "appointment"):
            ends_follow = any(_hint(each) == END for each in others) and not any(
                _hint(each) == START for each in others
            )
            return 3 + profile.says("appointment") / 2 if like_a_slot or not ends_follow else 0
        return 2 * (like_a_slot and _is_no_start(profile, others, guess))

    guess.give_best("booked", as_booked)
    if guess.for_list:  # under headings in another language, the first time that is on a grid
        slots = (each for each in stamps if each.on_grid and each.always_filled)
        guess.give("booked", next((each for each in slots if _hint(each) == UNSAID), None))
    if booked := guess.roles.get("booked"):
        guess.give_best("booked_end", lambda each: each in stamps and _ends_the_slot(booked, each, guess))


def _is_no_start(profile: Profile, others: list[Profile], guess: Guess) -> bool:
    """For a column that is on a grid and always filled."""
    if (missed := guess.meanings == MISSED).any():
        return bool(profile.filled[missed].all())
    if not others or any(_ends_the_slot(profile, each, guess) for each in others):
        return True
    return sum(not each.on_grid for each in others) > 1 or any(_hint(each) == START for each in others)


def _ends_the_slot(booked: Profile, end: Profile, guess: Guess) -> bool:
    minutes = minutes_between(booked.moments, end.moments)
    if _hint(end) not in (END, UNSAID) or end.says("actual") or not typical(minutes) > 0:
        return False
    if end.says("booked"):
        return True
    if round_share(minutes) < 0.9 or not end.always_filled:
        return False
    in_a_calendar = any(each.says_only("subject") for each in guess.profiles)
    return guess.for_list or in_a_calendar or look_booked(minutes, guess, booked.clocks)


def guess_visit(guess: Guess) -> None:
    stamps = _stamps(guess)
    pair = _pair_of_offsets(guess) or _visit_among(stamps, guess)
    if isinstance(pair, list):
        _ask(guess, pair)
    if isinstance(pair, _Pair):
        guess.give("start", pair.start)
        guess.give("end", pair.end)
    elif guess.doubt is None:
        guess.give_best("start", lambda each: each in stamps and _hint(each) == START)
    guess.give_best(
        "arrival", lambda each: each in stamps and _hint(each) == ARRIVAL and not each.says("booked")
    )
    if stamps and _hint(stamps[0]) in (ENTRY, UNSAID) and stamps[0] in guess.free and guess.doubt is None:
        later = guess.roles.get("start") or stamps[-1]
        guess.give("arrival", stamps[0] if _minutes(stamps[0], later) > 0 else None)
    arrival = guess.roles.get("arrival")
    if arrival and "start" not in guess.roles and stamps and _hint(stamps[-1]) in (END, DEPARTURE):
        guess.notes.append(
            f"From “{arrival.heading}” to “{stamps[-1].heading}” includes waiting, so it is not the "
            "visit's length."
        )


def _pair_of_offsets(guess: Guess) -> _Pair | None:
    numbers = [each for each in guess.free if each.is_bare and not each.sounds_like_a_length]
    starts, ends = ([each for each in numbers if _hint(each) == hint] for hint in (START, END))
    pair = _Pair(starts[0], ends[0]) if len(starts) == len(ends) == 1 else None
    return pair if pair and are_offsets(*pair) else None


def _visit_among(stamps: list[Profile], guess: Guess) -> _Pair | list[_Pair] | None:
    """Where the evidence does not decide, the pairs to ask about."""
    if not all(guess.settings.columns.get(role, "open") for role in ("start", "end")):
        return None
    chosen_start, chosen_end = guess.roles.get("start"), guess.roles.get("end")
    starts = [chosen_start] if chosen_start else _hinted(stamps, [START], [ENTRY, PREPARATION, UNSAID])
    ends = [chosen_end] if chosen_end else _hinted(stamps, [END], [DEPARTURE, UNSAID])
    pairs = [
        _Pair(one, other) for one in starts for other in ends if one is not other and _minutes(one, other) > 0
    ]
    if not pairs and len(starts) == len(ends) == 1 and (_hint(starts[0]), _hint(ends[0])) == (START, END):
        return _Pair(starts[0], ends[0])  # the rows are then listed, each with its fault
    apart = [each for each in pairs if not _overlaps(each, guess)]
    best = _best_named(apart or pairs)
    if len(best) != 1:
        return best
    (pair,) = best
    if chosen_start or _hint(pair.start) == START:
        between = [
            _Pair(each, pair.end)
            for each in stamps
            if _minutes(pair.start, each) > 0 < _minutes(each, pair.end)
        ]
        better = [each for each in between if _hint(each.start) == UNSAID and not _overlaps(each, guess)]
        return [*better, pair] if better and not apart and not chosen_start else pair
    if pair.start is stamps[0] and _comes_early(pair.start, guess):
        return best if apart else None
    if pair.start is stamps[0] and len(stamps) > 2:  # the first of three is usually the arrival
        later_first = reversed(list(map(_Pair._make, combinations(stamps, 2))))
        return [each for each in later_first if not _overlaps(each, guess)] or best
    if not apart:
        return best
    if pair.start is stamps[0]:
        guess.notes.append(
            f"“{pair.start.heading}” was taken for the start of the visit, and not for the arrival."
        )
    return pair


def _hinted(stamps: list[Profile], best: list[int], otherwise: list[int]) -> list[Profile]:
    return [each for each in stamps if _hint(each) in best] or [
        each for each in stamps if _hint(each) in otherwise
    ]


def _best_named(pairs: list[_Pair]) -> list[_Pair]:
    def score(pair: _Pair) -> int:
        return sum(each.says("actual", "clinician", "visit") - each.says("room", "out") for each in pair)

    return [each for each in pairs if score(each) == max(map(score, pairs))]


def _overlaps(pair: _Pair, guess: Guess) -> bool:
    ends = pair.start.clocks + minutes_between(pair.start.moments, pair.end.moments)
    return share(gaps_to_the_next(pair.start.clocks, ends, guess.lists) < -1.5) > _MOST_OVERLAPPING


def _comes_early(stamp: Profile, guess: Guess) -> bool:
    """Patients often arrive well before their time, and are seldom seen then."""
    if booked := guess.roles.get("booked"):
        early = (booked.clocks - stamp.clocks)[stamp.filled]
        return share(early > 2) >= 0.5
    return False


def _ask(guess: Guess, pairs: list[_Pair]) -> None:
    if pairs:
        offered = " or ".join(f"from “{start.heading}” to “{end.heading}”" for start, end in pairs[:3])
        question = (
            f"Which times are the start and the end of the visit, without the waiting: {offered}, or none?"
        )
        choices = (*(f"{start.heading}\t{end.heading}" for start, end in pairs[:3]), "\t")
        guess.doubt = Ambiguous(question, SPAN, choices)
