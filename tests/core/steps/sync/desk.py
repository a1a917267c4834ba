"""A desk that imports exports and books callers. Its file is saved and opened again after every step."""

from core.clock import clock_text, parse_clock
from core.files.imports.day_list import list_of
from core.files.imports.layout import layout_of, parse_export
from core.files.imports.settings import ImportSettings
from core.files.session_file import decode, encode
from core.people import Clinician, VisitType
from core.steps.fill import Wish, book, cancel, find_offers, offer_at, the_one_booking
from core.steps.sync import amendments, as_passed_on, import_listing
from core.workspace.lines import Booking, Overrides, Place
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession
from tests.support import MONDAY, clinic

TYPES = VisitType("Review", 12, 4, slot=15), VisitType("New", 26, 8, slot=30)
HEADER = "Time,Patient,Minutes,Type,Clinician,Date,Status,Patient ID,Location"
USUAL = "", "", "15", "Review", "Dr Ash", str(MONDAY), "Booked", "", ""


def listing(text, **settings):
    settings = ImportSettings(**settings)
    data = text if isinstance(text, bytes) else text.encode()
    return list_of(layout_of(parse_export(data, "export", settings), settings, for_list=True), "Review")


def export(*rows):
    """Each row gives the first cells of `HEADER`. A missing or blank one is as usual, and “-” is blank."""
    given = ((row.split(",") + [""] * 9)[:9] for row in rows)
    lines = (
        ",".join((cell or usual).strip("-") for cell, usual in zip(row, USUAL, strict=True)) for row in given
    )
    return "\n".join([HEADER, *lines])


def weekly(*times, **fields):
    """Dr Ash's Monday morning, with eight places or with places at these times."""
    places = (
        tuple(Place(type="Review", time=parse_clock(time)) for time in times) or (Place(type="Review"),) * 8
    )
    return PatternSession(DatedSession("ash", "Dr Ash", MONDAY, 540, 660, lines=places, **fields))


class Desk:
    def __init__(self, *pattern):
        self.workspace = clinic(pattern=pattern, visit_types=TYPES, clinicians=(Clinician("Dr Ash"),))

    def keep(self, workspace):
        self.workspace = decode(encode(workspace), "file")

    def bring(self, *rows, **answers):
        return self.read(export(*rows), **answers)

    def read(self, text, **answers):
        """Checks too that importing it again changes nothing."""
        listed = listing(text, **answers)
        imported = import_listing(self.workspace, listed, listed.layout.settings)
        self.keep(imported.workspace)
        again = import_listing(self.workspace, listed, listed.layout.settings)
        assert again.workspace == self.workspace and not again.changes
        return imported

    def entry(self, name):
        return the_one_booking(self.workspace, Booking(name=name, overrides=Overrides(minutes=1)), None)

    def book(self, name, time, kind="Review", date=MONDAY, who="Dr Ash", **fields):
        return self._give(Booking(name=name, type=kind, **fields), time, date, who)

    def move(self, name, time, date=MONDAY):
        return self._give(self.entry(name).booking, time, date, "Dr Ash")

    def _give(self, booking, time, date, who):
        offer = offer_at(self.workspace, booking, date, who, parse_clock(time))
        self.keep(book(self.workspace, booking, offer))
        return offer

    def cancel(self, name):
        self.keep(cancel(self.workspace, self.entry(name)))

    def pass_on(self):
        self.keep(as_passed_on(self.workspace, amendments(self.workspace)))

    def sessions(self, date=MONDAY):
        return self.workspace.diary.on(date)

    def roster(self, date=MONDAY):
        return [
            f"{clock_text(line.time)} {line.name}" for each in self.sessions(date) for line in each.bookings
        ]

    def hours(self, date=MONDAY):
        return [
            f"{each.clinician} {clock_text(each.start)}-{clock_text(each.end)}"
            for each in self.sessions(date)
        ]

    @property
    def to_enter(self):
        return [f"{change.kind} {change.booking.name}" for change in amendments(self.workspace)]

    @property
    def waiting(self):
        return [lost.booking.name for lost in self.workspace.diary.needing_a_time]

    def offered(self, kind="Review", date=MONDAY, squeezed=False):
        """Every time that any caller of this type is offered, whenever they can come."""
        wishes = (
            Wish(Booking(name="Caller", type=kind), date, date, not_before=time)
            for time in range(480, 1080, 10)
        )
        offers = (offer for wish in wishes for offer in find_offers(self.workspace, wish))
        return sorted(
            {clock_text(each.time) for each in offers if (each.option.kind == "squeeze") == squeezed}
        )
