"""Lazy queries. Windows at rows use `rolling`, and sliding windows `group_by_dynamic`."""

from datetime import timedelta

import polars as pl
from job import EVENTS, LABELS, MONTHLY_DATES, ONE_DATE, OUTPUT, WINDOWS, compute

events = pl.scan_parquet(EVENTS)
paid_at, amount = pl.col("paid_at"), pl.col("amount")


def aggregates(values, suffix):
    return [
        values.count().alias(f"count_{suffix}"),
        values.sum().alias(f"sum_{suffix}"),
        values.mean().alias(f"avg_{suffix}"),
        values.max().alias(f"max_{suffix}"),
    ]


SUFFIXES = tuple(f"{days}d" for days in WINDOWS)


def with_empty_windows(frame, suffixes=SUFFIXES):
    """An empty window has a count of 0 and no sum."""
    return frame.with_columns(
        *[pl.col(f"count_{suffix}").fill_null(0) for suffix in suffixes],
        *[pl.when(pl.col(f"count_{suffix}") > 0).then(f"sum_{suffix}") for suffix in suffixes],
    )


def snapshot(date, with_merchants=False):
    columns = []
    for days in WINDOWS:
        inside = paid_at >= date - timedelta(days)
        columns += aggregates(amount.filter(inside), f"{days}d")
        if with_merchants:
            columns.append(pl.col("merchant_id").filter(inside).n_unique().alias(f"merchants_{days}d"))
    recent = events.filter(paid_at >= date - timedelta(WINDOWS[-1]), paid_at < date)
    return with_empty_windows(recent.group_by("client_id").agg(columns)).with_columns(as_of=date.date())


def rolling(rows, columns=lambda days: aggregates(amount, f"{days}d")):
    """Grouped by a number, `rolling` keeps the order of sorted rows, so its results line up without a join."""
    key = pl.col("client_id")
    if rows.collect_schema()["client_id"] == pl.String:
        key = key.cast(pl.Categorical).to_physical()
    rows = rows.with_columns(key=key).sort("key", "paid_at").cache()
    windows = [
        rows.rolling("paid_at", period=f"{days}d", closed="left", group_by="key")
        .agg(columns(days))
        .drop("key", "paid_at")
        for days in WINDOWS
    ]
    return pl.concat([rows.drop("key"), *windows], how="horizontal")


def one_date():
    return snapshot(ONE_DATE, with_merchants=True)


def monthly_dates():
    return pl.concat(snapshot(date) for date in MONTHLY_DATES)


def every_event():
    return with_empty_windows(rolling(events))


def every_event_median():
    """`rolling_median_by` takes about half the time of a median in `rolling`. A distinct count has no such form."""
    rows = rolling(events, lambda days: pl.col("merchant_id").n_unique().alias(f"merchants_{days}d"))
    return rows.with_columns(
        amount.rolling_median_by("paid_at", f"{days}d", closed="left").over("client_id").alias(f"median_{days}d")
        for days in WINDOWS
    )


def labels():
    """Labels join the events as rows with no amount. A join of the two would not fit in memory."""
    anchors = pl.scan_parquet(LABELS).rename({"label_at": "paid_at"})
    rows = pl.concat([events.select("client_id", "paid_at", "amount"), anchors], how="diagonal")
    at_labels = rolling(rows).filter(pl.col("label_id").is_not_null())
    return with_empty_windows(at_labels).drop("amount").rename({"paid_at": "label_at"})


def sliding():
    """Daily totals first, which is several times faster on dense data than windows over the events."""
    daily = events.group_by("client_id", paid_at.dt.truncate("1d")).agg(
        n=pl.len(), total=amount.sum(), top=amount.max()
    )
    daily = daily.sort("client_id", "paid_at").cache()
    result, *shorter = [
        daily.group_by_dynamic(
            "paid_at", every="1d", period=f"{days}d", offset=f"-{days - 1}d", label="right", group_by="client_id"
        ).agg(
            pl.sum("n").alias(f"count_{days}d"),
            pl.sum("total").alias(f"sum_{days}d"),
            (pl.sum("total") / pl.sum("n")).alias(f"avg_{days}d"),
            pl.max("top").alias(f"max_{days}d"),
        )
        for days in reversed(WINDOWS)
    ]
    for frame in shorter:
        result = result.join(frame, on=["client_id", "paid_at"], how="left")
    return with_empty_windows(result).with_columns(window_end=paid_at - timedelta(microseconds=1)).drop("paid_at")


def panel():
    totals = events.group_by("client_id", month=paid_at.dt.truncate("1mo")).agg(aggregates(amount, "month"))
    months = totals.select(month=pl.datetime_range(pl.min("month"), pl.max("month"), "1mo"))
    months = months.with_columns(smvTime=pl.col("month").dt.strftime("M%Y%m"))
    grid = totals.select("client_id").unique().join(months, how="cross")
    return with_empty_windows(grid.join(totals, on=["client_id", "month"], how="left"), ["month"]).drop("month")


result = compute(one_date, monthly_dates, every_event, every_event_median, labels, sliding, panel)
result.sink_parquet(OUTPUT, compression="snappy")
