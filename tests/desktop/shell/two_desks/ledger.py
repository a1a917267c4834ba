"""What each patient was told, kept apart from Slotwise and checked against the file's JSON."""

import json
import re
from collections import Counter
from typing import NamedTuple

from core import clock

NO_TIME_YET = "not told a time"


class Listed(NamedTuple):
    """A patient in the file. `when` is their date, clinician and time, even if they have lost it."""

    when: tuple | str
    needs_a_time: bool
    date: str


def in_the_file(data):
    diary = json.loads(data)["workspace"]["diary"]
    found = [
        (line["name"], Listed(_when(session, line), False, session["date"]))
        for session in diary["sessions"]
        for entry in session["lines"]
        if (line := entry.get("booking")) and line["name"]
    ]
    found += [
        (lost["booking"]["name"], Listed(_when(lost, lost["booking"]), True, lost["date"]))
        for lost in diary["unplaced"]
    ]
    assert len(dict(found)) == len(found), "someone is in the file twice"
    return dict(found)


def _when(day, booking):
    return (day["date"], day["clinician"], booking["time"]) if booking["told"] else NO_TIME_YET


def as_told(where):
    return where and (str(where.date), where.clinician, where.time)


def is_past(when):
    return isinstance(when, tuple) and when[0] < str(clock.today())


def date_and_time(when):
    """A patient keeps their time when another clinician takes the session over."""
    return when[::2] if isinstance(when, tuple) else when


class Ledger:
    """`told` has each patient's time, or None if they are cancelled.

    `exported` is what the last import said, and `unconfirmed` the changes that no import has had yet.
    `warned` are those whom a user has seen lose their time through an edit of their own.
    """

    def __init__(self, messages):
        self._messages, self._messages_read, self._waiting = messages, 0, set()
        self.told, self.exported, self.unconfirmed, self.erased_before = {}, {}, {}, ""
        self.warned, self.erased, self.seen = set(), set(), Counter()

    def tell(self, name, when):
        self.told[name] = self.unconfirmed[name] = when
        self.warned.discard(name)
        if when and when == self.exported.get(name):  # they are back where the booking system had them
            del self.unconfirmed[name]

    def check(self, data):
        """Everyone is in the file once, at the time they were told or with a warning, and nobody else is."""
        found = in_the_file(data)
        self._note_who_is_said_to_stay(found)
        assert found.keys() == {name for name, when in self.told.items() if when}
        for name, (when, needs_a_time, _) in found.items():
            if needs_a_time:
                assert self._was_warned_of(name), f"{name} lost their time without a word"
            else:
                assert date_and_time(when) == date_and_time(self.told[name]), name
        times = [
            when for when, lost, _ in found.values() if not (lost or when == NO_TIME_YET or is_past(when))
        ]
        assert len(set(times)) == len(times), "one time is given twice"
        self.check_the_erasing(data)
        self._waiting = {name for name, listed in found.items() if listed.needs_a_time}

    def _note_who_is_said_to_stay(self, found):
        """A cancellation or an undo may leave a patient booked, if the user is told so by name."""
        for text in self._messages[self._messages_read :]:
            for name in re.findall(r"That copy has (.+?) as cancelled", text):
                self.tell(name, found[name].when)
            for name in re.findall(r"The booking system has (.+?) on ", text):
                self.tell(name, self.exported[name])
        self._messages_read = len(self._messages)

    def _was_warned_of(self, name):
        return name in self.warned or any(f"{name} " in text for text in self._messages)

    def check_the_erasing(self, data):
        assert not [name for name in self.erased if f'"{name}"'.encode() in data]

    def note_the_erasing(self, data_before, data):
        """Only those who are still owed a time may stay, of all whose date has passed."""
        found = in_the_file(data)
        past = [name for name, listed in in_the_file(data_before).items() if listed.date < str(clock.today())]
        self.erased_before = str(clock.today())
        removed = json.loads(data)["workspace"]["diary"]["removed"]
        cancelled_later = {lost["booking"]["name"] for lost in removed if lost["date"] >= self.erased_before}
        for name in past:
            if name in found:
                assert found[name].needs_a_time
                self.warned.add(name)  # the question has counted them
            else:
                self.erased |= {name} - cancelled_later
                self.seen["erased"] += 1
                del self.told[name]
                self.unconfirmed.pop(name, None)

    def check_the_import(self, data, imported, system):
        """The roster is the export plus the changes to enter, which are those not yet confirmed."""
        found = in_the_file(data)
        exported = {name: when for name, when in system.booked.items() if not is_past(when)}
        changed = exported | {line.name: as_told(after) for line, _, after, *_ in imported.to_enter}
        placed = {name: when for name, (when, lost, _) in found.items() if not (lost or is_past(when))}
        assert placed == {name: when for name, when in changed.items() if when and not is_past(when)}
        self.warned |= {name for name in found if any(f"{name} " in text for text in imported.conflicts)}
        for name in {*found, *exported, *self.told}:
            self._check_one_import(name, found.get(name), system)
        self.told = {name: each.when for name, each in found.items()}
        self.exported = dict(system.booked)
        self.erased -= exported.keys()  # the booking system has a later visit of theirs

    def _has_the_system_overtaken(self, name, now, here, system):
        """Whether the booking system has had the last word on this patient, and the roster follows it."""
        there = system.booked.get(name)
        if now:  # they needed a new time, and were given one there
            return name in self._waiting and now == there
        is_on_an_erased_date = is_past(there) and there[0] < self.erased_before
        return is_on_an_erased_date or (name, here) in system.cancelled

    def _check_one_import(self, name, listed, system):
        now, there = listed and listed.when, system.booked.get(name)
        here = self.unconfirmed.get(name, there)
        if name in self.erased:
            assert now == (None if is_past(there) else there), name
        elif listed and listed.needs_a_time:  # so they stay, until someone here gives them one
            assert self._was_warned_of(name), name
        elif here is None and now:  # cancelled here, and given another time there
            assert now == there != self.exported.get(name), name
        elif not self._has_the_system_overtaken(name, now, here, system):
            assert now == here, name
        if listed and listed.needs_a_time:
            self.seen["lost their time"] += 1
        elif name in self.unconfirmed:
            self.seen["confirmed" if now == there else "in force"] += 1
        if now == there:
            self.unconfirmed.pop(name, None)
