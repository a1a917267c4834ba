import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from core import Break, Costs, Duration, Patient, Session, evaluate_times, plan_session
from core.booking.insertions import Insertion, added_costs
from core.files.exports.calendar_file import events_of
from core.files.imports.day_list import read_day_list
from core.files.session_file import decode, encode
from core.history.factors import HistoryInputs, OwnFigures
from core.steps.fill import Wish, book, find_offers, offer_at
from core.steps.shape.mode_change import with_one_mode
from core.steps.sync import amendments, day_sheets, import_listing
from core.workspace.edits.merging import merge
from core.workspace.extras import Extras
from core.workspace.lines import Booking, Place
from core.workspace.list_rows import Listing, ListRow
from core.workspace.past_patients import with_patients_saved
from core.workspace.sessions import DatedSession, Mode
from core.workspace.showing import shown_session, with_session
from core.workspace.solver_inputs import solver_session
from core.workspace.workspace import Workspace
from tests.clinics import world
from tests.clinics.callers import FirstFree, callers, figures
from tests.clinics.desk import FirstOffer
from tests.clinics.exports import CLINICS, date_of, usual_export
from tests.clinics.patterns import learned
from tests.core.steps.fill.books import MORNING, OPEN, TYPES, cancelled, filled, put, ring, slotted
from tests.support import MONDAY, clinic, on


def times_for(workspace, kind, **wishes):
    return [
        (each.time, each.is_a_squeeze_in)
        for each in find_offers(workspace, Wish(Booking(name="X", type=kind), last=MONDAY, **wishes))
    ]


def test_a_template_gives_its_own_places_and_anything_else_is_a_squeeze_in():
    workspace = slotted()
    assert sorted(times_for(workspace, "Long")) == [(540, False), (630, False)]
    workspace = put(put(workspace, "A", "Long", 540), "B", "Long", 630)
    assert times_for(workspace, "Long") == [(570, True)]  # over two short places, and not into the break
    assert not find_offers(workspace, Wish(Booking(name="X", type="Long")))[0].is_a_squeeze_in
    for time in (570, 575, 630):
        assert offer_at(workspace, Booking(name="X", type="Short"), MONDAY, "A", time).is_a_squeeze_in == (
            time != 570
        )


def test_a_cancelled_squeeze_in_gives_back_the_places_that_it_took():
    workspace = slotted()
    squeezed = put(workspace, "A", "Long", 570)
    assert times_for(squeezed, "Short") == [(615, False)]
    assert cancelled(squeezed, "A").diary.on(MONDAY) == workspace.diary.on(MONDAY)


def test_only_the_empty_slots_of_an_export_that_lists_them_are_offered():
    def row(name, time):
        return ListRow(Booking(name=name, type="Short", time=time, told=bool(name)), MONDAY, "A", slot=15)

    listing = Listing((row("Ann", 540), row("Bob", 630)), empty_slots=(row("", 570),))
    workspace = import_listing(clinic(visit_types=TYPES), listing).workspace
    workspace, offer = ring(decode(encode(workspace), ""), "Cy")
    assert (offer.time, offer.is_a_squeeze_in) == (570, False)
    assert all(is_squeezed for _, is_squeezed in times_for(workspace, "Short"))
    assert times_for(cancelled(workspace, "Cy"), "Short") == [(570, False)]


@pytest.mark.parametrize("name", CLINICS)
def test_the_coming_bookings_alone_show_the_template(name):
    truth = CLINICS[name]
    rows = [row for row in usual_export(name)[0] if row["Status"] != "Cancelled" and date_of(row) >= on(-21)]
    listed = (
        ListRow(
            Booking(name=row["Patient"], type=row["Type"], time=world.minutes(row["Time"]), told=True),
            date_of(row),
            row["Clinician"],
            slot=float(row["Slot (min)"]),
        )
        for row in rows
    )
    workspace = import_listing(Workspace(), Listing(tuple(listed))).workspace
    places = {
        (each["clinician"], each["day"], world.minutes(time), kind)
        for each in truth["sessions"]
        for time, kind in each["places"]
    }
    offered = [
        (offer.session.clinician, offer.session.day, offer.time, kind)
        for kind in truth["types"]
        for offer in find_offers(workspace, Wish(Booking(name="X", type=kind)))
        if not offer.is_a_squeeze_in
    ]
    assert len(offered) >= 10 and set(offered) <= places


@pytest.mark.parametrize("seed", range(4))
def test_an_open_book_takes_whole_slots_until_it_is_full_and_quotes_what_happens(seed, set_clock):
    set_clock("2027-02-01 09:00")
    draw = random.Random(seed)
    workspace = slotted(replace(OPEN, end=720, extras=Extras(breaks=(Break(600, 15),), held=(675,))))
    for number in range(30):
        if number % 4 == 3 and shown_session(workspace).bookings:
            workspace = cancelled(workspace, draw.choice(shown_session(workspace).bookings).name)
            continue
        wish, before = (
            Wish(Booking(name=f"P{number}", type=draw.choice(["Short", "Long"])), MONDAY, MONDAY),
            workspace.diary.on(MONDAY)[0],
        )
        taken = {600, 675} | {
            line.time + k for line in before.bookings for k in range(0, int(workspace.slot_of(line)), 15)
        }
        slot = int(workspace.slot_of(wish.booking))
        free = [time for time in range(540, 721 - slot, 15) if not taken & set(range(time, time + slot, 15))]
        offers = [each for each in find_offers(workspace, wish) if not each.is_a_squeeze_in]
        assert {each.time for each in offers} <= set(free) and min(
            (each.time for each in offers), default=0
        ) == min(free, default=0)
        if offers:
            workspace = book(workspace, wish.booking, offer := draw.choice(offers))
            plan = plan_session(solver_session(workspace, shown_session(workspace)))
            assert offer.option.wait == pytest.approx(
                plan.waits[plan.times.index(offer.option.time)], abs=0.1
            )
            if before.bookings and before.mode is Mode.TEMPLATE and number % 4:
                assert offer.option.price == pytest.approx(
                    plan.cost - plan_session(solver_session(workspace, before)).cost, abs=0.5
                )


def test_a_short_visit_leaves_the_last_long_gap():
    workspace = slotted(OPEN)
    for name, kind, time in (("A", "Long", 570), ("B", "Short", 615), ("C", "Short", 645)):
        workspace = put(workspace, name, kind, time)
    assert times_for(workspace, "Short")[:2] == [(630, False), (540, False)]


def test_an_open_book_sizes_the_slot_by_the_patients_own_record_and_says_so():
    history = HistoryInputs(patients=(OwnFigures("7", 9, length=1.9), OwnFigures("8", 9, length=1.2)))
    workspace = slotted(OPEN, history=history)
    slow, usual = (Booking(type="Short", patient_id=each) for each in "78")
    offer = find_offers(workspace, Wish(slow))[0]
    assert (offer.slot, find_offers(workspace, Wish(usual))[0].slot) == (
        30,
        None,
    ) and "30 min" in offer.effect
    workspace = book(workspace, slow, offer)
    assert offer_at(workspace, usual, MONDAY, "A", offer.time + 15).is_a_squeeze_in
    assert [change.slot for change in amendments(workspace)] == [30]
    assert find_offers(slotted(history=history), Wish(slow))[0].slot is None


def test_times_leave_the_template_only_if_they_may_float():
    loose = replace(
        MORNING,
        end=720,
        extras=Extras(),
        lines=tuple(Place(type="Short", time=540 + 40 * k) for k in range(4)),
    )
    for mode in Mode:
        workspace = slotted(loose, own_priorities=True)
        workspace = with_one_mode(workspace, mode)
        for name in "ABCD":
            workspace, _ = ring(workspace, name, last=MONDAY)
        times = {booking.time for booking in shown_session(workspace).bookings}
        assert (times == {540, 580, 620, 660}) == (mode is Mode.TEMPLATE)


@pytest.mark.parametrize("seed", range(3))
def test_where_times_float_every_quote_is_the_change_in_the_plans_cost(seed):
    draw, kinds = random.Random(seed), ["Short"] * 9 + ["Long"] * 3
    workspace = clinic(
        DatedSession("m", "Doctor", MONDAY, 480, 700, lines=tuple(Place(type=kind) for kind in kinds)),
        visit_types=TYPES,
    )
    for number, kind in enumerate(draw.sample(kinds, 9)):
        before = plan_session(solver_session(workspace, shown_session(workspace))).cost
        line = Booking(name=f"P{number}", type=kind)
        if number % 3:
            offer = draw.choice(find_offers(workspace, Wish(line)))
        else:
            offer = offer_at(workspace, line, MONDAY, "", draw.randrange(480, 690, 5))
        workspace = book(workspace, line, offer)
        after = plan_session(solver_session(workspace, shown_session(workspace))).cost
        assert offer.option.price == pytest.approx(after - before, abs=0.005 * after + 0.5)


def test_the_ranking_of_offers_agrees_with_the_exact_engine():
    length, costs, times = Duration(14.01, 6), Costs(), [0, 15, 30, 60]

    def exact(times):
        return evaluate_times(Session((Patient(length, 0.1),) * len(times), 75, 5, costs), sorted(times)).cost

    caller, trials = Patient(length, 0.1), [Insertion(5), Insertion(45), Insertion(15, (1,))]
    others = [replace(caller, time=time) for time in times]
    added = added_costs(Session((caller,), 75, 5, costs), others, caller, trials, days=40_000)
    assert added[:2] == pytest.approx([exact([*times, time]) - exact(times) for time in (5, 45)], abs=0.7)
    assert added[2] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(("name", "is_open"), [("hospital", False), ("physio", False), ("physio", True)])
def test_the_first_offer_can_be_entered_and_beats_the_first_free_slot(name, is_open, set_clock):
    truth = CLINICS[name]
    is_away, rung = world.leave(truth, 7), callers(truth, 14, 7)
    desks = (
        FirstFree(truth, is_open, is_away),
        FirstOffer(truth, is_open, is_away, lambda moment: set_clock(str(moment))),
    )
    before, after = (
        sums[::2] / sums[1::2] for sums in (figures(desk, rung, 14, 3).sum(axis=0) for desk in desks)
    )
    assert np.all(after <= before) and np.any(after < 0.98 * before)


def test_coming_early_is_kept_clear_of_the_clock_the_callers_hours_and_their_other_visits(set_clock):
    workspace = slotted(visit_types=(replace(TYPES[0], early=20), TYPES[1]))
    offer = find_offers(workspace, Wish(Booking(name="X", type="Short"), last=MONDAY, not_before=570))[0]
    assert (offer.time, offer.come_at) == (615, 595)
    assert times_for(put(workspace, "X", "Long", 540), "Short") == [(615, False)]
    set_clock("2027-03-01 09:20")
    assert sorted(times_for(workspace, "Short")) == [(585, False), (615, False)]


def test_the_usual_clinician_comes_first_and_the_earliest_is_still_listed():
    workspace = filled(slotted(who="AB"), who="B")
    known = put(workspace, "Ann Lee", "Long", 540, day=21, who="B")
    first, second = find_offers(known, Wish(Booking(name="LEE, Ann", type="Short")))[:2]
    assert [(each.session.clinician, each.session.date) for each in (first, second)] == [
        ("B", on(7)),
        ("A", on(0)),
    ]
    assert ring(known, "Ann Lee", clinician="A")[1].session.clinician == "A"
    assert ring(known, "Bob Lee")[1].session.date == on(0)


def test_the_log_knows_the_usual_clinician_after_reopening_if_past_patients_are_saved():
    rows = [dict(row) for row in usual_export("hospital")[0]]
    for number, who in enumerate(sorted({row["Clinician"] for row in rows})):
        done = [row for row in rows if row["Status"] == "Completed"]
        for row in [each for each in done if each["Clinician"] == who][:2] + [
            each for each in done if each["Clinician"] != who
        ][-1 - number :][:1]:
            row["Patient ID"] = f"ID-{who}"
    taught = learned(rows)
    assert b"ID-" not in encode(taught)
    workspace = decode(encode(with_patients_saved(taught, True)), "")
    for each in workspace.clinicians:
        wish = Wish(Booking(type="Follow-up", patient_id=f"id-{each.name}"))
        assert find_offers(workspace, wish)[0].session.clinician == each.name


def test_holding_a_place_of_the_template_takes_only_that_place_until_it_is_let_go():
    workspace = put(slotted(), "Ann", "Long", 540)
    before = shown_session(workspace)
    held = with_session(workspace, replace(before, extras=replace(before.extras, held=(585,), held_opens=0)))
    assert sorted(times_for(held, "Short")) == [(570, False), (615, False)]
    assert shown_session(with_session(held, replace(shown_session(held), extras=before.extras))) == before


def test_an_exports_lengths_of_12_minutes_are_its_slots(tmp_path):
    rows = [
        f"{on(7 * week)},{time},{minutes},A,Short,P{week}{time[3:]},Booked"
        for week in range(4)
        for time, minutes in (
            [("09:00", 24), ("09:36", 12)] if week == 0 else [(f"09:{12 * k:02}", 12) for k in range(4)]
        )
    ]
    (path := tmp_path / "export.csv").write_text(
        "\n".join(["Date,Time,Duration,Clinician,Type,Patient,Status", *rows])
    )
    workspace = import_listing(Workspace(), read_day_list(path)).workspace
    assert times_for(workspace, "Short") == [(564, False)]


def test_two_desks_share_an_open_book_without_overlapping_slots():
    base = slotted(OPEN, visit_types=(TYPES[0], replace(TYPES[1], mean=18)))
    mine = put(base, "Ann", "Long", 540)
    assert merge(base, mine, put(base, "Bob", "Short", 555)).conflicts
    merged, conflicts = merge(base, mine, put(base, "Bob", "Short", 570))
    assert not conflicts and {time for time, _ in times_for(merged, "Short")} == {585, 615, 645}
    assert {"Ann", "Bob", "Cy"} == {line.name for line in ring(merged, "Cy")[0].diary.on(MONDAY)[0].bookings}


def test_a_held_slot_goes_only_to_a_visit_that_fits_it():
    workspace = slotted(replace(MORNING, end=675, extras=replace(MORNING.extras, held=(660,))))
    assert times_for(workspace, "Short", not_before=650) == [(660, False)]
    assert times_for(workspace, "Long", not_before=650) == []


@pytest.mark.parametrize("session", [MORNING, OPEN])
def test_a_sheet_has_no_free_place_that_overlaps_a_patient_or_the_end(session):
    workspace = slotted(session)
    dated = workspace.diary.on(on(0))[0]
    patients = (
        Booking(name="Ada", type="Short", time=550, told=True),
        Booking(name="Bo", type="Short", time=635, told=True),
    )
    lines = sorted((*dated.lines, *patients), key=lambda line: line.time or 0)
    workspace = with_session(workspace, replace(dated, lines=tuple(lines)))
    (sheet,) = day_sheets(workspace, [shown_session(workspace)])
    slots = sorted([(600, 615), *((each.time, each.time + each.slot) for each in sheet.appointments)])
    assert sum(each.is_free for each in sheet.appointments) >= 2 and slots[-1][1] <= 660
    assert all(end <= start for (_, end), (start, _) in itertools.pairwise(slots))
    titles = [event.summary for event in events_of([sheet.without_names()])]
    assert titles.count("Short") == 2 and all(
        title.startswith("Free: ") for title in titles if title != "Short"
    )
