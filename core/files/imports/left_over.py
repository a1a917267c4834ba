"""A question about a column that has no role, but looks like a status, a clinician or a visit type."""

import re

import numpy as np

from core.arrays import Ints
from core.errors import Ambiguous, InputError
from core.files.imports.grid_cells import is_a_person
from core.files.imports.groups import is_a_part_of_the_day
from core.files.imports.guess import Guess
from core.files.imports.profile import Profile, share
from core.files.imports.settings import CANCELLED, COLUMN, MISSED, ROLES
from core.files.imports.slots import gaps_to_the_next
from core.files.imports.spans import minutes_between
from core.files.imports.vocabulary import UNKNOWN, is_a_status_word, status_meaning, yes_or_no
from core.files.tables.dates import read_date
from core.files.tables.text import first_few, key_of

_FEW = 15  # different values
_SEXES = {"m", "f", "w", "v", "k", "h", "male", "female", "man", "woman", "mr", "mrs", "ms", "miss"}


def ask_about_left_overs(guess: Guess) -> None:
    used = [each for role, each in guess.roles.items() if role not in ("room", "site")]
    for profile in guess.profiles:
        if profile in used or profile in guess.ignored or not profile.heading:
            continue
        if roles := _as_a_mark(profile, guess):
            guess.question = _question(profile, roles)
            return
        if not profile.words:
            continue
        _refuse_a_second_diary(profile, guess)
        if not (profile.is_clock or profile.is_dated) and (roles := _likely_roles(profile, guess)):
            guess.question = _question(profile, roles)
            return


def _refuse_a_second_diary(profile: Profile, guess: Guess) -> None:
    """To read only one of a diary's columns, as a list, would lose the other's patients."""
    names = guess.roles.get("name")
    if not (guess.for_list and names and names.says(UNKNOWN)) or "name" in guess.settings.columns:
        return
    if (profile.sample.where(is_a_person) & ~names.filled).sum() > 1 and profile.share_of(is_a_person) >= 0.7:
        raise InputError(
            f"“{names.heading}” and “{profile.heading}” both hold people, as in a diary, but its times "
            "cannot be followed. Give each row a later time than the one above."
        )


def _as_a_mark(profile: Profile, guess: Guess) -> list[str]:
    """The roles to offer for a column that may mark rows as cancelled or missed, but does not plainly."""
    if profile.says("other", "rate") or _are_all_measured(guess):
        return []
    marked = profile.marked
    is_on_some = marked.any() and not marked.all()
    if profile.says("archived"):
        return ["deleted"] if is_on_some and guess.for_list and not profile.says("patient") else []
    if np.isin(guess.meanings[marked], (CANCELLED, MISSED)).all():
        return []
    is_untold = not guess.roles.keys() & {"status", "cancelled"} and guess.is_open("status")
    if profile.says("standing"):
        return ["status"] if is_on_some and is_untold and not profile.says("patient") else []
    named = [role for role in ("cancelled", "missed") if profile.says(role) and guess.is_open(role)]
    if named and not is_on_some:  # a yes and a no in words that are not known
        return ["status"] if is_untold and len(profile.words) == 2 else []
    if named:
        is_a_count = profile.is_bare and not all(yes_or_no(text) is not None for text in profile.values)
        return [] if is_a_count and "missed" in named else named
    is_a_stamp = profile.says(UNKNOWN) and profile.says_only(UNKNOWN, "date", "time") and profile.is_dated
    may_call_off = status_meaning(profile.heading) in ("", CANCELLED) and share(marked) < 0.5
    marks = [role for role in ("cancelled", "missed") if guess.is_open(role)]
    return marks if is_untold and is_a_stamp and may_call_off else []


def _question(profile: Profile, roles: list[str]) -> Ambiguous:
    examples = first_few([text[:24] for text in profile.words or profile.values], 3)
    return Ambiguous(
        f"What is the column “{profile.heading}”? It holds {examples}.",
        COLUMN,
        tuple(f"{profile.heading}={role}" for role in (*roles, "")),
        (*(f"The {ROLES[role].lower()}" for role in roles), "Something else"),
    )


def _likely_roles(profile: Profile, guess: Guess) -> list[str]:
    """The roles to offer, the likeliest first. None if the column gives no cause to ask."""
    is_open = [role for role in ("status", "clinician", "type") if guess.is_open(role)]
    is_open = [role for role in is_open if role != "clinician" or not guess.settings.clinician]
    if profile in guess.roles.values():  # a room or a site
        return (
            ["clinician"]
            if "clinician" in is_open and guess.for_list and _parts_overlaps(profile, guess)
            else []
        )
    if _holds_a_missing_status(profile, guess):
        return ["status"]
    if profile.says("other") or _is_harmless(profile):
        return []
    likely = [role for role in is_open if _looks_like(role, profile, guess)]
    if "clinician" in is_open and _parts_overlaps(profile, guess):
        likely.insert(0, "clinician")
    is_a_tick = all(yes_or_no(text) is not None for text in profile.words)
    marks = [role for role in ("cancelled", "missed") if is_a_tick and guess.is_open(role)]
    return list(dict.fromkeys([*likely, *marks, *is_open])) if likely else []


def _holds_a_missing_status(profile: Profile, guess: Guess) -> bool:
    """Whether it calls some rows cancelled or missed that are not taken to be."""
    if "status" in guess.settings.columns or (profile.says("other") and not profile.says("note")):
        return False
    calls_off = profile.sample.where(_is_called_off)
    if "status" in guess.roles:  # as a portal, a reminder or a claim may be
        calls_off &= ~profile.sample.where(lambda text: key_of(text) == "declined")
    if not calls_off.any():  # they may be outside the sample
        return guess.is_open("status") and any(map(_is_called_off, profile.words))
    return share(np.isin(guess.meanings[calls_off], (CANCELLED, MISSED))) < 0.5


def _is_called_off(text: str) -> bool:
    return is_a_status_word(text) and status_meaning(text) in (CANCELLED, MISSED)


def _is_harmless(profile: Profile) -> bool:
    def is_of_the_calendar(text: str) -> bool:
        return is_a_part_of_the_day(text) or (
            text.isalpha() and read_date(f"1 {text} 2000", "dmy") is not None
        )

    is_a_sex = {key_of(text) for text in profile.words} <= _SEXES and len(profile.words) <= 4
    return (is_a_sex and not profile.says("status")) or all(map(is_of_the_calendar, profile.words))


def _looks_like(role: str, profile: Profile, guess: Guess) -> bool:
    if not _has_few_values(profile, guess):
        return False
    if profile.says(*{"status": ["status"], "clinician": ["clinician", "diary"], "type": ["type"]}[role]):
        return not profile.says("patient", "room") and (role != "status" or not _are_all_measured(guess))
    if not profile.says(UNKNOWN) or profile.is_bare or profile.share_of(lambda text: len(text) > 40) > 0.2:
        return False
    if role == "status":
        if profile.says("type") or ("cancelled" in guess.roles and "missed" in guess.roles):
            return False
        return not _are_all_measured(guess) and not _is_an_english_tick(profile, guess)
    if all(yes_or_no(text) is not None for text in profile.words) or not profile.always_filled:
        return False
    return guess.for_list or _is_foreign(guess) or (role == "type" and _goes_with_the_length(profile, guess))


def _has_few_values(profile: Profile, guess: Guess) -> bool:
    """A blank counts as one. With one value only, a column tells no rows apart."""
    count = len(profile.words) + bool(profile.sample.where(lambda text: not text).any())
    return 2 <= count <= min(_FEW, max(guess.size * 2 // 3, 2)) and count < guess.size


def _are_all_measured(guess: Guess) -> bool:
    """Then everyone came, whatever a status says."""
    measured = guess.roles.get("end") or guess.roles.get("duration")
    return not guess.for_list and measured is not None and bool(measured.filled.all())


def _is_foreign(guess: Guess) -> bool:
    return share(np.array([each.says_only(UNKNOWN) for each in guess.profiles])) >= 0.4


def _is_an_english_tick(profile: Profile, guess: Guess) -> bool:
    """Such as “Wheelchair: Yes”. In English, a heading that meant cancelled would have been known."""
    is_a_tick = all(re.fullmatch(r"(?i)yes|no|y|n|true|false", text) for text in profile.words)
    return is_a_tick and not _is_foreign(guess)


def _goes_with_the_length(profile: Profile, guess: Guess) -> bool:
    """Whether its values explain over a third of the differences between visits' lengths."""
    if lengths := guess.roles.get("duration") or guess.roles.get("slot"):
        minutes = lengths.numbers
    elif {"start", "end"} <= guess.roles.keys():
        minutes = minutes_between(guess.roles["start"].moments, guess.roles["end"].moments)
    else:
        return True
    logs, codes = np.log(minutes[minutes > 0]), profile.sample.codes[minutes > 0]
    within = sum(logs[codes == code].var() * (codes == code).sum() for code in np.unique(codes))
    return bool(logs.size and within < 2 / 3 * logs.var() * logs.size)


def _parts_overlaps(profile: Profile, guess: Guess) -> bool:
    """Whether many rows overlap in time, and hardly any among those that share a value of this column."""
    codes, count = profile.sample.codes, len(profile.words)
    is_named_like_staff = profile.says("clinician", "diary", "preparation")
    if not profile.always_filled or count < 2 or (count > guess.size / 2 and not is_named_like_staff):
        return False
    if profile.is_bare and not guess.for_list and "booked" not in guess.roles:
        return False  # numbered rooms, whose visits a log parts without them
    lists = guess.days if "room" in guess.roles and guess.for_list else guess.lists
    together = _overlapping(guess, lists)
    return together >= 0.15 and _overlapping(guess, lists * (codes.max() + 1) + codes) < together / 5


def _overlapping(guess: Guess, lists: Ints) -> float:
    """The share of the rows that start before the one ahead of them on their list has ended."""
    roles = guess.roles
    if not (first := roles.get("booked") or roles.get("start")):
        return 0.0
    minutes = np.ones(guess.size)
    if last := roles.get("booked_end" if "booked" in roles else "end"):
        minutes = np.fmax(minutes_between(first.moments, last.moments) - 2, 1)
    elif slot := roles.get("slot"):
        minutes = np.fmax(slot.numbers, 1)
    starts = np.where(guess.meanings == CANCELLED, np.nan, first.clocks)
    return float((gaps_to_the_next(starts, starts + minutes, lists) < 0).sum() / guess.size)
