"""What to know about a log before acting on its advice. The command line says it too, so there is no Qt."""

from collections.abc import Iterator

from core.steps.learn import Review


def about_the_records(review: Review) -> Iterator[str]:
    """Yield a sentence or two for each way in which these records could make the advice mislead."""
    if not review.records.has_booked_times:
        yield (
            "The log has no booked times, so the places that were learned from it are a guess. "
            "Enter your real templates before you act on this advice."
        )
    if review.records.work_ups and review.check.agrees is not False:
        yield (
            "The records' waits include the work-up with the nurse. The waits in the advice count only "
            "the time that a patient is left alone, so they are shorter."
        )
