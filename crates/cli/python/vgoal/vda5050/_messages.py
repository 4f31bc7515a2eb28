"""The bodies of the messages to a vehicle."""

from __future__ import annotations

import math

from vgoal.adapter import AdapterError
from vgoal.vda5050._mapping import Mapping, Node, Task, fill
from vgoal.vda5050._state import Position, State

_NEAR = 0.5
"""In metres: how far from a node, or from the line between two, still counts as on it."""


def action_id(order_id: str) -> str:
    return f"{order_id}-action"


def instant_action(kind: str, its_id: str) -> dict[str, object]:
    actions = [{"actionType": kind, "actionId": its_id, "blockingType": "NONE"}]
    # The standard says `actions`. Some vehicles of version 2.0 still read the name from 1.1.
    return {"actions": actions, "instantActions": actions}


def order(order_id: str, task: Task, state: State, mapping: Mapping) -> dict[str, object]:
    """One edge or one action, all of it released. It is never updated."""
    start = _start(task, state, mapping)
    # An angle on the first node would make the vehicle turn back to it, or refuse.
    origin = _position(start)
    actions = []
    if task.action:
        pairs = [{"key": key, "value": value} for key, value in task.action.parameters.items()]
        actions.append(
            {
                "actionType": task.action.type,
                "actionId": action_id(order_id),
                "blockingType": "HARD",
                **({"actionParameters": pairs} if pairs else {}),
            }
        )
    nodes = [{**_node(start, 0, origin), "actions": actions}]
    edges = []
    target = task.target
    if target and target != start:
        if state.position and _is_between(state.position, start, target):
            # It stopped on this edge before. The standard's text and schema differ in spelling.
            reach = _distance(state.position, start) + _NEAR
            origin.update(allowedDeviationXY=reach, allowedDeviationXy=reach)
        angle = {} if target.theta is None else {"theta": target.theta}
        nodes.append(_node(target, 2, {**_position(target), **angle}))
        edges.append(
            {
                "edgeId": fill(mapping.edge_id, {"from": start.id, "to": target.id}),
                "sequenceId": 1,
                "released": True,
                "startNodeId": start.id,
                "endNodeId": target.id,
                "actions": [],
            }
        )
    return {"orderId": order_id, "orderUpdateId": 0, "nodes": nodes, "edges": edges}


def _start(task: Task, state: State, mapping: Mapping) -> Node:
    node, position = mapping.nodes.get(state.last_node), state.position
    if node is None and position:
        # A vehicle that was just switched on has passed no node yet.
        near = [each for each in mapping.nodes.values() if _distance(position, each) <= _NEAR]
        node = min(near, key=lambda each: _distance(position, each), default=None)
    if node is None:
        raise AdapterError(
            f'it is on no node of the mapping: its lastNodeId is "{state.last_node}", '
            f"and it reports no position within {_NEAR} m of one"
        )
    if task.start and task.start != node:
        raise AdapterError(f"it is at {node.id}, and should be at {task.start.id}")
    return node


def _node(node: Node, sequence: int, position: dict[str, object]) -> dict[str, object]:
    return {
        "nodeId": node.id,
        "sequenceId": sequence,
        "released": True,
        "nodePosition": position,
        "actions": [],
    }


def _position(node: Node) -> dict[str, object]:
    return {"x": node.x, "y": node.y, "mapId": node.map}


def _distance(one: Position | Node, other: Node) -> float:
    return math.hypot(one.x - other.x, one.y - other.y) if one.map == other.map else math.inf


def _is_between(position: Position, start: Node, end: Node) -> bool:
    length, gone = _distance(start, end), _distance(position, start)
    if not 0 < length < math.inf or not 0.01 < gone < math.inf:
        return False
    dx, dy = (end.x - start.x) / length, (end.y - start.y) / length
    x, y = position.x - start.x, position.y - start.y
    return 0 < x * dx + y * dy <= length and abs(x * dy - y * dx) <= _NEAR
