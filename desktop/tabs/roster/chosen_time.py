"""The time that the caller is being offered. It stays the same while the list changes around it."""

import datetime
from dataclasses import replace

from core import clock
from core.steps.fill import Offer, Wish, still_open
from core.workspace.lines import Booking, Overrides
from core.workspace.workspace import Workspace

_A_CALL = datetime.timedelta(minutes=5)


class ChosenTime:
    """The best offer, until the user picks one or the clock or another desk would change it."""

    def __init__(self) -> None:
        self.offer: Offer | None = None
        self.has_gone = False
        self._is_picked = self._is_kept = False
        self._wish: Wish | None = None
        self._touched = clock.now()

    def start_afresh(self) -> None:
        self.offer, self.has_gone, self._is_picked, self._is_kept = None, False, False, False
        self._touched = clock.now()

    def pick(self, offer: Offer) -> None:
        self.offer, self.has_gone, self._is_picked = offer, False, True

    def wish_is(self, wish: Wish) -> None:
        """Asking for other times starts afresh. Typing the name does not."""
        nameless = replace(
            wish, booking=Booking(type=wish.booking.type, overrides=Overrides(minutes=1)), moved_too=()
        )
        if nameless != self._wish:
            self.start_afresh()
        self._wish, self._touched = nameless, clock.now()

    def among(
        self, offers: list[Offer], workspace: Workspace, wish: Wish, world_has_changed: bool
    ) -> list[Offer]:
        """The new offers, with the chosen one added if it has dropped off them but is still open.

        `world_has_changed` says that the clock or the bookings have, and not only the caller's name.
        """
        is_idle = not (wish.booking.is_named or self._is_picked) and clock.now() - self._touched > _A_CALL
        if is_idle or not self.offer or not (self._is_picked or self._is_kept or world_has_changed):
            self.offer, self.has_gone, self._is_kept = next(iter(offers), None), False, False
            return offers
        fresh = None if self.has_gone else still_open(workspace, wish, self.offer, offers)
        self.offer, self.has_gone = fresh or self.offer, fresh is None
        self._is_kept |= not offers or fresh is not offers[0]
        return offers if fresh is None or fresh in offers else [*offers, fresh]
