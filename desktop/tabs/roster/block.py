"""What the calendar says of one session."""

from collections.abc import Sequence
from dataclasses import dataclass

from core.roster.repeat import Repeat
from core.roster.week import Solved
from core.session.schedule import Schedule
from core.workspace.sessions import DatedSession, Status
from desktop.widgets import words
from desktop.widgets.mode_field import MODE_NAMES

_RISKY = 0.5  # chance of overtime from which a block is marked


@dataclass(frozen=True)
class Block:
    """`solved` is None while the session's figures are being worked out."""

    session: DatedSession
    solved: Solved | None = None
    clashes: Sequence[str] = ()

    @property
    def plan(self) -> Schedule | None:
        return self.solved.plan if self.solved else None

    @property
    def troubles(self) -> list[str]:
        return (
            [*self.clashes, self.solved.problem]
            if self.solved and self.solved.problem
            else list(self.clashes)
        )

    @property
    def colour(self) -> str:
        if self.session.status is Status.CANCELLED:
            return "grey"
        if self.troubles or self.session.status is Status.NEEDS_COVER:
            return "error"
        if self.plan and self.plan.overtime_probability >= _RISKY:
            return "wait"
        return "accent" if self.session.lines else "grey"

    @property
    def lines(self) -> tuple[str, str]:
        if self.session.status is Status.CANCELLED:
            return "✕", "cancelled"
        if self.session.status is Status.NEEDS_COVER:
            return "Cover", f"{len(self.session.bookings)} booked"
        wait = f"{self.plan.mean_wait:.0f} min" if self.plan else "" if self.solved else "…"
        return f"{len(self.session.bookings)}/{len(self.session.lines)}", "⚠" if self.troubles else wait

    def describe(self, repeat: Repeat | None) -> str:
        session = self.session
        when = f"{words.short_date(session.date)}, {words.hours(session.start, session.end)}"
        places = words.count(len(session.lines), "place")
        lines = [
            ", ".join(filter(None, [session.clinician, when, session.location])),
            f"Repeats {repeat.in_words(session.pattern_date or session.date)}"
            if repeat
            else "This date only",
            f"{MODE_NAMES[session.mode]}, {len(session.bookings)} of {places} booked"
            if session.status is Status.OPEN
            else f"{words.STATUSES[session.status]}, with {words.count(len(session.bookings), 'patient')}",
        ]
        lines += [f"Blocked {words.hours(*block.hours)} {block.note}".strip() for block in session.blocked]
        if self.plan:
            lines.append(
                f"When full: average wait {words.minutes(self.plan.mean_wait)}; runs "
                "over on "
                f"{words.percent(self.plan.overtime_probability)} of days"
            )
        return "\n".join([*lines, *self.troubles])
