"""The formats for reading: one self-contained HTML page, or Markdown."""

import re
from collections.abc import Iterator
from functools import partial

import jinja2
from markupsafe import Markup

from probewave._version import RELEASE

from .display import Grid, figures, grid, plain, sentences
from .querying import Result, Section

_ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}
# Markup, and what would turn a name into a link: www.a.org, a://b, a@b.org.
_MARKDOWN = re.compile(r"[\\`*_\[\]|~$#@<>&]|:(?=//)|(?<=www)\.|^[-+=]|(?<=^\d)[.)](?= )", re.I)


def html(result: Result) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"plain": plain, "prose": lambda text: _prose(result.filled(text))}
    page = environment.get_template("page.html.jinja").render(
        result=result,
        grid=partial(grid, result),
        figures=partial(figures, result),
        sentences=sentences,
        draw=partial(_draw, result),
        version=RELEASE,
    )
    return page.encode()


def _draw(result: Result, section: Section, number: int) -> tuple[list[Markup], str]:
    from .charts import draw  # slow to import, and only HTML needs it

    pictures, note = draw(result, section, f"chart{number}")
    return [Markup(svg) for svg in pictures], note  # Vega has escaped the text in them


def _prose(text: str) -> Markup:
    """Text in which `backticks` mark code."""
    parts = enumerate(re.split(r"`([^`]+)`", plain(text)))
    return Markup("").join(Markup("<code>{}</code>").format(p) if n % 2 else p for n, p in parts)


def markdown(result: Result) -> bytes:
    blocks = [
        f"# {_escaped(result.report.title)}",
        _authored(result.filled(result.report.text)),
        " · ".join(f"{_escaped(name)}: {_escaped(value)}" for name, value in result.facts()),
        *(f"> {_escaped(notice)}" for notice in result.notices),
    ]
    for section in result.shown():
        blocks += _markdown_section(result, section)
    return ("\n\n".join(filter(None, blocks)) + "\n").encode()


def _markdown_section(result: Result, section: Section) -> Iterator[str]:
    query = section.query
    yield query.title and f"## {_escaped(query.title)}"
    if not section.table.num_rows:
        yield _authored(result.filled(query.empty))
    elif query.show == "text":
        yield _authored(result.filled(query.text))
        yield from map(_escaped, sentences(section))
    elif query.show == "chart":
        yield "A chart, which the HTML format draws. CSV, Parquet and xlsx hold its data."
    else:
        yield _authored(result.filled(query.text))
        yield from _markdown_table(grid(result, section))


def _markdown_table(table: Grid) -> Iterator[str]:
    rule = ["--:" if numeric else "---" for numeric in table.numeric]
    headings, *rows = ([_escaped(cell) for cell in row] for row in (table.headings, *table.rows))
    yield _escaped(table.caption)
    yield "\n".join(f"| {' | '.join(row)} |" for row in (headings, rule, *rows))
    if table.left_out:
        yield f"{table.left_out:,} more rows are in the CSV, Parquet and xlsx formats."


def _escaped(text: str) -> str:
    if re.fullmatch(r"-[\d.,]+", text):
        return text
    return _MARKDOWN.sub(lambda mark: _ENTITIES.get(mark[0], f"\\{mark[0]}"), plain(text))


def _authored(text: str) -> str:
    """The report's own words, whose `code` stays code."""
    parts = enumerate(re.split(r"(`[^`]+`)", plain(text)))
    return "".join(part if n % 2 else _escaped(part) for n, part in parts)
