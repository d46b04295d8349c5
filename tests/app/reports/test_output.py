import csv
import io
import json
from datetime import datetime
from html.parser import HTMLParser

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from probewave import report
from probewave._reports import data_files
from probewave._reports.display import _places, _text, label
from probewave._reports.running import run_now

NAMES = [
    "<script>alert(1)</script>",
    "=1+1",
    '"><img src=x onerror=alert(1)>',
    "[a](http://example.org) | *b* `c`",
    "{{ 7*7 }}",
    "<r><t>raw</t></r>",
    "{=A1}",
]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.texts = [], [], {}
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, text):
        if text.strip():
            self.texts.setdefault(self.tags[-1], []).append(text)


@pytest.fixture(scope="module")
def hostile(tmp_path_factory, bare_db):
    """Each name as a cell, an axis label, a series, a panel, a heading and a parameter."""
    folder = tmp_path_factory.mktemp("hostile")
    (folder / "names.sql").write_text(
        "-- Of $names\n-- @title <b>Names</b>\n-- @param names text\n"
        "-- @chart bar x=vehicle y=n color=vehicle panel=vehicle\n"
        'select unnest($names::json::varchar[]) as vehicle, -1.5 as n, 1 as "=<i>"'
    )
    formats = ["html", "md", "csv", "parquet", "xlsx"]
    params = {"names": json.dumps(NAMES)}
    files = report(folder / "names.sql", bare_db, out=folder, format=formats, params=params)
    return {file.suffix[1:]: file for file in files}


def test_names_stay_text_in_html_and_its_charts(hostile):
    page = Page(hostile["html"])
    assert page.texts["td"][::3] == NAMES
    assert set(NAMES) <= set(page.texts["text"])
    assert (page.texts["h1"], page.texts["th"][-1]) == (["<b>Names</b>"], "=<i>")
    assert not {"script", "img", "a", "i", "r", "link"} & set(page.tags)
    assert not [name for name, _ in page.attributes if name.startswith(("on", "src", "href"))]


def test_names_stay_text_in_markdown(hostile):
    text = hostile["md"].read_text()
    assert "<" not in text
    assert text.splitlines()[-7:-3] == [
        "| &lt;script&gt;alert(1)&lt;/script&gt; | -1.5 | 1 |",
        r"| \=1+1 | -1.5 | 1 |",
        '| "&gt;&lt;img src=x onerror=alert(1)&gt; | -1.5 | 1 |',
        r"| \[a\](http\://example.org) \| \*b\* \`c\` | -1.5 | 1 |",
    ]


def test_names_stay_text_in_csv_and_unchanged_in_parquet(hostile):
    header, *rows = csv.reader(io.StringIO(hostile["csv"].read_text()))
    assert (header[-1], rows[1]) == ("'=<i>", ["'=1+1", "-1.5", "1"])
    assert pq.read_table(hostile["parquet"])["vehicle"].to_pylist() == NAMES


def test_names_stay_text_in_xlsx(hostile):
    book = openpyxl.load_workbook(hostile["xlsx"])
    sheet = book.worksheets[0]
    assert [cell.value for cell in sheet["A"][1:]] == NAMES
    assert (sheet["B2"].value, sheet["C1"].value) == (-1.5, "=<i>")
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert not any(cell.hyperlink for cell in cells)


def written(desk, sql, *formats):
    return report(desk.write("a", sql), desk.db, out=desk.out, format=formats)


def test_odd_values_reach_every_format(desk):
    sql = """
        select 'nan'::double as a, 12345678901234567 as b, [1, 2] as c, interval 90 seconds as d,
            timestamp '2025-06-02 12:00' as e, 'x' || chr(0) || chr(10) as f, null as g, true as h
    """
    page, book, table = written(desk, sql, "html", "xlsx", "parquet")
    shown = ["nan", "12,345,678,901,234,567", "[1, 2]", "00:01:30", "2025-06-02 12:00:00"]
    assert Page(page).texts["td"] == [*shown, r"x\x00 ", "–", "yes"]
    row = [cell.value for cell in openpyxl.load_workbook(book).worksheets[0][2]]
    assert row[:5] == ["nan", "12345678901234567", "[1, 2]", "00:01:30", datetime(2025, 6, 2, 12)]
    assert pq.read_table(table)["b"].to_pylist() == [12345678901234567]


def test_each_query_has_its_file_or_sheet_and_an_empty_one_says_why(desk):
    sql = """-- @query What: a/b?
        select 1 as n;
        -- @query About
        -- @empty None yet.
        select 1 as m limit 0"""
    page, book, first, second = written(desk, sql, "md", "xlsx", "csv")
    assert first.name.endswith("_1-what-a-b.csv") and second.read_text() == "m\n"
    assert page.read_text().endswith("## About\n\nNone yet.\n")
    [silent] = written(desk, sql.replace(" None yet.", ""), "md")
    assert "About" not in silent.read_text()
    book = openpyxl.load_workbook(book)
    assert book.sheetnames == ["What ab", "About", "About 2"]
    assert list(book["About 2"].values)[-1] == ("About", "Empty. None yet.")


def test_a_page_says_what_it_leaves_out_and_csv_has_it_all(desk):
    sql = "-- @chart line x=range y=range\nfrom range(20001)"
    page, table = written(desk, sql, "html", "csv")
    assert len(Page(page).texts["td"]) == 200
    assert "19,801 more rows" in page.read_text() and "No chart: 20,001 rows" in page.read_text()
    assert len(table.read_text().splitlines()) == 20_002


def test_a_sheet_is_never_cut_short(desk, monkeypatch):
    monkeypatch.setattr(data_files, "SHEET_ROWS", 2)
    desk.write("a", "from range(3)")
    desk.write("b", "select repeat('x', 40000)")
    assert all("Use CSV" in entry.error for entry in run_now(desk.job(formats=["xlsx"])))


def test_a_pivot_spreads_one_column(desk):
    sql = """-- @pivot across=period_s value=error_pct spread=sd_pct
        from (values ('v', 1, 2.5, 0.5), ('v', 2, 4.5, null), ('a', 2, 9.0, 1.0))
            as t (quantity, period_s, error_pct, sd_pct)"""
    [page] = written(desk, sql, "md")
    assert page.read_text().splitlines()[-4:] == [
        "| Quantity | 1 s | 2 s |",
        "| --- | --: | --: |",
        "| v | 2.5 ± 0.5 | 4.5 |",
        "| a | – | 9.0 ± 1.0 |",
    ]


def test_charts_are_inline_with_units_and_ids_of_their_own(desk):
    rows = """select date '2025-06-01' + range::integer as day, range as x_m, 2.0 * range as v_kmh
        from range(3)"""
    charts = [
        "line x=day y=v_kmh",
        "scatter x=x_m y=v_kmh color=v_kmh",
        "heatmap x=x_m y=day color=v_kmh",
    ]
    sql = "".join(f"-- @query {chart}\n-- @chart {chart}\n{rows};\n" for chart in charts)
    [path] = written(desk, sql, "html")
    page = Page(path)
    ids = [value for name, value in page.attributes if name == "id"]
    assert page.tags.count("svg") == 3 and len(set(ids)) == len(ids) > 1
    assert page.texts["text"].count("V (km/h)") == 4
    assert "//" not in path.read_text()


def test_simulated_rows_are_labelled_in_every_format(desk):
    desk.change_db(
        "insert into internal.recordings (recording_id, site, recording, simulated, traffic) "
        "values (1, 's', 'real', false, 'suspect'), (2, 't', 'toy', true, 'complete')"
    )
    sql = """-- @chart bar x=site y=n panel=recording
        select recording, site, 1 as n from internal.recordings order by 1"""
    page, text, book, table, columns = written(desk, sql, "html", "md", "xlsx", "csv", "parquet")
    assert Page(page).texts["td"][::3] == ["real", "toy (simulated)"]
    assert Page(page).texts["text"].count("Simulated data") == 1
    for notice in ("Simulated data: toy.", "Probably not all the traffic: real."):
        assert notice in page.read_text() and notice in text.read_text()
    assert table.read_text().splitlines()[1:] == ["real,s,1,False", "toy,t,1,True"]
    assert pq.read_table(columns)["simulated"] == pa.chunked_array([[False, True]])
    assert [c.value for c in openpyxl.load_workbook(book)["a"]["D"]] == ["simulated", False, True]


def test_a_lone_chart_says_that_it_is_simulated_and_counts_in_whole_numbers(desk):
    desk.change_db(
        "insert into internal.recordings (recording_id, site, recording, simulated) "
        "values (1, 't', 'toy', true)"
    )
    [page] = written(desk, "-- @chart bar x=why y=n\nselect 'gap' as why, 2 as n", "html")
    assert sorted(Page(page).texts["text"]) == ["0", "1", "2", "N", "Simulated data", "gap"]


@pytest.mark.parametrize(
    ("values", "shown"),
    [
        ([29.44, 118.2], ["29.4", "118.2"]),
        ([6807.3, 512.0], ["6,807", "512"]),
        ([51890.4, 0.009168], ["51,890", "0.00917"]),
        ([1.0, -0.0, None], ["1", "0", "–"]),
        ([37502.5, 22.31, 1.534], ["37,502", "22.3", "1.53"]),
        ([1e-12], ["1.00e-12"]),
    ],
)
def test_numbers_keep_about_three_digits(values, shown):
    assert [_text(value, _places(values, "value")) for value in values] == shown


def test_a_heading_takes_its_unit_from_the_name():
    names = ["mean_speed_kmh", "g_per_km", "vehicle_km", "s"]
    assert [label(n, {}) for n in names] == ["Mean speed (km/h)", "G per km", "Vehicle km", "S"]
