"""Reads JSON of a known shape, with errors that name the place.

No error here repeats a value, since a secret may stand where it does not belong.
"""

from __future__ import annotations

import difflib
import json
import sys
from typing import Iterable

from vgoal.adapter import AdapterError


class Field:
    """A JSON value, and where it stands."""

    def __init__(self, value: object, source: str, path: str = "") -> None:
        self.value = value
        self._source = source
        self._path = path

    @staticmethod
    def parse(data: bytes, source: str) -> Field:
        def without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
            members: dict[str, object] = {}
            for key, value in pairs:
                if key in members:
                    raise AdapterError(f"{source}: the key {json.dumps(key)} is there twice")
                members[key] = value
            return members

        try:
            return Field(json.loads(data, object_pairs_hook=without_repeats), source)
        except json.JSONDecodeError as error:
            place = f"{source}:{error.lineno}:{error.colno}"
            raise AdapterError(f"{place}: this is not JSON: {error.msg}") from None
        except (ValueError, RecursionError):
            raise AdapterError(f"{source}: this is not JSON in UTF-8") from None

    def error(self, cause: str) -> AdapterError:
        return AdapterError(": ".join(filter(None, [self._source, self._path, cause])))

    def holding(self, value: object) -> Field:
        """Another value at the same place."""
        return Field(value, self._source, self._path)

    def members(self) -> dict[str, Field]:
        if not isinstance(self.value, dict):
            raise self.error("this must be an object, in { }")
        return {key: self._member(key, value) for key, value in self.value.items()}

    def only(self, *keys: str) -> Field:
        """This object, if it has no other keys. A misspelt `tls` must not go unnoticed."""
        for key, member in self.members().items():
            if key not in keys:
                raise member.error(f"there is no such key; {suggest(key, keys)}")
        return self

    def __contains__(self, key: str) -> bool:
        return key in self.members()

    def __getitem__(self, key: str) -> Field:
        member = self.members().get(key)
        if member is None:
            raise self.error(f'"{key}" is missing')
        return member

    def get(self, key: str, default: object) -> Field:
        return self.members().get(key) or self._member(key, default)

    def elements(self) -> list[Field]:
        if not isinstance(self.value, list):
            raise self.error("this must be a list, in [ ]")
        return [Field(v, self._source, f"{self._path}[{i}]") for i, v in enumerate(self.value)]

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.error("this must be a string")
        return self.value

    def name(self) -> str:
        if not self.text() or not self.text().isprintable():
            raise self.error("this must not be empty, or hold control characters")
        return self.text()

    def one_of(self, *choices: str) -> str:
        if self.value not in choices:
            raise self.error(f"this must be one of {', '.join(map(json.dumps, choices))}")
        return self.text()

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            raise self.error("this must be true or false")
        return self.value

    def number(self) -> float:
        value = self.value
        if isinstance(value, bool) or not isinstance(value, (int, float)):
            raise self.error("this must be a number")
        if not abs(value) <= sys.float_info.max:
            raise self.error("this must be a finite number")
        return value

    def _member(self, key: str, value: object) -> Field:
        step = key if key.isidentifier() else json.dumps(key, ensure_ascii=False)
        return Field(value, self._source, f"{self._path}.{step}" if self._path else step)


def suggest(word: str, known: Iterable[str]) -> str:
    names = list(known)
    close = difflib.get_close_matches(word, names, 1)
    return f"did you mean {close[0]}?" if close else f"there are: {', '.join(names) or 'none'}"
