"""The example fleet under the real `vgoal run`, with a real broker and virtual vehicles."""

from __future__ import annotations

import contextlib
import re
import socket
import sys

from hall import Hall, Vehicle
from rig import EXAMPLE, PATIENCE, VGOAL, Case, Process


def jobs(number: int) -> list[str]:
    return 2 * ["drive:shelf", "pick", "drive:belt", "drop", f"drive:bay{number}"]


class Fleet(Hall):
    def setUp(self) -> None:
        super().setUp()
        self.open_broker()

    def assert_did(self, vehicle: Vehicle, actions: list[str]) -> None:
        vehicle.out.wait("^began", len(actions))
        self.assertEqual(vehicle.began(), actions)
        self.assertEqual(len(set(vehicle.orders())), len(actions))

    def test_errors_become_the_options_that_the_mapping_names(self) -> None:
        one, two = self.vehicle(1, held=True), self.vehicle(2)
        two.tell("fail the pallet is askew")
        run = self.run_fleet()
        one.out.wait("^began drive:shelf")
        one.tell("error pathBlocked WARNING")
        one.out.wait("^began drive:shelf", 2)
        one.tell("free")
        self.assert_final(run)
        self.assert_did(one, ["drive:shelf", *jobs(1)])
        self.assert_did(two, ["drive:shelf", "pick", *jobs(2)[1:]])
        self.assertIn("stall", self.log.read_text())
        run.err.wait("V1 did stall instead of drive")
        run.err.wait("V2 did fumble instead of load")

    def test_a_run_goes_on_when_an_error_has_been_given_a_meaning(self) -> None:
        one, _ = self.vehicle(1), self.vehicle(2)
        one.tell("fail the pallet is askew")
        errors = self.mapping["actions"]["load"].pop("errors")
        self.assert_fails(self.run_fleet(), 3, "V1 has failed at load")
        self.mapping["actions"]["load"]["errors"] = errors
        run = self.run_fleet("--resume")
        self.assert_final(run)
        run.err.wait("V1 did fumble instead of load")
        self.assert_did(one, ["drive:shelf", "pick", *jobs(1)[1:]])

    def test_a_vehicle_that_goes_offline_is_waited_for(self) -> None:
        one, two = self.vehicle(1, held=True), self.vehicle(2)
        run = self.run_fleet()
        # It goes offline on its last way to the belt.
        for count in range(1, 8):
            one.out.wait("^began", count)
            one.tell("step")
        one.out.wait("^began", 8)
        one.tell("offline")
        run.err.wait(r"V1 is offline \(OFFLINE\)")
        self.assertIsNone(run.child.poll())
        one.tell("online")
        one.tell("free")
        self.assert_final(run)
        self.assert_did(one, jobs(1))
        self.assert_did(two, jobs(2))

    def test_an_action_that_ends_while_the_broker_is_down_counts_once(self) -> None:
        one, two = self.vehicle(1, held=True), self.vehicle(2)
        run = self.run_fleet()
        one.out.wait("^began drive:shelf")
        one.tell("step")
        one.out.wait("^began pick")
        self.broker.stop()
        run.err.wait("is gone")
        one.tell("free")
        one.out.wait("^ended pick")
        self.open_broker()
        self.assert_final(run)
        run.err.wait("is back")
        self.assert_did(one, jobs(1))
        self.assert_did(two, jobs(2))

    def test_kills_lose_no_action_and_repeat_none(self) -> None:
        one, two = self.vehicle(1, held=True), self.vehicle(2)
        run = self.run_fleet()
        for count in range(1, 11):
            one.out.wait("^began", count)
            # In turn: while it acts, as it ends, and with its end unheard. The other vehicle is
            # wherever it happens to be.
            if count % 3 == 2:
                one.tell("step")
            run.child.kill()
            # The adapter shares this stream, so it is gone too.
            run.err.whole()
            if count % 3 == 0:
                one.tell("step")
                one.out.wait("^ended", count)
            run = self.run_fleet("--resume")
            if count % 3 == 1:
                run.err.wait("V1 has taken")
                one.tell("step")
        self.assert_final(run)
        self.assert_did(one, jobs(1))
        self.assert_did(two, jobs(2))
        self.assertEqual(len({order.split("-")[1] for order in one.orders() + two.orders()}), 1)


class Demo(Case):
    def demo(self, *flags: str) -> Process:
        env = {"VGOAL": VGOAL, "TMPDIR": str(self.folder)}
        return self.launch(sys.executable, str(EXAMPLE / "demo.py"), *flags, env=env)

    def assert_nothing_runs(self, demo: Process) -> None:
        # All but the broker write to this stream.
        demo.err.whole()
        port = int(re.findall(r"127\.0\.0\.1:(\d+)", demo.out.all[0])[0])
        with contextlib.suppress(ConnectionError), socket.socket() as probe:
            probe.settimeout(PATIENCE)
            probe.connect(("127.0.0.1", port))
            # A broker that is only just being killed hangs up.
            self.assertEqual(probe.recv(1), b"")
            self.assertRaises(ConnectionError, socket.create_connection, ("127.0.0.1", port))

    def test_it_proves_the_fleet_does_the_jobs_and_clears_up(self) -> None:
        demo = self.demo()
        self.assertEqual(demo.status(), 0, demo.err.all)
        demo.out.wait("apart +holds")
        demo.err.wait("V1 did fumble instead of load")
        self.assertEqual(len(demo.err.matching("has taken unload")), 4)
        self.assert_nothing_runs(demo)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_it_leaves_no_process_when_it_is_killed(self) -> None:
        demo = self.demo("--param", "Jobs=9", "--unproved")
        demo.err.wait("has taken")
        demo.child.kill()
        self.assert_nothing_runs(demo)
