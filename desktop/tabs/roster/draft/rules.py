"""The rules that a roster keeps: each clinician's own, and those of the whole clinic."""

from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple

from core.clock import DAY_NAMES
from core.files.imports.availability_cells import read_company
from core.roster.draft_inputs import DraftAim, SiteCover
from core.steps.draft import aim_of, has_sessions_without_a_site, sites_of, usual_site
from core.workspace.workspace import Workspace
from desktop.widgets.basics import Card, Label
from desktop.widgets.document import Document
from desktop.widgets.document_grid import DocumentGrid
from desktop.widgets.form import Derived, Form
from desktop.widgets.formats import AMOUNT, RATE, TEXT, WHOLE, Format, Number, OneOf
from desktop.widgets.grid_model import Column
from desktop.widgets.record_grid import RecordGrid

_OPTIONAL = Number(0, optional=True)


class CliniciansRulesCard(Card):
    def __init__(self, document: Document) -> None:
        self._document = document

        def column(title: str, name: str, form: Format, tip: str) -> Column:
            return Column(title, attrgetter(name), form, tip, partial(self._set, name))

        name = Column(
            "Name", attrgetter("name"), tip="Add clinicians under File > Set up my clinic", may_be_cut=True
        )
        weekly = [
            name,
            column("Least\nsessions", "least", WHOLE, "The fewest a week. Leave lowers it."),
            column("Most\nsessions", "most", _OPTIONAL, "A week. Blank: no limit."),
            column("Most\ndays", "most_days", _OPTIONAL, "A week, with their duties. Blank: no limit."),
            column(
                "Most\nhours",
                "most_hours",
                Number(optional=True),
                "A week, with their duties. Blank: no limit.",
            ),
        ]
        tip = "Who must be at work whenever they are: “A or B” for either, and “A and B” for both"
        each_session = [
            name,
            column("Most\npatients", "most_places", _OPTIONAL, "With 0 they only assist. Blank: no limit."),
            Column(
                "Needs\npresent",
                lambda each: each.needs.in_words,
                TEXT,
                tip,
                self._set_company,
                may_be_cut=True,
            ),
        ]
        self.weekly = DocumentGrid(document, "Clinicians", attrgetter("clinicians"), weekly)
        self.each_session = DocumentGrid(document, "In each session", attrgetter("clinicians"), each_session)
        parts = Label("In a week", "muted"), self.weekly, Label("In each session", "muted"), self.each_session
        super().__init__("Each clinician's rules", *parts, folded=True)

    def _set(self, rule: str, position: int, value: Any) -> None:
        clinicians = list(self._document.workspace.clinicians)
        clinicians[position] = replace(clinicians[position], **{rule: value})
        self._document.set_value("Edit clinicians", "clinicians", tuple(clinicians))

    def _set_company(self, position: int, text: str) -> None:
        self._set(
            "needs", position, read_company(text, [each.name for each in self._document.workspace.clinicians])
        )


class _HalfDays(NamedTuple):
    name: str
    by_day: tuple[int, ...]

    def least(self, day: int) -> int:
        return self.by_day[day]


class ClinicRulesCard(Card):
    def __init__(self, document: Document) -> None:
        self._document = document
        tip = "The fewest sessions that must be running then"
        columns = [Column("", attrgetter("name"))]
        columns += [
            Column(name[:3], partial(_HalfDays.least, day=day), WHOLE, tip, partial(self._set_cover, day))
            for day, name in enumerate(DAY_NAMES)
        ]
        self.cover = DocumentGrid(document, "Least cover", _cover_rows, columns)
        self.sites = sites = RecordGrid(
            document, "Cover at each site", "draft.site_cover", self._another_site
        )
        sites.set_columns(
            sites.field("Site", "site", TEXT, "As it is written in the availability or the sessions"),
            sites.field("Least sessions a week", "least", WHOLE, "Closed days lower it"),
        )
        form = Form(document)
        form.add("Rooms", "draft.rooms", _OPTIONAL, "The most sessions at one time", blank="no limit")
        form.add("Rest between days", "draft.rest", AMOUNT, "The least, for each clinician", "hours")
        form.add("Travel between sites", "draft.travel", AMOUNT, "Between one clinician's sessions", "min")
        usual = Derived(
            lambda: usual_site(document.workspace),
            lambda site, _: document.set_value("Change the usual site", "draft.usual_site", site),
        )
        form.add(
            "With no site named",
            usual,
            OneOf(
                lambda: [
                    *((site, f"At {site}") for site in sites_of(document.workspace)),
                    ("", "At a site of its own"),
                ]
            ),
            "Where the sessions that name no site are",
            when=has_sessions_without_a_site,
        )
        form.add(
            "Usually away",
            "history.weeks_away",
            RATE,
            "The share of sessions that leave and holidays take in a year, entered or not",
            "%",
            when=lambda workspace: aim_of(workspace) != DraftAim.GAPS and not workspace.draft.is_exact,
        )
        super().__init__(
            "The clinic's rules",
            form,
            Label("The fewest sessions at once", "muted"),
            self.cover,
            Label("Least cover at each site", "muted"),
            sites,
            folded=True,
        )

    def _set_cover(self, day: int, line: int, least: int) -> None:
        cover = list(self._document.workspace.draft.cover)
        cover[2 * day + line] = least
        self._document.set_value("Change the cover", "draft.cover", tuple(cover))

    def _another_site(self) -> SiteCover:
        """Return cover for the least used site that has none yet."""
        workspace = self._document.workspace
        listed = {cover.site.casefold() for cover in workspace.draft.site_cover}
        unlisted = [site for site in sites_of(workspace) if site.casefold() not in listed]
        return SiteCover(unlisted[-1] if unlisted else f"Site {len(listed) + 1}")


def _cover_rows(workspace: Workspace) -> list[_HalfDays]:
    cover = workspace.draft.cover
    return [_HalfDays("Morning", cover[::2]), _HalfDays("Afternoon", cover[1::2])]
