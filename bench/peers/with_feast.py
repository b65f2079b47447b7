"""Times Feast's lookup of 16 stored features for one entity, in its SQLite online store."""

import json
import sys
import tempfile
import time
from datetime import datetime, timezone

import numpy as np
import pandas as pd
from feast import Entity, FeatureStore, FeatureView, Field, FileSource, RepoConfig, ValueType
from feast.types import Float64

ENTITIES = int(sys.argv[2])
CALLS, WARM_UP = 3000, 1000
NAMES = [f"{name}_{days}d" for name in ["count", "sum", "avg", "stddev"] for days in [1, 7, 30, 90]]


def fill(folder: str) -> FeatureStore:
    values = pd.DataFrame(np.random.default_rng(0).random((ENTITIES, len(NAMES))), columns=NAMES)
    rows = values.assign(client_id=range(ENTITIES), paid_at=datetime.now(timezone.utc))
    rows.to_parquet(f"{folder}/rows.parquet")
    online = {"type": "sqlite", "path": f"{folder}/online.db"}
    registry = {"path": f"{folder}/registry.db", "cache_ttl_seconds": 0}
    store = FeatureStore(config=RepoConfig(project="bench", provider="local", registry=registry, online_store=online))
    client = Entity(name="client", join_keys=["client_id"], value_type=ValueType.INT64)
    source = FileSource(path=f"{folder}/rows.parquet", timestamp_field="paid_at")
    schema = [Field(name=name, dtype=Float64) for name in NAMES]
    store.apply([client, FeatureView(name="payments", entities=[client], schema=schema, source=source)])
    store.write_to_online_store("payments", rows)
    return store


with tempfile.TemporaryDirectory(dir=sys.argv[1]) as folder:
    store = fill(folder)
    features = [f"payments:{name}" for name in NAMES]
    times = []
    for call in range(WARM_UP + CALLS):
        row = {"client_id": int(ENTITIES * (call * 0.6180339887498949 % 1) ** 2)}
        started = time.perf_counter()
        found = store.get_online_features(features=features, entity_rows=[row]).to_dict()
        times.append(time.perf_counter() - started)
        assert found[NAMES[0]][0] is not None

median, p99 = np.quantile(times[WARM_UP:], [0.5, 0.99])
print(json.dumps({"medianSeconds": median, "p99Seconds": p99}))
