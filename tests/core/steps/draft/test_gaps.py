"""Filling the gaps in a roster that was drafted by hand, and the user's say in a draft."""

from collections import Counter
from dataclasses import replace

import pytest

from core.clock import Dates
from core.errors import InputError
from core.files.session_file import decode, encode
from core.people import Clinician, Company
from core.roster.absence import DayPart, Leave
from core.roster.availability import Availability, Preference
from core.roster.draft_inputs import DraftAim, SiteCover
from core.steps import draft as drafting
from core.steps.draft import AlterationKind, breaches_in, draft_roster
from core.steps.fill import Wish, find_offers, offer_at
from core.steps.roster import (
    ClinicianRow,
    given_to,
    needing_cover,
    sessions_in,
    usual_session,
    with_their_own_types,
)
from core.workspace.edits.clinicians import set_clinicians
from core.workspace.edits.demand import with_requests
from core.workspace.edits.merging import merge
from core.workspace.edits.repeating import change_from_now_on
from core.workspace.inputs import Demand, RosterInputs
from core.workspace.lines import Booking
from desktop.printing.roster_copy import RosterCopy
from tests.core.steps.roster.practice import MARCH, appointments, at, booked, practice, turns
from tests.support import on

TEAM = (
    ClinicianRow("Ash", turns(0, 2, 4, 6), room="1"),
    ClinicianRow("Birch", turns(1, 3), room="2"),
    ClinicianRow("Cole", turns(5, 7), room="3"),
)
AWAY = Leave("Ash", on(7), on(18))


def with_inputs(workspace, **inputs):
    return replace(workspace, draft=replace(workspace.draft, **inputs))


def with_rule(workspace, name, **rules):
    clinicians = (replace(each, **rules) if each.name == name else each for each in workspace.clinicians)
    return replace(workspace, clinicians=tuple(clinicians))


def with_leave(workspace, *leave):
    absences = workspace.diary.absences.with_leave([*workspace.diary.absences.leave, *leave])
    return replace(workspace, diary=replace(workspace.diary, absences=absences))


def short_handed(**inputs):
    return with_inputs(with_leave(practice(clinicians=TEAM), AWAY), **inputs)


def takers(draft):
    return Counter(each.session.clinician for each in draft.altered)


def test_gaps_are_shared_evenly_without_any_demand_and_patients_keep_their_times():
    workspace = with_leave(booked(practice(clinicians=TEAM), "Ada", "Ash", 8), AWAY)
    draft = draft_roster(workspace)
    assert draft.aim is DraftAim.GAPS and takers(draft) == {"Birch": 4, "Cole": 4} and not draft.problems
    after = decode(encode(draft.workspace), "drafted")
    assert not needing_cover(sessions_in(after.diary, MARCH)) and not draft_roster(after).proposed
    (date, _, time), (new_date, clinician, new_time) = (
        appointments(each)["Ada"] for each in (workspace, after)
    )
    assert (date, time) == (new_date, new_time) and clinician != "Ash"
    by_hand = workspace
    for each in draft.altered:
        by_hand = given_to(by_hand, [each.before], each.after.clinician)
    assert set(by_hand.diary.between(MARCH)) == set(draft.workspace.diary.between(MARCH))


def test_earlier_covers_contracts_and_requests_for_leave_count():
    workspace = with_leave(short_handed(), Leave("Ash", on(0), on(1)))
    workspace = given_to(workspace, [at(workspace, "Ash", 0), at(workspace, "Ash", 1)], "Birch")
    assert takers(draft_roster(workspace)) == {"Birch": 3, "Cole": 5}
    unequal = with_rule(with_rule(short_handed(), "Birch", contract_hours=36), "Cole", contract_hours=12)
    assert takers(draft_roster(unequal)) == {"Birch": 6, "Cole": 2}
    asking = with_leave(short_handed(), Leave("Cole", on(7), on(18), is_requested=True))
    assert takers(draft_roster(asking)) == {"Birch": 8}


def test_only_offered_hours_are_used_unless_anyone_may_be_asked():
    offer = Availability("Birch", 1, 480, 780, first=on(8), last=on(8))
    draft = draft_roster(short_handed(availability=(offer,)))
    assert [(each.session.clinician, each.session.date) for each in draft.altered] == [("Birch", on(8))]
    assert "Birch and Cole have not offered those hours" in draft.problems[0]
    day_off = Availability("Cole", 0, 0, 1440, Preference.NEVER)
    draft = draft_roster(short_handed(availability=(offer, day_off), asks_anyone=True))
    assert [each.date for each in draft.uncovered] == [on(7), on(14)] and len(draft.problems) == 1
    assert "Monday 09:00 (8 Mar, 15 Mar): Cole cannot work then" in draft.problems[0]


def test_the_session_with_patients_is_covered_first_and_the_remedy_that_is_named_works():
    workspace = with_leave(
        booked(practice(clinicians=TEAM[:2]), "Ada", "Ash", 10), Leave("Ash", on(9), on(10))
    )
    draft = draft_roster(with_rule(workspace, "Birch", most_days=3))
    assert [each.session.date for each in draft.altered] == [on(10)]
    assert draft.problems[0].endswith(
        "Birch works at most 3 days a week. To cover it, allow Birch 4 days a week."
    )
    assert not draft_roster(with_rule(workspace, "Birch", most_days=4)).uncovered


def test_the_half_of_a_day_that_leave_takes_is_covered_alone():
    workspace = practice(clinicians=TEAM)
    diary = change_from_now_on(workspace.diary, replace(at(workspace, "Ash", 2), end=1020)).diary
    workspace = with_leave(replace(workspace, diary=diary), Leave("Ash", on(9), on(9), DayPart.AFTERNOON))
    after = draft_roster(workspace).workspace
    assert at(after, "Ash", 9).hours == (540, 780) and at(after, "Birch", 9, morning=False).hours == (
        780,
        1020,
    )


def test_a_least_gets_new_sessions_in_the_clinics_usual_hours():
    workspace = with_inputs(practice(clinicians=TEAM), weeks=2, first=on(0), cover=(0,) * 8 + (1,) + (0,) * 5)
    workspace = with_inputs(workspace, site_cover=(SiteCover("Branch", 1),))
    assert set(breaches_in(workspace, Dates(on(0), on(13))).of_dates) == {on(0), on(4), on(7), on(11)}
    draft = draft_roster(workspace)
    assert [(each.session.date, each.session.site) for each in draft.altered] == [
        (on(4), "Branch"),
        (on(11), "Branch"),
    ]
    assert all(each.session.lines and each.session.breaks for each in draft.altered)
    assert not breaches_in(draft.workspace, draft.dates).of_dates


def test_a_refused_change_is_left_out_and_drafting_again_finds_another_way():
    workspace = short_handed()
    first = draft_roster(workspace)
    refused = first.altered[0]
    workspace = decode(encode(drafting.with_changes_refused(workspace, first, [refused])), "saved")
    without = draft_roster(workspace)
    assert [each.id for each in without.uncovered] == [refused.session.id] and len(without.altered) == 7
    assert (
        draft_roster(drafting.with_changes_refused(workspace, without, [refused], False)).altered
        == first.altered
    )
    again = draft_roster(drafting.drafted_again(workspace))
    assert not again.uncovered and at(again.workspace, refused.session.clinician, 7) is None
    after_applying = draft_roster(drafting.with_the_draft_applied(workspace, without))
    assert [each.session.clinician != refused.session.clinician for each in after_applying.proposed] == [True]


def test_a_locked_change_is_in_the_roster_and_the_rest_is_drafted_around_it():
    workspace = short_handed()
    first = draft_roster(workspace)
    locked = drafting.with_a_change_locked(workspace, first, first.altered[0])
    again = draft_roster(locked)
    assert at(locked, first.altered[0].session.clinician, 7).locked and len(again.proposed) == 7
    assert {each.change for each in again.proposed} == {AlterationKind.COVERED} and not again.uncovered


def test_rules_and_refusals_follow_a_renaming_and_two_desks_keep_both_of_theirs():
    base = short_handed()
    mine = with_inputs(
        with_rule(base, "Cole", needs=Company(("Birch",))), site_cover=(SiteCover("North", 1),)
    )
    theirs = with_inputs(with_rule(base, "Cole", most_days=3), site_cover=(SiteCover("South", 2),))
    theirs = drafting.with_changes_refused(theirs, draft := draft_roster(base), draft.altered)
    theirs = set_clinicians(
        theirs, [each.renamed(each.name.replace("Birch", "Beech")) for each in theirs.clinicians]
    )
    both = merge(base, mine, theirs).workspace
    assert (both.clinician("Cole").needs.names, both.clinician("Cole").most_days) == (("Beech",), 3)
    assert {each.site for each in both.draft.site_cover} == {"North", "South"}
    assert {each.clinician for each in both.draft.refused} == {"Beech", "Cole"}


def test_someone_who_is_left_without_their_company_gets_it_or_is_named():
    trainee = ClinicianRow("Reg", turns(0, 2), room="4")
    workspace = with_rule(
        with_leave(practice(clinicians=(*TEAM, trainee)), AWAY), "Reg", needs=Company(("Ash", "Birch"))
    )
    draft = draft_roster(with_rule(workspace, "Birch", most=2))
    assert draft.problems[0].startswith(
        "Reg needs Ash or Birch present, and lacks that (8 Mar, 9 Mar, 15 Mar, 16 Mar)"
    )
    assert "Allow Birch 4 sessions a week" in draft.problems[0]
    assert not breaches_in(draft_roster(workspace).workspace, MARCH).of_sessions

    with_a_nurse = replace(
        practice(clinicians=TEAM),
        clinicians=(*practice(clinicians=TEAM).clinicians, Clinician("Nurse", most_places=0)),
    )
    with_a_nurse = with_rule(with_a_nurse, "Cole", needs=Company(("Nurse",)))
    draft = draft_roster(with_inputs(with_a_nurse, first=on(0), weeks=1))
    assert [
        (each.session.clinician, each.session.date, each.session.is_assisting) for each in draft.altered
    ] == [
        ("Nurse", on(2), True),
        ("Nurse", on(3), True),
    ]


def test_cover_by_hand_names_the_rule_that_it_would_break():
    workspace = with_rule(with_rule(short_handed(), "Birch", most_days=2), "Cole", most_places=0)
    gaps = [at(workspace, "Ash", day) for day in (7, 9)]
    assert drafting.objections_to(workspace, gaps[:1], ["Birch", "Cole"]) == {"Cole": "Cole has another role"}
    assert drafting.objections_to(workspace, gaps, ["Birch"]) == {
        "Birch": "Birch works at most 2 days a week"
    }


def test_a_session_that_only_gains_a_site_is_edited_and_not_closed():
    workspace = with_requests(practice(clinicians=TEAM[1:2]), "Review", 7)
    rows = tuple(Availability("Birch", day, 810, 1020, site="Main") for day in (0, 1))
    draft = draft_roster(with_inputs(workspace, by=DraftAim.SCRATCH, availability=rows, weeks=2))
    assert {each.site for each in draft.sessions} == {"Main"} and AlterationKind.OPENED not in {
        each.change for each in draft.altered
    }
    assert "present usual week then comes back" in draft.cautions[-1]


def test_a_session_that_is_added_or_laid_out_by_hand_keeps_to_its_clinicians_most():
    workspace = with_rule(with_rule(practice(clinicians=TEAM), "Birch", most_places=5), "Cole", most_places=0)
    assert breaches_in(workspace, MARCH).of_sessions
    assert len(usual_session(workspace, "Birch", on(4), False).lines) == 5
    assert usual_session(workspace, "Cole", on(4), False).is_assisting
    theirs = [each for each in sessions_in(workspace.diary, MARCH) if each.clinician != "Ash"]
    mended = with_their_own_types(workspace, theirs)
    assert not breaches_in(mended, MARCH).of_sessions
    assert not find_offers(mended, Wish(Booking(name="Ada", type="Review"), on(0), on(20), clinician="Cole"))


def test_a_duty_takes_no_bookings_and_makes_a_gap_of_the_session_under_it():
    teaching = Availability("Ash", 0, 480, 780, duty="Teaching", first=on(7), last=on(7))
    workspace = with_inputs(booked(practice(clinicians=TEAM), "Ada", "Ash", 7), availability=(teaching,))
    caller = Booking(name="Bo", type="Review")
    assert not find_offers(workspace, Wish(caller, on(7), on(7), clinician="Ash"))
    with pytest.raises(InputError, match="Ash has Teaching"):
        offer_at(workspace, caller, on(7), "Ash", 600)
    after = draft_roster(workspace).workspace
    assert appointments(after)["Ada"][1] != "Ash" and not breaches_in(after, MARCH).of_sessions
    assert [each.covering_for for each in after.diary.on(on(7)) if each.bookings] == ["Ash"]
    assert "Teaching (08:00–13:00)" in str(RosterCopy(after, MARCH).as_grid(plain_dates=True).rows)


def test_sessions_without_a_site_are_at_the_usual_one_and_that_is_said():
    offers = (
        Availability("Birch", 0, 540, 750, site="Riverside"),
        Availability("Cole", 0, 540, 750, site="Main"),
    )
    draft = draft_roster(short_handed(availability=offers))
    assert takers(draft) == {"Cole": 2} and "taken to be at Main" in draft.cautions[0]
    assert takers(draft_roster(short_handed(availability=offers, usual_site="Riverside"))) == {"Birch": 2}


def test_gaps_are_filled_just_for_the_dates_asked_and_refusals_outlast_another_aim():
    workspace = drafting.drafted_by(short_handed(), DraftAim.GAPS, Dates(on(0), on(8)))
    draft = draft_roster(workspace)
    assert [each.session.date for each in draft.altered] == [
        on(7),
        on(8),
    ] and "6 more sessions" in draft.notes[0]
    refused = drafting.with_changes_refused(workspace, draft, draft.altered)
    assert drafting.drafted_by(refused, DraftAim.TARGET).draft.refused == refused.draft.refused


def test_a_new_usual_week_keeps_covers_and_makes_no_second_gap():
    workspace = with_leave(booked(practice(clinicians=TEAM), "Ada", "Ash", 7), AWAY)
    workspace = given_to(workspace, [at(workspace, "Ash", 8)], "Birch")
    rows = tuple(Availability("Ash", day, 540, 750 if day else 780) for day in range(4))
    inputs = {"by": DraftAim.SCRATCH, "exact_places": True, "availability": rows, "uses_present_hours": False}
    demand = Demand("Review", 40 + 4 * 4), Demand("New", 8), Demand("Phone", 24)
    after = draft_roster(replace(with_inputs(workspace, **inputs), roster=RosterInputs(demand))).workspace
    assert at(after, "Ash", 0).end == 780 and at(after, "Ash", 7).bookings
    assert at(after, "Birch", 8).covering_for == "Ash" and at(after, "Ash", 8) is None


def test_a_date_that_a_new_weekly_session_must_skip_is_said():
    rows = (
        Availability("Birch", 4, 540, 750),
        Availability("Birch", 4, 480, 780, duty="Audit", first=on(11), last=on(11)),
    )
    workspace = with_inputs(with_requests(practice(clinicians=TEAM[1:2]), "Review", 14), availability=rows)
    draft = draft_roster(workspace)
    assert not draft.is_dated and [each.date for each in draft.skipped] == [on(11)]
    assert any("skip some dates" in each for each in draft.cautions) and at(draft.workspace, "Birch", 18)


def test_every_date_that_nobody_can_help_is_named():
    workspace = with_inputs(practice(clinicians=TEAM), cover=(0,) * 10 + (1, 0, 0, 0), last=on(27))
    workspace = with_inputs(workspace, availability=(Availability("Ash", 0, 540, 750),))
    (problem,) = draft_roster(workspace).problems
    assert "Saturday morning" in problem and "(6 Mar, 13 Mar, 20 Mar, 27 Mar)" in problem


def test_a_duty_and_the_session_that_it_displaces_are_not_both_counted_as_hours():
    workspace = with_inputs(
        practice(clinicians=TEAM), availability=(Availability("Ash", 0, 540, 750, duty="Admin"),)
    )
    breaches = breaches_in(with_rule(workspace, "Ash", most_hours=14), MARCH).of_sessions
    assert {text for texts in breaches.values() for text in texts} == {"Ash has Admin then."}
    assert len(breaches) == 5


def test_a_cover_says_at_which_site_it_is():
    rows = Availability("Ash", 0, 540, 750, site="Branch"), Availability("Cole", 0, 540, 750)
    draft = draft_roster(short_handed(availability=rows))
    covers = [each for each in sessions_in(draft.workspace.diary, MARCH) if each.covering_for]
    assert [(each.clinician, each.site) for each in covers] == [("Cole", "Branch")] * 2


def test_whoever_may_be_asked_keeps_company_at_any_site():
    workspace = with_inputs(
        practice(clinicians=TEAM),
        availability=(Availability("Ash", 0, 540, 750, site="Branch", needs=Company(("Cole",))),),
        asks_anyone=True,
        usual_site="",
        last=on(4),
    )
    draft = draft_roster(workspace)
    assert [(each.session.clinician, each.session.site) for each in draft.altered] == [("Cole", "Branch")]
    assert not draft.problems


@pytest.mark.parametrize("locked_day", range(4))
def test_another_session_gives_way_where_the_one_that_would_end_is_locked(locked_day):
    workspace = with_requests(with_rule(practice(clinicians=TEAM), "Ash", most_days=3), "Review", 5)
    locked = replace(at(workspace, "Ash", 7 + locked_day), locked=True)
    workspace = replace(workspace, diary=workspace.diary.with_sessions([locked]))
    draft = draft_roster(with_inputs(workspace, by=DraftAim.TARGET, weeks=3, first=on(0)))
    days = Counter((each.date - on(0)).days // 7 for each in draft.sessions if each.clinician == "Ash")
    assert days == {0: 3, 1: 3, 2: 3} and locked in draft.sessions


def test_an_empty_session_gives_way_to_a_site_that_would_be_short_in_that_week():
    rows = (
        *(Availability("Ash", day, 540, 750, site="Main") for day in (0, 1)),
        Availability("Ash", 2, 540, 750, site="Branch", first=on(9), last=on(9)),
        Availability("Birch", 0, 810, 1020, site="Branch"),
    )
    team = ClinicianRow("Ash", turns(0, 2)), ClinicianRow("Birch", turns(1))
    workspace = with_leave(practice(clinicians=team), Leave("Birch", on(7), on(7)))
    workspace = with_requests(with_rule(workspace, "Ash", most=2), "Review", 200)
    inputs = {"by": DraftAim.SCRATCH, "weeks": 3, "first": on(0), "site_cover": (SiteCover("Branch", 1),)}
    draft = draft_roster(with_inputs(workspace, availability=rows, **inputs))
    theirs = [each.site for each in draft.sessions if each.clinician == "Ash" and on(7) <= each.date < on(14)]
    assert sorted(theirs) == ["Branch", "Main"] and not draft.misses_a_rule


def test_a_table_erases_no_limit_that_it_does_not_state():
    workspace = with_rule(with_inputs(practice(clinicians=TEAM), by=DraftAim.SCRATCH), "Ash", least=2, most=4)
    ash = drafting.with_availability(workspace, [Availability("Ash", 0, 540, 750)], [Clinician("Ash")])
    assert (ash.clinician("Ash").least, ash.clinician("Ash").most) == (2, 4)


def test_a_steady_clinic_gets_no_sessions_just_because_some_hours_are_offered_by_date():
    offers = tuple(Availability("Cole", day, 540, 750, first=on(0), last=on(60)) for day in (0, 1, 4))
    workspace = short_handed(availability=offers, by=DraftAim.TARGET)
    places = sum(series.session.mix["Review"] for series in workspace.diary.pattern)
    draft = draft_roster(with_requests(workspace, "Review", 0.88 * places))
    assert draft.is_dated and not draft.altered


def test_a_usual_week_says_what_leave_will_do_to_it():
    rows = Availability("Ash", 4, 540, 750), Availability("Cole", 0, 540, 750, needs=Company(("Ash",)))
    workspace = with_rule(short_handed(availability=rows, by=DraftAim.TARGET), "Ash", least=5)
    session = replace(usual_session(workspace, "Cole", on(7), True), id="by hand")
    workspace = replace(workspace, diary=workspace.diary.with_sessions([session]))
    cautions = draft_roster(with_requests(workspace, "Review", 5)).cautions
    assert cautions[0] == "Still to sort out (8 Mar): Cole needs Ash present."
    assert "cover is then needed for 10 sessions" in cautions[1]


def test_no_time_is_offered_beyond_a_clinicians_most_patients():
    workspace = booked(practice(clinicians=TEAM[:1]), "Ada", "Ash", 1)

    def dates_offered(most):
        wish = Wish(Booking(name="Bo", type="Review"), first=on(1), last=on(2))
        offers = find_offers(with_rule(workspace, "Ash", most_places=most), wish)
        return {each.session.date for each in offers}

    assert dates_offered(2) == {on(1), on(2)} and dates_offered(1) == {on(2)}
