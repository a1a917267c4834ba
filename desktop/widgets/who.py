"""Asking who a typed name is, so that nobody is booked twice or written over."""

from dataclasses import replace
from difflib import SequenceMatcher
from typing import Any

from PySide6.QtWidgets import QWidget

from core.workspace.diary import Diary
from core.workspace.identity import is_same_person, name_key
from core.workspace.lines import Booking, Line, Place
from desktop.widgets import dialogs, words

_ALIKE = 0.8  # a name that is this similar is a corrected spelling


def new_or_rebooked(parent: QWidget, diary: Diary, booking: Booking) -> Booking:
    """The booking to make. If the patient needs a new time, it asks whether this is that one."""
    owed = (lost for lost in diary.in_doubt if is_same_person(booking, lost.booking))
    if not (lost := next(owed, None)):
        return booking
    had = words.whereabouts(lost.date, lost.booking.time, lost.clinician)
    question = f"This patient needs a new time{had and ' in place of ' + had}. Is this it?"
    if lost not in diary.needing_a_time:
        question = f"This patient has {had}, but that session needs cover. Is this time instead of it?"
    if not _is_first_answer(parent, question, "Yes", "No, it is another visit"):
        return booking
    line = replace(lost.booking.untimed(), time=booking.time, pinned=booking.pinned)
    return (
        line
        if line.type == booking.type
        else replace(line, type=booking.type).with_overrides(
            minutes=booking.overrides.minutes, sd=booking.overrides.sd
        )
    )


def with_identity(line: Line, **changes: Any) -> Line:
    """Return the line with another name or patient ID. One books a place, and clearing both frees it."""
    booking = line if isinstance(line, Booking) else line.booked_for()
    name, patient_id = changes.get("name", booking.name), changes.get("patient_id", booking.patient_id)
    if (
        name or patient_id or booking.told
    ):  # a told patient is refused: they are to be removed, not rubbed out
        return replace(booking, name=name, patient_id=patient_id)
    return Place(type=line.type, time=line.time, slot=line.slot, pinned=line.pinned, overrides=line.overrides)


def renamed_or_replaced(parent: QWidget, line: Line, name: str) -> Line:
    """The line with this name. Before writing over a told patient, it asks who is meant."""
    renamed = with_identity(line, name=name)
    if isinstance(line, Place):
        return renamed
    is_alike = SequenceMatcher(None, name_key(line.name), name_key(name)).ratio() >= _ALIKE
    if not (line.told and line.name and name) or is_alike:
        return renamed
    question = f"{line.name} has been told this time. Is {name} the same patient?"
    if _is_first_answer(parent, question, "Yes, correct the name", "No, replace the patient"):
        return renamed
    return replace(line.as_place().booked_for(name), pinned=True)


def _is_first_answer(parent: QWidget, question: str, first: str, second: str) -> bool:
    return dialogs.choose_or_cancel(parent, question, {True: first, False: second})
