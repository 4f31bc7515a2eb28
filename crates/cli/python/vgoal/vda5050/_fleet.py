"""Hands each offer to its vehicle."""

from __future__ import annotations

from typing import Sequence

from vgoal.adapter import PASS, Answer, Offer
from vgoal.vda5050._broker import Broker
from vgoal.vda5050._errand import Errand
from vgoal.vda5050._fields import suggest
from vgoal.vda5050._mapping import Mapping
from vgoal.vda5050._notes import note
from vgoal.vda5050._vehicle import Vehicle


class Fleet:
    def __init__(self, mapping: Mapping) -> None:
        self._mapping = mapping
        self._broker = Broker(mapping.access, self._forget)
        self._vehicles = {
            agent: Vehicle(agent, identity, self._broker)
            for agent, identity in mapping.vehicles.items()
        }
        self._passed: set[str] = set()

    def start(self, agents: Sequence[str]) -> None:
        for agent, entry in self._mapping.file["vehicles"].members().items():
            if agent not in agents:
                raise entry.error(f"the run has no such agent; {suggest(agent, agents)}")
        self._broker.connect()

    def answer(self, offer: Offer) -> Answer:
        task, vehicle = self._mapping.task(offer), self._vehicles.get(offer.agent)
        if task and not task.target and not task.action:
            return task.option
        if task and vehicle:
            return Errand(offer, task, vehicle, self._mapping).run()
        if task:
            raise self._mapping.file["vehicles"].error(f"there is none for {offer}")
        if vehicle or not offer.may_pass:
            raise self._mapping.file["actions"].error(f"no entry fits {offer}")
        if offer.agent not in self._passed:
            self._passed.add(offer.agent)
            note(f"{offer.agent} has no vehicle and no entry in actions, so its offers are passed")
        return PASS

    def close(self) -> None:
        self._broker.close()

    def _forget(self) -> None:
        for vehicle in self._vehicles.values():
            vehicle.forget()
