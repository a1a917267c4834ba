"""The report for the partners' meeting: two or three pages, about sessions and never about patients."""

import contextlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from html import escape

from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QColor,
    QPagedPaintDevice,
    QPainter,
    QPalette,
    QTextDocument,
)

from core.clock import DAY_NAMES, today
from core.errors import InputError
from core.steps.advise import Advice, Choice, Evidence, as_recorded, proposals_in
from core.steps.learn import Measure, Review
from core.steps.shape import Running, TemplateRow, rows_of
from core.steps.size import outlook_of, sessions_needed
from core.waitlist.forecast import SIX_MONTHS
from core.workspace.sessions import DatedSession, Status
from core.workspace.workspace import Workspace
from desktop.printing import advice_text, day_sheet, list_text
from desktop.widgets import words
from desktop.widgets.check_text import disagreement
from desktop.widgets.formats import DAYS

_WIDTH, _FOOT, _MOST_PAGES = 700.0, 26.0, 3  # pixels, on a page scaled to this width
_TEXT, _FIGURE = 'align="left" width="40%"', 'align="right"'
_NEW_PAGE = 'style="page-break-before: always"'
_STYLE = """
h1 { font-size: 26px; } h2 { color: #1f5fa8; margin-top: 18px; margin-bottom: 4px; }
p { margin-top: 5px; margin-bottom: 5px; } .muted { color: #555555; }
table { border-collapse: collapse; margin-top: 6px; margin-bottom: 6px; }
td, th { padding: 3px 6px; border-bottom: 1px solid #cccccc; }
"""


@dataclass(frozen=True)
class Report:
    """`review` is None if the advice is on a clinic whose records are not open."""

    workspace: Workspace
    advice: Advice
    review: Review | None
    evidence: Evidence | None
    is_invented: bool = False
    unlike: tuple[float, float] | None = None  # see `unlike_the_learned_figures`

    @property
    def choice(self) -> Choice | None:
        """The first free change that has new templates, unless the file has new ones of its own to enter."""
        if self.retemplated:
            return None
        return next((each for each in self.advice.choices if each.is_free and each.since), None)

    @cached_property
    def recorded(self) -> Running | None:
        """The clinic as its records show it, if the file proposes to change that."""
        if not self.review or self.advice.mismatch:
            return None
        return as_recorded(self.workspace, self.advice.current, self.review.records.clinic)

    @cached_property
    def retemplated(self) -> set[str]:
        """The ids of the series that the file has given other places or hours already."""
        return proposals_in(
            self.workspace, self.advice.current, self.review.records.clinic if self.review else None
        )


def report_pdf(report: Report) -> bytes:
    return day_sheet.painted_pdf("How the clinic runs, and what to change", partial(_paint, report))


def _paint(report: Report, device: QPagedPaintDevice) -> None:
    scale = device.width() / _WIDTH
    height = device.height() / scale - _FOOT
    opening, changes, templates = (
        _opening(report) + _waiting_list(report),
        _changes(report),
        _templates(report),
    )
    start = opening + changes
    if _laid_out(start.partition(f"<h2 {_NEW_PAGE}")[0], height).pageCount() > 1:
        # The table of changes does not fit on the first page, so the second starts with it.
        start = opening + changes.replace(_NEW_PAGE, "").replace("<h2>", f"<h2 {_NEW_PAGE}>", 1)
    for shown in range(len(templates), -1, -1):
        document = _laid_out(start + _to_enter(report, templates, shown), height)
        if document.pageCount() <= _MOST_PAGES:
            break
    context = QAbstractTextDocumentLayout.PaintContext()
    context.palette.setColor(QPalette.ColorRole.Text, QColor("#111111"))  # whatever the window's theme
    painter = QPainter(device)
    painter.scale(scale, scale)
    for page in range(document.pageCount()):
        if page:
            device.newPage()
        painter.save()
        painter.translate(0, -page * height)
        context.clip = QRectF(0, page * height, _WIDTH, height)
        painter.setClipRect(context.clip)
        document.documentLayout().draw(painter, context)
        painter.restore()
        foot = f"Slotwise, {words.date(today())}.   Page {page + 1} of {document.pageCount()}"
        day_sheet.write(painter, QRectF(0, height + 10, _WIDTH, 16), foot, 10)
    painter.end()


def _laid_out(html: str, height: float) -> QTextDocument:
    font, document = day_sheet.paper_font(), QTextDocument()
    font.setPixelSize(12)
    document.setDefaultFont(font)
    document.setUseDesignMetrics(True)
    document.setDefaultStyleSheet(_STYLE)
    document.setHtml(html)
    document.setPageSize(QSizeF(_WIDTH, height))
    return document


def _paragraph(text: str, style: str = "") -> str:
    return f'<p class="{style}">{escape(text)}</p>'


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        parts = (f"<{tag} {_FIGURE if k else _TEXT}>{escape(cell)}</{tag}>" for k, cell in enumerate(cells))
        return f"<tr>{''.join(parts)}</tr>"

    return f'<table width="100%">{line("th", header)}{"".join(line("td", row) for row in rows)}</table>'


def _figure(measure: Measure | None, scale: float = 1) -> str:
    if measure is None:
        return "–"
    margin = "" if measure.margin is None else f" {words.margin(scale * measure.margin)}"
    return words.number(scale * measure.value) + margin


def _opening(report: Report) -> str:
    parts = ["<h1>How the clinic runs, and what to change</h1>"]
    if report.is_invented:
        parts.append(_paragraph("This clinic and its records are invented.", "muted"))
    if report.recorded:
        parts.append(_what_was_tried(report, report.recorded))
    else:
        parts.append(f"<h3>{escape(advice_text.verdict(report.advice))}</h3>")
    if report.recorded or report.retemplated:
        parts.append(_paragraph(advice_text.TRIED, "muted"))
    parts += map(_paragraph, advice_text.cautions(report.review, report.unlike))
    now = report.recorded or report.advice.current
    places = words.number(now.places, trim=True)
    week = f"A usual week has {places} places in {words.count(now.sessions, 'session')}."
    if not report.advice.mismatch:
        wait, overtime = map(words.likely_minutes, now.prospects)
        week += f" With every place taken, patients wait {wait}, and a session runs {overtime} over."
    parts += ["<h2>How it runs</h2>", _paragraph(week)]
    return "".join(parts) + (_records(report.review) if report.review else _NO_RECORDS)


def _what_was_tried(report: Report, recorded: Running) -> str:
    tried = report.advice.current
    changes = advice_text.differences(recorded, tried, report.retemplated)
    heading = f"Proposed: {words.listed(changes) or 'other start times'}."
    late = advice_text.who_starts_late(recorded) if advice_text.stops_starting_late(recorded, tried) else ""
    return f"<h3>{escape(heading)}</h3>{_paragraph(f'{advice_text.gains(recorded, tried)} {late}')}"


_NO_RECORDS = _paragraph("No records were open, so the model has not been checked against them.")


def _records(review: Review) -> str:
    happened, modelled, check = review.happened(), review.modelled, review.check
    rows = [
        ("Average wait (min)", _figure(happened.wait), modelled["mean_wait"]),
        ("Wait from the door (min)", _figure(happened.wait_from_the_door), None),
        ("Overtime a session (min)", _figure(happened.overtime), modelled["overtime"]),
        ("Seen a week", _figure(happened.seen_a_week), modelled["seen_a_week"]),
        ("Sessions start late by (min)", _figure(happened.late_start), None),
        ("No-shows (%)", _figure(happened.no_shows, 100), None),
        ("Places left empty (%)", _figure(happened.left_empty, 100), None),
        ("Days that those seen had waited", _figure(happened.days_to_an_appointment), None),
    ]
    verdicts = {
        True: "Yes. Given the same bookings, it has about the same waits and overtime as the records.",
        False: disagreement(check),
        None: "It cannot be checked: that needs each visit's booked time, start and length.",
    }
    habits = (
        each.sentence
        for each in review.records.clinic.findings
        if each.is_worth_a_note and each.sentence not in check.reasons
    )
    sessions = words.count(len(happened.sessions), "session")
    return (
        _table(
            ("", "The records", "The model"),
            ((name, seen, "" if model is None else words.number(model)) for name, seen, model in rows),
        )
        + _paragraph(f"{sessions}, {words.dates(*review.dates)}. ± is the 95% margin.", "muted")
        + "<h2>Does the model match it?</h2>"
        + _paragraph(" ".join([verdicts[check.agrees], *habits]))
    )


def _waiting_list(report: Report) -> str:
    if not report.advice.current.access:
        return ""
    outlook = outlook_of(report.workspace)
    rows = (
        [
            f"{each.type} ({list_text.TRENDS[each.six_months.trend].lower()})",
            list_text.people(each.waiting[0]),
            f"{list_text.people(each.six_months.waiting)} ({list_text.in_six_months(each)})",
            f"{words.percent(each.within_limit[0])}, then {words.percent(each.within_limit[SIX_MONTHS])}",
            DAYS.show(each.six_months.days),
        ]
        for each in outlook.lists
    )
    header = (
        "",
        "Waiting now",
        "In six months (9 in 10)",
        f"Under {list_text.limit(outlook.limit)}",
        "Days to wait, six months on",
    )
    worst = outlook.lists[0]
    sentences = [list_text.course_of(worst), list_text.why(worst)]
    one_offs = [
        each
        for each in report.workspace.diary.sessions
        if each.date >= today() and not each.pattern_id and each.status is Status.OPEN
    ]
    if one_offs and report.workspace.diary.pattern:
        last = words.date(max(each.date for each in one_offs))
        sentences.append(
            f"This counts on {words.count(len(one_offs), 'session')} beyond the usual week, until {last}."
        )
    with contextlib.suppress(InputError):  # a target whose date has passed asks for no sessions
        sentences += [list_text.remedy(*pair) for pair in sessions_needed(report.workspace).items()]
    return f"<h2>The waiting list</h2>{_paragraph(' '.join(sentences))}{_table(header, rows)}"


def _changes(report: Report) -> str:
    advice, evidence = report.advice, report.evidence

    def row(name: str, week: Running, price: str = "") -> list[str]:
        days = "–" if week.days is None else DAYS.show(week.days)
        return [
            name,
            *("–" if advice.mismatch else words.number(each) for each in (week.mean_wait, week.overtime)),
            words.number(week.places, trim=True),
            days,
            price,
        ]

    numbered = list(enumerate(advice.choices, 1))
    parts = [
        f"<h2>What {'else ' * bool(report.recorded)}to change</h2>",
        _paragraph(advice_text.about_the_list(advice)),
        _table(
            (
                "",
                "Wait (min)",
                "Overtime (min)",
                "Places a week",
                "Days to wait, all types together",
                "Price",
            ),
            [
                row("As now", advice.current),
                *(row(f"{k}. {each.change}", each.after, _price(each)) for k, each in numbered),
            ],
        ),
        f"<h2 {_NEW_PAGE}>What each change does</h2>" * bool(numbered),
        *(
            f"<p><b>{k}. {escape(each.change)}.</b> {escape(advice_text.effects(advice.current, each))}</p>"
            for k, each in numbered
        ),
    ]
    if evidence:
        parts += [
            "<h2>Would it have helped?</h2>",
            _table(
                ("", "Wait (min)", "Overtime (min)"),
                ((way.name, _figure(way.wait), _figure(way.overtime)) for way in evidence.ways),
            ),
            _paragraph(advice_text.about_evidence(evidence), "muted"),
        ]
    return "".join(parts)


def _price(choice: Choice) -> str:
    """A type's name may be too long for the column. The next page names it."""
    if not choice.is_price_known:
        return choice.price_in_words
    is_slower = choice.is_slower_for_only_some
    return ", ".join([*choice.price, "some wait longer"] if is_slower else choice.price) or "none"


def _templates(report: Report) -> list[str]:
    """The new ones, or else the present ones. Sessions with the very same rows share one."""
    advice = report.advice
    week = report.choice.after if report.choice else advice.current
    series, changed = week.pattern, week.retemplated_since(advice.current)
    new = [each for each in series if each in changed or each.id in report.retemplated]
    alike: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for each in new or series:
        session = each.session
        repeats = f" ({each.repeat.in_words(session.date)})" * (each.repeat.times_a_week < 1)
        when = f"{DAY_NAMES[session.day][:3]} {words.hours(session.start, session.end)}{repeats}"
        since = each.next_date(report.choice.since if report.choice and report.choice.since else today())
        when += f", from {words.day_and_month(since)}" if new and since else ""
        alike[_blocks(report.workspace, session)].append(f"{session.clinician}, {when}")
    return [
        '<td width="33%"><b>{}</b><br>{}</td>'.format(
            *("<br>".join(map(escape, lines)) for lines in (names, blocks))
        )
        for blocks, names in alike.items()
    ]


def _blocks(workspace: Workspace, session: DatedSession) -> tuple[str, ...]:
    """A line for each unbroken run of like slots."""
    runs: list[list[TemplateRow]] = []
    for row in rows_of(workspace, session):
        last = runs[-1][-1] if runs else None
        if last and row == TemplateRow(last.end, 2 * last.end - last.start, last.what):
            runs[-1].append(row)
        else:
            runs.append([row])
    return tuple(
        f"{words.clock(first.start)} – {first.what}, {f'{len(others) + 1} × ' * bool(others)}"
        f"{words.number(first.end - first.start, trim=True)} min"
        for first, *others in runs
    )


def _to_enter(report: Report, templates: list[str], shown: int) -> str:
    advice = report.advice
    if report.choice or report.retemplated:
        heading, note = "The templates to enter", "Any other session keeps the template that it has."
        if report.choice:
            note = f"These are for “{report.choice.change}”. {note}"
    elif advice.mismatch:
        heading, note = "The templates", "These are the ones in this file."
    else:
        heading, note = "The templates", "These are the ones in this file. No other is worth entering."
    left_out = len(templates) - shown
    more = f" There is no room here for {left_out} more: export them from Slotwise's Roster." * (left_out > 0)
    rows = "".join(f"<tr>{''.join(templates[:shown][k : k + 3])}</tr>" for k in range(0, shown, 3))
    on_a_new_page = f" {_NEW_PAGE}" * (not advice.choices)
    start = f"<h2{on_a_new_page}>{heading}</h2>{_paragraph(note + more, 'muted')}"
    return f'{start}<table width="100%">{rows}</table>'
