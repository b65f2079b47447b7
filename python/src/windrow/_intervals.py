"""Intervals come as text, such as `3 days -01:00:00.5`, and the file's metadata says where they are."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

_INTERVAL = (
    r"^(?:(?P<days>-?\d+) days? ?)?"
    r"(?:(?P<sign>-?)(?P<hours>\d+):(?P<minutes>\d+):(?P<seconds>\d+)\.?(?P<fraction>\d*))?$"
)
_MICROS_IN = {"days": 86_400_000_000, "hours": 3_600_000_000, "minutes": 60_000_000, "seconds": 1_000_000}


def with_durations(table: pa.Table, metadata: Mapping[bytes, bytes]) -> pa.Table:
    paths = [[name] for name in json.loads(metadata.get(b"windrow_intervals", b"[]"))]
    for name, *path in paths + json.loads(metadata.get(b"windrow_nested_intervals", b"[]")):
        column = _at(table[name].combine_chunks(), path)
        table = table.set_column(table.column_names.index(name), name, column)
    return table


# The stubs cannot follow an array whose type is known only from its path.
def _at(array: Any, path: Sequence[int]) -> Any:  # noqa: ANN401
    if not path:
        return _as_duration(array)
    at, *rest = path
    mask = array.is_null()
    if pa.types.is_struct(array.type):
        fields = array.flatten()
        fields[at] = _at(fields[at], rest)
        return pa.StructArray.from_arrays(fields, names=[field.name for field in array.type], mask=mask)
    if pa.types.is_map(array.type):
        parts = [array.keys, array.items]
        parts[at] = _at(parts[at], rest)
        starts = pc.if_else(pa.concat_arrays([mask, pa.array([False])]), pa.scalar(None, pa.int32()), array.offsets)
        return pa.MapArray.from_arrays(starts, *parts)
    return type(array).from_arrays(array.offsets, _at(array.values, rest), mask=mask)


def _as_duration(column: pa.StringArray) -> object:
    """With months, intervals have no fixed length, and stay text."""
    parts = pc.extract_regex(column, pattern=_INTERVAL)
    if parts.null_count > column.null_count:
        return column

    text = {name: pc.struct_field(parts, name) for name in (*_MICROS_IN, "sign", "fraction")}
    days, hours, minutes, seconds = (
        pc.multiply(pc.utf8_lpad(text[name], 1, "0").cast(pa.int64()), pa.scalar(micros))
        for name, micros in _MICROS_IN.items()
    )
    fraction = pc.utf8_rpad(text["fraction"], 6, "0").cast(pa.int64())
    clock = pc.add(pc.add(hours, minutes), pc.add(seconds, fraction))
    signed = pc.if_else(pc.equal(text["sign"], pa.scalar("-")), pc.negate(clock), clock)
    return pc.add(days, signed).cast(pa.duration("us"))
