"""The leave that an export holds. It comes and goes with the export; leave that was entered here stays."""

from collections.abc import Iterable
from dataclasses import replace

from core.clock import ONE_DAY, Dates
from core.roster.absence import MIDDAY, DayPart, Leave
from core.steps.sync.days import Coverage, DayKey, ExportedDay
from core.workspace.diary import Diary


def without_lifted_leave(diary: Diary, days: dict[DayKey, ExportedDay], coverage: Coverage) -> Diary:
    """Leave that was only likely goes when someone is booked in it."""
    times: dict[DayKey, list[float]] = {}
    for day in days.values() if diary.absences.leave else ():
        for key in ((day.date, day.clinician), (day.date, "")):
            times.setdefault(key, []).extend(day.times or [0.0] * len(day.patients))

    def stands(spell: Leave) -> bool:
        key = spell.first, spell.clinician
        if spell.is_likely:
            return not any(
                spell.part == DayPart.WHOLE_DAY or (time < MIDDAY) == (spell.part == DayPart.MORNING)
                for time in times.get(key, ())
            )
        return days[key].away is not None if key in days else not coverage.spans(*key)

    return _with_days_away(diary, list(filter(stands, _days_away(diary))))


def with_new_leave(diary: Diary, days: Iterable[ExportedDay]) -> Diary:
    def is_known(day: ExportedDay) -> bool:
        return any(spell.part == DayPart.WHOLE_DAY for spell in diary.absences.of(day.clinician, day.date))

    away = (day for day in days if day.away is not None and not is_known(day))
    new = [Leave(day.clinician, day.date, day.date, note=day.away or "", imported=True) for day in away]
    return _with_days_away(diary, [*_days_away(diary), *new])


def _days_away(diary: Diary) -> list[Leave]:
    """The imported leave, a date at a time."""
    imported = (spell for spell in diary.absences.leave if spell.imported)
    return [
        replace(spell, first=date, last=date) for spell in imported for date in Dates(spell.first, spell.last)
    ]


def _with_days_away(diary: Diary, days: list[Leave]) -> Diary:
    """The diary with these days as its imported leave, and dates that follow each other as one spell."""
    if days == _days_away(diary):
        return diary
    spells: list[Leave] = []
    for day in sorted(days, key=lambda day: (day.clinician, day.first)):
        last = spells[-1] if spells else None
        if (
            last
            and last.last + ONE_DAY == day.first
            and replace(day, first=last.first, last=last.last) == last
        ):
            spells[-1] = replace(last, last=day.last)
        else:
            spells.append(day)
    own = (spell for spell in diary.absences.leave if not spell.imported)
    return replace(diary, absences=diary.absences.with_leave([*own, *spells]))
