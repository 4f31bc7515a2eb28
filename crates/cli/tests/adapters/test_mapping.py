"""Mistakes in a mapping and on the command line. None of this needs a broker or paho-mqtt."""

from __future__ import annotations

import copy
import sys

from rig import EXAMPLE, Case

SECRET = "correct-horse-battery"
DRIVE = "actions/drive({a}, {b})"
GONE = object()

MISTAKES: list[tuple[str, object, str]] = [
    ("broker", GONE, '"broker" is missing'),
    ("vehicle", {}, "vehicle: there is no such key; did you mean vehicles?"),
    ("broker/password", SECRET, "broker.password: a mapping holds no secrets"),
    ("broker/pasword", SECRET, "broker.pasword: there is no such key"),
    ("broker/password_env", SECRET, "broker.password_env: the environment variable of this name"),
    ("broker/password_file", SECRET, "broker.password_file: cannot read this file: No such"),
    ("broker/password_env", "PATH", 'broker: "username" is missing'),
    ("broker/host", f"mqtt://me:{SECRET}@127.0.0.1", "broker.host: this must be a bare name"),
    ("broker/host", "127.0.0.1:1883", "broker.host: this must be a bare name"),
    ("broker/port", 70000, "broker.port: this must be a whole number from 1 to 65535"),
    ("broker/tls", True, "broker.tls: this must be an object"),
    ("broker/tls", {"ca_file": "mapping.json"}, "broker.tls.ca_file: this file holds no cert"),
    ("broker/tls", {"key_file": "mapping.json"}, "broker.tls: key_file needs a cert_file"),
    ("broker/tls", {"cert_file": "mapping.json"}, "broker.tls: cert_file and key_file are not"),
    ("vehicles", {}, "vehicles: there must be at least one"),
    ("vehicles/V2/serial_number", "001", "vehicles.V2: this is the same vehicle as V1"),
    ("vehicles/V2/serial_number", 2, "vehicles.V2.serial_number: this must be a string"),
    ("vehicles/V2/serial_number", "a b", "vehicles.V2.serial_number: this may hold only"),
    ("vehicles/V2/manufacturer", "#", "vehicles.V2.manufacturer: this is part of a topic"),
    ("vehicles/V2/version", "1.1.0", 'vehicles.V2.version: this must be one of "2.0.0", "2.1.0"'),
    ("map", GONE, '"map" is missing'),
    ("nodes/belt/x", "4", "nodes.belt.x: this must be a number"),
    ("nodes/belt/x", float("nan"), "nodes.belt.x: this must be a finite number"),
    ("nodes/belt/theta", 90, "nodes.belt.theta: this is in radians"),
    ("edge_id", "{start}", "edge_id: nothing gives {start} a value; there are: from, to"),
    ("actions/go(", "nothing", 'actions."go(": the key must be an action'),
    ("actions/load/to", "belt", 'actions.load: this must be an object with either "to" or "do"'),
    ("actions/load/at", "shelve", "actions.load.at: shelve is not in nodes; did you mean shelf?"),
    ("actions/load/parameters/x", None, "actions.load.parameters.x: a parameter cannot be null"),
    (f"{DRIVE}/to", "{c}", 'actions."drive({a}, {b})".to: nothing gives {c} a value'),
    (f"{DRIVE}/errors", ["stall"], 'actions."drive({a}, {b})".errors: this must be an object'),
]


class Mapping(Case):
    def test_the_example_is_valid(self) -> None:
        check = self.launch(*self.vda5050(), "--check")
        self.assertEqual(check.status(), 0, check.err.all)
        self.assertIn("is a valid mapping", check.out.whole())

    def test_each_mistake_is_named_with_its_place_and_without_secrets(self) -> None:
        valid = self.mapping
        for path, value, words in MISTAKES:
            with self.subTest(words):
                part = self.mapping = copy.deepcopy(valid)
                *parents, key = path.split("/")
                for parent in parents:
                    part = part[parent]
                part[key] = value
                if value is GONE:
                    del part[key]
                check = self.launch(*self.vda5050(), "--check")
                self.assert_fails(check, 2, f"mapping.json: {words}")
                self.assertNotIn(SECRET, check.err.whole())

    def test_a_file_that_is_no_mapping(self) -> None:
        for text, words in [
            (f'{{\n "broker": {SECRET}}}', "bad.json:2:12: this is not JSON"),
            ('{"map": "a", "map": "b"}', 'bad.json: the key "map" is there twice'),
            ("[]", "bad.json: this must be an object"),
            ("[" * 100_000, "bad.json"),
        ]:
            check = self.launch(sys.executable, "-m", "vgoal.vda5050", self.file("bad.json", text))
            self.assert_fails(check, 2, words)
            self.assertNotIn(SECRET, check.err.whole())
        absent = self.launch(sys.executable, "-m", "vgoal.vda5050", str(self.folder / "no.json"))
        self.assert_fails(absent, 2, "no.json: No such file")

    def test_a_password_on_the_command_line_is_refused_and_not_repeated(self) -> None:
        adapter = self.launch(*self.vda5050(), f"--password={SECRET}")
        self.assert_fails(adapter, 2, "usage:")
        self.assertNotIn(SECRET, adapter.err.whole())

    def test_without_paho_it_names_the_extra(self) -> None:
        hidden = (
            "import runpy, sys; sys.modules['paho'] = None;"
            "runpy.run_module('vgoal.vda5050', run_name='__main__')"
        )
        adapter = self.launch(sys.executable, "-c", hidden, str(EXAMPLE / "mapping.json"))
        self.assert_fails(adapter, 2, "pip install 'vgoal[vda5050]'")
