"""The command `sql`: one query, a script on standard input, or a prompt."""

import csv
import io
import json
import math
import re
import shutil
import sys
from contextlib import AbstractContextManager, redirect_stdout, suppress
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import click

from probewave._commands import command
from probewave._errors import ProbewaveError

from . import streams
from .common import db_option

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection, DuckDBPyRelation

_TABLE_ROWS = 250


class _TakesComments(click.Command):
    """A query may begin with `-- a comment`, which looks like an option."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        spaced = [f" {arg}" if arg.startswith("--") and "\n" in arg else arg for arg in args]
        return super().parse_args(ctx, spaced)


@click.command(cls=_TakesComments)
@click.argument("query", required=False)
@db_option
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    show_default=True,
    help=f"A table shows up to {_TABLE_ROWS} rows; the others give all, values unchanged.",
)
@click.option("--write", is_flag=True, help="Allow changes, such as creating your own tables.")
def sql(query: str | None, db: str, form: str, write: bool) -> None:
    """Query a database, with the UDFs registered.

    With no QUERY it opens a prompt, or reads standard input.

    \b
    Examples:
      probewave sql --db i80.duckdb "show tables"
      probewave sql --db i80.duckdb "from density_errors_at(5, 0.03)" --format csv
    """
    from probewave.udfs.registry import register

    with _open(db, write) as con:
        register(con)
        if query is None and sys.stdin.isatty():
            _prompt(con, form)
        else:
            _run(con, streams.read_input() if query is None else query, form)


def _open(db: str, write: bool) -> AbstractContextManager["DuckDBPyConnection"]:
    from probewave._store.safe_write import writing

    return writing(db, must_exist=True) if write else command("connect")(db)


def _run(con: "DuckDBPyConnection", script: str, form: str) -> None:
    import duckdb

    try:
        statements = con.extract_statements(script)
        if not statements:
            raise ProbewaveError('The query is empty. Try: probewave sql "show tables"')
        for statement in statements:
            result = con.sql(statement)
            if result is not None:
                {"table": _table, "csv": _csv, "json": _json}[form](result)
    except duckdb.Error as error:
        if "Could not write" in str(error) and "copy.duckdb" in str(error):
            raise  # the database itself failed, which `writing` explains
        raise ProbewaveError(_explain(con, error)) from None


def _explain(con: "DuckDBPyConnection", error: Exception) -> str:
    from probewave._store.database import require_built

    text = str(error).split("\n\n")[0]
    if "read-only mode" in text:
        return "The database is open read-only. Add --write to change it."
    missing = re.search(r"Table (?:Function )?with name (\w+) does not exist", text)
    if missing and (elsewhere := _only_elsewhere(con, missing[1].lower())):
        return elsewhere
    if "Table with name" in text:
        require_built(con)
        text += ' "show tables" lists them all.'
    return " ".join(text.replace("Python exception occurred while executing the UDF: ", "").split())


def _only_elsewhere(con: "DuckDBPyConnection", name: str) -> str | None:
    """What to do, if only the other kind of database has a relation of this name."""
    from probewave._store.database import is_daily
    from probewave.sql.catalog import built_models

    def has(daily: bool) -> bool:
        return any(
            name == model.name or (model.adhoc and name == f"{model.name}_at")
            for model in built_models(daily)
        )

    daily = is_daily(con)
    if has(daily) or not has(not daily):
        return None
    if daily:
        return (
            f"A database of days has no {name}. That is in one made by `probewave run`, or by "
            '`estimate` without --daily. "show tables" lists what is here.'
        )
    return (
        f"Only a database of days has {name}. Make one with `probewave estimate --daily`, or try "
        "`probewave demo --corridor`."
    )


def _table(result: "DuckDBPyRelation") -> None:
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else 10_000
    with redirect_stdout(io.StringIO()) as table:
        result.show(max_rows=_TABLE_ROWS, max_width=width)
    sys.stdout.write(streams.framed(table.getvalue()))


def _csv(result: "DuckDBPyRelation") -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    rows = iter(result.iter_rows())
    first = next(rows, None)  # so that a failing query prints nothing
    writer.writerows([result.columns] if first is None else [result.columns, first])
    writer.writerows(rows)


def _plain(value: Any) -> Any:
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    return value if value is None or isinstance(value, int | str) else str(value)


def _json(result: "DuckDBPyRelation") -> None:
    names: list[str] = []
    for name in result.columns:
        while name in names:  # an object cannot hold a key twice
            name += "_"
        names.append(name)
    opening = "["
    for row in result.iter_rows():
        record = dict(zip(names, _plain(row), strict=True))
        sys.stdout.write(opening + json.dumps(record, ensure_ascii=not streams.expects_utf8()))
        opening = ",\n "
    sys.stdout.write("[]\n" if opening == "[" else "]\n")


def _prompt(con: "DuckDBPyConnection", form: str) -> None:
    with suppress(ImportError):
        import readline  # noqa: F401  (gives input() editing and history)
    click.echo('End a query with ";". "show tables;" lists the tables; "exit" or Ctrl-D leaves.')
    script = ""
    while True:
        try:
            line = input("      ...> " if script else "probewave> ")
            if not script and line.strip(" .;").lower() in ("exit", "quit"):
                return
            script = f"{script}\n{line}".lstrip()
            if script.rstrip().endswith(";"):
                complete, script = script, ""
                _run(con, complete, form)
        except ProbewaveError as error:
            click.echo(error, err=True)
        except KeyboardInterrupt:
            script = ""
            click.echo()
        except EOFError:
            click.echo()
            return
