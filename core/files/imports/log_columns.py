"""What the columns and status words of a visit log mean."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from core.errors import Ambiguous, InputError
from core.files.tables.table import Column, Table, headings_of, key_of, words_of

ATTENDED, MISSED, IGNORED = "attended", "no-show", "ignored"

_VISIT = r"((actual|real) )?((visit|appt|appointment|consult|consultation|service|serv|encounter|exam) ?)?"
_UNIT = r"( (in )?(m|mins?|minutes?|minuten|s|secs?|seconds?|sek|h|hrs?|hours?|h?h mm( ss)?|mm ss))?"
_WHEN = r"( ?(date ?time|timestamp|time|at|date))?"
# Each role's headings, best first. A heading goes to the first role that it matches.
ROLES = {
    "duration": (
        rf"actual( \w+)? (duration|length|minutes|mins){_UNIT}",
        rf"{_VISIT}(duration|length|dur|mins?|minutes|minuten|secs?|seconds|dauer|duree|duur|duracion|durata)"
        rf"( of (visit|consultation))?{_UNIT}",
        rf"((serv|service|visit|consult|consultation|contact) ?time|time (spent|taken|with \w+)){_UNIT}",
        r"time (in )?(mins?|minutes|s|secs?|seconds)",
        r"(?!.*(wait|book|schedul|plan|slot|expect|late|delay|arriv|start|end\b|stay|travel))"
        r"(.* )?(duration|length|minutes)( .*)?",
    ),
    "booking_date": (
        r"(booking|request|requested|created|referral) ?(date|day|on|at)|date (booked|requested|created)"
        r"|booked (on|date)|scheduled (day|on)|created",
    ),
    "booked": (
        rf"(booked|scheduled|planned|slot)( start)?{_WHEN}",
        r"(appt|appointment) ?(date ?)?time|time|uhrzeit|heure",
    ),
    "arrival": (rf"(arrival|arrived|check ?in|checked in|ankunft|arrivee){_WHEN}",),
    "start": (rf"{_VISIT}(start|started|begin|beginn|debut|inicio|from|von){_WHEN}|time (in|seen)|seen at",),
    "end": (
        rf"{_VISIT}(end|ended|finish|finished|stop|ende|einde?|fin|to|bis){_WHEN}|time out",
        rf"check ?out{_WHEN}",
    ),
    "status": (
        rf"{_VISIT}(status|outcome|attendance|state|statut|estado)",
        r"no ?show|dna|missed|attended|showed( up)?|show",
        r"(booking|attendance|arrival|slot) (status|outcome)|(status|outcome) (code|description|name)",
    ),
    "type": (
        rf"{_VISIT}(type|kind|category|typ|tipo|art|soort)( (of|de) \w+)?|terminart|besuchsart",
        r"(booking|slot|treatment|contact) (type|category)|(visit|appt|appointment) (type \w+|reason)",
        r"reason( for visit)?|service|procedure|motif",
    ),
    "clinician": (
        r"(clinician|doctor|dr|provider|physician|practitioner|gp|therapist|arzt|medecin|arts)( (name|id))?",
    ),
    "patient": (
        r"(patient|pat|client) ?(id|no|nr|number|ref|code)|mrn|nhs (no|number)",
        r"patient|id",
        r"(patient )?name",
    ),
    "room": (
        r"((or|exam|consulting|operating|treatment) )?(room|suite|theatre|theater|chair|bay)"
        r"( (id|no|nr|number|name))?|or|salle|raum|zimmer|kamer|sala",
    ),
    "session": (r"(clinic )?session( ?(id|no|nr|number|name))?",),
    "date": (
        rf"{_VISIT}(date|datum|fecha)|date of \w+(?<!birth)|(appointment|visit|session|clinic) (day|date)",
        r"day",
    ),
}
_STATUS_WORDS = {
    MISSED: r"(patient )?no ?shows?(ed)?|ns|n s|dna|fta|missed|not (attended|arrived)|absent\w*"
    r"|(dna|no show) .*|(did not|didn t|failed to) (attend|show|come|arrive)( .*)?"
    r"|nicht erschienen|niet (verschenen|gekomen)|non venue?|no asistio",
    ATTENDED: r"attend(ed)?|seen|completed?|done|finished|kept|show(ed)?( up)?|present\w*|fulfilled|closed"
    r"|(attended|seen|completed) .*|checked (out|in)|arrived"
    r"|erschienen|anwesend|honore|venue?|vu|gezien|verschenen|atendido",
    IGNORED: r"(.* )?cancel.*|canc?|cx|cxl|re ?(schedul|book)\w*|moved|bumped|entered in error"
    r"|booked|scheduled|confirmed|pending|future|planned|upcoming|open|proposed"
    r"|annul\w*|geannuleerd|abgesagt|storniert|geplant",
}
_YES, _NO = ("yes", "y", "true", "1", "x", "ja", "oui"), ("no", "n", "false", "0", "nein", "non", "")


@dataclass(frozen=True)
class LogSettings:
    """The user's corrections. `columns` maps a role to a heading, or to "" for none; all else is guessed."""

    columns: dict[str, str] = field(default_factory=dict)
    statuses: dict[str, str] = field(default_factory=dict)  # keyed by `key_of` the status
    unit: str = ""
    date_order: str = ""
    decimal: str = ""
    drop_implausible: bool = False
    drop_forgotten: bool = False


class _Match(NamedTuple):
    role: str
    rank: int


@lru_cache(maxsize=4096)
def _match(heading: str) -> _Match | None:
    spellings = words_of(heading), key_of(heading)
    for role, patterns in ROLES.items():
        for rank, pattern in enumerate(patterns):
            if any(re.fullmatch(pattern, each) for each in spellings):
                return _Match(role, rank)
    return None


def role_of(heading: str) -> str | None:
    return match.role if (match := _match(heading)) else None


def assign_columns(table: Table, chosen: dict[str, str]) -> dict[str, Column]:
    columns = {role: _named(table, heading) for role, heading in chosen.items() if heading}
    free = [each for each in table.columns if each not in columns.values()]
    for role in ROLES.keys() - chosen.keys():
        ranked = [
            (match.rank, each) for each in free if (match := _match(each.heading)) and match.role == role
        ]
        best = [each for rank, each in ranked if rank == min(rank for rank, _ in ranked)]
        if len(best) > 1 and role == "duration":
            headings = tuple(each.heading for each in best)
            raise Ambiguous("Which column holds the length of the visit?", "duration_column", headings)
        if best:
            columns[role] = best[0]
    if "status" not in columns and "status" not in chosen:
        for each in free:
            if each not in columns.values() and len(each.texts) < 30:
                meanings = [status_meaning(text, "") for text in each.texts if text]
                if meanings and all(meanings) and MISSED in meanings:
                    columns["status"] = each
    return {role: columns[role] for role in ROLES if role in columns}


def _named(table: Table, heading: str) -> Column:
    for same in (str.__eq__, lambda one, other: key_of(one) == key_of(other)):
        for column in table.columns:
            if same(column.heading, heading):
                return column
    raise InputError(f"{table.name} has no column “{heading}”. Its columns are: {headings_of(table)}.")


def status_meaning(text: str, heading: str) -> str:
    """Attended, no-show or ignored (cancelled or still to come); blank if the word is not known."""
    word, about = key_of(text), words_of(heading)
    asks_if_missed = re.fullmatch(r"no ?show|dna|missed", about)
    asks_if_came = word and re.fullmatch(r"attend\w+|show(ed)?( up)?", about)
    if word in _YES + _NO and (asks_if_missed or asks_if_came):
        return MISSED if (word in _YES) == bool(asks_if_missed) else ATTENDED
    return next((meaning for meaning, pattern in _STATUS_WORDS.items() if re.fullmatch(pattern, word)), "")
