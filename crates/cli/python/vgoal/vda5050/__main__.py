"""The command line."""

from __future__ import annotations

import sys
from pathlib import Path

from vgoal.adapter import Adapter, AdapterError
from vgoal.vda5050._mapping import read_mapping

USAGE = """\
usage: vgoal run SPEC --adapter 'python3 -m vgoal.vda5050 MAPPING'
       python3 -m vgoal.vda5050 --check MAPPING

MAPPING is a JSON file that names the broker, the vehicles and the nodes, and says what each action
means. --check only reads it."""


def main(arguments: list[str]) -> int:
    if arguments in (["-h"], ["--help"]):
        print(USAGE)
        return 0
    files = [word for word in arguments if word != "--check"]
    # Unlike argparse, this does not repeat a stray word, which may be a password.
    if len(files) != 1 or files[0].startswith("-"):
        print(USAGE, file=sys.stderr)
        return 2
    try:
        mapping = read_mapping(Path(files[0]))
        if "--check" in arguments:
            print(f"{files[0]} is a valid mapping.")
            return 0
        _require_paho()
        from vgoal.vda5050._fleet import Fleet

        fleet = Fleet(mapping)
    except AdapterError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    adapter = Adapter()
    adapter.on_start(fleet.start)
    adapter.otherwise(fleet.answer)
    try:
        adapter.run()
    finally:
        fleet.close()
    return 0


def _require_paho() -> None:
    try:
        import paho.mqtt.enums  # noqa: F401 (it came with version 2)
    except ImportError:
        raise AdapterError(
            "the VDA 5050 adapter needs paho-mqtt 2: pip install 'vgoal[vda5050]'"
        ) from None


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
