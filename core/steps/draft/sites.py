"""Where the sessions that name no site are."""

import re
from collections import Counter

from core.workspace.workspace import Workspace

UNNAMED = "their usual site"  # stands for it, where it is none of those that have a name


def sites_of(workspace: Workspace) -> list[str]:
    """Return the sites that the sessions and the availability name, the most used first."""
    used = [session.site for session in workspace.diary.templates_and_sessions]
    used += [row.site for row in workspace.draft.availability if row.is_an_offer]
    spelling = {site.casefold(): site for site in reversed(used)}
    return [spelling[key] for key, _ in Counter(site.casefold() for site in used if site).most_common()]


def usual_site(workspace: Workspace) -> str:
    """Return the site of sessions that name none, as the user has said or as seems likely.

    It is blank if they are somewhere else than all the sites that have a name.
    """
    if workspace.draft.usual_site is not None:
        return workspace.draft.usual_site
    sites, offers = sites_of(workspace), [row for row in workspace.draft.availability if row.is_an_offer]
    if main := [site for site in sites if re.search(r"(?i)\bmain\b", site)]:
        return main[0]
    # Where only the branch is ever named, a blank is the other place.
    is_always_named = all(row.site for row in offers) and len(sites) > 1
    is_the_only_one = (
        len(sites) == 1
        and bool(offers)
        and all(row.site for row in offers)
        and not workspace.draft.site_cover
    )
    return sites[0] if is_always_named or is_the_only_one else ""


def has_sessions_without_a_site(workspace: Workspace) -> bool:
    """Return whether the clinic names sites, but not for all of its sessions."""
    return any(not each.site for each in workspace.diary.templates_and_sessions) and bool(sites_of(workspace))
