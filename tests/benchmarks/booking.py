"""Offers and bookings over 8 weeks of 10 clinicians."""

from dataclasses import replace

from core.arrays import load_scipy
from core.clock import ONE_DAY, ONE_WEEK
from core.history.factors import HistoryInputs, OwnFigures
from core.steps.fill import Wish, book, find_offers, offer_at
from core.workspace.lines import Booking
from core.workspace.modes import in_slots
from tests.benchmarks.large_roster import large_clinic
from tests.benchmarks.measure import report, seconds


def offers():
    load_scipy()
    workspace = large_clinic(weeks=8, clinicians=10)
    workspace = replace(workspace, history=HistoryInputs(patients=(OwnFigures("7", 9, length=1.5),)))
    full = workspace.diary.with_each_session(
        lambda each: replace(each, lines=each.bookings, end=each.start + 195)
    )
    last = workspace.view.date + 8 * ONE_WEEK - ONE_DAY
    caller = Booking(name="Ida Quill", type="New")
    for name, clinic, wish in (
        ("Offers over 8 weeks of 10 clinicians", workspace, Wish(caller, last=last)),
        ("  for a caller with their own record", workspace, Wish(replace(caller, patient_id="7"), last=last)),
        (
            "  for Thursday afternoons",
            workspace,
            Wish(caller, last=last, weekdays=frozenset([3]), not_before=900),
        ),
        ("  when no place is free", replace(workspace, diary=full), Wish(caller, last=last)),
    ):
        report(name, seconds(lambda clinic=clinic, wish=wish: find_offers(clinic, wish)), "s", 0.3)
    offer = find_offers(workspace, Wish(caller))[0]

    def book_at_a_named_time():
        book(
            workspace,
            caller,
            offer_at(workspace, caller, offer.session.date, offer.session.clinician, offer.time),
        )

    report("A booking at a named time, priced again", seconds(book_at_a_named_time), "s", 0.1)

    slotted = replace(workspace, diary=workspace.diary.with_each_session(in_slots))
    report(
        "Offers in that clinic, as an open book of slots",
        seconds(lambda: find_offers(slotted, Wish(caller))),
        "s",
        0.3,
    )
    for name, clinic in (("where times float", workspace), ("in slots", slotted)):
        series = Wish(caller, visits=6)
        assert len(find_offers(clinic, series)[0].visits) == 6
        report(
            f"A series of six, {name}",
            seconds(lambda clinic=clinic, wish=series: find_offers(clinic, wish)),
            "s",
            1,
        )
