"""The commands for probes alone: estimate, and export-model, which gives it a scale."""

from typing import Any

import click

from probewave._commands import command

from .common import (
    GroupedCommand,
    Steps,
    db_option,
    engine_options,
    given,
    keep_points_option,
    memory_option,
    printable,
    setting_options,
    show,
    under,
)
from .detectors import detector_options
from .reading import load_options

_SHOWN = {
    *("bin_length", "bin_duration", "from_x", "to_x", "from_time", "to_time", "free_speed"),
    *("model_year", "truck_share", "electric_share", "electric_truck_share"),
    *("grade", "emission_table", "pollutants"),
}
_OTHERS = (
    "The options of the study, the paper's model and denoising work here too. "
    "`probewave run --help` lists them."
)


@click.command(cls=GroupedCommand, epilog=_OTHERS)
@click.argument("files", nargs=-1, metavar="[FILE...]")
@db_option
@click.option(
    "--daily",
    is_flag=True,
    help="Keep a road's days: a recording for each local day, with bins on the clock.",
)
@click.option("--segments", metavar="FILE", help="The table that places a vendor's segments.")
@keep_points_option
@click.option("--model", metavar="MODEL.json", help="A model of this road, from export-model.")
@click.option("--penetration", metavar="P", help="Share of vehicles that report: 0.05 or 5%.")
@click.option(
    "--estimator",
    metavar="NAME",
    help="fused, adaptive_smoothing, or the paper's ptm1, ptm2 or lwr.  [default: fused]",
)
@click.option(
    "--report-period",
    metavar="TIME",
    help="Time between one vehicle's anonymous reports.  [default: found from them]",
)
@memory_option
@under("Detectors", detector_options)
@under("Reading files", load_options)
@setting_options(_SHOWN)
@engine_options
def estimate(files: tuple[str, ...], **options: Any) -> None:
    """Estimate speed, density, flow and emissions from probes, detectors or segment speeds.

    A FILE holds probe trajectories, anonymous reports of time, position and speed, or a vendor's
    segment speeds. Density needs a scale: --detector, --model, --penetration, or any mix. With none
    you get speed only. The result is the view estimated_bins.

    With --daily, each call adds to the days of one database, and corridor_days has their delay. The
    database remembers --daily, --time-zone, --road, --stations and --segments.

    \b
    Examples:
      probewave estimate reports.csv --detector loop.csv --bin-length 100m
      probewave estimate probes/ --daily --time-zone Europe/Berlin --detector loops/
      probewave estimate readings.csv --segments TMC_Identification.csv
    """
    steps = Steps()
    show(command("estimate")(list(files), progress=steps, **given(options)), steps)


@click.command("export-model")
@db_option
@click.option("-o", "--output", "--out", required=True, metavar="MODEL.json", help="File to write.")
@click.option("--site", metavar="NAME", help="The site, where the database holds several.")
def export_model(db: str, output: str, site: str | None) -> None:
    """Write what a complete recording teaches, for estimate --model."""
    command("export_model")(db, output, site=site)
    click.echo(printable(f"Wrote {output}. Use it with: probewave estimate FILE --model {output}"))
