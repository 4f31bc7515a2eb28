"""Passwords and TLS, against a real broker."""

from __future__ import annotations

import base64
import subprocess

from hall import Hall
from rig import Process, option

# isort: split
from servers import free_port

SECRET = "correct horse ünd battery"
WRONG = "wrong-horse-battery"
DRIVE = option("drive", "bay1", "shelf")


class Access(Hall):
    def make(self, *command: str) -> None:
        subprocess.run(command, cwd=self.folder, check=True, capture_output=True)

    def certificate(self, name: str, *flags: str) -> None:
        key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes"]
        files = ["-keyout", f"{name}.key", "-out", f"{name}.pem", "-subj", f"/CN={name}"]
        self.make("openssl", "req", "-x509", *key, *files, *flags)

    def open_strict_broker(self, address: str = "127.0.0.1") -> None:
        """The adapter's port wants TLS, a certificate and a password. The vehicles' wants none."""
        self.certificate("ca", "-addext", "keyUsage=keyCertSign")
        signed = ["-CA", "ca.pem", "-CAkey", "ca.key", "-addext", "basicConstraints=CA:FALSE"]
        self.certificate("server", *signed, "-addext", f"subjectAltName=IP:{address}")
        self.certificate("client", *signed)
        self.make("mosquitto_passwd", "-b", "-c", "passwords", "master", SECRET)
        port, folder = free_port(), self.folder
        self.open_broker(
            f"allow_anonymous true\nlistener {port} 127.0.0.1\nallow_anonymous false\n"
            f"password_file {folder}/passwords\nrequire_certificate true\n"
            f"cafile {folder}/ca.pem\ncertfile {folder}/server.pem\nkeyfile {folder}/server.key"
        )
        self.file("password", f"{SECRET}\n")
        self.tls = {"ca_file": "ca.pem", "cert_file": "client.pem", "key_file": "client.key"}
        self.mapping["broker"].update(
            port=port, username="master", password_file="password", tls=self.tls
        )

    def assert_discreet(self, text: str) -> None:
        key = (self.folder / "client.key").read_text().splitlines()[1]
        for secret in "horse", base64.b64encode(SECRET.encode()).decode(), key:
            self.assertNotIn(secret, text)

    def assert_refused(self, adapter: Process, words: str, status: int = 1) -> None:
        self.assert_fails(adapter, status, words)
        self.assert_discreet(adapter.err.whole() + adapter.out.whole())

    def test_a_fleet_runs_with_a_password_over_tls_and_nothing_shows_it(self) -> None:
        self.open_strict_broker()
        del self.mapping["broker"]["password_file"]
        self.mapping["broker"]["password_env"] = "BROKER_PASSWORD"
        vehicles = [self.vehicle(1), self.vehicle(2)]
        run = self.run_fleet("--param", "Jobs=1", env={"BROKER_PASSWORD": SECRET})
        self.assert_final(run)
        self.assertEqual([len(vehicle.began()) for vehicle in vehicles], [5, 5])
        self.assert_discreet(run.err.whole() + run.out.whole() + self.log.read_text())

    def test_a_password_from_a_file_works_and_a_wrong_one_does_not(self) -> None:
        self.open_strict_broker()
        self.vehicle()
        adapter = self.adapter()
        adapter.offer(1, DRIVE)
        self.assertEqual(adapter.did(1), "drive(bay1,shelf)")
        self.file("password", WRONG)
        self.assert_refused(self.adapter(), "it refuses the login: Not authorized")

    def test_a_broker_is_trusted_only_by_the_named_authority(self) -> None:
        self.open_strict_broker()
        self.certificate("other")
        self.tls["ca_file"] = "other.pem"
        self.assert_refused(self.adapter(), "its certificate is not trusted")
        del self.tls["ca_file"]
        self.assert_refused(self.adapter(), "its certificate is not trusted")

    def test_a_certificate_for_another_address_is_not_trusted(self) -> None:
        self.open_strict_broker("127.0.0.2")
        self.assert_refused(self.adapter(), "its certificate is not trusted: IP address mismatch")

    def test_each_mismatch_is_explained(self) -> None:
        self.open_strict_broker()
        locked = ["-aes128", "-passout", f"pass:{WRONG}", "-out", "locked.key"]
        self.make("openssl", "pkey", "-in", "client.key", *locked)
        self.tls["key_file"] = "locked.key"
        self.assert_refused(self.launch(*self.vda5050()), "the private key is encrypted", 2)
        broker = self.mapping["broker"]
        broker["tls"] = {"ca_file": "ca.pem"}
        self.assert_refused(self.adapter(), "does it want a client certificate?")
        del broker["tls"]
        self.assert_refused(self.adapter(), "does it want TLS?")
        broker.update(tls={}, port=self.port)
        self.assert_refused(self.adapter(), "does it speak TLS?")
        self.broker.stop()
        self.assert_refused(self.adapter(), f"127.0.0.1:{self.port}: Connection refused")
