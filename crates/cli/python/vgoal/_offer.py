"""What `vgoal run` offers, and what an adapter may answer."""

from __future__ import annotations

import enum
from dataclasses import dataclass
from typing import Any, Final, Union


class AdapterError(Exception):
    """Ends the adapter with this message, and no traceback."""


class Pass(enum.Enum):
    """The type of `PASS`."""

    PASS = enum.auto()


PASS: Final = Pass.PASS
"""The answer that nothing happened. The agent will be asked again."""


@dataclass(frozen=True)
class Outcome:
    """One way in which an action can change its agent's beliefs."""

    action: str
    index: int
    adds: tuple[str, ...]
    removes: tuple[str, ...]


@dataclass(frozen=True)
class Option:
    """A ground action that is enabled, such as `go(3)`."""

    action: str
    name: str
    args: tuple[int | str, ...]
    weight: float | None
    outcomes: tuple[Outcome, ...]

    def adding(self, atom: str) -> Outcome:
        """The only outcome that adds this belief."""
        found = [each for each in self.outcomes if _bare(atom) in map(_bare, each.adds)]
        if len(found) != 1:
            raise AdapterError(f"{len(found)} outcomes of {self.action} add {atom}, and one must")
        return found[0]


@dataclass(frozen=True)
class Offer:
    """An agent's turn, of which exactly one option is to happen."""

    id: int
    agent: str
    options: tuple[Option, ...]
    may_pass: bool
    resumed: bool
    """Whether an earlier adapter may have begun this offer, or even finished it."""
    run: str | None
    """The same for all resumptions of a log, and different for each fresh run."""

    def option(self, action: str) -> Option:
        """The only option that is this ground action, as in `go(3)`, or has this name."""
        found = [each for each in self.options if _bare(each.action) == _bare(action)]
        found = found or [each for each in self.options if each.name == action]
        if len(found) != 1:
            fault = "could be several" if found else "is none"
            raise AdapterError(f"{action} {fault} of the options of {self}")
        return found[0]

    def __str__(self) -> str:
        actions = ", ".join(option.action for option in self.options)
        return f"offer {self.id} to {self.agent} ({actions})"


Answer = Union[Option, Outcome, Pass, None]
"""What happened. `None` stands for the option that the function was called for."""


def read_offer(line: dict[str, Any], run: str | None, resumed: bool) -> Offer:
    options = tuple(_read_option(option) for option in line["options"])
    return Offer(line["id"], line["agent"], options, line["may_pass"], resumed, run)


def _read_option(option: dict[str, Any]) -> Option:
    action = option["action"]
    outcomes = tuple(
        Outcome(action, index, tuple(outcome["adds"]), tuple(outcome["removes"]))
        for index, outcome in enumerate(option["outcomes"])
    )
    return Option(action, option["name"], tuple(option["args"]), option.get("weight"), outcomes)


def answer_line(offer: Offer, answer: object) -> dict[str, object]:
    """Checks the answer here, since vgoal would end the run as a divergence."""
    if answer is PASS:
        if not offer.may_pass:
            raise AdapterError(
                f"{offer} cannot be passed, since this agent never waits under the timing of "
                "this run; `--timing any` lets it"
            )
        return {"type": "pass", "id": offer.id}
    if isinstance(answer, Option):
        answer = only_outcome(offer, answer)
    if not isinstance(answer, Outcome):
        raise AdapterError(
            f"the answer to {offer} is of type {type(answer).__name__}, "
            "and must be an option, an outcome, PASS or None"
        )
    if not any(answer in option.outcomes for option in offer.options):
        raise AdapterError(f"this outcome of {answer.action} is not part of {offer}")
    return {"type": "done", "id": offer.id, "action": answer.action, "outcome": answer.index}


def only_outcome(offer: Offer, option: Option) -> Outcome:
    if len(option.outcomes) != 1:
        raise AdapterError(
            f"in {offer}, {option.action} has {len(option.outcomes)} outcomes, "
            "and the answer does not say which one happened"
        )
    return option.outcomes[0]


def _bare(atom: str) -> str:
    return "".join(atom.split())
