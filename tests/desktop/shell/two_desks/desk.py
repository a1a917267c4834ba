"""One desk of an office. Each public method is something that its user does."""

import datetime
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from core import clock
from core.files.locking import locked
from core.files.session_file import encode, kept_copies
from core.roster.absence import DayPart, Leave
from core.steps.fill import Wish, book, cancel, find_offers, search
from core.steps.shape import with_chosen_mode
from core.steps.sync import amendments, as_passed_on, import_listing
from core.workspace.edits import dated
from core.workspace.edits.visit_types import set_visit_types
from core.workspace.lines import Booking, Place
from core.workspace.sessions import Mode, Status
from core.workspace.showing import with_session
from desktop.shell.file_actions import FileActions
from desktop.widgets.document import Document
from tests.core.steps.sync.desk import listing
from tests.core.workspace.edits.merging.roster_edits import clashes_in, coming_sessions, with_a_random_edit
from tests.desktop.shell.two_desks.booking_system import SLOTS
from tests.desktop.shell.two_desks.ledger import NO_TIME_YET, as_told, date_and_time, in_the_file
from tests.support import clinic, on

DAYS_AHEAD = 9


class Step(NamedTuple):
    """One edit in the undo history: the times told, and an import's exports, before and after it."""

    told: tuple[dict, dict] = {}, {}
    exported: tuple[dict, dict] | None = None
    unconfirmed: tuple[dict, dict] | None = None


class Desk:
    """It hears of the other desk only when it writes or is told to look, so it often acts on old news."""

    def __init__(self, office):
        self.office, self.ledger, self.pick = office, office.ledger, office.random.choice
        self.window, self.document = QWidget(), Document(clinic())
        self.files = FileActions(self.window, self.document)
        self.files.open(office.path)
        self._steps, self._displaced = [], set()

    @property
    def workspace(self):
        return self.document.workspace

    def close(self):
        self.files.sharing.close()
        self.files.autosave.close()
        self.window.deleteLater()

    # Patients

    def book(self, booking=None):
        kind = self.pick(self.workspace.visit_types).name
        booking = booking or Booking(name=f"Caller {next(self.office.numbers)}", type=kind)
        wish = Wish(booking, last=clock.today() + datetime.timedelta(DAYS_AHEAD))
        if offers := find_offers(self.workspace, wish):
            offer = self.pick([offers[0], *offers])
            is_asked_about = offer.shared_with or (self.office.system and offer.option.kind == "squeeze")
            if not is_asked_about:
                when = str(offer.session.date), offer.session.clinician, offer.time
                self._edit_a_booking(book(self.workspace, booking, offer), booking.name, when)

    def type_a_name(self):
        """As in the Session tab's list. Their time follows the plan, unless the place has one."""
        session = self._some_session()
        lines, name = list(session.lines), f"Typed {next(self.office.numbers)}"
        if free := [k for k, line in enumerate(lines) if isinstance(line, Place) and line.time is None]:
            lines[free[0]] = lines[free[0]].booked_for(name)
            typed = with_session(self.workspace, replace(session, lines=tuple(lines)))
            self._edit_a_booking(typed, name, NO_TIME_YET)

    def move(self):
        if entry := self._someone():
            self.book(entry.booking)

    def cancel(self):
        if entry := self._someone():
            self._edit_a_booking(cancel(self.workspace, entry), entry.booking.name, None)

    def _someone(self):
        return self.pick(search(self.workspace, bool, clock.today()) or [None])

    def _edit_a_booking(self, workspace, name, when):
        before, waiting = in_the_file(encode(self.workspace)).get(name), self._waiting(self.workspace)
        self._edit(
            workspace, self.document.edit_bookings, Step(({name: before and before.when}, {name: when}))
        )
        self.ledger.tell(name, when)
        if name in waiting:  # as they will again, if this is undone
            self.ledger.warned.add(name)

    def _edit(self, workspace, edit=None, step=Step()):  # noqa: B008
        history, waiting = self.document.history, self._waiting(self.workspace)
        index = history.index()
        (edit or self.document.edit)("Edit", workspace)
        self._displaced |= self._waiting(workspace) - waiting
        self.ledger.warned |= self._waiting(workspace) - waiting
        if history.index() > index:
            self._steps[index:] = [step]

    @property
    def knowingly_displaced(self):
        """Those whom an edit here has left without a time, and who still are."""
        return self._displaced & self._waiting(self.workspace)

    def _waiting(self, workspace):
        return {lost.booking.name for lost in workspace.diary.needing_a_time}

    # The roster

    def change_the_roster(self):
        self._edit(with_a_random_edit(self.workspace, self.office.random, 2 * DAYS_AHEAD))

    def add_leave(self):
        session = self._some_session()
        leave = Leave(session.clinician, session.date, session.date, self.pick(tuple(DayPart)))
        self._set_leave([*self.workspace.diary.absences.leave, leave])

    def remove_leave(self):
        self._set_leave(self.workspace.diary.absences.leave[1:])

    def change_a_mode(self):
        changed = with_chosen_mode(self.workspace, self._some_session(), self.pick(list(Mode)))
        self._set_diary(dated.change_this_date(self.workspace.diary, changed))

    def change_a_status(self):
        diary = self.workspace.diary
        closed = [each for each in diary.sessions if each.status is not Status.OPEN]
        session = self.pick([self._some_session(), *closed])
        self._set_diary(dated.with_status(diary, session, self.pick(list(Status))))

    def rename_a_type(self):
        first, *others = self.workspace.visit_types
        renamed = replace(first, name=f"Type {next(self.office.numbers)}")
        self._edit(set_visit_types(self.workspace, [renamed, *others]))

    def _some_session(self):
        diary = self.workspace.diary
        return self.pick(
            coming_sessions(diary, DAYS_AHEAD) or diary.nearest_to(on(70)) or [self.document.session]
        )

    def _set_leave(self, leave):
        diary = self.workspace.diary
        self._set_diary(replace(diary, absences=diary.absences.with_leave(leave)))

    def _set_diary(self, diary):
        if not clashes_in(diary):  # as by opening a cancelled session whose hours another has taken
            self._edit(replace(self.workspace, diary=diary))

    # Undo

    def undo(self):
        if self.document.history.canUndo():
            self._take_a_step(self.document.history.undo, self.document.history.index() - 1, 1, 0)

    def redo(self):
        if self.document.history.canRedo():
            self._take_a_step(self.document.history.redo, self.document.history.index(), 0, 1)

    def _take_a_step(self, take, index, start, end):
        """It changes each of its patients back, unless someone has given them another time since."""
        history, step, ledger = self.document.history, self._steps[index], self.ledger
        if step.exported and self.office.system.has_moved_a_newcomer(*step.exported):
            return
        count, waiting = history.count(), self._waiting(self.workspace)
        take()
        if history.count() < count:  # it was refused, and is forgotten
            del self._steps[index]
            return
        if not step.told[0]:
            ledger.warned |= self._waiting(self.workspace) - waiting
        if step.exported:
            ledger.exported = self.office.system.shown = step.exported[end]
            ledger.seen["imports undone"] += 1
        for name, when in step.told[start].items():
            if date_and_time(ledger.told.get(name)) == date_and_time(when):
                was_warned = name in ledger.warned
                ledger.tell(name, step.told[end][name])
                ledger.warned |= {name} if was_warned else set()
                if step.exported and name not in step.unconfirmed[end]:
                    ledger.unconfirmed.pop(name, None)
        if step.exported:
            ledger.unconfirmed = step.unconfirmed[end] | ledger.unconfirmed

    # The file

    def look(self):
        self.document.catch_up()
        self.ledger.check_the_erasing(encode(self.workspace))

    def save(self):
        assert self.files.save() and not self.document.modified

    def reopen(self):
        self.files.open(self.office.path)

    def erase(self):
        self.look()
        before = encode(self.workspace)
        self.office.prompts.answers += ["Erase for good"] * 2
        try:
            self.files.archive()
        finally:
            self.office.prompts.answers.clear()
        self.ledger.note_the_erasing(before, self.office.path.read_bytes())
        assert not kept_copies(self.office.path)

    # The booking system

    def pass_changes_on(self):
        """Some lists are marked as entered, and some only printed."""
        self.look()
        changes = amendments(self.workspace)
        self.office.system.in_tray += [
            (line.name, line.type, line.slot or SLOTS[line.type], as_told(after))
            for line, _, after, *_ in changes
        ]
        if self.pick([True, False]):
            self._edit(as_passed_on(self.workspace, changes))

    def import_an_export(self):
        office, ledger = self.office, self.ledger
        self.look()
        was_told, was_exported, was_unconfirmed = dict(ledger.told), ledger.exported, dict(ledger.unconfirmed)
        listed = listing(office.system.export(), missing="cancel")
        imported = import_listing(self.workspace, listed, listed.layout.settings)
        before, after = {}, {}
        step = Step((before, after), (was_exported, dict(office.system.booked)), (was_unconfirmed, {}))
        self._edit(imported.workspace, self.document.edit_by_import, step)
        ledger.check_the_import(office.path.read_bytes(), imported, office.system)
        office.system.shown = ledger.exported
        for name in {*was_told, *ledger.told}:
            if was_told.get(name) != ledger.told.get(name):
                before[name], after[name] = was_told.get(name), ledger.told.get(name)
        step.unconfirmed[1].update(ledger.unconfirmed)
        office.check_the_offers(self.workspace)
        assert import_listing(self.workspace, listed, listed.layout.settings).workspace == self.workspace

    def import_while_cut_off(self):
        """Try to import while the file cannot be written, and take any way on that is offered."""
        self.look()
        listed = listing(self.office.system.export(), missing="cancel")
        imported = import_listing(self.workspace, listed, listed.layout.settings)
        with locked(self.office.path):
            self.document.edit_by_import("Import", imported.workspace)
