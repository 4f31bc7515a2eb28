"""Processes for the tests. A test waits for what they say, and never for a time."""

from __future__ import annotations

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import threading
import unittest
from pathlib import Path
from typing import IO, Any

HERE = Path(__file__).resolve().parent
EXAMPLE = HERE.parents[3] / "examples/vda5050"
PACKAGE = HERE.parents[1] / "python"
VGOAL = os.environ.get("VGOAL", "vgoal")
PATIENCE = 90

sys.path.append(str(EXAMPLE))
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(PACKAGE), os.getenv("PYTHONPATH")]))


class Lines:
    """All that a process has written to one stream."""

    def __init__(self, stream: IO[str] | None) -> None:
        self.all: list[str] = []
        self._ended = False
        self._changed = threading.Condition()
        threading.Thread(target=self._read, args=[stream], daemon=True).start()

    def _read(self, stream: IO[str]) -> None:
        with stream:
            for line in stream:
                with self._changed:
                    self.all.append(line.rstrip("\n"))
                    self._changed.notify_all()
        with self._changed:
            self._ended = True
            self._changed.notify_all()

    def matching(self, pattern: str) -> list[str]:
        return [line for line in self.all if re.search(pattern, line)]

    def wait(self, pattern: str, count: int = 1) -> str:
        with self._changed:
            self._changed.wait_for(
                lambda: self._ended or len(self.matching(pattern)) >= count, PATIENCE
            )
        found = self.matching(pattern)
        assert len(found) >= count, f"not {count} times {pattern!r} in {self.all}"
        return found[count - 1]

    def whole(self) -> str:
        """The stream ends only when the process and all its children have."""
        with self._changed:
            assert self._changed.wait_for(lambda: self._ended, PATIENCE), f"no end: {self.all}"
        return "\n".join(self.all)


class Process:
    def __init__(self, command: list[str], env: dict[str, str] | None = None) -> None:
        pipe = subprocess.PIPE
        self.child = subprocess.Popen(
            command,
            stdin=pipe,
            stdout=pipe,
            stderr=pipe,
            encoding="utf-8",
            env={**os.environ, **(env or {})},
        )
        self.out, self.err = Lines(self.child.stdout), Lines(self.child.stderr)

    def write(self, line: str) -> None:
        assert self.child.stdin
        print(line, file=self.child.stdin, flush=True)

    def hang_up(self) -> None:
        assert self.child.stdin
        self.child.stdin.close()

    def status(self) -> int:
        self.out.whole()
        self.err.whole()
        return self.child.wait(PATIENCE)

    def kill(self) -> None:
        self.child.kill()
        self.child.wait()
        self.hang_up()


def option(name: str, *args: int | str, adds: tuple[str, ...] = ("x",)) -> dict[str, object]:
    """With one outcome for each atom of `adds`."""
    action = f"{name}({','.join(map(str, args))})" if args else name
    outcomes = [{"adds": [atom], "removes": []} for atom in adds]
    return {"action": action, "name": name, "args": args, "weight": 1, "outcomes": outcomes}


class Scripted(Process):
    """An adapter for which the test plays vgoal."""

    def start(self, **fields: object) -> None:
        line = {"type": "start", "format": 1, "agents": ["V1", "V2", "Sky"], "resumed": False}
        self.write(json.dumps({**line, **fields}))

    def offer(self, id: int, *options: dict[str, object], **fields: object) -> None:
        line = {"type": "act", "id": id, "agent": "V1", "may_pass": False, "options": options}
        self.write(json.dumps({**line, **fields}))

    def answer(self, id: int) -> Any:
        try:
            return json.loads(self.out.wait(f'"id": {id}\\b'))
        except AssertionError as error:
            raise AssertionError(f"{error}, after {self.err.all}") from None

    def did(self, id: int) -> str:
        return str(self.answer(id).get("action", "pass"))


class Case(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.mapping = json.loads((EXAMPLE / "mapping.json").read_text())

    def file(self, name: str, text: str) -> str:
        (self.folder / name).write_text(text, encoding="utf-8")
        return str(self.folder / name)

    def launch(self, *command: str, env: dict[str, str] | None = None) -> Scripted:
        process = Scripted(list(command), env)
        self.addCleanup(process.kill)
        return process

    def vda5050(self) -> list[str]:
        file = self.file("mapping.json", json.dumps(self.mapping))
        return [sys.executable, "-m", "vgoal.vda5050", file]

    def vgoal_run(
        self, spec: str, adapter: list[str], *flags: str, env: dict[str, str] | None = None
    ) -> Process:
        return self.launch(VGOAL, "run", spec, "--adapter", shlex.join(adapter), *flags, env=env)

    def assert_fails(self, process: Process, status: int, *words: str) -> None:
        self.assertEqual(process.status(), status, process.err.all)
        for each in words:
            self.assertIn(each, process.err.whole())
        self.assertNotIn("Traceback", process.err.whole())
