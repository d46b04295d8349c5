"""What a page draws with: its recording and units, numbers, charts, tables and controls.

Streamlit reads most strings as Markdown. So text from a user's files goes only to `st.text`,
`st.code`, table cells, select boxes and charts, which show it as it is.
"""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import pyarrow as pa
import streamlit as st

from probewave._presentation.spreadsheet import csv_bytes
from probewave._presentation.units import Units

from . import words
from .source import Result, Source

Spec = dict[str, Any]


@dataclass(frozen=True)
class Page:
    source: Source
    recording: dict[str, Any]  # its row of recordings.sql
    layout: dict[str, Any] | None  # its row of layout.sql; None until it is built
    truth: str
    units: Units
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
        places = st.columns(max(len(labels), 4))
        for place, (column, label) in zip(places, labels.items(), strict=False):
            title, hint = (label, None) if isinstance(label, str) else label
            place.metric(title, self.units.text(row, column), help=hint, border=True)

    def shown(self, result: Result) -> pa.Table:
        return words.spelt_out(self.units.convert(result.table))

    def charts(self, result: Result, *specs: Spec, across: int = 1, note: str = "") -> None:
        """One figure: panels drawn from one query, a note on reading them, the SQL and the data."""
        data = self.shown(result)
        for start in range(0, len(specs), across):
            for place, spec in zip(st.columns(across), specs[start : start + across], strict=False):
                title = spec["title"] + (" (simulated)" if self.recording["site_simulated"] else "")
                # The browser spends its time on each cell sent, so it gets only what is drawn.
                text = json.dumps(spec)
                drawn = data.select([name for name in data.column_names if f'"{name}"' in text])
                place.vega_lite_chart(drawn, spec | {"title": title}, width="stretch")
        self._footer(result, note)

    def table(self, result: Result, note: str = "", **headings: str) -> None:
        headings = result.known(**headings) or headings
        data = self.shown(result).select(list(headings))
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
        return heading

    def _footer(self, result: Result, note: str) -> None:
        key = f"download {next(self._figures)}"
        text, button = st.columns([5, 1], vertical_alignment="top")
        if note:
            text.caption(note)
        with button.popover("SQL and data", type="tertiary", icon=":material/code:"):
            download(
                lambda: self._export(result), result.name, self.recording["site_simulated"], key
            )
            st.code(result.sql, language="sql")

    def _export(self, result: Result) -> pa.Table:
        data = self.units.convert(result.table)
        return data.rename_columns([self.units.rename(name) for name in data.column_names])


def download(
    data: Callable[[], pa.Table], name: str, simulated: bool, key: str = "download"
) -> None:
    """The file is made only when it is asked for."""
    file = f"{name}{'_simulated' if simulated else ''}.csv"
    st.download_button(
        "Download CSV", lambda: as_csv(data()), file, "text/csv", on_click="ignore", key=key
    )


def as_csv(table: pa.Table) -> bytes:
    columns = (column.to_pylist() for column in table.columns)
    return csv_bytes(table.column_names, zip(*columns, strict=True))


def choose(
    label: str,
    options: Sequence[Any],
    name: Callable[[Any], str] | Mapping[Any, str] = str,
    *,
    default: Any = None,
    help: str | None = None,
    key: str | None = None,
) -> Any:
    """A select box that keeps its value from page to page, as long as that is on offer."""
    return st.selectbox(
        label,
        options,
        options.index(default) if default in options else 0,
        (lambda option: name.get(option, option)) if isinstance(name, Mapping) else name,
        key=key or label,
        help=help,
        persist_state="session",
    )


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
