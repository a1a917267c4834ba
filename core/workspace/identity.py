"""Whether two names, or two bookings, are the same person."""

import re
import unicodedata
from difflib import get_close_matches
from functools import lru_cache

from core.workspace.lines import Booking

_DOCTOR = {"dr", "dra", "doctor", "docteur", "doktor", "dott", "prof", "md", "gp", "mr", "mrs", "ms", "miss"}
_NURSE = {"nurse", "sister", "rn", "np"}


def is_same_person(first: Booking, second: Booking) -> bool:
    """Whether two bookings are for one patient: by ID where both have one, and otherwise by name."""
    if first.patient_id and second.patient_id:
        return first.patient_id.casefold() == second.patient_id.casefold()
    return bool(first.name) and name_key(first.name) == name_key(second.name)


@lru_cache(maxsize=2**17)
def name_key(name: str) -> str:
    """A name without its case, accents, punctuation or order, so that “MARSH, Zoe” matches “Zoë Marsh”."""
    plain = name.casefold()
    if not plain.isascii():
        plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", plain))
    return " ".join(sorted(re.findall(r"\w+", plain))) or name


def have_nothing_in_common(first: str, second: str) -> bool:
    """Whether two names are too far apart to be spellings of one."""
    words = [name_key(name).split() for name in (first, second)]
    return all(words) and not any(get_close_matches(word, words[1], cutoff=0.7) for word in words[0])


def may_be_one_clinician(first: str, second: str) -> bool:
    """“Dr Ash” and “J Ash” are like “Ash, Jo”. “Nurse Ash” is not like “Dr Ash”, nor “Raj Ash” “Jo Ash”."""
    words = [set(name_key(name).split()) for name in (first, second)]
    if any(one & _DOCTOR and other & _NURSE for one, other in (words, words[::-1])):
        return False
    shorter, longer = sorted(
        (each - _DOCTOR - _NURSE for each in words), key=lambda each: (len(each), len("".join(each)))
    )
    is_in_longer = (
        word in longer or (len(word) == 1 and any(each[0] == word for each in longer)) for word in shorter
    )
    return any(len(word) > 1 and not word.isdecimal() for word in shorter & longer) and all(is_in_longer)
