"""The days of the week, in the languages that diaries and rotas are kept in."""

import re

from core.clock import parse_day
from core.files.tables.text import key_of

_NAMES = (
    "monday mon mo lundi lun montag maandag ma lunes lunedi segunda mandag poniedziałek",
    "tuesday tue tues tu mardi dienstag di dinsdag martes martedi terca tisdag tirsdag wtorek",
    "wednesday wed weds we mercredi mer mittwoch mi woensdag wo miercoles mie mercoledi quarta onsdag sroda",
    "thursday thu thur thurs th jeudi jeu donnerstag do donderdag jueves jue giovedi gio quinta torsdag"
    " czwartek",
    "friday fri fr vendredi ven freitag vrijdag vr viernes vie venerdi sexta fredag piatek",
    "saturday sat sa samedi samstag zaterdag za sabado sab sabato lordag lørdag sobota",
    "sunday sun su dimanche dim sonntag so zondag zo domingo domenica sondag søndag niedziela",
)
WEEKDAYS = {name: day for day, names in enumerate(_NAMES) for name in names.split()}
_AS_A_DAY = r"(?=\.?(?: \d|$))"  # and not as a first name
_MAR = re.compile(rf"(?i)^mar{_AS_A_DAY}")
_BESIDE_MAR = re.compile(rf"(?i)(lun|mer|mi[eé]){_AS_A_DAY}")


def with_tuesday_spelled_out(row: list[str]) -> list[str]:
    """“Mar” beside “Lun” is no month."""
    return [_MAR.sub("Mardi", text) for text in row] if any(map(_BESIDE_MAR.match, row)) else row


def weekdays_in(text: str) -> list[int]:
    """0 for Monday. Reads “Mon”, “Mondays”, “Mon-Wed” and “Mon, Thu”."""
    days: list[int] = []
    for part in re.split(r"(?i)[,;/&+]| and ", text):
        first, *last = map(_weekday, re.split(r"(?i)[-–]| to ", part, maxsplit=1))
        days += [(first + k) % 7 for k in range((last[0] - first) % 7 + 1 if last else 1)]
    return list(dict.fromkeys(days))


def _weekday(text: str) -> int:
    word = key_of(text)
    known = (WEEKDAYS[each] for each in (word, word.removesuffix("s"), word + "di") if each in WEEKDAYS)
    return parse_day(text.strip()) if (day := next(known, None)) is None else day
