"""Turns a result into the kind of table that was given, with the types that files do not keep."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, TypeVar

import pyarrow as pa
import pyarrow.compute as pc

from ._columns import column_name, has_labels, is_wide
from ._errors import warn
from ._tables import Given, index_names, is_pandas, is_polars, with_index_as_columns

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl

    Column = pa.ChunkedArray[pa.Scalar[pa.DataType]]

T = TypeVar("T")


def restore(result: pa.Table, given: Sequence[Given]) -> object:
    """The events decide the kind of table. Labels come first for a column's type, since the rows are theirs."""
    events = sorted(given, key=lambda one: (one.place[0] != "source", "labels" not in one.place))
    tables = sorted(events, key=lambda one: "labels" not in one.place)
    types = _by_name((field.name, field.type) for one in tables for field in one.schema)
    names = [name for name in result.column_names if all(name != one.row_column for one in given)]
    table = pa.table([_as_given(result[name], types.get(name.lower())) for name in names], names=names)
    for name in (name for one in tables for name in one.mixed if name in names):
        warn(f"The values of `{name}` have no one type, and come out as text.")
    first = events[0].original if events else None
    if is_polars(first):
        return _to_polars(table, [one.original for one in tables if is_polars(one.original)], first)
    if is_pandas(first) or (first is None and find_spec("pandas")):
        frames = [one for one in tables if is_pandas(one.original)]
        return _with_index(_to_pandas(table, frames), result, frames)
    categories = _by_name(pair for one in tables for pair in one.categories.items())
    return pa.table([_in_categories(table[name], categories.get(name.lower())) for name in names], names=names)


def _in_categories(column: Column, like: pa.DictionaryArray[Any, Any] | None) -> Column:
    """`like` has no rows, but the dictionary that was given."""
    if like is None or not isinstance(column.type, pa.DictionaryType):
        return column
    values = column.cast(column.type.value_type).combine_chunks()
    codes = pc.index_in(values, value_set=like.dictionary, skip_nulls=True)
    if codes.null_count > values.null_count:
        return column
    kind = like.type
    return pa.chunked_array(
        [pa.DictionaryArray.from_arrays(codes.cast(kind.index_type), like.dictionary, ordered=kind.ordered)]
    )


def _by_name(pairs: Iterable[tuple[str, T]]) -> dict[str, T]:
    """As in a spec, names ignore case, and the first column to have one keeps it."""
    return {name.lower(): value for name, value in reversed(list(pairs))}


def _as_given(column: Column, given: pa.DataType | None) -> Column:
    """A feature may have the name of an input column, so only what loses nothing is restored."""
    own = column.type
    if isinstance(given, pa.DictionaryType):
        values = _as_given(column, given.value_type)
        return values.dictionary_encode() if values.type == given.value_type else column
    if isinstance(given, pa.BaseExtensionType) and own == given.storage_type:
        return pa.chunked_array([given.wrap_array(column.combine_chunks())])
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

    dtypes = _by_name(pair for frame in frames for pair in frame.collect_schema().items())
    result = pl.DataFrame(table)
    for name, own in result.schema.items():
        dtype = dtypes.get(name.lower())
        if dtype is not None and is_wide(dtype) and own == pl.Decimal(38, 0):
            with suppress(pl.exceptions.InvalidOperationError):
                result = result.with_columns(result[name].cast(dtype))
        elif own == pl.Categorical and isinstance(dtype, pl.Enum | pl.Categorical):
            with suppress(pl.exceptions.InvalidOperationError):
                result = result.with_columns(pl.col(name).cast(pl.String).cast(dtype))
    return result.lazy() if isinstance(first, pl.LazyFrame) else result


def _to_pandas(table: pa.Table, given: Sequence[Given]) -> pd.DataFrame:
    import pandas as pd

    frames = [one.original for one in given if is_pandas(one.original)]
    dtypes = _by_name(
        (column_name(label), dtype)
        for frame in frames
        for label, dtype in with_index_as_columns(frame.iloc[:0]).dtypes.items()
    )
    types = _by_name((field.name, field.type) for one in given for field in one.schema)
    return pd.DataFrame(
        {
            name: _to_series(table[name], dtypes.get(name.lower()), types.get(name.lower()))
            for name in table.column_names
        },
        copy=False,
    )


def _with_index(result: pd.DataFrame, rows: pa.Table, given: Sequence[Given]) -> pd.DataFrame:
    """Rows that were kept get their own labels, so that they align with the frame that they came from."""
    for one in given:
        if is_pandas(frame := one.original) and one.row_column in rows.column_names:
            positions = rows[str(one.row_column)]
            if positions.null_count == 0:
                levels = [name for name in index_names(frame) if name not in frame.columns]
                return result.drop(columns=levels, errors="ignore").set_axis(frame.index.take(positions.to_numpy()))
    for frame in (one.original for one in given if is_pandas(one.original)):
        if (names := index_names(frame)) and all(name in result.columns for name in names):
            return result.set_index(names, drop=not any(name in frame.columns for name in names))
    return result


def _to_series(column: Column, dtype: object, given: pa.DataType | None) -> pd.Series:
    import pandas as pd

    own = column.type
    if isinstance(dtype, pd.CategoricalDtype) and isinstance(own, pa.DictionaryType):
        series = column.to_pandas()
        known = dtype.categories
        if has_labels(known):
            known = pd.Index([str(one) for one in known])
        if known.is_unique and series.cat.categories.isin(known).all():
            return pd.Series(pd.Categorical.from_codes(series.cat.set_categories(known).cat.codes, dtype=dtype))
        return series
    if isinstance(dtype, pd.PeriodDtype):
        series = column.to_pandas()
        periods = series.astype(dtype) if own == given else None
        return periods if periods is not None and periods.dt.to_timestamp().equals(series) else series
    if isinstance(dtype, pd.SparseDtype) and own == given:
        return column.to_pandas().astype(dtype)
    if own == given and (from_arrow := getattr(dtype, "__from_arrow__", None)) and not pa.types.is_timestamp(own):
        return pd.Series(from_arrow(column))
    # Floats would round large integers, and objects are no use to a model.
    if column.null_count and (pa.types.is_integer(own) or pa.types.is_boolean(own)):
        name = "Boolean" if pa.types.is_boolean(own) else str(own).replace("uint", "UInt").replace("int", "Int")
        return column.to_pandas(types_mapper=lambda _: getattr(pd, f"{name}Dtype")())
    return column.to_pandas(date_as_object=own == given)
