"""The page Before and after: the change between two ranges of dates."""

from dataclasses import replace
from datetime import date
from typing import Any

import pyarrow as pa
import streamlit as st

from probewave._dashboard import charts, controls, corridor_charts, frame, words
from probewave._dashboard.charts import Spec, chart, layer, number, tips
from probewave._dashboard.corridor_page import Corridor
from probewave._dashboard.source import Result
from probewave._presentation import theme
from probewave._presentation.text import count

_MEASURES = {
    "delay_vehicle_hours": "Delay",
    "delay_per_vehicle_s": "Delay per vehicle",
    "mean_speed_mps": "Mean speed",
    "vehicle_km": "Distance driven",
    "vehicle_hours": "Time spent",
    "co2_kg": words.co2(["moves"]),
}
_SHOWN_AS = {"delay_per_vehicle_s": ("delay_min", 1 / 60), "co2_kg": ("co2_tonnes", 1e-3)}
_FINDINGS = {True: "Beyond the scatter", False: "Within the scatter", None: "Too few days"}
_DAYS_A_SIDE = 28
Dates = tuple[date, date]


def show(page: Corridor) -> None:
    if len(page.days) < 2:
        st.info("A comparison needs two days or more. Add them with `probewave estimate`.")
        return
    before, after = _choose_ranges(page)
    if before[0] <= after[1] and after[0] <= before[1]:
        st.warning("The two ranges overlap. Choose dates that do not.")
        return
    changes = page.query(
        "corridor/change",
        before_first=before[0],
        before_last=before[1],
        after_first=after[0],
        after_last=after[1],
    )
    if not changes:
        st.info("The two ranges share no kind of day with data in the same hours. Widen them.")
        return
    kind, *others = changes.distinct("day_kind")
    if others:
        with st.columns(4)[0]:
            kind = controls.choose("Kind of day", [kind, *others], str.capitalize)
    _changes(page, changes.where("day_kind", kind), words.DAY_KINDS[kind])
    _days(page, before, after)


def _choose_ranges(page: Corridor) -> tuple[Dates, Dates]:
    """At first, the two halves of the latest days."""
    days = sorted(page.days[: 2 * _DAYS_A_SIDE])
    middle, limits = len(days) // 2, (page.road["first_date"], page.road["last_date"])
    defaults = {
        "Before from": days[0],
        "Before to": days[middle - 1],
        "After from": days[middle],
        "After to": days[-1],
    }
    chosen = []
    for place, (key, default) in zip(st.columns(4), defaults.items(), strict=True):
        with place:
            chosen.append(controls.choose_date(key.replace(" ", ", "), default, *limits, key))
    return (min(chosen[:2]), max(chosen[:2])), (min(chosen[2:]), max(chosen[2:]))


def _described(page: Corridor, row: dict[str, Any]) -> dict[str, Any]:
    measure = row["measure"]

    def text(column: str, signed: bool = False) -> str:
        name, factor = _SHOWN_AS.get(measure, (measure, 1))
        shown = page.units.text({name: row[column] * factor}, name)
        return "+" + shown if signed and not shown.startswith("-") else shown.replace("-", "−")

    known = row["change_low"] is not None
    return {
        "measure": _MEASURES[measure],
        "before": text("mean_before"),
        "after": text("mean_after"),
        "change": text("change", signed=True),
        "interval": f"{text('change_low', True)} to {text('change_high', True)}" if known else None,
        "finding": _FINDINGS[row["beyond_scatter"]],
    } | {name: value for name, value in row.items() if name.endswith("_pct")}


def _changes(page: Corridor, changes: Result, kind: str) -> None:
    rows = [row for name in _MEASURES for row in changes.matching(measure=name)]
    described = [_described(page, row) for row in rows]
    lead, words_of = rows[0], described[0]
    said = f"**{words_of['measure']} went from {words_of['before']} to {words_of['after']}**"
    said += f" on the mean {kind}"
    if lead["beyond_scatter"] is None:
        st.info(f"{said}. With one day on a side, there is no telling whether that is chance.")
    elif lead["beyond_scatter"]:
        st.info(f"{said}, which is more than the scatter from day to day explains.")
    else:
        st.info(f"{said}. The scatter from day to day could explain that, so it may be chance.")
    shown, units = replace(changes, table=pa.Table.from_pylist(described)), page.units
    x = number(units, "change_pct", "Change", padding=12)
    present = {row["finding"] for row in described}
    palette = zip(_FINDINGS.values(), (theme.RED, theme.BLUE, theme.GREY), strict=True)
    measure: Spec = {
        "y": {"field": "measure", "type": "nominal", "title": None, "sort": None},
        "color": charts.colours("finding", {k: v for k, v in palette if k in present}),
        "tooltip": tips(units, "measure", "change", "interval"),
    }
    ends: Spec = {"x": x | {"field": "change_low_pct"}, "x2": {"field": "change_high_pct"}}
    spec = chart(
        "The change, with its 90% interval",
        layer("rule", {"strokeWidth": 3}, **ends, **measure),
        layer("circle", {"size": 120, "opacity": 1}, x=x, **measure),
        layer("rule", {"color": theme.BLACK}, x={"datum": 0}) | {"data": {"values": [{}]}},
        height=140 + 28 * len(rows),
        zoom=False,
    )
    note = (
        f"{count(lead['days_before'], kind)} against {lead['days_after']}, over the "
        f"{lead['compared_h']:.3g} hours a day that both ranges have. A change shows that the two "
        "differ, and not why: look at the distance driven too."
    )
    page.charts(changes, spec, note=note, drawn=shown)
    headings = {name: name.capitalize() for name in ("measure", "before", "after", "change")}
    page.table(changes, drawn=shown, **headings, interval="90% interval", finding="Finding")


def _days(page: Corridor, before: Dates, after: Dates) -> None:
    page = replace(page, first_date=min(before + after), last_date=max(before + after))
    days, ranges = page.query("corridor/days"), {"Before": before, "After": after}
    series = [
        next((name for name, (first, last) in ranges.items() if first <= day <= last), "")
        for day in days.distinct("date")
    ]
    spec = corridor_charts.daily_delay(page, days, {"Before": theme.SKY, "After": theme.ORANGE})
    note = "All kinds of day, each over the hours that it has."
    page.charts(days, spec, note=note, drawn=days.with_columns(series=series))


if __name__ == "__main__":
    frame.run_corridor("Did it change?", show, "road")
