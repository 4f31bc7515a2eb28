"""Sees one offer through on one vehicle, and finds out what happened.

The vehicle's state is the only record. The order's id follows from the offer, and a vehicle
ignores an order that it already has, so all of this can be done again after a kill.
"""

from __future__ import annotations

import time
import uuid

from vgoal.adapter import PASS, AdapterError, Answer, Offer
from vgoal.vda5050 import _messages
from vgoal.vda5050._mapping import Mapping, Task
from vgoal.vda5050._state import Error, State
from vgoal.vda5050._vehicle import Vehicle

_GRACE = 1.0
"""Seconds that a vehicle gets to become ready, or to show that it has got a message."""

_REJECTIONS = ("validationError", "orderError", "orderUpdateError", "noRouteError")


class Errand:
    def __init__(self, offer: Offer, task: Task, vehicle: Vehicle, mapping: Mapping) -> None:
        self._offer = offer
        self._task = task
        self._vehicle = vehicle
        self._mapping = mapping
        self._id = f"vgoal-{offer.run or uuid.uuid4().hex[:16]}-{offer.id}"
        self._began = time.monotonic()
        # Once an order may be out, "nothing happened" is no longer a safe answer.
        self._may_be_out = offer.resumed
        self._accepted = False
        self._sent_at: float | None = None
        self._asked_again = False
        self._cancelled_at: float | None = None
        self._cause: str | None = None
        self._old_errors: tuple[Error, ...] = ()

    def run(self) -> Answer:
        state = None
        while True:
            state = self._vehicle.state(other_than=state)
            if state is None:
                answer = self._wait(self._vehicle.absence)
            elif self._is_ours(state):
                answer = self._follow(state)
            elif self._accepted:
                answer = self._lost(state)
            else:
                answer = self._begin(state)
            if answer is not None:
                return answer

    def _is_ours(self, state: State) -> bool:
        offer, held = self._offer, state.order_id
        # Without a name for the run, the earlier adapter made one up.
        is_unknown = offer.resumed and not offer.run and self._sent_at is None
        if is_unknown and held.startswith("vgoal-") and held.endswith(f"-{offer.id}"):
            self._id = held
        return held == self._id

    def _wait(self, reason: str) -> Answer:
        if time.monotonic() - self._began < _GRACE:
            return None
        self._vehicle.say(f"{reason}; {self._task.option.action} has to wait")
        return PASS if self._offer.may_pass and not self._may_be_out else None

    def _begin(self, state: State) -> Answer:
        fatal = [e for e in state.errors if e.fatal and e.type in self._task.errors]
        if fatal and not state.busy:
            if self._may_be_out and not self._has_settled():
                return None
            return self._failed(fatal[0].type, fatal, "cannot begin")
        if state.busy or state.hindrance:
            # If it has refused the order for this reason, it will get it again.
            self._sent_at = None
            return self._wait(state.hindrance or "is busy with another order")
        if self._sent_at is None:
            self._old_errors = state.errors
        elif not self._has_settled():
            return None
        else:
            errors = self._errors(state)
            if any(error.about or error.type in _REJECTIONS for error in errors):
                return self._failed("orderRejected", errors, "has rejected")
            self._vehicle.say(f"has not taken the order {self._id}; sending it again")
        self._send(state)
        return None

    def _has_settled(self) -> bool:
        """Whether the state was asked for well after the order, and so shows what became of it."""
        if self._asked_again:
            return True
        if time.monotonic() - (self._sent_at or self._began) >= _GRACE:
            self._asked_again = True
            self._vehicle.forget()
        return False

    def _send(self, state: State) -> None:
        action = self._task.option.action
        try:
            order = _messages.order(self._id, self._task, state, self._mapping)
        except AdapterError as error:
            raise AdapterError(f"{self._vehicle.agent} cannot begin {action}: {error}") from None
        self._may_be_out, self._sent_at, self._asked_again = True, time.monotonic(), False
        self._vehicle.send("order", order)

    def _follow(self, state: State) -> Answer:
        if not self._accepted:
            self._accepted = True
            self._vehicle.say(f"has taken {self._task.option.action} as the order {self._id}")
        errors = self._errors(state)
        status = state.actions.get(_messages.action_id(self._id))
        if state.busy:
            # A refusal of an earlier copy says nothing about the order that is now running.
            causes = [e.type for e in errors if e.type not in _REJECTIONS]
            self._cause = self._cause or next(filter(self._task.errors.__contains__, causes), None)
            if self._cause:
                self._cancel(self._cause)
            elif state.hindrance:
                self._wait(state.hindrance)
            return None
        if status == "FINISHED" or self._has_arrived(state):
            return self._task.option
        cause = self._cause or self._earlier_cause(state)
        if cause:
            return self._means(cause)
        if status == "FAILED":
            return self._failed("actionFailed", errors, "has failed at")
        return self._failed("orderLost", errors, "has given up")

    def _cancel(self, cause: str) -> None:
        """The vehicle must not go on by itself once vgoal is told that it did not."""
        if self._cancelled_at is None or time.monotonic() - self._cancelled_at > 5 * _GRACE:
            self._cancelled_at = time.monotonic()
            self._vehicle.say(f"reports {cause}; cancelling the order {self._id}")
            # The id keeps the cause for a resumed adapter, as the error itself may go away.
            its_id = f"{self._id}-cancel-{uuid.uuid4().hex[:8]}-{cause}"
            self._vehicle.send("instantActions", _messages.instant_action("cancelOrder", its_id))

    def _earlier_cause(self, state: State) -> str | None:
        prefix = f"{self._id}-cancel-"
        ours = (each[len(prefix) :] for each in state.actions if each.startswith(prefix))
        causes = (each.partition("-")[2] for each in ours)
        return next(filter(self._task.errors.__contains__, causes), None)

    def _lost(self, state: State) -> Answer:
        """It had the order and no longer does, as after a restart. An action may have happened."""
        if state.busy:
            return self._wait("is busy with another order")
        if self._has_arrived(state):
            return self._task.option
        return self._failed("orderLost", [], "has forgotten")

    def _has_arrived(self, state: State) -> bool:
        return self._task.target is not None and state.last_node == self._task.target.id

    def _errors(self, state: State) -> list[Error]:
        """Those that name this order, and new ones that name none. Vehicles keep old errors."""
        ours = {self._id, _messages.action_id(self._id)}
        return [
            error
            for error in state.errors
            if (error.about & ours if error.about else error not in self._old_errors)
        ]

    def _failed(self, kind: str, errors: list[Error], verb: str) -> Answer:
        told = ", ".join(dict.fromkeys(map(str, errors)))
        story = f"{verb} {self._task.option.action}" + (f": {told}" if told else "")
        kinds = [*dict.fromkeys(error.type for error in errors), kind]
        for each in kinds:
            if each in self._task.errors:
                self._vehicle.say(story)
                return self._means(each)
        raise AdapterError(
            f'{self._vehicle.agent} {story}. To go on, say under this action\'s "errors" in the '
            f"mapping which option {' or '.join(kinds)} means"
        )

    def _means(self, kind: str) -> Answer:
        field = self._task.errors[kind]
        try:
            option = self._offer.option(field.text())
        except AdapterError as error:
            raise field.error(str(error)) from None
        self._vehicle.say(f"did {option.action} instead of {self._task.option.action}")
        return option
