"""Sends the callbacks that are due. Every API process runs a courier, and the database keeps them apart."""

import logging
import threading

from app.callbacks import outbox, sending, signing
from app.database.connection import UNAVAILABLE, Database
from app.database.notices import Channel
from app.database.tables import StoredDelivery
from app.settings import Settings

logger = logging.getLogger(__name__)

# So that a few slow receivers do not hold up the rest.
_MOST_AT_ONCE = 16
_POLL_SECONDS = 1.0


class Courier:
    def __init__(self, settings: Settings, database: Database) -> None:
        self._settings = settings
        self._database = database
        self._senders: list[threading.Thread] = []
        self._woken, self._closing = threading.Event(), False
        self._thread = threading.Thread(target=self._deliver_until_closed, name="courier", daemon=True)

    def start(self) -> None:
        """While callbacks are off, any that were stored before wait."""
        if self._settings.callback_hosts:
            self._thread.start()

    def close(self) -> None:
        """An attempt that is cut off is made again after the next start."""
        self._closing = True
        self._woken.set()
        if self._thread.is_alive():
            self._thread.join(timeout=5)

    def _deliver_until_closed(self) -> None:
        with self._database.notices.subscription(Channel.API, outbox.SUBJECT, self._woken.set):
            while not self._closing:
                try:
                    self._begin_due()
                except UNAVAILABLE:
                    # The sweeper says so.
                    pass
                except Exception:
                    logger.exception("cannot look for callbacks")
                self._woken.wait(min(_POLL_SECONDS, self._settings.callback_retry_seconds))
                self._woken.clear()

    def _begin_due(self) -> None:
        self._senders = [sender for sender in self._senders if sender.is_alive()]
        hold_seconds = 2 * self._settings.callback_timeout_seconds
        with self._database.transaction() as session:
            due = outbox.take_due(session, _MOST_AT_ONCE - len(self._senders), hold_seconds)
        for delivery in due:
            self._senders.append(threading.Thread(target=self._attempt, args=(delivery,), daemon=True))
            self._senders[-1].start()

    def _attempt(self, delivery: StoredDelivery) -> None:
        ids = {"job_id": delivery.job_id, "sweep_id": delivery.sweep_id, "delivery_id": delivery.id}
        settings, fields = self._settings, {name: value for name, value in ids.items() if value}
        try:
            with self._database.transaction() as session:
                headers = signing.signed_headers(session, delivery)
            outcome = sending.send(
                delivery.url, delivery.payload, headers, settings.allowed_hosts, settings.callback_timeout_seconds
            )
            level = logging.WARNING if outcome.error else logging.INFO
            logger.log(level, "callback: %s", outcome.error or "delivered", extra=fields)
            with self._database.transaction() as session:
                outbox.record(session, delivery, outcome, settings)
        except Exception:
            logger.exception("a callback's attempt broke off, and will be made again", extra=fields)
        else:
            # There is room for another.
            self._woken.set()
