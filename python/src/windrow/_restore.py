"""Turns a result into the kind of table that was given, with the types that files do not keep."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING

import pyarrow as pa
import pyarrow.compute as pc

from ._tables import Given, index_names, is_pandas, is_polars, with_index_as_columns

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl

    Column = pa.ChunkedArray[pa.Scalar[pa.DataType]]

_INTERVAL = (
    r"^(?:(?P<days>-?\d+) days? ?)?"
    r"(?:(?P<sign>-?)(?P<hours>\d+):(?P<minutes>\d+):(?P<seconds>\d+)\.?(?P<fraction>\d*))?$"
)
_MICROS_IN = {"days": 86_400_000_000, "hours": 3_600_000_000, "minutes": 60_000_000, "seconds": 1_000_000}


def restore(result: pa.Table, intervals: Sequence[str], given: Sequence[Given]) -> object:
    """The events decide the kind of table. Labels come first for a column's type, since the rows are theirs."""
    events = sorted(given, key=lambda one: (one.place[0] != "source", "labels" not in one.place))
    tables = sorted(events, key=lambda one: "labels" not in one.place)
    types = {field.name.lower(): field.type for one in reversed(tables) for field in one.schema}
    columns = [
        _as_given(_as_duration(result[name]) if name in intervals else result[name], types.get(name.lower()))
        for name in result.column_names
    ]
    table = pa.table(columns, names=result.column_names)
    first = events[0].original if events else None
    if is_polars(first):
        return _to_polars(table, [one.original for one in tables if is_polars(one.original)], first)
    if is_pandas(first) or (first is None and find_spec("pandas")):
        return _to_pandas(table, [one for one in tables if is_pandas(one.original)])
    return table


def _as_duration(column: Column) -> Column:
    """Intervals come as text, such as `3 days -01:00:00.5`. With months they have no fixed length, and stay so."""
    parts = pc.extract_regex(column.combine_chunks().cast(pa.string()), pattern=_INTERVAL)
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
    return pa.chunked_array([pc.add(days, signed).cast(pa.duration("us"))])


def _as_given(column: Column, given: pa.DataType | None) -> Column:
    """A feature may have the name of an input column, so only what loses nothing is restored."""
    own = column.type
    if isinstance(given, pa.DictionaryType):
        values = _as_given(column, given.value_type)
        return values.dictionary_encode() if values.type == given.value_type else column
    if isinstance(own, pa.TimestampType) and isinstance(given, pa.TimestampType):
        if (own.tz is None) != (given.tz is None):
            return column
        column = column.cast(pa.timestamp(own.unit, given.tz))
    elif not (_is_text(own) and _is_text(given)) and not (
        pa.types.is_duration(own) and isinstance(given, pa.DurationType)
    ):
        return column
    with suppress(pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return column.cast(given)
    return column


def _is_text(kind: pa.DataType | None) -> bool:
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def _to_polars(
    table: pa.Table, frames: Sequence[pl.DataFrame | pl.LazyFrame], first: pl.DataFrame | pl.LazyFrame
) -> pl.DataFrame | pl.LazyFrame:
    import polars as pl

    dtypes = {name.lower(): dtype for frame in reversed(frames) for name, dtype in frame.collect_schema().items()}
    result = pl.DataFrame(table)
    for name, own in result.schema.items():
        if own == pl.Categorical and isinstance(dtype := dtypes.get(name.lower()), pl.Enum | pl.Categorical):
            with suppress(pl.exceptions.InvalidOperationError):
                result = result.with_columns(pl.col(name).cast(pl.String).cast(dtype))
    return result.lazy() if isinstance(first, pl.LazyFrame) else result


def _to_pandas(table: pa.Table, given: Sequence[Given]) -> pd.DataFrame:
    import pandas as pd

    frames = [one.original for one in given if is_pandas(one.original)]
    dtypes = {
        str(name).lower(): dtype
        for frame in reversed(frames)
        for name, dtype in with_index_as_columns(frame.iloc[:0]).dtypes.items()
    }
    types = {field.name.lower(): field.type for one in reversed(given) for field in one.schema}
    result = pd.DataFrame(
        {
            name: _to_series(table[name], dtypes.get(name.lower()), types.get(name.lower()))
            for name in table.column_names
        },
        copy=False,
    )
    for frame in frames:
        if (names := index_names(frame)) and all(name in result.columns for name in names):
            return result.set_index(names, drop=not any(name in frame.columns for name in names))
    return result


def _to_series(column: Column, dtype: object, given: pa.DataType | None) -> pd.Series:
    import pandas as pd

    own = column.type
    if isinstance(dtype, pd.CategoricalDtype) and isinstance(own, pa.DictionaryType):
        series = column.to_pandas()
        if series.cat.categories.isin(dtype.categories).all():
            return series.cat.set_categories(dtype.categories, ordered=dtype.ordered)
        return series
    if own == given and (from_arrow := getattr(dtype, "__from_arrow__", None)) and not pa.types.is_timestamp(own):
        return pd.Series(from_arrow(column))
    # Floats would round large integers, and objects are no use to a model.
    if column.null_count and (pa.types.is_integer(own) or pa.types.is_boolean(own)):
        name = "Boolean" if pa.types.is_boolean(own) else str(own).replace("uint", "UInt").replace("int", "Int")
        return column.to_pandas(types_mapper=lambda _: getattr(pd, f"{name}Dtype")())
    return column.to_pandas(date_as_object=own == given)
