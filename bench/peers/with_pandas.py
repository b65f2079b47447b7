"""`groupby` with `agg` for dates and periods, and with a time-based `rolling` for the rest."""

import pandas as pd
from job import EVENTS, LABELS, MONTHLY_DATES, ONE_DATE, OUTPUT, WINDOWS, compute

AGGREGATES = {"count": "count", "sum": "sum", "avg": "mean", "max": "max"}
COLUMNS = ["client_id", "paid_at", "amount"]
DAY = pd.Timedelta(days=1)


def aggregate(groups, suffix):
    return groups["amount"].agg(**{f"{name}_{suffix}": how for name, how in AGGREGATES.items()})


def with_zero_counts(frame):
    return frame.fillna({name: 0 for name in frame if name.startswith(("count_", "merchants_"))})


def snapshot(events, date):
    parts = []
    for days in reversed(WINDOWS):
        events = events[events.paid_at.between(date - days * DAY, date, inclusive="left")]
        groups = events.groupby("client_id", sort=False)
        parts.append(aggregate(groups, f"{days}d"))
        if "merchant_id" in events:
            parts.append(groups["merchant_id"].nunique().rename(f"merchants_{days}d"))
    return with_zero_counts(pd.concat(parts, axis=1)).reset_index().assign(as_of=date)


def rolling(rows, keep):
    """`keep` gives the index of the rows that are wanted."""
    rows = rows.sort_values(["client_id", "paid_at"], ignore_index=True)
    kept = keep(rows)
    groups = rows[COLUMNS].groupby("client_id")
    columns = {}
    for days in WINDOWS:
        window = groups.rolling(f"{days}D", on="paid_at", closed="left")["amount"]
        for name in ["count", "sum", "max"]:
            columns[f"{name}_{days}d"] = getattr(window, name)().to_numpy()[kept]
    return with_averages(with_zero_counts(rows.loc[kept].assign(**columns)))


def with_averages(frame):
    return frame.assign(**{f"avg_{days}d": frame[f"sum_{days}d"] / frame[f"count_{days}d"] for days in WINDOWS})


def one_date():
    recent = [("paid_at", ">=", ONE_DATE - WINDOWS[-1] * DAY)]
    return snapshot(pd.read_parquet(EVENTS, columns=[*COLUMNS, "merchant_id"], filters=recent), ONE_DATE)


def monthly_dates():
    events = pd.read_parquet(EVENTS, columns=COLUMNS)
    return pd.concat(snapshot(events, date) for date in MONTHLY_DATES)


def every_event():
    return rolling(pd.read_parquet(EVENTS), keep=lambda rows: rows.index)


def labels():
    """Labels join the events as rows with no amount. A merge of the two would not fit in memory."""
    anchors = pd.read_parquet(LABELS).rename(columns={"label_at": "paid_at"})
    rows = pd.concat([pd.read_parquet(EVENTS, columns=COLUMNS), anchors])
    result = rolling(rows, keep=lambda rows: rows.index[rows.label_id.notna()])
    return result.drop(columns="amount").rename(columns={"paid_at": "label_at"})


def sliding():
    """Daily totals, with a column for each client, so that one `rolling` serves them all."""
    events = pd.read_parquet(EVENTS, columns=COLUMNS)
    daily = events.groupby([events.paid_at.dt.floor("D"), "client_id"])["amount"].agg(["count", "sum", "max"]).unstack()
    daily = daily.reindex(pd.date_range(daily.index[0], daily.index[-1] + WINDOWS[-1] * DAY, name="day"))
    columns = {
        f"{name}_{days}d": daily[name].rolling(days, min_periods=1).agg(merge).to_numpy().ravel()
        for days in WINDOWS
        for name, merge in [("count", "sum"), ("sum", "sum"), ("max", "max")]
    }
    ends = daily.index + DAY - pd.Timedelta(microseconds=1)
    grid = pd.MultiIndex.from_product([ends, daily["count"].columns], names=["window_end", "client_id"])
    result = pd.DataFrame(columns, index=grid).dropna(subset=f"count_{WINDOWS[-1]}d")
    return with_averages(with_zero_counts(result)).reset_index()


def panel():
    events = pd.read_parquet(EVENTS, columns=COLUMNS)
    totals = aggregate(events.groupby(["client_id", events.paid_at.dt.to_period("M")]), "month")
    clients, months = totals.index.levels
    months = pd.period_range(months.min(), months.max())
    result = totals.reindex(pd.MultiIndex.from_product([clients, months]))
    result.index = pd.MultiIndex.from_product([clients, months.strftime("M%Y%m")], names=["client_id", "smvTime"])
    return with_zero_counts(result).reset_index()


compute(one_date, monthly_dates, every_event, labels, sliding, panel).to_parquet(OUTPUT, index=False)
