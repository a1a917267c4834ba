"""Carrying a draft of the usual week over to dated weeks, as far as leave and bookings allow."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace

from core.clock import Dates
from core.progress import checkpoint
from core.roster.draft_inputs import DraftAim
from core.steps.draft.aims.turns import unwanted_by_clinician, with_turns_taken
from core.steps.draft.period import aim_of
from core.steps.draft.proposal import Alteration, is_barred
from core.steps.draft.rulebook import Rulebook
from core.workspace.edits.repeating import differs_from_pattern
from core.workspace.edits.session_list import with_places_of
from core.workspace.lines import new_id
from core.workspace.sessions import DatedSession, Status


def changes_on_dates(
    book: Rulebook, weekly: Sequence[Alteration], present: Sequence[DatedSession]
) -> Iterator[Alteration]:
    """Yield what the `weekly` changes do to each of these dates that has no patients and is not locked.

    From scratch, a session that is no part of the usual week closes too.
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
            if aim_of(workspace) == DraftAim.SCRATCH and session.clinician in book.who_has_offers:
                yield Alteration(session, None)
        elif session.pattern_id in templates:
            if (template := templates[session.pattern_id]) is None:
                yield Alteration(session, None)
            elif whole == session and not session.blocked:
                yield Alteration(session, _with_template_of(session, template))


def new_sessions_on_dates(
    book: Rulebook, weekly: Sequence[Alteration], weeks: Sequence[Dates], staying: Sequence[DatedSession]
) -> Iterator[DatedSession]:
    """Yield the usual week's new sessions on each date that leave spares, with turns taken."""
    new, had = [each.after for each in weekly if each.after and not each.before], Counter[str]()
    for week in weeks if new else ():
        checkpoint()
        dated = (replace(each, id=new_id(), date=week.date_of(each.day)) for each in new)
        spared = [
            each for each in dated if book.hours_at_work(each.clinician, each.date, each.hours) == each.hours
        ]
        sessions = with_turns_taken(book, week, spared, [each for each in staying if each.date in week], had)
        had += unwanted_by_clinician(book, sessions)
        yield from (each for each in sessions if not is_barred(book.workspace, each, is_dated=True))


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
            new = _with_template_of(old, after) if old.mix != after.mix else _with_terms_of(old, after)
            joined += [Alteration(old, new)] if new != old else []
        else:
            joined.append(Alteration(before, after))
    return [each for each in joined if each.after or each.session.id not in kept]


def _with_template_of(session: DatedSession, template: DatedSession) -> DatedSession:
    with_places = replace(with_places_of(session, template), current=template.current, extras=template.extras)
    return _with_terms_of(with_places, template)


def _with_terms_of(session: DatedSession, template: DatedSession) -> DatedSession:
    return replace(session, site=template.site or session.site, does_not_see=template.does_not_see)
