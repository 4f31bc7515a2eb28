"""One offer at a time, with a real broker and vehicle. The test plays vgoal."""

from __future__ import annotations

import json
import queue
from typing import Any

from hall import Hall
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion
from rig import PATIENCE, option

DRIVE = option("drive", "bay1", "shelf"), option("stall")
LOAD = option("fumble"), option("load")
DROVE = "drive(bay1,shelf)"


class Orders(Hall):
    def setUp(self) -> None:
        super().setUp()
        self.open_broker()

    def overhear(self, topic: str) -> tuple[Client, queue.Queue[Any]]:
        heard: queue.Queue[Any] = queue.Queue()
        client = Client(CallbackAPIVersion.VERSION2)
        client.on_subscribe = lambda *_: heard.put(None)
        client.on_message = lambda _client, _data, message: heard.put(message)
        client.connect("127.0.0.1", self.port)
        client.subscribe(topic, 2)
        client.loop_start()
        self.addCleanup(client.disconnect)
        heard.get(timeout=PATIENCE)
        return client, heard

    def test_the_messages_of_version_2_1(self) -> None:
        self.mapping["vehicles"]["V1"].update(version="2.1.0", interface="plant")
        self.mapping["nodes"]["shelf"].update(theta=1.5, map="hall")
        self.mapping["edge_id"] = "e.{from}.{to}"
        lift = {"do": "lift", "parameters": {"height": "{h}", "by": "{agent}/{h}", "slow": True}}
        self.mapping["actions"].update({"lift(0)": "nothing", "lift({h})": lift})
        topic = "plant/v2/virtual/001"
        _, requests = self.overhear(f"{topic}/instantActions")
        client, orders = self.overhear(f"{topic}/order")

        def report(**fields: object) -> None:
            idle: dict[str, object] = {
                **{key: [] for key in ("nodeStates", "edgeStates", "actionStates", "errors")},
                "orderId": "",
                "lastNodeId": "bay1",
                "driving": False,
                "agvPosition": None,
                "operatingMode": "AUTOMATIC",
                "safetyState": {"eStop": "NONE", "fieldViolation": False},
            }
            client.publish(f"{topic}/state", json.dumps({**idle, **fields}))

        adapter = self.adapter()
        adapter.offer(7, *DRIVE)
        request = json.loads(requests.get(timeout=PATIENCE).payload)
        self.assertEqual(request["actions"][0]["actionType"], "stateRequest")
        report(errors="none")
        adapter.err.wait("V1 sends what is not VDA 5050: state: errors: this must be a list")
        report()
        message = orders.get(timeout=PATIENCE)
        order = json.loads(message.payload)
        self.assertEqual(message.qos, 0)
        self.assertRegex(order.pop("timestamp"), r"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d\dZ$")
        base = {"released": True, "actions": []}
        bay = {"nodeId": "bay1", "nodePosition": {"x": 0, "y": 3, "mapId": "hall"}}
        shelf = {"nodeId": "shelf", "nodePosition": {"x": 4, "y": 0, "theta": 1.5, "mapId": "hall"}}
        edge = {"edgeId": "e.bay1.shelf", "startNodeId": "bay1", "endNodeId": "shelf"}
        expected = {
            "headerId": 0,
            "version": "2.1.0",
            "manufacturer": "virtual",
            "serialNumber": "001",
            "orderId": "vgoal-a1-7",
            "orderUpdateId": 0,
            "nodes": [{**bay, "sequenceId": 0, **base}, {**shelf, "sequenceId": 2, **base}],
            "edges": [{**edge, "sequenceId": 1, **base}],
        }
        self.assertEqual(order, expected)
        report(orderId="vgoal-a1-7", lastNodeId="shelf")
        self.assertEqual(adapter.did(7), DROVE)

        adapter.offer(8, option("lift", 0))
        self.assertEqual(adapter.did(8), "lift(0)")
        adapter.offer(9, option("lift", 2))
        while order["orderId"] != "vgoal-a1-9":
            order = json.loads(orders.get(timeout=PATIENCE).payload)
        pairs = order["nodes"][0]["actions"][0]["actionParameters"]
        values = {pair["key"]: pair["value"] for pair in pairs}
        self.assertEqual(values, {"height": 2, "by": "V1/2", "slow": True})

    def test_a_lost_order_is_sent_again(self) -> None:
        # Just switched on, it knows only its position.
        vehicle = self.vehicle(position={"x": 0.1, "y": 3, "lastNodeId": ""})
        vehicle.tell("lose 1")
        adapter = self.adapter()
        adapter.offer(1, *DRIVE)
        self.assertEqual(adapter.did(1), DROVE)
        adapter.err.wait("has not taken the order vgoal-a1-1; sending it again")
        self.assertEqual(vehicle.orders(), ["vgoal-a1-1"])

    def test_an_error_on_the_way_cancels_the_order_and_the_next_goes_on_from_there(self) -> None:
        vehicle, adapter = self.vehicle(held=True), self.adapter()
        adapter.offer(1, *DRIVE)
        vehicle.out.wait("^began")
        vehicle.tell("move 2 1.5")
        vehicle.tell("error pathBlocked WARNING")
        self.assertEqual(adapter.did(1), "stall")
        vehicle.out.wait("^cancelled")

        # The error is gone, and a resumed adapter still gives the same answer.
        vehicle.tell("mend pathBlocked WARNING")
        adapter.kill()
        del self.mapping["actions"]["drive({a}, {b})"]["errors"]["orderLost"]
        adapter = self.adapter(resumed=True)
        adapter.offer(1, *DRIVE)
        self.assertEqual(adapter.did(1), "stall")

        vehicle.tell("free")
        adapter.offer(2, *DRIVE)
        self.assertEqual(adapter.did(2), DROVE)

    def test_a_vehicle_that_is_not_ready_gets_no_order(self) -> None:
        vehicle = self.vehicle()
        vehicle.tell("mode MANUAL")
        adapter = self.adapter()
        adapter.offer(1, *DRIVE, may_pass=True)
        self.assertEqual(adapter.did(1), "pass")
        adapter.offer(2, *DRIVE)
        adapter.err.wait("V1 is in the mode MANUAL")
        vehicle.tell("error laserDirty FATAL")
        vehicle.tell("mode AUTOMATIC")
        adapter.err.wait("V1 has the fatal error laserDirty")
        vehicle.tell("mend laserDirty FATAL")
        self.assertEqual(adapter.did(2), DROVE)
        self.assertEqual(vehicle.orders(), ["vgoal-a1-2"])

    def test_a_fatal_error_with_a_meaning_is_answered_without_an_order(self) -> None:
        self.mapping["actions"]["drive({a}, {b})"]["errors"] = {"motor": "stall"}
        vehicle = self.vehicle()
        vehicle.tell("error motor FATAL")
        adapter = self.adapter(resumed=True)
        for id in 1, 2:
            adapter.offer(id, *DRIVE)
            self.assertEqual(adapter.did(id), "stall")
        self.assertEqual(vehicle.began(), [])

    def test_a_failure_without_a_meaning_ends_the_adapter_until_it_has_one(self) -> None:
        vehicle = self.vehicle(at="shelf")
        vehicle.tell("fail no pallet")
        self.mapping["actions"]["load"]["errors"] = {}
        adapter = self.adapter()
        adapter.offer(1, *LOAD)
        self.assert_fails(adapter, 1, "V1 has failed at load: orderActionError (no pallet)")
        self.assertEqual(adapter.out.all, [])
        self.mapping["actions"]["load"]["errors"] = {"orderActionError": "fumble"}
        adapter = self.adapter(resumed=True)
        adapter.offer(1, *LOAD)
        self.assertEqual((adapter.did(1), vehicle.began()), ("fumble", ["pick"]))

    def test_a_rejected_order_is_explained_and_can_be_mended(self) -> None:
        vehicle = self.vehicle(at="shelf")
        self.mapping["actions"]["load"]["do"] = "juggle"
        adapter = self.adapter()
        adapter.offer(1, *LOAD)
        self.assert_fails(adapter, 1, "V1 has rejected load: orderError", "not supported")
        self.mapping["actions"]["load"]["do"] = "pick"
        adapter = self.adapter(resumed=True)
        adapter.offer(1, *LOAD)
        self.assertEqual((adapter.did(1), vehicle.began()), ("load", ["pick"]))

    def test_a_vehicle_that_restarts_is_not_told_to_pick_again(self) -> None:
        vehicle, adapter = self.vehicle(at="shelf", held=True), self.adapter()
        adapter.offer(1, *LOAD)
        adapter.err.wait("V1 has taken load")
        vehicle.kill()
        adapter.err.wait(r"V1 is offline \(CONNECTIONBROKEN\)")
        vehicle = self.vehicle(at="shelf")
        self.assert_fails(adapter, 1, "V1 has forgotten load", "orderLost")
        self.assertEqual((vehicle.began(), adapter.out.all), ([], []))

    def test_a_resumed_offer_is_done_once_however_far_it_had_got(self) -> None:
        vehicle = self.vehicle(at="shelf", held=True)
        for run, action, options, kind in (
            ("a1", "load", LOAD, "pick"),
            (None, "drive(shelf,belt)", [option("drive", "shelf", "belt")], "drive:belt"),
        ):
            for moment in f"^began {kind}", "under way", "done":
                adapter = self.adapter(run=run, resumed=True)
                adapter.offer(2 if run else 3, *options, may_pass=True)
                adapter.err.wait("V1 has taken")
                if moment == "under way":
                    vehicle.tell("step")
                if moment.startswith("^"):
                    vehicle.out.wait(moment)
                else:
                    self.assertEqual(adapter.did(2 if run else 3), action)
                adapter.kill()
        self.assertEqual(vehicle.began(), ["pick", "drive:belt"])

    def test_a_resumed_offer_is_not_passed_while_its_vehicle_is_away(self) -> None:
        adapter = self.adapter(resumed=True)
        adapter.offer(1, *DRIVE, may_pass=True)
        adapter.err.wait("V1 has not reported its state")
        self.vehicle()
        self.assertEqual(adapter.did(1), DROVE)

    def test_another_run_does_not_take_an_old_order_for_its_own(self) -> None:
        vehicle = self.vehicle()
        for run, path in ("a1", "bay1 shelf"), ("b2", "shelf belt"), (None, "belt bay1"):
            adapter = self.adapter(run=run)
            adapter.offer(1, option("drive", *path.split()))
            adapter.answer(1)
            adapter.kill()
        vehicle.out.wait("^ended drive:bay1")
        self.assertEqual(len(set(vehicle.orders())), 3)

    def test_what_does_not_fit_the_mapping_moves_no_vehicle(self) -> None:
        vehicle = self.vehicle()
        for options, agent, words in [
            ([option("drive", "belt", "shelf")], "V1", "it is at bay1, and should be at belt"),
            ([option("drive", "bay1", "bel")], "V1", "bel is not in nodes; did you mean belt?"),
            ([option("drive", "bay1", "belt", adds=("a", "b"))], "V1", "has 2 outcomes"),
            ([option("fly")], "V1", "actions: no entry fits offer 1 to V1 (fly)"),
            ([option("load")], "Sky", "vehicles: there is none for offer 1 to Sky"),
        ]:
            adapter = self.adapter()
            adapter.offer(1, *options, agent=agent, may_pass=True)
            self.assert_fails(adapter, 1, words)
        self.assert_fails(self.adapter(agents=["V1"]), 1, "vehicles.V2: the run has no such agent")
        adapter = self.adapter()
        adapter.offer(1, option("rain"), agent="Sky", may_pass=True)
        self.assertEqual((adapter.did(1), vehicle.began()), ("pass", []))
