"""The question to ask before cancelling many patients: the export may have been filtered."""

from collections import Counter
from collections.abc import Sequence

from core.clock import clock_text, date_text
from core.errors import Ambiguous
from core.steps.shape import Entry
from core.workspace.list_rows import ListRow, Missing

_MANY = 4  # patients in a row, who seldom all cancel


def ask_if_filtered(missing: Sequence[Entry], expected: Sequence[Entry], rows: Sequence[ListRow]) -> None:
    """`missing` are those of the `expected` whom the export lacks, without calling them cancelled."""
    doubt = (
        _a_whole_type(missing, rows)
        or _much_of_a_day(missing, expected)
        or _other_hours(missing, rows)
        or _cut_short(missing, rows)
    )
    if doubt:
        raise Ambiguous(
            f"The export lacks {doubt}. In all it lacks {len(missing):,}, such as "
            f"{missing[0].booking.shown_name}. Was it filtered, or were they cancelled?",
            "missing",
            (Missing.KEEP, Missing.CANCEL),
            ("Filtered: keep them", f"Cancel the {len(missing):,} whom it lacks"),
        )


def _a_whole_type(missing: Sequence[Entry], rows: Sequence[ListRow]) -> str:
    types = {row.line.type.casefold() for row in rows}
    lost = Counter(entry.booking.type for entry in missing if entry.booking.type.casefold() not in types)
    return next(
        (f"all {count:,} patients of “{kind}”" for kind, count in lost.most_common(1) if kind and count > 1),
        "",
    )


def _much_of_a_day(missing: Sequence[Entry], expected: Sequence[Entry]) -> str:
    lost, had = (
        Counter((entry.date, entry.clinician) for entry in entries) for entries in (missing, expected)
    )
    for (date, clinician), count in lost.most_common():
        share = count / had[date, clinician]
        if date and ((count > 2 and share >= 0.4) or (count == 2 and share > 0.5)):
            return f"{count} of the {had[date, clinician]} patients of {clinician} on {date_text(date)}"
    return ""


def _other_hours(missing: Sequence[Entry], rows: Sequence[ListRow]) -> str:
    """As when only the mornings were exported: from several lists, or a whole session."""
    if not (times := [row.line.time for row in rows if row.line.time is not None]):
        return ""
    first, last = min(times), max(times)
    sides = {
        f"before {clock_text(first)}": [entry for entry in missing if (entry.time or first) < first],
        f"after {clock_text(last)}": [entry for entry in missing if (entry.time or last) > last],
    }
    for side, lost in sides.items():
        sessions = {entry.session.id: len(entry.session.bookings) for entry in lost if entry.session}
        if len(lost) > 2 and (len(sessions) > 1 or len(lost) == sum(sessions.values())):
            return f"all {len(lost):,} patients {side}"
    return ""


def _cut_short(missing: Sequence[Entry], rows: Sequence[ListRow]) -> str:
    """As when an export runs from noon on its first day, or stops after so many rows."""
    timed = [(row.date, row.line.time, row) for row in rows if row.date and row.line.time is not None]
    if not timed or len(missing) < _MANY:
        return ""
    first_date, first, _ = min(timed, key=lambda each: each[:2])
    last_date, last, _ = max(timed, key=lambda each: each[:2])
    final_date, final, final_row = max(timed, key=lambda each: each[2].row)
    ends = {
        f"before {clock_text(first)} on {date_text(first_date)}": (
            entry.date == first_date and (entry.time or first) < first for entry in missing
        ),
        f"after {clock_text(last)} on {date_text(last_date)}": (
            entry.date == last_date and (entry.time or last) > last for entry in missing
        ),
        f"of {final_row.clinician} after its last row": (
            (entry.date, entry.clinician) == (final_date, final_row.clinician)
            and (entry.time or final) > final
            for entry in missing
        ),
    }
    counts = ((sum(beyond), end) for end, beyond in ends.items())
    return next((f"{count:,} patients {end}" for count, end in counts if count >= _MANY), "")
