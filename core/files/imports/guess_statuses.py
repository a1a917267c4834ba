"""Which columns say what became of a booking: a status, marks, and a reason for cancelling."""

import numpy as np

from core.files.imports.guess import Guess
from core.files.imports.profile import OF_THE_BOOKING, Profile, share
from core.files.imports.settings import ATTENDED, BOOKED, CANCELLED, FREE, MISSED
from core.files.imports.statuses import is_marked
from core.files.imports.vocabulary import UNKNOWN, is_a_status_word, is_plainly, status_meaning, yes_or_no
from core.files.tables.text import key_of


def guess_statuses(guess: Guess) -> None:
    guess.give_best("missed", lambda each: each.says("missed") and _is_stamped(each))
    guess.give_best("no_show", lambda each: _is_rate(each, guess))
    guess.give_best("cancelled", _is_a_cancelled_mark)
    guess.give_best(
        "deleted",
        lambda each: (
            _is_a_cancelled_mark(each)
            and each.says_only("cancelled", "reason", "date", "time", "patient", *OF_THE_BOOKING)
        ),
    )
    guess.give_best("blocked", lambda each: each.says("blocked") and _is_mark(each))
    guess.give_best("reason", _as_reason)
    guess.give_best("status", _as_status)
    guess.give_best("status", lambda each: _is_mark(each) and _asks_if_they_came(each))
    role = "status" if guess.is_open("status") else "missed"
    guess.give_best(role, lambda each: _is_mark(each) and is_plainly(each.heading, "missed"))
    guess.give_best("reason", lambda each: _as_status(each) > 0 and each.share_of(_means_missed) > 0)


def _is_a_cancelled_mark(profile: Profile) -> bool:
    is_ticked = is_plainly(profile.heading, "cancelled") and _is_mark(profile)
    return is_ticked or (profile.says("cancelled") and _is_stamped(profile))


def _as_reason(profile: Profile) -> float:
    """A word on every row, or a yes and a no, is no reason unless the heading calls it one."""
    if not profile.says("cancelled") or profile.has_digits:
        return 0
    names_no_shows = profile.share_of(_means_missed) > 0
    is_on_some = is_plainly(profile.heading, "cancelled") and not profile.marked.all()
    return (profile.says("reason") or is_on_some) + 2 * names_no_shows


def _means_missed(text: str) -> bool:
    return status_meaning(text) == MISSED


def _is_rate(profile: Profile, guess: Guess) -> bool:
    if not profile.says_only("missed", "rate", "expected"):
        return False
    if guess.for_list and not any(each.is_dated for each in guess.profiles):
        return profile.has_digits or not profile.values
    return profile.says("rate") or (profile.has_digits and not _is_mark(profile))


def _is_mark(profile: Profile) -> bool:
    is_ticked = all(yes_or_no(text) or not is_marked(text) for text in profile.values)
    return is_ticked and (bool(profile.values) or not profile.says("reason"))


def _is_stamped(profile: Profile) -> bool:
    """As `no_show_at` is: a moment on the rows where it happened."""
    marked = profile.marked
    is_dated = share(np.isfinite(profile.moments.days[marked])) >= 0.6
    return (is_dated or (profile.is_clock and not profile.is_bare)) and not (
        marked.all() or profile.says("created")
    )


def _asks_if_they_came(profile: Profile) -> bool:
    return (
        bool(profile.values)
        and not profile.says("missed")
        and (profile.says("attended") or status_meaning(profile.heading) == ATTENDED)
    )


def _as_status(profile: Profile) -> float:
    """A column of status words is a status, whatever its heading."""
    named = profile.says("status") and profile.says_only("status", "name", "id", "patient", *OF_THE_BOOKING)
    if len(profile.values) > 60 and not named:
        return 0
    meanings = set(map(status_meaning, profile.values))
    tells = meanings & {MISSED, CANCELLED, ATTENDED} or meanings >= {BOOKED, FREE}
    known = profile.share_of(status_meaning) if tells else 0
    if known >= 0.8 and not (profile.says("name", "patient", "subject") and not profile.says("status")):
        return 2 + named + (MISSED in meanings) + (ATTENDED in meanings)
    is_a_place = key_of(profile.heading) in ("state", "estado") and not any(meanings)
    if profile.says("status") and any(map(is_a_status_word, profile.words)):
        return 1.5
    return named and bool(profile.values or profile.words) and not is_a_place


def guess_unknown_status(guess: Guess) -> None:
    """In another language: a few words that tell exactly which rows have a measured visit."""
    measured = guess.roles.get("end") or guess.roles.get("duration")
    if measured is None or measured.filled.all() or measured.filled.sum() < 4:
        return

    def tells(profile: Profile) -> bool:
        codes = profile.sample.codes
        apart = not set(codes[measured.filled]) & set(codes[~measured.filled])
        return (
            apart
            and profile.always_filled
            and len(profile.values) <= min(8, guess.size / 3)
            and not profile.has_digits
        )

    guess.give_best("status", lambda each: each.says_only(UNKNOWN) and tells(each))
