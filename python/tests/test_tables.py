import datetime as dt
import subprocess
import sys
from pathlib import Path

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from polars.testing import assert_frame_equal

import windrow

EACH_ROW = {"entity": "shop", "time": "sold_at", "as_of": "each_row", "features": {"before": "sum(amount)"}}


@pytest.mark.parametrize(
    ("convert", "kind"),
    [
        (pd.DataFrame, pd.DataFrame),
        (pl.from_pandas, pl.DataFrame),
        (lambda frame: pl.from_pandas(frame).lazy(), pl.LazyFrame),
        (pa.Table.from_pandas, pa.Table),
        (lambda frame: pa.Table.from_pandas(frame).to_reader(), pa.Table),
    ],
)
def test_run_returns_the_kind_of_table_that_it_was_given(spec, sales, convert, kind):
    result = windrow.run({**spec, "source": convert(sales)})
    assert type(result) is kind
    table = pa.table(result.collect() if kind is pl.LazyFrame else result)
    assert table.select(["shop", "spend_7d", "spend_30d"]).to_pydict() == {
        "shop": ["a", "b"],
        "spend_7d": [5, 7],
        "spend_30d": [15, 7],
    }


def test_files_give_pandas_and_are_found_from_the_working_folder(spec, sales):
    sales.to_csv("sales.csv", index=False)
    assert windrow.run({**spec, "source": Path("sales.csv")})["spend_30d"].tolist() == [15, 7]


def test_files_give_arrow_where_there_is_no_pandas(sales):
    sales.to_csv("sales.csv", index=False)
    script = (
        "import sys; sys.modules['pandas'] = sys.modules['polars'] = sys.modules['numpy'] = None; import windrow;"
        "print(windrow.run({'source': 'sales.csv'})['amount'].to_pylist())"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[10, 5, 7]\n"


def test_labels_sets_and_lookups_may_be_tables_of_any_kind(sales):
    labels = pd.DataFrame(
        {"shop": ["b", "a"], "sold_at": pd.Timestamp("2024-02-01")}, index=pd.Index([7, 3], name="id")
    )
    visits = pa.table({"shop": ["a"], "sold_at": [dt.datetime(2024, 1, 2)]})
    towns = pl.DataFrame({"shop": ["a", "b"], "town": ["Brno", "Zlín"]})
    result = windrow.run(
        {
            "labels": {"source": labels},
            "lookups": {"place": {"source": towns, "keys": "shop"}},
            "source": sales,
            "entity": "shop",
            "time": "sold_at",
            "features": {"spend": "sum(amount)", "town": "place.town"},
            "feature_sets": [{"source": visits, "features": {"visits": "count(*)"}}],
        }
    )
    pd.testing.assert_frame_equal(result, labels.assign(spend=[7, 15], town=["Zlín", "Brno"], visits=[0, 1]))


@pytest.mark.parametrize("durations", [False, True])
def test_pandas_types_and_a_named_index_survive(sales, durations):
    frame = sales.assign(
        shop=pd.Categorical(sales.shop, categories=["z", "b", "a"], ordered=True),
        sold_at=sales.sold_at.dt.tz_localize("Asia/Kathmandu").dt.as_unit("ns"),
        size=pd.Categorical([3, 1, None]),
        large=pd.array([2**53 + 1, None, 1], dtype="Int64"),
        small=pd.array([1, 2, 3], dtype="UInt8"),
        flag=pd.array([True, None, False], dtype="boolean"),
        day=[dt.date(2024, 1, 1)] * 3,
        id=[30, 10, 20],
    ).set_index("id")
    if durations:
        frame["took"] = pd.to_timedelta(["1.25s", None, "-49h"])
    result = windrow.run(EACH_ROW | {"source": frame})
    pd.testing.assert_frame_equal(result, frame.assign(before=pd.array([None, 10, None], dtype="Int64")))


def test_polars_types_survive(sales):
    frame = pl.from_pandas(sales).with_columns(
        pl.col("shop").cast(pl.Enum(["z", "b", "a"])),
        pl.col("sold_at").dt.replace_time_zone("Europe/Prague"),
        note=pl.Series(["x", None, "y"], dtype=pl.Categorical),
    )
    assert_frame_equal(windrow.run(EACH_ROW, source=frame), frame.with_columns(before=pl.Series([None, 10, None])))


def test_a_feature_named_like_a_column_keeps_its_own_type_and_values(spec, sales):
    frame = sales.assign(amount=pd.array([100, 100, 7], dtype="Int8"), note=pd.Categorical(["x", "x", "y"]))
    features = {"amount": "sum(amount)", "note": "upper(max(note))", "took": "max(sold_at) - min(sold_at)"}
    result = windrow.run({**spec, "source": frame, "windows": "30d", "features": features})
    assert result[["amount", "note", "took"]].to_numpy().tolist() == [
        [200, "X", pd.Timedelta(days=8)],
        [7, "Y", pd.Timedelta(0)],
    ]


def test_an_empty_result_has_its_columns(spec):
    result = windrow.run(spec, as_of="2020-01-01")
    assert (len(result), list(result.columns)) == (0, ["shop", "as_of", "spend_7d", "spend_30d"])


def test_a_column_of_mixed_types_stops_only_a_spec_that_uses_it(spec, sales):
    frame = sales.assign(odd=[1, "x", None])
    assert windrow.run({**spec, "source": frame})["spend_30d"].tolist() == [15, 7]
    with pytest.warns(windrow.WindrowWarning, match="`odd` have no one type"):
        assert windrow.run(EACH_ROW, source=frame)["odd"].dropna().tolist() == ["1", "x"]
    with pytest.raises(windrow.WindrowError, match=r"`source`.*column `odd`"):
        windrow.run({**spec, "source": frame, "features": {"n_{window}": "count_distinct(odd)"}})


def test_columns_that_differ_only_in_case_are_not_taken_for_each_other(sales):
    frame = sales.assign(AMOUNT=pd.Categorical([1, 2, 3]))
    with pytest.raises(windrow.WindrowError, match="both `amount` and `AMOUNT`"):
        windrow.run(EACH_ROW | {"source": frame, "features": {"before": "sum(AMOUNT)"}})
    with pytest.warns(windrow.WindrowWarning, match="`AMOUNT` comes out as `AMOUNT_1`"):
        result = windrow.run(EACH_ROW, source=frame)
    pd.testing.assert_series_equal(result["amount"], frame["amount"])
    assert result["AMOUNT_1"].tolist() == [1, 2, 3]


def test_bins_periods_and_sparse_columns_survive(sales):
    frame = sales.assign(
        size=pd.cut([1, 5, 99], [0, 3, 10]),
        span=pd.arrays.IntervalArray.from_breaks([0, 1, 2, 3]),
        rare=pd.arrays.SparseArray([0, 1, 0]),
        sold_at=sales.sold_at.dt.to_period("D"),
    )
    result = windrow.run(EACH_ROW | {"source": frame, "features": {"small": "count_if(size = '(0, 3]')"}})
    pd.testing.assert_frame_equal(result, frame.assign(small=[0, 1, 0]))


@pytest.mark.parametrize(
    "index", [[7, 3, 3], range(3), pd.MultiIndex.from_arrays([list("xyz"), [1, 2, 3]], names=["k", None])]
)
def test_rows_that_are_kept_keep_their_labels(sales, index):
    frame = sales.set_axis(index)
    result = windrow.run(EACH_ROW | {"source": frame, "where": "amount < 10"})
    pd.testing.assert_frame_equal(result.drop(columns="before"), frame.iloc[1:])


def test_the_rows_of_labels_take_no_index_from_the_events(sales):
    labels = sales[["shop", "sold_at"]].set_axis([9, 8, 7])
    spec = {"entity": "shop", "time": "sold_at", "labels": {"source": labels}, "features": {"n": "count(*)"}}
    pd.testing.assert_frame_equal(windrow.run(spec, source=sales.set_index("sold_at")), labels.assign(n=[0, 1, 0]))


@pytest.mark.parametrize("convert", [pd.DataFrame, pl.from_pandas, pa.Table.from_pandas])
def test_comparing_ordered_categories_earns_a_warning(sales, convert):
    levels = ["low", "mid", "high"]
    frame = convert(sales.assign(risk=pd.Categorical(["low", "high", "mid"], levels, ordered=True)))
    if isinstance(frame, pl.DataFrame):
        frame = frame.with_columns(pl.col("risk").cast(pl.String).cast(pl.Enum(levels)))
    with pytest.warns(windrow.WindrowWarning, match="`risk` holds ordered categories, but `max`"):
        windrow.run(EACH_ROW | {"source": frame, "features": {"worst": "max(risk)"}})


def test_an_arrow_dictionary_keeps_its_order(sales):
    risk = pa.DictionaryArray.from_arrays(pa.array([2, None, 0], pa.int8()), ["low", "mid", "high"], ordered=True)
    table = pa.Table.from_pandas(sales).append_column("risk", risk)
    assert windrow.run(EACH_ROW, source=table)["risk"].combine_chunks().equals(risk)


def test_durations_survive_at_any_depth(sales):
    hour, micros = dt.timedelta(hours=1), pa.duration("us")
    nested = {
        "waits": pa.array([[hour, None], None, [-hour]], pa.list_(micros)),
        "trip": pa.array([{"n": 1, "legs": [hour]}, None, {"n": 2, "legs": None}]),
        "by_stop": pa.array([[("a", hour)], None, []], pa.map_(pa.string(), micros)),
    }
    table = pa.table({**pa.Table.from_pandas(sales).to_pydict(), "took": [hour] * 3, **nested})
    result = windrow.run(EACH_ROW | {"source": table, "features": {"earlier": "collect_list(took)"}})
    assert result.select(list(nested)).to_pydict() == pa.table(nested).to_pydict()
    assert result["earlier"][1].as_py() == [hour]


def test_integers_of_128_bits_survive(sales):
    frame = pl.from_pandas(sales).with_columns(wide=pl.Series([10**30 + 1, None, -1], dtype=pl.Int128))
    assert_frame_equal(windrow.run(EACH_ROW, source=frame).drop("before"), frame)
    with pytest.raises(windrow.WindrowError, match="`wide` has a number of over 38 digits"):
        windrow.run(EACH_ROW, source=frame.with_columns(wide=pl.Series([2**127 - 1] * 3, dtype=pl.Int128)))


def test_levels_of_column_labels_are_joined(spec, sales):
    frame = sales.set_axis(pd.MultiIndex.from_tuples([("shop", ""), ("sold_at", ""), ("amount", "sum")]), axis=1)
    result = windrow.run({**spec, "source": frame, "features": {"spend_{window}": "sum(amount_sum)"}})
    assert result["spend_30d"].tolist() == [15, 7]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (pd.DataFrame(), "`source` has no columns"),
        (pd.DataFrame(columns=["shop", "sold_at", "amount"]), "`sold_at` has no values and no type"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), "more than one column `a`"),
        (pd.Series([1.5]), "`source` is a Series, not a table"),
    ],
)
def test_a_table_that_cannot_be_used_is_told_why(spec, source, message):
    with pytest.raises(windrow.WindrowError, match=message):
        windrow.run({**spec, "source": source})
