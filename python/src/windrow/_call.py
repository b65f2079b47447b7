"""One call of the command: Python's values become its spec, flags and files."""

from __future__ import annotations

import datetime
import json
import math
import os
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path

import pyarrow as pa

from ._command import execute
from ._errors import WindrowError, pass_on_warnings, problem
from ._tables import ROW_COLUMN, Given, stage

Spec = str | os.PathLike[str] | Mapping[str, object]

_ON_BY_DEFAULT = {"formula_guard", "sort", "targets"}
_WITH_COMMAS = {"as_of", "windows"}
_USAGE_MISTAKE = 2


class Call:
    """`folder` is private, and holds the tables that were given, the command's scratch files and its result."""

    def __init__(self, folder: Path, *, numbers_rows: bool) -> None:
        self.folder = folder
        self.numbers_rows = numbers_rows
        self.tables: list[Given] = []

    def execute(self, name: str, spec: Spec, options: Mapping[str, object], *arguments: str) -> str:
        """Runs one of the command's subcommands, and gives its stdout."""
        flags = [flag for key, value in options.items() for flag in self._flags(key, value)]
        if isinstance(spec, Mapping):
            file, stdin = "-", json.dumps(self._plain(spec, ()), indent=2, ensure_ascii=False)
        elif isinstance(spec, str | os.PathLike):
            file, stdin = os.fspath(spec), ""
        else:
            message = f"A spec is a path or a dict, and this is a {type(spec).__name__}."
            raise problem("invalid_argument", message, "Give a table as the spec's `source`, or as `source=`.")
        self._refuse_mixed(file, stdin, flags)
        answer = execute([name, *flags, f"--temp-dir={self.folder}", "--", file, *arguments], stdin)
        stdout, stderr = self.tidy(answer.stdout), pass_on_warnings(self.tidy(answer.stderr))
        if answer.returncode == 0:
            return stdout
        # What `verify` found is on stdout.
        text = f"{stderr or f'The command ended with status {answer.returncode}.'}\n\n{stdout}".strip()
        raise WindrowError(
            text + self._untyped(stderr), "invalid_argument" if answer.returncode == _USAGE_MISTAKE else "engine_failed"
        )

    def _refuse_mixed(self, file: str, text: str, flags: Sequence[str]) -> None:
        """A column of mixed types is read as text, which will do only if the spec makes no use of it."""
        for table in self.tables:
            for name in table.mixed:
                spec = text or (Path(file).read_text("utf-8", "replace") if Path(file).is_file() else "")
                spellings = "|".join(re.escape(one) for one in (name, json.dumps(name, ensure_ascii=False)[1:-1]))
                if re.search(rf"(?<!\w)({spellings})(?!\w)", self.tidy(" ".join([spec, *flags])), re.IGNORECASE):
                    message = f"In `{'.'.join(table.place)}`, the values of the column `{name}` have no one type."
                    raise problem("unreadable_source", message, "Convert it, with `pd.to_numeric` or `astype(str)`.")

    def _untyped(self, errors: str) -> str:
        """A column with no values has no type, and the command can only call it an INTEGER."""
        return "".join(
            f"\n\nnote: In `{'.'.join(table.place)}`, `{field.name}` has no values and no type, so it is read as an "
            "INTEGER. Give it its type, as with `astype`."
            for table in self.tables
            for field in table.schema
            if pa.types.is_null(field.type) and "INTEGER" in errors and field.name in errors
        )

    def tidy(self, text: str) -> str:
        """Leaves out the private folder, and gives a spec that came as a dict a name."""
        text = re.sub(rf", {ROW_COLUMN}\w*", "", text)
        return re.sub(
            r"^-(?=:\d+:\d+: |: error| is OK)", "<spec>", text.replace(f"{self.folder}{os.sep}", ""), flags=re.MULTILINE
        )

    def _flags(self, key: str, given: object) -> list[str]:
        name = key.replace("_", "-")
        value = self._plain(given, (key,))
        if value is None:
            return []
        if isinstance(value, bool) and key != "entity":
            if key in _ON_BY_DEFAULT:
                return [] if value else [f"--no-{name}"]
            return [f"--{name}"] if value else []
        if isinstance(value, dict):
            return [f"--{name}={left}={_text(right)}" for left, right in value.items()]
        items = [_text(item) for item in (value if isinstance(value, list) else [value])]
        if not items:
            raise problem("invalid_argument", f"`{key}` is an empty list.", "Give it a value, or leave it out.")
        return [f"--{name}={item}" for item in ([",".join(items)] if key in _WITH_COMMAS else items)]

    def _plain(self, value: object, place: tuple[str, ...]) -> object:
        """The value as JSON can hold it. A table becomes the path of its file."""
        if isinstance(value, float) and not math.isfinite(value):
            hint = "For a default, write `coalesce(…, CAST('NaN' AS DOUBLE))` in the expression."
            raise problem("invalid_value", f"`{'.'.join(place)}` is {value}, which JSON cannot hold.", hint)
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, Mapping):
            return {str(key): self._plain(item, (*place, str(key))) for key, item in value.items()}
        if isinstance(value, list | tuple | range):
            return [self._plain(item, (*place, str(index))) for index, item in enumerate(value)]
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, datetime.date):
            return value.isoformat()
        if isinstance(value, datetime.timedelta):
            return _duration(value)
        if isinstance(value, Decimal):
            return float(value)
        # As a list, NumPy's nanoseconds would be plain numbers.
        if str(getattr(value, "dtype", "")) == "datetime64[ns]" and (convert := getattr(value, "astype", None)):
            value = convert("datetime64[us]")
        # The arrays and scalars of NumPy, and the series of pandas and Polars.
        if to_list := getattr(value, "to_list", None) or getattr(value, "tolist", None):
            items = to_list()
            if place[-1] == "source" and not (isinstance(items, list) and all(isinstance(one, str) for one in items)):
                message = f"`{'.'.join(place)}` is a {type(value).__name__}, not a table."
                raise problem("invalid_value", message, "Give a pandas, Polars or Arrow table, or paths.")
            return self._plain(items, place)
        makes_rows = place in (("source",), ("labels",)) or place[-2:] == ("labels", "source")
        self.tables.append(stage(value, place, self.folder, numbers_rows=self.numbers_rows and makes_rows))
        return str(self.tables[-1].file)


def _duration(value: datetime.timedelta) -> str:
    """In the largest unit that fits, since a window's text goes into the names of columns."""
    for unit in ("days", "hours", "minutes"):
        count, rest = divmod(value, datetime.timedelta(**{unit: 1}))
        if not rest:
            return f"{count} {unit}"
    return f"{value.total_seconds():f} seconds"


def _text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


@contextmanager
def open_call(options: dict[str, object], *, numbers_rows: bool = False) -> Iterator[Call]:
    """Takes `temp_dir` out of the options, as the call's own folder goes there."""
    parent = options.pop("temp_dir", None)
    try:
        folder = tempfile.TemporaryDirectory(prefix="windrow-", dir=None if parent is None else str(parent))
    except OSError as error:
        message = f"No temporary folder can be made in {parent or tempfile.gettempdir()}: {error.strerror}."
        raise problem("output_failed", message, "Name another with `temp_dir`.") from error
    with folder as name:
        yield Call(Path(name).absolute(), numbers_rows=numbers_rows)
