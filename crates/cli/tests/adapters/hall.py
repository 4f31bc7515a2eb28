"""The example's hall for a test: a real broker, and virtual vehicles that the test steers."""

from __future__ import annotations

import json

from rig import EXAMPLE, HERE, Case, Process, Scripted

# isort: split
from servers import free_port, start_broker


class Vehicle(Process):
    def tell(self, command: str) -> None:
        before = len(self.out.matching("^obeyed"))
        self.write(command)
        self.out.wait("^obeyed", before + 1)

    def began(self) -> list[str]:
        return [line.split()[1] for line in self.out.matching("^began")]

    def orders(self) -> list[str]:
        return [line.split()[2] for line in self.out.matching("^began")]


class Hall(Case):
    def setUp(self) -> None:
        super().setUp()
        self.port = self.mapping["broker"]["port"] = free_port()
        self.log = self.folder / "run.log"

    def open_broker(self, settings: str = "allow_anonymous true") -> None:
        self.broker = start_broker(self.folder, self.port, settings)
        self.addCleanup(self.broker.stop)

    def vehicle(
        self, number: int = 1, at: str = "", held: bool = False, **settings: object
    ) -> Vehicle:
        """A held one begins each drive or action, and then waits for `step` or `free`."""
        at = at or f"bay{number}"
        settings = {
            "serialNumber": f"00{number}",
            "position": {**self.mapping["nodes"][at], "lastNodeId": at},
            "transport": {"brokerUrl": f"mqtt://127.0.0.1:{self.port}"},
            "held": held,
            **settings,
        }
        vehicle = Vehicle(["node", str(HERE / "vehicle.js"), json.dumps(settings)])
        self.addCleanup(vehicle.kill)
        try:
            vehicle.out.wait("^ready")
        except AssertionError:
            self.fail(f"no vehicle; `cargo xtask test` fetches vda-5050-lib: {vehicle.err.all}")
        return vehicle

    def adapter(self, **start: object) -> Scripted:
        adapter = self.launch(*self.vda5050())
        adapter.start(**{"run": "a1", **start})
        return adapter

    def run_fleet(self, *flags: str, env: dict[str, str] | None = None) -> Process:
        spec, usual = str(EXAMPLE / "fleet.vgoal"), ["--timing", "any", "--tick", "0.02", "--json"]
        return self.vgoal_run(spec, self.vda5050(), *usual, "--log", str(self.log), *flags, env=env)

    def assert_final(self, run: Process) -> None:
        self.assertEqual(run.status(), 0, run.err.all + run.out.all)
        self.assertIn('"ending":"final"', run.out.whole())
