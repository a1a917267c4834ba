"""Putting what a visit log teaches into the workspace."""

from dataclasses import replace

from core.history.fit import Fit
from core.history.learn import Lessons, Punctuality, visit_type_of
from core.people import TYPICAL_SPREAD, Clinician, Pace, VisitType
from core.waitlist.inputs import FollowUp
from core.workspace.edits.demand import with_demand, with_rebooks
from core.workspace.inputs import Demand
from core.workspace.sessions import DatedSession
from core.workspace.workspace import Workspace


def with_lessons(
    workspace: Workspace, lessons: Lessons, has_status: bool, with_punctuality: bool = True
) -> Workspace:
    """The workspace with the log's visit types, paces, own records and demand.

    Types and clinicians are matched by name, or added. Without statuses, no-show rates are kept.
    """
    types = {kind.name.casefold(): kind for kind in workspace.visit_types}
    for fit, slot in zip(lessons.types, lessons.slots, strict=True):
        old = types.get(fit.name.casefold())
        no_show = old.no_show if old and not has_status else round(fit.no_show, 4)
        learned = old if old and fit.mean is None else learned_type(fit, slot)
        types[fit.name.casefold()] = replace(
            learned,
            name=(old or fit).name,
            no_show=no_show,
            allowed_slots=old.allowed_slots if old else (),
            seats=old.seats if old else 1,
            early=old.early if old else 0.0,
            slot=slot or (old.slot if old else None),
            work_up=old.work_up if old else 0.0,
            usual_lead=old.usual_lead if old else None,
            doubt=old.doubt if old else learned.doubt,
        )
    names = {fit.name: types[fit.name.casefold()].name for fit in lessons.types}
    workspace = replace(
        workspace,
        visit_types=tuple(types.values()),
        clinicians=_with_paces(workspace.clinicians, lessons, names),
        history=replace(
            workspace.history,
            patients=lessons.patients,
            crowding=lessons.crowding,
            place_effect=lessons.place_effect,
        ),
    )
    workspace = _with_demand(workspace, lessons, names)
    if with_punctuality and lessons.punctuality:
        workspace = _with_punctuality(workspace, lessons.punctuality)
    return workspace


def learned_type(fit: Fit, slot: float | None) -> VisitType:
    """If its length was not measured, it is taken to fill its slot."""
    guessed = VisitType(fit.name, slot or 15.0, TYPICAL_SPREAD * (slot or 15.0))
    return replace(visit_type_of(fit) or guessed, no_show=round(fit.no_show, 4), slot=slot)


def _with_paces(
    known: tuple[Clinician, ...], lessons: Lessons, names: dict[str, str]
) -> tuple[Clinician, ...]:
    """The clinicians, with the log's paces in place of their old ones for its types.

    `names` gives the workspace's name for each of the log's types.
    """
    clinicians = {}
    for clinician in known:
        kept = tuple(pace for pace in clinician.paces if pace.type not in names.values())
        clinicians[clinician.name.casefold()] = replace(clinician, paces=kept)
    for taught in lessons.by_clinician:
        clinician = clinicians.get(taught.clinician.casefold(), Clinician(taught.clinician))
        pace = Pace(names[taught.fit.name], round(taught.pace, 3), _doubt_in_the_mean(taught.fit))
        clinicians[taught.clinician.casefold()] = replace(clinician, paces=(*clinician.paces, pace))
    return tuple(clinicians.values())


def _doubt_in_the_mean(fit: Fit) -> float:
    """Return the standard error of the average length, as a share of it."""
    return round(fit.mean_margin / 1.96 / fit.mean, 4) if fit.mean and fit.mean_margin else 0.0


def _with_demand(workspace: Workspace, lessons: Lessons, names: dict[str, str]) -> Workspace:
    if not lessons.weekly:
        return workspace
    known = {wanted.type: wanted for wanted in workspace.roster.demand}
    demand = tuple(
        replace(
            known.get(names[fit.name], Demand(names[fit.name], 0)), patients=min(round(weekly, 1), 20_000)
        )
        for fit, weekly in zip(lessons.types, lessons.weekly, strict=True)
    )
    by_type = {wanted.type: weekly for wanted, weekly in zip(demand, lessons.weekly, strict=True)}
    busiest = max(by_type, key=lambda name: by_type[name] * workspace.visit_type(name).mean)
    kind = workspace.waiting_list.type if workspace.waiting_list.type in by_type else busiest
    interval, live = workspace.interval, workspace.live
    waiting, named = workspace.waiting_list, [names[fit.name] for fit in lessons.types]
    # The roster's places are counted by type. A cycle of its own takes everyone.
    weekly = by_type[kind] if waiting.follows_roster else sum(lessons.weekly)
    follow_ups = [
        each for each in waiting.follow_ups if each.after not in named or _is_dated(workspace, each)
    ]
    for first, (other, count, weeks) in lessons.follow_ups.items():
        if not any(each.type == named[other] and _is_dated(workspace, each) for each in follow_ups):
            follow_ups.append(FollowUp(named[first], named[other], count, weeks))
    typed = (
        replace(each, requests=None, requests_typed_on=None) if each.type in named else each
        for each in waiting.backlogs
    )
    as_booked = replace(
        workspace,
        roster=replace(workspace.roster, demand=demand),
        interval=interval if interval.type in by_type else replace(interval, type=busiest),
        live=live if live.type in by_type else replace(live, type=busiest),
        waiting_list=replace(
            waiting,
            type=kind,
            requests_per_week=min(round(weekly, 1), 100_000),
            backlogs=tuple(typed),
            follow_ups=tuple(follow_ups),
        ),
        history=replace(workspace.history, rebooks=0.0, requests_are_learned=True),
    )
    learned = with_rebooks(
        as_booked, workspace.history.rebooks if lessons.rebooks is None else lessons.rebooks
    )
    # Referrals have no rebookings among them, so they stand as they were counted.
    for code, referrals in lessons.referrals.items():
        learned = with_demand(learned, named[code], patients=min(round(referrals, 1), 20_000))
    return learned


def _is_dated(workspace: Workspace, follow_up: FollowUp) -> bool:
    """Return whether this follow-up was learned from due dates, which show more than a run of visits does."""
    return any(each.type == follow_up.type and each.were_due for each in workspace.list_records.departures)


def _with_punctuality(workspace: Workspace, arrivals: Punctuality) -> Workspace:
    offset, sd = round(arrivals.mean, 1), min(round(arrivals.sd, 1), 120)

    def with_arrivals(session: DatedSession) -> DatedSession:
        return replace(session, extras=replace(session.extras, arrival_offset=offset, arrival_sd=sd))

    return replace(workspace, diary=workspace.diary.with_each_session(with_arrivals))
