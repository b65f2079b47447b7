"""`moving_*` operators with a `sampling`. It has no distinct count and no window of a calendar month."""

import numpy as np
import pandas as pd
import temporian as tp
from job import EVENTS, LABELS, MONTHLY_DATES, OUTPUT, WINDOWS, compute

# Temporian's windows are (t - w, t]. Times are whole seconds, so sampling a second early gives [t - w, t).
SECOND = tp.duration.seconds(1)


def read(path, timestamps, columns=None):
    return tp.from_pandas(pd.read_parquet(path, columns=columns), indexes=["client_id"], timestamps=timestamps)


def amounts():
    return read(EVENTS, "paid_at", ["client_id", "paid_at", "amount"])


def features(events, anchors, time):
    amount, early = events["amount"], anchors.leak(SECOND)
    columns = [early]
    for days in WINDOWS:
        window = {"window_length": tp.duration.days(days), "sampling": early}
        columns += [
            amount.moving_count(**window).rename(f"count_{days}d"),
            amount.moving_sum(**window).rename(f"sum_{days}d"),
            amount.simple_moving_average(**window).rename(f"avg_{days}d"),
            amount.moving_max(**window).rename(f"max_{days}d"),
        ]
    frame = tp.to_pandas(tp.glue(*columns).lag(SECOND)).rename(columns={"timestamp": time})
    for days in WINDOWS:
        frame[f"sum_{days}d"] = frame[f"sum_{days}d"].where(frame[f"count_{days}d"] > 0)
    return frame


def at_shared_times(times, name):
    """A row for each client and time at which the longest window holds an event."""
    events = amounts()
    frame = features(events, tp.event_set(timestamps=np.array(times, "datetime64[s]")).propagate(events), name)
    return frame[frame[f"count_{WINDOWS[-1]}d"] > 0]


def monthly_dates():
    return at_shared_times(MONTHLY_DATES, "as_of")


def sliding():
    frame = at_shared_times(pd.date_range("2023-01-02", "2025-01-30"), "window_end")
    return frame.assign(window_end=frame.window_end - pd.Timedelta(microseconds=1))


def every_event():
    events = read(EVENTS, "paid_at")
    return features(events, events, "paid_at")


def labels():
    return features(amounts(), read(LABELS, "label_at"), "label_at")


compute(monthly_dates, sliding, every_event, labels).to_parquet(OUTPUT, index=False)
