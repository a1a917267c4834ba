"""Keeping what the user has typed over a learned clinic, when its log is learned from again."""

from collections.abc import Hashable
from dataclasses import fields, replace
from typing import TypeVar

from core.steps.learn.clinic import LearnedClinic
from core.workspace.extras import Extras
from core.workspace.pattern import PatternSession
from core.workspace.sessions import DatedSession

_Record = TypeVar("_Record", LearnedClinic, PatternSession, DatedSession, Extras)


def with_the_same_edits(new: LearnedClinic, learned: LearnedClinic, edited: LearnedClinic) -> LearnedClinic:
    """Return the `new` clinic, with the edits that the user made to the one that was `learned` before."""
    ours, theirs = {each.id: each for each in edited.pattern}, {_key(each): each for each in learned.pattern}
    pattern = []
    for series in new.pattern:
        if (before := theirs.get(_key(series))) is None:
            pattern.append(series)
        elif after := ours.get(before.id):
            extras = _merged(series.session.extras, before.session.extras, after.session.extras)
            session = replace(_merged(series.session, before.session, after.session), extras=extras)
            pattern.append(replace(_merged(series, before, after), session=session))
    known = {each.id for each in learned.pattern}
    added = (each for each in edited.pattern if each.id not in known)
    return replace(_merged(new, learned, edited), pattern=(*pattern, *added))


def _key(series: PatternSession) -> Hashable:
    """Return what tells a series from the others, since each learning gives it another id."""
    return series.session.clinician, series.session.date, series.session.start, series.repeat


def _merged(new: _Record, before: _Record, after: _Record) -> _Record:
    values = ((each.name, getattr(after, each.name)) for each in fields(new) if each.compare)
    return replace(new, **{name: value for name, value in values if value != getattr(before, name)})
