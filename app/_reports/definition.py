"""Reads a report's `.sql` file. docs/reports.md describes the directives."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import takewhile
from pathlib import Path
from zoneinfo import ZoneInfo

import duckdb

from probewave._errors import ProbewaveError
from probewave._store.database import first_line

from . import timing
from .contents import KINDS
from .parameters import Parameter, read_parameter

FORMATS = ("html", "md", "csv", "parquet", "xlsx")
CHARTS = ("line", "bar", "scatter", "heatmap")
_CHART_ROLES = ("x", "y", "color", "panel", "low", "high", "x2", "y2", "log")
_OF_REPORT = ("title", "schedule", "timezone", "format", "param", "for", "hide")
_OF_QUERY = ("query", "table", "chart", "pivot", "show", "empty", "needs")
NOW = "now"  # a parameter that every report has: the moment at which it is made
_DIRECTIVE = re.compile(r"@(\w+):?\s*(.*)")


@dataclass
class Query:
    """A titled section, or with `table` set a temporary table for the queries after it."""

    sql: str
    parameters: frozenset[str]
    title: str = ""
    text: str = ""
    table: str | None = None
    chart: str | None = None
    roles: dict[str, str] = field(default_factory=dict)
    log: str = ""
    pivot: dict[str, str] = field(default_factory=dict)
    show: str = "table"
    needs: tuple[str, ...] = ()  # relations without which it is passed over
    empty: str = "The query gave no rows."  # if blank, pages leave an empty section out


@dataclass
class Report:
    name: str
    title: str = ""
    text: str = ""
    schedule: str | None = None
    zone: ZoneInfo | None = None
    formats: tuple[str, ...] = ("html",)
    kinds: tuple[str, ...] = ()  # of database, if it is not for all
    hidden: tuple[str, ...] = ()  # columns that only data files have
    parameters: dict[str, Parameter] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    queries: list[Query] = field(default_factory=list)


def read_report(path: Path) -> Report:
    try:
        return _parse(path.stem, path.read_text(encoding="utf-8-sig"))
    except UnicodeDecodeError:
        raise ProbewaveError(f"{path.name}: is not UTF-8 text. Save it as UTF-8.") from None
    except OSError as error:
        raise ProbewaveError(f"{path}: cannot be read ({error.strerror}). Check it.") from None
    except ProbewaveError as error:
        raise ProbewaveError(f"{path.name}: {error}") from None


def read_formats(given: str) -> tuple[str, ...]:
    names = given.lower().replace("markdown", "md").replace(",", " ").split()
    if not names or not set(names) <= set(FORMATS):
        raise ProbewaveError(f"'{given}' is not a format. Choose from {', '.join(FORMATS)}.")
    return tuple(dict.fromkeys(names))


def _parse(name: str, text: str) -> Report:
    report = Report(name)
    for sql, used in _statements(text):
        report.queries.append(_read_query(report, Query(sql, used)))
    _check(report)
    return report


def _read_query(report: Report, query: Query) -> Query:
    """Prose describes the report at the top of the file, and a query below its @query."""
    seen: set[str] = set()
    opening = not report.queries
    for key, value in _header(query.sql):
        if key is None:
            opening = False
            continue
        if key in seen and key not in ("", "param", "column"):
            raise ProbewaveError(f"@{key} is given twice for one query. Remove one.")
        seen.add(key)
        if key == "column":
            column, _, label = value.partition(":")
            report.labels[column.strip()] = label.strip()
        elif key in _OF_REPORT:
            _describe_report(report, key, value)
        elif key:
            _describe_query(query, key, value)
        elif "query" in seen:
            query.text = f"{query.text} {value}".strip()
        elif opening:
            report.text = f"{report.text} {value}".strip()
    return query


@lru_cache(maxsize=256)  # the scheduler reads every report each minute
def _statements(text: str) -> list[tuple[str, frozenset[str]]]:
    """Each statement, with the comments before it, and the parameters that it uses."""
    try:
        with duckdb.connect(config={"enable_external_access": False}) as con:
            statements = con.extract_statements(text)
    except duckdb.Error as error:
        place = re.search(r"^LINE (\d+):", str(error), re.MULTILINE)
        raise ProbewaveError(
            f"{first_line(error)}{f' in line {place[1]}' if place else ''}. "
            "Check the SQL, and that each query ends with a semicolon."
        ) from None
    for statement in statements:
        if statement.type != duckdb.StatementType.SELECT:
            raise ProbewaveError(
                "a report only reads, so each statement must be a SELECT (and a PIVOT needs its "
                "IN list). Use @table for a temporary table."
            )
    placed = sum(_directives(_comments(statement.query)) for statement in statements)
    if statements and placed != _directives(text.splitlines()):
        raise ProbewaveError("a directive stands inside or after a query. Move it above the query.")
    return [(item.query.strip(), frozenset(item.named_parameters)) for item in statements]


def _comments(sql: str) -> list[str]:
    lines = map(str.strip, sql.splitlines())
    return list(takewhile(lambda line: not line or line.startswith("--"), lines))


def _directives(lines: list[str]) -> int:
    return sum(bool(re.match(r"\s*--\s*@\w", line)) for line in lines)


def _header(sql: str) -> list[tuple[str | None, str]]:
    """Directives with their indented continuation lines; prose as '', and a blank line as None."""
    entries: list[tuple[str | None, str]] = []
    for line in _comments(sql):
        body = line[2:].removeprefix(" ")
        if not line:
            entries.append((None, ""))
        elif entries and entries[-1][0] and body.startswith(" ") and "@" not in body.lstrip()[:1]:
            entries[-1] = (entries[-1][0], f"{entries[-1][1]} {body.strip()}")
        elif match := _DIRECTIVE.fullmatch(body.strip()):
            entries.append((match[1], match[2]))
        else:
            entries.append(("", body))
    return entries


def _describe_report(report: Report, key: str, value: str) -> None:
    if key == "title":
        report.title = value
    elif key == "schedule":
        report.schedule = timing.read_cron(value)
    elif key == "timezone":
        report.zone = timing.read_zone(value)
    elif key == "format":
        report.formats = read_formats(value)
    elif key == "hide":
        report.hidden = _words(value)
    elif key == "for":
        report.kinds = _words(value)
        if not report.kinds or not set(report.kinds) <= KINDS.keys():
            raise ProbewaveError(f"@for {value}: choose from {', '.join(KINDS)}.")
    else:
        parameter = read_parameter(value)
        report.parameters[parameter.name] = parameter


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.replace(",", " ").split())


def _describe_query(query: Query, key: str, value: str) -> None:
    if key == "query":
        query.title = value
    elif key == "table":
        if not re.fullmatch(r"[A-Za-z_]\w*", value):
            raise ProbewaveError(f"@table {value}: give one word as the name, such as slow_bins.")
        query.table = value
    elif key == "chart":
        query.chart, _, roles = value.partition(" ")
        if query.chart not in CHARTS:
            raise ProbewaveError(f"@chart {value}: begin with one of {', '.join(CHARTS)}.")
        needed = ("x", "y", "color") if query.chart == "heatmap" else ("x", "y")
        query.roles = _roles(key, roles, _CHART_ROLES, needed)
        query.log = query.roles.pop("log", "")
        if query.log and (query.log not in ("x", "y", "xy") or query.chart in ("bar", "heatmap")):
            raise ProbewaveError(f"@chart {value}: log is x, y or xy, for a line or a scatter.")
    elif key == "pivot":
        query.pivot = _roles(key, value, ("across", "value", "spread"), ("across", "value"))
    elif key == "show":
        if value not in ("table", "chart", "figures", "text"):
            raise ProbewaveError(f"@show {value}: give table, chart, figures or text.")
        query.show = value
    elif key == "empty":
        query.empty = value
    elif key == "needs":
        query.needs = _words(value.lower())
    else:
        known = ", ".join(f"@{name}" for name in (*_OF_REPORT, "column", *_OF_QUERY))
        raise ProbewaveError(f"there is no directive @{key}. They are {known}.")


def _roles(key: str, text: str, known: tuple[str, ...], needed: tuple[str, ...]) -> dict[str, str]:
    roles = {role: column for role, _, column in (word.partition("=") for word in text.split())}
    pairs = ({"low", "high"}, {"x2", "y2"})
    halved = any(len(pair & roles.keys()) == 1 for pair in pairs)
    if halved or not set(needed) <= roles.keys() <= set(known) or not all(roles.values()):
        wanted = " ".join(f"{role}=COLUMN" for role in needed)
        optional = ", ".join(role for role in known if role not in needed)
        optional = optional.replace("low, high", "low with high").replace("x2, y2", "x2 with y2")
        raise ProbewaveError(f"@{key} has '{text}'. Write {wanted}; it may also have {optional}.")
    return roles


def _check(report: Report) -> None:
    sections = [query for query in report.queries if not query.table]
    if not sections:
        raise ProbewaveError("holds no query to show. Add a SELECT below the header.")
    if not report.title:
        raise ProbewaveError("has no title. Begin it with a line such as `-- @title Slow traffic`.")
    titles = {query.title for query in sections}
    if len(sections) > 1 and ("" in titles or len(titles) < len(sections)):
        raise ProbewaveError("each of several queries needs its own `-- @query Title` above it.")
    for query in report.queries:
        if query.show == "chart" and not query.chart:
            raise ProbewaveError("@show chart stands above a query with no @chart. Add one.")
        if undeclared := sorted(query.parameters - report.parameters.keys() - {NOW}):
            name = undeclared[0]
            raise ProbewaveError(
                f"${name} is not declared. Add a line such as `-- @param {name} number = 1`."
                if name.isidentifier()
                else "parameters go by name. Write $name, and declare it with @param."
            )
