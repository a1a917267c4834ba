"""Two desks work on one file, with or without a booking system to keep in step with.

A ledger of what each patient was told is checked against the file's JSON.
"""

import contextlib
import datetime
import json
import random
from collections import Counter
from dataclasses import replace

import pytest
from PySide6.QtWidgets import QWidget

from core import InputError, clock
from core.clock import Dates
from core.files.session_file import encode
from core.people import Clinician, VisitType
from core.roster.absence import DayPart, Leave
from core.steps.fill import Wish, book, cancel, find_offers, search
from core.steps.shape import with_chosen_mode
from core.steps.sync import amendments, as_passed_on, import_listing
from core.workspace.edits import dated, repeating
from core.workspace.edits.visit_types import set_visit_types
from core.workspace.lines import Booking, Place
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession, Mode, Status
from core.workspace.showing import with_session
from desktop.shell.file_actions import FileActions
from desktop.widgets.document import Document
from tests.core.steps.sync.desk import listing
from tests.desktop.shell.booking_system import SLOTS, BookingSystem, overlap
from tests.support import clinic, on, trials

WAITING, ANY_TIME, UNSURE = "needs a new time", "not told a time", "undone or redone"
SYSTEMS_ACTIONS = ["takes_a_change"] * 5 + ["books"] * 3 + ["moves", "cancels", "blocks"]
PLACES = Place(type="Short"), Place(type="Long"), Place(type="Short"), Place(type="Long")
CLINIC = clinic(
    pattern=[
        PatternSession(DatedSession("ash", "Ash", on(0), 540, 630, lines=PLACES)),
        PatternSession(DatedSession("birch", "Birch", on(1), 600, 960, 15, lines=PLACES * 2)),
    ],
    visit_types=(VisitType("Short", 15, 4), VisitType("Long", 30, 8)),
    clinicians=(Clinician("Ash"), Clinician("Birch")),
)


def in_the_file(data):
    diary = json.loads(data)["workspace"]["diary"]
    found = [
        (line["name"], (session["date"], session["clinician"], line["time"]) if line["told"] else ANY_TIME)
        for session in diary["sessions"]
        for entry in session["lines"]
        if (line := entry.get("booking")) and line["name"]
    ]
    found += [(lost["booking"]["name"], WAITING) for lost in diary["unplaced"]]
    assert len(dict(found)) == len(found), "someone is in the file twice"
    return dict(found)


def as_told(where):
    return where and (str(where.date), where.clinician, where.time)


class Desk:
    """It hears of the other desk only when it writes or is told to look, so it often acts on old news."""

    def __init__(self, office):
        self.office, self.pick = office, office.random.choice
        self.window, self.document = QWidget(), Document(CLINIC)
        self.files = FileActions(self.window, self.document)
        self.files.open(office.path)
        self.done = []  # for each step of the undo history: the patient, and where they were before and after

    @property
    def workspace(self):
        return self.document.workspace

    def edit(self, workspace, patient=None, told=None):
        steps, office = self.document.history.index(), self.office
        as_seen = in_the_file(encode(self.workspace)).get(patient)
        (self.document.edit_bookings if patient else self.document.edit)("Edit", workspace)
        if self.document.history.index() > steps:
            self.done[steps:] = [(patient, as_seen, told)]
        if patient:
            office.told[patient] = told
            office.note_a_change(patient, told)

    def book(self, booking=None):
        booking = booking or Booking(
            name=f"Caller {next(self.office.numbers)}", type=self.pick(self.workspace.visit_types).name
        )
        if offers := find_offers(self.workspace, Wish(booking, last=clock.today() + datetime.timedelta(9))):
            offer = self.pick([offers[0], *offers])
            if not offer.shared_with and not (
                self.office.system and offer.option.kind == "squeeze"
            ):  # asked first
                told = str(offer.session.date), offer.session.clinician, offer.time
                self.edit(book(self.workspace, booking, offer), booking.name, told)

    def someone(self):
        return self.pick(search(self.workspace, bool, clock.today()) or [None])

    def type_a_name(self):
        """As in the Session tab's list. Their time follows the plan, unless the place has one."""
        session = self.session()
        if free := [
            k for k, line in enumerate(session.lines) if isinstance(line, Place) and line.time is None
        ]:
            lines, name = list(session.lines), f"Typed {next(self.office.numbers)}"
            lines[free[0]] = lines[free[0]].booked_for(name)
            self.edit(with_session(self.workspace, replace(session, lines=tuple(lines))), name, ANY_TIME)

    def move(self):
        if entry := self.someone():
            self.book(entry.booking)

    def cancel(self):
        if entry := self.someone():
            self.edit(cancel(self.workspace, entry), entry.booking.name)

    def session(self):
        sessions = self.workspace.diary.between(Dates(clock.today(), clock.today() + datetime.timedelta(9)))
        return self.pick(sessions or self.workspace.diary.nearest_to(on(70)))

    def set_leave(self, leave):
        diary = self.workspace.diary
        self.edit(replace(self.workspace, diary=replace(diary, absences=diary.absences.with_leave(leave))))

    def add_leave(self):
        session = self.session()
        spell = Leave(session.clinician, session.date, session.date, self.pick(tuple(DayPart)))
        self.set_leave([*self.workspace.diary.absences.leave, spell])

    def remove_leave(self):
        self.set_leave(self.workspace.diary.absences.leave[1:])

    def change_the_roster(self):
        diary, session = self.workspace.diary, self.session()
        changed = self.pick(
            [
                replace(session, room=self.pick("ABC")),
                replace(session, end=session.end + self.pick([-30, 30])),
                session.moved(session.date, session.start + 30),
                replace(session.emptied(), date=session.date + datetime.timedelta(2)),
                None,
            ]
        )
        diary = dated.change_this_date(diary, changed) if changed else dated.delete_dates(diary, [session])
        if changed and changed.pattern_id and changed.id in diary.stored and self.pick([True, False]):
            diary = repeating.change_from_now_on(diary, diary.stored[changed.id]).diary
        self.edit(replace(self.workspace, diary=diary))

    def change_a_mode(self):
        changed = with_chosen_mode(self.workspace, self.session(), self.pick(list(Mode)))
        self.edit(replace(self.workspace, diary=dated.change_this_date(self.workspace.diary, changed)))

    def change_a_status(self):
        diary = self.workspace.diary
        closed = [each for each in diary.sessions if each.status is not Status.OPEN]
        changed = dated.with_status(diary, self.pick([self.session(), *closed]), self.pick(list(Status)))
        self.edit(replace(self.workspace, diary=changed))

    def rename_a_type(self):
        first, *others = self.workspace.visit_types
        self.edit(
            set_visit_types(
                self.workspace, [replace(first, name=f"Type {next(self.office.numbers)}"), *others]
            )
        )

    def undo(self):
        if self.document.history.canUndo():
            patient, before, after = self.done[self.document.history.index() - 1]
            if patient not in self.office.not_to_undo:
                self._step(self.document.history.undo, patient, after, before)

    def redo(self):
        if self.document.history.canRedo():
            self._step(self.document.history.redo, *self.done[self.document.history.index()])

    def _step(self, step, patient, start, end):
        office, words = self.office, len(self.office.prompts.shown)
        as_seen = in_the_file(encode(self.workspace)).get(patient)
        step()
        if not patient:
            return
        now = in_the_file(office.path.read_bytes()).get(patient)
        office.note_a_change(patient, UNSURE)
        is_undisturbed = office.told.get(patient) == start == as_seen and not office.changes_the_roster
        if office.prompts.shown[words:] or not is_undisturbed:
            assert now or not (end and office.told.get(patient)), "an undo dropped someone"
            office.told[patient] = now
        else:
            office.told[patient] = end

    def look(self):
        self.document.catch_up()

    def save(self):
        assert self.files.save() and not self.document.modified

    def reopen(self):
        self.files.open(self.office.path)

    def passes_changes_on(self):
        """Some lists are marked as entered, and some only printed."""
        self.look()
        changes = amendments(self.workspace)
        self.office.not_to_undo |= {change.booking.name for change in changes if change.after}
        self.office.system.in_tray += [
            (line.name, line.type, line.slot or SLOTS[line.type], as_told(after))
            for line, _, after, *_ in changes
        ]
        if self.pick([True, False]):
            self._edit_and_save(as_passed_on(self.workspace, changes))

    def imports(self):
        office, listed = self.office, listing(self.office.system.export(), missing="cancel")
        self.save()
        imported = import_listing(self.workspace, listed, listed.layout.settings)
        self._edit_and_save(imported.workspace)
        office.check_the_import(imported)
        office.check_the_offers(self.workspace)
        assert import_listing(self.workspace, listed, listed.layout.settings).workspace == self.workspace

    def _edit_and_save(self, workspace):
        self.document.edit("Edit", workspace)
        self.save()
        self.document.history.clear()

    def close(self):
        self.files.sharing.close()
        self.files.autosave.close()
        self.window.deleteLater()


class Office:
    def __init__(self, path, seed, prompts, changes_the_roster, has_a_system=False):
        self.path, self.random, self.prompts = path, random.Random(seed), prompts
        self.changes_the_roster, self.told, self.numbers = changes_the_roster, {}, iter(range(1, 10_000))
        self.system = BookingSystem(self.random) if has_a_system else None
        self.not_to_undo = (
            set()
        )  # an undo of what the system has acted on can rightly give someone two visits
        self.exported, self.unconfirmed, self.seen = {}, {}, Counter()
        path.write_bytes(encode(CLINIC))
        prompts.guess = lambda buttons: (
            self.random.choice(buttons[:2]) if "Don't save" in buttons else buttons[0]
        )

    def check(self):
        found, told = (
            in_the_file(self.path.read_bytes()),
            {name: when for name, when in self.told.items() if when},
        )
        assert found.keys() == told.keys()
        for name, when in told.items():
            may_differ = when == WAITING or (self.changes_the_roster and found[name] == WAITING)
            assert found[name] == when or may_differ, name
        since = str(clock.today()) if self.system else ""  # a conflict on a day that is over is left alone
        times = [when for when in found.values() if when not in (WAITING, ANY_TIME) and when[0] >= since]
        assert len(set(times)) == len(times)

    def note_a_change(self, name, told):
        self.unconfirmed[name] = told
        if told and told == self.exported.get(name):  # they are back where the booking system had them
            del self.unconfirmed[name]

    def check_the_import(self, imported):
        """The roster is the export plus the changes to enter, which are those not yet confirmed."""
        found, today = in_the_file(self.path.read_bytes()), str(clock.today())
        exported = {name: at for name, at in self.system.booked.items() if at[0] >= today}
        changed = exported | {line.name: as_told(after) for line, _, after, *_ in imported.to_enter}
        placed = {name: at for name, at in found.items() if at != WAITING and at[0] >= today}
        assert placed == {name: at for name, at in changed.items() if at and at[0] >= today}
        for name in {*found, *exported, *self.told}:
            now, there, was = found.get(name), exported.get(name), self.told.get(name)
            here = self.unconfirmed.get(name, there)
            if (
                here == UNSURE
                or was == WAITING
                or any(isinstance(at, tuple) and at[0] < today for at in (now, was, self.exported.get(name)))
            ):
                self.unconfirmed[name] = UNSURE
            elif now == WAITING:
                assert here != there and any(
                    conflict.startswith(f"{name} ") for conflict in imported.conflicts
                )
                self.seen["lost their time"] += 1
            elif here is None and now:  # cancelled here, and given another time there
                assert now == there != self.exported.get(name)
                here = there
                self.not_to_undo.add(name)
            elif now is None and (name, here) in self.system.cancelled:  # entered, and then cancelled there
                here = there
            else:
                assert now == here, name
                self.seen[
                    "in force" if here != there else "confirmed" if name in self.unconfirmed else ""
                ] += 1
            if here == there:
                self.unconfirmed.pop(name, None)
        self.told, self.exported = found, exported

    def check_the_offers(self, workspace):
        lengths = {
            line.name: line.slot or SLOTS[line.type]
            for each in workspace.diary.sessions
            for line in each.bookings
        }
        lengths |= {name: self.system.details[name][1] for name in self.exported}
        is_linked = self.exported or self.system.blocked or self.system.lists_empty_slots
        taken = [(at, lengths[name]) for name, at in self.told.items() if at != WAITING and is_linked]
        for kind, minutes in SLOTS.items():
            wish = Wish(
                Booking(name="Caller", type=kind),
                last=clock.today() + datetime.timedelta(9),
                not_before=self.random.choice([0, 570, 720]),
            )
            for offer in find_offers(workspace, wish):
                others = self.system.blocked + ([] if offer.option.kind == "squeeze" else taken)
                assert not any(overlap(as_told(offer.whereabouts), minutes, *other) for other in others)
                self.seen["offers"] += 1


OFFICES = trials(12)


def work(office, set_clock, steps):
    """Returns how often each action was done, and how often one was refused."""
    desks, moment, counts = [Desk(office), Desk(office)], clock.now(), Counter()
    actions = ["book"] * 6 + ["move", "cancel", "undo", "save"] * 2
    actions += ["add_leave", "remove_leave", "redo", "look", "reopen", "type_a_name"]
    if office.changes_the_roster:
        actions += ["change_the_roster"] * 4 + ["rename_a_type", "change_a_mode", "change_a_status"]
    if office.system:
        actions.remove("type_a_name")  # whose time nobody could enter
        actions = [action for action in actions if "leave" not in action] + [
            "imports",
            "passes_changes_on",
        ] * 3
    with contextlib.closing(desks[0]), contextlib.closing(desks[1]):
        for _ in range(steps):
            moment += datetime.timedelta(minutes=office.random.choice([0, 1, 1, 20, 300]))
            set_clock(moment.isoformat())
            action = office.random.choice(actions)
            if office.system:
                getattr(office.system, office.random.choice(SYSTEMS_ACTIONS))()
            try:
                getattr(office.random.choice(desks), action)()
                counts[action] += 1
            except InputError:
                counts["refused"] += 1
            office.check()
        for desk in (*desks, *desks):
            desk.save()
            office.check()
        assert desks[0].workspace.diary.stored == desks[1].workspace.diary.stored
    return counts


@pytest.mark.parametrize("changes_the_roster", [False, True])
def test_every_confirmed_booking_is_in_the_file_once_at_its_time(
    qapp, prompts, tmp_path, set_clock, changes_the_roster
):
    counts = Counter()
    for seed in range(OFFICES):
        set_clock("2027-02-28 09:00")
        counts += work(
            Office(tmp_path / f"{seed}.slotwise", seed, prompts, changes_the_roster), set_clock, 60
        )
    assert counts["book"] > 9 * OFFICES and counts["refused"] >= OFFICES  # they did get in each other's way


def test_after_every_import_the_roster_is_the_export_plus_the_changes_to_enter(
    qapp, prompts, tmp_path, set_clock
):
    seen = Counter()
    for seed in range(OFFICES):
        set_clock("2027-02-28 09:00")
        office = Office(tmp_path / f"{seed}.slotwise", seed, prompts, False, has_a_system=True)
        work(office, set_clock, 70)
        seen += office.seen
    assert min(seen["in force"], seen["confirmed"], seen["lost their time"], seen["offers"]) >= OFFICES
