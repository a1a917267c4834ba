"""The selected session's place in the week, and the clinicians."""

from dataclasses import replace

from core.people import Clinician
from core.workspace import edits
from desktop.widgets.basics import Card
from desktop.widgets.document import Document
from desktop.widgets.form import Derived, Form
from desktop.widgets.formats import CLOCK, FLAG, TEXT, WEEKDAY, Choice, Date
from desktop.widgets.grid_model import Column
from desktop.widgets.record_grid import RecordGrid


def selected_card(document: Document) -> Card:
    def move_start(start: float, gesture: object) -> None:
        session = document.workspace.session
        document.set_value("Move a session", "session", session.moved(session.day, start), gesture)

    form = Form(document)
    names = Choice(lambda: [(each.name, each.name) for each in document.workspace.clinicians])
    form.add("Clinician", "session.clinician", names, "Who runs the selected session")
    form.add("Day", "session.day", WEEKDAY, "The day of the selected session")
    form.add(
        "Starts",
        Derived(lambda: document.workspace.session.start, move_start),
        CLOCK,
        "Moves the whole session, with its times and breaks",
    )
    form.add("Ends", "session.end", CLOCK, "Work after this time counts as overtime")
    form.add(
        "Exports are for the week of",
        "roster.week",
        Date(),
        "Any date in the week, as year-month-day",
        blank="next week",
    )
    return Card("Selected session", form)


def clinicians_card(document: Document) -> Card:
    def store(clinicians: tuple[Clinician, ...]) -> None:
        document.edit("Edit clinicians", edits.set_clinicians(document.workspace, clinicians))

    def newcomer() -> Clinician:
        return Clinician(
            edits.unused_name("Clinician", (each.name for each in document.workspace.clinicians))
        )

    def sees(kind: str) -> Column:
        def set_sees(line: int, yes: bool) -> None:
            others = tuple(each for each in grid.records[line].does_not_see if each != kind)
            grid.put(line, replace(grid.records[line], does_not_see=others if yes else (*others, kind)))

        return Column(
            kind,
            lambda each: kind not in each.does_not_see,
            FLAG,
            "Whether this clinician takes such visits",
            set_sees,
        )

    def list_types() -> None:
        grid.set_columns(
            grid.field("Name", "name", TEXT, "The clinician's name"),
            *(sees(each.name) for each in document.workspace.visit_types),
        )

    grid = RecordGrid(document, "Clinicians", "clinicians", newcomer, store)
    document.changed.connect(list_types)
    list_types()
    return Card("Clinicians, and what each sees", grid)
