"""Starts a local broker and other servers, none of which outlives this program."""

from __future__ import annotations

import getpass
import os
import shutil
import socket
import subprocess
import time
from pathlib import Path
from typing import IO

# The pipe closes when this program ends in any way, even by `kill -9`. The watcher then ends the
# process group, which holds only itself and the server.
_WATCHED = 'exec 3<&0; (read _ <&3; kill -9 0) >/dev/null 2>&1 & exec "$@" </dev/null 3<&-'


class Server:
    def __init__(self, command: list[str], output: int | IO[bytes] | None = None) -> None:
        self.process = subprocess.Popen(
            ["sh", "-c", _WATCHED, "sh", *command],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=None if output == subprocess.PIPE else output,
            start_new_session=True,
        )

    def stop(self) -> None:
        for pipe in filter(None, [self.process.stdin, self.process.stdout]):
            pipe.close()
        self.process.wait()


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def start_broker(folder: Path, port: int, settings: str = "allow_anonymous true") -> Server:
    # Debian puts it where a user's PATH does not look.
    places = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", "/usr/local/sbin"])
    program = shutil.which("mosquitto", path=places)
    if not program:
        raise RuntimeError("mosquitto is not installed; on Debian: apt-get install mosquitto")
    config, log = folder / "mosquitto.conf", folder / "mosquitto.log"
    # Started by root, it would become a user who cannot read this folder.
    user = f"user {getpass.getuser()}\n" if os.geteuid() == 0 else ""
    general = f"per_listener_settings true\nset_tcp_nodelay true\n{user}"
    config.write_text(f"{general}listener {port} 127.0.0.1\n{settings}\n")
    with log.open("wb") as output:
        broker = Server([program, "-c", str(config)], output)
    deadline = time.monotonic() + 60
    while " running" not in log.read_text():
        if broker.process.poll() is not None or time.monotonic() > deadline:
            broker.stop()
            raise RuntimeError(f"mosquitto did not start:\n{log.read_text()}")
        time.sleep(0.02)
    return broker
