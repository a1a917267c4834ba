"""A day that was run in the Live tab, as a visit log."""

from core.clock import clock_text
from core.files.exports.csv_file import Cell, Verbatim
from core.workspace.day import Day


def visit_log(day: Day) -> list[list[Cell]]:
    """Rows that the History tab reads without any help."""

    def clock(time: float | None) -> Cell:
        return None if time is None else Verbatim(clock_text(time))

    rows: list[list[Cell]] = [
        [
            "date",
            "clinician",
            "name",
            "patient_id",
            "type",
            "status",
            "booked_time",
            "arrival",
            "start",
            "end",
            "minutes",
        ]
    ]
    for line, visit in zip(day.session.lines, day.visits, strict=True):
        status = {"Finished": "attended", "No-show": "no-show"}.get(visit.status, "booked")
        minutes = None if visit.finished is None else round(visit.finished - (visit.started or 0), 2)
        times = map(clock, (visit.asked, visit.arrived, visit.started, visit.finished))
        who = day.session.clinician, line.name, line.patient_id, line.type
        rows.append([Verbatim(day.session.date), *who, status, *times, minutes])
    return rows
