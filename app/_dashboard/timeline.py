"""Turns a recording's seconds into dates and times of day, wherever it has a clock."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from probewave._presentation import clock

from . import charts
from .charts import Spec

_TIMES = ("t_s", "t_end_s")


@dataclass(frozen=True)
class Timeline:
    """A row of clock.sql: see internal.local_clocks."""

    time_zone: str
    start_ms: int
    offset_ms: int = 0
    change_ms: int | None = None
    later_offset_ms: int = 0

    def local_time(self, t_s: float) -> datetime:
        changed = self.change_ms is not None and 1000 * t_s >= self.change_ms
        offset_ms = self.later_offset_ms if changed else self.offset_ms
        return charts.EPOCH + timedelta(milliseconds=self.start_ms + offset_ms + 1000 * t_s)

    def on_the_clock(self, spec: Spec, first_s: float) -> Spec:
        """A chart over t_s, with times of day on its axis and in its tooltips.

        The axis runs on evenly when the clocks change; only its labels jump.
        """
        title = f"Time from {clock.day(self.local_time(first_s))} ({self.time_zone})"
        layers = [self._part(layer, title, "data" in layer) for layer in spec["layer"]]
        return self._part(spec, title, has_data=True) | {"layer": layers}

    def _part(self, part: Spec, title: str, has_data: bool) -> Spec:
        encoding = {
            role: [*map(self._tip, field)] if isinstance(field, list) else self._axis(field, title)
            for role, field in part["encoding"].items()
        }
        added = [
            {"calculate": f"{self._origin_ms} + 1000 * datum.{name}", "as": f"clock_{name}"}
            for name in _TIMES
        ]
        shown = self._shifted("datum.clock_t_s")
        added.append({"calculate": f"utcFormat({shown}, '%-d %b, %H:%M:%S')", "as": "clock_text"})
        return part | {
            "encoding": encoding,
            "transform": added * has_data + part.get("transform", []),
        }

    @property
    def _origin_ms(self) -> int:
        return self.start_ms + self.offset_ms

    def _shifted(self, value: str) -> str:
        if self.change_ms is None:
            return value
        change, shift = self._origin_ms + self.change_ms, self.later_offset_ms - self.offset_ms
        return f"(+{value} + ({value} >= {change} ? {shift} : 0))"

    def _axis(self, field: Spec, title: str) -> Spec:
        if field.get("field") not in _TIMES:
            return field
        name = f"clock_{field['field']}"
        if "type" not in field:
            return {"field": name}
        seconds: Any = field.get("scale", {}).get("domain", ())
        axis = charts.clock_axis(name, title, [self._origin_ms + 1000 * t for t in seconds])
        labels = axis["axis"]["labelExpr"].replace("datum.value", self._shifted("datum.value"))
        return axis | {"axis": axis["axis"] | {"labelExpr": labels}}

    def _tip(self, field: Spec) -> Spec:
        if field["field"] != "t_s":
            return field
        return {"field": "clock_text", "title": field["title"].removesuffix(" (s)")}
