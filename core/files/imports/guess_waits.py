"""Which columns hold a referral date, a due date and a priority, and what a priority's words mean."""

import re

from core.files.imports.guess import Guess
from core.files.imports.profile import Profile
from core.files.imports.settings import ROUTINE, URGENT, ImportSettings
from core.files.imports.statuses import says_nothing
from core.files.imports.vocabulary import status_key, yes_or_no
from core.files.tables.text import key_of, words_of

# These match anywhere in a heading, so each is used only of a column that holds dates.
REFERRAL = (
    r"\bref(err?al|err?ed)?\b|referral|clock ?start|(rtt|pathway|wait(ing)?) start|waiting (since|from)"
    r"|uberweis|verwijs|verwijz|adressage|orientation|derivacion|impegnativa|encaminhamento"
)
DUE = (
    r"\bdue\b|duedate|recall|(review|follow ?up|fu|see|seen|return) by\b|(review|follow ?up|fu) date"
    r"|fallig|wiedervorstellung|echeance|controle ?datum|vencimiento|scadenza"
)
ADDED = (
    r"\badded\b|\blisted\b|\bon (the )?(waiting )?list\b|(wait(ing)? ?list|\bwl|\blist(ing)?) (entry )?date"
    r"|request|received|decision to (admit|treat)|\bdt[at]\b|warteliste|wachtlijst|inscription|inclusion"
)
_OF_ANOTHER_THING = (
    r"expir|valid|\bend\b|clos|\bstop|remov|discharg|triage|accept|reject|letter|sent\b|pay|invoice|bill"
    r"|birth|baby|deliver|\bedd\b|\blast\b|previous|updated|modified|breach|cancel"
)
_PRIORITY = (
    r"((clinical|referral|ref|appt|appointment|triage|list|wl|waiting list) )?(priority|urgency)"
    r"( (type|code|level|name|desc|description|category|status))?|(is )?urgent( flag| y n)?"
    r"|triage( category| outcome)?|dringlichkeit|priorita[td]?|prioriteit|urgentie|priorite"
    r"|urgence|prioridade?"
)
_URGENT = (
    r"\burg|\b2 ?ww\b|(two|2) weeks?\b|cancer|\busc\b|fast ?track|expedit|emergenc|immediate|asap|red flag"
    r"|\bhigh|^u$|^p ?[12]\b|^priority$|dringend|dringlich|spoed|preferente"
)
_ROUTINE = (
    r"\b(non|not|no|nicht|niet) ?(urg|dring)|routine|normal|standard|regular|\blow|medium|\bsoon|planned"
    r"|elective|^r$|^p ?[3-6]\b|regulier|ordinari|rutina"
)
_FIRST_VISIT = (
    r"\b(new|first|1st|initial|assessment|referral|intake|neu\w*|erst\w*|nieuw\w*|nouveau|nuev[oa]|primera)\b"
)
_FOLLOW_UP = (
    r"follow|\bf ?up?\b|review|return|recall|\bpost ?op|kontroll|controle|suivi|herhaal|seguimiento|revision"
)


def is_headed(profile: Profile, pattern: str) -> bool:
    """Return whether the heading speaks of this kind of date, and not of something that comes of it."""
    spellings = words_of(profile.heading), key_of(profile.heading)
    is_another = any(re.search(_OF_ANOTHER_THING, each) for each in spellings)
    return not is_another and any(re.search(pattern, each) for each in spellings)


def is_a_priority(profile: Profile) -> bool:
    return any(re.fullmatch(_PRIORITY, each) for each in (words_of(profile.heading), key_of(profile.heading)))


def unused(guess: Guess) -> list[Profile]:
    """Return the columns that have no role, whatever their headings speak of."""
    taken = [*guess.roles.values(), *guess.ignored]
    return [each for each in guess.profiles if each not in taken]


def guess_waits(guess: Guess) -> None:
    """Give an export of appointments its referral date, due date and priority."""

    def dated() -> list[Profile]:
        return [each for each in unused(guess) if each.is_dated]

    for role, pattern in (("due", DUE), ("referral", REFERRAL)):
        # An export's only date is that of its appointments, whatever it is called.
        if len(dated()) > 1 or "date" in guess.roles:
            guess.give(role, next((each for each in dated() if is_headed(each, pattern)), None))
    # Alone, a date of request stands for the date of booking. Beside one, it is the start of the wait.
    requests = [each for each in dated() if is_headed(each, ADDED)]
    if requests and len([each for each in dated() if each.says("created", "booked") or each in requests]) > 1:
        is_plain = [each for each in requests if not key_of(each.heading).startswith(("added", "date added"))]
        if len(dated()) > 2 and is_plain:
            guess.give("referral", is_plain[0])
    if guess.roles.keys() & {"referral", "due"}:
        guess.give("priority", next(filter(is_a_priority, unused(guess)), None))


def urgency_of(text: str, heading: str, settings: ImportSettings) -> str:
    """Return `URGENT` or `ROUTINE`, or a blank if the word is not known.

    A bare number is not known: 1 is the most urgent in some systems, and routine in others.
    """
    if said := settings.urgencies.get(status_key(text)):
        return said
    if says_nothing(text) or re.search(_ROUTINE, key_of(text)):
        return ROUTINE
    if re.search(_URGENT, key_of(text)):
        return URGENT
    answer = yes_or_no(text)
    if answer is not None and (not text[0].isdigit() or re.search(r"urgent\b", words_of(heading))):
        return URGENT if answer else ROUTINE
    return ""


def is_a_first_visit(visit_type: str) -> bool:
    return bool(re.search(_FIRST_VISIT, key_of(visit_type))) and not is_a_follow_up(visit_type)


def is_a_follow_up(visit_type: str) -> bool:
    return bool(re.search(_FOLLOW_UP, key_of(visit_type)))


def may_be_one_type(first: str, second: str) -> bool:
    """Return whether two names may be of one visit type, as “New” and “New patient”, or “FU” and “Review”."""
    if any(test(first) and test(second) for test in (is_a_first_visit, is_a_follow_up)):
        return True
    shorter, longer = sorted((key_of(name).replace(" ", "") for name in (first, second)), key=len)
    initials = "".join(word[0] for word in key_of(max(first, second, key=len)).split())
    return len(shorter) > 1 and (shorter in longer or shorter == initials)
