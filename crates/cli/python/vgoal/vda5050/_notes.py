"""What the operator is told, on standard error."""

import contextlib
import os


def note(text: str) -> None:
    # A vehicle's words must not steer the terminal.
    line = "".join(letter if letter.isprintable() else " " for letter in text)
    # One write keeps the threads' lines apart, and holds no lock when the program ends.
    with contextlib.suppress(OSError):
        os.write(2, f"vda5050: {line}\n".encode(errors="replace"))
