"""What suits someone who is moving a visit, beyond what they say."""

from dataclasses import replace

from core.clock import ONE_DAY, today
from core.steps.fill.booked import days_between, search, visits_after, visits_before
from core.steps.fill.wish import Wish
from core.workspace.workspace import Workspace


def as_a_move(workspace: Workspace, wish: Wish) -> Wish:
    """Not the time that they have. One visit of a series stays near its turn, and off the others' days."""
    found = search(workspace, lambda line: line.id == wish.booking.id, today())
    if not found or not (date := found[0].date):
        return wish
    entry, moving = found[0], {line.id for line in wish.moved_too}
    earlier, later = visits_before(workspace, entry), visits_after(workspace, entry)
    staying = [each for each in (*earlier, *later) if each.booking.id not in moving]
    series = [entry, *(each for each in later if each.booking.id in moving)]
    is_as_before = wish.booking.type == entry.booking.type and wish.visits == len(series)
    if entry.session and is_as_before and (wish.visits == 1 or wish.every == days_between(series)):
        wish = replace(wish, not_at=entry.whereabouts)
    if earlier and earlier[-1].date and not (wish.first or wish.last):
        wish = replace(wish, first=max(date - (date - earlier[-1].date) // 2, earlier[-1].date + ONE_DAY))
    return replace(
        wish, declined=wish.declined | {each.date for each in staying if each.date and each.session}
    )
