"""Finds the `windrow` command and runs it."""

from __future__ import annotations

import os
import shutil
import subprocess
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from ._errors import problem

__version__ = "0.2.0"

_HOW_TO_INSTALL = (
    f"Install Node 20 or later, and run `npm ci && npm link` in a checkout of Windrow {__version__}. "
    "Or set WINDROW_COMMAND to the path of its bin/windrow.js."
)
# The command gives DuckDB two seconds to stop.
_SECONDS_TO_STOP = 5


def execute(arguments: Sequence[str], stdin: str = "") -> subprocess.CompletedProcess[str]:
    command = _find()
    _check_version(command)
    return _communicate([*command, *arguments], stdin)


def _find() -> tuple[str, ...]:
    name = os.environ.get("WINDROW_COMMAND")
    if name and name.endswith(".js") and Path(name).is_file():
        return ("node", name)
    found = shutil.which(name or "windrow") or (not name and shutil.which("windrow", path="node_modules/.bin"))
    if not found:
        where = (
            f"WINDROW_COMMAND is {name}, which is no command" if name else "The `windrow` command is not on the PATH"
        )
        raise problem("engine_missing", f"{where}.", _HOW_TO_INSTALL)
    return (str(Path(found).absolute()),)


@cache
def _check_version(command: tuple[str, ...]) -> None:
    answer = _communicate([*command, "--version"], "")
    if answer.returncode != 0:
        reason = answer.stderr.strip().partition("\n")[0]
        raise problem("engine_missing", f"{command[-1]} does not start: {reason}", _HOW_TO_INSTALL)
    if (version := answer.stdout.strip()) != __version__:
        message = f"{command[-1]} is version {version}, and this package needs {__version__}."
        raise problem("engine_missing", message, _HOW_TO_INSTALL)


def _communicate(arguments: Sequence[str], stdin: str) -> subprocess.CompletedProcess[str]:
    pipe = subprocess.PIPE
    try:
        child = subprocess.Popen(arguments, stdin=pipe, stdout=pipe, stderr=pipe, encoding="utf-8", errors="replace")
    except OSError as error:
        raise problem("engine_missing", f"{arguments[0]} does not start: {error.strerror}.", _HOW_TO_INSTALL) from error
    with child:
        try:
            stdout, stderr = child.communicate(stdin)
        except BaseException:
            _stop(child)
            raise
    return subprocess.CompletedProcess(arguments, child.returncode, stdout, stderr)


def _stop(child: subprocess.Popen[str]) -> None:
    """Lets the command remove its drafts, unless that takes too long or Ctrl-C comes again."""
    try:
        child.terminate()
        child.wait(_SECONDS_TO_STOP)
    except subprocess.TimeoutExpired:
        pass
    finally:
        child.kill()
        child.wait()
