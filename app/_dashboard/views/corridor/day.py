"""The page One day: its time-space picture beside the typical day's, and its bottlenecks."""

from datetime import datetime
from itertools import pairwise
from typing import Any

import streamlit as st

from probewave._dashboard import frame, time_space, words
from probewave._dashboard.corridor_page import Corridor
from probewave._dashboard.page import Figure, findings
from probewave._presentation.text import count


def show(page: Corridor) -> None:
    day, fed = page.query("corridor/day").first, page.query("corridor/fed").rows
    if not (day["data_pct"] and fed and page.layout):
        st.info("This day has no speeds, which does not mean that it was quiet. Choose another.")
        return
    _headline(page, day, fed)
    _gaps(fed)
    spells, health = page.query("corridor/spells"), page.health()
    time_space.show(page, day, fed, spells, health)
    st.subheader("Where did the queues start?", anchor=False)
    if spells:
        page.table(
            spells,
            note=words.BOTTLENECK_EXPLAINED,
            head_km="Position",
            active="Active",
            queue_km="Longest queue",
            delay_vehicle_hours="Delay",
            delay_min="Delay per vehicle",
        )
    else:
        st.write(f"Nowhere. {words.BOTTLENECK_EXPLAINED}")
    doubts = [
        f"Detector {row['station']} at {page.units.place(row['place_km'])}: {row['reason']}"
        for row in (health.matching(status="bad") if health else ())
    ]
    if doubts := doubts + page.query("estimate_warnings").distinct("message"):
        st.subheader("What limits this estimate?", anchor=False)
        findings(doubts)


def _headline(page: Corridor, day: dict[str, Any], fed: list[dict[str, Any]]) -> None:
    text, kind = page.units.text, words.DAY_KINDS[day["day_kind"]]
    if day["verdict"]:
        how = f"**{words.VERDICTS[day['verdict']]}**"
        if (more := day["departure_pct"]) is not None:
            how += f": {abs(more):.0f}% {'more' if more >= 0 else 'less'} delay than"
        else:
            how += ", beside"
        st.write(f"{how} the median of the {count(day['days'], kind)} before it.")

    def figure(label: str, column: str, typical: str, hint: str = "") -> Figure:
        usual = None if day.get(typical) is None else f"typical: {text(day, typical)}"
        return Figure(label, text(day, column), usual, hint or None)

    figures = {
        "delay_vehicle_hours": ("Delay", "typical_delay_vehicle_hours", words.DELAY_EXPLAINED),
        "delay_min": ("Delay per vehicle", "typical_delay_min", "Over the whole road."),
        "mean_speed_mps": ("Mean speed", "typical_speed_mps", "Distance over time."),
        "vehicle_km": ("Distance driven", "typical_vehicle_km", ""),
        "co2_tonnes": (words.co2([day["emission_model"]]), "", ""),
    }
    page.figures(
        *(
            figure(label, column, *more)
            for column, (label, *more) in figures.items()
            if day[column] is not None
        )
    )
    intervals = [
        f"{label} {text(day, f'{column}_low').split()[0]} to {text(day, f'{column}_high')}"
        for column, (label, *_) in figures.items()
        if day.get(f"{column}_low") is not None
    ]
    hours = f"Totals are of {fed[0]['first_time']:%H:%M} to {_end(fed[-1]['last_time'])}."
    hours += f" **90% intervals:** {'; '.join(intervals)}." * bool(intervals)
    st.caption(hours + (page.fleet_note() if day["co2_tonnes"] else ""))
    if day["note"]:
        st.info(words.with_flags(day["note"]))


def _end(moment: datetime) -> str:
    return f"{moment:%H:%M}".replace("00:00", "24:00")


def _gaps(fed: list[dict[str, Any]]) -> None:
    gaps = [f"{a['last_time']:%H:%M} to {b['first_time']:%H:%M}" for a, b in pairwise(fed)]
    if gaps:
        st.warning(f"**The feed has gaps**, which the totals leave out: {', '.join(gaps)}.")


if __name__ == "__main__":
    frame.run_corridor("How bad was the day, and where?", show, "day")
