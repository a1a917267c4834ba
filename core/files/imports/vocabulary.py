"""What headings and cells say, by the words in vocabulary.toml."""

import re
import tomllib
from collections.abc import Collection
from functools import cache, lru_cache
from importlib.resources import files

from core.files.tables.text import key_of, words_of

UNKNOWN = "unknown"  # the concept of a word that is not in the vocabulary
LEAVE, BLOCKED = "leave", "blocked"
_LONGEST_PHRASE = 4  # words
_DITTO = re.compile(r"""(?i)["“”″〃↓⬇|^]+|''|ditto|\(?cont(inued|'?d)?\.?\)?""")
_ENDS_CANCELLED = re.compile(r"(?i)\w (?<!not )\(?(cancell?ed|canx|canc|cxl)\W*$")
_BOOKED_ONLINE = re.compile(
    r"(?i)(?:\w [-–] |: )\d+[ -]?min(ute)?s? meeting$|^\d+[ -]?min(ute)?s? meeting \w"
)
_PARTICLES = {"al", "bin", "da", "de", "del", "den", "der", "di", "dos", "du", "la", "le", "van", "von", "y"}
_OF_ANOTHER_VISIT = re.compile(r"(?i)\b(last(?! min)|instead|rebooked|previous|previously|twice)\b")
_CROSSED_OUT = re.compile(r"(?i)x+|[*/#█]{3,}")


@cache
def _section(name: str) -> dict[str, list[str]]:
    """For each word or phrase, run together, what it is listed under."""
    text = files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8")
    found: dict[str, list[str]] = {}
    for meaning, entries in tomllib.loads(text)[name].items():
        for entry in entries.split():
            found.setdefault(entry.replace("_", ""), []).append(meaning)
    return found


def _phrases(words: list[str], known: dict[str, list[str]]) -> list[str]:
    """The words, with the longest known phrases run together."""
    phrases, start = [], 0
    while start < len(words):
        sizes = range(min(_LONGEST_PHRASE, len(words) - start), 1, -1)
        size = next((each for each in sizes if "".join(words[start : start + each]) in known), 1)
        phrases.append("".join(words[start : start + size]))
        start += size
    return phrases


@lru_cache(maxsize=4096)
def concepts_of(heading: str) -> frozenset[str]:
    """`apptCheckInTime`, `appt_check_in_time` and `apptcheckintime` give the same."""
    known = _section("headings")

    def read(spelling: str) -> list[str]:
        words = re.findall(r"[^\W\d]+", spelling)
        pieces = [piece for phrase in _phrases(words, known) for piece in _pieces(phrase)]
        return [concept for piece in pieces for concept in known.get(piece, [UNKNOWN])]

    readings = read(words_of(heading)), read(key_of(heading))
    return frozenset(min(readings, key=lambda each: each.count(UNKNOWN))) - {"filler"}


def _pieces(word: str) -> list[str]:
    """A compound as the fewest known words, or else as one long known word and the rest."""
    known = _section("headings")
    splits: dict[int, list[str]] = {0: []}
    for end in range(1, min(len(word), 60) + 1):
        options = [
            [*before, piece]
            for start, before in splits.items()
            if (piece := word[start:end]) in known and (len(piece) > 1 or (piece == "s" and start > 3))
        ]
        if options:
            splits[end] = min(options, key=len)
    whole = splits.get(len(word))
    if word in known or (whole and max(map(len, whole)) > 2):
        return [word] if word in known else whole or []
    for size in range(len(word) - 1, 4, -1):
        for part in (word[-size:], word[:size]):
            if part in known:
                return [part, ""]
    return [word]


def is_plainly(heading: str, mark: str) -> bool:
    """“Is cancelled” says who is, and “Cancellation offered” need not. `mark` is "cancelled" or "missed"."""
    concepts = concepts_of(heading)
    return mark in concepts and concepts.isdisjoint({UNKNOWN, "created", "standing", "other"})


def known_heading(cell: str) -> frozenset[str] | None:
    """For finding the header row: what the cell speaks of, if most of it is known."""
    concepts = concepts_of(cell)
    plain = not re.search(r"\d\d|:.", cell) or "(" in cell
    return concepts if plain and len(concepts - {UNKNOWN}) > (UNKNOWN in concepts) else None


def status_key(text: str) -> str:
    """What all spellings of a status share. A symbol is its own."""
    return key_of(text) or text


@lru_cache(maxsize=4096)
def status_meaning(text: str) -> str:
    """Blank if it is not known. A code before the words, as in “3 - Checked out”, is passed over."""
    known = _section("statuses")
    phrases = _phrases(key_of(text).split(), known)
    found = {meaning for phrase in phrases for meaning in known.get(phrase, ())}
    if "attended" in found and {"not", "no", "non", "pas", "nicht", "niet"} & set(phrases):
        found.remove("attended")  # “not seen” may or may not be a no-show
    return next(
        (each for each in ("no-show", "cancelled", "attended", "blocked", "booked", "free") if each in found),
        "",
    )


@lru_cache(maxsize=4096)
def is_cancelled_by_the_clinic(text: str) -> bool:
    """Return whether a status or a reason puts a cancellation down to the clinic.

    “Cancelled by Hospital” and “Provider sick” do. “Admitted to hospital” and “Hospital admission” do not.
    """
    telling = _who_is_named_in(text)
    return bool(telling) and "clinic" in telling[0] and not any("patient" in each for each in telling)


def is_cancelled_by_the_patient(text: str) -> bool:
    """Return whether it says just that, as “Cancelled by patient” does and “Patient informed” does not."""
    telling = _who_is_named_in(text)
    return bool(telling) and all("patient" in each for each in telling)


def _who_is_named_in(text: str) -> list[Collection[str]]:
    """Return the meanings of each word, other than those that only say that something was cancelled."""
    known, statuses = _section("cancellers"), _section("statuses")
    words = [word for word in key_of(text).split() if not word.isdecimal()]
    meanings = [known.get(word, statuses.get(word, [UNKNOWN])) for word in words]
    return [each for each in meanings if "filler" not in each and "cancelled" not in each]


def _listed(text: str, kind: str) -> bool:
    return kind in _section("cells").get(key_of(text).replace(" ", ""), ())


def yes_or_no(text: str) -> bool | None:
    text = text.removesuffix(".0")
    if text in ("✓", "✔", "☑") or _listed(text, "yes"):
        return True
    return False if text in ("✗", "✘", "☐") or _listed(text, "no") else None


def has_title(text: str) -> bool:
    """As in “Dr Ash” or “ASH, Jo (Dr)”."""
    words = key_of(text).split()
    return len(words) > 1 and (
        _listed(words[0], "titles") or (text[-1] == ")" and _listed(words[-1], "titles"))
    )


def is_a_full_name(text: str) -> bool:
    words = re.findall(r"[^\W\d][\w'’-]*", text.partition("(")[0])
    words = [word for word in words if word not in _PARTICLES]
    return len(words) > 1 and not any(word.islower() for word in words)


def is_a_ditto(text: str) -> bool:
    return bool(_DITTO.fullmatch(text))


def is_everyone(clinician: str) -> bool:
    return _listed(clinician, "everyone")


def is_nobody(name: str) -> bool:
    """What stands for a patient's name in an empty slot."""
    return (not key_of(name) and not _CROSSED_OUT.fullmatch(name)) or _listed(name, "nobody")


@lru_cache(maxsize=4096)
def instead_of_a_patient(text: str, whole: bool = False) -> str:
    """`LEAVE` or `BLOCKED`, for a cell such as “Annual leave” or “Lunch”, and otherwise blank.

    A word that is also a surname counts only alone. With `whole`, so does any other.
    """
    if _CROSSED_OUT.fullmatch(text):
        return BLOCKED
    if text == "Al" or _BOOKED_ONLINE.search(text):  # not “AL”
        return ""
    kinds = _kinds_of_phrases(text)
    found = {kind for listed_under in kinds for kind in listed_under}
    if not all(kinds) and (whole or "never_a_name" not in found):
        return ""
    if LEAVE in found:
        return LEAVE
    return BLOCKED if BLOCKED in found and not _is_a_name_with_a_remark(text) else ""


def _kinds_of_phrases(text: str) -> list[list[str]]:
    known = _section("instead_of_a_patient")
    words = [word for word in key_of(text).split() if not word.isdecimal()]
    return [known.get(phrase, []) for phrase in _phrases(words, known)]


def _is_a_name_with_a_remark(text: str) -> bool:
    """As “Rob Gee - blocked ear” is. “Rob Gee - training” may be a colleague."""
    name, remark, *_ = *re.split(r" [-–/] | ?\(|: ", text, maxsplit=1), ""
    is_a_patient = is_a_full_name(name) and not has_title(name) and not mentions_other_work(name)
    return is_a_patient and not all(_kinds_of_phrases(remark))


def mentions_other_work(text: str) -> bool:
    """As “Comfort break” does, but also “Nerve block”."""
    return any(LEAVE in kinds or BLOCKED in kinds for kinds in _kinds_of_phrases(text))


def is_also_a_surname(text: str) -> bool:
    return text.istitle() and _listed(text, "surnames")


def is_remote(place: str) -> bool:
    """As in “Video call”, which is no site."""
    return "://" in place or any(_listed(word, "remote") for word in key_of(place).split())


def is_a_status_word(text: str) -> bool:
    """Whether it plainly says cancelled, missed or attended. “Can walk” and “Moved house” do not."""
    known = _section("statuses")
    first, *rest = _phrases(key_of(text).split(), known) or [""]
    is_plain = len(first) > 5 or (not rest and len(first) > 2)
    return (
        is_plain
        and not (rest and _OF_ANOTHER_VISIT.search(text.partition(" ")[2]))
        and sum(not word.isdecimal() for word in rest) < 4
        and not {"no-show", "cancelled", "attended"}.isdisjoint(known.get(first, ()))
    )


def is_marked_cancelled(name: str) -> bool:
    """As in “Cancelled: Ida Quill”, “Ida Quill (cancelled)” or “Ida Quill CANX”."""
    parts = list(filter(None, re.split(r": ?| [-–] | ?[(\[*]+| ?[)\]*]+ ?", name)))
    return bool(_ENDS_CANCELLED.search(name)) or (
        len(parts) > 1
        and any(
            len(part) > 5 and is_a_status_word(part) and status_meaning(part) == "cancelled" for part in parts
        )
    )


def is_visit_type(text: str) -> bool:
    return _listed(text, "visit_types")
