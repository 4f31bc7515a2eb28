"""Runs the NUL-separated scripts on standard input, and prints the agent that each passes on.

Each script runs several times with other answers to `input()`. Its line lists the distinct
results, separated by `;`, and is empty if every run raised an exception.
"""

import contextlib
import io
import random
import sys
import types
from collections.abc import Callable
from typing import Any

Agent = tuple[str, list[str], list[list[str]]]


def run(code: types.CodeType, seed: int) -> str | None:
    """Gives the first agent of the first call, or nothing if the script does not get there."""
    results: list[str] = []
    kept: list[Callable[[], object]] = []
    answers = random.Random(seed)

    def interpreter(agents: list[Agent]) -> None:
        _, beliefs, goals = agents[0]
        bases = ", ".join(" ".join(base) for base in goals if base)
        results.append(f"{' '.join(beliefs)} | {bases}")

    modules: dict[str, dict[str, Any]] = {
        "tools": {"Agent": lambda *parts: parts, "interpreter": interpreter, "show": repr},
        "unknown": {
            "grow": lambda items: items.append("grown"),
            "same": lambda value: value,
            "keep": kept.append,
            "fire": lambda: [kept.pop()() for _ in range(len(kept)) if kept],
        },
    }
    for name, members in modules.items():
        sys.modules[name] = types.ModuleType(name)
        vars(sys.modules[name]).update(members)
    variables = {"__name__": "__main__", "input": lambda: answers.choice(["", "y"])}
    with contextlib.suppress(Exception), contextlib.redirect_stdout(io.StringIO()):
        exec(code, variables)  # noqa: S102
    return results[0] if results else None


def main() -> None:
    """Prints one line for each script."""
    for script in sys.stdin.read().split("\0"):
        code = compile(script, "script", "exec")
        results = {run(code, seed) for seed in range(6 if "input" in script else 1)}
        print(";".join(sorted(result for result in results if result is not None)))


if __name__ == "__main__":
    main()
