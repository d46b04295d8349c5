"""What a page draws with: its recording and units, numbers, charts, tables and controls.

Streamlit reads most strings as Markdown. So text from a user's files goes only to `st.text`,
`st.code`, table cells, select boxes and charts, which show it as it is.
"""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import count
from typing import Any, NamedTuple

import pyarrow as pa
import streamlit as st

from probewave._presentation import clock
from probewave._presentation.spreadsheet import csv_bytes
from probewave._presentation.units import Units

from . import words
from .charts import EPOCH, Spec, as_drawn
from .controls import choose
from .source import Result, Source
from .timeline import Timeline


class Figure(NamedTuple):
    """A headline figure. All four are Markdown."""

    label: str
    value: str
    beneath: str | None = None
    help: str | None = None


@dataclass(frozen=True)
class Page:
    source: Source
    recording: dict[str, Any]  # its row of recordings.sql
    layout: dict[str, Any] | None  # its row of layout.sql; None until it is built
    truth: str
    units: Units
    timeline: Timeline | None = None  # None where the recording has no clock
    _figures: Iterator[int] = field(default_factory=count)

    @property
    def has_truth(self) -> bool:
        return bool(self.recording["traffic"] == "complete")

    @property
    def is_estimate(self) -> bool:
        return bool(self.layout and self.layout["estimated"])

    def true(self, quantity: str) -> str:
        """Only what all the traffic shows is called true."""
        if self.has_truth:
            return f"True {quantity}"
        return f"{quantity[0].upper()}{quantity[1:]} of the loaded vehicles"

    def query(self, name: str, **parameters: Any) -> Result:
        shared = {key: self.recording[key] for key in ("site", "recording")}
        return self.source.query(name, truth=self.truth, **shared, **parameters)

    def numbers(self, row: dict[str, Any], **labels: str | tuple[str, str]) -> None:
        """Headline figures: a label, or a label and its explanation, for each column."""
        figures = []
        for column, label in labels.items():
            title, hint = (label, None) if isinstance(label, str) else label
            figures.append(Figure(title, self.units.text(row, column), help=hint))
        self.figures(*figures)

    def figures(self, *figures: Figure) -> None:
        for place, figure in zip(st.columns(max(len(figures), 4)), figures, strict=False):
            place.metric(
                figure.label,
                figure.value,
                figure.beneath,
                delta_color="off",
                delta_arrow="off",
                help=figure.help,
                border=True,
                height="stretch",
            )

    def means(self) -> dict[str, Any]:
        """The recording's mean speed, density and flow."""
        means = self.query("estimated_headline" if self.is_estimate else "headline").first
        return means | self.query("mean_speed").first

    def bounded(self) -> list[str]:
        """The quantities along a trajectory whose errors mean nothing at this site."""
        return sorted(self.query("bounded_quantities").distinct("quantity"))

    def when(self, t_s: float | None) -> str:
        """A moment of the recording."""
        if self.timeline is None or t_s is None:
            return self.units.text({"t_s": t_s}, "t_s")
        return clock.moment(self.timeline.local_time(t_s))

    def shown(self, result: Result) -> pa.Table:
        return words.spelt_out(self.units.convert(result.table))

    def charts(
        self,
        result: Result,
        *specs: Spec,
        across: int = 1,
        note: str = "",
        drawn: Result | None = None,
    ) -> None:
        """One figure: panels drawn from one query, a note on reading them, the SQL and the data.

        `drawn` stands in for the query's rows where they had to be reshaped.
        """
        data = self.shown(drawn or result)
        for start in range(0, len(specs), across):
            for place, spec in zip(st.columns(across), specs[start : start + across], strict=False):
                place.vega_lite_chart(*self._ready(data, spec), width="stretch")
        self._footer(result, note)

    def picked(self, result: Result, spec: Spec, column: str, note: str, drawn: Result) -> Any:
        """Draws a chart, and gives the value in `column` of the mark that was clicked, or None."""
        point = {"name": "picked", "select": {"type": "point", "fields": [column], "toggle": False}}
        first, *others = spec["layer"]
        spec = spec | {"layer": [first | {"params": [point]}, *others]}
        ready = self._ready(self.shown(drawn), spec)
        event = st.vega_lite_chart(*ready, width="stretch", on_select="rerun")
        self._footer(result, note)
        return next((mark.get(column) for mark in event["selection"].get("picked") or ()), None)

    def _ready(self, data: pa.Table, spec: Spec) -> tuple[pa.Table, Spec]:
        title = spec["title"] + (" (simulated)" if self.recording["site_simulated"] else "")
        # The browser spends its time on each cell sent, so it gets only what is drawn.
        words_used = set(re.findall(r"\w+", json.dumps(spec)))
        data = data.select([name for name in data.column_names if name in words_used])
        if self.timeline and "t_s" in data.column_names:
            spec = self.timeline.on_the_clock(spec, max(self.recording["t_min_s"], 0))
        return as_drawn(data), spec | {"title": title}

    def table(
        self, result: Result, note: str = "", drawn: Result | None = None, **headings: str
    ) -> None:
        headings = (drawn or result).known(**headings) or headings
        data = self.shown(drawn or result).select(list(headings))
        config = {name: self._column(data, name, text) for name, text in headings.items()}
        st.dataframe(data, column_config=config, hide_index=True, placeholder="")
        self._footer(result, note)

    def _column(self, data: pa.Table, name: str, heading: str) -> Any:
        if pa.types.is_floating(data[name].type) or pa.types.is_integer(data[name].type):
            if name in ("total_amount", "amount_per_km"):  # each row has a unit of its own
                return st.column_config.NumberColumn(heading, format="localized")
            unit = self.units.of(name)
            form = f"%,.{unit.digits if pa.types.is_floating(data[name].type) else 0}f"
            exact = name in ("sampling_period_s", "penetration_pct", "step_s")
            return st.column_config.NumberColumn(
                self.units.title(heading, name), format="%g" if exact else form
            )
        if pa.types.is_date(data[name].type):
            return st.column_config.DateColumn(heading, format="ddd D MMM YYYY")
        return heading

    def _footer(self, result: Result, note: str) -> None:
        key = f"download {next(self._figures)}"
        row = st.container(horizontal=True, horizontal_alignment="right", wrap=False)
        if note:
            row.caption(note, width="stretch")
        with row.popover("SQL and data", type="tertiary", icon=":material/code:"):
            download(
                lambda: self._export(result), result.name, self.recording["site_simulated"], key
            )
            st.code(result.sql, language="sql")

    def _export(self, result: Result) -> pa.Table:
        data = self.units.convert(result.table)
        return data.rename_columns([self.units.rename(name) for name in data.column_names])


def timeline_of(source: Source, recording: dict[str, Any]) -> Timeline | None:
    """Format 1 has no time zones, and so its times are in UTC."""
    if recording["start_time"] is None:
        return None
    if source.holds("internal.local_clocks"):
        for row in source.query("clock", recording=recording["recording"]).rows:
            return Timeline(**row)
    return Timeline("UTC", (recording["start_time"] - EPOCH) // timedelta(milliseconds=1))


def download(
    data: Callable[[], pa.Table], name: str, simulated: bool, key: str = "download"
) -> None:
    """The file is made only when it is asked for."""
    file = f"{name.replace('/', '_')}{'_simulated' if simulated else ''}.csv"
    st.download_button(
        "Download CSV", lambda: as_csv(data()), file, "text/csv", on_click="ignore", key=key
    )


def as_csv(table: pa.Table) -> bytes:
    columns = (column.to_pylist() for column in table.columns)
    return csv_bytes(table.column_names, zip(*columns, strict=True))


def choose_sampling(options: Result, places: Sequence[Any]) -> dict[str, float]:
    """The controls for sampling period and penetration, as query parameters."""
    shares = sorted(options.distinct("penetration"), reverse=True)
    with places[0]:
        period = choose(
            "Sampling period",
            sorted(options.distinct("sampling_period_s")),
            words.seconds,
            help="Time between a probe's reports.",
        )
    with places[1]:
        penetration = choose(
            "Penetration",
            shares,
            words.share,
            default=min(shares, key=lambda share: abs(share - 0.1)),
            help=f"The share of vehicles that are probes. {words.PROBE_EXPLAINED}",
        )
    return {"sampling_period_s": period, "penetration": penetration}


def choose_draw(draws: int) -> int:
    return int(choose("Draw of probes", range(draws), help="One random pick of the probes."))


def findings(lines: Sequence[str]) -> None:
    """Messages that may quote the user's text."""
    with st.container(border=True):
        for line in lines:
            st.text(line)


def problem(headline: str, detail: object) -> None:
    """An error whose detail may quote the user's text."""
    st.error(headline)
    st.code(str(detail), language=None, wrap_lines=True)
