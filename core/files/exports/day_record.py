"""A day that was run in the Live tab, as a visit log."""

from core.clock import clock_text
from core.files.exports.csv_file import Cell, Verbatim
from core.live.visits import Mark
from core.workspace.day import LiveDay
from core.workspace.lines import Booking, Place


def visit_log(day: LiveDay) -> list[list[Cell]]:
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
    for line, name, visit in zip(day.session.lines, day.session.names, day.visits, strict=True):
        if isinstance(line, Place) and visit.arrived is None:  # nobody had it
            continue
        status = {Mark.FINISHED: "attended", Mark.NO_SHOW: "no-show"}.get(visit.status, "booked")
        minutes = None if visit.finished is None else round(visit.finished - (visit.started or 0), 2)
        times = map(clock, (visit.asked, visit.arrived, visit.started, visit.finished))
        who = day.session.clinician, name, line.patient_id if isinstance(line, Booking) else "", line.type
        rows.append([Verbatim(day.session.date), *who, status, *times, minutes])
    return rows
