"""The page SQL: an editor, the schema, the cookbook, and a chart of the result."""

import re

import pyarrow as pa
import streamlit as st

from probewave._dashboard import charts, frame, sandbox
from probewave._dashboard.page import Page, download, problem
from probewave._dashboard.source import cookbook
from probewave._errors import ProbewaveError
from probewave._presentation import theme
from probewave._presentation.text import count
from probewave.sql.catalog import models

_MARKS = {"Points": "circle", "Lines": "line", "Bars": "bar"}
_RELATION = re.compile(r"(?:from|join)\s+([\w.]+)")
_IN_FULL = {"timeUnit": "utcyearmonthdatehoursminutesseconds", "format": "%Y-%m-%d %H:%M:%S"}
_FIRST_QUERY = "select * from recordings"


def show(page: Page) -> None:
    sandbox.prepare()
    editor, schema = st.columns([5, 4], gap="medium")
    with editor:
        sql = _editor(page)
    with schema:
        _schema(page)
    if sql is not None:
        _run(page, sql)


def _examples(page: Page) -> list[str]:
    """Those whose tables this database has: a study has no corridor, and a corridor no study."""
    known = models().keys()
    return [
        question
        for question, sql in cookbook().items()
        if all(map(page.source.holds, known & set(_RELATION.findall(sql))))
    ]


def _editor(page: Page) -> str | None:
    """The query that was last run."""
    state = st.session_state

    def open_example() -> None:
        if state["example"] is not None:
            state["query"] = state["asked"] = cookbook()[state["example"]]

    state.setdefault("query", _FIRST_QUERY)
    st.selectbox(
        "Start from an example",
        _examples(page),
        index=None,
        key="example",
        on_change=open_example,
        placeholder="Choose a question",
    )
    limits = sandbox.LIMITS
    # A monospace face, which a text area has no option for.
    st.html("<style>.st-key-query textarea {font-family: monospace; font-size: 0.85rem}</style>")
    with st.form("editor", border=False):
        st.text_area("Query", key="query", height=290, persist_state="session")
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.form_submit_button("Run", type="primary", icon=":material/play_arrow:"):
                state["asked"] = state["query"]
                state.pop("answer", None)
            st.caption(
                f"One read-only query in DuckDB's SQL: up to {limits.rows:,} rows, "
                f"{limits.seconds:g} s and {limits.memory_mb:,} MB. Tables are in SI units."
            )
    asked: str | None = state.get("asked")
    return asked


def _schema(page: Page) -> None:
    schema = page.query("schema")
    names = schema.distinct("relation")
    relation = st.selectbox("Tables and views", names, names.index("recordings"))
    rows = schema.where("relation", relation)
    st.text(rows.first["summary"] or "")
    st.dataframe(
        rows.table.select(["column_name", "meaning", "data_type"]),
        column_config={
            "column_name": st.column_config.TextColumn("Column", width=120),
            "meaning": st.column_config.TextColumn("Meaning", width=215),
            "data_type": st.column_config.TextColumn("Type", width=82),
        },
        row_height=64,  # tall enough for text to wrap
        hide_index=True,
        height=270,
        placeholder="",
    )
    if st.toggle("List the macros and functions"):
        from probewave.udfs.registry import udfs

        calls = [f"{udf.name}({', '.join(udf.parameters)})" for udf in udfs().values()]
        lines = [
            "-- Used like tables",
            *page.query("macros").distinct("macro"),
            "-- Functions",
            *calls,
        ]
        st.code("\n".join(lines), language="sql", height=270, wrap_lines=True)


def _run(page: Page, sql: str) -> None:
    # Kept, so that changing the chart does not run the query again.
    key = (sql, page.source.stamp)
    if st.session_state.get("answer", [None])[0] != key:
        try:
            with st.spinner("Running the query", show_time=True):
                st.session_state["answer"] = key, sandbox.run(page.source.path, sql)
        except ProbewaveError as error:
            st.session_state["answer"] = key, str(error)
    answer = st.session_state["answer"][1]
    if isinstance(answer, str):
        problem("The query gave no result.", answer)
        return
    table, simulated = answer.table, any(page.query("recordings").distinct("simulated"))
    if answer.cut:
        st.warning(
            f"Only the first {table.num_rows:,} rows are shown, charted and downloaded. Aggregate, "
            "or get them all with `probewave sql --format csv`."
        )
    st.dataframe(
        table, hide_index=True, placeholder="NULL", height=min(35 * table.num_rows + 38, 320)
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        download(lambda: table, "query", simulated)
        st.caption(count(table.num_rows, "row"))
    _chart(table, simulated)


def _is_number(column: pa.ChunkedArray) -> bool:
    kinds = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
    return any(is_kind(column.type) for is_kind in kinds)


def _chart(table: pa.Table, simulated: bool) -> None:
    names = table.column_names
    numbers = [name for name in names if _is_number(table[name])]
    if not numbers or len(names) < 2 or table.num_rows < 2:
        return
    places = st.columns(4)
    x = places[0].selectbox("Across", names)
    y = places[1].selectbox("Up", [name for name in numbers if name != x] or numbers)
    group = places[2].selectbox("Colour", names, index=None, placeholder="None")
    mark = places[3].selectbox("Chart", list(_MARKS), 0 if x in numbers else 2)
    # The columns get fixed names, since Vega reads dots and brackets in a name as a path.
    chosen = {"x": x, "y": y} | ({"color": group} if group else {})
    data, fields = {}, {}
    for role, name in chosen.items():
        few = role == "color" and len(table[name].unique()) <= len(theme.PALETTE)
        measured = name in numbers and not few and (role, mark) != ("x", "Bars")
        data[role] = table[name].cast(pa.float64(), safe=False) if name in numbers else table[name]
        fields[role] = {
            "field": role,
            "type": "quantitative" if measured else "nominal",
            "title": name,
        }
        if role != "color" and pa.types.is_timestamp(table[name].type):
            fields[role] = charts.clock_axis(role, name)
            data[role] = charts.as_drawn(table.select([name]))[0]
        elif pa.types.is_date(table[name].type) or pa.types.is_timestamp(table[name].type):
            data[role] = table[name].cast(pa.string())
    # Vega would take a tooltip line titled "image" for a picture to fetch.
    tooltip = [field | {"title": f"{field['title']}:"} for field in fields.values()]
    tooltip = [tip | _IN_FULL if tip["type"] == "temporal" else tip for tip in tooltip]
    for role, field in fields.items():
        if role == "color":
            field["scale"] = (
                {"range": theme.PALETTE} if field["type"] == "nominal" else theme.SPEED_COLOURS
            )
        elif field["type"] == "nominal":
            field["sort"] = None
        elif field["type"] == "quantitative" and mark != "Bars":
            field["scale"] = {"zero": False, "padding": 10}
    if mark == "Bars":
        fields["y"]["stack"] = None  # rows that share a bar need not add up
        if group and group != x and fields["color"]["type"] == "nominal":
            fields["xOffset"] = {"field": "color", "type": "nominal"}
    spec = charts.chart(
        f"{y} by {x}" + (" (includes simulated data)" if simulated else ""),
        charts.layer(_MARKS[mark], {"color": theme.BLUE}, tooltip=tooltip),
        height=380,
        zoom=fields["x"]["type"] == "quantitative",
        **fields,
    )
    st.vega_lite_chart(pa.table(data), spec, width="stretch")


if __name__ == "__main__":
    frame.run("What else would you like to know?", show, needs_build=False, whole_db=True)
