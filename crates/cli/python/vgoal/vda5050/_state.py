"""What a vehicle reports on the topic `state`, as far as the adapter needs it."""

from __future__ import annotations

from dataclasses import dataclass

from vgoal.vda5050._fields import Field


@dataclass(frozen=True)
class Error:
    type: str
    fatal: bool
    description: str
    about: frozenset[str]
    """The ids of the orders and actions that it names."""

    def __str__(self) -> str:
        return f"{self.type} ({self.description})" if self.description else self.type


@dataclass(frozen=True)
class Position:
    map: str
    x: float
    y: float


@dataclass(frozen=True)
class State:
    order_id: str
    last_node: str
    position: Position | None
    busy: bool
    """Whether it drives, or has nodes, edges or actions left."""
    actions: dict[str, str]
    """The status of each action, by its id."""
    errors: tuple[Error, ...]
    hindrance: str | None
    """Why it cannot take an order, even when it is not busy."""


def read_state(state: Field) -> State:
    actions = {
        action["actionId"].text(): action["actionStatus"].text()
        for action in state["actionStates"].elements()
    }
    errors = tuple(map(_read_error, state["errors"].elements()))
    busy = (
        state["driving"].flag()
        or bool(state["nodeStates"].elements() or state["edgeStates"].elements())
        or any(status not in ("FINISHED", "FAILED") for status in actions.values())
    )
    return State(
        state["orderId"].text(),
        state["lastNodeId"].text(),
        _read_position(_optional(state, "agvPosition", {})),
        busy,
        actions,
        errors,
        _hindrance(state, errors),
    )


def _read_error(error: Field) -> Error:
    about = frozenset(
        reference["referenceValue"].text()
        for reference in _optional(error, "errorReferences", []).elements()
        if reference["referenceKey"].value in ("orderId", "actionId")
    )
    description = _optional(error, "errorDescription", "").text()
    return Error(
        error["errorType"].text(), error["errorLevel"].value == "FATAL", description, about
    )


def _read_position(position: Field) -> Position | None:
    if not position.get("positionInitialized", False).flag():
        return None
    return Position(position["mapId"].text(), position["x"].number(), position["y"].number())


def _hindrance(state: Field, errors: tuple[Error, ...]) -> str | None:
    mode, safety = state["operatingMode"].text(), state["safetyState"]
    if mode not in ("AUTOMATIC", "SEMIAUTOMATIC"):
        return f"is in the mode {mode}"
    if safety["eStop"].text() != "NONE":
        return "has an emergency stop"
    if safety["fieldViolation"].flag():
        return "has something in its protective field"
    if _optional(state, "paused", False).flag():
        return "is paused"
    return next((f"has the fatal error {error}" for error in errors if error.fatal), None)


def _optional(parent: Field, key: str, default: object) -> Field:
    """Many serializers write null for what they should leave out."""
    member = parent.get(key, None)
    return member.holding(default) if member.value is None else member
