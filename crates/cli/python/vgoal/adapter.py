"""Write an adapter for `vgoal run`, with a function for each action.

adapter = Adapter()

@adapter.action("go")
def go(offer: Offer, place: int) -> Answer:
    arrived = robots[offer.agent].drive_to(place)
    return None if arrived else offer.option("slip")

adapter.run()
"""

from __future__ import annotations

import functools
import json
import os
import queue
import sys
import threading
import traceback
from typing import Any, BinaryIO, Callable, Sequence, TypeVar

from vgoal._offer import (
    PASS,
    AdapterError,
    Answer,
    Offer,
    Option,
    Outcome,
    Pass,
    answer_line,
    read_offer,
)

__all__ = ["PASS", "Adapter", "AdapterError", "Answer", "Offer", "Option", "Outcome", "Pass"]

_FORMAT = 1

_Action = TypeVar("_Action", bound=Callable[..., Answer])
_Otherwise = TypeVar("_Otherwise", bound=Callable[[Offer], Answer])
_Start = TypeVar("_Start", bound=Callable[[Sequence[str]], None])


class Adapter:
    """Answers the offers of `vgoal run`, each on a thread of its own.

    Making one takes over standard input and output. From then on, what this program and its
    children print goes to standard error.
    """

    def __init__(self) -> None:
        self._input, self._output = _take_streams()
        self._writing = threading.Lock()
        self._actions: dict[str, Callable[..., Answer]] = {}
        self._otherwise: Callable[[Offer], Answer] = _pass_unknown
        self._on_start: Callable[[Sequence[str]], None] = lambda agents: None
        self._run: str | None = None
        # The agents whose next offer may be one that was open when vgoal was killed.
        self._interrupted: set[str] = set()
        # Lines from vgoal, and the message of whatever failed.
        self._events: queue.SimpleQueue[bytes | str] = queue.SimpleQueue()

    def action(self, name: str) -> Callable[[_Action], _Action]:
        """Decorates the function that does this action, given the offer and the arguments.

        Of several functions that fit an offer, the one that was decorated first is called, for
        the first option of its name.
        """
        if not isinstance(name, str):
            raise TypeError('the decorator takes the name of an action: @adapter.action("go")')
        if name in self._actions:
            raise ValueError(f"the action {name} already has a function")

        def register(function: _Action) -> _Action:
            self._actions[name] = function
            return function

        return register

    def otherwise(self, function: _Otherwise) -> _Otherwise:
        """Decorates the function for offers that no other fits. Without one, those are passed."""
        self._otherwise = function
        return function

    def on_start(self, function: _Start) -> _Start:
        """Decorates a function that gets the names of the agents, before any offer."""
        self._on_start = function
        return function

    def stop(self) -> None:
        """Asks vgoal to make no new offers, and to end when the open ones are answered."""
        self._write({"type": "stop"})

    def run(self) -> str | None:
        """Answers offers until the run ends, and gives the reason, or `None` if vgoal is gone.

        It does not wait for functions that are still running. If one fails, it raises
        `SystemExit` with the message.
        """
        threading.Thread(target=self._read, daemon=True).start()
        number = 0
        while True:
            event = self._events.get()
            if isinstance(event, str):
                raise SystemExit(event)
            if not event.endswith(b"\n"):
                return None
            number += 1
            try:
                line = _parse(event, number)
                if line.get("type") == "end":
                    return str(line.get("reason"))
                if line.get("type") == "start":
                    self._start(line)
                elif line.get("type") == "act":
                    offer = self._offer(line, number)
                    threading.Thread(target=self._answer, args=[offer], daemon=True).start()
            except AdapterError as error:
                raise SystemExit(f"error: {error}") from None

    def _read(self) -> None:
        for line in self._input:
            self._events.put(line)
        self._events.put(b"")

    def _start(self, line: dict[str, Any]) -> None:
        if line.get("format") != _FORMAT:
            raise AdapterError(
                f"vgoal speaks format {line.get('format')}, and this module {_FORMAT}; "
                "install both from one wheel"
            )
        agents = tuple(line.get("agents", ()))
        self._run = line.get("run")
        self._interrupted = set(agents if line.get("resumed") else ())
        self._on_start(agents)

    def _offer(self, line: dict[str, Any], number: int) -> Offer:
        try:
            resumed = line["agent"] in self._interrupted
            self._interrupted.discard(line["agent"])
            return read_offer(line, self._run, resumed)
        except KeyError as field:
            raise AdapterError(f"the offer in line {number} of the input lacks {field}") from None
        except TypeError:
            raise AdapterError(f"the offer in line {number} of the input is malformed") from None

    def _answer(self, offer: Offer) -> None:
        try:
            self._write(answer_line(offer, self._call(offer)))
        except AdapterError as error:
            self._events.put(f"error: {error}")
        except BaseException:  # noqa: BLE001 (or the offer would stay open for ever)
            # This is a fault in the user's function, and its author needs the place.
            self._events.put(f"{traceback.format_exc()}error: the function for {offer} failed")

    def _call(self, offer: Offer) -> Answer:
        for name, function in self._actions.items():
            for option in offer.options:
                if option.name == name:
                    answer = function(offer, *option.args)
                    return option if answer is None else answer
        answer = self._otherwise(offer)
        if answer is None:
            raise AdapterError(f"the function for {offer} must return what happened, or PASS")
        return answer

    def _write(self, line: dict[str, object]) -> None:
        data = json.dumps(line).encode() + b"\n"
        with self._writing:
            try:
                while data:
                    data = data[os.write(self._output, data) :]
            except BrokenPipeError:
                self._events.put(b"")


def _parse(data: bytes, number: int) -> dict[str, Any]:
    try:
        line = json.loads(data)
    except ValueError:
        line = None
    if not isinstance(line, dict):
        raise AdapterError(
            f"line {number} of the input is no JSON object; "
            "an adapter is started by `vgoal run SPEC --adapter COMMAND`"
        )
    return line


def _pass_unknown(offer: Offer) -> Answer:
    if not offer.may_pass:
        raise AdapterError(
            f"no function fits {offer}, which cannot be passed; "
            f'write one under @adapter.action("{offer.options[0].name}")'
        )
    return PASS


@functools.lru_cache(maxsize=None)
def _take_streams() -> tuple[BinaryIO, int]:
    """Moves the descriptors themselves, since C libraries and child processes use them too."""
    streams = os.fdopen(os.dup(0), "rb"), os.dup(1)
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    sys.stdout.flush()
    sys.stdout = sys.stderr
    return streams
