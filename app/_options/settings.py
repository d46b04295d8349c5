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
_HOUR_MS = 3_600_000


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
        "Length of a bin, such as 100m. Default: 400ft, or all of a shorter stretch; 200m with "
        "--daily.",
    ),
    Option(
        "bin_duration",
        positive(milliseconds),
        "4s",
        "TIME",
        "Duration of a bin; with --daily, 60s or the step of coarser data unless given.",
    ),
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
    if given.get("daily"):
        values |= _for_days(given, values)
    for start, end in (("from_x", "to_x"), ("from_time", "to_time")):
        if None not in (values[start], values[end]) and values[start] >= values[end]:
            raise ProbewaveError(
                f"{OPTIONS[start].flag} {given[start]} is not before {OPTIONS[end].flag} "
                f"{given[end]}. Change one, or give it as auto."
            )
    return values


def _for_days(given: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """The defaults that differ in a daily database."""
    chosen = str(given.get("bin_duration", "auto")).strip().lower() != "auto"
    if chosen and _HOUR_MS % values["bin_duration"]:
        raise ProbewaveError(
            f"--bin-duration {given['bin_duration']}: with --daily, bins lie on the clock. "
            "Give a time that divides an hour, such as 30s, 1min or 15min."
        )
    return denoising.for_long_trips(values) | ({} if chosen else {"bin_duration": None})


def gather(
    options: Mapping[str, Any], also: Collection[str] = (), filed_also: Collection[str] = ()
) -> dict[str, Any]:
    """The options given, over those of probewave.toml in the working folder.

    `also` names the caller's other options, which are passed through, and `filed_also` those of
    other commands, which the file may hold.
    """
    known = [*OPTIONS, *also]
    given = {name: value for name, value in options.items() if _is_given(value)}
    _check_names(given, known, "")
    filed = {name.replace("-", "_"): value for name, value in _read_config().items()}
    _check_names(filed, [*known, *filed_also], f"{CONFIG_FILE}: ")
    parse(filed | given)
    return filed | given


def _is_given(value: Any) -> bool:
    """A table in memory cannot be compared with anything."""
    return value is not None and not (isinstance(value, tuple) and not value)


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
