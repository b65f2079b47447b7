"""The command's errors and warnings, as Python's."""

from __future__ import annotations

import inspect
import re
import warnings
from dataclasses import dataclass

_HEADING = re.compile(r"^(?:(?P<place>.*?): )?error(?:\[(?P<code>\w+)\])?: (?P<message>.*)", re.MULTILINE)
_POSITION = re.compile(r"(.*):(\d+):(\d+)")
_LINE = re.compile(r"^ +\d+ \| (.*)", re.MULTILINE)
_HINT = re.compile(r"^  hint: (.*(?:\n {8}.*)*)", re.MULTILINE)
_REMARK = re.compile(r"^(warning|note): (.*(?:\n[ \t].*)*)\n?", re.MULTILINE)


@dataclass(frozen=True)
class Location:
    """A spot in a spec. Lines and columns count from 1, and those of a dict are in its JSON."""

    file: str
    line: int
    column: int
    line_text: str


class WindrowError(Exception):
    """Every failure of Windrow. Its text lists all the mistakes, and its attributes describe the first."""

    def __init__(self, text: str, code: str = "engine_failed") -> None:
        super().__init__(text)
        heading = _HEADING.search(text)
        first = text[heading.start() :].split("\n\n")[0] if heading else ""
        position = _POSITION.fullmatch(heading["place"] or "") if heading else None
        line, hint = _LINE.search(first), _HINT.search(first)
        self.code: str = (heading and heading["code"]) or code
        self.message: str = heading["message"] if heading else text
        self.hint: str | None = hint[1] if hint else None
        self.location: Location | None = (
            Location(position[1], int(position[2]), int(position[3]), line[1] if line else "") if position else None
        )


class WindrowWarning(UserWarning):
    """Something about the spec or the data that did not stop the work."""


def problem(code: str, message: str, hint: str) -> WindrowError:
    return WindrowError(f"error[{code}]: {message}\n  hint: {hint}")


def warn(message: str) -> None:
    """Warns at the caller's line, however deep in this package the call is."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, WindrowWarning, stacklevel=level)


def pass_on_warnings(stderr: str) -> str:
    """Issues the warnings in the command's stderr, and gives the rest of it."""
    for label, message in _REMARK.findall(stderr):
        if label == "warning":
            warn(message)
    return _REMARK.sub("", stderr).strip()
