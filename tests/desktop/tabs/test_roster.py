import pypdf
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtPrintSupport import QPrintDialog

from core.workspace.lines import Booking
from core.workspace.showing import sessions_of_the_week, shown_session
from tests.desktop.driver import APPOINTMENTS, CTRL, LEFT, NO_KEY, choose_in, press
from tests.support import on

Key, Modifier = Qt.Key, Qt.KeyboardModifier


@pytest.fixture
def calendar(app):
    return app.go("Roster", "Week").calendar


def where(session):
    return session.clinician, session.day, session.start, session.end


def middle(calendar, *place):
    return calendar.places.block(*place).center().toPoint()


def week(app):
    return sessions_of_the_week(app.workspace)


def test_the_mouse_moves_resizes_copies_adds_and_opens(app, calendar):
    original = app.workspace
    app.prompts.answers.append("This date")
    app.drag(
        calendar,
        middle(calendar, *where(shown_session(app.workspace))),
        middle(calendar, "Dr Rowan", 1, 540, 780),
    )
    assert where(shown_session(app.workspace)) == ("Dr Rowan", 1, 540, 780)
    box = calendar.box(shown_session(app.workspace))
    edge = QPoint(int(box.right()) - 1, int(box.center().y()))
    app.drag(calendar, edge, edge + QPoint(round(60 / calendar.places.minutes(1)), 0))
    assert shown_session(app.workspace).end == 840
    app.drag(
        calendar,
        middle(calendar, "Dr Rowan", 1, 540, 840),
        middle(calendar, "Dr Rowan", 2, 540, 840),
        modifiers=CTRL,
    )
    detail = app.settle().headline.detail.text()
    assert len(week(app)) == 7 and "Dr Rowan is needed in two" in detail and "Room “Room 1” is" in detail
    app.bot.mouseDClick(calendar, LEFT, pos=middle(calendar, "Dr Ash", 4, 600, 660))
    assert where(shown_session(app.workspace)) == ("Dr Ash", 4, 480, 720)  # her usual morning
    assert shown_session(app.workspace).places
    assert app.workspace.diary.pattern == original.diary.pattern and len(app.prompts.shown) == 1
    for _ in range(4):
        app.document.history.undo()
    assert app.workspace == original
    app.bot.mouseDClick(calendar, LEFT, pos=middle(calendar, *where(week(app)[2])))
    assert app.tab_title == "Session" and app.settle().session == week(app)[2]


def test_the_keyboard_does_the_same(app, calendar):
    calendar.setFocus()
    app.keys(Key.Key_Right)
    assert not app.document.modified and shown_session(app.workspace) == week(app)[2]
    app.prompts.answers.append("From now on")
    for key, modifier in (
        (Key.Key_Right, CTRL),
        (Key.Key_Down, CTRL),
        (Key.Key_Right, Modifier.AltModifier),
        (Key.Key_Left, Modifier.ShiftModifier),
    ):
        app.keys(key, modifier)
    assert (
        where(shown_session(app.workspace)) == ("Dr Rowan", 2, 525, 750)
        and shown_session(app.workspace).extras.breaks[0].start == 645
    )
    assert len(app.prompts.shown) == 1
    assert ("Dr Rowan", 2, 525, 750) in map(where, app.workspace.diary.on(on(72)))
    assert list(map(where, app.workspace.diary.on(on(-6)))) == [("Dr Ash", 1, 510, 750)]
    sizes = []
    for key, modifier in (
        (Key.Key_C, CTRL),
        (Key.Key_V, CTRL),
        (Key.Key_Insert, NO_KEY),
        (Key.Key_Delete, NO_KEY),
        (Key.Key_Z, CTRL),
    ):
        app.keys(key, modifier)
        sizes.append(len(week(app)))
    assert sizes == [6, 7, 8, 7, 8]


def test_spreading_lists_what_does_not_fit(app, calendar):
    app.open("Roster", "Draft")
    app.unfold()
    app.type_in_cell(app.grid("Demand"), 2, "Requests", "40")
    app.prompts.answers.append("Spread it")
    app.click("Spread the demand…")
    assert app.page.title == "Week" and "would not fit" in app.prompts.shown[-1]
    workspace = app.workspace
    assert sum(len(each.lines) for each in week(app)) + len(workspace.diary.places_left_over) == 55 + 16 + 40
    assert app.grid("Need a new time").model.rows
    assert not any(
        each.type == "Procedure" for s in week(app) if s.clinician == "Dr Rowan" for each in s.lines
    )


def test_the_pdf_holds_every_name_as_text(app, tmp_path):
    names = [
        "<b>Zoë</b> & Co",
        "=1+1",
        "Иванова",
        "A name that is much too long to fit in its column on one line",
    ]
    app.document.set_value(
        "", "session.lines", tuple(Booking(name=name, type="Follow-up") for name in names * 10)
    )
    app.export_week(path := tmp_path / "week.pdf")
    pages = [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(path).pages]
    assert len(pages) == 7 and "Page 2 of 2" in pages[1] and "Break, 15 min" in pages[3]
    assert all(" ".join(pages[:2]).count(name) == 10 for name in names)


def test_a_locked_export_says_so_and_is_left_whole(app, calendar, tmp_path):
    (path := tmp_path / "week.xlsx").write_bytes(b"old")
    path.chmod(0o444)
    app.menu("Export…", path)
    assert "Excel" in app.prompts.shown[-1] and path.read_bytes() == b"old"


@pytest.mark.parametrize(
    ("what", "pages", "text"), [("The roster", 1, "Roster, 1 Mar"), (APPOINTMENTS, 6, "Alder")]
)
def test_printing_gives_the_roster_on_a_page_or_a_sheet_a_session(
    app, calendar, tmp_path, monkeypatch, what, pages, text
):
    def print_to_a_file(dialog):
        dialog.printer().setOutputFileName(str(tmp_path / "printed.pdf"))
        return True

    monkeypatch.setattr(QPrintDialog, "exec", print_to_a_file)
    app.prompts.steps = [choose_in("What", what), press("Print…")]
    app.menu("Print…")
    printed = pypdf.PdfReader(tmp_path / "printed.pdf").pages
    assert len(printed) == pages and text in " ".join(printed[0].extract_text().split())
