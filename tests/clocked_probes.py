"""Probes with dates and times, on a road whose speeds and flow are known."""

from datetime import UTC, datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

# 23:20 on Monday 2 March in Berlin.
EVENING = datetime(2026, 3, 2, 22, 20, tzinfo=UTC)
JAM_MPS, FREE_MPS = 5, 25


def probes(start=EVENING, minutes=80, headway_s=20, way=1, name="v"):
    """A probe every `headway_s` on 2 km, slow from 800 to 1,200 m, reporting every 10 s."""
    entries = np.arange(0, 60 * minutes, headway_s) + 0.5 * np.sin(
        np.arange(0, 60 * minutes, headway_s)
    )
    since = np.arange(0, 144, 10) + np.arange(len(entries))[:, None] * 3.7 % 10
    x = np.interp(since, [0, 32, 112, 144, 160], [0, 800, 1200, 2000, 2400])
    on_road = (x <= 2000).ravel()
    ms = np.round(1000 * (start.timestamp() + entries[:, None] + since)).astype("int64")
    vehicle = np.repeat([f"{name}{n}" for n in range(len(entries))], since.shape[1])
    table = pa.table(
        dict(
            vehicle=vehicle,
            time=pa.array(ms.ravel(), pa.timestamp("ms", "UTC")),
            x_m=x.ravel() if way > 0 else 2000 - x.ravel(),
        )
    )
    return table.filter(on_road)


def before(table, moment):
    early = pc.less(table["time"], pa.scalar(moment, table["time"].type))
    return table.filter(early), table.filter(pc.invert(early))
