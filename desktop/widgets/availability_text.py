"""A row of availability in words."""

from collections.abc import Iterator, Sequence

from core.clock import DAY_NAMES
from core.roster.availability import Availability, Preference
from core.workspace.workspace import Workspace
from desktop.widgets import words

_WISHES = {
    Preference.PREFERRED: "preferred",
    Preference.UNWANTED: "unwanted",
    Preference.NEVER: "cannot work",
}


def when(hours: Availability) -> str:
    """Return its date, or its day of the week with any limits on its dates."""
    if hours.date:
        return words.short_date(hours.date)
    return ", ".join(filter(None, [f"{DAY_NAMES[hours.day]}s", dates(hours)]))


def dates(hours: Availability) -> str:
    """Return what limits its dates, or nothing if it counts every week."""
    if hours.date:
        return f"on {words.date(hours.date, 'd MMM yyyy')}"
    parts = []
    if hours.weeks.fortnightly:
        parts.append(hours.weeks.in_words)
    elif hours.weeks.numbers:
        parts.append(
            f"week {hours.weeks.in_words}" if hours.weeks.cycle else f"{hours.weeks.in_words} of the month"
        )
    if hours.first:
        parts.append(f"from {words.date(hours.first, 'd MMM yyyy')}")
    if hours.last:
        parts.append(f"until {words.date(hours.last, 'd MMM yyyy')}")
    return " ".join(parts)


def terms(hours: Availability) -> str:
    """Return all that it says besides who and when."""
    parts = [hours.duty, _WISHES.get(hours.wish, ""), hours.site]
    if hours.only:
        parts.append(f"only {words.listed(hours.only)}")
    if hours.most_places is not None:
        parts.append(
            f"at most {words.count(hours.most_places, 'patient')}" if hours.most_places else "no patients"
        )
    if hours.needs.names:
        parts.append(f"needs {hours.needs.in_words}")
    return ", ".join(filter(None, parts))


def own_rules(workspace: Workspace, rows: Sequence[Availability]) -> Iterator[str]:
    """Yield a sentence for each rule of these rows' clinicians that holds in all of their sessions."""
    listed = {row.clinician.casefold() for row in rows}
    for each in (clinician for clinician in workspace.clinicians if clinician.name.casefold() in listed):
        if each.needs.names:
            yield f"{each.name} always needs {each.needs.in_words} present."
        if each.most_places:
            yield f"{each.name} sees at most {words.count(each.most_places, 'patient')} a session."
        elif each.most_places == 0:
            yield f"{each.name} only assists, and has no patients of their own."
