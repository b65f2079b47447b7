"""Deep feature synthesis at cutoff times, with a call for each `training_window`."""

import featuretools as ft
import pandas as pd
from job import EVENTS, LABELS, OUTPUT, WINDOWS, compute

NAMES = {
    "COUNT(events)": "count",
    "SUM(events.amount)": "sum",
    "MEAN(events.amount)": "avg",
    "MAX(events.amount)": "max",
}


def labels():
    events = pd.read_parquet(EVENTS, columns=["event_id", "client_id", "paid_at", "amount"])
    result = pd.read_parquet(LABELS).sort_values(["label_at", "client_id"], ignore_index=True)
    entities = ft.EntitySet().add_dataframe(events, "events", index="event_id", time_index="paid_at")
    entities.normalize_dataframe("events", "clients", "client_id", make_time_index=False)
    entities.add_last_time_indexes()
    for days in WINDOWS:
        matrix, _ = ft.dfs(
            entityset=entities,
            target_dataframe_name="clients",
            agg_primitives=["count", "sum", "mean", "max"],
            trans_primitives=[],
            cutoff_time=result[["client_id", "label_at"]].rename(columns={"label_at": "time"}),
            training_window=f"{days} days",
            include_cutoff_time=False,
        )
        for feature, name in NAMES.items():
            result[f"{name}_{days}d"] = matrix[feature].to_numpy()
        result[f"sum_{days}d"] = result[f"sum_{days}d"].where(result[f"count_{days}d"] > 0)
    return result


compute(labels).to_parquet(OUTPUT, index=False)
