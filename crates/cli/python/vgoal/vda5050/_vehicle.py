"""The link to one vehicle: its latest state, and messages to it."""

from __future__ import annotations

import collections
import threading
import time
import uuid
from datetime import datetime, timezone

from vgoal.adapter import AdapterError
from vgoal.vda5050._broker import Broker
from vgoal.vda5050._fields import Field
from vgoal.vda5050._mapping import Identity
from vgoal.vda5050._messages import instant_action
from vgoal.vda5050._notes import note
from vgoal.vda5050._state import State, read_state

_LONGEST_PAUSE = 8.0
"""Seconds between requests for a state. A vehicle lists each one until its next order."""


class Vehicle:
    def __init__(self, agent: str, identity: Identity, broker: Broker) -> None:
        self.agent = agent
        self._identity = identity
        self._broker = broker
        self._changed = threading.Condition()
        self._state: State | None = None
        self._absence = "has not reported its state"
        self._header_ids: collections.Counter[str] = collections.Counter()
        self._next_request = 0.0
        self._pause = 0.5
        self._last_note = ""
        broker.listen(f"{identity.topic}/connection", 1, self._on_connection)
        broker.listen(f"{identity.topic}/state", 0, self._on_state)

    @property
    def absence(self) -> str:
        """Why there is no state."""
        return self._absence if self._broker.is_ready else "is out of reach without the broker"

    def state(self, other_than: State | None) -> State | None:
        """The latest state, or none while it is unknown. It waits a little for a new one."""
        with self._changed:
            due = time.monotonic() >= self._next_request and self._broker.is_ready
            if due:
                self._next_request = time.monotonic() + self._pause
                self._pause = min(2 * self._pause, _LONGEST_PAUSE)
        # The periodic state may be 30 s away, and any state may be lost.
        if due:
            self.send("instantActions", instant_action("stateRequest", f"vgoal-{uuid.uuid4()}"))
        with self._changed:
            self._changed.wait_for(lambda: self._state and self._state is not other_than, 0.25)
            return self._state

    def forget(self) -> None:
        """Drops the state, so that the next one is asked for at once."""
        with self._changed:
            self._state, self._next_request, self._pause = None, 0.0, 0.5
            self._changed.notify_all()

    def send(self, topic: str, body: dict[str, object]) -> None:
        now = datetime.now(timezone.utc)
        header = {
            "headerId": self._header_ids[topic] % 2**32,
            "timestamp": f"{now:%Y-%m-%dT%H:%M:%S}.{now.microsecond // 10000:02}Z",
            "version": self._identity.version,
            "manufacturer": self._identity.manufacturer,
            "serialNumber": self._identity.serial_number,
        }
        self._header_ids[topic] += 1
        self._broker.publish(f"{self._identity.topic}/{topic}", {**header, **body})

    def say(self, text: str) -> None:
        """Tells the operator, but not twice in a row."""
        if text != self._last_note:
            note(f"{self.agent} {text}")
        self._last_note = text

    def _on_connection(self, payload: bytes, _retained: bool) -> None:
        try:
            word = Field.parse(payload, "connection")["connectionState"].text()
        except AdapterError:
            word = "unknown"
        # Only a state counts as a sign of life. After a broker's restart this topic may be
        # empty, or hold a last will that the vehicle has outlived.
        offline = word in ("OFFLINE", "CONNECTIONBROKEN")
        self._absence = f"is offline ({word})" if offline else "has not reported its state"
        self.forget()

    def _on_state(self, payload: bytes, retained: bool) -> None:
        # It could be of any age.
        if retained:
            return
        try:
            state = read_state(Field.parse(payload, "state"))
        except AdapterError as error:
            with self._changed:
                self._state, self._absence = None, f"sends what is not VDA 5050: {error}"
            return
        with self._changed:
            self._state, self._absence = state, "has not reported its state"
            self._next_request, self._pause = time.monotonic() + _LONGEST_PAUSE, _LONGEST_PAUSE
            self._changed.notify_all()
