"""The settings of a build, and where they come from: arguments, probewave.toml, the database."""

import difflib
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from probewave._errors import ProbewaveError

from . import denoising, emissions
from .option import (
    Option,
    choice,
    integer,
    length,
    milliseconds,
    number,
    positive,
    seconds,
    several,
    share,
    speed,
    within,
)

CONFIG_FILE = "probewave.toml"


def _penetration(given: Any) -> float:
    if share(given) < 0.001:
        raise ValueError("give a share of at least 0.001, or 0.1%")
    return share(given)


def _calibration(given: Any) -> str | list[float]:
    if str(given).strip().lower() in ("fit", "paper"):
        return str(given).strip().lower()
    try:
        parts = given if isinstance(given, list | tuple) else str(given).split(",")
        a, b, rho_jam = map(positive(number), parts)
    except ValueError:
        raise ValueError("give fit, paper, or A,B,RHO_JAM in SI such as 26.7,12.7,0.715") from None
    return [a, b, rho_jam]


BINS = [
    Option(
        "bin_length",
        positive(length),
        None,
        "LENGTH",
        "Length of a bin, such as 100m. Default: 400ft, or all of a shorter stretch.",
    ),
    Option("bin_duration", positive(milliseconds), "4s", "TIME", "Duration of a bin."),
    Option("from_x", length, None, "LENGTH", "Where bins begin. Default: from the data."),
    Option("to_x", length, None, "LENGTH", "Where bins end."),
    Option("from_time", milliseconds, None, "TIME", "When bins begin, in the recording's time."),
    Option("to_time", milliseconds, None, "TIME", "When bins end."),
]
STUDY = [
    Option(
        "sampling_periods",
        several(positive(milliseconds)),
        "1s,2s,3s",
        "TIMES",
        "Times between a probe's reports.",
    ),
    Option(
        "penetrations",
        several(_penetration),
        "100%,50%,20%,10%,5%,2%",
        "SHARES",
        "Shares of vehicles that report.",
    ),
    Option("draws", within(integer, 1, 1000), 10, "N", "Least number of draws of probes."),
    Option("seed", integer, 0, "N", "Seed of the draws."),
]
MODEL = [
    Option(
        "density",
        choice("edie", "count"),
        "edie",
        "edie|count",
        "Density for headline figures and along trajectories: Edie's, or the paper's count.",
    ),
    Option(
        "calibration",
        _calibration,
        "fit",
        "fit|paper|A,B,RHO",
        "The traffic model's constants: fitted to the data, the paper's, or your own in SI.",
    ),
    Option("relaxation", seconds, "-0.3333333333333333s", "TIME", "The model's T − τ."),
]
CORRIDOR = [
    Option(
        "free_speed",
        positive(speed),
        None,
        "SPEED",
        "Speed below which time counts as delay, such as 65mph. Default: each stretch's own in its "
        "quiet hours.",
    ),
]
GROUPS = {
    "Bins": BINS,
    "Sampling study": STUDY,
    "Traffic model": MODEL,
    "Emissions and power": emissions.OPTIONS,
    "Corridor": CORRIDOR,
    "Ground truth": denoising.OPTIONS,
}
OPTIONS = {option.name: option for group in GROUPS.values() for option in group}


def parse(given: Mapping[str, Any]) -> dict[str, Any]:
    """Every setting in SI, by name, with defaults for those not given."""
    values = {name: option.read(given.get(name)) for name, option in OPTIONS.items()}
    for start, end in (("from_x", "to_x"), ("from_time", "to_time")):
        if None not in (values[start], values[end]) and values[start] >= values[end]:
            raise ProbewaveError(
                f"{OPTIONS[start].flag} {given[start]} is not before {OPTIONS[end].flag} "
                f"{given[end]}. Change one, or give it as auto."
            )
    return values


def gather(options: Mapping[str, Any], also: Collection[str] = ()) -> dict[str, Any]:
    """The options given, over those of probewave.toml in the working folder.

    `also` names the caller's other options, which are passed through.
    """
    known = [*OPTIONS, *also]
    given = {name: value for name, value in options.items() if value is not None and value != ()}
    _check_names(given, known, "")
    filed = {name.replace("-", "_"): value for name, value in _read_config().items()}
    _check_names(filed, known, f"{CONFIG_FILE}: ")
    parse(filed | given)
    return filed | given


def _read_config() -> dict[str, Any]:
    try:
        return tomllib.loads(Path(CONFIG_FILE).read_text(encoding="utf-8-sig"))
    except FileNotFoundError:
        return {}
    except (OSError, ValueError) as error:
        raise ProbewaveError(
            f'{CONFIG_FILE}: {error}. Write it in UTF-8, with lines such as bin-length = "400ft".'
        ) from None


def _check_names(given: Mapping[str, Any], known: list[str], where: str) -> None:
    for name in given:
        if name not in known:
            near = difflib.get_close_matches(name, known, n=1)
            remedy = f"Did you mean {near[0]}?" if near else "See `probewave run --help`."
            raise ProbewaveError(f"{where}there is no setting {name}. {remedy}")
