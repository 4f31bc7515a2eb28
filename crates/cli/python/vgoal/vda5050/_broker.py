"""The connection to the MQTT broker."""

from __future__ import annotations

import json
import queue
import ssl
import threading
import uuid
from typing import Callable

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from vgoal.adapter import AdapterError
from vgoal.vda5050._access import Access
from vgoal.vda5050._notes import note

_KEEPALIVE = 15
_PATIENCE = 20
"""Seconds for the first connection. Later ones are tried for ever."""


class Broker:
    def __init__(self, access: Access, on_loss: Callable[[], None]) -> None:
        self._access = access
        self._on_loss = on_loss
        self._topics: list[tuple[str, int]] = []
        self._ready = threading.Event()
        # What came of the first attempt: nothing, or why it failed.
        self._first: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        self._was_ready = False
        self._closing = False
        self._last_fault = ""
        # A clean session, so that nothing old is delivered after a break.
        client = self._client = Client(CallbackAPIVersion.VERSION2, f"vgoal{uuid.uuid4().hex[:18]}")
        client.reconnect_delay_set(1, 4)
        if access.username:
            # paho sends bytes as they are, though its annotation does not say so.
            client.username_pw_set(access.username, access.password)  # type: ignore[arg-type]
        if access.tls:
            client.tls_set_context(access.tls)
        client.on_connect = lambda _client, _data, _flags, code, _more: self._connected(code)
        client.on_subscribe = lambda _client, _data, _id, codes, _more: self._subscribed(codes)
        client.on_disconnect = lambda *_: self._disconnected()

    @property
    def is_ready(self) -> bool:
        return self._ready.is_set()

    def listen(self, topic: str, qos: int, receive: Callable[[bytes, bool], None]) -> None:
        """Before `connect`. `receive` gets the payload, and whether the broker had retained it."""

        def deliver(_client: Client, _data: object, message: MQTTMessage) -> None:
            receive(bytes(message.payload), message.retain)

        self._topics.append((topic, qos))
        self._client.message_callback_add(topic, deliver)

    def connect(self) -> None:
        """A broker that cannot be had at the start is most likely a mistake in the mapping."""
        try:
            self._client.connect(self._access.host, self._access.port, _KEEPALIVE)
            self._client.loop_start()
            fault = self._first.get(timeout=_PATIENCE)
        except ssl.SSLCertVerificationError as error:
            fault = f"its certificate is not trusted: {error.verify_message}"
        except OSError as error:
            fault = f"{error.strerror or error}{'; does it speak TLS?' * _is_of_tls(error)}"
        except queue.Empty:
            fault = f"it has not answered in {_PATIENCE} s"
        if fault:
            raise AdapterError(f"cannot connect to {self._access}: {fault}")

    def publish(self, topic: str, message: dict[str, object]) -> None:
        """At most once and not retained, as the standard asks. The caller repeats what is lost."""
        self._client.publish(topic, json.dumps(message), qos=0, retain=False)

    def close(self) -> None:
        self._closing = True
        self._client.disconnect()

    def _connected(self, code: ReasonCode) -> None:
        if code.is_failure:
            self._fail(f"it refuses the login: {code}")
        else:
            self._client.subscribe(self._topics)

    def _subscribed(self, codes: list[ReasonCode]) -> None:
        for (topic, _), code in zip(self._topics, codes):
            if code.is_failure:
                self._fail(f"it refuses a subscription to {topic}")
                return
        self._ready.set()
        if self._was_ready:
            note(f"{self._access} is back")
        else:
            self._first.put(None)
        self._was_ready, self._last_fault = True, ""

    def _disconnected(self) -> None:
        if self._closing:
            return
        if self.is_ready:
            self._ready.clear()
            note(f"{self._access} is gone; trying again until it is back")
            self._on_loss()
        elif not self._was_ready:
            wish = "a client certificate" if self._access.tls else "TLS"
            self._fail(f"it closed the connection; does it want {wish}?")

    def _fail(self, fault: str) -> None:
        if not self._was_ready:
            self._first.put(fault)
        elif fault != self._last_fault:
            note(f"cannot connect to {self._access}: {fault}")
        self._last_fault = fault


def _is_of_tls(error: OSError) -> bool:
    return isinstance(error, (ssl.SSLError, ConnectionResetError))
