"""`probewave fetch`: download a public data set."""

from pathlib import Path

import click

from probewave._errors import ProbewaveError
from probewave.loaders.download import ngsim as download
from probewave.loaders.download.socrata import RETRIES, Portal
from probewave.loaders.errors import InputError, shell_word


@click.command()
@click.argument("dataset", type=click.Choice(["ngsim"], case_sensitive=False))
@click.option(
    "--location",
    required=True,
    type=click.Choice(download.LOCATIONS, case_sensitive=False),
    help="The site to download.",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="CSV file to write.  [default: ngsim_LOCATION.csv]",
)
@click.option(
    "--app-token",
    envvar="PROBEWAVE_APP_TOKEN",
    show_envvar=True,
    help="Socrata application token, if the portal throttles you.",
)
@click.option(
    "--url",
    default=download.NGSIM_URL,
    show_default=True,
    help="The data set's Socrata CSV endpoint.",
)
@click.option(
    "--page-rows",
    type=click.IntRange(1, download.PAGE_ROWS),
    default=download.PAGE_ROWS,
    show_default=True,
    help="Rows per request. Lower it on a slow connection.",
)
@click.option(
    "--retries",
    type=click.IntRange(0, 100),
    default=RETRIES,
    show_default=True,
    help="Further tries of a request that fails.",
)
def fetch(
    dataset: str,
    location: str,
    output: Path | None,
    app_token: str | None,
    url: str,
    page_rows: int,
    retries: int,
) -> None:
    """Download NGSIM trajectories from the US DOT portal.

    If the download is interrupted, the same command resumes it.

    \b
    Example:
      probewave fetch ngsim --location i-80
    """
    output = output or Path(f"{dataset}_{location}.csv")
    portal = Portal(url, lambda line: click.echo(line, err=True), app_token, retries)
    try:
        rows = download.fetch_ngsim(portal, location, output, page_rows)
    except InputError as error:
        raise ProbewaveError(str(error)) from None
    click.echo(f"Wrote {rows:,} rows to {output}.")
    click.echo(f"Next: probewave run {shell_word(output)} --db {location}.duckdb")
