"""The mapping file: which vehicle an agent is, and what its actions mean."""

from __future__ import annotations

import json
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Dict, Union

from vgoal._offer import only_outcome
from vgoal.adapter import AdapterError, Offer, Option
from vgoal.vda5050._access import Access, read_access
from vgoal.vda5050._fields import Field, suggest

_BLANK = re.compile(r"\{(\w+)\}")
_PATTERN = re.compile(r"\s*(\w+)\s*(?:\((.*)\))?\s*")

_Values = Dict[str, Union[int, str]]


@dataclass(frozen=True)
class Identity:
    manufacturer: str
    serial_number: str
    version: str
    topic: str
    """What stands before `/order` and `/state`."""


@dataclass(frozen=True)
class Node:
    id: str
    map: str
    x: float
    y: float
    theta: float | None


@dataclass(frozen=True)
class VehicleAction:
    type: str
    parameters: dict[str, object]


@dataclass(frozen=True)
class Task:
    """What one option means. With neither a target nor an action, it needs no vehicle."""

    option: Option
    start: Node | None
    target: Node | None
    action: VehicleAction | None
    errors: dict[str, Field]
    """For each type of error, the option that it means."""


class _Meaning:
    """One entry of `actions`."""

    def __init__(self, pattern: str, entry: Field, nodes: dict[str, Node]) -> None:
        self._entry = entry
        self._nodes = nodes
        match = _PATTERN.fullmatch(pattern)
        self._args = [a.strip() for a in match[2].split(",")] if match and match[2] else []
        if not match or not all(re.fullmatch(r"-?\w+|\{\w+\}", arg) for arg in self._args):
            raise entry.error("the key must be an action, such as load, go(3) or go({place})")
        self._name = match[1]
        if entry.value == "nothing":
            return
        if not isinstance(entry.value, dict) or ("to" in entry) == ("do" in entry):
            raise entry.error('this must be an object with either "to" or "do", or else "nothing"')
        if "to" in entry:
            entry.only("from", "to", "errors")
        else:
            entry.only("at", "do", "parameters", "errors")
        self._check(["agent", *_BLANK.findall(pattern)])

    def _check(self, blanks: list[str]) -> None:
        for key, member in self._entry.members().items():
            for field in member.members().values() if key in ("errors", "parameters") else [member]:
                if key == "parameters" and not isinstance(field.value, str):
                    _check_parameter(field)
                else:
                    _check_blanks(field, blanks)
            if key in ("from", "to", "at") and not _BLANK.search(member.text()):
                self._node(key, {})

    def task(self, offer: Offer, option: Option) -> Task | None:
        values = self._match(offer.agent, option)
        if values is None:
            return None
        # A vehicle cannot tell outcomes apart, and that must be known before it moves.
        only_outcome(offer, option)
        entry = self._entry
        if entry.value == "nothing":
            return Task(option, None, None, None, {})
        errors = {
            kind: field.holding(fill(field.text(), values))
            for kind, field in entry.get("errors", {}).members().items()
        }
        if "to" in entry:
            return Task(option, self._node("from", values), self._node("to", values), None, errors)
        parameters = {
            key: _fill_parameter(field.value, values)
            for key, field in entry.get("parameters", {}).members().items()
        }
        action = VehicleAction(fill(entry["do"].text(), values), parameters)
        return Task(option, self._node("at", values), None, action, errors)

    def _match(self, agent: str, option: Option) -> _Values | None:
        if (option.name, len(option.args)) != (self._name, len(self._args)):
            return None
        values: _Values = {"agent": agent}
        for written, arg in zip(self._args, option.args):
            blank = _BLANK.fullmatch(written)
            if str(values.setdefault(blank[1], arg) if blank else written) != str(arg):
                return None
        return values

    def _node(self, key: str, values: _Values) -> Node | None:
        if key not in self._entry:
            return None
        name = fill(self._entry[key].text(), values)
        if name not in self._nodes:
            raise self._entry[key].error(f"{name} is not in nodes; {suggest(name, self._nodes)}")
        return self._nodes[name]


@dataclass(frozen=True)
class Mapping:
    file: Field
    access: Access
    vehicles: dict[str, Identity]
    nodes: dict[str, Node]
    edge_id: str
    meanings: list[_Meaning]

    def task(self, offer: Offer) -> Task | None:
        """By the first entry that fits any option, so a resumed offer gets the same."""
        tasks = (each.task(offer, option) for each in self.meanings for option in offer.options)
        return next(filter(None, tasks), None)


def read_mapping(path: Path) -> Mapping:
    try:
        file = Field.parse(path.read_bytes(), str(path))
    except OSError as error:
        raise AdapterError(f"cannot read {path}: {error.strerror}") from None
    file.only("broker", "vehicles", "map", "nodes", "edge_id", "actions")
    nodes = {name: _read_node(name, node, file) for name, node in file["nodes"].members().items()}
    edge_id = file.get("edge_id", "{from}-{to}")
    _check_blanks(edge_id, ["from", "to"])
    return Mapping(
        file,
        read_access(file["broker"], path.parent),
        _read_vehicles(file["vehicles"]),
        nodes,
        edge_id.text(),
        [_Meaning(pattern, entry, nodes) for pattern, entry in file["actions"].members().items()],
    )


def _read_vehicles(vehicles: Field) -> dict[str, Identity]:
    found: dict[str, Identity] = {}
    for agent, vehicle in vehicles.members().items():
        vehicle.only("manufacturer", "serial_number", "version", "interface")
        levels = [vehicle.get("interface", "uagv"), vehicle["manufacturer"]]
        for level in levels:
            if re.search(r"[/+#$]", level.name()):
                raise level.error("this is part of a topic, and cannot hold / + # or $")
        interface, manufacturer = (level.text() for level in levels)
        serial = vehicle["serial_number"].name()
        if not re.fullmatch(r"[A-Za-z0-9_.:-]+", serial):
            raise vehicle["serial_number"].error("this may hold only A-Z a-z 0-9 _ . : and -")
        version = vehicle.get("version", "2.0.0").one_of("2.0.0", "2.1.0")
        topic = f"{interface}/v2/{manufacturer}/{serial}"
        for other, identity in found.items():
            if identity.topic == topic:
                raise vehicle.error(f"this is the same vehicle as {other}")
        found[agent] = Identity(manufacturer, serial, version, topic)
    if not found:
        raise vehicles.error("there must be at least one")
    return found


def _read_node(name: str, node: Field, file: Field) -> Node:
    node.only("x", "y", "theta", "map")
    if not name:
        raise node.error("a node needs a name")
    theta = node["theta"].number() if "theta" in node else None
    if theta is not None and abs(theta) > math.pi:
        raise node["theta"].error("this is in radians, from -pi to pi")
    map_id = (node if "map" in node else file)["map"].name()
    return Node(name, map_id, node["x"].number(), node["y"].number(), theta)


def _check_blanks(template: Field, known: list[str]) -> None:
    for blank in _BLANK.findall(template.name()):
        if blank not in known:
            raise template.error(f"nothing gives {{{blank}}} a value; {suggest(blank, known)}")


def _check_parameter(parameter: Field) -> None:
    if parameter.value is None:
        raise parameter.error("a parameter cannot be null")
    try:
        json.dumps(parameter.value, allow_nan=False)
    except ValueError:
        raise parameter.error("numbers must be finite") from None


def fill(template: str, values: _Values) -> str:
    return _BLANK.sub(lambda blank: str(values[blank[1]]), template)


def _fill_parameter(value: object, values: _Values) -> object:
    if not isinstance(value, str):
        return value
    # A blank by itself keeps a number a number.
    blank = _BLANK.fullmatch(value)
    return values[blank[1]] if blank else fill(value, values)
