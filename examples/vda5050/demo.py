"""Starts a broker and two virtual vehicles, proves their fleet, and drives it through its jobs.

`cargo xtask demo` gets what this needs, and runs it. Its arguments go to `vgoal run`.
"""

from __future__ import annotations

import contextlib
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from servers import Server, free_port, start_broker

HERE = Path(__file__).resolve().parent


def main(flags: list[str]) -> int:
    vgoal = os.environ.get("VGOAL", "vgoal")
    for program in vgoal, "node":
        if not shutil.which(program):
            raise RuntimeError(f"{program} is not installed")
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="vgoal-demo-")))
        mapping = json.loads((HERE / "mapping.json").read_text())
        port = mapping["broker"]["port"] = free_port()
        file = folder / "mapping.json"
        file.write_text(json.dumps(mapping))

        stack.callback(start_broker(folder, port).stop)
        vehicles = Server(["node", str(HERE / "vehicles.js"), str(file)], subprocess.PIPE)
        stack.callback(vehicles.stop)
        if not vehicles.process.stdout or not vehicles.process.stdout.readline():
            raise RuntimeError("the vehicles did not start; they need the npm package vda-5050-lib")
        print(f"A broker and two virtual vehicles are on 127.0.0.1:{port}.", flush=True)

        fleet = [os.path.relpath(HERE / "fleet.vgoal"), "--timing", "any"]
        adapter = shlex.join([sys.executable, "-m", "vgoal.vda5050", str(file)])
        for words in ["prove", *fleet], ["run", *fleet, "--adapter", adapter, *flags]:
            print(f"\n$ vgoal {shlex.join(words)}", flush=True)
            status = call([vgoal, *words])
            if status != 0:
                return status
    return 0


def call(command: list[str]) -> int:
    child = Server(command)
    # Ctrl-C is for vgoal, which lets the vehicles finish what they have begun.
    signal.signal(signal.SIGINT, lambda number, _: child.process.send_signal(number))
    try:
        return child.process.wait()
    finally:
        child.stop()


if __name__ == "__main__":
    for fatal in signal.SIGTERM, signal.SIGHUP:
        signal.signal(fatal, lambda number, _: sys.exit(128 + number))
    try:
        sys.exit(main(sys.argv[1:]))
    except RuntimeError as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
