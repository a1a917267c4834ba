"""Reading the cells of a table of availability. The window reads what is typed in the same way."""

import re
from collections.abc import Sequence

from core.errors import InputError
from core.files.imports.vocabulary import yes_or_no
from core.files.imports.weekdays import WEEKDAYS
from core.files.tables.text import key_of, role_by_pattern
from core.people import Company
from core.roster.availability import Preference, SomeWeeks
from core.roster.repeat import LAST
from core.workspace.identity import may_be_one_clinician

_WISHES = {
    Preference.ANY: r"|any|no|neutral|ok",
    Preference.PREFERRED: r"prefer(s|red)?|wanted|likes?",
    Preference.UNWANTED: r"unwanted|avoid|dislikes?|rather not",
    Preference.NEVER: r"never|cannot( work)?",
}
_NOT_AVAILABLE = (
    r"unavailable|not available|inactive|(day )?off|not working|(annual |study )?leave|holiday|away"
)
_AVAILABLE = {"yes": r"|available|active|working|open|confirmed|agreed", "no": _NOT_AVAILABLE}
_CLINIC = (
    r"|(morning|afternoon|evening|am|pm|gp|branch) surgery"
    r"|.*\b(clinics?|opd?|outpatients?|patients|consult\w*|appointments|sprechstunde|spreekuur)\b.*"
)
_NO_CLINIC = r"(no|non|not|without|kein\w*|geen)\b.*|.*\b(cancell?ed|closed|suspended)\b.*"
_BESIDE_A_CLINIC = r".*\b(admin\w*|letters?|paperwork|prep|preparation|meeting|notes|dictation)\b.*"
_PLAIN_DUTIES = r"theatres?|admin\w*|ward( round)?s?|teaching|meeting|mdt|spa|research|management|on call"
_NO_PATIENTS = r"none|no patients|nobody|assist\w*"
_TOGETHER = re.compile(r"(?i)\s*[&+]\s*|\s+(?:and|with)\s+")
_EITHER = re.compile(r"(?i)\s*[;/|]\s*|\s+or\s+")
_TITLE = re.compile(r"(?i)(dr|mr|mrs|ms|miss|prof\w*|nurse|sister|hca)\b\.? *\w")
_ORDINALS = {"first": 1, "second": 2, "third": 3, "fourth": 4, "fifth": 5, "last": LAST}
_SPAN_OF_WEEKS = r"(?i)\b(\d)(st|nd|rd|th)? ?(?:[-–—]|to) ?(\d)(st|nd|rd|th)?\b"
_EVERY_WEEK = r"|all|any|weekly|every|(every|each|all) weeks?"
_EVERY_OTHER_WEEK = r"fortnightly|biweekly|alt(ernate)?( weeks?)?|every (other|second|2|two) weeks?"
_FILLERS = {"and", "week", "weeks", "wk", "w", "the", "of", "in", "each", "every", "month", "monthly"}
_LETTERS = "abcdefgh"


def is_available(text: str) -> bool:
    if (answer := yes_or_no(text)) is not None:
        return answer
    if (word := role_by_pattern(text, _AVAILABLE)) is None:
        raise InputError(f"“{text}” does not say whether they are available. Write yes or no.")
    return word == "yes"


def is_marked_as_off(text: str) -> bool:
    """Return whether a cell under a heading such as “Unavailable” says so. Any reason does."""
    if re.search(r"\d", text) and yes_or_no(text) is None:
        raise InputError(
            f"“{text}” cannot be read as yes or no. Give each date that is off a row of its own."
        )
    return yes_or_no(text) is not False


def is_time_off(activity: str) -> bool:
    words = key_of(activity)
    is_called_off = re.fullmatch(_NO_CLINIC, words) and not words.startswith("non ")
    return bool(is_called_off or re.fullmatch(_NOT_AVAILABLE, words))


def duty_in(activity: str, types: Sequence[str]) -> str:
    """Return the duty that this cell names, or nothing if it names a clinic."""
    words = key_of(activity)
    if words.replace(" ", "").removesuffix("s") in (
        key_of(each).replace(" ", "").removesuffix("s") for each in types
    ):
        return ""
    is_other_work = re.fullmatch(_BESIDE_A_CLINIC, words) or re.fullmatch(_NO_CLINIC, words)
    return activity if is_other_work or not re.fullmatch(_CLINIC, words) else ""


def is_a_plain_duty(text: str, types: Sequence[str]) -> bool:
    """Return whether a cell for visit types holds a well-known duty instead."""
    return key_of(text) not in map(key_of, types) and bool(re.fullmatch(_PLAIN_DUTIES, key_of(text)))


def sees_nobody(text: str, types: Sequence[str]) -> bool:
    return key_of(text) not in map(key_of, types) and bool(re.fullmatch(_NO_PATIENTS, key_of(text)))


def read_wish(text: str, heading: str) -> Preference:
    if key_of(heading) in tuple(Preference) and (answer := yes_or_no(text)) is not None:
        return Preference(key_of(heading)) if answer else Preference.ANY
    if (wish := role_by_pattern(text, _WISHES)) is None:
        raise InputError(f"“{text}” is not a wish. Write preferred, unwanted or nothing.")
    return wish


def read_types(text: str, types: Sequence[str]) -> tuple[str, ...]:
    known = {key_of(each): each for each in types}
    if key_of(text) in known:
        return (known[key_of(text)],)
    if key_of(text) in ("", "all", "any"):
        return ()
    parts = [each.strip() for each in re.split(r"[;,|]", text) if each.strip()]
    if unknown := [each for each in parts if key_of(each) not in known]:
        raise InputError(f"“{unknown[0]}” is not one of the visit types: {', '.join(types)}.")
    return tuple(known[key_of(each)] for each in parts)


def people_in(text: str, known: Sequence[str]) -> list[str]:
    """Return the people who work together in a cell such as “Dr Ash & Nurse Bell”, as they are written."""
    if text.casefold() in map(str.casefold, known):
        return [text]
    text = re.sub(r"(?i)\s*[(\[]\s*(?:with|and|[&+])\s*(.*?)[)\]]", r" & \1", text)
    after_commas = [part.strip() for part in text.split(",")]
    # “Ash, Jo” is one person, unless each part is plainly a person's name by itself.
    are_people = (_TITLE.match(part) or part.casefold() in map(str.casefold, known) for part in after_commas)
    is_a_list = len(after_commas) > 1 and all(are_people)
    if is_a_list and _TOGETHER.search(text):
        return [name for part in after_commas for name in _TOGETHER.split(part) if name]
    if is_a_list or len([part for part in _EITHER.split(text) if len(part) > 1]) > 1:
        raise InputError(
            f"“{text}” could be either of them, or both. Give each a row, or join them with “&” if they "
            "work together."
        )
    return [part for part in _TOGETHER.split(text) if part] or [text]


def known_as(name: str, known: Sequence[str]) -> str | None:
    """Return the one known clinician who has this name, or else one that may be theirs."""
    same = [each for each in known if key_of(each) == key_of(name)]
    found = set(same[:1] or [each for each in known if may_be_one_clinician(each, name)])
    return found.pop() if len(found) == 1 else None


def read_company(text: str, known: Sequence[str]) -> Company:
    """Return who is needed: “A or B” is either, and “A and B” both."""
    if key_of(text) in ("", "no", "none", "nobody"):
        return Company()
    if text.casefold() in map(str.casefold, known):
        parts, are_all_needed = [text], False
    else:
        are_all_needed = bool(_TOGETHER.search(text))
        if are_all_needed and _EITHER.search(text):
            raise InputError(f"“{text}” mixes “and” with “or”. Name those who are all needed, or any one.")
        parts = (_TOGETHER if are_all_needed else _EITHER).split(text)
        parts = [
            each.strip()
            for part in parts
            for each in ([part] if known_as(part, known) and "," not in part else part.split(","))
        ]
    names = {part: known_as(part, known) for part in parts if part}
    if unknown := [part for part, name in names.items() if name is None]:
        raise InputError(f"“{unknown[0]}” is needed, but is not one of the clinicians: {', '.join(known)}.")
    return Company(tuple(dict.fromkeys(filter(None, names.values()))), are_all_needed)


def bare_weeks(text: str) -> list[int]:
    """Return the numbers in a cell such as “1, 3” or “Week B”, which does not say what they are weeks of."""
    words = _week_words(text)
    is_bare = words and all(word.isdecimal() or (len(word) == 1 and word in _LETTERS) for word in words)
    if not is_bare or _cycle_in(text) or "month" in key_of(text):
        return []
    return [int(word) if word.isdecimal() else _LETTERS.index(word) + 1 for word in words]


def read_weeks(text: str, day: int | None = None) -> SomeWeeks:
    """Return the weeks in “1st, 3rd” or “last”, which are of a month, or in “2 of 4”, which is of a cycle."""
    if re.fullmatch(_EVERY_WEEK, key_of(text)):
        return SomeWeeks()
    if re.fullmatch(_EVERY_OTHER_WEEK, key_of(text)):
        return SomeWeeks(fortnightly=True)
    cycle, numbers = _cycle_in(text), []
    words = _week_words(cycle[1] if cycle else text)
    words = [
        word
        for word in words
        if day is None or WEEKDAYS.get(word.removesuffix("s"), WEEKDAYS.get(word)) != day
    ]
    for word in words:
        ordinal = re.fullmatch(r"(\d)(st|nd|rd|th)", word)
        is_said = bool(cycle) or "month" in key_of(text) or not all(each.isdecimal() for each in words)
        if word in _ORDINALS or ordinal or (word.isdecimal() and is_said):
            numbers.append(_ORDINALS.get(word) or int(ordinal[1] if ordinal else word))
    if not words or len(numbers) < len(words):
        raise InputError(
            f"“{text}” does not say which weeks. Write “1st, 3rd” or “last” for weeks of the month, or "
            "“1 of 2” for a week of a cycle."
        )
    return SomeWeeks(tuple(dict.fromkeys(numbers)), int(cycle[2]) if cycle else None)


def _cycle_in(text: str) -> re.Match[str] | None:
    return re.fullmatch(r"(?i)(.*\d\w*)\s*(?:\bof\b|\bin\b)\s*(?:every )?([1-9]\d?)(?: weeks)?", text.strip())


def _week_words(text: str) -> list[str]:
    def spelled_out(span: re.Match[str]) -> str:
        ending = "th" if span[2] or span[4] else ""
        return " ".join(f"{number}{ending}" for number in range(int(span[1]), int(span[3]) + 1)) or "?"

    spaced = re.sub(_SPAN_OF_WEEKS, spelled_out, re.sub(r"(?i)\b(w|wk|week)(\d)", r"\1 \2", text))
    sides = [re.findall(r"[^\W_]+", side.casefold()) for side in re.split("[-–—]", spaced)]
    if (
        sum(any(word[0].isdecimal() or word in (*_ORDINALS, *_LETTERS) for word in side) for side in sides)
        > 1
    ):
        return ["?"]  # another kind of span, whose middle weeks must not be lost
    if re.search(r"\d/\d", spaced):  # weeks 1 and 3, or week 1 of 3
        return ["?"]
    return [word for word in re.findall(r"[^\W_]+", spaced.casefold()) if word not in _FILLERS]
