"""Carrying a draft of the usual week over to dated weeks, as far as leave and bookings allow."""

from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace

from core.clock import Dates
from core.progress import checkpoint
from core.roster.draft_inputs import DraftAim
from core.steps.draft.aims.turns import unwanted_by_clinician, with_turns_taken
from core.steps.draft.period import aim_of
from core.steps.draft.proposal import Alteration, is_barred
from core.steps.draft.rulebook import Rulebook
from core.workspace.diary import Diary
from core.workspace.edits.repeating import differs_from_pattern
from core.workspace.edits.session_list import with_places_of
from core.workspace.lines import new_id
from core.workspace.sessions import DatedSession, Status
from core.workspace.teams import belongs_to_a_named_team


def changes_on_dates(
    book: Rulebook, weekly: Sequence[Alteration], present: Sequence[DatedSession]
) -> Iterator[Alteration]:
    """Yield what the `weekly` changes do to each of these dates that has no patients and is not locked.

    From scratch, a date that was changed follows the usual week again, and any other session closes.
    """
    workspace, diary = book.workspace, book.workspace.diary
    templates = {each.before.id: each.after for each in weekly if each.before}
    for session in present:
        is_kept = session.bookings or session.locked or session.status is Status.CANCELLED
        if (
            is_kept
            or is_barred(workspace, session, is_dated=True)
            or not (whole := diary.with_id(session.id))
        ):
            continue
        if not session.pattern_id or differs_from_pattern(diary, session):
            is_afresh = aim_of(workspace) == DraftAim.SCRATCH and session.clinician in book.who_has_offers
            if is_afresh and not belongs_to_a_named_team(workspace, session):
                yield Alteration(session, _as_in_the_usual_week(diary, session, templates))
        elif session.pattern_id in templates:
            if (template := templates[session.pattern_id]) is None:
                yield Alteration(session, None)
            elif whole == session and not session.blocked:
                yield Alteration(session, _with_template_of(session, template))


def _as_in_the_usual_week(
    diary: Diary, session: DatedSession, templates: Mapping[str, DatedSession | None]
) -> DatedSession | None:
    """Return a changed date with its series' drafted places, if it has that series' clinician and hours."""
    series = diary.pattern_of(session)
    if series is None or session.blocked or session.status is not Status.OPEN:
        return None
    usual = templates.get(series.id, series.session)
    if usual and (usual.clinician, usual.day, usual.hours) == (session.clinician, session.day, session.hours):
        return _made_like(session, usual)
    return None


def may_give_way(
    book: Rulebook, weekly: Sequence[Alteration], staying: Sequence[DatedSession]
) -> dict[str, DatedSession]:
    """Return, by id, the empty sessions that may end on one date so that its week keeps a rule.

    From scratch they are anyone's. Otherwise they are only of those whose usual week is being cut.
    """
    workspace, names = book.workspace, {before.clinician for before, after in weekly if before and not after}
    if aim_of(workspace) == DraftAim.SCRATCH:
        names = book.who_has_offers
    return {
        each.id: each
        for each in staying
        if each.clinician in names and each.status is Status.OPEN
        if not (each.bookings or each.locked or is_barred(workspace, each, is_dated=True))
        and not belongs_to_a_named_team(workspace, each)
    }


def new_sessions_on_dates(
    book: Rulebook, weekly: Sequence[Alteration], weeks: Sequence[Dates], staying: Sequence[DatedSession]
) -> Iterator[DatedSession]:
    """Yield the usual week's new sessions on each date that leave spares, with turns taken.

    Those are left out whose places the week already has in sessions of its own.
    """
    new, had = [each.after for each in weekly if each.after and not each.before], Counter[str]()
    for week in weeks if new else ():
        checkpoint()
        dated = (replace(each, id=new_id(), date=week.date_of(each.day)) for each in new)
        spared = [
            each for each in dated if book.hours_at_work(each.clinician, each.date, each.hours) == each.hours
        ]
        there = [each for each in staying if each.date in week]
        sessions = with_turns_taken(book, week, _still_needed(spared, there), there, had)
        had += unwanted_by_clinician(book, sessions)
        yield from (each for each in sessions if not is_barred(book.workspace, each, is_dated=True))


def _still_needed(new: Sequence[DatedSession], there: Sequence[DatedSession]) -> list[DatedSession]:
    """Return the new sessions of a week, but for those whose places its one-off sessions mostly have."""
    one_offs = [each for each in there if not each.pattern_id and each.status is Status.OPEN]
    spare, kept = sum((each.mix for each in one_offs), Counter[str]()), []

    def is_in_hours_taken(session: DatedSession) -> bool:
        return any(each.date == session.date and each.clashes_with(session) for each in one_offs)

    for session in sorted((each for each in new if each.lines), key=is_in_hours_taken, reverse=True):
        if is_in_hours_taken(session) or 2 * (spare & session.mix).total() > session.mix.total():
            spare -= session.mix
        else:
            kept.append(session)

    def is_beside_one_kept(session: DatedSession) -> bool:
        return any(each.date == session.date and each.hours.overlaps(session.hours) for each in kept)

    return [
        each for each in new if not one_offs or (each in kept if each.lines else is_beside_one_kept(each))
    ]


def without_round_trips(altered: Sequence[Alteration], apart: Container[str] = ()) -> list[Alteration]:
    """Return the changes, where a session that closes and another that opens in its hours are one.

    Sessions whose ids are in `apart` are never joined to another.
    """

    def hours_of(session: DatedSession) -> tuple[object, ...]:
        return session.clinician, session.date, session.hours, session.is_assisting

    closing = (
        each.before for each in altered if each.before and not each.after and each.before.id not in apart
    )
    closed = {hours_of(session): session for session in closing if session.status is Status.OPEN}
    joined, kept = [], set()
    for before, after in altered:
        if after and not before and (old := closed.pop(hours_of(after), None)):
            kept.add(old.id)
            new = _made_like(old, after)
            joined += [Alteration(old, new)] if new != old else []
        else:
            joined.append(Alteration(before, after))
    return [each for each in joined if each.after or each.session.id not in kept]


def _made_like(session: DatedSession, template: DatedSession) -> DatedSession:
    """Return the session with the template's site and types, and its places too if their numbers differ."""
    if session.mix == template.mix:
        return _with_terms_of(session, template)
    return _with_template_of(session, template)


def _with_template_of(session: DatedSession, template: DatedSession) -> DatedSession:
    with_places = replace(with_places_of(session, template), current=template.current, extras=template.extras)
    return _with_terms_of(with_places, template)


def _with_terms_of(session: DatedSession, template: DatedSession) -> DatedSession:
    return replace(session, site=template.site or session.site, does_not_see=template.does_not_see)
