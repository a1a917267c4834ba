"""Which columns hold words: the patient, the clinician, the room and the visit type."""

import re

import numpy as np

from core.files.imports.guess import Guess
from core.files.imports.profile import OF_THE_BOOKING, Profile
from core.files.imports.settings import CANCELLED
from core.files.imports.vocabulary import UNKNOWN, concepts_of, has_title, is_visit_type
from core.files.tables.text import key_of

_SEES_THEM = re.compile("seen by|clinician|rendering|treating|performing")
_A_LIST = re.compile("(clinic |session )?list( name| owner)?|clinic diary")
_MOST_KINDS, _MOST_SITES = 300, 20


def guess_people(guess: Guess) -> None:
    guess.give_best("clinician", _as_clinician)
    guess.give_best("type", _as_type)
    guess.give_best("room", _as_room)
    guess.give_best("site", _as_site)
    guess.give_best(
        "session", lambda each: each.says("session") and each.says_only("session", "id", "name", "visit")
    )
    guess.give_best(
        "booking_id",
        lambda each: (
            each.says("id")
            and each.says(*OF_THE_BOOKING)
            and len(each.values) > each.filled.sum() / 2
            and not each.says("type", "patient")
        ),
    )
    guess.give_best("patient", _as_patient_id)
    guess.give_best(
        "first_name", lambda each: each.says("first") and each.says_only("first", "patient", "name")
    )
    guess.give_best("last_name", lambda each: each.says("last") and each.says_only("last", "patient", "name"))
    guess.give_best("name", _as_name)
    guess.give_best("clinician", lambda each: each.share_of(has_title) >= 0.6)
    guess.give_best("type", lambda each: len(each.values) <= 30 and each.share_of(is_visit_type) >= 0.4)
    if not guess.roles.keys() & {"name", "last_name", "first_name"}:
        guess.give_best("name", _looks_like_names)


def guess_whose_list(guess: Guess) -> None:
    """Of two columns of clinicians, the one whose people are not booked twice at once."""
    chosen, booked = guess.roles.get("clinician"), guess.roles.get("booked")
    if not chosen or not booked or "clinician" in guess.settings.columns:
        return
    rivals = [
        each
        for each in guess.free
        if _as_clinician(each) >= 1
        and len(each.values) <= 2 * len(chosen.values) + 2
        and (each.says("clinician") or set(each.values) & set(chosen.values))
    ]

    def clashes(profile: Profile) -> float:
        rows = np.isfinite(booked.clocks) & (guess.meanings != CANCELLED)
        places = np.array([guess.days, booked.clocks, profile.sample.codes])[:, rows]
        return 1 - np.unique(places, axis=1).shape[1] / rows.sum() if rows.any() else 0.0

    best = min(rivals, key=clashes, default=None)
    if best and best.always_filled and clashes(best) < clashes(chosen) / 4 and clashes(chosen) >= 0.05:
        guess.replace("clinician", best)


def guess_who_saw_them(guess: Guess) -> None:
    """Tell the column that names whoever saw each patient from the one that says whose list they were on."""
    chosen = guess.roles.get("clinician")
    # Nobody has seen a no-show or a booking to come, so a column with gaps cannot say whose they are.
    if chosen and _says_who_saw_them(chosen) and not chosen.always_filled:
        lists = [each for each in guess.free if _names_a_list(each)]
        if lists and "clinician" not in guess.settings.columns:
            guess.replace("clinician", lists[0])
    if chosen and not guess.for_list:
        guess.give_best("seen_by", _says_who_saw_them)


def _says_who_saw_them(profile: Profile) -> bool:
    return _as_clinician(profile) >= 1 and bool(_SEES_THEM.search(key_of(profile.heading)))


def _names_a_list(profile: Profile) -> bool:
    is_named_so = _as_clinician(profile) >= 1 or bool(_A_LIST.fullmatch(key_of(profile.heading)))
    return is_named_so and profile.always_filled and len(profile.values) <= _MOST_KINDS


def _is_moment(profile: Profile) -> bool:
    return profile.is_clock or profile.is_dated or profile.sounds_like_a_length


def _as_clinician(profile: Profile) -> float:
    if not profile.values or _is_moment(profile) or profile.says("type", "time", "status", "patient"):
        return 0
    if profile.says("own"):
        return profile.says("clinician") / 2
    if profile.says("clinician"):
        # A consultant may only be in charge.
        sees_them = profile.always_filled and bool(_SEES_THEM.search(key_of(profile.heading)))
        doubt = profile.has_digits * profile.says("id") + 1.5 * profile.says(UNKNOWN, "first")
        return 4 + sees_them / 2 - doubt
    return profile.says("diary") and profile.says_only("diary", "name", *OF_THE_BOOKING)


def _as_type(profile: Profile) -> float:
    if _is_moment(profile) or profile.says("clinician", "room", "place", "cancelled", "time", "status"):
        return 0
    if not profile.values:
        return profile.says_only("type") / 2
    if key_of(profile.heading) == "category":  # a “Service” says more
        return 2.5
    if profile.says("type"):
        score = 4 + profile.says(*OF_THE_BOOKING) - 1.5 * profile.says("patient") - profile.says("id") / 2
        return score - 3.5 * (profile.says(UNKNOWN) and not profile.says(*OF_THE_BOOKING))
    repeats = len(profile.values) <= min(_MOST_KINDS, max(profile.filled.sum() / 3, 8))
    if profile.says("service", "reason") and repeats and not profile.says(UNKNOWN):
        return 2 + profile.says("service") - profile.says("id") / 2
    return (
        repeats
        and not profile.has_digits
        and profile.says_only("visit", "appointment", "name")
        and profile.says("visit", "appointment")
    )


def _as_room(profile: Profile) -> float:
    if _is_moment(profile) or profile.says("type", "time"):
        return 0
    if profile.says("room") or key_of(profile.heading) == "or":
        return 2
    return profile.says("place") and profile.share_of(lambda text: "room" in concepts_of(text)) >= 0.6


def _as_site(profile: Profile) -> float:
    if _is_moment(profile) or not 0 < len(profile.values) <= _MOST_SITES:
        return 0
    if profile.says("place") and profile.says_only("place", "name", "id", *OF_THE_BOOKING):
        return 3 - profile.says("id")
    return key_of(profile.heading) in ("clinic", "clinic name", "practice", "surgery", "office", "hospital")


def _as_patient_id(profile: Profile) -> float:
    if profile.says("type", "clinician", "room", "status") or (profile.is_dated and not profile.is_bare):
        return 0
    if profile.says("record_number") or (profile.says("patient") and profile.says("id")):
        return 3 - profile.says(UNKNOWN)
    return profile.says_only("id")


def _as_name(profile: Profile) -> float:
    if profile.says_only("patient", "name", "first", "last"):
        return 2 + (not profile.has_digits) + profile.says("name") / 2
    if profile.says("patient") and profile.says("name") and not profile.says("type", "clinician"):
        return 2
    return profile.says_only("subject", "appointment") and profile.says("subject")


def _looks_like_names(profile: Profile) -> bool:
    """Under a heading in another language: two to four words without digits, and nearly all different."""
    varied = len(profile.values) >= max(0.7 * np.sum(profile.filled), 3)
    person = re.compile(r"[^\W\d]+(?:(?:[-'’.]|[ ,.]+)[^\W\d]+){1,4}\.?")
    return varied and profile.says_only(UNKNOWN, "name") and profile.share_of(person.fullmatch) >= 0.8
