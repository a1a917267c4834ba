"""Two desks work on one file at random, with or without a booking system to keep in step with."""

import contextlib
import datetime
import random
from collections import Counter

import pytest

from core import InputError, clock
from core.files import shared_file
from core.files.session_file import encode, kept_copies
from core.people import Clinician, VisitType
from core.steps.fill import Wish, find_offers
from core.workspace.lines import Booking, Place
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from desktop.shell import archiving
from tests.core.workspace.edits.merging.roster_edits import clashes_in
from tests.desktop.shell.two_desks.booking_system import SLOTS, BookingSystem, overlap
from tests.desktop.shell.two_desks.desk import DAYS_AHEAD, Desk
from tests.desktop.shell.two_desks.ledger import Ledger, as_told, in_the_file
from tests.support import clinic, on, trials

PLACES = Place(type="Short"), Place(type="Long"), Place(type="Short"), Place(type="Long")
CLINIC = clinic(
    pattern=[
        PatternSession(DatedSession("ash", "Ash", on(0), 540, 630, lines=PLACES)),
        PatternSession(DatedSession("birch", "Birch", on(1), 600, 960, 15, lines=PLACES * 2)),
    ],
    visit_types=(VisitType("Short", 15, 4), VisitType("Long", 30, 8)),
    clinicians=(Clinician("Ash"), Clinician("Birch")),
)
OFFICES = trials(24)

AT_ANY_DESK = [Desk.book] * 6 + [Desk.move, Desk.cancel, Desk.undo, Desk.undo, Desk.save] * 2
AT_ANY_DESK += [Desk.redo, Desk.look, Desk.reopen, Desk.erase]
WITHOUT_A_SYSTEM = [*AT_ANY_DESK, Desk.add_leave, Desk.remove_leave, Desk.type_a_name]
ROSTER_EDITS = [Desk.change_the_roster] * 6 + [Desk.rename_a_type, Desk.change_a_mode, Desk.change_a_status]
WITH_A_SYSTEM = AT_ANY_DESK + [Desk.import_an_export, Desk.pass_changes_on] * 3
IN_THE_SYSTEM = ["takes_a_change"] * 5 + ["books"] * 3 + ["moves", "cancels", "blocks"]


class Office:
    def __init__(self, path, seed, prompts, has_a_system=False):
        self.path, self.random, self.prompts = path, random.Random(seed), prompts
        self.numbers, self.ledger = iter(range(1, 10_000)), Ledger(prompts.shown)
        self.system = BookingSystem(self.random) if has_a_system else None
        self.copies = [encode(CLINIC)]
        path.write_bytes(self.copies[0])
        prompts.shown.clear()
        prompts.guess = self._answer
        self.desks = [Desk(self), Desk(self)]

    def _answer(self, buttons):
        if "Don't save" in buttons:
            return self.random.choice(buttons[:2])
        return next(button for button in buttons if button != "Try again")

    def work(self, actions, set_clock, steps):
        moment = clock.now()
        with contextlib.closing(self.desks[0]), contextlib.closing(self.desks[1]):
            for _ in range(steps):
                moment += datetime.timedelta(minutes=self.random.choice([0, 1, 1, 20, 300]))
                set_clock(moment.isoformat())
                self.random.shuffle(self.desks)
                self._one_step(actions)
                self.check()
            for desk in self.desks * 2:
                desk.save()
                self.check()
            assert self.desks[0].workspace.diary == self.desks[1].workspace.diary

    def _one_step(self, actions):
        if self.system:
            getattr(self.system, self.random.choice(IN_THE_SYSTEM))()
        chance = self.random.random()
        if chance < 0.04:
            self._an_older_copy_arrives()
        elif chance < 0.08 and self.system:
            self._one_desk_imports_while_cut_off()
        else:
            self._do(self.random.choice(actions), self.desks[0])

    def _do(self, action, desk):
        try:
            action(desk)
        except InputError:
            self.ledger.seen["refused"] += 1

    def _an_older_copy_arrives(self):
        """One desk may use it before the other has noticed."""
        self.ledger.seen["older copies"] += (copy := self.random.choice(self.copies)) != self.copies[-1]
        self.path.write_bytes(copy)
        self._do(self.random.choice([Desk.book, Desk.move, Desk.cancel]), self.desks[0])
        for desk in self.desks:
            desk.document.catch_up()

    def _one_desk_imports_while_cut_off(self):
        """The other imports a later export meanwhile, and then the first saves."""
        cut_off, other = self.desks
        self._do(Desk.import_while_cut_off, cut_off)
        self.system.moves()
        other.import_an_export()
        cut_off.save()
        self.ledger.seen["cut off"] += 1

    def check(self):
        for desk in self.desks:
            self.ledger.warned |= desk.knowingly_displaced
        self.ledger.check(data := self.path.read_bytes())
        for backup in kept_copies(self.path):
            if not any(
                "may still hold some of it" in text and backup.name in text for text in self.prompts.shown
            ):
                self.ledger.check_the_erasing(backup.read_bytes())
        if data != self.copies[-1]:
            self.copies.append(data)
        if not self.system:
            assert not any(clashes_in(desk.workspace.diary) for desk in self.desks)

    def check_the_offers(self, workspace):
        lengths = {
            line.name: line.slot or SLOTS[line.type]
            for each in workspace.diary.sessions
            for line in each.bookings
        }
        lengths |= {name: self.system.details[name][1] for name in self.system.booked}
        is_linked = self.system.booked or self.system.blocked or self.system.lists_empty_slots
        found = in_the_file(self.path.read_bytes()) if is_linked else {}
        taken = [(when, lengths[name]) for name, (when, needs_a_time, _) in found.items() if not needs_a_time]
        for kind, minutes in SLOTS.items():
            wish = Wish(
                Booking(name="Caller", type=kind),
                last=clock.today() + datetime.timedelta(DAYS_AHEAD),
                not_before=self.random.choice([0, 570, 720]),
            )
            for offer in find_offers(workspace, wish):
                others = self.system.blocked + ([] if offer.option.kind == "squeeze" else taken)
                assert not any(overlap(as_told(offer.whereabouts), minutes, *other) for other in others)
                self.ledger.seen["offers"] += 1


@pytest.fixture
def run_offices(qapp, prompts, tmp_path, set_clock, monkeypatch):
    monkeypatch.setattr(archiving, "ask_for_a_date", lambda *_: clock.today())
    monkeypatch.setattr(shared_file, "_PATIENCE_SECONDS", 0)

    def run(actions, has_a_system=False, seeds=range(OFFICES)):
        """Return how often each kind of event came about."""
        seen = Counter()
        for seed in seeds:
            set_clock("2027-02-28 09:00")
            office = Office(tmp_path / f"{seed}.slotwise", seed, prompts, has_a_system)
            office.work(actions, set_clock, 70)
            seen += office.ledger.seen
        return seen

    return run


@pytest.mark.parametrize("roster_edits", [[], ROSTER_EDITS], ids=["bookings", "roster too"])
def test_every_patient_is_in_the_file_once_at_the_time_they_were_told(run_offices, roster_edits):
    seen = run_offices(WITHOUT_A_SYSTEM + roster_edits)
    assert (
        min(seen[event] for event in ("refused", "older copies")) >= OFFICES and seen["erased"] >= OFFICES / 4
    )


def test_after_every_import_the_roster_is_the_export_plus_the_changes_to_enter(run_offices):
    seen = run_offices(WITH_A_SYSTEM, has_a_system=True)
    events = "in force", "confirmed", "lost their time", "offers", "cut off", "imports undone", "erased"
    assert min(seen[event] for event in events) >= OFFICES
