"""All the rules together, against a checker that shares no code with the draft, and against enumeration."""

import itertools
import random
import re
from collections import Counter
from dataclasses import replace

import pytest

from core.clock import Dates
from core.files.session_file import decode, encode
from core.roster.absence import Leave
from core.roster.draft_inputs import DraftAim
from core.steps.draft import breaches_in, draft_roster
from core.steps.roster import needing_cover, sessions_in
from core.workspace.lines import Place
from core.workspace.sessions import DatedSession, Status
from tests.core.steps.draft import checker
from tests.core.steps.draft.random_clinics import plain, random_clinic, workspace_of
from tests.support import on, trials

AIMS = {"exact": {}, "scratch": {"exact_places": False}, "target": {"by": "target"}}


def running(workspace, dates):
    return [each for each in sessions_in(workspace.diary, dates) if each.status is Status.OPEN]


def every_offer(clinic):
    return [
        row | {"places": {}} for date in checker.dates_of(clinic) for row in checker.rows_on(clinic, date)
    ]


def every_roster(clinic):
    offers = every_offer(clinic)
    subsets = (
        list(itertools.compress(offers, picks)) for picks in itertools.product((0, 1), repeat=len(offers))
    )
    return [sessions for sessions in subsets if not checker.broken(clinic, sessions)]


def small_clinic(seed):
    clinics = (
        random_clinic(1000 * seed + tries, doctors=3, rows_each=3, weeks=1, days=2) for tries in range(1000)
    )
    return next(each | {"leave": []} for each in clinics if 7 <= len(every_offer(each)) <= 10)


@pytest.mark.parametrize("aim", AIMS)
@pytest.mark.parametrize("seed", range(trials(12)))
def test_a_draft_keeps_every_rule_and_names_any_least_that_it_misses(seed, aim):
    clinic = random_clinic(seed)
    draft = draft_roster(workspace_of(clinic, **AIMS[aim]))
    reopened = decode(encode(draft.workspace), "drafted")
    sessions = running(reopened, draft.dates)
    assert sessions == list(draft.sessions) and sessions
    assert not checker.broken(clinic, plain(sessions))
    said = " ".join(draft.problems)
    for subject in checker.missed(clinic, plain(sessions)):
        assert re.search(
            "(morning|afternoon) needs at least"
            if subject == "cover"
            else f"{subject} (needs|works) at least",
            said,
        )
    assert not breaches_in(reopened, draft.dates).of_sessions
    for one, other in itertools.combinations([each for each in sessions if each.room], 2):
        assert one.room != other.room or one.date != other.date or not one.hours.overlaps(other.hours)
    assert all(f"{kind} place" in said for kind in draft.unmet)
    if aim == "exact":
        placed = sum((each.mix for each in sessions), Counter(draft.unmet))
        assert (placed["Follow-up"], placed["New"]) == tuple(3 * each for each in clinic["demand"])


@pytest.mark.parametrize("seed", range(trials(12)))
def test_filling_gaps_breaks_no_rule_that_the_leave_had_not_broken(seed):
    clinic = random_clinic(seed, doctors=5, rows_each=12)
    drafted = draft_roster(workspace_of(clinic, exact_places=False)).workspace
    absent = Counter(
        each.clinician for each in drafted.diary.sessions if each.clinician != "Nurse"
    ).most_common(1)[0][0]
    clinic["leave"].append((absent, on(0), on(20)))
    absences = drafted.diary.absences.with_leave([Leave(*spell) for spell in clinic["leave"]])
    before = replace(
        drafted,
        diary=replace(drafted.diary, absences=absences),
        draft=replace(drafted.draft, by=DraftAim.GAPS),
    )
    draft = draft_roster(before)
    was, now = (plain(running(each, draft.dates)) for each in (before, draft.workspace))
    assert all(each in now for each in was)
    new = [each for each in now if each not in was]
    assert checker.broken(clinic, now, new) <= checker.broken(clinic, was, [])
    left = needing_cover(sessions_in(draft.workspace.diary, draft.dates))
    assert {each.id for each in left} == {each.id for each in draft.uncovered} == draft.why_uncovered.keys()


@pytest.mark.parametrize("seed", range(trials(15)))
def test_the_month_marks_just_the_rosters_that_the_checker_faults(seed):
    clinic, draw = random_clinic(seed, weeks=1), random.Random(seed)
    workspace, offers = workspace_of(clinic), every_offer(clinic)
    for _ in range(25):
        picked = draw.sample(offers, draw.randint(1, 4))
        sessions = [
            DatedSession(
                clinician=each["who"],
                date=each["date"],
                start=each["start"],
                end=each["end"],
                site=each["site"],
                lines=(Place(type="Follow-up"),) * (0 if each["who"] == "Nurse" else draw.choice([2, 2, 4])),
                is_assisting=each["who"] == "Nurse",
            )
            for each in picked
        ]
        faults = checker.broken(clinic, plain(sessions))
        if "two places" not in faults:  # which the month marks as a clash
            edited = replace(workspace, diary=workspace.diary.with_sessions(sessions))
            assert bool(breaches_in(edited, Dates(on(0), on(6))).of_sessions) == bool(faults), faults


@pytest.mark.parametrize("seed", range(trials(15)))
def test_a_small_draft_misses_as_little_and_places_as_many_as_enumeration(seed):
    """Cover counts double against a clinician's own least, and both come before places."""
    clinic = small_clinic(seed) | {"demand": (80, 0)}

    def score(sessions, places):
        missed = checker.missed(clinic, sessions)
        return missed.total() + missed["cover"] + missed["North"], -places

    def holds(session):
        most = min(session.get("most places", 99), clinic["people"][session["who"]].get("most places", 99))
        return min(int((session["end"] - session["start"]) / (12 * 0.92)), most)

    best = min(score(sessions, sum(map(holds, sessions))) for sessions in every_roster(clinic))
    draft = draft_roster(workspace_of(clinic))
    assert score(plain(draft.sessions), sum(len(each.lines) for each in draft.sessions)) == best


@pytest.mark.parametrize("seed", range(trials(15)))
def test_as_many_gaps_are_covered_as_enumeration_can(seed):
    draw, clinic = random.Random(seed), small_clinic(seed) | {"cover": {}, "site cover": {}}
    for person in clinic["people"].values():
        person.pop("least", None)
    offers = [each for each in every_offer(clinic) if each["who"] != "Nurse"]
    gaps = [
        each | {"places": {"Follow-up": draw.randint(2, 4)}}
        for each in draw.sample(offers, min(4, len(offers)))
    ]
    clinic["people"]["Dr Gone"] = {}

    def is_possible(covers):
        """Someone who needs company may get a new session for it."""
        helpers = [
            each
            for each in every_offer(clinic)
            if any(each["who"] in p.get("needs", ()) for p in clinic["people"].values())
        ]
        extras = (
            extra for count in range(len(helpers) + 1) for extra in itertools.combinations(helpers, count)
        )
        return any(not checker.broken(clinic, [*covers, *extra]) for extra in extras)

    def takers(gap):
        theirs = (
            {key: gap[key] for key in ("date", "start", "end", "site", "places")} | {"who": name}
            for name in clinic["people"]
        )
        return [None, *(each for each in theirs if checker.broken(clinic, [each]) <= {"needs"})]

    ways = sorted(
        (list(filter(None, way)) for way in itertools.product(*map(takers, gaps))), key=len, reverse=True
    )
    best = len(next(filter(is_possible, ways)))
    workspace = workspace_of(clinic, by="gaps")
    sessions = [
        DatedSession(
            clinician="Dr Gone",
            date=gap["date"],
            start=gap["start"],
            end=gap["end"],
            site=gap["site"],
            lines=(Place(type="Follow-up"),) * gap["places"]["Follow-up"],
            status=Status.NEEDS_COVER,
        )
        for gap in gaps
    ]
    draft = draft_roster(replace(workspace, diary=workspace.diary.with_sessions(sessions)))
    assert len(gaps) - len(draft.uncovered) == best and not checker.broken(clinic, plain(draft.sessions))


@pytest.mark.parametrize("seed", range(8, 8 + trials(6)))
def test_dated_weeks_that_were_drafted_for_the_requests_are_not_drafted_twice(seed):
    first = draft_roster(workspace_of(random_clinic(seed), by="target", first=on(28)))
    assert first.is_dated and first.altered and not draft_roster(first.workspace).altered


@pytest.mark.parametrize("seed", range(8, 8 + trials(6)))
def test_one_off_sessions_count_towards_the_requests_whatever_their_hours(seed):
    clinic = random_clinic(seed)
    by_hand = draft_roster(workspace_of(clinic)).workspace  # exact places, for just the requests
    from_nothing = draft_roster(workspace_of(clinic, by="target"))
    topped_up = draft_roster(replace(by_hand, draft=replace(by_hand.draft, by=DraftAim.TARGET)))
    had, needed, has = (
        sum(len(each.lines) for each in sessions)
        for sessions in (topped_up.present, from_nothing.sessions, topped_up.sessions)
    )
    assert had <= has <= 1.1 * max(had, needed) and not topped_up.unmet.keys() - from_nothing.unmet.keys()


@pytest.mark.parametrize("seed", range(8, 8 + trials(6)))
def test_dated_weeks_from_scratch_over_a_usual_week_keep_their_sessions_when_drafted_again(seed):
    clinic = random_clinic(seed)
    weekly = [row for row in clinic["rows"] if not {"from", "until", "cycle", "nth"} & set(row)]
    usual = draft_roster(workspace_of(clinic | {"rows": weekly, "weeks": None})).workspace.diary
    workspace = workspace_of(clinic, exact_places=False)
    first = draft_roster(replace(workspace, diary=replace(workspace.diary, pattern=usual.pattern)))
    again = draft_roster(first.workspace)
    assert usual.pattern and first.altered and not again.altered
