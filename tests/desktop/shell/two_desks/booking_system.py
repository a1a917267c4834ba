"""A clinic's booking system, for the desks to keep in step with. It shares no code with Slotwise."""

from core import clock
from tests.support import on

SLOTS = {"Short": 15, "Long": 30}
HOURS = {0: ("Ash", 540, 630), 1: ("Birch", 600, 960)}  # by weekday


class BookingSystem:
    """`booked` has each patient's (date, clinician, time), and `details` their type and minutes."""

    def __init__(self, random):
        self.random, self.booked, self.details, self.blocked = random, {}, {}, []
        self.in_tray, self.cancelled, self.numbers = [], [], iter(range(1, 10_000))
        self.shown = {}  # what the last import told Slotwise
        self.lists_empty_slots = random.random() < 0.3

    def days(self):
        dates = (on(k) for k in range(17))
        return [(str(date), *HOURS[date.weekday()]) for date in dates if date.weekday() in HOURS]

    def is_free(self, where, minutes, but=None):
        taken = [(at, self.details[name][1]) for name, at in self.booked.items() if name != but]
        return not any(overlap(where, minutes, *other) for other in (*taken, *self.blocked))

    def _some_time(self, minutes, but=None):
        date, who, start, end = self.random.choice(
            [day for day in self.days() if day[0] >= str(clock.today())][:3]
        )
        where = date, who, self.random.randrange(start, end, 15)
        return where if self.is_free(where, minutes, but) else None

    def takes_a_change(self):
        """In any order, and perhaps never. Like a real system, it refuses a time that is taken."""
        if self.in_tray:
            name, kind, minutes, where = self.in_tray.pop(self.random.choice([0, 0, -1]))
            if where is None:
                self._cancel(name)
            elif self.random.random() < 0.85 and self.is_free(where, minutes, but=name):
                self.booked[name], self.details[name] = where, (kind, minutes)

    def books(self):
        kind = self.random.choice(list(SLOTS))
        minutes = SLOTS[kind] * self.random.choice([1, 1, 1, 3])
        if where := self._some_time(minutes):
            name = f"Own {next(self.numbers)}"
            self.booked[name], self.details[name] = where, (kind, minutes)

    def moves(self):
        """Only someone whom an export has shown: any other cannot be told from a second visit."""
        if (name := self._someone()) in self.shown and (
            where := self._some_time(self.details[name][1], but=name)
        ):
            self.booked[name] = where

    def has_moved_a_newcomer(self, before, after):
        """Whether an import, from `before` to `after`, first showed someone who has moved since.

        Without that import, their new time too could not be told from a second visit.
        """
        return any(self.booked.get(name, after[name]) != after[name] for name in after.keys() - before.keys())

    def cancels(self):
        self._cancel(self._someone())

    def _cancel(self, name):
        if where := self.booked.pop(name, None):
            self.cancelled += [(name, where)] * self.random.randrange(2)

    def _someone(self):
        return self.random.choice(
            [name for name, at in self.booked.items() if at[0] >= str(clock.today())] or [None]
        )

    def blocks(self):
        if self.blocked and self.random.random() < 0.4:
            self.blocked.pop(0)
        elif where := self._some_time(45):
            self.blocked.append((where, 45))

    def export(self):
        """Every working day has a cancelled row, so that a day on which nobody is booked is covered too."""
        rows = [
            (at, self.details[name][1], name, self.details[name][0], "Booked")
            for name, at in self.booked.items()
        ]
        rows += [(at, 15, name, self.details[name][0], "Cancelled") for name, at in self.cancelled]
        rows += [(at, minutes, "Meeting", "", "") for at, minutes in self.blocked]
        for date, who, start, end in self.days():
            rows.append(((date, who, start), 15, "Nobody Known", "Short", "Cancelled"))
            slots = ((date, who, time) for time in range(start, end, 15) if self.lists_empty_slots)
            rows += [(at, 15, "", "", "Free") for at in slots if self.is_free(at, 15)]
        self.random.shuffle(rows)
        lines = (
            f"{date},{who},{time // 60:02.0f}:{time % 60:02.0f},{minutes},{name},{kind},{status}"
            for (date, who, time), minutes, name, kind, status in rows
        )
        return "\n".join(["Date,Clinician,Time,Minutes,Patient,Type,Status", *lines])


def overlap(first, minutes, second, other_minutes):
    return first[:2] == second[:2] and first[2] < second[2] + other_minutes and second[2] < first[2] + minutes
