"""Which columns hold the length that was booked, and the length that was measured."""

import contextlib

import numpy as np

from core.arrays import Floats
from core.errors import ANY_COLUMN, Ambiguous
from core.files.imports.guess import Guess
from core.files.imports.profile import EDGES, Profile, round_share, share
from core.files.imports.settings import MISSED, SPAN
from core.files.imports.slots import look_booked, unit_that_fills
from core.files.imports.spans import minutes_between
from core.files.imports.vocabulary import UNKNOWN
from core.files.tables.numbers import read_minutes, unit_in
from core.files.tables.table import headings_of


def guess_lengths(guess: Guess) -> None:
    guess.give_best(
        "sd", lambda each: each.says("spread") and each.says_only("spread", "unit", "length", "entry")
    )
    named = [each for each in guess.free if _score(each)]
    booked = [each for each in named if _is_slot(each, guess)]
    guess.give("slot", max(booked, key=lambda each: each.says("booked"), default=None))
    told_of_a_pair = any(guess.settings.columns.get(role) for role in ("start", "end"))
    if guess.is_open("duration") and not told_of_a_pair:
        _choose_duration(
            guess, [each for each in named if each not in booked and not _includes_waiting(each, guess)]
        )
    _slot_by_the_gaps(guess)
    if not guess.for_list:
        _by_values_alone(guess)
    if "duration" in guess.roles and guess.doubt and guess.doubt.option == SPAN:
        guess.doubt = None


def _score(profile: Profile) -> float:
    """How surely the heading names the length of the visit."""
    if profile.is_clock or (profile.is_dated and not profile.is_bare):
        return 0
    if profile.says("wait", "spread", "arrival", "preparation", "room", "id", "rate", *EDGES):
        return 0
    if profile.says("clinician") and profile.values and not profile.has_digits:  # “Second clinician”
        return 0
    if profile.says("length", "unit"):
        score = 3.0
    elif profile.says("time") and profile.has_digits:
        score = (
            2.0
            if profile.says("visit", "service", "clinician", "booked")
            else 0.5 * (not profile.says(UNKNOWN))
        )
    else:
        score = float(profile.says_only("expected", "booked") and profile.has_digits)
    if not score:
        return 0
    return (
        score
        + 3 * profile.says("actual")
        + 1.5 * profile.says("visit", "service", "clinician")
        - profile.says(UNKNOWN)
        - 2.5 * (not profile.values)
    )


def _minutes(profile: Profile, guess: Guess) -> Floats:
    with contextlib.suppress(Ambiguous):
        return read_minutes(profile.sample, "", guess.settings.decimal, guess.table.decimal).minutes
    return profile.numbers


def _is_slot(profile: Profile, guess: Guess) -> bool:
    if profile.says("actual") or "sd" in guess.roles or (guess.for_list and profile.says("expected")):
        return False
    if profile.says("booked", "expected"):
        return True
    minutes, booked = _minutes(profile, guess), guess.roles.get("booked")
    is_round = round_share(minutes) >= 0.9 and profile.always_filled
    if guess.for_list:
        is_an_export = profile.always_filled and guess.roles.keys() & {"status", "start", "booking_id"}
        return booked is not None and bool(
            is_round or (is_an_export and look_booked(minutes, guess, booked.clocks))
        )
    if is_round and (profile.says("appointment") or _differs_from_the_pair(minutes, guess)):
        return True
    return look_booked(minutes, guess, booked.clocks if booked else None)


def _differs_from_the_pair(minutes: Floats, guess: Guess) -> bool:
    if not {"start", "end"} <= guess.roles.keys():
        return False
    between = minutes_between(guess.roles["start"].moments, guess.roles["end"].moments)
    return round_share(between) < 0.9 and share(np.abs(between - minutes)[np.isfinite(between)] > 3) > 0.3


def _includes_waiting(profile: Profile, guess: Guess) -> bool:
    """Whether it is the time from the arrival to some later time."""
    if not (arrival := guess.roles.get("arrival")):
        return False
    minutes = _minutes(profile, guess)
    for later in guess.profiles:
        if later.is_clock and later is not arrival:
            errors = np.abs(minutes_between(arrival.moments, later.moments) - minutes)
            if np.isfinite(errors).sum() >= 3 and share(errors[np.isfinite(errors)] <= 1) >= 0.9:
                guess.notes.append(f"“{profile.heading}” runs from the arrival, so it includes waiting.")
                return True
    return False


def _choose_duration(guess: Guess, candidates: list[Profile]) -> None:
    best = [each for each in candidates if _score(each) == max(map(_score, candidates))]
    if len(best) > 1:
        headings = tuple(each.heading for each in best)
        guess.doubt = Ambiguous("Which column holds the length of the visit?", "duration_column", headings)
    elif best and (_score(best[0]) >= 2 or not {"start", "end"} <= guess.roles.keys()):
        guess.give("duration", best[0])


def _slot_by_the_gaps(guess: Guess) -> None:
    """Numbers under any heading that reach to the next booked time, as minutes or as counts of slots."""
    if "booked" not in guess.roles or "booked_end" in guess.roles:
        return
    unsaid = [
        each for each in guess.free if each.says_only(UNKNOWN, "id", "booked") and guess.is_open("slot")
    ]
    for profile in [guess.roles["slot"]] if "slot" in guess.roles else unsaid:
        if not profile.is_bare or unit_in(profile.heading):
            continue
        unit = unit_that_fills(profile.numbers, guess.roles["booked"].clocks, guess)
        if unit > 1 or (unit and guess.for_list):
            guess.give("slot", profile)
            guess.slot_unit = unit
            if unit > 1:
                guess.notes.append(f"“{profile.heading}” was taken to count slots of {unit} minutes.")
            return


def _by_values_alone(guess: Guess) -> None:
    """For headings in another language."""
    unsaid = [
        each
        for each in guess.free
        if each.has_digits
        and not each.is_clock
        and not each.is_dated
        and each.concepts <= {UNKNOWN, "time", "visit"}
    ]
    lengths = [each for each in unsaid if share(_minutes(each, guess)[each.filled] > 0) >= 0.8]
    booked = guess.roles.get("booked")
    for each in lengths:
        if round_share(minutes := _minutes(each, guess)) >= 0.9 and look_booked(
            minutes, guess, booked.clocks if booked else None
        ):
            guess.give("slot", each)
    if guess.doubt or not guess.is_open("duration") or {"start", "end"} <= guess.roles.keys():
        return
    missed = guess.meanings == MISSED
    possible = [
        each for each in lengths if each in guess.free and not (_minutes(each, guess)[missed] > 0).any()
    ]
    if possible or not guess.roles.keys() & {"status", "booked", "slot", "date"}:
        question = (
            f"Which column of {guess.table.name} holds the length of the visit? Its columns are: "
            f"{headings_of(guess.table)}."
        )
        choices = (*(each.heading for each in possible[:4]), "") if possible else ANY_COLUMN
        guess.doubt = Ambiguous(question, "duration_column", choices)
