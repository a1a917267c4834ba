"""The leave that an export holds. It comes and goes with the export; leave that was entered here stays."""

import datetime
from collections.abc import Iterable
from dataclasses import replace

from core.clock import ONE_DAY, Dates
from core.roster.absence import WHOLE_DAY, Leave
from core.steps.sync.days import Coverage, DayKey, ExportedDay
from core.workspace.diary import Diary


def without_lifted_leave(diary: Diary, days: dict[DayKey, ExportedDay], coverage: Coverage) -> Diary:
    def stands(date: datetime.date, clinician: str) -> bool:
        day = days.get((date, clinician))
        return day.away is not None if day else not coverage.spans(date, clinician)

    return _with_days_away(diary, {key: note for key, note in _days_away(diary).items() if stands(*key)})


def with_new_leave(diary: Diary, days: Iterable[ExportedDay]) -> Diary:
    def is_known(day: ExportedDay) -> bool:
        return any(spell.part == WHOLE_DAY for spell in diary.absences.of(day.clinician, day.date))

    new = {(day.date, day.clinician): day.away for day in days if day.away is not None and not is_known(day)}
    return _with_days_away(diary, _days_away(diary) | new)


def _days_away(diary: Diary) -> dict[DayKey, str]:
    imported = (spell for spell in diary.absences.leave if spell.imported)
    return {
        (date, spell.clinician): spell.note for spell in imported for date in Dates(spell.first, spell.last)
    }


def _with_days_away(diary: Diary, notes: dict[DayKey, str]) -> Diary:
    """The diary with these days as its imported leave, and dates that follow each other as one spell."""
    if notes == _days_away(diary):
        return diary
    spells: list[Leave] = []
    for date, clinician in sorted(notes, key=lambda key: key[::-1]):
        note, last = notes[date, clinician], spells[-1] if spells else None
        if last and (last.clinician, last.last + ONE_DAY, last.note) == (clinician, date, note):
            spells[-1] = replace(last, last=date)
        else:
            spells.append(Leave(clinician, date, date, note=note, imported=True))
    own = (spell for spell in diary.absences.leave if not spell.imported)
    return replace(diary, absences=diary.absences.with_leave([*own, *spells]))
