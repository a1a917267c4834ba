"""Putting a learned clinic into the workspace: its visit types, clinicians, pattern, leave and holidays."""

from collections.abc import Container, Hashable, Iterable, Iterator
from dataclasses import replace

from core.clinic import Costs
from core.clock import coming_monday
from core.people import Clinician, VisitType
from core.roster.absence import Leave
from core.roster.draft_inputs import DraftAim
from core.session.rules import Rule, RuleKind
from core.steps.learn.clinic import LearnedClinic
from core.steps.learn.lessons import with_lessons
from core.workspace.diary import Diary
from core.workspace.edits.demand import with_demand
from core.workspace.edits.holidays import with_holidays_around_patients
from core.workspace.edits.repeating import stop_repeating
from core.workspace.identity import name_key
from core.workspace.past_patients import with_patients_saved
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession, Mode
from core.workspace.solver_inputs import current_rule, solver_session
from core.workspace.workspace import View, Workspace

# Those of a session's `Extras` that say how it runs. The others, such as breaks, say how it is booked.
_LEARNED_EXTRAS = (
    "late_start",
    "late_start_sd",
    "unavoidable_delay",
    "turnaround",
    "turnaround_sd",
    "arrival_offset",
    "arrival_sd",
    "clinicians",
    "team",
    "is_a_named_list",
    "walk_ins",
    "overbooked",
    "hurry",
    "in_arrival_order",
    "work_up",
    "has_work_ups",
)


def set_up_from(workspace: Workspace, clinic: LearnedClinic) -> Workspace:
    """The workspace with the clinic's figures, and its pattern in place of those clinicians' own.

    Dates that have patients stay as they are, and no leave is put over them. The aim becomes shorter waits
    with nothing worse, unless the user has set priorities.
    """
    known = {clinician.name for clinician in workspace.clinicians}
    workspace = with_lessons(workspace, clinic.lessons, clinic.has_status, with_punctuality=False)
    corrected = {name.casefold(): kind for name, kind in clinic.corrected_types.items()}
    learned_types = {kind.name.casefold(): kind for kind in clinic.types}
    types = tuple(
        _as_corrected(
            _with_habits(kind, learned_types.get(kind.name.casefold())), corrected.get(kind.name.casefold())
        )
        for kind in workspace.visit_types
    )
    history = workspace.history
    history = replace(
        history,
        cancellations=history.cancellations if clinic.cancellations is None else clinic.cancellations,
        clinic_cancellations=clinic.clinic_cancellations,
        withdrawn=clinic.withdrawn,
        weeks_away=history.weeks_away if clinic.weeks_away is None else clinic.weeks_away,
        no_shows_by_lead=clinic.no_shows_by_lead,
        late_cancellations=clinic.late_cancellations,
        doubt=clinic.doubt,
        corrections=clinic.corrections,
        mismatch=" ".join(clinic.check.reasons),
    )
    workspace = replace(workspace, visit_types=types, history=history)
    workspace = with_patients_saved(workspace, clinic.save_patients)
    if clinic.chosen_holidays is not None:
        workspace = with_holidays_around_patients(workspace, clinic.chosen_holidays)
    if not clinic.pattern:
        return workspace
    workspace = replace(
        workspace,
        own_priorities=workspace.own_priorities and workspace.costs != Costs(),
        draft=replace(workspace.draft, by=DraftAim.TARGET),
        template=replace(workspace.template, step=workspace.template.step or 5.0),
    )
    workspace, names = _with_clinicians(workspace, clinic, known)
    pattern = [
        replace(series, session=_in_our_words(workspace, series.session, names)) for series in clinic.pattern
    ]
    if workspace.diary.mode_for_new_sessions == (Mode.FLOATING, True):
        pattern = [replace(series, session=_floating(series.session)) for series in pattern]
    pattern += [each for series in pattern for each in _for_the_team(series)]
    since = min(series.repeat.first or coming_monday() for series in pattern)
    diary, learned = workspace.diary, {series.session.clinician for series in pattern}
    members = {
        name for old in diary.pattern if old.session.clinician in learned for name in old.session.extras.team
    }
    for old in workspace.diary.pattern:
        if old.session.clinician in learned or (
            old.session.is_assisting and old.session.clinician in members
        ):
            diary = stop_repeating(diary, old, since).diary
    booked = [session for session in diary.sessions if session.date >= since]
    diary = _around_the_booked(diary, pattern, booked, one_offs=workspace.diary.stored.keys())
    holidays = diary.absences.holidays or ("" if booked else clinic.holidays)
    # Those who are not among the names were unticked.
    leave = [spell for spell in clinic.leave_beside(holidays) if spell.clinician in names]
    leave = [
        replace(spell, clinician=names[spell.clinician]) if spell.clinician else spell for spell in leave
    ]
    leave = [
        spell
        for spell in leave
        if spell not in diary.absences.leave and not _is_over_a_patient(spell, booked)
    ]
    absences = diary.absences.with_leave([*diary.absences.leave, *leave]).with_holidays(holidays)
    workspace = replace(
        workspace, view=View(max(since, coming_monday())), diary=replace(diary, absences=absences)
    )
    return _with_use_of_places(workspace, clinic)


def _with_use_of_places(workspace: Workspace, clinic: LearnedClinic) -> Workspace:
    """Return the workspace with the days that each type books ahead, and how far its places fill."""
    for name, days in clinic.chosen_days.items():
        workspace = with_demand(workspace, _type_named(workspace, name), lead=days)
    records = workspace.list_records
    for name, share in clinic.filled.items():
        lessons = records.lessons_of(_type_named(workspace, name))
        if share != lessons.filled:
            records = records.with_lessons(replace(lessons, filled=share))
    return replace(workspace, list_records=records)


def is_clinic_of(workspace: Workspace, clinic: LearnedClinic) -> bool:
    """Whether the workspace has this clinic already: sessions of one of its clinicians, with its types."""
    types = {kind.name.casefold() for kind in clinic.visit_types}
    names = {name_key(series.session.clinician) for series in clinic.pattern}
    for session in (series.session for series in workspace.diary.pattern):
        ours = {name_key(session.clinician), name_key(workspace.clinician(session.clinician).exported_as)}
        is_theirs = "" in names or (ours - {""}) & names
        if is_theirs and any(kind.casefold() in types for kind in session.full_mix):
            return True
    return False


def unlike_the_records(pattern: Iterable[PatternSession], clinic: LearnedClinic) -> set[str]:
    """Return the ids of those timed series that have hours or a template which the log lacks."""

    def hours(session: DatedSession) -> Hashable:
        return session.day, session.start, session.end

    def traits(session: DatedSession) -> Hashable:
        return hours(session), tuple((line.time, line.type.casefold()) for line in session.lines)

    def as_an_open_book(session: DatedSession) -> Hashable:
        return hours(session), tuple(sorted(place.type.casefold() for place in session.all_places))

    learned = [series.session for series in clinic.pattern]
    known, open_books = (
        set(map(traits, learned)),
        {as_an_open_book(each) for each in learned if each.mode is Mode.OPEN_BOOK},
    )
    return {
        series.id
        for series in pattern
        if traits(series.session) not in known and as_an_open_book(series.session) not in open_books
    }


def _for_the_team(series: PatternSession) -> Iterator[PatternSession]:
    """Yield a session for each named member of a team, so that the roster shows them at work."""
    session = series.session
    for name in session.extras.team:
        theirs = DatedSession(
            clinician=name,
            date=session.date,
            start=session.start,
            end=session.end,
            site=session.site,
            mode=Mode.TEMPLATE,
            is_assisting=True,
        )
        yield replace(series, session=theirs)


def _with_habits(kind: VisitType, learned: VisitType | None) -> VisitType:
    if learned is None:
        return kind
    return replace(kind, work_up=learned.work_up, usual_lead=learned.usual_lead, doubt=learned.doubt)


def _as_corrected(kind: VisitType, corrected: VisitType | None) -> VisitType:
    if corrected is None:
        return kind
    return replace(
        corrected, name=kind.name, allowed_slots=kind.allowed_slots, seats=kind.seats, early=kind.early
    )


def _with_clinicians(
    workspace: Workspace, clinic: LearnedClinic, before: set[str]
) -> tuple[Workspace, dict[str, str]]:
    """Without those who have only been in the log's past. Also returns our name for each of the others."""
    clinicians = {clinician.name: clinician for clinician in workspace.clinicians}
    known = {
        name_key(name): each.name
        for each in workspace.clinicians
        for name in (each.exported_as, each.name)
        if name
    }
    names = {"": workspace.clinicians[0].name}
    for name in dict.fromkeys(series.session.clinician for series in clinic.pattern):
        ours = names[name] = known.setdefault(name_key(name), name) if name else names[""]
        seen = {
            kind
            for each in clinic.pattern
            if each.session.clinician == name
            for kind in each.session.full_mix
        }
        unseen = tuple(
            _type_named(workspace, kind) for kind in clinic.unseen.get(name, ()) if kind not in seen
        )
        clinician = clinicians.get(ours) or Clinician(ours)
        clinicians[ours] = replace(clinician, does_not_see=unseen, regulars=clinic.regulars.get(name, ""))
    for name in {name for series in clinic.pattern for name in series.session.extras.team} - names.keys():
        ours = names[name] = known.setdefault(name_key(name), name)
        clinicians[ours] = replace(
            clinicians.get(ours) or Clinician(ours), regulars=clinic.regulars.get(name, "")
        )
    kept = tuple(each for name, each in clinicians.items() if name in {*before, *names.values()})
    return replace(workspace, clinicians=kept), names


def _type_named(workspace: Workspace, name: str) -> str:
    return next(kind.name for kind in workspace.visit_types if kind.name.casefold() == name.casefold())


def _in_our_words(workspace: Workspace, session: DatedSession, names: dict[str, str]) -> DatedSession:
    """With the workspace's names. A template of one slot after another is kept as that rule, not as times."""
    extras = replace(session.extras, team=tuple(names[name] for name in session.extras.team))
    if extras.walk_ins.type:
        extras = replace(
            extras, walk_ins=replace(extras.walk_ins, type=_type_named(workspace, extras.walk_ins.type))
        )
    if extras.overbooked.type:
        kind = _type_named(workspace, extras.overbooked.type)
        extras = replace(extras, overbooked=replace(extras.overbooked, type=kind))
    session = replace(
        session,
        extras=extras,
        clinician=names[session.clinician],
        lines=tuple(replace(place, type=_type_named(workspace, place.type)) for place in session.lines),
        set_aside=tuple(
            replace(place, type=_type_named(workspace, place.type)) for place in session.set_aside
        ),
        does_not_see=tuple(_type_named(workspace, kind) for kind in session.does_not_see),
    )
    if session.current.kind != RuleKind.AS_BOOKED or not session.lines:
        return session
    in_turn = Rule(RuleKind.BY_TYPE, slots=tuple(map(workspace.slot_of, session.lines))).times(
        solver_session(workspace, session)
    )
    is_in_turn = in_turn == current_rule(workspace, session).slots
    return (
        replace(session, current=replace(session.current, kind=RuleKind.BY_TYPE)) if is_in_turn else session
    )


def _floating(session: DatedSession) -> DatedSession:
    """Return a learned session for a clinic that has chosen to let all of its times float."""
    return replace(session.floating(session.all_places), mode_is_chosen=True)


def _around_the_booked(
    diary: Diary, pattern: list[PatternSession], booked: list[DatedSession], one_offs: Container[str]
) -> Diary:
    """Return the diary with the new pattern. The `booked` dates keep their own lists, and take its habits.

    A date of a series that was replaced joins the new one, while those that were `one_offs` stay so.
    """
    changed: dict[str, DatedSession] = {}  # by their present ids
    apart, taken = [], set()
    for session in booked:
        series = next((each for each in pattern if _is_in_place_of(session, each.session)), None)
        new = session
        if series and not session.is_assisting:
            habits = {name: getattr(series.session.extras, name) for name in _LEARNED_EXTRAS}
            new = replace(new, extras=replace(new.extras, **habits))
        is_free_to_join = session.id not in one_offs and not session.pattern_id
        if series and is_free_to_join and series.falls_on(new.date) and (series.id, new.date) not in taken:
            new = replace(new, id=series.on(new.date).id, pattern_id=series.id, pattern_date=new.date)
            taken.add((series.id, new.date))
        else:
            apart.append(session)
        if new != session:
            changed[session.id] = new
    others = {
        series.id: [each for each in apart if (series.id, each.date) not in taken] for series in pattern
    }
    diary = diary.with_pattern(_giving_way(series, others[series.id]) for series in pattern)
    return diary.with_sessions(changed.values(), gone=[old for old, new in changed.items() if old != new.id])


def _is_in_place_of(session: DatedSession, learned: DatedSession) -> bool:
    """Return whether this date is the learned session on that day, whoever covers it."""
    whose = session.covering_for or session.clinician
    is_theirs = (whose, session.day, session.is_assisting) == (
        learned.clinician,
        learned.day,
        learned.is_assisting,
    )
    return is_theirs and learned.hours.overlaps(session.hours)


def _giving_way(series: PatternSession, booked: list[DatedSession]) -> PatternSession:
    """Without the dates on which its clinician has a session at those hours already."""
    dates = (each.date for each in booked if series.falls_on(each.date) and each.clashes_with(series.session))
    return replace(series, skipped=tuple(sorted(set(dates))))


def _is_over_a_patient(spell: Leave, sessions: list[DatedSession]) -> bool:
    theirs = (session for session in sessions if spell.clinician in ("", session.clinician))
    return any(session.bookings and spell.first <= session.date <= spell.last for session in theirs)
