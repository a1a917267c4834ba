"""The desk that takes Slotwise's first offer, in the clinic as Slotwise has learned it from an export."""

import datetime
from dataclasses import replace

from core import clock
from core.roster.absence import Absences, Leave
from core.steps.fill import Wish, book, find_offers
from core.workspace.edits.dated import without_people
from core.workspace.lines import Booking
from tests.clinics import world
from tests.clinics.callers import FirstFree, Visit, date_of
from tests.clinics.exports import exported, open_book
from tests.clinics.patterns import learned
from tests.support import MONDAY


class FirstOffer(FirstFree):
    """`set_clock` is given each morning's date and time."""

    def __init__(self, clinic, is_open, is_away, set_clock):
        super().__init__(clinic, is_open, is_away)
        self._set_clock, self._lines = set_clock, {}
        set_clock(datetime.datetime.combine(MONDAY, datetime.time(7)))
        workspace = learned(open_book(clinic) if is_open else exported(clinic)[0])
        leave = tuple(
            Leave(each.name, date_of(day), date_of(day + 6))
            for each in workspace.clinicians
            for day in range(0, 7 * 160, 7)
            if is_away(each.name, day)
        )
        self.workspace = replace(workspace, diary=replace(workspace.diary, absences=Absences(leave)))

    def wish(self, caller):
        line = self._lines.setdefault(
            caller.number, Booking(name=f"Caller {caller.number}", type=caller.type)
        )
        return Wish(line, date_of(caller.first), weekdays=caller.weekdays, not_after=caller.latest)

    def ring(self, caller):
        wish = self.wish(caller)
        (offer,) = find_offers(self.workspace, wish, 1)
        assert not offer.is_a_squeeze_in and offer.time <= caller.latest
        self.workspace = book(self.workspace, wish.booking, offer)
        (k,) = (
            k
            for k, each in enumerate(self.clinic["sessions"])
            if (each["clinician"], each["day"]) == (offer.session.clinician, offer.session.day)
            and world.minutes(each["start"]) <= offer.time < world.minutes(each["end"])
        )
        return Visit((offer.session.date - MONDAY).days, offer.time, k)

    def cancel(self, caller, visit):
        super().cancel(caller, visit)
        diary = without_people(self.workspace.diary, {self._lines[caller.number].id})
        self.workspace = replace(self.workspace, diary=diary)

    def begin(self, day):
        self._set_clock(datetime.datetime.combine(date_of(day), datetime.time(7)))
        diary = self.workspace.diary
        coming = tuple(session for session in diary.sessions if session.date >= clock.today())
        self.workspace = replace(self.workspace, diary=replace(diary, sessions=coming, removed=()))
