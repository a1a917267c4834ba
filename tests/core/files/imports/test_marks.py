"""Columns that mark a booking as cancelled or missed, and those that only sound as if they do."""

import pytest

from core.errors import Ambiguous
from tests.core.files.imports.test_doubts import NAMES, log_of, table
from tests.core.steps.sync.desk import listing

STAMP = "2027-02-20 10:11:00"


def on_the_third(yes, no=""):
    return "|".join([no, no, yes, no, no, no])


def cancelled(listed):
    return [row.line.name for row in listed.cancelled]


@pytest.mark.parametrize(
    ("heading", "yes", "no"),
    [
        ("cancelled", "t", "f"),
        ("Cancelled flag", "1.0", "0.0"),
        ("Cancelled (Y/N)", "Checked", "Unchecked"),
        ("Cancelled by patient", "Ja", "Nej"),
        ("CancelledDate", STAMP, "1900-01-01 00:00:00"),
        ("Cancelled on", STAMP, "9999-12-31"),
        ("cancellation_logged_at", "1803610000", "0"),
        ("cancelled_by", "reception", ""),
        ("Cancellation reason", "Ill", ""),
    ],
)
def test_a_mark_cancels_its_own_row_alone(heading, yes, no):
    assert cancelled(listing(table(heading, on_the_third(yes, no)))) == [NAMES[2]]


@pytest.mark.parametrize(
    "heading",
    [
        "On cancellation list",
        "Cancellation policy accepted",
        "Wants cancellation",
        "Cancellation fee",
        "Referral valid",
    ],
)
def test_a_heading_that_only_mentions_cancelling_cancels_nobody(heading):
    assert len(listing(table(heading, on_the_third("Yes", "No"))).patients) == 6


@pytest.mark.parametrize(
    ("heading", "yes", "no", "role"),
    [
        ("Cancellation offered", "Yes", "No", "cancelled"),
        ("Cancellation requested at", STAMP, "", "cancelled"),
        ("Avbokad", STAMP, "", "cancelled"),
        ("Not cancelled", "No", "Yes", "status"),
        ("is_active", "0", "1", "status"),
        ("Cancelled", "Evet", "Hayır", "status"),
    ],
)
def test_a_column_that_may_cancel_is_a_question(heading, yes, no, role):
    text = table(heading, on_the_third(yes, no))
    with pytest.raises(Ambiguous) as asked:
        listing(text)
    assert asked.value.choices[0] == f"{heading}={role}"
    assert len(listing(text, ignore=(heading,)).patients) == 6


def test_an_ignored_mark_is_not_used():
    assert not cancelled(listing(table("Cancelled", on_the_third("Yes", "No")), ignore=("cancelled",)))


@pytest.mark.parametrize(("yes", "no"), [("t", "f"), (STAMP, "1900-01-01 00:00:00"), ("1803610000", "0")])
def test_a_no_show_mark_counts_however_it_says_no(yes, no):
    assert log_of(table("no_show_at", on_the_third(yes, no))).missed.tolist() == [0, 0, 1, 0, 0, 0]
